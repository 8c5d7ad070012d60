"""What becomes of coordinates in an expression. A coordinate is kept only where it is known to still hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bigfft.expressions.graph.nodes import Node
from bigfft.notices import warn
from bigfft.remaps import IndexMap, Remap
from bigfft.storage.coordinates.joining import agree, header_in_common
from bigfft.storage.coordinates.model import PART, Auxiliary, Coordinate, Coordinates, mixed_along
from bigfft.storage.coordinates.spacing import even_or_none

_MOST_REORDERED = 1 << 20  # a longer coordinate is dropped when its axis is shifted, since it would have to be held


def combined(operands: Sequence[Node], shape: tuple[int, ...]) -> Coordinates:
    """Return the coordinates of an elementwise result. Where the operands disagree, an axis keeps only its name."""
    labelled = [each for each in operands if each.coordinates]
    if not labelled:
        return Coordinates(())
    _warn_of_other_orders(labelled)
    result = Coordinates.none(len(shape))
    if main := next((each for each in labelled if each.shape == shape), None):
        header = header_in_common([each.coordinates.header for each in (main, *labelled)])
        others = tuple(each for each in main.coordinates.others if _is_undisputed(each, labelled))
        result = replace(main.coordinates, others=others, header=header).of_another_quantity()
    for axis, size in enumerate(shape, -len(shape)):
        along = [each for each in labelled if each.ndim >= -axis and each.shape[axis] == size]
        common = _in_common({each: each.coordinates.axes[axis] for each in along})
        if common is not result.axes[axis] and (common.name == result.names[axis] or common.name not in result.names):
            result = result.replaced({len(shape) + axis: common})
    return result


def _is_undisputed(ours: Auxiliary, operands: Sequence[Node]) -> bool:
    """Return whether no operand has other values for a coordinate such as a depth, or has it as a whole axis."""
    name = ours.coordinate.name
    theirs = (other for node in operands for other, _ in node.coordinates.others if other.name == name)
    is_an_axis = any(name in node.coordinates.names for node in operands)
    return not is_an_axis and all(agree(ours.coordinate, each) for each in theirs)


def _in_common(coordinates: Mapping[Node, Coordinate]) -> Coordinate:
    known = [(node, each) for node, each in coordinates.items() if each.values is not None]
    if not known:
        return next((each for each in coordinates.values() if each.name), Coordinate())
    (node, first), *others = known
    for other, each in others:
        if first.values is not each.values and not agree(first, each):
            if node.origin != other.origin:  # parts of one array are meant to differ, as in a finite difference
                warn(
                    f"{node.origin} and {other.origin} have different coordinates along {first.name}, but are paired "
                    "by their indices; if that is not meant, align them with a slice or np.flip"
                )
            return Coordinate(first.name, kind=first.kind)
    return first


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


def remapped(node: Node, remap: Remap, ndim: int, changed: Mapping[int, Coordinate]) -> Coordinates:
    """Return the coordinates of a view. `changed` has those of the node's axes that are not simply sliced.

    A pick of a single point must still name the axis that shows it, if there is one.
    """
    if not node.coordinates:
        return Coordinates(())
    key = [indices.first if axis is None else indices.span or range(1) for axis, indices in remap]
    shown = {own: axis for own, (axis, _) in enumerate(remap) if axis is not None}
    result = node.coordinates.selected(key)
    result = result.replaced({place: changed[own] for place, own in enumerate(shown) if own in changed})
    axes = list(shown.values())
    by_axis = dict(zip(axes, result.axes, strict=True))
    others = tuple(each._replace(axes=tuple(axes[place] for place in each.axes)) for each in result.others)
    header = result.header if axes == sorted(axes) or (result.header and result.header.follows_names) else None
    result = Coordinates(
        tuple(by_axis.get(axis, Coordinate()) for axis in range(ndim)), others, result.attributes, header
    )
    return result if key == list(map(range, node.shape)) and axes == sorted(axes) else result.after(PART)


def unplaced(coordinate: Coordinate) -> Coordinate:
    """Return the coordinate of a rolled axis. Either the values or the labels may be meant to move, so it has none."""
    return Coordinate(coordinate.name, kind=coordinate.kind)


def reordered(coordinate: Coordinate, indices: IndexMap) -> Coordinate:
    """Return a coordinate whose values are moved along with the data, as the frequencies of a shifted spectrum are."""
    if coordinate.values is None or len(indices) > _MOST_REORDERED:
        return unplaced(coordinate)
    return replace(coordinate, values=np.asarray(coordinate.values[:])[indices.at(np.arange(len(indices)))])


def extended(coordinate: Coordinate, before: int, after: int) -> Coordinate:
    """Return the coordinate of a padded axis. Evenly spaced values go on beyond the ends."""
    even = even_or_none(coordinate.values)
    if even is None or even.wraps or coordinate.is_frequency or (even.dtype.kind == "u" and before):
        return unplaced(coordinate)
    return replace(coordinate, values=replace(even, first=even.first - before, size=before + even.size + after))


def reduced(node: Node, axes: Sequence[int], keeps_units: bool) -> Coordinates:
    own = node.coordinates
    result = own.of_another_quantity(units=str(own.attributes.get("units", "")) if keeps_units else "")
    mixed = (mixed_along(own.names[axis]) for axis in axes)
    return result.replaced({axis: unplaced(own.axes[axis]) for axis in axes}).after(PART, *mixed)
