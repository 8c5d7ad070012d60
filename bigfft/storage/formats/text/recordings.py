"""Text tables of samples: a row for each, with or without a column of times. The axes are (rows, channels)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import TOLERANCE, resolution_of, simplest, spacing_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.formats.text import parsing
from bigfft.storage.formats.text.parsing import Table
from bigfft.storage.formats.text.tables import read_table
from bigfft.storage.sliced import Sliced
from bigfft.storage.store import Store, StoreInfo

LAYOUT = "text, with the values in columns"

_TIME = re.compile(r"(elapsed[ _]?)?(t|time|times|timestamp|seconds?|secs?|date|datetime|zeit|temps|tiempo)", re.I)
_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|(?:[_/ ]| in )(\w+))")
_FEWEST_STEPS = 8  # so many rows do not rise by chance


class _Heading(NamedTuple):
    name: str
    unit: str

    @staticmethod
    def of(text: str) -> _Heading:
        """Split a heading such as "time (ms)", "x [m]" or "t_s" into its name and unit."""
        found = _WITH_UNIT.fullmatch(text)
        if found and (found[2] is not None or units.seconds_in(found[3])):
            return _Heading(found[1], found[2] or found[3] or "")
        return _Heading(text, "s" if re.fullmatch("seconds?|secs?", text, re.I) else "")

    @property
    def is_time(self) -> bool:
        return bool(_TIME.fullmatch(self.name))

    @property
    def is_frequency(self) -> bool:
        return self.name == "frequency" or self.name.startswith("freq_")


def _as_even(times: np.ndarray) -> Even | None:
    """Return the times as an even grid, or None. This allows for printed times being rounded by much of a step."""
    n, steps = len(times), np.diff(times)
    step, resolution = (times[-1] - times[0]) / (n - 1), resolution_of(times)
    if not np.all(steps * step > 0) or np.abs(steps).max() >= 1.75 * np.abs(steps).min():
        return None
    errors = times - times[0] - step * np.arange(n)
    if np.abs(errors).max() > TOLERANCE * abs(step) + resolution:
        return None
    centred = np.arange(n) - (n - 1) / 2  # a least-squares line is more accurate than one through the ends
    step += centred @ errors / (centred @ centred)
    uncertainty = 3 * errors.std() / np.sqrt(centred @ centred) + 4e-16 * np.abs(times).max() / (n - 1)
    return Even(float(times[0]), simplest(float(step), uncertainty), n)


def _looks_like_a_grid(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(steps) < 2:
        return False
    is_long_and_monotonic = len(steps) >= _FEWEST_STEPS and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9
    return bool(is_long_and_monotonic or _as_even(values))


def _time_columns(table: Table, headings: list[_Heading]) -> list[int]:
    """Return the columns that hold times, the best first. A logger may write both dates and seconds."""
    # Outside the first column, T is just as likely to be a temperature.
    named = [place for place, each in enumerate(headings) if each.is_time and (place == 0 or each.name != "T")]
    first, *others = dict.fromkeys([table.dates.column, *named] if table.dates else named or [0])
    if len(headings) < 2 or not (table.dates or named):
        is_grid = len(headings) > 1 and (headings[0].is_frequency or _looks_like_a_grid(table.values[:, 0]))
        return [first] if is_grid or table.dates else []
    columns = [first, *(place for place in others if _looks_like_a_grid(table.values[:, place]))]
    return sorted(columns, key=lambda place: len(table.values) < 2 or _as_even(table.values[:, place]) is None)


class UnevenTableError(ValueError):
    """A table is no recording, since its times are uneven. It may still be read as a function on a grid."""


def _grid(path: Path, table: Table, column: int, heading: _Heading) -> Coordinate:
    times = table.values[:, column]
    dates = table.dates if table.dates and table.dates.column == column else None
    unit = dates.units if dates else heading.unit
    attributes = {"units": unit} if unit else {}
    if heading.is_frequency:
        return Coordinate(heading.name, times, attributes)
    even = _as_even(times) if len(times) > 1 else None
    if even is None:
        steps = np.nan_to_num(np.diff(times), nan=np.inf)
        usual = np.median(steps) if len(steps) else 0
        at = int(np.abs(steps - usual).argmax()) if len(steps) else 0
        others = ",".join(str(number) for place, number in enumerate(table.columns) if place != column)
        jump = " to ".join(f"{time:.10g}" for time in times[at : at + 2])
        raise UnevenTableError(
            f"the times in column {table.columns[column]} (from 0) of {path} are uneven: at sample {at} they go from "
            f"{jump}, and the usual step is {usual:.6g}; resample the table, or take the rows as they are "
            f"with --columns {others}"
        )
    return Coordinate("time" if heading.is_time or dates or not heading.name else heading.name, even, attributes)


def _value_columns(path: Path, table: Table, times: list[int]) -> list[int]:
    places = [place for place in range(len(table.columns)) if place not in times]
    if not places:
        raise ValueError(f"{path} has times, but no column of values; add one, or see --columns")
    counts_rows = times and places[0] == 0 and len(places) > 1 and np.all(np.diff(table.values[:, 0]) == 1)
    return places[1:] if counts_rows else places


def _grid_of_whole_table(path: Path, decimal: str | None, rows: int) -> Coordinate | None:
    """Return the whole table's times, if they are even, for columns that were selected without their times."""
    with suppress(ValueError):
        table = read_table(path, decimal, None, np.nan)
        headings = [_Heading.of(name) for name in table.names]
        if (times := _time_columns(table, headings)) and len(table.values) == rows:
            return _grid(path, table, times[0], headings[times[0]])
    return None


