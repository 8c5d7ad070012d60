"""A result as an MRC file. The header gives the voxel size in ångströms, and its labels record any other axes."""

import math
from dataclasses import replace

import numpy as np

from bigfft.extras import require
from bigfft.storage.coordinates import records, units
from bigfft.storage.coordinates.cf import DIRECTION, remarks_on_frames
from bigfft.storage.coordinates.kinds import kind_of
from bigfft.storage.coordinates.model import FREQUENCY_PREFIX, Coordinate
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.coordinates.values import Even, is_text
from bigfft.storage.formats.mrc.geometry import INTERVALS, STARTS, Geometry, cell_axes, directions_of, grid_at
from bigfft.storage.outputs.output import Output, ResultSpec

_MODES = {"int8": 0, "int16": 1, "float32": 2, "complex64": 4, "uint16": 6, "float16": 12}
_LABELS, _LABEL_WIDTH = 10, 80
_STACK_OF_VOLUMES = 401
_SINGLE = np.finfo(np.float32)


def _in_angstroms(coordinate: Coordinate) -> Even | None:
    """Return an even coordinate in ångströms, or None unless it is a length. One without a unit is not scaled."""
    even, metres = even_or_none(coordinate.values), units.metres_in(coordinate.units)
    is_unlabelled = not coordinate.units and not kind_of(coordinate) and not coordinate.is_frequency
    if even is None or not (metres or is_unlabelled):
        return None
    factor = metres / 1e-10 if metres else 1
    grid = Even(start_of(even) * factor, even.step * factor, even.size)
    fits = float(_SINGLE.tiny) < abs(grid.step) and abs(grid.origin) + abs(grid.step) * grid.size < float(_SINGLE.max)
    return grid if fits else None


def _order_of(old: Geometry, names: list[str]) -> list[int]:
    """Return the cell axis at each place. The axes of an MRC source keep theirs, even if a plane is taken out."""
    names = [name.removeprefix(FREQUENCY_PREFIX) for name in names]
    named = {place: "xyz".index(name) for place, name in enumerate(names) if old and name in ("x", "y", "z")}
    others = (axis for axis in (cell_axes(old) if old else range(3)) if axis not in named.values())
    return [named[place] if place in named else next(others) for place in range(3)]


