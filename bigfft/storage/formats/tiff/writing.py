"""A result as an uncompressed TIFF stack, whose pages lie end to end. tifffile writes all but the values."""

import warnings
from pathlib import Path
from typing import Any

from bigfft.extras import require
from bigfft.sizes import BLOCK, GIB, MIB
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import Spacing, even_or_none, spacing_or_none, start_of
from bigfft.storage.formats.tiff.calibration import NAMES, OME_KEYS, RESOLUTION_UNITS
from bigfft.storage.formats.tiff.reading import open_tiff
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

_LARGEST_PLAIN = 4 * GIB - 32 * MIB  # beyond this it is a BigTIFF
_PAGE_BYTES = 512  # the most that a page's tags take
_OME_UNITS = {"um": "µm", "angstrom": "Å", "inch": "in", "us": "µs"}
_OME_LENGTHS = ("km", "m", "cm", "mm", "µm", "nm", "Å", "in")


def _letters(spec: ResultSpec) -> str:
    """Return tifffile's letter for each axis, by its name or else by its position. Q stands for any other axis."""
    by_name = {name: letter for letter, name in NAMES.items()}
    names = spec.coordinates.names if spec.coordinates else [""] * len(spec.shape)
    known = [by_name.get(name.removeprefix("freq_"), "") for name in names]
    has_samples = len(known) > 2 and known[-1] == "S" and spec.shape[-1] in (3, 4)
    outer = known[: -3 if has_samples else -2]
    free = [letter for letter in "CTZ" if letter not in outer]
    for axis in reversed(range(len(outer))):
        is_planar = outer[axis] == "S" and axis == len(known) - 3 and spec.shape[axis] in (3, 4)
        if outer[axis] not in ("T", "Z", "C") and not is_planar:
            outer[axis] = free.pop() if free else "Q"
    return "".join(outer) + ("YXS" if has_samples else "YX")


def _spacings(letters: str, axes: tuple[Coordinate, ...]) -> dict[str, Spacing]:
    found = {letter: spacing_or_none(each) for letter, each in zip(letters, axes, strict=False) if letter in OME_KEYS}
    return {letter: Spacing(abs(each.step), each.units) for letter, each in found.items() if each}


def _escaped(unit: str) -> str:
    return "".join(letter if letter.isascii() else f"\\u{ord(letter):04X}" for letter in unit)


def _imagej_fields(spec: ResultSpec, letters: str, spacings: dict[str, Spacing]) -> dict[str, Any]:
    """Return the keys of an ImageJ description. It has one unit, and further ones for axes that differ from it."""
    fields = dict(spec.coordinates.header_of("TIFF").get("fields", {}))
    for letter, keys in {"Z": ("spacing", "zunit"), "T": ("finterval", "tunit")}.items():
        if letter in letters:
            fields = {key: value for key, value in fields.items() if key not in keys}
        if letter in spacings:
            fields[keys[0]] = spacings[letter].step
    axes = dict(zip(letters, spec.coordinates.axes, strict=False))
    spelt = {
        letter: each.units if units.seconds_per_count(axes[letter]) else axes[letter].units
        for letter, each in spacings.items()
    }
    unit = next((spelt[letter] for letter in "XYZ" if letter in spelt), None)
    if unit is not None:
        fields["unit"] = _escaped(unit) or "pixel"
    for letter, own in spelt.items():
        if own != ("s" if letter == "T" else unit):
            fields[f"{letter.lower()}unit"] = _escaped(own) or "pixel"
        even = even_or_none(axes[letter].values)
        if letter != "T" and even and even.step > 0 and start_of(even):
            fields[f"{letter.lower()}origin"] = -start_of(even) / even.step
    return fields


