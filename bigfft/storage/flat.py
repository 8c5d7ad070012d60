"""An array that lies in one stretch of a file: raw, .npy, contiguous HDF5, and our scratch."""

from __future__ import annotations

import errno
import math
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.sizes import format_size
from bigfft.storage import system
from bigfft.storage.channel import BLOCK, Channel
from bigfft.storage.store import Selection, Store

DIRECT_FILE_BYTES = 32 << 20
"""Smaller arrays go through the page cache."""
DIRECT_RUN_BYTES = 16 << 10
"""So do shorter runs, which the cache can merge."""

_REQUEST_BYTES = 4 << 20  # long runs are cut, so that several requests are in flight
_RUNS_AT_ONCE = 4096  # bounds the lists of offsets
_OPENING = threading.Lock()

Run = tuple[int, int, int]
"""Offset in the file, offset in the tile, and length, in bytes."""


def flat_runs(
    selection: Sequence[np.ndarray], shape: Sequence[int], tile: np.ndarray, offset: int
) -> Iterator[np.ndarray]:
    """The selection as batches of runs. Axes are in storage order, and the tile is contiguous."""
    last, unit = len(shape) - 1, tile.itemsize
    while last > 0 and tile.shape[last] == shape[last]:
        if selection[last].tolist() != [[0, 0, shape[last]]]:
            break
        unit *= shape[last]
        last -= 1
    inner = selection[last][:, [1, 0, 2]] * unit
    outer = selection[:last]
    ends = [np.cumsum(segments[:, 2]) for segments in outer]
    counts = [int(segments[:, 2].sum()) for segments in outer] + [len(inner)]
    total = math.prod(counts)
    for first in range(0, total, _RUNS_AT_ONCE):
        *positions, which = np.unravel_index(np.arange(first, min(total, first + _RUNS_AT_ONCE)), counts)
        runs = inner[which]
        runs[:, 0] += offset
        for axis, position in enumerate(positions):
            row = np.searchsorted(ends[axis], position, side="right")
            in_tile, in_file, length = outer[axis][row].T
            within = position - (ends[axis][row] - length)
            runs[:, 0] += (in_file + within) * (math.prod(shape[axis + 1 :]) * tile.itemsize)
            runs[:, 1] += (in_tile + within) * (math.prod(tile.shape[axis + 1 :]) * tile.itemsize)
        yield runs


