"""The input of a Hankel command: values on a grid, from a text table or an array."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.cli.tasks import Task
from bigfft.storage import formats, tables
from bigfft.transforms.hankel import is_even_in_log

_FEWEST_POINTS, _MOST_POINTS = 256, 1 << 13


def read_columns(task: Task, decimal: str | None, columns: Any) -> tuple[np.ndarray, np.ndarray] | None:
    """The rising grid, and the values with a row for each of its points. None if the input is no table."""
    path, shared = Path(task.sources[0]).expanduser(), task.shared
    if shared["dtype"] or task.sources[0] in task.pending or not tables.is_text(path) or formats.detect(path):
        if decimal or columns:
            task.open(task.sources[0])
            raise ValueError(f"--decimal and --columns describe a text table, and {path} is none; leave them out")
        return None
    if shared["shape"] or shared["offset"]:
        raise ValueError("--shape and --offset describe raw files, not tables; FFTLog's offset is --log-offset")
    if columns and (len(columns) < 2 or min(columns) < 0):
        raise ValueError("--columns takes the grid's column and then others, counted from 0, such as 0,2")
    table = tables.read_table(path, decimal, columns, shared["fill"])
    task.notes += [f"column {column} (from 0) holds text or row numbers, and is left out" for column in table.left_out]
    rows = table.values[np.r_[True, np.diff(table.values, axis=0).any(1)]]  # a row may stand twice
    steps = np.sign(np.diff(rows[:, 0]))
    if len(turns := np.flatnonzero(steps != np.sign(steps.sum() or 1))):
        at = " to ".join(f"{value:g}" for value in rows[turns[0] :, 0][:2])
        raise ValueError(
            f"the grid in {path} must only rise or only fall, but goes from {at}; sort it, or see --columns"
        )
    rows = rows[:: -1 if steps.sum() < 0 else 1]
    if rows[0, 0] < 0 or np.count_nonzero(rows[:, 0]) < 2:
        raise ValueError(
            f"the grid in {path} must have two or more positive points, and none below zero; see --columns"
        )
    values = rows[:, 1:].copy().view(complex if tables.holds_pairs(path, table) else float)
    return rows[:, 0], values[:, 0] if values.shape[1] == 1 else values


def interpolated(grid: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """By cubic splines: of the logarithm where a column keeps its sign, so that power laws stay exact."""
    from scipy.interpolate import CubicSpline

    if values.dtype.kind == "c":
        return np.asarray(interpolated(grid, values.real, wanted) + 1j * interpolated(grid, values.imag, wanted))
    stretch: Any = np.log if grid[0] > 0 else np.asarray
    one_sign = np.all(values > 0, 0) | np.all(values < 0, 0)
    with np.errstate(divide="ignore"):
        spline = CubicSpline(stretch(grid), np.where(one_sign, np.log(np.abs(values)), values))
    found = spline(stretch(wanted.clip(grid[0], grid[-1])))
    return np.where(one_sign, np.sign(values[0]) * np.exp(found * one_sign), found)


def on_log_grid(task: Task, grid: np.ndarray, values: np.ndarray, points: int | None) -> tuple[np.ndarray, np.ndarray]:
    if grid[0] == 0:
        task.notes.append("the row at zero is left out: a logarithmic grid has no such point")
        grid, values = grid[1:], values[1:]
    if points is None and is_even_in_log(grid):
        return grid, values
    steps = np.diff(np.log(grid))
    resolving = math.ceil(steps.sum() / np.quantile(steps, 0.25))
    even = np.geomspace(grid[0], grid[-1], points or max(len(grid), min(max(resolving, _FEWEST_POINTS), _MOST_POINTS)))
    why = "" if points else "the grid is not even in its logarithm: "
    task.notes.append(f"{why}resampled {len(grid)} rows onto {len(even)} points from {grid[0]:.4g} to {grid[-1]:.4g}")
    return even, interpolated(grid, values, even)
