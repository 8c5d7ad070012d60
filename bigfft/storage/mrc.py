"""MRC and CCP4 maps, through mrcfile. The axes are those of `mrcfile.read`."""

from pathlib import Path

from bigfft.extras import require
from bigfft.storage.flat import FlatFile


def open_mrc(path: Path) -> FlatFile:
    mrcfile = require("mrcfile", "formats", "reading MRC")
    with path.open("rb") as file:  # mrcfile would allocate whatever extended header is claimed
        claimed = file.read(96)[92:]
    if min(int.from_bytes(claimed, "little"), int.from_bytes(claimed, "big")) > path.stat().st_size:
        raise ValueError("its extended header is longer than the file")
    with mrcfile.open(path, header_only=True) as opened:
        header = opened.header
        shape = mrcfile.utils.data_shape_from_header(header)
        dtype = mrcfile.utils.data_dtype_from_header(header)
        return FlatFile(str(path), path, header.nbytes + int(header.nsymbt), shape, dtype).check_size()
