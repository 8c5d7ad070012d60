"""From steps to moves in memory: which ones work in place, and the layout of the others' results.

A step that cannot work in place writes its result in the order that the next `Merge`, or the
end of the pass, wants. So transpositions ride in the transforms and cost no sweep of their own.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bigfft.engine import slabs, sweeps
from bigfft.engine.digits import PARTS, Box, Digit, Digits, Dim
from bigfft.engine.ranges import Reading, Watch
from bigfft.engine.resources import Resources
from bigfft.engine.steps import Apply, Lines, Merge, Mirror, Parts, Split, State, Step
from bigfft.engine.tiles import Tile, carve, value_dtype
from bigfft.kernels.recipes import Recipe

Order = tuple[Dim, ...]
"""Dimensions from the slowest in memory to the fastest."""


@dataclass(frozen=True)
class _Copy(Step):
    """Change the layout."""


@dataclass(frozen=True)
class _Resize(Step):
    """Pad, crop or rotate a dimension: from `digits.size` points to its extent, or back."""

    digits: Digits
    inward: bool

    def after(self, state: State) -> State:
        size = self.digits.extent if self.inward else self.digits.size
        return State(state.sizes | {self.digits.whole: size}, state.is_complex)


@dataclass(frozen=True)
class _Folded(Step):
    """Lines that are read from, or written to, the two legs of a Hermitian spectrum."""

    lines: Lines
    digits: Digits
    inward: bool
    regroups: bool
    """Whether it also does the `Split` or the `Merge`."""

    def after(self, state: State) -> State:
        digits = replace(self.digits, size=self.digits.extent)
        if self.regroups and self.inward:
            state = Split(digits).after(state)
        state = self.lines.after(state)
        return Merge(digits).after(state) if self.regroups and not self.inward else state


class Move(NamedTuple):
    step: Step
    before: Order
    fresh: Order | None
    """The layout of its result, or None if it needs no new memory."""
    state: State


def _simplified(steps: Sequence[Step], state: State) -> list[Step]:
    """With every `Split` and `Merge` a mere view, and every mirroring inside some `Lines`."""
    simple: list[Step] = []
    skip = False
    for step, following in zip(steps, [*steps[1:], None], strict=False):
        if skip:
            skip = False
        elif isinstance(step, Split | Merge | Mirror):
            digits, regroups = step.digits, not isinstance(step, Mirror)
            inward = step.inward if isinstance(step, Mirror) else isinstance(step, Split)
            bare = replace(digits, size=digits.extent, offset=0, rotation=0, limit=None)
            is_view = inward and digits.is_inside and not (digits.rotation or digits.period)
            resize = [_Resize(digits, inward)] if regroups and digits != bare and not is_view else []
            core: Step = step if is_view else Split(bare) if inward else Merge(bare)
            if digits.period:
                rows = digits.digits[0]
                lines = Lines(rows.dim, Recipe(rows.size, state.is_complex))
                neighbour = following if inward else simple[-1] if simple else None
                if isinstance(neighbour, Lines) and neighbour.dim == rows.dim:
                    lines, skip = neighbour, inward
                    if not inward:
                        simple.pop()
                core = _Folded(lines, digits, inward, regroups)
            simple += [*resize, core] if inward else [core, *resize]
        else:
            simple.append(step)
        state = step.after(state)
    return simple


def _expanded(order: Order, digits: Digits) -> Order:
    at = order.index(digits.whole)
    return (*order[:at], *digits.dims, *order[at + 1 :])


def _collapsed(order: Order, digits: Digits) -> Order:
    at = min(map(order.index, digits.dims))
    return (*order[:at], digits.whole, *(dim for dim in order[at:] if dim not in digits.dims))


def _order_before(step: Step, order: Order) -> Order:
    match step:
        case Merge() | _Folded(regroups=True, inward=False):
            return _expanded(order, step.digits)
        case Split() | _Folded(regroups=True, inward=True):
            return _collapsed(order, step.digits)
        case Parts():
            return tuple(dim for dim in order if dim != PARTS) + (() if step.apart else (PARTS,))
    return order


def lower(
    steps: Sequence[Step], state: State, order: Order, final: Order | None, writable: bool, dense: bool
) -> list[Move]:
    """The moves that take a tile from `order` to a contiguous result in the order `final`."""
    simple = _simplified(steps, state)
    end = state
    for step in simple:
        end = step.after(end)
    wanted = [final or tuple(sorted(end.sizes))]
    for step in reversed(simple):
        wanted.insert(0, _order_before(step, wanted[0]))
    moves: list[Move] = []

    def add(step: Step, fresh: Order | None) -> None:
        nonlocal state, order, writable, dense
        state = step.after(state)
        moves.append(Move(step, order, fresh, state))
        if fresh is not None:
            order, writable, dense = fresh, True, True

    for step, want_before, want in zip(simple, wanted, wanted[1:], strict=False):
        in_place = writable and dense and step.after(state) == state
        match step:
            case Split():
                add(step, None)
                order, dense = _expanded(order, step.digits), dense and step.digits.is_exact
            case Merge():
                if not dense or order != _expanded(_collapsed(order, step.digits), step.digits):
                    add(_Copy(), want_before)
                add(step, None)
                order = _collapsed(order, step.digits)
            case Parts():
                if not step.apart and not (dense and order[-1] == PARTS):
                    add(_Copy(), want_before)
                add(step, None)
                order = (*order, PARTS) if step.apart else order[:-1]
            case Lines():
                add(step, None if in_place and order == want else want)
            case Apply():
                add(step, None if in_place or not step.writes else order)
            case _:
                add(step, want)
    if final is not None and not (dense and writable and order == final):
        add(_Copy(), final)
    return moves


@dataclass
class Context:
    """What the steps need besides the tile."""

    resources: Resources
    real_bytes: int
    box: Box
    sides: Mapping[str, Tile]
    tallies: Mapping[str, np.ndarray]
    readings: dict[str, Reading]
    """Each move that computes leaves one, under its number."""


def run(moves: Sequence[Move], tile: Tile, buffer_for: Callable[[int], np.ndarray], context: Context) -> Tile:
    """`buffer_for(n)` gives the bytes for the result of move n."""
    for number, (step, before, fresh, state) in enumerate(moves):
        target, watch = tile, Watch(context.real_bytes)
        if fresh is not None:
            shape = [context.box[dim][1] if dim in context.box else state.sizes[dim] for dim in fresh]
            dtype = value_dtype(context.real_bytes, state.is_complex)
            target = Tile(carve(buffer_for(number), shape, dtype), fresh)
        match step:
            case Split():
                target = tile.in_digits(step.digits, step.digits.offset)
            case Merge():
                target = tile.merged(step.digits, before)
            case Parts(apart=True):
                target = Tile(tile.array[..., None].view(tile.array.real.dtype), (*tile.dims, PARTS))
            case Parts():
                pairs = tile.arranged(before).view(value_dtype(context.real_bytes, True))
                target = Tile(pairs[..., 0], before[:-1])
            case Lines():
                _run_lines(step, [tile], [target], context, watch)
            case _Folded(inward=True):
                _run_lines(step.lines, tile.legs(step.digits), [target], context, watch)
            case _Folded():
                _run_lines(step.lines, [tile], target.legs(step.digits), context, watch)
            case Apply():
                side = context.sides[step.side.array] if step.side else None
                tally = context.tallies[step.tally.array] if step.tally else None
                slabs.apply(step, tile, target, context.box, side, tally, context.resources, watch)
            case _Resize():
                _resize(step, tile, target, context.resources)
            case _Copy():
                sweeps.copy(tile.arranged(target.dims), target.array, context.resources)
        # Of a single tile, nothing need be known unless it underflowed.
        if isinstance(step, Lines | _Folded | Apply) and (watch.underflowed or context.box):
            sums_squares = isinstance(step, Apply) and step.squares and not step.writes
            context.readings[str(number)] = watch.reading(target.array, 2 if sums_squares else 1)
        tile = target
    return tile


def _run_lines(step: Lines, sources: list[Tile], targets: list[Tile], context: Context, watch: Watch) -> None:
    from bigfft.kernels.batches import Batch, LineTwiddle

    dims, twiddle = targets[0].dims, None
    if step.twiddle:
        first = 0
        for dim in step.twiddle.dims:
            first = first * targets[0].sizes[dim] + context.box.get(dim, (0,))[0]
        axis = dims.index(step.twiddle.dims[-1])
        twiddle = LineTwiddle(axis, first, step.twiddle.period, step.twiddle.sign, step.twiddle.when)
    batch = Batch(
        step.recipe,
        [tile.arranged(dims) for tile in sources],
        [tile.arranged(dims) for tile in targets],
        dims.index(step.dim),
        context.resources.workspace_bytes,
        step.scale,
        twiddle,
    )
    sweeps.run_batch(batch, batch.lines * step.recipe.slots, context.resources, watch)


def _resize(step: _Resize, source: Tile, target: Tile, resources: Resources) -> None:
    dim = step.digits.whole
    line = replace(step.digits, digits=(Digit(dim, step.digits.extent, 1),), period=0)
    segments = line.place({}, False).segments
    for place, start, length in segments.tolist():
        inner, outer = slice(place, place + length), slice(start, start + length)
        read, written = (outer, inner) if step.inward else (inner, outer)
        values = source.sliced(dim, read).arranged(target.dims)
        sweeps.copy(values, target.sliced(dim, written).array, resources)
    if step.inward:
        sweeps.zero_gaps(np.moveaxis(target.array, target.dims.index(dim), 0), [segments])
