"""Windows, as `scipy.signal.get_window` gives them. The usual ones need no table, and so may have any length."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from bigfft.aliases import WindowLike
from bigfft.forks import cached_property
from bigfft.kernels.elementary import phasor, total
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.recipes import Weights
from bigfft.kernels.roots import fast_roots, root_table_bytes
from bigfft.kernels.vectors import Value, Vector, parts_of
from bigfft.planning.algorithms.weights import WeightTable
from bigfft.planning.flows import Flow
from bigfft.plans.digits import Axis
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.sizes import format_size

GIVEN = "given as values"

_COSINE_SUMS = {
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman": (0.42, 0.5, 0.08),
    "nuttall": (0.3635819, 0.4891775, 0.1365995, 0.0106411),
    "blackmanharris": (0.35875, 0.48829, 0.14128, 0.01168),
    "flattop": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
}
_LONGEST_TABLE = 1 << 12  # longer cosine sums are computed as they are needed
_TABLE_BYTES_PER_POINT = 32  # the peak memory while a table is computed
_SUMMED_AT_ONCE = 1 << 14


@dataclass(frozen=True)
class _CosineSum:
    """The window Σ (-1)^k·a[k]·cos(2πjk/n), where a is `coefficients`."""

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


@dataclass(frozen=True)
class _Tukey:
    alpha: float
    n: int
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        taper = min(self.alpha, 1) * self.n / 2
        return np.asarray(np.sin(np.pi / 2 * np.minimum(np.minimum(index, self.n - index) / taper, 1)) ** 2)


@dataclass(frozen=True)
class _Kaiser:
    beta: float
    n: int
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        from scipy.special import i0e

        x = self.beta * np.sqrt(np.maximum(0, 1 - (2 * index / self.n - 1) ** 2))
        return np.asarray(i0e(x) / i0e(self.beta) * np.exp(x - self.beta))


_WITH_ONE_PARAMETER: dict[str, Callable[[float, int], Weights]] = {"tukey": _Tukey, "kaiser": _Kaiser}


@dataclass(frozen=True)
class Window:
    n: int
    weights: Weights | None = None
    """The weights, or None if they are all one."""
    unit: float = 1.0
    """The factor by which the window exceeds `weights`. It keeps the weights in range, however large the window is."""

    def apply(self, x: Flow, axis: Axis) -> None:
        """Multiply the flow by the weights, but not by `unit`."""
        if isinstance(self.weights, _CosineSum) and not x.fits_cache(axis):
            window = _TimesCosineSum(axis, self.weights)
            x.apply("", window, indices=[axis], is_linear=True, takes_half_spectrum=True, early=True)
        elif self.weights:
            x.weight(axis, self.weights)

    @cached_property
    def sums(self) -> tuple[float, float]:
        """The sum of the weights, and the sum of their squares."""
        if self.weights is None:
            return self.n, self.n
        if isinstance(self.weights, _CosineSum):
            first, *rest = self.weights.coefficients
            return self.n * first, self.n * (first**2 + sum(a * a for a in rest) / 2)
        total = energy = 0.0
        for start in range(0, self.n, _SUMMED_AT_ONCE):
            values = self.weights(np.arange(start, min(self.n, start + _SUMMED_AT_ONCE)))
            total, energy = total + float(values.sum()), energy + float(np.square(values).sum())
        return total, energy


def is_named(window: object) -> bool:
    """Return whether a window is given by name, and not as values. A single number is the β of a Kaiser window."""
    return isinstance(window, str | tuple | Real)


def name_and_parameters(window: object) -> tuple[Any, ...]:
    if isinstance(window, Real):
        return "kaiser", window
    return window if isinstance(window, tuple) and window else (window,)


def as_text(window: object) -> str:
    """Return the text that a result records for a window, such as "kaiser,8", or GIVEN if it has no such text."""
    name, *parameters = name_and_parameters(window) if is_named(window) else [GIVEN]
    return ",".join([name, *map(str, parameters)]) if all(isinstance(each, Real) for each in parameters) else GIVEN


def from_text(text: str) -> WindowLike:
    name, *words = re.split(r"\s*,\s*|\s+", text.strip("() "))
    try:
        parameters = [int(word) if word.isdigit() else float(word) for word in words]
    except ValueError:
        raise ValueError(f"cannot read the window {text!r}; give a name, and any numbers, as in kaiser,8") from None
    return (name, *parameters) if parameters else name


def window_of(window: object, n: int, budget: int) -> Window:
    """Return the window of n points that is given by name or as values."""
    if not is_named(window):
        values = np.asarray(window)
        if values.shape != (n,) or values.dtype.kind not in "biuf" or not np.isfinite(values).all():
            raise ValueError(
                f"window has shape {values.shape} and type {values.dtype}; give a name, or {n} real numbers"
            )
        return _tabulated(values.astype(float))
    weights, fits = _formula_of(window, n), _TABLE_BYTES_PER_POINT * n <= budget
    if weights is None and not fits:
        formulas = ", ".join([*_COSINE_SUMS, *_WITH_ONE_PARAMETER])
        raise ValueError(
            f"a {window!r} window of {n} points needs a budget of {format_size(_TABLE_BYTES_PER_POINT * n)}; "
            f"give that, or use one that needs no table: boxcar, {formulas}"
        )
    if weights is None:
        return _tabulated(_from_scipy(window, n))
    if isinstance(weights, _CosineSum):
        if weights.coefficients == (1,) or n == 1:
            return Window(n)
        if n > _LONGEST_TABLE:
            return Window(n, weights)
        from_middle = np.linspace(-np.pi, np.pi, n + 1)[:n]
        return _tabulated(np.sum([a * np.cos(k * from_middle) for k, a in enumerate(weights.coefficients)], 0))
    return _tabulated(weights(np.arange(n))) if _TABLE_BYTES_PER_POINT * n <= budget // 4 else Window(n, weights)


def symmetric(window: object, n: int) -> np.ndarray:
    """Return the symmetric form of a named window, which is the one for designing a filter."""
    weights = _formula_of(window, n - 1) if n > 2 and "_periodic" not in str(window) else None
    return _from_scipy(window, n, is_periodic=False) if weights is None else weights(np.arange(n) % (n - 1))


def _formula_of(window: object, n: int) -> Weights | None:
    name, *parameters = name_and_parameters(window)
    name = name.removesuffix("_periodic") if isinstance(name, str) else ""
    if not parameters and (name == "boxcar" or name in _COSINE_SUMS):
        return _CosineSum(_COSINE_SUMS.get(name, (1,)), n)
    is_ordinary = len(parameters) == 1 and isinstance(parameters[0], Real) and 0 < float(parameters[0]) < np.inf
    if name in _WITH_ONE_PARAMETER and is_ordinary and n > 1:
        return _WITH_ONE_PARAMETER[name](float(parameters[0]), n)
    return None


def _from_scipy(window: object, n: int, is_periodic: bool = True) -> np.ndarray:
    from scipy.signal import get_window

    try:
        return np.asarray(get_window(window, n, is_periodic), float)
    except (ValueError, TypeError, IndexError) as error:
        raise ValueError(
            f"cannot make the window {window!r} ({error}); give one such as 'hann' or ('kaiser', 8)"
        ) from None


def _tabulated(values: np.ndarray) -> Window:
    if not values.any() or not np.isfinite(values).all():
        raise ValueError("the window is zero everywhere, or not finite; give another")
    exponent = int(np.frexp(np.abs(values).max())[1]) - 1
    return Window(len(values), WeightTable.of(np.ldexp(values, -exponent)), 2.0**exponent)
