"""Plots of results that are curves over a grid."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots import shells
from bigfft.cli.plots.pictures import add_picture
from bigfft.jobs.description import Description
from bigfft.storage.formats.text.tables import read_table
from bigfft.storage.formats.text.writing import Curves, ShellCurves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN, _MOST_POINTS = 8, 4000
_FEW_POINTS = 100  # a grid with fewer points was chosen by the user, so all of it is shown


def with_plot(
    invocation: Invocation, description: Description, plot: str | None, over: str | None = None, weight: int = 0
) -> Description:
    """Have the invocation draw the result, if `plot` is given. `over` is a table that shells are drawn over."""
    if plot is None:
        if over is not None:
            raise ValueError("--over is for a picture; give --plot too")
        return description
    reference = None if over is None else (Path(over).name, read_table(Path(over), is_function=True).values.T[:2])

    def draw(figure: Figure, result: object) -> None:
        assert description.table is not None
        curves = description.table.curves_of(result)
        if isinstance(curves, ShellCurves) and reference is None:
            curves = curves.as_one_spectrum() or curves
        if isinstance(curves, ShellCurves):
            shells.draw(figure, curves, reference)
        else:
            _draw(figure, curves, weight)

    add_picture(invocation, plot, draw)
    return description


def _real_unless_zero(values: np.ndarray) -> np.ndarray:
    return values.real if values.real.any() else values.imag


def _thinned(curves: Curves, part: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return the grid and the values, with a long curve reduced to local extremes so that no spike is lost."""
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


def _draw(figure: Figure, curves: Curves, weight: int) -> None:
    """Draw the curves. A second panel shows a phasor's phase, or the curves times grid**weight on linear axes."""
    is_phasor, (across, up) = curves.kind == "phasor", curves.names
    grid, values = _thinned(curves, np.abs if is_phasor else _real_unless_zero)
    up = up.replace("_", " ")
    figure.set_size_inches(11 if weight or is_phasor else 7, 4.5)
    panels = figure.subplots(1, 2 if weight or is_phasor else 1, squeeze=False)[0]
    whole, detail, shown = panels[0], panels[-1], grid != 0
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
    if is_phasor:
        detail.plot(*_thinned(curves, np.angle), ".", ms=2)
        detail.set(xlabel=across, ylabel="phase (rad)", ylim=(-3.3, 3.3))
    if weight:
        weighted = values * grid[:, None] ** weight
        inner = np.abs(weighted[: max(1, len(grid) * 3 // 4)]).max(1)  # the far end is round-off, magnified
        near = grid <= 1.5 * grid[np.flatnonzero(inner >= 0.05 * inner.max())[-1]]
        near |= len(grid) < _FEW_POINTS
        detail.plot(grid[near], weighted[near], lw=1)
        detail.set(xlabel=across, ylabel=f"{across}$^{weight}$ {up}")
    for panel in panels:
        panel.grid(alpha=0.3)
