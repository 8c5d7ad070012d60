"""The spectra of windowed segments, from which Welch's estimate, cross spectra and spectrograms are made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

import numpy as np

from bigfft.aliases import Number, Scaling
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics, Powers
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.vectors import Complex, Vector
from bigfft.notices import warn
from bigfft.planning.algorithms.weights import Spots
from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import Axis
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.store import Store
from bigfft.transforms.common import degenerate, windows
from bigfft.transforms.common.lazy_vectors import LazyVector, held_if_small
from bigfft.transforms.common.spacings import rate_of
from bigfft.transforms.fourier.frequencies import Modes, at_rate
from bigfft.transforms.spectra import trends

_DEFAULT_LENGTH = 256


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
    """The power |gain·X|², or its square root."""

    along: Axis
    n: int
    gains: tuple[float, float, float]
    """The gains at frequency zero, at the Nyquist frequency, and elsewhere."""
    squares: bool
    sums_indices, keeps_zeros = True, True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_PowerArithmetic(self.squares), slab.index_terms(self.along), [*self.gains, self.n / 2])


def median_bias(count: int) -> float:
    """Return the ratio of the median to the mean, for `count` exponentially distributed values."""
    pairs = 2 * np.arange(1, (count - 1) // 2 + 1)
    return float(1 + np.sum(1 / (pairs + 1) - 1 / pairs))


def _average(along: Axis, median: bool, slab: Slab, out: np.ndarray) -> None:
    """Take the mean or the median of the squares, along an axis that the slab holds whole."""
    axis, squares = slab.axis(along), np.square(slab.values, dtype=float)
    if median:
        out[...] = np.median(squares, axis, keepdims=True) / median_bias(squares.shape[axis])
    else:
        out[...] = squares.mean(axis, keepdims=True)


@dataclass(frozen=True)
class Segments:
    axis: int
    length: int
    stride: int
    count: int
    nfft: int
    window: windows.Window
    detrend: Any
    onesided: bool
    fs: float
    scaling: str
    scale: float
    """The factor that turns |X|² into a two-sided power."""

    # For a builder

    @property
    def ways_to_read(self) -> list[bool]:
        """The values of `reads_twice` that are worth a builder. Only a built-in detrend can use a second read."""
        return [False, True] if isinstance(self.detrend, str) else [False]

    def _cut(self, x: Flow, as_whole_axis: bool, group: int) -> Axis:
        """Cut the flow into segments, and return the axis that runs along each segment."""
        if as_whole_axis:
            x.resize(self.axis, self.length)
            return self.axis
        x.split_into_segments(self.axis, self.count, self.stride, self.length)
        across, within = segment_axes(self.axis)
        if group > 1:
            x.split_into_segments(across, self.count // group, group, group)
        return within

    def transform(self, x: Flow, reads_twice: bool, as_whole_axis: bool = False, group: int = 1) -> Axis:
        """Cut, detrend, window and transform the segments, without scaling. Return the axis of frequencies.

        With `as_whole_axis`, a single segment keeps the axis's name. With `group`, segments form groups of that many.
        """
        line = self._cut(x, as_whole_axis, group)
        if reads_twice:
            first = x.read_again()
            self._cut(first, as_whole_axis, group)
            trends.detrend_in_two_reads(first, x, line, self.detrend)
        elif self.detrend:
            trends.detrend_lines(x, line, self.detrend)
        self.window.apply(x, line)
        x.resize(line, self.nfft)
        x.fft(line, self.nfft, -1, "real" if self.onesided else "complex")
        return line

    def gains(self, averaged: int = 1) -> Spots:
        """Return gains that make a sum of `averaged` |gain·X|² the mean power, doubled for one-sided frequencies."""
        gain = math.sqrt(self.scale / averaged)
        unpaired = (0,) if self.nfft % 2 else (0, self.nfft // 2)
        return Spots(unpaired, gain, gain * math.sqrt(2) if self.onesided else gain)

    def to_power(self, x: Flow, line: Axis, squares: bool = True, drops_zero: bool = False) -> None:
        """Turn the spectra into power. If `squares` is False, give the root of the power, which stays in range."""
        gains = self.gains()
        power = _Power(line, self.nfft, (0 if drops_zero else gains.special, gains.special, gains.elsewhere), squares)
        x.apply("power", power, indices=[line], is_complex=False, squares=squares, early=True)

    def to_average_power(self, x: Flow, line: Axis, along: Axis, median: bool = False) -> None:
        """Average the power along an axis, which a slab must hold whole. That axis is left with one point."""
        self.to_power(x, line, squares=False)
        x.apply("average", partial(_average, along, median), whole=[along], resized={along: 1}, squares=True)

    # For a description

    @property
    def modes(self) -> Modes:
        return Modes.of_rfft(self.nfft) if self.onesided else Modes.of_fft(self.nfft)

    @property
    def frequencies(self) -> LazyVector:
        values = self.modes.frequencies(self.fs / self.nfft)
        return LazyVector(f"frequencies, {values.step:g} apart", values.size, float, values.at)

    def with_frequencies(self, source: Coordinates, other: Coordinates | None = None) -> Coordinates:
        """Return the coordinates of the power spectrum of a source, or of its cross spectrum with another."""
        frequencies = at_rate(source.axes[self.axis], self.modes, self.fs)
        unit = units.product(
            *(str(each.attributes.get("units", "")) for each in (source, source if other is None else other))
        )
        name = (
            f"{'power' if other is None else 'cross'} {'spectral density' if self.scaling == 'density' else 'spectrum'}"
        )
        if self.scaling == "density":
            unit = units.per(unit, frequencies.units)
        if other is None and (own := source.attributes.get("long_name") or source.attributes.get("standard_name")):
            name += f" of {own}"
        return source.replaced({self.axis: frequencies}).of_another_quantity(name, unit)

    def describe(
        self, name: str, stores: Sequence[Store], builders: Sequence[Builder], options: Options, powers: Powers | None
    ) -> Description:
        """Describe a call that returns the frequencies and a spectrum of these segments."""
        attributes = {"axes": [self.axis], "fs": self.fs, "lengths": [self.nfft]}
        real_bytes = options.real_bytes(*stores)
        is_rounded = not all(np.can_cast(store.value_dtype, f"c{2 * real_bytes}") for store in stores)
        is_padded = stores[0].shape[self.axis] != stores[-1].shape[self.axis]
        # If values are rounded as they are read, the mean must be subtracted before the rounding.
        mean_goes_first = isinstance(self.detrend, str) and is_rounded and not is_padded
        return Description(
            name,
            stores,
            builders,
            attributes | {"scaling": self.scaling, "onesided": self.onesided},
            self.with_frequencies,
            grid_axis=self.axis,
            finish=lambda outcome: (held_if_small(self.frequencies, options), outcome.array),
            numerics=Numerics(precision.if_extreme(math.sqrt(self.scale)), [self.axis] * mean_goes_first, powers),
            hints=Hints(growth=Growth("nfft (--nfft)") if self.nfft > self.length else None),
        )

    def powers(self, spectra: int) -> Powers:
        """Return how many powers may underflow. With detrending and no window, frequency zero is only round-off."""
        size = self.modes.size
        may_be_faint = size // 10 + (spectra if self.detrend and not self.window.weights else 0)
        return Powers(spectra * size, may_be_faint, is_one_spectrum=spectra == 1)


def count_of(value: Any, name: str, least: int | None = None) -> int:
    """Check a number of points. SciPy accepts a float here, as in nperseg=2*fs."""
    if abs(arguments.finite(value, name)) >= 2**62:
        raise ValueError(f"{name} is {value}, more points than any disk holds; give fewer")
    return arguments.integer(int(value), name, least)


def describe_empty(
    name: str, stores: Sequence[Store], options: Options, shape: tuple[int, ...], grids: int = 1
) -> Description:
    """Describe an estimate of an empty input, for which SciPy returns empty grids too."""
    empty = degenerate.of_empty_input(name, stores, options, shape)
    return replace(empty, finish=lambda outcome: (*(np.empty(shape) for _ in range(grids)), outcome.array))


def length_and_overlap(
    size: int, window: Any, nperseg: Number | None, noverlap: Number | None, parts: int = 2
) -> tuple[int, int]:
    """Return the length of the segments and their overlap, which by default is the length divided by `parts`."""
    default = _DEFAULT_LENGTH if windows.is_named(window) else np.size(window)
    length = count_of(default if nperseg is None else nperseg, "nperseg", 1)
    if length > size:
        if not windows.is_named(window):
            raise ValueError(f"the window has {length} points, and the data only {size}; give a shorter window")
        warn(f"nperseg is {length}, but the data have only {size} points; using nperseg={size}")
        length = size
    overlap = length // parts if noverlap is None else count_of(noverlap, "noverlap")
    if overlap >= length:
        raise ValueError(f"noverlap is {overlap}; give less than nperseg, which is {length}")
    return length, overlap


def segments_of(
    stores: Sequence[Store],
    axis: int,
    cut: tuple[int, int],
    options: Options,
    *,
    fs: object,
    window: object,
    nfft: object,
    detrend: Any,
    onesided: object,
    scaling: object,
) -> Segments:
    """Check SciPy's arguments, and return the segments. `cut` holds their length and their overlap."""
    (length, overlap), size = cut, max(store.shape[axis] for store in stores)
    fs, scaling = rate_of(stores[0], fs, axis), arguments.one_of(scaling, "scaling", get_args(Scaling))
    nfft = length if nfft is None else arguments.length(count_of(nfft, "nfft", length), "nfft")
    if not callable(detrend):
        detrend = {"c": "constant", "l": "linear"}.get(detrend, detrend) if isinstance(detrend, str) else detrend
        detrend = arguments.one_of(False if detrend is None else detrend, "detrend", ("constant", "linear", False))
    onesided = arguments.flag(onesided, "return_onesided") and not arguments.is_complex(*stores)
    weights, stride = windows.window_of(window, length, options.budget), length - overlap
    window_sum, energy = weights.sums
    if scaling == "spectrum" and not window_sum:
        raise ValueError("the window sums to zero, so scaling='spectrum' has no meaning; use 'density'")
    scale = 1 / (fs * energy if scaling == "density" else window_sum**2)
    precision.check_factors([scale], "the scale of this window and fs")
    settings = {"window": weights, "detrend": detrend, "onesided": onesided, "fs": fs, "scaling": scaling}
    return Segments(axis, length, stride, (size - overlap) // stride, nfft, scale=scale, **settings)
