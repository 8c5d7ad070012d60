"""Richardson-Lucy deconvolution, with as many iterations in a pass as pay for their halo."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np

from bigfft.aliases import AxesLike, EdgeRule, Integer, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.planning.functions import repeat
from bigfft.planning.halos import Blocks
from bigfft.plans.digits import Axis
from bigfft.plans.lookups import Lookup
from bigfft.plans.operations import Memo
from bigfft.plans.slabs import Accumulator, Contribution, Side, Slab
from bigfft.remaps import IndexMap
from bigfft.storage.coordinates.model import VALUES
from bigfft.transforms.common.operands import warn_of_other_rate
from bigfft.transforms.convolution import kernel_sums
from bigfft.transforms.convolution.iteration_blocks import Schedule, Series
from bigfft.transforms.convolution.products import mixed_axes, operands_of

_FIRST_ESTIMATE, _EPSILON = 0.5, 1e-12
_MOST_ITERATIONS = 2000
_SIGNS = Accumulator("sums by sign", (2,), is_rough=True)
_MOST_NEGATIVE = 1e-3  # as a share of the result. Round-off gives far less
_POINT_BYTES = 24  # the pointwise functions allocate little, and so can take large slabs


def _start(slab: Slab, out: np.ndarray) -> None:
    out[...] = _FIRST_ESTIMATE


def _remember(slab: Slab, out: np.ndarray) -> None:
    slab.memo[...] = slab.values


def _divide(image: Lookup, slab: Slab, out: np.ndarray) -> None:
    np.add(slab.values, _EPSILON, out=out)
    np.divide(slab.values_of(image), out, out=out, casting="same_kind")


def _update(estimate: Lookup | float | None, slab: Slab, out: np.ndarray) -> None:
    """Multiply by the last estimate, which is stored, or is a constant, or else is in the memo."""
    values = slab.values_of(estimate) if isinstance(estimate, Lookup) else estimate or slab.memo
    np.multiply(slab.values, values, out=out, casting="same_kind")


def _last_update(estimate: Lookup | float | None, slab: Slab, out: np.ndarray) -> Contribution:
    """Update, and sum the negative and the positive values of the result."""
    _update(estimate, slab, out)
    return slice(None), np.array([part(out, 0).sum(dtype=float) for part in (np.minimum, np.maximum)])


def _warn_if_negative(outcome: Outcome) -> None:
    negative, positive = outcome.accumulators[_SIGNS.array]
    if -negative > _MOST_NEGATIVE * positive:
        warn(
            "the result has negative values, so the image or the PSF has too, and the iteration may have diverged; "
            "it is for counts, so give the image before its background was subtracted, or clip it at zero"
        )


def _stored(estimate: Lookup | float) -> tuple[Lookup, ...]:
    return (estimate,) if isinstance(estimate, Lookup) else ()


def _extend(axis: int, reach: int, edges: str, slab: Slab, out: np.ndarray) -> None:
    """Continue a whole axis at both ends."""
    size = slab.values.shape[slab.axis(axis)]
    indices = IndexMap.extended(size, range(-reach, size + reach), edges)
    out[...] = slab.values.take(indices.at(np.arange(len(indices))), slab.axis(axis))


def _continue(blocks: Blocks, size: int, reach: int, edges: str, slab: Slab, out: np.ndarray) -> None:
    """Fill the points just beyond the true ends from those inside, where the same block has them."""
    if not np.may_share_memory(out, slab.values):
        out[...] = slab.values
    lines = slab.lines(blocks.within, out)
    for key, origin in blocks.parts_of(slab, range(size)):
        for span in (range(max(-reach, origin), 0), range(size, min(size + reach, origin + blocks.length))):
            if span:
                places = IndexMap.extended(size, span, edges).at(np.arange(len(span))) - origin
                lines[key][..., span.start - origin : span.stop - origin] = lines[key].take(places, -1, mode="clip")


@dataclass(frozen=True)
class _Iteration:
    series: Series
    count: int
    schedule: Schedule
    needs_double: bool

    @property
    def _lengths(self) -> dict[Axis, int]:
        blocks = self.schedule.blocks
        return {blocks[axis].within if axis in blocks else axis: n for axis, n in self.schedule.lengths.items()}

    def build(self, image: Flow, psf: Flow) -> Flow:
        if self.needs_double:
            image.chain.real_bytes = psf.chain.real_bytes = 8
        spectra = self._spectrum(psf.read_again()), self._spectrum(psf, is_mirrored=True)
        if (layout := image.chain.layout) and layout.chunks and self.schedule.convolutions < 2 * self.count:
            image.apply("", repeat)  # a plain copy spares every pass the decoding of chunks
        image.start_from_disk()
        if self.schedule.convolutions > 1:
            return self._several_in_each_pass(image, spectra)
        return self._one_in_each_pass(image, spectra)

    def _one_in_each_pass(self, x: Flow, spectra: Sequence[Side]) -> Flow:
        image = x.as_lookup()
        pointwise = partial(x.apply, indices=range(len(x.sizes)), point_bytes=_POINT_BYTES)
        for number in range(self.count):
            if number:
                self._end_pass(x)
            last = x.as_lookup() if number else _FIRST_ESTIMATE
            self._convolve_as_read(x, spectra[0], is_constant=not number)
            pointwise("divide", partial(_divide, image), lookups=(image,))
            self._end_pass(x)
            self._convolve_as_read(x, spectra[1])
            self._add_update(pointwise, number, last, lookups=_stored(last))
        return x

    def _add_update(
        self, pointwise: Callable[..., None], number: int, last: Lookup | float | None, **details: object
    ) -> None:
        if number < self.count - 1:
            pointwise("update", partial(_update, last), **details)
        else:
            pointwise("update", partial(_last_update, last), accumulator=_SIGNS, **details)

    def _spectrum(self, psf: Flow, is_mirrored: bool = False) -> Side:
        """Return the spectrum of the PSF or of its mirror image, with its origin at index zero."""
        if is_mirrored:
            psf.pick({axis: IndexMap.over(range(psf.size(axis))[::-1]) for axis in self.schedule.lengths})
        for (axis, length), line in zip(self.schedule.lengths.items(), self._lengths, strict=True):
            origin = (psf.size(axis) - 1) // 2
            if axis in self.schedule.blocks:
                psf.as_one_segment(axis, length)
            psf.resize(line, length)
            psf.resize(line, length, rotation=origin)
        psf.to_frequencies(self._lengths)
        psf.scale(1 / self.schedule.points)
        return psf.keep()

    def _end_pass(self, x: Flow) -> None:
        if not self.schedule.is_divisible:
            x.chain.most_stored = 0
        x.start_from_disk()

    def _convolve(self, x: Flow, spectrum: Side, keeps_halos: bool) -> None:
        """Convolve a flow whose ends have been continued, and leave each whole axis with its own length."""
        crops: dict[Axis, tuple[int, int]] = {}
        for axis, reach in self.series.reaches.items():
            if (blocks := self.schedule.blocks.get(axis)) is None:
                crops[axis] = self.series.shape[axis], reach * (self.series.edges != "zero")
            elif not keeps_halos:
                crops[blocks.within] = blocks.core, blocks.before
        x.to_frequencies(self._lengths)
        x.multiply_by(spectrum)
        x.from_frequencies(normalise=False, crops=crops)

    def _convolve_as_read(self, x: Flow, spectrum: Side, is_constant: bool = False) -> None:
        shape, edges, spans = self.series.shape, self.series.edges, {}
        if edges != "zero":
            spans = {axis: range(-reach, shape[axis] + reach) for axis, reach in self.series.reaches.items()}
            x.extend(spans, edges)
        if is_constant:  # the image is read all the same, so that it is checked for missing values
            x.apply("", _start)
        for blocks in self.schedule.blocks.values():
            replace(blocks, start=blocks.before if spans else 0).split(x)
        self._convolve(x, spectrum, keeps_halos=False)
        for axis, blocks in self.schedule.blocks.items():
            blocks.join(x, shape[axis])

    def _several_in_each_pass(self, x: Flow, spectra: Sequence[Side]) -> Flow:
        blocks, edges, steps = self.schedule.blocks, self.series.edges, self.schedule.convolutions // 2
        wrapped = {axis: each.span for axis, each in blocks.items() if edges == "wrap"}  # reading fills their halos
        x.extend(wrapped, edges)
        image = x.as_lookup()
        for done in range(0, self.count, steps):
            if done:
                self._end_pass(x)
                x.extend(wrapped, edges)
            last, axes = x.as_lookup() if done else _FIRST_ESTIMATE, range(len(x.sizes))
            segments = [replace(each, start=each.before * bool(wrapped)).split(x) for each in blocks.values()]
            # The engine clears what lies outside after each function that has these indices.
            pointwise = partial(x.apply, indices=axes, segments=segments, point_bytes=_POINT_BYTES)
            if not done:
                pointwise("", _start)
            for step in range(min(steps, self.count - done)):
                if step:
                    x.apply("", _remember, writes=False, allocates=False, memo=Memo(tuple(sorted(x.sizes)), False))
                self._continue_and_convolve(x, spectra[0])
                pointwise("divide", partial(_divide, image), lookups=(image,))
                self._continue_and_convolve(x, spectra[1])
                if step:
                    self._add_update(pointwise, done + step, None, memo=Memo(tuple(sorted(x.sizes)), True))
                else:
                    self._add_update(pointwise, done, last, lookups=_stored(last))
            for each in blocks.values():
                x.crop(each.within, each.core, each.before)
            for axis, each in blocks.items():
                each.join(x, self.series.shape[axis])
        return x

    def _continue_and_convolve(self, x: Flow, spectrum: Side) -> None:
        shape, edges = self.series.shape, self.series.edges
        for axis, reach in self.series.reaches.items():
            blocks = self.schedule.blocks.get(axis)
            if blocks is None and edges != "zero":
                x.apply("", partial(_extend, axis, reach, edges), whole=[axis], resized={axis: shape[axis] + 2 * reach})
            elif blocks is not None and edges not in ("zero", "wrap"):
                function = partial(_continue, blocks, shape[axis], reach, edges)
                x.apply("", function, indices=[blocks.across], whole=[blocks.within])
        self._convolve(x, spectrum, keeps_halos=True)


@transform
def richardson_lucy(
    image: Source,
    psf: Source,
    num_iter: Integer = 50,
    *,
    edges: EdgeRule = "zero",
    axes: AxesLike | None = None,
    options: Options,
) -> Description:
    """Undo a known blur of an image of counts, by the Richardson-Lucy iteration.

    The estimate u starts at 0.5 everywhere. Each iteration multiplies it by
    ``conv(image / (conv(u, psf) + 1e-12), flip(psf))``, where conv is `convolve` in mode "same".
    That is ``skimage.restoration.richardson_lucy`` with ``clip=False``.

    Parameters
    ----------
    image : array_like or path
        This is the blurred image or stack, whose values should not be negative. It may be an array
        in memory, the path of a file such as ``"stack.tif"``, a lazy array from `open`, or an HDF5,
        Zarr, Dask or xarray array.
    psf : array_like or path
        This is the point spread function, whose origin is at index (n-1)//2 of an axis of n points.
        It should sum to one, and have odd lengths with its centre in the middle. Otherwise the work
        is done in double precision. The work also grows with its size, so crop its dark rim.
    num_iter : int, optional
        This is the number of iterations. More of them restore more detail, and amplify noise. The
        default is 50.
    $edges
    $convolved_axes

    Returns
    -------
    u : ndarray or LazyArray
        This is the restored image, with the shape of `image`.

    Warns
    -----
    UserWarning
        The sum of `psf` is more than 10% away from one.

    See Also
    --------
    deconvolve : Deconvolve in one step, with a regularised inverse filter.

    Notes
    -----
    A large image is cut into blocks that overlap by the whole reach of their iterations, so the
    result does not depend on the budget. A larger budget lets more iterations share a pass.

    Examples
    --------
    >>> blurred = bigfft.convolve([0.0, 0.0, 8.0, 0.0, 0.0], [0.25, 0.5, 0.25], "same")
    >>> abs(bigfft.richardson_lucy(blurred, [0.25, 0.5, 0.25], 200)).round(1)
    array([0., 0., 8., 0., 0.])
    """
    stores, numbers = operands_of(image, psf, axes)
    count, edges = arguments.integer(num_iter, "num_iter", 1), arguments.one_of(edges, "edges", get_args(EdgeRule))
    shape, psf_shape = (store.shape for store in stores)
    if count > _MOST_ITERATIONS:
        raise ValueError(f"num_iter is {count}; give at most {_MOST_ITERATIONS}")
    if arguments.is_complex(*stores):
        raise TypeError("the Richardson-Lucy iteration is for real counts; for complex data, use deconvolve")
    if any(psf_shape[axis] > n for axis, n in enumerate(shape) if axis not in numbers):
        raise ValueError(
            f"psf, of shape {psf_shape}, has more kernels than image, of shape {shape}; give the image first"
        )
    warn_of_other_rate(stores, numbers)
    if all(psf_shape[axis] > shape[axis] for axis in numbers):
        warn(f"psf, of shape {psf_shape}, is larger than image, of shape {shape}; check that the image comes first")
    kernel_sums.check_psf_of_counts(stores[1], numbers, options.budget)
    reaches = {axis: psf_shape[axis] // 2 for axis in sorted([a for a in numbers if psf_shape[a] > 1] or numbers[:1])}
    series = Series(shape, stores[0].info.order, reaches, edges)
    # Such a PSF magnifies round-off: at the edges, where it divides by almost nothing, or everywhere if it is even.
    needs_double = kernel_sums.is_off_centre(stores[1], list(reaches), options.budget)
    ways = series.schedules(count, options.budget // (8 if needs_double else options.real_bytes(*stores)))
    return Description(
        "richardson_lucy",
        stores,
        [_Iteration(series, count, schedule, needs_double).build for schedule in ways],
        {"axes": list(numbers), "num_iter": count, "edges": edges},
        lambda source, _: source.after(VALUES),
        review=_warn_if_negative,
        hints=Hints(fewest_passes=True),
        works_along=mixed_axes(stores, numbers),
    )
