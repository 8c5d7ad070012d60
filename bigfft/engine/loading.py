"""Reading a tile and decoding it. The source is one array, or two that are read side by side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.engine import decoding, sweeps
from bigfft.plans.digits import TileExtent, TileSegments
from bigfft.plans.passes import Access, Member
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import Tile, carve
from bigfft.ranges import Reading
from bigfft.storage.io.channel import Channel
from bigfft.storage.store import Store
from bigfft.storage.views.remapped import Remapped

DECODING = "decoding"
"""The name of the range reading that decoding leaves."""
_AS_STORED = -2  # a temporary name for the axes of a store, until they are split into their digits


def as_logical(store: Store, array: np.ndarray, selection: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Return the selection and the array with their axes changed from storage order to the store's own order."""
    back = sorted(range(array.ndim), key=store.info.order.__getitem__)
    return [selection[position] for position in back], array.transpose(back)


def in_digits(values: np.ndarray, access: Access, places: Sequence[TileSegments], box: TileExtent) -> Tile:
    """Return the values that were read into these places as a tile, with each axis split into its digits."""
    tile = Tile(values, tuple((_AS_STORED, position) for position in range(values.ndim)))
    for position, (axis, place) in enumerate(zip(access.axes, places, strict=True)):
        sizes = {dim: box.get(dim, (0, size))[1] for dim, size, _ in axis.digits}
        tile = tile.split((_AS_STORED, position), sizes, place.strides)
    return tile


class _Part(NamedTuple):
    """The part of a tile that comes from one store. Its axes are in that store's storage order."""

    store: Store
    selection: list[np.ndarray]
    stored: np.ndarray

    @property
    def gaps(self) -> list[np.ndarray]:
        """The selection if it leaves gaps in the tile, and otherwise an empty list."""
        pairs = zip(self.selection, self.stored.shape, strict=True)
        return self.selection if any(segments[:, 2].sum() < length for segments, length in pairs) else []


@dataclass(frozen=True)
class Loader:
    source: Access
    stores: Mapping[str, Store]
    dtype: np.dtype
    """The type of the decoded values."""
    resources: Resources
    screens: bool
    checksums: bool

    def read(self, places: list[TileSegments], buffer: np.ndarray, channel: Channel) -> None:
        for store, selection, stored in self._parts(places, buffer):
            if all(map(len, selection)):
                store.read(*as_logical(store, stored, selection), channel)

    def load(self, places: list[TileSegments], buffers: list[np.ndarray], readings: dict[str, Reading]) -> list[int]:
        """Decode what `read` put in buffers[0], and return a checksum for each store.

        The two buffers may be swapped, so that the decoded values are in buffers[0] too.
        """
        parts, shape = list(self._parts(places, buffers[0])), [place.length for place in places]
        if not self.source.members:
            decodes = any(decoding.layout_of(part.store).needs_decoding(self.dtype) for part in parts)
            if decodes:
                buffers.reverse()
            values = carve(buffers[0], shape, self.dtype) if decodes else None
            return [self._decode(part, values, readings) for part in parts]
        buffers.reverse()
        checksums = []
        for part, values in zip(parts, carve(buffers[0], shape, self.dtype), strict=True):
            in_its_order = values.transpose([self._axes.index(axis) for axis in part.store.info.order])
            checksums.append(self._decode(part, in_its_order, readings))
        return checksums

    def _decode(self, part: _Part, values: np.ndarray | None, readings: dict[str, Reading]) -> int:
        """Decode and check one part, and return its checksum. If `values` is None, the part needs no decoding."""
        store, selection, stored = part
        sweeps.zero_gaps(stored, part.gaps)  # otherwise stale bytes could be decoded as huge numbers
        screens = self.screens and decoding.can_be_missing(store)
        checksum = decoding.checksum_of(stored, self.resources) if self.checksums and not screens else 0
        if values is not None:
            reading = decoding.decode(store, np.broadcast_to(stored, values.shape), values, self.resources)
            readings[DECODING] = reading.merged(readings.get(DECODING, Reading()))
            selection = [_spread(*each) for each in zip(selection, stored.shape, values.shape, strict=True)]
            sweeps.zero_gaps(values, selection if part.gaps else [])
        if screens:
            checksum = decoding.scan(store, stored if values is None else values, selection, self.resources)
        return checksum

    @property
    def _axes(self) -> list[int]:
        """The axes of two stores that are read side by side, in the tile's order."""
        return [axis.whole[0] for axis in self.source.axes[1:]]

    def _parts(self, places: list[TileSegments], buffer: np.ndarray) -> Iterator[_Part]:
        if self.source.members:
            _, first, count = places[0].segments[0].tolist()
            for member, own in zip(self.source.members[first:], np.split(buffer, count), strict=False):
                yield self._part_of(member, dict(zip(self._axes, places[1:], strict=True)), own)
        elif self.source.array is not None:
            store = self.stores[self.source.array]
            if self.source.remap is not None:
                store = Remapped(store, self.source.remap, len(places))
            stored = carve(buffer, [place.length for place in places], store.dtype)
            yield _Part(store, [place.segments for place in places], stored)

    def _part_of(self, member: Member, places: Mapping[int, TileSegments], buffer: np.ndarray) -> _Part:
        store, selection, shape = self.stores[member.array], [], []
        for axis in store.info.order:
            is_spread = axis in member.spread
            segments = np.array([[0, 0, 1]]) if is_spread else places[axis].segments.copy()
            segments[:, 2] = np.minimum(segments[:, 2], store.shape[axis] - segments[:, 1])
            selection.append(segments[segments[:, 2] > 0])
            shape.append(1 if is_spread else places[axis].length)
        return _Part(store, selection, carve(buffer, shape, store.dtype))


def _spread(segments: np.ndarray, stored_length: int, length: int) -> np.ndarray:
    """Return the segments of an axis after it is broadcast from `stored_length` to `length`."""
    return segments if stored_length == length else np.array([[0, 0, length]])
