"""Cutting one chain into passes: which cuts are legal, and the search for the cheapest."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bigfft.planning.chains import Chain
from bigfft.planning.search.tiling import IN_MEMORY_COST, CostedPass, End, Tiler, Widths, compute_cost, moved_bytes
from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.digits import PARTS, Dim, Order, axis_of_dim
from bigfft.plans.operations import Lines, Merge, Operation, State
from bigfft.plans.passes import Access, Member, Pass
from bigfft.plans.tiles import value_dtype


@dataclass(frozen=True)
class StoredArray:
    """The source or the target of a chain, or an intermediate between two of its passes."""

    name: str | None
    order: Order
    itemsize: int
    chunks: tuple[int, ...] | None = None
    in_memory: bool = False
    whole_chunks: bool = False
    members: tuple[Member, ...] = ()

    def read_by(self, untiled: UntiledPass) -> End:
        return self._end(replace(untiled.source(self.name, self.order), members=self.members))

    def written_by(self, untiled: UntiledPass) -> End:
        return self._end(untiled.target(self.name or "", self.order))

    def _end(self, access: Access) -> End:
        return End(access, self.itemsize, self.chunks, self.in_memory, whole_chunks=self.whole_chunks)


@dataclass(frozen=True)
class Rules:
    scratch: bool = True
    """Whether intermediates may go to scratch files."""
    inside_target: bool = False
    """Whether intermediates are stored in the target instead, and changed there in place."""
    aliased: bool = False
    """Whether the target is the source."""
    pass_cost: float = 0.0
    """The fixed cost of each pass, besides the bytes that it moves."""


def same_addresses(work: Pass) -> bool:
    """Return whether each tile is written exactly where it was read, if both arrays start at the same address."""
    assert work.target is not None
    cut = {each.dim for each in work.cuts if each.width < each.size}

    def strides(access: Access) -> dict[Dim, int] | None:
        found, unit = {}, 1
        for axis in reversed(access.axes):
            for dim, size, stride in axis.digits:
                if dim in cut:
                    is_irregular = axis.offset or axis.period or axis.overlap or axis.extent != axis.size
                    if is_irregular or axis.rotation % (size * stride):
                        return None
                    found[dim] = stride * unit
            unit *= axis.size
        return found

    before = strides(work.source)
    same_size = math.prod(work.source.shape) == math.prod(work.target.shape)
    return same_size and before is not None and before == strides(work.target)


class CostedPasses(NamedTuple):
    cost: float
    passes: list[Pass]


class LegalCuts:
    """The ways in which a chain may be cut into passes, whatever they cost.

    A stop is a place where the data may lie on disk. Stop 0 is the source and the last is the target. Stop i
    between them is an intermediate before operation i-1, and is named after `name` and i.
    """

    def __init__(self, chain: Chain, source: StoredArray, target: StoredArray | None, rules: Rules, name: str) -> None:
        self.source, self.target, self.rules = source, target, rules
        self._chain, self._states, self._name = chain, chain.states(), name
        count = len(chain.operations)
        self._positions = [0, *range(count + 1), count]
        """The number of operations before each stop."""
        self.last = len(self._positions) - 1
        self.stops = [0, *filter(self._is_allowed, range(1, self.last)), self.last]

    def state(self, stop: int) -> State:
        return self._states[self._positions[stop]]

    def _is_allowed(self, stop: int) -> bool:
        if self.state(stop).reals > self._chain.most_stored:
            return False
        if self.rules.inside_target:
            state, final = self.state(stop), self.state(self.last)
            return (state.reals, state.is_complex) == (final.reals, final.is_complex)
        if stop == 1 and not self.source.chunks:  # a mere copy of the source helps only to undo its chunks
            return False
        return self.rules.scratch and (stop < self.last - 1 or self.target is not None)

    def untiled(self, start: int, stop: int) -> UntiledPass:
        """Return the operations between two stops as one pass."""
        first, last = self._positions[start], self._positions[stop]
        return UntiledPass.of(self._chain.operations[first:last], self._states[first : last + 1])

    def arrays_at(self, stop: int) -> list[StoredArray | None]:
        """Return the array at a stop, in each layout that is worth trying."""
        if stop == self.last:
            return [self.target]
        state, final = self.state(stop), self.target.order if self.target else tuple(sorted(self._states[0].sizes))
        itemsize = value_dtype(self._chain.real_bytes, state.is_complex).itemsize
        orders = _layouts(self._chain.operations, self._positions[stop], state, final)
        return [StoredArray(f"{self._name}.{stop}", order, itemsize) for order in orders]

    def fit(
        self, leg: Leg, arrays: tuple[StoredArray, StoredArray | None], tiler: Tiler, widths: Widths | None = None
    ) -> CostedPass | None:
        """Fit tiles to a pass between these two arrays. Return None if there are no legal ones."""
        read, written = arrays
        target = written.written_by(leg.untiled) if written else None
        fitted = tiler.fit(leg.untiled, read.read_by(leg.untiled), target, widths)
        reads_target = self.rules.aliased if leg.start == 0 else self.rules.inside_target
        writes_target = leg.stop == self.last or self.rules.inside_target
        if fitted and reads_target and writes_target and not same_addresses(fitted.work):
            return None
        return fitted


Cutter = Callable[[LegalCuts, Tiler, float], CostedPasses | None]
"""A function that picks a legal cut that costs less than a bound. Tests pick at random, instead of the cheapest."""


def cheapest_cut(cuts: LegalCuts, tiler: Tiler, bound: float) -> CostedPasses | None:
    """Return the cheapest passes for a chain, if they cost less than `bound`."""
    return _Search(cuts, tiler).run(bound)


class Leg(NamedTuple):
    """A possible pass from one stop to a later one: an edge of the graph that is searched."""

    start: int
    stop: int
    untiled: UntiledPass
    least_cost: float = 0.0


class _Path(NamedTuple):
    """Passes from the source to a stop. Paths sort by their first two fields."""

    estimate: float
    """A lower bound on the cost of the whole chain, if it starts with these passes."""
    tie_breaker: int
    cost: float
    passes: list[Pass]
    stop: int
    array: StoredArray | None
    unfitted: tuple[StoredArray, Leg] | None = None
    """The next pass and the array that it reads. Once its tiles are fitted, it moves to `passes`."""


class _Search:
    """An A* search over stops and layouts. Its estimates ignore tile shapes, so tiles are fitted only on demand."""

    def __init__(self, cuts: LegalCuts, tiler: Tiler) -> None:
        self._cuts, self._tiler, self._last = cuts, tiler, cuts.last
        self._counter = itertools.count()
        self._legs: dict[int, list[Leg]] = {}
        self._least_remaining = {self._last: 0.0}
        stops = cuts.stops
        for place in reversed(range(len(stops) - 1)):
            legs = self._legs[stops[place]] = list(self._legs_from(stops[place], stops[place + 1 :]))
            costs = (leg.least_cost + self._least_remaining[leg.stop] for leg in legs)
            self._least_remaining[stops[place]] = min(costs, default=math.inf)
        self._read_cost, self._write_cost = self._least_costs_of_ends()

    def run(self, bound: float) -> CostedPasses | None:
        estimate = self._least_remaining[0] + (self._read_cost + self._write_cost)
        queue, reached = [_Path(estimate, next(self._counter), 0.0, [], 0, self._cuts.source)], set()
        while queue and queue[0].estimate < bound:
            path = heapq.heappop(queue)
            if (path.stop, path.array) in reached:
                continue
            if path.unfitted is not None:
                if fitted := self._fitted(path, *path.unfitted):
                    heapq.heappush(queue, fitted)
            elif path.stop == self._last:
                return CostedPasses(path.cost, path.passes)
            else:
                reached.add((path.stop, path.array))
                for longer in self._continuations(path, bound):
                    heapq.heappush(queue, longer)
        return None

    def _bytes(self, stop: int) -> int:
        return self._cuts.state(stop).reals * self._tiler.real_bytes

    def _legs_from(self, start: int, later_stops: list[int]) -> Iterator[Leg]:
        for stop in later_stops:
            untiled = self._cuts.untiled(start, stop)
            if not self._tiler.can_hold(untiled):
                return
            read = self._bytes(start) if start > 0 else 0
            written = self._bytes(stop) if stop < self._last else 0
            computing = compute_cost(untiled, self._tiler.real_bytes, self._tiler.resources.disk)
            yield Leg(start, stop, untiled, self._cuts.rules.pass_cost + read + written + computing)

    def _least_costs_of_ends(self) -> tuple[float, float]:
        """Return the least that it costs to read the source, and to write the target."""

        def least(end: End) -> float:
            return moved_bytes(end, {}) * (IN_MEMORY_COST if end.in_memory else 1)

        whole, source, target = self._cuts.untiled(0, self._last), self._cuts.source, self._cuts.target
        read = least(source.read_by(whole)) if source.name else 0.0
        return read, least(target.written_by(whole)) if target else 0.0

    def _continuations(self, path: _Path, bound: float) -> Iterator[_Path]:
        assert path.array is not None
        read_cost = self._read_cost if path.stop == 0 else 0
        for leg in self._legs[path.stop]:
            estimate = path.cost + leg.least_cost + self._least_remaining[leg.stop] + read_cost + self._write_cost
            if estimate < bound:
                for array in self._cuts.arrays_at(leg.stop):
                    unfitted = path.array, leg
                    yield _Path(estimate, next(self._counter), path.cost, path.passes, leg.stop, array, unfitted)

    def _fitted(self, path: _Path, origin: StoredArray, leg: Leg) -> _Path | None:
        fitted = self._cuts.fit(leg, (origin, path.array), self._tiler)
        if fitted is None:
            return None
        cost = path.cost + (fitted.cost + self._cuts.rules.pass_cost)
        estimate = cost + self._least_remaining[leg.stop] + (self._write_cost if leg.stop < self._last else 0)
        return _Path(estimate, next(self._counter), cost, [*path.passes, fitted.work], leg.stop, path.array)


def _layouts(operations: Sequence[Operation], position: int, state: State, final: Order) -> list[Order]:
    """Return the orders of dimensions that are worth trying for an intermediate.

    The digits are in the order of their split, or of their merge. For a transposition, the dimension that was
    transformed last, or will be next, goes in front. So do the blocks of an axis that was split only to be transposed.
    """
    rank = {axis_of_dim(dim): axis_of_dim(dim) for dim in state.sizes}  # the default is for axes that the result lacks
    rank |= {axis_of_dim(dim): place for place, dim in reversed(list(enumerate(final))) if dim != PARTS}
    natural = tuple(sorted(state.sizes, key=lambda dim: (rank[axis_of_dim(dim)], dim[1:])))
    merged = tuple(sorted(state.sizes, key=lambda dim: (rank[axis_of_dim(dim)], [-digit for digit in dim[1:]])))
    layouts = [natural, merged]
    for nearby in (reversed(operations[:position]), operations[position:]):
        dim = next((each.dim for each in nearby if isinstance(each, Lines)), None)
        if dim in state.sizes:
            layouts.append((dim, *(other for other in natural if other != dim)))
    match operations[position : position + 1]:
        case [Merge(digits=digits)] if not any(set(digits.dims) & set(each.needs) for each in operations[:position]):
            layouts.append((digits.dims[0], *(other for other in natural if other != digits.dims[0])))
    return list(dict.fromkeys(layouts))
