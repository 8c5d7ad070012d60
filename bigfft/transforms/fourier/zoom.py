"""The Fourier transform at evenly spaced frequencies within any band, by the chirp z-transform.

With f = start + k·step, the product j·f is j·start + step·(j² + k² - (k - j)²)/2, so the transform is a convolution
with a chirp. A long axis is cut into blocks. Each is transformed, shifted to its place by a phase, and added up.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bigfft import ranges
from bigfft.aliases import AxesLike, Integers, Numbers, Source, Spacings
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.notices import warn
from bigfft.planning.algorithms.weights import tabulated
from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.reductions import reduce_along
from bigfft.transforms.common.spacings import rate_of
from bigfft.transforms.fourier.complex import next_fast_len
from bigfft.transforms.fourier.frequencies import Modes, at_rate

_FIXED_POINT = 2**128
_BANDS_PER_BLOCK = (16, 4)  # a longer block wastes less on the chirp's overlap
_SHORTEST_BLOCK, _BUDGET_PER_BLOCK_POINT = 4096, 4096
_BUDGET_PER_GROUP_POINT = 256


def _fixed(turns: Fraction) -> int:
    """Return a number of turns as a fraction of 128 bits, without its whole part."""
    return round(turns * _FIXED_POINT) % _FIXED_POINT


def _turns(rate: int, a: np.ndarray, b: np.ndarray | int) -> np.ndarray:
    """Return rate·a·b, less some whole turns. Unsigned products wrap around, which drops those exactly."""
    high, low = divmod(rate, 2**64)
    wrapped = a.astype(np.uint64) * np.asarray(b, np.uint64) * np.uint64(high)
    return np.asarray(wrapped.view(np.int64) / 2.0**64 + a * (b * (low / _FIXED_POINT)))


@dataclass(frozen=True)
class _QuadraticPhase:
    """The weights exp(-2πi·(linear·j + square·j²))."""

    linear: int
    square: int
    is_complex = True

    def __call__(self, index: np.ndarray) -> np.ndarray:
        return np.exp(-2j * np.pi * (_turns(self.linear, index, 1) + _turns(self.square, index, index)))


def _chirp(phase: _QuadraticPhase, points: int, length: int, slab: Slab, out: np.ndarray) -> None:
    index = slab.index(0)
    out[...] = phase(np.where(index < points, index, length - index)).conj() / length


def _shift(blocks: Blocks, start: int, step: int, slab: Slab, out: np.ndarray) -> None:
    number, k = slab.index(blocks.across), slab.index(blocks.within)
    ranges.multiply(slab.values, np.exp(-2j * np.pi * (_turns(start, number, 1) + _turns(step, number, k))), out)


@dataclass(frozen=True)
class _Zoom:
    axis: int
    start: Fraction
    step: Fraction
    """The first frequency and the step, in cycles per sample."""
    points: int

    def add_to(self, x: Flow, bands: int | None) -> None:
        """Transform the axis whole, or in blocks of about `bands` times the result's length."""
        size, shortest = x.size(self.axis), min(_SHORTEST_BLOCK, x.budget // _BUDGET_PER_BLOCK_POINT)
        length = next_fast_len(max((bands or 0) * self.points, shortest, 2), real=True)
        if not bands or 2 * length > size:
            self._transform(x, self.axis, next_fast_len(size + self.points - 1))
        else:
            blocks = Blocks.over(self.axis, size, length - self.points + 1)
            blocks.split(x)
            self._transform(x, blocks.within, length)
            shift = partial(_shift, blocks, _fixed(blocks.core * self.start), _fixed(blocks.core * self.step))
            x.apply("shift", shift, indices=[blocks.across, blocks.within], is_linear=True)
            reduce_along(x, blocks.across, group=max(2, x.budget // (_BUDGET_PER_GROUP_POINT * length)))
            blocks.join(x, self.points)
        x.weight(self.axis, tabulated(_QuadraticPhase(0, _fixed(self.step / 2)), self.points, x.budget))

    def _transform(self, x: Flow, line: Axis, length: int) -> None:
        half_step = _fixed(self.step / 2)
        chirp = x.generate("chirp", [length], partial(_chirp, _QuadraticPhase(0, half_step), self.points, length), True)
        chirp.rename_axes([line])
        chirp.to_frequencies({line: length})
        x.weight(line, tabulated(_QuadraticPhase(_fixed(self.start), half_step), x.size(line), x.budget))
        x.to_frequencies({line: length})
        x.multiply_by(chirp.keep())
        x.from_frequencies(normalise=False, crops={line: (self.points, 0)})


def _build(zooms: Sequence[_Zoom], bands: int | None, x: Flow) -> Flow:
    by_axis = {each.axis: each for each in zooms}
    for axis in x.working_order(by_axis):
        by_axis[axis].add_to(x, bands)
    return x


def _band(value: Any, name: str) -> tuple[float, float]:
    ends = [arguments.finite(each, name) for each in arguments.as_tuple(value, name)]
    if len(ends) not in (1, 2):
        raise ValueError(f"{name} has {len(ends)} values; give the highest frequency, or the lowest and the highest")
    return (0.0, ends[0]) if len(ends) == 1 else (ends[0], ends[1])


def _count(value: object, name: str) -> int | None:
    if isinstance(value, float):  # SciPy raises a ValueError here
        raise ValueError(f"{name} is {value}; give an integer")
    return None if value is None else arguments.length(value, name)


def _warn_if_aliased(store: Store, band: tuple[float, float], rate: float) -> None:
    """Warn of a band that lies wholly beyond the frequencies of the samples. For complex data, those reach fs."""
    highest = rate if arguments.is_complex(store) else rate / 2
    if min(band) > highest or max(band) < -highest:
        warn(
            f"the band from {band[0]:g} to {band[1]:g} lies beyond the Nyquist frequency, which is {rate / 2:g}, so it "
            "shows only an alias of lower frequencies; check the band, and give the sampling rate as fs (--fs)"
        )


@transform
def zoom_fft(
    x: Source,
    fn: Numbers | Sequence[Numbers],
    m: Integers | None = None,
    *,
    fs: Spacings = 2,
    endpoint: bool = False,
    axis: AxesLike = -1,
    options: Options,
) -> Description:
    """Compute the Fourier transform at m evenly spaced frequencies within a band.

    The result is X[k] = Σ x[j]·exp(-2πi·j·f[k]/fs), where f is
    ``np.linspace(f1, f2, m, endpoint=endpoint)``, as in `scipy.signal.zoom_fft`. If the budget has
    about 2 KiB for each frequency, the job reads the input once, and stores only partial sums.

    Parameters
    ----------
    $x
    fn : float or sequence
        This is the band, as ``(f1, f2)``, or as f2 alone for a band from zero. If `axis` is a
        tuple, give one band for each of its axes.
    m : int or sequence of int, optional
        This is the number of frequencies, for all axes or for each. The default is the length of
        the axis, so give a smaller number for a long recording.
    fs : float, "auto" or sequence of them, optional
        This is the sampling rate, for all axes or for each. With "auto" it is taken from the
        coordinates of `x`. The default is 2, so that `fn` is in units of the Nyquist frequency.
    endpoint : bool, optional
        If True, the last frequency is f2. If False, the default, it is one step before that.
    axis : int, str or tuple of them, optional
        These axes are transformed, and are given by their numbers or names. The default is the
        last axis.

    Returns
    -------
    X : ndarray or LazyArray
        This is the complex spectrum, with m points along each transformed axis.

    See Also
    --------
    fft : Compute the transform at all frequencies.

    Examples
    --------
    This finds a tone to a thousandth of a hertz:

    >>> np.save("tone.npy", np.cos(2 * np.pi * 50.123 * np.arange(200_000) / 1000))
    >>> X = bigfft.zoom_fft("tone.npy", (50, 50.2), 200, fs=1000, memory="1MiB")
    >>> int(abs(X).argmax())
    123

    This is the middle of a square aperture's focal spot:

    >>> bigfft.zoom_fft(np.ones((64, 64)), [(-0.1, 0.1)] * 2, 40, fs=1, axis=(0, 1)).shape
    (40, 40)
    """
    store = as_store(x)
    axes, endpoint = (
        arguments.some_axes_of(store, (None,) if axis is None else axis),
        arguments.flag(endpoint, "endpoint"),
    )
    arguments.refuse_empty(store)
    entries = arguments.as_tuple(fn, "fn") if np.ndim(axis) else (fn,)  # type: ignore[arg-type]
    entries = (fn,) if len(axes) == 1 and len(entries) == 2 else entries
    if len(entries) != len(axes):
        raise ValueError(f"fn has {len(entries)} entries, for {len(axes)} axes; give one band for each axis")
    bands = [_band(each, "fn") for each in entries]
    lengths = arguments.per_axis(m, "m", len(axes), _count)
    given = arguments.per_axis(fs, "fs", len(axes), lambda rate, name: rate)
    rates = [rate_of(store, rate, each) for rate, each in zip(given, axes, strict=True)]
    zooms = []
    for each, (low, high), points, rate in zip(axes, bands, lengths, rates, strict=True):
        _warn_if_aliased(store, (low, high), rate)
        points = points or store.shape[each]
        step = (Fraction(high) - Fraction(low)) / max(1, points - endpoint)
        zooms.append(_Zoom(each, Fraction(low) / Fraction(rate), step / Fraction(rate), points))

    def coordinates(source: Coordinates) -> Coordinates:
        new = {}
        for zoom, rate in zip(zooms, rates, strict=True):
            values = Even(float(zoom.start * Fraction(rate)), float(zoom.step * Fraction(rate)), zoom.points)
            named = at_rate(source.axes[zoom.axis], Modes.of_fft(1), rate)
            name = named.name if source.axes[zoom.axis].name or len(axes) == 1 else f"frequency_{zoom.axis}"
            new[zoom.axis] = Coordinate(name, values, named.attributes)
        return source.replaced(new)

    is_long = [any(2 * ratio * each.points < store.shape[each.axis] for each in zooms) for ratio in _BANDS_PER_BLOCK]
    ratios = [ratio for ratio, fits in zip(_BANDS_PER_BLOCK, is_long, strict=True) if fits]
    return Description(
        "zoom_fft",
        [store],
        [partial(_build, zooms, ratio) for ratio in (*ratios, None)],
        {"axes": list(axes), "lengths": [each.points for each in zooms]},
        coordinates,
        makes_coordinates=True,
        hints=Hints(growth=Growth("m (--points)")),
    )
