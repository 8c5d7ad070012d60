"""Plots of radial spectra and correlation functions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from bigfft.storage.formats.text.writing import ShellCurves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_IN_LEGEND, _MOST_ITEMS_DRAWN, _MOST_PANELS_ABREAST = 10, 1000, 3
_Reference = tuple[str, np.ndarray]  # a table's name, and its radii and values


def _labels(curves: ShellCurves) -> list[str]:
    if curves.mu_bins:
        return [f"μ from {m / curves.mu_bins:.3g} to {(m + 1) / curves.mu_bins:.3g}" for m in range(curves.mu_bins)]
    return [f"ℓ = {ell}" for ell in curves.ells] if curves.ells else [""]


def draw(figure: Figure, curves: ShellCurves, over: _Reference | None) -> None:
    """Draw one panel for a single field. A batch gets a panel for each multipole or slice, and a colour per item."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    leading = curves.means.shape[: curves.means.ndim - 1 - bool(curves.ells or curves.mu_bins)]
    step = math.ceil(math.prod(leading) / _MOST_ITEMS_DRAWN) if leading else 1
    means, labels, is_batch = curves.by_item(step), _labels(curves), math.prod(leading) > 1
    radii = np.broadcast_to(curves.radii.reshape(len(curves.radii), -1), means.shape[1:])
    count, is_spectrum = len(labels) if is_batch else 1, curves.names[0] == "k"
    abreast, above = min(count, _MOST_PANELS_ABREAST), math.ceil(count / _MOST_PANELS_ABREAST)
    figure.set_size_inches(3 + 4 * abreast, 0.5 + 4 * above)
    panels = [figure.add_subplot(above, abreast, number + 1) for number in range(count)]
    for number, label in enumerate(labels):
        panel, legend = (panels[number], "") if is_batch else (panels[0], label or "measured")
        for item, values in enumerate(means[..., number]):
            share = item / (len(means) - 1) if is_batch else number / len(labels)
            colour = colormaps["viridis"](share) if is_batch or len(labels) > _MOST_IN_LEGEND else f"C{number}"
            _draw_curve(panel, is_spectrum, radii[:, number], values, colour=colour, label=legend)
        panel.set_title(label if is_batch else "")
    for panel in panels:
        _finish_panel(panel, is_spectrum, over, bool((means < 0).any()), over is not None or count < len(labels))
    if is_batch:
        scale = ScalarMappable(Normalize(0, math.prod(leading) - 1), "viridis")
        figure.colorbar(scale, ax=panels, label="index in the batch", ticks=MaxNLocator(integer=True))


def _draw_curve(panel: Axes, is_spectrum: bool, radii: np.ndarray, values: np.ndarray, colour: Any, label: str) -> None:
    filled = np.isfinite(values) & (radii > 0)
    radii, values = radii[filled], values[filled]
    if is_spectrum:
        panel.plot(radii, np.where(values > 0, values, np.nan), ".-", color=colour, lw=1, ms=3, label=label)
        panel.plot(radii, np.where(values < 0, -values, np.nan), "x:", color=colour, lw=1, ms=3)
    else:
        panel.plot(radii, radii**2 * values, ".-", color=colour, lw=1, ms=3, label=label)


def _finish_panel(
    panel: Axes, is_spectrum: bool, over: _Reference | None, has_negatives: bool, has_legend: bool
) -> None:
    if is_spectrum:
        panel.set(xlabel="k", ylabel="|power|, dotted where negative" if has_negatives else "power")
        if any(np.isfinite(line.get_ydata()).any() for line in panel.lines):
            panel.set(xscale="log", yscale="log")
            panel.tick_params("x", which="minor", labelsize="xx-small")  # larger labels would collide within a decade
    else:
        panel.set(xlabel="r", ylabel="r² ξ")
    if over is not None:
        name, (radii, values) = over
        least, most = panel.get_xlim()
        near = np.convolve((radii >= least) & (radii <= most), [1, 1, 1])[1:-1] > 0
        heights = values * (1 if is_spectrum else radii**2)
        panel.plot(radii[near], heights[near], color="0.6", lw=3, label=name, zorder=1)
        panel.set(xlim=(least, most))
    if has_legend:
        panel.legend(fontsize="small")
    panel.grid(alpha=0.3)
