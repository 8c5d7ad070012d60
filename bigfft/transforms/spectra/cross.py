"""The cross spectrum of two recordings, and their coherence. Both are read side by side, once."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.aliases import Average, AxisLike, Detrending, Number, Rate, Scaling, Source, WindowLike
from bigfft.jobs.description import AsTable, Description
from bigfft.jobs.entry import immediate_transform
from bigfft.jobs.options import Options
from bigfft.planning.algorithms.weights import Spots
from bigfft.planning.flows import Flow, segment_axes
from bigfft.plans.digits import COMPONENTS, Axis, Dim
from bigfft.plans.slabs import Accumulator, Contribution, Slab
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.formats.text.writing import Curves
from bigfft.storage.locations import is_path
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common import operands
from bigfft.transforms.spectra.power import describe_power, is_median
from bigfft.transforms.spectra.segments import Segments, describe_empty, length_and_overlap, median_bias, segments_of

_TERMS = 4  # the sums of Re and Im of conj X·Y, of |X|² and of |Y|²


@dataclass(frozen=True)
class _Sums:
    """The four sums over segments. They lie along COMPONENTS, in place of the two spectra."""

    across: Dim
    counts: tuple[int, int]
    """The number of segments that lie within each input."""

    def of(self, slab: Slab) -> np.ndarray:
        """Return the sums for one slab, with their axes in the same order as the slab's."""
        from bigfft.kernels.scans import add_cross_powers

        pair, across = slab.axis(COMPONENTS), slab.axis(self.across)
        others = [axis for axis in np.argsort(slab.values.strides)[::-1].tolist() if axis != pair]
        values, place = slab.values.transpose(pair, *others), others.index(across) + 1
        in_rows = math.prod(values.shape[1:place]), values.shape[place], -1
        x, y = (np.ascontiguousarray(each).reshape(in_rows) for each in values)
        sums, first = np.zeros((_TERMS, x.shape[0], x.shape[2])), slab.span(self.across).start
        slab.watch.call(add_cross_powers, x, y, (self.counts[0] - first, self.counts[1] - first), sums)
        shape = _TERMS, *values.shape[1:place], 1, *values.shape[place + 1 :]
        return sums.reshape(shape).transpose(np.argsort([pair, *others]))


def _add_sums(sums: _Sums, kept: tuple[Dim, ...], slab: Slab, out: np.ndarray) -> Contribution:
    order = [slab.axis(dim) for dim in (sums.across, COMPONENTS, *kept)]
    return (slice(None), *map(slab.span, kept)), sums.of(slab).transpose(order)[0]


def _from_sums(
    terms: Axis,
    line: Axis,
    gains: Spots,
    coherence_factor: float | None,
    sums: _Sums | None,
    slab: Slab,
    out: np.ndarray,
) -> None:
    """Compute the result from the sums along `terms`, or from the spectra if `sums` is given.

    `coherence_factor` is the correction to the coherence for inputs of unequal length, or None for a cross spectrum.
    """
    real, imaginary, of_x, of_y = np.split(sums.of(slab) if sums else slab.values, _TERMS, slab.axis(terms))
    if coherence_factor is None:
        out[...] = (real + 1j * imaginary) * gains(slab.index(line)) ** 2
    else:
        size = np.hypot(real, imaginary)
        out[...] = (size / of_x) * (size / of_y) * coherence_factor


def _products(line: Axis, gains: Spots, slab: Slab, out: np.ndarray) -> None:
    x, y = np.split(slab.values * gains(slab.index(line)), 2, slab.axis(COMPONENTS))
    out[...] = x.conj() * y


def _median(along: Axis, slab: Slab, out: np.ndarray) -> None:
    axis = slab.axis(along)
    real, imaginary = (np.median(part, axis, keepdims=True) for part in (slab.values.real, slab.values.imag))
    out[...] = (real + 1j * imaginary) / median_bias(slab.values.shape[axis])


