"""Reading the chunks of an HDF5 dataset by their places in the file, and undoing their filters without HDF5."""

from __future__ import annotations

import importlib.util
import math
import os
from functools import partial
from pathlib import Path
from typing import cast

import h5py
import numpy as np
from h5py._objects import phil

from bigfft.storage.chunked import Bytes, ChunkIndex, Codec, decoded, inflate, unshuffle, whole_blosc
from bigfft.storage.io import system

_MOST_CHUNKS = 1 << 20  # the table of chunks takes 24 bytes for each, beside the budget
_CHECKSUM_BYTES = 4
_IN_IMAGECODECS = {32000: "lzf_decode", 32001: "blosc_decode", 32004: "lz4h5_decode", 32015: "zstd_decode"}


def _by_imagecodecs(name: str, size: int, data: Bytes) -> Bytes:
    import imagecodecs

    values: bytes = getattr(imagecodecs, name)(whole_blosc(data) if name == "blosc_decode" else data, out=size)
    return values


def _without_checksum(data: Bytes) -> Bytes:
    import imagecodecs

    stored = np.frombuffer(data, np.uint8)
    values, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
    if imagecodecs.h5checksum_fletcher32(cast(bytes, values)) != int.from_bytes(checksum.tobytes(), "little"):
        raise ValueError("the checksum is wrong")
    return values


def _codec(code: int, settings: tuple[int, ...], size: int) -> Codec | None:
    """Return the function that undoes a filter, if we have one. `size` is the most bytes that it may give."""
    if code == h5py.h5z.FILTER_DEFLATE:
        return partial(inflate, size)
    if code == h5py.h5z.FILTER_SHUFFLE:
        return partial(unshuffle, settings[0]) if settings else None
    if importlib.util.find_spec("imagecodecs") is None:
        return None
    if code == h5py.h5z.FILTER_FLETCHER32:
        return _without_checksum
    return partial(_by_imagecodecs, _IN_IMAGECODECS[code], size) if code in _IN_IMAGECODECS else None


def has_numpy_layout(dataset: h5py.Dataset) -> bool:
    """Return whether the bytes of each value lie in the file just as NumPy would hold them."""
    return bool(dataset.dtype.kind != "O" and dataset.id.get_type() == h5py.h5t.py_create(dataset.dtype, logical=True))


class RawChunks:
    """The chunks of one dataset. Any number of threads may decode them at once."""

    def __init__(self, dataset: h5py.Dataset, path: Path, codecs: list[Codec]) -> None:
        self._codecs, self._shape, self._chunks, self._dtype = codecs, dataset.shape, dataset.chunks, dataset.dtype
        self._table = np.zeros((*_grid_of(dataset), 3), np.int64)
        """Each chunk's offset in the file, its size, and the mask of the filters that were skipped for it."""
        self._has_strays = False

        def note(chunk: h5py.h5d.StoreInfo) -> None:
            index = tuple(start // width for start, width in zip(chunk.chunk_offset, self._chunks, strict=True))
            if all(number < count for number, count in zip(index, self._table.shape, strict=False)):
                self._table[index] = chunk.byte_offset, chunk.size, chunk.filter_mask
            else:
                self._has_strays = True

        dataset.id.chunk_iter(note)
        self._descriptor = system.open_file(path, False)

    @staticmethod
    def of(dataset: h5py.Dataset, path: Path) -> RawChunks | None:
        """Return the chunks of a dataset in this file, or None if only HDF5 can read them."""
        if not hasattr(dataset.id, "chunk_iter") or math.prod(_grid_of(dataset)) > _MOST_CHUNKS:
            return None
        if dataset.maxshape.count(None) == 1 and dataset.maxshape[0] is not None:
            return None  # in the newest file format, HDF5 lists the chunks of such a dataset under wrong coordinates
        properties = dataset.id.get_create_plist()
        filters = [properties.get_filter(number) for number in range(properties.get_nfilters())]
        size, codecs = math.prod(dataset.chunks) * dataset.dtype.itemsize, []
        for code, _, settings, _ in filters:
            codecs.append(_codec(code, settings, size))
            size += _CHECKSUM_BYTES * (code == h5py.h5z.FILTER_FLETCHER32)
        if not all(codecs) or not has_numpy_layout(dataset):
            return None
        with phil:  # HDF5 is not thread-safe, and older versions of h5py read a raw chunk without taking their lock
            chunks = RawChunks(dataset, path, list(filter(None, codecs)))
            if chunks._agrees_with(dataset):
                return chunks
        chunks.close()
        return None

    def _agrees_with(self, dataset: h5py.Dataset) -> bool:
        """Return whether a few chunks are just what HDF5 itself reads for their coordinates."""
        written = np.argwhere(self._table[..., 1])
        probes = set(map(tuple, written[[0, len(written) // 2, -1]].tolist())) if len(written) else set()

        def agrees(index: ChunkIndex) -> bool:
            corner = tuple(np.multiply(index, self._chunks).tolist())
            try:
                return bool(self._stored(index).tobytes() == dataset.id.read_direct_chunk(corner)[1])
            except (OSError, RuntimeError):  # HDF5 will then name the fault as it reads the values
                return False

        if dataset.file.userblock_size and not all(map(agrees, probes)):
            self._table[..., 0] += dataset.file.userblock_size  # only some versions of HDF5 count it in the offsets
        return not self._has_strays and all(map(agrees, probes))

    def _stored(self, index: ChunkIndex) -> np.ndarray:
        offset, size, _ = self._table[index].tolist()
        data = np.empty(size, np.uint8)
        system.read_at(self._descriptor, data.data, offset)
        return data

    def decode(self, index: ChunkIndex) -> np.ndarray | None:
        """Return the values of a chunk, or None if it was never written or may be an unfiltered partial chunk."""
        _, size, skipped = self._table[index].tolist()
        is_partial = any((i + 1) * width > n for i, width, n in zip(index, self._chunks, self._shape, strict=True))
        # A program can ask HDF5 not to filter partial chunks, and the mask does not show that.
        if not size or (is_partial and self._codecs and size == math.prod(self._chunks) * self._dtype.itemsize):
            return None
        codecs = [codec for number, codec in enumerate(self._codecs) if not skipped >> number & 1]
        return decoded(self._stored(index), codecs[::-1], self._dtype, self._chunks)

    def close(self) -> None:
        os.close(self._descriptor)


def _grid_of(dataset: h5py.Dataset) -> list[int]:
    return [-(-n // width) for n, width in zip(dataset.shape, dataset.chunks, strict=True)]