def _refuse_unread_times(path: Path, table: Table) -> None:
    for name in table.names_left_out:
        if _Heading.of(name).is_time:
            raise ValueError(
                f"cannot read the times in the column {name!r} of {path}; write them as numbers, or as 2024-01-31 "
                f"12:00:00, or take the rows as they are with --columns {','.join(map(str, table.columns))}"
            )


def _with_empty_rows(path: Path, table: Table, has_fill: bool) -> Table:
    """Insert NaN for empty rows, or raise without a fill. In a table without times, each may be a missing sample."""
    if table.empty_rows and not has_fill:
        raise ValueError(f"{path}, line {table.empty_rows[0][0]} has no values; remove it, or see --fill")
    return table._replace(values=np.insert(table.values, [place for _, place in table.empty_rows], np.nan, 0))


def open_table(columns: Sequence[int] | None, decimal: str | None, has_fill: bool, path: Path) -> Store:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal is {decimal!r}; give '.' or ','")
    chosen = None if columns is None else np.ravel(columns)
    if chosen is not None and (chosen.dtype.kind not in "iu" or chosen.min() < 0):
        raise ValueError(f"columns is {columns!r}; give their numbers, from 0, such as 0,2")
    table = read_table(path, decimal, None if chosen is None else chosen.tolist(), np.nan if has_fill else None)
    headings = [_Heading.of(name) for name in table.names]
    times = _time_columns(table, headings)
    places = _value_columns(path, table, times)
    grid = _grid(path, table, times[0], headings[times[0]]) if times else None
    if grid is None and chosen is not None:
        grid = _grid_of_whole_table(path, decimal, len(table.values))
    elif grid is None:
        _refuse_unread_times(path, table)
    if grid is None:
        table = _with_empty_rows(path, table, has_fill)
    values, names = np.ascontiguousarray(table.values[:, places]), [table.names[place] for place in places]
    if parsing.names_pairs(names):
        values, names = values.view(complex), [name.rpartition("_")[0] for name in names[::2]]
    axes = [grid or Coordinate()]
    if len(names) > 1:
        unnamed = Coordinate(kind="channel" if grid else "")  # without times either, the table may be an image
        axes.append(Coordinate("channel", np.array(names)) if all(names) else unnamed)
    if table.may_begin_with_names and grid is None:
        warn(
            f"the first row of {path} is taken for values, but may be the numbers that pandas names columns by; "
            "if so, save it with header=False, or name the columns"
        )
    values = values if len(names) > 1 else values[:, 0]
    info = StoreInfo(
        str(path),
        values.shape,
        values.dtype,
        layout=f"{LAYOUT} {','.join(str(table.columns[place]) for place in places)}",
        attributes={"sample_rate": spacing_of(axes[0]).rate} if isinstance(axes[0].values, Even) else {},
        read_coordinates=lambda: Coordinates(tuple(axes)),
        path=path.absolute(),
        is_shareable=True,
    )
    return Sliced(info, values)
