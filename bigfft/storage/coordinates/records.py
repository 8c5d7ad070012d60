"""Coordinates as JSON in an attribute, where a file has no other place for them."""

import base64
import json
import zlib
from collections.abc import Collection, Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import even_or_none
from bigfft.storage.coordinates.values import Even, are_equal, whole

FORMAT = 1
ATTRIBUTE = "bigfft_coordinates"
OPENING = '{"format":'
"""The start of every record."""
_MOST_LISTED = 1 << 13
LINE_PREFIX = "bigfft="
"""The start of each line of a record in a header that holds only short lines of text."""
_COMMON_TEXT = (
    rb'{"format":1,"axes":{"0":{"name":"freq_z","attributes":{"bigfft_original":"{\"format\":1,\"by\":\"rfft\",'
    rb"\"shift\":false,\"period\":1,\"begins\":[0.0,0.0],\"name\":\"z\",\"attributes\":{\"units\":\"angstrom\","
    rb"\"bigfft_direction\":[0.0,1.0,0.0]},\"even\":{\"origin\":0.0,\"step\":0.0,\"size\":1,\"first\":0,"
    rb'\"kind\":\"float64\",\"wraps\":false}}","units":"1/angstrom"},"even":{"origin":0.0,"step":0.0,"size":1,'
    rb'"first":0,"kind":"float64","wraps":true}}},"header":{"format":"MRC","fields":{"nxstart":0,"nystart":0,'
    rb'"nzstart":0,"mx":1,"my":1,"mz":1,"cella":[],"cellb":[90.0,90.0,90.0],"mapc":1,"mapr":2,"maps":3,"ispg":1,'
    rb'"origin":[0.0,0.0,0.0],"changes":["mixed along x","part","quantity","values"]}},"shape":['
)
"""zlib's preset dictionary, with which a record fits MRC's nine spare labels. It must never change."""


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
    fields = loads(text)
    found = _recorded_axes(fields, shape) if shape else {}
    axes = (found.get(axis, each) if each.values is None else each for axis, each in enumerate(coordinates.axes))
    header = Header(**fields["header"]) if "header" in fields else coordinates.header
    return replace(coordinates, axes=tuple(axes), header=header)


def _recorded_axes(fields: dict[str, Any], shape: tuple[int, ...]) -> dict[int, Coordinate]:
    """Return the axes of a record that still have their recorded lengths."""
    axes = {int(number): from_plain(plain) for number, plain in fields.get("axes", {}).items()}
    return {
        axis: each
        for axis, each in axes.items()
        if axis < len(shape) and (each.values is None or each.values.shape[0] == shape[axis])
    }


def suits_image_record(coordinate: Coordinate) -> bool:
    """Return whether a formula describes a coordinate. An image's header has no room for a list of values."""
    return bool(coordinate.name and (isinstance(coordinate.values, Even) or even_or_none(coordinate.values)))


def record_for_image(coordinates: Coordinates, shape: tuple[int, ...], axes: Collection[int]) -> str:
    """Return the record of the axes that an image's own header cannot describe, or "" if there is none.

    A spectrum's record also has the source's header, which becomes true again after the inverse transform.
    """
    axes = [axis for axis in axes if suits_image_record(coordinates.axes[axis])]
    is_spectrum = any(coordinates.axes[axis].is_frequency for axis in axes)
    recorded = record_of(coordinates if is_spectrum else replace(coordinates, header=None), axes)
    return dumps(loads(recorded[ATTRIBUTE]) | {"shape": shape}) if axes else ""


def with_image_record(coordinates: Coordinates, text: str | None, shape: tuple[int, ...]) -> Coordinates:
    """Add what `record_for_image` wrote, unless another program has since changed the shape or described those axes."""
    fields = loads(text) if text else {}
    if fields.get("shape") != list(shape):
        return coordinates
    axes = _recorded_axes(fields, shape)
    own = [(coordinates.axes[axis], each) for axis, each in axes.items()]
    if any(theirs.values is not None and theirs.name != ours.name.lower() for theirs, ours in own):
        return coordinates
    return with_record(coordinates.replaced(axes), text, None)


def as_lines(text: str, width: int) -> list[str]:
    """Return a record as compressed text, in lines of this width."""
    packer, room = zlib.compressobj(9, zdict=_COMMON_TEXT), width - len(LINE_PREFIX)
    packed = base64.b64encode(packer.compress(text.encode()) + packer.flush()).decode()
    return [LINE_PREFIX + packed[start : start + room] for start in range(0, len(packed), room)] if text else []


def from_lines(lines: Iterable[str]) -> str | None:
    """Return the record that `as_lines` put among these lines, or None if there is no whole one."""
    packed = "".join(line.removeprefix(LINE_PREFIX).strip() for line in lines if line.startswith(LINE_PREFIX))
    unpacker = zlib.decompressobj(zdict=_COMMON_TEXT)
    try:
        text = unpacker.decompress(base64.b64decode(packed)).decode()
    except (ValueError, zlib.error):
        return None
    return text if unpacker.eof else None
