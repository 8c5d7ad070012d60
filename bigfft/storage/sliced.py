"""Anything with a shape, a dtype and slicing."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bigfft.storage.channel import IN_FLIGHT, Channel
from bigfft.storage.store import Selection, Store

Box = tuple[slice, ...]

_CHUNKS_AT_ONCE = 512  # libraries keep a few KiB of records for each chunk of a request


class Sliced(Store):
    """Goes box by box, in whole chunks, so that the library's copies stay small."""

    layout = "array-like"

    def __init__(self, label: str, array: Any) -> None:
        super().__init__(label, array.shape, array.dtype)
        self._array = array

    @property
    def array(self) -> Any:
        return self._array

    def index(self, key: Box) -> np.ndarray:
        return np.array(self.array[key])

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for in_tile, in_store in self._boxes(selection, channel):
            self._read_box(in_store, tile, in_tile)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for in_tile, in_store in self._boxes(selection, channel):
            self._write_box(in_store, tile[in_tile])

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        values = self.array[box]
        if np.ma.is_masked(values):
            if tile.dtype.kind not in "fc":
                raise ValueError(f"{self.label} has masked values; fill them, or give the file's path")
            values = values.filled(np.nan)
        if not np.can_cast(np.asarray(values).dtype, tile.dtype, "same_kind"):
            raise TypeError(f"{self.label} has type {tile.dtype}, but gave {values.dtype}; load it, or give its path")
        tile[in_tile] = np.reshape(values, tile[in_tile].shape)

    def _write_box(self, box: Box, values: np.ndarray) -> None:
        self.array[box] = values

    def _box_limit(self, channel: Channel) -> int:
        """The most values in one request."""
        return IN_FLIGHT * channel.piece_bytes // self.dtype.itemsize

    def _boxes(self, selection: Selection, channel: Channel) -> Iterator[tuple[Box, Box]]:
        """Slices of the tile and of the store."""
        chunks = self.chunks or (1,) * len(self.shape)
        room = max(1, self._box_limit(channel) // math.prod(chunks))
        room = min(room, _CHUNKS_AT_ONCE) if self.chunks else room
        by_axis: list[list[tuple[slice, slice]]] = [[] for _ in chunks]
        for axis in reversed(self.order):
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
        back = np.argsort(self.order)
        for pairs in itertools.product(*(by_axis[axis] for axis in self.order)):
            channel.check()
            yield tuple(pairs[i][0] for i in back), tuple(pairs[i][1] for i in back)
