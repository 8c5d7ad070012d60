"""Dates and times of day in a text table."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
    rf"|\d\d?[- ](?i:{'|'.join(_MONTHS)})[- ]\d{{2,4}}"
)
_FRACTION = r"\.\d+|,\d+(?=[;\t|])"
_TIME = rf"\d+:\d\d(?::\d\d)?(?:{_FRACTION})?(?: ?[AaPp][Mm])?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
STAMP = re.compile(
    r"""(?:^|(?<=[\s,;|"']))"""
    rf"""(?P<stamp>(?P<date>{_DATE})(?:(?:[T ]+|(?P<apart>[,;\t|]))(?P<time>{_TIME}))?"""
    rf"""|(?:(?P<days>\d+) days?,? )?(?P<clock>{_TIME}))"""
    r"""(?=[\s,;|"']|$)"""
)
"""Matches a timestamp in any column. The date and the time may have a column each."""
_CLOCK = re.compile(r"(\d+):(\d+)(?::(\d+))?(\.\d+)? ?([ap])?m? ?(?:z|utc|([+-])(\d\d):?(\d\d))?")


def replaced_by_zero(stamp: re.Match[str]) -> str:
    """Return the stamp's line with 0e0 in its place, in as many columns. A plain 0 could pass for a row number."""
    line, (start, end) = stamp.string, stamp.span("stamp")
    return line[:start] + (f"0e0{stamp['apart']}-" if stamp["apart"] else "0e0") + line[end:]


def _time_of_day(text: str | None) -> timedelta:
    found = _CLOCK.fullmatch((text or "0:00").lower().replace(",", "."))
    assert found is not None
    hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = found.groups()
    if fraction and not seconds:  # 12:30.5 is minutes and seconds
        hours, minutes, seconds = "0", hours, minutes
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = timedelta(hours=hour, minutes=int(minutes), seconds=int(seconds or 0) + float(fraction or 0))
    zone = timedelta(hours=int(zone_hours), minutes=int(zone_minutes)) if sign else timedelta()
    return time + zone if sign == "-" else time - zone


def _day(text: str, day_first: bool) -> datetime:
    first, second, third = re.split(r"[-/. ]", text.lower())
    if len(first) == 4:
        return datetime(int(first), int(second), int(third), tzinfo=UTC)
    year = int(third)
    if len(third) != 4:
        year += 2000 if year < 69 else 1900
    if second.isalpha():
        return datetime(year, _MONTHS.index(second) + 1, int(first), tzinfo=UTC)
    day, month = (first, second) if day_first or "." in text else (second, first)
    return datetime(year, int(month), int(day), tzinfo=UTC)


def seconds_of(path: Path, stamps: Sequence[re.Match[str]]) -> tuple[np.ndarray, str]:
    """Return the stamps as seconds, and their units. Day and month are read in the order that gives even steps."""
    times = [_time_of_day(stamp["time"] or stamp["clock"]) for stamp in stamps]
    if not any(stamp["date"] for stamp in stamps):
        seconds = np.array([time.total_seconds() for time in times])
        if any(stamp["days"] for stamp in stamps):
            return seconds + 86400 * np.array([int(stamp["days"] or 0) for stamp in stamps]), "s"
        return np.unwrap(seconds, period=86400), "s"
    readings = []
    for day_first in (True, False):
        try:
            days = {text: _day(text, day_first) for text in {stamp["date"] or "" for stamp in stamps}}
        except ValueError:
            continue
        dates = [days[stamp["date"]] + time for stamp, time in zip(stamps, times, strict=True)]
        readings.append((np.array([(date - dates[0]).total_seconds() for date in dates]), dates[0]))
    if not readings:
        raise ValueError(f"{path} has dates that do not exist, or of several forms; write them all as 2024-01-31")
    readings.sort(key=lambda reading: np.ptp(np.diff(reading[0])) if len(stamps) > 1 else 0)
    (seconds, start), (other, other_start) = readings[0], readings[-1]
    if start != other_start and np.array_equal(seconds, other):  # the steps are certain, but not the day
        return seconds, "s"
    if len(stamps) > 1 and np.ptp(np.diff(seconds)) == np.ptp(np.diff(other)) and not np.array_equal(seconds, other):
        raise ValueError(
            f"{path}: in {stamps[-1]['date']}, the day or the month may come first; write it as 2024-01-31"
        )
    return seconds, f"seconds since {start.replace(tzinfo=None).isoformat(' ')}"


def seconds_of_compact_dates(numbers: np.ndarray) -> tuple[np.ndarray, str] | None:
    """Return what `seconds_of` does for dates written like 20240131, or None unless all the numbers are such."""
    if not np.all((numbers >= 1e7) & (numbers < 1e8) & (numbers % 1 == 0)):
        return None
    try:
        days = [datetime.fromisoformat(str(int(number))) for number in numbers]
    except ValueError:
        return None
    return np.array([(day - days[0]).total_seconds() for day in days]), f"seconds since {days[0]}"
