"""Cutting one chain into passes: a shortest path over cut points and layouts."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bigfft.planning.chains import Chain
from bigfft.planning.tiling import IN_MEMORY_COST, End, Tiler, compute_cost, moved_bytes
from bigfft.planning.untiled import UntiledPass
from bigfft.plans.digits import PARTS, Dim, Order, axis_of_dim
from bigfft.plans.operations import Lines, Merge, Operation, State
from bigfft.plans.passes import Access, Member, Pass
from bigfft.plans.tiles import value_dtype


@dataclass(frozen=True)
class Terminal:
    """The array at one end of a chain."""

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
    """Whether they go into the target instead, to be changed there in place."""
    aliased: bool = False
    """Whether the target is the source."""
    pass_cost: float = 0.0
    """Of each pass, besides its bytes."""


def same_addresses(work: Pass) -> bool:
    """Whether each tile is written just where it was read, if both arrays start at one address."""
    assert work.target is not None
    cut = {each.dim for each in work.cuts if each.width < each.size}

    def strides(access: Access) -> dict[Dim, int] | None:
        found, unit = {}, 1
        for axis in reversed(access.axes):
            for dim, size, stride in axis.digits:
                if dim in cut:
                    if axis.offset or axis.period or axis.overlap or axis.extent != axis.size:
                        return None
                    if axis.rotation % (size * stride):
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


def cut_into_passes(
    chain: Chain, source: Terminal, target: Terminal | None, tiler: Tiler, rules: Rules, stem: str, bound: float
) -> CostedPasses | None:
    """The cheapest passes for a chain, if they cost less than `bound`. Intermediates are named after `stem`."""
    return _Cutter(chain, source, target, tiler, rules, stem).search(bound)


class _Leg(NamedTuple):
    """A possible pass from one stop to a later one."""

    start: int
    stop: int
    untiled: UntiledPass
    least_cost: float


class _Path(NamedTuple):
    """Passes from the source to a stop. Paths sort by their first two fields."""

    estimate: float
    """The least that the whole chain can cost this way."""
    ticket: int
    cost: float
    passes: list[Pass]
    stop: int
    array: Terminal | None
    unfitted: tuple[Terminal, _Leg] | None = None
    """The last leg and what it reads, until its tiles are fitted and it joins `passes`."""


class _Cutter:
    """A stop is a place where the data may lie on disk.

    Stop 0 is the source and the last is the target; stop i between them is an intermediate before
    operation i-1. The search is A*, guided by the bytes alone, and fits tiles only on demand.
    """

    def __init__(
        self, chain: Chain, source: Terminal, target: Terminal | None, tiler: Tiler, rules: Rules, stem: str
    ) -> None:
        self._operations, self._states = chain.operations, chain.states()
        self._source, self._target, self._tiler, self._rules, self._stem = source, target, tiler, rules, stem
        self._most_stored, count = chain.most_stored, len(self._operations)
        self._positions = [0, *range(count + 1), count]
        """For each stop, how many operations lie before it."""
        self._last = len(self._positions) - 1
        self._tickets = itertools.count()
        self._legs: dict[int, list[_Leg]] = {}
        self._least_to_go = {self._last: 0.0}
        stops = [0, *filter(self._is_allowed, range(1, self._last)), self._last]
        for place in reversed(range(len(stops) - 1)):
            legs = self._legs[stops[place]] = list(self._legs_from(stops[place], stops[place + 1 :]))
            costs = (leg.least_cost + self._least_to_go[leg.stop] for leg in legs)
            self._least_to_go[stops[place]] = min(costs, default=math.inf)
        self._read_cost, self._write_cost = self._least_costs_of_ends()

    def search(self, bound: float) -> CostedPasses | None:
        estimate = self._least_to_go[0] + (self._read_cost + self._write_cost)
        queue, reached = [_Path(estimate, next(self._tickets), 0.0, [], 0, self._source)], set()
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

    def _state(self, stop: int) -> State:
        return self._states[self._positions[stop]]

    def _bytes(self, stop: int) -> int:
        return self._state(stop).reals * self._tiler.real_bytes

    def _is_allowed(self, stop: int) -> bool:
        if self._state(stop).reals > self._most_stored:
            return False
        if self._rules.inside_target:
            state, final = self._state(stop), self._state(self._last)
            return (state.reals, state.is_complex) == (final.reals, final.is_complex)
        if stop == 1 and not self._source.chunks:  # a mere copy of the source helps only to undo its chunks
            return False
        return self._rules.scratch and (stop < self._last - 1 or self._target is not None)

    def _legs_from(self, start: int, later_stops: list[int]) -> Iterator[_Leg]:
        for stop in later_stops:
            operations = self._operations[self._positions[start] : self._positions[stop]]
            untiled = UntiledPass.of(operations, self._state(start), self._state(stop))
            if not self._tiler.can_hold(untiled):
                return
            read = self._bytes(start) if start > 0 else 0
            written = self._bytes(stop) if stop < self._last else 0
            cost = (
                self._rules.pass_cost
                + read
                + written
                + compute_cost(untiled, self._tiler.real_bytes, self._tiler.resources.disk)
            )
            yield _Leg(start, stop, untiled, cost)

    def _least_costs_of_ends(self) -> tuple[float, float]:
        """Of reading the source, and of writing the target."""

        def least(end: End) -> float:
            return moved_bytes(end, {}) * (IN_MEMORY_COST if end.in_memory else 1)

        whole = UntiledPass.of(self._operations, self._states[0], self._states[-1])
        read = least(self._source.read_by(whole)) if self._source.name else 0.0
        return read, least(self._target.written_by(whole)) if self._target else 0.0

    def _continuations(self, path: _Path, bound: float) -> Iterator[_Path]:
        assert path.array is not None
        read_cost = self._read_cost if path.stop == 0 else 0
        for leg in self._legs[path.stop]:
            estimate = path.cost + leg.least_cost + self._least_to_go[leg.stop] + read_cost + self._write_cost
            if estimate < bound:
                for array in self._arrays_at(leg.stop):
                    unfitted = path.array, leg
                    yield _Path(estimate, next(self._tickets), path.cost, path.passes, leg.stop, array, unfitted)

    def _fitted(self, path: _Path, origin: Terminal, leg: _Leg) -> _Path | None:
        written = path.array.written_by(leg.untiled) if path.array else None
        fitted = self._tiler.fit(leg.untiled, origin.read_by(leg.untiled), written)
        if fitted is None or (self._works_in_place(leg) and not same_addresses(fitted.work)):
            return None
        cost = path.cost + (fitted.cost + self._rules.pass_cost)
        estimate = cost + self._least_to_go[leg.stop] + (self._write_cost if leg.stop < self._last else 0)
        return _Path(estimate, next(self._tickets), cost, [*path.passes, fitted.work], leg.stop, path.array)

    def _works_in_place(self, leg: _Leg) -> bool:
        reads_target = self._rules.aliased if leg.start == 0 else self._rules.inside_target
        writes_target = leg.stop == self._last or self._rules.inside_target
        return reads_target and writes_target

    def _arrays_at(self, stop: int) -> list[Terminal | None]:
        if stop == self._last:
            return [self._target]
        state, final = self._state(stop), self._target.order if self._target else tuple(sorted(self._states[0].sizes))
        itemsize = value_dtype(self._tiler.real_bytes, state.is_complex).itemsize
        orders = _layouts(self._operations, self._positions[stop], state, final)
        return [Terminal(f"{self._stem}.{stop}", order, itemsize) for order in orders]


def _layouts(operations: Sequence[Operation], position: int, state: State, final: Order) -> list[Order]:
    """The orders that are worth trying for an intermediate.

    Its digits are in the order that they were split in, or that they will be merged in. For a
    transposition, the dimension that was transformed last, or will be next, is in front. So are the
    blocks of an axis that was cut into them for no other reason.
    """
    rank = {axis_of_dim(dim): axis_of_dim(dim) for dim in state.sizes}  # for those that the result lacks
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
