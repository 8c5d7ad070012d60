"""Poisson's equation in free space: a convolution with 1/4πr on a doubled grid (Hockney and Eastwood).

The kernel is even, so its spectrum is one real octant, found by cosine transforms. Each axis of
the source is padded only when its turn comes, and cropped again as soon as it is back.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from bigfft.kernels.elementary import half_turn_sine, total
from bigfft.kernels.lengths import smooth_length
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.recipes import Trig
from bigfft.kernels.vectors import Vector
from bigfft.planning.flows import Flow
from bigfft.planning.problem import Builder
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Side, Slab

_AXES, _HALVED = (0, 1, 2), 2
_EVEN = Trig(sine=False, type=1)
_NEAR_CELLS = 32  # beyond this, two terms of the multipole series are good to 1e-8


def _antiderivative(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Its third mixed derivative is 1/r. No coordinate may be zero."""
    r, total = np.sqrt(x * x + y * y + z * z), np.zeros(x.shape)
    for a, b, c in ((x, y, z), (y, z, x), (z, x, y)):
        total += a * b * np.arcsinh(c / np.hypot(a, b)) - c * c / 2 * np.arctan(a * b / (c * r))
    return total


@dataclass(frozen=True)
class _CellIntegral:
    """∫ dV / 4πr over each cell."""

    spacings: tuple[float, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        centres = [slab.index(axis) * h for axis, h in zip(_AXES, self.spacings, strict=True)]
        squares = [(x * x).astype(out.dtype) for x in centres]
        inverse = 1 / (squares[0] + squares[1] + squares[2])
        weighted = [square * (h * h / 8) for square, h in zip(squares, self.spacings, strict=True)]
        quadrupole = (weighted[0] + weighted[1] + weighted[2]) * inverse - sum(h * h for h in self.spacings) / 24
        out[...] = np.sqrt(inverse) * (1 + quadrupole * inverse) * (math.prod(self.spacings) / (4 * np.pi))
        if sum(square.min() for square in squares) < _NEAR_CELLS**2:
            near = inverse > _NEAR_CELLS**-2
            points, total = [np.broadcast_to(x, out.shape)[near] for x in centres], np.zeros(np.count_nonzero(near))
            for signs in itertools.product((-1, 1), repeat=3):
                corner = (x + sign * h / 2 for x, sign, h in zip(points, signs, self.spacings, strict=True))
                total += math.prod(signs) * _antiderivative(*corner)
            out[near] = total / (4 * np.pi)


def _squared_sinc(x: Vector, constants: list[Vector], squares: list[Vector]) -> Vector:
    """height·(sin(πt)/t)², for t² = Σ squares. It is in double precision until whole half turns are removed."""
    t = total(squares).sqrt()
    sine, t = half_turn_sine(x.like(t - t.rounded())), x.like(t)
    ratio = t.equals(0).select(x.like(math.pi), sine / t)
    return ratio * ratio * x.like(constants[0])


@dataclass(frozen=True)
class _TruncatedSpectrum(Formula):
    """The transform of 1/4πr cut off at r = `reach`: 2·sin²(reach·s/2)/s².

    From Vico, Greengard and Ferrando (2016).
    """

    intervals: tuple[float, ...]
    reach: float

    def bind(self, slab: Slab) -> BoundFormula:
        unit = self.reach / (2 * np.pi)
        squares = [(slab.index(axis) * (step * unit)) ** 2 for axis, step in zip(_AXES, self.intervals, strict=True)]
        return BoundFormula(_squared_sinc, [Operand(each, is_precise=True) for each in squares], [2 * unit**2])


def solve_in_free_space(shape: tuple[int, ...], spacings: tuple[float, ...], scheme: str, scale: float) -> Builder:
    """φ = scale·∫ f / 4πr."""
    halves = [smooth_length(n) for n in shape]
    diagonal = math.hypot(*(n * h for n, h in zip(shape, spacings, strict=True)))
    sampled = [smooth_length(math.ceil((n + diagonal / h) / 2)) for n, h in zip(shape, spacings, strict=True)]

    def kernel_spectrum(x: Flow) -> Side:
        if scheme == "spectral":
            intervals = tuple(np.pi / (m * h) for m, h in zip(sampled, spacings, strict=True))
            kernel = x.generate("kernel", [m + 1 for m in sampled], _TruncatedSpectrum(intervals, diagonal))
        else:
            kernel = x.generate("kernel", shape, _CellIntegral(spacings))
        for axis in reversed(_AXES):
            if scheme == "spectral":
                kernel.trig(axis, _EVEN)
                kernel.scale(1 / (2 * sampled[axis]))
                kernel.crop(axis, shape[axis])
            kernel.resize(axis, halves[axis] + 1)
            kernel.trig(axis, _EVEN)
        kernel.scale(1 / (8 * math.prod(halves)))
        return kernel.keep(even={axis: 2 * halves[axis] for axis in _AXES if axis != _HALVED})

    def build(x: Flow) -> None:
        octant = kernel_spectrum(x)
        with x.as_reals():
            for axis in reversed(_AXES):
                x.resize(axis, 2 * halves[axis])
                x.fft(axis, 2 * halves[axis], -1, "real" if axis == _HALVED else "complex")
            x.multiply_by(octant)
            for axis in _AXES:
                x.fft(axis, 2 * halves[axis], +1, "hermitian" if axis == _HALVED else "complex")
                x.crop(axis, shape[axis])
        x.scale(scale)
        x.write()

    return build
