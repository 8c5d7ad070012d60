"""Convolution, correlation and deconvolution.

The spectrum of one operand, the kernel, is computed first and stored. The other operand is then transformed,
multiplied and transformed back in one chain, either whole or in overlapping segments (overlap-save).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from bigfft.aliases import AxesLike, ConvolutionMode, EdgeRule, Integers, Missing, Number, PeriodicEdges, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import VALUES, Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none, spacing_or_none
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.operands import (
    broadcast_coordinates,
    check_broadcast,
    check_same_rate,
    warn_of_other_rate,
    with_kernel_broadcast,
)
from bigfft.transforms.convolution import kernel_sums, lags, missing_values
from bigfft.transforms.fourier.complex import next_fast_len

_KERNELS_PER_SEGMENT = (8, 4, 2)  # longer segments waste less on overlap, and need larger tiles
_SHORTEST_SEGMENT = {1: 512, 2: 64}  # keyed by the number of axes; in shorter segments, set-up dominates


def _conjugate(slab: Slab, out: np.ndarray) -> None:
    np.conjugate(slab.values, out=out)


def _wiener(regularization: float, scale: float, slab: Slab, out: np.ndarray) -> None:
    """Turn H into the Wiener filter scale·conj(H) / (|H|² + regularization), or into zero where that is 0/0."""
    values = slab.values.astype(np.complex128)
    power = values.real**2 + values.imag**2 + regularization
    out[...] = values.conj() * np.where(power == 0, 0, scale / power)


class _Crop(NamedTuple):
    """The part of the full convolution that is wanted along one axis, and an FFT length that is long enough for it."""

    start: int
    points: int
    period: int


def operands_of(a: Source | Store, b: Source | Store, axes: AxesLike | None) -> tuple[list[Store], tuple[int, ...]]:
    stores = [as_store(a), as_store(b)]
    arguments.refuse_empty(*stores)
    stores, numbers = with_kernel_broadcast(stores[0], stores[1], axes)
    check_broadcast(stores, numbers)
    return stores, numbers


def mixed_axes(stores: Sequence[Store], axes: Collection[int]) -> AxisUse:
    """Return the axes along which values are combined. Along any other, one input is a single factor."""
    return AxisUse([axis for axis in axes if all(store.shape[axis] > 1 for store in stores)])


def _check_fits(stores: list[Store], axes: tuple[int, ...], name: str, periods: int = 1) -> None:
    first, second = (store.shape for store in stores)
    if any(second[axis] > periods * first[axis] for axis in axes):
        raise ValueError(f"{name}, of shape {second}, is longer than a, of shape {first}; crop it, or pad a")


def _crops(first: Sequence[int], second: Sequence[int], axes: tuple[int, ...], mode: str) -> dict[int, _Crop]:
    if mode == "circular":
        return {axis: _Crop(0, first[axis], first[axis]) for axis in axes}
    differences = [first[axis] - second[axis] for axis in axes if 1 not in (first[axis], second[axis])]
    if mode == "valid" and min(differences, default=0) < 0 < max(differences):
        raise ValueError(
            f"mode 'valid' needs one operand to be at least as long as the other on every axis, "
            f"but the shapes are {first} and {second}; use 'same' or 'full'"
        )
    crops = {}
    for axis in axes:
        m, n = first[axis], second[axis]
        count = {"full": m + n - 1, "same": m, "valid": abs(m - n) + 1}[mode]
        start = (m + n - 1 - count) // 2
        # The period may be shorter than the full result, if the wrap-around falls only on points that are cropped.
        crops[axis] = _Crop(start, count, next_fast_len(max(m + n - 1 - start, m, n), real=True))
    return crops


def _broadcast(main: Flow, kernel: Flow, axes: Collection[int]) -> None:
    """Repeat the main flow along any batch axis where the kernel is longer. A side broadcasts, but a flow does not."""
    for axis in range(len(main.sizes)):
        if axis not in axes and main.size(axis) < kernel.size(axis):
            main.repeat(axis, kernel.size(axis))


@dataclass(frozen=True)
class _Product:
    crops: dict[int, _Crop]
    mode: str
    correlates: bool
    streams_b: bool
    """Whether b is the main flow, and a is the kernel."""
    spans: dict[int, range]
    """The part of a that is taken along each axis where `edges` continues it."""
    edges: str
    interpolates: bool

    def build(self, segments: dict[int, int], a: Flow, b: Flow) -> Flow:
        """Build the product. `segments` holds the segment length for each axis that uses overlap-save."""
        main, kernel = (b, a) if self.streams_b else (a, b)
        a.extend(self.spans, self.edges)
        _broadcast(main, kernel, self.crops)
        if self.interpolates:
            return missing_values.smoothed(a, b, self.crops, partial(self._multiply, segments))
        return self._multiply(segments, a, b)

    def _multiply(self, segments: dict[int, int], a: Flow, b: Flow) -> Flow:
        main, kernel = (b, a) if self.streams_b else (a, b)
        blocks: dict[int, Blocks] = {}
        lengths: dict[Axis, int] = {}
        wanted: dict[Axis, tuple[int, int]] = {}
        for axis, (start, count, period) in self.crops.items():
            if axis in segments:
                length, halo = segments[axis], kernel.size(axis) - 1
                blocks[axis] = own = replace(Blocks.over(axis, count, length - halo, halo), start=start)
                own.split(main)
                kernel.as_one_segment(axis, length)
                lengths[own.within], wanted[own.within] = length, (own.core, 0 if self.correlates else halo)
            else:
                lengths[axis], wanted[axis] = period, (count, 0 if self.correlates else start)
                if self.correlates and self.mode != "circular":  # the first wanted lag becomes lag zero
                    a.resize(axis, period, start - (b.size(axis) - 1))
        real = not (a.is_complex or b.is_complex)
        main.to_frequencies(lengths, real)
        kernel.to_frequencies(lengths, real)
        kernel.scale(1 / math.prod(lengths.values()))
        if self.correlates:
            b.apply("", _conjugate, takes_half_spectrum=True)
        main.multiply_by(kernel.keep())
        main.from_frequencies(normalise=False, crops=wanted)
        for axis in segments:
            blocks[axis].join(main, self.crops[axis].points)
        return main

    def segment_choices(self, kernel_shape: tuple[int, ...]) -> list[dict[int, int]]:
        choices: list[dict[int, int]] = [{}]
        if self.mode == "circular" or (self.correlates and self.streams_b):
            return choices
        shortest = _SHORTEST_SEGMENT.get(len(self.crops), 32)
        for ratio in _KERNELS_PER_SEGMENT:
            lengths = {a: next_fast_len(ratio * max(shortest // 8, kernel_shape[a] - 1), real=True) for a in self.crops}
            shorter = sorted((axis, n) for axis, n in lengths.items() if 2 * n <= self.crops[axis].period)
            choices += [each for each in (dict(shorter), dict(shorter[:-1]), dict(shorter[:1])) if each not in choices]
        return choices


def _coordinates(
    stores: list[Store], crops: dict[int, _Crop], name: str, mode: str, *sources: Coordinates
) -> Coordinates:
    """Return the result's coordinates. A point lies where the kernel's centre does, but a full correlation has lags."""
    b_is_larger = math.prod(stores[1].shape) > math.prod(stores[0].shape)
    main = int(name == "convolve" and mode in ("full", "valid") and b_is_larger)
    coordinates = broadcast_coordinates(stores, main, crops, *sources)
    for axis, (start, count, _) in crops.items():
        if mode not in ("full", "valid"):
            break
        original, halo = coordinates.axes[axis], stores[1 - main].shape[axis] - 1
        first = start - halo // 2
        if name == "correlate" and (mode == "full" or b_is_larger) and (halo or count > stores[0].shape[axis]):
            coordinates = coordinates.replaced({axis: _lags(original, start - halo, count)})
        elif first >= 0 and first + count <= stores[main].shape[axis]:
            coordinates = coordinates.cut(axis, range(first, first + count))
        elif even := grid_or_none(original):
            extended = replace(even, first=even.first + first, size=count)
            coordinates = coordinates.replaced({axis: replace(original, values=extended)})
        else:
            coordinates = coordinates.replaced({axis: Coordinate(original.name)})
    return coordinates.of_another_quantity() if name == "correlate" else coordinates.after(VALUES)


def _lags(original: Coordinate, first: int, count: int) -> Coordinate:
    if not original.name:
        return Coordinate()
    step, unit = spacing_or_none(original) or (1.0, "sample")
    return Coordinate(f"lag_{original.name}", Even(0.0, step, count, first), {"units": unit} if unit else {})


def _builders(
    stores: list[Store], crops: dict[int, _Crop], mode: str, *, correlates: bool, edges: str, interpolates: bool = False
) -> list[Builder]:
    (first, second), spans = (list(store.shape) for store in stores), {}
    if edges != "zero":  # take just the part of the continued input that is needed, and keep the "valid" results
        spans = {axis: range(start - second[axis] + 1, start + count) for axis, (start, count, _) in crops.items()}
        first = [len(spans[axis]) if axis in spans else n for axis, n in enumerate(first)]
        crops = _crops(first, second, tuple(crops), "valid")
    streams_b = math.prod(second) > math.prod(first) and mode != "circular" and not interpolates
    main_shape, kernel_shape = (second, first) if streams_b else (first, second)
    # An axis along which the kernel is a single point needs no transform, unless b has to be reversed.
    transformed = {a: w for a, w in crops.items() if kernel_shape[a] > 1 or w.points != main_shape[a]}
    transformed = {} if correlates and streams_b else transformed
    product = _Product(transformed or crops, mode, correlates, streams_b, spans, edges, interpolates)
    return [partial(product.build, segments) for segments in product.segment_choices(tuple(kernel_shape))]


def _recorded(edges: str, default: str, missing: str | None = None) -> dict[str, str]:
    return ({} if edges == default else {"edges": edges}) | ({"missing": missing} if missing else {})


def _product(
    name: str,
    a: Source,
    b: Source,
    *,
    mode: str,
    axes: AxesLike | None,
    edges: str,
    missing: str | None,
    options: Options,
) -> Description:
    mode = arguments.one_of(mode, "mode", get_args(ConvolutionMode))
    edges = arguments.one_of(edges, "edges", get_args(EdgeRule))
    missing = arguments.one_of(missing, "missing", (*get_args(Missing), None))
    if mode == "circular" and edges not in ("zero", "wrap"):
        raise ValueError(f"mode 'circular' always wraps around, and edges is {edges!r}; use mode 'same'")
    if missing and mode != "same":
        raise ValueError(f"missing values are interpolated only in mode 'same', and mode is {mode!r}; give that mode")
    stores = [as_store(a), as_store(b)]
    if degenerate.are_numbers(stores, options):
        return degenerate.of_numbers(
            stores, partial(_product, name, mode=mode, axes=None, edges=edges, missing=missing, options=options)
        )
    if name == "convolve" and any(0 in store.shape for store in stores):
        return degenerate.of_empty_input(name, stores, options, (0,))
    if missing and stores[0].info.fill is None:
        stores[0] = stores[0].with_info(fill=math.nan)
    stores, numbers = operands_of(stores[0], stores[1], axes)
    if mode == "circular":
        _check_fits(stores, numbers, "b")
    if missing:
        kernel_sums.refuse_zero_sum(stores[1], numbers, options.budget)
    crops = _crops(stores[0].shape, stores[1].shape, numbers, mode)
    warn_of_other_rate(stores, numbers)
    continued = "zero" if mode == "circular" else edges
    builders = _builders(
        stores, crops, mode, correlates=name == "correlate", edges=continued, interpolates=bool(missing)
    )
    attributes = {"axes": list(numbers), "mode": mode, **_recorded(edges, "zero", missing)}
    coordinates = partial(_coordinates, stores, crops, name, mode)
    hints, use = Hints(fewest_passes=len(builders) > 1), mixed_axes(stores, numbers)
    return Description(name, stores, builders, attributes, coordinates, hints=hints, works_along=use)


def _correlation_up_to(
    a: Source, b: Source, mode: object, axes: AxesLike | None, max_lag: Integers, edges: str
) -> Description:
    if not isinstance(mode, str) or mode != "full":
        raise ValueError(f"max_lag picks lags of mode 'full', and mode is {mode!r}; leave out the one or the other")
    edges = arguments.one_of(edges, "edges", get_args(EdgeRule))
    stores, numbers = operands_of(a, b, axes)
    limits = arguments.per_axis(max_lag, "max_lag", len(numbers), partial(arguments.length, least=0))
    max_lags = dict(zip(numbers, limits, strict=True))
    check_same_rate(stores, numbers)

    def coordinates(*sources: Coordinates) -> Coordinates:
        source = broadcast_coordinates(stores, 0, numbers, *sources)
        new = {axis: _lags(source.axes[axis], -lag, 2 * lag + 1) for axis, lag in max_lags.items()}
        return source.replaced(new).of_another_quantity()

    if edges == "zero":
        builders = lags.builders(stores[0].shape, stores[1].shape, max_lags)
    else:
        crops = {axis: _Crop(stores[1].shape[axis] - 1 - lag, 2 * lag + 1, 0) for axis, lag in max_lags.items()}
        builders = _builders(stores, crops, mode, correlates=True, edges=edges)
    attributes = {"axes": list(numbers), "mode": mode, "max_lag": list(limits), **_recorded(edges, "zero")}
    hints = Hints(wanted_passes=1, growth=Growth("max_lag (--max-lag)"))
    use = mixed_axes(stores, numbers)
    return Description("correlate", stores, builders, attributes, coordinates, hints=hints, works_along=use)


@transform
def convolve(
    a: Source,
    b: Source,
    mode: ConvolutionMode = "full",
    axes: AxesLike | None = None,
    *,
    edges: EdgeRule = "zero",
    missing: Missing | None = None,
    options: Options,
) -> Description:
    """Compute the convolution of two arrays with Fourier transforms.

    The result is c[k] = Σ a[j]·b[k-j], as in `scipy.signal.fftconvolve`. Either input, or both, may
    be larger than memory. If one of them is a small kernel, the other is cut into overlapping
    pieces (overlap-save), and the job takes a single pass.

    Parameters
    ----------
    a : array_like or path
        This is the first input, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    b : array_like or path
        This is the second input, in any of the same forms.
    mode : {"full", "same", "valid", "circular"}, optional
        This chooses the extent of the result along an axis on which `a` has m points and `b` has n.

        - "full", the default, gives all m + n - 1 points, at which the two inputs overlap.
        - "same" gives the m points at the centre of the full result.
        - "valid" gives the ``abs(m - n) + 1`` points that need nothing beyond the ends. One input
          must be at least as long as the other along all of `axes`.
        - "circular" gives the m points of the periodic convolution, with the origin of `b` at its
          index 0. Here `b` must not be longer than `a`.
    $convolved_axes
    $edges
    missing : {"interpolate"}, optional
        With "interpolate", NaN, infinity and declared missing values in `a` are left out, and the
        kernel `b` is scaled at each point to make up for them. If `edges` is "zero", all beyond
        the ends counts as missing too, so the borders do not darken. The result is NaN where the
        kernel covers no valid point. The mode must be "same". By default, a missing value in a
        file is an error.

    Returns
    -------
    c : ndarray or LazyArray
        This is the convolution. It is real if both inputs are real.

    See Also
    --------
    correlate : Compute the cross-correlation.
    deconvolve : Undo a convolution.
    spectral_filter : Multiply the spectrum by a function of frequency.

    Notes
    -----
    The axes that are not in `axes` also broadcast in mode "same", where SciPy would crop them to
    the shape of `a`.

    Examples
    --------
    >>> bigfft.convolve([1.0, 2.0, 3.0], [1.0, 1.0]).round(9)
    array([1., 3., 5., 3.])

    This smooths an image in a file with a box of 3 by 3 pixels:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> box = np.ones((3, 3)) / 9
    >>> smooth = bigfft.convolve("image.npy", box, "same", out="smooth.npy", memory="1MiB")
    >>> smooth[0, :3].round(3)
    array([0.444, 0.667, 0.667])

    A gap is filled from its neighbours:

    >>> bigfft.convolve([1.0, np.nan, 3.0], np.ones(3) / 3, "same", missing="interpolate").round(9)
    array([1., 2., 3.])
    """
    return _product("convolve", a, b, mode=mode, axes=axes, edges=edges, missing=missing, options=options)


@transform
def correlate(
    a: Source,
    b: Source,
    mode: ConvolutionMode = "full",
    axes: AxesLike | None = None,
    *,
    max_lag: Integers | None = None,
    edges: EdgeRule = "zero",
    options: Options,
) -> Description:
    """Compute the cross-correlation of two arrays with Fourier transforms.

    The result at lag k is c[k] = Σ a[j+k]·conj b[j], as in `scipy.signal.correlate`. So a peak at a
    positive lag means that `a` is delayed against `b`. Either input, or both, may be larger than
    memory. The job takes a single pass if `b` is small, or if `max_lag` is.

    Parameters
    ----------
    a : array_like or path
        This is the first input, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    b : array_like or path
        This is the second input, in any of the same forms.
    mode : {"full", "same", "valid", "circular"}, optional
        This chooses the lags along an axis on which `a` has m points and `b` has n.

        - "full", the default, gives all lags from 1 - n to m - 1, so lag zero is at index n - 1.
        - "same" gives the m lags at the centre of the full result.
        - "valid" gives the ``abs(m - n) + 1`` lags at which one input lies wholly within the other.
          One input must be at least as long as the other along all of `axes`.
        - "circular" gives the lags from 0 to m - 1 of the periodic correlation. Here `b` must not
          be longer than `a`.
    $convolved_axes
    max_lag : int or sequence of int, optional
        With a value L, only the lags from -L to L are computed, and lag zero is at index L. Give
        one value for all of `axes`, or one for each. The mode must be "full". By default all the
        lags of the mode are computed.
    $edges

    Returns
    -------
    c : ndarray or LazyArray
        This is the correlation, in the order of rising lags. It is not normalised, and it is real
        if both inputs are real.

    See Also
    --------
    convolve : Compute the convolution.
    csd, coherence : Compare two recordings frequency by frequency.
    radial_correlation : Average the correlation of a field over directions.

    Examples
    --------
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0]).round(9)
    array([2., 5., 8., 3.])
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0], max_lag=1).round(9)
    array([2., 5., 8.])

    This finds the delay between two recordings in files:

    >>> noise = np.random.default_rng(0).standard_normal(200_000)
    >>> np.save("near.npy", noise)
    >>> np.save("far.npy", np.roll(noise, 37))
    >>> lags = bigfft.correlate("far.npy", "near.npy", max_lag=100, out="lags.npy", memory="1MiB")
    >>> int(lags[:].argmax()) - 100
    37
    """
    if max_lag is not None:
        return _correlation_up_to(a, b, mode, axes, max_lag, edges)
    return _product("correlate", a, b, mode=mode, axes=axes, edges=edges, missing=None, options=options)


@transform
def deconvolve(
    a: Source,
    psf: Source,
    regularization: Number,
    axes: AxesLike | None = None,
    *,
    edges: PeriodicEdges = "wrap",
    options: Options,
) -> Description:
    """Undo a convolution with a known point spread function, by a regularised inverse filter.

    The spectrum of the result is A·conj(H) / (``|H|²`` + regularization), where A and H are the
    spectra of `a` and `psf`. This undoes ``convolve(x, psf, "same")``, except near the edges,
    which are periodic by default. Unlike `scipy.signal.deconvolve`, it is not a polynomial division.

    Parameters
    ----------
    a : array_like or path
        These are the blurred data, which may be real or complex. The argument may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    psf : array_like or path
        This is the point spread function, whose origin is at index (n-1)//2 of an axis of n points.
        It must not be longer than `a` along `axes`.
    regularization : float
        This number, which must not be negative, is added to ``|H|²``. A larger value amplifies
        noise less, and restores less detail. With zero, the frequencies that `psf` nearly removes
        are amplified without limit.
    $convolved_axes
    $periodic_edges

    Returns
    -------
    x : ndarray or LazyArray
        These are the restored data, with the lengths of `a` along `axes`. They are real if both
        inputs are real.

    Warns
    -----
    UserWarning
        The sum of `psf` is more than 10% away from one, which scales the result.

    See Also
    --------
    convolve : Compute the convolution.
    richardson_lucy : Deconvolve an image of counts, and keep it positive.
    spectral_filter : Multiply the spectrum by any function of frequency.

    Examples
    --------
    >>> blurred = bigfft.convolve([0.0, 0.0, 1.0, 0.0, 0.0], [0.2, 0.6, 0.2], "same")
    >>> abs(bigfft.deconvolve(blurred, [0.2, 0.6, 0.2], 1e-12)).round(6)
    array([0., 0., 1., 0., 0.])
    """
    stores, numbers = operands_of(a, psf, axes)
    edges = arguments.one_of(edges, "edges", get_args(PeriodicEdges))
    periods = 1 if edges == "wrap" else 2
    _check_fits(stores, numbers, "psf", periods)
    warn_of_other_rate(stores, numbers)
    if arguments.finite(regularization, "regularization") < 0:
        raise ValueError(f"regularization is {regularization}; give zero or more")
    transformed = [axis for axis in numbers if stores[1].shape[axis] > 1] or numbers
    lengths = {axis: periods * stores[0].shape[axis] for axis in transformed}
    kernel_sums.warn_unless_normalised(stores[1], numbers, options.budget)
    real = not arguments.is_complex(*stores)

    def build(main: Flow, kernel: Flow) -> Flow:
        origins = {axis: (kernel.size(axis) - 1) // 2 for axis in lengths}
        # Moving the data right is moving the kernel's origin left.
        if edges == "wrap":
            _broadcast(main, kernel, numbers)
            for axis, n in lengths.items():
                main.resize(axis, n, rotation=-origins[axis] % n)
        else:
            main.extend({axis: range(-origins[axis], n - origins[axis]) for axis, n in lengths.items()}, edges)
            _broadcast(main, kernel, numbers)
        main.to_frequencies(lengths, real)
        kernel.to_frequencies(lengths, real)
        wiener = partial(_wiener, float(regularization), 1 / math.prod(lengths.values()))
        kernel.apply("invert", wiener, takes_half_spectrum=True)
        main.multiply_by(kernel.keep())
        main.from_frequencies(normalise=False, crops={axis: (n // periods, 0) for axis, n in lengths.items()})
        return main

    def coordinates(*sources: Coordinates) -> Coordinates:
        return broadcast_coordinates(stores, 0, numbers, *sources).after(VALUES)

    attributes = {"axes": list(numbers), "regularization": float(regularization), **_recorded(edges, "wrap")}
    return Description("deconvolve", stores, [build], attributes, coordinates, works_along=mixed_axes(stores, numbers))
