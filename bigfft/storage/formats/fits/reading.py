"""Reading FITS images, through astropy."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.storage.encoding import Encoding
from bigfft.storage.formats.fits import wcs
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.sliced import Sliced
from bigfft.storage.store import Store, StoreInfo

_TYPES = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}


def _open_hdus(path: Path) -> Any:
    fits = require("astropy.io.fits", "formats", "reading FITS")
    with warnings.catch_warnings(action="ignore"):  # astropy warns of truncation, which is checked exactly later
        return fits.open(path, memmap=False, lazy_load_hdus=False, do_not_scale_image_data=True)


def _images(hdus: Any) -> dict[str, Any]:
    return {f"/{number}": hdu for number, hdu in enumerate(hdus) if hdu.is_image and hdu.shape}


def array_names(path: Path) -> list[str]:
    with _open_hdus(path) as hdus:
        return list(_images(hdus))


class _Compressed(Sliced):
    """A tile-compressed image."""

    _decoding_errors = (Exception,)  # each codec raises its own kind

    def __init__(self, label: str, path: Path, number: int, hdu: Any) -> None:
        chunks = tuple(int(min(pair)) for pair in zip(hdu.tile_shape, hdu.shape, strict=True))
        info = StoreInfo(label, hdu.shape, np.dtype(_TYPES[hdu.header["BITPIX"]]), layout="compressed tiles")
        super().__init__(replace(info, chunks=chunks, path=path.absolute(), is_shareable=True))
        self._number, self._hdus = number, None

    @property
    def array(self) -> Any:
        self._hdus = self._hdus or _open_hdus(self.paths[0])
        return self._hdus[self._number].section

    @property
    def place(self) -> object:
        return self._number

    def close(self) -> None:
        if self._hdus is not None:
            self._hdus.close()
            self._hdus = None


def _encoding(header: Any) -> Encoding:
    bits, scale, zero = header["BITPIX"], header.get("BSCALE", 1), header.get("BZERO", 0)
    missing = (header["BLANK"],) if bits > 0 and "BLANK" in header else ()
    if scale == 1 and zero == 0 and not missing:
        return Encoding()
    # FITS stores the integers of the other signedness with an offset. Integers become double.
    other_sign = bits > 0 and scale == 1 and zero == (-128 if bits == 8 else 1 << bits - 1)
    if other_sign and bits == 64:  # in floating point, the sum would lose the low bits
        return Encoding(scaled_dtype="float64", shifted=True, missing=missing)
    single = bits in (8, 16, -32) and not other_sign
    return Encoding(float(scale), float(zero), np.dtype("f4" if single else "f8").name, missing=missing)


def open_fits(path: Path, name: str | None) -> Store:
    """Open an image. `name` is its number or its EXTNAME."""
    with _open_hdus(path) as hdus:
        images = _images(hdus)
        chosen = [key for key, hdu in images.items() if (name or key).upper() in (key, f"/{hdu.name}")]
        if len(chosen) != 1:
            listing = ", ".join(f"{key} ({hdu.name})" for key, hdu in images.items()) or "none"
            raise ValueError(f"name one image of {path}, as in {path}:{next(iter(images), '/0')}; it has: {listing}")
        hdu, number, label = images[chosen[0]], int(chosen[0][1:]), f"{path}:{chosen[0]}"
        store: Store
        if hasattr(hdu, "tile_shape"):
            store = _Compressed(label, path, number, hdu)
        else:
            offset, dtype = hdu.fileinfo()["datLoc"], _TYPES[hdu.header["BITPIX"]]
            store = FlatFile(label, path, offset, hdu.shape, dtype).check_size()
        read_coordinates = partial(wcs.coordinates_of, hdu.header, store.shape)
        return store.with_info(encoding=_encoding(hdu.header), read_coordinates=read_coordinates)
