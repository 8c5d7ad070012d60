"""Cutting an array into slabs."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import numpy as np

from bigfft.engine import threads
from bigfft.plans.slabs import SlabKey


def slab_keys(array: np.ndarray, points: int, whole: Collection[int] = ()) -> tuple[int, Callable[[int], SlabKey]]:
    """How many slabs of about `points` cover the array, and the key of each."""
    widths = list(array.shape)
    room = points // max(1, math.prod(array.shape[axis] for axis in whole))
    for axis in sorted(set(range(array.ndim)) - set(whole), key=lambda a: abs(array.strides[a])):
        widths[axis] = max(1, min(widths[axis], room))
        room //= widths[axis]
    counts = [-(-size // width) for size, width in zip(array.shape, widths, strict=True)]

    def key(number: int) -> SlabKey:
        parts = []
        for count, width in zip(reversed(counts), reversed(widths), strict=True):
            number, position = divmod(number, count)
            parts.append(slice(position * width, (position + 1) * width))
        return tuple(reversed(parts))

    return math.prod(counts), key


def for_each_slab(function: Callable[[SlabKey], None], array: np.ndarray, points: int, workers: int) -> None:
    count, key = slab_keys(array, points)
    threads.for_each(lambda number: function(key(number)), count, workers)
