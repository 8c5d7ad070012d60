"""Plots of results that are curves over a grid, such as the spectra of some channels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots import pixels, shells
from bigfft.cli.plots.drawing import MOST_CURVES, ColourScale, draw_curve, draw_image, point_name, with_unit
from bigfft.cli.plots.pictures import add_picture
from bigfft.cli.plots.pixels import Bins
from bigfft.jobs.description import Description
from bigfft.storage.coordinates.display import shift_into_order
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.formats.text.tables import read_table
from bigfft.storage.formats.text.writing import Curves, ShellCurves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVE_PIXELS, _IMAGE_PIXELS, _MOST_ROWS = 4000, 400, 400
_FEW_POINTS = 100  # a grid with fewer points was chosen by the user, so all of it is shown
_SYMBOLS = {"xi": "ξ", "pk": "P", "sigma": "σ", "rho": "ρ", "cross_power": "cross power"}
_DEFAULT_UNITS = {  # what can be said of a grid's unit if the file states none
    "frequency": "Hz",
    "k": "rad per unit of r",
    "r": "1 / unit of k",
    "R": "1 / unit of k",
    "rho": "cycles per unit of r",
}


def with_plot(
    invocation: Invocation,
    description: Description,
    plot: str | None,
    weight: int = 0,
    over: str | None = None,
    units: tuple[str, str] = ("", ""),
) -> Description:
    """Have the invocation draw the result, if `plot` is given.

    With a `weight`, a second panel shows the curves times that power of the grid. The last two arguments are for means
    in shells: a table to draw them over, and the units of the radii and of the means.
    """
    if plot is None:
        if over is not None:
            raise ValueError("--over is for a picture; give --plot too")
        return description
    reference = None if over is None else (Path(over).name, read_table(Path(over), is_function=True).values.T[:2])
    coordinates = description.coordinates(*(store.coordinates for store in description.inputs))
    budget = invocation.options.budget

    def draw(figure: Figure, result: object) -> None:
        assert description.table is not None
        curves = description.table.curves_of(result)
        if not isinstance(curves, ShellCurves):
            _Plot(curves, coordinates or Coordinates.none(curves.values.ndim), budget).draw(figure, weight)
        elif reference is None and (spectrum := curves.as_one_spectrum()):
            grid = Coordinate("k", attributes={"units": units[0]})
            _Plot(spectrum, Coordinates((grid,), attributes={"units": units[1]}), budget).draw(figure, 0)
        else:
            shells.draw(figure, curves, reference, units)

    add_picture(invocation, plot, draw)
    return description


@dataclass(frozen=True)
class _Plot:
    curves: Curves
    coordinates: Coordinates
    budget: int

    def draw(self, figure: Figure, weight: int) -> None:
        """Draw the curves. A second panel shows a phasor's phase, or the curves times grid**weight on linear axes."""
        is_phasor, is_image = self.curves.kind == "phasor", self.curves.width > MOST_CURVES
        has_two = is_phasor or (weight and not is_image)
        figure.set_size_inches(11 if has_two else 7.5, 4.5)
        panels = figure.subplots(1, 2 if has_two else 1, squeeze=False)[0]
        if is_image:
            self._draw_image(panels[0], np.abs)
            if is_phasor:
                self._draw_image(panels[1], np.angle)
        else:
            grid, values = self._outlines(np.abs if is_phasor else self._signed_part())
            self._draw_sizes(panels[0], grid, values)
            if is_phasor:
                panels[1].plot(*self._outlines(np.angle), ".", ms=2)
                panels[1].set(ylabel="phase (rad)", ylim=(-3.3, 3.3))
            elif weight:
                self._draw_weighted(panels[1], grid, values, weight)
        name = self.curves.names[0]
        for panel in panels:
            panel.set_xlabel(with_unit(_SYMBOLS.get(name, name), self._grid_unit))
            if not is_image:
                panel.grid(alpha=0.3)

    def _quantity(self, is_size: bool = False) -> str:
        name = _SYMBOLS.get(self.curves.names[1], self.curves.names[1])
        unit = self.coordinates.attributes.get("units")
        if not unit and "density" in self.coordinates.attributes.get("long_name", ""):
            unit = "per Hz" if self._grid_unit == "Hz" else "per unit of frequency"
        return with_unit(f"|{name}|" if is_size else name, unit)

    @property
    def _grid_unit(self) -> str:
        return self.coordinates.axes[self.curves.axis].units or _DEFAULT_UNITS.get(self.curves.names[0], "")

    def _signed_part(self) -> Callable[[np.ndarray], np.ndarray]:
        """Return the real part, unless the first rows show that the curves are imaginary, as odd multipoles are."""
        return np.real if self.curves.rows(slice(_FEW_POINTS)).real.any() or self.curves.is_real else np.imag

    def _reduced(
        self,
        reduce: Callable[..., np.ndarray],
        part: Callable[[np.ndarray], np.ndarray],
        most: int,
        long_bins: Callable[[int, int], Bins],
    ) -> tuple[Bins, Bins, np.ndarray]:
        curves, length = self.curves, len(self.curves.grid)
        shift = shift_into_order(Coordinate(values=curves.grid))
        along = Bins.even(length, most, shift) if shift or length <= most else long_bins(length, most)
        across = Bins.even(curves.width, _MOST_ROWS)
        block = pixels.block_shape((length, curves.width), self.budget)[0], curves.width
        return along, across, reduce(lambda rows, _: part(curves.rows(rows)), (along, across), block)

    def _outlines(self, part: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        along, _, values = self._reduced(pixels.outlines, part, _CURVE_PIXELS, Bins.for_any_scale)
        grid = along.positions(self.curves.grid)
        return (grid, values[::2]) if along.pixels == along.length else (grid.repeat(2), values)

    def _name_of(self, number: int) -> str:
        others = [axis for axis in range(self.curves.values.ndim) if axis != self.curves.axis]
        long = [axis for axis in others if self.curves.values.shape[axis] > 1]
        default = "channel" if self.curves.names[0] == "frequency" else "function"
        return point_name(self.coordinates.axes[long[0]] if len(long) == 1 else Coordinate(), number, default)

    def _draw_sizes(self, panel: Axes, grid: np.ndarray, values: np.ndarray) -> None:
        grid, values = _without_zero(grid, values)
        for number, column in enumerate(values.T):
            draw_curve(
                panel, grid, np.where(column >= 0, column, np.nan), color=f"C{number}", label=self._name_of(number)
            )
            draw_curve(panel, grid, np.where(column < 0, -column, np.nan), color=f"C{number}", linestyle=":")
        panel.update_datalim(np.c_[grid, grid], updatey=False)  # the curves may have no values at all
        if self.curves.kind == "fraction":
            panel.set(ylim=(0, 1.02))
        elif np.any(np.abs(values) > 0):
            panel.set_yscale("log", nonpositive="mask")
        has_negatives = bool(np.any(values < 0))
        label = self._quantity(is_size=has_negatives or self.curves.kind == "phasor")
        panel.set(xscale=_scale_for(grid), ylabel=f"{label}, dotted where negative" if has_negatives else label)
        if self.curves.width > 1:
            panel.legend(fontsize="small")

    def _draw_weighted(self, panel: Axes, grid: np.ndarray, values: np.ndarray, weight: int) -> None:
        weighted = values * grid[:, None] ** weight
        inner = np.nan_to_num(np.abs(weighted[: max(1, len(grid) * 3 // 4)])).max(1)  # the far end is mostly round-off
        near = grid <= 1.5 * grid[np.flatnonzero(inner >= 0.05 * inner.max())[-1]]
        near |= len(grid) < _FEW_POINTS
        panel.plot(grid[near], weighted[near], lw=1)
        panel.set(ylabel=f"{self.curves.names[0]}$^{weight}$ {self._quantity()}")

    def _draw_image(self, panel: Axes, part: Callable[[np.ndarray], np.ndarray]) -> None:
        """Draw a row for each of many curves, whose colour shows this part of the values."""
        scale: ColourScale = "phase" if part is np.angle else "linear" if self.curves.kind == "fraction" else "log"
        reduce = {"phase": pixels.mean_phases, "linear": pixels.means, "log": pixels.peaks}[scale]
        starts_at_zero = self.curves.grid[:1].item() == 0  # any other long grid is logarithmic already
        along, across, image = self._reduced(
            reduce, part, _IMAGE_PIXELS, Bins.logarithmic if starts_at_zero else Bins.even
        )
        grid, image = _without_zero(along.positions(self.curves.grid), image)
        mesh = draw_image(panel, grid, across.middles, image.T, scale, (0, 1) if scale == "linear" else None)
        is_size = self.curves.names[1] not in ("power", "coherence")
        label = "phase (rad)" if scale == "phase" else self._quantity(is_size)
        panel.set(ylabel="channel" if self.curves.names[0] == "frequency" else "function", xscale=_scale_for(grid))
        panel.yaxis.get_major_locator().set_params(integer=True)
        if len(grid) > 1:
            panel.set(xlim=(grid.min(), grid.max()))
        panel.figure.colorbar(mesh, label=label)


def _without_zero(grid: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Leave out frequency zero, which has no place on a logarithmic axis, and whose power has often been removed."""
    shown = (grid != 0) | (not grid.any())
    return grid[shown], values[shown]


def _scale_for(grid: np.ndarray) -> str:
    return "log" if 0 < 30 * grid.min() <= grid.max() else "linear"  # within a decade, logarithmic labels would collide
