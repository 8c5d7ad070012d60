"""Lowering operations to moves in memory: deciding which work in place, and the layout of each other result.

An operation that cannot work in place writes its result in the order that the next `Merge`, or the end of the
pass, needs. So transpositions are fused into the transforms, and cost no sweep of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bigfft.kernels.recipes import Recipe
from bigfft.plans.digits import PARTS, Digits, Order
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.operations import Apply, DropAxis, Lines, Merge, Mirror, NewAxis, Operation, Parts, Split, State
from bigfft.plans.passes import Access, Pass
from bigfft.plans.tiles import value_dtype

RESULT_BUFFER = -1


@dataclass(frozen=True)
class Copy(Operation):
    """Copy the tile into another layout."""


@dataclass(frozen=True)
class Reframe(Operation):
    """Pad, crop or rotate a dimension: from `digits.size` points to its extent, or back."""

    digits: Digits
    inward: bool

    def after(self, state: State) -> State:
        size = self.digits.extent if self.inward else self.digits.size
        return State(state.sizes | {self.digits.whole: size}, state.is_complex)


@dataclass(frozen=True)
class Folded(Operation):
    """Transform lines that are read from, or written to, the direct and mirrored halves of a Hermitian spectrum."""

    lines: Lines
    digits: Digits
    inward: bool
    regroups: bool
    """Whether this operation also does the `Split` or the `Merge`."""

    def after(self, state: State) -> State:
        digits = replace(self.digits, size=self.digits.extent)
        if self.regroups and self.inward:
            state = Split(digits).after(state)
        state = self.lines.after(state)
        return Merge(digits).after(state) if self.regroups and not self.inward else state


class Move(NamedTuple):
    operation: Operation
    before: Order
    fresh: Order | None
    """The layout of the result, or None if the move needs no new buffer."""
    state: State


def _simplified(operations: Sequence[Operation], state: State) -> list[Operation]:
    """Rewrite the operations so that each `Split` and `Merge` is only a view, and all mirroring is in a `Folded`."""
    simple: list[Operation] = []
    skip = False
    for operation, following in zip(operations, [*operations[1:], None], strict=False):
        if skip:
            skip = False
        elif isinstance(operation, Split | Merge | Mirror):
            digits, regroups = operation.digits, not isinstance(operation, Mirror)
            inward = operation.inward if isinstance(operation, Mirror) else isinstance(operation, Split)
            bare = replace(digits, size=digits.extent, offset=0, rotation=0, limit=None)
            is_view = inward and digits.is_inside and not (digits.rotation or digits.period)
            resize = [Reframe(digits, inward)] if regroups and digits != bare and not is_view else []
            regrouping = Split(bare) if inward else Merge(bare)
            core: Operation = operation if is_view else regrouping
            if digits.period:
                rows = digits.digits[0]
                lines = Lines(rows.dim, Recipe(rows.size, state.is_complex))
                previous = simple[-1] if simple else None
                neighbour = following if inward else previous
                if isinstance(neighbour, Lines) and neighbour.dim == rows.dim and neighbour.writes:
                    lines, skip = neighbour, inward
                    if not inward:
                        simple.pop()
                core = Folded(lines, digits, inward, regroups)
            simple += [*resize, core] if inward else [core, *resize]
        else:
            simple.append(operation)
        state = operation.after(state)
    return simple


def _expanded(order: Order, digits: Digits) -> Order:
    at = order.index(digits.whole)
    return (*order[:at], *digits.dims, *order[at + 1 :])


def _collapsed(order: Order, digits: Digits) -> Order:
    at = min(map(order.index, digits.dims))
    return (*order[:at], digits.whole, *(dim for dim in order[at:] if dim not in digits.dims))


def _order_before(operation: Operation, order: Order) -> Order:
    match operation:
        case Merge() | Folded(regroups=True, inward=False):
            return _expanded(order, operation.digits)
        case Split() | Folded(regroups=True, inward=True):
            return _collapsed(order, operation.digits)
        case Parts():
            return tuple(dim for dim in order if dim != PARTS) + (() if operation.apart else (PARTS,))
        case NewAxis():
            return tuple(dim for dim in order if dim != operation.dim)
        case DropAxis():
            return (operation.dim, *order)
    return order


def lower(
    operations: Sequence[Operation],
    state: State,
    order: Order,
    final: Order | None,
    *,
    writable: bool,
    dense: bool,
    keeps_order: bool = False,
) -> list[Move]:
    """Return the moves that take a tile from the layout `order` to a contiguous result in the layout `final`.

    With `keeps_order`, a transform that can work in place does so, whatever layout the later moves would prefer.
    """
    simple = _simplified(operations, state)
    end = state
    for operation in simple:
        end = operation.after(end)
    wanted = [final or tuple(sorted(end.sizes))]
    for operation in reversed(simple):
        wanted.insert(0, _order_before(operation, wanted[0]))
    moves: list[Move] = []

    def add(operation: Operation, fresh: Order | None) -> None:
        nonlocal state, order, writable, dense
        state = operation.after(state)
        moves.append(Move(operation, order, fresh, state))
        if fresh is not None:
            order, writable, dense = fresh, True, True

    for operation, want_before, want in zip(simple, wanted, wanted[1:], strict=False):
        in_place = writable and dense and operation.after(state) == state
        match operation:
            case Split():
                add(operation, None)
                order, dense = _expanded(order, operation.digits), dense and operation.digits.is_exact
            case Merge():
                if not dense or order != _expanded(_collapsed(order, operation.digits), operation.digits):
                    add(Copy(), want_before)
                add(operation, None)
                order = _collapsed(order, operation.digits)
            case Parts():
                if not operation.apart and not (dense and order[-1] == PARTS):
                    add(Copy(), want_before)
                add(operation, None)
                order = (*order, PARTS) if operation.apart else order[:-1]
            case NewAxis():
                add(operation, None)
                order = want if order == want_before else (operation.dim, *order)
            case DropAxis():
                add(operation, None)
                order = tuple(dim for dim in order if dim != operation.dim)
            case Lines(writes=False):
                add(operation, None)
            case Lines():
                add(operation, None if in_place and (order == want or keeps_order) else want)
            case Apply():
                add(operation, None if in_place or not operation.writes else order)
            case _:
                add(operation, want)
    if final is not None and not (dense and writable and order == final):
        add(Copy(), final)
    return moves


def tile_moves(work: Pass, writable: bool = True, dense: bool = True) -> list[Move]:
    # Where a tile is one point wide, the dimension's place in the order makes no difference.
    thin = tuple(cut.dim for cut in work.cuts if cut.width == 1)

    def order(access: Access) -> Order:
        return thin + tuple(dim for dim in access.dims if dim not in thin)

    overlaps = any(axis.overlap for axis in work.source.axes)
    final = order(work.target) if work.target and not work.writes_in_pieces else None
    kind = {"writable": writable, "dense": dense and not overlaps, "keeps_order": work.writes_in_pieces}
    return lower(work.operations, work.state, order(work.source), final, **kind)


def direct_moves(work: Pass, source: ArrayLayout | None, in_place: bool, rounds: bool) -> tuple[list[Move], list[int]]:
    """Return the moves of a pass that works on the caller's arrays, and the buffer that each new result goes to.

    Buffers 0 and 1 alternate, and RESULT_BUFFER is the result itself. Values that are generated or decoded before
    the first move take the first entry. A pass that `rounds` ends in buffer 0 or 1.
    """
    dtype = value_dtype(work.real_bytes, work.state.is_complex)
    owned = source is None or source.needs_decoding(dtype)
    dense = owned or (source is not None and source.is_dense)
    moves = tile_moves(work, owned or in_place, dense)
    count = owned + sum(move.fresh is not None for move in moves)
    if in_place and count == 1 and not rounds:  # the result must not overwrite the source while that is being read
        moves += lower((), moves[-1].state, (), work.target.dims if work.target else None, writable=False, dense=False)
        count += 1
    slots = [number % 2 for number in range(count)]
    if work.target is not None and slots and not rounds:
        slots[-1] = RESULT_BUFFER
    return moves, slots
