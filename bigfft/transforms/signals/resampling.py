"""Resampling by the Fourier method, along one axis or several."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from bigfft import ranges
from bigfft.aliases import AxesLike, Domain, Integers, PeriodicEdges, Source, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.planning.algorithms.fourier import signed
from bigfft.planning.algorithms.weights import WeightTable
from bigfft.planning.flows import Flow
from bigfft.plans.digits import PARTS, dim_of
from bigfft.plans.operations import Apply
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import windows
from bigfft.transforms.common.lazy_vectors import LazyVector, held_if_small

AxisGains = Callable[[np.ndarray], np.ndarray]
"""A function that returns the gain at each of the frequency indices 0..n-1."""

_BUDGET_PER_POINT = 128  # gains are tabulated if the budget has this many bytes for each of them


@dataclass(frozen=True)
class _Centred:
    """A window whose middle is at frequency zero."""

    window: windows.Window

    def __call__(self, index: np.ndarray) -> np.ndarray:
        n, weights = self.window.n, self.window.weights
        return np.ones(1) if weights is None else weights((index - n // 2) % n) * self.window.unit


@dataclass(frozen=True)
class _UserGains:
    function: Callable[[np.ndarray], ArrayLike]
    n: int

    def __call__(self, index: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):  # the function's result is checked instead
            return _checked(self.function(signed(index.ravel(), self.n) / self.n), index.size).reshape(index.shape)


def _checked(gains: object, n: int) -> np.ndarray:
    values = np.asarray(gains)
    if values.shape != (n,) or values.dtype.kind not in "biufc" or not np.isfinite(values).all():
        raise ValueError(
            f"the window has shape {values.shape} and type {values.dtype}, or is not finite; "
            f"give a number for each of the {n} frequencies"
        )
    return values.astype(np.result_type(values, float))


def _gains_of(window: object, n: int, budget: int) -> AxisGains:
    if windows.is_named(window):
        return _Centred(windows.window_of(window, n, budget))
    if not callable(window):
        return WeightTable.of(_checked(window, n))
    gains = _UserGains(window, n)
    if _BUDGET_PER_POINT * n <= budget:
        return WeightTable.of(gains(np.arange(n)))
    gains(np.arange(2))  # a trial call finds most mistakes before any work is done
    return gains


def _apply_gains(axis: int, n: int, gains: AxisGains, has_parts: bool, slab: Slab, out: np.ndarray) -> None:
    """Apply any gains to the spectra of real lines, or of the two PARTS of complex lines."""
    index = slab.index(axis)
    own, mirrored = gains(index), gains(-index % n)
    if not has_parts:  # as in SciPy, a positive frequency gets the mean of the gains at k and -k
        mean = (own + mirrored) / 2
        ranges.multiply(slab.values, np.where(2 * index > n, mean.conj(), mean), out)
        return
    # The anti-Hermitian part of the gains mixes the real and imaginary parts.
    same, across = (own + mirrored.conj()) / 2, (own - mirrored.conj()) / 2j
    real, imaginary = np.split(slab.values, 2, slab.axis(PARTS))
    parts = same * real - across * imaginary, same * imaginary + across * real
    out[...] = np.concatenate(parts, slab.axis(PARTS))


@dataclass(frozen=True)
class _Resampling:
    lengths: Mapping[int, int]
    gains: Mapping[int, AxisGains]
    from_spectrum: bool
    edges: str

    def build(self, x: Flow) -> Flow:
        if self.from_spectrum:
            for axis in self.lengths:
                x.fft(axis, x.size(axis), +1)
                x.scale(1 / x.size(axis))
        has_parts = x.is_complex
        changed = [axis for axis, n in self.lengths.items() if n != x.size(axis) or axis in self.gains]
        # Axes that shrink go first, and axes that grow go last, so that as little as possible is stored.
        shrinking = [axis for axis in x.working_order(changed) if self.lengths[axis] <= x.size(axis)]
        growing = [axis for axis in x.working_order(changed, fastest_first=False) if axis not in shrinking]
        periods = 1 if self.edges == "wrap" else 2
        spans = {axis: range(periods * x.size(axis)) for axis in changed}
        if self.edges == "reflect":
            x.extend(spans, self.edges)
        with x.as_reals():
            for axis in (*shrinking, *growing):
                x.resize(axis, len(spans[axis]))
                x.resample(axis, periods * self.lengths[axis], self._filter(axis, x.size(axis), has_parts))
                x.crop(axis, self.lengths[axis])
        return x

    def _filter(self, axis: int, n: int, has_parts: bool) -> Apply | None:
        if axis not in self.gains:
            return None
        function = partial(_apply_gains, axis, n, self.gains[axis], has_parts)
        return Apply("window", function, (dim_of(axis),), whole=(PARTS,) if has_parts else (), is_linear=True)


def _coordinates(store: Store, lengths: Mapping[int, int], from_spectrum: bool, source: Coordinates) -> Coordinates:
    """Return the coordinates of the resampled array. The first point of each axis stays where it is."""
    new = {}
    for axis, n in lengths.items():
        original = source.axes[axis]
        if from_spectrum:
            new[axis] = Coordinate()
        elif n != store.shape[axis]:
            even = grid_or_none(original)
            values = even and Even(float(start_of(even)), even.step * store.shape[axis] / n, n)
            new[axis] = replace(original, values=values) if even else Coordinate(original.name)
    return source.replaced(new)


def _times_at(start: Any, step: Any, index: np.ndarray) -> np.ndarray:
    return np.asarray(start + step * index)


def _new_times(t: Any, n: int, lengths: Mapping[int, int]) -> LazyVector:
    if len(lengths) > 1 or not hasattr(t, "__len__") or len(t) < 2:
        raise TypeError("t is not the times of one axis; give those, or None. The argument after it is `axis`")
    (first, second), (num,) = np.asarray(t[:2]), lengths.values()
    times_at = partial(_times_at, first, (second - first) * (n / num))
    return LazyVector("times", num, times_at(np.arange(1)).dtype, times_at)


@transform
def resample(
    x: Source,
    num: Integers,
    t: Source | None = None,
    axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None,
    domain: Domain = "time",
    *,
    edges: PeriodicEdges = "wrap",
    options: Options,
) -> Description:
    """Resample an array to a new number of points by the Fourier method.

    The result is the Fourier series of `x`, evaluated at `num` evenly spaced points over the same
    period, as in `scipy.signal.resample`. The first point stays where it is, and the ends are periodic
    by default. Frequencies that the new points cannot hold are dropped.

    Parameters
    ----------
    $x
    num : int or sequence of int
        This is the new number of points. Give one number for all the axes in `axis`, or one for
        each.
    t : array_like, optional
        These are the evenly spaced times of the samples, of which only the first two are read. They
        can be given only if a single axis is resampled. By default no times are returned.
    axis : int, str or sequence of them, optional
        This axis is resampled, and is given by its number or its name. The default is the first
        axis. With several axes, the result is as if each were resampled in turn.
    window : str, tuple, array_like or callable, optional
        The spectrum along each axis is multiplied by this window. A name or a tuple that
        `scipy.signal.get_window` knows gives that window, centred on the zero frequency. An array
        has a weight for each frequency of the input, in the order of `fftfreq`. A function is given
        an array of frequencies in cycles per sample, and must return their weights. By default
        there is no window.
    domain : {"time", "freq"}, optional
        With "time", the default, `x` holds samples. With "freq" it holds their spectrum, as `fft`
        gives it. The result holds samples in both cases.
    $periodic_edges

    Returns
    -------
    y : ndarray or LazyArray
        This is the resampled array, with `num` points along `axis`. It is real if `x` holds real
        samples. If `t` is given, the call returns the pair ``(y, new_times)``. The new times are an
        ndarray, or a `LazyVector` if `out` is given and they would take over an eighth of the
        memory budget.

    See Also
    --------
    spectral_filter : Remove frequencies and keep the number of points.
    resample_poly : Resample a recording in one pass, with true ends.

    Examples
    --------
    >>> bigfft.resample([0.0, 1.0, 0.0, -1.0], 8)[1:4].round(6)
    array([0.707107, 1.      , 0.707107])
    >>> bigfft.resample(np.ones((12, 12, 12)), 4, axis=(0, 1, 2)).shape
    (4, 4, 4)

    This makes a coarser copy of a mesh in a file:

    >>> np.save("mesh.npy", np.ones((64, 64, 64), np.float32))
    >>> bigfft.resample("mesh.npy", 16, axis=(0, 1, 2), out="coarse.npy", memory="1MiB").shape
    (16, 16, 16)
    """
    store = as_store(x)
    arguments.refuse_empty(store)
    axes = arguments.some_axes_of(store, axis)
    counts = arguments.per_axis(num, "num", len(axes), arguments.length)
    lengths = dict(zip(axes, counts, strict=True))
    from_spectrum = arguments.one_of(domain, "domain", get_args(Domain)) == "freq"
    edges = arguments.one_of(edges, "edges", get_args(PeriodicEdges))
    if edges != "wrap" and (from_spectrum or not (window is None or callable(window) or windows.is_named(window))):
        given = "a spectrum as input" if from_spectrum else "an array as window"
        raise ValueError(
            f"edges={edges!r} doubles the frequencies, so it cannot go with {given}; leave out one of them"
        )
    periods = {each: store.shape[each] * (1 if edges == "wrap" else 2) for each in axes}
    gains = {each: _gains_of(window, periods[each], options.budget) for each in axes if window is not None}
    attributes = {"axes": list(axes), "lengths": list(counts)} | ({} if edges == "wrap" else {"edges": edges})
    times = None if t is None else _new_times(t, store.shape[axes[0]], lengths)
    return Description(
        "resample",
        [store],
        [_Resampling(lengths, gains, from_spectrum, edges).build],
        attributes,
        partial(_coordinates, store, lengths, from_spectrum),
        finish=lambda outcome: outcome.array if times is None else (outcome.array, held_if_small(times, options)),
        hints=Hints(wanted_passes=3, growth=Growth("num (--num, --rate)")),
        works_along=AxisUse([each for each in axes if lengths[each] != store.shape[each] or gains or from_spectrum]),
    )
