"""Finding whether a coordinate is evenly spaced, and what its step is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.kinds import kind_of
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.values import Even, Pieces, Values, blocks, is_text

TOLERANCE = 1e-3
"""How far a point may lie from an even grid, as a fraction of the step, beyond the round-off of its type."""
RATE_UNIT = "bigfft_rate_unit"
"""The attribute of dates whose spacing is to be given in their own unit, and not in seconds."""

_GAP_RATIO = 1.75  # a missing point doubles a step, while rounding makes one at most half as long again
_MONTH_SLACK = 0.12  # months differ in length, so their dates lie up to 3.5 days from an even grid
_MONTH_SPREAD = 0.08  # their place in the month varies by up to 2.5 days, where a series changes its convention
_PROBED_POINTS, _PROBED_MONTHS = 1 << 16, 600
_FEW_MONTHS = 24  # so few dates may be 30 days apart, and yet keep their place in the month


class NoSpacingError(ValueError):
    """A coordinate has no spacing. The message completes a sentence that begins "this axis"."""


class UnevenError(NoSpacingError):
    pass


class Spacing(NamedTuple):
    step: float
    """The distance between points, which is negative if the coordinate decreases."""
    units: str

    @property
    def rate(self) -> float:
        """The number of points per unit. It is rounded if only round-off keeps it from being a whole number."""
        rate = 1 / abs(self.step)
        return float(round(rate)) if math.isclose(rate, round(rate), rel_tol=1e-15) else rate

    def in_unit_of(self, other: "Spacing") -> float | None:
        """Return the step in the unit of another spacing, or None if the two units cannot be compared."""
        for size_of in (units.seconds_in, units.metres_in):
            if (ours := size_of(self.units)) and (theirs := size_of(other.units)):
                return self.step * float(ours) / float(theirs)
        return self.step if self.units == other.units else None

    def __str__(self) -> str:
        return f"{self.step:.9g} {self.units}".rstrip()


def simplest(step: float, error: float) -> float:
    """Round a step, or its reciprocal, to the fewest digits within `error`. This gives steps like 0.1 or 1/44100."""
    for digits in range(7):
        candidates = float(f"{step:.{digits}e}"), 1 / float(f"{1 / step:.{digits}e}")
        nearest = min(candidates, key=lambda candidate: abs(candidate - step))
        if abs(nearest - step) <= error:
            return nearest
    return step


def _uneven(block: np.ndarray, start: int, step: float) -> UnevenError:
    steps = np.nan_to_num(np.diff(block.astype(float)), nan=np.inf)
    at = int(np.abs(steps - step).argmax()) if len(steps) else 0
    where = " to ".join(f"{value:.10g}" for value in block[at : at + 2])
    return UnevenError(
        f"is unevenly spaced: at index {start + at} it goes from {where}, and its mean step is {step:.6g}"
    )


def as_even(values: Values | None, thorough: bool = True, slack: float = 0.0) -> Even:
    """Return the values as an even grid, or raise. Unless `thorough`, check only the first block and the ends.

    `slack` is how far a value may lie from the grid because it was rounded.
    """
    if isinstance(values, Even) and not values.wraps:
        return values
    if values is None or values.dtype.kind not in "iuf":
        raise NoSpacingError("has no coordinates" if values is None or not is_text(values) else "has only labels")
    n, dtype = values.shape[0], np.dtype(values.dtype)
    if n < 2:
        raise NoSpacingError("has a single point")
    first, last = values[:1].item(), values[n - 1 :].item()
    step = (last - first) / (n - 1)
    if not step or not math.isfinite(step):
        raise _uneven(np.asarray(values[:3]), 0, step)
    round_off = float(np.finfo(dtype).eps) * max(abs(first), abs(last)) if dtype.kind == "f" else 0.0
    # A gap moves some point by half a step, so that much is never taken for round-off.
    allowed = min(TOLERANCE * abs(step) + 2 * round_off + slack, 0.4 * abs(step))
    for (part,), block in blocks(values):
        exact = block.astype(float if dtype.kind == "f" else np.int64) - first
        is_even = np.all(np.abs(exact - step * np.arange(part.start, part.stop)) <= allowed)
        if not is_even or (slack and _gap_in(block) is not None):
            raise _uneven(np.asarray(values[max(0, part.start - 1) : part.stop]), max(0, part.start - 1), step)
        if not thorough:
            break
    if dtype.kind != "f" and (last - first) % (n - 1) == 0 and not slack:
        return Even(first, (last - first) // (n - 1), n, kind="int64")
    kind, error = (dtype.name, round_off) if dtype.kind == "f" else ("float64", 1)
    return Even(float(str(values[:1][0])), simplest(step, max(error, slack) / (n - 1)), n, 0, kind)


def resolution_of(values: np.ndarray) -> float:
    """Return the unit to which these values were rounded, such as a millisecond or the last printed digit."""
    if values.dtype.kind != "f":
        return float(np.gcd.reduce(np.diff(values.astype(np.int64))))
    largest = np.sort(np.abs(values.astype(float)))[-100:]
    digits = next((digits for digits in range(13) if np.array_equal(largest.round(digits), largest)), 17)
    return float(max(10.0**-digits, 2e-16 * largest[-1]))


def grid_of(coordinate: Coordinate, thorough: bool = True) -> Even:
    """Return the even grid that a coordinate stands for, or raise NoSpacingError.

    Times count as even if they are so by the calendar, as monthly means are, or if they were only rounded.
    """
    values = coordinate.values
    try:
        return as_even(values, thorough)
    except UnevenError:
        if kind_of(coordinate) != "time":
            raise
        if step := _step_by_calendar(coordinate):
            slack = _MONTH_SLACK * (units.counts_per_month(coordinate) or 0)
            return replace(as_even(values, thorough, slack), step=step, kind="float64")
        last = np.asarray(values[-_PROBED_POINTS:])
        if not _looks_rounded(last, resolution := resolution_of(last)):
            raise
    return as_even(values, thorough, resolution)


def _looks_rounded(values: np.ndarray, resolution: float) -> bool:
    """Return whether the steps are those of an even grid that was rounded.

    They then have just two lengths, and the rarer one comes back at regular intervals. A clock that was reset, or that
    jitters, gives steps of the same sizes but not in that pattern.
    """
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(values) / resolution).round()
    if np.ptp(steps) != 1:
        return False
    are_long = steps > steps.min()
    intervals = np.diff(np.flatnonzero(are_long if are_long.mean() < 0.5 else ~are_long))
    return len(intervals) > 1 and bool(np.ptp(intervals) <= 2)  # a tie may be rounded either way


def _step_by_calendar(coordinate: Coordinate) -> float | None:
    """Return the mean step of dates that lie a whole number of months apart, or None if they do not."""
    month, first = units.counts_per_month(coordinate), np.asarray(coordinate.values[:_PROBED_MONTHS], float)
    step = (first[-1] - first[0]) / (len(first) - 1)
    if not month or not np.isfinite(first).all() or not (months := round(step / month)):
        return None
    try:
        offsets = units.offsets_from_months(coordinate, first, months)
    except (ValueError, OverflowError):
        return None
    spread = min(map(np.ptp, offsets))
    fits_better = len(first) >= _FEW_MONTHS or spread < np.ptp(first - step * np.arange(len(first)))
    return months * month if fits_better and spread <= _MONTH_SPREAD * month else None


def grid_or_none(coordinate: Coordinate) -> Even | None:
    try:
        return grid_of(coordinate)
    except NoSpacingError:
        return None


def _gap_in(block: np.ndarray) -> int | None:
    """Return the index after which the values jump, repeat or turn back, or None if all steps are alike."""
    steps = np.diff(block.astype(float if block.dtype.kind == "f" else np.int64))
    if len(steps) < 2:
        return None
    usual = np.sort(steps)[(len(steps) - 1) // 2 if steps.sum() > 0 else len(steps) // 2]
    with np.errstate(all="ignore"):
        is_odd = ~((steps / usual > 1 / _GAP_RATIO) & (steps / usual < _GAP_RATIO))
    return int(is_odd.argmax()) if is_odd.any() else None


def _probed_spans(values: Values) -> Iterator[slice]:
    """Yield the stretches in which to look for a gap: the start, and the joints between files or else the end."""
    n = values.shape[0]
    yield from (slice(start, start + _PROBED_POINTS + 1) for start in range(0, min(n, 1 << 20), _PROBED_POINTS))
    joints = values.starts[1:-1] if isinstance(values, Pieces) else [n]
    yield from (slice(joint - 4, joint + 4) for joint in joints if joint > 1 << 20)


def first_gap(values: Values) -> int | None:
    """Return the first index after which the values jump, repeat or turn back, or None if none is found."""
    for span in _probed_spans(values):
        if (at := _gap_in(np.asarray(values[span]))) is not None:
            return int(span.start + at)
    return None


def even_or_none(values: Values | None) -> Even | None:
    try:
        return as_even(values)
    except NoSpacingError:
        return None


def spacing_of(coordinate: Coordinate, thorough: bool = True) -> Spacing:
    """Return a coordinate's spacing, in seconds if its values are dates. Raise NoSpacingError if it has none."""
    if coordinate.units in units.COUNTS:
        raise NoSpacingError("has no coordinates, other than a count")
    step = grid_of(coordinate, thorough).step
    if (seconds := units.seconds_per_count(coordinate)) and RATE_UNIT not in coordinate.attributes:
        step = step * seconds.numerator / seconds.denominator
        return Spacing(simplest(step, 1e-15 * abs(step)), "s")
    return Spacing(float(step), units.plain_unit(coordinate.units))


def spacing_or_none(coordinate: Coordinate, thorough: bool = True) -> Spacing | None:
    try:
        return spacing_of(coordinate, thorough)
    except NoSpacingError:
        return None


def start_of(even: Even) -> float:
    return even.origin + even.step * even.first
