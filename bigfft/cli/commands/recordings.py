"""The commands for the spectra and the envelopes of long recordings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, get_args

from bigfft.aliases import Average, Scaling, SpectrogramMode, StftBoundary, StftScaling
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import (
    AXIS,
    AXIS_LIST,
    INTEGERS,
    NUMBERS,
    PART,
    PLOT,
    RATE,
    WINDOW,
    JobCommand,
    OwnOption,
    given,
    option,
)
from bigfft.notices import note

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.storage.store import Store


TIME_AXIS = option("--axis", type=AXIS, help="The time axis.  [default: the last; 0 for WAV and tables]")
DECLARED_TIME_AXIS = option("--axis", type=AXIS, help="The time axis.  [default: the file's own, else the last]")
FS = option(
    "--fs", type=RATE, help="The sampling rate in Hz, or auto.  [default: that of a WAV file or a table, else 1]"
)
NFFT = option("--nfft", type=int, help="Pad to this length.")
DETREND = option("--detrend", type=("constant", "linear", "none"), help="[default: constant]")
SCALING = option("--scaling", type=Scaling, help="[default: density]")

_NPERSEG = option("--nperseg", type=int, help="The points in a segment.  [default: 256]")
_TWO_SIDED = option("--two-sided", is_flag=True, help="Give the negative frequencies of real data too.")
_HANN = option("--window", type=WINDOW, help="Such as boxcar or kaiser,8.  [default: hann]")
_HALF_OVERLAP = option("--noverlap", type=int, help="The points that segments share.  [default: half]")
_HALF_OVERLAPPING = (_HANN, _NPERSEG, _HALF_OVERLAP)
_CROSS_OPTIONS = (PLOT, FS, TIME_AXIS, *_HALF_OVERLAPPING, NFFT, DETREND)
_STFT_SCALING = option("--scaling", kind=OwnOption, type=StftScaling, help="[default: spectrum]")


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


def _stft(invocation: Invocation, boundary: str, unpadded: bool, **own: Any) -> Description:
    from bigfft.cli.defaults import axis_of_time

    source = invocation.inputs.open_first()
    own["axis"] = axis_of_time(source, own["axis"])
    ends = {"boundary": None if boundary == "none" else boundary, "padded": not unpadded}
    return invocation.describe("stft", source, **segment_keywords(source, own), **ends)


def _istft(invocation: Invocation, two_sided: bool, no_boundary: bool, **own: Any) -> Description:
    """Undo `stft`. The settings that the input records are the defaults."""
    from bigfft.cli.defaults import with_rate
    from bigfft.jobs.arguments import axis_of
    from bigfft.transforms.common import windows

    source, keywords = invocation.inputs.open_first(), dict[str, Any]()
    if (made := source.recorded).get("transform") == "stft":
        keywords = {name: made[name] for name in ("fs", "nperseg", "noverlap", "nfft", "scaling")}
        keywords |= {"input_onesided": made["onesided"], "boundary": made["has_boundary"], "freq_axis": made["axes"][0]}
        if made["window"] != windows.GIVEN:
            keywords["window"] = windows.from_text(made["window"])
    keywords |= given(
        own | {"input_onesided": False if two_sided else None, "boundary": False if no_boundary else None}
    )
    keywords["restore_axis"] = True
    description = invocation.describe("istft", source, **keywords)
    if made.get("transform") != "stft" and None in (own["noverlap"], own["freq_axis"]):
        used, axis = description.attributes, axis_of(source, keywords.get("freq_axis", -2))
        note(
            f"{source.label} does not record its settings, so this takes --freq-axis {axis} "
            f"--nperseg {used['nperseg']} --noverlap {used['noverlap']}; if stft had others, give those"
        )
    if isinstance(fs := own["fs"], float):
        hop = description.attributes["nperseg"] - description.attributes["noverlap"]
        timed = with_rate(source, axis_of(source, keywords.get("time_axis", -1)), fs / hop, invocation.output)
        return description if timed is source else invocation.describe("istft", timed, **keywords)
    return description


def _zoom_fft(
    invocation: Invocation, band: Sequence[Sequence[float]], points: Any, fs: Any, axes: Any, endpoint: bool
) -> Description:
    from bigfft.cli.defaults import axis_and_rate, axis_of_time, spacing_for

    source = invocation.inputs.open_first()
    if axes is None or len(axes) == 1:
        axis, fs = axis_and_rate(source, axis_of_time(source, axes and axes[0]), fs)
        axes = (axis,)
    bands = list(band) * (len(axes) if len(band) == 1 else 1)
    rate = spacing_for(source, fs, axes, "--fs")
    return invocation.describe("zoom_fft", source, bands, points, fs=rate, endpoint=endpoint, axis=axes)


COMMANDS = [
    JobCommand(
        "spectrogram",
        _spectrogram,
        "Show how the power spectrum changes with time.\n\n"
        "Frequency replaces the time axis, and time becomes the last axis.",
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
        "Estimate the cross spectrum conj(A)*B by Welch's method.\n\nOUT is a table (.csv, .tsv, .txt) or an array.",
        "left.wav right.wav cross.csv --nperseg 4096",
        [*_CROSS_OPTIONS, option("--average", type=Average, help="[default: mean]"), SCALING, _TWO_SIDED],
        sources="AB",
    ),
    JobCommand(
        "coherence",
        _cross,
        "Estimate the squared coherence of A and B.\n\nOUT is a table (.csv, .tsv, .txt) or an array.",
        "left.wav right.wav coherence.csv --plot coherence.png",
        _CROSS_OPTIONS,
        sources="AB",
    ),
    JobCommand(
        "hilbert",
        _hilbert,
        "Find the analytic signal, or its envelope or phase.",
        "recording.wav envelope.h5 --part magnitude",
        [TIME_AXIS, option("--size", "--n", type=int, help="Pad or crop to this length."), PART],
    ),
    JobCommand(
        "stft",
        _stft,
        "Take the short-time Fourier transform.\n\nFrequency replaces the time axis, and time becomes the last axis.",
        "recording.wav spectra.h5 --nperseg 1024",
        [
            FS,
            DECLARED_TIME_AXIS,
            *_HALF_OVERLAPPING,
            NFFT,
            option("--detrend", type=("constant", "linear", "none"), help="[default: none]"),
            option(
                "--boundary",
                kind=OwnOption,
                type=(*get_args(StftBoundary), "none"),
                default="zeros",
                help="How each end is continued.",
            ),
            option("--unpadded", is_flag=True, help="Drop an incomplete last segment."),
            _STFT_SCALING,
            _TWO_SIDED,
        ],
    ),
    JobCommand(
        "istft",
        _istft,
        "Undo stft.\n\n"
        "The samples replace the frequency axis. "
        "The settings that an HDF5, netCDF or Zarr input records are the defaults.",
        "spectra.h5 recording.wav",
        [
            option("--fs", type=RATE, help="The sampling rate of the result, or auto.  [default: 1]"),
            option("--time-axis", type=AXIS, help="[default: the last]"),
            option("--freq-axis", type=AXIS, help="[default: the last but one]"),
            _HANN,
            option("--nperseg", type=int, help="The points in a segment.  [default: by the number of frequencies]"),
            _HALF_OVERLAP,
            option("--nfft", type=int, help="The length of each transform."),
            option("--no-boundary", is_flag=True, help="The ends were not continued."),
            _STFT_SCALING,
            option("--two-sided", is_flag=True, help="IN has the negative frequencies too."),
        ],
    ),
    JobCommand(
        "zoom-fft",
        _zoom_fft,
        "Take the Fourier transform within a band of frequencies.",
        "recording.wav hum.h5 --band 49.5,50.5 --points 1000",
        [
            option(
                "--band",
                type=NUMBERS,
                multiple=True,
                required=True,
                metavar="LOW,HIGH",
                help="The band. Give it once, or once for each axis.",
            ),
            option(
                "--points",
                kind=OwnOption,
                type=INTEGERS,
                help="The number of frequencies.  [default: the length of the axis]",
            ),
            FS,
            option("--axes", "--axis", type=AXIS_LIST, help="[default: the file's time axis, else the last]"),
            option("--endpoint", is_flag=True, help="Let the last frequency be HIGH."),
        ],
    ),
]
