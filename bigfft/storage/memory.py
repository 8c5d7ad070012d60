"""Stores for NumPy arrays, which are in memory or mapped from a file."""

import mmap
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.sliced import Box, Sliced
from bigfft.storage.store import Store, StoreInfo

_MAPPED_SPAN_BYTES = 32 << 20  # a copy covers this much of the file before the mapped pages are released


class InMemory(Sliced):
    def __init__(self, array: np.ndarray, label: str = "the array") -> None:
        order = () if array.flags.c_contiguous else sorted(range(array.ndim), key=lambda a: -abs(array.strides[a]))
        info = StoreInfo(label, array.shape, array.dtype, tuple(order), "in memory", is_external=False)
        super().__init__(info, array)
        self._indexed_boxes: list[Box] = []  # the latest one, in a list that the stores from `with_info` share

    def index(self, key: Box) -> np.ndarray:
        self._indexed_boxes[:] = [key]
        return super().index(key)

    @property
    def was_indexed(self) -> bool:
        """Whether any values have been looked at, other than by a pass. A description may then depend on them."""
        return bool(self._indexed_boxes)

    @property
    def is_dense(self) -> bool:
        """Whether the values are contiguous in memory, in some order of the axes."""
        return bool(self.array.transpose(self.info.order).flags.c_contiguous)

    def underlying(self) -> list[object]:
        base = self.array
        while base is not None and not isinstance(base, np.memmap):
            base = getattr(base, "base", None)
        # An array that was computed from a memmap is of the class memmap too, but maps no file.
        return super().underlying() if base is self.array or mapping_of(base) is None else [base]

    def _box_limit(self, channel: Channel) -> int:
        return 1 << 24  # the limit can be large, since no intermediate buffer is used


def mapping_of(array: object) -> mmap.mmap | None:
    while array is not None and not isinstance(array, mmap.mmap):
        array = getattr(array, "base", None)
    return array


def release_pages(array: np.ndarray) -> None:
    """Drop a shared mapping from resident memory. Its data stay in the page cache."""
    mapping = mapping_of(array)
    if mapping is not None and getattr(array, "mode", "c") != "c" and hasattr(mmap, "MADV_DONTNEED"):
        mapping.madvise(mmap.MADV_DONTNEED)


def file_offset(array: np.memmap) -> int | None:
    """Return where a view of a memmap starts in its file. Its `offset` attribute is only that of its parent."""
    mapping = mapping_of(array)
    if mapping is None or array.offset is None:
        return None
    start = np.frombuffer(mapping, np.uint8).ctypes.data
    return int(array.ctypes.data - start + array.offset - array.offset % mmap.ALLOCATIONGRANULARITY)


def _filename_is_current(array: np.memmap) -> bool:
    """Return whether `filename` still names the mapped file. Only Linux can tell, so elsewhere this is False."""
    try:
        inode = os.stat(array.filename or "").st_ino
        lines = Path("/proc/self/maps").read_bytes().splitlines()
    except OSError:
        return False
    for line in lines:
        span, _, _, _, mapped_inode, *_ = line.split()
        low, high = (int(edge, 16) for edge in span.split(b"-"))
        if low <= array.ctypes.data < high:
            return int(mapped_inode) == inode
    return False


class Mapped(InMemory):
    """A memmap that is accessed through its mapping. The pages are released after each copy."""

    def __init__(self, array: np.memmap) -> None:
        super().__init__(array, f"the memmap of {array.filename}")
        path = Path(array.filename or "") if array.mode != "c" and _filename_is_current(array) else None
        self.info = replace(self.info, layout="memory-mapped", is_external=True, path=path)

    @property
    def place(self) -> object:
        return file_offset(self.array), self.array.strides

    def sync(self) -> None:
        self.array.flush()

    def _box_limit(self, channel: Channel) -> int:
        spread = sum((n - 1) * abs(stride) for n, stride in zip(self.shape, self.array.strides, strict=True))
        return max(1, _MAPPED_SPAN_BYTES * self.array.size // (spread + self.dtype.itemsize) // 8)

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        for part, place in self._parts(self.array[box], tile[in_tile]):
            place[...] = part

    def _write_box(self, box: Box, values: np.ndarray) -> None:
        for part, place in self._parts(self.array[box], values):
            part[...] = place

    def _parts(self, mapped: np.ndarray, other: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield matching slices of both arrays, and release pages after each: a small box may span many pages."""
        axis = max(range(mapped.ndim), key=lambda a: (mapped.shape[a] - 1) * abs(mapped.strides[a]))
        width = max(1, _MAPPED_SPAN_BYTES // max(1, abs(mapped.strides[axis])))
        for start in range(0, mapped.shape[axis], width):
            key = (slice(None),) * axis + (slice(start, start + width),)
            yield mapped[key], other[key]
            release_pages(self.array)


def open_array(array: np.ndarray, writable: bool = False) -> Store:
    """Return a store for an array. A contiguous memmap is accessed as a file, which is faster than page faults."""
    if not isinstance(array, np.memmap) or mapping_of(array) is None:
        return InMemory(np.asarray(array))
    store, offset = Mapped(array), file_offset(array)
    if store.path is None or offset is None or not (array.flags.c_contiguous or array.flags.f_contiguous):
        return store
    order = "C" if array.flags.c_contiguous else "F"
    return FlatFile(store.label, store.path, offset, array.shape, array.dtype, order=order, writable=writable)


def reserve_mapped(store: Store) -> None:
    """Allocate a memmap's disk blocks, since writing to a sparse mapping on a full disk would kill the process."""
    if isinstance(store, FlatFile):
        store.reserve()
    elif isinstance(store, Mapped) and store.path:
        system.reserve(store.path, 0, store.path.stat().st_size)
