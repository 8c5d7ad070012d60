"""Formulas: pointwise steps that are compiled, and run inside a neighbouring transform while its lines are in cache.

A formula has two halves. `bind` runs in Python for a large piece of a tile, and gives small arrays, such as a
table along each axis. The `arithmetic` is vector code (kernels/vectors.py) that combines those arrays with each point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.recipes import Pointwise
from bigfft.kernels.tables import OPERANDS_PER_FORMULA
from bigfft.kernels.vectors import Complex, Value, Vector, parts_of, times
from bigfft.plans.digits import Axis, Digits, Dim
from bigfft.plans.slabs import Contribution, Slab


class Formula:
    """The base class of formulas. Make each a frozen dataclass of plain values."""

    operand_reals: ClassVar[int] = 2
    """The most reals per point in all the operands that vary along one dimension. A precise operand takes two."""
    is_real: ClassVar[bool] = True
    """Whether the conjugate of a point gives the conjugate of its result."""
    keeps_zeros: ClassVar[bool] = False
    """Whether zero gives zero. Otherwise a nonlinear formula is followed by a `ZeroPadding` where there is padding."""
    is_slow_to_bind: ClassVar[bool] = False
    """Whether `bind` does so much work that each thread should bind pieces of its own."""

    @property
    def sums_indices(self) -> bool:
        """Whether `bind` asks only for `slab.index_terms`, and never for `slab.index`."""
        return False

    @property
    def joint_axes(self) -> Sequence[Axis]:
        """The axes that a single operand spans together. Any other operand may depend on one index only."""
        return ()

    def joint_slabs(self, line: Dim) -> int:
        """Return how many slabs the operand over `joint_axes` may span, if the kernel runs along `line`."""
        return 1

    def prepare(self) -> None:
        """Make any large tables. The engine calls this in one thread, before several threads call `bind`."""

    def bind(self, slab: Slab) -> BoundFormula:
        """Return the arithmetic with its operands and constants. The slab's `values` do not exist yet.

        Each distinct arithmetic is compiled once, so numbers that vary should be passed as constants.
        """
        raise NotImplementedError

    def action(self, points: int, is_complex: bool) -> Pointwise:
        """Return the action that runs this formula on a line of `points` points, with a real or complex result."""
        return Pointwise(is_complex, self.operand_reals * points + 2 * OPERANDS_PER_FORMULA)


def product(x: Value, constants: list[Vector], operands: list[Value]) -> Value:
    """Return x times the only operand. This is the arithmetic of several formulas."""
    return times(x, operands[0])


@dataclass(frozen=True)
class TimesSide(Formula):
    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(product, [Operand(slab.side)])

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        """Multiply with NumPy, which is faster when there is no transform to fuse the formula into."""
        np.multiply(slab.values, slab.side, out=out)


def _zero_outside(x: Value, constants: list[Vector], terms: list[Vector]) -> Value:
    (end,), index = constants, total(terms)
    is_outside = (index < 0) | (end - 1 < index)
    parts = [is_outside.select(part.like(0), part) for part in parts_of(x)]
    return Complex(*parts) if isinstance(x, Complex) else parts[0]


@dataclass(frozen=True)
class ZeroPadding(Formula):
    """A formula that zeroes the padding of these digits, after another formula that may have filled it."""

    digits: Digits

    @property
    def sums_indices(self) -> bool:
        return not self.digits.period

    def bind(self, slab: Slab) -> BoundFormula:
        if self.sums_indices and slab.is_index_a_sum(self.digits.whole):
            terms = slab.index_terms(self.digits.whole)
        else:
            is_outside = np.zeros((1,) * slab.values.ndim, bool) if slab.outside is None else slab.outside
            terms = [Operand(np.where(is_outside, -1, 0), is_precise=True)]
        return BoundFormula(_zero_outside, terms, [self.digits.end])

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        """Copy the values. Outside a kernel, the engine itself clears the padding after every function."""
        if not np.may_share_memory(out, slab.values):
            out[...] = slab.values


@dataclass(frozen=True)
class SumOfSquares:
    """A function that sums |x|² over all axes but `kept`. At the end of a flow, it is fused into the last transform."""

    kept: tuple[Axis, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Contribution:
        squares = np.square(slab.values.real, dtype=float)
        if slab.values.dtype.kind == "c":
            squares += np.square(slab.values.imag, dtype=float)
        return slab.total(squares, self.kept)
