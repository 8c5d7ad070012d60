"""The file of a picture, which appears under its name only when it is whole."""

from __future__ import annotations

import math
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.extras import require
from bigfft.storage.outputs.side_files import SideFile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")

_LEAST_DPI, _MOST_DPI = 120, 300


def _resolution_for(figure: Figure) -> float:
    """Return the dots per inch at which no row or column of an image is thinner than a dot, and so might be skipped."""
    from matplotlib.collections import QuadMesh

    figure.draw_without_rendering()
    thinnest = math.inf
    for panel in (each for each in figure.axes if each.get_label() != "<colorbar>"):
        for image in panel.images:
            thinnest = min(thinnest, *panel.bbox.size / image.get_size()[::-1])
        for corners in (each.get_coordinates() for each in panel.collections if isinstance(each, QuadMesh)):
            for side, edges in enumerate((corners[0], corners[:, 0])):
                widths = abs(np.diff(panel.transData.transform(np.asarray(edges))[:, side]))
                thinnest = min(thinnest, widths[widths > 0].min(initial=math.inf))
    return min(max(_LEAST_DPI, math.ceil(1.05 * figure.dpi / thinnest)), _MOST_DPI)


def picture_file(path: str, overwrite: bool, draw: Callable[[Figure, Result], None]) -> SideFile:
    """Return a file that is yet to be written. `draw` gets an empty figure, and the result that is to be drawn."""
    kind = Path(path).suffix.lower()[1:]
    kinds = require("matplotlib.backend_bases", "plot", "a plot").FigureCanvasBase.get_supported_filetypes()
    if kind not in kinds or (kind == "pgf" and not shutil.which("xelatex")):
        raise ValueError(f"cannot tell the format of the plot {path}; end its name in .png, .svg or .pdf")

    def save(draft: Path, result: Result) -> None:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        draw(figure, result)
        figure.savefig(draft, format=kind, dpi=_resolution_for(figure))

    return SideFile(path, overwrite, save)


def add_picture(invocation: Invocation, path: str, draw: Callable[[Figure, Result], None]) -> None:
    """Have the invocation write a picture of its result when its job is done."""
    invocation.plots.append(picture_file(path, invocation.shared["overwrite"], draw))
