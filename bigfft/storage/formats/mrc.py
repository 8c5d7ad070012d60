"""MRC and CCP4 maps, through mrcfile. The axes are those of `mrcfile.read`."""

import math
import struct
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import even_or_none, simplest, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.format import Format, first_bytes
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import Output, ResultSpec

_HEADER_BYTES = 1024
_MODE_BYTES = {0: 1, 1: 2, 2: 4, 4: 8, 6: 2, 12: 2}
_MODES = {np.dtype(np.float32): 2, np.dtype(np.complex64): 4}
_STARTS, _INTERVALS = ("nxstart", "nystart", "nzstart"), ("mx", "my", "mz")
_GEOMETRY = (*_STARTS, *_INTERVALS, "cella", "cellb", "mapc", "mapr", "maps", "ispg", "origin")


def _is_mrc(path: Path, head: bytes) -> bool:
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
    dtype = mrcfile.utils.data_dtype_from_header(header)
    store = FlatFile(str(path), path, header.nbytes + int(header.nsymbt), shape, dtype).check_size().warn_of_surplus()
    geometry = {name: header[name].tolist() for name in _GEOMETRY}
    return store.with_info(read_coordinates=partial(_coordinates, geometry, store.shape))


def _cell_axes(geometry: dict[str, Any]) -> list[int]:
    """Return the cell axis (0 for x, 1 for y, 2 for z) of the columns, the rows and the sections."""
    axes = [geometry[name] - 1 for name in ("mapc", "mapr", "maps")]
    return axes if sorted(axes) == [0, 1, 2] else [0, 1, 2]


def _grid(geometry: dict[str, Any], place: int, length: int) -> Even | None:
    """Return the grid of the columns (0), rows (1) or sections (2), from the origin or else the start index."""
    axis = _cell_axes(geometry)[place]
    side, intervals = geometry["cella"][axis], geometry[_INTERVALS[axis]]
    if not (0 < side < math.inf and intervals > 0):
        return None
    step = simplest(side / intervals, 1e-7 * side / intervals)
    if any(geometry["origin"]) and np.isfinite(geometry["origin"]).all():
        return Even(geometry["origin"][axis], step, length)
    return Even(0.0, step, length, geometry[_STARTS[place]])


def _coordinates(geometry: dict[str, Any], shape: tuple[int, ...]) -> Coordinates:
    is_stack, axes = geometry["ispg"] == 0, [Coordinate()] * len(shape)
    for place, length in enumerate(shape[::-1][: 2 if is_stack else 3]):
        if grid := _grid(geometry, place, length):
            axes[-1 - place] = Coordinate("xyz"[_cell_axes(geometry)[place]], grid, {"units": "angstrom"})
    if not any(each.name for each in axes) and not (is_stack and len(shape) == 3):
        return Coordinates.none(len(shape))
    return Coordinates(tuple(axes), header=Header("MRC", geometry))


def _in_angstroms(coordinate: Coordinate) -> Even | None:
    """Return an even coordinate in angstroms, or None. Values whose unit is not a length are left unscaled."""
    even = even_or_none(coordinate.values)
    if even is None or coordinate.units in units.COUNTS:
        return None
    factor = (units.metres_in(coordinate.units) or 1e-10) / 1e-10
    return Even(start_of(even) * factor, even.step * factor, even.size)


def _set_geometry(header: np.ndarray, spec: ResultSpec) -> None:
    """Fill in the header's geometry. An MRC source's cell and start indices are kept where they still apply."""
    old, lengths = spec.coordinates.header_of("MRC"), [*spec.shape[::-1], 1][:3]
    grids = [*map(_in_angstroms, spec.coordinates.axes[::-1]), None, None, None][:3]
    order = _cell_axes(old) if old else [0, 1, 2]
    named_axes = zip(spec.coordinates.names[::-1], order, strict=False)
    if any(name in ("x", "y", "z") and name != "xyz"[axis] for name, axis in named_axes):
        old, order = {}, [0, 1, 2]
    is_stack = len(spec.shape) == 2 or (len(spec.shape) == 3 and old.get("ispg") == 0)
    volume_group = 401 if len(spec.shape) == 4 else 1  # 401 marks a stack of volumes
    header["ispg"] = 0 if is_stack else volume_group
    header["mapc"], header["mapr"], header["maps"] = (axis + 1 for axis in order)
    header["cellb"] = tuple(old.get("cellb", (90, 90, 90)))
    starts = [start_of(grid) / grid.step if grid else 0 for grid in grids]
    all_rise = all(grid.step > 0 for grid in grids if grid)
    has_indices = old and not any(old["origin"]) and all_rise and np.allclose(starts, np.round(starts), 0, 1e-3)
    for place, (axis, grid) in enumerate(zip(order, grids, strict=True)):
        was = _grid(old, place, 1) if old else None
        if was and grid is None and is_stack and place == 2:
            grid = was
        intervals = 1 if is_stack and place == 2 else lengths[place]
        # A crystallographic map is cut from a lattice, so its unit cell differs from its box.
        if was and grid and math.isclose(grid.step, was.step) and 1 < old["ispg"] <= 230 and len(spec.shape) == 3:
            intervals = old[_INTERVALS[axis]]
        header[_INTERVALS[axis]] = intervals
        if grid:
            header["cella"]["xyz"[axis]] = abs(grid.step) * intervals
            if has_indices:
                header[_STARTS[place]] = round(starts[place])
            elif grid.step > 0:
                header["origin"]["xyz"[axis]] = start_of(grid)


class MrcOutput(Output):
    holds_coordinates = True

    def check_fits(self, spec: ResultSpec) -> None:
        require("mrcfile", "formats", "writing MRC")
        if spec.dtype not in _MODES:
            raise ValueError(
                f"an MRC file cannot hold {spec.dtype}; ask for precision='single' (--precision single), "
                "or end the output's name in .h5 or .nc"
            )
        if not 2 <= len(spec.shape) <= 4 or 0 in spec.shape or max(math.prod(spec.shape[:-2]), *spec.shape) >= 1 << 31:
            raise ValueError(
                f"an MRC file holds two to four axes of under 2³¹ points, and the result has shape {spec.shape}; "
                "end the output's name in .h5 or .nc"
            )
        for each in spec.coordinates.axes[-3:]:
            if (grid := _in_angstroms(each)) and grid.step < 0:
                warn(f"{each.name} falls, which an MRC file cannot say; it will rise from 0, with the same voxel size")

    def header(self, spec: ResultSpec) -> bytes:
        mrcfile = require("mrcfile", "formats", "writing MRC")
        header = np.zeros((), require("mrcfile.dtypes", "formats", "writing MRC").HEADER_DTYPE)
        header["nx"], header["ny"], header["nz"] = spec.shape[-1], spec.shape[-2], math.prod(spec.shape[:-2])
        header["mode"], header["map"], header["nversion"] = _MODES[spec.dtype], b"MAP ", 20141
        header["machst"] = mrcfile.utils.machine_stamp_from_byte_order("=")
        # These values mark the statistics as undetermined. Computing them would take another read.
        header["dmin"], header["dmax"], header["dmean"], header["rms"] = 0, -1, -2, -1
        header["nlabl"], header["label"][0] = 1, f"bigfft: {spec.attributes['transform']}".encode()
        _set_geometry(header, spec)
        return header.tobytes()


FORMAT = Format(
    "MRC",
    recognises=_is_mrc,
    open=lambda location: open_mrc(location.path),
    suffixes=(".mrc", ".map"),
    output=MrcOutput,
)
