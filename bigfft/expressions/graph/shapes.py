"""The nodes that rearrange points: indexing, transposing, flipping, rolling, padding and stacking."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple

from bigfft.expressions.graph import coordinates, elementwise, leaves
from bigfft.expressions.graph.nodes import Constant, Node, Stack, Viewed
from bigfft.jobs import arguments
from bigfft.remaps import IndexMap, Pick, shape_of, unchanged
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.model import PART, Coordinate, Coordinates

_MOST_PARTS = 4  # a longer stack is a tree of joins, so that its branches can be stored one by one
_PAD_MODES = {"constant": "nearest", "edge": "nearest", "reflect": "mirror", "symmetric": "reflect", "wrap": "wrap"}


def viewed(
    node: Node, picks: Sequence[Pick], ndim: int, text: str = "{}", labels: Mapping[int, Coordinate] | None = None
) -> Node:
    """Return a view with `ndim` axes, which has one point along any axis that no pick runs along.

    `labels` are the new coordinates of the node's axes that are rolled or padded.
    """
    shape = shape_of(tuple(picks), ndim)
    if 0 in shape:
        return leaves.table(np.empty(shape, node.dtype))
    remap = tuple(Pick.of(*pick) for pick in picks)
    if shape == node.shape and remap == unchanged(shape) and all(pick.axis == n for n, pick in enumerate(picks)):
        return node
    return Viewed(
        shape=shape,
        dtype=node.dtype,
        operands=(node,),
        text=text,
        is_weak=node.is_weak,
        coordinates=coordinates.remapped(node, tuple(picks), ndim, labels or {}),
        remap=remap,
    )


def _along(
    node: Node, changed: Mapping[int, IndexMap], text: str, labels: Mapping[int, Coordinate] | None = None
) -> Node:
    picks = [Pick(axis, changed.get(axis, IndexMap.over(range(n)))) for axis, n in enumerate(node.shape)]
    return viewed(node, picks, node.ndim, text, labels)


def axes_of(node: Node, axes: Any) -> tuple[int, ...]:
    """Check some axes, which may be given by their names. None stands for all."""
    if axes is None:
        return tuple(range(node.ndim))
    names = node.coordinates.names
    given = axes if isinstance(axes, tuple | list | range | np.ndarray) else [axes]
    for name in (each for each in given if isinstance(each, str) and each not in filter(None, names)):
        known = f"its axes are {', '.join(filter(None, names))}" if any(names) else "give the number of an axis"
        raise ValueError(f"{node.text} has no axis named {name!r}; {known}")
    return normalize_axis_tuple([names.index(each) if isinstance(each, str) else each for each in given], node.ndim)


def indexed(node: Node, key: object) -> Node:
    parts = [_checked_part(part) for part in (key if isinstance(key, tuple) else (key,))]
    used, text = sum(part is not None and part is not ... for part in parts), ", ".join(map(_text_of, parts))
    if used > node.ndim or parts.count(...) > 1:
        raise IndexError(
            f"[{text}] has too many entries for the shape {format_shape(node.shape)}; give one for each axis"
        )
    at = parts.index(...) if ... in parts else len(parts)
    picks, ndim = list[Pick](), 0
    for part in (*parts[:at], *[slice(None)] * (node.ndim - used), *parts[at + 1 :]):
        if isinstance(part, slice):
            picks.append(Pick(ndim, IndexMap.over(range(node.shape[len(picks)])[part])))
        elif isinstance(part, int):
            if not -(size := node.shape[len(picks)]) <= part < size:
                raise IndexError(f"there is no index {part} along axis {len(picks)}, which has {size} points")
            picks.append(Pick.fixed(part % size))
        ndim += not isinstance(part, int)
    return viewed(node, picks, ndim, f"{{}}[{text}]")


def _checked_part(part: Any) -> Any:
    if part is None or part is ... or isinstance(part, slice):
        return part
    if isinstance(part, int | np.integer) and not isinstance(part, bool):
        return int(part)
    raise TypeError(
        f"a deferred array is indexed by integers, slices, None and ..., not by a {type(part).__name__}; "
        "use np.where for a mask, np.stack for a list of indices, and int() for a deferred index"
    )


def _text_of(part: object) -> str:
    if not isinstance(part, slice):
        return "..." if part is ... else str(part)
    return ":".join("" if each is None else str(each) for each in (part.start, part.stop, part.step)).removesuffix(":")


def with_new_axes(node: Node, new: Sequence[int]) -> Node:
    own = [axis for axis in range(node.ndim + len(new)) if axis not in new]
    picks = [Pick(axis, IndexMap.over(range(n))) for axis, n in zip(own, node.shape, strict=True)]
    return viewed(node, picks, node.ndim + len(new))


def without_axes(node: Node, dropped: Sequence[int]) -> Node:
    kept = [axis for axis in range(node.ndim) if axis not in dropped]
    picks = [
        Pick(kept.index(axis), IndexMap.over(range(n))) if axis in kept else Pick.fixed(0)
        for axis, n in enumerate(node.shape)
    ]
    return viewed(node, picks, len(kept))


def transposed(node: Node, axes: Any = None) -> Node:
    order = axes_of(node, axes)[:: -1 if axes is None else 1]
    if len(order) != node.ndim:
        raise ValueError(f"transpose has {len(order)} axes, but the array has {node.ndim}; name each axis once")
    picks = [Pick(order.index(axis), IndexMap.over(range(n))) for axis, n in enumerate(node.shape)]
    return viewed(node, picks, node.ndim, "{}.T" if axes is None else f"{{}}.transpose{order}")


def flipped(node: Node, axis: Any = None) -> Node:
    return _along(
        node, {each: IndexMap.over(range(node.shape[each])[::-1]) for each in axes_of(node, axis)}, "flip({})"
    )


def rolled(node: Node, shift: Any, axis: Any = None, name: str = "roll") -> Node:
    if axis is None and node.ndim > 1:
        raise ValueError("np.roll without an axis would flatten the array; give axis")
    if not node.size or not node.ndim:
        return node
    totals: dict[int, int] = {}
    for steps, each in np.broadcast(np.asarray(shift, object), np.asarray(0 if axis is None else axis, object)):
        (number,) = axes_of(node, each)
        totals[number] = totals.get(number, 0) + operator.index(steps)
    changed = {
        each: IndexMap.rotated(node.shape[each], steps) for each, steps in totals.items() if steps % node.shape[each]
    }
    old, labels = node.coordinates.axes, {}
    for each, indices in changed.items():
        labels[each] = coordinates.unplaced(old[each]) if name == "roll" else coordinates.reordered(old[each], indices)
    return _along(node, changed, f"{name}({{}})", labels)


def shifted(node: Node, axes: Any, inverse: bool) -> Node:
    numbers, name = axes_of(node, axes), "ifftshift" if inverse else "fftshift"
    return rolled(node, [node.shape[axis] // 2 * (-1 if inverse else 1) for axis in numbers], numbers, name)


def _pairs(given: Any, ndim: int, name: str) -> list[list[Any]]:
    try:
        return list(np.broadcast_to(given, (ndim, 2)).tolist())
    except ValueError:
        raise ValueError(f"{name} is {given!r}; give a number, a pair, or a pair for each of the {ndim} axes") from None


def padded(node: Node, pad_width: Any, mode: Any = "constant", constant_values: Any = 0) -> Node:
    mode = arguments.one_of(mode, "the mode of np.pad", _PAD_MODES)
    if isinstance(pad_width, dict):
        by_axis = dict(zip(axes_of(node, list(pad_width)), pad_width.values(), strict=True))
        pad_width = [np.broadcast_to(by_axis.get(axis, 0), 2).tolist() for axis in range(node.ndim)]
    if np.asarray(pad_width).dtype.kind not in "iu" and node.ndim:
        raise TypeError(f"pad_width is {pad_width!r}; give integers")
    widths, values = _pairs(pad_width, node.ndim, "pad_width"), _pairs(constant_values, node.ndim, "constant_values")
    if any(min(pair) < 0 for pair in widths):
        raise ValueError(f"pad_width is {pad_width!r}; give numbers that are not negative, or crop with a slice")
    if not node.size:
        settings = {"constant_values": constant_values} if mode == "constant" else {}
        return leaves.table(np.pad(np.empty(node.shape, node.dtype), pad_width, mode, **settings))
    spans = (range(-before, n + after) for n, (before, after) in zip(node.shape, widths, strict=True))
    maps = {axis: IndexMap.extended(node.shape[axis], span, _PAD_MODES[mode]) for axis, span in enumerate(spans)}
    old = node.coordinates.axes
    labels = {axis: coordinates.extended(old[axis], *pair) for axis, pair in enumerate(widths) if any(pair)}
    result = view = _along(node, maps, "pad({})", labels)
    if mode != "constant":
        return view
    for axis, (before, after) in enumerate(widths):
        index = leaves.ramp(axis, node.ndim, view.shape[axis], "index")
        sides = (before, np.less, before), (after, np.greater_equal, before + node.shape[axis])
        for (width, compare, edge), value in zip(sides, np.array(values[axis]).astype(node.dtype), strict=True):
            if width:
                operands = [elementwise.call(compare, index, edge), leaves.number(value), result]
                result = elementwise.elementwise("where", np.where, operands)
    return view if result is view else shown_as(result, f"pad({node.text})", view.coordinates)


def shown_as(result: Node, text: str, labels: Coordinates) -> Node:
    """Return the result of several steps under the text of the one that the user wrote."""
    return Viewed(
        shape=result.shape,
        dtype=result.dtype,
        operands=(result,),
        text=text.replace("{", "{{").replace("}", "}}"),
        is_weak=result.is_weak,
        coordinates=labels,
        remap=unchanged(result.shape),
    )


def stacked(parts: Sequence[Node], axis: int = 0) -> Node:
    if not parts:
        raise ValueError("np.stack has no arrays; give at least one")
    for other in (each for each in parts if each.shape != parts[0].shape):
        shapes = f"{format_shape(parts[0].shape)} and {format_shape(other.shape)}"
        raise ValueError(f"np.stack has arrays of the shapes {shapes}; give arrays of one shape")
    axis, labels = normalize_axis_index(axis, parts[0].ndim + 1), coordinates.combined(parts, parts[0].shape)
    labels = labels.with_axis(axis, Coordinate()).after(PART) if labels else labels
    typed = elementwise.in_one_type([_as_array(each) for each in parts])
    level = [with_new_axes(each, [axis]) for each in typed]
    if not parts[0].size:
        return leaves.table(np.empty((*parts[0].shape[:axis], len(parts), *parts[0].shape[axis:]), level[0].dtype))
    while len(level) > _MOST_PARTS:
        groups = (level[start : start + _MOST_PARTS] for start in range(0, len(level), _MOST_PARTS))
        level = [_joined(group, axis, "{}", Coordinates(())) for group in groups]
    return _joined(level, axis, "stack([{}])", labels)


def _as_array(node: Node) -> Node:
    return elementwise.astype(node, node.dtype, is_shown=False) if isinstance(node, Constant) else node


def _joined(parts: Sequence[Node], axis: int, text: str, labels: Coordinates) -> Node:
    first = parts[0]
    return Stack(
        shape=(*first.shape[:axis], sum(each.shape[axis] for each in parts), *first.shape[axis + 1 :]),
        dtype=first.dtype,
        operands=tuple(parts),
        text=text.replace("{}", ", ".join(["{}"] * len(parts))),
        is_weak=first.is_weak,
        coordinates=labels,
        axis=axis,
    )
