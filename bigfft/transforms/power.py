"""Power spectra along one axis: the periodogram, and Welch's average of many."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.engine.digits import Digit, Digits, Dim
from bigfft.engine.slabs import Slab
from bigfft.engine.steps import Apply, Side, State, Tally
from bigfft.planning.chains import Blueprint, Chain, FromSide
from bigfft.planning.fourier import dft, signed
from bigfft.storage.outputs import LONGEST_GRID
from bigfft.storage.sources import as_store
from bigfft.storage.store import Store
from bigfft.transforms import arguments, windows
from bigfft.transforms.jobs import Job, Tallies, transform, warn
from bigfft.transforms.options import Options

_SUMS = "power"


class Frequencies(np.lib.mixins.NDArrayOperatorsMixin):
    """The frequencies of a spectrum too long to hold them. Slicing gives arrays."""

    dtype, ndim = np.dtype(float), 1

    def __init__(self, n: int, fs: float, onesided: bool) -> None:
        self._n, self._step, self._onesided = n, fs / n, onesided
        self.size = n // 2 + 1 if onesided else n
        self.shape = (self.size,)

    def __len__(self) -> int:
        return self.size

    def __repr__(self) -> str:
        return f"<{self.size} frequencies, {self._step:g} apart>"

    def __getitem__(self, key: Any) -> Any:
        key = key[0] if isinstance(key, tuple) and len(key) == 1 else key
        if key is ... or isinstance(key, slice):
            index = np.arange(*(slice(None) if key is ... else key).indices(self.size))
        else:
            index = np.broadcast_to(0, self.shape)[key]  # raises as NumPy does
            index = np.flatnonzero(key) if np.asarray(key).dtype == bool else index + np.asarray(key) % self.size
        return (index if self._onesided else signed(index, self._n)) * self._step

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[...], dtype)

    def __getattr__(self, name: str) -> Any:
        """The methods of an array, which then has to be made."""
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self[...], name)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return getattr(ufunc, method)(*(each[...] if each is self else each for each in inputs), **keywords)


@dataclass(frozen=True)
class _Power:
    """scale·|X|², twice that where a one-sided spectrum leaves out the mirror image."""

    dim: Dim
    n: int
    scale: float
    onesided: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        index = slab.index(self.dim)
        gains = np.full(index.shape, math.sqrt(self.scale * (1 + self.onesided)), out.dtype)
        gains[(index == 0) | (index * 2 == self.n)] = math.sqrt(self.scale)
        np.abs(slab.values, out=out)
        out *= gains  # before squaring, which could overflow single precision
        out *= out


@dataclass(frozen=True)
class _Sum:
    kept: tuple[Dim, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        return slab.total(slab.values, self.kept)


@dataclass(frozen=True)
class _Average:
    """Over a dimension that the slab holds whole."""

    dim: Dim
    median: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        axis = slab.axis(self.dim)
        if self.median:  # the median of exponential variates is low by this factor
            pairs = 2 * np.arange(1, (slab.values.shape[axis] - 1) // 2 + 1)
            out[...] = np.median(slab.values, axis, keepdims=True) / (1 + np.sum(1 / (pairs + 1) - 1 / pairs))
        else:
            out[...] = slab.values.mean(axis, float, keepdims=True)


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
        chain.apply(Apply("power", _Power(line, self.nfft, scale, self.onesided), (line,), is_complex=False))
        if tallies:
            kept = tuple(sorted(set(chain.state.sizes) - {segment}))
            tally = Tally(_SUMS, tuple(map(chain.size, kept)))
            chain.add(Apply("average", _Sum(kept), kept, tally=tally, writes=False))
            chain.end(None)
            if self.has_out:
                sizes: dict[Dim, int] = {(axis,): n for axis, n in enumerate(tally.shape)}
                chain = Chain(blueprint, None, State(sizes, False))
                chain.add(Apply("store", FromSide(), side=Side(_SUMS, tuple(sizes.items()), tally.dtype)))
                chain.end()
            return
        if self.segments > 1:
            chain.add(Apply("average", _Average(segment, self.median), whole=(segment,), resized=((segment, 1),)))
            chain.merge(Digits.of((self.axis,), (segment, 1), (line, chain.size(line))))
        chain.end()


def _count(value: Any, name: str, least: int | None = None) -> int:
    """SciPy takes floats here, as in nperseg=2*fs."""
    return arguments.integer(int(arguments.finite(value, name)), name, least)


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
        detrend = arguments.one_of(detrend or False, "detrend", ("constant", "linear", False))
    onesided = arguments.flag(onesided, "return_onesided") and not arguments.is_complex(store)
    weights, step = windows.window_of(window, length, options.budget), length - noverlap
    if scaling == "spectrum" and not weights.total:
        raise ValueError("the window sums to zero, so scaling='spectrum' has no meaning; use 'density'")
    scale = 1 / (fs * weights.energy if scaling == "density" else weights.total**2)
    segments = (store.shape[axis] - noverlap) // step
    median = arguments.one_of(average, "average", ("mean", "median")) == "median"
    estimate = _Estimate(
        axis, length, step, segments, nfft, weights, detrend, onesided, scale, median, options.out is not None
    )
    reads = [False, True] if isinstance(detrend, str) else [False]
    sums = [False, True] if segments > 1 and not median else [False]
    frequencies, real_bytes = Frequencies(nfft, fs, onesided), options.real_bytes(store)
    is_small = 8 * frequencies.size <= options.budget // 8

    def finish(result: Any, tallies: Tallies) -> tuple[Any, Any]:
        power = tallies[_SUMS].astype(f"f{real_bytes}") if result is None else result
        return frequencies[...] if is_small or options.out is None else frequencies, power

    builders = [partial(estimate.build, twice, tallies) for twice in reads for tallies in sums]
    attributes = {"axes": [axis], "fs": fs, "lengths": [nfft], "scaling": scaling, "onesided": onesided}
    grid = (axis, frequencies[...]) if frequencies.size <= LONGEST_GRID and options.out is not None else None
    return Job(name, [store], options, builders, attributes, grid, finish)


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
    arguments.refuse_empty(store)
    axis = arguments.axis_of(store, axis)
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
    arguments.refuse_empty(store)
    axis = arguments.axis_of(store, axis)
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
