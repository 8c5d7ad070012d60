"""Finding whether a coordinate is evenly spaced, and what its step is."""

import math
from typing import NamedTuple

import numpy as np

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.values import Even, Values, blocks, is_text

TOLERANCE = 1e-3
"""How far a point may lie from an even grid, as a fraction of the step, beyond the round-off of its type."""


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


def as_even(values: Values | None, thorough: bool = True) -> Even:
    """Return the values as an even grid, or raise. Unless `thorough`, check only the first block and the ends."""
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
    allowed = min(TOLERANCE * abs(step) + 2 * round_off, 0.4 * abs(step))
    for (part,), block in blocks(values):
        exact = block.astype(float if dtype.kind == "f" else np.int64) - first
        if not np.all(np.abs(exact - step * np.arange(part.start, part.stop)) <= allowed):
            raise _uneven(np.asarray(values[max(0, part.start - 1) : part.stop]), max(0, part.start - 1), step)
        if not thorough:
            break
    if dtype.kind != "f" and (last - first) % (n - 1) == 0:
        return Even(first, (last - first) // (n - 1), n, kind="int64")
    kind, error = (dtype.name, round_off) if dtype.kind == "f" else ("float64", 1)
    return Even(float(str(values[:1][0])), simplest(step, error / (n - 1)), n, 0, kind)


def even_or_none(values: Values | None) -> Even | None:
    try:
        return as_even(values)
    except NoSpacingError:
        return None


def spacing_of(coordinate: Coordinate, thorough: bool = True) -> Spacing:
    """Return a coordinate's spacing, in seconds if its values are dates. Raise NoSpacingError if it has none."""
    if coordinate.units in units.COUNTS:
        raise NoSpacingError("has no coordinates, other than a count")
    step = as_even(coordinate.values, thorough).step
    if seconds := units.seconds_per_count(coordinate):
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
