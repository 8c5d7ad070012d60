"""The shape of a pass's tiles, and what the pass then costs, in the unit of ends.py."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bigfft.forks import cached_property
from bigfft.kernels.recipes import CACHED_PROGRAMS
from bigfft.planning.search.ends import End, Requests, Widths
from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.disks import Disk
from bigfft.plans.operations import Apply, Lines, Merge, Split
from bigfft.plans.passes import Cut, Pass
from bigfft.plans.resources import SLAB_BYTES_PER_POINT, Resources
from bigfft.sizes import BLOCK, CHUNK_ALLOWANCE, CHUNK_COPIES

_ACCUMULATOR_SWEEPS = 2  # each tile's own sums are cleared, and then added to the totals
_RUNS_IN_AMPLE_TILE = 16
_OVERHEAD_FOR_FEWER_BUFFERS = 2.5  # larger tiles repay less overlap only if short runs multiply the cost by this
_BEST_GAIN_OF_FEWER_BUFFERS = 0.75  # two buffers in place of four halve the requests, and take half as long again
_STEPS_PER_FIT = 8
_SMALL_LOOKUP_RATIO = 32
_MOST_LOOKUPS = 32  # of the functions of a pass together; each keeps a file open


def _grow(
    widths: Widths, limits: Widths, granules: Widths, ends: list[End], room: int, ample: int, ample_run: int
) -> None:
    """Widen the tile wherever that lengthens the shortest run, until it has `room` points."""
    total = math.prod(limits.values())
    growable = [[dim for dim in reversed(end.access.dims) if dim in widths] for end in ends]
    while True:
        points = math.prod(widths.values())
        open_ends = []
        for end, dims in zip(ends, growable, strict=True):
            while dims and widths[dims[0]] >= limits[dims[0]]:
                dims.pop(0)
            if dims:
                open_ends.append((end.urge_to_grow(widths, points / total), dims[0], dims))
        if not open_ends:
            return
        if points >= ample and min(open_ends)[0] >= ample_run and not ends[0].rereads(widths):
            return
        _, dim, dims = min(open_ends)
        others = points // widths[dim]
        wanted = 2 * widths[dim]
        if len({dim for _, dim, _ in open_ends}) == 1:
            wanted = max(wanted, ample // others)
        wanted = min(wanted, room // others)
        wider = limits[dim] if wanted >= limits[dim] else wanted // granules[dim] * granules[dim]
        if wider > widths[dim]:
            widths[dim] = wider
        else:
            dims.clear()


def _balanced_width(size: int, width: int, granule: int) -> int:
    """Return a width that gives about as many tiles, but of equal size, and aligned where that costs little."""
    if width >= size:
        return size
    for alignment in (BLOCK // 4, 64, 8):
        if width >= 8 * (aligned := math.lcm(granule, alignment)):
            granule, width = aligned, width // aligned * aligned
            break
    return -(-size // (-(-size // width) * granule)) * granule


def _side_bytes(untiled: UntiledPass, widths: Widths, resident: Collection[str]) -> int:
    return sum(
        _round_to_blocks(math.prod(min(n, widths.get(dim, n)) for dim, n in side.sizes) * np.dtype(side.dtype).itemsize)
        for side in untiled.sides
        if side.array not in resident
    )


def _lookup_bytes(untiled: UntiledPass, widths: Widths) -> int:
    return sum(_round_to_blocks(end.tile_bytes(widths)) for end in untiled.lookups)


def _large_lookups(untiled: UntiledPass) -> list[End]:
    """Return the lookups that are large enough to have a say in the shape of the tiles."""
    least = math.prod(untiled.states[0].sizes.values()) / _SMALL_LOOKUP_RATIO
    return [end for end in untiled.lookups if math.prod(end.access.shape) >= least]


def _round_to_blocks(size: int) -> int:
    return -(-size // BLOCK) * BLOCK


def table_bytes(untiled: UntiledPass, resources: Resources) -> int:
    """Return the bytes that the operations need besides the tile and the threads' own memory."""
    lines = [each for each in untiled.operations if isinstance(each, Lines)]
    distinct = {(each.dim, each.recipe, each.twiddle): each for each in lines}  # an iteration repeats its transforms
    counted = distinct.values() if len(distinct) <= CACHED_PROGRAMS else lines
    total = sum(each.table_bytes for each in counted)
    total += sum(each.table_bytes for each in untiled.operations if not isinstance(each, Lines))
    for operation, before, after in zip(untiled.operations, untiled.states, untiled.states[1:], strict=False):
        if isinstance(operation, Apply) and operation.allocates:
            points = max(math.prod(state.sizes[dim] for dim in operation.whole) for state in (before, after))
            total += max(0, points - resources.slab_points) * SLAB_BYTES_PER_POINT
    return total


