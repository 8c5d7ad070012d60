"""Estimates from a few values spread over an array. Reading them costs next to nothing compared with a pass."""

from __future__ import annotations

import math
from collections.abc import Collection
from contextlib import closing

import numpy as np

from bigfft.storage.store import Store

_PLACES, _RUN = 12, 32  # the number and the length of the runs that are read from an array without chunks
_CHUNKS_PER_PLACE, _MOST_CHUNKS = 16, 4  # a chunk is decoded whole, so few are touched
_POINTS_PER_AXIS = 6  # the most that are sampled along each axis of a chunk
_LINES = 256
_IRRATIONALS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])  # their multiples spread evenly, and follow no pattern
_DOMINANT_MEAN = 2.0  # a mean below this many standard deviations costs hardly one bit of accuracy


def _box(store: Store, number: int) -> tuple[slice, ...]:
    fractions = (number + 1) * np.resize(_IRRATIONALS, len(store.shape)) % 1
    box = []
    for axis, (n, fraction) in enumerate(zip(store.shape, fractions, strict=True)):
        place = int(n * fraction)
        if store.info.chunks:
            chunk = store.info.chunks[axis]
            start = place // chunk * chunk
            box.append(slice(start, min(n, start + chunk), -(-chunk // _POINTS_PER_AXIS)))
        else:
            box.append(slice(place, min(n, place + (_RUN if axis == store.info.order[-1] else 1))))
    return tuple(box)


def sample(store: Store) -> np.ndarray:
    """Return the finite values at a few places, which depend only on the shape and the chunks."""
    if not store.shape or 0 in store.shape:
        return np.empty(0)
    places = _PLACES
    if store.info.chunks:
        chunks = math.prod(store.shape) // math.prod(store.info.chunks)
        places = min(max(1, chunks // _CHUNKS_PER_PLACE), _MOST_CHUNKS)
    with closing(store):
        values = np.concatenate([store.values_in(_box(store, number)).ravel() for number in range(places)])
    return values[np.isfinite(values)]


def sampled_indices(store: Store) -> tuple[np.ndarray, ...]:
    """Return the places that `sample` reads in an array without chunks, as an index for NumPy."""
    boxes = [np.mgrid[_box(store, number)].reshape(len(store.shape), -1) for number in range(_PLACES)]
    return tuple(np.concatenate(boxes, 1))


def values_in(store: Store, box: tuple[slice, ...]) -> np.ndarray:
    """Return the decoded values in a box, and close the store."""
    with closing(store):
        return store.values_in(box).reshape([len(range(n)[part]) for n, part in zip(store.shape, box, strict=True)])


def means_over_spread(store: Store, axes: Collection[int]) -> float:
    """Return how far the means of some lines along `axes` lie from the baseline, in units of the spread in a line."""
    box, room = [], _LINES
    for axis in reversed(range(len(store.shape))):
        n, chunk = store.shape[axis], (store.info.chunks or store.shape)[axis]
        if axis in axes:
            span = min(n, max(chunk, _POINTS_PER_AXIS)) if axis == max(axes) else 1
            count = min(span, _POINTS_PER_AXIS)
        else:
            span, count = chunk, min(chunk, room)
            room //= count
        stride = max(1, int(span / count * 0.97))  # out of step with any period that divides the span
        box.append(slice(0, stride * count, stride))
    values = values_in(store, tuple(reversed(box))) - store.info.baseline
    with np.errstate(all="ignore"):
        means = values.mean(tuple(axes), keepdims=True)
        spread = np.mean(np.abs(values - means) ** 2)
        return float(np.sqrt(np.mean(np.abs(means) ** 2) / spread)) if spread > 0 else 0.0


def baseline_of(store: Store) -> complex:
    """Return a level that nearly all the values lie close to, or zero if there is none."""
    return level_of(sample(store))


def level_of(values: np.ndarray) -> complex:
    """Return the baseline for this sample of an array."""
    values = values[np.isfinite(values)].astype(complex if values.dtype.kind == "c" else float, copy=False)
    if not len(values):
        return 0
    with np.errstate(all="ignore"):
        level = (values.sum() / len(values)).item()
        spread = np.sqrt((np.abs(values - level) ** 2).sum() / len(values))
    return level if abs(level) > _DOMINANT_MEAN * spread else 0
