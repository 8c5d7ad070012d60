"""The arithmetic of reductions. Each piece of an array gives partial results, which one ufunc then combines.

The position of an extreme is found as a complex number, which NumPy orders by its real part first. That part is the
value, or for a minimum its negative. The imaginary part is minus the index, so the first of equal values wins.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bigfft.plans.slabs import Combination

ReductionKind = Literal["sum", "min", "max", "argmin", "argmax"]

_NAN_FIRST = 2.0**52  # this is added to the imaginary part for NaN, which NumPy takes as more extreme than infinity


@dataclass(frozen=True)
class Reducer:
    kind: ReductionKind
    axes: tuple[int, ...]
    lengths: tuple[int, ...]
    """The length of each of those axes."""
    divisor: float | None = None

    @property
    def finds_position(self) -> bool:
        return self.kind.startswith("arg")

    @property
    def combination(self) -> Combination:
        if self.kind == "sum":
            return "add"
        return "minimum" if self.kind == "min" else "maximum"

    def partial_dtype(self, dtype: np.dtype) -> np.dtype:
        """Return the type of the partial results for values of this type."""
        if self.finds_position or dtype.kind == "c":
            return np.dtype(complex)
        if dtype.kind == "f" or self.divisor is not None:
            return np.dtype(float)
        return np.dtype(np.uint64 if dtype.kind == "u" else np.int64)

    def partials(self, values: np.ndarray, over: tuple[int, ...], index: Callable[[int], np.ndarray]) -> np.ndarray:
        """Reduce a piece along its axes `over`. `index` gives the piece's indices along an axis of the whole array."""
        dtype = self.partial_dtype(values.dtype)
        if self.kind == "sum":
            return np.asarray(values.sum(over, dtype, keepdims=True))
        extremes = (np.min if self.kind.endswith("min") else np.max)(values, over, keepdims=True)
        if not self.finds_position:
            return np.asarray(extremes, dtype)
        are_nan = extremes != extremes
        hits = (values == extremes) | (values != values) if are_nan.any() else values == extremes
        places = np.unravel_index(np.flatnonzero(hits), hits.shape)
        found = [np.broadcast_to(index(axis), values.shape)[places] for axis in self.axes]
        flat = np.ravel_multi_index(found, self.lengths) if found else np.zeros(len(places[0]), int)
        first = np.full(extremes.shape, np.iinfo(np.int64).max)
        own = np.ravel_multi_index(places, extremes.shape, mode="clip")
        np.minimum.at(first.reshape(-1), own, flat)
        keys = np.empty(extremes.shape, dtype)
        keys.real = np.where(are_nan, np.inf, extremes * np.float64(-1 if self.kind == "argmin" else 1))
        keys.imag = _NAN_FIRST * are_nan - first
        return keys

    def __call__(self, totals: np.ndarray) -> np.ndarray:
        """Return the results, given the partial results of the whole array."""
        if self.finds_position:
            return np.asarray(-totals.imag % _NAN_FIRST)
        return totals if self.divisor is None else totals / self.divisor
