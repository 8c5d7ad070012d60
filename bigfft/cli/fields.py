"""The commands for convolution, filters, Poisson's equation and power spectra."""

import math
from collections.abc import Sequence
from typing import Any

from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXES, NUMBERS, PATH, PLOT, WALL, WORDS, JobCommand, option

_SPACING = option(
    "--spacing", type=NUMBERS, help="The distance between points: one, or one for each axis.  [default: 1]"
)
_MODE = option("--mode", type=("full", "same", "valid", "circular"), default="full")
_ESTIMATE = ("fs", "axis", "window", "nfft", "detrend", "scaling")
_SPECTRA = {
    "radial": ("spacing", "other", "bins"),
    "periodogram": _ESTIMATE,
    "welch": (*_ESTIMATE, "nperseg", "noverlap", "average"),
}


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _plain(invocation: Invocation, **own: Any) -> Any:
    return invocation.job_of(invocation.command, *map(invocation.open, invocation.sources), **_given(own))


def _poisson(invocation: Invocation, wall: Sequence[tuple[tuple[int, str], Any]], **own: Any) -> Any:
    walls = {}
    for (axis, side), value in wall:
        if (axis, side) in walls:
            raise ValueError(f"--wall names {axis}:{side} twice; give it once")
        walls[axis, side] = invocation.open(value) if isinstance(value, str) else value
    return _plain(invocation, walls=walls, **own)


def _filter(invocation: Invocation, axes: Any, spacing: Any, **kinds: Any) -> Any:
    from bigfft.jobs.arguments import positive
    from bigfft.transforms.filters import Band, Gaussian

    if len(_given(kinds)) != 1:
        raise ValueError("give one of --lowpass, --highpass, --bandpass and --gaussian")
    ((kind, value),) = _given(kinds).items()
    if kind == "bandpass":
        if len(value) != 2 or not 0 <= value[0] < value[1]:
            raise ValueError("--bandpass takes two frequencies, the lower first, such as 0.1,0.2")
        response: Any = Band(*value)
    else:
        value = positive(value, f"--{kind}")
        response = {"lowpass": Band(0, value), "highpass": Band(value, math.inf), "gaussian": Gaussian(value)}[kind]
    return invocation.job_of("spectral_filter", invocation.open(invocation.sources[0]), response, spacing or 1.0, axes)


def _spectrum(invocation: Invocation, kind: str | None, plot: str | None, **own: Any) -> Any:
    from bigfft.cli.curves import Curves, add_outputs, check_width

    source, own = invocation.open(invocation.sources[0]), _given(own)
    rate = source.attributes.get("sample_rate")
    preferred = ("welch", "radial") if rate or len(source.shape) == 1 else ("radial", "welch")
    kind = kind or next((each for each in preferred if own.keys() <= {*_SPECTRA[each]}), preferred[0])
    for name in sorted(own.keys() - {*_SPECTRA[kind]}):
        raise ValueError(f"--{name} does not apply to a {kind} spectrum; leave it out, or give another --kind")
    if kind == "radial":
        if "other" in own:
            own["other"] = invocation.open(own["other"])
        if len(own.get("bins", ())) == 1 and own["bins"][0].is_integer():
            own["bins"] = int(own["bins"][0])
        changes = add_outputs(
            invocation, plot, lambda result: Curves(result[0], result[1], 0, ("k", "power"), result[2])
        )
        return invocation.job_of("radial_spectrum", source, **own, **changes)
    own = ({"fs": rate, "axis": 0} if rate else {"axis": -1}) | own
    if own.get("detrend") == "none":
        own["detrend"] = False
    name, *numbers = own.get("window", "").split(",")
    if numbers:
        own["window"] = (name, *NUMBERS.convert(",".join(numbers), None, None))
    axis = own["axis"] % max(1, len(source.shape))
    changes = add_outputs(invocation, plot, lambda result: Curves(result[0], result[1], axis, ("frequency", "power")))
    job = invocation.job_of(kind, source, **own, **changes)
    check_width(invocation, source.shape, axis)
    return job


COMMANDS = [
    JobCommand(
        "convolve", _plain, "Convolve A with B.", "cube.npy psf.npy blurred.npy --mode same", [_MODE, AXES], "AB"
    ),
    JobCommand(
        "correlate", _plain, "Correlate A with B.", "signal.npy pulse.npy lags.npy --mode valid", [_MODE, AXES], "AB"
    ),
    JobCommand(
        "deconvolve",
        _plain,
        "Undo a convolution of A with the kernel B.",
        "blurred.npy psf.npy sharp.npy --regularization 1e-3",
        [option("--regularization", type=float, required=True, help="Added to the kernel's power."), AXES],
        "AB",
    ),
    JobCommand(
        "filter",
        _filter,
        "Filter by |f|, in cycles per unit of spacing, with periodic edges.",
        "image.npy smooth.npy --lowpass 0.1",
        [
            option("--lowpass", type=float, help="Keep frequencies up to this."),
            option("--highpass", type=float, help="Keep frequencies from this on."),
            option("--bandpass", type=NUMBERS, metavar="LOW,HIGH", help="Keep the frequencies between."),
            option("--gaussian", type=float, metavar="SIGMA", help="Smooth over this distance."),
            _SPACING,
            AXES,
        ],
    ),
    JobCommand(
        "poisson",
        _poisson,
        "Solve laplacian(OUT) - screening^2 * OUT = factor * IN.",
        "density.npy potential.npy --boundary free --spacing 0.5",
        [
            _SPACING,
            option(
                "--boundary",
                type=WORDS,
                default="periodic",
                help="Or dirichlet, neumann, free, or two sides, as in neumann/free. One, or one for each axis.",
            ),
            option("--scheme", type=("spectral", "second-order"), default="spectral"),
            option("--grid", type=("cell", "node"), default="cell", help="Walls lie between points, or on them."),
            option("--factor", type=float, default=1.0),
            option("--screening", type=float, help="The inverse of the screening length.  [default: 0]"),
            option(
                "--wall",
                type=WALL,
                multiple=True,
                help="The potential or outward derivative on a wall: 0:low=1.5, or 2:high=face.npy.",
            ),
            option("--gradient", is_flag=True, help="Give the gradient, with its components along a new first axis."),
        ],
    ),
    JobCommand(
        "spectrum",
        _spectrum,
        "Power spectrum, as a table (.csv, .tsv, .txt) or an array.",
        "density.npy power.csv --spacing 0.5 --plot power.png",
        [
            option("--kind", type=tuple(_SPECTRA), help="[default: welch for sound or one axis, else radial]"),
            PLOT,
            _SPACING,
            option("--other", type=PATH, help="Radial: a second field, for the cross spectrum."),
            option("--bins", type=NUMBERS, help="Radial: the number of bins, or their edges in k."),
            option("--fs", type=float, help="The sampling rate.  [default: that of a WAV file, else 1]"),
            option("--axis", type=int, help="The time axis.  [default: the last; 0 for WAV]"),
            option("--window", help="Such as hann, boxcar or kaiser,8."),
            option("--nperseg", type=int, help="Welch: the points in a segment.  [default: 256]"),
            option("--noverlap", type=int, help="Welch: the points that segments share.  [default: half]"),
            option("--average", type=("mean", "median"), help="Welch: over segments.  [default: mean]"),
            option("--nfft", type=int, help="Pad to this length."),
            option("--detrend", type=("constant", "linear", "none"), help="[default: constant]"),
            option("--scaling", type=("density", "spectrum"), help="[default: density]"),
        ],
    ),
]
