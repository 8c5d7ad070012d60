"""The command `plot`, which gives a quick look at any array."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bigfft.cli.help import write_options
from bigfft.cli.inputs import Inputs
from bigfft.cli.options import INPUT_OPTIONS, MEMORY, NUMBERS, OPTION_GROUPS

if TYPE_CHECKING:
    from bigfft.storage.store import Store


class _WithInputOptions(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(ctx, formatter, OPTION_GROUPS)


def _opened(inputs: Inputs) -> Store:
    """Open IN. A table whose first column is uneven, such as one of P(k), is read as a function of that column."""
    from bigfft.storage.coordinates.model import Coordinate, Coordinates
    from bigfft.storage.formats.text.recordings import UnevenTableError
    from bigfft.storage.memory import InMemory

    try:
        return inputs.open_first()
    except UnevenTableError:
        if (function := inputs.read_function()) is None:
            raise
    axes = Coordinate("first column", function.grid), Coordinate("function")
    return InMemory(function.values).with_info(read_coordinates=lambda: Coordinates(axes[: function.values.ndim]))


_FILES = click.Argument(["files"], nargs=-1, metavar="IN OUT")


@click.command(cls=_WithInputOptions, params=[_FILES, *INPUT_OPTIONS, MEMORY])
@click.option(
    "--part",
    type=click.Choice(["magnitude", "power", "phase", "real", "imag"]),
    help="Draw this part of the values.  [default: the magnitude, if they are complex]",
)
@click.option("--log", "is_log", is_flag=True, help="Show the absolute values on a logarithmic scale.")
@click.option("--limits", type=NUMBERS, metavar="LOW,HIGH", help="Show this range of values.  [default: all]")
@click.option("--overwrite", is_flag=True, help="Replace a picture that exists.")
@click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
def plot(
    files: tuple[str, ...],
    *,
    part: str | None,
    is_log: bool,
    limits: Sequence[float] | None,
    memory: str | None,
    overwrite: bool,
    quiet: bool,
    **options: object,
) -> None:
    """Draw an array of any size as a curve or an image.

    OUT ends in .png, .svg or .pdf. Of an array with more than two axes, the middle plane is drawn,
    and --select chooses another. A curve shows the extremes within each pixel, and an image their mean.

    \b
    Example:
      bigfft plot spectrum.h5 spectrum.png --select 0 --log
    """
    from bigfft.cli.plots.arrays import QuickLook
    from bigfft.cli.plots.pictures import picture_file
    from bigfft.jobs.arguments import refuse_empty
    from bigfft.jobs.options import Options

    if len(files) < 2:
        raise ValueError("plot takes an array and the name of a picture, as in: bigfft plot x.h5 x.png")
    *sources, out = files
    inputs = Inputs(sources, [], options)
    if sources[1:] and not inputs.are_joined:
        raise ValueError("plot takes one IN; to draw several files as one array, give --stack or --concat")
    if limits and not (len(limits) == 2 and (0 if is_log else -math.inf) < limits[0] < limits[1] < math.inf):
        raise ValueError(f"--limits takes two rising numbers{' above zero' if is_log else ''}, as in --limits 1,100")
    if is_log and part == "phase":
        raise ValueError("a phase has no logarithmic scale; leave out --log")
    store = _opened(inputs)
    refuse_empty(store)
    file, _, name = sources[0].partition(":/")
    title = ":/".join(filter(None, [Path(file).name, name])) + (f"[{options['select']}]" if options["select"] else "")
    budget = Options.of({"memory": memory}).budget
    look = QuickLook(store, title, part=part, is_log=is_log, limits=limits, budget=budget, shows_progress=not quiet)
    picture = picture_file(out, overwrite, lambda figure, _: look.draw(figure))
    inputs.refuse_as_output(picture.path)
    picture.check()
    picture.write(None)
    picture.clear()