def compute_cost(untiled: UntiledPass, real_bytes: int, disk: Disk) -> float:
    reals = 0.0
    for operation, before, after in zip(untiled.operations, untiled.states, untiled.states[1:], strict=False):
        if isinstance(operation, Lines):
            reals += before.reals // before.sizes[operation.dim] // (1 + before.is_complex) * operation.recipe.slots
        elif isinstance(operation, Apply) or isinstance(operation, Split | Merge) and not operation.digits.is_inside:
            reals += max(before.reals, after.reals)
    return disk.sweep_cost * real_bytes * reals


class Demands(NamedTuple):
    """What the operations of a pass take, whatever its tiles and its ends are."""

    untiled: UntiledPass
    table_bytes: int
    compute_cost: float


class Tiling(NamedTuple):
    """A way to cut a pass into tiles. It is cheaper to make than the `Pass` itself, and the search makes thousands."""

    cost: float
    untiled: UntiledPass
    source: End
    target: End | None
    widths: Widths
    groups: Widths
    buffers: tuple[int, ...]
    side_bytes: int
    table_bytes: int

    def as_pass(self, real_bytes: int) -> Pass:
        source, target, widths, untiled = self.source, self.target, self.widths, self.untiled
        order = [dim for dim in source.access.dims if dim in widths]
        cuts = tuple(Cut(dim, untiled.free[dim], widths[dim], self.groups.get(dim, widths[dim])) for dim in order)
        tiles, reads = _tile_count(untiled, widths, self.groups), bool(source.access.array)
        looked_up = sum(end.moved_bytes(widths) * end.repeats(untiled.free, widths) for end in untiled.lookups)
        return Pass(
            source.access,
            untiled.states[0],
            tuple(untiled.operations),
            target.access if target else None,
            cuts,
            real_bytes,
            bytes_read=(source.moved_bytes(widths) if reads else 0) + self.side_bytes * tiles + looked_up,
            bytes_written=target.moved_bytes(widths) if target else 0,
            buffers=self.buffers,
            side_bytes=self.side_bytes + _lookup_bytes(untiled, widths),
            table_bytes=self.table_bytes,
            run_bytes=(source.run_bytes(widths) if reads else 0, target.run_bytes(widths) if target else 0),
            sequential=source.sequential or bool(target and target.sequential),
            memo_bytes=untiled.memo_reals * real_bytes * math.prod(widths.values()),
        )


