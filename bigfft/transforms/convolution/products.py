"""Convolution, correlation and deconvolution.

One operand is transformed first and kept aside. The other then goes forward, is multiplied and
comes back in one chain, either whole or in overlapping segments (overlap-save).
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, get_args

import numpy as np

from bigfft.aliases import (
    AxesLike,
    ConvolutionMode,
    Integers,
    Number,
    Source,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.planning.flows import Flow, segment_axes
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import even_or_none, spacing_or_none
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.operands import broadcast_coordinates, check_broadcast, check_same_rate
from bigfft.transforms.common.spacings import note_uneven_axes
from bigfft.transforms.convolution import lags
from bigfft.transforms.fourier.complex import next_fast_len

_KERNELS_PER_SEGMENT = (8, 4, 2)  # longer segments waste less on overlap, and need larger tiles
_SHORTEST_SEGMENT = {1: 512, 2: 64}  # by the number of axes; shorter ones spend their time on set-up


@dataclass(frozen=True)
class _Conjugate:
    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        np.conjugate(slab.values, out=out)


@dataclass(frozen=True)
class _Wiener:
    """conj(H) / (|H|² + regularization), or zero where that is 0/0."""

    regularization: float
    scale: float

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        values = slab.values.astype(np.complex128)
        power = values.real**2 + values.imag**2 + self.regularization
        out[...] = values.conj() * np.where(power == 0, 0, self.scale / power)


class _Window(NamedTuple):
    """The part of the full convolution that is wanted along one axis, and a period that suffices."""

    start: int
    points: int
    period: int


def _operands(a: Any, b: Any, axes: Any) -> tuple[list[Store], tuple[int, ...]]:
    stores = [as_store(a), as_store(b)]
    arguments.refuse_empty(*stores)
    arguments.check_axis_names(*stores)
    first, second = (store.shape for store in stores)
    if len(first) != len(second):
        raise ValueError(f"the shapes {first} and {second} differ in their number of axes; add axes of length 1")
    numbers = arguments.some_axes_of(stores[0], axes)
    check_broadcast(stores, numbers)
    return stores, numbers


def _check_fits(stores: list[Store], axes: tuple[int, ...], name: str) -> None:
    first, second = (store.shape for store in stores)
    if any(second[axis] > first[axis] for axis in axes):
        raise ValueError(f"{name}, of shape {second}, is longer than a, of shape {first}; crop it, or pad a")


def _windows(stores: list[Store], axes: tuple[int, ...], mode: str) -> dict[int, _Window]:
    first, second = (store.shape for store in stores)
    if mode == "circular":
        _check_fits(stores, axes, "b")
        return {axis: _Window(0, first[axis], first[axis]) for axis in axes}
    contested = [first[axis] - second[axis] for axis in axes if 1 not in (first[axis], second[axis])]
    if mode == "valid" and min(contested, default=0) < 0 < max(contested):
        raise ValueError(
            f"mode 'valid' needs one operand to be at least as long as the other on every axis, "
            f"but the shapes are {first} and {second}; use 'same' or 'full'"
        )
    windows = {}
    for axis in axes:
        m, n = first[axis], second[axis]
        count = {"full": m + n - 1, "same": m, "valid": abs(m - n) + 1}[mode]
        start = (m + n - 1 - count) // 2
        # What wraps around may fall on the part that is not wanted.
        windows[axis] = _Window(start, count, next_fast_len(max(m + n - 1 - start, m, n), real=True))
    return windows


def _broadcast(main: Flow, kept: Flow, axes: Collection[int]) -> None:
    """What is kept broadcasts against the main flow by itself, but not the other way round."""
    for axis in range(len(main.sizes)):
        if axis not in axes and main.size(axis) < kept.size(axis):
            main.repeat(axis, kept.size(axis))


@dataclass(frozen=True)
class _Product:
    windows: dict[int, _Window]
    mode: str
    correlates: bool
    streams_b: bool
    """Whether b is the main flow, and a is kept aside."""

    def build(self, segments: dict[int, int], a: Flow, b: Flow) -> Flow:
        """`segments` are the lengths for the axes that use overlap-save."""
        main, kept = (b, a) if self.streams_b else (a, b)
        _broadcast(main, kept, self.windows)
        lengths: dict[Axis, int] = {}
        crops: dict[Axis, tuple[int, int]] = {}
        for axis, (start, count, period) in self.windows.items():
            if axis in segments:
                within, length, reach = segment_axes(axis).within, segments[axis], kept.size(axis) - 1
                stride = length - reach
                main.split_into_segments(axis, -(-count // stride), stride, length, start - reach)
                kept.as_one_segment(axis, length)
                lengths[within], crops[within] = length, (stride, 0 if self.correlates else reach)
            else:
                lengths[axis], crops[axis] = period, (count, 0 if self.correlates else start)
                if self.correlates and self.mode != "circular":  # the first wanted lag becomes lag zero
                    a.resize(axis, period, start - (b.size(axis) - 1))
        real = not (a.is_complex or b.is_complex)
        main.to_frequencies(lengths, real)
        kept.to_frequencies(lengths, real)
        kept.scale(1 / math.prod(lengths.values()))
        if self.correlates:
            b.apply("", _Conjugate(), takes_half_spectrum=True)
        main.multiply_by(kept.keep())
        main.from_frequencies(normalise=False, crops=crops)
        for axis in segments:
            main.join_segments(axis, self.windows[axis].points)
        return main

    def segment_choices(self, kernel_shape: tuple[int, ...]) -> list[dict[int, int]]:
        choices: list[dict[int, int]] = [{}]
        if self.mode == "circular" or (self.correlates and self.streams_b):
            return choices
        shortest = _SHORTEST_SEGMENT.get(len(self.windows), 32)
        for ratio in _KERNELS_PER_SEGMENT:
            lengths = {
                a: next_fast_len(ratio * max(shortest // 8, kernel_shape[a] - 1), real=True) for a in self.windows
            }
            shorter = sorted((axis, n) for axis, n in lengths.items() if 2 * n <= self.windows[axis].period)
            choices += [each for each in (dict(shorter), dict(shorter[:-1]), dict(shorter[:1])) if each not in choices]
        return choices


def _coordinates(
    stores: list[Store], windows: dict[int, _Window], name: str, mode: str, *sources: Coordinates
) -> Coordinates:
    """A point of the result lies where the kernel's centre does. A full correlation has lags."""
    b_is_larger = math.prod(stores[1].shape) > math.prod(stores[0].shape)
    main = int(name == "convolve" and mode in ("full", "valid") and b_is_larger)
    coordinates = broadcast_coordinates(stores, main, windows, *sources)
    for axis, (start, count, _) in windows.items():
        if mode not in ("full", "valid"):
            break
        original, reach = coordinates.axes[axis], stores[1 - main].shape[axis] - 1
        first = start - reach // 2
        if name == "correlate" and (mode == "full" or b_is_larger) and (reach or count > stores[0].shape[axis]):
            coordinates = coordinates.replaced({axis: _lags(original, start - reach, count)})
        elif first >= 0 and first + count <= stores[main].shape[axis]:
            coordinates = coordinates.cut(axis, range(first, first + count))
        elif even := even_or_none(original.values):
            extended = replace(even, first=even.first + first, size=count)
            coordinates = coordinates.replaced({axis: replace(original, values=extended)})
        else:
            coordinates = coordinates.replaced({axis: Coordinate(original.name)})
    return coordinates.of_another_quantity() if name == "correlate" else coordinates


