"""Formulas: pointwise steps that are compiled, and run inside a neighbouring transform while its lines are in cache.

A formula has two halves. `bind` runs in Python for a large piece of a tile, and gives small arrays, such as a
table along each axis. Its `arithmetic` is vector code (kernels/vectors.py), which combines them with each point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.recipes import Pointwise
from bigfft.kernels.tables import OPERANDS_PER_FORMULA
from bigfft.kernels.vectors import Value, Vector, times
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Slab


class Formula:
    """Make each a frozen dataclass of plain values. It must leave padding zero."""

    operand_reals: ClassVar[int] = 2
    """The most reals for each point, of all operands that vary along one dimension. A precise one takes two."""
    sums_indices: ClassVar[bool] = False
    """Whether it asks for `slab.index_terms`, and never for `slab.index`."""
    is_real: ClassVar[bool] = True
    """Whether the conjugate of a point gives the conjugate of its result."""

    @property
    def joint_axes(self) -> Sequence[Axis]:
        """Those over all of which it makes one operand. Otherwise each operand may depend on one index only."""
        return ()

    def bind(self, slab: Slab) -> BoundFormula:
        """The slab's `values` do not exist yet. Each `arithmetic` is compiled once, so it should hold no numbers."""
        raise NotImplementedError

    def action(self, points: int, is_complex: bool) -> Pointwise:
        """For a line of so many points, and this kind of result."""
        return Pointwise(is_complex, self.operand_reals * points + 2 * OPERANDS_PER_FORMULA)


def product(x: Value, constants: list[Vector], operands: list[Value]) -> Value:
    """The arithmetic of x times its one operand."""
    return times(x, operands[0])


@dataclass(frozen=True)
class TimesSide(Formula):
    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(product, [slab.side_operand])

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        """Faster, where there is no transform to run in."""
        np.multiply(slab.values, slab.side, out=out)


@dataclass(frozen=True)
class SumOfSquares:
    """Adds |x|² to a tally over the axes `kept`. At the end of a flow, it too runs inside the last transform."""

    kept: tuple[Axis, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        squares = np.square(slab.values.real, dtype=float)
        if slab.values.dtype.kind == "c":
            squares += np.square(slab.values.imag, dtype=float)
        return slab.total(squares, self.kept)
