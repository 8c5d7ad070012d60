"""The power, magnitude or phase of a complex result, taken inside its last transform."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from bigfft.jobs import arguments
from bigfft.kernels.elementary import argument, modulus
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab

_NAMES = ("power", "magnitude", "phase")


def _power(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    re, im = x.re.widened(), x.im.widened()
    return re * re + im * im


def _magnitude(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    return modulus(x)


def _phase(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    return argument(x)


@dataclass(frozen=True)
class _Size(Formula):
    is_squared: bool
    operand_reals: ClassVar[int] = 0

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_power if self.is_squared else _magnitude)


@dataclass(frozen=True)
class _Phase(Formula):
    is_real, operand_reals = False, 0

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_phase)


def part_of(part: Any) -> str | None:
    return None if part is None else arguments.one_of(part, "part", _NAMES)


def take_part(x: Flow, part: str | None) -> None:
    """Of a complex flow. With None it stays as it is."""
    if part is not None:
        formula = _Phase() if part == "phase" else _Size(part == "power")
        x.apply(part, formula, is_complex=False, squares=part == "power", early=True)
