"""The input of a Hankel command: values on a grid, from a text table or an array."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.cli.tasks import Task
from bigfft.storage import tables
from bigfft.transforms.hankel import is_even_in_log

_FEWEST_POINTS, _MOST_POINTS = 256, 1 << 13


def read_columns(task: Task, decimal: str | None, columns: Any) -> tuple[np.ndarray, np.ndarray] | None:
    """The rising grid, and the values with a row for each of its points. None if the input is no table."""
    path = Path(task.sources[0]).expanduser()
    if task.shared["dtype"] or task.sources[0] in task.pending or not tables.is_text(path):
        if decimal or columns:
            raise ValueError(f"--decimal and --columns describe a text table, and {path} is none; leave them out")
        return None
    table = tables.read_table(path, decimal)
    if columns and (len(columns) < 2 or not all(0 <= column < table.shape[1] for column in columns)):
        raise ValueError(f"--columns takes the grid's column and then others, from 0 to {table.shape[1] - 1}")
    table = np.unique(table[:, columns] if columns else table, axis=0)
    repeated = table[1:, 0][np.diff(table[:, 0]) == 0]
    if len(repeated):
        raise ValueError(f"{path} has several rows for the grid point {repeated[0]:g}; keep one table in a file")
    if table[0, 0] < 0 or np.count_nonzero(table[:, 0]) < 2:
        raise ValueError(
            f"the grid in {path} must have two or more positive points, and none below zero; see --columns"
        )
    return table[:, 0], table[:, 1] if table.shape[1] == 2 else table[:, 1:]


def interpolated(grid: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """By cubic splines: of the logarithm where a column keeps its sign, so that power laws stay exact."""
    from scipy.interpolate import CubicSpline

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
