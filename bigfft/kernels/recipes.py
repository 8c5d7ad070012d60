"""Recipes: what happens to one line that fits in cache, as data, with no tables built."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from bigfft.forks import cached_property
from bigfft.kernels.lengths import bluestein_length, is_direct, suits_rader

CACHED_PROGRAMS = 24
"""The programs of this many recipes are kept, so operations with the same recipe share their tables."""


class Weights(Protocol):
    """A hashable function from the indices of a line to the factors for those points."""

    @property
    def is_complex(self) -> bool: ...

    def __call__(self, index: np.ndarray) -> np.ndarray: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Resize:
    """y[j] = x[(j + rotation) % length + offset] for j below `length`; zero outside x."""

    length: int
    offset: int = 0
    rotation: int = 0


@dataclass(frozen=True)
class Weight:
    """y[j] = weights(j)·x[j], or only its real part."""

    weights: Weights
    real_part: bool = False


@dataclass(frozen=True)
class Dft:
    """y[k] = Σ x[j] exp(sign·2πi·jk/n)."""

    sign: int


@dataclass(frozen=True)
class RealDft:
    """The `Dft` of a real line, for k up to n/2."""

    sign: int


@dataclass(frozen=True)
class HermitianDft:
    """The `Dft` of a Hermitian line of `length` points, given its first half."""

    sign: int
    length: int


@dataclass(frozen=True)
class HalfBinDft:
    """y[k] = Σ x[j] exp(-2πi·j(k+½)/n) of a real line, for k below n/2. The others are their conjugates."""


@dataclass(frozen=True)
class HalfBinSum:
    """y[j] = Re Σ x[k] exp(-2πi·j(k+½)/2n) for j below 2n: from n such frequencies to a real line."""


@dataclass(frozen=True)
class Trig:
    """The unnormalised cosine or sine transform of type 1 to 4."""

    sine: bool
    type: int

    def period(self, n: int) -> int:
        """Return the length of the symmetric extension of n points."""
        ends = 2 if self.sine else -2
        return 2 * n + ends if self.type == 1 else 2 * n


@dataclass(frozen=True)
class Detrend:
    """Subtract the line's mean, or its linear fit."""

    is_linear: bool


@dataclass(frozen=True)
class Pointwise:
    """y[j] is a formula of x[j] and of some operands, which are supplied with the data."""

    is_complex: bool
    operand_slots: int


@dataclass(frozen=True)
class AddSquares:
    """Add |x[j]|² to the target in double precision, instead of writing the line."""


Transform = Dft | RealDft | HermitianDft | HalfBinDft | HalfBinSum | Trig
Action = Resize | Weight | Transform | Detrend | Pointwise | AddSquares

Arithmetic = Callable[[Any, list[Any], list[Any]], Any]
"""A formula's vector code. It takes a point, constants in double precision and operands, and returns the new point."""
OperandKind = Literal["real", "complex", "precise"]
"""A precise operand is real, and reaches the formula in double precision. It is stored as a high and a low part."""


def _dft_points(n: int) -> int:
    return n if is_direct(n) or suits_rader(n) else bluestein_length(n)


def _real_dft_points(n: int) -> int:
    return _dft_points(n) if n % 2 else _dft_points(n // 2) + 1


@dataclass(frozen=True)
class Recipe:
    """Actions applied in turn to a line of `length` real or complex points."""

    length: int
    is_complex: bool
    actions: tuple[Action, ...] = ()

    @cached_property
    def _trace(self) -> tuple[int, bool, int]:
        n, is_complex = self.length, self.is_complex
        slots = n * (1 + is_complex)
        for action in self.actions:
            points = 0
            match action:
                case Resize():
                    n = action.length
                case Weight():
                    is_complex = (is_complex or action.weights.is_complex) and not action.real_part
                case Pointwise():
                    is_complex = action.is_complex
                case Dft():
                    points, is_complex = _dft_points(n), True
                case RealDft():
                    points, n, is_complex = _real_dft_points(n), n // 2 + 1, True
                case HermitianDft():
                    points, n, is_complex = _real_dft_points(action.length), action.length, False
                case HalfBinDft():
                    points, n, is_complex = _dft_points(n if n % 2 else n // 2), (n + 1) // 2, True
                case HalfBinSum():
                    points, n, is_complex = _dft_points(n), 2 * n, False
                case Trig(type=1):
                    points = _real_dft_points(action.period(n))
                case Trig(type=4):
                    points = _dft_points(2 * n if n % 2 else n // 2)
                case Trig():
                    points = _real_dft_points(n)
            slots = max(slots, 2 * points, n * (1 + is_complex))
        return n, is_complex, slots

    @property
    def result_length(self) -> int:
        return self._trace[0]

    @property
    def result_is_complex(self) -> bool:
        return self._trace[1]

    @property
    def slots(self) -> int:
        """The most real numbers that a line holds at any step."""
        return self._trace[2]

    @cached_property
    def operand_slots(self) -> int:
        return sum(action.operand_slots for action in self.actions if isinstance(action, Pointwise))

    @property
    def needed_slots(self) -> int:
        """The slots of a plain line that needs as much workspace. A line takes two blocks, and an operand one."""
        return self.slots + self.operand_slots // 2

    @cached_property
    def table_bytes(self) -> int:
        """An upper bound on the bytes of the tables of this recipe's program."""
        transforms = sum(isinstance(action, Transform) for action in self.actions)
        return self.slots * (56 + 104 * transforms)

    def up_to(self, count: int) -> Recipe:
        """Return the recipe of only the first `count` actions."""
        return Recipe(self.length, self.is_complex, self.actions[:count])

    def then(self, *actions: Action) -> Recipe:
        return Recipe(self.length, self.is_complex, self.actions + actions)
