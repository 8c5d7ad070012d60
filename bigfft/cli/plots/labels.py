"""The labels, legends and colour scales that all plots share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bigfft.storage.coordinates.display import value_text
from bigfft.storage.coordinates.model import Coordinate

if TYPE_CHECKING:
    from matplotlib.colors import Normalize

MOST_CURVES = 8
"""More curves than this would hide each other, so they are drawn as the rows of an image."""
_MOST_DECADES = 12


def with_unit(name: str, unit: object) -> str:
    """Return the label of an axis. A dollar sign in it must not start a formula."""
    unit = "cycles per sample" if unit == "1/sample" else unit
    return (f"{name} ({unit})" if unit else name).replace("$", r"\$")


def point_name(coordinate: Coordinate, index: int, default: str) -> str:
    """Return the name of one point of an axis, as for a legend. `default` names an axis that has no name."""
    if coordinate.values is None:
        return with_unit(f"{coordinate.name or default} {index}", "")
    return with_unit(f"{coordinate.name or default} = {value_text(coordinate, index)}", "")


def colour_scale(image: np.ndarray, is_log: bool, limits: Sequence[float] | None = None) -> tuple[str, Normalize]:
    """Return a colour map and its range. Values of both signs get two colours, with white at zero."""
    from matplotlib.colors import LogNorm, Normalize

    shown = image[image > 0] if is_log else image[np.isfinite(image)]
    lowest, highest = (shown.min(), shown.max()) if shown.size else (1, 1)
    if is_log:
        lowest = max(np.percentile(shown, 1) if shown.size else 1, highest / 10**_MOST_DECADES)
        return "magma", LogNorm(*(limits or (min(lowest, highest / 2), highest)))
    lowest, highest = limits or (lowest, highest)
    largest = max(-lowest, highest)
    if min(-lowest, highest) > largest / 4 and (not limits or lowest == -highest):
        return "RdBu_r", Normalize(-largest, largest)
    return "viridis", Normalize(lowest, highest)
