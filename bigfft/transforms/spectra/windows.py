"""What is done to a segment before its spectrum is taken: detrending, and a window."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bigfft.kernels.elementary import phasor, total
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.recipes import Weights
from bigfft.kernels.roots import fast_roots, root_table_bytes
from bigfft.kernels.vectors import Complex, Value, Vector, parts_of
from bigfft.planning.flows import Flow
from bigfft.planning.weights import Table
from bigfft.plans.digits import Axis, dim_of
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Side, Slab, Tally
from bigfft.sizes import format_size

_COSINE_SUMS = {
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman": (0.42, 0.5, 0.08),
    "nuttall": (0.3635819, 0.4891775, 0.1365995, 0.0106411),
    "blackmanharris": (0.35875, 0.48829, 0.14128, 0.01168),
    "flattop": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
}
_FEW_POINTS = 8  # of a line, to tell whether its mean is large
_LONGEST_TABLE = 1 << 12  # longer cosine sums are computed as they are needed


@dataclass(frozen=True)
class _CosineSum:
    """Σ (-1)^k·a[k]·cos(2πjk/n)."""

    coefficients: tuple[float, ...]
    n: int
    is_complex = False

    @property
    def table_bytes(self) -> int:
        return root_table_bytes(self.n)

    def __call__(self, index: np.ndarray) -> np.ndarray:
        return np.asarray(np.polynomial.chebyshev.chebval(-fast_roots(index, self.n).real, self.coefficients))


def _times_cosines(x: Value, constants: list[Vector], terms: list[Vector]) -> Value:
    n, first, *others = constants
    cosine = -phasor(total(terms) / n, n).re
    window, before, latest = first, cosine.like(1), cosine
    for coefficient in others:  # Chebyshev's recurrence gives the multiples of the angle
        window += coefficient * latest
        before, latest = latest, cosine * latest * 2 - before
    return x * parts_of(x)[0].like(window)


@dataclass(frozen=True)
class _TimesCosineSum(Formula):
    along: Axis
    window: _CosineSum
    sums_indices = True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_times_cosines, slab.index_terms(self.along), [self.window.n, *self.window.coefficients])


class Window(NamedTuple):
    weights: Weights | None
    """None if they are all one."""
    total: float
    energy: float

    def apply(self, x: Flow, axis: Axis) -> None:
        if isinstance(self.weights, _CosineSum) and not x.fits_cache(axis):
            x.apply("", _TimesCosineSum(axis, self.weights), indices=[axis], is_linear=True, early=True)
        elif self.weights:
            x.weight(axis, self.weights)


def is_named(window: Any) -> bool:
    return isinstance(window, str | tuple)


def window_of(window: Any, n: int, budget: int) -> Window:
    """As `scipy.signal.get_window` gives it, or from its values."""
    name = window.removesuffix("_periodic") if isinstance(window, str) else None
    if name == "boxcar" or (n == 1 and name in _COSINE_SUMS):
        return Window(None, n, n)
    if name in _COSINE_SUMS:
        first, *rest = coefficients = _COSINE_SUMS[name]
        if n > _LONGEST_TABLE:
            return Window(_CosineSum(coefficients, n), n * first, n * (first**2 + sum(a * a for a in rest) / 2))
        values = np.polynomial.chebyshev.chebval(-np.cos(2 * np.pi * np.arange(n) / n), coefficients)
    elif is_named(window):
        if 32 * n > budget:
            raise ValueError(
                f"a {window!r} window of {n} points needs a budget of {format_size(32 * n)}; "
                f"give that, or use one that needs no table: boxcar, {', '.join(_COSINE_SUMS)}"
            )
        from scipy.signal import get_window

        try:
            values = get_window(window, n)
        except (ValueError, TypeError) as error:
            raise ValueError(
                f"cannot make the window {window!r} ({error}); give one such as 'hann' or ('kaiser', 8)"
            ) from None
    else:
        values = np.asarray(window)
        if values.shape != (n,) or values.dtype.kind not in "biuf" or not np.isfinite(values).all():
            raise ValueError(
                f"window has shape {values.shape} and type {values.dtype}; give a name, or {n} real numbers"
            )
        values = values.astype(float)
    if not values.any():
        raise ValueError("the window is zero everywhere; give another")
    values = np.ldexp(values, 1 - np.frexp(np.abs(values).max())[1])  # its size cancels, and must stay in range
    return Window(Table.of(values), float(values.sum()), float(np.square(values).sum()))


def _basis(index: np.ndarray, n: int, degree: int) -> Any:
    """Orthonormal polynomials on 0..n-1."""
    return (index - (n - 1) / 2) * (12 / (n * (n * n - 1.0))) ** 0.5 if degree else n**-0.5


@dataclass(frozen=True)
class _Detrend:
    """For slabs of whole lines, which are too long for a kernel."""

    along: Axis
    degrees: int

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        values, axis = slab.values, slab.axis(self.along)
        trend = values.mean(axis, np.result_type(values, float), keepdims=True)
        if self.degrees > 1:
            ramp = _basis(slab.index(self.along), values.shape[axis], 1)
            trend = trend + (values * ramp).sum(axis, keepdims=True) * ramp
            np.subtract(values, trend, out=out, casting="same_kind")
            return
        # Rounding the mean is much faster than converting every value, but a large one then leaves an offset.
        rounded = trend.astype(out.dtype)
        np.subtract(values, rounded, out=out)
        variation = np.abs(out[(slice(None),) * axis + (slice(_FEW_POINTS),)]).max(axis, keepdims=True)
        if rounded.dtype != trend.dtype and np.any(np.abs(rounded) > variation):
            out -= (trend - rounded).astype(out.dtype)


@dataclass(frozen=True)
class _UserDetrend:
    along: Axis
    function: Callable[[np.ndarray], Any]

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        with np.errstate(all="ignore"):  # only what it returns counts
            lines = np.apply_along_axis(lambda line: self.function(line.copy()), slab.axis(self.along), slab.values)
        if lines.shape != out.shape or lines.dtype.kind not in "biufc":
            raise ValueError("detrend did not return a number for each point; give a function from a segment to one")
        if not np.isfinite(lines).all() and np.isfinite(slab.values).all():
            raise ValueError(
                "detrend returned NaN or infinity for a finite segment; mend it, or use precision='double'"
            )
        out[...] = lines


@dataclass(frozen=True)
class _Project:
    along: Axis
    n: int
    degree: int
    kept: tuple[Axis, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        if self.degree:
            return slab.total(slab.values * _basis(slab.index(self.along), self.n, 1), self.kept)
        key, sums = slab.total(slab.values, self.kept)
        return key, sums * self.n**-0.5


def _less_trend(x: Value, constants: list[Vector], operands: list[Vector]) -> Value:
    """The first operands are the size of the trend in each part of x, and the others are terms of the index."""
    (n, at_zero, slope), parts = constants, parts_of(x)
    index = total(operands[len(parts) :])
    shape = (index < n).select(at_zero + index * slope, 0)
    rest = [part.widened() - size * shape for part, size in zip(parts, operands, strict=False)]
    return Complex(*rest) if isinstance(x, Complex) else rest[0]


@dataclass(frozen=True)
class _Subtract(Formula):
    along: Axis
    n: int
    degree: int
    sums_indices, is_real, operand_reals = True, False, 4

    def bind(self, slab: Slab) -> BoundFormula:
        """The shape of the trend is 1, or runs from -1 to 1. So its size is in range if the values are."""
        sizes = slab.side * _basis(np.array(self.n - 1), self.n, self.degree)
        parts = [sizes.real, sizes.imag] if sizes.dtype.kind == "c" else [sizes]
        operands = [Operand(part, is_precise=True) for part in parts] + slab.index_terms(self.along)
        return BoundFormula(_less_trend, operands, [self.n, -1, 2 / (self.n - 1)] if self.degree else [self.n, 1, 0])


def _degrees(detrend: str, n: int) -> int:
    return 2 if detrend == "linear" and n > 1 else 1


def detrend_lines(x: Flow, axis: Axis, detrend: Any) -> None:
    """At no extra pass, but each line must fit in memory."""
    if not callable(detrend) and x.fits_cache(axis):
        x.detrend(axis, _degrees(detrend, x.size(axis)) > 1)
        return
    function = _UserDetrend(axis, detrend) if callable(detrend) else _Detrend(axis, _degrees(detrend, x.size(axis)))
    x.apply("detrend", function, indices=[axis], whole=[axis])


def detrend_in_two_reads(first: Flow, second: Flow, axis: Axis, detrend: str) -> None:
    """For lines of any length: `first` finds the trends, and `second`, of the same data, removes them."""
    n, others = first.size(axis), {other: size for other, size in first.sizes.items() if other != dim_of(axis)}
    for degree in range(_degrees(detrend, n)):
        tally = Tally(f"trend {degree}", tuple(others.values()), "complex128" if first.is_complex else "float64")
        indices = [axis, *others] if degree else list(others)
        first.add_to(
            tally, "find the trend", _Project(axis, n, degree, tuple(others)), indices=indices, allocates=degree > 0
        )
        trends = Side(tally.array, tuple(others.items()), tally.dtype)
        second.apply("detrend", _Subtract(axis, n, degree), indices=[axis], side=trends, early=True)
    first.end()
