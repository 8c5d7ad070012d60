"""Which cards of a FITS source still hold for a result. A card is carried over only if that is known.

The cards that give the axes are adapted in remapping.py. The others fall into a few classes, by what they describe.
"""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import FREQUENCY_PREFIX, PART, QUANTITY, Coordinates, mixed_along
from bigfft.storage.formats.fits import times, wcs

_OF_THE_SKY = re.compile(r"(RADE(C)?SYS|EQUINOX|EPOCH|L(ON|AT)POLE)[A-Z]?")
_OF_THE_CLOCK = re.compile(r"(MJD|JD|DATE)REF[IF]?|TIME(SYS|UNIT|OFFS)|TREF(POS|DIR)|PLEPHEM")
_OF_THE_PERIOD = re.compile(r"(DATE|TIME|MJD|JD)[-_]?(OBS|BEG|END|AVG)|EXPTIME|EXPOSURE|XPOSURE|TELAPSE")
_OF_THE_OBSERVATION = re.compile(
    r"HISTORY|COMMENT|OBJECT|TELESCOP|INSTRUME|DETECTOR|OBSERVER|OBSERVAT|ORIGIN|AUTHOR|REFERENC|FACILITY|SURVEY"
    r"|(WCSNAME|RESTFR(E)?Q|RESTWAV|SPECSYS|SSYS(OBS|SRC)|VELOSYS|ZSOURCE|VELANGL|VELREF)[A-Z]?|OBSGEO-[XYZLBH]"
    r"|MJD|JD|UT|UTC|LST|HA|ZD|AIRMASS|(DSUN|RSUN|HGL[NT]|CRL[NT])_(OBS|REF)|WAVELNTH|WAVEUNIT"
    r"|FILTER\d?|BAND(PASS)?|GRATING|IMAGETYP|OBSTYPE|OBS_?ID|PROG_?ID|PROP_?ID|PROPOSID|PROJECT|PI_?NAME|TARGNAME"
    r"|(OBS|OBJCT|TEL)?(RA|DEC)|(RA|DEC)_(TARG|OBJ|PNT|NOM)|SITE(LAT|LONG|ELEV)|PLATEID|PLTLABEL|REGION|LONGSTRN"
)
_OF_THE_BEAM = re.compile(r"BMAJ|BMIN|BPA|BEAM.*|SEEING|FWHM|PSF.*")
_OF_THE_VALUES = re.compile(
    r"BTYPE|E?GAIN|RDNOISE|READNOIS|SATURATE|SATLEVEL|MAGZ.*|ZEROPT|ZP|PHOT(FLAM|FNU|PLAM|BW|ZPT|MODE|MJSR|UJA2)"
)
_POINTERS = re.compile(r"CASAMBM|D2IM.*|C[PQ](DIS|ERR)\d.*|D[PQ]\d.*|AXISCORR")
"""These refer to other extensions of the source's file, which the result does not have."""


class Knowledge(NamedTuple):
    """What a result is known to share with its FITS source."""

    has_beam: bool
    has_values: bool
    """Whether each value is one of the source's."""
    is_whole: bool
    """Whether the result is the source, point for point."""
    has_period: bool
    """Whether the result spans the same time as the source."""
    has_sky: bool
    has_dates: bool
    disputed: Collection[str]
    """The cards on which the joined files of the source disagree."""

    @staticmethod
    def of(header: Any, coordinates: Coordinates, shape: tuple[int, ...]) -> "Knowledge":
        fields = coordinates.header_of("FITS")
        names, changes = fields["names"], set(fields.get("changes", ()))
        sky = [name for number, name in enumerate(names, 1) if wcs.is_celestial(header, number)] or names[:2]
        is_spectrum = any(name.startswith(FREQUENCY_PREFIX) and name not in names for name in coordinates.names)
        has_beam = changes.isdisjoint([QUANTITY, *map(mixed_along, sky)]) and set(sky) <= set(coordinates.names)
        has_values = changes <= {PART} and not is_spectrum
        is_whole = has_values and not changes and fields.get("shape", list(shape)) == list(shape)
        has_time_axis = any(times.is_time(header, number) for number in range(1, len(names) + 1))
        return Knowledge(
            has_beam,
            has_values,
            is_whole,
            has_period=not has_time_axis or (PART not in changes and fields.get("shape") == list(shape)),
            has_sky=any(each.name in sky and each.values is not None for each in coordinates.axes),
            has_dates=any(map(units.are_dates, coordinates.axes)),
            disputed=set(fields.get("disputed", ())),
        )

    def holds(self, card: Any) -> bool:
        key = card.keyword
        # An axis of joined files has coordinates only if they agree, whatever the text of these cards.
        if _OF_THE_SKY.fullmatch(key):
            return self.has_sky or card.image not in self.disputed
        if _OF_THE_CLOCK.fullmatch(key):
            return self.has_dates or card.image not in self.disputed
        if _POINTERS.fullmatch(key) or card.image in self.disputed:
            return False
        if _OF_THE_BEAM.fullmatch(key) or (key == "HISTORY" and "BMAJ" in card.value):  # AIPS gives the beam there
            return self.has_beam
        if _OF_THE_PERIOD.fullmatch(key):
            return self.has_period
        if _OF_THE_VALUES.fullmatch(key):
            return self.has_values
        return self.is_whole or bool(_OF_THE_OBSERVATION.fullmatch(key))
