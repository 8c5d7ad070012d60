"""The short-time Fourier transform and its inverse."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import get_args

from bigfft.aliases import AxisLike, Detrending, Number, Rate, Source, StftBoundary, StftScaling, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.flows import Flow, segment_axes
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import extensions, windows
from bigfft.transforms.common.lazy_vectors import LazyVector, held_if_small
from bigfft.transforms.common.spacings import is_auto, own_spacing
from bigfft.transforms.spectra.overlap_add import OverlapAdd
from bigfft.transforms.spectra.segments import Segments, count_of, describe_empty, length_and_overlap, segments_of
from bigfft.transforms.spectra.spectrogram import time_coordinate, times_at

_SETTINGS = ("nperseg", "noverlap", "nfft", "window", "scaling", "onesided", "has_boundary")


def _build(segments: Segments, boundary: str | None, reads_twice: bool, x: Flow) -> Flow:
    if boundary:
        span = range(-(segments.length // 2), x.size(segments.axis) + segments.length // 2)
        extensions.extend(x, segments.axis, span, extensions.OF_PADDING[boundary])
    x = Flow(x.chain)  # a second read starts from the extended signal
    segments.transform(x, reads_twice)
    x.scale(math.sqrt(segments.scale))
    x.move_last(segment_axes(segments.axis).across)
    return x


def _coordinates(segments: Segments, centres: Even, source: Coordinates) -> Coordinates:
    times = time_coordinate(source.axes[segments.axis], centres, segments.fs)
    result = segments.with_frequencies(replace(source, header=None)).with_axis(len(source.axes), times)
    unit = str(source.attributes.get("units", "")) if segments.scaling == "spectrum" else ""
    return result.of_another_quantity("short-time Fourier transform", unit)


@transform
def stft(
    x: Source,
    fs: Rate = 1.0,
    window: WindowLike = "hann",
    nperseg: Number | None = 256,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    detrend: Detrending = False,
    return_onesided: bool = True,
    boundary: StftBoundary | None = "zeros",
    padded: bool = True,
    axis: AxisLike = -1,
    scaling: StftScaling = "spectrum",
    *,
    options: Options,
) -> Description:
    """Compute the short-time Fourier transform: the complex spectra of overlapping segments.

    The result is that of `scipy.signal.stft`, and `istft` undoes it. The job normally takes one
    pass, and more for many channels at a small budget. If `x` is deferred, a mask and `istft` can
    follow in the same pass, and no spectra are stored.

    Parameters
    ----------
    $x
    $fs
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, or an array of `nperseg` weights. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. The default is 256. With a named window, a
        segment that is longer than the data is shortened to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. The default is ``nperseg // 2``.
    $nfft
    detrend : {False, "constant", "linear"} or callable, optional
        This trend is removed from each segment, as in `spectrogram`. By default nothing is.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards. If False, or
        if the input is complex, all frequencies are given, in the order of `fftfreq`.
    boundary : {"zeros", "even", "odd", "constant", None}, optional
        The signal is continued by half a segment at each end, so that the first segment is centred
        on the first sample. The default adds zeros. "even" mirrors the signal, "odd" turns it about
        its end point, "constant" repeats that point, and None adds nothing.
    padded : bool, optional
        If True, the default, zeros complete the last segment. If False, that segment is dropped.
    $time_axis
    scaling : {"spectrum", "psd"}, optional
        With "spectrum", the default, each transform is divided by the sum of the window. With
        "psd" it is scaled so that its squared magnitude is a two-sided power density.

    Returns
    -------
    $frequencies
    times : ndarray or LazyVector
        These are the times of the middle of each segment, counted from the first sample, in the
        unit of 1/fs. They are a `LazyVector` under the same condition as the frequencies.
    Zxx : ndarray or LazyArray
        These are the spectra, with the frequencies along `axis` and the times along a new last
        axis. This is the array that `out` receives.

    See Also
    --------
    istft : Get the signal back.
    spectrogram : Compute the power of each segment.

    Examples
    --------
    This removes everything above 100 Hz from a file, in one pass:

    >>> np.save("sound.npy", np.random.default_rng(0).standard_normal(128_000))
    >>> f, t, Z = bigfft.stft(bigfft.defer("sound.npy"), fs=1000)
    >>> t, low = bigfft.istft(Z * (f < 100)[:, None], fs=1000, out="low.npy", memory="1MiB")
    >>> low.shape
    (128000,)
    """
    store = as_store(x)
    axis, scaling = arguments.axis_of(store, axis), arguments.one_of(scaling, "scaling", get_args(StftScaling))
    boundary = arguments.one_of(boundary, "boundary", (*get_args(StftBoundary), None))
    if 0 in store.shape:
        return describe_empty("stft", [store], options, store.shape, grids=2)
    length, overlap = length_and_overlap(store.shape[axis], window, nperseg, noverlap)
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": return_onesided}
    kind = "density" if scaling == "psd" else scaling
    segments = segments_of([store], axis, (length, overlap), options, fs=fs, scaling=kind, **settings)
    size = store.shape[axis] + 2 * (length // 2) * bool(boundary)
    size += -(size - length) % segments.stride % length * arguments.flag(padded, "padded")
    segments = replace(segments, count=(size - overlap) // segments.stride)
    centres = Even(0.0 if boundary else length / 2, segments.stride, segments.count)
    grids = segments.frequencies, LazyVector("times", segments.count, float, partial(times_at, centres, segments.fs))
    builders = [partial(_build, segments, boundary, twice) for twice in segments.ways_to_read]
    plain = segments.describe("stft", [store], builders, options, None)
    recorded = length, overlap, segments.nfft, windows.as_text(window), scaling, segments.onesided, bool(boundary)
    return replace(
        plain,
        attributes={**plain.attributes, **dict(zip(_SETTINGS, recorded, strict=True))},
        coordinates=partial(_coordinates, segments, centres),
        makes_coordinates=True,
        finish=lambda outcome: (*(held_if_small(grid, options) for grid in grids), outcome.array),
        numerics=replace(plain.numerics, ignores_mean_along=()),
        hints=replace(plain.hints, wanted_passes=1),
    )


def _signal_coordinates(inverse: OverlapAdd, source: Coordinates) -> Coordinates:
    frames = source.axes[inverse.time_axis]
    times = Coordinate(frames.name)
    if even := grid_or_none(frames):
        step = even.step / inverse.hop
        first = float(start_of(even)) - (0 if inverse.trimmed else inverse.window.n / 2 * step)
        times = replace(frames, values=Even(first, step, inverse.size))
    (dropped,) = {inverse.time_axis, inverse.frequency_axis} - {inverse.samples_axis}
    result = source.replaced({inverse.samples_axis: times, dropped: Coordinate()})
    key = [0 if axis == dropped else range(_length(each)) for axis, each in enumerate(result.axes)]
    return result.selected(key).of_another_quantity("", str(source.attributes.get("units", "")))


def _length(coordinate: Coordinate) -> int:
    return 1 if coordinate.values is None else coordinate.values.shape[0]


def _warn_of_other_settings(store: Store, settings: tuple[object, ...], freq_axis: int) -> None:
    recorded = store.recorded
    if recorded.get("transform") == "stft":
        pairs = [(name, recorded[name]) for name, own in zip(_SETTINGS, settings, strict=True) if recorded[name] != own]
        if (recorded_axis := int(recorded["axes"][0])) != freq_axis and len(recorded["original_shape"]) + 1 == len(
            store.shape
        ):
            pairs.append(("freq_axis", recorded_axis))
        names = {"onesided": "input_onesided", "has_boundary": "boundary"}
        if made := ", ".join(f"{names.get(name, name)}={value!r}" for name, value in pairs):
            warn(f"{store.label} was made with {made}; give the same here to get the original back")


@transform
def istft(
    Zxx: Source,  # noqa: N803
    fs: Rate = 1.0,
    window: WindowLike = "hann",
    nperseg: Number | None = None,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    input_onesided: bool = True,
    boundary: bool = True,
    time_axis: AxisLike = -1,
    freq_axis: AxisLike = -2,
    scaling: StftScaling = "spectrum",
    *,
    restore_axis: bool = False,
    options: Options,
) -> Description:
    """Compute a signal from its short-time Fourier transform.

    The result is that of `scipy.signal.istft`. Each spectrum is transformed back and multiplied by
    the window, and the overlapping segments are added. The job normally takes one pass. Give the
    same settings as to `stft`.

    Parameters
    ----------
    Zxx : array_like or path
        These are the spectra, as `stft` gives them. They may be an array in memory, the path of a
        file, a lazy array from `open`, or a deferred array.
    fs : float or "auto", optional
        This is the sampling rate of the signal. With "auto" it follows from the times of `Zxx`.
        The default is 1.
    window : str, tuple or array_like, optional
        This is the window of the forward transform. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. By default it follows from the number of
        frequencies, so give it if it is odd, or if the segments were padded.
    noverlap : int, optional
        Each segment shares this many points with the next. The default is ``nperseg // 2``.
    nfft : int, optional
        This is the length of each transform. By default it follows from the number of frequencies.
    input_onesided : bool, optional
        If True, the default, `Zxx` has only the frequencies from zero upwards, and the signal is
        real. If False, it has all frequencies, and the signal is complex.
    boundary : bool, optional
        If True, the default, the half segment that `stft` added at each end is removed.
    time_axis : int or str, optional
        This axis of `Zxx` numbers the segments. The default is the last.
    freq_axis : int or str, optional
        This axis of `Zxx` holds the frequencies. The default is the last but one. It is the `axis`
        that was given to `stft`, counted from the first.
    scaling : {"spectrum", "psd"}, optional
        This is the scaling of the forward transform. The default is "spectrum".
    restore_axis : bool, optional
        If True, the samples take the place of `freq_axis`, which is where `stft` found them. By
        default they take the place of `time_axis`, as in SciPy.

    Returns
    -------
    times : ndarray or LazyVector
        These are the times of the samples, in the unit of 1/fs. They are a `LazyVector`, which
        computes them as it is sliced, if they would take over an eighth of the memory budget and
        the result is not in memory.
    x : ndarray or LazyArray
        This is the signal, which has one axis fewer than `Zxx`. It ends with any zeros that
        completed the last segment. This is the array that `out` receives.

    Warns
    -----
    UserWarning
        The windows leave some samples with no weight, so those cannot be restored. Or `Zxx` records
        other settings than were given.

    See Also
    --------
    stft : Compute the spectra.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(1024)
    >>> f, t, Z = bigfft.stft(x)
    >>> t, y = bigfft.istft(Z)
    >>> np.allclose(x, y)
    True
    """
    store = as_store(Zxx)
    if len(store.shape) < 2:
        raise ValueError(f"{store.label} has shape {store.shape}; give frequencies and times, as stft returns them")
    along, line = arguments.axes_of(store, (time_axis, freq_axis))
    arguments.refuse_empty(store)
    onesided, scaling = (
        arguments.flag(input_onesided, "input_onesided"),
        arguments.one_of(scaling, "scaling", get_args(StftScaling)),
    )
    usual = 2 * (store.shape[line] - 1) if onesided else store.shape[line]
    if not usual and nperseg is None:
        raise ValueError(f"{store.label} has one frequency along axis {line}; check freq_axis (--freq-axis)")
    length = usual if nperseg is None else count_of(nperseg, "nperseg", 1)
    period = usual + (onesided and length == usual + 1) if nfft is None else count_of(nfft, "nfft", length)
    if period < length:
        raise ValueError(
            f"nperseg is {length}, but {store.label} has only {store.shape[line]} frequencies along axis {line}; "
            "check freq_axis (--freq-axis)"
        )
    _, overlap = length_and_overlap(length, window, length, noverlap)
    weights, hop = windows.window_of(window, length, options.budget), length - overlap
    fs = hop * own_spacing(store, along, "fs").rate if is_auto(fs) else arguments.positive(fs, "fs")
    total, energy = weights.sums
    factor = weights.unit * (total if scaling == "spectrum" else math.sqrt(fs * energy))
    has_boundary = bool(boundary)
    ending = length // 2 * has_boundary, line if arguments.flag(restore_axis, "restore_axis") else along
    inverse = OverlapAdd(line, along, store.shape[along], hop, period, weights, onesided, factor, *ending)
    if inverse.size < 1:
        raise ValueError(
            f"{store.label} has one segment, of which nothing is left without its ends; give boundary=False"
        )
    settings = length, overlap, period, windows.as_text(window), scaling, onesided, has_boundary
    _warn_of_other_settings(store, settings, line)
    if inverse.loses_points():
        cure = "use more overlap" if has_boundary else "use more overlap, or a boundary in both transforms"
        warn(f"the windows leave some samples with no weight (the NOLA condition fails), so they are lost; {cure}")
    times = LazyVector("times", inverse.size, float, partial(times_at, Even(0.0, 1, inverse.size), fs))
    return Description(
        "istft",
        [store],
        inverse.builders(),
        {"fs": fs, "nperseg": length, "noverlap": overlap},
        partial(_signal_coordinates, inverse),
        finish=lambda outcome: (held_if_small(times, options), outcome.array),
        numerics=Numerics(precision.if_extreme(factor / weights.unit)),
        hints=Hints(wanted_passes=1),
        works_along=AxisUse(()),
    )
