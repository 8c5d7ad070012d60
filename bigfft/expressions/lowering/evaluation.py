"""The slab functions of expressions: running a program, and then storing or reducing its values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bigfft.expressions.graph.reducers import Reducer
from bigfft.expressions.lowering.programs import StageProgram
from bigfft.plans import integers
from bigfft.plans.digits import Dim
from bigfft.plans.lookups import Lookup
from bigfft.plans.slabs import Combination, Contribution, Slab, neutral
from bigfft.remaps import IndexMap, Pick


@dataclass(frozen=True)
class Evaluation:
    """Runs the program of a stage on a slab, and writes its values."""

    program: StageProgram
    shape: tuple[int, ...]
    dims: tuple[Dim, ...]
    """The dimension of the flow for each axis of the stage."""
    stream_dims: tuple[Dim, ...]
    """The dimension for each axis of the stream."""
    whole: tuple[Dim, ...]
    lookups: tuple[Lookup, ...]
    mirror: tuple[tuple[Dim, int], ...] = ()
    """If a real line's spectrum is in digits: that dimension and the other transformed ones, with their lengths."""
    in_modes: tuple[int, ...] = ()
    """The numbers of the lookups that are spectra with their modes in the same order as the stream's."""

    def __call__(self, slab: Slab, out: np.ndarray) -> Contribution | None:
        with np.errstate(all="ignore"):
            piece = SlabPiece(self, slab)
            values = self.program.run(piece, None if self.whole or piece.upper is not None else out)
            if values is not out:
                integers.put(values if piece.upper is None else np.where(piece.upper, values.conj(), values), out)
        return None


class SlabPiece:
    """A slab as a program sees it."""

    def __init__(self, evaluation: Evaluation, slab: Slab) -> None:
        self._evaluation, self._slab, self.ndim = evaluation, slab, slab.values.ndim
        self._values, self._mirrored, self.upper = slab.values, dict[Dim, np.ndarray](), None
        for dim, n in evaluation.mirror[:1]:
            if (upper := 2 * slab.index(dim) > n).any():
                # These modes are held in the place of their conjugates, which are those that NumPy's half spectrum has.
                self.upper, self._values = upper, np.where(upper, slab.values.conj(), slab.values)
                self._mirrored = {d: np.where(upper, -slab.index(d) % m, slab.index(d)) for d, m in evaluation.mirror}

    def index(self, dim: Dim, length: int) -> np.ndarray:
        """Return the indices along a dimension. One that is held whole has this many points."""
        if dim in self._evaluation.whole:
            return np.arange(length).reshape([-1 if axis == self._slab.axis(dim) else 1 for axis in range(self.ndim)])
        return self._mirrored[dim] if dim in self._mirrored else self._slab.index(dim)

    def index_along(self, axis: int) -> np.ndarray:
        size = self._evaluation.shape[axis]
        return self.index(self._evaluation.dims[axis], size) if size > 1 else np.zeros((1,) * self.ndim, int)

    def indices(self, pick: Pick) -> np.ndarray:
        if pick.axis is None:
            return np.full((1,) * self.ndim, pick.indices.first)
        return pick.indices.at(self.index(self._evaluation.dims[pick.axis], len(pick.indices)))

    def position(self, axis: int) -> int:
        return self._slab.axis(self._evaluation.dims[axis])

    def streamed(self, parts: tuple[tuple[int, IndexMap], ...]) -> np.ndarray:
        values = self._values
        for own, indices in parts:
            axis, span = self._slab.axis(self._evaluation.stream_dims[own]), indices.span
            if span and span.step > 0:
                values = values[(slice(None),) * axis + (slice(span.start, span.stop, span.step),)]
            else:
                values = values.take(indices.at(np.arange(len(indices))), axis)
        return values

    def looked_up(self, number: int) -> np.ndarray:
        lookup = self._evaluation.lookups[number]
        is_in_modes = number in self._evaluation.in_modes

        def index(axis: int) -> np.ndarray:
            dim = lookup.dims[axis]
            is_as_held = is_in_modes and dim in self._mirrored
            return self._slab.index(dim) if is_as_held else self.index(dim, lookup.layout.shape[axis])

        values = self._slab.look_up(lookup, index)
        return np.where(self.upper, values.conj(), values) if is_in_modes and self.upper is not None else values

    def all_values(self) -> np.ndarray:
        """Return the program's values at every point of the stage that the slab holds."""
        evaluation, shape = self._evaluation, list(self._slab.values.shape)
        sizes = dict(zip(evaluation.dims, evaluation.shape, strict=True))
        for dim in evaluation.whole:
            shape[self._slab.axis(dim)] = sizes.get(dim, 1)
        return np.broadcast_to(evaluation.program.run(self), shape)

    def positions_of(self, axes: tuple[int, ...]) -> tuple[int, ...]:
        """Return the axes of the slab that hold these axes of the stage, or their digits."""
        long = (axis for axis in axes if self._evaluation.shape[axis] > 1)
        return tuple(place for axis in long for place in self._slab.axes_of(self._evaluation.dims[axis]))