def _lags(original: Coordinate, first: int, count: int) -> Coordinate:
    if not original.name:
        return Coordinate()
    step, unit = spacing_or_none(original) or (1.0, "sample")
    return Coordinate(f"lag_{original.name}", Even(0.0, step, count, first), {"units": unit} if unit else {})


def _product(name: str, a: Any, b: Any, mode: Any, axes: Any, options: Options) -> Description:
    mode = arguments.one_of(mode, "mode", get_args(ConvolutionMode))
    stores = [as_store(a), as_store(b)]
    if degenerate.are_numbers(stores, options):
        return degenerate.of_numbers(stores, lambda a, b: _product(name, a, b, mode, None, options))
    if name == "convolve" and any(0 in store.shape for store in stores):
        return degenerate.of_empty_input(name, stores, options, (0,))
    stores, numbers = _operands(stores[0], stores[1], axes)
    windows = _windows(stores, numbers, mode)
    streamed = int(math.prod(stores[1].shape) > math.prod(stores[0].shape) and mode != "circular")
    kernel_shape = stores[1 - streamed].shape
    # Where the kernel is a single point, it only has to be broadcast.
    spread = {a: w for a, w in windows.items() if kernel_shape[a] > 1 or w.points != stores[streamed].shape[a]}
    spread = {} if name == "correlate" and streamed else spread  # but b is reversed even there
    product = _Product(spread or windows, mode, name == "correlate", bool(streamed))
    builders = [partial(product.build, segments) for segments in product.segment_choices(kernel_shape)]
    attributes, coordinates = {"axes": list(numbers), "mode": mode}, partial(_coordinates, stores, windows, name, mode)
    return Description(name, stores, builders, attributes, coordinates, hints=Hints(fewest_passes=len(builders) > 1))


