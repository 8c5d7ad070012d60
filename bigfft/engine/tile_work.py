"""The three things that happen to a tile: read, compute, write."""

from __future__ import annotations

import math
import zlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigfft.engine import decoding, lookups, rounding, sweeps
from bigfft.engine.computing import make_moves
from bigfft.engine.context import Context
from bigfft.engine.decoding import layout_of
from bigfft.engine.loading import DECODING, Loader, as_logical, in_digits
from bigfft.engine.rounding import Rounding
from bigfft.kernels.workspace import aligned_bytes
from bigfft.plans.digits import Dim, TileExtent, TileSegments
from bigfft.plans.moves import RESULT_BUFFER, direct_moves, tile_moves
from bigfft.plans.passes import Access, Pass
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import LookupTile, Side
from bigfft.plans.tiles import Tile, carve, value_dtype
from bigfft.ranges import AMPLE_HEADROOM, Reading
from bigfft.remaps import remapped
from bigfft.sizes import BLOCK
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.claims import Claim
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store

if TYPE_CHECKING:  # numba is imported only when there is work for it
    from bigfft.kernels.batches import Batch


class Companions(NamedTuple):
    """What a tile's functions read besides the tile itself."""

    sides: dict[str, Tile]
    lookups: dict[Access, LookupTile]


@dataclass
class TileReport:
    """Everything that the work on a tile produces, apart from the values that it writes."""

    number: int
    accumulators: dict[str, np.ndarray] = field(default_factory=dict)
    checksum: int = 0
    readings: dict[str, Reading] = field(default_factory=dict)
    edges: Path | None = None
    """The file that lists the partial blocks that a worker has left unwritten, for this tile and the next few."""


@dataclass(frozen=True)
class Assignment:
    """A pass with its stores. It can be sent to another process if the stores can."""

    work: Pass
    stores: Mapping[str, Store]
    side_orders: Mapping[str, tuple[Dim, ...]]
    resources: Resources
    inputs: frozenset[str] = frozenset()
    """The stores that are the user's. Only those are checked for missing values, and count in a checksum."""
    checksums: bool = False
    only_reads: bool = False
    """Whether to read the inputs only for their checksum."""
    counts_nonfinite: bool = False
    """Whether to count the values of the result that are NaN or infinite."""
    claim: Claim | None = None
    """The job's claim on the output. Nothing may be written once the claim is lost."""
    edges_folder: Path | None = None
    """The folder for the lists of partial blocks, if other processes work on the same pass."""
    overwrites: bool = False
    """Whether a tile is written where it was read."""
    rounding: Rounding | None = None
    """The rule for values that do not fit the result, if the caller has chosen its type."""


def _placements(access: Access, box: TileExtent, writing: bool) -> list[TileSegments]:
    return [axis.place(box, writing) for axis in access.axes]


