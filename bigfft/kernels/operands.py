"""What a formula is given besides the line: arrays that broadcast against it, and constants."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bigfft.kernels.recipes import Arithmetic, OperandKind
from bigfft.kernels.vectors import Mask, Value, Vector


class Operand(NamedTuple):
    """An array that broadcasts against the data: it has as many axes, each of the same size or of size one."""

    array: np.ndarray
    is_precise: bool = False
    """Whether the formula gets doubles with 48 bits or more. Otherwise the array is rounded like the data."""
    period: int = 0
    """If not zero, the array is even along the line with this period, and holds only the points up to half of it."""

    @property
    def kind(self) -> OperandKind:
        if self.is_precise:
            return "precise"
        return "complex" if self.array.dtype.kind == "c" else "real"

    def as_stored(self, real_bytes: int) -> Operand:
        dtype = np.dtype(f"f{real_bytes}" if self.kind == "real" else f"c{2 * real_bytes}")
        stored = self.array.astype(dtype, copy=False)
        if self.is_precise:
            stored.imag = self.array - stored.real
        return self._replace(array=stored)


class BoundFormula(NamedTuple):
    arithmetic: Arithmetic
    operands: Sequence[Operand] = ()
    constants: Sequence[float] = ()

    def as_stored(self, real_bytes: int) -> BoundFormula:
        """Return this formula with its operands converted to the types that the kernel reads."""
        return self._replace(operands=[operand.as_stored(real_bytes) for operand in self.operands])


class Noted(NamedTuple):
    """The result of a formula that also notes single values such as the zero mode in its accumulator."""

    point: Value
    notes: Sequence[tuple[Mask, Vector]]
    """For each of the accumulator's two entries, a mask that is true at one point at most, and the value to take."""
