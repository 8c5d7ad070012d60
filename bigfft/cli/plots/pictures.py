"""The picture file that --plot writes."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from bigfft.cli.invocation import Invocation
from bigfft.extras import require
from bigfft.storage.outputs.side_files import SideFile


def add_picture(invocation: Invocation, path: str, draw: Callable[[Any, Any], None]) -> None:
    """Have the invocation write a picture when its job is done. `draw` gets an empty figure and the job's result."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in require("matplotlib.backend_bases", "plot", "--plot").FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"cannot tell the format of the plot {path}; end its name in .png, .svg or .pdf")

    def save(draft: Path, result: object) -> None:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        draw(figure, result)
        figure.savefig(draft, format=kind, dpi=120)

    invocation.plots.append(SideFile(path, invocation.shared["overwrite"], save))
