"""NumPy-style indexing of a store, which reads little more than was asked for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bigfft.sizes import MIB
from bigfft.storage.coordinates.values import rising_slice, spans_of
from bigfft.storage.store import Store

# Picked points are read in one go, as the smallest box that holds them, if that box is small or they are dense in it.
_HULL_BYTES = 4 * MIB
_DENSE_PICKS = 4  # points are dense if the box has at most this many for each that is picked
_DENSE_MASK = 16  # if a mask picks more than one point in so many, their indices would be as large as the array


def index_stored(store: Store, key: Any) -> np.ndarray:
    """Return `array[key]` of the stored values. It is an array even if the key picks one value."""
    parts = _parts_of(key, store.shape)
    if parts is None:
        return np.asarray(store.index((slice(None),) * len(store.shape))[key])
    box, rest, picks = list[slice](), list[Any](), dict[int, np.ndarray]()
    places: dict[int, int] = {}  # for each axis in `picks`, its position in `rest`
    unnamed = len(store.shape) - sum(part is not None and part is not ... for part in parts)
    if unnamed < 0:
        raise IndexError(f"too many indices for an array of {len(store.shape)} axes")
    for part in parts:
        if part is None or part is ...:
            box += [slice(None)] * (unnamed if part is ... else 0)
            rest.append(part)
            continue
        length = store.shape[len(box)]
        if isinstance(part, slice):
            span = range(*part.indices(length))
            box.append(rising_slice(span))
            rest.append(slice(None, None, 1 if span.step > 0 else -1))
            continue
        if ((part < -length) | (part >= length)).any():
            raise IndexError(f"index {part} is out of bounds for an axis of length {length}")
        picks[len(box)], places[len(box)] = part.astype(np.int64) % max(1, length), len(rest)
        box.append(slice(0, 1))
        rest.append(0)
    box += [slice(None)] * (len(store.shape) - len(box))
    if not picks:
        return store.index(tuple(box))[_with_ellipsis(rest)]
    try:
        shape = np.broadcast_shapes(*(each.shape for each in picks.values()))
    except ValueError:
        raise IndexError("the index arrays have shapes that do not broadcast; make them match") from None
    if math.prod(shape) and _are_dense(picks, math.prod(shape)):
        for axis, index in picks.items():
            box[axis], rest[places[axis]] = slice(int(index.min()), int(index.max()) + 1), index - index.min()
        return store.index(tuple(box))[_with_ellipsis(rest)]
    values = _gather(store, box, {axis: np.broadcast_to(each, shape).ravel() for axis, each in picks.items()})
    # The points lie along the first axis that was picked from. NumPy then puts their shape where it belongs.
    rest[places[min(picks)]] = np.arange(math.prod(shape)).reshape(shape)[()]
    return values[_with_ellipsis(rest)]


def _are_dense(picks: dict[int, np.ndarray], count: int) -> bool:
    return math.prod(int(np.ptp(index)) + 1 for index in picks.values()) <= _DENSE_PICKS * count


def _with_ellipsis(key: list[Any]) -> tuple[Any, ...]:
    return tuple(key) if any(part is ... for part in key) else (*key, ...)


def _parts_of(key: object, shape: tuple[int, ...]) -> list[Any] | None:
    """Return the key with each mask as arrays of indices, or None if the whole array is best read."""
    given = key if isinstance(key, tuple) else (key,)
    given = tuple(p if p is None or p is ... or isinstance(p, slice) else np.asarray(p) for p in given)
    widths = [
        p.ndim if isinstance(p, np.ndarray) and p.dtype == bool else int(p is not None and p is not ...) for p in given
    ]
    parts: list[Any] = []
    axis = 0
    for part, width in zip(given, widths, strict=True):
        if not isinstance(part, np.ndarray) or part.dtype.kind in "iu":
            parts.append(part)
        elif part.dtype != bool and part.size:
            raise IndexError(f"cannot index with {part.dtype}; give integers, slices, ..., None or a mask")
        elif part.dtype != bool:  # an empty list
            parts.append(part.astype(np.int64))
        elif not part.ndim or (part.ndim == len(shape) and _DENSE_MASK * np.count_nonzero(part) > part.size):
            return None
        elif part.shape != shape[axis : axis + width]:
            raise IndexError(f"a mask of shape {part.shape} does not match the axes {shape[axis : axis + width]}")
        else:
            parts += np.nonzero(part)
        axis += len(shape) - sum(widths) if part is ... else width
    return parts


def _gather(store: Store, box: list[slice], picks: dict[int, np.ndarray]) -> np.ndarray:
    """Read points that have these indices on some axes, and all of `box` on the others."""
    shape = [len(span) for span in spans_of(tuple(box), store.shape)]
    point_bytes, axes = math.prod(shape) * store.dtype.itemsize, sorted(picks)
    chunks = store.info.chunks or (1,) * len(shape)
    chunk_points = math.prod(chunks[axis] for axis in axes)
    longest = max(range(len(shape)), key=lambda axis: shape[axis] // chunks[axis])
    if point_bytes * chunk_points > _HULL_BYTES and chunk_points > 1 and shape[longest] >= 2 * chunks[longest]:
        # A chunk is read whole, so the points in one should be read together. The other axes make room for that.
        span, half = range(store.shape[longest])[box[longest]], shape[longest] // chunks[longest] // 2 * chunks[longest]
        boxes = ([*box[:longest], rising_slice(part), *box[longest + 1 :]] for part in (span[:half], span[half:]))
        return np.concatenate([_gather(store, each, picks) for each in boxes], longest)
    points = np.stack([picks[axis] for axis in axes])
    shape[axes[0]] = points.shape[1]
    values = np.empty(shape, store.dtype)
    if not values.size:
        return values
    by_point = np.moveaxis(values, axes, range(len(axes))).squeeze(tuple(range(1, len(axes))))
    slowest_first = np.argsort([store.info.order.index(axis) for axis in axes])
    most_points = max(_HULL_BYTES // max(1, point_bytes), chunk_points)
    for group in _groups(points[slowest_first], np.arange(points.shape[1]), most_points):
        own = points[:, group]
        for axis, index in zip(axes, own, strict=True):
            box[axis] = slice(int(index.min()), int(index.max()) + 1)
        hull = np.moveaxis(store.index(tuple(box)), axes, range(len(axes)))
        by_point[group] = hull[tuple(own - own.min(1, keepdims=True))]
    return values


def _groups(points: np.ndarray, group: np.ndarray, most_points: int) -> Iterator[np.ndarray]:
    """Yield the numbers of points that lie close together. `points` has a row for each axis, the slowest first."""
    own = points[:, group]
    lows, highs = own.min(1), own.max(1)
    if math.prod((highs - lows + 1).tolist()) <= most_points:
        yield group
        return
    row = int(np.argmax(highs > lows))
    is_low = own[row] <= (lows[row] + highs[row]) // 2
    del own
    yield from _groups(points, group[is_low], most_points)
    yield from _groups(points, group[~is_low], most_points)
