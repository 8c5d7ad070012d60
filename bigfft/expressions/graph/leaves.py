"""The nodes that have no operands: sources, small arrays, numbers, frequencies and indices."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from bigfft.expressions.graph.nodes import Constant, Input, Node, Ramp, Scalar, SmallArray, Viewed
from bigfft.notices import held
from bigfft.remaps import Pick
from bigfft.sizes import KIB, format_shape
from bigfft.storage.encoding import check_numeric
from bigfft.storage.identity import dates
from bigfft.storage.locations import is_path
from bigfft.storage.memory import InMemory
from bigfft.storage.sources.lazy_array import LazyArray, load
from bigfft.storage.store import Store

LARGEST_COPY_BYTES = 1024 * KIB
"""An array in memory is copied up to this size, so that a later change to it does not change the expression."""


def checked_dtype(dtype: np.dtype, label: str) -> np.dtype:
    check_numeric(dtype, label)
    if dtype.kind not in "biufc" or dtype.itemsize > (16 if dtype.kind == "c" else 8):
        raise TypeError(f"{label} has the type {dtype}, which expressions lack; use float64 or complex128")
    return dtype.newbyteorder("=")


def source(store: Store, given: object = None) -> Node:
    dtype, encoding = checked_dtype(store.value_dtype, store.label), store.info.encoding
    if dtype.kind in "iu" and (encoding.missing or encoding.valid_range):
        dtype = np.dtype(float)  # a missing value is NaN
    if 0 in store.shape:
        return table(np.empty(store.shape, dtype))
    if not store.shape:
        return table(load(store).astype(dtype))
    text = store.label.rpartition("/")[2] if store.path and ":" not in store.label else store.label
    identity: Hashable = id(given) if isinstance(given, np.ndarray | LazyArray) else None
    if is_path(given) and store.path:
        identity = store.path.absolute(), repr(store.place), store.shape, store.dtype
    if type(store) is InMemory:
        text = _text_of(store.shape)
        if store.nbytes <= LARGEST_COPY_BYTES:
            copy, identity = InMemory(store.array.copy("K")), None
            store = copy.with_info(**vars(store.info) | {"order": copy.info.order})
    return Input(
        shape=store.shape,
        dtype=dtype,
        text=text,
        coordinates=store.coordinates,
        origin=store.label if store.coordinates else "",
        store=store,
        identity=identity,
        given=given,
        dates=dates(store),
    )


def current_store(node: Input) -> Store:
    """Return the store of an input as it is now. A file that has been written since may have another header."""
    reopen = node.store.info.reopen
    if reopen is None or dates(node.store) == node.dates:
        return node.store
    with held("warning"), held("note"):
        store = reopen()
    if (store.shape, store.value_dtype) != (node.store.shape, node.store.value_dtype):
        raise ValueError(f"{store.label} has been replaced since it joined the expression; defer it again")
    return store


def _text_of(shape: tuple[int, ...]) -> str:
    return f"array({format_shape(shape)})"


def table(values: np.ndarray) -> Node:
    dtype = checked_dtype(values.dtype, "the array")
    if not values.ndim:
        return number(dtype.type(values))
    return SmallArray(shape=values.shape, dtype=dtype, text=_text_of(values.shape), values=values.astype(dtype))


def number(value: Scalar) -> Node:
    is_pythons = not isinstance(value, np.generic)
    dtype = checked_dtype(np.result_type(type(value)), repr(value))
    text = str(value) if isinstance(value, int | np.integer | np.bool_) else f"{value:.6g}"
    return Constant(shape=(), dtype=dtype, text=text, is_weak=is_pythons, value=value)


def ramp(axis: int, ndim: int, size: int, text: str, *, step: float = 1, period: int = 0) -> Node:
    """Return the indices along one of `ndim` axes, times `step`."""
    shape, dtype = tuple(size if each == axis else 1 for each in range(ndim)), np.result_type(type(step))
    if not size:
        return table(np.empty(shape, dtype))
    line = Ramp(shape=(size,), dtype=dtype, text=text, is_weak=True, step=step, period=period)
    return Viewed(shape=shape, dtype=dtype, operands=(line,), text="{}", is_weak=True, remap=(Pick.whole(axis, size),))