@dataclass(frozen=True)
class _Cross:
    segments: Segments
    size: int
    counts: tuple[int, int]
    is_coherence: bool

    def _spectra(self, reads_twice: bool, first: Flow, second: Flow) -> tuple[Flow, Axis]:
        both = first.read_both(second, {self.segments.axis: self.size})
        return both, self.segments.transform(both, reads_twice)

    def _estimate(self, x: Flow, terms: Axis, line: Axis, sums: _Sums | None = None) -> Flow:
        count, reduced = self.segments.count, [terms, sums.across] if sums else [terms]
        factor = math.prod(self.counts) / count**2 if self.is_coherence else None
        x.apply(
            "average",
            partial(_from_sums, terms, line, self.segments.gains(count), factor, sums),
            indices=[line],
            whole=reduced,
            resized=dict.fromkeys(reduced, 1),
            is_complex=not self.is_coherence,
            squares=not self.is_coherence,
        )
        for axis in reduced:
            x.drop(axis)
        return x

    def build(self, reads_twice: bool, sums_in_memory: bool, first: Flow, second: Flow) -> Flow:
        both, line = self._spectra(reads_twice, first, second)
        sums = _Sums(segment_axes(self.segments.axis).across, self.counts)
        if not sums_in_memory:
            return self._estimate(both, COMPONENTS, line, sums)
        kept = tuple(sorted(both.sizes.keys() - {COMPONENTS, sums.across}))
        accumulator = Accumulator("cross powers", (_TERMS, *map(both.size, kept)))
        function = partial(_add_sums, sums, kept)
        both.add_to(accumulator, "multiply", function, indices=[sums.across, *kept], whole=[COMPONENTS], squares=True)
        both.end()
        return self._estimate(both.read_sums(accumulator), 0, self.segments.axis + 1)

    def build_median(self, reads_twice: bool, first: Flow, second: Flow) -> Flow:
        both, line = self._spectra(reads_twice, first, second)
        across, products = segment_axes(self.segments.axis).across, partial(_products, line, self.segments.gains())
        both.apply("multiply", products, indices=[line], whole=[COMPONENTS], resized={COMPONENTS: 1}, squares=True)
        both.apply("average", partial(_median, across), whole=[across], resized={across: 1})
        both.drop(COMPONENTS)
        both.drop(across)
        return both


