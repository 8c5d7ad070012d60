"""MRC and CCP4 maps and stacks of images."""

from bigfft.storage.format import Format
from bigfft.storage.formats.mrc.reading import is_mrc, open_mrc
from bigfft.storage.formats.mrc.writing import MrcOutput

FORMAT = Format(
    "MRC",
    recognises=is_mrc,
    open=lambda location: open_mrc(location.path),
    suffixes=(".mrc", ".map", ".mrcs", ".rec"),
    output=MrcOutput,
)
