"""FITS images."""

from bigfft.storage.format import Format
from bigfft.storage.formats.fits.reading import array_names, open_fits
from bigfft.storage.formats.fits.writing import FitsOutput

FORMAT = Format(
    "FITS",
    recognises=lambda path, head: head.startswith(b"SIMPLE  ="),
    open=lambda location: open_fits(location.path, location.name),
    suffixes=(".fits", ".fit"),
    output=FitsOutput,
    list_arrays=array_names,
)