def _describe_cross(
    name: str, x: Source, y: Source, axis: AxisLike, options: Options, *, median: bool, **settings: Any
) -> Description:
    stores, axis = operands.with_equal_axes(as_store(x), as_store(y), axis)
    operands.check_broadcast(stores, [axis])
    sizes = [store.shape[axis] for store in stores]
    shape = [m if n == 1 else n for m, n in zip(stores[0].shape, stores[1].shape, strict=True)]
    if any(0 in store.shape for store in stores):
        return describe_empty(name, stores, options, (*shape[:axis], min(sizes), *shape[axis + 1 :]))
    operands.check_same_rate(stores, [axis])
    cut = length_and_overlap(max(sizes), settings["window"], settings.pop("nperseg"), settings.pop("noverlap"))
    segments = segments_of(stores, axis, cut, options, **settings)
    if name == "csd" and y is x and not is_path(x):
        return describe_power(name, stores[0], segments, median, options)
    if name == "coherence" and min(sizes) < segments.length:
        raise ValueError(f"nperseg is {segments.length}, but one input has only {min(sizes)} points; give at most that")
    of_x, of_y = ((size - cut[1]) // segments.stride for size in sizes)
    cross, reads = _Cross(segments, max(sizes), (of_x, of_y), name == "coherence"), segments.ways_to_read
    if median:
        builders = [partial(cross.build_median, twice) for twice in reads]
    else:
        builders = [partial(cross.build, twice, sums) for twice in reads for sums in (True, False)]
    lines = math.prod(shape) // shape[axis]
    plain = segments.describe(name, stores, builders, options, segments.powers(lines) if name == "csd" else None)

    def coordinates(*sources: Coordinates) -> Coordinates:
        cross = segments.with_frequencies(operands.broadcast_coordinates(stores, 0, [axis], *sources), sources[1])
        return cross.of_another_quantity("squared coherence", "1") if name == "coherence" else cross

    def curves_of(result: tuple[Any, Any]) -> Curves:
        if name == "coherence":
            return Curves(*result, axis, ("frequency", "coherence"), kind="fraction")
        return Curves(*result, axis, ("frequency", "cross_power"), kind="phasor")

    hints = replace(plain.hints, wanted_passes=1 + median)
    return replace(plain, coordinates=coordinates, table=AsTable(curves_of, lines), hints=hints)


@immediate_transform
def csd(
    x: Source,
    y: Source,
    fs: Rate = 1.0,
    window: WindowLike = "hann",
    nperseg: Number | None = None,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    detrend: Detrending = "constant",
    return_onesided: bool = True,
    scaling: Scaling = "density",
    axis: AxisLike = -1,
    average: Average = "mean",
    *,
    options: Options,
) -> Description:
    """Estimate the cross spectral density of two recordings by Welch's method.

    Both recordings are cut into overlapping segments, which are detrended, multiplied by the window
    w and transformed to X and Y. The density is the average of conj(X)·Y / (fs·Σw²), as in
    `scipy.signal.csd`. With ``scaling="spectrum"`` the divisor is (Σw)² instead. Its angle is the
    phase by which `y` leads `x`.

    Parameters
    ----------
    $x
    $second_recording
    $fs
    $welch_segments
    $nfft
    $detrend
    $sides_and_scaling
    $time_axis
    $average

    Returns
    -------
    $frequencies
    cross_power : ndarray or LazyArray
        This is the cross spectrum, with the frequencies along `axis`. It is complex, unless `x` and
        `y` are the same array object. It is the array that `out` receives. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    See Also
    --------
    coherence : Normalise the cross spectrum by the power of both recordings.
    welch : Estimate the power spectrum of one recording.
    correlate : Compare two recordings lag by lag.

    Examples
    --------
    >>> angle = 2 * np.pi * 125 * np.arange(10000) / 1000
    >>> f, cross = bigfft.csd(np.cos(angle), np.cos(angle + 0.5), fs=1000)
    >>> round(float(np.angle(cross[f == 125][0])), 6)
    0.5

    Here one reference serves all four channels of a file:

    >>> np.save("channels.npy", np.random.default_rng(0).standard_normal((4, 10000)))
    >>> f, cross = bigfft.csd(np.cos(angle), "channels.npy", out="cross.h5", memory="1MiB")
    >>> cross.shape
    (4, 129)
    """
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": return_onesided, "scaling": scaling}
    settings |= {"fs": fs, "nperseg": nperseg, "noverlap": noverlap}
    return _describe_cross("csd", x, y, axis, options, median=is_median(average), **settings)


@immediate_transform
def coherence(
    x: Source,
    y: Source,
    fs: Rate = 1.0,
    window: WindowLike = "hann",
    nperseg: Number | None = None,
    noverlap: Number | None = None,
    nfft: Number | None = None,
    detrend: Detrending = "constant",
    axis: AxisLike = -1,
    *,
    options: Options,
) -> Description:
    """Estimate the squared coherence of two recordings by Welch's method.

    The result is ``|Pxy|² / (Pxx·Pyy)``, as in `scipy.signal.coherence`. Here Pxy is the cross
    spectrum, and Pxx and Pyy are the power spectra, each averaged over overlapping segments. It is
    near 1 at frequencies where one recording is a linearly filtered copy of the other, and near 0
    where they are unrelated. Each recording must be at least one segment long.

    Parameters
    ----------
    $x
    $second_recording
    $fs
    $welch_segments
    $nfft
    $detrend
    $time_axis

    Returns
    -------
    $frequencies
    coherence : ndarray or LazyArray
        This is the real, squared coherence, with the frequencies along `axis`. They run from zero
        upwards if both recordings are real, and are otherwise in the order of `fftfreq`. It is NaN
        where either recording has no power. It is the array that `out` receives. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    See Also
    --------
    csd : Estimate the cross spectrum, which also holds the phase.
    welch : Estimate the power spectrum of one recording.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(10000)
    >>> np.allclose(bigfft.coherence(x, -3 * x)[1], 1)
    True
    """
    settings = {"window": window, "nfft": nfft, "detrend": detrend, "onesided": True, "scaling": "density"}
    settings |= {"fs": fs, "nperseg": nperseg, "noverlap": noverlap}
    return _describe_cross("coherence", x, y, axis, options, median=False, **settings)
