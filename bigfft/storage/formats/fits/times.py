"""Dates on an axis of a FITS image. The axis counts from an epoch, which other cards give."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import RATE_UNIT, start_of
from bigfft.storage.coordinates.values import Even

_SCALES = ("TIME", "UTC", "TAI", "TT", "TDT", "ET", "IAT", "UT1", "GMT", "GPS", "TCG", "TCB", "TDB", "LOCAL")
_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "min": "minutes", "h": "hours", "d": "days"}
_MJD_ZERO, _JD_OF_MJD_ZERO = datetime(1858, 11, 17), 2400000.5
_FIRST_GREGORIAN_YEAR = 1583
_EPOCH_KEYS = (
    "DATEREF",
    "TIMEOFFS",
    "TIMEUNIT",
    *(f"{key}{part}" for key in ("MJDREF", "JDREF") for part in ("", "I", "F")),
)


def _epoch(header: Any) -> datetime | None:
    """Return the epoch, by the standard's order of precedence. WCSLIB writes MJDREF = 0 where none is known."""
    for key, zero in (("MJDREF", 0), ("JDREF", _JD_OF_MJD_ZERO)):
        whole, fraction = header.get(f"{key}I", header.get(key, 0)), header.get(f"{key}F", 0)
        if whole or fraction:
            return _MJD_ZERO + timedelta(whole - zero) + timedelta(fraction)
    epoch = datetime.fromisoformat(header["DATEREF"]) if "DATEREF" in header else _MJD_ZERO
    return None if epoch == _MJD_ZERO else epoch


def is_time(header: Any, number: int) -> bool:
    return str(header.get(f"CTYPE{number}", "")).strip().upper() in _SCALES


def attributes_of_dates(header: Any, number: int) -> dict[str, Any]:
    """Return the attributes that make an axis one of dates, or none if it is not known to be."""
    default = str(header.get("TIMEUNIT", "s"))
    unit = units.plain_unit(str(header.get(f"CUNIT{number}", "")).strip() or default)
    with suppress(ValueError, TypeError, OverflowError):
        if is_time(header, number) and unit in _WORDS and (epoch := _epoch(header)):
            epoch += timedelta(seconds=header.get("TIMEOFFS", 0) * float(units.seconds_in(default) or 1))
            found = {"units": f"{_WORDS[unit]} since {epoch.isoformat(' ')}", "calendar": "proleptic_gregorian"}
            return found if unit == "s" else found | {RATE_UNIT: unit}
    return {}


def first_date(coordinate: Coordinate, even: Even) -> datetime | None:
    """Return the first value as a Gregorian date, or None if FITS has no such dates, as for a model's calendar."""
    with suppress(ValueError, OverflowError):
        date = units.date_at(coordinate, start_of(even))
        is_gregorian = date.calendar == "proleptic_gregorian" or date.year >= _FIRST_GREGORIAN_YEAR
        if units.calendar_of(coordinate) == "standard" and is_gregorian:
            return datetime.fromisoformat(date.isoformat())
    return None


def set_epoch(header: Any, epoch: datetime) -> None:
    for key in _EPOCH_KEYS:
        header.remove(key, ignore_missing=True)
    days, rest = divmod(epoch - _MJD_ZERO, timedelta(1))
    header.update(DATEREF=epoch.isoformat(), MJDREFI=days, MJDREFF=rest / timedelta(1))
