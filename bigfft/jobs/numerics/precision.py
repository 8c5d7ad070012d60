"""When single precision will not do: foreseeing it, and judging what the engine saw."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.engine.rounding import RESULT
from bigfft.jobs.numerics.sampling import means_over_spread, sample
from bigfft.ranges import AMPLE_HEADROOM, FAINT, SAFE_HEADROOM, OutOfRangeError, Reading, cure_for, describe_range
from bigfft.storage.store import Store

Readings = Mapping[str, Reading]

_MOST_MAGNIFICATION = 100.0  # of single precision's round-off, which then leaves five digits
_ORDINARY_SIZE = 2.0**80  # values between this and its inverse are safe in any plain transform


def fits(factors: Sequence[float], real_bytes: int) -> bool:
    """Whether none of these would become zero or infinite."""
    limits = np.finfo(f"f{real_bytes}")
    return all(float(limits.tiny) <= abs(factor) <= float(limits.max) for factor in factors)


def check_factors(factors: Sequence[float], what: str) -> None:
    if not fits(factors, 8):
        raise OutOfRangeError(f"{what} is out of the range of {describe_range(8)}; {cure_for(8)}")


def if_extreme(factor: float) -> list[float]:
    """Return `weights` for a factor that costs no accuracy, but must stay well within the range of the work."""
    return [] if not factor or 1 / _ORDINARY_SIZE < factor < _ORDINARY_SIZE else [factor]


def magnifies_round_off(weights: Sequence[float]) -> bool:
    """Whether multiplying a line by weights of these sizes would cost single precision its accuracy."""
    sizes = [1.0, *map(abs, weights)]
    return max(sizes) > _MOST_MAGNIFICATION * min(sizes)


def looks_extreme(store: Store) -> bool:
    """Whether a few of its values suggest that single precision would run out of range."""
    size = np.abs(sample(store)).max(initial=0)
    return bool(size) and not 1 / _ORDINARY_SIZE < size < _ORDINARY_SIZE


def has_dominant_means(store: Store, axes: Collection[int]) -> bool:
    """Whether its lines along `axes` have means of their own, whose round-off would drown what varies about them."""
    is_batch = any(n > 1 for axis, n in enumerate(store.shape) if axis not in axes)
    return is_batch and means_over_spread(store, axes) > _MOST_MAGNIFICATION / 3


def work_underflowed(readings: Readings, headroom: float = SAFE_HEADROOM) -> bool:
    """Whether some operation on the way to the result had only tiny values, and lost digits of them."""
    return any(reading.is_below(headroom) for name, reading in readings.items() if not name.endswith(RESULT))


class Loss(NamedTuple):
    """Digits that a result has lost at the lower end of the range."""

    message: str
    is_ruin: bool
    """Whether too little is left for it to be kept in a file."""


class Powers(NamedTuple):
    """A result of squares. It spans so many decades that much of it can vanish below a sound peak."""

    size: int
    may_be_faint: int
    """How many of its values may lose their digits without notice."""
    is_one_spectrum: bool = False
    """Whether its largest value tells which of the others are only round-off."""


@dataclass(frozen=True)
class Numerics:
    """What a transform says about its numbers, so that the job can keep them accurate and in range."""

    weights: Sequence[float] = ()
    """The extremes of the factors that it multiplies by. If they are far from one, the work is done in double."""
    ignores_mean_along: Sequence[int] = ()
    """The axes, if a constant added to each line or plane along them would leave the result as it is."""
    powers: Powers | None = None
    real_bytes: int | None = None
    """The width of a real number, if that does not follow from all of the inputs."""
    holds_doubles: bool = False
    """Whether the result is in double precision, whatever the work is done in."""


def loss_in(readings: Readings, real_bytes: int, powers: Powers | None) -> Loss | None:
    """Of a finished result."""
    limits = f"too small for {describe_range(real_bytes)}; {cure_for(real_bytes)}"
    if any(reading.is_below(1) for name, reading in readings.items() if name.endswith(RESULT)):
        return Loss(f"the result is {limits}", is_ruin=True)
    if work_underflowed(readings):
        return Loss(f"the numbers lose digits, being {limits}", is_ruin=work_underflowed(readings, 1))
    faint = [reading for reading in readings.values() if reading.faint]
    count = sum(reading.faint for reading in faint)
    if powers is None or count <= powers.may_be_faint:
        return None
    is_small = all(reading.headroom < FAINT * AMPLE_HEADROOM for reading in faint)
    if powers.is_one_spectrum and not is_small:
        return None
    is_ruin = count == powers.size or (is_small and 2 * count > powers.size)
    return Loss(f"{min(count, powers.size)} of the {powers.size} powers are {limits}", is_ruin)
