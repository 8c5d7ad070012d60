"""Power spectra along one axis: the periodogram, and Welch's average of many."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.engine import rounding
from bigfft.engine.digits import Digit, Digits, Dim
from bigfft.engine.slabs import Slab
from bigfft.engine.steps import Apply, Tally
from bigfft.notices import warn
from bigfft.planning.chains import Blueprint, Chain, FromSide
from bigfft.planning.fourier import dft, signed
from bigfft.storage.outputs import LONGEST_GRID
from bigfft.storage.sources import as_store
from bigfft.storage.store import Store
from bigfft.transforms import arguments, degenerate, precision, windows
from bigfft.transforms.jobs import Job, Tallies, transform
from bigfft.transforms.lazy_vectors import LazyVector
from bigfft.transforms.options import Options

_SUMS = "power"


def _frequencies(n: int, fs: float, onesided: bool) -> LazyVector:
    size, step = n // 2 + 1 if onesided else n, fs / n
    return LazyVector(f"frequencies, {step:g} apart", size, float, partial(_frequencies_at, n, step, onesided))


def _frequencies_at(n: int, step: float, onesided: bool, index: np.ndarray) -> np.ndarray:
    return (index if onesided else signed(index, n)) * step


@dataclass(frozen=True)
class _Power:
    """scale·|X|², twice that where a one-sided spectrum leaves out the mirror image.

    Segments that are to be averaged keep its square root, which stays in range.
    """

    dim: Dim
    n: int
    scale: float
    onesided: bool
    squares: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        index = slab.index(self.dim)
        gains = np.full(index.shape, math.sqrt(self.scale * (1 + self.onesided)), out.dtype)
        gains[(index == 0) | (index * 2 == self.n)] = math.sqrt(self.scale)
        np.abs(slab.values, out=out)
        out *= gains
        if self.squares:
            out *= out


@dataclass(frozen=True)
class _SumOfSquares:
    kept: tuple[Dim, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        return slab.total(np.square(slab.values, dtype=float), self.kept)


@dataclass(frozen=True)
class _Average:
    """Of the squares, over a dimension that the slab holds whole."""

    dim: Dim
    median: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        axis, squares = slab.axis(self.dim), np.square(slab.values, dtype=float)
        if self.median:  # the median of exponential variates is low by this factor
            pairs = 2 * np.arange(1, (slab.values.shape[axis] - 1) // 2 + 1)
            out[...] = np.median(squares, axis, keepdims=True) / (1 + np.sum(1 / (pairs + 1) - 1 / pairs))
        else:
            out[...] = squares.mean(axis, keepdims=True)


@dataclass(frozen=True)
class _Estimate:
    axis: int
    length: int
    step: int
    segments: int
    nfft: int
    window: windows.Window
    detrend: Any
    onesided: bool
    scale: float
    median: bool
    has_out: bool

    @property
    def _line(self) -> Dim:
        return (self.axis, 1) if self.segments > 1 else (self.axis,)

    def _read(self, blueprint: Blueprint) -> Chain:
        chain, dim = blueprint.read(), (self.axis,)
        if self.segments == 1:
            chain.resize_input(dim, self.length)
        else:
            digits = Digit((self.axis, 0), self.segments, self.step), Digit(self._line, self.length, 1)
            chain.split(Digits(dim, chain.size(dim), digits))
        return chain

    def build(self, reads_twice: bool, tallies: bool, blueprint: Blueprint) -> None:
        chain, line, segment = self._read(blueprint), self._line, (self.axis, 0)
        if reads_twice:
            windows.detrend_in_two_reads(self._read(blueprint), chain, line, self.detrend)
        elif self.detrend:
            windows.detrend_lines(chain, line, self.detrend)
        if self.window.weights:
            chain.weight(line, self.window.weights)
        chain.resize_input(line, self.nfft)
        dft(chain, line, self.nfft, -1, "real" if self.onesided else "complex")
        scale = self.scale / (self.segments if tallies else 1)
        power = _Power(line, self.nfft, scale, self.onesided, squares=self.segments == 1)
        chain.apply(Apply("power", power, (line,), is_complex=False, squares=power.squares))
        if tallies:
            kept = tuple(sorted(set(chain.state.sizes) - {segment}))
            tally = Tally(_SUMS, tuple(map(chain.size, kept)))
            chain.add(Apply("average", _SumOfSquares(kept), kept, tally=tally, writes=False, squares=True))
            chain.end(None)
            if self.has_out:
                blueprint.from_tally(tally, FromSide())
            return
        if self.segments > 1:
            average = _Average(segment, self.median)
            chain.add(Apply("average", average, whole=(segment,), resized=((segment, 1),), squares=True))
            chain.merge(Digits.of((self.axis,), (segment, 1), (line, chain.size(line))))
        chain.end()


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
    fs, scaling = arguments.positive(fs, "fs"), arguments.one_of(scaling, "scaling", ("density", "spectrum"))
    nfft = length if nfft is None else _count(nfft, "nfft", length)
    if not callable(detrend):
        detrend = {"c": "constant", "l": "linear"}.get(detrend, detrend) if isinstance(detrend, str) else detrend
        detrend = arguments.one_of(False if detrend is None else detrend, "detrend", ("constant", "linear", False))
    onesided = arguments.flag(onesided, "return_onesided") and not arguments.is_complex(store)
    weights, step = windows.window_of(window, length, options.budget), length - noverlap
    if scaling == "spectrum" and not weights.total:
        raise ValueError("the window sums to zero, so scaling='spectrum' has no meaning; use 'density'")
    scale = 1 / (fs * weights.energy if scaling == "density" else weights.total**2)
    precision.check_factors([scale], "the scale of this window and fs")
    segments = (store.shape[axis] - noverlap) // step
    median = arguments.one_of(average, "average", ("mean", "median")) == "median"
    estimate = _Estimate(
        axis, length, step, segments, nfft, weights, detrend, onesided, scale, median, options.out is not None
    )
    reads = [False, True] if isinstance(detrend, str) else [False]
    sums = [False, True] if segments > 1 and not median else [False]
    frequencies, real_bytes = _frequencies(nfft, fs, onesided), options.real_bytes(store)
    is_small = 8 * frequencies.size <= options.budget // 8

    def finish(result: Any, tallies: Tallies) -> tuple[Any, Any]:
        if result is None:
            result = np.empty(tallies[_SUMS].shape, f"f{real_bytes}")
            job.report_loss({rounding.RESULT: rounding.round_into(tallies[_SUMS], result, job.plan.resources)})
        return frequencies[...] if is_small or options.out is None else frequencies, result

    builders = [partial(estimate.build, twice, tallies) for twice in reads for tallies in sums]
    attributes = {"axes": [axis], "fs": fs, "lengths": [nfft], "scaling": scaling, "onesided": onesided}
    grid = (axis, frequencies[...]) if frequencies.size <= LONGEST_GRID and options.out is not None else None
    # Without a window, detrending leaves only round-off at the zero frequency of each line.
    lines = math.prod(store.shape) // store.shape[axis]
    may_be_faint = frequencies.size // 10 + (lines if detrend and not weights.weights else 0)
    powers = precision.Powers(lines * frequencies.size, may_be_faint, is_one_spectrum=lines == 1)
    job = Job(name, [store], options, builders, attributes, grid, finish, powers=powers)
    if isinstance(detrend, str) and not np.can_cast(store.value_dtype, f"c{2 * real_bytes}"):
        job.ignores_mean_along = (axis,)  # or the input would be rounded before its mean is gone
    return job


@transform
def periodogram(
    x: Any,
    fs: float = 1.0,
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
    one-sided spectrum is doubled, except at zero and Nyquist.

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
    fs: float = 1.0,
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
