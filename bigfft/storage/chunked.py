"""Stores whose chunks we decode ourselves, in several threads at once.

Libraries decode one chunk at a time, or hold the GIL for much of it, and decoding takes longer than a transform. The
codecs themselves release the GIL, so a thread can read a chunk's bytes, decode them, and copy the values into the tile.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from bigfft.sizes import CHUNK_COPIES
from bigfft.storage.io.channel import Channel
from bigfft.storage.sliced import Box, Sliced, unreadable
from bigfft.storage.store import Selection

SMALLEST_CHUNK_BYTES = 16 << 10
"""For smaller chunks, the work in Python for each one would take longer than the library does."""
_MOST_KEPT_BYTES = 16 << 20
_BLOSC_LENGTH = slice(12, 16)  # where the header gives the length of the whole stream

ChunkIndex = tuple[int, ...]
"""The place of a chunk in the grid of chunks."""
Bytes = bytes | bytearray | np.ndarray
Codec = Callable[[Bytes], Bytes]


class CutShortError(ValueError):
    """A chunk is incomplete, in a way that its format's library might not notice."""


def whole_blosc(data: Bytes) -> Bytes:
    """Return a Blosc stream, if it is as long as its header says. Blosc itself would read beyond the end."""
    if len(data) < _BLOSC_LENGTH.stop or len(data) < int.from_bytes(bytes(data[_BLOSC_LENGTH]), "little"):
        raise CutShortError("its Blosc chunk is cut short")
    return data


def inflate(size: int, data: Bytes, is_gzip: bool = False) -> Bytes:
    """Decompress a zlib or gzip stream of at most `size` bytes with libdeflate, which is twice as fast as zlib."""
    import deflate

    inflated: bytearray = (deflate.gzip_decompress if is_gzip else deflate.zlib_decompress)(data, size)
    return inflated


def unshuffle(width: int, data: Bytes) -> Bytes:
    """Undo the filter that stores the first bytes of all values together, then the second bytes, and so on."""
    from bigfft.kernels.scans import interleave_bytes

    planes = np.frombuffer(data, np.uint8)
    planes.flags.writeable = False  # so that the kernel is compiled for one type only
    values, whole = np.empty_like(planes), len(planes) // width * width
    interleave_bytes(planes[:whole], width, values[:whole], values[: whole // 4 * 4].view("<u4"))
    values[whole:] = planes[whole:]
    return values


def decoded(
    data: Bytes, codecs: Sequence[Codec], dtype: np.dtype, shape: Sequence[int], order: Literal["C", "F"] = "C"
) -> np.ndarray:
    """Return the values of a chunk, after each codec in turn. Raise ValueError if they do not have this shape."""
    for codec in codecs:
        data = codec(data)
    return np.frombuffer(data, dtype).reshape(shape, order=order)


class Chunked(Sliced):
    """A store that reads by `_decode`, and leaves to its library whatever that cannot do."""

    _last_chunk: tuple[ChunkIndex, np.ndarray | None] | None = None
    """The chunk that was decoded last, if a tile lay inside it. The next tile then usually does too."""

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_last_chunk": None}

    def close(self) -> None:
        self._last_chunk = None

    @property
    def chunk_bytes(self) -> int:
        return math.prod(self.info.chunks or self.shape) * self.dtype.itemsize

    def _prepare_decoding(self) -> bool:
        """Get ready for threads to call `_decode`, and return whether they can."""
        raise NotImplementedError

    def _decode(self, index: ChunkIndex) -> np.ndarray | None:
        """Return the values of a chunk, which may reach beyond the array's end, or None to leave it to the library."""
        raise NotImplementedError

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        if not self.info.chunks or self.chunk_bytes < SMALLEST_CHUNK_BYTES or not self._prepare_decoding():
            super().read(selection, tile, channel)
            return
        _keep_freed_memory(min(CHUNK_COPIES * self.chunk_bytes, _MOST_KEPT_BYTES))
        by_axis = list(map(_by_chunk, selection, self.info.chunks))
        indices = list(itertools.product(*by_axis))

        def read_chunk(*index: int) -> None:
            try:
                values = self._kept_chunk(index) if len(indices) == 1 else self._decode(index)
            except CutShortError as error:
                corner = np.multiply(index, self.info.chunks or 0).tolist()
                raise unreadable(self.label, tuple(slice(start, None) for start in corner)) from error
            except Exception:  # each codec has its own kinds of error. The library tries again, and says what is wrong
                values = None
            for parts in itertools.product(*(own[number] for own, number in zip(by_axis, index, strict=True))):
                in_tile, in_chunk, in_store = zip(*parts, strict=True)
                if values is None:
                    self._read_box(in_store, tile, in_tile)
                else:
                    tile[in_tile] = values[in_chunk]

        channel.each(read_chunk, indices, channel.decoding_threads(self.chunk_bytes))

    def _kept_chunk(self, index: ChunkIndex) -> np.ndarray | None:
        """Return what `_decode` does, and keep it for the next call."""
        last = self._last_chunk
        if last is None or last[0] != index:
            last = self._last_chunk = None  # so that its memory is free for the next one
            last = self._last_chunk = index, self._decode(index)
        return last[1]


def _keep_freed_memory(size: int) -> None:
    """Make the allocator reuse the memory of one chunk for the next, instead of returning it to the system each time.

    The codecs allocate their own results, and faulting those pages in can take as long as decoding. Once glibc has
    freed a block of some size, it keeps up to twice as much. The block is never touched, so this costs nothing.
    """
    np.empty(size, np.uint8)


def _by_chunk(segments: np.ndarray, width: int) -> dict[int, list[Box]]:
    """For each chunk that the segments of an axis touch, list their slices in the tile, the chunk and the array."""
    parts: dict[int, list[Box]] = {}
    for place, start, length in segments.tolist():
        for number in range(start // width, (start + length - 1) // width + 1):
            low, high = max(start, number * width), min(start + length, (number + 1) * width)
            shifts = place - start, -number * width, 0
            parts.setdefault(number, []).append(tuple(slice(low + shift, high + shift) for shift in shifts))
    return parts
