"""Cutting one chain into passes: which cuts are legal, and the search for the cheapest."""

from __future__ import annotations

import bisect
import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from bigfft.planning.chains import Chain
from bigfft.planning.search.ends import End, Widths, extents_of
from bigfft.planning.search.tiling import Demands, Tiler, Tiling
from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.digits import PARTS, Dim, Order, axis_of_dim
from bigfft.plans.operations import Apply, Lines, Merge, Operation, State
from bigfft.plans.passes import Access, Member, Pass
from bigfft.plans.tiles import value_dtype
from bigfft.remaps import Remap

_MANY_STOPS, _LONGEST_LEGS = 128, 12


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
    is_blocked: bool = False
    remap: Remap | None = None
    written_extents: tuple[int, ...] = field(default=(), compare=False)
    """See `End`. It is known once the pass that writes the blocks has its tiles."""

    def read_by(self, untiled: UntiledPass) -> End:
        access = untiled.source(self.name, self.order, self.members, self.is_blocked, self.remap)
        return End(access, self.itemsize, False, self.chunks, self.in_memory, written_extents=self.written_extents)

    def written_by(self, untiled: UntiledPass) -> End:
        access = untiled.target(self.name or "", self.order, self.is_blocked)
        return End(access, self.itemsize, True, self.chunks, self.in_memory, whole_chunks=self.whole_chunks)

    def as_written(self, tiling: Tiling) -> StoredArray:
        """Return the array as the next pass finds it."""
        if not self.is_blocked or tiling.target is None:
            return self
        return replace(self, written_extents=extents_of(tiling.target.access, tiling.widths))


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
    return same_size and work.source.remap is None and before is not None and before == strides(work.target)


def _places_within_memo(operations: Sequence[Operation]) -> set[int]:
    """Return the numbers of the operations before which the memo holds values that are still needed."""
    places, is_needed = set(), False
    for place, operation in reversed(list(enumerate(operations))):
        if isinstance(operation, Apply) and operation.memo:
            is_needed = operation.memo.is_read
        if is_needed:
            places.add(place)
    return places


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
        self._within_memo = _places_within_memo(chain.operations)
        self.stops = [0, *filter(self._is_allowed, range(1, self.last)), self.last]

    def state(self, stop: int) -> State:
        return self._states[self._positions[stop]]

    def _is_allowed(self, stop: int) -> bool:
        if self.state(stop).reals > self._chain.most_stored or self._positions[stop] in self._within_memo:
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

    def arrays_at(self, stop: int) -> Sequence[StoredArray | None]:
        """Return the array at a stop, in each layout that is worth trying."""
        if stop == self.last:
            return [self.target]
        state, final = self.state(stop), self.target.order if self.target else tuple(sorted(self._states[0].sizes))
        itemsize = value_dtype(self._chain.real_bytes, state.is_complex).itemsize
        orders = _layouts(self._chain.operations, self._positions[stop], state, final)
        arrays = [StoredArray(f"{self._name}.{stop}", order, itemsize) for order in orders]
        return arrays if self.rules.inside_target else [*arrays, replace(arrays[0], is_blocked=True)]

    def fit(
        self, leg: Leg, arrays: tuple[StoredArray, StoredArray | None], tiler: Tiler, widths: Widths | None = None
    ) -> Tiling | None:
        """Fit tiles to a pass between these two arrays. Return None if there are no legal ones."""
        (read, written), untiled = arrays, leg.demands.untiled
        tiling = tiler.fit(leg.demands, read.read_by(untiled), written.written_by(untiled) if written else None, widths)
        reads_target = self.rules.aliased if leg.start == 0 else self.rules.inside_target
        writes_target = leg.stop == self.last or self.rules.inside_target
        if self.rules.aliased and writes_target and untiled.lookups:
            return None
        if tiling and reads_target and writes_target and not same_addresses(tiling.as_pass(tiler.real_bytes)):
            return None
        return tiling


Cutter = Callable[[LegalCuts, Tiler, float], CostedPasses | None]
"""A function that picks a legal cut that costs less than a bound. Tests pick at random, instead of the cheapest."""


def cheapest_cut(cuts: LegalCuts, tiler: Tiler, bound: float) -> CostedPasses | None:
    """Return the cheapest passes for a chain, if they cost less than `bound`."""
    return _Search(cuts, tiler).run(bound)


class Leg(NamedTuple):
    """A possible pass from one stop to a later one: an edge of the graph that is searched."""

    start: int
    stop: int
    demands: Demands
    least_cost: float = 0.0
    """A lower bound on its cost, apart from its two ends."""


class _Path(NamedTuple):
    """Passes from the source to a stop. Paths sort by their first two fields."""

    estimate: float
    """A lower bound on the cost of the whole chain, if it starts with these passes."""
    tie_breaker: int
    cost: float
    tilings: list[Tiling]
    stop: int
    array: StoredArray | None
    layout: int
    """The number of the array among those at its stop."""
    unfitted: tuple[StoredArray, Leg] | None = None
    """The next pass and the array that it reads. Once its tiles are fitted, it moves to `tilings`."""


class _BoundedLeg(NamedTuple):
    """A leg with lower bounds on its cost, for each layout at its start and for each at its stop."""

    leg: Leg
    reading: list[float]
    onwards: list[float]
    """The cost of the leg but for reading, and of all the passes after it."""


