"""Reducing a two-dimensional array of any size to the pixels of a picture, a block at a time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bigfft.storage.coordinates.values import Values

Reader = Callable[[slice, slice], np.ndarray]
"""A function that returns the real values in some rows and columns."""

_BYTES_PER_POINT, _MOST_POINTS = 64, 1 << 21  # a block is held in several copies, and a larger one is no faster
_HELD_POSITIONS = 1 << 16


class Bins(NamedTuple):
    """How the points along an axis are gathered into pixels."""

    edges: np.ndarray
    """The place at which each pixel starts, followed by the length of the axis."""
    shift: int = 0
    """Point i has the place i + shift, counted cyclically."""

    @staticmethod
    def even(length: int, most: int, shift: int = 0) -> Bins:
        count = min(length, most)
        return Bins(np.array([-(-pixel * length // count) for pixel in range(count + 1)]), shift)

    @staticmethod
    def logarithmic(length: int, most: int) -> Bins:
        """Return bins that are about equally wide on a logarithmic axis that starts at zero. Point 0 has its own."""
        return Bins(np.union1d([0], np.geomspace(1, length, most).round().astype(np.int64).clip(max=length)))

    @staticmethod
    def for_any_scale(length: int, most: int) -> Bins:
        """Return bins that are fine enough for a linear axis, and for a logarithmic one."""
        return Bins(np.union1d(Bins.even(length, most // 2).edges, Bins.logarithmic(length, most // 2).edges))

    @property
    def length(self) -> int:
        return int(self.edges[-1])

    @property
    def pixels(self) -> int:
        return len(self.edges) - 1

    @property
    def middles(self) -> np.ndarray:
        """The index of the point in the middle of each pixel."""
        return ((self.edges[:-1] + self.edges[1:] - 1) // 2 - self.shift) % self.length

    def positions(self, grid: Values) -> np.ndarray:
        """Return the value of a grid in the middle of each pixel, without holding a long grid whole."""
        if self.length <= _HELD_POSITIONS:
            return np.asarray(grid[:])[self.middles]
        return np.concatenate([grid[index : index + 1] for index in self.middles.tolist()])

    def groups(self, span: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return the offsets in a span at which a new pixel starts, and the numbers of those pixels."""
        cuts = (self.edges - self.shift) % self.length
        starts = np.union1d([span.start], cuts[(cuts > span.start) & (cuts < span.stop)])
        return starts - span.start, np.searchsorted(self.edges, (starts + self.shift) % self.length, "right") - 1


def block_shape(shape: Sequence[int], budget: int, fastest: int = 1, chunks: Sequence[int] = (1, 1)) -> list[int]:
    """Return the shape of a block that fits the budget. It is long along the axis `fastest`, and holds whole chunks."""
    points, block = min(budget // _BYTES_PER_POINT, _MOST_POINTS), [1, 1]
    if chunks[0] * chunks[1] <= budget // _BYTES_PER_POINT:
        block = list(chunks)
    for axis in (fastest, 1 - fastest):
        block[axis] = min(shape[axis], block[axis] * max(1, points // (block[0] * block[1])))
    return block


def _reduced(
    read: Reader, bins: Sequence[Bins], block: Sequence[int], reductions: Sequence[tuple[np.ufunc, float, Callable]]
) -> list[np.ndarray]:
    """Apply each ufunc over the points of each pixel. It has a first value, and a function that gives its operand."""
    results = [np.full([each.pixels for each in bins], first) for _, first, _ in reductions]
    spans = (
        [slice(start, min(start + step, each.length)) for start in range(0, each.length, step)]
        for each, step in zip(bins, block, strict=True)
    )
    for rows, columns in itertools.product(*spans):
        (row_starts, row_pixels), (column_starts, column_pixels) = bins[0].groups(rows), bins[1].groups(columns)
        values = np.asarray(read(rows, columns), float)
        is_finite = np.isfinite(values)
        for result, (ufunc, _, operand_of) in zip(results, reductions, strict=True):
            operand = operand_of(values, is_finite)
            if len(column_starts) < operand.shape[1]:
                operand = ufunc.reduceat(operand, column_starts, 1, float)
            ufunc.at(result, np.ix_(row_pixels, column_pixels), ufunc.reduceat(operand, row_starts, 0, float))
    return results


def _or_else(replacement: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    return lambda values, is_finite: values if is_finite.all() else np.where(is_finite, values, replacement)


def means(read: Reader, bins: Sequence[Bins], block: Sequence[int]) -> np.ndarray:
    """Return the mean of the finite values in each pixel, or NaN where there are none."""
    sums, counts = _reduced(read, bins, block, [(np.add, 0.0, _or_else(0)), (np.add, 0.0, lambda _, finite: finite)])
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


def mean_phases(read: Reader, bins: Sequence[Bins], block: Sequence[int]) -> np.ndarray:
    """Return the mean direction of the angles in each pixel. The plain mean of π and -π would be zero."""

    def component(function: np.ufunc) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        return lambda angles, is_finite: np.where(is_finite, function(angles), 0)

    sines, cosines = _reduced(read, bins, block, [(np.add, 0.0, component(each)) for each in (np.sin, np.cos)])
    return np.where((sines != 0) | (cosines != 0), np.arctan2(sines, cosines), np.nan)


def peaks(read: Reader, bins: Sequence[Bins], block: Sequence[int]) -> np.ndarray:
    """Return the highest finite value in each pixel, so that no spectral line is lost."""
    return _reduced(read, bins, block, [(np.fmax, np.nan, _or_else(np.nan))])[0]


def outlines(read: Reader, bins: Sequence[Bins], block: Sequence[int]) -> np.ndarray:
    """Return two rows for each pixel, with its lowest and its highest finite value, so that no spike is lost."""
    extremes = _reduced(read, bins, block, [(ufunc, np.nan, _or_else(np.nan)) for ufunc in (np.fmin, np.fmax)])
    return np.stack(extremes, 1).reshape(-1, bins[1].pixels)
