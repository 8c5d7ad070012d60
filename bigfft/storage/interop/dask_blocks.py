"""Reading part of a block of a Dask array, without computing all of it.

`xarray.open_mfdataset` makes each file one block, and Dask loads a whole block for even the smallest slice of it. So if
a block is only selected or transposed from an array that can be sliced, that array is sliced instead.
"""

import itertools
import numbers
import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bigfft.storage.coordinates.values import Box, rising_slice

_MOST_BLOCKS = 100_000  # with more, the blocks are small anyway, and the graph is large


class Block(NamedTuple):
    origin: Any
    """The array that the block is selected from."""
    shape: tuple[int, ...]
    read: Callable[[Box], Any]
    """Reads part of the block. Each slice must have a start, a stop and a positive step."""


def blocks_of(array: Any) -> dict[tuple[int, ...], Block] | None:
    """Return an array's blocks by their positions in the grid, or None if any of them has to be computed."""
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

    node = _resolved(graph, node)
    if hasattr(node, "shape") and hasattr(node, "__getitem__"):
        return Block(node, tuple(node.shape), partial(operator.getitem, node))
    function: Any
    # A task is a tuple in older versions of Dask, and an object in newer ones.
    function, *arguments = node if type(node) is tuple else (getattr(node, "func", None), *getattr(node, "args", ()))
    keywords = getattr(node, "kwargs", None) or {}
    selects = function in (core.getter, core.getter_nofancy, core.getter_inline, chunk.getitem, operator.getitem)
    transposes = function is np.transpose and len(arguments) == 1 and list(keywords) == ["axes"]
    inner = _block(graph, arguments[0]) if transposes or (selects and not keywords) else None
    if inner is None:
        return None
    if transposes:
        axes = tuple(keywords["axes"])
        return Block(inner.origin, tuple(inner.shape[axis] for axis in axes), partial(_read_transposed, inner, axes))
    index, *options = (getattr(each, "value", each) for each in arguments[1:])
    if not isinstance(index, tuple) or not all(map(_is_plain, index)):
        return None
    if options:  # such as a lock
        if (origin := _resolved(graph, arguments[0])) is not inner.origin:
            return None
        inner = inner._replace(read=lambda box: function(origin, box, *options))
    return Block(inner.origin, np.broadcast_to(0, inner.shape)[index].shape, partial(_read_selected, inner, index))


def _resolved(graph: Mapping[Any, Any], node: Any) -> Any:
    """Follow keys and aliases in the graph, and return the task or the data that they lead to."""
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


def _is_plain(part: object) -> bool:
    return part is None or isinstance(part, slice | numbers.Integral) and not isinstance(part, bool)


def _read_transposed(inner: Block, axes: tuple[int, ...], box: Box) -> Any:
    """Return x.transpose(axes)[box], where x is the inner block."""
    return np.asanyarray(inner.read(tuple(box[axes.index(axis)] for axis in range(len(axes))))).transpose(axes)


def _read_selected(inner: Block, index: tuple[Any, ...], box: Box) -> Any:
    """Return x[index][box] with a single read of x, the inner block."""
    wanted, lengths, spans = iter(box), iter(inner.shape), []
    for part in index:
        if part is None:
            next(wanted)
        elif isinstance(part, slice):
            spans.append(range(next(lengths))[part][next(wanted)])
        else:
            place = range(next(lengths))[part]
            spans.append(range(place, place + 1))
    values = np.asanyarray(inner.read((*map(rising_slice, spans), *wanted)))
    values = np.flip(values, tuple(axis for axis, span in enumerate(spans) if span.step < 0))
    return values.reshape([len(range(piece.start, piece.stop, piece.step)) for piece in box])