class MrcOutput(Output):
    holds_coordinates = True

    def check_fits(self, spec: ResultSpec) -> None:
        require("mrcfile", "formats", "writing MRC")
        if spec.dtype.name not in _MODES:
            cure = "ask for precision='single' (--precision single)"
            if spec.dtype.kind in "biu":
                cure = "choose int8, int16 or uint16 with out_dtype (--out-dtype)"
            raise ValueError(f"an MRC file cannot hold {spec.dtype}; {cure}, or end the output's name in .h5 or .nc")
        if not 2 <= len(spec.shape) <= 4 or 0 in spec.shape or max(math.prod(spec.shape[:-2]), *spec.shape) >= 1 << 31:
            raise ValueError(
                f"an MRC file holds two to four axes of under 2³¹ points, and the result has shape {spec.shape}; "
                "end the output's name in .h5 or .nc"
            )

    def _is_stack(self, spec: ResultSpec) -> bool:
        """Return whether the sections are separate images, and not the planes of a volume."""
        suffix = self.path.suffix.lower()
        if len(spec.shape) != 3 or suffix in (".mrcs", ".rec"):
            return len(spec.shape) == 2 or (len(spec.shape) == 3 and suffix == ".mrcs")
        old = spec.coordinates.header_of("MRC")
        kind = kind_of(spec.coordinates.axes[0]) if spec.coordinates.axes else ""
        return kind == "channel" or old.get("ispg") == 0 or (kind == "file" and bool(old))

    def _grids(self, spec: ResultSpec) -> dict[int, Even]:
        """Return the grid of each axis that the header describes."""
        axes = list(enumerate(spec.coordinates.axes))[-2 if self._is_stack(spec) else -3 :]
        return {axis: grid for axis, each in axes if (grid := _in_angstroms(each))}

    def _record(self, spec: ResultSpec) -> list[str] | None:
        """Return the labels that record the other axes, or None if they would be too many."""
        others = set(range(len(spec.coordinates.axes))) - self._grids(spec).keys()
        lines = records.as_lines(records.record_for_image(spec.coordinates, spec.shape, sorted(others)), _LABEL_WIDTH)
        return lines if len(lines) < _LABELS else None

    def remarks(self, spec: ResultSpec) -> list[str]:
        grids, has_room, found = self._grids(spec), self._record(spec) is not None, []
        for axis, each in enumerate(spec.coordinates.axes):
            if axis in grids and grids[axis].step < 0:
                found.append(f"{each.name} falls, which MRC cannot say, so it rises from 0 with the same voxel size")
            has_numbers = each.values is not None and not is_text(each.values) and each.units not in units.COUNTS
            has_numbers = has_numbers and spec.shape[axis] > 1
            is_recorded = has_room and records.suits_image_record(each)
            if axis not in grids and has_numbers and not (is_recorded and each.is_frequency):
                fate = "only bigfft will read it" if is_recorded else "it is left out"
                cure = "" if is_recorded else " (a name in .h5 or .nc would keep it)"
                found.append(f"{each.name} is not a voxel size that MRC can state, so {fate}{cure}")
        if unlabelled := [spec.coordinates.names[axis] for axis in grids if not spec.coordinates.axes[axis].units]:
            found.append(f"the spacing along {', '.join(unlabelled)} has no unit, and MRC takes it for ångströms")
        return found if spec.coordinates.header_of("MRC") else found + remarks_on_frames(spec.coordinates, grids)

    def header(self, spec: ResultSpec) -> bytes:
        mrcfile = require("mrcfile", "formats", "writing MRC")
        header = np.zeros((), require("mrcfile.dtypes", "formats", "writing MRC").HEADER_DTYPE)
        header["nx"], header["ny"], header["nz"] = spec.shape[-1], spec.shape[-2], math.prod(spec.shape[:-2])
        header["mode"], header["map"], header["nversion"] = _MODES[spec.dtype.name], b"MAP ", 20141
        header["machst"] = mrcfile.utils.machine_stamp_from_byte_order("=")
        # These values mark the statistics as undetermined. Computing them would take another read.
        header["dmin"], header["dmax"], header["dmean"], header["rms"] = 0, -1, -2, -1
        labels = [f"bigfft: {spec.attributes['transform']}", *(self._record(spec) or ())]
        header["nlabl"], header["label"][: len(labels)] = len(labels), labels
        self._set_geometry(header, spec)
        return header.tobytes()

    def _set_geometry(self, header: np.ndarray, spec: ResultSpec) -> None:
        """Fill in the header's geometry. An MRC source's cell and start indices are kept where they still apply."""
        ndim, is_stack, by_axis = len(spec.shape), self._is_stack(spec), self._grids(spec)
        old, lengths = spec.coordinates.header_of("MRC"), [*spec.shape[::-1], 1][:3]
        grids = [by_axis.get(ndim - 1 - place) for place in range(3)]
        order = _order_of(old, [*spec.coordinates.names[::-1][:3]])
        header["ispg"] = 0 if is_stack else (_STACK_OF_VOLUMES if ndim == 4 else 1)
        header["mapc"], header["mapr"], header["maps"] = (axis + 1 for axis in order)
        header["cellb"] = tuple(old.get("cellb", (90, 90, 90)))
        starts = [start_of(grid) / grid.step if grid else 0 for grid in grids]
        all_rise = all(grid.step > 0 for grid in grids if grid)
        has_indices = old and not any(old["origin"]) and all_rise and np.allclose(starts, np.round(starts), 0, 1e-3)
        for place, (axis, grid) in enumerate(zip(order, grids, strict=True)):
            was = grid_at(old, cell_axes(old).index(axis), 1) if old else None
            if was and is_stack and place == 2 and len(by_axis) == 2:  # the thickness of an image
                grid = was if old["ispg"] == 0 else replace(was, origin=0.0, first=0)
            intervals = lengths[place]
            if axis == 2 and (is_stack or ndim == 4):  # readers take MZ for the number of sections in each item
                intervals = 1 if is_stack else lengths[2]
            elif was and grid and math.isclose(grid.step, was.step) and 1 < old["ispg"] <= 230 and ndim == 3:
                intervals = old[INTERVALS[axis]]  # a crystal's map is cut from a lattice, so its cell is not its box
            header[INTERVALS[axis]] = intervals
            if grid:
                header["cella"]["xyz"[axis]] = abs(grid.step) * intervals
                if has_indices:
                    header[STARTS[place]] = round(starts[place])
                elif grid.step > 0:
                    header["origin"]["xyz"[axis]] = start_of(grid)
        if old and not has_indices:
            _adapt_to_oblique_cell(header, old, {axis: grid for axis, grid in zip(order, grids, strict=True) if grid})


def _adapt_to_oblique_cell(header: np.ndarray, old: Geometry, grids: dict[int, Even]) -> None:
    """Correct the origin, which is Cartesian, and the angles at any axis that was reversed. `grids` is by cell axis."""
    directions = [each.get(DIRECTION) for each in directions_of(old["cellb"])]
    if not all(directions):
        return
    shifts = [start_of(grids[axis]) - old["origin"][axis] if axis in grids else 0 for axis in range(3)]
    is_reversed = [axis in grids and grids[axis].step < 0 for axis in range(3)]
    header["origin"] = (0, 0, 0) if any(is_reversed) else tuple(old["origin"] + np.dot(shifts, np.array(directions)))
    are_turned = (is_reversed[axis - 1] != is_reversed[axis - 2] for axis in range(3))
    header["cellb"] = tuple(
        180 - angle if turned else angle for angle, turned in zip(old["cellb"], are_turned, strict=True)
    )
