"""The options that commands share, their types, and `JobCommand`, which makes a command of a transform."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

import click

from bigfft.aliases import DiskKind, Part, PeriodicEdges, Precision
from bigfft.cli.help import write_options
from bigfft.cli.inputs import Inputs
from bigfft.cli.invocation import Invocation
from bigfft.notices import warn

if TYPE_CHECKING:
    from bigfft.jobs.description import Description


class Several(click.ParamType):
    """A list of values between commas, such as 0,2. Lengths may also be written 64x64."""

    def __init__(self, kind: Callable[[str], Any], name: str) -> None:
        self.kind, self.name = kind, name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        text = value.strip("()[], ")
        has_lengths = self.kind is int or re.fullmatch(r"\d+(\s*[x×]\s*\d+)+", text)
        parts = re.split(r"\s*[,x×]\s*|\s+" if has_lengths else r"\s*,\s*|\s+", text)
        try:
            return tuple(map(self.kind, parts))
        except ValueError:
            self.fail(f"cannot read {value!r}; give {self.name} between commas", param, ctx)


class PathText(click.ParamType):
    """A value that contains a path, which a job file resolves against its own folder."""

    name = "path"

    def with_paths(self, text: Any, change: Callable[[Any], Any]) -> Any:
        """Return the value with `change` applied to the path in it."""
        return change(text)


class WallText(PathText):
    """A wall, written AXIS:SIDE=VALUE, where the value is a number or a path. It becomes one item of `walls`."""

    name = "axis:side=value"

    def _parsed(self, text: object) -> tuple[tuple[int | str, str], complex | str] | None:
        found = re.fullmatch(r"\s*(-?\d+|[^\W\d]\w*)\s*[:,]\s*(low|high)\s*=\s*(.*\S)\s*", str(text), re.IGNORECASE)
        if found is None:
            return None
        key, value = (axis(found[1]), found[2].lower()), found[3]
        for kind in (float, complex):
            with suppress(ValueError):
                return key, kind(value)
        return key, value

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if parsed := self._parsed(value):
            return parsed
        self.fail(f"cannot read {value!r}; write it as 0:low=1.5, or as 2:high=face.npy", param, ctx)

    def with_paths(self, text: Any, change: Callable[[Any], Any]) -> Any:
        parsed = self._parsed(text)
        if parsed is None or not isinstance(parsed[1], str):
            return text
        (number, side), path = parsed
        return f"{number}:{side}={change(path)}"


def axis(text: str | int) -> int | str:
    """Parse an axis, which is given by its number or by its name."""
    return text if isinstance(text, str) and re.match(r"[^\W\d]", text) else int(text)


def number(text: str | float) -> float | str:
    """Parse a number, or "auto", which stands for the source's own value."""
    return "auto" if text == "auto" else float(text)


INTEGERS, NUMBERS, WORDS, PATH = Several(int, "integers"), Several(float, "numbers"), Several(str, "words"), PathText()
WALL = WallText()
AXIS, RATE = click.types.FuncParamType(axis), click.types.FuncParamType(number)
AXIS_LIST, SPACINGS = Several(axis, "axes"), Several(number, "numbers")


class OwnOption(click.Option):
    """An option that ignores a job file's defaults, where the same key already means another command's option."""


def window(text: object) -> object:
    from bigfft.transforms.common.windows import from_text

    return from_text(text) if isinstance(text, str) else text


WINDOW = click.types.FuncParamType(window)


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def option(*names: str, kind: type[click.Option] = click.Option, **settings: Any) -> click.Option:
    """Make an option. A `type` that is a tuple or a `Literal` lists its choices."""
    if choices := settings["type"] if isinstance(settings.get("type"), tuple) else get_args(settings.get("type")):
        settings["type"] = click.Choice(choices)
    return kind(names, show_default=bool(settings.get("default")), **settings)


AXES = option("--axes", type=AXIS_LIST, help="The axes to transform, such as 0,2, or their names.  [default: all]")
PLOT = option("--plot", type=PATH, help="Also draw the result in this picture, such as FILE.png.")
SPACING = option(
    "--spacing",
    type=SPACINGS,
    help="The distance between points: one, one for each axis, or auto for the file's.  [default: 1]",
)
PERIODIC_EDGES = option("--edges", type=PeriodicEdges, help="What lies beyond the ends.  [default: wrap]")
PART = option("--part", type=Part, help="Keep only this part of the complex result.")

