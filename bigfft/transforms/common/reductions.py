"""Reducing an axis of any length to one point, inside a flow."""

from __future__ import annotations

from functools import partial

import numpy as np

from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Combination, Slab

_BUDGET_PER_POINT = 2048


def _reduce_blocks(combination: Combination, blocks: Blocks, size: int, slab: Slab, out: np.ndarray) -> None:
    lines, results = slab.lines(blocks.within, slab.values), slab.lines(blocks.within, out)
    for key, origin in blocks.parts_of(slab, range(size)):
        values = lines[key][..., : size - origin]
        results[key] = getattr(np, combination).reduce(values, -1, np.result_type(values, float), keepdims=True)


def reduce_along(x: Flow, axis: Axis, combination: Combination = "add", group: int | None = None) -> None:
    """Leave the axis with one point. It is reduced `group` points at a time, so a pass can end after any round."""
    group = group or max(2, x.budget // _BUDGET_PER_POINT)
    while (size := x.size(axis)) > 1:
        rounds = -(-size // group)
        blocks = Blocks.over(axis, size, -(-size // rounds))
        blocks.split(x)
        function = partial(_reduce_blocks, combination, blocks, size)
        x.apply("", function, indices=[blocks.across], whole=[blocks.within], resized={blocks.within: 1})
        blocks.join(x, blocks.count)
