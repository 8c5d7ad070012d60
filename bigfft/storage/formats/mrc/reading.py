"""Reading MRC and CCP4 files, through mrcfile. The axes are those of `mrcfile.read`."""

import math
import struct
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.storage.coordinates import records
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.format import first_bytes
from bigfft.storage.formats.mrc.geometry import FIELDS, Geometry, coordinates_of
from bigfft.storage.io.flat import FlatFile

_HEADER_BYTES = 1024
_MODE_BYTES = {0: 1, 1: 2, 2: 4, 3: 4, 4: 8, 6: 2, 12: 2}
_UNSUPPORTED_MODES = {16: "RGB colours", 101: "4-bit values"}
_STACK_SUFFIXES = (".mrcs", ".st", ".ali", ".preali")
_IMOD_STAMP, _IMOD_STAMP_OFFSET, _IMOD_SIGNED_BYTES = 1146047817, 152, 1


def is_mrc(path: Path, head: bytes) -> bool:
    """Recognise an MRC file by the word MAP or, as older programs omit that, by a header that matches its size."""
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
    claimed = first_bytes(path, 96)[92:]  # mrcfile would allocate whatever extended header is claimed
    if min(int.from_bytes(claimed, "little"), int.from_bytes(claimed, "big")) > path.stat().st_size:
        raise ValueError("its extended header is longer than the file")
    # mrcfile warns of a wrong machine stamp, which does no harm.
    with warnings.catch_warnings(action="ignore"), mrcfile.open(path, header_only=True, permissive=True) as opened:
        header = opened.header
    shape = mrcfile.utils.data_shape_from_header(header)
    dtype = _dtype_of(mrcfile, header, path)
    store = FlatFile(str(path), path, header.nbytes + int(header.nsymbt), shape, dtype).check_size().warn_of_surplus()
    record = records.from_lines(label.decode("latin1") for label in header.label)
    is_named_stack = path.suffix.lower() in _STACK_SUFFIXES
    geometry = _geometry_of(header, is_named_stack)
    return store.with_info(read_coordinates=partial(_coordinates, geometry, record, store.shape, is_named_stack))


def _dtype_of(mrcfile: Any, header: Any, path: Path) -> np.dtype:
    mode, order = int(header.mode), header.mode.dtype.byteorder
    if mode in _UNSUPPORTED_MODES:
        raise ValueError(
            f"{path} is an MRC file of {_UNSUPPORTED_MODES[mode]} (mode {mode}), which is not supported; "
            "convert it first, as with IMOD's newstack or clip"
        )
    if mode == 3:
        return np.dtype([("r", f"{order}i2"), ("i", f"{order}i2")])
    stamp, flags = struct.unpack_from(f"{order}2i", header.tobytes(), _IMOD_STAMP_OFFSET)
    if mode == 0 and stamp == _IMOD_STAMP and not flags & _IMOD_SIGNED_BYTES:
        return np.dtype(np.uint8)
    return np.dtype(mrcfile.utils.data_dtype_from_header(header))


def _geometry_of(header: Any, is_named_stack: bool) -> Geometry:
    """Return the header's geometry, with space group 0 for a stack of images and for nothing else.

    RELION and older programs give a volume that space group too. Unlike a stack, it has an interval for each section.
    """
    geometry = {name: header[name].tolist() for name in FIELDS}
    if geometry["ispg"] == 0 and 1 < header.nz == header.mz and not is_named_stack:
        geometry["ispg"] = 1
    return geometry


def _coordinates(geometry: Geometry, record: str | None, shape: tuple[int, ...], is_named_stack: bool) -> Coordinates:
    found = records.with_image_record(coordinates_of(geometry, shape), record, shape)
    if is_named_stack and len(shape) == 3:  # mrcfile gives any new file the space group of a volume
        return found.replaced({0: replace(found.axes[0], kind="file")})
    return found
