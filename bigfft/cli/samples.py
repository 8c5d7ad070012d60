"""The input of a Hankel command: values on a grid, from a text table or an array."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.storage import formats
from bigfft.storage.formats.text import parsing
from bigfft.transforms.hankel.grids import is_even_in_log

_FEWEST_POINTS, _MOST_POINTS = 256, 1 << 13
_RADIAL_COLUMNS = ["k", "power", "modes"]


def _radial_powers(invocation: Invocation, rows: np.ndarray, columns: Any, names: Sequence[str]) -> np.ndarray:
    """Of the columns that `spectrum` and `correlation` write, the last is a count, and is no function to transform."""
    path, listed = invocation.inputs.first[0], ", ".join(names[:6]) + ", ..." * (len(names) > 6)
    if rows.ndim != 2 or "mu" in names:
        raise ValueError(f"{path} has bins of μ or a batch; give one function of {names[0]}")
    if max(columns or [0]) >= len(names):
        raise ValueError(f"{path} has the columns {listed}; leave out --columns")
    if not columns and len({name.partition("_l")[2] for name in names[1:-1]}) > 1:
        choices = ", ".join(f"--columns 0,{number} for {name}" for number, name in enumerate(names[1:-1][:4], 1))
        raise ValueError(f"{path} has several multipoles; pick the one of this order: {choices}")
    empty = rows[:, -1] == 0
    if not np.isfinite(rows[~empty]).all():
        raise ValueError(f"{path} has a value that is no finite number; correct it, or remove its row")
    if empty.any():
        invocation.notes.append(f"bins with no {names[-1]} are left out: {empty.sum()} of {len(rows)}")
    return rows[~empty][:, list(columns or range(len(names) - 1))]


def _are_of_shells(names: Sequence[str]) -> bool:
    return len(names) > 2 and (names[0], names[-1]) in (("k", "modes"), ("r", "pairs"))


def _radial_rows(path: Path, decimal: str | None) -> np.ndarray:
    """It may have been through a spreadsheet, and have gained titles or columns."""
    table = parsing.read_table(path, decimal, None, math.nan)
    names = [name.lower() for name in table.names]
    if set(_RADIAL_COLUMNS) <= set(names):
        return table.values[:, [names.index(name) for name in _RADIAL_COLUMNS]]
    if len(names) != len(_RADIAL_COLUMNS):
        raise ValueError(f"cannot tell which columns of {path} are k and the power; give them, as in --columns 0,1")
    return table.values


def _read_rows(invocation: Invocation, has_own_grid: bool) -> tuple[np.ndarray, bool] | None:
    """The rows of a table, and whether their values are real and imaginary parts."""
    inputs, shared = invocation.inputs, invocation.shared
    path, decimal, columns = Path(inputs.first[0]).expanduser(), shared["decimal"], shared["columns"]
    if columns and (len(columns) < 2 or min(columns) < 0):
        raise ValueError("--columns takes the grid's column and then others, counted from 0, such as 0,2")
    if shared["dtype"] or inputs.are_joined or inputs.first[0] in inputs.pending or not formats.is_table(path):
        inputs = replace(inputs, options={**inputs.options, "columns": None})
        store = inputs.open_first()
        if _are_of_shells(names := store.recorded.get("columns", "").split(",")) and not has_own_grid:
            return _radial_powers(invocation, inputs.load_first().astype(float), columns, names), False
        if decimal or columns:
            raise ValueError(f"--decimal and --columns describe a text table, and {path} is none; leave them out")
        return None
    if shared["select"] or shared["record"] is not None:
        raise ValueError("--select and --record are not for the table of a function; choose its --columns")
    if shared["shape"] or shared["offset"]:
        raise ValueError("--shape and --offset describe raw files, not tables; FFTLog's offset is --log-offset")
    if not columns and parsing.has_names(path, _RADIAL_COLUMNS):
        return _radial_powers(invocation, _radial_rows(path, decimal), None, _RADIAL_COLUMNS), False
    if (names := parsing.first_words(path)) != _RADIAL_COLUMNS and _are_of_shells(names):
        return _radial_powers(
            invocation, parsing.read_table(path, decimal, None, math.nan).values, columns, names
        ), False
    table = parsing.read_table(path, decimal, columns, shared["fill"])
    invocation.notes += [
        f"column {column} (from 0) holds text or row numbers, and is left out" for column in table.left_out
    ]
    return table.values, parsing.holds_pairs(path, table)


def read_columns(invocation: Invocation, has_own_grid: bool) -> tuple[np.ndarray, np.ndarray] | None:
    """The rising grid, and the values with a row for each of its points. None if the input is no table.

    `has_own_grid` says that the options describe the grid of an array.
    """
    found, path = _read_rows(invocation, has_own_grid), invocation.inputs.first[0]
    if found is None:
        return None
    rows, holds_pairs = found
    if len(rows) < 2:
        raise ValueError(f"{path} has fewer than two rows of numbers; give a function on two or more points")
    rows = rows[np.r_[True, np.diff(rows, axis=0).any(1)]]  # a row may stand twice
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
    values = rows[:, 1:].copy().view(complex if holds_pairs else float)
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


def on_log_grid(
    invocation: Invocation, grid: np.ndarray, values: np.ndarray, points: int | None
) -> tuple[np.ndarray, np.ndarray]:
    if grid[0] == 0:
        invocation.notes.append("the row at zero is left out: a logarithmic grid has no such point")
        grid, values = grid[1:], values[1:]
    if points is None and is_even_in_log(grid):
        return grid, values
    steps = np.diff(np.log(grid))
    resolving = math.ceil(steps.sum() / np.quantile(steps, 0.25))
    even = np.geomspace(grid[0], grid[-1], points or max(len(grid), min(max(resolving, _FEWEST_POINTS), _MOST_POINTS)))
    why = "" if points else "the grid is not even in its logarithm: "
    invocation.notes.append(
        f"{why}resampled {len(grid)} rows onto {len(even)} points from {grid[0]:.4g} to {grid[-1]:.4g}"
    )
    return even, interpolated(grid, values, even)
