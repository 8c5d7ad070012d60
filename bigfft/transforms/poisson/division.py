"""Dividing the modes by the eigenvalues, where at most one axis is open.

m² is the eigenvalue of the closed axes plus the square of the screening.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula, Noted, Operand
from bigfft.kernels.vectors import Value, Vector, parts_of
from bigfft.plans.digits import PARTS
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.transforms.poisson.axes import BoxAxis


@dataclass(frozen=True)
class _Quotient:
    has_parts: bool

    def __call__(self, x: Value, constants: list[Vector], operands: list[Vector]) -> Noted:
        """Divide x by the sum of the axes' eigenvalues. With `has_parts`, a last operand says which part x is."""
        eigenvalue, parts = total(operands[:-1] if self.has_parts else operands), parts_of(x)
        is_zero = eigenvalue.equals(0)
        if self.has_parts:
            notes = [(is_zero & operands[-1].equals(number), parts[0]) for number in range(2)]
        else:
            notes = [(is_zero, part) for part in (*parts, eigenvalue)[:2]]
        return Noted(x * (eigenvalue.like(1) / is_zero.select(eigenvalue.like(math.inf), eigenvalue)), notes)


@dataclass(frozen=True)
class Divide(Formula):
    """A formula that divides by m² in a closed box. A mode with m² = 0 goes to the accumulator, and becomes zero."""

    axes: tuple[BoxAxis, ...]
    screening: float
    has_parts: bool

    keeps_zeros = True

    def bind(self, slab: Slab) -> BoundFormula:
        arrays = [axis.eigenvalues(slab.index(axis.number)) for axis in self.axes]
        arrays[0] += self.screening**2
        if self.has_parts:
            arrays.append(slab.index(PARTS))
        return BoundFormula(_Quotient(self.has_parts), list(map(Operand, arrays)))


def _cut_off_quotient(x: Value, constants: list[Vector], operands: list[Vector]) -> Value:
    closed, even_numerator, own, is_odd = operands
    eigenvalue, numerator = closed + own, is_odd.equals(0).select(even_numerator, -even_numerator + 2)
    is_zero = eigenvalue.equals(0)
    return x * is_zero.select(own.like(constants[0]), numerator / is_zero.select(own.like(1), eigenvalue))


@dataclass(frozen=True)
class DivideAlongOpenAxis(Formula):
    """A formula that multiplies by (1 - (-1)^j·exp(-mL)) / (s² + m²), where L is half the period.

    That is the transform of exp(-m·|z|)/2m, or for m = 0 of -|z|/2, cut off at L. The stencil's own Green's function
    has the same form, with the stencil's eigenvalues and a slower decay.
    """

    closed: tuple[BoxAxis, ...]
    open: BoxAxis
    screening: float

    keeps_zeros = True

    @property
    def joint_axes(self) -> list[int]:
        return [axis.number for axis in self.closed]

    def bind(self, slab: Slab) -> BoundFormula:
        index, h = slab.index(self.open.number), self.open.spacing
        m_squared = sum((axis.eigenvalues(slab.index(axis.number)) for axis in self.closed), self.screening**2)
        closed = np.array(m_squared, ndmin=index.ndim)
        decay = np.sqrt(closed) if self.open.is_spectral else 2 / h * np.arcsinh(np.sqrt(closed) * (h / 2))
        cut_off = self.open.period // 2 * h
        arrays = closed, -np.expm1(-decay * cut_off), self.open.eigenvalues(index), self.open.cycles(index) % 2
        return BoundFormula(_cut_off_quotient, list(map(Operand, arrays)), [-(cut_off**2) / 2])
