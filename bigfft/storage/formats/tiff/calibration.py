"""The size of a TIFF's pixels: by its resolution tags, ImageJ's description, OME's, or its place on the map."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple
from xml.etree import ElementTree

from bigfft.storage.coordinates import records
from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import Spacing, simplest
from bigfft.storage.coordinates.values import Even
from bigfft.storage.formats.tiff import georeferencing

NAMES = {"T": "time", "Z": "z", "C": "channel", "Y": "y", "X": "x", "S": "sample"}
"""The name of the axis for each of tifffile's letters, in the order of ImageJ's axes."""
RESOLUTION_UNITS = {2: "inch", 3: "cm"}
OME_KEYS = {"X": "PhysicalSizeX", "Y": "PhysicalSizeY", "Z": "PhysicalSizeZ", "T": "TimeIncrement"}
RECORD_TAG = 65420
"""A private tag for the coordinates that no other tag can hold, as in `records.record_for_image`."""

_TAGS = (
    "XResolution",
    "YResolution",
    "ResolutionUnit",
    "PhotometricInterpretation",
    "ExtraSamples",
    RECORD_TAG,
    *georeferencing.TAGS,
)
_RGB, _WHITE_IS_ZERO = (2, 6), 0  # photometric interpretations


class Notes(NamedTuple):
    """The metadata that a file has for one series."""

    kind: str
    letters: str
    tags: dict[str | int, Any]
    fields: Any
    """ImageJ's or tifffile's own keys as a dictionary, or OME's XML as a string."""
    number: int

    @staticmethod
    def of(file: Any, number: int) -> Notes:
        series = file.series[number]
        tags: dict[Any, Any] = {name: series.keyframe.tags.valueof(name) for name in _TAGS}
        fields = None
        if series.kind in ("imagej", "ome"):
            fields = file.imagej_metadata if series.kind == "imagej" else file.ome_metadata
        elif series.kind == "shaped":
            fields = file.shaped_metadata[number]
        return Notes(series.kind, series.axes, tags, fields or {}, number)

    @property
    def record(self) -> str | None:
        text = self.tags[RECORD_TAG]
        return text if isinstance(text, str) and text.startswith(records.OPENING) else None


def _unescaped(unit: object) -> str:
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), str(unit or ""))
    return "" if text in ("pixel", "pixels") else text


def _by_tags(notes: Notes) -> dict[str, Spacing]:
    fields = {} if notes.kind == "ome" else notes.fields
    unit = _unescaped(fields.get("unit")) or RESOLUTION_UNITS.get(notes.tags["ResolutionUnit"] or 0, "")
    found = {}
    for letter in "XY":
        pixels, length = notes.tags[f"{letter}Resolution"] or (0, 0)
        own_unit = _unescaped(fields.get(f"{letter.lower()}unit") or unit)
        if pixels and length and (own_unit or pixels != length):
            found[letter] = Spacing(simplest(length / pixels, 1e-7 * length / pixels), own_unit)
    if isinstance(fields.get("spacing"), int | float):
        found["Z"] = Spacing(fields["spacing"], _unescaped(fields.get("zunit") or fields.get("unit")))
    if isinstance(fields.get("finterval"), int | float):
        found["T"] = Spacing(fields["finterval"], _unescaped(fields.get("tunit") or "s"))
    return found


def _by_ome(notes: Notes) -> dict[str, Spacing]:
    images = ElementTree.fromstring(notes.fields).findall("{*}Image/{*}Pixels")
    pixels = images[notes.number].attrib if notes.number < len(images) else {}
    return {
        letter: Spacing(float(pixels[key]), pixels.get(f"{key}Unit", "s" if letter == "T" else "µm"))
        for letter, key in OME_KEYS.items()
        if key in pixels
    }


def coordinates_of(notes: Notes, shape: tuple[int, ...]) -> Coordinates:
    return records.with_image_record(_by_header(notes, shape), notes.record, shape)


def _by_header(notes: Notes, shape: tuple[int, ...]) -> Coordinates:
    spacings = _by_tags(notes) | (_by_ome(notes) if notes.kind == "ome" else {})
    spacings = {letter: each for letter, each in spacings.items() if each.step and math.isfinite(each.step)}
    letters = notes.letters
    if "Z" in spacings and letters[:1] in "QI" and letters[1:] == "YX":
        letters = "ZYX"
    place = georeferencing.place_of(notes.tags)
    if not (spacings or place) and notes.kind not in ("imagej", "ome") and "S" not in letters:
        return Coordinates.none(len(shape))
    fields = {} if notes.kind == "ome" else notes.fields
    axes = []
    for letter, length in zip(letters, shape, strict=True):
        if letter not in spacings:
            axes.append(Coordinate(NAMES.get(letter, ""), kind="channel" if letter == "S" else ""))
            continue
        step, unit = spacings[letter]
        values = Even(0.0, float(step), length, -float(fields.get(f"{letter.lower()}origin", 0)))
        axes.append(Coordinate(NAMES[letter], values, {"units": unit} if unit else {}))
    if "affine" in place:
        x, y = map(letters.index, "XY")
        axes[x], axes[y] = georeferencing.axes_of(place, shape[x], shape[y])
    kept = {"mode": fields["mode"]} if "mode" in fields else {}  # how ImageJ shows the channels
    shown_as, extra = notes.tags["PhotometricInterpretation"], list(map(int, notes.tags["ExtraSamples"] or ()))
    colours = {"is_colour": shown_as in _RGB, "is_inverted": shown_as == _WHITE_IS_ZERO, "extra_samples": extra}
    header = Header("TIFF", {"kind": notes.kind, "fields": kept, "place": place} | colours)
    return Coordinates(tuple(axes), header=header)
