"""The tags and the description of a TIFF result. They state a pixel size only if it is known, and they can hold it."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from bigfft.forks import cached_property
from bigfft.storage.coordinates import records, units
from bigfft.storage.coordinates.cf import remarks_on_frames
from bigfft.storage.coordinates.kinds import kind_of
from bigfft.storage.coordinates.model import FREQUENCY_PREFIX, QUANTITY, Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import Spacing, even_or_none, spacing_or_none, start_of
from bigfft.storage.coordinates.values import is_text
from bigfft.storage.formats.tiff import georeferencing
from bigfft.storage.formats.tiff.calibration import NAMES, OME_KEYS, RECORD_TAG, RESOLUTION_UNITS
from bigfft.storage.outputs.output import ResultSpec

_OME_UNITS = {"um": "µm", "angstrom": "Å", "inch": "in", "us": "µs"}
_OME_LENGTHS = ("km", "m", "cm", "mm", "µm", "nm", "Å", "pm", "in", "ft")
_NOT_IN_OME = ("float16", "int64", "uint64")
_IN_IMAGEJ = ("uint8", "int16", "uint16", "float32", "float64")
_WIDEST_STEP = 1e6  # a resolution is a ratio of two integers of 32 bits, which holds steps from 1/this to this well
_LETTERS = {name: letter for letter, name in NAMES.items()}
_LETTERS_OF_KINDS = {"channel": "C", "time": "T"}


def _escaped(unit: str) -> str:
    """Return a unit as ImageJ's description spells it. A bare line break there would start another key."""
    return "".join(each if " " <= each <= "~" and each not in "=\\" else f"\\u{ord(each):04X}" for each in unit)


def _as_resolution(spacing: Spacing) -> tuple[int, int]:
    """Return the pixels per unit as the nearest ratio that the tag holds. Older versions of tifffile only round."""
    if spacing.step <= 1:
        return Fraction(spacing.step).limit_denominator(2**32 - 1).as_integer_ratio()[::-1]
    return (1 / Fraction(spacing.step)).limit_denominator(2**32 - 1).as_integer_ratio()


def _within_range(spacing: Spacing) -> Spacing | None:
    """Return a spacing that a resolution tag can hold, in another unit of length if that is needed."""
    candidates = [spacing]
    if units.metres_in(spacing.units):
        candidates += [Spacing(spacing.in_unit_of(Spacing(1, unit)) or 0, unit) for unit in ("nm", "m", "km", "pm")]
    return next((each for each in candidates if 1 / _WIDEST_STEP <= each.step <= _WIDEST_STEP), None)


