"""A result as the primary image of a new FITS file."""

import os
import re
import warnings
from typing import Any

from bigfft.extras import require
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.formats.fits import wcs
from bigfft.storage.formats.fits.remapping import carried_cards
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

_BLOCK_BYTES = 2880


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


def _describe_axis(header: Any, number: int, coordinate: Coordinate) -> None:
    """Add the cards for an axis. Its values are written only if they are evenly spaced, as FITS requires."""
    if coordinate.name and coordinate.name != f"axis{number}":
        header[f"CTYPE{number}"] = _ascii(coordinate.name.upper())
    even = even_or_none(coordinate.values)
    if even is None or coordinate.units == "pixel":
        return
    header[f"CRPIX{number}"], header[f"CRVAL{number}"] = 1.0, float(start_of(even))
    has_own_matrix = wcs.has_matrix(header, "CD") and not wcs.has_matrix(header, "PC")
    header[f"CD{number}_{number}" if has_own_matrix else f"CDELT{number}"] = float(even.step)
    if coordinate.units and coordinate.units not in units.COUNTS:
        header[f"CUNIT{number}"] = _fits_unit(coordinate.units)
    if " since " in coordinate.units:
        header[f"CNAME{number}"] = _ascii(coordinate.units)


class FitsOutput(Output):
    can_grow, holds_coordinates, byte_order = False, True, ">"

    def check_fits(self, spec: ResultSpec) -> None:
        require("astropy.io.fits", "formats", "writing FITS")
        if spec.dtype.kind == "c":
            raise ValueError(f"a FITS image cannot hold {spec.dtype}; end the output's name in .h5, .nc or .npy")
        if not spec.shape:
            raise ValueError("a FITS image needs an axis, and the result has none; end the output's name in .npy")

    def header(self, spec: ResultSpec) -> bytes:
        fits, coordinates = require("astropy.io.fits", "formats", "writing FITS"), spec.coordinates
        lengths = [(f"NAXIS{number}", n) for number, n in enumerate(reversed(spec.shape), 1)]
        with warnings.catch_warnings(action="ignore"):  # astropy may warn of the source's own cards
            cards, described = carried_cards(fits, coordinates)
            first = [("SIMPLE", True), ("BITPIX", -8 * spec.dtype.itemsize), ("NAXIS", len(lengths))]
            header = fits.Header([*first, *lengths, *cards])
            for number, coordinate in enumerate(reversed(coordinates.axes), 1):
                if number not in described:
                    _describe_axis(header, number, coordinate)
            if coordinates.attributes.get("units"):
                header["BUNIT"] = _ascii(str(coordinates.attributes["units"]))
            header.add_history(f"bigfft: {spec.attributes['transform']}")
            return bytes(header.tostring().encode("ascii"))

    def create(self, spec: ResultSpec) -> Store:
        draft = super().create(spec)
        os.truncate(self._draft, -(-(len(self.header(spec)) + spec.nbytes) // _BLOCK_BYTES) * _BLOCK_BYTES)
        return draft
