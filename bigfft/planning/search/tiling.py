"""The shape of a pass's tiles, and what the pass then costs.

The unit of cost is the time to move one byte in a long run. The costs that depend on the disk are in plans/disks.py.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.digits import Digits, Dim
from bigfft.plans.disks import Disk
from bigfft.plans.operations import Apply, Lines, Merge, Split
from bigfft.plans.passes import Access, Cut, Pass
from bigfft.plans.resources import SLAB_BYTES_PER_POINT, Resources
from bigfft.sizes import BLOCK, MIB

_SHORT_WRITE_COST = 2  # the factor on writes that take less time than a request, as measured on a solid-state disk
_CHEAP_REQUESTS_PER_TILE = 64  # under a small budget, files are small too, and in the page cache
_DECOMPRESSION_COST = 8
_CUT_CHUNK_COST = 4  # this exceeds the cost of an extra copy, so that plans decode each chunk only once
IN_MEMORY_COST = 0.5  # the cost of moving one byte of an array that is in memory
_IN_MEMORY_RUN_COST = 256
_ACCUMULATOR_SWEEPS = 2  # each tile's own sums are cleared, and then added to the totals
_RUNS_IN_AMPLE_TILE = 16
_CHUNK_COPIES, _CHUNK_ALLOWANCE = 3, 48 * MIB  # a library buffers so many chunks; the budget ignores so many bytes

Widths = dict[Dim, int]


@dataclass(frozen=True)
class End:
    """What a pass reads or writes."""

    access: Access
    itemsize: int
    chunks: tuple[int, ...] | None = None
    """The shape of a chunk, with its axes in the order of storage."""
    in_memory: bool = False
    sequential: bool = False
    whole_chunks: bool = False
    """Whether two tiles may never share a chunk."""


def run_bytes(end: End, widths: Widths) -> int:
    """Return the length in bytes of the runs that are contiguous both in the store and in the tile."""
    run = end.itemsize
    for axis in reversed(end.access.axes):
        extent = 1
        for dim, size, stride in reversed(axis.digits):
            if size > 1 and (stride > extent or (axis.period and stride > 1)):
                return run * extent
            extent += (widths.get(dim, size) - 1) * stride
        run *= min(extent, axis.size)
        if extent != axis.size or axis.offset or axis.rotation:
            break
    return run


def moved_bytes(end: End, widths: Widths) -> int:
    """Return the number of bytes read or written. Padding is not moved, and the overlap of tiles is moved twice."""
    total = end.itemsize
    for axis in end.access.axes:
        points = max(0, min(axis.end, axis.offset + axis.extent) - max(0, axis.offset))
        if axis.overlap:
            outer = axis.digits[0]
            points += (-(-outer.size // widths.get(outer.dim, outer.size)) - 1) * axis.overlap
        total *= points
    return total


def _granules(end: End, free: Mapping[Dim, int]) -> Widths:
    """Return, for each free dimension, the smallest width whose multiples cover whole chunks."""
    granules = {}
    for axis, chunk in zip(end.access.axes, end.chunks or (), strict=False):
        for dim, size, stride in axis.digits:
            if dim in free:
                granules[dim] = min(size, chunk // math.gcd(chunk, stride))
    return granules


def _visits_per_chunk(axis: Digits, chunk: int, widths: Widths) -> float:
    """Return about how many tiles touch each chunk along this axis. That is 1 if no two tiles share a chunk."""
    cut = [i for i, (dim, size, _) in enumerate(axis.digits) if widths.get(dim, size) < size]
    if not cut or chunk == 1:
        return 1.0
    dim, _, stride = axis.digits[cut[-1]]
    run = widths[dim] * stride
    edges = [run, axis.offset, axis.overlap, *(digit.stride for digit in axis.digits[: cut[-1]])]
    edges += [axis.rotation, axis.size] if axis.rotation else []
    return 1 + chunk / run if axis.period or any(edge % chunk for edge in edges) else 1.0


def _stays_in_chunk(end: End, free: Collection[Dim]) -> bool:
    """Return whether tiles that are smaller than a chunk can each lie inside one chunk."""
    pairs = zip(end.access.axes, end.chunks or (), strict=False)
    return all(a.is_exact and len(a.dims) == 1 and (a.whole in free or a.size <= chunk) for a, chunk in pairs)


def _grow(
    widths: Widths, limits: Widths, granules: Widths, ends: list[End], room: int, ample: int, ample_run: int
) -> None:
    """Widen the tile wherever that lengthens the shortest run, until it has `room` points."""
    growable = [[dim for dim in reversed(end.access.dims) if dim in widths] for end in ends]
    while True:
        points = math.prod(widths.values())
        open_ends = []
        for end, dims in zip(ends, growable, strict=True):
            while dims and widths[dims[0]] >= limits[dims[0]]:
                dims.pop(0)
            if dims:
                open_ends.append((run_bytes(end, widths), dims[0], dims))
        if not open_ends or (points >= ample and min(open_ends)[0] >= ample_run):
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


def _round_to_blocks(size: int) -> int:
    return -(-size // BLOCK) * BLOCK


def table_bytes(untiled: UntiledPass, resources: Resources) -> int:
    """Return the bytes that the operations need besides the tile and the threads' own memory."""
    total = sum(operation.table_bytes for operation in untiled.operations)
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


class CostedPass(NamedTuple):
    cost: float
    work: Pass


@dataclass
class Effort:
    """A count of the attempts to fit tiles, which bounds the search."""

    fits: int = 0


