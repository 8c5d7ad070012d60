"""The commands for long recordings: spectrograms, cross spectra, envelopes and resampling."""

from fractions import Fraction
from typing import Any

from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXIS, AXIS_LIST, INTEGERS, PART, PLOT, RATE, WINDOW, JobCommand, OwnOption, given, option

TIME_AXIS = option("--axis", type=AXIS, help="The time axis.  [default: the last; 0 for WAV and tables]")
FS = option("--fs", type=RATE, help="The sampling rate, or auto.  [default: that of a WAV file or a table, else 1]")
NFFT = option("--nfft", type=int, help="Pad to this length.")
DETREND = option("--detrend", type=("constant", "linear", "none"), help="[default: constant]")
SCALING = option("--scaling", type=("density", "spectrum"), help="[default: density]")

_NPERSEG = option("--nperseg", type=int, help="The points in a segment.  [default: 256]")
_TWO_SIDED = option("--two-sided", is_flag=True, help="Give the negative frequencies of real data too.")
_OF_A_PAIR = (
    PLOT,
    FS,
    TIME_AXIS,
    option("--window", type=WINDOW, help="Such as boxcar or kaiser,8.  [default: hann]"),
    _NPERSEG,
    option("--noverlap", type=int, help="The points that segments share.  [default: half]"),
    NFFT,
    DETREND,
)


def segment_keywords(invocation: Invocation, source: Any, own: dict[str, Any]) -> dict[str, Any]:
    """From the options of a command that cuts a recording into segments."""
    from bigfft.cli.defaults import axis_and_rate

    keywords = given(own)
    keywords["axis"], keywords["fs"] = axis_and_rate(invocation, source, own["axis"], own["fs"])
    if own["detrend"] == "none":
        keywords["detrend"] = False
    if keywords.pop("two_sided", False):
        keywords["return_onesided"] = False
    return keywords


def _spectrogram(invocation: Invocation, plot: str | None, **own: Any) -> Any:
    from bigfft.cli.plots import spectrograms

    source = invocation.inputs.open_first()
    keywords = segment_keywords(invocation, source, own)
    if plot is not None:
        spectrograms.add_spectrogram(invocation, plot, source, keywords)
    return invocation.job_of("spectrogram", source, **keywords)


def _cross(invocation: Invocation, plot: str | None, **own: Any) -> Any:
    from bigfft.cli.plots.curves import Curves, add_outputs, check_width

    x, y = invocation.inputs.open_all()
    wider = y if len(y.shape) > len(x.shape) else x
    keywords = segment_keywords(invocation, wider, own)
    axis, is_coherence = keywords["axis"], invocation.command == "coherence"
    if axis == len(wider.shape) - 1:  # so that it is the last of either
        keywords["axis"] = -1
    names = "frequency", "coherence" if is_coherence else "cross_power"
    changes = add_outputs(
        invocation,
        plot,
        lambda result: Curves(result[0], result[1], axis, names, kind="fraction" if is_coherence else "phasor"),
    )
    job = invocation.job_of(invocation.command, x, y, **keywords, **changes)
    check_width(invocation, job.spec.shape, axis)
    lengths = [each.shape[axis] for each in job.inputs]
    if lengths[0] != lengths[1]:
        invocation.notes.append(f"the inputs have {lengths[0]} and {lengths[1]} samples; the shorter is padded")
    return job


def _hilbert(invocation: Invocation, axis: Any, size: int | None, part: str | None) -> Any:
    from bigfft.cli.defaults import note_uneven_axes, recording_axis

    source = invocation.inputs.open_first()
    axis = recording_axis(invocation, source, axis)
    note_uneven_axes(invocation, source, axis)
    return invocation.job_of("hilbert", source, size, axis, part=part)


def _length_at_rate(invocation: Invocation, source: Any, axis: int, rate: float, fs: float | str | None) -> int:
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
        invocation.notes.append(f"a whole number of samples, {length}, gives a rate of {old * length / n:.10g}")
    return length


def _resample(invocation: Invocation, num: Any, rate: float | None, fs: Any, axes: Any, window: Any) -> Any:
    from bigfft.cli.defaults import note_uneven_axes, sample_axis, table_axes
    from bigfft.jobs.arguments import axes_of

    if (num is None) == (rate is None) or (rate is None and fs is not None):
        raise ValueError("give either --num, or --rate and perhaps --fs")
    source = invocation.inputs.open_first()
    axes = table_axes(invocation, source, axes)
    if axes is None and sample_axis(source) is not None and not (num and num[1:]):
        axes = sample_axis(source)
    if axes is None and len(num or [rate]) != len(source.shape):
        raise ValueError(f"{source.label} has {len(source.shape)} axes; say which to resample, as in --axes 0")
    axes = axes_of(source, axes)
    note_uneven_axes(invocation, source, axes)
    if rate is not None:
        num = [_length_at_rate(invocation, source, axis, rate, fs) for axis in axes]
    return invocation.job_of("resample", source, num, axis=axes, window=window)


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
            option("--mode", type=("psd", "complex", "magnitude", "angle", "phase"), default="psd"),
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
        [*_OF_A_PAIR, option("--average", type=("mean", "median"), help="[default: mean]"), SCALING, _TWO_SIDED],
        "AB",
    ),
    JobCommand(
        "coherence",
        _cross,
        "Squared coherence of A and B, as a table (.csv, .tsv, .txt) or an array.",
        "left.wav right.wav coherence.csv --plot coherence.png",
        _OF_A_PAIR,
        "AB",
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
