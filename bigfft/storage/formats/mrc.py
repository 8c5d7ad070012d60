"""MRC and CCP4 maps, through mrcfile. The axes are those of `mrcfile.read`."""

import math
import struct
import warnings
from pathlib import Path

from bigfft.extras import require
from bigfft.storage.format import Format
from bigfft.storage.io.flat import FlatFile

_HEADER_BYTES = 1024
_MODE_BYTES = {0: 1, 1: 2, 2: 4, 4: 8, 6: 2, 12: 2}


def _is_mrc(path: Path, head: bytes) -> bool:
    """Older programs leave out the word MAP. Then the header must account for the file's size exactly."""
    if head[208:211] == b"MAP":
        return True
    size = path.stat().st_size
    if not head or size <= _HEADER_BYTES:
        return False
    for order in "<>":
        *lengths, mode = struct.unpack_from(f"{order}4i", head)
        (extended,) = struct.unpack_from(f"{order}i", head, 92)
        described = _HEADER_BYTES + extended + math.prod(lengths) * _MODE_BYTES.get(mode, 0)
        if mode in _MODE_BYTES and min(lengths) > 0 and described == size:
            return True
    return False


def open_mrc(path: Path) -> FlatFile:
    mrcfile = require("mrcfile", "formats", "reading MRC")
    with path.open("rb") as file:  # mrcfile would allocate whatever extended header is claimed
        claimed = file.read(96)[92:]
    if min(int.from_bytes(claimed, "little"), int.from_bytes(claimed, "big")) > path.stat().st_size:
        raise ValueError("its extended header is longer than the file")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a careless stamp, which does no harm
        with mrcfile.open(path, header_only=True, permissive=True) as opened:
            header = opened.header
    shape = mrcfile.utils.data_shape_from_header(header)
    dtype = mrcfile.utils.data_dtype_from_header(header)
    return FlatFile(str(path), path, header.nbytes + int(header.nsymbt), shape, dtype).check_size().note_surplus()


FORMAT = Format("MRC", recognises=_is_mrc, open=lambda location: open_mrc(location.path))
