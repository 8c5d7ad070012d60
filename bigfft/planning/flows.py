"""Transforms are written with flows, whose methods read, transform along axes, apply functions and reduce.

A job's builder gets a `Flow` for each input, and calls its methods. Nothing is computed then: the flow
only records operations, which the planner cuts into passes. So a builder is called many times, and must do
the same each time. It names axes by their numbers, and never learns how they are split or where tiles lie.

A function that is given to a flow should be defined at the top of its module, and get any plain values through
`functools.partial`. Then a journal can tell it from any other, so that the job resumes.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bigfft.kernels.recipes import Detrend, Recipe, Trig, Weights
from bigfft.planning.algorithms.fourier import Spectrum, dft, from_spectrum, layers_of, to_spectra
from bigfft.planning.algorithms.resampling import resample
from bigfft.planning.algorithms.splits import Kind, is_best_whole
from bigfft.planning.algorithms.trigonometric import trig, trig_with_slopes
from bigfft.planning.chains import Chain
from bigfft.planning.choices import WHOLE_ARRAY, Question
from bigfft.planning.functions import Gains, TimesGains, from_side, repeat
from bigfft.plans.digits import LAST, Axis, Digit, Digits, Dim, digit_of, dim_of
from bigfft.plans.formulas import Formula, SumOfSquares, TimesSide
from bigfft.plans.lookups import Lookup
from bigfft.plans.operations import Apply, DropAxis, Function, Merge, NewAxis, Parts, Split, State
from bigfft.plans.passes import OUTPUT
from bigfft.plans.slabs import Accumulator, Side
from bigfft.remaps import IndexMap, Pick, composed, shape_of, unchanged


class FlowError(RuntimeError):
    """A mistake in a builder, and not in a user's call."""


