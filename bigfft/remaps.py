"""Remaps, which say how one array shows the points of another: sliced, transposed, flipped, rolled or padded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.forks import cached_property


class Stretch(NamedTuple):
    """Evenly spaced indices. With a step of zero, one index is repeated."""

    start: int
    step: int
    length: int

    def part(self, other: Stretch) -> Stretch:
        return Stretch(self.start + self.step * other.start, self.step * other.step, other.length)

    def where_within(self, low: int, high: int) -> range:
        """Return the positions at which the index is at least `low` and below `high`."""
        if not self.step:
            return range(self.length if low <= self.start < high else 0)
        near, far = (low, high - 1) if self.step > 0 else (high - 1, low)
        return range(max(0, -((self.start - near) // self.step)), min(self.length, (far - self.start) // self.step + 1))


@dataclass(frozen=True)
class IndexMap:
    """A sequence of indices along one axis, held as stretches. Equal sequences of long stretches compare equal."""

    stretches: tuple[Stretch, ...]

    @staticmethod
    def of(stretches: Iterable[Stretch]) -> IndexMap:
        joined: list[Stretch] = []
        for each in (each for each in stretches if each.length):
            last = joined[-1] if joined else None
            step = each.start - last.start - last.step * (last.length - 1) if last else 0
            if last and all(one.step == step or (one.length == 1 and abs(step) <= 1) for one in (last, each)):
                joined[-1] = Stretch(last.start, step, last.length + each.length)
            else:
                joined.append(each._replace(step=1) if each.length == 1 else each)
        return IndexMap(tuple(joined))

    @staticmethod
    def over(span: range) -> IndexMap:
        return IndexMap.of([Stretch(span.start, span.step, len(span))])

    @staticmethod
    def rotated(size: int, shift: int) -> IndexMap:
        """Return the indices that `np.roll` takes."""
        shift %= size
        return IndexMap.of([Stretch(size - shift, 1, shift), Stretch(0, 1, size - shift)])

    @staticmethod
    def extended(size: int, span: range, edges: str) -> IndexMap:
        """Return the indices that stand for a span of an axis, which goes on beyond its ends as in `scipy.ndimage`."""
        if edges == "nearest" or size == 1:
            first, period = min(span.start, 0), [Stretch(0, 0, max(0, -span.start)), Stretch(0, 1, size)]
            whole = IndexMap.of([*period, Stretch(size - 1, 0, max(0, span.stop - size))])
        else:
            back = {"wrap": [], "reflect": [Stretch(size - 1, -1, size)], "mirror": [Stretch(size - 2, -1, size - 2)]}
            period = [Stretch(0, 1, size), *back[edges]]
            length = sum(each.length for each in period)
            first = span.start // length * length
            whole = IndexMap.of(period * -(-(span.stop - first) // length))
        return whole.part(IndexMap.over(range(span.start - first, span.stop - first)))

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _length(self) -> int:
        return sum(each.length for each in self.stretches)

    def placed(self) -> Iterator[tuple[int, Stretch]]:
        """Yield each stretch after the position where it begins."""
        position = 0
        for each in self.stretches:
            yield position, each
            position += each.length

    @property
    def first(self) -> int:
        return self.stretches[0].start

    @property
    def span(self) -> range | None:
        """The indices as a range, or None if they are not one."""
        start, step, length = self.stretches[0]
        return range(start, start + step * length, step) if step and len(self.stretches) == 1 else None

    @property
    def is_constant(self) -> bool:
        return len(self.stretches) == 1 and (len(self) == 1 or not self.stretches[0].step)

    @cached_property
    def _table(self) -> np.ndarray:
        return np.array([(begin, each.start, each.step) for begin, each in self.placed()]).T.copy()

    def at(self, positions: np.ndarray) -> np.ndarray:
        if len(self.stretches) == 1:
            start, step, _ = self.stretches[0]
            return positions if (start, step) == (0, 1) else start + step * positions
        begins, starts, steps = self._table
        number = np.searchsorted(begins, positions, side="right") - 1
        indices: np.ndarray = starts[number] + steps[number] * (positions - begins[number])
        return indices

    def divided(self, edges: Sequence[int]) -> Iterator[tuple[int, Stretch]]:
        """Cut the sequence wherever it crosses an edge. Yield each piece's interval, and its indices within that."""
        for each in self.stretches:
            intervals = range(len(edges) - 1)
            for number in reversed(intervals) if each.step < 0 else intervals:
                if inside := each.where_within(edges[number], edges[number + 1]):
                    start = each.start + each.step * inside.start - edges[number]
                    yield number, Stretch(start, each.step, len(inside))

    def part(self, positions: IndexMap) -> IndexMap:
        """Return the indices at these positions."""
        edges = [*(begin for begin, _ in self.placed()), len(self)]
        return IndexMap.of(self.stretches[number].part(piece) for number, piece in positions.divided(edges))


