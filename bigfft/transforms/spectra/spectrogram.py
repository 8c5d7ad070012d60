"""The spectrum as a function of time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np

from bigfft.aliases import AxisLike, Detrending, Integer, Number, Rate, Scaling, Source, SpectrogramMode, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import Axis, Dim
from bigfft.plans.slabs import Accumulator, Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none, spacing_or_none, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common.lazy_vectors import LazyVector, held_if_small
from bigfft.transforms.common.parts import RealModes, take_part
from bigfft.transforms.spectra.segments import Segments, describe_empty, length_and_overlap, segments_of

_SMALL_SHARE = 16  # every tile adds to the whole accumulator, so that should be under 1/16 of the budget


def _unwrap(along: Axis, slab: Slab, out: np.ndarray) -> None:
    angles, unwrapped = slab.lines(along, slab.values), slab.lines(along, out)
    steps, half_turn = np.diff(angles), angles.dtype.type(np.pi)
    turns = np.cumsum((steps < -half_turn).astype(np.int8) - (steps > half_turn), -1)
    unwrapped[..., 0], unwrapped[..., 1:] = angles[..., 0], angles[..., 1:] + 2 * np.pi * turns


@dataclass(frozen=True)
class _Spectrogram:
    segments: Segments
    mode: str
    average: int

    @property
    def columns(self) -> int:
        return self.segments.count // self.average

    @property
    def centres(self) -> Even:
        """The centres of the columns, in samples."""
        length, stride = self.segments.length, self.segments.stride
        return Even((length + (self.average - 1) * stride) / 2, self.average * stride, self.columns)

    def build(self, reads_twice: bool, x: Flow) -> Flow:
        segments, is_real = self.segments, not x.is_complex
        line = segments.transform(x, reads_twice)
        if self.mode == "psd":
            segments.to_power(x, line)
        elif self.mode in ("angle", "phase"):
            take_part(x, "phase", [RealModes.of(line, segments.nfft)] if is_real else ())
        else:
            x.scale(math.sqrt(segments.scale))
            take_part(x, "magnitude" if self.mode == "magnitude" else None)
        if self.mode == "phase":
            x.apply("unwrap", partial(_unwrap, line), whole=[line])
        x.move_last(segment_axes(segments.axis).across)
        return x

    def build_average(self, reads_twice: bool, sums_in_memory: bool, x: Flow) -> Flow:
        segments, across = self.segments, segment_axes(self.segments.axis).across
        line = segments.transform(x, reads_twice, group=self.average)
        columns, members = segment_axes(across)
        if sums_in_memory:
            x.weight(line, segments.gains(self.average))
            kept: list[Dim] = [*sorted(x.sizes.keys() - {columns, members}), columns]
            accumulator = Accumulator("power", tuple(map(x.size, kept)))
            x.add_squares(accumulator, "average", kept)
            x.end()
            return x.read_sums(accumulator)
        segments.to_average_power(x, line, members)
        x.join_segments(across, self.columns)
        x.move_last(across)
        return x

    def builders(self, lines: int, budget: int) -> list[Builder]:
        reads, small = self.segments.ways_to_read, budget // _SMALL_SHARE
        if self.average == 1:
            return [partial(self.build, twice) for twice in reads]
        size = 8 * lines * self.segments.modes.size
        is_worth_sums = size * self.columns <= small or size * self.average > small
        sums = [False, True] if is_worth_sums else [False]
        return [partial(self.build_average, twice, in_memory) for twice in reads for in_memory in sums]


def times_at(centres: Even, fs: float, index: np.ndarray) -> np.ndarray:
    return centres.at(index) / fs


def time_coordinate(original: Coordinate, centres: Even, fs: float) -> Coordinate:
    """Return the times of the columns. They follow the source's own coordinate if `fs` is its rate."""
    even = grid_or_none(original)
    spacing = spacing_or_none(replace(original, values=even))
    if even and spacing and math.isclose(spacing.rate, fs, rel_tol=1e-6):
        start = start_of(even) + centres.origin * even.step
        return replace(original, values=Even(float(start), float(centres.step * even.step), centres.size))
    values = Even(centres.origin / fs, centres.step / fs, centres.size)
    return Coordinate(original.name or "time", values, {"units": "sample"} if fs == 1 else {})


def _coordinates(spectrogram: _Spectrogram, source: Coordinates) -> Coordinates:
    segments = spectrogram.segments
    times = time_coordinate(source.axes[segments.axis], spectrogram.centres, segments.fs)
    power = segments.with_frequencies(replace(source, header=None)).with_axis(len(source.axes), times)
    if spectrogram.mode in ("angle", "phase"):
        return power.of_another_quantity("phase", "rad")
    if spectrogram.mode == "psd":
        return power
    unit = str(source.attributes.get("units", "")) if segments.scaling == "spectrum" else ""
    return power.of_another_quantity(f"{spectrogram.mode} spectrum", unit)


