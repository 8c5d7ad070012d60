"""Telling whether an axis runs over time, space, channels or files."""

import re

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import AxisKind, Coordinate
from bigfft.storage.coordinates.values import is_text

_TIME_NAMES = re.compile(r"t|(\w+_)?times?|time_\w+|dates?", re.IGNORECASE)
_CHANNEL_NAMES = re.compile(r"(ch|chan|channel|band|component|electrode|sensor|station|stokes)s?", re.IGNORECASE)
_ANGLES = ("deg", "rad", "arcmin", "arcsec")


def kind_of(coordinate: Coordinate) -> AxisKind:
    """Return the kind that the source declares, or else the one that the name, the values or the units show."""
    if coordinate.kind:
        return coordinate.kind
    if units.are_dates(coordinate):
        return "time"
    is_named_channel = _CHANNEL_NAMES.fullmatch(coordinate.name) and coordinate.units in ("", "1", *units.COUNTS)
    if is_named_channel or (coordinate.values is not None and is_text(coordinate.values)):
        return "channel"
    if units.metres_in(coordinate.units) or units.plain_unit(coordinate.units) in _ANGLES:
        return "space"
    is_time = units.seconds_in(coordinate.units) or coordinate.attributes.get("axis") == "T"
    return "time" if is_time or (_TIME_NAMES.fullmatch(coordinate.name) and "freq" not in coordinate.name) else ""
