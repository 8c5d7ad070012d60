"""The commands that transform nothing: info, verify and clean."""

import json
import math
import shlex
from typing import Any

import click

from bigfft.cli.fourier import NORM, SIZE
from bigfft.cli.invocation import Invocation
from bigfft.cli.messages import describe, say
from bigfft.cli.options import AXES, JobCommand, option
from bigfft.sizes import format_shape, format_size

_PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".webp")


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Report in JSON.")
def info(file: str, as_json: bool) -> None:
    """List the arrays in a file.

    \b
    Example:
      bigfft info simulation.h5
    """
    from bigfft.storage import addresses, formats

    location, entries = addresses.parse_location(file), list[dict[str, Any]]()
    found = formats.list_locations(location.path)
    if location.name:
        found = [each for each in found if f"{each.name}/".startswith(f"{location.name}/")] or [location]
    for each in found:
        entry: dict[str, Any] = {"name": each.name or each.path.name}
        try:
            store = formats.open_location(each)
            entry |= {"shape": store.shape, "dtype": store.value_dtype.name, "stored_as": str(store.dtype)}
            if store.notice:
                say(f"warning: {store.notice}")
            entry |= {"layout": store.layout, "bytes": store.nbytes, "attributes": store.attributes}
        except (ValueError, TypeError, OSError) as error:
            if len(found) == 1:
                raise
            entry["error"] = describe(error)
        entries.append(entry)
    if as_json:
        print(json.dumps(entries, default=str))
        return
    rows = [("name", "shape", "type", "size", "layout"), *map(_row, entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _row(entry: dict[str, Any]) -> tuple[str, ...]:
    if "error" in entry:
        return entry["name"], "-", "-", "-", entry["error"]
    stored = f", stored as {entry['stored_as']}" * (entry["stored_as"] != entry["dtype"])
    made = f", result of {entry['attributes']['bigfft_transform']}" if "bigfft_transform" in entry["attributes"] else ""
    return (
        entry["name"],
        format_shape(entry["shape"]),
        entry["dtype"],
        format_size(entry["bytes"]),
        entry["layout"] + stored + made,
    )


def _verify(invocation: Invocation, size: Any, inverse: bool, kind: Any, **own: Any) -> Any:
    def report(verdict: Any) -> dict[str, Any]:
        word, error = "ok" if verdict else "WRONG", verdict.error if math.isfinite(verdict.error) else None
        summary = f"{word}: relative error {verdict.error:.1e}, tolerance {verdict.tolerance:.1e}"
        return {"ok": bool(verdict), "error": error, "tolerance": verdict.tolerance, "summary": summary}

    source, result = map(invocation.open, invocation.sources)
    if inverse and kind is None:
        kind = "ifft" if result.value_dtype.kind == "c" else "irfft"
    invocation.afterwards.append(report)
    return invocation.job_of("verify", source, result, kind, size, **own)


verify = JobCommand(
    "verify",
    _verify,
    "Check that RESULT is the Fourier transform of IN, in one read of each.\n\n"
    "The parameters default to those that an HDF5 or Zarr result recorded. Exits with 1 if it is wrong.",
    "cube.h5:/field spectrum.h5:/field",
    [
        option("--kind", "--transform", type=("fft", "ifft", "rfft", "irfft"), help="[default: by shapes and types]"),
        option("--inverse", is_flag=True, help="It is an ifft, or an irfft."),
        AXES,
        NORM,
        SIZE,
        option("--shift/--no-shift", default=None),
        option("--tolerance", type=float, help="Relative.  [default: 4e-6 in single precision, 4e-14 in double]"),
    ],
    sources=("IN", "RESULT"),
    writes=False,
    without=["overwrite", "zarr_format"],
)


@click.command()
@click.argument("out")
def clean(out: str) -> None:
    """Remove what an interrupted job kept for OUT. A finished result is not touched.

    \b
    Example:
      bigfft clean spectrum.h5:/field
    """
    from bigfft.jobs import workarea
    from bigfft.storage import formats, tables, targets
    from bigfft.storage.side_files import SideFile

    side_file = SideFile(out)
    path, found = side_file.path, bool(side_file.leftovers())
    if path.suffix.lower() in _PLOT_SUFFIXES:
        side_file.clear()
        _say_cleaned(out, found)
        return
    is_table = tables.names_a_table(path) and not (path.is_file() and formats.detect(path))
    output = targets.as_output(tables.array_behind(path) if is_table else out)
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


COMMANDS = [info, verify, clean]
