"""Zarr arrays and groups, versions 2 and 3."""

from bigfft.storage.format import Format
from bigfft.storage.formats.zarr.reading import array_names, is_zarr, open_zarr
from bigfft.storage.formats.zarr.writing import ZarrOutput

FORMAT = Format(
    "Zarr",
    recognises=lambda path, head: is_zarr(path),
    open=lambda location: open_zarr(location.path, location.name),
    suffixes=(".zarr",),
    output=ZarrOutput,
    list_arrays=lambda path: array_names(path) or [""],
    takes_names=True,
)
