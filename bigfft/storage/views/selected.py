"""A view of part of a store, which reads as little of the store as it can."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bigfft.sizes import BLOCK, MIB, format_shape
from bigfft.storage.coordinates.model import PART, Subscripts
from bigfft.storage.coordinates.values import flipped, rising_slice
from bigfft.storage.io.channel import Channel
from bigfft.storage.sliced import Box, boxes, empty_tile
from bigfft.storage.store import Selection, Store
from bigfft.storage.views.view import View, moved_attributes

_GAP_BYTES = BLOCK  # a disk reads a whole block in any case, so a smaller gap is read and not skipped
_SLICE = re.compile(r"([+-]?\d+)?:([+-]?\d+)?(?::([+-]?\d+)?)?")


class SelectionError(ValueError, IndexError):
    """Raised when the `select` of `open` or `open_many` does not fit the array.

    The selection may have more entries than the array has axes, an index that is out of range, or a
    slice that is malformed or leaves nothing. Give at most one integer or slice for each axis, as
    in ``np.s_[0, 100:900, ::2]``. With many files, the selection applies to each file, and not to
    the joined array.

    It is both a ValueError and an IndexError, so a handler for either one catches it.
    """


def _parsed(text: str) -> tuple[Any, ...]:
    parts: list[Any] = []
    for word in re.sub(r"\s", "", text).removeprefix("np.s_").strip("[]()").removesuffix(",").split(","):
        if found := _SLICE.fullmatch(word):
            parts.append(slice(*(None if each is None else int(each) for each in found.groups())))
        elif word in ("...", "…") or re.fullmatch(r"[+-]?\d+", word):
            parts.append(int(word) if word[-1].isdigit() else ...)
        else:
            raise SelectionError(
                f"cannot read the selection {text!r}; give integers, slices and ..., as in 0,100:900,::2"
            )
    return tuple(parts)


def key_of(select: object, store: Store) -> Subscripts:
    """Check a selection, which is a NumPy index or its text, and return a range or an index for each axis."""
    index = _parsed(select) if isinstance(select, str) else select
    parts = index if isinstance(index, tuple) else (index,)
    for part in parts:
        if isinstance(part, bool) or not (part is ... or isinstance(part, slice | numbers.Integral)):
            raise TypeError(f"select has {part!r}; give integers, slices and ..., as in np.s_[0, 100:900, ::2]")
    shape, named = store.shape, [part for part in parts if part is not ...]
    described = f"{store.label}, of shape {format_shape(shape)}"
    if len(named) > len(shape) or len(parts) - len(named) > 1:
        raise SelectionError(f"select has too many entries for {described}; give at most one for each axis")
    at = parts.index(...) if ... in parts else len(parts)
    key: list[range | int] = []
    for axis, part in enumerate([*named[:at], *[slice(None)] * (len(shape) - len(named)), *named[at:]]):
        try:
            key.append(range(shape[axis])[part])
        except IndexError:
            raise SelectionError(f"there is no index {part} along axis {axis} of {described}; count from 0") from None
        except (TypeError, ValueError):
            raise SelectionError(f"select has {part!r}; give integers in a slice, and a step other than 0") from None
        if key[-1] == range(0) and shape[axis]:
            raise SelectionError(f"select leaves nothing along axis {axis} of {described}; give a range within it")
    return key


def _bounding_range(span: range) -> range:
    rising = rising_slice(span)
    return range(rising.start, rising.stop)


class Selected(View):
    """A selection from a store. Large gaps are skipped, and small ones, as between components, are read and dropped."""

    def __init__(self, base: Store, key: Subscripts) -> None:
        spans = self._spans = [part if isinstance(part, range) else range(part, part + 1) for part in key]
        kept = self._kept = [axis for axis, part in enumerate(key) if isinstance(part, range)]
        chunks = base.info.chunks and tuple(
            max(1, min(-(-base.info.chunks[axis] // abs(spans[axis].step)), len(spans[axis]))) for axis in kept
        )
        whole = {axis: kept.index(axis) for axis in kept if spans[axis] == range(base.shape[axis])}
        changes = [] if len(whole) == len(key) else [PART]
        info = replace(
            base.info,
            label=f"the selection from {base.label}",
            shape=tuple(len(spans[axis]) for axis in kept),
            order=tuple(kept.index(axis) for axis in base.info.order if axis in kept),
            chunks=chunks,
            attributes=moved_attributes(base, whole),
            axis_names=(),
            read_coordinates=lambda: base.coordinates.selected(key).after(*changes),
        )
        super().__init__(info, [base])
        self._stepped, self._widened = self._gaps_to_read()

    def _gaps_to_read(self) -> tuple[set[int], set[int]]:
        """Return the axes that are read with the points between their steps, and those that are read whole."""
        store, stepped, widened = self.bases[0], set[int](), set[int]()
        steps = [span.step if len(span) > 1 else 1 for span in self._spans]
        if store.info.chunks:
            stepped = {axis for axis, step in enumerate(steps) if step != 1 and abs(step) < store.info.chunks[axis]}
            return stepped, widened
        unit = store.dtype.itemsize
        for axis in reversed(store.info.order):
            if steps[axis] != 1:
                if max(1, abs(steps[axis]) - 1) * unit > _GAP_BYTES:
                    break
                stepped.add(axis)
            if left_out := store.shape[axis] - len(_bounding_range(self._spans[axis])):
                if left_out * unit > _GAP_BYTES or axis == store.info.order[0]:
                    break
                widened.add(axis)
            unit *= store.shape[axis]
        return stepped, widened

    def _spans_of(self, box: Box) -> list[range]:
        """Return the indices in the base store that a box of the selection covers."""
        parts = dict(zip(self._kept, box, strict=True))
        return [span[parts.get(axis, slice(None))] for axis, span in enumerate(self._spans)]

    def index(self, key: Box) -> np.ndarray:
        spans = self._spans_of(key)
        values = flipped(self.bases[0].index(tuple(map(rising_slice, spans))), spans)
        return values.reshape([len(spans[axis]) for axis in self._kept])

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        dropped = tuple(axis for axis in range(len(self._spans)) if axis not in self._kept)
        if not self._stepped and not self._widened:
            own = dict(zip(self._kept, selection, strict=True))
            segments = [_segments(span, own.get(axis, np.array([[0, 0, 1]]))) for axis, span in enumerate(self._spans)]
            self.bases[0].read(segments, np.expand_dims(tile, dropped), channel)
            return
        read_lengths = [len(each) for each, _ in self._to_read(self._spans)]
        share = math.prod(self.shape) / max(1, math.prod(read_lengths))
        for in_tile, box in boxes(self, selection, int(share * channel.buffer_bytes / self.dtype.itemsize)):
            channel.check()
            spans, wanted = zip(*self._to_read(self._spans_of(box)), strict=True)
            buffer = empty_tile(self.bases[0], [len(span) for span in spans])
            self.bases[0].read([_segments(span, np.array([[0, 0, len(span)]])) for span in spans], buffer, channel)
            tile[in_tile] = buffer[wanted].squeeze(dropped)

    def _to_read(self, spans: Sequence[range]) -> list[tuple[range, slice]]:
        """Return, for each axis, the indices to read and the slice of them that is wanted."""
        found = []
        for axis, span in enumerate(spans):
            read = _bounding_range(span) if axis in self._stepped else span
            if axis in self._widened and span == self._spans[axis]:
                read = range(self.bases[0].shape[axis])
            if read is span:
                found.append((span, slice(None)))
            else:
                stop = span.stop - read.start
                found.append((read, slice(span.start - read.start, stop if stop >= 0 else None, span.step)))
        return found

    @property
    def place(self) -> object:
        return self.bases[0].place, self._spans, self._kept

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        return self.bases[0].origin_of([span[0] for span in self._spans_of(tuple(slice(i, i + 1) for i in index))])


def _segments(span: range, segments: np.ndarray) -> np.ndarray:
    """Map segments of a selected axis to segments of the base axis. With a step, each point becomes a segment."""
    if span.step == 1 or len(span) == 1:
        return segments + [0, span.start, 0]
    lengths = segments[:, 2]
    points = np.repeat(segments, lengths, axis=0)
    within = np.arange(len(points)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return np.stack([points[:, 0] + within, span.start + span.step * (points[:, 1] + within), np.ones_like(within)], 1)


def index_by_reading(store: Store, key: Box) -> np.ndarray:
    """Implement `index` for a store that can only `read`."""
    part = Selected(store, [range(n)[each] for each, n in zip(key, store.shape, strict=True)])
    values, channel = empty_tile(part, part.shape), Channel(MIB, one_at_a_time=True)
    try:
        if values.size:
            part.read([np.array([[0, 0, n]]) for n in part.shape], values, channel)
    finally:
        channel.close()
    return values
