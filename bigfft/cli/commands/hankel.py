"""The commands for Hankel transforms. Each reads and writes text tables as well as arrays."""

from functools import partial
from typing import Any, NamedTuple

import click

import bigfft
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXIS, AXIS_LIST, INTEGERS, NUMBERS, PATH, PLOT, JobCommand, OwnOption, option
from bigfft.sizes import format_count, format_size

_BYTES_OF_A_GRID = 16  # for each row of a table: its place on the input's grid, and on the result's


class _EvenPoints(NamedTuple):
    """Evenly spaced points. Their array is made only once the budget is known to hold it."""

    first: float
    last: float
    size: int


def points(text: Any) -> Any:
    """Numbers, or so many that are evenly spaced."""
    if not isinstance(text, str) or ":" not in text:
        return NUMBERS.convert(text, None, None)
    first, last, count = text.split(":")
    if int(count) < 1:
        raise ValueError(text)
    return _EvenPoints(float(first), float(last), int(count))


POINTS = click.types.FuncParamType(points)
_TABLE = (
    PLOT,
    option("--points", type=click.IntRange(2), help="Resample a table onto this many points."),
)
_AXIS = option("--axis", type=AXIS, help="Of an array.  [default: the last]")
_GRIDS = (
    option("--grid", type=PATH, help="The grid of an array, as another array.  [default: the one stored with it]"),
    option("--range", "ends", type=NUMBERS, metavar="FIRST,LAST", help="Or the ends of that grid."),
    option("--at", type=POINTS, help="Give the result only at these points: 8,20,50, or FIRST:LAST:COUNT."),
)
_ENDS = (
    option("--pad", type=int, help="Points added at each end.  [default: half the length or more]"),
    option("--extrapolate/--no-extrapolate", default=True, help="Pad with power laws instead of zeros."),
    option("--taper", type=float, help="The fraction of the range that is rolled off at each end."),
)
_GUARDS = (
    option("--axis", type=AXIS_LIST, help="Of an array; 0,1 for both sides of a matrix.  [default: the last]"),
    *_GRIDS,
    option("--bias", type=float, default=0.0, help="The power law that is divided out first."),
    option("--lowring/--no-lowring", default=True, help="Choose the output grid that rings least."),
    *_ENDS,
    *_TABLE,
)
_ELL = option("--ell", type=INTEGERS, default="0", help="The multipole: one, or one for each axis.")
_INVERSE = option("--inverse", is_flag=True)
_FUNCTIONS = {
    "hankel": ("hankel", "k", "g"),
    "pk2xi": ("pk_to_xi", "r", "xi"),
    "xi2pk": ("xi_to_pk", "k", "pk"),
    "pk2sigma": ("pk_to_sigma", "R", "sigma"),
}


def _table(invocation: Invocation, points: Any, **for_arrays: Any) -> Any:
    from bigfft.cli.samples import read_columns
    from bigfft.jobs.options import Options

    table = read_columns(invocation, any(value is not None for value in for_arrays.values()))
    for name, value in (for_arrays if table else {"points": points}).items():
        if value is not None:
            raise ValueError(
                f"--{name} is not for {'a table, which has its own grid' if table else 'an array'}; leave it out"
            )
    if table and points:
        budget = Options.of(invocation.keywords()).budget
        if points * (table[1][0].nbytes + _BYTES_OF_A_GRID) > budget:
            raise ValueError(
                f"a table of {format_count(points)} rows (--points) does not fit a memory budget of "
                f"{format_size(budget)}; give fewer, or more memory"
            )
    return table


def _array_grid(invocation: Invocation, source: Any, axis: int, grid: str | None, ends: Any) -> Any:
    import numpy as np

    if grid is not None and ends is None:
        return np.geomspace(1, 2, source.shape[axis]) if grid in invocation.inputs.pending else bigfft.open(grid)
    if grid is None and ends is None and axis in (axes := list(source.recorded.get("axes", ()))):
        ends = source.recorded.get("grid_ends", [])[2 * axes.index(axis) :][:2] or None
    if grid is None and ends is not None and len(ends) == 2 and min(ends) > 0:
        return np.geomspace(ends[0], ends[1], source.shape[axis])
    if grid is None and ends is None and (stored := source.grid(axis)) is not None:
        return stored
    if grid is None and ends is None and source.shape[1:] == (3,):
        raise ValueError(
            f"{source.label} needs its grid, as --grid FILE or --range FIRST,LAST; "
            "but if it is from bigfft spectrum, have that write .csv or .h5, which name their columns"
        )
    raise ValueError(
        f"{source.label} needs its grid; give either --grid FILE, or its positive ends as --range FIRST,LAST"
    )