@dataclass(frozen=True)
class Tiler:
    """The chooser of tile shapes, for passes that have a given amount of memory."""

    resources: Resources
    real_bytes: int
    room: int
    """The number of bytes available for the buffers and tables of one pass."""
    resident: frozenset[str] = frozenset()
    effort: Effort = field(default_factory=Effort)

    def can_hold(self, untiled: UntiledPass) -> bool:
        self.effort.fits += 1
        return 2 * untiled.least_bytes(self.real_bytes, 0) + table_bytes(untiled, self.resources) <= self.room

    def fit(
        self, untiled: UntiledPass, source: End, target: End | None, widths: Widths | None = None
    ) -> CostedPass | None:
        """Return the pass with the best tiles, or with tiles of these `widths`. Return None if none fit."""
        self.effort.fits += 1
        disk = self.resources.disk
        fitting = filter(None, (self._fit(untiled, source, target, widths, buffers) for buffers in disk.buffer_costs))
        if disk.seeks and not widths:  # only slow seeks make larger tiles worth less overlap of I/O and computing
            return min(fitting, key=lambda each: each.cost, default=None)
        return next(fitting, None)

    def _fit(
        self, untiled: UntiledPass, source: End, target: End | None, widths: Widths | None, buffers: int
    ) -> CostedPass | None:
        ends = [end for end in (source, target) if end and end.access.array]
        chunk_bytes = sum(math.prod(end.chunks) * end.itemsize for end in ends if end.chunks)
        tables = table_bytes(untiled, self.resources) + max(0, _CHUNK_COPIES * chunk_bytes - _CHUNK_ALLOWANCE)
        least = untiled.least_bytes(self.real_bytes, source.itemsize)
        groups: Widths = {}
        chosen = widths or self._shape_tiles(untiled, ends or [source], least, buffers, self.room - tables, groups)
        if chosen is None:
            return None
        order = [dim for dim in source.access.dims if dim in chosen]
        cuts = [Cut(d, untiled.free[d], chosen[d], groups.get(d, chosen[d])) for d in order]
        tiles = math.prod(cut.groups * cut.per_group for cut in cuts)
        side_bytes = _side_bytes(untiled, chosen, self.resident)
        reads = bool(source.access.array)
        work = Pass(
            source.access,
            untiled.states[0],
            tuple(untiled.operations),
            target.access if target else None,
            tuple(cuts),
            self.real_bytes,
            bytes_read=(moved_bytes(source, chosen) if reads else 0) + side_bytes * tiles,
            bytes_written=moved_bytes(target, chosen) if target else 0,
            buffers=(_round_to_blocks(least * math.prod(chosen.values())),) * min(buffers, tiles + 1),
            side_bytes=side_bytes,
            table_bytes=tables,
            run_bytes=(run_bytes(source, chosen) if reads else 0, run_bytes(target, chosen) if target else 0),
            sequential=any(end.sequential for end in ends),
        )
        if work.buffer_bytes + tables > self.room:
            return None
        disk = self.resources.disk
        cost = sum(self._io_cost(end, chosen, bool(groups), untiled, end is target) for end in ends)
        cost += _ACCUMULATOR_SWEEPS * disk.sweep_cost * tiles * sum(each.nbytes for each in work.accumulators)
        cost += side_bytes * tiles + compute_cost(untiled, self.real_bytes, disk)
        slowdown = disk.buffer_costs[buffers] if tiles > 1 else 1
        return CostedPass(cost * slowdown, work) if cost < math.inf else None

    def _shape_tiles(
        self, untiled: UntiledPass, ends: list[End], least: int, buffers: int, room: int, groups: Widths
    ) -> Widths | None:
        free = untiled.free
        side_share = 2 * len(untiled.sides) if _side_bytes(untiled, free, self.resident) else 0
        points = (room // (buffers + side_share) - BLOCK) // least
        if points < 1:
            return None
        granules = dict.fromkeys(free, 1)
        for end in ends:
            for dim, granule in _granules(end, free).items():
                granules[dim] = min(free[dim], math.lcm(granules[dim], granule))
        limits = dict(free)
        if math.prod(granules.values()) > points:
            groups |= granules
            limits, granules = granules, dict.fromkeys(free, 1)
        widths = dict(granules)
        deciding = [end for end in ends if end.sequential] or ends
        ample_run = self.resources.disk.ample_run
        ample = min(points, max(1, _RUNS_IN_AMPLE_TILE * ample_run // least))
        _grow(widths, limits, granules, deciding, points, ample, ample_run)
        return {dim: _balanced_width(limits[dim], width, granules[dim]) for dim, width in widths.items()}

    def _request_cost(self, run: int, writes: bool) -> int:
        disk = self.resources.disk
        if disk.seeks:
            return disk.request_cost
        cheap = self.room // max(disk.buffer_costs) // _CHEAP_REQUESTS_PER_TILE
        if cheap < disk.request_cost:
            return cheap
        return disk.request_cost * (_SHORT_WRITE_COST if writes and run < disk.request_cost else 1)

    def _io_cost(self, end: End, widths: Widths, grouped: bool, untiled: UntiledPass, writes: bool) -> float:
        moved, run = moved_bytes(end, widths), run_bytes(end, widths)
        request = self._request_cost(run, writes)
        if end.in_memory:
            return moved * (IN_MEMORY_COST + _IN_MEMORY_RUN_COST / run)
        if not end.chunks:
            return moved * (1 + request / run)
        visits = math.prod(map(_visits_per_chunk, end.access.axes, end.chunks, [widths] * len(end.chunks)))
        if visits > 1 and end.whole_chunks:
            return math.inf
        if grouped and _stays_in_chunk(end, untiled.free):
            visits = 1  # the chunk stays in the library's cache
        run = max(run, math.prod(end.chunks) * end.itemsize)
        cutting = _CUT_CHUNK_COST if visits > 1 else 0
        return moved * (1 + request / run + cutting + (visits - 1) * _DECOMPRESSION_COST)
