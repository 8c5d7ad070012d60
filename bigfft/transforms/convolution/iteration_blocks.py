"""Choosing the blocks for a series of convolutions, and how many of them share a pass.

Each convolution carries a value as far as the kernel reaches, so it needs that much halo. With the sum of those halos,
a block gives exactly what the whole array would, for any kernel and any data. A shorter halo is enough for some images,
but no bound on its error holds for all.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bigfft.planning.halos import Blocks
from bigfft.transforms.fourier.complex import next_fast_len

_MOST_ITERATIONS = 100  # in one pass
_BLOCKS_IN_BUDGET = {False: (9, 7), True: (14, 11)}
"""With four buffers for tiles and with two, keyed by whether a pass has several convolutions."""
_WHOLE_BLOCKS_IN_BUDGET = 6
_SMALL_BLOCKS_IN_BUDGET = 16  # these leave room for tables, which count in a small budget
_CONVOLUTION_COST = 1.0  # for one point, in units of moving that point once
_REQUEST_POINTS = 8192  # a request to the disk costs as much as moving this many points
_PASS_POINTS = 1 << 23  # and a pass costs this many, besides its data
_CACHED_POINTS = 1 << 25  # up to here, the page cache merges short requests
_OFFERS = 3


class Schedule(NamedTuple):
    convolutions: int
    """The number that share a pass. It is one, or else even."""
    lengths: dict[int, int]
    """The length of the transform along each axis."""
    blocks: dict[int, Blocks]
    """The blocks of the axes that are cut."""
    is_divisible: bool = False
    """Whether the planner may spread a convolution over several passes, which fits any budget."""

    @property
    def points(self) -> int:
        return math.prod(self.lengths.values())

    @property
    def work(self) -> int:
        """The number of points that each convolution computes."""
        return self.points * math.prod(each.count for each in self.blocks.values())


@dataclass(frozen=True)
class Series:
    shape: Sequence[int]
    order: Sequence[int]
    """The axes as they are stored, from the slowest to the fastest."""
    reaches: Mapping[int, int]
    """Half the kernel's length, along each of its axes."""
    edges: str

    def _whole(self, convolutions: int) -> Schedule:
        """Return the schedule with no blocks. Zeros at one end serve the other too, since the transform wraps."""
        ends = 1 if self.edges == "zero" else 2
        sizes = {axis: max(self.shape[axis] + ends * reach, 2 * reach + 1) for axis, reach in self.reaches.items()}
        return Schedule(convolutions, {axis: next_fast_len(n, real=True) for axis, n in sizes.items()}, {})

    def _shorter(self, schedule: Schedule, axis: int) -> Schedule | None:
        """Return the schedule with somewhat shorter blocks along an axis, or None if they would be nearly all halo."""
        size, halo = self.shape[axis], schedule.convolutions * self.reaches[axis]
        count = schedule.blocks[axis].count if axis in schedule.blocks else 1
        while (core := -(-size // (count := count + 1 + count // 8))) > max(1, halo // 4):
            if (length := next_fast_len(core + 2 * halo, real=True)) < schedule.lengths[axis]:
                blocks = schedule.blocks | {axis: Blocks.over(axis, size, length - 2 * halo, halo, halo)}
                return Schedule(schedule.convolutions, schedule.lengths | {axis: length}, dict(sorted(blocks.items())))
        return None

    def _fitted(self, convolutions: int, points: int, kept: int | None) -> Schedule | None:
        """Shorten the blocks until they have at most `points`, each time along the axis where that costs least."""
        schedule = self._whole(convolutions)
        while schedule.points > points:
            options = list(filter(None, (self._shorter(schedule, axis) for axis in self.reaches if axis != kept)))
            if not options:
                return None
            prices = [math.log(each.work / schedule.work) / math.log(schedule.points / each.points) for each in options]
            schedule = options[prices.index(min(prices))]
        return schedule

    def _cost(self, schedule: Schedule) -> float:
        """Return about the cost of one convolution for each point. A pass reads two arrays, and writes one."""
        waste, run = schedule.work / math.prod(self.shape[axis] for axis in self.reaches), 1
        for axis in reversed(self.order):
            run *= schedule.blocks[axis].core if axis in schedule.blocks else self.shape[axis]
            if axis in schedule.blocks:
                break
        moved = waste + (waste if schedule.convolutions > 1 else 1) + 1
        points = math.prod(self.shape)
        of_a_pass = moved * (1 + (points > _CACHED_POINTS) * _REQUEST_POINTS / run) + _PASS_POINTS / points
        return _CONVOLUTION_COST * waste + of_a_pass / schedule.convolutions

    def schedules(self, iterations: int, budget_points: int) -> list[Schedule]:
        """Return the schedules that are worth a builder, for iterations of two convolutions each."""
        passes = (*range(1, 13), 16, 25, 50, 100, iterations)
        counts = sorted({1, *(2 * min(_MOST_ITERATIONS, -(-iterations // each)) for each in passes)})
        found = [self._whole(counts[-1])] * (_WHOLE_BLOCKS_IN_BUDGET * self._whole(1).points <= budget_points)
        for count in counts:
            for share in _BLOCKS_IN_BUDGET[count > 1]:
                for kept in (None, self.order[-1]):
                    if (schedule := self._fitted(count, budget_points // share, kept)) and schedule not in found:
                        found.append(schedule)
        found.sort(key=self._cost)
        offers = found[:_OFFERS]
        if (small := self._fitted(1, budget_points // _SMALL_BLOCKS_IN_BUDGET, None)) and small not in offers:
            offers.append(small)
        return [*offers, self._whole(1)._replace(is_divisible=True)]