def _hankel(
    invocation: Invocation,
    axis: Any,
    grid: Any,
    ends: Any,
    plot: Any,
    points: Any,
    **own: Any,
) -> Any:
    import numpy as np

    from bigfft.cli import samples
    from bigfft.cli.plots import curves
    from bigfft.jobs.arguments import axes_of
    from bigfft.jobs.options import Options
    from bigfft.transforms.hankel.grids import check_count_of_points

    if isinstance(at := own.get("at"), _EvenPoints):
        check_count_of_points(at.size, Options.of(invocation.keywords()).budget)
        own["at"] = np.linspace(*at)
    name, across, up = _FUNCTIONS[invocation.command]
    source: Any
    if table := _table(invocation, points, axis=axis, grid=grid, range=ends):
        (grid, source), axes = samples.on_log_grid(invocation, table[0], table[1], points), [0]
    else:
        source = invocation.inputs.open_first()
        axes = list(axes_of(source, -1 if axis is None else axis))
        grid = [_array_grid(invocation, source, each, grid, ends) for each in axes]

    def curves_of(result: Any) -> Any:
        """Of a matrix, the rows."""
        return curves.Curves(result[0][-1] if axes[1:] else result[0], result[1], axes[-1], (across, up))

    changes = curves.add_outputs(invocation, plot, curves_of, weight=2 * (invocation.command == "pk2xi"))
    job = invocation.job_of(name, source, grid, axis=axes if axes[1:] else axes[0], **own, **changes)
    curves.check_width(invocation, job.spec.shape, axes[-1])
    ends = job.attributes.get("grid_ends", []) if not changes else []
    for number, pair in enumerate(zip(ends[::2], ends[1::2], strict=True)):
        which = f" along axis {axes[number]}" if axes[1:] else ""
        invocation.notes.append("the result's grid{} is --range {!r},{!r}".format(which, *pair))
    return job


def _fftlog(
    invocation: Invocation,
    dln: Any,
    mu: Any,
    log_offset: Any,
    bias: Any,
    lowring: bool,
    axes: Any,
    inverse: bool,
    prebiased: bool,
    plot: Any,
    points: Any,
) -> Any:
    import numpy as np

    from bigfft.cli import samples
    from bigfft.cli.plots import curves
    from bigfft.jobs.arguments import axes_of, finite, per_axis
    from bigfft.transforms.hankel.grids import is_even_in_log

    source: Any
    grid = None
    if invocation.shared["offset"] and not invocation.shared["dtype"]:
        raise ValueError("--offset describes a raw file; FFTLog's offset is --log-offset")
    if table := _table(invocation, points, dln=dln, axes=axes):
        (grid, source), axes = samples.on_log_grid(invocation, table[0], table[1], points), (0,)
    else:
        source = invocation.inputs.open_first()
        axes = axes_of(source, axes or -1)
        if dln is None:
            grid = source.grid(axes[0]) if len(axes) == 1 else None
            if grid is None or len(grid) < 2 or grid.min() <= 0 or not is_even_in_log(grid):
                raise ValueError(f"{source.label} has no logarithmic grid of its own; give its step in ln r as --dln")
    if grid is not None:
        dln = np.log(grid[-1] / grid[0]) / (len(grid) - 1)
    named = {"--dln": dln, "--mu": mu, "--log-offset": log_offset, "--bias": bias}
    dln, mu, offsets, bias = (per_axis(value, name, len(axes), finite) for name, value in named.items())
    if lowring:
        offsets = tuple(map(bigfft.fhtoffset, dln, mu, offsets, bias))
        invocation.notes.append(f"the low-ringing offset is {', '.join(map(repr, offsets))}")
    axis, n = axes[-1], source.shape[axes[-1]]

    def conjugate() -> Any:
        """An array's own grid is taken to be centred on 1."""
        return np.exp(offsets[-1]) / (np.exp(dln[-1] * (np.arange(n) - (n - 1) / 2)) if grid is None else grid)[::-1]

    curves.check_width(invocation, source.shape, axis)
    changes = curves.add_outputs(
        invocation, plot, lambda result: curves.Curves(conjugate(), result, axis, ("k", "value"))
    )
    job = invocation.job_of(
        "ifht" if inverse else "fht", source, dln, mu, offsets, bias, axes, prebiased=prebiased, **changes
    )
    job.grid = None if grid is None else (axis, conjugate())
    return job


