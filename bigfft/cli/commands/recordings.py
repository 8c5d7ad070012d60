"""The commands for long recordings: spectrograms, cross spectra, envelopes and resampling."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from bigfft.aliases import Average, Scaling, SpectrogramMode
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXIS, AXIS_LIST, INTEGERS, PART, PLOT, RATE, WINDOW, JobCommand, OwnOption, given, option
from bigfft.notices import note

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.storage.store import Store


TIME_AXIS = option("--axis", type=AXIS, help="The time axis.  [default: the last; 0 for WAV and tables]")
FS = option("--fs", type=RATE, help="The sampling rate, or auto.  [default: that of a WAV file or a table, else 1]")
NFFT = option("--nfft", type=int, help="Pad to this length.")
DETREND = option("--detrend", type=("constant", "linear", "none"), help="[default: constant]")
SCALING = option("--scaling", type=Scaling, help="[default: density]")

_NPERSEG = option("--nperseg", type=int, help="The points in a segment.  [default: 256]")
_TWO_SIDED = option("--two-sided", is_flag=True, help="Give the negative frequencies of real data too.")
_CROSS_OPTIONS = (
    PLOT,
    FS,
    TIME_AXIS,
    option("--window", type=WINDOW, help="Such as boxcar or kaiser,8.  [default: hann]"),
    _NPERSEG,
    option("--noverlap", type=int, help="The points that segments share.  [default: half]"),
    NFFT,
    DETREND,
)


def segment_keywords(source: Store, own: dict[str, Any]) -> dict[str, Any]:
    """Return the library's keywords for the options of a command that cuts a recording into segments."""
    from bigfft.cli.defaults import axis_and_rate

    keywords = given(own)
    keywords["axis"], keywords["fs"] = axis_and_rate(source, own["axis"], own["fs"])
    if own["detrend"] == "none":
        keywords["detrend"] = False
    if keywords.pop("two_sided", False):
        keywords["return_onesided"] = False
    return keywords


def _spectrogram(invocation: Invocation, plot: str | None, **own: Any) -> Description:
    from bigfft.cli.plots import spectrograms

    source = invocation.inputs.open_first()
    keywords = segment_keywords(source, own)
    if plot is not None:
        spectrograms.add_spectrogram(invocation, plot, source, keywords)
    return invocation.describe("spectrogram", source, **keywords)


def _cross(invocation: Invocation, plot: str | None, **own: Any) -> Description:
    from bigfft.cli.plots.curves import with_plot

    x, y = invocation.inputs.open_all()
    wider = y if len(y.shape) > len(x.shape) else x
    keywords = segment_keywords(wider, own)
    axis = keywords["axis"]
    if axis == len(wider.shape) - 1:  # -1 names the last axis of both inputs, even if one has fewer axes
        keywords["axis"] = -1
    description = invocation.describe(invocation.command, x, y, **keywords)
    lengths = [each.shape[axis] for each in description.inputs]
    if lengths[0] != lengths[1]:
        note(f"the inputs have {lengths[0]} and {lengths[1]} samples; the shorter is padded")
    return with_plot(invocation, description, plot)


def _hilbert(invocation: Invocation, axis: int | str | None, size: int | None, part: str | None) -> Description:
    from bigfft.cli.defaults import recording_axis

    source = invocation.inputs.open_first()
    axis = recording_axis(source, axis)
    return invocation.describe("hilbert", source, size, axis, part=part)


def _length_at_rate(source: Store, axis: int, rate: float, fs: float | str | None) -> int:
    from bigfft.jobs.arguments import length as checked_length
    from bigfft.jobs.arguments import positive
    from bigfft.storage.coordinates.spacing import spacing_or_none
    from bigfft.transforms.common.spacings import rate_of

    if fs is None and spacing_or_none(source.coordinates.axes[axis]) is None:
        raise ValueError(f"{source.label} has no even rate of its own along axis {axis}; give it as --fs, or use --num")
    old, n = rate_of(source, "auto" if fs is None else fs, axis), source.shape[axis]
    exact = n * Fraction(positive(rate, "--rate")) / Fraction(old)
    length = checked_length(max(1, round(exact)), f"the number of samples at --rate {rate:g}")
    if abs(length - exact) > 1e-6:
        note(f"a whole number of samples, {length}, gives a rate of {old * length / n:.10g}")
    return length


def _with_times(source: Store, axis: int, fs: float) -> Store:
    """Return the source with a time axis at this rate, for a result that must state its own."""
    from bigfft.storage.coordinates.model import Coordinate
    from bigfft.storage.coordinates.values import Even

    times = Coordinate("time", Even(0.0, 1 / fs, source.shape[axis]), {"units": "s"})
    return source.with_info(read_coordinates=lambda: source.coordinates.replaced({axis: times}))


def _resample(invocation: Invocation, num: Any, rate: float | None, fs: Any, axes: Any, window: Any) -> Description:
    from bigfft.cli.defaults import sample_axis, table_axes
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
        if isinstance(fs, float) and str(invocation.output).lower().endswith(".wav"):
            source = _with_times(source, axes[0], fs)
    return invocation.describe("resample", source, num, axis=axes, window=window)


COMMANDS = [
    JobCommand(
        "spectrogram",
        _spectrogram,
        "Spectrum against time. Frequency replaces the time axis, and time becomes the last.",
        "recording.wav power.h5 --nperseg 1024 --average 10 --plot power.png",
        [
            PLOT,
            FS,
            TIME_AXIS,
            option("--window", type=WINDOW, help="Such as hann or kaiser,8.  [default: tukey,0.25]"),
            _NPERSEG,
            option("--noverlap", type=int, help="The points that segments share.  [default: an eighth]"),
            option("--average", type=int, help="Take the mean power of so many segments.  [default: 1]"),
            option("--mode", type=SpectrogramMode, default="psd"),
            NFFT,
            DETREND,
            SCALING,
            _TWO_SIDED,
        ],
    ),
    JobCommand(
        "csd",
        _cross,
        "Cross spectrum conj(A)*B by Welch's method, as a table (.csv, .tsv, .txt) or an array.",
        "left.wav right.wav cross.csv --nperseg 4096",
        [*_CROSS_OPTIONS, option("--average", type=Average, help="[default: mean]"), SCALING, _TWO_SIDED],
        sources="AB",
    ),
    JobCommand(
        "coherence",
        _cross,
        "Squared coherence of A and B, as a table (.csv, .tsv, .txt) or an array.",
        "left.wav right.wav coherence.csv --plot coherence.png",
        _CROSS_OPTIONS,
        sources="AB",
    ),
    JobCommand(
        "hilbert",
        _hilbert,
        "Analytic signal of real data, or its envelope or phase.",
        "recording.wav envelope.h5 --part magnitude",
        [TIME_AXIS, option("--size", "--n", type=int, help="Pad or crop to this length."), PART],
    ),
    JobCommand(
        "resample",
        _resample,
        "Resample by the Fourier method, with periodic edges.",
        "mesh.npy coarse.npy --num 512,512,512",
        [
            option("--num", "--size", type=INTEGERS, help="The new length: one, or one for each axis."),
            option("--rate", type=float, help="Or the new sampling rate."),
            option("--fs", type=RATE, help="With --rate: the old one.  [default: the file's]"),
            option(
                "--axes",
                "--axis",
                type=AXIS_LIST,
                help="[default: time for WAV and tables, or all if --num has a length for each]",
            ),
            option("--window", kind=OwnOption, type=WINDOW, help="On the spectrum, such as hann or kaiser,8."),
        ],
    ),
]
