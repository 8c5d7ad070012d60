"""The power, magnitude or phase of a complex result. The step is fused into the last transform."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from bigfft.aliases import Part
from bigfft.jobs import arguments
from bigfft.kernels.elementary import argument, modulus, total
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.tables import OPERANDS_PER_FORMULA
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.flows import Flow
from bigfft.plans.digits import Axis
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinates


def _power(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    re, im = x.re.widened(), x.im.widened()
    return re * re + im * im


def _magnitude(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    return modulus(x)


def _phase(x: Complex, constants: list[Vector], operands: list[Vector]) -> Vector:
    return argument(x)


def _phase_of_real_data(x: Complex, constants: list[Vector], terms: list[Vector]) -> Vector:
    is_real = total(terms).equals(constants[0]) | total(terms).equals(constants[1])
    return argument(Complex(x.re, is_real.select(x.im.like(0), x.im)))


@dataclass(frozen=True)
class _Magnitude(Formula):
    is_squared: bool
    operand_reals, keeps_zeros = 0, True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_power if self.is_squared else _magnitude)


@dataclass(frozen=True)
class _Phase(Formula):
    is_real, operand_reals, keeps_zeros = False, 0, True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_phase)


class RealModes(NamedTuple):
    """The two indices along a transformed axis at which a frequency is its own mirror image."""

    axis: Axis
    zero: int
    nyquist: int
    """The index of the Nyquist frequency. It equals `zero` if the length is odd."""

    @staticmethod
    def of(axis: Axis, n: int, is_centred: bool = False) -> RealModes:
        zero = n // 2 if is_centred else 0
        return RealModes(axis, zero, zero if n % 2 else (zero + n // 2) % n)


@dataclass(frozen=True)
class _PhaseOfRealData(Formula):
    """The phase of the spectrum of real data, in which a mode that is its own mirror image is real.

    Some plans leave round-off in the imaginary part of such a mode, whose sign would choose between π and -π.
    """

    modes: tuple[RealModes, ...]

    is_real, keeps_zeros = False, True

    @property
    def sums_indices(self) -> bool:
        return len(self.modes) == 1

    @property
    def joint_axes(self) -> list[Axis]:
        return [each.axis for each in self.modes[OPERANDS_PER_FORMULA - 1 :]]

    def bind(self, slab: Slab) -> BoundFormula:
        if self.sums_indices:
            ((axis, zero, nyquist),) = self.modes
            return BoundFormula(_phase_of_real_data, slab.index_terms(axis), [zero, nyquist])
        misses = [1.0 - np.isin(slab.index(axis), (zero, nyquist)) for axis, zero, nyquist in self.modes]
        if self.joint_axes:
            misses[OPERANDS_PER_FORMULA - 1 :] = [sum(misses[OPERANDS_PER_FORMULA:], misses[OPERANDS_PER_FORMULA - 1])]
        return BoundFormula(_phase_of_real_data, [Operand(each, is_precise=True) for each in misses], [0, 0])


def part_of(part: object) -> Part | None:
    return None if part is None else arguments.one_of(part, "part", get_args(Part))


def coordinates_of_part(whole: Coordinates, part: str | None) -> Coordinates:
    """Return the coordinates of a part of a complex result. A power and a phase have units of their own."""
    if part == "power":
        return whole.of_another_quantity("power", units.product(*[str(whole.attributes.get("units", ""))] * 2))
    return whole.of_another_quantity("phase", "rad") if part == "phase" else whole


def take_part(x: Flow, part: str | None, real_modes: Sequence[RealModes] = ()) -> None:
    """Keep this part of a complex flow, or all of it if `part` is None.

    If the flow is the spectrum of real data, `real_modes` has an entry for each transformed axis.
    """
    if part == "phase" and real_modes:
        formula = _PhaseOfRealData(tuple(real_modes))
        x.apply(part, formula, indices=[each.axis for each in real_modes], is_complex=False, early=True)
    elif part is not None:
        plain = _Phase() if part == "phase" else _Magnitude(part == "power")
        x.apply(part, plain, is_complex=False, squares=part == "power", early=True)
