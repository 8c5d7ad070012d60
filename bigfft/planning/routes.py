"""Cutting one chain into passes: a shortest path over cut points and layouts."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from bigfft.engine.digits import PARTS, Dim
from bigfft.engine.plans import Access, Pass
from bigfft.engine.steps import Lines, State, Step
from bigfft.engine.tiles import value_dtype
from bigfft.planning.drafts import Draft
from bigfft.planning.tiling import End, Tiler, compute_cost, moved_bytes

Order = tuple[Dim, ...]


@dataclass(frozen=True)
class Terminal:
    """The array at one end of a chain."""

    name: str | None
    order: Order
    itemsize: int
    chunks: tuple[int, ...] | None = None
    in_memory: bool = False
    whole_chunks: bool = False

    def end(self, access: Access) -> End:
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


def _layouts(steps: Sequence[Step], position: int, state: State, final: Order) -> list[Order]:
    """Digits in the order that they were split in, or that they will be merged in; and for a
    transposition, the dimension that was transformed last, or will be next, in front."""
    rank = {dim[0]: dim[0] for dim in state.sizes}  # for those that the result lacks
    rank |= {dim[0]: place for place, dim in reversed(list(enumerate(final))) if dim != PARTS}
    natural = tuple(sorted(state.sizes, key=lambda dim: (rank[dim[0]], dim[1:])))
    merged = tuple(sorted(state.sizes, key=lambda dim: (rank[dim[0]], [-digit for digit in dim[1:]])))
    layouts = [natural, merged]
    for nearby in (reversed(steps[:position]), steps[position:]):
        dim = next((step.dim for step in nearby if isinstance(step, Lines)), None)
        if dim in state.sizes:
            layouts.append((dim, *(other for other in natural if other != dim)))
    return list(dict.fromkeys(layouts))


def shortest_route(
    steps: Sequence[Step],
    states: Sequence[State],
    source: Terminal,
    target: Terminal | None,
    tiler: Tiler,
    rules: Rules,
    prefix: str,
    bound: float,
) -> tuple[float, list[Pass]] | None:
    """The cheapest passes that cost less than `bound`. Intermediates are named after `prefix`.

    Stop 0 is the source and the last is the target; stop i between them is an intermediate
    before step i-1. The search is A*, guided by the bytes alone, and fits tiles only on demand.
    """
    last = len(steps) + 2
    position = [0, *range(len(steps) + 1), len(steps)]
    itemsizes = [value_dtype(tiler.real_bytes, states[at].is_complex).itemsize for at in position]
    sizes = [states[at].reals * tiler.real_bytes for at in position]

    def is_stop(stop: int) -> bool:
        if rules.inside_target:
            return (sizes[stop], itemsizes[stop]) == (sizes[last], itemsizes[last])
        return rules.scratch and (stop > 1 or bool(source.chunks)) and (stop < last - 1 or target is not None)

    stops = [0, *filter(is_stop, range(1, last)), last]
    legs: dict[int, list[tuple[int, Draft, float]]] = {}
    to_go = dict.fromkeys(stops, math.inf) | {last: 0.0}
    for start in reversed(stops[:-1]):
        legs[start] = []
        for stop in stops[stops.index(start) + 1 :]:
            first, after = position[start], position[stop]
            draft = Draft.of(steps[first:after], states[first], states[after])
            if not tiler.can_hold(draft):
                break
            least = rules.pass_cost + sizes[start] * (start > 0) + sizes[stop] * (stop < last)
            least += compute_cost(draft, tiler.real_bytes)
            legs[start].append((stop, draft, least))
            to_go[start] = min(to_go[start], least + to_go[stop])

    def terminals(stop: int) -> list[Terminal | None]:
        if stop == last:
            return [target]
        final = target.order if target else tuple(sorted(states[0].sizes))
        orders = _layouts(steps, position[stop], states[position[stop]], final)
        return [Terminal(f"{prefix}.{stop}", order, itemsizes[stop]) for order in orders]

    ends_cost = _ends_cost(Draft.of(steps, states[0], states[-1]), source, target)
    ticket = itertools.count()
    queue: list[tuple[float, int, float, int, Terminal | None, list[Pass], tuple[Terminal, Draft, int] | None]]
    queue = [(to_go[0] + sum(ends_cost), next(ticket), 0.0, 0, source, [], None)]
    reached = set()
    while queue and queue[0][0] < bound:
        _, _, cost, stop, here, passes, unfitted = heapq.heappop(queue)
        if (stop, here) in reached:
            continue
        if unfitted is not None:
            origin, draft, start = unfitted
            written = here.end(draft.target(here.name or "", here.order)) if here else None
            fitted = tiler.fit(draft, origin.end(draft.source(origin.name, origin.order)), written)
            in_place = (
                rules.inside_target and (start > 0 or rules.aliased) or rules.aliased and (start, stop) == (0, last)
            )
            if fitted and (not in_place or same_addresses(fitted[1])):
                cost += fitted[0] + rules.pass_cost
                estimate = cost + to_go[stop] + ends_cost[1] * (stop < last)
                heapq.heappush(queue, (estimate, next(ticket), cost, stop, here, [*passes, fitted[1]], None))
            continue
        if stop == last:
            return cost, passes
        reached.add((stop, here))
        assert here is not None
        for onward, draft, least in legs[stop]:
            estimate = cost + least + to_go[onward] + ends_cost[0] * (stop == 0) + ends_cost[1]
            for there in terminals(onward) if estimate < bound else ():
                heapq.heappush(queue, (estimate, next(ticket), cost, onward, there, passes, (here, draft, stop)))
    return None


def _ends_cost(draft: Draft, source: Terminal, target: Terminal | None) -> tuple[float, float]:
    """The least that reading the source, and writing the target, can cost."""
    ends = [source.end(draft.source(source.name, source.order)) if source.name else None]
    ends.append(target.end(draft.target(target.name or "", target.order)) if target else None)
    read, written = (moved_bytes(end, {}) * (0.5 if end.in_memory else 1) if end else 0.0 for end in ends)
    return read, written
