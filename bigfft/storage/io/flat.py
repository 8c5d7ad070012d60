"""An array that is contiguous in a file, as in raw files, .npy, contiguous HDF5 and our scratch."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike

from bigfft.forks import held_across_fork
from bigfft.kernels.tables import FILE, MEMORY, OFFSET
from bigfft.notices import warn
from bigfft.sizes import format_size
from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.edges import Edges
from bigfft.storage.io.runs import flat_runs
from bigfft.storage.io.transfers import OpenFiles
from bigfft.storage.store import Selection, Store, StoreInfo

DIRECT_FILE_BYTES = 32 << 20
"""Arrays smaller than this go through the page cache."""

_SAMPLE_BYTES = 64 << 10
_SWAPPED_AT_ONCE = 1 << 16
_OPENING = held_across_fork(threading.Lock())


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
        self._files: OpenFiles | None = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_files": None}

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
        if self._files:
            self._files.flush()
        for path in self.paths:
            system.sync_path(path)

    def abandon(self) -> None:
        files, self._files = self._files, None
        if files:
            files.abandon()

    def close(self) -> None:
        files, self._files = self._files, None
        if files:
            files.close()

    def _open(self) -> OpenFiles:
        with _OPENING:
            if self._files is None:
                self._files = OpenFiles(self.paths, self.writable, self.nbytes >= DIRECT_FILE_BYTES, self.edges)
            return self._files

    def _runs(self, selection: Selection, shape: Sequence[int], tile: np.ndarray) -> Iterator[np.ndarray]:
        return flat_runs(selection, shape, tile, self.offset)

    def _in_files(self, runs: np.ndarray, address: int) -> np.ndarray:
        """Return the runs as `OpenFiles` takes them, for a tile at this address."""
        table = np.empty((len(runs), 4), np.int64)
        table[:, FILE], table[:, OFFSET:] = 0, runs
        table[:, MEMORY] += address
        return table

    def _transfer(self, selection: Selection, tile: np.ndarray, channel: Channel, writes: bool) -> None:
        tile = tile.transpose(self.info.order)
        assert tile.flags.c_contiguous and tile.itemsize == self.dtype.itemsize
        shape, files, runs = [self.shape[axis] for axis in self.info.order], self._open(), None
        for runs in self._runs([selection[axis] for axis in self.info.order], shape, tile):
            assert (runs[:, 1] + runs[:, 2]).max() <= tile.nbytes  # from here on, there are only bare addresses
            (files.write if writes else files.read)(self._in_files(runs, tile.ctypes.data), channel)
        if writes and runs is not None:
            self.last_written = int(runs[-1, 0]), min(int(runs[-1, 2]), _SAMPLE_BYTES)
