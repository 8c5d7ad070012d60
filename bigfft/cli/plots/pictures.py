"""The file of a picture, which appears under its name only when it is whole."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from bigfft.cli.invocation import Invocation
from bigfft.extras import require
from bigfft.storage.outputs.side_files import SideFile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")


def picture_file(path: str, overwrite: bool, draw: Callable[[Figure, Result], None]) -> SideFile:
    """Return a file that is yet to be written. `draw` gets an empty figure, and the result that is to be drawn."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in require("matplotlib.backend_bases", "plot", "a plot").FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"cannot tell the format of the plot {path}; end its name in .png, .svg or .pdf")

    def save(draft: Path, result: Result) -> None:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        draw(figure, result)
        figure.savefig(draft, format=kind, dpi=120)

    return SideFile(path, overwrite, save)


def add_picture(invocation: Invocation, path: str, draw: Callable[[Figure, Result], None]) -> None:
    """Have the invocation write a picture of its result when its job is done."""
    invocation.plots.append(picture_file(path, invocation.shared["overwrite"], draw))
