"""A result as the primary image of a new FITS file."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.storage.coordinates import records, units
from bigfft.storage.coordinates.cf import ORIGINAL, remarks_on_frames
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.coordinates.values import is_text
from bigfft.storage.formats.fits import times, wcs
from bigfft.storage.formats.fits.remapping import carried_cards
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import listing
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Selection, Store

_BLOCK_BYTES = 2880
_HISTORY_WIDTH = 72


def _ascii(text: str) -> str:
    return re.sub(r"[^ -~]", "?", text)


def _fits_unit(unit: str) -> str:
    """Return a unit in the spelling of FITS, or in our own if astropy does not know it."""
    astropy_units = require("astropy.units", "formats", "writing FITS")
    plain = units.plain_unit(unit)
    try:
        return str(astropy_units.Unit({"hour": "h", "inch": "2.54 cm"}.get(plain, plain)).to_string("fits"))
    except ValueError:
        return _ascii(plain)


def _describe_axis(header: Any, number: int, coordinate: Coordinate) -> str | None:
    """Add the cards for an axis, whose values must be evenly spaced. Return a remark if something is left out."""
    if coordinate.name and coordinate.name != f"axis{number}":
        header[f"CTYPE{number}"] = _ascii(coordinate.name.upper())
    even = even_or_none(coordinate.values)
    if coordinate.values is None or is_text(coordinate.values) or coordinate.units == "pixel":
        return None
    if even is None:
        # The frequencies of `fft` wrap around, so they are not even. The record keeps them.
        return None if coordinate.is_frequency else f"{coordinate.name} is not evenly spaced, so it is left out"
    first, step, unit, remark = float(start_of(even)), float(even.step), coordinate.units, None
    if epoch := times.first_date(coordinate, even):
        times.set_epoch(header, epoch)
        header[f"CTYPE{number}"], first, step, unit = (
            "TIME",
            0.0,
            step * float(units.seconds_per_count(coordinate) or 1),
            "s",
        )
    elif units.are_dates(coordinate):
        header[f"CNAME{number}"] = _ascii(unit)
        remark = f"the dates of {coordinate.name} are not Gregorian, so their origin is only named in CNAME{number}"
    header[f"CRPIX{number}"], header[f"CRVAL{number}"] = 1.0, first
    has_own_matrix = wcs.has_matrix(header, "CD") and not wcs.has_matrix(header, "PC")
    header[f"CD{number}_{number}" if has_own_matrix else f"CDELT{number}"] = step
    if unit and unit not in units.COUNTS:
        header[f"CUNIT{number}"] = _fits_unit(unit)
    return remark


def _offset_of(dtype: np.dtype) -> int:
    """Return BZERO. FITS has unsigned bytes and signed longer integers, and stores the others with an offset."""
    if dtype.kind == "u" and dtype.itemsize > 1:
        return 1 << 8 * dtype.itemsize - 1
    return -128 if dtype == np.int8 else 0


class _WithOffset(FlatFile):
    """Integers that are stored with BZERO. Taking that from them changes just their highest bit."""

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        tile ^= tile.dtype.type(_offset_of(tile.dtype))
        super().write(selection, tile, channel)


class FitsOutput(Output):
    can_grow, holds_coordinates, byte_order = False, True, ">"

    def check_fits(self, spec: ResultSpec) -> None:
        require("astropy.io.fits", "formats", "writing FITS")
        if spec.dtype.kind == "c" or spec.dtype == np.float16:
            raise ValueError(f"a FITS image cannot hold {spec.dtype}; end the output's name in .h5 or .npy")
        if not spec.shape:
            raise ValueError("a FITS image needs an axis, and the result has none; end the output's name in .npy")

    def _header_and_remarks(self, spec: ResultSpec) -> tuple[bytes, list[str]]:
        fits, coordinates = require("astropy.io.fits", "formats", "writing FITS"), spec.coordinates
        bits, ndim = 8 * spec.dtype.itemsize, len(spec.shape)
        first = [("SIMPLE", True), ("BITPIX", -bits if spec.dtype.kind == "f" else bits), ("NAXIS", ndim)]
        first += [(f"NAXIS{number}", n) for number, n in enumerate(reversed(spec.shape), 1)]
        if offset := _offset_of(spec.dtype):
            first += [("BSCALE", 1), ("BZERO", offset)]
        with warnings.catch_warnings(action="ignore"):  # astropy may warn of the source's own cards
            carried = carried_cards(fits, coordinates, spec.shape)
            header = fits.Header([*first, *carried.cards])
            new = {axis: each for axis, each in enumerate(coordinates.axes) if ndim - axis not in carried.described}
            remarks = {axis: _describe_axis(header, ndim - axis, new[axis]) for axis in reversed(new)}
            if coordinates.attributes.get("units"):
                header["BUNIT"] = _ascii(str(coordinates.attributes["units"]))
            header.add_history(f"bigfft: {spec.attributes['transform']}")
            recorded = [axis for axis, each in new.items() if ORIGINAL in each.attributes or remarks[axis]]
            for line in records.as_lines(records.record_for_image(coordinates, spec.shape, recorded), _HISTORY_WIDTH):
                header.add_history(line)
            stated = [axis for axis, each in new.items() if each.values is not None]
            found = [*filter(None, remarks.values()), *remarks_on_frames(coordinates, stated)]
            if carried.dropped:
                found.append(
                    f"cards that are not known to hold for the result are left out: {listing(carried.dropped)}"
                )
            return bytes(header.tostring().encode("ascii")), found

    def header(self, spec: ResultSpec) -> bytes:
        return self._header_and_remarks(spec)[0]

    def remarks(self, spec: ResultSpec) -> list[str]:
        return self._header_and_remarks(spec)[1]

    def create(self, spec: ResultSpec) -> Store:
        draft = super().create(spec)
        os.truncate(self._draft, -(-(len(self.header(spec)) + spec.nbytes) // _BLOCK_BYTES) * _BLOCK_BYTES)
        return draft

    def _flat(self, spec: ResultSpec, offset: int, path: Path | None = None) -> FlatFile:
        plain = super()._flat(spec, offset, path)
        if not _offset_of(spec.dtype):
            return plain
        return _WithOffset(plain.label, plain.path, offset, plain.shape, plain.dtype, writable=True)
