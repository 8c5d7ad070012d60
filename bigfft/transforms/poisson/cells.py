"""Green's functions integrated over each cell: the kernels of the second-order scheme, for two or three open axes.

Far from the source, the integral is the value at the centre plus a term in the second derivatives.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from bigfft.plans.slabs import Slab
from bigfft.transforms.poisson.axes import BoxAxis, m_squared

_NEAR_CELLS = 32  # beyond this, two terms of the multipole series are good to 1e-8
_LOG_TIME_STEP = 0.5  # with this step, the trapezoidal rule is good to 1e-8
_NEGLIGIBLE = 1e-10
_FULL_DECAY = 40.0  # exp(-_FULL_DECAY) is negligible


def _antiderivative(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Return the function whose third mixed derivative is 1/r. No coordinate may be zero."""
    r, total = np.sqrt(x * x + y * y + z * z), np.zeros(x.shape)
    for a, b, c in ((x, y, z), (y, z, x), (z, x, y)):
        total += a * b * np.arcsinh(c / np.hypot(a, b)) - c * c / 2 * np.arctan(a * b / (c * r))
    return total


def coulomb_cells(spacings: tuple[float, ...], slab: Slab, out: np.ndarray) -> None:
    """Fill `out` with the kernel ∫ dV/4πr over each cell."""
    centres = [slab.index(axis) * h for axis, h in enumerate(spacings)]
    squares = [(x * x).astype(out.dtype) for x in centres]
    inverse = 1 / (squares[0] + squares[1] + squares[2])
    weighted = [square * (h * h / 8) for square, h in zip(squares, spacings, strict=True)]
    quadrupole = (weighted[0] + weighted[1] + weighted[2]) * inverse - sum(h * h for h in spacings) / 24
    out[...] = np.sqrt(inverse) * (1 + quadrupole * inverse) * (math.prod(spacings) / (4 * np.pi))
    if sum(square.min() for square in squares) < _NEAR_CELLS**2:
        near = inverse > _NEAR_CELLS**-2
        points, total = [np.broadcast_to(x, out.shape)[near] for x in centres], np.zeros(np.count_nonzero(near))
        for signs in itertools.product((-1, 1), repeat=3):
            corner = (x + sign * h / 2 for x, sign, h in zip(points, signs, spacings, strict=True))
            total += math.prod(signs) * _antiderivative(*corner)
        out[near] = total / (4 * np.pi)


@dataclass(frozen=True)
class ScreenedCells:
    """The kernel ∫ dV·exp(-mr)/4πr over each cell. In 2-D it is ∫ dA·K₀(mr)/2π, or for m = 0, ∫ -dA·ln r/2π."""

    open: tuple[BoxAxis, ...]
    closed: tuple[BoxAxis, ...]
    screening: float
    unit: float
    """The unit of the spacings, in the caller's units. The logarithm is taken in the caller's units."""

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        centres = [slab.index(axis.number) * axis.spacing for axis in self.open]
        m = np.asarray(np.sqrt(m_squared(self.closed, self.screening, slab.index)))
        square = np.asarray(sum(x * x for x in centres))
        out[...] = self._far(centres, np.maximum(square, _NEAR_CELLS**2), m)
        if square.min() < _NEAR_CELLS**2:
            near = np.broadcast_to(square < _NEAR_CELLS**2, out.shape)
            *points, near_m = (np.broadcast_to(each, out.shape)[near] for each in (*centres, m))
            out[near] = self._near(points, near_m)

    def _times(self) -> np.ndarray:
        """Return the nodes of the integral over time. They suit all modes, so that they do not depend on the slab."""
        extremes = {axis.number: np.array([0, min(1, axis.n - 1), axis.n // 2, axis.n - 1]) for axis in self.closed}
        m = np.asarray(np.sqrt(m_squared(self.closed, self.screening, lambda number: extremes[number])))
        shortest = min(*(axis.spacing for axis in self.open), 1 / max(m.max(), 1)) ** 2 * _NEGLIGIBLE
        longest = max(_FULL_DECAY / m[m > 0].min(initial=1) ** 2, _NEAR_CELLS**2 / _NEGLIGIBLE * (m.min() == 0))
        first, last = (round(math.log(time) / _LOG_TIME_STEP) for time in (shortest, longest))
        return np.exp(np.arange(first, last + 1) * _LOG_TIME_STEP)

    def _far(self, centres: list[np.ndarray], square: np.ndarray, m: np.ndarray) -> np.ndarray:
        from scipy.special import k0, k1

        r, volume = np.sqrt(square), math.prod(axis.spacing for axis in self.open)
        mr = m * r
        if mr.min() > _FULL_DECAY:
            return np.zeros(mr.shape)
        mr = np.minimum(mr, _FULL_DECAY)
        if len(self.open) == 3:
            value = np.exp(-mr) / (4 * np.pi * r)
            slope = -value * (1 + mr)  # r times the derivative
        else:
            positive = np.where(m > 0, mr, 1)
            value = np.where(m > 0, k0(positive), -np.log(r) - math.log(self.unit)) / (2 * np.pi)
            slope = np.where(m > 0, -positive * k1(positive), -1) / (2 * np.pi)
        # Away from the source ∇²G = m²G, which gives the second derivative along the radius.
        anisotropy = mr * mr * value - len(self.open) * slope
        along = sum(x * x * axis.spacing**2 for x, axis in zip(centres, self.open, strict=True)) / square
        curvature = (slope * sum(axis.spacing**2 for axis in self.open) + anisotropy * along) / square
        return np.asarray(np.where(mr < _FULL_DECAY, value + curvature / 24, 0) * volume)

    def _near(self, points: list[np.ndarray], m: np.ndarray) -> np.ndarray:
        """Return ∫ dt·exp(-m²t) times the heat kernel's integral over each cell, which is a product over the axes."""
        from scipy.special import erf

        volume = math.prod(axis.spacing for axis in self.open)
        distinct = [np.unique(each, return_inverse=True) for each in (m, *points)]
        total = np.zeros(len(m))
        times = self._times()
        for time in times[times * m.min() ** 2 < _FULL_DECAY]:
            term, width = np.exp(-(distinct[0][0] ** 2) * time)[distinct[0][1]], 2 * math.sqrt(time)
            for (x, places), axis in zip(distinct[1:], self.open, strict=True):
                term *= (erf((x + axis.spacing / 2) / width) - erf((x - axis.spacing / 2) / width))[places] / 2
            if m.min() == 0:  # the logarithmic potential is measured from its value at a distance of one
                term -= (m == 0) * (volume * math.exp(-1 / width**2) / (np.pi * width**2))
            total += term * time
        return np.asarray(total * _LOG_TIME_STEP - (m == 0) * (volume * math.log(self.unit) / (2 * np.pi)))
