"""The commands that change a sampling rate."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, get_args

from bigfft.aliases import Background, Extension, FilterKind
from bigfft.cli.commands.recordings import DECLARED_TIME_AXIS
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXIS_LIST, INTEGERS, PERIODIC_EDGES, RATE, WINDOW, JobCommand, OwnOption, given, option
from bigfft.notices import note

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.storage.store import Store

_LARGEST_FACTOR = 10_000  # of a ratio that is found from two rates


def _old_rate(source: Store, axis: int, fs: float | str | None, otherwise: str) -> float:
    from bigfft.storage.coordinates.spacing import spacing_or_none
    from bigfft.transforms.common.spacings import rate_of

    if fs is None and spacing_or_none(source.coordinates.axes[axis]) is None:
        raise ValueError(
            f"{source.label} has no even rate of its own along axis {axis}; give it as --fs, or use {otherwise}"
        )
    return rate_of(source, "auto" if fs is None else fs, axis)


def _length_at_rate(source: Store, axis: int, rate: float, fs: float | str | None) -> int:
    from bigfft.jobs.arguments import length as checked_length
    from bigfft.jobs.arguments import positive

    old, n = _old_rate(source, axis, fs, "--num"), source.shape[axis]
    exact = n * Fraction(positive(rate, "--rate")) / Fraction(old)
    length = checked_length(max(1, round(exact)), f"the number of samples at --rate {rate:g}")
    if abs(length - exact) > 1e-6:
        note(f"a whole number of samples, {length}, gives a rate of {old * length / n:.10g}")
    return length


def _resample(invocation: Invocation, num: Any, rate: float | None, fs: Any, axes: Any, **own: Any) -> Description:
    from bigfft.cli.defaults import sample_axis, table_axes, with_rate
    from bigfft.jobs.arguments import axes_of

    if (num is None) == (rate is None) or (rate is None and fs is not None):
        raise ValueError("give either --num, or --rate and perhaps --fs")
    source = invocation.inputs.open_first()
    axes = table_axes(source, axes)
    if axes is None and sample_axis(source) is not None and not (num and num[1:]):
        axes = sample_axis(source)
    if axes is None and len(num or [rate]) != len(source.shape):
        raise ValueError(f"{source.label} has {len(source.shape)} axes; say which to resample, as in --axes 0")
    axes = axes_of(source, axes)
    if rate is not None:
        num = [_length_at_rate(source, axis, rate, fs) for axis in axes]
        source = with_rate(source, axes[0], fs, invocation.output)
    return invocation.describe("resample", source, num, axis=axes, **given(own))


def _recording(invocation: Invocation, axis: int | str | None, fs: float | str | None) -> tuple[Store, int]:
    from bigfft.cli.defaults import axis_of_time, with_rate
    from bigfft.transforms.common.spacings import rate_of

    source = invocation.inputs.open_first()
    number = axis_of_time(source, axis)
    if fs is not None:
        rate_of(source, fs, number)  # this warns if the file has another rate
    return with_rate(source, number, fs, invocation.output, fills_in=True), number


def _decimate(invocation: Invocation, q: int, axis: Any, fs: Any, causal: bool, **own: Any) -> Description:
    source, axis = _recording(invocation, axis, fs)
    return invocation.describe("decimate", source, q, axis=axis, zero_phase=not causal, **own)


def _resample_poly(
    invocation: Invocation, up: int | None, down: int | None, rate: float | None, axis: Any, fs: Any, **own: Any
) -> Description:
    from bigfft.jobs.arguments import positive

    if (up is None and down is None) == (rate is None):
        raise ValueError("give either --up and --down, or --rate and perhaps --fs")
    source, axis = _recording(invocation, axis, fs)
    if rate is not None:
        old = _old_rate(source, axis, fs, "--up and --down")
        ratio = Fraction(positive(rate, "--rate") / old).limit_denominator(_LARGEST_FACTOR)
        up, down = ratio.as_integer_ratio()
        if abs(ratio * old - rate) > 1e-9 * rate:
            raise ValueError(
                f"{rate:.10g} over {old:.10g} is no ratio of small integers; give the nearest, --up {max(1, up)} "
                f"--down {down if up else _LARGEST_FACTOR}, or use the command resample"
            )
    factors = (1 if each is None else each for each in (up, down))
    return invocation.describe("resample_poly", source, *factors, axis, **given(own))


_OLD_RATE = option("--fs", type=RATE, help="The old sampling rate.  [default: the file's]")

COMMANDS = [
    JobCommand(
        "decimate",
        _decimate,
        "Filter against aliasing, and keep every q-th sample.",
        "raw.dat slow.dat --dtype int16 --shape=-1,64 --axis 0 --factor 12 --out-dtype int16",
        [
            option("--factor", "--q", "q", kind=OwnOption, type=int, required=True, help="Divide the rate by this."),
            DECLARED_TIME_AXIS,
            option("--ftype", type=FilterKind, default="iir", help="A Chebyshev filter, or a windowed sinc."),
            option("--filter-order", "n", type=int, help="[default: 8 for iir, and 20 times the factor for fir]"),
            option("--causal", is_flag=True, help="Run the filter forwards only."),
            _OLD_RATE,
        ],
    ),
    JobCommand(
        "resample-poly",
        _resample_poly,
        "Change the rate by a ratio of integers, with true ends.",
        "recording.wav new.wav --rate 48000",
        [
            option("--up", type=int, help="Multiply the rate by this."),
            option("--down", type=int, help="Divide the rate by this."),
            option("--rate", type=float, help="Or the new sampling rate."),
            _OLD_RATE,
            DECLARED_TIME_AXIS,
            option("--window", kind=OwnOption, type=WINDOW, help="Of the filter.  [default: kaiser,5]"),
            option(
                "--padtype",
                type=(*get_args(Extension), *get_args(Background)),
                metavar="KIND",
                default="constant",
                help="What lies beyond the ends, such as line, edge, reflect or mean.",
            ),
            option("--cval", type=float, help="The constant beyond the ends.  [default: 0]"),
        ],
    ),
    JobCommand(
        "resample",
        _resample,
        "Resample by the Fourier method, with periodic edges by default.",
        "mesh.npy coarse.npy --num 512,512,512",
        [
            option("--num", "--size", type=INTEGERS, help="The new length: one, or one for each axis."),
            option("--rate", type=float, help="Or the new sampling rate."),
            _OLD_RATE,
            option(
                "--axes",
                "--axis",
                type=AXIS_LIST,
                help="[default: time for WAV and tables, or all if --num has a length for each]",
            ),
            option("--window", kind=OwnOption, type=WINDOW, help="On the spectrum, such as hann or kaiser,8."),
            PERIODIC_EDGES,
        ],
    ),
]
