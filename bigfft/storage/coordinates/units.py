"""The few units that bigfft has to understand: times, dates and lengths."""

import re
from collections import Counter
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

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
    ("ft", "foot", "feet"): 0.3048,
    ("inch", "inches"): 0.0254,
    ("cm", "centimeter", "centimeters", "centimetre", "centimetres"): 1e-2,
    ("mm", "millimeter", "millimeters", "millimetre", "millimetres"): 1e-3,
    ("um", "µm", "μm", "micron", "microns", "micrometer", "micrometers", "micrometre", "micrometres"): 1e-6,
    ("nm", "nanometer", "nanometers", "nanometre", "nanometres"): 1e-9,
    ("angstrom", "angstroms", "ångström", "ångströms", "ang", "å"): 1e-10,
    ("pm", "picometer", "picometers", "picometre", "picometres"): 1e-12,
}
_MONTHS = {("month", "months"): 1, ("year", "years", "yr", "yrs", "common_year", "common_years"): 12}
_DAYS_IN_YEAR = {"360_day": 360, "noleap": 365, "all_leap": 366, "julian": 365.25}
_SINCE = re.compile(r"(\S+)\s+since\s+(.+)", re.IGNORECASE)
_CALENDARS = {"gregorian": "standard", "proleptic_gregorian": "standard", "365_day": "noleap", "366_day": "all_leap"}


def seconds_in(unit: str) -> Fraction | None:
    return next((seconds for names, seconds in _SECONDS.items() if unit.lower() in names), None)


def metres_in(unit: str) -> float | None:
    spelt = unit if len(unit) == 2 or unit == "M" else unit.lower()  # Mm is not mm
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


def are_dates(coordinate: Coordinate) -> bool:
    return bool(_SINCE.fullmatch(coordinate.units))


def _months_per_count(coordinate: Coordinate) -> int | None:
    unit = plain_unit(coordinate.units).lower()
    return next((months for names, months in _MONTHS.items() if unit in names), None)


def counts_per_month(coordinate: Coordinate) -> float | None:
    """Return the length of a mean month in the units of these dates, or None if they are not dates."""
    if not are_dates(coordinate):
        return None
    if months := _months_per_count(coordinate):
        return 1 / months
    seconds = seconds_per_count(coordinate)
    days_in_year = _DAYS_IN_YEAR.get(calendar_of(coordinate), 365.2425)
    return days_in_year * (86400 // 12) / float(seconds) if seconds else None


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


def product(*units: str) -> str:
    """Return the product of these units, such as K^2 or (m/s) K. It is empty if any of them is unknown."""
    if not all(units):
        return ""
    factors = Counter(unit if re.fullmatch(r"[^\W\d]+", unit) else f"({unit})" for unit in units if unit != "1")
    return " ".join(unit if power == 1 else f"{unit}^{power}" for unit, power in factors.items()) or "1"


def per(unit: str, frequency_unit: str) -> str:
    """Return the unit of a density over frequencies, such as K^2/Hz or K^2 m. It is empty if either is unknown."""
    if not (unit and frequency_unit) or frequency_unit in COUNTS:
        return unit if frequency_unit else ""
    return f"{unit}/Hz" if frequency_unit == "Hz" else f"{unit} {product(reciprocal(frequency_unit))}"


def calendar_of(coordinate: Coordinate) -> str:
    """Return one name for each calendar. The standard one and the proleptic Gregorian one count as the same."""
    return _CALENDARS.get(_calendar(coordinate), _calendar(coordinate))


def _calendar(coordinate: Coordinate) -> str:
    return str(coordinate.attributes.get("calendar", "standard")).lower()


def date_at(coordinate: Coordinate, value: float) -> Any:
    """Return a value of a coordinate of dates as a `cftime` date. Raise ValueError if its origin cannot be read."""
    found, seconds = _SINCE.fullmatch(coordinate.units), seconds_per_count(coordinate)
    if not found or not seconds:
        raise ValueError(f"{coordinate.units} is not a unit of dates")
    return _date(found[2], _calendar(coordinate)) + timedelta(seconds=float(Fraction(value) * seconds))


def offsets_from_months(coordinate: Coordinate, values: np.ndarray, months: int) -> list[np.ndarray]:
    """Return how far dates lie from marks that are so many months apart, for each usual way to stamp a mean.

    The marks are the starts of months, or the middles of periods that begin in or shortly before each date's month.
    """
    import cftime

    if own := _months_per_count(coordinate):
        return [values - months / own * np.arange(len(values))]
    first, seconds = date_at(coordinate, values[0]), float(seconds_per_count(coordinate) or 1)

    def starts(shift: int) -> np.ndarray:
        numbers = (divmod(12 * first.year + first.month - 1 + shift + months * n, 12) for n in range(len(values)))
        dates = (
            cftime.datetime(year, month + 1, 1, calendar=first.calendar, has_year_zero=first.has_year_zero)
            for year, month in numbers
        )
        return np.array([(date - first).total_seconds() for date in dates]) / seconds

    span = abs(months)
    middles = ((starts(-back) + starts(span - back)) / 2 for back in {span // 2, (span - 1) // 2})
    return [values - marks for marks in (starts(0), starts(1), *middles)]


@lru_cache(16)
def _date(text: str, calendar: str) -> Any:
    import cftime

    text += "-01" * bool(re.fullmatch(r"\d+-\d+", text))  # an origin of months may have no day
    return cftime.num2date(0, f"seconds since {text}", calendar)


def conversion(source: Coordinate, target: Coordinate) -> tuple[Fraction, Fraction] | None:
    """Return the scale and shift from the units of `source` to those of `target`, or None if there is no conversion.

    The shift is needed because the files of a series often count their dates each from its own start.
    """
    if calendar_of(source) != calendar_of(target):
        return None
    if source.units == target.units:
        return Fraction(1), Fraction(0)
    theirs, ours = seconds_per_count(source), seconds_per_count(target)
    origins = [found[2] for each in (source, target) if (found := _SINCE.fullmatch(each.units))]
    are_in_months = len(origins) == 2 and _months_per_count(source) and _months_per_count(target)
    if not are_in_months and (theirs is None or ours is None or len(origins) == 1):
        is_respelt = not origins and plain_unit(source.units) == plain_unit(target.units)
        return (Fraction(1), Fraction(0)) if is_respelt else None
    gap = Fraction(0)
    if origins:
        try:
            first, second = (_date(origin, _calendar(target)) for origin in origins)
        except ValueError:
            return None
        gap = _months_between(first, second) if are_in_months else _seconds_between(first, second)
    if are_in_months:
        theirs, ours = (Fraction(_months_per_count(each) or 1) for each in (source, target))
    assert theirs is not None and ours is not None
    return theirs / ours, gap / ours


def _seconds_between(later: Any, earlier: Any) -> Fraction:
    gap = later - earlier
    return Fraction(gap.days * 86400 + gap.seconds + Fraction(gap.microseconds, 10**6))


def _months_between(later: Any, earlier: Any) -> Fraction:
    """Count in calendar months. Days that differ by up to three count as the same, as the ends of months do."""
    days = later.day - earlier.day
    months = 12 * (later.year - earlier.year) + later.month - earlier.month
    return months + (Fraction(days, 30) if abs(days) > 3 else Fraction(0))