def _pieces(run: Run, piece_bytes: int) -> Iterator[Run]:
    """Cut a run at block boundaries of the file."""
    start, place, length = run
    end = start + length
    while start < end:
        stop = min(end, start // BLOCK * BLOCK + piece_bytes)
        yield start, place, stop - start
        start, place = stop, place + stop - start


class FlatFile(Store):
    """Long runs use direct I/O: it costs almost no CPU, and leaves the page cache alone.

    What is not aligned passes through a staging buffer. The partial blocks at the ends of a
    written run go through the page cache, since neighbouring tiles share them.
    """

    layout = "contiguous"
    is_shareable = True
    path: Path

    def __init__(
        self,
        label: str,
        path: Path,
        offset: int,
        shape: Sequence[int],
        dtype: Any,
        order: str = "C",
        writable: bool = False,
    ) -> None:
        super().__init__(label, shape, dtype)
        self.path, self.offset, self.writable = path.absolute(), int(offset), writable
        if order == "F":
            self.order, self.layout = self.order[::-1], "contiguous, Fortran order"
        self._descriptors: tuple[int, int | None] | None = None
        self._direct_works = True

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_descriptors": None}

    def check_size(self) -> FlatFile:
        """Refuse a file that holds less than its header claims."""
        needed, held = self.offset + self.nbytes, self.path.stat().st_size
        if needed > held or min(self.shape, default=0) < 0:
            raise ValueError(
                f"{self.label} is truncated or damaged: its header describes {format_size(needed)} "
                f"({needed} bytes), but the file has {held} bytes; copy or write it again"
            )
        return self

    def reserve(self) -> FlatFile:
        system.reserve(self.path, self.offset, self.nbytes)
        return self

    def identity(self) -> Any:
        return [super().identity(), self.offset]

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        if not self.nbytes:
            return np.empty(self.shape, self.dtype)[key]
        stored_shape = tuple(self.shape[axis] for axis in self.order)
        mapped = np.memmap(self.path, self.dtype, "r", self.offset, stored_shape)
        return np.array(mapped.transpose(np.argsort(self.order).tolist())[key])

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._transfer(selection, tile, channel, False)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._transfer(selection, tile, channel, True)

    def sync(self) -> None:
        system.sync_path(self.path)

    def close(self) -> None:
        descriptors, self._descriptors = self._descriptors or (), None
        for descriptor in descriptors:
            if descriptor is not None:
                os.close(descriptor)

    def _open(self) -> tuple[int, int | None]:
        with _OPENING:
            if self._descriptors is None:
                buffered, direct = system.open_file(self.path, self.writable), None
                if self.nbytes >= DIRECT_FILE_BYTES:
                    direct = system.open_direct(self.path, self.writable)
                if direct is not None and self.writable:
                    # Read-ahead would cache blocks that direct writes are about to replace.
                    os.posix_fadvise(buffered, 0, 0, os.POSIX_FADV_RANDOM)
                self._descriptors = buffered, direct
            return self._descriptors

    def _transfer(self, selection: Selection, tile: np.ndarray, channel: Channel, writes: bool) -> None:
        tile = tile.transpose(self.order)
        assert tile.flags.c_contiguous and tile.itemsize == self.dtype.itemsize
        memory = tile.reshape(-1).view(np.uint8)
        shape = [self.shape[axis] for axis in self.order]
        try:
            buffered, direct = self._open()
            for runs in flat_runs([selection[axis] for axis in self.order], shape, tile, self.offset):
                rest = runs.tolist()
                if direct is not None and self._direct_works and runs[:, 2].mean() >= DIRECT_RUN_BYTES:
                    try:
                        rest = _move_direct(direct, rest, memory, channel, writes)
                    except OSError as error:
                        if error.errno != errno.EINVAL:
                            raise
                        self._direct_works = False  # it opened, but has other rules of alignment
                _move_buffered(buffered, rest, memory.data, channel, writes)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(self.path)) from error


def _move_buffered(descriptor: int, runs: list[Run], memory: memoryview, channel: Channel, writes: bool) -> None:
    move = system.write_at if writes else system.read_at
    for run in runs:
        for start, place, length in _pieces(run, 8 * _REQUEST_BYTES):
            channel.check()
            first = start // BLOCK * BLOCK
            blocks = -(-(start + length - first) // BLOCK) * BLOCK
            contested = writes and channel.shared and blocks != length
            with system.range_locked(descriptor, first, blocks) if contested else nullcontext():
                move(descriptor, memory[place : place + length], start)


def _move_direct(descriptor: int, runs: list[Run], array: np.ndarray, channel: Channel, writes: bool) -> list[Run]:
    """Returns the ends that are left for buffered I/O."""
    memory, address = array.data, array.ctypes.data
    requests: list[Run] = []
    ends: list[Run] = []
    for start, place, length in runs:
        head = min(length, -start % BLOCK)
        body = (length - head) // BLOCK * BLOCK
        aligned = (address + place + head) % BLOCK == 0
        piece_bytes = _REQUEST_BYTES if aligned else channel.piece_bytes
        if not (writes or aligned):
            requests += _pieces((start, place, length), piece_bytes)
            continue
        requests += _pieces((start + head, place + head, body), piece_bytes)
        tail = (start + head + body, place + head + body, length - head - body)
        (ends if writes else requests).extend(end for end in ((start, place, head), tail) if end[2])

    def move(start: int, place: int, length: int) -> None:
        part = memory[place : place + length]
        if (start | length | address + place) % BLOCK == 0:
            (system.write_at if writes else system.read_at)(descriptor, part, start)
            return
        staging, skip = channel.staging(), start % BLOCK
        staged = np.frombuffer(staging, np.uint8, length, skip)  # NumPy copies without the GIL
        if writes:
            staged[:] = array[place : place + length]
            system.write_at(descriptor, staging[:length], start)
        else:
            blocks = -(-(skip + length) // BLOCK) * BLOCK
            system.read_at(descriptor, staging[:blocks], start - skip, skip + length)
            array[place : place + length] = staged

    channel.each(move, requests)
    return ends
