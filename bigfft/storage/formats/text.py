"""Text tables of samples: a row for each, with or without a column of times. The axes are (rows, channels)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.storage import tables
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import TOLERANCE, simplest, spacing_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sample_tables import read_samples
from bigfft.storage.sliced import Sliced
from bigfft.storage.store import Store
from bigfft.storage.tables import Table

LAYOUT = "text, with the values in columns"

_TIME = re.compile(r"(elapsed[ _]?)?(t|time|times|timestamp|seconds?|secs?|date|datetime|zeit|temps|tiempo)", re.I)
_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|(?:[_/ ]| in )(\w+))")
_FEWEST_TO_TELL = 8  # so many rows do not rise by chance


class _Heading(NamedTuple):
    name: str
    unit: str

    @staticmethod
    def of(text: str) -> _Heading:
        """Such as "time (ms)", "x [m]" or "t_s"."""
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


def _resolution(times: np.ndarray) -> float:
    """The last digit that was printed of the largest."""
    largest = np.sort(np.abs(times))[-100:]
    digits = next((digits for digits in range(13) if np.array_equal(largest.round(digits), largest)), 17)
    return max(10.0**-digits, 2e-16 * largest[-1])


def _as_even(times: np.ndarray) -> Even | None:
    """Printed times are rounded, often by a good part of a step."""
    n, steps = len(times), np.diff(times)
    step, resolution = (times[-1] - times[0]) / (n - 1), _resolution(times)
    if not np.all(steps * step > 0) or np.abs(steps).max() >= 1.75 * np.abs(steps).min():
        return None
    errors = times - times[0] - step * np.arange(n)
    if np.abs(errors).max() > TOLERANCE * abs(step) + resolution:
        return None
    centred = np.arange(n) - (n - 1) / 2  # the line of best fit is truer than that through the ends
    step += centred @ errors / (centred @ centred)
    doubt = 3 * errors.std() / np.sqrt(centred @ centred) + 4e-16 * np.abs(times).max() / (n - 1)
    return Even(float(times[0]), simplest(float(step), doubt), n)


def _looks_like_a_grid(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(steps) < 2:
        return False
    is_long_and_one_way = len(steps) >= _FEWEST_TO_TELL and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9
    return bool(is_long_and_one_way or _as_even(values))


def _grid_column(table: Table, headings: list[_Heading]) -> int | None:
    if len(headings) < 2:
        return None
    if table.dates is not None:
        return table.dates.column
    for column, heading in enumerate(headings):
        # Further right, T is as likely a temperature.
        if heading.is_time and (column == 0 or heading.name != "T"):
            return column
    return 0 if headings[0].is_frequency or _looks_like_a_grid(table.values[:, 0]) else None


def _grid(path: Path, table: Table, column: int, heading: _Heading) -> Coordinate:
    times = table.values[:, column]
    unit = table.dates.units if table.dates else heading.unit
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
        raise ValueError(
            f"the times in column {table.columns[column]} (from 0) of {path} are uneven: at sample {at} they go from "
            f"{jump}, and the usual step is {usual:.6g}; resample the table, or take the rows as they are "
            f"with --columns {others}"
        )
    return Coordinate("time" if heading.is_time or table.dates or not heading.name else heading.name, even, attributes)


def _without_row_numbers(table: Table, headings: list[_Heading], grid: int | None) -> list[int]:
    """The places of the columns that hold values."""
    places = [place for place in range(len(headings)) if place != grid]
    counts_rows = grid and len(places) > 1 and np.all(np.diff(table.values[:, 0]) == 1)
    return places[1:] if counts_rows else places


def open_table(columns: Sequence[int] | None, decimal: str | None, has_fill: bool, path: Path) -> Store:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal is {decimal!r}; give '.' or ','")
    chosen = None if columns is None else np.ravel(columns)
    if chosen is not None and (chosen.dtype.kind not in "iu" or chosen.min() < 0):
        raise ValueError(f"columns is {columns!r}; give their numbers, from 0, such as 0,2")
    table = read_samples(path, decimal, None if chosen is None else chosen.tolist(), has_fill)
    headings = [_Heading.of(name) for name in table.names]
    grid = _grid_column(table, headings)
    places = _without_row_numbers(table, headings, grid)
    values, names = np.ascontiguousarray(table.values[:, places]), [table.names[place] for place in places]
    if tables.names_pairs(names):
        values, names = values.view(complex), [name.rpartition("_")[0] for name in names[::2]]
    axes = [Coordinate() if grid is None else _grid(path, table, grid, headings[grid])]
    if len(names) > 1:
        axes.append(Coordinate("channel", np.array(names)) if all(names) else Coordinate())
    store = Sliced(str(path), values if len(names) > 1 else values[:, 0])
    store.path, store.is_shareable = path.absolute(), True
    store.layout = f"{LAYOUT} {','.join(str(table.columns[place]) for place in places)}"
    store.read_coordinates = lambda: Coordinates(tuple(axes))
    if isinstance(axes[0].values, Even):
        store.attributes["sample_rate"] = spacing_of(axes[0]).rate
    return store