def _qfht(
    invocation: Invocation,
    k1: float,
    k2: float,
    mu: float,
    correction: bool,
    axis: Any,
    plot: Any,
    points: Any,
) -> Any:
    import numpy as np

    from bigfft.cli import samples
    from bigfft.cli.plots import curves
    from bigfft.jobs.arguments import axis_of

    unit = 1.0
    if table := _table(invocation, points, axis=axis):
        (radii, source), axis = table, 0
        grid = bigfft.qfht_grid(len(radii), k1, k2)
        if points or not np.allclose(radii, grid.r, 1e-5, 0):
            grid = bigfft.qfht_grid(points or max(len(radii), 256), k1, k2)
            unit = radii[-1] / grid.r[-1]  # the grid has no unit of its own
            source = samples.interpolated(radii, source, unit * grid.r) * unit**2
            invocation.notes.append(
                f"resampled {len(radii)} rows onto {grid.n} points from {unit * grid.r0:.4g} to {radii[-1]:.4g}"
            )
    else:
        source = invocation.inputs.open_first()
        axis = axis_of(source, -1 if axis is None else axis)
        grid = bigfft.qfht_grid(source.shape[axis], k1, k2)
    curves.check_width(invocation, source.shape, axis)
    changes = curves.add_outputs(
        invocation, plot, lambda result: curves.Curves(grid.rho / unit, result, axis, ("rho", "g"))
    )
    job = invocation.job_of("qfht", source, grid, mu, axis, correction, **changes)
    job.grid = axis, grid.rho / unit
    return job


_Command = partial(JobCommand, takes_functions=True)

COMMANDS = [
    _Command(
        "fftlog",
        _fftlog,
        "Bare FFTLog, with SciPy's conventions.",
        "covariance.npy transformed.npy --dln 0.02 --mu 0.5 --axes 0,1 --lowring",
        [
            option("--dln", type=NUMBERS, help="The step in ln r of an array's grid."),
            option("--mu", type=NUMBERS, default="0", help="The order."),
            option("--log-offset", type=NUMBERS, default="0", help="ln(kr) at the centres of the grids."),
            option("--lowring", is_flag=True, help="Move that to the nearest low-ringing offset."),
            option("--bias", type=NUMBERS, default="0"),
            option("--axes", "--axis", type=AXIS_LIST, help="Of an array.  [default: the last]"),
            option("--prebiased", is_flag=True, help="Leave out the power laws."),
            _INVERSE,
            *_TABLE,
        ],
    ),
    _Command(
        "hankel",
        _hankel,
        "Hankel, spherical Bessel, sine or cosine transform on a logarithmic grid.",
        "profile.csv transform.csv --mu 1",
        [
            option("--kind", type=("bessel", "spherical", "sine", "cosine"), default="bessel"),
            option("--mu", "--order", type=NUMBERS, default="0", help="The order: one, or one for each axis."),
            _INVERSE,
            *_GUARDS,
        ],
        without=["order"],
    ),
    _Command(
        "pk2xi", _hankel, "Power spectrum to correlation function.", "pk.dat xi.csv --plot xi.png", [_ELL, *_GUARDS]
    ),
    _Command("xi2pk", _hankel, "Correlation function to power spectrum.", "xi.csv pk.csv --ell 2", [_ELL, *_GUARDS]),
    _Command(
        "pk2sigma",
        _hankel,
        "Power spectrum to the deviation sigma(R) of the smoothed field.",
        "pk.dat sigma.csv --at 8",
        [
            option("--window", kind=OwnOption, type=("tophat", "gaussian"), default="tophat"),
            _AXIS,
            *_GRIDS,
            *_ENDS,
            *_TABLE,
        ],
    ),
    _Command(
        "qfht",
        _qfht,
        "Siegman's Hankel transform. An array is taken to be on qfht_grid(n, k1, k2).",
        "beams.npy far_fields.h5 --k1 4 --k2 4",
        [
            option("--k1", type=float, default=2.0, help="Points per cycle at the lower end."),
            option("--k2", type=float, default=2.0, help="Points per cycle at the upper end."),
            option("--order", "--mu", "mu", type=float, default=0.0, help="Of the Bessel function."),
            option("--correction/--no-correction", default=True, help="Add the disc inside the first point."),
            _AXIS,
            *_TABLE,
        ],
        without=["order"],
    ),
]