class Pick(NamedTuple):
    """The points that are taken along one axis of an array."""

    axis: int | None
    """The axis of the view along which they run. It is None for a single point, which is then broadcast."""
    indices: IndexMap

    @staticmethod
    def of(axis: int | None, indices: IndexMap) -> Pick:
        return Pick.fixed(indices.first) if indices.is_constant else Pick(axis, indices)

    @staticmethod
    def fixed(index: int) -> Pick:
        return Pick(None, IndexMap((Stretch(index, 1, 1),)))

    @staticmethod
    def whole(axis: int, size: int) -> Pick:
        return Pick.of(axis, IndexMap.over(range(size)))


Remap = tuple[Pick, ...]
"""A pick for each axis of an array. The view is broadcast along any axis that no pick runs along."""


def unchanged(shape: Sequence[int], first_axis: int = 0) -> Remap:
    return tuple(Pick.whole(axis, size) for axis, size in enumerate(shape, first_axis))


def composed(inner: Remap, outer: Remap) -> Remap:
    """Return the remap of an array, if `inner` makes a view of it and `outer` makes a view of that view."""
    return tuple(
        pick if pick.axis is None else Pick.of(outer[pick.axis].axis, pick.indices.part(outer[pick.axis].indices))
        for pick in inner
    )


def shape_of(remap: Remap, ndim: int) -> tuple[int, ...]:
    """Return the shape of a view, with one point along each axis on which it is broadcast."""
    lengths = {pick.axis: len(pick.indices) for pick in remap}
    return tuple(lengths.get(axis, 1) for axis in range(ndim))


def order_of(remap: Remap, ndim: int, order: Sequence[int]) -> tuple[int, ...]:
    """Return the axes of a view from the slowest to the fastest, given those of its array."""
    stored = [axis for own in order if (axis := remap[own].axis) is not None]
    return (*(axis for axis in range(ndim) if axis not in stored), *stored)


def chunks_of(remap: Remap, ndim: int, chunks: Sequence[int] | None) -> tuple[int, ...] | None:
    if not chunks:
        return None
    widths = {
        axis: min(len(indices), -(-chunk // max(1, abs(indices.stretches[0].step))))
        for (axis, indices), chunk in zip(remap, chunks, strict=True)
    }
    return tuple(widths.get(axis, 1) for axis in range(ndim))


def taken(array: np.ndarray, indices: Sequence[np.ndarray]) -> np.ndarray:
    """Return `array[indices]`, for index arrays that broadcast together. If slices can express them, it is a view."""
    shape, steps = np.broadcast_shapes(*(each.shape for each in indices)), list[int]()
    for along in range(len(shape)):
        steps.append(0)
        for index, stride in zip(indices, array.strides, strict=True):
            if index.shape[along] > 1:
                differences = np.diff(index, axis=along)
                if (differences != differences.flat[0]).any():
                    return np.asarray(array[tuple(indices)])
                steps[-1] += int(differences.flat[0]) * stride
    first = tuple(slice(index.flat[0], None) for index in indices)
    return np.lib.stride_tricks.as_strided(array[first], shape, steps, writeable=False)


def remapped(array: np.ndarray, remap: Remap, ndim: int) -> np.ndarray:
    """Return the view of an array in memory. It is a copy only if it is rolled or padded."""
    positions = np.indices(shape_of(remap, ndim), sparse=True)
    nowhere = np.zeros((1,) * ndim, int)
    return taken(array, [indices.at(nowhere if axis is None else positions[axis]) for axis, indices in remap])
