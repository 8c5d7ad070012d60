"""The nodes for sums, means, variances and extremes."""

from __future__ import annotations

import functools
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from bigfft.expressions.graph import coordinates, leaves, shapes
from bigfft.expressions.graph.elementwise import astype, call, elementwise
from bigfft.expressions.graph.nodes import Node, Reduction
from bigfft.expressions.graph.reducers import Reducer, ReductionKind
from bigfft.plans.integers import is_wide_integer
from bigfft.storage.coordinates.model import Coordinates

_MOST_COMPONENTS = 4  # a sum of this many is written out, so that it can run between two transforms


def reduced(name: str, node: Node, axis: Any, keepdims: bool, dtype: DTypeLike | None = None, ddof: float = 0) -> Node:
    """Return the node for NumPy's reduction of this name."""
    if name.startswith("arg") and isinstance(axis, tuple | list):
        raise TypeError(f"{name} takes one axis, or None for a flat index")
    axes, settings = shapes.axes_of(node, axis), {} if dtype is None else {"dtype": dtype}
    if not node.size:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            given = axes[0] if name.startswith("arg") and axis is not None else axis and axes
            found = getattr(np, name)(np.empty(node.shape, node.dtype), given, keepdims=keepdims, **settings)
        return leaves.table(np.asarray(found))
    result_dtype = leaves.checked_dtype(getattr(np, name)(np.ones(2, node.dtype), **settings).dtype, f"the {name}")
    count = math.prod(node.shape[each] for each in axes)
    if name in ("var", "std"):
        result = _variance(node, axes, max(count - ddof, 0))
        result = call(np.sqrt, result) if name == "std" else result
    elif name in ("sum", "mean"):
        is_converted = dtype is not None and (result_dtype.kind not in "fc" or result_dtype.kind != node.dtype.kind)
        terms = astype(node, result_dtype, node.is_weak, is_shown=False) if is_converted else node
        result = _sum(terms, axes, count if name == "mean" else None, result_dtype)
    elif name.startswith("arg") and (node.dtype.kind == "c" or is_wide_integer(node.dtype)):
        # These values do not fit the real part of a complex number, which is how positions are found.
        is_extreme = call(np.equal, node, _reduction(name.removeprefix("arg"), node, axes, node.dtype))
        result = _reduction("argmax", call(np.logical_or, is_extreme, call(np.isnan, node)), axes, result_dtype)
    else:
        result = _reduction(name, node, axes, result_dtype)
    text = f"{name}({node.text}{'' if axis is None else f', axis={axis!r}'})"
    result = astype(result, result_dtype, node.is_weak and dtype is None, is_shown=False)
    result = shapes.shown_as(
        result, text, coordinates.reduced(node, axes, keeps_units=name in ("mean", "std", "min", "max"))
    )
    return result if keepdims else shapes.without_axes(result, axes)


def _reduction(kind: Any, node: Node, axes: tuple[int, ...], dtype: np.dtype, divisor: float | None = None) -> Node:
    own: ReductionKind = kind
    return Reduction(
        shape=tuple(1 if axis in axes else n for axis, n in enumerate(node.shape)),
        dtype=dtype,
        operands=(node,),
        text="{}",
        is_weak=node.is_weak,
        reducer=Reducer(own, axes, tuple(node.shape[axis] for axis in axes), divisor),
    )


def _sum(node: Node, axes: tuple[int, ...], divisor: float | None, dtype: np.dtype) -> Node:
    lengths = [node.shape[axis] if axis in axes else 1 for axis in range(node.ndim)]
    if not (node.has_transform and node.dtype.kind in "fc" and math.prod(lengths) <= _MOST_COMPONENTS):
        return _reduction("sum", node, axes, dtype, divisor)
    wide, terms = astype(node, np.result_type(node.dtype, float), is_shown=False), []
    for index in np.ndindex(*lengths):
        key = tuple(slice(at, at + 1) if axis in axes else slice(None) for axis, at in enumerate(index))
        terms.append(shapes.indexed(_unlabelled(wide), key))
    total = functools.reduce(functools.partial(call, np.add), terms)
    return total if divisor is None else call(np.divide, total, divisor)


def _unlabelled(node: Node) -> Node:
    return shapes.shown_as(node, "", Coordinates(())) if node.coordinates else node


def _variance(node: Node, axes: tuple[int, ...], divisor: float) -> Node:
    """Return the variance about the mean, which is found first so that a large mean costs no accuracy."""
    wide = np.result_type(node.dtype, float)
    mean = _reduction("sum", node, axes, wide, math.prod(node.shape[axis] for axis in axes))
    deviations = call(np.subtract, node, mean)
    parts = [np.real, np.imag] if wide.kind == "c" else [np.real]
    squares = (call(np.square, elementwise(part.__name__, part, [deviations])) for part in parts)
    return _reduction("sum", functools.reduce(functools.partial(call, np.add), squares), axes, np.dtype(float), divisor)
