"""Plots of radial spectra and correlation functions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigfft.cli.plots.drawing import MOST_CURVES, with_unit
from bigfft.storage.formats.text.writing import ShellCurves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ITEMS_DRAWN, _MOST_PANELS_ABREAST = 1000, 3
_Reference = tuple[str, np.ndarray]  # a table's name, and its radii and values


class _Line(NamedTuple):
    radii: np.ndarray
    values: np.ndarray
    label: str


def _labels(curves: ShellCurves) -> list[str]:
    if curves.mu_bins:
        return [f"μ from {m / curves.mu_bins:.3g} to {(m + 1) / curves.mu_bins:.3g}" for m in range(curves.mu_bins)]
    return [f"ℓ = {ell}" for ell in curves.ells] if curves.ells else [""]


def draw(figure: Figure, curves: ShellCurves, over: _Reference | None, units: tuple[str, str]) -> None:
    """Draw one panel for a single field. A batch gets a panel for each multipole or slice, and a colour per item."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    items = math.prod(curves.means.shape[: curves.means.ndim - 1 - bool(curves.ells or curves.mu_bins)])
    means, labels = curves.by_item(math.ceil(items / _MOST_ITEMS_DRAWN)), _labels(curves)
    radii = np.broadcast_to(curves.radii.reshape(len(curves.radii), -1), means.shape[1:])
    if items > 1:
        groups = {
            title: [_Line(radii[:, n], values, f"field {item}") for item, values in enumerate(means[..., n])]
            for n, title in enumerate(labels)
        }
    else:
        groups = {"": [_Line(radii[:, n], means[0, :, n], label or "measured") for n, label in enumerate(labels)]}
    abreast, above = min(len(groups), _MOST_PANELS_ABREAST), math.ceil(len(groups) / _MOST_PANELS_ABREAST)
    figure.set_size_inches(3 + 4 * abreast, 0.5 + 4 * above)
    panels = [figure.add_subplot(above, abreast, number + 1) for number in range(len(groups))]
    for panel, (title, lines) in zip(panels, groups.items(), strict=True):
        _draw_panel(panel, lines, curves.names[0] == "k", over, units)
        panel.set_title(title)
    if max(map(len, groups.values())) > MOST_CURVES:
        scale = ScalarMappable(Normalize(0, items - 1 or 1), "viridis")
        label, ticks = ("index in the batch", MaxNLocator(integer=True)) if items > 1 else ("μ", None)
        if items == 1 and curves.ells:
            scale.set_clim(curves.ells[0], curves.ells[-1])
            label = "ℓ"
        figure.colorbar(scale, ax=panels, label=label, ticks=ticks)


def _draw_panel(
    panel: Axes, lines: list[_Line], is_spectrum: bool, over: _Reference | None, units: tuple[str, str]
) -> None:
    """Draw a positive spectrum on logarithmic axes. Curves that may change sign are weighted, on a linear scale."""
    from matplotlib import colormaps

    is_positive = is_spectrum and not any(np.any(line.values < 0) for line in lines)
    weight = 0 if is_positive else 1 if is_spectrum else 2
    has_few = len(lines) <= MOST_CURVES
    for number, (radii, values, label) in enumerate(lines):
        filled = np.isfinite(values) & (radii > 0)
        colour = f"C{number}" if has_few else colormaps["viridis"](number / (len(lines) - 1))
        heights = radii[filled] ** weight * values[filled]
        panel.plot(radii[filled], heights, ".-", color=colour, lw=1, ms=3, label=label if has_few else "")
    quantity = ("power", "k × power", "r² × ξ")[weight]
    up = with_unit(quantity, units[1] and (f"{quantity[4:].strip()} in {units[1]}" if weight else units[1]))
    panel.set(xlabel=with_unit("k" if is_spectrum else "r", units[0]), ylabel=up)
    if is_spectrum and any(len(line.get_xdata()) for line in panel.lines):
        panel.set_xscale("log")
        panel.tick_params("x", which="minor", labelsize="xx-small")  # larger labels would collide within a decade
    if is_positive and any(np.any(line.values > 0) for line in lines):
        panel.set_yscale("log", nonpositive="mask")
    if over is not None:
        name, (radii, values) = over
        least, most = panel.get_xlim()
        near = np.convolve((radii >= least) & (radii <= most), [1, 1, 1])[1:-1] > 0
        panel.plot(radii[near], (values * radii**weight)[near], color="0.6", lw=3, label=name, zorder=1)
        panel.set(xlim=(least, most))
    if over is not None or (has_few and len(lines) > 1):
        panel.legend(fontsize="small")
    panel.grid(alpha=0.3)
