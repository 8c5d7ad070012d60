"""Power spectra along one axis: the periodogram, and Welch's average of many."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

from bigfft.aliases import Average, AxisLike, Detrending, Number, Rate, Scaling, Source, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AsTable, Description, Outcome
from bigfft.jobs.entry import immediate_transform, transform
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow, segment_axes
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import Accumulator
from bigfft.storage.formats.text.writing import Curves
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.spectra.segments import Segments, count_of, describe_empty, length_and_overlap, segments_of

_SUMS = "power"


@dataclass(frozen=True)
class _Estimate:
    segments: Segments
    median: bool
    has_out: bool
    drops_zero: bool
    """Whether the mean is removed by zeroing frequency zero, in place of detrending."""

    def build(self, reads_twice: bool, sums_in_memory: bool, x: Flow) -> Flow | None:
        segments, across = self.segments, segment_axes(self.segments.axis).across
        line = segments.transform(x, reads_twice, as_whole_axis=segments.count == 1)
        if sums_in_memory:
            x.weight(line, segments.gains(segments.count))
            kept = tuple(sorted(x.sizes.keys() - {across}))
            accumulator = Accumulator(_SUMS, tuple(map(x.size, kept)))
            x.add_squares(accumulator, "average", kept)
            x.end()
            return x.read_sums(accumulator) if self.has_out else None
        if segments.count == 1:
            segments.to_power(x, line, drops_zero=self.drops_zero)
        else:
            segments.to_average_power(x, line, across, self.median)
            x.join_segments(segments.axis, x.size(line))
        return x


def is_median(average: object) -> bool:
    return arguments.one_of(average, "average", get_args(Average)) == "median"


def describe_power(name: str, store: Store, segments: Segments, median: bool, options: Options) -> Description:
    axis, lines = segments.axis, math.prod(store.shape) // store.shape[segments.axis]
    is_one_long_line = lines == segments.count == 1 and segments.length > Resources(options.budget).line_slots
    is_plain = segments.detrend == "constant" and segments.nfft == segments.length and not segments.window.weights
    drops_zero = is_one_long_line and is_plain
    transformed = replace(segments, detrend=False) if drops_zero else segments
    estimate = _Estimate(transformed, median, options.out is not None, drops_zero)
    sums = [False, True] if segments.count > 1 and not median else [False]
    builders = [partial(estimate.build, twice, each) for twice in transformed.ways_to_read for each in sums]
    plain = segments.describe(name, [store], builders, options, segments.powers(lines))

    def finish(outcome: Outcome) -> object:
        power = outcome.rounded(outcome.accumulators[_SUMS]) if outcome.array is None else outcome.array
        return plain.finish(outcome._replace(array=power))

    table = AsTable(lambda result: Curves(result[0], result[1], axis, ("frequency", "power")), lines)
    numerics = replace(plain.numerics, ignores_mean_along=(axis,)) if drops_zero else plain.numerics
    return replace(plain, finish=finish, table=table, numerics=numerics)


@transform
def periodogram(
    x: Source,
    fs: Rate = 1.0,
    window: WindowLike | None = "boxcar",
    nfft: Number | None = None,
    detrend: Detrending = "constant",
    return_onesided: bool = True,
    scaling: Scaling = "density",
    axis: AxisLike = -1,
    *,
    options: Options,
) -> Description:
    """Estimate the power spectrum of a recording from one transform of its whole length.

    For a window w, the density is P[k] = ``|Σ w[j]·x[j]·exp(-2πi·jk/nfft)|²`` / (fs·Σw²), as in
    `scipy.signal.periodogram`. With ``scaling="spectrum"`` the divisor is (Σw)² instead. The whole
    recording is a single segment, which gives the finest resolution in frequency, but does not
    average the noise down.

    Parameters
    ----------
    $x
    $fs
    window : str, tuple or array_like, optional
        The recording is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        weights. The default is "boxcar", which changes nothing, and None means the same. A window
        that is too long for memory must be "boxcar", "hann", "hamming", "blackman", "nuttall",
        "blackmanharris", "flattop", or a Tukey or Kaiser window.
    nfft : int, optional
        This is the length of the transform. A longer recording is cropped before the window is
        applied, and a shorter one is padded with zeros afterwards. The default is the length of the
        recording.
    $detrend
    $sides_and_scaling
    $time_axis

    Returns
    -------
    $frequencies
    power : ndarray or LazyArray
        This is the power, with the frequencies along `axis`. It is the array that `out` receives.
        If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        frequencies in its first column.

    See Also
    --------
    welch : Average the periodograms of segments, for a less noisy estimate.
    spectrogram : Follow the spectrum through time.
    radial_spectrum : Average the power of a field over directions.

    Examples
    --------
    >>> f, power = bigfft.periodogram(np.sin(2 * np.pi * 50 * np.arange(1000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    50.0

    With a file as `out`, only the part of the spectrum that is sliced is read:

    >>> np.save("tone.npy", np.sin(2 * np.pi * 50 * np.arange(2**17) / 1024))
    >>> f, power = bigfft.periodogram("tone.npy", fs=1024, out="power.npy", memory="1MiB")
    >>> float(f[power[:10_000].argmax()])
    50.0
    """
    store = as_store(x)
    axis = arguments.axis_of(store, axis)
    if 0 in store.shape:
        return describe_empty("periodogram", [store], options, store.shape)
    length = store.shape[axis] if nfft is None else min(store.shape[axis], count_of(nfft, "nfft", 1))
    window = "boxcar" if window is None else window
    cut = length, length - store.shape[axis]  # if nfft crops, a negative overlap keeps it to one segment
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": return_onesided, "scaling": scaling}
    segments = segments_of([store], axis, cut, options, fs=fs, **settings)
    return describe_power("periodogram", store, segments, False, options)


@immediate_transform
def welch(
    x: Source,
    fs: Rate = 1.0,
    window: WindowLike = "hann",
    nperseg: Number | None = None,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    detrend: Detrending = "constant",
    return_onesided: bool = True,
    scaling: Scaling = "density",
    axis: AxisLike = -1,
    average: Average = "mean",
    *,
    options: Options,
) -> Description:
    """Estimate the power spectrum of a recording by averaging over segments (Welch's method).

    The recording is cut into overlapping segments, and points after the last whole segment are
    dropped. Each segment is detrended, multiplied by the window w and transformed to X. The density
    is the average of ``|X|²`` / (fs·Σw²), as in `scipy.signal.welch`. With ``scaling="spectrum"``
    the divisor is (Σw)² instead.

    Parameters
    ----------
    $x
    $fs
    $welch_segments
    $nfft
    $detrend
    $sides_and_scaling
    $time_axis
    $average

    Returns
    -------
    $frequencies
    power : ndarray or LazyArray
        This is the power, with the frequencies along `axis`. It is the array that `out` receives.
        If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        frequencies in its first column.

    See Also
    --------
    periodogram : Transform the whole length at once, for the finest resolution.
    spectrogram : Keep the spectrum of each segment.
    csd : Estimate the cross spectrum of two recordings.

    Examples
    --------
    >>> f, power = bigfft.welch(np.sin(2 * np.pi * 125 * np.arange(10000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    125.0

    This reads a recording from a file, and writes its spectrum as a text table:

    >>> np.save("tone.npy", np.sin(2 * np.pi * 125 * np.arange(200_000) / 1000))
    >>> f, power = bigfft.welch("tone.npy", fs=1000, out="power.csv", memory="1MiB")
    >>> np.loadtxt("power.csv", delimiter=",", skiprows=1).shape
    (129, 2)
    """
    store = as_store(x)
    axis = arguments.axis_of(store, axis)
    if 0 in store.shape:
        return describe_empty("welch", [store], options, store.shape)
    cut = length_and_overlap(store.shape[axis], window, nperseg, noverlap)
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": return_onesided, "scaling": scaling}
    segments = segments_of([store], axis, cut, options, fs=fs, **settings)
    return describe_power("welch", store, segments, is_median(average), options)
