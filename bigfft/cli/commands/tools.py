"""The commands verify and clean."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING, Any

import click

from bigfft.aliases import Integers, TransformKind
from bigfft.cli.commands.fourier import NORM, SIZE, TAPER
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXES, JobCommand, option

if TYPE_CHECKING:
    from bigfft.jobs.description import Description


_PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".webp")


def _verify(invocation: Invocation, size: Integers | None, inverse: bool, kind: str | None, **own: Any) -> Description:
    source, result = invocation.inputs.open_all()
    if inverse and kind is None:
        kind = "ifft" if result.value_dtype.kind == "c" else "irfft"
    return invocation.describe("verify", source, result, kind, size, **own)


verify = JobCommand(
    "verify",
    _verify,
    "Check that RESULT is the Fourier transform of IN.\n\n"
    "Each is read once. The parameters default to those that an HDF5, netCDF or Zarr result recorded. "
    "The exit status is 1 if the result is wrong.",
    "cube.h5:/field spectrum.h5:/field",
    [
        option("--kind", "--transform", type=TransformKind, help="[default: by shapes and types]"),
        option("--inverse", is_flag=True, help="It is an ifft, or an irfft."),
        AXES,
        NORM,
        SIZE,
        TAPER,
        option("--shift/--no-shift", default=None),
        option(
            "--tolerance", type=float, help="The relative error.  [default: 4e-6 in single precision, 4e-14 in double]"
        ),
    ],
    sources=("IN", "RESULT"),
    writes=False,
    without=["overwrite", "zarr_format", "out_dtype", "clip"],
)


@click.command()
@click.argument("out")
def clean(out: str) -> None:
    """Remove what an interrupted job kept for OUT.

    A finished result is not touched.

    \b
    Example:
      bigfft clean spectrum.h5:/field
    """
    from bigfft.jobs.recovery import workarea
    from bigfft.storage import formats
    from bigfft.storage.outputs import dispatch
    from bigfft.storage.outputs.side_files import SideFile

    side_file = SideFile(out)
    path, found = side_file.path, bool(side_file.leftovers())
    if path.suffix.lower() in _PLOT_SUFFIXES:
        side_file.clear()
        _say_cleaned(out, found)
        return
    table = None if path.is_file() and formats.detect(path) else dispatch.table_at(out)
    if table and table.suffix.lower() == ".dat" and dispatch.as_output(out).home.exists():
        table = None  # it was being written as raw values
    is_table, output = table is not None, dispatch.output_behind(table) if table else dispatch.as_output(out)
    found = found or output.has_leftovers() or (is_table and output.exists())
    if found or output.home.exists():
        with workarea.claimed(output) as work_area:
            work_area.clear()
            side_file.clear()
            if is_table:
                output.path.unlink(missing_ok=True)
    _say_cleaned(out, found)
    journals = filter(None, map(workarea.earlier_journal, sorted(output.home.glob("*/"))))
    others = [f"{output.path}{journal.name}" for journal in journals if journal.name]
    in_group = (home.name[1:].removesuffix(".bigfft") for home in sorted(output.path.glob(".*.bigfft")))
    for other in (*others, *(f"{output.path}:/{name}" for name in in_group)):
        print(f"another job's is kept; remove it with: bigfft clean {shlex.quote(other)}")


def _say_cleaned(out: str, found: bool) -> None:
    print(f"removed the unfinished work for {out}" if found else f"there is no unfinished work for {out}")


COMMANDS = [verify, clean]