class Flow:
    """An array on its way from a source to a result."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        """The operations recorded so far. A builder needs this only for what no method below can express."""
        self._earlier = tuple(chain.operations)
        """The operations of another transform, whose result is this flow's input."""
        self._transformed: list[list[Spectrum]] = []
        """The spectra from each `to_frequencies` that has not been undone."""
        self._unmerged: list[Digits] = []
        """The digits of the axes that were transformed back, but have not been merged."""

    @property
    def _spectra(self) -> list[Spectrum]:
        return [spectrum for group in self._transformed for spectrum in group]

    # The current state

    def size(self, axis: Axis) -> int:
        return self.chain.size(dim_of(axis))

    @property
    def sizes(self) -> dict[Dim, int]:
        return self.chain.state.sizes

    @property
    def is_complex(self) -> bool:
        return self.chain.state.is_complex

    @property
    def budget(self) -> int:
        return self.chain.chain_set.resources.budget

    def fits_cache(self, axis: Axis) -> bool:
        """Return whether a kernel can take a whole line along this axis."""
        return self.chain.fits(Recipe(self.size(axis), self.is_complex))

    def takes_whole(self, axis: Axis) -> bool:
        """Return whether complex lines along this axis are best transformed whole, and not in digits."""
        return is_best_whole(self.chain, dim_of(axis), self.size(axis))

    def working_order(self, axes: Collection[int], fastest_first: bool = True) -> list[int]:
        """Return the best order to transform these axes in. For an unusual layout, the planner tries both ways."""
        chain_set, layout = self.chain.chain_set, None if self._earlier else self.chain.layout
        stored = layout.order if layout else sorted(axes)
        order = [axis for axis in stored if axis in axes][:: -1 if fastest_first else 1]
        is_plain = not layout or (not layout.chunks and list(stored) == sorted(stored))
        if is_plain or not chain_set.tiled or len(order) < 2:
            return order
        return list(chain_set.pick(Question(WHOLE_ARRAY, ("order", *order)), [tuple(order), tuple(order[::-1])]))

    # Read

    def read_again(self) -> Flow:
        """Return a new flow from the start of the same input."""
        old = self.chain
        chain = Chain(old.chain_set, old.source, old.start, old.layout, members=old.members, remap=old.remap)
        chain.real_bytes = old.real_bytes
        for operation in self._earlier:
            if any(each.accumulator for each in operation.applies):
                raise FlowError("a flow that has added to an accumulator cannot be computed twice")
            chain.add(operation)
        return Flow(chain)

    @property
    def is_as_stored(self) -> bool:
        """Whether the flow's input is a stored array, just as it is."""
        return self.chain.source is not None and self.chain.remap is None and not self._earlier

    def read_both(self, other: Flow, lengths: Mapping[int, int]) -> Flow:
        """Return a flow of the inputs of two flows, which lie along the axis COMPONENTS and are read side by side.

        Each is padded or cropped to these `lengths`, and broadcast along its other axes.
        """
        if not (self.is_as_stored and other.is_as_stored):
            raise FlowError("only inputs that are stored can be read side by side")
        return Flow(self.chain.chain_set.read_both([str(self.chain.source), str(other.chain.source)], lengths))

    def start_from_disk(self) -> None:
        """Store what has been computed so far, if anything, and go on from the stored array."""
        chain = self.chain
        if chain.operations or chain.source is None or chain.members:
            self._restart(chain.chain_set.read(self.store()))

    def _restart(self, chain: Chain) -> None:
        chain.real_bytes = self.chain.real_bytes
        self.chain, self._earlier = chain, ()

    def pick(self, indices: Mapping[int, IndexMap]) -> None:
        """Take the points at these indices along some axes, in any order and any number of times.

        Reading does that, so it is free for an input. The result of earlier steps is stored first.
        """
        self.start_from_disk()
        shape = list(map(self.size, range(len(self.sizes))))
        picks = [Pick(axis, indices.get(axis) or IndexMap.over(range(n))) for axis, n in enumerate(shape)]
        remap = tuple(picks) if self.chain.remap is None else composed(self.chain.remap, tuple(picks))
        if shape_of(remap, len(shape)) != tuple(len(each.indices) for each in picks):  # a broadcast axis was extended
            self._restart(self.chain.chain_set.read(self.store()))
            remap = tuple(picks)
        self._restart(self.chain.chain_set.read(str(self.chain.source), remap, len(shape)))

    def extend(self, spans: Mapping[int, range], edges: str) -> None:
        """Take a span of each of these axes, which may reach beyond its ends. `edges` says what lies there.

        The rules are "zero", and "reflect", "mirror", "nearest" and "wrap" as in `scipy.ndimage`.
        """
        beyond = {a: span for a, span in spans.items() if edges != "zero" and (span[0] < 0 or span[-1] >= self.size(a))}
        if beyond:
            self.pick({axis: IndexMap.extended(self.size(axis), span, edges) for axis, span in beyond.items()})
        for axis in sorted(spans.keys() - beyond.keys()):
            self.resize(axis, len(spans[axis]), spans[axis].start)

    def as_lookup(self) -> Lookup:
        """Return the flow's values as a lookup for later functions, which find them with `slab.values_of`."""
        self.start_from_disk()
        name, arrays = str(self.chain.source), self.chain.chain_set.arrays
        remap = self.chain.remap or unchanged(arrays[name].shape)
        axes = [axis for axis, _ in remap if axis is not None]
        remap = tuple(Pick(None if axis is None else axes.index(axis), indices) for axis, indices in remap)
        return Lookup(name, remap, tuple(map(dim_of, axes)), arrays[name].remapped(remap, len(axes)))

    def read_sums(self, accumulator: Accumulator) -> Flow:
        """Return a new flow of the accumulator's values, in double precision. Call `end` first."""
        table = self.generate("", accumulator.shape, None, is_complex=np.dtype(accumulator.dtype).kind == "c")
        table.chain.real_bytes = 8
        table.apply(
            "store",
            from_side,
            side=self.sums_as_side(accumulator, table.sizes),
        )
        return table

    def sums_as_side(self, accumulator: Accumulator, sizes: Mapping[Dim, int]) -> Side:
        """Return an accumulator as the side of a later flow. `sizes` names the dimension for each of its axes."""
        return Side(self._scoped(accumulator).array, tuple(sizes.items()), accumulator.dtype)

    def _scoped(self, accumulator: Accumulator) -> Accumulator:
        return replace(accumulator, array=self.chain.chain_set.scope + accumulator.array)

    def generate(
        self, name: str, shape: Sequence[int], function: Function | Formula | None, is_complex: bool = False
    ) -> Flow:
        """Return a new flow whose values `function` computes from their indices. An empty array needs no function."""
        state = State({dim_of(axis): n for axis, n in enumerate(shape)}, is_complex)
        if function is None:
            return Flow(Chain(self.chain.chain_set, None, state))
        return Flow(self.chain.chain_set.generate(state, name, function))

    def generate_modes(self, name: str, shape: Sequence[int], function: Function, tables: int = 0) -> Flow:
        """Return a new flow whose modes `function` computes, as if `to_frequencies` had run on real data of `shape`.

        The function must give conjugates at k and -k. `tables` is the number of bytes that it holds.
        """
        layout = self.generate("", shape, None)
        spectra = layout.to_frequencies(dict(enumerate(shape)))
        modes = Flow(Chain(self.chain.chain_set, None, State(dict(sorted(layout.sizes.items())), True)))
        modes._transformed.append(spectra)
        modes.apply(name, function, indices=range(len(shape)), takes_half_spectrum=True, generates=True, tables=tables)
        return modes

    # Change the shape, which costs no pass

    def resize(self, axis: Axis, length: int, start: int = 0, rotation: int = 0) -> None:
        """Pad with zeros or crop, before a transform: y[j] = x[j + start], after x is rotated left."""
        self.chain.resize_input(dim_of(axis), length, start, rotation)

    def crop(self, axis: Axis, length: int, start: int = 0, rotation: int = 0, *, early: bool = False) -> None:
        """Keep `length` points from `start`, and then rotate them right. Use this after a transform.

        With `early`, it is done ahead of any later steps that leave this axis alone.
        """
        if start < 0 or start + length > self.size(axis):
            raise FlowError(f"cannot crop {self.size(axis)} points to {length} from {start}; to pad, use resize")
        resize = self.chain.resize_result_early if early else self.chain.resize_result
        resize(dim_of(axis), length, start, rotation)

    def take(self, axis: Axis, start: int, count: int, stride: int) -> None:
        """Keep `count` points that lie `stride` apart. The other points are not read."""
        dim = dim_of(axis)
        self.chain.split(Digits(dim, self.size(dim), (Digit(dim, count, stride),), start))

    def repeat(self, axis: Axis, length: int) -> None:
        """Broadcast an axis of one point."""
        self.apply("", repeat, whole=[axis], resized={axis: length}, takes_half_spectrum=True, is_linear=True)

    def split_into_segments(self, axis: Axis, count: int, stride: int, length: int, start: int = 0) -> None:
        """Split the axis into `count` segments, which begin `stride` apart and may overlap. See `segment_axes`."""
        self.chain.split(segment_digits(axis, self.size(axis), count, stride, length, start))

    def as_one_segment(self, axis: Axis, length: int) -> None:
        """Pad the axis to a single segment, which broadcasts against those of another flow."""
        self.chain.split(Digits(dim_of(axis), self.size(axis), (Digit(segment_axes(axis).within, length, 1),)))

    def join_segments(self, axis: Axis, length: int) -> None:
        """Lay the segments end to end, and keep the first `length` points."""
        whole = Digits.of(dim_of(axis), *((dim, self.size(dim)) for dim in segment_axes(axis)))
        self.chain.merge(replace(whole, size=length))

    def add_axis(self, axis: Axis) -> None:
        """Add an axis of one point, which a function can then resize."""
        self.chain.add(NewAxis(dim_of(axis)))

    def add_components(self) -> None:
        """Add the axis COMPONENTS, of one point, which a function can then resize. It comes first in the result."""
        self.chain.add(NewAxis())

    def drop(self, axis: Axis) -> None:
        """Leave out an axis of one point."""
        self.chain.add(DropAxis(dim_of(axis)))

    def move_last(self, axis: Axis) -> None:
        """Make this axis the last axis of the result. Its name is then LAST."""
        self.chain.add(Merge(Digits.of(LAST, (dim_of(axis), self.size(axis)))))

    def reshape(self, axis: Axis, shape: Sequence[int]) -> None:
        """Split an axis into several axes of this shape."""
        dim = dim_of(axis)
        self.chain.add(Split(Digits.of(dim, *((digit_of(dim, number), n) for number, n in enumerate(shape)))))

    def rename_axes(self, new_numbers: Sequence[Axis]) -> None:
        """Give the axes these numbers, in the same order, as when a side must meet the axes of another flow."""
        pairs = zip(sorted(self.sizes), map(dim_of, new_numbers), strict=True)
        waiting = {old: new for old, new in pairs if old != new}
        while waiting:
            old = next(old for old in reversed(waiting) if waiting[old] not in self.sizes)
            self.chain.add(Split(Digits.of(old, (waiting.pop(old), self.size(old)))))

    def split_parts(self) -> None:
        """Treat complex values as a batch of two real ones, along the axis PARTS. Real values stay as they are."""
        if self.is_complex:
            self.chain.add(Parts(apart=True))

    @contextmanager
    def as_reals(self) -> Iterator[None]:
        """Apply `split_parts` inside a `with` block, and undo it afterwards."""
        was_complex = self.is_complex
        self.split_parts()
        yield
        if was_complex:
            self.chain.add(Parts(apart=False))

    # Transform

    def fft(self, axis: Axis, n: int, sign: int = -1, kind: Kind = "complex") -> None:
        """Compute X[k] = Σ x[j]·exp(sign·2πi·jk/n), unscaled and in natural order.

        Kind "real" gives k up to n/2 of a real line; "hermitian" takes those, and gives a real line.
        """
        dft(self.chain, dim_of(axis), n, sign, kind)

    def resample(self, axis: Axis, length: int, between: Apply | None = None) -> None:
        """Resample real lines to `length` points by the Fourier method. `between` runs on the uncropped spectrum."""
        resample(self.chain, dim_of(axis), length, between)

    def trig(self, axis: Axis, which: Trig, orthogonalize: bool = False) -> None:
        """Apply an unscaled cosine or sine transform to real values."""
        trig(self.chain, dim_of(axis), which, orthogonalize)

    def trig_with_slopes(self, axis: Axis, which: Trig, component: int) -> None:
        """Apply `trig`, but give one of the COMPONENTS the derivative of each cosine or sine in its place."""
        trig_with_slopes(self.chain, dim_of(axis), which, component)

    def make_complex(self) -> None:
        if not self.is_complex:
            self.apply("", repeat, is_complex=True, is_linear=True)

    def to_frequencies(self, lengths: Mapping[Any, int], real: bool | None = None) -> list[Spectrum]:
        """Pad these axes to these lengths and transform them, for a product or a sum over the modes.

        It is cheaper than `fft`, since the modes stay in any order; functions are still told their true
        indices. Real data keep only one of each two conjugate modes, and so come back real, unless `real`
        is False. Which of the two is kept depends on the plan.
        """
        self._transformed.append(to_spectra(self.chain, {dim_of(axis): n for axis, n in lengths.items()}, real))
        return self._transformed[-1]

    def from_frequencies(
        self,
        normalise: bool = True,
        sign: int = +1,
        crops: Mapping[Any, tuple[int, int]] | None = None,
        wraps: bool = False,
        in_any_order: bool = False,
    ) -> None:
        """Undo the last `to_frequencies`. With sign -1, point j is what would be point -j.

        `crops` maps axes to the length and the start of the part to keep. Each is cropped right after its inverse.
        With `wraps`, a start may be negative, and counts from the end. A flow that ends in sums may take its
        points `in_any_order`, which saves a pass; functions are still told their true indices.
        """
        spectra = self._transformed.pop() if self._transformed else []
        windows = {dim_of(axis): window for axis, window in (crops or {}).items()}
        for spectrum in reversed(spectra):
            from_spectrum(self.chain, spectrum, sign)
            if in_any_order and spectrum.rest is not None:
                self._unmerged.append(self.chain.unmerge())
            if spectrum.dim in windows:
                length, start = windows[spectrum.dim]
                if wraps:
                    self.crop(spectrum.dim, spectrum.n, rotation=-start % spectrum.n)
                self.crop(spectrum.dim, length, 0 if wraps else start)
        if normalise:
            self.scale(1 / math.prod(spectrum.n for spectrum in spectra))

    def forget_frequencies(self) -> None:
        """Stop treating the values as modes, so that they can be written after a function has reduced them."""
        self._transformed.clear()

    # Apply

    def scale(self, factor: float) -> None:
        """Multiply by a number. Where possible, the product is fused into the last transform."""
        self.chain.scale(factor)

    def detrend(self, axis: Axis, is_linear: bool) -> None:
        """Subtract from each line its mean, or its line of best fit. The lines must fit the cache."""
        self.chain.lines(dim_of(axis), Detrend(is_linear))

    def weight(self, axis: Axis, weights: Weights) -> None:
        """Multiply by a function of the index along one axis. Where possible, the product is fused into a transform."""
        dim = dim_of(axis)
        self.chain.weight(dim, weights, layers=layers_of([each for each in self._spectra if each.dim == dim]))

    def multiply_modes(self, name: str, gains: Gains, axes: Sequence[Axis]) -> None:
        """Multiply the modes from `to_frequencies` by `gains`, a function of the signed frequency indices on `axes`.

        For real data, `gains` is asked only for indices from 0 to n/2 on the last transformed axis. The gain
        at -k is then taken to be the conjugate of the gain at k.
        """
        by_dim = {spectrum.dim: spectrum for spectrum in self._spectra}
        if not by_dim.keys() >= set(map(dim_of, axes)):
            raise FlowError(f"multiply_modes needs to_frequencies first, along all of the axes {list(axes)}")
        function = TimesGains(gains, tuple(by_dim[dim_of(axis)] for axis in axes))
        self.apply(name, function, indices=axes, takes_half_spectrum=True, is_linear=True)

    def multiply_by(self, other: Side) -> None:
        """Multiply by an array that another flow has stored, such as a kernel's spectrum."""
        if np.dtype(other.dtype).kind == "c" and not self.is_complex:
            raise FlowError("a real flow cannot be multiplied by a complex side; transform both alike")
        self.apply("multiply", TimesSide(), side=other, takes_half_spectrum=True, is_linear=True)

    def apply(
        self,
        name: str,
        function: Function | Formula,
        *,
        indices: Sequence[Axis] = (),
        whole: Sequence[Axis] = (),
        resized: Mapping[Any, int] | None = None,
        side: Side | None = None,
        is_linear: bool = False,
        takes_half_spectrum: bool = False,
        early: bool = False,
        segments: Sequence[Digits] = (),
        **details: Any,
    ) -> None:
        """Run `function(slab, out)` on pieces that fit the cache. `name` stands for it in a printed plan.

        The function reads `slab.values` and fills `out`, which may be the same array. The other `details`
        are fields of `Apply` in plans/operations.py, such as `is_complex=True` for real in and complex out.
        A `Formula` (plans/formulas.py) may stand in its place, and is much faster.

        Parameters
        ----------
        indices : the axes for which the function calls `slab.index(axis)`.
        whole, resized : the axes that a slab must hold whole, and their new lengths in `out`.
        side : an array that another flow has stored, which the function gets as `slab.side`.
        is_linear : whether a later `scale` may be moved before the function.
        takes_half_spectrum : whether the function is right for either of each two conjugate modes of real data.
        early : whether the function may run before a long axis is put back in order, which can save a pass.
        segments : the digits of any axes in `indices` that have been split into segments.
        """
        if not takes_half_spectrum and any(spectrum.kind == "real" for spectrum in self._spectra):
            raise FlowError(
                "of real data, to_frequencies keeps a half of the modes that depends on the plan; use "
                "multiply_modes, or to_frequencies with real=False, or fft with kind='real'"
            )
        if side is not None:
            self._check_side(side, list(map(dim_of, whole)))
        if details.get("accumulator"):
            details["accumulator"] = self._scoped(details["accumulator"])
        operation = Apply(
            name,
            function,
            indices=tuple(map(dim_of, indices)),
            layers=(*layers_of(self._spectra), *self._unmerged, *segments) if indices else (),
            whole=tuple(map(dim_of, whole)),
            resized=tuple((dim_of(axis), n) for axis, n in (resized or {}).items()),
            side=side,
            is_linear=is_linear,
            **details,
        )
        if early:
            self.chain.apply(operation)
        else:
            self.chain.add(operation)

    def _check_side(self, side: Side, whole: Collection[Dim]) -> None:
        if any(size not in (1, self.sizes.get(dim)) for dim, size in side.sizes if dim not in whole):
            raise FlowError(
                f"a side of {dict(side.sizes)} does not match a flow of {self.sizes}; transform both in the same "
                "way, and if only one of them is real, give to_frequencies real=False for both"
            )

    # Reduce

    def add_to(self, accumulator: Accumulator, name: str, function: Function, **details: Any) -> None:
        """Apply a function that leaves the values unchanged, and returns (key, sums) for `accumulator[key] += sums`.

        The job's `finish` gets the totals, which do not depend on the threads.
        """
        self.apply(name, function, accumulator=accumulator, writes=False, **details)

    def add_squares(self, accumulator: Accumulator, name: str, kept: Sequence[Axis]) -> None:
        """Add Σ |x|² over all other axes to an accumulator, whose axes are those `kept`."""
        self.add_to(accumulator, name, SumOfSquares(tuple(kept)), indices=kept, squares=True)

    # End: a builder returns the flow of its result, and ends each other flow with `keep` or `end`

    def _check_is_in_order(self) -> None:
        if self._spectra:
            raise FlowError("the modes are in no useful order; call from_frequencies before the end, or use fft")

    def end_in_output(self) -> None:
        """Make the values the job's result. The planner does this with the flow that a builder returns."""
        self._check_is_in_order()
        self.chain.end(OUTPUT)

    def as_input(self) -> Flow:
        """Return the flow of a builder's result as the input of another builder, with its axes numbered from 0."""
        self._check_is_in_order()
        self.rename_axes(range(len(self.sizes)))
        self.chain.most_stored = math.inf
        return Flow(self.chain)

    def store_no_more(self) -> None:
        """Let no array between two passes be larger than the flow is now."""
        self.chain.most_stored = self.chain.state.reals

    def keep(self) -> Side:
        """End the flow, and store its values as the `side` of a later flow's function."""
        return self.chain.into_side()

    def store(self) -> str:
        """End the flow, and store its values in natural order. Return the name by which later flows can read them."""
        self._check_is_in_order()
        return self.chain.into_array()

    def end(self) -> None:
        """End the flow and discard its values. Only what it has added to accumulators is kept."""
        self.chain.end(None)


class SegmentAxes(NamedTuple):
    across: Dim
    within: Dim


def segment_digits(axis: Axis, size: int, count: int, stride: int, length: int, start: int) -> Digits:
    across, within = segment_axes(axis)
    return Digits(dim_of(axis), size, (Digit(across, count, stride), Digit(within, length, 1)), start)


def segment_axes(axis: Axis) -> SegmentAxes:
    """Return the two axes that `split_into_segments` makes of one."""
    return SegmentAxes(digit_of(dim_of(axis), 0), digit_of(dim_of(axis), 1))