def _bounded(a: Any, b: Any, mode: Any, axes: Any, max_lag: Any) -> Description:
    if not isinstance(mode, str) or mode != "full":
        raise ValueError(f"max_lag picks lags of mode 'full', and mode is {mode!r}; leave out the one or the other")
    stores, numbers = _operands(a, b, axes)
    limits = arguments.per_axis(max_lag, "max_lag", len(numbers), partial(arguments.length, least=0))
    reaches = dict(zip(numbers, limits, strict=True))
    check_same_rate(stores, numbers)
    for store in stores:
        note_uneven_axes(store, numbers)

    def coordinates(*sources: Coordinates) -> Coordinates:
        source = broadcast_coordinates(stores, 0, numbers, *sources)
        new = {axis: _lags(source.axes[axis], -reach, 2 * reach + 1) for axis, reach in reaches.items()}
        return source.replaced(new).of_another_quantity()

    builders = lags.builders(stores[0].shape, stores[1].shape, reaches)
    attributes = {"axes": list(numbers), "mode": mode, "max_lag": list(limits)}
    hints = Hints(wanted_passes=1, growth=Growth("max_lag (--max-lag)"))
    return Description("correlate", stores, builders, attributes, coordinates, hints=hints)


@transform
def convolve(
    a: Source, b: Source, mode: ConvolutionMode = "full", axes: AxesLike | None = None, *, options: Options
) -> Description:
    """The convolution c[k] = Σ a[j]·b[k-j], as `scipy.signal.fftconvolve` gives it.

    Either operand, or both, may be larger than the budget. A small one costs a single pass.

    Parameters
    ----------
    a, b : array, path or dataset
        With the same number of axes.
    mode : {"full", "same", "valid", "circular"}
        All of the result; its centre, in the shape of `a`; the part that needs no padding; or the
        periodic one, in the shape of `a`, with the origin of `b` at its index 0.
    axes : sequence of int, optional
        Default: all. The others broadcast, in every mode.

    Examples
    --------
    >>> bigfft.convolve([1.0, 2.0, 3.0], [1.0, 1.0]).round(9)
    array([1., 3., 5., 3.])
    """
    return _product("convolve", a, b, mode, axes, options)


@transform
def correlate(
    a: Source,
    b: Source,
    mode: ConvolutionMode = "full",
    axes: AxesLike | None = None,
    *,
    max_lag: Integers | None = None,
    options: Options,
) -> Description:
    """The correlation c[k] = Σ a[j+k]·conj b[j], as `scipy.signal.correlate` gives it.

    In mode "full" the first lag k is 1 - len(b); in mode "circular" it is 0. The other arguments are
    those of `convolve`.

    Parameters
    ----------
    max_lag : int or sequence of int, optional
        Only the lags -L..L of mode "full", on each of `axes`, with zero lag at index L. That takes one
        read of `a` and `b`, however long they are.

    Examples
    --------
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0]).round(9)
    array([2., 5., 8., 3.])
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0], max_lag=1).round(9)
    array([2., 5., 8.])
    """
    if max_lag is not None:
        return _bounded(a, b, mode, axes, max_lag)
    return _product("correlate", a, b, mode, axes, options)


@transform
def deconvolve(
    a: Source, psf: Source, regularization: Number, axes: AxesLike | None = None, *, options: Options
) -> Description:
    """Undo ``convolve(x, psf, "same")``, with periodic edges: X = A·conj(H) / (|H|² + regularization).

    A and H are the spectra of `a` and of `psf`, whose origin is its index (n-1)//2. A larger
    `regularization` amplifies noise less. With none, what `psf` removes blows up.

    Examples
    --------
    >>> blurred = bigfft.convolve([0.0, 0.0, 1.0, 0.0, 0.0], [0.2, 0.6, 0.2], "same")
    >>> abs(bigfft.deconvolve(blurred, [0.2, 0.6, 0.2], 1e-12)).round(6)
    array([0., 0., 1., 0., 0.])
    """
    stores, numbers = _operands(a, psf, axes)
    _check_fits(stores, numbers, "psf")
    if arguments.finite(regularization, "regularization") < 0:
        raise ValueError(f"regularization is {regularization}; give zero or more")
    spread = [axis for axis in numbers if stores[1].shape[axis] > 1] or numbers
    lengths = {axis: stores[0].shape[axis] for axis in spread}
    real = not arguments.is_complex(*stores)

    def build(main: Flow, kernel: Flow) -> Flow:
        _broadcast(main, kernel, numbers)
        for axis, n in lengths.items():  # moving the data right is moving the kernel's origin left
            main.resize(axis, n, rotation=-((kernel.size(axis) - 1) // 2) % n)
        main.to_frequencies(lengths, real)
        kernel.to_frequencies(lengths, real)
        kernel.apply(
            "invert", _Wiener(float(regularization), 1 / math.prod(lengths.values())), takes_half_spectrum=True
        )
        main.multiply_by(kernel.keep())
        main.from_frequencies(normalise=False)
        return main

    attributes = {"axes": list(numbers), "regularization": float(regularization)}
    return Description("deconvolve", stores, [build], attributes, partial(broadcast_coordinates, stores, 0, numbers))
