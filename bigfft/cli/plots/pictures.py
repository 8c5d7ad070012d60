"""The file of a --plot."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bigfft.cli.invocation import Invocation
from bigfft.extras import require
from bigfft.storage.outputs.side_files import SideFile


def add_picture(invocation: Invocation, path: str, draw: Callable[[Any, Any], None]) -> None:
    """When the job is done, `draw` gets an empty figure and the job's result."""
    picture = SideFile(path, invocation.shared["overwrite"])
    kind = picture.path.suffix.lower()[1:]
    if kind not in require("matplotlib.backend_bases", "plot", "--plot").FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"cannot tell the format of the plot {path}; end its name in .png, .svg or .pdf")

    def save(result: Any) -> None:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        draw(figure, result)
        with picture.drafted() as draft:
            figure.savefig(draft, format=kind, dpi=120)

    invocation.extra_files.append(picture)
    invocation.afterwards.append(save)
