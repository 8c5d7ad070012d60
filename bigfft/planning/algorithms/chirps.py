"""The chirps that turn a transform of any length into a convolution (Bluestein), as formulas.

With c(t) = exp(sign·πi·t²/n), X[k] = c(k)·Σ x[j]·c(j)·conj c(k-j). The spectrum of conj c is neither stored nor found
by a transform. The spectrum of the infinite, continuous chirp is again a chirp, and each of its frequencies comes from
a single t. So a smooth window on that spectrum keeps c exact where it is needed, and makes it vanish before it wraps
around. Sampling then adds up the two or three frequencies that alias to each mode.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from bigfft.kernels.elementary import STEP_REACH, phasor, smooth_step, total, turns_of_square
from bigfft.kernels.lengths import smooth_length
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.vectors import Complex, Value, Vector, parts_of, times
from bigfft.plans.digits import Dim
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab

_WINDOW_MARGIN = 5.0  # in units of √n: this far from its edge, a window of width √(n/π) leaves an error of 1e-17
_ROUNDING = 8  # these extra points allow for rounding the window's centre and edges to whole frequencies


def _in_two_doubles(number: Fraction) -> tuple[float, float]:
    return float(number), float(number - Fraction(float(number)))


@dataclass(frozen=True)
class _ChirpArithmetic:
    doubles: bool
    real_part: bool

    def __call__(self, x: Value, constants: list[Vector], terms: list[Vector]) -> Value:
        rate, rate_error, nyquist = constants
        index, like = total(terms), parts_of(x)[0]
        if self.doubles:
            x = x * (index.equals(0) | index.equals(nyquist)).select(like.like(1), 2)
        y = times(x, phasor(turns_of_square(index, rate, rate_error), like))
        return parts_of(y)[0] if self.real_part else y


@dataclass(frozen=True)
class Chirp(Formula):
    """The formula y[j] = x[j]·c(j), or its real part. `doubles` multiplies all points but 0 and n/2 by two."""

    dim: Dim
    n: int
    sign: int
    doubles: bool = False
    real_part: bool = False
    sums_indices, is_real = True, False

    def bind(self, slab: Slab) -> BoundFormula:
        constants = *_in_two_doubles(Fraction(self.sign, 2 * self.n)), self.n / 2
        return BoundFormula(_ChirpArithmetic(self.doubles, self.real_part), slab.index_terms(self.dim), constants)


def _times_spectrum(x: Complex, constants: list[Vector], terms: list[Vector]) -> Complex:
    rate, rate_error, factor_re, factor_im, centre, edge, steepness, lowest, length, *aliases = constants
    mode = total(terms)
    mode -= ((mode - lowest) / length - 0.5).rounded() * length
    gain = [x.re.like(0)] * 2
    for alias in aliases:
        frequency = mode + alias
        beyond = (abs(frequency - centre) - edge) * steepness

        def with_alias(
            frequency: Vector = frequency, beyond: Vector = beyond, gain: list[Vector] = gain
        ) -> list[Vector]:
            term = phasor(turns_of_square(frequency, rate, rate_error), x.re) * x.re.like(smooth_step(beyond))
            return parts_of(Complex(*gain) + term)

        gain = (beyond < STEP_REACH).if_any(with_alias, gain)
    return x * (Complex(*gain) * Complex(x.re.like(factor_re), x.re.like(factor_im)))


@dataclass(frozen=True)
class ChirpSpectrum(Formula):
    """A formula that multiplies by the spectrum of conj c over `length`, for j below `inputs` and k below `outputs`."""

    dim: Dim
    n: int
    sign: int
    inputs: int
    outputs: int
    sums_indices, is_real = True, False

    @property
    def _reach(self) -> float:
        """The distance from the middle of the offsets k - j to the window's edge."""
        return (self.inputs + self.outputs) / 2 + _WINDOW_MARGIN * math.sqrt(self.n)

    @property
    def length(self) -> int:
        """The length of the circular convolution."""
        return 16 * smooth_length(math.ceil((2 * self._reach + _ROUNDING) / 16))

    def bind(self, slab: Slab) -> BoundFormula:
        n, length = self.n, self.length
        modes_per_point = -self.sign * length / n  # offset t has this multiple of t as its frequency
        centre = round((self.outputs - self.inputs) / 2 * modes_per_point)
        edge = math.ceil(self._reach * abs(modes_per_point)) + 1
        width = math.sqrt(n / math.pi) * abs(modes_per_point)
        half = edge + STEP_REACH * width
        aliases = [number * length for number in range(math.ceil(2 * half / length))]
        rate = _in_two_doubles(Fraction(self.sign * n, 2 * length**2))
        factor = math.sqrt(n / 2) / length * complex(1, -self.sign)
        constants = *rate, factor.real, factor.imag, centre, edge, 1 / width, centre - half, length, *aliases
        return BoundFormula(_times_spectrum, slab.index_terms(self.dim), constants)
