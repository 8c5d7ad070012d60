"""The spectra of Green's functions that are cut off at r = `reach`: the kernels of the spectral scheme.

The method is from Vico, Greengard and Ferrando (2016). The spectra are sampled at multiples of `intervals` along the
open axes, and s is the modulus of the wave vector along those axes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bigfft.kernels.elementary import half_turn_sine, phasor, total
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Vector
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.transforms.poisson.axes import BoxAxis, m_squared

_FULL_DECAY = 45.0  # from this m·reach on, the cut makes no difference
_SERIES_TERMS = 12


def _squared_sinc(x: Vector, constants: list[Vector], squares: list[Vector]) -> Vector:
    """Return height·(sin(πt)/t)² for t² = Σ squares. t stays in double precision until its integer part is removed."""
    t = total(squares).sqrt()
    sine, t = half_turn_sine(x.like(t - t.rounded())), x.like(t)
    ratio = t.equals(0).select(x.like(math.pi), sine / t)
    return ratio * ratio * x.like(constants[0])


def _screened(x: Vector, constants: list[Vector], squares: list[Vector]) -> Vector:
    """Return height·(1 - damping·(cos 2πt + mass·sin 2πt/t)) / (t² + mass²) for t² = Σ squares."""
    height, damping, mass, at_zero = constants
    square = total(squares)
    wave, t = phasor(square.sqrt(), x), x.like(square.sqrt())
    numerator = -(wave.re * x.like(damping) + wave.im * x.like(damping * mass) / t) + 1
    return t.equals(0).select(x.like(at_zero), numerator * x.like(height / (square + mass * mass)))


@dataclass(frozen=True)
class TruncatedInSpace(Formula):
    """The spectrum of exp(-mr)/4πr, cut off: (1 - exp(-m·reach)·(cos(s·reach) + m·sin(s·reach)/s)) / (s² + m²)."""

    intervals: tuple[float, ...]
    reach: float
    screening: float

    def bind(self, slab: Slab) -> BoundFormula:
        unit, decay = self.reach / (2 * np.pi), self.screening * self.reach
        squares = [(slab.index(axis) * (step * unit)) ** 2 for axis, step in enumerate(self.intervals)]
        operands = [Operand(each, is_precise=True) for each in squares]
        if not self.screening:
            return BoundFormula(_squared_sinc, operands, [2 * unit**2])
        if decay < 1:  # a series avoids the cancellation in 1 - exp(-decay)·(1 + decay)
            at_zero = math.exp(-decay) * sum(decay**k / math.factorial(k + 2) for k in range(2 * _SERIES_TERMS))
        else:
            at_zero = (1 - math.exp(-decay) * (1 + decay)) / decay**2
        damping = math.exp(-decay) if decay < _FULL_DECAY else 0
        return BoundFormula(_screened, operands, [unit**2, damping, self.screening * unit, at_zero * self.reach**2])


def _at_zero_in_plane(x: np.ndarray) -> np.ndarray:
    """Return (1 - x·K₁(x)) / x², by its series where the difference would cancel."""
    from scipy.special import digamma, k1

    small, series = np.minimum(x, 1), np.zeros(x.shape)
    for k in range(_SERIES_TERMS):
        weight = (small * small / 4) ** k / (2 * math.factorial(k) * math.factorial(k + 1))
        series += weight * ((digamma(k + 1) + digamma(k + 2)) / 2 - np.log(small / 2))
    return np.where(x < 1, series, (1 - x * k1(x)) / (x * x))


def truncated_in_plane(
    open_axes: tuple[BoxAxis, ...],
    intervals: tuple[float, ...],
    reach: float,
    closed: tuple[BoxAxis, ...],
    screening: float,
    unit: float,
    slab: Slab,
    out: np.ndarray,
) -> None:
    """Fill `out` with the spectrum of K₀(mr)/2π, or for m = 0 of -ln r/2π, cut off at `reach`.

    Each mode of a closed axis has its own m. Lengths are in units of `reach` until the final scaling. The logarithm is
    taken in the caller's units, in which `unit` is the unit of the spacings.
    """
    from scipy.special import j0, j1, k0, k1

    steps = zip(open_axes, intervals, strict=True)
    square = np.asarray(sum((slab.index(axis.number) * (step * reach)) ** 2 for axis, step in steps))
    m = np.asarray(np.sqrt(m_squared(closed, screening, slab.index)) * reach)
    if m.min() > _FULL_DECAY:
        out[...] = reach**2 / (square + m * m)
        return
    s, positive, log = np.sqrt(square), np.where(m > 0, m, 1), math.log(reach) + math.log(unit)
    bounded = np.minimum(positive, 2 * _FULL_DECAY)
    first, second = np.where(m > 0, k0(bounded), -log), np.where(m > 0, bounded * k1(bounded), 1)
    values = (1 + s * j1(s) * first - j0(s) * second) / np.where(square > 0, square + m * m, 1)
    if not square.all():
        values = np.where(square > 0, values, np.where(m > 0, _at_zero_in_plane(positive), (1 - 2 * log) / 4))
    out[...] = values * reach**2
