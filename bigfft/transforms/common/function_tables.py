"""Functions that are given as tables: text with the grid in its first column, or a radial spectrum's own result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.notices import note
from bigfft.storage import formats
from bigfft.storage.formats.text import parsing
from bigfft.storage.formats.text.tables import read_table
from bigfft.storage.locations import is_path
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.sources.lazy_array import load
from bigfft.storage.sources.path_parsing import parse_location
from bigfft.storage.store import Store, StoreInfo

_RADIAL_COLUMNS = ["k", "power", "modes"]


class Samples(NamedTuple):
    """A rising grid, and the values of one or more functions, with a row for each of its points."""

    grid: np.ndarray
    values: np.ndarray


def samples_in(source: object, ell: object = None) -> tuple[Samples | None, Store]:
    """Read the function in a text table or in a table of shells, if `source` is one. Return a store for it too.

    Of a table with several multipoles, the one of order `ell` is read.
    """
    if is_path(source) and formats.is_table(path := parse_location(source).path):
        return samples_in_text(path, ell=ell), Store(StoreInfo(str(path), (), np.dtype(float), path=path))
    store = as_store(source)
    return samples_in_shells(store, ell=ell), store


def samples_in_text(
    path: Path,
    decimal: str | None = None,
    columns: Sequence[int] | None = None,
    fill: float | None = None,
    ell: object = None,
) -> Samples:
    """Read a text table. The bins of a radial spectrum or correlation are recognised by their column names."""
    table = read_table(path, decimal, None, math.nan, is_function=True) if not columns else None
    if table and parsing.has_names(path, _RADIAL_COLUMNS):  # a spreadsheet may have added titles or columns
        names = [name.lower() for name in table.names]
        if set(_RADIAL_COLUMNS) <= set(names):
            rows = table.values[:, [names.index(name) for name in _RADIAL_COLUMNS]]
        elif len(names) == len(_RADIAL_COLUMNS):
            rows = table.values
        else:
            raise ValueError(f"cannot tell which columns of {path} are k and the power; give them, as in --columns 0,1")
        return _without_counts(str(path), rows, _RADIAL_COLUMNS, None, ell)
    if (names := parsing.first_words(path)) != _RADIAL_COLUMNS and _are_shell_columns(names):
        return _without_counts(str(path), read_table(path, decimal, None, math.nan, True).values, names, columns, ell)
    if table is None or not np.isfinite(table.values).all():
        table = read_table(path, decimal, columns, fill, is_function=True)
    for column in table.left_out:
        note(f"column {column} (from 0) holds text or row numbers, and is left out")
    return _checked_samples(str(path), table.values, parsing.names_pairs(table.names[1:]))


def samples_in_shells(store: Store, columns: Sequence[int] | None = None, ell: object = None) -> Samples | None:
    """Read the result of `radial_spectrum` or `radial_correlation`. Return None if the store holds something else."""
    names = store.recorded.get("columns", "").split(",")
    if not _are_shell_columns(names):
        return None
    return _without_counts(store.label, load(store).astype(float), names, columns, ell)


def _are_shell_columns(names: Sequence[str]) -> bool:
    return len(names) > 2 and (names[0], names[-1]) in (("k", "modes"), ("r", "pairs"))


def _without_counts(
    label: str, rows: np.ndarray, names: Sequence[str], columns: Sequence[int] | None, ell: object
) -> Samples:
    """Return the samples in a table of shells, without the empty shells and the last column, which holds counts."""
    if rows.ndim != 2 or "mu" in names:
        raise ValueError(f"{label} has bins of μ or a batch; give one function of {names[0]}")
    if max(columns or [0]) >= len(names):
        listed = ", ".join(names[:6]) + ", ..." * (len(names) > 6)
        raise ValueError(f"{label} has the columns {listed}; leave out --columns")
    if not columns and len({name.partition("_l")[2] for name in names[1:-1]}) > 1:
        columns = [0, *(number for number, name in enumerate(names) if name.endswith(f"_l{ell}"))]
        if len(columns) == 1:
            choices = ", ".join(f"--columns 0,{number} for {name}" for number, name in enumerate(names[1:-1][:4], 1))
            raise ValueError(
                f"{label} has several multipoles; pick the one of this order: {choices}. "
                "In Python, give that column as an array, or its order as the ell of pk_to_xi or xi_to_pk"
            )
    empty = rows[:, -1] == 0
    if not np.isfinite(rows[~empty]).all():
        raise ValueError(f"{label} has a value that is no finite number; correct it, or remove its row")
    if empty.any():
        note(f"bins with no {names[-1]} are left out: {empty.sum()} of {len(rows)}")
    return _checked_samples(label, rows[~empty][:, list(columns or range(len(names) - 1))], False)


def _checked_samples(label: str, rows: np.ndarray, holds_pairs: bool) -> Samples:
    """Check the grid in column 0, and make it rise. With `holds_pairs`, the other columns are real and imaginary."""
    if len(rows) < 2:
        raise ValueError(f"{label} has fewer than two rows of numbers; give a function on two or more points")
    rows = rows[np.r_[True, np.diff(rows, axis=0).any(1)]]  # drop a row that repeats the one before
    rows = rows[:: direction_of(rows[:, 0], f"the grid in {label}", "sort it, or see --columns")]
    if rows[0, 0] < 0 or len(rows) < 2:
        raise ValueError(f"the grid in {label} must have two or more points, and none below zero; see --columns")
    values = rows[:, 1:].copy().view(complex if holds_pairs else float)
    return Samples(rows[:, 0], values[:, 0] if values.shape[1] == 1 else values)


def direction_of(grid: np.ndarray, label: str, cure: str) -> int:
    """Return 1 if a grid rises, and -1 if it falls. Raise if it does both, or repeats a point."""
    steps = np.sign(np.diff(grid.astype(float)))
    direction = -1 if steps.sum() < 0 else 1
    if len(turns := np.flatnonzero(steps != direction)):
        at = " to ".join(f"{value:g}" for value in grid[turns[0] :][:2])
        raise ValueError(f"{label} must only rise or only fall, but goes from {at}; {cure}")
    return direction
