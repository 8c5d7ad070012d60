"""Slabs: the pieces of a tile, small enough for the cache, that a NumPy function sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bigfft.forks import cached_property
from bigfft.kernels.operands import Operand
from bigfft.plans.digits import Axis, Digits, Dim, TileExtent, dim_of
from bigfft.plans.lookups import Lookup
from bigfft.plans.tiles import Tile
from bigfft.ranges import Watch
from bigfft.remaps import taken

SlabKey = tuple[slice, ...]
Contribution = tuple[Any, ArrayLike]
"""An index and some values, to be added as `accumulator[index] += values`."""
Combination = Literal["add", "minimum", "maximum"]


@dataclass(frozen=True)
class Side:
    """A second array, of which each tile gets the matching part. Dimensions of size one are broadcast."""

    array: str
    sizes: tuple[tuple[Dim, int], ...]
    dtype: str

    @property
    def nbytes(self) -> int:
        return math.prod(size for _, size in self.sizes) * np.dtype(self.dtype).itemsize


@dataclass(frozen=True)
class Accumulator:
    """A small array of sums to which every tile adds."""

    array: str
    shape: tuple[int, ...]
    dtype: str = "float64"
    is_rough: bool = False
    """Whether the sums only decide on a warning. A plan may then let them include padding, or a point twice."""
    combination: Combination = "add"
    """The ufunc that takes in each contribution."""

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    def empty(self) -> np.ndarray:
        """Return the array as it is before anything has been added."""
        return np.full(self.shape, neutral(self.combination, np.dtype(self.dtype)), self.dtype)

    def add(self, totals: np.ndarray, key: Any, values: ArrayLike) -> None:
        if self.combination == "add":
            totals[key] += values
        else:
            with np.errstate(invalid="ignore"):
                totals[key] = getattr(np, self.combination)(totals[key], values)


def neutral(combination: Combination, dtype: np.dtype) -> complex:
    """Return the value that changes nothing when it is combined with another."""
    if combination == "add":
        return 0
    if dtype.kind in "iu":
        return np.iinfo(dtype).max if combination == "minimum" else np.iinfo(dtype).min
    far = math.inf if combination == "minimum" else -math.inf
    return complex(far, far) if dtype.kind == "c" else far


class LookupTile(NamedTuple):
    """What a tile has of a lookup."""

    tile: Tile
    decode: Callable[[np.ndarray], np.ndarray]
    is_whole: bool = False
    """Whether this is the whole array as it lies in memory, and not the part of its view that matches the tile."""
    stored: np.ndarray | None = None
    """The contiguous values, if they were read."""


class Indexing(NamedTuple):
    """What a slab needs to know about its operation in order to work out indices."""

    dims: tuple[Dim, ...]
    """The dimensions of the tile whose indices matter."""
    layers: tuple[Digits, ...]
    side: Side | None
    whole: tuple[Dim, ...] = ()

    def digits_of(self, dim: Dim) -> tuple[dict[Dim, int], int, bool]:
        """Return the strides of the tile's dimensions in the index of `dim`, an offset, and whether they sum to it.

        That sum is not yet mirrored at a fold, nor clipped where it lies outside.
        """
        strides, offset, is_sum = {dim: 1}, 0, True
        for layer in reversed(self.layers):
            if layer.whole in strides:
                is_outermost = strides == {dim: 1} and not offset
                is_sum &= not layer.rotation and (is_outermost and not layer.offset or not layer.period)
                unit = strides.pop(layer.whole)
                strides |= {digit.dim: digit.stride * unit for digit in layer.digits}
                offset += layer.offset * unit
        return strides, offset, is_sum


class _Layered(NamedTuple):
    indices: dict[Dim, np.ndarray]
    outside: np.ndarray | None
    mirrored: np.ndarray | None


class Slab:
    """The piece of a tile that a function sees: its `values`, and their indices as arrays that broadcast to them."""

    def __init__(
        self,
        indexing: Indexing,
        tile: Tile,
        key: SlabKey,
        box: TileExtent,
        side: Tile | None,
        watch: Watch,
        line: Dim | None = None,
        lookups: Mapping[Lookup, LookupTile] | None = None,
    ) -> None:
        """For a fused formula, `line` is the dimension along which the kernel is about to run."""
        self.values = tile.array[key]
        self.memo = self.values
        """The slab's part of the memo, if the operation uses that."""
        self.watch = watch
        """The range monitor. NumPy is watched already, but a function must call any kernel through `watch.call`."""
        self._indexing, self._dims, self._side, self._box = indexing, tile.dims, side, box
        self.line, self._lookups = line, lookups or {}
        self._own: dict[Dim, np.ndarray] = {}
        for dim in set(indexing.dims):
            axis = tile.dims.index(dim)
            start = box.get(dim, (0,))[0] + key[axis].start
            shape = [-1 if other == dim else 1 for other in tile.dims]
            self._own[dim] = np.arange(start, start + self.values.shape[axis]).reshape(shape)

    @cached_property
    def _layered(self) -> _Layered:
        indices, any_outside, any_mirrored = dict(self._own), None, None
        for layer in self._indexing.layers:
            indices[layer.whole], outside, mirrored = layer.index(indices)
            if outside is not None:
                any_outside = outside if any_outside is None else any_outside | outside
            if mirrored is not None:
                any_mirrored = mirrored if any_mirrored is None else any_mirrored ^ mirrored
        return _Layered(indices, any_outside, any_mirrored)

    @property
    def outside(self) -> np.ndarray | None:
        """A mask of the values that are padding, or None if there are none."""
        return self._layered.outside

    @property
    def mirrored(self) -> np.ndarray | None:
        """A mask of the values that are conjugates of the points that they stand for, or None if there is no fold."""
        return self._layered.mirrored

    def axis(self, axis: Axis) -> int:
        """Return the position of this axis among the axes of `values`."""
        return self._dims.index(dim_of(axis))

    def axes_of(self, axis: Axis) -> list[int]:
        """Return the positions of all the digits of this axis among the axes of `values`."""
        return list(map(self.axis, self._indexing.digits_of(dim_of(axis))[0]))

    def lines(self, axis: Axis, array: np.ndarray) -> np.ndarray:
        """Return a view of `array` (`values`, or the function's `out`) with this axis last."""
        place = self.axis(axis)
        return array.transpose(*range(place), *range(place + 1, array.ndim), place)  # `moveaxis` is far slower

    def index(self, axis: Axis) -> np.ndarray:
        """Return each value's index along an axis of the whole array."""
        if dim_of(axis) not in self._layered.indices:
            raise RuntimeError(f"a function asks for the index along axis {axis}; name that axis in `indices`")
        return self._layered.indices[dim_of(axis)]

    def is_index_a_sum(self, axis: Axis) -> bool:
        """Return whether `index_terms` gives a term for each digit. Otherwise it gives the whole index."""
        return self.line is not None and self._indexing.digits_of(dim_of(axis))[2]

    def is_in_order(self, axis: Axis, size: int) -> bool:
        """Return whether the slab holds exactly the indices from 0 to `size` along an axis, in their order."""
        index = self.index(axis)
        return dim_of(axis) in self._own and np.array_equal(index.ravel(), np.arange(size))

    def index_terms(self, axis: Axis) -> list[Operand]:
        """Return operands for a formula whose sum is the index. They are small even if the axis fills the tile.

        Padding may have indices beyond the axis. In the spectrum of a real line of n points, k may be given as n - k.
        """
        if not self.is_index_a_sum(axis):
            return [Operand(self.index(axis), is_precise=True)]
        strides, offset, _ = self._indexing.digits_of(dim_of(axis))
        first, *others = [self._own[dim] * stride for dim, stride in strides.items()]
        return [Operand(term, is_precise=True) for term in (first + offset, *others)]

    def span(self, axis: Axis) -> slice:
        """Return the slab's range of indices along one of the tile's own dimensions."""
        index = self._own[dim_of(axis)].ravel()
        return slice(int(index[0]), int(index[-1]) + 1)

    def total(self, values: np.ndarray, kept: Sequence[Axis]) -> tuple[SlabKey, np.ndarray]:
        """Sum `values` over all axes but `kept`, and return that as a contribution to an accumulator."""
        axes = [self.axis(dim) for dim in kept]
        others = tuple(axis for axis in range(values.ndim) if axis not in axes)
        sums = values.sum(others, np.result_type(values, np.float64))
        return tuple(map(self.span, kept)), sums.transpose(np.argsort(np.argsort(axes)))

    @property
    def side(self) -> np.ndarray:
        """The side array's values for this slab. Along an axis that the slab holds whole, it may have any length."""
        assert self._side is not None and self._indexing.side is not None
        sizes, whole = self._indexing.side.sizes, self._indexing.whole
        return self._part_of(self._side, [dim for dim, size in sizes if size > 1 and dim not in whole])

    def look_up(self, lookup: Lookup, index_along: Callable[[int], np.ndarray]) -> np.ndarray:
        """Return a lookup's values for this slab. `index_along` gives the slab's indices along an axis of its view."""
        tile, decode, is_whole, _ = self._lookups[lookup]
        if not is_whole:
            return decode(self._part_of(tile, [dim for dim in tile.dims if dim not in self._indexing.whole]))
        nowhere = np.zeros((1,) * self.values.ndim, int)
        indices = [each.at(nowhere if axis is None else index_along(axis)) for axis, each in lookup.remap]
        return decode(taken(tile.array, indices))

    def values_of(self, lookup: Lookup) -> np.ndarray:
        """Return the values of a lookup whose dimensions are the function's own axes."""
        return self.look_up(lookup, lambda axis: self.index(lookup.dims[axis]))

    def _part_of(self, tile: Tile, varying: Sequence[Dim]) -> np.ndarray:
        for dim in varying:
            span, start = self.span(dim), self._box.get(dim, (0,))[0]
            tile = tile.sliced(dim, slice(span.start - start, span.stop - start))
        absent = tuple(dim for dim in self._dims if dim not in tile.dims)
        return Tile(tile.array[(..., *[None] * len(absent))], tile.dims + absent).arranged(self._dims)
