"""Noticing when numbers leave the range of their type, without looking at them.

The processor raises a flag when a result overflows or underflows, and reading the flags costs
nothing. An overflow stops the pass. An underflow is common and mostly harmless, as in the tail of a
Gaussian: it matters only if even the largest value of that operation is near the end of the range.
"""

from __future__ import annotations

import ctypes
import operator
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

AMPLE_HEADROOM = 2.0**46
"""This headroom is enough even for squares, whose round-off is 2^-46 of the largest. Measurements are capped here."""
SAFE_HEADROOM = 2.0**16
"""With less headroom than this, the errors of 2^32 subnormal values could add up to more than round-off."""
FAINT = 2.0**-10
"""A value below this fraction of the smallest normal number is faint: in single precision it has under four digits."""

_SAMPLE = np.arange(1, 33) * (5**0.5 - 1) / 2 % 1  # golden-ratio positions, which line up with no periodic pattern

_C_LIBRARY = ctypes.PyDLL("ucrtbase" if sys.platform == "win32" else None)
_ALL_FLAGS = -1


def _flags_of(operation: Callable[[float, float], float], a: float, b: float) -> int:
    _C_LIBRARY.feclearexcept(_ALL_FLAGS)
    operation(a, b)
    return int(_C_LIBRARY.fetestexcept(_ALL_FLAGS))


# The bit of each flag differs between systems, so it is found by raising the flag.
_INEXACT = _flags_of(operator.truediv, 1.0, 3.0)
_OVERFLOW = _flags_of(operator.mul, 1e300, 1e300) & ~_INEXACT
_UNDERFLOW = _flags_of(operator.mul, 1e-300, 1e-300) & ~_INEXACT


class OutOfRangeError(ValueError):
    """Raised when a call is valid, but its numbers do not fit the floating-point type.

    The result may be too large for its type, or a factor such as the volume of the box may lie
    outside the range of double precision. A result that is too small for its type raises this error
    if `out` is a path, and otherwise gives a warning.

    For data in single precision, give ``precision="double"``. Otherwise, rescale the data or the
    spacing to other units. If a value does not fit the `out_dtype` that was asked for, choose a
    wider type, or give ``clip=True``. It is a ValueError.
    """


class WorkOutOfRangeError(OutOfRangeError):
    """Intermediate values left the floating-point range. The result itself may fit."""


def cure_for(real_bytes: int) -> str:
    return "use precision='double' (--precision double), or other units" if real_bytes == 4 else "use other units"


def describe_range(real_bytes: int) -> str:
    limits = np.finfo(f"f{real_bytes}")
    return f"{'single' if real_bytes == 4 else 'double'} precision ({limits.tiny:.0e} to {limits.max:.0e})"


class Reading(NamedTuple):
    """A record of how near one operation came to the lower end of the range, in one tile or in all tiles."""

    underflowed: bool = False
    headroom: float = 0.0
    """The largest value that was seen, divided by the smallest normal number."""
    faint: int = 0
    """The number of values that have lost most of their digits. Only values that become the result are counted."""
    clipped: int = 0
    """The number of values that were too large for the result's type, and were saturated."""
    nonfinite: int = 0
    """The number of values that are NaN or infinite. They are counted only in the result of an expression."""

    def merged(self, other: Reading) -> Reading:
        underflowed, headroom = self.underflowed or other.underflowed, max(self.headroom, other.headroom)
        counts = self.faint + other.faint, self.clipped + other.clipped, self.nonfinite + other.nonfinite
        return Reading(underflowed, headroom, *counts)

    def is_below(self, headroom: float) -> bool:
        return self.underflowed and self.headroom < headroom


class Watch:
    """A monitor of overflow and underflow for one operation on one tile. Any number of threads may share it."""

    def __init__(self, real_bytes: int) -> None:
        self.underflowed = False
        self._real_bytes = real_bytes
        self._faint: list[int] = []

    def call(self, kernel: Callable[..., None], *arguments: object) -> None:
        _C_LIBRARY.feclearexcept(_ALL_FLAGS)
        kernel(*arguments)
        if raised := _C_LIBRARY.fetestexcept(_OVERFLOW | _UNDERFLOW):
            self.note(overflow=bool(raised & _OVERFLOW), underflow=bool(raised & _UNDERFLOW))

    @contextmanager
    def numpy(self, result: np.ndarray | None = None) -> Iterator[None]:
        """Watch the NumPy arithmetic in a `with` block. If it underflows, count the faint values of `result`."""
        raised: set[str] = set()
        with _noting_in(raised):
            yield
        if not raised:
            return
        self.note(overflow="overflow" in raised, underflow="underflow" in raised)
        if result is not None and "underflow" in raised:
            self.count_faint(result)

    def count_faint(self, result: np.ndarray) -> None:
        self._faint.append(int(np.count_nonzero(np.abs(result) < FAINT * np.finfo(result.dtype).tiny)))

    def note(self, overflow: bool, underflow: bool) -> None:
        if overflow:
            raise WorkOutOfRangeError(
                f"the numbers grow too large for {describe_range(self._real_bytes)}; {cure_for(self._real_bytes)}"
            )
        if underflow:
            self.underflowed = True

    def ample_reading(self) -> Reading:
        """Return the reading of an operation that is known, from another tile, to make large enough values."""
        return Reading(self.underflowed, AMPLE_HEADROOM, sum(self._faint))

    def reading(self, values: np.ndarray, power: int = 1) -> Reading:
        """Return the reading of an operation that made `values**power`. A sample is enough, unless it underflowed."""
        return Reading(self.underflowed, headroom_of(values, power, self.underflowed), sum(self._faint))


def headroom_of(values: np.ndarray, power: int = 1, is_thorough: bool = True) -> float:
    """Return the headroom of `values**power`. Unless `is_thorough`, look only at a small sample of the values."""
    headroom = _headroom(values.squeeze().flat[(_SAMPLE * values.size).astype(int)], power)
    if is_thorough and headroom < AMPLE_HEADROOM:
        for piece in np.nditer(values, ["external_loop", "buffered"], buffersize=1 << 15):
            headroom = max(headroom, _headroom(np.asarray(piece), power))
            if headroom == AMPLE_HEADROOM:
                break
    return headroom


@contextmanager
def raised_by_numpy() -> Iterator[set[str]]:
    """Yield a set that collects NumPy's "overflow" and "underflow". NaN passes silently, as it does in the kernels."""
    raised: set[str] = set()
    with _noting_in(raised):
        yield raised


def _noting_in(raised: set[str]) -> np.errstate:
    return np.errstate(all="ignore", over="call", under="call", call=lambda kind, flags: raised.add(kind))


def _headroom(values: np.ndarray, power: int) -> float:
    with np.errstate(all="ignore"):
        headroom = np.float64(np.abs(values).max()) ** power / np.float64(np.finfo(values.dtype).tiny)
    return float(np.fmin(headroom, AMPLE_HEADROOM))  # a NaN from the input is not a range error


def multiply(values: np.ndarray, factors: np.ndarray, out: np.ndarray) -> None:
    """Multiply in the precision of `out`. Factors beyond its range stay unrounded, since the products may still fit."""
    dtype = np.dtype(f"c{2 * out.real.itemsize}") if factors.dtype.kind == "c" else out.real.dtype
    if np.can_cast(factors.dtype, dtype):
        np.multiply(values, factors.astype(dtype, copy=False), out=out)
        return
    with raised_by_numpy() as raised:
        rounded = factors.astype(dtype)
    np.multiply(values, factors if raised else rounded, out=out, casting="same_kind")
