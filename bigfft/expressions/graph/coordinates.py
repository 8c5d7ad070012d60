"""What becomes of coordinates in an expression. A coordinate is kept only where it is known to still hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bigfft.expressions.graph.nodes import Node
from bigfft.notices import warn
from bigfft.remaps import IndexMap, Remap
from bigfft.storage.coordinates.joining import agree
from bigfft.storage.coordinates.model import PART, Coordinate, Coordinates

_MOST_REORDERED = 1 << 20  # a longer coordinate is dropped when its axis is rolled, since it would have to be held


def combined(operands: Sequence[Node], shape: tuple[int, ...]) -> Coordinates:
    """Return the coordinates of an elementwise result. Where the operands disagree, an axis keeps only its name."""
    labelled = [each for each in operands if each.coordinates]
    if not labelled:
        return Coordinates(())
    _warn_of_other_orders(labelled)
    main = next((each for each in labelled if each.shape == shape), None)
    result = main.coordinates.of_another_quantity() if main else Coordinates.none(len(shape))
    for axis, size in enumerate(shape, -len(shape)):
        own = (each.coordinates.axes[axis] for each in labelled if each.ndim >= -axis and each.shape[axis] == size)
        if named := [each for each in own if each.name]:
            first = named[0]
            if not all(_are_same(first, other) for other in named[1:]):
                result = replace(result, header=None).replaced({len(shape) + axis: Coordinate(first.name)})
            elif result.axes[axis] is not first and first.name not in result.names:
                result = result.replaced({len(shape) + axis: first})
    return result


def _are_same(first: Coordinate, second: Coordinate) -> bool:
    return first.values is second.values or first.values is None or second.values is None or agree(first, second)


def _warn_of_other_orders(operands: Sequence[Node]) -> None:
    places: dict[str, tuple[int, Node]] = {}
    for node in operands:
        for place, (name, size) in enumerate(zip(node.coordinates.names, node.shape, strict=True), -node.ndim):
            if name and size > 1 and (earlier := places.setdefault(name, (place, node)))[0] != place:
                warn(
                    f"arrays with the axes {earlier[1].coordinates.names} and {node.coordinates.names} are combined by "
                    "the positions of their axes, and not by their names; if that is not meant, transpose one of them"
                )
                return


def remapped(node: Node, remap: Remap, ndim: int) -> Coordinates:
    """Return the coordinates of a view. A pick of a single point must still name the axis that shows it, if any."""
    if not node.coordinates:
        return Coordinates(())
    key = [indices.first if axis is None else indices.span or range(1) for axis, indices in remap]
    shown = [(own, axis, indices) for own, (axis, indices) in enumerate(remap) if axis is not None]
    result = node.coordinates.selected(key)
    reordered = {
        place: _reordered(node.coordinates.axes[own], indices, node.shape[own])
        for place, (own, _, indices) in enumerate(shown)
        if indices.span is None
    }
    result, axes = result.replaced(reordered), [axis for _, axis, _ in shown]
    if reordered or axes != list(range(ndim)):
        by_axis = dict(zip(axes, result.axes, strict=True))
        others = tuple(each._replace(axes=tuple(axes[own] for own in each.axes)) for each in result.others)
        new_axes = tuple(by_axis.get(axis, Coordinate()) for axis in range(ndim))
        return replace(result, axes=new_axes, others=others, header=None)
    return result if key == list(map(range, node.shape)) else result.after(PART)


def _reordered(coordinate: Coordinate, indices: IndexMap, size: int) -> Coordinate:
    """Return a coordinate whose values are rolled along with the data. Those of a padded axis are not known."""
    if coordinate.values is None or len(indices) > size or size > _MOST_REORDERED:
        return Coordinate(coordinate.name)
    return replace(coordinate, values=np.asarray(coordinate.values[:])[indices.at(np.arange(len(indices)))])


def reduced(node: Node, axes: Sequence[int]) -> Coordinates:
    others = replace(node.coordinates, header=None).of_another_quantity()
    return others.replaced({axis: Coordinate() for axis in axes})
