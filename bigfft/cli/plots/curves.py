"""Results that are curves over a grid: as text tables, and as plots."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots.pictures import add_picture
from bigfft.storage.formats.text import parsing
from bigfft.storage.outputs.dispatch import as_output
from bigfft.storage.outputs.side_files import SideFile

_ROWS_AT_ONCE = 1 << 16
_MOST_COLUMNS = 10_000
_MOST_DRAWN, _MOST_POINTS = 8, 4000
_FEW_POINTS = 100  # were chosen by the user, and are all shown


class Curves(NamedTuple):
    """`grid` and `values` may be lazy, and are only ever sliced."""

    grid: Any
    values: Any
    axis: int
    names: tuple[str, str]
    counts: np.ndarray | None = None
    kind: Literal["plain", "fraction", "phasor"] = "plain"
    """A fraction lies between 0 and 1. Of a phasor, the modulus and the phase are drawn."""

    def blocks(self, most_columns: int | None = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some rows of the grid, and of the values with one column for each curve."""
        others = [slice(1 if most_columns else None)] * (self.values.ndim - 2) + [slice(most_columns)]
        key = [*others[: self.axis], slice(None), *others[self.axis :]][: self.values.ndim]
        block_rows = max(1, _ROWS_AT_ONCE // (most_columns or self.values.size // len(self.grid)))
        for start in range(0, len(self.grid), block_rows):
            key[self.axis] = slice(start, start + block_rows)
            values = np.moveaxis(self.values[tuple(key)], self.axis, 0)
            yield self.grid[key[self.axis]], values.reshape(len(values), -1)


def add_outputs(
    invocation: Invocation, plot: str | None, curves_of: Callable[[Any], Curves], weight: int = 0
) -> dict[str, Any]:
    """Has the invocation write a table and a plot, if it is to. Returns what that changes in the job's keywords."""
    if plot is not None:
        add_picture(invocation, plot, lambda figure, result: _draw(figure, curves_of(result), weight))
    return add_table(invocation, lambda table, result: _write(table, curves_of(result)))


def add_table(invocation: Invocation, write: Callable[[SideFile, Any], None]) -> dict[str, Any]:
    """A table is made from an array that is written first, so that the job can resume like any other."""
    name = os.path.realpath(os.path.expanduser(invocation.output or ""))
    if not parsing.names_a_table(name):
        try:
            as_output(invocation.output)
        except ValueError as error:
            raise ValueError(f"{error}; a table's ends in {', '.join(parsing.SUFFIXES)}") from None
        return {}
    table = SideFile(name, invocation.shared["overwrite"])
    array = parsing.array_behind(table.path)
    invocation.extra_files.append(table)
    invocation.afterwards += [lambda result: write(table, result), lambda result: array.unlink()]
    return {"out": array, "overwrite": True}


def check_width(invocation: Invocation, shape: Sequence[int], axis: int, flag: str = "--axis") -> None:
    count = int(np.prod(np.delete(shape, axis)))
    if count > _MOST_COLUMNS and parsing.names_a_table(invocation.output or ""):
        raise ValueError(
            f"{count} curves are too many for a text table; "
            f"choose another {flag}, or end the output's name in .npy or .h5"
        )


def _write(table: SideFile, curves: Curves) -> None:
    count, stem = curves.values.size // len(curves.grid), curves.names[1]
    names = [f"{stem}_{number}" for number in range(count)] if count > 1 else [stem]
    is_complex = curves.values.dtype.kind == "c"
    if is_complex:
        names = [f"{name}_{part}" for name in names for part in ("real", "imag")]

    def columns() -> Iterator[list[np.ndarray]]:
        done = 0
        for grid, values in curves.blocks():
            counts = [] if curves.counts is None else [curves.counts[done : (done := done + len(grid))]]
            yield [grid, *np.ascontiguousarray(values).view(values.real.dtype).T, *counts]

    header = [curves.names[0], *names, *["modes"] * (curves.counts is not None)]
    with table.drafted() as draft:
        parsing.write_table(draft, table.path.suffix, header, columns())


def _real_unless_zero(values: np.ndarray) -> np.ndarray:
    return values.real if values.real.any() else values.imag


def _thinned(curves: Curves, part: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A long curve as the extremes of short stretches, so that no spike is lost."""
    grids, parts, done = [], [], 0
    for grid, values in curves.blocks(_MOST_DRAWN):
        values = part(values)
        width = max(1, min(done // 500, len(curves.grid) // _MOST_POINTS)) if done else 1
        starts, done = np.arange(0, len(grid), width), done + len(grid)
        if width > 1:
            extremes = np.stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)], 1)
            grid, values = grid[starts].repeat(2), extremes.reshape(-1, values.shape[1])
        grids.append(grid)
        parts.append(values)
    order = np.argsort(np.concatenate(grids), kind="stable")
    return np.concatenate(grids)[order], np.concatenate(parts)[order]


def _draw(figure: Any, curves: Curves, weight: int) -> None:
    """With a `weight`, a second panel shows the curve times that power of the grid, on linear axes."""
    is_phasor, (across, up) = curves.kind == "phasor", curves.names
    grid, values = _thinned(curves, np.abs if is_phasor else _real_unless_zero)
    up = up.replace("_", " ")
    figure.set_size_inches(11 if weight or is_phasor else 7, 4.5)
    whole, *detail = figure.subplots(1, 1 + bool(weight or is_phasor), squeeze=False)[0]
    shown = grid != 0
    for number, column in enumerate(values[shown].T):
        for sign, style in ((1, "-"), (-1, ":")):
            whole.plot(grid[shown], np.where(sign * column > 0, sign * column, np.nan), style, color=f"C{number}", lw=1)
    if np.any(np.abs(values[shown]) > 0):
        whole.set(xscale="log" if grid.min() >= 0 else "linear", yscale="log")
    if np.ptp(grid) and grid.min() >= 0 and grid.max() < 30 * grid[shown].min():
        whole.set(xscale="linear")  # within a decade, logarithmic labels would collide
    if curves.kind == "fraction":
        whole.set(yscale="linear", ylim=(0, 1.02))
    whole.set(xlabel=across, ylabel=f"|{up}|, dotted where negative" if np.any(values < 0) else up)
    for panel in detail if is_phasor else ():
        panel.plot(*_thinned(curves, np.angle), ".", ms=2)
        panel.set(xlabel=across, ylabel="phase (rad)", ylim=(-3.3, 3.3))
    for panel in detail if weight else ():
        weighted = values * grid[:, None] ** weight
        inner = np.abs(weighted[: max(1, len(grid) * 3 // 4)]).max(1)  # the far end is round-off, magnified
        near = grid <= 1.5 * grid[np.flatnonzero(inner >= 0.05 * inner.max())[-1]]
        near |= len(grid) < _FEW_POINTS
        panel.plot(grid[near], weighted[near], lw=1)
        panel.set(xlabel=across, ylabel=f"{across}$^{weight}$ {up}")
    for panel in (whole, *detail):
        panel.grid(alpha=0.3)
