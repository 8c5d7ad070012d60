"""Reading part of a block of a Dask array, without computing all of it.

`xarray.open_mfdataset` makes each file one block, and Dask loads a whole block for the least slice
of it. Where a block is only a selection from an array that can be sliced, that array is sliced instead.
"""

from __future__ import annotations

import itertools
import numbers
import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bigfft.storage.sliced import Box

_MOST_BLOCKS = 100_000  # more are small ones, and their graph would be large


class Block(NamedTuple):
    origin: Any
    """The array that it is a selection from."""
    read: Callable[[Box], Any]


def blocks_of(array: Any) -> dict[tuple[int, ...], Block] | None:
    """By their places in the grid. None if any of them has to be computed."""
    if array.npartitions > _MOST_BLOCKS:
        return None
    graph, blocks = dict(array.dask), {}
    for place in itertools.product(*map(range, array.numblocks)):
        block = _block(graph, (array.name, *place))
        if block is None:
            return None
        blocks[place] = block
    return blocks


def _block(graph: Mapping[Any, Any], node: Any) -> Block | None:
    from dask.array import chunk, core

    node = _followed(graph, node)
    if hasattr(node, "shape") and hasattr(node, "__getitem__"):
        return Block(node, partial(operator.getitem, node))
    # A task is a tuple in older versions of Dask, and an object in newer ones.
    function, *arguments = node if type(node) is tuple else (getattr(node, "func", None), *getattr(node, "args", ()))
    getters = (core.getter, core.getter_nofancy, core.getter_inline)
    if function not in (*getters, chunk.getitem, operator.getitem) or getattr(node, "kwargs", None):
        return None
    inner, (index, *options) = _block(graph, arguments[0]), (getattr(each, "value", each) for each in arguments[1:])
    if inner is None or not isinstance(index, tuple) or not all(map(_is_plain, index)):
        return None
    read = inner.read
    if options:  # a lock, perhaps
        if _followed(graph, arguments[0]) is not inner.origin:
            return None
        read = partial(_get, function, inner.origin, options)
    return Block(inner.origin, partial(_read_selection, read, index))


def _followed(graph: Mapping[Any, Any], node: Any) -> Any:
    """Past keys, and past what only stands for another node or holds data."""
    while True:
        kind = type(node).__name__
        if kind in ("Alias", "TaskRef"):
            node = node.target if kind == "Alias" else node.key
        elif kind == "DataNode":
            return node.value
        elif isinstance(node, str) or (type(node) is tuple and node and isinstance(node[0], str)):
            node = graph.get(node)
        else:
            return node


def _is_plain(part: Any) -> bool:
    if isinstance(part, slice):
        return (part.start or 0) >= 0 and (part.step or 1) > 0
    return part is None or (isinstance(part, numbers.Integral) and not isinstance(part, bool) and int(part) >= 0)


def _get(getter: Callable[..., Any], origin: Any, options: list[Any], box: Box) -> Any:
    return getter(origin, box, *options)


def _read_selection(read: Callable[[Box], Any], index: tuple[Any, ...], box: Box) -> Any:
    """x[index][box], as a single box of x."""
    wanted, inner = iter(box), []
    for part in index:
        if part is None:
            next(wanted)
        elif isinstance(part, slice):
            start, step, piece = part.start or 0, part.step or 1, next(wanted)
            inner.append(slice(start + step * piece.start, start + step * (piece.stop - 1) + 1, step * piece.step))
        else:
            inner.append(slice(part, part + 1, 1))
    shape = [len(range(piece.start, piece.stop, piece.step)) for piece in box]
    return np.asanyarray(read((*inner, *wanted))).reshape(shape)