class Layout:
    """How a result lies in a TIFF file, and what the file says of it."""

    def __init__(self, spec: ResultSpec, is_named_ome: bool) -> None:
        self._spec, self._is_named_ome = spec, is_named_ome
        self._coordinates = spec.coordinates if spec.coordinates.axes else Coordinates.none(len(spec.shape))
        self._source = self._coordinates.header_of("TIFF")
        self._place: georeferencing.Place = self._source.get("place", {})

    @cached_property
    def letters(self) -> str:
        """tifffile's letter for each axis, by its name or its kind, or else by its position. Q is any other axis."""
        shape, known = self._spec.shape, list(map(self._letter_of, self._coordinates.axes, self._spec.shape))
        has_samples = len(known) > 2 and known[-1] == "S"
        outer = known[: -3 if has_samples else -2]
        if self._place and len(shape) == 3 and outer and shape[0] > 1:  # GDAL reads samples as bands, but not pages
            return "SYX"
        free = [letter for letter in "CTZ" if letter not in outer]
        for axis in reversed(range(len(outer))):
            is_planar = outer[axis] == "S" and shape[axis] > 1 and axis == len(known) - 3
            if outer[axis] not in ("T", "Z", "C") and not is_planar or outer[axis] in outer[axis + 1 :]:
                outer[axis] = free.pop() if free else "Q"
        return "".join(outer) + ("YXS" if has_samples else "YX")

    def _letter_of(self, coordinate: Coordinate, length: int) -> str:
        letter = _LETTERS.get(coordinate.name.removeprefix(FREQUENCY_PREFIX), "")
        if letter == "S" and not (length in (3, 4) or self._source):
            return ""
        return letter or _LETTERS_OF_KINDS.get(kind_of(coordinate), "")

    def _axis(self, letter: str) -> Coordinate:
        return self._coordinates.axes[self.letters.index(letter)]

    @cached_property
    def _geotags(self) -> list[georeferencing.Tag]:
        return georeferencing.tags_for(self._place, [self._axis("X"), self._axis("Y")])

    @property
    def suits_ome(self) -> bool:
        return "Q" not in self.letters and self._spec.dtype.name not in _NOT_IN_OME

    @property
    def _is_ome(self) -> bool:
        return self._is_named_ome or (self._source.get("kind") == "ome" and self.suits_ome)

    @cached_property
    def _known(self) -> dict[str, Spacing]:
        """The spacings that the file might state, by their letters."""
        letters = [each for each in self.letters if each in OME_KEYS and not (each in "XY" and self._geotags)]
        axes = {each: self._axis(each) for each in letters if not self._axis(each).is_frequency}
        found = {letter: spacing_or_none(axis) for letter, axis in axes.items()}
        return {letter: Spacing(abs(each.step), each.units) for letter, each in found.items() if each}

    @cached_property
    def _resolution(self) -> dict[str, Spacing]:
        """The spacings along X and Y, or neither. Beside a known one, a reader would take the other for 1."""
        found = {letter: _within_range(self._known[letter]) for letter in "XY" if letter in self._known}
        both = {letter: each for letter, each in found.items() if each}
        return both if len(both) == 2 else {}

    @cached_property
    def _stated(self) -> dict[str, Spacing]:
        """The spacings in the description."""
        if not self._is_ome:
            return {letter: each for letter, each in self._known.items() if letter in "ZT"} | self._resolution
        spelt = {letter: Spacing(step, _OME_UNITS.get(unit, unit)) for letter, (step, unit) in self._known.items()}
        return {
            letter: each
            for letter, each in spelt.items()
            if (units.seconds_in(each.units) if letter == "T" else each.units in _OME_LENGTHS)
        }

    @property
    def _unstated(self) -> list[int]:
        """The axes whose coordinates the tags do not state, so that only bigfft's own record can keep them."""
        stated = {*self._stated, *("XY" if self._geotags else "")}
        axes = enumerate(zip(self.letters, self._coordinates.axes, strict=True))
        return [axis for axis, (letter, each) in axes if letter not in stated and each.values is not None]

    def remarks(self) -> list[str]:
        axes = [self._coordinates.axes[axis] for axis in self._unstated]
        spectral = [each for each in axes if each.is_frequency]
        found = []
        for each in axes:
            if each.values.shape == (1,):
                continue
            if not records.suits_image_record(each) and not is_text(each.values):
                found.append(f"{each.name} is not evenly spaced, so it is left out")
            elif not (spectral or is_text(each.values) or each.units in units.COUNTS):
                found.append(f"the tags cannot state the spacing along {each.name}, so only bigfft will read it")
        if self._geotags and len(self.letters.replace("S", "")) > 2:
            found.append("its outer axes are pages, of which GDAL opens only the first unless it is asked for another")
        if not self._place:
            found += remarks_on_frames(self._coordinates, map(self.letters.index, self._stated))
        elif not self._geotags and not spectral:
            found.append("the source's place on the map is not known to hold for the result, and is left out")
        return found

    def _imagej_fields(self) -> dict[str, Any]:
        """Return the keys of an ImageJ description. It has one unit, and further ones for axes that differ from it."""
        kept, stated = self._source.get("fields", {}), self._stated
        fields = {"mode": kept["mode"]} if "mode" in kept and "C" in self.letters else {}
        fields |= {
            key: stated[letter].step for letter, key in (("Z", "spacing"), ("T", "finterval")) if letter in stated
        }
        spelt = {letter: self._spelling(letter) for letter in stated}
        unit = spelt.get("X", "")  # without a resolution, a unit here would claim pixels of one such unit
        if "X" in spelt or "Z" in spelt:
            fields["unit"] = _escaped(unit) or "pixel"
        for letter, own in spelt.items():
            if own != ("s" if letter == "T" else unit):
                fields[f"{letter.lower()}unit"] = _escaped(own) or "pixel"
            even = even_or_none(self._axis(letter).values)
            if letter != "T" and even and even.step > 0 and start_of(even) and not units.are_dates(self._axis(letter)):
                fields[f"{letter.lower()}origin"] = -start_of(even) / even.step
        return fields

    def _spelling(self, letter: str) -> str:
        """Return the unit of a stated spacing, as the source spells it if it is the source's."""
        own, stated = self._axis(letter), self._stated[letter].units
        return own.units if units.plain_unit(own.units) == stated and not units.are_dates(own) else stated

    def _extra_tags(self) -> list[georeferencing.Tag]:
        tags, spec = list(self._geotags), self._spec
        if self._place.get("has_nodata") and spec.dtype.kind == "f":  # any missing values have become NaN
            tags.append((georeferencing.NODATA, "s", 0, "nan", False))
        record = records.record_for_image(self._coordinates, spec.shape, self._unstated)
        if self._is_ome and 1 in spec.shape:
            fields = records.loads(record) if record else {}
            record = records.dumps(fields | {"shape": spec.shape, "letters": self.letters})
        return tags + [(RECORD_TAG, "s", 0, record, True)] * bool(record)

    def settings(self, tifffile: Any) -> dict[str, Any]:
        """Return tifffile's settings. A TIFF source keeps its kind of description, and any other gets ImageJ's."""
        spec, letters, resolution = self._spec, self.letters, self._resolution
        is_colour = "S" in letters and spec.shape[letters.index("S")] in (3, 4) and self._source.get("is_colour", True)
        settings: dict[str, Any] = {"photometric": "rgb" if is_colour else "minisblack", "ome": False}
        settings["extratags"] = self._extra_tags()
        if self._source.get("is_inverted") and QUANTITY not in self._source.get("changes", ()):
            settings["photometric"] = "miniswhite"
        if is_colour and len(extra := self._source.get("extra_samples", ())) == 1 == spec.shape[letters.index("S")] - 3:
            settings["extrasamples"] = extra  # tifffile would take a fourth sample for transparency
        if "S" in letters and spec.shape[letters.index("S")] > 1:
            settings["planarconfig"] = "contig" if letters.endswith("S") else "separate"
        if resolution and self._stated.keys() >= resolution.keys():
            across = [resolution[letter] for letter in "XY"]
            codes = [code for code, unit in RESOLUTION_UNITS.items() if across[0].units == across[1].units == unit]
            settings |= {"resolution": tuple(map(_as_resolution, across)), "resolutionunit": (*codes, 1)[0]}
        if self._is_ome:
            sizes = {OME_KEYS[letter]: each.step for letter, each in self._stated.items()}
            named = {f"{OME_KEYS[letter]}Unit": each.units for letter, each in self._stated.items()}
            return settings | {"ome": True, "metadata": {"axes": letters} | sizes | named}
        fields = self._imagej_fields()
        is_in_order = list(letters) == [letter for letter in NAMES if letter in letters and letter != "S"]
        suits_imagej = is_in_order and 1 not in spec.shape and spec.dtype.name in _IN_IMAGEJ  # it drops such axes
        if suits_imagej and self._source.get("kind", "imagej" if self._stated else "shaped") == "imagej":
            description = tifffile.imagej_description(spec.shape, axes=letters, **fields)
            return settings | {"metadata": None, "description": description}
        return settings | {"metadata": ({"axes": letters} if any(self._coordinates.names) else {}) | fields}
