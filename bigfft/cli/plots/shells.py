"""Results in shells, as tables and plots: a curve for each item of a batch, and for each multipole or slice of μ."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots import curves
from bigfft.cli.plots.pictures import add_picture
from bigfft.storage.formats.text import parsing
from bigfft.storage.outputs.side_files import SideFile

_MOST_IN_LEGEND, _MOST_ITEMS_DRAWN, _MOST_PANELS_ABREAST = 10, 1000, 3


@dataclass(frozen=True)
class _Shells:
    names: tuple[str, str, str]
    ells: Sequence[int] | None
    mu_bins: int | None

    def _means(self, result: Any, step: int = 1) -> np.ndarray:
        """With the axes (items, bins, multipoles or slices)."""
        radii, means, _ = result
        return np.asarray(means[::step]).reshape(-1, len(radii), len(self.ells or ()) or self.mu_bins or 1)

    def write(self, table: SideFile, result: Any) -> None:
        """Slices of μ are further rows, since each has its own radii and counts."""
        (radius, stem, count), (radii, _, counts), means = self.names, result, self._means(result)
        items = [f"{stem}_{item}" for item in range(len(means))] if len(means) > 1 else [stem]
        if self.mu_bins:
            centres = np.tile((np.arange(self.mu_bins) + 0.5) / self.mu_bins, len(radii))
            names, columns = ["mu", *items], [centres, *means.reshape(len(means), -1)]
        else:
            names = [f"{item}_l{ell}" for item in items for ell in self.ells] if self.ells else items
            columns = list(means.transpose(0, 2, 1).reshape(-1, len(radii)))
        with table.drafted() as draft:
            rows = [radii.ravel(), *columns, counts.ravel()]
            parsing.write_table(draft, table.path.suffix, [radius, *names, count], [rows])

    def _labels(self) -> list[str]:
        if self.mu_bins:
            return [f"μ from {m / self.mu_bins:.3g} to {(m + 1) / self.mu_bins:.3g}" for m in range(self.mu_bins)]
        return [f"ℓ = {ell}" for ell in self.ells] if self.ells else [""]

    def draw(self, over: tuple[str, np.ndarray] | None, figure: Any, result: Any) -> None:
        """One field has one panel. A batch has one for each multipole or slice, and its items differ in colour."""
        from matplotlib import colormaps
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        leading = result[1].shape[: result[1].ndim - 1 - bool(self.ells or self.mu_bins)]
        step = math.ceil(math.prod(leading) / _MOST_ITEMS_DRAWN) if leading else 1
        means, labels, is_batch = self._means(result, step), self._labels(), math.prod(leading) > 1
        radii = np.broadcast_to(result[0].reshape(len(result[0]), -1), means.shape[1:])
        count = len(labels) if is_batch else 1
        abreast, above = min(count, _MOST_PANELS_ABREAST), math.ceil(count / _MOST_PANELS_ABREAST)
        figure.set_size_inches(3 + 4 * abreast, 0.5 + 4 * above)
        panels = [figure.add_subplot(above, abreast, number + 1) for number in range(count)]
        for number, label in enumerate(labels):
            panel = panels[number if is_batch else 0]
            for item, values in enumerate(means[..., number]):
                share = item / (len(means) - 1) if is_batch else number / len(labels)
                colour = colormaps["viridis"](share) if is_batch or len(labels) > _MOST_IN_LEGEND else f"C{number}"
                self._draw_curve(panel, radii[:, number], values, colour, "" if is_batch else label or "measured")
            panel.set_title(label if is_batch else "")
        for panel in panels:
            self._finish_panel(panel, over, bool((means < 0).any()), over is not None or count < len(labels))
        if is_batch:
            scale = ScalarMappable(Normalize(0, math.prod(leading) - 1), "viridis")
            figure.colorbar(scale, ax=panels, label="index in the batch", ticks=_whole_ticks())

    @property
    def _is_spectrum(self) -> bool:
        return self.names[0] == "k"

    def _draw_curve(self, panel: Any, radii: np.ndarray, values: np.ndarray, colour: Any, label: str) -> None:
        filled = np.isfinite(values) & (radii > 0)
        radii, values = radii[filled], values[filled]
        if self._is_spectrum:
            panel.plot(radii, np.where(values > 0, values, np.nan), ".-", color=colour, lw=1, ms=3, label=label)
            panel.plot(radii, np.where(values < 0, -values, np.nan), "x:", color=colour, lw=1, ms=3)
        else:
            panel.plot(radii, radii**2 * values, ".-", color=colour, lw=1, ms=3, label=label)

    def _finish_panel(self, panel: Any, over: Any, has_negatives: bool, has_legend: bool) -> None:
        if self._is_spectrum:
            panel.set(xlabel="k", ylabel="|power|, dotted where negative" if has_negatives else "power")
            if any(np.isfinite(line.get_ydata()).any() for line in panel.lines):
                panel.set(xscale="log", yscale="log")
                panel.tick_params("x", which="minor", labelsize="xx-small")  # or they collide, within a decade
        else:
            panel.set(xlabel="r", ylabel="r² ξ")
        if over is not None:
            name, (radii, values) = over
            least, most = panel.get_xlim()
            near = np.convolve((radii >= least) & (radii <= most), [1, 1, 1])[1:-1] > 0
            heights = values * (1 if self._is_spectrum else radii**2)
            panel.plot(radii[near], heights[near], color="0.6", lw=3, label=name, zorder=1)
            panel.set(xlim=(least, most))
        if has_legend:
            panel.legend(fontsize="small")
        panel.grid(alpha=0.3)


def _whole_ticks() -> Any:
    from matplotlib.ticker import MaxNLocator

    return MaxNLocator(integer=True)


def add_outputs(
    invocation: Invocation, names: tuple[str, str, str], plot: str | None, over: str | None, call: Mapping[str, Any]
) -> dict[str, Any]:
    """As `curves.add_outputs`, for a call with these keywords. `over` is a table that the plot is drawn over."""
    if over is not None and plot is None:
        raise ValueError("--over is for a picture; give --plot too")
    shells = _Shells(names, call.get("ells"), call.get("mu_bins"))
    if names[0] == "k" and over is None and not call.keys() & {"axes", "ells", "mu_bins"}:  # it may be very long
        return curves.add_outputs(invocation, plot, lambda r: curves.Curves(r[0], r[1], 0, ("k", "power"), r[2]))
    if plot is not None:
        reference = None if over is None else (Path(over).name, parsing.read_table(Path(over)).values.T[:2])
        add_picture(invocation, plot, lambda figure, result: shells.draw(reference, figure, result))
    return curves.add_table(invocation, shells.write)