INPUT_OPTIONS = (
    option("--select", metavar="INDEX", help="Take only this part of IN, or of each of its files: 0,100:900,::2."),
    option("--stack", is_flag=True, help="Stack the files of a pattern, or several files, along a new first axis."),
    option("--concat", type=AXIS, help="Join those files end to end, along this axis of theirs."),
    option("--fill", type=float, help="Replace NaN, infinity and missing values by this; 'nan' lets them pass."),
    option("--dtype", help="The type of a raw input, such as float32, '>i2', ci8 or ci16."),
    option("--shape", type=INTEGERS, help="The shape of a raw input; one length may be -1."),
    option("--offset", type=int, default=0, help="The bytes to skip in a raw input."),
    option("--order", type=("C", "F"), default="C", help="The order of a raw input: C's or Fortran's."),
    option("--record", type=int, help="The record to read from a Fortran sequential file, counted from 0."),
    option("--columns", type=INTEGERS, help="The columns to read from a text table, counted from 0.  [default: all]"),
    option("--decimal", type=(".", ","), help="The decimal mark of a text table, if that is ambiguous."),
)
MEMORY = option("--memory", metavar="SIZE", help="The budget for all buffers, such as 512MiB.  [default: half of RAM]")
_JOB_OPTIONS = (
    MEMORY,
    option("--dry-run", is_flag=True, help="Print the plan, and run nothing."),
    option(
        "--scratch",
        type=PATH,
        multiple=True,
        help="The folder for temporary files. Repeat it to spread them over several disks.  [default: beside OUT]",
    ),
    option("--no-scratch", is_flag=True, help="Work inside OUT, without temporary files."),
    option("--workers", type=int, help="The number of threads that compute.  [default: all CPUs]"),
    option("--disk", type=DiskKind, default="ssd", help="Plan for fast seeks, or for slow ones, as on a network."),
    option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    option("--json", is_flag=True, help="Report in JSON."),
    option("--quiet", "-q", is_flag=True, help="Show no progress and no summary."),
)
_RESULT_OPTIONS = (
    option("--overwrite", is_flag=True, help="Replace a result that exists."),
    option(
        "--precision", type=Precision, help="Compute in this precision.  [default: that of IN; double for integers]"
    ),
    option("--out-dtype", metavar="TYPE", help="Store the result in this type, such as int16 or float16."),
    option("--clip", is_flag=True, help="Saturate the values that do not fit --out-dtype, and count them."),
    option("--zarr-format", type=int, default=3, help="The version of a Zarr result: 2 or 3."),
)
OPTION_GROUPS = {
    "Running the job": _JOB_OPTIONS,
    "Writing the result": _RESULT_OPTIONS,
    "Reading the input": INPUT_OPTIONS,
}
SHARED = (*_JOB_OPTIONS, *_RESULT_OPTIONS, *INPUT_OPTIONS)


class JobCommand(click.Command):
    """A command that is one call of the library. `describe(invocation, **own_options)` returns its description."""

    def __init__(
        self,
        name: str,
        describe: Callable[..., Description],
        help: str,
        example: str,
        own: Sequence[click.Option],
        sources: Sequence[str] = ("IN",),
        writes: bool = True,
        without: Sequence[str] = (),
        takes_functions: bool = False,
    ) -> None:
        """`takes_functions` says that the command reads a table as a function on a grid, and not as samples."""
        self.takes_functions = takes_functions
        self._describe, self.sources, self.writes = describe, [source.lower() for source in sources], writes
        self._file_names = [*self.sources, "out"] if writes else self.sources
        files = [click.Argument([each], type=PATH) for each in self._file_names]
        self._absent = {each.name: each.to_info_dict()["default"] for each in SHARED if each.name in without}
        shared = [each for each in SHARED if each.name not in without]
        text = f"{help}\n\n\b\nExample:\n  bigfft {name} {example}"
        super().__init__(name, params=[*files, *own, *shared], help=text)
        self.allow_extra_args = True  # the shell may have expanded a pattern

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Warn of a list that is given by repeating its option, since only the last one counts."""
        flags = [word.partition("=")[0] for word in args]
        for each in self.params:
            if isinstance(each.type, Several) and not each.multiple and sum(map(flags.count, each.opts)) > 1:
                warn(f"{each.opts[0]} is repeated, and only the last counts; for several values, put commas between")
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(ctx, formatter, OPTION_GROUPS)

    def invocation(self, context: click.Context) -> Invocation:
        values = dict(context.params)
        files = [*map(values.pop, self._file_names), *context.args]
        output = files.pop() if self.writes else None
        names = [str(each.name) for each in SHARED]
        shared = {name: self._absent[name] if name in self._absent else values.pop(name) for name in names}
        first, others = files[: len(context.args) + 1], files[len(context.args) + 1 :]
        inputs = Inputs(first, others, {str(each.name): shared[str(each.name)] for each in INPUT_OPTIONS})
        if context.args and not inputs.are_joined:
            extra = " ".join(context.args[:3]) + " ..." * (len(context.args) > 3)
            context.fail(f"too many files ({extra}); to take several as one IN, give --stack or --concat")
        axis_options = [name for name in ("axes", "axis") if name in values]
        axis_option = next(iter(axis_options), None), any(values[name] is not None for name in axis_options)
        return Invocation(str(self.name), inputs, output, shared, partial(self._describe, **values), axis_option)

    def invoke(self, ctx: click.Context) -> int:
        invocation = self.invocation(ctx)
        if (output := invocation.output) and invocation.inputs.continues_series(output):
            ctx.fail(f"OUT is {output}, which looks like the last of the inputs; add OUT, or name it otherwise")
        if doubt := invocation.inputs.doubt_about_division():
            warn(doubt)
        return invocation.run()
