"""Tiles in memory: strided arrays whose axes are named."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from bigfft.limits import MOST_AXES
from bigfft.plans.digits import Digits, Dim


def value_dtype(real_bytes: int, is_complex: bool) -> np.dtype:
    return np.dtype(f"c{2 * real_bytes}" if is_complex else f"f{real_bytes}")


def carve(buffer: np.ndarray, shape: Sequence[int], dtype: np.dtype) -> np.ndarray:
    """Return an array of this shape and type that views the start of a buffer of bytes."""
    return buffer[: math.prod(shape) * dtype.itemsize].view(dtype).reshape(shape)


class Tile(NamedTuple):
    array: np.ndarray
    dims: tuple[Dim, ...]

    @property
    def sizes(self) -> dict[Dim, int]:
        return dict(zip(self.dims, self.array.shape, strict=True))

    def arranged(self, dims: Sequence[Dim]) -> np.ndarray:
        """Return a view of the array with its axes in the order `dims`."""
        return self.array.transpose([self.dims.index(dim) for dim in dims])

    def sliced(self, dim: Dim, part: slice) -> Tile:
        return Tile(self.array[(slice(None),) * self.dims.index(dim) + (part,)], self.dims)

    def split(self, whole: Dim, sizes: Mapping[Dim, int], strides: Mapping[Dim, int], start: int = 0) -> Tile:
        """Return a view in which `whole` is replaced by dimensions that step through it from `start`."""
        axis = self.dims.index(whole)
        if not start and list(sizes.values()) == [self.array.shape[axis]] and list(strides.values()) == [1]:
            return Tile(self.array, (*self.dims[:axis], *sizes, *self.dims[axis + 1 :]))
        if self.array.ndim + len(sizes) - 1 > MOST_AXES:
            raise ValueError(f"the plan needs more than NumPy's {MOST_AXES} axes; give an input with fewer axes")
        array = self.sliced(whole, slice(start, None)).array
        byte_strides = tuple(strides[dim] * array.strides[axis] for dim in sizes)
        view = as_strided(
            array,
            (*array.shape[:axis], *sizes.values(), *array.shape[axis + 1 :]),
            (*array.strides[:axis], *byte_strides, *array.strides[axis + 1 :]),
        )
        return Tile(view, (*self.dims[:axis], *sizes, *self.dims[axis + 1 :]))

    def in_digits(self, digits: Digits, start: int = 0) -> Tile:
        sizes = {digit.dim: digit.size for digit in digits.digits}
        return self.split(digits.whole, sizes, {d.dim: d.stride for d in digits.digits}, start)

    def merged(self, digits: Digits, order: Sequence[Dim]) -> Tile:
        """Return a view with the digits joined. The tile must be contiguous in `order`, with the digits adjacent."""
        array, axis = self.arranged(order), order.index(digits.dims[0])
        assert array.flags.c_contiguous
        after = axis + len(digits.dims)
        shape = (*array.shape[:axis], digits.extent, *array.shape[after:])
        return Tile(array.reshape(shape), (*order[:axis], digits.whole, *order[after:]))

    def legs(self, digits: Digits) -> list[Tile]:
        """Return views of the lower rows and of the mirrored rows of a Hermitian spectrum."""
        (rows, count, stride), (columns, width, _) = digits.digits
        lower = digits.lower_rows
        if rows in self.dims:  # the tile is already in digits, as a pass reads and writes it
            upper = self.sliced(rows, slice(lower, None)).sliced(columns, slice(None, None, -1))
            return [self.sliced(rows, slice(lower)), upper]
        return [
            self.split(digits.whole, {rows: lower, columns: width}, {rows: stride, columns: 1}),
            self.split(
                digits.whole,
                {rows: count - lower, columns: width},
                {rows: -stride, columns: -1},
                digits.period - lower * stride,
            ),
        ]
