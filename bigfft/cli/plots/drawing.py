"""The labels, curves and colour scales that all plots share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from bigfft.storage.coordinates.display import value_text
from bigfft.storage.coordinates.model import Coordinate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import QuadMesh

MOST_CURVES = 8
"""More curves than this would hide each other, so they are drawn as the rows of an image."""
_MOST_DECADES, _FEW_DOTS = 12, 100

ColourScale = Literal["linear", "log", "phase"]


def with_unit(name: str, unit: object) -> str:
    """Return the label of an axis. A dollar sign in it must not start a formula."""
    unit = "cycles per sample" if unit == "1/sample" else unit
    return (f"{name} ({unit})" if unit else name).replace("$", r"\$")


def point_name(coordinate: Coordinate, index: int, default: str) -> str:
    """Return the name of one point of an axis, as for a legend. `default` names an axis that has no name."""
    if coordinate.values is None:
        return with_unit(f"{coordinate.name or default} {index}", "")
    return with_unit(f"{coordinate.name or default} = {value_text(coordinate, index)}", "")


def draw_curve(panel: Axes, x: np.ndarray, y: np.ndarray, **style: object) -> None:
    """Draw a line with gaps at NaN. A point that has no neighbour to join gets a dot, and so do all of a few points."""
    is_shown = np.isfinite(y)
    is_joined = np.r_[is_shown[1:] & is_shown[:-1] & (x[1:] != x[:-1]), False]
    is_near_a_line = np.convolve(is_joined, np.ones(4))[1 : len(y) + 1] > 0
    has_dot = is_shown & (~is_near_a_line | (len(y) < _FEW_DOTS))
    panel.plot(x, y, marker=".", markevery=has_dot.tolist(), lw=1, **style)


def draw_image(
    panel: Axes, x: np.ndarray, y: np.ndarray, image: np.ndarray, scale: ColourScale, limits: Sequence[float] | None
) -> QuadMesh:
    """Draw an image. Missing values are grey, and values of both signs get two colours, with white at zero."""
    from matplotlib.colors import LogNorm, Normalize

    shown = image[image > 0] if scale == "log" else image[np.isfinite(image)]
    lowest, highest = (shown.min(), shown.max()) if shown.size else (1, 1)
    if scale == "log":
        lowest = max(np.percentile(shown, 1) if shown.size else 1, highest / 10**_MOST_DECADES)
        colours, norm = "magma", LogNorm(*(limits or (min(lowest, highest / 2), highest)))
        image = np.where(image == 0, norm.vmin, image)  # a zero is dark, and is not missing
    elif scale == "phase" and not limits:
        colours, norm = "twilight", Normalize(-np.pi, np.pi)
    else:
        lowest, highest = limits or (lowest, highest)
        largest = max(-lowest, highest)
        has_both_signs = min(-lowest, highest) > largest / 4 and (not limits or lowest == -highest)
        colours, norm = (
            ("RdBu_r", Normalize(-largest, largest)) if has_both_signs else ("viridis", Normalize(lowest, highest))
        )
    panel.set_facecolor("0.6")
    return panel.pcolormesh(x, y, image, cmap=colours, norm=norm, rasterized=True)
