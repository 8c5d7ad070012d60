"""Chains: all the operations from one source to one result, before they are cut into passes.

Pads, crops and weights are first written as operations of their own. The chain then fuses them into a neighbouring
recipe, or moves them next to the I/O, so that they cost no pass.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bigfft import ranges
from bigfft.kernels.recipes import Action, Recipe, Resize, Weight, Weights
from bigfft.planning import regrouping
from bigfft.planning.choices import Choices
from bigfft.planning.fusing import fused
from bigfft.planning.pairs import describe_pair, start_of_pair
from bigfft.plans.digits import Digit, Digits, Dim, Order, dim_of
from bigfft.plans.formulas import Formula
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.operations import Apply, Function, Lines, Merge, Operation, Split, State, Twiddle
from bigfft.plans.passes import OUTPUT, Member, input_name
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import Side, Slab
from bigfft.plans.tiles import value_dtype
from bigfft.remaps import Remap

_LARGEST_FUSED_SCALE = 2.0**100  # a kernel can take this factor, and its inverse, in single precision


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


def _times(factor: float, slab: Slab, out: np.ndarray) -> None:
    ranges.multiply(slab.values, np.array([factor]), out)


class ChainSet:
    """The chains of one way to do a job, in the order that they run."""

    def __init__(
        self, inputs: Sequence[ArrayLayout], resources: Resources, real_bytes: int, choices: Choices | None = None
    ) -> None:
        self.inputs, self.resources, self.real_bytes = inputs, resources, real_bytes
        self.tiled = choices is not None
        """False if the whole array will be in memory at once. Every question then gets its first option."""
        choices = choices or Choices({})
        self.pick, self.pads_early = choices.pick, choices.pads_early
        self.chains: list[Chain] = []
        self.arrays = {input_name(number): layout for number, layout in enumerate(inputs)}
        """The arrays that a chain can read: the inputs, and those that earlier chains have stored."""
        self.scope = ""
        """A prefix for the names of new accumulators, which keeps those of several transforms apart."""
        self._sides = 0

    @contextmanager
    def scoped(self, scope: str, in_double: bool) -> Iterator[None]:
        """Let one of several transforms record its work, with its own names for accumulators and its own precision."""
        real_bytes = self.real_bytes
        self.scope, self.real_bytes = scope, 8 if in_double else real_bytes
        yield
        self.scope, self.real_bytes = "", real_bytes

    def read(self, name: str, remap: Remap | None = None, ndim: int = 0) -> Chain:
        """Return a chain that reads an array, or its view with `ndim` axes."""
        layout = self.arrays[name] if remap is None else self.arrays[name].remapped(remap, ndim)
        sizes = {dim_of(axis): layout.shape[axis] for axis in layout.order}
        return Chain(self, name, State(sizes, layout.is_complex), layout, remap=remap)

    def read_both(self, names: Sequence[str], lengths: Mapping[int, int]) -> Chain:
        """Return a chain that reads two arrays, stacked along COMPONENTS."""
        first, second = (self.arrays[name] for name in names)
        start, members = start_of_pair(names, first, second, lengths)
        return Chain(self, names[0], start, describe_pair(first, second), members=members)

    def generate(self, state: State, name: str, function: Function | Formula) -> Chain:
        """Return a chain whose values are computed from their indices."""
        chain = Chain(self, None, state)
        chain.add(Apply(name, function, tuple(state.sizes), generates=True))
        return chain

    def sides_that_wait(self) -> set[str]:
        """Return the arrays that cannot be made in set-up: stored ones, and sides made from those or from sums."""
        late = self.arrays.keys() - set(map(input_name, range(len(self.inputs))))
        sides = set(late)
        for chain in self.chains:
            if chain.target not in (None, OUTPUT) and late.intersection(chain.reads):
                sides.add(str(chain.target))
                late.add(str(chain.target))
            late |= {each.accumulator.array for each in chain.applies if each.accumulator}
        return sides

    def side_name(self) -> str:
        self._sides += 1
        return f"side {self._sides}"

    def result(self, real_bytes: int) -> tuple[tuple[int, ...], np.dtype]:
        """Return the shape and type of the output, or of the last accumulator if there is no output."""
        last = self.chains[-1]
        if last.target == OUTPUT:
            return tuple(map(last.size, last.axes)), value_dtype(real_bytes, last.state.is_complex)
        accumulator = [each.accumulator for each in last.applies if each.accumulator][-1]
        return accumulator.shape, np.dtype(accumulator.dtype)


class Chain:
    """The operations from one source to one target. The dimensions of `start` are in the order of storage."""

    def __init__(
        self,
        chain_set: ChainSet,
        source: str | None,
        start: State,
        layout: ArrayLayout | None = None,
        *,
        members: tuple[Member, ...] = (),
        remap: Remap | None = None,
    ) -> None:
        """`layout` describes the source as the chain sees it, through any `remap`."""
        self.chain_set, self.source, self.start, self.layout = chain_set, source, start, layout
        self.members, self.remap = members, remap
        self.result_axes: Order | None = None
        """The dimension for each axis of the result, if they are not simply in the order of their names."""
        self.real_bytes = chain_set.real_bytes
        self.target: str | None = None
        self.operations: list[Operation] = []
        self.state, self._earlier_states = start, list[State]()
        self.most_stored: float = math.inf
        """The largest number of reals that an array between two passes may hold."""

    @property
    def applies(self) -> list[Apply]:
        return [each for operation in self.operations for each in operation.applies]

    @property
    def axes(self) -> Order:
        return self.result_axes or tuple(sorted(self.state.sizes))

    @property
    def reads(self) -> list[str]:
        arrays = [self.source, *(member.array for member in self.members)]
        arrays += [other.array for each in self.applies for other in (each.side, *each.lookups) if other]
        return list(filter(None, arrays))

    def size(self, dim: Dim) -> int:
        return self.state.sizes[dim]

    def fits(self, recipe: Recipe) -> bool:
        return recipe.needed_slots <= self.chain_set.resources.line_slots

    def add(self, operation: Operation) -> None:
        self.operations.append(operation)
        self._earlier_states.append(self.state)
        self.state = operation.after(self.state)

    def states(self) -> list[State]:
        """Return the state before each operation, and the state after the last."""
        states = [self.start]
        for operation in self.operations:
            states.append(operation.after(states[-1]))
        return states

    def _pop(self) -> Operation:
        self.state = self._earlier_states.pop()
        return self.operations.pop()

    def _last(self) -> Operation | None:
        return self.operations[-1] if self.operations else None

    def lines(self, dim: Dim, *actions: Action, twiddle: Twiddle | None = None) -> None:
        """Run actions on whole lines. Where possible, fuse them with the preceding operations along that dimension."""
        while not (twiddle and twiddle.when == "before") and (earlier := self._as_actions(dim)):
            before = self._earlier_states[-1]
            if not self.fits(Recipe(before.sizes[dim], before.is_complex, earlier + actions)):
                break
            self._pop()
            actions = earlier + actions
        if not self._extend(dim, actions, twiddle):
            self.add(Lines(dim, Recipe(self.size(dim), self.state.is_complex, actions), twiddle))

    def _as_actions(self, dim: Dim) -> tuple[Action, ...]:
        """Return the last operation as actions if it is better done inside a recipe, and otherwise no actions."""
        match self._last():
            case Apply(function=Diagonal() as diagonal, layers=()) if diagonal.dim == dim:
                return (diagonal.weight,)
            case Split(digits=digits) if digits.dims == (dim,) == (digits.whole,) and digits.limit is None:
                crops = digits.extent < digits.size
                # A crop is left to reading, which skips those points, unless that would cut every row into pieces.
                if dim == list(self.start.sizes)[-1] or not (crops or self.chain_set.pads_early):
                    rotation = (Resize(digits.size, 0, digits.rotation),) if digits.rotation else ()
                    return (*rotation, Resize(digits.extent, digits.offset))
        return ()

    def _extend(self, dim: Dim, actions: tuple[Action, ...], twiddle: Twiddle | None = None) -> bool:
        last = self._last()
        if not isinstance(last, Lines) or last.dim != dim or not self.fits(last.recipe.then(*actions)):
            return False
        if last.twiddle and (twiddle or last.twiddle.when == "after") or twiddle and twiddle.when == "before":
            return False
        self._pop()
        self.add(replace(last, recipe=last.recipe.then(*actions), twiddle=twiddle or last.twiddle))
        return True

    def resize_input(self, dim: Dim, length: int, offset: int = 0, rotation: int = 0) -> None:
        """Pad or crop: y[j] = x'[j + offset] for j below `length`, where x' is x rotated left, and zero outside."""
        digits = Digits(dim, self.size(dim), (Digit(dim, length, 1),), offset, rotation)
        if not digits.is_exact:
            self.split(digits)

    def resize_result(self, dim: Dim, length: int, start: int = 0, rotation: int = 0) -> None:
        """Keep `length` points from `start`, and then rotate them right."""
        if length == self.size(dim) and not rotation:
            return
        actions = (Resize(length, start, -rotation),)
        if not self._extend(dim, actions):
            self.merge(Digits(dim, length, (Digit(dim, self.size(dim), 1),), -start, rotation))

    def resize_result_early(self, dim: Dim, length: int, start: int, rotation: int) -> None:
        """Do `resize_result` right after the last operation on this dimension, into which it can then be fused."""
        later: list[Operation] = []
        while (last := self._last()) and dim not in last.touches and not any(each.accumulator for each in last.applies):
            later.insert(0, self._pop())
        self.resize_result(dim, length, start, rotation)
        for operation in later:
            self.add(operation)

    def split(self, digits: Digits) -> None:
        """Add a `Split`. Move it in front of functions and combine it with a resize, so that reading can do it."""
        if self._cancels_merge(digits):
            return
        passed: list[Apply] = []
        while True:
            last, is_resize = self._last(), digits.dims == (digits.whole,)
            if last and not is_resize and (moved := regrouping.before_fusing(last, digits)):
                self._pop()
                passed[:0] = moved
            elif isinstance(last, Split) and last.digits.dims == (digits.whole,) and _can_combine(last.digits, digits):
                self._pop()
                first = last.digits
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
        for operation in (Split(digits), *passed):
            self.add(operation)

    def split_early(self, digits: Digits) -> None:
        """Add a `Split`. If the dimension numbers the segments of an earlier split, make the two splits one."""
        found = regrouping.into_segments(self.operations, digits)
        if found is None or any(dim in state.sizes for state in self._earlier_states for dim in digits.dims):
            self.split(digits)
        else:
            self._replace_from(*found)

    def _replace_from(self, place: int, operations: Sequence[Operation]) -> None:
        while len(self.operations) > place:
            self._pop()
        for each in operations:
            self.add(each)

    def _cancels_merge(self, digits: Digits) -> bool:
        """If these digits were merged by an earlier transform, leave them apart instead, and return True."""
        if not digits.is_exact:
            return False
        for place in reversed(range(len(self.operations))):
            operation = self.operations[place]
            if operation == Merge(digits):
                later = self.operations[place + 1 :]
                if any(set(digits.dims) & set(each.touches) for each in later):
                    return False
                if moved := regrouping.after_fusing(later, (), digits, is_split=True):
                    self._replace_from(place, moved[0])
                return bool(moved)
            if digits.whole in (operation.fixed if isinstance(operation, Apply) else operation.touches):
                break
        return False

    def merge(self, digits: Digits) -> None:
        """Add a `Merge`. If it only resizes, combine it with the merge before it."""
        last, is_resize = self._last(), digits.dims == (digits.whole,)
        if is_resize and isinstance(last, Merge) and last.digits.whole == digits.whole and not last.digits.rotation:
            first = self.unmerge()
            digits = replace(first, size=digits.size, offset=first.offset + digits.offset, rotation=digits.rotation)
        self.add(Merge(digits))

    def unmerge(self) -> Digits:
        """Remove the last operation, which must be a `Merge`, and return its digits."""
        last = self._pop()
        assert isinstance(last, Merge)
        return last.digits

    def apply(self, operation: Apply) -> None:
        """Add an `Apply`. Move it in front of trailing merges, so that writing can still do them."""
        functions, passed = [operation], list[Operation]()
        while isinstance(last := self._last(), Merge):
            moved = [regrouping.before_fusing(each, last.digits) for each in functions]
            if all(moved):
                functions = [each for group in filter(None, moved) for each in group]
            elif not all(regrouping.commutes_with_merge(each, last.digits) for each in functions):
                break
            passed.insert(0, self._pop())
        for each in (*functions, *passed):
            self.add(each)

    def weight(self, dim: Dim, weights: Weights, real_part: bool = False, layers: tuple[Digits, ...] = ()) -> None:
        """Multiply by a function of the index along `dim`. If `dim` is in digits, `layers` give that index."""
        weight = Weight(weights, real_part)
        if layers or not self._extend(dim, (weight,)):
            is_complex = (self.state.is_complex or weights.is_complex) and not real_part
            tables = getattr(weights, "table_bytes", 0)
            function = Diagonal(dim, weight)
            self.apply(Apply("", function, (dim,), layers, is_complex=is_complex, is_linear=True, tables=tables))

    def scale(self, factor: float) -> None:
        """Multiply by a number. It is fused into the last transform, if all later operations are linear."""
        can_fuse = not factor or 1 / _LARGEST_FUSED_SCALE < abs(factor) < _LARGEST_FUSED_SCALE
        for position, operation in reversed(list(enumerate(self.operations))):
            if not can_fuse or (isinstance(operation, Apply) and not operation.is_linear):
                break
            if isinstance(operation, Lines):
                self.operations[position] = replace(operation, scale=operation.scale * factor)
                return
        if factor != 1:
            self.add(Apply("", partial(_times, factor), is_linear=True))

    def into_side(self) -> Side:
        """End the chain in an array that a later chain reads alongside its own."""
        dtype = value_dtype(self.real_bytes, self.state.is_complex)
        side = Side(self.chain_set.side_name(), tuple(sorted(self.state.sizes.items())), dtype.name)
        self.end(side.array)
        return side

    def into_array(self) -> str:
        """End the chain in an array in natural order, which any later chain can read. Return its name."""
        name, dtype = f"stored {len(self.chain_set.arrays)}", value_dtype(self.real_bytes, self.state.is_complex)
        shape = tuple(map(self.size, self.axes))
        self.chain_set.arrays[name] = ArrayLayout.plain(shape, dtype, in_memory=not self.chain_set.tiled)
        self.end(name)
        return name

    def end(self, target: str | None = OUTPUT) -> None:
        """Finish the chain, which writes to `target`. If that is None, the chain only adds to accumulators."""
        self.target = target
        self.operations = fused(self.operations, self.states(), self.fits, only_sums=target is None)
        self.state = self.states()[-1]
        self.chain_set.chains.append(self)


def _can_combine(resize: Digits, digits: Digits) -> bool:
    """Return whether one `Digits` can express this resize followed by these digits."""
    return not digits.rotation and (digits.offset >= 0 or resize.offset <= 0)
