"""An array that is contiguous in a file, as in raw files, .npy, contiguous HDF5 and our scratch."""

from __future__ import annotations

import errno
import math
import os
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike

from bigfft.forks import held_across_fork
from bigfft.notices import warn
from bigfft.sizes import format_size
from bigfft.storage.io import system, transfers
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.edges import Edges
from bigfft.storage.store import Selection, Store, StoreInfo

DIRECT_FILE_BYTES = 32 << 20
"""Arrays smaller than this go through the page cache."""
DIRECT_RUN_BYTES = 16 << 10
"""Runs shorter than this go through the page cache too, which can merge them."""

_RUNS_AT_ONCE = 4096  # bounds the lists of offsets
_SAMPLE_BYTES = 64 << 10
_SWAPPED_AT_ONCE = 1 << 16
_OPENING = held_across_fork(threading.Lock())


def flat_runs(selection: Selection, shape: Sequence[int], tile: np.ndarray, offset: int) -> Iterator[np.ndarray]:
    """Yield the selection in batches of runs. Each run is a row of (offset in the file, in the tile, length) in bytes.

    The axes must be in storage order, and the tile contiguous.
    """
    last, unit = len(shape) - 1, tile.itemsize
    while last > 0 and tile.shape[last] == shape[last] and selection[last].tolist() == [[0, 0, shape[last]]]:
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


def _swap_bytes(values: np.ndarray) -> None:
    """Swap the byte order in place. This uses a cast, which releases the GIL, whereas `byteswap` holds it."""
    for start in range(0, len(values), _SWAPPED_AT_ONCE):
        part = values[start : start + _SWAPPED_AT_ONCE]
        part.view(part.dtype.newbyteorder())[:] = part.copy()


class FlatFile(Store):
    """A contiguous array in a file. Long runs use direct I/O, which costs almost no CPU and bypasses the page cache.

    Written data are only sure to be in the file after `sync` or `close`.
    """

    edges: Edges | None = None
    """The writer of partial blocks, if other machines write to the same file."""
    last_written: tuple[int, int] | None = None
    """The file offset and the length of a sample of the bytes that were written last."""

    def __init__(
        self,
        label: str,
        path: Path,
        offset: int,
        shape: Sequence[int],
        dtype: DTypeLike,
        order: str = "C",
        writable: bool = False,
    ) -> None:
        shape, dtype = tuple(shape), np.dtype(dtype)
        info = StoreInfo(label, shape, dtype, layout="contiguous", path=path.absolute(), is_shareable=True)
        if order == "F":
            info = replace(info, order=info.order[::-1], layout="contiguous, Fortran order")
        super().__init__(info)
        self.offset, self.writable = int(offset), writable
        self._descriptors: tuple[int, int | None] | None = None
        self._direct_works = True
        self._tails = transfers.PartialBlocks()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_descriptors": None, "_tails": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _tails=transfers.PartialBlocks())

    @property
    def path(self) -> Path:
        return cast(Path, self.info.path)

    def check_size(self) -> FlatFile:
        """Raise if the file is shorter than its header claims."""
        needed, held = self.offset + self.nbytes, self.path.stat().st_size
        if needed > held or min(self.shape, default=0) < 0:
            raise ValueError(
                f"{self.label} is truncated or damaged: its header describes {format_size(needed)} "
                f"({needed} bytes), but the file has {held} bytes; copy or write it again"
            )
        return self

    def warn_of_surplus(self) -> FlatFile:
        """Warn if the file goes on after its array, as it does if data were appended and the header not updated."""
        surplus = self.path.stat().st_size - self.offset - self.nbytes
        if self.shape and surplus >= max(1, self.nbytes // max(1, self.shape[self.info.order[0]])):
            warn(
                f"{self.label} has {surplus} bytes more than its header describes, which are left out; "
                f"if they belong to the array, read it as a raw file (--dtype, --shape, --offset {self.offset})"
            )
        return self

    def reserve(self) -> FlatFile:
        system.reserve(self.path, self.offset, self.nbytes)
        return self

    @property
    def place(self) -> object:
        return self.offset

    @property
    def _write_buffered(self) -> transfers.Transfer:
        return system.write_at if self.edges is None else self.edges.write_at

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        if not self.nbytes:
            return np.empty(self.shape, self.dtype)[key]
        stored_shape = tuple(self.shape[axis] for axis in self.info.order)
        mapped = np.memmap(str(self.path), self.dtype, "r", self.offset, stored_shape)
        return np.array(mapped.transpose(np.argsort(self.info.order).tolist())[key])

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._transfer(selection, tile, channel, False)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        if tile.dtype.isnative != self.dtype.isnative:
            _swap_bytes(tile.transpose(self.info.order).reshape(-1))
        self._transfer(selection, tile, channel, True)

    def sync(self) -> None:
        if self._descriptors:
            self._tails.flush(self._descriptors[0], self._write_buffered)
        system.sync_path(self.path)

    def abandon(self) -> None:
        self._tails.held.clear()
        self.close()

    def close(self) -> None:
        if self._descriptors:
            (buffered, direct), self._descriptors = self._descriptors, None
            try:
                self._tails.flush(buffered, self._write_buffered)
            finally:
                os.close(buffered)
                if direct is not None:
                    os.close(direct)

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

    def _runs(self, selection: Selection, shape: Sequence[int], tile: np.ndarray) -> Iterator[np.ndarray]:
        return flat_runs(selection, shape, tile, self.offset)

    def _transfer(self, selection: Selection, tile: np.ndarray, channel: Channel, writes: bool) -> None:
        tile = tile.transpose(self.info.order)
        assert tile.flags.c_contiguous and tile.itemsize == self.dtype.itemsize
        memory = tile.reshape(-1).view(np.uint8)
        shape = [self.shape[axis] for axis in self.info.order]
        runs = None
        try:
            buffered, direct = self._open()
            for runs in self._runs([selection[axis] for axis in self.info.order], shape, tile):
                rest = runs.tolist()
                if direct is not None and self._direct_works and runs[:, 2].mean() >= DIRECT_RUN_BYTES:
                    try:
                        if writes:
                            rest = transfers.write_direct(direct, rest, memory, channel, self._tails)
                        else:
                            transfers.read_direct(direct, rest, memory, channel)
                            continue
                    except OSError as error:
                        if error.errno != errno.EINVAL:
                            raise
                        self._direct_works = False  # this filesystem needs a different alignment
                move = self._write_buffered if writes else system.read_at
                transfers.move_buffered(buffered, rest, memory.data, channel, move)
            if writes and runs is not None:
                self.last_written = int(runs[-1, 0]), min(int(runs[-1, 2]), _SAMPLE_BYTES)
        except OSError as error:
            if error.errno is None:  # the channel raised it, and not the system
                raise
            raise OSError(error.errno, error.strerror or str(error), str(self.path)) from error
