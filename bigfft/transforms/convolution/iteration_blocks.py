"""Choosing the blocks for an iteration that convolves twice in each step, and how many steps share a pass.

A convolution carries a value as far as the kernel reaches, so each step needs that much halo twice. With that halo, a
block gives exactly what the whole array would, for any kernel. A shorter one does for some images, but not for all.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bigfft.planning.halos import Blocks
from bigfft.transforms.fourier.complex import next_fast_len

MOST_STEPS = 100  # in one pass
_BLOCKS_IN_BUDGET = (12, 8)  # with four buffers for tiles, and with two
_STEP_COST = 2.0  # of computing a step for one point, in units of moving that point once
_REQUEST_POINTS = 1024  # a request to the disk costs as much as moving this many points
_LARGEST_WASTE = 6  # beyond this, several passes for each step may be cheaper than one
_OFFERS = 3


class Schedule(NamedTuple):
    steps: int
    """The number of steps that share a pass."""
    blocks: tuple[Blocks, ...]

    @property
    def points(self) -> int:
        return math.prod(each.length for each in self.blocks)

    @property
    def waste(self) -> float:
        """The ratio of the points that are computed to those that are kept."""
        return math.prod(each.length / each.core for each in self.blocks)


def _whole(axis: int, size: int, reach: int, edges: str) -> Blocks:
    """Return the axis as one block. Zeros at one end serve the other too, since the transform wraps around."""
    before = 0 if edges == "zero" else reach
    return Blocks(
        axis, 1, size, before, next_fast_len(max(before + size, reach + 1) + reach, real=True) - size - before
    )


def _shorter(blocks: Blocks, size: int, halo: int) -> Blocks | None:
    """Return somewhat shorter blocks for the same axis, or None if they would be nearly all halo."""
    count = blocks.count
    while (core := -(-size // (count := count + 1 + count // 8))) > max(1, halo // 4):
        if (length := next_fast_len(core + 2 * halo, real=True)) < blocks.length:
            return Blocks.over(blocks.axis, size, length - 2 * halo, halo, halo)
    return None


def _cost(schedule: Schedule, shape: Sequence[int], fastest: int) -> float:
    """Return about the cost of one step for each point. A pass reads the estimate and the image, and writes one."""
    waste = math.prod(each.count * each.length for each in schedule.blocks) / math.prod(shape)
    cut = [each for each in schedule.blocks if each.axis == fastest and each.count > 1]
    read, written = (_REQUEST_POINTS / cut[0].length, _REQUEST_POINTS / cut[0].core) if cut else (0, 0)
    return _STEP_COST * waste + (2 * waste * (1 + read) + 1 + written) / schedule.steps


def _fitted(whole: Schedule, reaches: Mapping[int, int], points: int, kept: int | None) -> Schedule | None:
    """Shorten the blocks until they have at most `points`, each time along the axis where that costs least."""
    schedule, sizes = whole, [each.core for each in whole.blocks]
    while schedule.points > points:
        options = []
        for place, (axis, reach) in enumerate(reaches.items()):
            if axis != kept and (own := _shorter(schedule.blocks[place], sizes[place], 2 * whole.steps * reach)):
                options.append(Schedule(whole.steps, (*schedule.blocks[:place], own, *schedule.blocks[place + 1 :])))
        if not options:
            return None
        prices = [math.log(each.waste / schedule.waste) / math.log(schedule.points / each.points) for each in options]
        schedule = options[prices.index(min(prices))]
    return schedule


def schedules(
    shape: Sequence[int], reaches: Mapping[int, int], steps: int, edges: str, fastest: int, budget_points: int
) -> list[Schedule]:
    """Return the schedules that are worth a builder. `reaches` has half the kernel's length on each of its axes."""
    whole, sizes = tuple(_whole(a, shape[a], reach, edges) for a, reach in reaches.items()), [shape[a] for a in reaches]
    counts = sorted({min(MOST_STEPS, -(-steps // passes)) for passes in (*range(1, 13), 16, 25, 50, 100, steps)})
    found: list[Schedule] = []
    for share in _BLOCKS_IN_BUDGET:
        fitted = (
            _fitted(Schedule(count, whole), reaches, budget_points // share, kept)
            for count in counts
            for kept in (None, fastest)
        )
        ranked = sorted(dict.fromkeys(filter(None, fitted)), key=lambda each: _cost(each, sizes, fastest))
        found += ranked[: 1 if found else _OFFERS - 1]
    if Schedule(1, whole).points <= budget_points // 4:
        found.insert(0, Schedule(counts[-1], whole))
    if min((each.waste for each in found), default=math.inf) > _LARGEST_WASTE or budget_points < 1 << 20:
        found.append(Schedule(1, whole))  # the planner may cut this anywhere, so it fits any budget
    return list(dict.fromkeys(found))
