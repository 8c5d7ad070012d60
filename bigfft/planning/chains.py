"""Chains: all the steps from one source to one result, before they are cut into passes.

Pads, crops and weights are first written as steps of their own. The chain then folds them into
a neighbouring recipe, or moves them next to the I/O, so that they cost no pass.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from bigfft.engine import ranges
from bigfft.engine.digits import Digit, Digits, Dim
from bigfft.engine.plans import OUTPUT, input_name
from bigfft.engine.resources import Resources
from bigfft.engine.slabs import Slab
from bigfft.engine.steps import Apply, Function, Lines, Merge, Parts, Side, Split, State, Step, Tally, Twiddle
from bigfft.engine.tiles import value_dtype
from bigfft.kernels.recipes import Recipe, Resize, Stage, Weight, Weights
from bigfft.storage.store import Store

Option = TypeVar("Option")

_ORDINARY_SCALE = 2.0**100  # a kernel can take this factor, and its inverse, in single precision


@dataclass(frozen=True)
class Diagonal:
    """A `Weight` as a slab function, for a dimension too long for a recipe."""

    dim: Dim
    weight: Weight

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        factors = self.weight.weights(slab.index(self.dim))
        if self.weight.real_part:
            product = np.empty_like(out, value_dtype(out.itemsize, True))
            ranges.multiply(slab.values, factors, product)
            out[...] = product.real
        else:
            ranges.multiply(slab.values, factors, out)


@dataclass(frozen=True)
class _Times:
    factor: float

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        ranges.multiply(slab.values, np.array([self.factor]), out)


@dataclass(frozen=True)
class TimesSide:
    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        np.multiply(slab.values, slab.side, out=out)


@dataclass(frozen=True)
class FromSide:
    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        out[...] = slab.side


class Blueprint:
    """One way to do a job: its chains in the order they run, and the choices that led to them."""

    def __init__(
        self,
        inputs: Sequence[Store],
        resources: Resources,
        real_bytes: int,
        tiled: bool = False,
        chosen: dict[Hashable, Any] | None = None,
        pads_early: bool = False,
    ) -> None:
        self.inputs, self.resources, self.real_bytes = inputs, resources, real_bytes
        self.tiled = tiled
        """False if the whole array will be in memory at once."""
        self.pads_early = pads_early
        """Whether every intermediate must have the result's size."""
        self.chains: list[Chain] = []
        self.chosen = dict(chosen or {})
        self.decisions: dict[Hashable, Sequence[Any]] = {}
        self._sides = 0

    def pick(self, key: Hashable, options: Sequence[Option]) -> Option:
        """The first option, unless the planner is trying another. A key is decided only once."""
        self.decisions.setdefault(key, options)
        choice: Option = self.chosen.setdefault(key, options[0])
        return choice

    def read(self, number: int = 0) -> Chain:
        store = self.inputs[number]
        sizes: dict[Dim, int] = {(axis,): store.shape[axis] for axis in store.order}
        return Chain(self, input_name(number), State(sizes, store.value_dtype.kind == "c"))

    def generate(self, state: State, name: str, function: Function, tables: int = 0) -> Chain:
        """A chain whose values come from a function of their indices."""
        chain = Chain(self, None, state)
        chain.add(Apply(name, function, tuple(state.sizes), tables=tables))
        return chain

    def from_tally(self, tally: Tally, function: Function, whole: tuple[Dim, ...] = ()) -> None:
        """Write the result, of the tally's shape, by a function that has the sums as its side."""
        sizes: dict[Dim, int] = {(axis,): n for axis, n in enumerate(tally.shape)}
        chain = Chain(self, None, State(sizes, False))
        chain.real_bytes = 8
        chain.add(Apply("store", function, whole=whole, side=Side(tally.array, tuple(sizes.items()), tally.dtype)))
        chain.end()

    def side_name(self) -> str:
        self._sides += 1
        return f"side {self._sides}"


