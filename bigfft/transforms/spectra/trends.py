"""Detrending: removing each segment's mean or line of best fit, or applying a user's function to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Complex, Value, Vector, parts_of
from bigfft.planning.flows import Flow
from bigfft.planning.functions import sum_slab
from bigfft.plans.digits import Axis, dim_of
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Accumulator, Contribution, Slab

_FEW_POINTS = 8  # this many points of a line are enough to tell whether its mean is large


def _basis(index: np.ndarray, n: int, degree: int) -> np.ndarray | float:
    """Return the orthonormal polynomial of degree 0 or 1 on 0..n-1, at these indices."""
    return (index - (n - 1) / 2) * (12 / (n * (n * n - 1.0))) ** 0.5 if degree else n**-0.5


def _detrend(along: Axis, degrees: int, slab: Slab, out: np.ndarray) -> None:
    """Detrend whole lines with NumPy, when they are too long for a kernel."""
    values, axis = slab.values, slab.axis(along)
    trend = values.mean(axis, np.result_type(values, float), keepdims=True)
    if degrees > 1:
        ramp = _basis(slab.index(along), values.shape[axis], 1)
        trend = trend + (values * ramp).sum(axis, keepdims=True) * ramp
        np.subtract(values, trend, out=out, casting="same_kind")
        return
    # Rounding the mean is much faster than converting every value, but a large mean then leaves an offset.
    rounded = trend.astype(out.dtype)
    np.subtract(values, rounded, out=out)
    variation = np.abs(out[(slice(None),) * axis + (slice(_FEW_POINTS),)]).max(axis, keepdims=True)
    if rounded.dtype != trend.dtype and np.any(np.abs(rounded) > variation):
        out -= (trend - rounded).astype(out.dtype)


def _user_detrend(along: Axis, function: Callable[[np.ndarray], ArrayLike], slab: Slab, out: np.ndarray) -> None:
    with np.errstate(all="ignore"):  # the function's result is checked instead
        lines = np.apply_along_axis(lambda line: function(line.copy()), slab.axis(along), slab.values)
    if lines.shape != out.shape or lines.dtype.kind not in "biufc":
        raise ValueError("detrend did not return a number for each point; give a function from a segment to one")
    if not np.isfinite(lines).all() and np.isfinite(slab.values).all():
        raise ValueError("detrend returned NaN or infinity for a finite segment; mend it, or use precision='double'")
    out[...] = lines


def _project(along: Axis, n: int, degree: int, kept: tuple[Axis, ...], slab: Slab, out: np.ndarray) -> Contribution:
    if degree:
        return slab.total(slab.values * _basis(slab.index(along), n, 1), kept)
    key, sums = slab.total(slab.values, kept)
    return key, sums * n**-0.5


def _minus_trend(x: Value, constants: list[Vector], operands: list[Vector]) -> Value:
    """Subtract the trend. The first operands are its size in each part of x, and the rest sum to the index."""
    (at_zero, slope), parts = constants, parts_of(x)
    shape = at_zero + total(operands[len(parts) :]) * slope
    rest = [part.widened() - size * shape for part, size in zip(parts, operands, strict=False)]
    return Complex(*rest) if isinstance(x, Complex) else rest[0]


@dataclass(frozen=True)
class _SubtractTrend(Formula):
    along: Axis
    n: int
    degree: int
    sums_indices, is_real, operand_reals = True, False, 4

    def bind(self, slab: Slab) -> BoundFormula:
        """Scale the trend's shape to be 1, or to run from -1 to 1, so that its size is in range if the values are."""
        sizes = slab.side * _basis(np.array(self.n - 1), self.n, self.degree)
        parts = [sizes.real, sizes.imag] if sizes.dtype.kind == "c" else [sizes]
        operands = [Operand(part, is_precise=True) for part in parts] + slab.index_terms(self.along)
        return BoundFormula(_minus_trend, operands, [-1, 2 / (self.n - 1)] if self.degree else [1, 0])


def _degrees(detrend: str, n: int) -> int:
    return 2 if detrend == "linear" and n > 1 else 1


def detrend_lines(x: Flow, axis: Axis, detrend: Any) -> None:
    """Detrend each line along an axis. This takes no extra pass, but a whole line must fit in memory."""
    if not callable(detrend) and x.fits_cache(axis):
        x.detrend(axis, _degrees(detrend, x.size(axis)) > 1)
        return
    function = (
        partial(_user_detrend, axis, detrend)
        if callable(detrend)
        else partial(_detrend, axis, _degrees(detrend, x.size(axis)))
    )
    x.apply("detrend", function, indices=[axis], whole=[axis])


def detrend_in_two_reads(first: Flow, second: Flow, axis: Axis, detrend: str) -> None:
    """Detrend lines of any length. `first` finds the trends, and `second`, a flow of the same data, removes them."""
    n, others = first.size(axis), {other: size for other, size in first.sizes.items() if other != dim_of(axis)}
    dtype = "complex128" if first.is_complex else "float64"
    for degree in range(_degrees(detrend, n)):
        accumulator = Accumulator(f"trend {degree}", tuple(others.values()), dtype)
        function, indices = (
            partial(_project, axis, n, degree, tuple(others)),
            [axis, *others] if degree else list(others),
        )
        first.add_to(accumulator, "find the trend", function, indices=indices, allocates=degree > 0)
        trends = first.sums_as_side(accumulator, others)
        second.apply("detrend", _SubtractTrend(axis, n, degree), indices=[axis], side=trends, early=True)
    first.end()


def _subtract_side(slab: Slab, out: np.ndarray) -> None:
    np.subtract(slab.values, slab.side, out=out, casting="same_kind")


def remove_mean(x: Flow, axes: Collection[int], name: str) -> None:
    """Subtract the mean over these axes from a flow that is still as it was read. This reads the input once more."""
    first, others = x.read_again(), {dim: size for dim, size in x.sizes.items() if dim not in map(dim_of, axes)}
    accumulator = Accumulator(name, tuple(others.values()), "complex128" if x.is_complex else "float64")
    function = partial(sum_slab, math.prod(map(x.size, axes)), tuple(others))
    first.add_to(accumulator, "find the mean", function, indices=list(others), allocates=False)
    first.end()
    means = first.sums_as_side(accumulator, others)
    x.apply("remove the mean", _subtract_side, side=means, allocates=False)
