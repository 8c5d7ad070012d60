"""The few units that bigfft has to understand: times, dates and lengths."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

from bigfft.storage.coordinates.model import Coordinate

COUNTS = ("pixel", "sample", "1/sample")
"""Units that say that the spacing is not known."""

_SECONDS = {
    ("d", "day", "days"): Fraction(86400),
    ("h", "hr", "hrs", "hour", "hours"): Fraction(3600),
    ("min", "mins", "minute", "minutes"): Fraction(60),
    ("s", "sec", "secs", "second", "seconds"): Fraction(1),
    ("ms", "msec", "msecs", "millisec", "millisecond", "milliseconds"): Fraction(1, 10**3),
    ("us", "µs", "μs", "usec", "microsec", "microsecond", "microseconds"): Fraction(1, 10**6),
    ("ns", "nanosecond", "nanoseconds"): Fraction(1, 10**9),
}
_METRES = {
    ("km", "kilometer", "kilometers", "kilometre", "kilometres"): 1e3,
    ("m", "meter", "meters", "metre", "metres"): 1.0,
    ("inch", "inches"): 0.0254,
    ("cm",): 1e-2,
    ("mm",): 1e-3,
    ("um", "µm", "μm", "micron", "microns", "micrometer", "micrometers"): 1e-6,
    ("nm", "nanometer", "nanometers"): 1e-9,
    ("angstrom", "angstroms", "å"): 1e-10,
}
_SINCE = re.compile(r"(\S+)\s+since\s+(.+)", re.IGNORECASE)
_CALENDARS = {"gregorian": "standard", "proleptic_gregorian": "standard", "365_day": "noleap", "366_day": "all_leap"}


def seconds_in(unit: str) -> Fraction | None:
    return next((seconds for names, seconds in _SECONDS.items() if unit.lower() in names), None)


def metres_in(unit: str) -> float | None:
    spelt = unit if len(unit) <= 2 and unit != "Å" else unit.lower()  # Mm is not mm
    return next((metres for names, metres in _METRES.items() if spelt in names), None)


def plain_unit(unit: str) -> str:
    """Return the standard spelling of a common unit, without any direction or reference date."""
    unit = found[1] if (found := _SINCE.fullmatch(unit)) else unit
    if re.fullmatch(r"deg(rees?)?(_?(north|east|n|e))?", unit, re.IGNORECASE):
        return "deg"
    seconds, metres = seconds_in(unit), metres_in(unit)
    known = [names for names, size in _SECONDS.items() if size == seconds]
    known += [names for names, size in _METRES.items() if size == metres]
    return known[0][0] if known else unit


def seconds_per_count(coordinate: Coordinate) -> Fraction | None:
    """Return the seconds per unit of dates or xarray durations. Return None otherwise, as for months and years."""
    if found := _SINCE.fullmatch(coordinate.units):
        return seconds_in(found[1])
    is_duration = str(coordinate.attributes.get("dtype", "")).startswith("timedelta")
    return seconds_in(coordinate.units) if is_duration else None


def reciprocal(unit: str) -> str:
    if unit in ("s", "Hz"):
        return "s" if unit == "Hz" else "Hz"
    if found := re.fullmatch(r"1/(?:\((.*)\)|(\w+))", unit):
        return found[1] or found[2]
    if not unit:
        return ""
    return f"1/{unit}" if re.fullmatch(r"\w+", unit) else f"1/({unit})"


def _calendar(coordinate: Coordinate) -> str:
    return str(coordinate.attributes.get("calendar", "standard")).lower()


@lru_cache(16)
def _date(text: str, calendar: str) -> Any:
    import cftime

    return cftime.num2date(0, f"seconds since {text}", calendar)


def conversion(source: Coordinate, target: Coordinate) -> tuple[Fraction, Fraction] | None:
    """Return the scale and shift from the units of `source` to those of `target`, or None if there is no conversion.

    The shift is needed because the files of a series often count their dates each from its own start.
    """
    calendars = {_CALENDARS.get(_calendar(each), _calendar(each)) for each in (source, target)}
    if len(calendars) > 1:
        return None
    if source.units == target.units:
        return Fraction(1), Fraction(0)
    theirs, ours = seconds_per_count(source), seconds_per_count(target)
    origins = [found[2] for each in (source, target) if (found := _SINCE.fullmatch(each.units))]
    if theirs is None or ours is None or len(origins) == 1:
        is_respelt = not origins and plain_unit(source.units) == plain_unit(target.units)
        return (Fraction(1), Fraction(0)) if is_respelt else None
    if not origins:
        return theirs / ours, Fraction(0)
    try:
        first, second = (_date(origin, _calendar(target)) for origin in origins)
    except ValueError:
        return None
    gap = first - second
    return theirs / ours, (gap.days * 86400 + gap.seconds + Fraction(gap.microseconds, 10**6)) / ours
