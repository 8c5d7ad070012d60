"""Reading FITS images, through astropy."""

from __future__ import annotations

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
from bigfft.storage.sliced import Box, Sliced, unreadable
from bigfft.storage.store import Store, StoreInfo

_TYPES = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}


def _units(path: Path) -> Any:
    fits = require("astropy.io.fits", "formats", "reading FITS")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of truncation, which is checked exactly later
        return fits.open(path, memmap=False, lazy_load_hdus=False, do_not_scale_image_data=True)


def _images(units: Any) -> dict[str, Any]:
    return {f"/{number}": unit for number, unit in enumerate(units) if unit.is_image and unit.shape}


def array_names(path: Path) -> list[str]:
    with _units(path) as units:
        return list(_images(units))


class _Compressed(Sliced):
    """A tile-compressed image."""

    def __init__(self, label: str, path: Path, number: int, unit: Any) -> None:
        chunks = tuple(int(min(pair)) for pair in zip(unit.tile_shape, unit.shape, strict=True))
        info = StoreInfo(label, unit.shape, np.dtype(_TYPES[unit.header["BITPIX"]]), layout="compressed tiles")
        super().__init__(replace(info, chunks=chunks, path=path.absolute(), is_shareable=True))
        self._number, self._units = number, None

    @property
    def array(self) -> Any:
        self._units = self._units or _units(self.paths[0])
        return self._units[self._number].section

    @property
    def place(self) -> Any:
        return self._number

    def _fetch(self, box: Box) -> Any:
        try:
            return self.array[box]
        except Exception as error:  # each codec raises its own kind of error
            raise unreadable(self.label, box) from error

    def close(self) -> None:
        if self._units is not None:
            self._units.close()
            self._units = None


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
    with _units(path) as units:
        images = _images(units)
        chosen = [key for key, unit in images.items() if (name or key).upper() in (key, f"/{unit.name}")]
        if len(chosen) != 1:
            listing = ", ".join(f"{key} ({unit.name})" for key, unit in images.items()) or "none"
            raise ValueError(f"name one image of {path}, as in {path}:{next(iter(images), '/0')}; it has: {listing}")
        unit, number, label = images[chosen[0]], int(chosen[0][1:]), f"{path}:{chosen[0]}"
        store: Store
        if hasattr(unit, "tile_shape"):
            store = _Compressed(label, path, number, unit)
        else:
            offset, dtype = units.fileinfo(number)["datLoc"], _TYPES[unit.header["BITPIX"]]
            store = FlatFile(label, path, offset, unit.shape, dtype).check_size()
        read_coordinates = partial(wcs.coordinates_of, unit.header, store.shape)
        return store.with_info(encoding=_encoding(unit.header), read_coordinates=read_coordinates)
