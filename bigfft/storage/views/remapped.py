"""A view of a store through a remap. It is rearranged as it is read, so that costs no pass."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bigfft.remaps import IndexMap, Pick, Remap, chunks_of, order_of, shape_of
from bigfft.sizes import KIB
from bigfft.storage.coordinates.values import Box
from bigfft.storage.io.channel import Channel
from bigfft.storage.sliced import boxes, empty_tile
from bigfft.storage.store import Selection, Store
from bigfft.storage.views.selected import Selected, index_by_reading
from bigfft.storage.views.view import View

_SHORT_ROW_BYTES = 4 * KIB


class _AxisReads(NamedTuple):
    groups: list[tuple[range, np.ndarray]]
    """Ranges of the store's indices, each with the segments that are read from it."""
    repeats: list[tuple[int, int]]
    """The start and the length of each stretch of the tile that repeats its first point."""


def _reads_along(indices: IndexMap, segments: np.ndarray, size: int) -> _AxisReads:
    reads, consecutive = _AxisReads([], []), []
    for begin, (start, step, length) in indices.placed():
        low, high = np.maximum(segments[:, 1], begin), np.minimum(segments[:, 1] + segments[:, 2], begin + length)
        rows = np.stack([segments[:, 0] + low - segments[:, 1], low - begin, high - low], 1)[high > low]
        if not step:
            reads.repeats.extend(rows[:, [0, 2]].tolist())
            rows[:, 1:] = 0, 1
        if step in (0, 1):
            consecutive.append(rows + [0, start, 0])
        elif len(rows):
            reads.groups.append((range(start, start + step * length, step), rows))
    if consecutive and len(rows := np.concatenate(consecutive)):
        reads.groups.append((range(size), rows[np.argsort(rows[:, 0])]))
    return reads


class Remapped(View):
    def __init__(self, base: Store, remap: Remap, ndim: int) -> None:
        self._remap = remap
        info = replace(
            base.info,
            shape=shape_of(remap, ndim),
            order=order_of(remap, ndim, base.info.order),
            chunks=chunks_of(remap, ndim, base.info.chunks),
            attributes={},
            axis_names=(),
            read_coordinates=None,
        )
        super().__init__(info, [base])

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        base, axes = self.bases[0], [pick.axis for pick in self._remap]
        fastest = base.info.order[-1]
        (shown_on, indices), size = self._remap[fastest], base.shape[fastest]
        is_broken = len(indices.stretches) > 1 and size * base.dtype.itemsize <= _SHORT_ROW_BYTES
        if is_broken and not base.info.chunks and shown_on is not None and 2 * selection[shown_on][:, 2].sum() >= size:
            self._read_whole_rows(fastest, shown_on, selection, tile, channel)
            return
        for axis in set(range(tile.ndim)) - set(axes):  # it has one point, which the tile may pad
            tile = tile[(slice(None),) * axis + (slice(place := selection[axis][0, 0], place + 1),)]
        shown = [axis for axis in axes if axis is not None]
        tile = tile.transpose([*shown, *(axis for axis in range(tile.ndim) if axis not in shown)])
        tile = tile[(*(None if axis is None else slice(None) for axis in axes), *[0] * (tile.ndim - len(shown)), ...)]
        reads = [
            _reads_along(indices, np.array([[0, 0, 1]]) if axis is None else selection[axis], size)
            for (axis, indices), size in zip(self._remap, base.shape, strict=True)
        ]
        for groups in itertools.product(*(each.groups for each in reads)):
            self._read_group(groups, tile, channel)
        for axis, each in enumerate(reads):
            lines = np.moveaxis(tile, axis, 0)
            for place, length in each.repeats:
                lines[place + 1 : place + length] = lines[place]

    def _read_whole_rows(self, own: int, axis: int, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        """Read short rows as they lie, and rearrange them in memory. Their pieces would each take a request."""
        base, indices = self.bases[0], self._remap[own].indices
        remap = (*self._remap[:own], Pick.whole(axis, base.shape[own]), *self._remap[own + 1 :])
        rows, whole = Remapped(base, remap, len(self.shape)), np.array([[0, 0, base.shape[own]]])
        wanted = [indices.at(np.arange(start, start + length)) for _, start, length in selection[axis].tolist()]
        others = [whole if each == axis else segments for each, segments in enumerate(selection)]
        for in_tile, box in boxes(rows, others, max(base.shape[own], channel.buffer_bytes // self.dtype.itemsize)):
            channel.check()
            buffer = empty_tile(rows, [part.stop - part.start for part in box])
            rows.read([np.array([[0, part.start, part.stop - part.start]]) for part in box], buffer, channel)
            for (place, _, length), index in zip(selection[axis].tolist(), wanted, strict=True):
                tile[(*in_tile[:axis], slice(place, place + length), *in_tile[axis + 1 :])] = buffer.take(index, axis)

    def _read_group(self, groups: Sequence[tuple[range, np.ndarray]], tile: np.ndarray, channel: Channel) -> None:
        base, spans, selection = self.bases[0], [span for span, _ in groups], [rows for _, rows in groups]
        for axis, pick in enumerate(self._remap):
            if pick.axis is None:  # a selection knows when to read the other points too, and drop them
                spans[axis], selection[axis] = range(pick.indices.first, pick.indices.first + 1), np.array([[0, 0, 1]])
        is_whole = spans == list(map(range, base.shape))
        (base if is_whole else Selected(base, spans)).read(selection, tile, channel)

    def index(self, key: Box) -> np.ndarray:
        return index_by_reading(self, key)

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        own = [int(indices.at(np.array(0 if axis is None else index[axis]))) for axis, indices in self._remap]
        return self.bases[0].origin_of(own)
