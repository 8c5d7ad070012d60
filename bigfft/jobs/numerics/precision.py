"""Tests of whether single precision is enough: some predict a failure, and others examine the engine's readings."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.engine.rounding import RESULT
from bigfft.jobs.numerics.sampling import means_over_spread, sample
from bigfft.notices import warn
from bigfft.ranges import AMPLE_HEADROOM, FAINT, SAFE_HEADROOM, OutOfRangeError, Reading, cure_for, describe_range
from bigfft.storage.store import Store

Readings = Mapping[str, Reading]

CURE_FOR_NONFINITE = (
    "look for missing values in an input, a division by zero or an overflow, and replace such values "
    "with np.where or np.nan_to_num before they reach a transform or a sum"
)

_MOST_MAGNIFICATION = 100.0  # single precision keeps five digits if its round-off is magnified this much
_ORDINARY_SIZE = 2.0**80  # values between this and its inverse are safe in any plain transform


def fits(factors: Sequence[float], real_bytes: int) -> bool:
    """Return whether none of the factors would become zero or infinite in this precision."""
    limits = np.finfo(f"f{real_bytes}")
    return all(float(limits.tiny) <= abs(factor) <= float(limits.max) for factor in factors)


def check_factors(factors: Sequence[float], what: str) -> None:
    if not fits(factors, 8):
        raise OutOfRangeError(f"{what} is out of the range of {describe_range(8)}; {cure_for(8)}")


def if_extreme(factor: float) -> list[float]:
    """Return `weights` for a factor that costs no accuracy, but must stay well within the range of the work."""
    return [] if not factor or 1 / _ORDINARY_SIZE < factor < _ORDINARY_SIZE else [factor]


def magnifies_round_off(weights: Sequence[float]) -> bool:
    """Return whether multiplying a line by weights of these sizes would cost single precision its accuracy."""
    sizes = [1.0, *map(abs, weights)]
    return max(sizes) > _MOST_MAGNIFICATION * min(sizes)


def looks_extreme(store: Store) -> bool:
    """Return whether a sample of the values suggests that single precision would run out of range."""
    size = np.abs(sample(store)).max(initial=0)
    return bool(size) and not 1 / _ORDINARY_SIZE < size < _ORDINARY_SIZE


def has_dominant_means(store: Store, axes: Collection[int]) -> bool:
    """Return whether the lines along `axes` have means so different that round-off would hide their variation."""
    is_batch = any(n > 1 for axis, n in enumerate(store.shape) if axis not in axes)
    return is_batch and means_over_spread(store, axes) > _MOST_MAGNIFICATION / 3


def work_underflowed(readings: Readings, headroom: float = SAFE_HEADROOM) -> bool:
    """Return whether some intermediate operation had only tiny values, and lost digits to underflow."""
    return any(reading.is_below(headroom) for name, reading in readings.items() if not name.endswith(RESULT))


class Loss(NamedTuple):
    """A report that a result has lost digits to underflow."""

    message: str
    is_fatal: bool
    """Whether so little is left that the result must not be kept in a file."""


class Powers(NamedTuple):
    """A result of squares. It spans so many decades that much of it can underflow while its peak is accurate."""

    size: int
    may_be_faint: int
    """The number of values that may lose their digits without a warning."""
    is_one_spectrum: bool = False
    """Whether the result is a single spectrum, so that its peak shows which other values are only round-off."""


@dataclass(frozen=True)
class Numerics:
    """What a transform says about its numbers, so that the job can keep them accurate and in range."""

    weights: Sequence[float] = ()
    """The extremes of the factors that the transform multiplies by. If they are far from one, it works in double."""
    ignores_mean_along: Sequence[int] = ()
    """The axes along which a constant can be added to each line or plane without changing the result."""
    powers: Powers | None = None
    real_bytes: int | None = None
    """The width of a real number, if that does not follow from all of the inputs."""
    holds_doubles: bool = False
    """Whether the result is in double precision, whatever the work is done in."""


def report_rounding(readings: Readings, dtype: np.dtype) -> Readings:
    """Warn of what was lost by rounding to a type that the caller has chosen. Return the other readings."""
    rounded = [reading for name, reading in readings.items() if name.endswith(RESULT)]
    if count := sum(reading.clipped for reading in rounded):
        warn(f"{count} value{' was' if count == 1 else 's were'} clipped to fit {dtype}")
    if any(reading.is_below(1) for reading in rounded):
        fate = "all round to zero" if dtype.kind in "iu" else "have lost digits"
        warn(f"the values are so small that they {fate} in {dtype}; rescale them, or choose another out_dtype")
    return {name: reading for name, reading in readings.items() if not name.endswith(RESULT)}


def report_nonfinite(readings: Readings, size: int) -> None:
    if count := sum(reading.nonfinite for reading in readings.values()):
        what = (
            "the result is" if size == 1 else f"{count} of the result's {size} values {'is' if count == 1 else 'are'}"
        )
        warn(f"{what} NaN or infinite; {CURE_FOR_NONFINITE}")


def loss_in(readings: Readings, real_bytes: int, powers: Powers | None) -> Loss | None:
    """Return what a finished result has lost to underflow, or None if there is nothing to report."""
    limits = f"too small for {describe_range(real_bytes)}; {cure_for(real_bytes)}"
    if any(reading.is_below(1) for name, reading in readings.items() if name.endswith(RESULT)):
        return Loss(f"the result is {limits}", is_fatal=True)
    if work_underflowed(readings):
        return Loss(f"the numbers lose digits, being {limits}", is_fatal=work_underflowed(readings, 1))
    faint = [reading for reading in readings.values() if reading.faint]
    count = sum(reading.faint for reading in faint)
    if powers is None or count <= powers.may_be_faint:
        return None
    is_small = all(reading.headroom < FAINT * AMPLE_HEADROOM for reading in faint)
    if powers.is_one_spectrum and not is_small:
        return None
    is_fatal = count == powers.size or (is_small and 2 * count > powers.size)
    return Loss(f"{min(count, powers.size)} of the {powers.size} powers are {limits}", is_fatal)
