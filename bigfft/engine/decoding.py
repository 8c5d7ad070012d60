"""Turning a tile as read into numbers, and stopping at the first that is not one."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Sequence

import numpy as np

from bigfft.engine import threads
from bigfft.engine.slab_loops import for_each_slab
from bigfft.plans.descriptions import Description
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import Key
from bigfft.ranges import Reading, Watch, raised_by_numpy
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store

_SCAN_BYTES = 2 << 20
_SEARCH_SECONDS = 3.0  # for an earlier bad value than the one that was met
_SEARCH_POINTS = 1 << 20


class BadInputError(ValueError):
    """The values of an input cannot be used, so neither can the work that was done on them."""


def describe(store: Store) -> Description:
    is_aligned = not isinstance(store, InMemory) or store.array.flags.aligned
    return Description(
        store.shape,
        store.dtype,
        store.value_dtype.kind == "c",
        store.order,
        store.chunks,
        in_memory=not store.is_external,
        is_dense=isinstance(store, InMemory) and store.is_dense,
        is_plain=is_aligned and store.encoding.is_plain and not store.baseline,
    )


def decode(store: Store, stored: np.ndarray, values: np.ndarray, resources: Resources) -> Reading:
    """Write the numbers into `values`, less the store's baseline."""
    watch = Watch(values.real.itemsize)
    # Where the input has more digits than the work, they are kept until the baseline is gone.
    exact_dtype = np.result_type(values, store.value_dtype) if store.baseline else values.dtype

    def decode_slab(key: Key) -> None:
        with raised_by_numpy() as raised:
            exact = np.empty_like(values[key], exact_dtype) if exact_dtype != values.dtype else values[key]
            store.encoding.decode(stored[key], exact)
            if store.baseline:
                np.subtract(exact, store.baseline, out=values[key], casting="same_kind")
        # What marks a missing value may be too large, and has become NaN.
        watch.note("overflow" in raised and bool(np.isinf(values[key]).any()), "underflow" in raised)

    for_each_slab(decode_slab, values, 4 * resources.slab_points, resources.workers)
    return watch.reading(values)


def can_be_missing(store: Store) -> bool:
    if not store.is_external or (store.fill is not None and np.isnan(store.fill)):
        return False
    return store.dtype.kind not in "biu" or not store.encoding.is_plain


def scan(
    store: Store, values: np.ndarray, selection: Sequence[np.ndarray], resources: Resources, checksums: bool
) -> int:
    """Replace what is not finite with the store's fill value, or raise. Returns the checksum, if it is wanted.

    Axes are in storage order.
    """
    from bigfft.kernels.scans import checksum, has_nonfinite

    flat, screens = values.reshape(-1), can_be_missing(store)
    real = flat.real.dtype
    exponent = np.array(np.inf, real).view(f"u{real.itemsize}")[()]
    part_length = min(_SCAN_BYTES // flat.itemsize, 16 * resources.slab_points)
    found: list[int] = []
    sums: list[int] = []

    def scan_part(number: int) -> None:
        part = flat[number * part_length :][:part_length]
        if screens and has_nonfinite(part.view(exponent.dtype), exponent):
            bad = ~np.isfinite(part)
            if store.fill is None:
                found.append(number * part_length + int(bad.argmax()))
            else:
                with Watch(real.itemsize).numpy():
                    part[bad] = store.fill - store.baseline
        if checksums:
            sums.append(int(checksum(part.view(np.uint32))) * (2 * number + 1))

    threads.for_each(scan_part, -(-len(flat) // part_length), resources.workers)
    if found:
        index = [0] * values.ndim
        for axis, place, segments in zip(
            store.order, np.unravel_index(min(found), values.shape), selection, strict=True
        ):
            in_tile, in_store, _ = segments[np.searchsorted(segments[:, 0], place, side="right") - 1]
            index[axis] = int(in_store + place - in_tile)
        raise BadInputError(_complaint(store, _earliest(store, tuple(index), values.dtype)))
    return sum(sums)


def _values(
    store: Store, corner: Sequence[int], widths: Sequence[int], dtype: np.dtype
) -> tuple[np.ndarray, np.ndarray]:
    stored = store.index(tuple(slice(at, at + width) for at, width in zip(corner, widths, strict=True)))
    values = np.empty(stored.shape, dtype)
    with np.errstate(all="ignore"):
        store.encoding.decode(stored, values)
    return stored, values


def _earliest(store: Store, index: tuple[int, ...], dtype: np.dtype) -> tuple[int, ...]:
    """Tiles do not follow the order of the indices, so look back, for a moment."""
    widths = list(store.chunks or (1,) * len(index))
    for axis in reversed(store.order):
        widths[axis] = min(store.shape[axis], widths[axis] * max(1, _SEARCH_POINTS // math.prod(widths)))
    deadline = time.monotonic() + _SEARCH_SECONDS
    for corner in itertools.product(*map(range, [0] * len(index), store.shape, widths)):
        if corner > index or time.monotonic() > deadline:
            break
        bad = ~np.isfinite(_values(store, corner, widths, dtype)[1])
        if bad.any():
            index = min(index, tuple(np.add(corner, np.unravel_index(bad.argmax(), bad.shape)).tolist()))
    return index


def _complaint(store: Store, index: tuple[int, ...]) -> str:
    stored, values = _values(store, index, [1] * len(index), np.dtype(np.complex128))
    where = f"at index ({', '.join(map(str, index))})" if len(index) > 1 else f"at index {index[0]}"
    declared = stored.dtype.kind in "iuf" and np.isfinite(stored).all()
    what = "a missing value" if declared else "NaN" if np.isnan(values).any() else "infinity"
    cure = "replace such values first, as with x.fillna(0) in xarray, or nan_to_num(x)"
    if store.path and store.origin is None:
        cure = (
            "replace such values with --fill 0, or let them pass with --fill nan "
            "(in Python: bigfft.open(path, fill=...))"
        )
    return f"{store.label} has {what} {where}, which would ruin the result; {cure}"