class _Search:
    """An A* search over stops and layouts.

    Its estimates let each end of a pass have the tile that suits it best. That is much quicker than to fit one tile to
    both ends, which is done only on demand.
    """

    def __init__(self, cuts: LegalCuts, tiler: Tiler) -> None:
        self._cuts, self._tiler, self._last = cuts, tiler, cuts.last
        self._counter = itertools.count()
        self._arrays: dict[int, Sequence[StoredArray | None]] = {0: [cuts.source], cuts.last: [cuts.target]}
        self._legs: dict[int, list[_BoundedLeg]] = {}
        self._least_remaining = {self._last: [0.0]}

    def run(self, bound: float) -> CostedPasses | None:
        self._bound_legs(self._promising_legs(bound))
        if 0 not in self._least_remaining:
            return None
        queue, reached = [_Path(self._least_remaining[0][0], 0, 0.0, [], 0, self._cuts.source, 0)], set()
        while queue and queue[0].estimate < bound and self._tiler.effort.steps < self._tiler.effort.limit:
            path = heapq.heappop(queue)
            if (path.stop, path.layout) in reached:
                continue
            if path.unfitted is not None:
                if fitted := self._fitted(path, *path.unfitted):
                    heapq.heappush(queue, fitted)
            elif path.stop == self._last:
                return CostedPasses(path.cost, [tiling.as_pass(self._tiler.real_bytes) for tiling in path.tilings])
            else:
                reached.add((path.stop, path.layout))
                for longer in self._continuations(path, bound):
                    heapq.heappush(queue, longer)
        return None

    def _promising_legs(self, bound: float) -> list[Leg]:
        """Return the legs that could be part of a path that costs less than `bound`, if all runs were long."""
        cuts, whole = self._cuts, self._cuts.untiled(0, self._last)
        stored = {stop: float(cuts.state(stop).reals * self._tiler.real_bytes) for stop in cuts.stops}
        stored[0] = cuts.source.read_by(whole).least_cost if cuts.source.name else 0.0
        stored[self._last] = cuts.target.written_by(whole).least_cost if cuts.target else 0.0
        ahead, costed = {0: 0.0}, []
        for place, start in enumerate(cuts.stops[:-1]):
            if ahead.get(start, math.inf) + stored[start] + stored[self._last] >= bound:
                continue
            for leg in self._legs_from(start, cuts.stops[place + 1 :]):
                costed.append((leg, stored[start] + leg.least_cost + stored[leg.stop]))
                ahead[leg.stop] = min(ahead.get(leg.stop, math.inf), ahead[start] + costed[-1][1])
        behind, legs = {self._last: 0.0}, []
        for leg, cost in reversed(costed):
            onwards = cost + behind.get(leg.stop, math.inf)
            if ahead[leg.start] + onwards < bound:
                behind[leg.start] = min(behind.get(leg.start, math.inf), onwards)
                legs.append(leg)
        return legs

    def _legs_from(self, start: int, later_stops: list[int]) -> Iterator[Leg]:
        def demands_to(stop: int) -> Demands:
            return self._tiler.demands_of(self._cuts.untiled(start, stop))

        def is_too_far(place: int) -> bool:
            return place >= len(later_stops) or not self._tiler.can_hold(demands_to(later_stops[place]))

        if len(self._cuts.stops) > _MANY_STOPS:  # as from a loop in an expression: try only the longest passes
            beyond = next(reach for reach in (_LONGEST_LEGS << n for n in itertools.count()) if is_too_far(reach))
            reach = bisect.bisect_left(range(beyond), True, key=is_too_far) if beyond > _LONGEST_LEGS else beyond
            later_stops = later_stops[max(0, reach - _LONGEST_LEGS) : reach]
        for stop in later_stops:
            demands = demands_to(stop)
            if not self._tiler.can_hold(demands):
                return
            yield Leg(start, stop, demands, self._cuts.rules.pass_cost + self._tiler.least_cost_of_work(demands))

    def _bound_legs(self, legs: list[Leg]) -> None:
        """Work out the lower bounds of the legs, which must be given from the last to the first."""
        for leg in legs:
            if leg.start not in self._arrays:
                self._arrays[leg.start] = self._cuts.arrays_at(leg.start)
            untiled, least = leg.demands.untiled, partial(self._tiler.least_cost_of_end, leg.demands)
            reading = [least(each.read_by(untiled)) if each and each.name else 0.0 for each in self._arrays[leg.start]]
            onwards = [
                leg.least_cost + (least(array.written_by(untiled)) if array else 0.0) + remaining
                for array, remaining in zip(self._arrays[leg.stop], self._least_remaining[leg.stop], strict=True)
            ]
            self._legs.setdefault(leg.start, []).append(_BoundedLeg(leg, reading, onwards))
            known = self._least_remaining.get(leg.start, [math.inf] * len(reading))
            self._least_remaining[leg.start] = [min(a, b + min(onwards)) for a, b in zip(known, reading, strict=True)]

    def _continuations(self, path: _Path, bound: float) -> Iterator[_Path]:
        assert path.array is not None
        for leg, reading, onwards in reversed(self._legs[path.stop]):
            for layout, array in enumerate(self._arrays[leg.stop]):
                if (estimate := path.cost + reading[path.layout] + onwards[layout]) < bound:
                    place = leg.stop, array, layout
                    yield _Path(estimate, next(self._counter), path.cost, path.tilings, *place, (path.array, leg))

    def _fitted(self, path: _Path, origin: StoredArray, leg: Leg) -> _Path | None:
        tiling = self._cuts.fit(leg, (origin, path.array), self._tiler)
        if tiling is None:
            return None
        cost, array = (
            path.cost + (tiling.cost + self._cuts.rules.pass_cost),
            path.array and path.array.as_written(tiling),
        )
        estimate = cost + self._least_remaining[leg.stop][path.layout]
        return _Path(estimate, next(self._counter), cost, [*path.tilings, tiling], leg.stop, array, path.layout)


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
