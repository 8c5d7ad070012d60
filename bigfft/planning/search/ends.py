"""The two ends of a pass: the arrays that it reads and writes, the runs in which it moves them, and what that costs.

The unit of cost is the time to move one byte in a long run. The costs that depend on the disk are in plans/disks.py.

An intermediate array may be stored in *blocks*. A block is the overlap of a tile that writes the array with a tile that
reads it. The blocks of each writing tile lie one after another, so it is written in one run, and a reading tile takes
one run for each block. Rechunker chooses its intermediate chunks in the same way.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bigfft.forks import cached_property
from bigfft.plans.digits import Digits, Dim
from bigfft.plans.disks import Disk
from bigfft.plans.passes import Access, Pass
from bigfft.sizes import BLOCK, KIB, MIB

_LEAST_REQUEST_COST = KIB  # this is the cost of a system call that the page cache serves
_REQUESTS_IN_CACHED_ARRAY = 8192  # the smaller an array, the more of its requests the page cache can merge
_DECOMPRESSION_COST = 8
_CUT_CHUNK_COST = 4  # this exceeds the cost of an extra copy, so that plans decode each chunk only once
_IN_MEMORY_COST = 0.5  # the cost of moving one byte of an array that is in memory
_COPY_COST = 0.1  # the cost of passing one byte through a staging buffer
_SECTOR, _LARGE_ARRAY_BYTES = 512, 256 * MIB
_PIECE_COST = 256  # the cost of finding and copying one contiguous piece of memory, however short
_NOTICEABLE_OVERLAP = 1.1
_LEAST_PIECE_BYTES = 4096  # a tile is widened for the sake of its blocks only once their pieces are this long

Widths = dict[Dim, int]


class Requests(NamedTuple):
    """What a request costs. That does not depend on the budget, so more memory never makes a plan seem costlier."""

    disk: Disk
    discount: float = 1.0
    """The cost is divided by this, where short runs are accepted for the sake of fewer passes."""

    def cost(self, array_bytes: int, writes: bool) -> float:
        cost: float = self.disk.write_cost if writes else self.disk.read_cost
        if self.disk.seeks:
            return cost
        cached = min(1, array_bytes / (_REQUESTS_IN_CACHED_ARRAY * self.disk.read_cost))
        return max(cost * cached / self.discount, _LEAST_REQUEST_COST)


@dataclass(frozen=True)
class End:
    """What a pass reads or writes."""

    access: Access
    itemsize: int
    writes: bool
    chunks: tuple[int, ...] | None = None
    """The shape of a chunk, with its axes in the order of storage."""
    in_memory: bool = False
    sequential: bool = False
    whole_chunks: bool = False
    """Whether two tiles may never share a chunk."""
    written_extents: tuple[int, ...] = ()
    """For an array that is read in blocks, the extent along each axis of the tiles that wrote it."""

    @cached_property
    def _bytes(self) -> int:
        points = (max(0, min(axis.end, axis.offset + axis.extent) - max(0, axis.offset)) for axis in self.access.axes)
        return self.itemsize * math.prod(points)

    @cached_property
    def _overlapping(self) -> list[Digits]:
        return [axis for axis in self.access.axes if len(axis.digits) > 1 and axis.overlap]

    def moved_bytes(self, widths: Widths) -> int:
        """Return the number of bytes moved. Padding is not moved, and the overlap of tiles is moved twice."""
        total = self._bytes
        for axis in self._overlapping if total else ():
            outer, points = axis.digits[0], min(axis.end, axis.offset + axis.extent) - max(0, axis.offset)
            total = (
                total // points * (points + (-(-outer.size // widths.get(outer.dim, outer.size)) - 1) * axis.overlap)
            )
        return total

    def tile_bytes(self, widths: Widths) -> int:
        digits = (digit for axis in self.access.axes for digit in axis.digits)
        return self.itemsize * math.prod(min(size, widths.get(dim, size)) for dim, size, _ in digits)

    def repeats(self, free: Mapping[Dim, int], widths: Widths) -> int:
        """Return how many tiles read each value, because the array is broadcast along dimensions that are cut."""
        return math.prod(-(-free[dim] // width) for dim, width in widths.items() if dim not in self.access.dims)

    def rereads(self, widths: Widths) -> bool:
        """Return whether the tiles overlap so much that larger ones would read noticeably less."""
        return bool(self._overlapping) and self.moved_bytes(widths) > _NOTICEABLE_OVERLAP * self._bytes

    def run_bytes(self, widths: Widths) -> int:
        """Return the length in bytes of a typical request."""
        if not self.access.is_blocked:
            return self._rows(widths)[0]
        extents = extents_of(self.access, widths)
        if self.writes:
            return self.itemsize * math.prod(extents)
        run = self.itemsize
        for own, block in zip(
            extents[::-1], _block_shape(self.access.shape, self.written_extents, extents)[::-1], strict=True
        ):
            run *= min(own, block)
            if own < block:
                break
        return run

    def urge_to_grow(self, widths: Widths, share_of_array: float) -> float:
        """Return the length of a run, by which a tile decides where to grow. It holds this share of the array."""
        if not (self.access.is_blocked and self.writes):
            return self.run_bytes(widths)
        rows = self._rows(widths)[0]  # the reading tile is not known yet, so take it to be as large as this one
        return rows if rows < _LEAST_PIECE_BYTES else max(rows, self._bytes * share_of_array**2)

    def _rows(self, widths: Widths) -> tuple[int, Digits | None]:
        """Return the bytes that are contiguous in both the tile and a flat array, and the axis where they end."""
        run = self.itemsize
        for axis in reversed(self.access.axes):
            extent = 1
            for dim, size, stride in reversed(axis.digits):
                if size > 1 and (stride > extent or (axis.period and stride > 1)):
                    return run * extent, None
                extent += (widths.get(dim, size) - 1) * stride
            if extent != axis.size or axis.offset or axis.rotation:
                return run * min(extent, axis.size), axis
            run *= extent
        return run, None

    def granules(self, free: Mapping[Dim, int]) -> Widths:
        """Return, for each free dimension, the smallest width whose multiples cover whole chunks."""
        granules = {}
        for axis, chunk in zip(self.access.axes, self.chunks or (), strict=False):
            for dim, size, stride in axis.digits:
                if dim in free:
                    granules[dim] = min(size, chunk // math.gcd(chunk, stride))
        return granules

    @property
    def least_cost(self) -> float:
        """The cost if the runs are long."""
        return self._bytes * (_IN_MEMORY_COST if self.in_memory else 1 + _COPY_COST * self.access.is_blocked)

    def least_cost_within(self, free: Mapping[Dim, int], points: int, requests: Requests) -> float:
        """Return about the least cost with tiles of `points` in the free dimensions, if they suit this end alone."""
        if self.chunks or (self.access.is_blocked and self.writes):
            return self.least_cost
        if self.access.is_blocked:
            typical_block = self._bytes * min(1, points / math.prod(free.values())) ** 2
            return self.least_cost + self._bytes * requests.cost(self._bytes, self.writes) / max(1, 4 * typical_block)
        widths = {}
        for dim in reversed(self.access.dims):
            if dim in free:
                widths[dim] = min(free[dim], points)
                points //= widths[dim]
        return self.cost(widths, requests)

    def cost(self, widths: Widths, requests: Requests, free_in_chunks: Collection[Dim] | None = None) -> float:
        """Return the cost with tiles of these widths. If tiles are grouped by chunk, give the free dimensions."""
        moved, run = self.moved_bytes(widths), self.run_bytes(widths)
        if self.in_memory:
            return moved * (_IN_MEMORY_COST + _PIECE_COST / run)
        request = requests.cost(self._bytes, self.writes)
        if self.access.is_blocked:
            return moved * (1 + request / run + self._copy_cost + (0 if self.writes else self._cost_of_pieces(widths)))
        if not self.chunks:
            return moved * min(1 + request / run, self._cost_across_gaps(widths, request))
        visits = math.prod(map(_visits_per_chunk, self.access.axes, self.chunks, [widths] * len(self.chunks)))
        if visits > 1 and self.whole_chunks:
            return math.inf
        if free_in_chunks is not None and self._stays_in_chunk(free_in_chunks):
            visits = 1  # the chunk stays in a cache
        run = max(run, math.prod(self.chunks) * self.itemsize)
        cutting = _CUT_CHUNK_COST if visits > 1 else 0
        return moved * (1 + request / run + cutting + (visits - 1) * _DECOMPRESSION_COST)

    @property
    def _copy_cost(self) -> float:
        """The cost of gathering blocks. It counts twice if a flat array could go straight to the disk, with no copy."""
        is_aligned = self.access.shape[-1] * self.itemsize % _SECTOR == 0
        return 2 * _COPY_COST if is_aligned and self._bytes >= _LARGE_ARRAY_BYTES else _COPY_COST

    def _cost_of_pieces(self, widths: Widths) -> float:
        """Return the cost per byte of gathering the rows of each block, and of scattering them again."""
        piece, shape = self.itemsize, self.access.shape
        for n, own, written in zip(
            shape[::-1], extents_of(self.access, widths)[::-1], self.written_extents[::-1], strict=True
        ):
            piece *= min(own, written)
            if min(own, written) < n:
                break
        return 2 * _PIECE_COST / piece

    def _cost_across_gaps(self, widths: Widths, request: float) -> float:
        """Return the cost per byte of getting part of each short row, by reading whole rows."""
        run, axis = self._rows(widths)
        if self.writes or axis is None or not axis.is_exact:
            return math.inf
        share = math.prod(widths.get(dim, size) for dim, size, _ in axis.digits) / axis.size
        if run / share > BLOCK:
            return math.inf
        whole_rows = {dim: width for dim, width in widths.items() if dim not in axis.dims}
        return (1 + request / self._rows(whole_rows)[0]) / share + _PIECE_COST / run

    def _stays_in_chunk(self, free: Collection[Dim]) -> bool:
        """Return whether tiles that are smaller than a chunk can each lie inside one chunk."""
        pairs = zip(self.access.axes, self.chunks or (), strict=False)
        return all(a.is_exact and len(a.dims) == 1 and (a.whole in free or a.size <= chunk) for a, chunk in pairs)

    def suits_blocks(self, widths: Widths) -> bool:
        """Return whether the tiles start and end at regular places along each axis, where blocks can do so too."""
        for axis in self.access.axes:
            cut = [digit for digit in axis.digits if widths.get(digit.dim, digit.size) < digit.size]
            if cut and (not axis.is_exact or (cut[-1] != axis.digits[0] and cut[-1].size % widths[cut[-1].dim])):
                return False
        return True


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


def extents_of(access: Access, widths: Widths) -> tuple[int, ...]:
    """Return the length of a tile's contiguous stretches along each axis."""
    extents = []
    for axis in access.axes:
        extent = axis.size
        for dim, size, stride in axis.digits:
            if widths.get(dim, size) < size:
                extent = min(axis.size, widths[dim] * stride)
        extents.append(extent)
    return tuple(extents)


def _block_shape(shape: tuple[int, ...], written: tuple[int, ...], read: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape of a block. Where both tiles cut an axis, it follows the writing one."""
    return tuple(own if own < n else other for n, own, other in zip(shape, written, read, strict=True))


def _widths_of(work: Pass) -> Widths:
    return {cut.dim: cut.width for cut in work.cuts}


def blocks_between(writer: Pass, reader: Pass) -> tuple[tuple[int, int], ...]:
    """Return the `blocks` of the intermediate array between two passes. The axes that the writer cuts come first."""
    assert writer.target is not None
    shape, written = reader.source.shape, extents_of(writer.target, _widths_of(writer))
    blocks = _block_shape(shape, written, extents_of(reader.source, _widths_of(reader)))
    return tuple(sorted(enumerate(blocks), key=lambda pair: written[pair[0]] == shape[pair[0]]))
