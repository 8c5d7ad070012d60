"""The commands for convolution, filters and Poisson's equation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bigfft.aliases import AxesLike, Centring, ConvolutionMode, Scheme, Spacings
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import (
    AXES,
    AXIS_LIST,
    INTEGERS,
    NUMBERS,
    RATE,
    SPACING,
    WALL,
    WORDS,
    JobCommand,
    OwnOption,
    given,
    option,
)

if TYPE_CHECKING:
    from bigfft.jobs.description import Description


_MODE = option("--mode", type=ConvolutionMode, default="full")


def _convolution(invocation: Invocation, **own: Any) -> Description:
    from bigfft.cli.defaults import sample_axis, table_axes

    sources = invocation.inputs.open_all()
    fewer, more = sorted(sources, key=lambda source: len(source.shape))
    own["axes"] = table_axes(sources[0] if len(fewer.shape) == len(more.shape) else more, own["axes"])
    if own["axes"] is None and len(fewer.shape) < len(more.shape):  # as for a mono response and stereo sound
        own["axes"] = sample_axis(more)
    elif own["axes"] is None and own.get("max_lag"):  # a lag between channels would mean nothing
        own["axes"] = sample_axis(sources[0])
    return invocation.describe(invocation.command, *sources, **given(own))


def _poisson(invocation: Invocation, wall: Sequence[tuple[tuple[int, str], complex | str]], **own: Any) -> Description:
    from bigfft.cli.defaults import spacing_for

    source, walls = invocation.inputs.open_first(), {}
    for (axis, side), value in wall:
        if (axis, side) in walls:
            raise ValueError(f"--wall names {axis}:{side} twice; give it once")
        walls[axis, side] = invocation.inputs.open(value) if isinstance(value, str) else value
    own["spacing"] = spacing_for(source, own["spacing"], own["axes"])
    return invocation.describe("poisson", source, walls=walls, **given(own))


def _filter(
    invocation: Invocation, axes: AxesLike | None, spacing: Spacings | None, fs: float | str | None, **kinds: Any
) -> Description:
    from bigfft.cli.defaults import axis_of_rate, spacing_for, table_axes
    from bigfft.jobs.arguments import axes_of, positive
    from bigfft.transforms.common.spacings import rate_of
    from bigfft.transforms.signals.filters import Band, Gaussian

    if len(given(kinds)) != 1:
        raise ValueError("give one of --lowpass, --highpass, --bandpass and --gaussian")
    ((kind, value),) = given(kinds).items()
    if kind == "bandpass":
        if len(value) != 2 or not 0 <= value[0] < value[1]:
            raise ValueError("--bandpass takes two frequencies, the lower first, such as 0.1,0.2")
        response: object = Band(*value)
    else:
        value = positive(value, f"--{kind}")
        response = {"lowpass": Band(0, value), "highpass": Band(value, math.inf), "gaussian": Gaussian(value)}[kind]
    source = invocation.inputs.open_first()
    axes = table_axes(source, axes)
    if fs is not None:
        if spacing is not None:
            raise ValueError("--fs and --spacing say the same; give one")
        axes = axis_of_rate(source) if axes is None else axes
        rate = rate_of(source, fs if fs == "auto" else positive(fs, "--fs"), axes_of(source, axes)[0])
        spacing = "auto" if fs == "auto" else 1 / rate
    return invocation.describe("spectral_filter", source, response, spacing_for(source, spacing, axes), axes)


_TwoInputCommand = partial(JobCommand, sources=("A", "B"))

COMMANDS = [
    _TwoInputCommand(
        "convolve", _convolution, "Convolve A with B.", "cube.npy psf.npy blurred.npy --mode same", [_MODE, AXES]
    ),
    _TwoInputCommand(
        "correlate",
        _convolution,
        "Correlate A with B.",
        "signal.npy pulse.npy lags.npy --mode valid",
        [_MODE, AXES, option("--max-lag", type=INTEGERS, help="Only the lags -L..L: one L, or one for each axis.")],
    ),
    _TwoInputCommand(
        "deconvolve",
        _convolution,
        "Undo a convolution of A with the kernel B.",
        "blurred.npy psf.npy sharp.npy --regularization 1e-3",
        [option("--regularization", type=float, required=True, help="Added to the kernel's power."), AXES],
    ),
    JobCommand(
        "filter",
        _filter,
        "Filter by |f|, in cycles per unit of spacing or --fs, with periodic edges.",
        "image.npy smooth.npy --lowpass 0.1",
        [
            option("--lowpass", type=float, help="Keep frequencies up to this."),
            option("--highpass", type=float, help="Keep frequencies from this on."),
            option("--bandpass", type=NUMBERS, metavar="LOW,HIGH", help="Keep the frequencies between."),
            option("--gaussian", type=float, metavar="SIGMA", help="Smooth over this distance."),
            SPACING,
            option("--fs", kind=OwnOption, type=RATE, help="Or the sampling rate, or auto; it filters along time."),
            AXES,
        ],
    ),
    JobCommand(
        "poisson",
        _poisson,
        "Solve laplacian(OUT) - screening^2 * OUT = factor * IN.",
        "density.npy potential.npy --boundary free --spacing 0.5",
        [
            SPACING,
            option(
                "--boundary",
                type=WORDS,
                default="periodic",
                help="Or dirichlet, neumann, free, or two sides, as in neumann/free. One, or one for each axis.",
            ),
            option("--scheme", type=Scheme, default="spectral"),
            option("--grid", type=Centring, default="cell", help="Walls lie between points, or on them."),
            option("--factor", type=float, default=1.0),
            option("--screening", type=float, help="The inverse of the screening length.  [default: 0]"),
            option(
                "--wall",
                type=WALL,
                multiple=True,
                help="The potential or outward derivative on a wall: 0:low=1.5, or 2:high=face.npy.",
            ),
            option("--axes", kind=OwnOption, type=AXIS_LIST, help="Those of the box; the others are a batch."),
            option("--gradient", is_flag=True, help="Give the gradient, with its components along a new first axis."),
        ],
    ),
]
