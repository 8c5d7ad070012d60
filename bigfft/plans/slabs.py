"""Slabs: the pieces of a tile, small enough for the cache, that a NumPy function sees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.plans.digits import Axis, Box, Digits, Dim, dim_of
from bigfft.plans.tiles import Tile
from bigfft.ranges import Watch

Key = tuple[slice, ...]


@dataclass(frozen=True)
class Side:
    """A second array, of which each tile gets the matching part. Sizes of one broadcast."""

    array: str
    sizes: tuple[tuple[Dim, int], ...]
    dtype: str
    mirrored: tuple[tuple[Dim, int], ...] = ()
    """Dimensions that are even with this period, and stored only up to half of it."""

    @property
    def nbytes(self) -> int:
        return math.prod(size for _, size in self.sizes) * np.dtype(self.dtype).itemsize


@dataclass(frozen=True)
class Tally:
    """A small array of sums to which every tile adds."""

    array: str
    shape: tuple[int, ...]
    dtype: str = "float64"

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize


class Indexing(NamedTuple):
    """What a slab must know of the operation that it is for."""

    dims: tuple[Dim, ...]
    """Those of the tile whose indices matter."""
    layers: tuple[Digits, ...]
    side: Side | None


class Slab:
    """What the function of an `Apply` sees: some `values`, and where they lie, in arrays that broadcast to them."""

    def __init__(self, indexing: Indexing, tile: Tile, key: Key, box: Box, side: Tile | None, watch: Watch) -> None:
        self.values = tile.array[key]
        self.watch = watch
        """NumPy's arithmetic is watched already. A function that calls a kernel does so under `watch.compiled`."""
        self._indexing, self._dims, self._side, self._box = indexing, tile.dims, side, box
        self._own: dict[Dim, np.ndarray] = {}
        for dim in set(indexing.dims):
            axis = tile.dims.index(dim)
            start = box.get(dim, (0,))[0] + key[axis].start
            shape = [-1 if other == dim else 1 for other in tile.dims]
            self._own[dim] = np.arange(start, start + self.values.shape[axis]).reshape(shape)
        self._indices = dict(self._own)
        self.outside: np.ndarray | None = None
        self.mirrored: np.ndarray | None = None
        for layer in indexing.layers:
            self._indices[layer.whole], outside, mirrored = layer.index(self._indices)
            if outside is not None:
                self.outside = outside if self.outside is None else self.outside | outside
            if mirrored is not None:
                self.mirrored = mirrored

    def axis(self, axis: Axis) -> int:
        """Which axis of `values` that is."""
        return self._dims.index(dim_of(axis))

    def lines(self, axis: Axis, array: np.ndarray) -> np.ndarray:
        """A view of `values`, or of the function's `out`, with this axis last."""
        return np.moveaxis(array, self.axis(axis), -1)

    def index(self, axis: Axis) -> np.ndarray:
        """Each value's index along an axis, in the whole array."""
        if dim_of(axis) not in self._indices:
            raise RuntimeError(f"a function asks for the index along axis {axis}; name that axis in `indices`")
        return self._indices[dim_of(axis)]

    def span(self, axis: Axis) -> slice:
        """The slab's range along one of the tile's own dimensions."""
        index = self._own[dim_of(axis)].ravel()
        return slice(int(index[0]), int(index[-1]) + 1)

    def total(self, values: np.ndarray, kept: Sequence[Axis]) -> tuple[Key, np.ndarray]:
        """The sums over all other dimensions, as a contribution to a tally over `kept`."""
        axes = [self.axis(dim) for dim in kept]
        others = tuple(axis for axis in range(values.ndim) if axis not in axes)
        sums = values.sum(others, np.result_type(values, np.float64))
        return tuple(map(self.span, kept)), sums.transpose(np.argsort(np.argsort(axes)))

    @property
    def side(self) -> np.ndarray:
        """The side array's values for this slab."""
        assert self._side is not None and self._indexing.side is not None
        tile, declared = self._side, self._indexing.side
        periods, picks = dict(declared.mirrored), {}
        for dim, size in declared.sizes:
            start = side_range(size, periods.get(dim), self._box.get(dim))[0]
            if dim in periods:
                index = self._own[dim].ravel()
                picks[dim] = np.minimum(index, periods[dim] - index) - start
                low = int(picks[dim].min())
                tile = tile.sliced(dim, slice(low, int(picks[dim].max()) + 1))
                picks[dim] -= low
            elif size > 1:
                span = self.span(dim)
                tile = tile.sliced(dim, slice(span.start - start, span.stop - start))
        array = tile.array
        for dim, index in picks.items():
            array = array.take(index, tile.dims.index(dim))
        absent = tuple(dim for dim in self._dims if dim not in tile.dims)
        return Tile(array[(..., *[None] * len(absent))], tile.dims + absent).arranged(self._dims)


def side_range(size: int, period: int | None, cut: tuple[int, int] | None) -> tuple[int, int]:
    """The start and the width of what a tile needs of one dimension of a side array."""
    if cut is None or size == 1:
        return 0, size
    if period is None:
        return cut
    first, last = cut[0], cut[0] + cut[1] - 1
    low = min(first, period - last)
    return low, min(last, period - first, period // 2) - low + 1