@dataclass(frozen=True)
class Accumulation:
    """Adds the values of a stage to the accumulator of a reduction."""

    evaluation: Evaluation
    reducer: Reducer

    def __call__(self, slab: Slab, out: np.ndarray) -> Contribution:
        with np.errstate(all="ignore"):
            piece, axes = SlabPiece(self.evaluation, slab), self.reducer.axes
            partials = self.reducer.partials(piece.all_values(), piece.positions_of(axes), piece.index_along)
        ndim, nowhere = len(self.evaluation.shape), np.zeros((1,) * piece.ndim, int)
        indices = [nowhere if axis in axes else piece.index_along(axis) for axis in range(ndim)]
        if any(index.size != max(index.shape) or (np.diff(index.ravel()) != 1).any() for index in indices):
            return tuple(indices), partials
        order = [int(np.argmax(index.shape)) for index in indices if index.size > 1]  # slices are much faster
        partials = np.moveaxis(partials, order, range(len(order))).reshape([index.size for index in indices])
        return tuple(slice(index.flat[0], index.flat[0] + index.size) for index in indices), partials


@dataclass(frozen=True)
class WholeReduction:
    """Reduces the values of a stage along axes that the slab holds whole."""

    evaluation: Evaluation
    reducer: Reducer
    dtype: np.dtype

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        with np.errstate(all="ignore"):
            piece = SlabPiece(self.evaluation, slab)
            totals = self.reducer.partials(piece.all_values(), piece.positions_of(self.reducer.axes), piece.index_along)
            integers.put(self.reducer(totals).astype(self.dtype, copy=False), out)


@dataclass(frozen=True)
class Partials:
    """Writes each value of a stage as a partial result of its own, for a reduction in blocks."""

    evaluation: Evaluation
    reducer: Reducer

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        with np.errstate(all="ignore"):
            piece = SlabPiece(self.evaluation, slab)
            integers.put(self.reducer.partials(piece.all_values(), (), piece.index_along), out)


@dataclass(frozen=True)
class BlockReduction:
    """Combines the partial results in each block of an axis. The last block may reach beyond the axis."""

    combination: Combination
    across: Dim
    within: Dim
    size: int
    dtype: np.dtype

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        axis, values = slab.axis(self.within), integers.as_type(slab.values, self.dtype)
        index = slab.index(self.across) * values.shape[axis] + slab.index(self.within)
        if index.max() >= self.size:
            values = np.where(index < self.size, values, self.dtype.type(neutral(self.combination, self.dtype)))
        with np.errstate(all="ignore"):
            integers.put(getattr(np, self.combination).reduce(values, axis, keepdims=True), out)


@dataclass(frozen=True)
class LastOfBlocks:
    """Turns the combined partial results into those of the reduction."""

    reducer: Reducer
    partial_dtype: np.dtype
    dtype: np.dtype

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        with np.errstate(all="ignore"):
            integers.put(self.reducer(integers.as_type(slab.values, self.partial_dtype)).astype(self.dtype), out)