class Chain:
    """The dimensions of `start` are in the order of storage."""

    def __init__(self, blueprint: Blueprint, source: str | None, start: State) -> None:
        self.blueprint, self.source, self.start = blueprint, source, start
        self.real_bytes = blueprint.real_bytes
        self.target: str | None = None
        self.steps: list[Step] = []
        self.state = start

    def size(self, dim: Dim) -> int:
        return self.state.sizes[dim]

    def fits(self, recipe: Recipe) -> bool:
        return recipe.slots <= self.blueprint.resources.line_slots

    def add(self, step: Step) -> None:
        self.steps.append(step)
        self.state = step.after(self.state)

    def states(self) -> list[State]:
        """Before each step, and after the last."""
        states = [self.start]
        for step in self.steps:
            states.append(step.after(states[-1]))
        return states

    def _pop(self) -> Any:
        step = self.steps.pop()
        self.state = self.states()[-1]
        return step

    def _last(self) -> Step | None:
        return self.steps[-1] if self.steps else None

    def lines(self, dim: Dim, *stages: Stage, twiddle: Twiddle | None = None) -> None:
        """Run stages on whole lines, together with what was just done along the same dimension."""
        while not (twiddle and twiddle.when == "before") and (earlier := self._as_stages(dim)):
            before = self.states()[-2]
            if not self.fits(Recipe(before.sizes[dim], before.is_complex, earlier + stages)):
                break
            self._pop()
            stages = earlier + stages
        if not self._extend(dim, stages, twiddle):
            self.add(Lines(dim, Recipe(self.size(dim), self.state.is_complex, stages), twiddle))

    def _as_stages(self, dim: Dim) -> tuple[Stage, ...]:
        """The last step as stages of a recipe, if it is better done there."""
        match self._last():
            case Apply(function=Diagonal() as diagonal, layers=()) if diagonal.dim == dim:
                return (diagonal.weight,)
            case Split(digits=digits) if digits.dims == (dim,) == (digits.whole,) and digits.limit is None:
                crops = digits.extent < digits.size
                # Reading skips what is cropped, unless that would cut every row into pieces.
                if dim == list(self.start.sizes)[-1] or not (crops or self.blueprint.pads_early):
                    rotation = (Resize(digits.size, 0, digits.rotation),) if digits.rotation else ()
                    return (*rotation, Resize(digits.extent, digits.offset))
        return ()

    def _extend(self, dim: Dim, stages: tuple[Stage, ...], twiddle: Twiddle | None = None) -> bool:
        last = self._last()
        if not isinstance(last, Lines) or last.dim != dim or not self.fits(last.recipe.then(*stages)):
            return False
        if last.twiddle and (twiddle or last.twiddle.when == "after") or twiddle and twiddle.when == "before":
            return False
        self._pop()
        self.add(replace(last, recipe=last.recipe.then(*stages), twiddle=twiddle or last.twiddle))
        return True

    def resize_input(self, dim: Dim, length: int, offset: int = 0, rotation: int = 0) -> None:
        """y[j] = x'[j + offset] for j below `length`, where x' is x rotated left; zero outside."""
        digits = Digits(dim, self.size(dim), (Digit(dim, length, 1),), offset, rotation)
        if not digits.is_exact:
            self.split(digits)

    def resize_result(self, dim: Dim, length: int, start: int = 0, rotation: int = 0) -> None:
        """Keep `length` points from `start`, and then rotate them right."""
        if length == self.size(dim) and not rotation:
            return
        stages = (Resize(length, start, -rotation),)
        if not self._extend(dim, stages):
            self.merge(Digits(dim, length, (Digit(dim, self.size(dim), 1),), -start, rotation))

    def split(self, digits: Digits) -> None:
        """It sinks below weights, and joins a resize, so that reading can do it."""
        passed: list[Apply] = []
        while True:
            last, is_resize = self._last(), digits.dims == (digits.whole,)
            if isinstance(last, Apply) and not is_resize and _can_cross(last, digits):
                passed.insert(0, replace(self._pop(), layers=(digits, *last.layers)))
            elif isinstance(last, Split) and last.digits.dims == (digits.whole,) and _can_follow(last.digits, digits):
                first = self._pop().digits
                limit = min(digits.end, first.end - first.offset) - digits.offset
                digits = replace(
                    digits,
                    whole=first.whole,
                    size=first.size,
                    offset=first.offset + digits.offset,
                    rotation=first.rotation,
                    limit=limit if limit < min(digits.extent, first.size - first.offset - digits.offset) else None,
                )
            else:
                break
        for step in (Split(digits), *passed):
            self.add(step)

    def merge(self, digits: Digits) -> None:
        last = self._last()
        joins = digits.dims == (digits.whole,) and isinstance(last, Merge)
        if joins and isinstance(last, Merge) and last.digits.whole == digits.whole and not last.digits.rotation:
            first = self._pop().digits
            digits = replace(first, size=digits.size, offset=first.offset + digits.offset, rotation=digits.rotation)
        self.add(Merge(digits))

    def apply(self, step: Apply) -> None:
        """It rises above merges, so that writing can do them."""
        passed: list[Merge] = []
        while isinstance(last := self._last(), Merge) and _can_cross(step, last.digits):
            passed.insert(0, self._pop())
            step = replace(step, layers=(last.digits, *step.layers))
        for each in (step, *passed):
            self.add(each)

    def weight(self, dim: Dim, weights: Weights, real_part: bool = False, layers: tuple[Digits, ...] = ()) -> None:
        """Multiply by a function of the index along `dim`, which `layers` may have to supply."""
        weight = Weight(weights, real_part)
        if layers or not self._extend(dim, (weight,)):
            is_complex = (self.state.is_complex or weights.is_complex) and not real_part
            tables = getattr(weights, "table_bytes", 0)
            self.apply(Apply("", Diagonal(dim, weight), (dim,), layers, is_complex=is_complex, tables=tables))

    def scale(self, factor: float) -> None:
        """Multiply by a number. It rides in the last transform, so all steps since must be linear."""
        if factor and not 1 / _ORDINARY_SCALE < abs(factor) < _ORDINARY_SCALE:
            self.add(Apply("", _Times(factor)))
            return
        for position, step in reversed(list(enumerate(self.steps))):
            if isinstance(step, Lines):
                self.steps[position] = replace(step, scale=step.scale * factor)
                return
        assert factor == 1

    @contextmanager
    def as_reals(self) -> Iterator[None]:
        """The steps added inside see the two parts of complex values as a batch of real ones."""
        is_complex = self.state.is_complex
        if is_complex:
            self.add(Parts(apart=True))
        yield
        if is_complex:
            self.add(Parts(apart=False))

    def into_side(self, mirrored: tuple[tuple[Dim, int], ...] = ()) -> Side:
        """End the chain in an array that a later chain reads alongside its own."""
        dtype = value_dtype(self.real_bytes, self.state.is_complex)
        side = Side(self.blueprint.side_name(), tuple(sorted(self.state.sizes.items())), dtype.name, mirrored)
        self.end(side.array)
        return side

    def end(self, target: str | None = OUTPUT) -> None:
        """With None, the chain only adds to tallies."""
        self.target = target
        self.blueprint.chains.append(self)


def _can_cross(step: Apply, digits: Digits) -> bool:
    regrouped = {digits.whole, *digits.dims}
    return not (step.tally or step.resized or regrouped & set(step.fixed)) and digits.whole in step.uses


def _can_follow(resize: Digits, digits: Digits) -> bool:
    """Whether one set of digits can say what both do."""
    return not digits.rotation and (digits.offset >= 0 or resize.offset <= 0)
