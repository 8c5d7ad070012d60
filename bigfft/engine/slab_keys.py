"""Cutting an array into slabs."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from typing import TypeVar

import numpy as np

from bigfft.engine import threads
from bigfft.plans.digits import Dim
from bigfft.plans.slabs import SlabKey

AxisName = TypeVar("AxisName", int, Dim)

_DEPTH = 32


def narrow(widths: dict[AxisName, int], strides: Mapping[AxisName, int], points: int) -> None:
    """Reduce the widths of the axes in `strides` to a box of at most `points`, keeping the fastest axes widest."""
    for axis in sorted(strides, key=lambda axis: (abs(strides[axis]), axis)):
        widths[axis] = max(1, min(widths[axis], points))
        points //= widths[axis]


def slab_keys(
    array: np.ndarray, points: int, whole: Collection[int] = (), deep: Collection[int] = ()
) -> tuple[int, Callable[[int], SlabKey]]:
    """Return how many slabs of about `points` cover the array, and a function from a slab's number to its key.

    A slab holds all of the axes `whole`, and if possible several points along the axes `deep`.
    """
    widths = dict(enumerate(array.shape))
    strides = {axis: stride for axis, stride in enumerate(array.strides) if axis not in whole}
    points //= max(1, math.prod(array.shape[axis] for axis in whole))
    narrow(widths, strides, points)
    wanted = min(_DEPTH, math.prod(array.shape[axis] for axis in deep), points // _DEPTH)
    if math.prod(widths[axis] for axis in deep) < wanted:
        widths = dict(enumerate(array.shape))
        narrow(widths, {axis: stride for axis, stride in strides.items() if axis in deep}, wanted)
        points //= math.prod(widths[axis] for axis in deep if axis in strides)
        narrow(widths, {axis: stride for axis, stride in strides.items() if axis not in deep}, points)
    counts = [-(-size // widths[axis]) for axis, size in enumerate(array.shape)]

    def key(number: int) -> SlabKey:
        parts = []
        for count, width in zip(reversed(counts), reversed(widths.values()), strict=True):
            number, position = divmod(number, count)
            parts.append(slice(position * width, (position + 1) * width))
        return tuple(reversed(parts))

    return math.prod(counts), key


def for_each_slab(function: Callable[[SlabKey], None], array: np.ndarray, points: int, workers: int) -> None:
    count, key = slab_keys(array, points)
    threads.for_each(lambda number: function(key(number)), count, workers)
