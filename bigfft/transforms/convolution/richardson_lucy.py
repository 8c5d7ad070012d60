"""Richardson-Lucy deconvolution, with as many iterations in a pass as pay for their halo."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np

from bigfft.aliases import AxesLike, Edges, Integer, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks
from bigfft.plans.digits import Digits
from bigfft.plans.lookups import Lookup
from bigfft.plans.operations import Memo
from bigfft.plans.slabs import Side, Slab
from bigfft.remaps import IndexMap
from bigfft.storage.coordinates.model import VALUES
from bigfft.transforms.common.operands import warn_of_other_rate
from bigfft.transforms.convolution import kernel_sums
from bigfft.transforms.convolution.iteration_blocks import Schedule, schedules
from bigfft.transforms.convolution.products import mixed_axes, operands_of

_FIRST_ESTIMATE, _EPSILON = 0.5, 1e-12
_MOST_ITERATIONS = 2000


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
    sizes: dict[int, int]
    reaches: dict[int, int]
    edges: str
    count: int
    schedule: Schedule

    @property
    def _wrapped(self) -> dict[int, range]:
        """The span of each axis whose blocks get their halo from the other end, as they are read."""
        pairs = zip(self.sizes, self.schedule.blocks, strict=True)
        return {axis: blocks.span for axis, blocks in pairs if self.edges == "wrap" and blocks.count > 1}

    def build(self, image: Flow, psf: Flow) -> Flow:
        blur, blur_back = self._spectra(psf)
        image.extend(self._wrapped, self.edges)
        observed, estimate = image.as_lookup(), image
        for done in range(0, self.count, self.schedule.steps):
            if done:
                estimate.start_from_disk()
                estimate.extend(self._wrapped, self.edges)
            steps = min(self.schedule.steps, self.count - done)
            self._add_pass(estimate, observed, (blur, blur_back), steps, is_first=not done)
        return estimate

    def _spectra(self, psf: Flow) -> tuple[Side, Side]:
        """Return the spectra of the PSF and of its mirror image, each with its origin at index zero."""
        sides, lengths = [], {blocks.within: blocks.length for blocks in self.schedule.blocks}
        for flow, is_mirrored in ((psf.read_again(), False), (psf, True)):
            if is_mirrored:
                flow.pick({axis: IndexMap.over(range(flow.size(axis))[::-1]) for axis in self.sizes})
            for blocks in self.schedule.blocks:
                origin = (flow.size(blocks.axis) - 1) // 2
                flow.as_one_segment(blocks.axis, blocks.length)
                flow.resize(blocks.within, blocks.length, rotation=origin)
            flow.to_frequencies(lengths)
            flow.scale(1 / math.prod(lengths.values()))
            sides.append(flow.keep())
        return sides[0], sides[1]

    def _add_pass(self, x: Flow, image: Lookup, spectra: tuple[Side, Side], steps: int, is_first: bool) -> None:
        axes, wrapped = range(len(x.sizes)), self._wrapped
        last: Lookup | float | None = _FIRST_ESTIMATE if is_first else x.as_lookup()
        segments: list[Digits] = [
            (replace(blocks, start=blocks.before) if blocks.axis in wrapped else blocks).split(x)
            for blocks in self.schedule.blocks
        ]
        pointwise = partial(x.apply, indices=axes, segments=segments, point_bytes=24)  # each clears what lies outside
        dims = tuple(sorted(x.sizes))
        if is_first:
            pointwise("", _start)
        for step in range(steps):
            if step:
                x.apply("", _remember, writes=False, allocates=False, memo=Memo(dims, is_read=False))
            self._convolve(x, spectra[0])
            pointwise("divide", partial(_divide, image), lookups=(image,))
            self._convolve(x, spectra[1])
            if step:
                pointwise("update", partial(_update, None), memo=Memo(dims, is_read=True))
            else:
                pointwise("update", partial(_update, last), lookups=(last,) if isinstance(last, Lookup) else ())
        for blocks in self.schedule.blocks:
            x.crop(blocks.within, blocks.core, blocks.before)
        for size, blocks in zip(self.sizes.values(), self.schedule.blocks, strict=True):
            blocks.join(x, size)

    def _convolve(self, x: Flow, spectrum: Side) -> None:
        for axis, blocks in zip(self.sizes, self.schedule.blocks, strict=True):
            if self.edges != "zero" and axis not in self._wrapped:
                function = partial(_continue, blocks, self.sizes[axis], self.reaches[axis], self.edges)
                x.apply("", function, indices=[blocks.across], whole=[blocks.within])
        x.to_frequencies({blocks.within: blocks.length for blocks in self.schedule.blocks})
        x.multiply_by(spectrum)
        x.from_frequencies(normalise=False)


@transform
def richardson_lucy(
    image: Source,
    psf: Source,
    num_iter: Integer = 50,
    *,
    edges: Edges = "zero",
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
        It should sum to one. Crop it to where it matters, since the work grows with its size.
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
    count, edges = arguments.integer(num_iter, "num_iter", 1), arguments.one_of(edges, "edges", get_args(Edges))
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
    kernel_sums.warn_unless_normalised(stores[1], numbers, options.budget)
    reaches = {axis: psf_shape[axis] // 2 for axis in sorted([a for a in numbers if psf_shape[a] > 1] or numbers[:1])}
    budget_points, sizes = options.budget // options.real_bytes(*stores), {axis: shape[axis] for axis in reaches}
    ways = schedules(shape, reaches, count, edges, stores[0].info.order[-1], budget_points)
    return Description(
        "richardson_lucy",
        stores,
        [_Iteration(sizes, reaches, edges, count, schedule).build for schedule in ways],
        {"axes": list(numbers), "num_iter": count, "edges": edges},
        lambda source, _: source.after(VALUES),
        works_along=mixed_axes(stores, numbers),
    )
