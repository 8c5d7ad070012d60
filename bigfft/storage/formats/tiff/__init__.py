"""TIFF images and stacks."""

from bigfft.storage.format import Format
from bigfft.storage.formats.tiff.reading import array_names, open_tiff
from bigfft.storage.formats.tiff.writing import TiffOutput

FORMAT = Format(
    "TIFF",
    recognises=lambda path, head: head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")),
    open=lambda location: open_tiff(location.path, location.name),
    suffixes=(".tif", ".tiff"),
    output=TiffOutput,
    list_arrays=array_names,
)
