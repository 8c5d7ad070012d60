"""Whether an array can stream through a stage, and which of its axes then becomes which axis of the stage.

Along a long axis, every use of the array must see the same points in their order, apart from a crop or a roll. A short
axis, such as that of a vector's components, is held whole in each slab, and so can be indexed in any way.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from bigfft.remaps import IndexMap, Remap

_LONGEST_WHOLE_AXIS = 16
_MOST_WHOLE_POINTS = 64


class Crop(NamedTuple):
    """Keep `length` points from `start`, and then rotate them right."""

    length: int
    start: int
    rotation: int


class Alignment(NamedTuple):
    axes: tuple[int | None, ...]
    """For each axis of the array, the axis of the stage that it becomes, or None if it is dropped."""
    crops: dict[int, Crop]
    whole: tuple[int, ...]
    """The axes of the array that a slab must hold whole."""


def _crop_of(indices: IndexMap) -> Crop | None:
    first, last = indices.stretches[0], indices.stretches[-1]
    if len(indices.stretches) > 2 or {first.step, last.step} != {1}:
        return None
    if len(indices.stretches) == 1:
        return Crop(first.length, first.start, 0)
    return Crop(len(indices), last.start, first.length) if last.start + last.length == first.start else None


def aligned(
    shape: Sequence[int], remaps: Collection[Remap], stage_shape: Sequence[int], joined: Collection[int]
) -> Alignment | None:
    """Return how an array that is used through these remaps can stream, or None if it cannot.

    `joined` are the axes of the stage along which arrays are stacked. A slab holds those whole in any case.
    """
    axes, crops, whole = list[int | None](), dict[int, Crop](), list[int]()
    for own, size in enumerate(shape):
        picks = {remap[own] for remap in remaps}
        axis, *others = {pick.axis for pick in picks} - {None} or {None}
        if others or (axis is not None and axis in axes):
            return None
        indices = next(iter(picks)).indices
        crop = _crop_of(indices) if len(picks) == 1 and (axis is None or len(indices) == stage_shape[axis]) else None
        if crop is None or (axis is None and size <= _LONGEST_WHOLE_AXIS):
            whole.append(own)
        elif crop != Crop(size, 0, 0):
            crops[own] = crop
        axes.append(axis)
    for axis in (axis for axis in range(len(stage_shape)) if axis not in axes):
        if spare := [own for own in whole if axes[own] is None]:
            axes[min(spare, key=lambda own: abs(own - axis))] = axis
    own_lengths = [shape[own] for own in whole if axes[own] not in joined]
    held = [axis for axis in range(len(stage_shape)) if axis not in axes or axes.index(axis) in whole]
    for lengths in (own_lengths, [stage_shape[axis] for axis in held if axis not in joined]):
        if max(lengths, default=1) > _LONGEST_WHOLE_AXIS or math.prod(lengths) > _MOST_WHOLE_POINTS:
            return None
    return Alignment(tuple(axes), crops, tuple(whole))
