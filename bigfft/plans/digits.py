"""Digits: a view of one axis as several dimensions. Padding, cropping and shifting are part of the view."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bigfft.forks import cached_property

Dim = tuple[int, ...]
"""The name of a dimension. (a,) is axis a, and the digits of a dimension d are d + (0,), d + (1,) and so on."""

Axis = int | Dim
"""A dimension as a transform names it: the number of an axis, or the `Dim` that it was given for part of one."""
Order = tuple[Dim, ...]
"""A memory layout: the dimensions from the slowest to the fastest."""
TileExtent = Mapping[Dim, tuple[int, int]]
"""The start and the width of a tile, in the dimensions that it does not hold whole."""

_MOST_AXES = 100  # NumPy allows 64


def dim_of(axis: Axis) -> Dim:
    return axis if isinstance(axis, tuple) else (axis,)


def extra_dim(number: int) -> Dim:
    """Return a dimension that is not an axis of any array. It sorts after all real axes."""
    return (_MOST_AXES + number,)


def digit_of(dim: Dim, number: int) -> Dim:
    return (*dim, number)


def axis_of_dim(dim: Dim) -> int:
    return dim[0]


PARTS = extra_dim(9)
"""The dimension of the real and the imaginary part, when complex data are treated as two real arrays."""
COMPONENTS: Dim = (-1,)
"""An axis that a flow has added in front of the axes of its source."""
LAST = extra_dim(0)
"""An axis that a flow has moved behind the other axes of its source."""


def dim_name(dim: Dim) -> str:
    return ".".join(map(str, dim))


_ONE_START = np.zeros(1, np.int64)


class Digit(NamedTuple):
    dim: Dim
    size: int
    stride: int


class TileSegments(NamedTuple):
    """The layout of one axis of a store in a tile. Each segment is a row (start in tile, start in store, length)."""

    length: int
    strides: dict[Dim, int]
    segments: np.ndarray


@dataclass(frozen=True)
class Digits:
    """A view of the dimension `whole` as digits, most significant first. A point's index is Σ digit·stride + offset.

    A point outside 0..size-1 reads as zero and is not written. Inside, `rotation` is then added, modulo `size`.

    With a `period`, the two digits count through a Hermitian spectrum of that length, of which `whole` is the first
    half. Points in the upper half of the first digit are stored conjugated, at period - Σ digit·stride. A period of
    one less than the spectrum's length puts the mirror between two points.
    """

    whole: Dim
    size: int
    digits: tuple[Digit, ...]
    offset: int = 0
    rotation: int = 0
    period: int = 0
    limit: int | None = None
    """A point is also outside if Σ digit·stride is this or more. That describes a crop followed by padding."""

    @staticmethod
    def plain(dim: Dim, size: int) -> Digits:
        return Digits(dim, size, (Digit(dim, size, 1),))

    @staticmethod
    def of(whole: Dim, *sizes: tuple[Dim, int]) -> Digits:
        """Return the digits of these sizes that cover `whole` exactly, as a reshape does."""
        counts = [size for _, size in sizes]
        digits = (Digit(dim, size, math.prod(counts[i + 1 :])) for i, (dim, size) in enumerate(sizes))
        return Digits(whole, math.prod(counts), tuple(digits))

    @cached_property
    def dims(self) -> tuple[Dim, ...]:
        return tuple(digit.dim for digit in self.digits)

    @cached_property
    def extent(self) -> int:
        if self.period:
            return self.period // 2 + 1
        return 1 + sum((digit.size - 1) * digit.stride for digit in self.digits)

    @cached_property
    def is_inside(self) -> bool:
        return self.offset >= 0 and self.offset + self.extent <= self.end

    @property
    def end(self) -> int:
        """The first index that is outside."""
        return self.size if self.limit is None else max(0, min(self.size, self.limit + self.offset))

    @cached_property
    def is_exact(self) -> bool:
        """Whether the view is a plain reshape."""
        count = math.prod(digit.size for digit in self.digits)
        return count == self.extent == self.size == self.end and not (self.offset or self.rotation or self.period)

    @cached_property
    def overlap(self) -> int:
        """The number of points that each value of the first digit shares with the next value."""
        first, *rest = self.digits
        return 0 if self.period else max(0, 1 + sum((d.size - 1) * d.stride for d in rest) - first.stride)

    @property
    def lower_rows(self) -> int:
        """The number of values of the first digit that are not mirrored, if there is a period."""
        return (self.digits[0].size + 1) // 2

    def refined(self, inner: Digits) -> Digits:
        """Return this view with the digit `inner.whole` replaced by the digits of `inner`, which must be exact."""
        digits: list[Digit] = []
        for digit in self.digits:
            if digit.dim == inner.whole:
                digits += [d._replace(stride=d.stride * digit.stride) for d in inner.digits]
            else:
                digits.append(digit)
        return replace(self, digits=tuple(digits))

    def index(self, values: Mapping[Dim, np.ndarray]) -> tuple[np.ndarray, np.ndarray | None, np.ndarray | None]:
        """Return the indices for these digit values, and masks (or None) of the outside and of the mirrored points."""
        index = np.asarray(sum(values[digit.dim] * digit.stride for digit in self.digits))
        outside = mirrored = None
        if self.period:
            mirrored = values[self.dims[0]] >= self.lower_rows
            index = np.where(mirrored, self.period - index, index)
        if self.offset:
            index = index + self.offset
        if not self.is_inside and (index.min() < 0 or index.max() >= self.end):
            outside = (index < 0) | (index >= self.end)
            index = index.clip(0, self.size - 1)
        if self.rotation:
            index = (index + self.rotation) % self.size
        return index, outside, mirrored

    def place(self, box: TileExtent, writing: bool) -> TileSegments:
        """Return where this axis lies in a tile. Overlapping digits share memory there, so each value is read once."""
        return self._placed(tuple((dim, box[dim]) for dim in self.dims if dim in box), writing and bool(self.period))

    @lru_cache(maxsize=32)  # noqa: B019  (most axes have the same placement in every tile, and each is needed twice)
    def _placed(self, cuts: tuple[tuple[Dim, tuple[int, int]], ...], writing: bool) -> TileSegments:
        box = dict(cuts)
        if self.period:
            return self._place_folded(box, writing)
        run = length = 1
        first, starts, strides = 0, _ONE_START, {}
        for dim, size, stride in reversed(self.digits):
            start, width = box.get(dim, (0, size))
            first += start * stride
            if len(starts) == 1 and stride <= run:
                strides[dim] = stride
                run = length = run + (width - 1) * stride
            else:
                strides[dim] = length
                length *= width
                starts = np.add.outer(np.arange(0, width * stride, stride), starts).ravel()
        low, high = first + self.offset, first + self.offset + int(starts[-1]) + run
        if self.rotation or self.overlap or low < 0 or high > min(self.size, self.end):
            return TileSegments(length, strides, self._segments(np.arange(len(starts)) * run, starts + first, run))
        segments = np.empty((len(starts), 3), np.int64)  # nothing needs to be cut off
        segments[:, 0], segments[:, 1], segments[:, 2] = np.arange(0, len(starts) * run, run), starts + low, run
        return TileSegments(length, strides, segments)

    def _place_folded(self, box: TileExtent, writing: bool) -> TileSegments:
        """Place a Hermitian axis. Mirrored rows are held reversed, so that they too are ascending runs of the store."""
        (rows_dim, count, stride), (columns_dim, size, _) = self.digits
        start, width = box.get(columns_dim, (0, size))
        rows = np.arange(count)
        mirrored = rows >= self.lower_rows
        starts = np.where(mirrored, self.period - (start + width - 1) - stride * rows, start + stride * rows)
        skip, lengths = np.zeros(count, np.int64), np.full(count, width)
        if writing:  # the first and the last column may be their own mirror images: write them once
            is_between = count * stride - self.period
            skip += mirrored & (2 * (start + width - 1) + is_between == stride)
            lengths -= skip + (mirrored & (start + is_between == 0) & (2 * rows != count))
        segments = self._segments(rows * width + skip, starts + skip, lengths)
        return TileSegments(count * width, {rows_dim: width, columns_dim: 1}, segments)

    def _segments(self, places: np.ndarray, starts: np.ndarray, lengths: np.ndarray | int) -> np.ndarray:
        starts = starts + self.offset
        edges = [0, self.size - self.rotation, self.size] if self.rotation else [0, self.size]
        found = []
        for low, high in zip(edges, edges[1:], strict=False):
            first, last = np.maximum(starts, low), np.minimum(starts + lengths, min(high, self.end))
            rows = np.stack([places + first - starts, (first + self.rotation) % self.size, last - first], 1)
            found.append(rows[last > first])
        segments = np.concatenate(found)
        return segments[np.argsort(segments[:, 0])] if self.rotation else segments