def _ome_fields(spacings: dict[str, Spacing]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for letter, (step, unit) in spacings.items():
        unit = _OME_UNITS.get(unit, unit)
        if units.seconds_in(unit) if letter == "T" else unit in _OME_LENGTHS:
            fields |= {OME_KEYS[letter]: step, f"{OME_KEYS[letter]}Unit": unit}
    return fields


def _settings(tifffile: Any, spec: ResultSpec, is_named_ome: bool) -> dict[str, Any]:
    """Return tifffile's settings. A TIFF source keeps its kind of description; others get ImageJ's, the commonest."""
    letters, coordinates = _letters(spec), spec.coordinates
    spacings = _spacings(letters, coordinates.axes)
    settings: dict[str, Any] = {"photometric": "rgb" if "S" in letters else "minisblack", "ome": False}
    if "S" in letters:
        settings["planarconfig"] = "contig" if letters.endswith("S") else "separate"
    across = [spacings.get(letter, Spacing(1.0, "")) for letter in "XY"]
    if spacings.keys() & {"X", "Y"} and all(1e-9 < each.step < 1e9 for each in across):
        codes = [code for code, unit in RESOLUTION_UNITS.items() if across[0].units == across[1].units == unit]
        settings |= {"resolution": tuple(1 / each.step for each in across), "resolutionunit": (*codes, 1)[0]}
    kind = "ome" if is_named_ome else coordinates.header_of("TIFF").get("kind", "imagej" if spacings else "shaped")
    is_kept_whole = 1 not in spec.shape and "Q" not in letters  # OME and ImageJ readers drop an axis of length 1
    if kind == "ome" and is_kept_whole:
        return settings | {"ome": True, "metadata": {"axes": letters} | _ome_fields(spacings)}
    fields = _imagej_fields(spec, letters, spacings)
    is_in_order = list(letters) == [letter for letter in NAMES if letter in letters]
    if kind == "imagej" and is_kept_whole and is_in_order and spec.dtype.kind == "f" and "S" not in letters:
        description = tifffile.imagej_description(spec.shape, axes=letters, **fields)
        return settings | {"metadata": None, "description": description}
    return settings | {"metadata": ({"axes": letters} if any(coordinates.names) else {}) | fields}


class TiffOutput(Output):
    can_grow, holds_coordinates = False, True

    def check_fits(self, spec: ResultSpec) -> None:
        require("tifffile", "formats", "writing TIFF")
        if len(spec.shape) < 2 or 0 in spec.shape or max(spec.shape) >= 1 << 32:
            raise ValueError(
                f"a TIFF file holds two or more axes of under 2³² points, and the result has shape {spec.shape}; "
                "end the output's name in .h5 or .nc"
            )

    def create(self, spec: ResultSpec) -> Store:
        tifffile = require("tifffile", "formats", "writing TIFF")
        settings = _settings(tifffile, spec, self.path.name.lower().endswith((".ome.tif", ".ome.tiff")))
        pages = spec.nbytes // (spec.shape[-1] * spec.shape[-2] * spec.dtype.itemsize)
        is_big = spec.nbytes + pages * _PAGE_BYTES > _LARGEST_PLAIN
        is_ome = settings.pop("ome")
        with (
            warnings.catch_warnings(action="ignore"),
            tifffile.TiffWriter(self._draft, bigtiff=is_big, ome=is_ome) as file,
        ):
            file.write(shape=spec.shape, dtype=spec.dtype, align=BLOCK, software="bigfft", **settings)
        return self._open_values(self._draft, spec).reserve()

    def _open_values(self, path: Path, spec: ResultSpec) -> FlatFile:
        try:
            found = open_tiff(path, None)
        except (OSError, ImportError):
            raise
        except Exception as error:
            raise ValueError(f"{path} is damaged") from error
        if not isinstance(found, FlatFile) or (found.shape, found.dtype) != (spec.shape, spec.dtype):
            raise ValueError(f"{path} does not hold a result of shape {spec.shape}; end the output's name in .h5")
        return self._flat(spec, found.offset, path)

    def reopen(self, spec: ResultSpec) -> Store:
        return self._open_values(self._draft, spec)

    def _open_published(self, spec: ResultSpec) -> Store:
        return self._open_values(self.path, spec)
