"""Power spectra along one axis: the periodogram, and Welch's average of many."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs import arguments, degenerate, precision
from bigfft.jobs.entry import transform
from bigfft.jobs.job import Job, Tallies
from bigfft.jobs.lazy_vectors import LazyVector
from bigfft.jobs.options import Options
from bigfft.jobs.spacings import rate_of
from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.vectors import Complex, Vector
from bigfft.notices import warn
from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.fourier import signed
from bigfft.planning.weights import Spots
from bigfft.plans.digits import Axis
from bigfft.plans.formulas import Formula
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import Slab, Tally
from bigfft.storage.outputs import LONGEST_GRID
from bigfft.storage.sources import as_store
from bigfft.storage.store import Store
from bigfft.transforms.fourier.frequencies import Modes, at_rate
from bigfft.transforms.spectra import windows

_SUMS = "power"
_ORDINARY_SCALE = 1e50  # beyond this, or its inverse, its root is no safe weight in single precision


def _frequencies(n: int, fs: float, onesided: bool) -> LazyVector:
    size, interval = n // 2 + 1 if onesided else n, fs / n
    return LazyVector(f"frequencies, {interval:g} apart", size, float, partial(_frequencies_at, n, interval, onesided))


def _frequencies_at(n: int, interval: float, onesided: bool, index: np.ndarray) -> np.ndarray:
    return (index if onesided else signed(index, n)) * interval


@dataclass(frozen=True)
class _PowerArithmetic:
    squares: bool

    def __call__(self, x: Complex, constants: list[Vector], terms: list[Vector]) -> Vector:
        at_zero, at_nyquist, elsewhere, nyquist = constants
        index = total(terms)
        gain = index.equals(0).select(at_zero, index.equals(nyquist).select(at_nyquist, elsewhere))
        re, im = x.re.widened() * gain, x.im.widened() * gain
        power = re * re + im * im
        return power if self.squares else power.sqrt()


@dataclass(frozen=True)
class _Power(Formula):
    """|gain·X|². Segments that are to be averaged keep its square root, which stays in range."""

    along: Axis
    n: int
    gains: tuple[float, float, float]
    """At zero, at Nyquist, and elsewhere."""
    squares: bool
    sums_indices = True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_PowerArithmetic(self.squares), slab.index_terms(self.along), [*self.gains, self.n / 2])


@dataclass(frozen=True)
class _Average:
    """Of the squares, over a dimension that the slab holds whole."""

    along: Axis
    median: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        axis, squares = slab.axis(self.along), np.square(slab.values, dtype=float)
        if self.median:  # the median of exponential variates is low by this factor
            pairs = 2 * np.arange(1, (slab.values.shape[axis] - 1) // 2 + 1)
            out[...] = np.median(squares, axis, keepdims=True) / (1 + np.sum(1 / (pairs + 1) - 1 / pairs))
        else:
            out[...] = squares.mean(axis, keepdims=True)


@dataclass(frozen=True)
class _Estimate:
    axis: int
    length: int
    stride: int
    segments: int
    nfft: int
    window: windows.Window
    detrend: Any
    onesided: bool
    scale: float
    median: bool
    has_out: bool
    drops_zero: bool
    """Whether the mean is removed from the spectrum, where it is all in frequency zero."""

    def _into_segments(self, x: Flow) -> Axis:
        """Returns the axis that runs along each."""
        if self.segments == 1:
            x.resize(self.axis, self.length)
            return self.axis
        x.split_into_segments(self.axis, self.segments, self.stride, self.length)
        return segment_axes(self.axis).within

    def build(self, reads_twice: bool, sums_in_memory: bool, x: Flow) -> None:
        line = self._into_segments(x)
        if reads_twice:
            first = x.read_again()
            self._into_segments(first)
            windows.detrend_in_two_reads(first, x, line, self.detrend)
        elif self.detrend:
            windows.detrend_lines(x, line, self.detrend)
        self.window.apply(x, line)
        x.resize(line, self.nfft)
        x.fft(line, self.nfft, -1, "real" if self.onesided else "complex")
        # A one-sided spectrum is doubled where it leaves out a mirror image.
        gain = math.sqrt(self.scale / self.segments if sums_in_memory else self.scale)
        doubled = gain * math.sqrt(2) if self.onesided else gain
        across = segment_axes(self.axis).across
        if sums_in_memory:
            x.weight(line, Spots((0,) if self.nfft % 2 else (0, self.nfft // 2), gain, doubled))
            kept = tuple(sorted(x.sizes.keys() - {across}))
            tally = Tally(_SUMS, tuple(map(x.size, kept)))
            x.add_squares(tally, "average", kept)
            x.end()
            if self.has_out:
                x.write_sums(tally)
            return
        power = _Power(line, self.nfft, (0 if self.drops_zero else gain, gain, doubled), squares=self.segments == 1)
        x.apply("power", power, indices=[line], is_complex=False, squares=power.squares, early=True)
        if self.segments > 1:
            x.apply("average", _Average(across, self.median), whole=[across], resized={across: 1}, squares=True)
            x.join_segments(self.axis, x.size(line))
        x.write()


def _count(value: Any, name: str, least: int | None = None) -> int:
    """SciPy takes floats here, as in nperseg=2*fs."""
    if abs(arguments.finite(value, name)) >= 2**62:
        raise ValueError(f"{name} is {value}, more points than any disk holds; give fewer")
    return arguments.integer(int(value), name, least)


def _of_nothing(name: str, store: Store, options: Options) -> Job:
    job = degenerate.empty_job(name, [store], options, store.shape)
    job.finish = lambda result, tallies: (np.empty(store.shape), result)
    return job


def _estimate(
    name: str,
    store: Store,
    fs: Any,
    window: Any,
    length: int,
    noverlap: int,
    nfft: Any,
    detrend: Any,
    onesided: Any,
    scaling: Any,
    axis: int,
    average: Any,
    options: Options,
) -> Job:
    fs, scaling = rate_of(store, fs, axis), arguments.one_of(scaling, "scaling", ("density", "spectrum"))
    nfft = length if nfft is None else _count(nfft, "nfft", length)
    if not callable(detrend):
        detrend = {"c": "constant", "l": "linear"}.get(detrend, detrend) if isinstance(detrend, str) else detrend
        detrend = arguments.one_of(False if detrend is None else detrend, "detrend", ("constant", "linear", False))
    onesided = arguments.flag(onesided, "return_onesided") and not arguments.is_complex(store)
    weights, stride = windows.window_of(window, length, options.budget), length - noverlap
    if scaling == "spectrum" and not weights.total:
        raise ValueError("the window sums to zero, so scaling='spectrum' has no meaning; use 'density'")
    scale = 1 / (fs * weights.energy if scaling == "density" else weights.total**2)
    precision.check_factors([scale], "the scale of this window and fs")
    segments = (store.shape[axis] - noverlap) // stride
    median = arguments.one_of(average, "average", ("mean", "median")) == "median"
    has_out, lines = options.out is not None, math.prod(store.shape) // store.shape[axis]
    estimate = _Estimate(
        axis, length, stride, segments, nfft, weights, detrend, onesided, scale, median, has_out, False
    )
    is_one_long_line = lines == segments == 1 and length > Resources(options.budget).line_slots
    if is_one_long_line and detrend == "constant" and nfft == length and not weights.weights:
        estimate = replace(estimate, detrend=False, drops_zero=True)
    reads = [False, True] if isinstance(estimate.detrend, str) else [False]
    sums = [False, True] if segments > 1 and not median else [False]
    frequencies, real_bytes = _frequencies(nfft, fs, onesided), options.real_bytes(store)
    is_small = 8 * frequencies.size <= options.budget // 8

    def finish(result: Any, tallies: Tallies) -> tuple[Any, Any]:
        if result is None:
            result = np.empty(tallies[_SUMS].shape, f"f{real_bytes}")
            job.round_into(tallies[_SUMS], result)
        return frequencies[...] if is_small or options.out is None else frequencies, result

    builders = [partial(estimate.build, twice, tallies) for twice in reads for tallies in sums]
    attributes = {"axes": [axis], "fs": fs, "lengths": [nfft], "scaling": scaling, "onesided": onesided}
    grid = (axis, frequencies[...]) if frequencies.size <= LONGEST_GRID and options.out is not None else None
    # Without a window, detrending leaves only round-off at the zero frequency of each line.
    may_be_faint = frequencies.size // 10 + (lines if detrend and not weights.weights else 0)
    powers = precision.Powers(lines * frequencies.size, may_be_faint, is_one_spectrum=lines == 1)
    job = Job(name, [store], options, builders, attributes, grid, finish, powers=powers)
    modes = Modes.of_rfft(nfft) if onesided else Modes.of_fft(nfft)
    job.coordinates = lambda: store.coordinates.replaced(
        {axis: at_rate(store.coordinates.axes[axis], modes, fs)}
    ).of_another_quantity()
    if not 1 / _ORDINARY_SCALE < scale < _ORDINARY_SCALE:
        job.weights = [math.sqrt(scale)]
    is_rounded = not np.can_cast(store.value_dtype, f"c{2 * real_bytes}")
    if estimate.drops_zero or (isinstance(detrend, str) and is_rounded):
        job.ignores_mean_along = (axis,)  # or the values would be rounded before their mean is gone
    return job


@transform
def periodogram(
    x: Any,
    fs: float | str = 1.0,
    window: Any = "boxcar",
    nfft: int | None = None,
    detrend: Any = "constant",
    return_onesided: bool = True,
    scaling: str = "density",
    axis: Any = -1,
    **options: Any,
) -> Job:
    """The power spectrum of the whole length, as `scipy.signal.periodogram` gives it.

    P[k] = |Σ w[j]·x[j]·exp(-2πi·jk/nfft)|² / (fs·Σw²), or / (Σw)² with ``scaling="spectrum"``. A
    one-sided spectrum is doubled, except at zero and Nyquist. ``fs="auto"`` takes the rate from the
    source's coordinates.

    Returns
    -------
    frequencies
        If `out` is given and they would take over an eighth of the budget, they are computed as
        they are sliced.
    power
        This is what `out` takes.

    Examples
    --------
    >>> f, power = bigfft.periodogram(np.sin(2 * np.pi * 50 * np.arange(1000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    50.0
    """
    store = as_store(x)
    axis = arguments.axis_of(store, axis)
    if 0 in store.shape:
        return _of_nothing("periodogram", store, Options.of(options))
    length = store.shape[axis] if nfft is None else min(store.shape[axis], _count(nfft, "nfft", 1))
    window = "boxcar" if window is None else window
    overlap = length - store.shape[axis]  # a gap, if nfft crops: there is room for one segment only
    return _estimate(
        "periodogram",
        store,
        fs,
        window,
        length,
        overlap,
        nfft,
        detrend,
        return_onesided,
        scaling,
        axis,
        "mean",
        Options.of(options),
    )


@transform
def welch(
    x: Any,
    fs: float | str = 1.0,
    window: Any = "hann",
    nperseg: int | None = None,
    noverlap: int | None = None,
    nfft: int | None = None,
    detrend: Any = "constant",
    return_onesided: bool = True,
    scaling: str = "density",
    axis: Any = -1,
    average: str = "mean",
    **options: Any,
) -> Job:
    """Welch's estimate, as `scipy.signal.welch` gives it: P = the mean `periodogram` of segments.

    Segments have `nperseg` points (default 256), of which `noverlap` (default half) are shared with
    the next. The mean takes one read and stores no spectra; ``average="median"`` stores them.

    Returns
    -------
    frequencies, power
        As for `periodogram`.

    Examples
    --------
    >>> f, power = bigfft.welch(np.sin(2 * np.pi * 125 * np.arange(10000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    125.0
    """
    store = as_store(x)
    axis = arguments.axis_of(store, axis)
    if 0 in store.shape:
        return _of_nothing("welch", store, Options.of(options))
    default, size = 256 if windows.is_named(window) else np.size(window), store.shape[axis]
    length = _count(default if nperseg is None else nperseg, "nperseg", 1)
    if length > size:
        if not windows.is_named(window):
            raise ValueError(f"the window has {length} points, and the data only {size}; give a shorter window")
        warn(f"nperseg is {length}, but the data have only {size} points; using nperseg={size}")
        length = size
    overlap = length // 2 if noverlap is None else _count(noverlap, "noverlap")
    if overlap >= length:
        raise ValueError(f"noverlap is {overlap}; give less than nperseg, which is {length}")
    return _estimate(
        "welch",
        store,
        fs,
        window,
        length,
        overlap,
        nfft,
        detrend,
        return_onesided,
        scaling,
        axis,
        average,
        Options.of(options),
    )
