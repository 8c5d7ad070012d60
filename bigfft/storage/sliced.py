"""A store for any object that has a shape, a dtype and slicing."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bigfft.storage.coordinates.values import Box as Box
from bigfft.storage.io.channel import Channel
from bigfft.storage.store import Selection, Store, StoreInfo

_CHUNKS_AT_ONCE = 512  # libraries keep a few KiB of records for each chunk of a request


def without_mask(values: Any, label: str) -> np.ndarray:
    """Return the values as a plain array, with NaN in place of masked ones."""
    if not np.ma.is_masked(values):
        return np.asarray(values)
    if values.dtype.kind not in "fc":
        raise ValueError(f"{label} has masked values; fill them, or give the file's path")
    return np.asarray(values.filled(np.nan))


def unreadable(label: str, box: Box) -> OSError:
    """Return the error to raise when a library cannot decode a chunk in this box."""
    where = ", ".join(str(part.start or 0) for part in box)
    return OSError(f"{label} is damaged or unreadable near index ({where}); check the disk, or copy or write it again")


class Sliced(Store):
    """A store that slices its array in small boxes of whole chunks, so that the library's copies stay small."""

    _decoding_errors: tuple[type[Exception], ...] = ()
    """What the array's library raises for a damaged chunk."""

    def __init__(self, info: StoreInfo, array: Any = None) -> None:
        """A subclass that opens its file only when it is read gives no `array`, and overrides `array` or `_fetch`."""
        super().__init__(info)
        self._array = array

    @property
    def array(self) -> Any:
        return self._array

    def index(self, key: Box) -> np.ndarray:
        return np.array(without_mask(self._fetch(key), self.label))

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for in_tile, in_store in self._boxes(selection, channel):
            self._read_box(in_store, tile, in_tile)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for in_tile, in_store in self._boxes(selection, channel):
            self._write_box(in_store, tile[in_tile])

    def _fetch(self, box: Box) -> Any:
        try:
            return self.array[box]
        except self._decoding_errors as error:
            raise unreadable(self.label, box) from error

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        values = without_mask(self._fetch(box), self.label)
        if not np.can_cast(values.dtype, tile.dtype, "same_kind"):
            raise TypeError(f"{self.label} has type {tile.dtype}, but gave {values.dtype}; load it, or give its path")
        tile[in_tile] = values.reshape(tile[in_tile].shape)

    def _write_box(self, box: Box, values: np.ndarray) -> None:
        self.array[box] = values

    def _box_limit(self, channel: Channel) -> int:
        """Return the largest number of values to ask for at once."""
        return channel.buffer_bytes // self.dtype.itemsize

    def _boxes(self, selection: Selection, channel: Channel, one_chunk: bool = False) -> Iterator[tuple[Box, Box]]:
        for pair in boxes(self, selection, self._box_limit(channel), one_chunk):
            channel.check()
            yield pair


def boxes(store: Store, selection: Selection, limit: int, one_chunk: bool = False) -> Iterator[tuple[Box, Box]]:
    """Cut a selection into boxes of one chunk or up to `limit` values. Yield their slices in the tile and store."""
    chunks = store.info.chunks or (1,) * len(store.shape)
    room = max(1, limit // math.prod(chunks))
    room = min(room, 1 if one_chunk else _CHUNKS_AT_ONCE) if store.info.chunks else room
    by_axis: list[list[tuple[slice, slice]]] = [[] for _ in chunks]
    for axis in reversed(store.info.order):
        chunk, segments = chunks[axis], selection[axis].tolist()
        spanned = max((-(-(start % chunk + n) // chunk) for _, start, n in segments), default=1)
        count = min(room, spanned)
        room //= count
        for place, start, length in segments:
            first = start // chunk * chunk
            edges = [start, *range(first + count * chunk, start + length, count * chunk), start + length]
            by_axis[axis] += [
                (slice(place + a - start, place + b - start), slice(a, b)) for a, b in itertools.pairwise(edges)
            ]
    back = np.argsort(store.info.order)
    for pairs in itertools.product(*(by_axis[axis] for axis in store.info.order)):
        yield tuple(pairs[i][0] for i in back), tuple(pairs[i][1] for i in back)


def empty_tile(store: Store, shape: Sequence[int]) -> np.ndarray:
    """Return an uninitialised array with the store's dtype and axis order, for the store to read into."""
    order = store.info.order
    return np.empty([shape[axis] for axis in order], store.dtype).transpose(np.argsort(order).tolist())