def _tile_count(untiled: UntiledPass, widths: Widths, groups: Widths) -> int:
    count = 1
    for dim, width in widths.items():
        group = groups.get(dim, width)
        count *= -(-untiled.free[dim] // group) * -(-group // width)
    return count


@dataclass
class Effort:
    """A count of the steps that a search has taken, each of about 10 µs. It stands in for a clock."""

    steps: int = 0
    limit: float = math.inf
    """A search for the cheapest cut gives up beyond this count."""


@dataclass(frozen=True)
class Tiler:
    """The chooser of tile shapes, for passes that have a given amount of memory."""

    resources: Resources
    real_bytes: int
    room: int
    """The number of bytes available for the buffers and tables of one pass."""
    resident: frozenset[str] = frozenset()
    effort: Effort = field(default_factory=Effort)
    request_discount: float = 1.0
    """The costs of a request and of a tile are divided by this, where fewer passes are wanted at any price."""

    @property
    def _tile_cost(self) -> float:
        return self.resources.disk.tile_cost / self.request_discount

    @cached_property
    def requests(self) -> Requests:
        return Requests(self.resources.disk, self.request_discount)

    def demands_of(self, untiled: UntiledPass) -> Demands:
        self.effort.steps += 2 + len(untiled.operations)
        computing = compute_cost(untiled, self.real_bytes, self.resources.disk)
        return Demands(untiled, table_bytes(untiled, self.resources), computing)

    def can_hold(self, demands: Demands) -> bool:
        untiled = demands.untiled
        looked_up = _lookup_bytes(untiled, dict.fromkeys(untiled.free, 1))
        fits = 2 * (untiled.least_bytes(self.real_bytes, 0) + looked_up) + demands.table_bytes <= self.room
        return fits and (
            len(untiled.lookups) <= _MOST_LOOKUPS or sum(bool(each.applies) for each in untiled.operations) == 1
        )

    def largest_tile(self, demands: Demands, other_bytes: int) -> int:
        """Return the bytes of the largest tile that lets I/O overlap computing fully."""
        return (self.room - demands.table_bytes - other_bytes) // max(self.resources.disk.buffer_costs) // BLOCK * BLOCK

    def _usual_points(self, demands: Demands) -> int:
        """Return the points in the free dimensions of a tile, if there are as many buffers as can be of use."""
        least = demands.untiled.least_bytes(self.real_bytes, 0)
        return max(1, (self.room - demands.table_bytes) // max(self.resources.disk.buffer_costs) // least)

    def least_cost_of_work(self, demands: Demands) -> float:
        """Return about the least cost of a pass, apart from its ends."""
        tiles = demands.untiled.free_points / self._usual_points(demands)
        return demands.compute_cost + _BEST_GAIN_OF_FEWER_BUFFERS * tiles * self._tile_cost

    def least_cost_of_end(self, demands: Demands, end: End) -> float:
        """Return about the least cost of one end of a pass, whatever the other is."""
        self.effort.steps += 1
        gain = _BEST_GAIN_OF_FEWER_BUFFERS * (2 / 3 if self.resources.disk.seeks else 1)
        cost = end.least_cost_within(demands.untiled.free, self._usual_points(demands), self.requests)
        return end.least_cost + gain * (cost - end.least_cost)

    def fit(self, demands: Demands, source: End, target: End | None, widths: Widths | None = None) -> Tiling | None:
        """Return the best tiles for a pass, or tiles of these `widths`. Return None if none fit."""
        disk, best = self.resources.disk, None
        ends = [end for end in (source, target) if end and end.access.array]
        least = demands.compute_cost + sum(end.least_cost for end in ends)
        for buffers in disk.buffer_costs:
            found = self._fit(demands, (source, target), widths, buffers)
            if found and (best is None or found.cost < best.cost):
                best = found
            if best and (widths or (best.cost < _OVERHEAD_FOR_FEWER_BUFFERS * least and not disk.seeks)):
                break
        return best

    def _fit(
        self, demands: Demands, both: tuple[End, End | None], widths: Widths | None, buffers: int
    ) -> Tiling | None:
        (untiled, tables, cost), (source, target), disk = demands, both, self.resources.disk
        ends = [end for end in both if end and end.access.array]
        chunk_bytes = sum(math.prod(end.chunks) * end.itemsize for end in (*ends, *untiled.lookups) if end.chunks)
        tables += max(0, CHUNK_COPIES * chunk_bytes - CHUNK_ALLOWANCE)
        least = untiled.least_bytes(self.real_bytes, source.itemsize)
        groups: Widths = {}
        shaping = [*(ends or [source]), *_large_lookups(untiled)]
        chosen = widths or self._shape_tiles(untiled, shaping, least, buffers, self.room - tables, groups)
        if chosen is None:
            return None
        self.effort.steps += _STEPS_PER_FIT
        tables += untiled.memo_reals * self.real_bytes * math.prod(chosen.values())
        tiles, side_bytes = _tile_count(untiled, chosen, groups), _side_bytes(untiled, chosen, self.resident)
        sizes = (_round_to_blocks(least * math.prod(chosen.values())),) * min(buffers, tiles + 1)
        if sum(sizes) + min(tiles, 2) * (side_bytes + _lookup_bytes(untiled, chosen)) + tables > self.room:
            return None
        if not widths and any(end.access.is_blocked and (groups or not end.suits_blocks(chosen)) for end in ends):
            return None
        cost += sum(end.cost(chosen, self.requests, untiled.free if groups else None) for end in ends)
        for end in untiled.lookups:
            cost += end.repeats(untiled.free, chosen) * end.cost(
                chosen, self.requests, untiled.free if groups else None
            )
        cost += tiles * (
            self._tile_cost + side_bytes + _ACCUMULATOR_SWEEPS * disk.sweep_cost * untiled.accumulator_bytes
        )
        cost *= (
            disk.buffer_costs[buffers] if tiles > 1 else max(disk.buffer_costs.values())
        )  # one tile overlaps nothing
        if cost == math.inf:
            return None
        return Tiling(cost, untiled, source, target, chosen, groups, sizes, side_bytes, tables)

    def _shape_tiles(
        self, untiled: UntiledPass, ends: list[End], least: int, buffers: int, room: int, groups: Widths
    ) -> Widths | None:
        free = untiled.free
        side_share = 2 * len(untiled.sides) if _side_bytes(untiled, free, self.resident) else 0
        thinnest = dict.fromkeys(free, 1)
        looked_up = 2 * sum(end.tile_bytes(thinnest) for end in untiled.lookups)
        room -= BLOCK * (buffers + side_share + 2 * len(untiled.lookups))
        points = room // ((buffers + side_share) * least + looked_up + untiled.memo_reals * self.real_bytes)
        if points < 1:
            return None
        granules = dict.fromkeys(free, 1)
        for end in ends:
            for dim, granule in end.granules(free).items():
                granules[dim] = min(free[dim], math.lcm(granules[dim], granule))
        limits = dict(free)
        if math.prod(granules.values()) > points:
            groups |= granules
            limits, granules = granules, dict.fromkeys(free, 1)
        widths = dict(granules)
        ample_run = self.resources.disk.ample_run
        ample = min(points, max(1, _RUNS_IN_AMPLE_TILE * ample_run // least))
        _grow(widths, limits, granules, ends, points, ample, ample_run)
        return {dim: _balanced_width(limits[dim], width, granules[dim]) for dim, width in widths.items()}
