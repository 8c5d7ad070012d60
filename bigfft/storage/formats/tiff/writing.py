"""A result as an uncompressed TIFF stack, whose pages lie end to end. tifffile writes all but the values."""

import warnings
from pathlib import Path

from bigfft.extras import require
from bigfft.sizes import BLOCK, GIB, MIB
from bigfft.storage.formats.tiff.describing import Layout
from bigfft.storage.formats.tiff.reading import open_tiff
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

_LARGEST_PLAIN = 4 * GIB - 32 * MIB  # beyond this it is a BigTIFF
_PAGE_BYTES = 1024  # the most that a page's tags take


class TiffOutput(Output):
    can_grow, holds_coordinates = False, True

    def check_fits(self, spec: ResultSpec) -> None:
        require("tifffile", "formats", "writing TIFF")
        if len(spec.shape) < 2 or 0 in spec.shape or max(spec.shape) >= 1 << 32:
            raise ValueError(
                f"a TIFF file holds two or more axes of under 2³² points, and the result has shape {spec.shape}; "
                "end the output's name in .h5 or .nc"
            )
        if spec.dtype.kind == "b":
            raise ValueError("a TIFF file cannot hold bool; give out_dtype='uint8' (--out-dtype uint8)")
        if self._is_named_ome and not self._layout(spec).suits_ome:
            raise ValueError(
                f"OME-TIFF cannot hold {len(spec.shape)} axes of {spec.dtype}; take .ome out of the output's name"
            )

    @property
    def _is_named_ome(self) -> bool:
        return self.path.name.lower().endswith((".ome.tif", ".ome.tiff"))

    def _layout(self, spec: ResultSpec) -> Layout:
        return Layout(spec, self._is_named_ome)

    def remarks(self, spec: ResultSpec) -> list[str]:
        return self._layout(spec).remarks()

    def create(self, spec: ResultSpec) -> Store:
        tifffile = require("tifffile", "formats", "writing TIFF")
        settings = self._layout(spec).settings(tifffile)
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