class TileWork:
    """The reading, computing and writing of the tiles of one pass, in buffers that the caller supplies."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._work, self._stores = assignment, assignment.work, assignment.stores
        is_input = self._work.source.array in assignment.inputs
        self._reads_source = is_input or not assignment.only_reads
        self._loader = Loader(
            self._work.source,
            self._stores,
            value_dtype(self._work.real_bytes, self._work.state.is_complex),
            assignment.resources,
            is_input,
            assignment.checksums and is_input,
        )
        self._moves = tile_moves(self._work)
        self._rounded_dtype = _rounded_dtype(assignment)
        self._ample: set[str] = set()
        self._batches: dict[Hashable, Batch] = {}
        self._memo = np.empty(self._work.memo_bytes, np.uint8)
        self._unwritten: tuple[Tile, np.ndarray] | None = None
        """If the pass writes in pieces: the latest result, and the buffer for a piece."""

    def read(self, box: TileExtent, buffer: np.ndarray, channel: Channel) -> None:
        if self._reads_source:
            self._loader.read(_placements(self._work.source, box, False), buffer, channel)

    def read_sides(self, box: TileExtent, buffer: np.ndarray | None, channel: Channel) -> Companions:
        tiles, looked_up, only_reads = {}, {}, self._assignment.only_reads
        for side in () if only_reads else self._work.sides:
            store, order = self._stores[side.array], self._assignment.side_orders[side.array]
            ranges = _side_ranges(side, order, box)
            if isinstance(store, InMemory):
                array = store.array[tuple(slice(start, start + width) for start, width in ranges)]
            else:
                assert buffer is not None
                array = carve(buffer, [width for _, width in ranges], store.dtype)
                store.read([np.array([[0, *each]]) for each in ranges], array, channel)
                buffer = buffer[-(-array.nbytes // BLOCK) * BLOCK :]
            tiles[side.array] = Tile(array, order)
        for access, lookup in self._work.lookups.items():
            if only_reads and lookup.array not in self._assignment.inputs:
                continue
            if lookup.is_held:
                looked_up[access] = lookups.held(self._stores[lookup.array])
            else:
                assert buffer is not None
                looked_up[access] = tile = lookups.read(access, self._stores[lookup.array], box, buffer, channel)
                buffer = buffer[-(-(0 if tile.stored is None else tile.stored.nbytes) // BLOCK) * BLOCK :]
        return Companions(tiles, looked_up)

    def load(self, box: TileExtent, buffers: list[np.ndarray], companions: Companions, report: TileReport) -> Tile:
        """Decode what `read` put in buffers[0]. The buffers may be swapped, so that the result is in buffers[0]."""
        assignment, source, places = self._assignment, self._work.source, _placements(self._work.source, box, False)
        checksums = self._loader.load(places, buffers, report.readings) if self._reads_source else []
        checksums = checksums if source.array in assignment.inputs else []
        if assignment.checksums:
            own = (tile for access, tile in companions.lookups.items() if access.array in assignment.inputs)
            checksums += [lookups.checksum_of(tile, assignment.resources) for tile in own]
        if checksums:
            report.checksum = zlib.crc32(f"{report.number}: {' '.join(map(str, checksums))}".encode())
        return in_digits(carve(buffers[0], [place.length for place in places], self._loader.dtype), source, places, box)

    def compute(self, number: int, box: TileExtent, buffers: list[np.ndarray], companions: Companions) -> TileReport:
        """Compute on the tile in buffers[0]. It may be swapped with the spare buffers[1], to end up in buffers[0]."""
        report = _new_report(self._work, number)
        tile = self.load(box, buffers, companions, report)
        if self._assignment.only_reads:
            return report

        def other_buffer() -> np.ndarray:
            buffers.reverse()
            return buffers[0]

        resources, (sides, looked_up) = self._assignment.resources, companions
        context = Context(resources, self._work.real_bytes, box, sides, report.accumulators, report.readings)
        context.ample, context.batches, context.lookups = self._ample, self._batches, looked_up
        context.memo = self._memo
        result = make_moves(self._moves, tile, other_buffer, context)
        self._unwritten = (result, buffers[1]) if self._work.writes_in_pieces else None
        self._ample.update(name for name, reading in report.readings.items() if reading.headroom == AMPLE_HEADROOM)
        if self._work.target is None or (self._rounded_dtype is None and not self._assignment.counts_nonfinite):
            return report
        places = _placements(self._work.target, box, True)
        values = carve(buffers[0], [place.length for place in places], result.array.dtype)
        if self._assignment.counts_nonfinite:
            report.readings[rounding.NONFINITE] = rounding.count_nonfinite(values, resources, places)
        if self._rounded_dtype is not None:
            buffers.reverse()
            rounded, rule = carve(buffers[0], values.shape, self._rounded_dtype), self._assignment.rounding
            report.readings[rounding.RESULT] = rounding.round_into(values, rounded, resources, rule, places)
        return report

    def write(self, box: TileExtent, buffer: np.ndarray, channel: Channel) -> None:
        if self._unwritten is None:
            self._write(box, buffer, channel)
            return
        assert self._work.target is not None
        (result, buffer), dims = self._unwritten, self._work.target.dims
        values = result.arranged(dims)
        outer = next(n for n in range(len(dims) + 1) if math.prod(values.shape[n:]) * values.itemsize <= len(buffer))
        for index in np.ndindex(values.shape[:outer]):
            piece = values[(*index, ...)]
            sweeps.copy(piece, carve(buffer, piece.shape, piece.dtype), self._assignment.resources)
            starts = (box.get(dim, (0,))[0] + place for dim, place in zip(dims, index, strict=False))
            self._write({**box, **{dim: (start, 1) for dim, start in zip(dims, starts, strict=False)}}, buffer, channel)

    def _write(self, box: TileExtent, buffer: np.ndarray, channel: Channel) -> None:
        if self._work.target is not None and not self._assignment.only_reads:
            store, places = self._stores[self._work.writes or ""], _placements(self._work.target, box, True)
            is_complex = (self._moves[-1].state if self._moves else self._work.state).is_complex
            dtype = self._rounded_dtype
            dtype = value_dtype(self._work.real_bytes, is_complex) if dtype is None else dtype
            array = carve(buffer, [place.length for place in places], dtype)
            store.write(*as_logical(store, array, [place.segments for place in places]), channel)


def _rounded_dtype(assignment: Assignment) -> np.dtype | None:
    """Return the type that the pass writes, or None if it need not round what it has computed."""
    work = assignment.work
    if work.writes is None or assignment.only_reads:
        return None
    stored = assignment.stores[work.writes].dtype.newbyteorder("=")
    return stored if rounding.is_narrower(stored, value_dtype(work.real_bytes, False)) else None


def _side_ranges(side: Side, order: tuple[Dim, ...], box: TileExtent) -> list[tuple[int, int]]:
    """Return the start and the width of the part that a tile needs, along each dimension of a side."""
    sizes = dict(side.sizes)
    return [box[dim] if dim in box and sizes[dim] > 1 else (0, sizes[dim]) for dim in order]


def _new_report(work: Pass, number: int) -> TileReport:
    return TileReport(number, {each.array: each.empty() for each in work.accumulators})


def run_direct(assignment: Assignment) -> TileReport:
    """Run a pass on whole arrays in memory as a single tile, with no copy for reading or writing."""
    work, stores = assignment.work, assignment.stores
    source, target = stores.get(work.source.array or ""), stores.get(work.writes or "")
    assert isinstance(source, InMemory | None) and isinstance(target, InMemory | None)
    rounds, report = _rounded_dtype(assignment) is not None, _new_report(work, 0)
    described = layout_of(source) if source else None
    if source is not None and described is not None and (remap := work.source.remap) is not None:
        described = described.remapped(remap, len(work.source.axes))
        given = remapped(source.array, remap, len(described.shape))
    elif source is not None:
        given = source.array
    moves, slots = direct_moves(work, described, assignment.overwrites, rounds)
    memory = dict(enumerate(map(aligned_bytes, work.buffers)))
    if target is not None and not rounds:
        memory[RESULT_BUFFER] = target.array.transpose(target.info.order).reshape(-1).view(np.uint8)
    buffers = (memory[slot] for slot in slots)
    dtype = value_dtype(work.real_bytes, work.state.is_complex)
    if source is None or described is None:
        values = carve(next(buffers), work.source.shape, dtype)
    elif described.needs_decoding(dtype):
        values = carve(next(buffers), work.source.shape, dtype)
        stored = given.transpose(described.order)
        report.readings[DECODING] = decoding.decode(source, stored, values, assignment.resources)
    else:
        values = given.transpose(described.order)
    sides = {}
    for side in work.sides:
        store = stores[side.array]
        assert isinstance(store, InMemory)
        sides[side.array] = Tile(store.array, assignment.side_orders[side.array])
    context = Context(assignment.resources, work.real_bytes, {}, sides, report.accumulators, report.readings)
    context.lookups = {access: lookups.held(stores[lookup.array]) for access, lookup in work.lookups.items()}
    context.memo = np.empty(work.memo_bytes, np.uint8)
    result = make_moves(moves, Tile(values, work.source.dims), lambda: next(buffers), context)
    if assignment.counts_nonfinite and work.target is not None:
        computed = result.arranged(work.target.dims)
        report.readings[rounding.NONFINITE] = rounding.count_nonfinite(computed, assignment.resources)
    if rounds:
        assert target is not None and work.target is not None
        computed, out = result.arranged(work.target.dims), target.array.transpose(target.info.order)
        report.readings[rounding.RESULT] = rounding.round_into(computed, out, assignment.resources, assignment.rounding)
    return report
