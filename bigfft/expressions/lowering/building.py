"""The builder of an expression. It makes each node that needs a step of its own, and streams or stores the result."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bigfft.expressions.graph.nodes import Elementwise, Node, Reduction, Transformed
from bigfft.expressions.lowering import evaluation
from bigfft.expressions.lowering.evaluation import Evaluation
from bigfft.expressions.lowering.outline import Outline, Way, fourier_of, needs_double
from bigfft.expressions.lowering.stages import Stage, Use
from bigfft.jobs.arguments import norm_factor
from bigfft.planning.algorithms.splits import CHIRP, WHOLE, choose_split
from bigfft.planning.choices import WHOLE_ARRAY, Question
from bigfft.planning.flows import Flow, segment_axes
from bigfft.plans.digits import COMPONENTS, Dim, axis_of_dim, dim_of, extra_dim
from bigfft.plans.integers import is_wide_integer
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.lookups import Lookup
from bigfft.plans.operations import Function
from bigfft.remaps import Pick, unchanged

_FIRST_SPARE_DIM = 10
_LONG_AXIS = 4096  # along a longer one, a slab's indices may be as many as its points
_INDEX_BYTES, _REDUCTION_BYTES = 48, 48  # for each point


class _Live(NamedTuple):
    """A node whose flow has not ended."""

    flow: Flow
    dims: tuple[Dim, ...]
    """The dimension for each axis of the node."""
    modes: tuple[tuple[Dim, int], ...] = ()
    """If the flow holds modes in any order: the transformed dimensions with their lengths, the halved one first."""
    is_mirrored: bool = False


class _Opened(NamedTuple):
    """A stage whose flow is ready for its program."""

    live: _Live
    evaluation: Evaluation
    generates: bool


def build(outline: Outline, root_way: Way | None, *flows: Flow) -> Flow | None:
    """Return the flow of the result. If the root is a transform, `root_way` is the way to do it."""
    return _Building(outline, flows[0]).result(root_way)


class _Building:
    def __init__(self, outline: Outline, any_flow: Flow) -> None:
        self._outline, self._stages, self._any = outline, outline.stages, any_flow
        self._chain_set = any_flow.chain.chain_set
        self._arrays, self._live = dict(outline.input_names), dict[Node, _Live]()
        self._digits: dict[Node, dict[Dim, int]] = {}
        """The dimensions of each spectrum that is stored with its modes in any order."""

    def result(self, root_way: Way | None) -> Flow | None:
        for node in self._outline.made:
            if isinstance(node, Transformed):
                live = self._transform(node, root_way if node is self._outline.root else None)
            elif isinstance(node, Reduction):
                live = self._reduce(node)
            else:
                live = self._evaluate(self._stages.of_stored[node])
            if node is self._outline.root and root_way:
                return live and _in_its_order(live)
            if live and node in self._stages.streamed:
                self._live[node] = live
            elif live and live.modes:
                live.flow.forget_frequencies()
                self._digits[node], self._arrays[node] = dict(sorted(live.flow.sizes.items())), live.flow.store()
            elif live:
                self._arrays[node] = _in_its_order(live).store()
        return _in_its_order(self._evaluate(self._stages.last, as_floats=self._outline.is_rounded))

    # Stages

    def _open(self, stage: Stage) -> _Opened:
        """Start the flow of a stage, and give it a dimension for each axis."""
        written, alignment = self._outline.written[stage], stage.alignment
        if alignment is None:
            flow = self._any.generate("", stage.shape, None, _is_held_as_complex(written.program.dtype))
            live, stream_dims, held = _Live(flow, tuple(flow.sizes)), tuple[Dim, ...](), set[Dim]()
        else:
            live = self._stream_of(stage)
            stream_dims = live.dims
            held = {stream_dims[own] for own in alignment.whole if live.flow.size(stream_dims[own]) > 1}
            for own, crop in alignment.crops.items():
                live.flow.crop(stream_dims[own], *crop, early=True)
            dims = {axis: dim for axis, dim in zip(alignment.axes, stream_dims, strict=True) if axis is not None}
            for axis in (axis for axis in range(len(stage.shape)) if axis not in dims):
                dims[axis] = _free_dim(live.flow, axis)
                live.flow.add_axis(dims[axis])
            live = live._replace(dims=tuple(dims[axis] for axis in range(len(stage.shape))))
        whole = tuple(sorted(held | {live.dims[axis] for axis in written.whole_axes}))
        lookups = tuple(self._lookup(use, live) for use in written.lookups)
        mirror = live.modes if live.is_mirrored else ()
        function = Evaluation(written.program, stage.shape, live.dims, stream_dims, whole, lookups, mirror)
        in_modes = tuple(number for number, use in enumerate(written.lookups) if use.node in self._digits)
        return _Opened(live, replace(function, in_modes=in_modes), alignment is None)

    def _stream_of(self, stage: Stage) -> _Live:
        node, remap = stage.stream, stage.read_through
        assert node is not None
        if node in self._live:
            return self._live.pop(node)
        ndim = node.ndim if remap is None else len(stage.shape)
        is_as_stored = ndim == node.ndim and remap == unchanged(node.shape)
        flow = Flow(self._chain_set.read(self._arrays[node], None if is_as_stored else remap, ndim))
        _widen_for(flow, self._outline.dtype_of(node))
        return _Live(flow, tuple(map(dim_of, range(ndim))))

    def _lookup(self, use: Use, live: _Live) -> Lookup:
        remap, dims = use.remap or (Pick.fixed(0),), list(live.dims)  # a single number is stored as a line of one point
        if digits := self._digits.get(use.node):
            # The digits of its transformed axes have the same names as those of the stream.
            transformed, picks = dict(live.modes), []
            for dim, size in digits.items():
                is_transformed = dim[:1] in transformed
                picks.append(Pick.whole(len(dims), size) if is_transformed else remap[axis_of_dim(dim)])
                dims += [dim] * is_transformed
            remap = tuple(picks)
        axes = [axis for axis, _ in remap if axis is not None]
        remap = tuple(Pick(None if axis is None else axes.index(axis), indices) for axis, indices in remap)
        if accumulator := self._stages.accumulators.get(use.node):
            name, layout = accumulator.array, ArrayLayout.plain(accumulator.shape, np.dtype(accumulator.dtype), True)
        else:
            name = self._arrays[use.node]
            layout = self._chain_set.arrays[name]
        own_dims = tuple(dims[axis] for axis in axes)
        return Lookup(name, remap, own_dims, layout.remapped(remap, len(axes)), accumulator is not None)

    def _details(self, opened: _Opened, axes: tuple[int, ...] = (), more_bytes: int = 0) -> dict[str, Any]:
        """Return the settings of a stage's function, which also needs the indices along `axes`."""
        function, flow = opened.evaluation, opened.live.flow
        indexed = [axis for axis in {*function.program.indexed_axes, *axes} if function.shape[axis] > 1]
        indices = sorted({*(function.dims[axis] for axis in indexed), *dict(function.mirror)} - set(function.whole))
        is_long = function.mirror or any(function.shape[axis] > _LONG_AXIS for axis in indexed)
        point_bytes = function.program.point_bytes + more_bytes + (_INDEX_BYTES * len(indices) if is_long else 0)
        if function.whole or function.program.dtype.itemsize != flow.chain.real_bytes * (1 + flow.is_complex):
            point_bytes += 32  # the values are converted, or the result is made apart and then copied
        sizes = dict(zip(function.dims, function.shape, strict=True))
        growth = math.prod(sizes.get(dim, 1) for dim in function.whole) / math.prod(map(flow.size, function.whole))
        return {
            "indices": indices,
            "whole": function.whole,
            "lookups": function.lookups,
            "point_bytes": math.ceil(point_bytes * (max(1, growth) if more_bytes else 1)),
            "takes_half_spectrum": True,
            "generates": opened.generates,
        }

    def _write(
        self,
        opened: _Opened,
        function: Function,
        dtype: np.dtype,
        *,
        name: str = "",
        reduced: tuple[int, ...] = (),
        details: Mapping[str, Any],
    ) -> _Live:
        """Add a function that writes values of this type: those of a stage, or their reduction along some axes."""
        (flow, dims, modes, _), values = opened.live, opened.evaluation
        sizes = {dim: 1 if axis in reduced else n for axis, (dim, n) in enumerate(zip(dims, values.shape, strict=True))}
        resized = {dim: sizes.get(dim, 1) for dim in values.whole}
        is_complex = bool(modes) or _is_held_as_complex(dtype)
        if function is not values or resized or is_complex != flow.is_complex or not values.program.changes_nothing:
            name = ", ".join(filter(None, (values.program.name, name)))
            flow.apply(name, function, resized=resized, is_complex=is_complex, **details)
        _widen_for(flow, dtype)
        for dim in values.stream_dims:
            if dim not in dims:
                flow.drop(dim)
        return opened.live

    def _evaluate(self, stage: Stage, as_floats: bool = False) -> _Live:
        """Return the flow of a stage. With `as_floats`, a wide integer is rounded to a double, as for a transform."""
        opened = self._open(stage)
        dtype = opened.evaluation.program.dtype
        dtype = np.dtype(float) if as_floats and is_wide_integer(dtype) else dtype
        return self._write(opened, opened.evaluation, dtype, details=self._details(opened))

    # Reductions

    def _reduce(self, node: Reduction) -> _Live | None:
        """Return the flow of a reduction, or None if its result is in an accumulator."""
        opened = self._open(self._stages.of_operands[node][0])
        reducer, dtype = node.reducer, self._outline.dtype_of(node)
        values, flow = opened.evaluation, opened.live.flow
        kind = "mean" if reducer.divisor is not None else reducer.kind
        if accumulator := self._stages.accumulators.get(node):
            name = ", ".join(filter(None, (values.program.name, kind)))
            details = self._details(opened, tuple(range(len(values.shape))), _REDUCTION_BYTES)
            reduces = tuple(values.dims[axis] for axis in reducer.axes)
            flow.add_to(accumulator, name, evaluation.Accumulation(values, reducer), reduces=reduces, **details)
            flow.end()
            return None
        details = self._details(opened, reducer.axes if reducer.finds_position else (), _REDUCTION_BYTES)
        if self._outline.is_reduced_whole(node):
            function = evaluation.WholeReduction(values, reducer, dtype)
            return self._write(opened, function, dtype, name=kind, reduced=reducer.axes, details=details)
        partial_dtype = reducer.partial_dtype(values.program.dtype)
        self._write(opened, evaluation.Partials(values, reducer), partial_dtype, details=details)
        dims = list(opened.live.dims)
        for axis in sorted(reducer.axes, reverse=True):
            while flow.size(dims[axis]) > 1:
                dims[axis] = self._reduce_blocks(flow, dims[axis], node, partial_dtype)
        flow.apply(kind, evaluation.LastOfBlocks(reducer, partial_dtype, dtype), is_complex=_is_held_as_complex(dtype))
        return _Live(flow, tuple(dims))

    def _reduce_blocks(self, flow: Flow, dim: Dim, node: Reduction, dtype: np.dtype) -> Dim:
        """Reduce each block of a dimension to one point. Return the dimension that counts the blocks."""
        size, (across, within) = flow.size(dim), segment_axes(dim)
        count = -(-size // self._outline.most_whole_points)
        flow.split_into_segments(dim, count, -(-size // count), -(-size // count))
        function = evaluation.BlockReduction(node.reducer.combination, across, within, size, dtype)
        flow.apply("", function, indices=[across, within], whole=[within], resized={within: 1})
        flow.drop(within)
        return across

    # Transforms

    def _transform(self, node: Transformed, root_way: Way | None) -> _Live | None:
        """Return the flow of a transform, or None if it is an estimator whose result is in accumulators."""
        stages = self._stages.of_operands[node]
        operands = [self._evaluate(stage, as_floats=True) for stage in stages]
        if operands[0].modes:
            _widen_for(operands[0].flow, self._outline.dtype_of(node))
            return self._from_modes(node, operands[0])
        way = root_way or self._way_for(node)
        flows = [self._as_input(live, stage, way) for live, stage in zip(operands, stages, strict=True)]
        is_double = not root_way and needs_double(self._outline.dtype_of(node))
        if is_double:
            for flow in flows:
                flow.chain.real_bytes = 8
        if node in self._outline.in_modes and (live := self._to_modes(node, flows[0])):
            return live
        with self._chain_set.scoped("" if root_way else scope_of(self._outline, node), is_double):
            result = way.builder(*flows)
        if result is None:
            return None
        if not root_way:
            result.chain.most_stored = math.inf
        return _Live(result, result.chain.axes)

    def _way_for(self, node: Transformed) -> Way:
        ways = self._outline.ways[node]
        if len(ways) == 1:
            return ways[0]
        question = Question(WHOLE_ARRAY, ("way", self._outline.descriptions[node].name, len(ways), node.shape))
        return ways[self._chain_set.pick(question, range(len(ways)))]

    def _as_input(self, live: _Live, stage: Stage, way: Way) -> Flow:
        """Return a stage's flow as a transform's input. It is stored first if the transform cannot take it as it is."""
        chain = live.flow.chain
        is_costly = stage.stream in self._stages.streamed or any(_is_users(use.node) for use in stage.operands)
        must_store = (
            list(live.dims) != sorted(live.dims)
            or (way.needs_stored and not Flow(chain).is_as_stored)
            or (way.reads_twice and is_costly)
        )
        if not must_store:
            return live.flow.as_input()
        flow = Flow(self._chain_set.read(_in_its_order(live).store()))
        flow.chain.real_bytes = chain.real_bytes
        return flow

    def _to_modes(self, node: Transformed, flow: Flow) -> _Live | None:
        """Transform without putting the modes in order. Return None if the next stage could not follow that."""
        description, stage = self._outline.descriptions[node], self._outline.in_modes[node]
        _, lengths, last = fourier_of(description)
        halved = [] if last is None else [last]
        order = [*halved, *flow.working_order([axis for axis in lengths if axis not in halved])]
        dims = tuple(sorted(flow.sizes))
        for axis in order:
            flow.resize(axis, min(lengths[axis], flow.size(axis)))
        is_mirrored = False
        for axis in halved:
            flow.resize(axis, lengths[axis])
            is_mirrored = choose_split(flow.chain, dim_of(axis), lengths[axis], "real", False) not in (WHOLE, CHIRP)
        read = {use.node for use in self._outline.written[stage].lookups} - self._stages.accumulators.keys()
        if is_mirrored and not read <= self._outline.in_modes.keys():
            return None
        for axis in order:
            flow.to_frequencies({axis: lengths[axis]}, real=axis in halved)
        flow.scale(norm_factor(description.attributes["norm"], math.prod(lengths.values()), False))
        return _Live(flow, dims, tuple((dim_of(axis), lengths[axis]) for axis in order), is_mirrored)

    def _from_modes(self, node: Transformed, live: _Live) -> _Live:
        for _ in live.modes:
            live.flow.from_frequencies(normalise=False)
        norm = self._outline.descriptions[node].attributes["norm"]
        live.flow.scale(norm_factor(norm, math.prod(n for _, n in live.modes), True))
        return _Live(live.flow, live.dims)


def scope_of(outline: Outline, node: Node) -> str:
    """Return the prefix of the names of a transform's accumulators."""
    return f"transform {list(outline.descriptions).index(node) + 1}: "


def _is_users(node: Node) -> bool:
    return isinstance(node, Elementwise) and node.is_users


def _in_its_order(live: _Live) -> Flow:
    live.flow.chain.result_axes = live.dims
    return live.flow


def _is_held_as_complex(dtype: np.dtype) -> bool:
    return dtype.kind == "c" or is_wide_integer(dtype)


def _widen_for(flow: Flow, dtype: np.dtype) -> None:
    if needs_double(dtype):
        flow.chain.real_bytes = 8


def _free_dim(flow: Flow, axis: int) -> Dim:
    """Return a name for a new axis. If possible it sorts where the axis belongs, so that no renaming is needed."""
    taken = set(map(axis_of_dim, flow.sizes))
    spares = map(extra_dim, itertools.count(_FIRST_SPARE_DIM))
    names = itertools.chain([dim_of(axis)], [COMPONENTS] * (axis == 0), spares)
    return next(dim for dim in names if axis_of_dim(dim) not in taken)
