"""Resampling of a function onto the logarithmic grid that FFTLog needs."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from bigfft.jobs import arguments
from bigfft.notices import note
from bigfft.sizes import format_count, format_size
from bigfft.storage.memory import InMemory
from bigfft.storage.sources.lazy_array import load
from bigfft.storage.store import Store
from bigfft.transforms.common.function_tables import direction_of
from bigfft.transforms.hankel.grids import is_even_in_log

_FEWEST_POINTS, _MOST_POINTS = 256, 1 << 13
_GRID_BYTES_PER_POINT = 16  # one double for the input's grid, and one for the result's
_SPLINE_COPIES = 8  # a spline has four coefficients for each value, and needs as much again while it is made


def interpolated(grid: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Interpolate along the first axis by cubic splines. A column of one sign is interpolated in its logarithm."""
    from scipy.interpolate import CubicSpline

    if values.dtype.kind == "c":
        return np.asarray(interpolated(grid, values.real, wanted) + 1j * interpolated(grid, values.imag, wanted))
    known, wanted = grid, wanted.clip(grid[0], grid[-1])
    if grid[0] > 0:
        known, wanted = np.log(known), np.log(wanted)
    one_sign, values = np.all(values > 0, 0) | np.all(values < 0, 0), values.astype(float)
    with np.errstate(divide="ignore"):
        found = CubicSpline(known, np.where(one_sign, np.log(np.abs(values)), values))(wanted)
    return np.where(one_sign, np.sign(values[0]) * np.exp(found * one_sign), found)


def check_room(points: int, row_bytes: int, budget: int) -> None:
    """Refuse to resample onto so many points, each with this many bytes of values, if the budget cannot hold them."""
    if points * (row_bytes + _GRID_BYTES_PER_POINT) > budget:
        raise ValueError(
            f"a table of {format_count(points)} rows (--points) does not fit a memory budget of "
            f"{format_size(budget)}; give fewer, or more memory"
        )


def on_log_grids(
    store: Store, grids: Mapping[int, np.ndarray], name: str, points: int | None, budget: int
) -> tuple[Store, dict[int, np.ndarray]]:
    """Return the input and its grid along each axis, resampled in memory where a grid is not even in its logarithm."""
    points = None if points is None else arguments.length(points, "points", 2)
    grids = dict(grids)
    uneven = [axis for axis, grid in grids.items() if points or not grid.all() or not is_even_in_log(grid)]
    if not uneven:
        return store, grids
    _check_size(store, math.prod(store.shape), name, budget)
    values = load(store)
    for axis in uneven:
        rows = _usable_rows(grids[axis], np.moveaxis(values, axis, 0), name)
        grids[axis], values = grids[axis][rows].astype(float), values.take(rows, axis)
    if not np.isfinite(values).all():
        raise ValueError(f"{store.label} has NaN or infinity, and cannot be resampled; correct those values")
    for axis in uneven:
        if points or not is_even_in_log(grids[axis]):
            grid, lines = grids[axis], np.moveaxis(values, axis, 0)
            even = grids[axis] = _log_grid_for(grid, points, lines[0].nbytes, budget)
            _check_size(store, len(even) * lines[0].size, name, budget)
            values = np.moveaxis(interpolated(grid, lines, even), 0, axis)
    dtype = np.result_type(store.value_dtype, np.float32) if store.value_dtype.kind in "fc" else np.dtype(float)
    resampled = InMemory(values.astype(dtype, copy=False), store.label)
    return resampled.with_info(attributes=store.info.attributes, read_coordinates=lambda: store.coordinates), grids


def _check_size(store: Store, count: int, name: str, budget: int) -> None:
    """Refuse to resample an array from a file if a spline of so many values does not fit the budget."""
    if store.info.is_external and _SPLINE_COPIES * max(8, store.value_dtype.itemsize) * count > budget:
        raise ValueError(
            f"{store.label} is too large to be resampled within a memory budget of {format_size(budget)}; give more "
            f"memory, or sample it on np.geomspace({name}[0], {name}[-1], n), which is evenly spaced in its logarithm"
        )


def _usable_rows(grid: np.ndarray, lines: np.ndarray, name: str) -> np.ndarray:
    """Return the indices of the rows that can be used, in the order of a rising grid."""
    direction = direction_of(grid, name, "sort it, and drop repeats")
    is_empty = np.isnan(lines).reshape(len(lines), -1).all(1)  # such as an empty bin of a radial spectrum
    if is_empty.any():
        note(f"points whose values are all NaN are left out: {is_empty.sum()} of {len(grid)}")
    if not grid.all():
        note("the row at zero is left out: a logarithmic grid has no such point")
    rows = np.flatnonzero(~is_empty & (grid > 0))[::direction]
    if len(rows) < 2:
        raise ValueError(f"{name} must have two or more positive points with values; give more")
    return rows


def _log_grid_for(grid: np.ndarray, points: int | None, row_bytes: int, budget: int) -> np.ndarray:
    """Return a grid over the same range. By default its step is as fine as the finest quarter of the given steps."""
    steps = np.diff(np.log(grid))
    resolving = math.ceil(steps.sum() / np.quantile(steps, 0.25))
    count = points or max(len(grid), min(max(resolving, _FEWEST_POINTS), _MOST_POINTS))
    if points and points > len(grid):
        check_room(points, row_bytes, budget)
    why = "" if points else "the grid is not even in its logarithm: "
    note(f"{why}resampled {len(grid)} rows onto {count} points from {grid[0]:.4g} to {grid[-1]:.4g}")
    return np.geomspace(grid[0], grid[-1], count)