@transform
def spectrogram(
    x: Source,
    fs: Rate = 1.0,
    window: WindowLike = ("tukey", 0.25),
    nperseg: Number | None = None,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    detrend: Detrending = "constant",
    return_onesided: bool = True,
    scaling: Scaling = "density",
    axis: AxisLike = -1,
    mode: SpectrogramMode = "psd",
    *,
    average: Integer = 1,
    options: Options,
) -> Description:
    """Compute the spectra of successive segments of a recording.

    Each segment is detrended, multiplied by the window w and transformed to X. Its power density is
    ``|X|²`` / (fs·Σw²), as in `scipy.signal.spectrogram`. With ``scaling="spectrum"`` the divisor
    is (Σw)² instead. Points after the last whole segment are dropped.

    Parameters
    ----------
    $x
    $fs
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        `nperseg` weights. The default is ``("tukey", 0.25)``.
    nperseg : int, optional
        This is the number of points in a segment. The default is 256, or the length of `window` if
        that is an array. With a named window, a segment that is longer than the data is shortened
        to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. It must be less than `nperseg`, and the
        default is ``nperseg // 8``.
    $nfft
    $detrend
    $sides_and_scaling
    $time_axis
    mode : {"psd", "complex", "magnitude", "angle", "phase"}, optional
        This chooses what is kept of each segment's spectrum X.

        - "psd", the default, gives the power.
        - "complex" gives X, divided by the square root of the power's divisor. It is never doubled.
        - "magnitude" gives the absolute value of the "complex" result.
        - "angle" gives the angle of X, from -π to π.
        - "phase" gives that angle, unwrapped along the frequencies.
    average : int, optional
        The power is averaged over groups of this many successive segments, and a shorter last group
        is dropped. The default is 1, and a larger value needs the mode "psd".

    Returns
    -------
    $frequencies
    times : ndarray or LazyVector
        These are the times of the middle of each segment or group, counted from the first sample,
        in the unit of 1/fs. They are a `LazyVector` under the same condition as the frequencies.
    spectrogram : ndarray or LazyArray
        These are the spectra, with the frequencies along `axis` and the times along a new last
        axis. They are real, except in the mode "complex". This is the array that `out` receives.

    See Also
    --------
    welch : Average the power over all segments.
    hilbert : Compute the envelope and the instantaneous phase.

    Examples
    --------
    >>> t = np.arange(8000) / 1000
    >>> two_tones = np.sin(2 * np.pi * 125 * (1 + (t > 4)) * t)
    >>> f, times, power = bigfft.spectrogram(two_tones, 1000, average=8)
    >>> f[power.argmax(0)]
    array([125., 125., 250., 250.])

    An HDF5 result stores the frequencies and the times as its coordinates:

    >>> np.save("noise.npy", np.random.default_rng(0).standard_normal(200_000))
    >>> f, times, power = bigfft.spectrogram("noise.npy", 1000, out="power.h5", memory="1MiB")
    >>> power.shape
    (129, 892)
    """
    store = as_store(x)
    axis, mode = arguments.axis_of(store, axis), arguments.one_of(mode, "mode", get_args(SpectrogramMode))
    average = arguments.integer(average, "average", 1)
    if average > 1 and mode != "psd":
        raise ValueError(f"only power can be averaged, and mode is {mode!r}; use mode 'psd', or leave out average")
    if 0 in store.shape:
        return describe_empty("spectrogram", [store], options, store.shape, grids=2)
    cut = length_and_overlap(store.shape[axis], window, nperseg, noverlap, parts=8)
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": return_onesided, "scaling": scaling}
    segments = segments_of([store], axis, cut, options, fs=fs, **settings)
    if average > segments.count:
        raise ValueError(f"average is {average}, but there are only {segments.count} segments; give at most that")
    whole = _Spectrogram(replace(segments, count=segments.count // average * average), mode, average)
    lines = math.prod(store.shape) // store.shape[axis]
    times = LazyVector("times", whole.columns, float, partial(times_at, whole.centres, segments.fs))
    grids = segments.frequencies, times
    powers = segments.powers(lines * whole.columns) if mode == "psd" else None
    plain = segments.describe("spectrogram", [store], whole.builders(lines, options.budget), options, powers)
    return replace(
        plain,
        attributes={**plain.attributes, "mode": mode, "average": average, "nperseg": cut[0], "noverlap": cut[1]},
        coordinates=partial(_coordinates, whole),
        makes_coordinates=True,
        finish=lambda outcome: (*(held_if_small(grid, options) for grid in grids), outcome.array),
        hints=replace(plain.hints, wanted_passes=1),
    )
