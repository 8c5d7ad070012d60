"""Decoding the stored values of a tile into numbers, and checking for NaN, infinity and missing values."""

from __future__ import annotations

import itertools
import math
import time
import zlib
from collections.abc import Callable, Sequence

import numpy as np

from bigfft.engine import threads
from bigfft.engine.slab_keys import for_each_slab
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import SlabKey
from bigfft.ranges import Reading, Watch, raised_by_numpy
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store

_SLABS_PER_PART = 32  # a part can be large, since the scan allocates only if it finds a missing value
_SEARCH_SECONDS = 3.0  # how long to look for a bad value with a lower index than the one that was met
_SEARCH_POINTS = 1 << 20


class BadInputError(ValueError):
    """Raised when a running job finds that the values of an input cannot be used.

    Usually a file holds NaN, infinity or a declared missing value, which would spread through the
    whole result. The message gives its index. Repair the file, or open it with
    ``bigfft.open(path, fill=0)`` to replace such values. With ``fill=np.nan`` they pass.

    It is also raised if an input file changed while it was read. Run the job again when the file is
    complete. In both cases the work that was done so far is discarded. It is a ValueError.
    """


def layout_of(store: Store) -> ArrayLayout:
    is_aligned = not isinstance(store, InMemory) or store.array.flags.aligned
    return ArrayLayout(
        store.shape,
        store.dtype,
        store.value_dtype.kind == "c",
        store.info.order,
        store.info.chunks,
        in_memory=not store.info.is_external,
        is_dense=isinstance(store, InMemory) and store.is_dense,
        is_plain=is_aligned and store.info.encoding.is_plain and not store.info.baseline,
    )


def decode(store: Store, stored: np.ndarray, values: np.ndarray, resources: Resources) -> Reading:
    """Decode `stored` into `values`, and subtract the store's baseline."""
    watch = Watch(values.real.itemsize)
    # If the input is more precise than the work, the baseline is subtracted before rounding.
    exact_dtype = np.result_type(values, store.value_dtype) if store.info.baseline else values.dtype

    def decode_slab(key: SlabKey) -> None:
        with raised_by_numpy() as raised:
            exact = np.empty_like(values[key], exact_dtype) if exact_dtype != values.dtype else values[key]
            store.info.encoding.decode(stored[key], exact)
            if store.info.baseline:
                np.subtract(exact, store.info.baseline, out=values[key], casting="same_kind")
        # The marker of a missing value may overflow too, but it has become NaN and not infinity.
        watch.note("overflow" in raised and bool(np.isinf(values[key]).any()), "underflow" in raised)

    is_a_cast = store.info.encoding.is_plain and exact_dtype == values.dtype
    for_each_slab(decode_slab, values, (16 if is_a_cast else 4) * resources.slab_points, resources.workers)
    return watch.reading(values)


def can_be_missing(store: Store) -> bool:
    if not store.info.is_external or (store.info.fill is not None and np.isnan(store.info.fill)):
        return False
    return store.dtype.kind not in "biu" or not store.info.encoding.is_plain


def checksum_of(
    array: np.ndarray, resources: Resources, check: Callable[[np.ndarray, int, bool], None] | None = None
) -> int:
    """Return a checksum of a tile. `check` gets each part, its flat index, and whether it has NaN or infinity."""
    from bigfft.kernels.scans import inspect

    data = array.reshape(-1).view(np.uint8)
    words, length = data[: len(data) // 4 * 4].view(np.uint32), _SLABS_PER_PART * resources.slab_points
    infinity = np.array([np.inf], array.real.dtype).view(np.uint32) if check else np.zeros(1, np.uint32)
    sums = [zlib.crc32(data[words.nbytes :].data)]

    def add_part(number: int) -> None:
        part = words[number * length : (number + 1) * length]
        checksum, has_nonfinite = inspect(part, infinity[-1], len(infinity))
        sums.append(int(checksum) * (2 * number + 1))
        if check:
            check(part.view(array.dtype), 4 * number * length // array.itemsize, has_nonfinite)

    threads.for_each(add_part, -(-len(words) // length), resources.workers)
    return sum(sums)


def scan(store: Store, values: np.ndarray, selection: Sequence[np.ndarray], resources: Resources) -> int:
    """Replace values that are not finite with the store's fill value, or raise if it has none. Return a checksum.

    The axes are in the store's storage order. The values must be contiguous in memory, in any order of the axes.
    """
    in_memory = np.argsort([-stride for stride in values.strides], kind="stable")
    found: list[int] = []

    def check_part(part: np.ndarray, start: int, has_nonfinite: bool) -> None:
        if has_nonfinite:
            bad = ~np.isfinite(part)
            if store.info.fill is None:
                found.append(start + int(bad.argmax()))
            else:
                with Watch(part.real.itemsize).numpy():
                    part[bad] = store.info.fill - store.info.baseline

    checksum = checksum_of(values.transpose(in_memory), resources, check_part)
    if found:
        index = [0] * values.ndim
        for position, place in zip(
            in_memory, np.unravel_index(min(found), np.take(values.shape, in_memory)), strict=True
        ):
            segments = selection[position]
            in_tile, in_store, _ = segments[np.searchsorted(segments[:, 0], place, side="right") - 1]
            index[store.info.order[position]] = int(in_store + place - in_tile)
        raise BadInputError(_bad_value_message(store, _earliest(store, tuple(index), values.dtype)))
    return checksum


def _values(
    store: Store, corner: Sequence[int], widths: Sequence[int], dtype: np.dtype
) -> tuple[np.ndarray, np.ndarray]:
    stored = store.index(tuple(slice(at, at + width) for at, width in zip(corner, widths, strict=True)))
    values = np.empty(stored.shape, dtype)
    with np.errstate(all="ignore"):
        store.info.encoding.decode(stored, values)
    return stored, values


def _earliest(store: Store, index: tuple[int, ...], dtype: np.dtype) -> tuple[int, ...]:
    """Return the lowest index of a bad value that a short search finds. Tiles are not read in the order of indices."""
    widths = list(store.info.chunks or (1,) * len(index))
    for axis in reversed(store.info.order):
        widths[axis] = min(store.shape[axis], widths[axis] * max(1, _SEARCH_POINTS // math.prod(widths)))
    deadline = time.monotonic() + _SEARCH_SECONDS
    for corner in itertools.product(*map(range, [0] * len(index), store.shape, widths)):
        if corner > index or time.monotonic() > deadline:
            break
        bad = ~np.isfinite(_values(store, corner, widths, dtype)[1])
        if bad.any():
            index = min(index, tuple(np.add(corner, np.unravel_index(bad.argmax(), bad.shape)).tolist()))
    return index


def _bad_value_message(store: Store, index: tuple[int, ...]) -> str:
    stored, values = _values(store, index, [1] * len(index), np.dtype(np.complex128))
    label, index = store.origin_of(index)
    where = f"at index ({', '.join(map(str, index))})" if len(index) != 1 else f"at index {index[0]}"
    declared = stored.dtype.kind in "iuf" and np.isfinite(stored).all()
    nonfinite = "NaN" if np.isnan(values).any() else "infinity"
    what = "a missing value" if declared else nonfinite
    cure = "replace such values with bigfft.open(x, fill=0) or x.fillna(0), or let them pass with fill=np.nan"
    if store.paths and store.info.origin is None:
        cure = (
            "replace such values with --fill 0, or let them pass with --fill nan "
            "(in Python: bigfft.open(path, fill=...))"
        )
    return f"{label} has {what} {where}, which would ruin the result; {cure}"
