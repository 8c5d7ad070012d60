"""Coordinates as JSON in an attribute, where a file has no other place for them."""

import json
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import even_or_none
from bigfft.storage.coordinates.values import Even, are_equal, whole

FORMAT = 1
ATTRIBUTE = "bigfft_coordinates"
_MOST_LISTED = 1 << 13


def dumps(fields: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT} | fields, separators=(",", ":"))


def loads(text: str) -> dict[str, Any]:
    fields: dict[str, Any] = json.loads(text)
    if fields["format"] != FORMAT:
        raise ValueError(f"they are recorded in format {fields['format']}, which needs a later bigfft")
    return fields


def as_plain(coordinate: Coordinate, even: Even | None = None) -> dict[str, Any]:
    """Return a coordinate as JSON data: exact if its values are few, a formula if even, else without values."""
    plain: dict[str, Any] = {"name": coordinate.name, "attributes": coordinate.attributes}
    values = coordinate.values
    even = values if isinstance(values, Even) else even or even_or_none(values)
    if values is not None and values.shape[0] <= _MOST_LISTED and not (even and are_equal(even, values)):
        plain |= {"values": whole(values).tolist(), "type": values.dtype.str}
    elif even:
        plain["even"] = asdict(even)
    return plain


def from_plain(plain: dict[str, Any]) -> Coordinate:
    values = np.array(plain["values"], plain["type"]) if "values" in plain else None
    return Coordinate(plain["name"], Even(**plain["even"]) if "even" in plain else values, plain["attributes"])


def record_of(coordinates: Coordinates, axes: Collection[int] = ()) -> dict[str, str]:
    """Return the attribute that records the header and these axes, or no attribute if there is nothing to record."""
    fields: dict[str, Any] = {}
    if named := {str(axis): as_plain(coordinates.axes[axis]) for axis in axes if coordinates.axes[axis].name}:
        fields["axes"] = named
    if coordinates.header:
        fields["header"] = coordinates.header._asdict()
    return {ATTRIBUTE: dumps(fields)} if fields else {}


def with_record(coordinates: Coordinates, text: str | None, shape: tuple[int, ...] | None) -> Coordinates:
    """Add what `record_of` wrote. Without a `shape`, the axes may have moved since, so only the header is added."""
    if not text:
        return coordinates
    fields, axes = loads(text), list(coordinates.axes)
    if shape:
        for number, plain in fields.get("axes", {}).items():
            axis, recorded = int(number), from_plain(plain)
            fits = axis < len(shape) and (recorded.values is None or recorded.values.shape[0] == shape[axis])
            if fits and axes[axis].values is None:
                axes[axis] = recorded
    return replace(coordinates, axes=tuple(axes), header=Header(**fields["header"]) if "header" in fields else None)
