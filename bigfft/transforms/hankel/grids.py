"""Logarithmic grids, and the interpolation of a result from such a grid onto the points in `at`."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs.description import AsTable, Description
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Slab
from bigfft.sizes import format_count, format_size
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Geometric, is_text, whole
from bigfft.storage.formats.text.writing import Curves
from bigfft.storage.locations import is_path
from bigfft.storage.sources import opening
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.store import Store

_GRID_TOLERANCE = 1e-3  # the error, in steps, of a grid that was printed with few digits
_GRID_POINTS_AT_ONCE = 1 << 16
_STENCIL = 8  # the number of points that each interpolating polynomial goes through
_POINTS_AT_ONCE, _VALUES_AT_ONCE = 1 << 11, 1 << 15  # the limits for one line, and for all lines of a slab
_BYTES_PER_POINT = 24  # each point of `at` needs at least itself and two buffers


def is_even_in_log(grid: np.ndarray) -> bool:
    first, round_off = math.log(grid[0]), 2 * np.finfo(np.result_type(grid, np.float32)).eps
    step = (math.log(grid[-1]) - first) / (len(grid) - 1)
    for start in range(0, len(grid), _GRID_POINTS_AT_ONCE):
        logs = np.log(grid[start : start + _GRID_POINTS_AT_ONCE], dtype=float)
        errors = logs - first - step * np.arange(start, start + len(logs))
        if np.abs(errors).max() > _GRID_TOLERANCE * abs(step) + round_off:
            return False
    return bool(step)


def for_each_axis(points: object, name: str, count: int) -> list[object]:
    """Return an array of points for each axis. A tuple or list of arrays has one for each, and one array serves all."""
    if not (isinstance(points, tuple | list) and points and all(map(_is_array, points))):
        return [points] * count
    if len(points) != count:
        raise ValueError(f"{name} has {len(points)} arrays, for {count} axes; give one array, or one for each axis")
    return list(points)


def _is_array(value: Any) -> bool:
    return is_path(value) or isinstance(value, LazyArray) or np.ndim(value) > 0


def checked_grid(values: object, name: str, n: int) -> np.ndarray:
    grid = np.asarray(opening.open(values) if is_path(values) else values)
    if grid.shape != (n,) or grid.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} has shape {grid.shape} and type {grid.dtype}; give {n} real numbers, one for each value, "
            "or name the axis that it belongs to"
        )
    if n < 2 or not 0 <= grid.min() <= grid.max() < np.inf:
        raise ValueError(f"{name} must be two or more positive, finite numbers; drop the points that are not")
    return grid


def stored_grid(store: Store, axis: int) -> np.ndarray | None:
    """Return the grid that a file holds for an axis: its coordinate, or else the ends that a result has recorded."""
    coordinate, recorded = store.coordinates.axes[axis], store.recorded
    has_values = coordinate.values is not None and not is_text(coordinate.values) and coordinate.units != "pixel"
    if has_values and np.any(np.diff(values := whole(coordinate.values)) != 1):  # steps of 1 may just count points
        return values
    axes, ends = list(recorded.get("axes", ())), recorded.get("grid_ends")
    # Another program may have cut the array, and kept its attributes.
    if ends and axis in axes and recorded.get("original_shape", [])[axis:][:1] == [store.shape[axis]]:
        first, last = ends[2 * axes.index(axis) :][:2]
        return np.geomspace(first, last, store.shape[axis])
    return None


def on_grid(plain: Description, axis: int, grid: Coordinate, quantity: str) -> Description:
    """Return the description of a result with the input's shape, which lies on this grid along one axis."""
    lines = math.prod(n for other, n in enumerate(plain.inputs[0].shape) if other != axis)
    return replace(
        plain,
        coordinates=lambda source: plain.coordinates(source).replaced({axis: grid}),
        grid_axis=axis,
        table=AsTable(lambda result: Curves(grid.values, result, axis, (grid.name, quantity)), lines),
    )


def without_axes(axes: Collection[int], source: Coordinates) -> Coordinates:
    """Return the coordinates of a transform along these axes, whose own grids are not known."""
    return source.replaced(dict.fromkeys(axes, Coordinate())).of_another_quantity()


def checked_points(at: Any, grid: np.ndarray, conjugate_ends: list[float], name: str, budget: int) -> np.ndarray:
    """Check `at`, the points at which the result is wanted. `grid` is the input's grid, and `name` is its name."""
    at = opening.open(at) if is_path(at) else at
    count = len(at) if isinstance(at, range | list | tuple) else np.size(at)
    if _BYTES_PER_POINT * count > budget:  # the points are kept whole, as are two lines of the result
        raise ValueError(
            f"at (--at) has {format_count(count)} points, and a memory budget of {format_size(budget)} has room for "
            f"{budget // _BYTES_PER_POINT} at most; give fewer, or more memory"
        )
    points = np.atleast_1d(np.asarray(at))
    if points.ndim != 1 or not points.size or points.dtype.kind not in "iuf":
        raise ValueError(
            f"at has shape {points.shape} and type {points.dtype}; give a list of one or more real numbers"
        )
    ends = [1 / float(grid[0]), 1 / float(grid[-1]), *conjugate_ends]
    outside = ~((points >= min(ends) * (1 - 1e-9)) & (points <= max(ends) * (1 + 1e-9)))
    if outside.any():
        raise ValueError(
            f"at has {points[outside][0]:g}, but this range of {name} tells the result only from {min(ends[:2]):.4g} "
            f"to {max(ends[:2]):.4g}; leave out that point, or extend {name}"
        )
    return np.array(points, float)


def _interpolate(
    axis: int, first: float, steps_per_e_fold: float, points: np.ndarray, slab: Slab, out: np.ndarray
) -> None:
    """Interpolate lines at `points`. The weights are large, so they are computed a few at a time."""
    values, results = slab.lines(axis, slab.values), slab.lines(axis, out)
    n = values.shape[-1]
    count, width = min(_STENCIL, n), max(1, min(_POINTS_AT_ONCE, _VALUES_AT_ONCE * n // values.size))
    nodes = np.arange(count)
    others = np.array([np.delete(nodes, own) for own in nodes])[..., None]
    for start in range(0, len(points), width):
        places = np.log(points[start : start + width] / first) * steps_per_e_fold
        starts = (np.floor(places).astype(int) - (count // 2 - 1)).clip(0, n - count)
        weights = ((places - starts - others) / (nodes[:, None, None] - others)).prod(1)
        results[..., start : start + width] = sum(values[..., starts + own] * weights[own] for own in nodes)


def interpolate(x: Flow, axis: int, grid: Geometric, points: np.ndarray) -> None:
    """Interpolate lines from a logarithmic grid onto these points, with Lagrange polynomials in the logarithm."""
    first, last = grid.ends
    function = partial(_interpolate, axis, first, (grid.size - 1) / math.log(last / first), points)
    resized = {axis: len(points)}
    x.apply(
        "interpolate", function, whole=[axis], resized=resized, is_linear=True, allocates=False, tables=points.nbytes
    )
