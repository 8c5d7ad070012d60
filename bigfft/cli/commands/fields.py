"""The commands for convolution and for Poisson's equation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bigfft.aliases import Centring, ConvolutionMode, EdgeRule, Missing, Scheme
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import (
    AXES,
    AXIS_LIST,
    INTEGERS,
    PERIODIC_EDGES,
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
_EDGES = option("--edges", type=EdgeRule, default="zero", help="What lies beyond the ends of A.")
_MISSING = option("--missing", type=Missing, help="Smooth over NaN and missing values of A, with --mode same.")


def _convolution(invocation: Invocation, **own: Any) -> Description:
    from bigfft.cli.defaults import sample_axis, table_axes

    sources = invocation.inputs.open_all()
    fewer, more = sorted(sources, key=lambda source: len(source.shape))
    own["axes"] = table_axes(sources[0] if len(fewer.shape) == len(more.shape) else more, own["axes"])
    if own["axes"] is None and len(fewer.shape) < len(more.shape):  # as for a mono response and stereo sound
        own["axes"] = sample_axis(more)
    elif own["axes"] is None and own.get("max_lag"):  # a lag between channels would mean nothing
        own["axes"] = sample_axis(sources[0])
    return invocation.describe(invocation.command.replace("-", "_"), *sources, **given(own))


def _poisson(invocation: Invocation, wall: Sequence[tuple[tuple[int, str], complex | str]], **own: Any) -> Description:
    from bigfft.cli.defaults import spacing_for

    source, walls = invocation.inputs.open_first(), {}
    for (axis, side), value in wall:
        if (axis, side) in walls:
            raise ValueError(f"--wall names {axis}:{side} twice; give it once")
        walls[axis, side] = invocation.inputs.open(value) if isinstance(value, str) else value
    own["spacing"] = spacing_for(source, own["spacing"], own["axes"])
    return invocation.describe("poisson", source, walls=walls, **given(own))


_TwoInputCommand = partial(JobCommand, sources=("A", "B"))

COMMANDS = [
    _TwoInputCommand(
        "convolve",
        _convolution,
        "Convolve A with B.",
        "cube.npy psf.npy blurred.npy --mode same",
        [_MODE, AXES, _EDGES, _MISSING],
    ),
    _TwoInputCommand(
        "correlate",
        _convolution,
        "Correlate A with B.",
        "signal.npy pulse.npy lags.npy --mode valid",
        [
            _MODE,
            AXES,
            _EDGES,
            option("--max-lag", type=INTEGERS, help="Only the lags -L..L: one L, or one for each axis."),
        ],
    ),
    _TwoInputCommand(
        "deconvolve",
        _convolution,
        "Undo a convolution of A with the kernel B.",
        "blurred.npy psf.npy sharp.npy --regularization 1e-3",
        [
            option("--regularization", type=float, required=True, help="Added to the kernel's power."),
            AXES,
            PERIODIC_EDGES,
        ],
    ),
    _TwoInputCommand(
        "richardson-lucy",
        _convolution,
        "Deconvolve an image of counts, by iteration.\n\nA is the image, and B is its point spread function.",
        "stack.tif psf.tif sharp.tif --iterations 20 --edges reflect",
        [option("--iterations", "--num-iter", "num_iter", type=int, default=50), _EDGES, AXES],
    ),
    JobCommand(
        "poisson",
        _poisson,
        "Solve Poisson's equation for a potential or its gradient.\n\n"
        "The equation is laplacian(OUT) - screening^2 * OUT = factor * IN.",
        "density.npy potential.npy --boundary free --spacing 0.5",
        [
            SPACING,
            option(
                "--boundary",
                type=WORDS,
                default="periodic",
                help="periodic, dirichlet, neumann, free, or two sides as in neumann/free. Give one, or one per axis.",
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
            option("--axes", kind=OwnOption, type=AXIS_LIST, help="The axes of the box; others are a batch."),
            option("--gradient", is_flag=True, help="Give the gradient, with its components along a new first axis."),
        ],
    ),
]
