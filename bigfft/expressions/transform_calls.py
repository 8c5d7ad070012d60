"""Calls of transforms that have deferred arrays among their arguments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.expressions.graph import leaves, shapes
from bigfft.expressions.graph.nodes import Input, Node, Transformed
from bigfft.expressions.lowering.describing import description_of
from bigfft.jobs.calls import TransformCall
from bigfft.jobs.description import Description, Outcome
from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.jobs.placement import Placement
from bigfft.notices import held
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.values import Box
from bigfft.storage.store import Store, StoreInfo
from bigfft.storage.views.expanded import Expanded

_REMEMBERED = ("memory", "scratch", "workers", "disk", "progress", "executor")
_LONGEST_LABEL = 60


def value_of(node: Node) -> np.ndarray:
    """Compute a node in memory."""
    options = Options.of(node.keywords)
    with Job.numpy_settings():
        return np.asarray(Job(description_of(node, options), options).run())


class Pending(Store):
    """A stand-in for a node, which a transform can check and describe. Any values that it asks for are computed."""

    is_pending = True

    def __init__(self, node: Node) -> None:
        label = node.text if len(node.text) <= _LONGEST_LABEL else "the expression"
        read_coordinates = (lambda: node.coordinates) if node.coordinates else None
        super().__init__(StoreInfo(label, node.shape, node.dtype, read_coordinates=read_coordinates))
        self.node = node

    def index(self, key: Box) -> np.ndarray:
        return value_of(shapes.indexed(self.node, tuple(key)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Return the values, for an argument that is no source, such as a window."""
        return np.asarray(value_of(self.node), dtype)


def _stand_in(node: Node, is_first: bool) -> Store | np.ndarray:
    """Return what a transform gets in the place of a deferred array. A single number may be a setting, such as `fs`."""
    if isinstance(node, Input):  # the transform may need all that is known of a file, such as what it recorded
        return leaves.current_store(node)
    return Pending(node) if node.size and (node.shape or is_first) else value_of(node)[()]


def node_of(store: Store) -> Node:
    if isinstance(store, Pending):
        return store.node
    if isinstance(store, Expanded):
        return shapes.with_new_axes(node_of(store.bases[0]), store.new_axes)
    return leaves.source(store)


def with_stand_ins(call: TransformCall, node_in: Callable[[object], Node | None]) -> TransformCall:
    """Return the call with stores in the place of its deferred arrays, and with the keywords that those remember."""
    keywords, first = dict[str, object](), call.first_argument

    def change(argument: object) -> object:
        if (node := node_in(argument)) is None:
            is_small = type(argument) is np.ndarray and argument.nbytes <= leaves.LARGEST_COPY_BYTES
            return np.copy(argument, "K") if is_small else argument  # type: ignore[call-overload]
        keywords.update(node.keywords)
        return _stand_in(node, argument is first)

    changed = call.with_arguments(change)
    return replace(changed, shared=keywords | dict(call.shared))


def _transformed(call: TransformCall, description: Description, options: Options) -> Transformed:
    operands = tuple(map(node_of, description.inputs))
    spec = Placement(description, replace(options, out=None, out_dtype=None)).spec
    sources = [store.coordinates for store in description.inputs]
    is_labelled = (
        any(sources) or description.makes_coordinates or (description.grid_axis is not None and options.out is not None)
    )
    precision = {"precision": options.precision} if options.precision else {}
    return Transformed(
        shape=spec.shape,
        dtype=spec.dtype,
        operands=operands,
        text=f"{call.describe.__name__}({', '.join(['{}'] * len(operands))})",
        coordinates=description.coordinates_from(sources) if is_labelled else Coordinates(()),
        keywords=remembered(call),
        is_weak=all(each.is_weak for each in operands) and not options.precision,
        has_transform=True,
        describe=partial(_described_again, call, precision),
    )


def remembered(call: TransformCall) -> dict[str, object]:
    """Return the keywords of a call that apply to the job that computes its result later."""
    return {name: call.shared[name] for name in _REMEMBERED if name in call.shared}


def options_of_deferred(call: TransformCall) -> Options:
    options = call.options()
    if options.out_dtype is not None:
        raise TypeError("out_dtype is the type of a stored result; give it together with out, or to bigfft.compute")
    return options


def _described_again(call: TransformCall, own: dict[str, Any], options: Options) -> Description:
    return call.described(options if options.precision else replace(options, **own))


def _in_precision_of_data(call: TransformCall, options: Options) -> tuple[Description, Options]:
    """Describe a call. An operand that is made of frequencies or indices takes the precision of the others."""
    description = call.checked(options)
    data = [store for store in description.inputs if not _is_weak(store)]
    if 0 < len(data) < len(description.inputs) and not options.precision and options.real_bytes(*data) == 4:
        with held("warning"), held("note"):
            options = replace(options, precision="single")
            description = call.described(options)
    return description, options


def _is_weak(store: Store) -> bool:
    return any(isinstance(each, Pending) and each.node.is_weak for each in (store, *store.underlying()))


def deferred_result(call: TransformCall, wrap: Callable[[Node], object]) -> object:
    """Return what a call would, with `wrap(node)` in the place of its result array."""
    description, options = _in_precision_of_data(call, options_of_deferred(call))
    if (shape := getattr(call.first_argument, "shape", (1,))) == () or 0 in shape:
        return Job(description, options).run()  # a single number or an empty array needs no planning
    array = wrap(_transformed(call, description, options))
    return description.finish(Outcome(array, {}, description.inputs, np.asarray, lambda readings: None))


def description_with_operands(call: TransformCall) -> tuple[Description, Options]:
    options = call.options()
    description, own = _in_precision_of_data(call, options)
    if any(isinstance(each, Pending) for store in description.inputs for each in (store, *store.underlying())):
        last = replace(description, numerics=replace(description.numerics, real_bytes=description.real_bytes(own)))
        description = description_of(_transformed(call, description, own), options, last)
    return description, options
