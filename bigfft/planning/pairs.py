"""Reading two inputs as one source. Each tile holds the same part of both, so neither needs scratch."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bigfft.plans.digits import COMPONENTS, dim_of
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.operations import State
from bigfft.plans.passes import Member


def _dominant(first: ArrayLayout, second: ArrayLayout) -> ArrayLayout:
    return max(first, second, key=lambda each: (not each.in_memory, math.prod(each.shape)))


def start_of_pair(
    names: Sequence[str], first: ArrayLayout, second: ArrayLayout, lengths: Mapping[int, int]
) -> tuple[State, tuple[Member, ...]]:
    """Return the pair's state and members. Both inputs are resized to `lengths`, and broadcast along the other axes."""
    shape = [lengths.get(axis, max(sizes)) for axis, sizes in enumerate(zip(first.shape, second.shape, strict=True))]
    members = []
    for name, each in zip(names, (first, second), strict=True):
        spread = tuple(axis for axis, n in enumerate(shape) if axis not in lengths and each.shape[axis] < n)
        members.append(Member(name, spread))
    sizes = {COMPONENTS: 2} | {dim_of(axis): shape[axis] for axis in _dominant(first, second).order}
    return State(sizes, first.is_complex or second.is_complex), tuple(members)


def describe_pair(first: ArrayLayout, second: ArrayLayout) -> ArrayLayout:
    """Return one layout that stands for both inputs when the cost of reading them is estimated."""
    chunks = [each.chunks for each in (first, second) if each.chunks]
    return replace(
        _dominant(first, second),
        stored_dtype=max(first.stored_dtype, second.stored_dtype, key=lambda dtype: dtype.itemsize),
        chunks=(1, *np.max(chunks, 0).tolist()) if chunks else None,
    )
