"""The commands for Hankel transforms. Each reads and writes text tables as well as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import bigfft
from bigfft.aliases import AxesLike, HankelKind, Numbers, Smoothing
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXIS, AXIS_LIST, INTEGERS, NUMBERS, PATH, PLOT, JobCommand, OwnOption, option
from bigfft.notices import note

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.transforms.common.function_tables import Samples


def points(text: str) -> object:
    """Read a list of numbers, or FIRST:LAST:COUNT, whose array is made only once the budget is known to hold it."""
    if not isinstance(text, str) or ":" not in text:
        return NUMBERS.convert(text, None, None)
    import numpy as np

    from bigfft.transforms.common.lazy_vectors import LazyVector

    *ends, count = text.split(":")
    if len(ends) != 2 or (size := int(count)) < 1:
        raise ValueError(f"{text} is not FIRST:LAST:COUNT, with a count of 1 or more")
    first, last = map(float, ends)
    return LazyVector("points", size, float, lambda index: np.linspace(first, last, size)[index])


POINTS = click.types.FuncParamType(points)
_TABLE = (PLOT, option("--points", type=click.IntRange(2), help="Resample a table onto this many points."))
_AXIS = option("--axis", type=AXIS, help="The axis of an array to transform.  [default: the last]")
_GRIDS = (
    option("--grid", type=PATH, help="The grid of an array, as another array.  [default: the one stored with it]"),
    option("--range", "ends", type=NUMBERS, metavar="FIRST,LAST", help="The ends of that grid, in place of --grid."),
    option("--at", type=POINTS, help="Give the result only at these points: 8,20,50, or FIRST:LAST:COUNT."),
)
_ENDS = (
    option("--pad", type=int, help="Points added at each end.  [default: half the length or more]"),
    option("--extrapolate/--no-extrapolate", default=True, help="Pad with power laws instead of zeros."),
    option("--taper", type=float, help="The fraction of the range that is rolled off at each end."),
)
_LOG_GRID = (
    option("--axis", type=AXIS_LIST, help="Of an array; 0,1 for both sides of a matrix.  [default: the last]"),
    *_GRIDS,
    option("--bias", type=float, default=0.0, help="The power law that is divided out first."),
    option("--lowring/--no-lowring", default=True, help="Choose the output grid that rings least."),
    *_ENDS,
    *_TABLE,
)
_ELL = option("--ell", type=INTEGERS, default="0", help="The multipole: one, or one for each axis.")
_INVERSE = option("--inverse", is_flag=True)
_FUNCTIONS = {"hankel": "hankel", "pk2xi": "pk_to_xi", "xi2pk": "xi_to_pk", "pk2sigma": "pk_to_sigma"}


def _table(invocation: Invocation, points: int | None, **for_arrays: object) -> Samples | None:
    """Read IN if it is a table, and refuse the options that do not suit it."""
    table = invocation.inputs.read_function(any(value is not None for value in for_arrays.values()))
    for name, value in (for_arrays if table else {"points": points}).items():
        if value is not None:
            kind = "a table, which has its own grid" if table else "an array"
            raise ValueError(f"--{name} is not for {kind}; leave it out")
    return table


def _array_grid(invocation: Invocation, n: int, grid: str | None, ends: Sequence[float] | None, at: object) -> object:
    """Return the grid that --grid or --range gives, or None for the one that is stored with the array."""
    import numpy as np

    from bigfft.storage.outputs.output import NotWrittenError

    if ends is not None:
        if grid is not None or len(ends) != 2 or min(ends) <= 0:
            raise ValueError(
                "an array needs its grid as either --grid FILE, or its positive ends as --range FIRST,LAST"
            )
        return np.geomspace(ends[0], ends[1], n)
    if grid not in invocation.inputs.pending:
        return grid
    if at is not None:  # the points of --at can be checked only against the real grid
        raise NotWrittenError
    return np.geomspace(1, 2, n)  # any grid will do to check the job file's step


def _hankel(invocation: Invocation, axis: Any, grid: Any, ends: Any, plot: str | None, **own: Any) -> Description:
    from bigfft.cli.plots.curves import with_plot
    from bigfft.jobs.arguments import axes_of
    from bigfft.storage.outputs.dispatch import table_at

    source: Any
    if table := _table(invocation, own["points"], axis=axis, grid=grid, range=ends):
        (grid, source), axes = table, [0]
    else:
        source = invocation.inputs.open_first()
        axes = list(axes_of(source, -1 if axis is None else axis))
        grid = [_array_grid(invocation, source.shape[each], grid, ends, own["at"]) for each in axes]
        grid = None if grid[0] is None else grid
    name = _FUNCTIONS[invocation.command]
    description = invocation.describe(name, source, grid, axis=axes if axes[1:] else axes[0], **own)
    ends = [] if table_at(invocation.output) else description.grid_ends
    for number, first, last in zip(axes, ends[::2], ends[1::2], strict=False):
        note(f"the result's grid{f' along axis {number}' if axes[1:] else ''} is --range {first!r},{last!r}")
    return with_plot(invocation, description, plot, weight=2 * (name == "pk_to_xi"))


def _fftlog(
    invocation: Invocation, dln: Numbers | None, axes: AxesLike | None, plot: str | None, points: int | None, **own: Any
) -> Description:
    import numpy as np

    from bigfft.cli.plots.curves import with_plot
    from bigfft.jobs.arguments import axes_of, finite, per_axis
    from bigfft.storage.coordinates.model import Coordinate
    from bigfft.storage.memory import InMemory
    from bigfft.transforms.hankel import grids, regridding

    grid = None
    if invocation.shared["offset"] and not invocation.shared["dtype"]:
        raise ValueError("--offset describes a raw file; FFTLog's offset is --log-offset")
    if table := _table(invocation, points, dln=dln, axes=axes):
        budget = invocation.options.budget
        source, found = regridding.on_log_grids(InMemory(table.values), {0: table.grid}, "r", points, budget)
        grid, axes = found[0], (0,)
    else:
        source = invocation.inputs.open_first()
        axes = axes_of(source, axes or -1)
        if dln is None:
            grid = grids.stored_grid(source, axes[0]) if len(axes) == 1 else None
            if grid is None or len(grid) < 2 or grid.min() <= 0 or not grids.is_even_in_log(grid):
                raise ValueError(f"{source.label} has no logarithmic grid of its own; give its step in ln r as --dln")
    if grid is not None:
        dln = np.log(grid[-1] / grid[0]) / (len(grid) - 1)
    named = {"--dln": dln, "--mu": own["mu"], "--log-offset": own["log_offset"], "--bias": own["bias"]}
    dln, mu, offsets, bias = (per_axis(value, name, len(axes), finite) for name, value in named.items())
    if own["lowring"]:
        offsets = tuple(map(bigfft.fhtoffset, dln, mu, offsets, bias))
        note(f"the low-ringing offset is {', '.join(map(repr, offsets))}")
    name = "ifht" if own["inverse"] else "fht"
    description = invocation.describe(name, source, dln, mu, offsets, bias=bias, axis=axes, prebiased=own["prebiased"])
    if grid is not None:
        description = grids.on_grid(description, axes[0], Coordinate("k", np.exp(offsets[0]) / grid[::-1]), "value")
    return with_plot(invocation, description, plot)


def _qfht(invocation: Invocation, axis: Any, plot: str | None, points: int | None, **own: Any) -> Description:
    import numpy as np

    from bigfft.cli.plots.curves import with_plot
    from bigfft.jobs.arguments import axis_of
    from bigfft.storage.coordinates.model import Coordinate
    from bigfft.transforms.hankel import grids, regridding

    source: Any
    unit, grid_of = 1.0, partial(bigfft.qfht_grid, k1=own["k1"], k2=own["k2"])
    if table := _table(invocation, points, axis=axis):
        (radii, source), axis, grid = table, 0, grid_of(len(table.grid))
        if points or not np.allclose(radii, grid.r, 1e-5, 0):
            regridding.check_room(points or 0, source[0].nbytes, invocation.options.budget)
            grid = grid_of(points or max(len(radii), 256))
            unit = radii[-1] / grid.r[-1]  # the grid has no unit of its own
            source = regridding.interpolated(radii, source, unit * grid.r) * unit**2
            note(f"resampled {len(radii)} rows onto {grid.n} points from {unit * grid.r0:.4g} to {radii[-1]:.4g}")
    else:
        source = invocation.inputs.open_first()
        axis = axis_of(source, -1 if axis is None else axis)
        grid = grid_of(source.shape[axis])
    description = invocation.describe("qfht", source, grid, own["mu"], axis=axis, correction=own["correction"])
    return with_plot(invocation, grids.on_grid(description, axis, Coordinate("rho", grid.rho / unit), "g"), plot)


_Command = partial(JobCommand, takes_functions=True)

COMMANDS = [
    _Command(
        "fftlog",
        _fftlog,
        "Run the bare FFTLog algorithm, with SciPy's conventions.",
        "covariance.npy transformed.npy --dln 0.02 --mu 0.5 --axes 0,1 --lowring",
        [
            option("--dln", type=NUMBERS, help="The step in ln r of an array's grid."),
            option("--mu", type=NUMBERS, default="0", help="The order."),
            option("--log-offset", type=NUMBERS, default="0", help="ln(kr) at the centres of the grids."),
            option("--lowring", is_flag=True, help="Move that to the nearest low-ringing offset."),
            option("--bias", type=NUMBERS, default="0"),
            option("--axes", "--axis", type=AXIS_LIST, help="The axes of an array.  [default: the last]"),
            option("--prebiased", is_flag=True, help="Leave out the power laws."),
            _INVERSE,
            *_TABLE,
        ],
    ),
    _Command(
        "hankel",
        _hankel,
        "Take a Hankel transform on a logarithmic grid.\n\n"
        "--kind also gives the spherical Bessel, sine and cosine transforms.",
        "profile.csv transform.csv --mu 1",
        [
            option("--kind", type=HankelKind, default="bessel"),
            option("--mu", "--order", type=NUMBERS, default="0", help="The order: one, or one for each axis."),
            _INVERSE,
            *_LOG_GRID,
        ],
        without=["order"],
    ),
    _Command(
        "pk2xi",
        _hankel,
        "Turn a power spectrum into a correlation function.",
        "pk.dat xi.csv --plot xi.png",
        [_ELL, *_LOG_GRID],
    ),
    _Command(
        "xi2pk",
        _hankel,
        "Turn a correlation function into a power spectrum.",
        "xi.csv pk.csv --ell 2",
        [_ELL, *_LOG_GRID],
    ),
    _Command(
        "pk2sigma",
        _hankel,
        "Turn a power spectrum into sigma(R).\n\n"
        "That is the standard deviation of the field, smoothed over the radius R.",
        "pk.dat sigma.csv --at 8",
        [option("--window", kind=OwnOption, type=Smoothing, default="tophat"), _AXIS, *_GRIDS, *_ENDS, *_TABLE],
    ),
    _Command(
        "qfht",
        _qfht,
        "Take Siegman's Hankel transform, as of a round beam.\n\nAn array is taken to be on qfht_grid(n, k1, k2).",
        "beams.npy far_fields.h5 --k1 4 --k2 4",
        [
            option("--k1", type=float, default=2.0, help="Points per cycle at the lower end."),
            option("--k2", type=float, default=2.0, help="Points per cycle at the upper end."),
            option("--order", "--mu", "mu", type=float, default=0.0, help="The order of the Bessel function."),
            option("--correction/--no-correction", default=True, help="Add the disc inside the first point."),
            _AXIS,
            *_TABLE,
        ],
        without=["order"],
    ),
]
