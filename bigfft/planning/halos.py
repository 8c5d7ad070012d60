"""Blocks with halos: the way in which a local operation runs on an axis of any length in one pass.

The axis is cut into *cores* that lie end to end. A block is a core with a *halo* of neighbouring points on each side,
so blocks overlap. An operation turns each block into the results for its core, and those are joined again. Beyond the
true ends of the axis a block holds zeros, unless `Flow.extend` has put something else there.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bigfft.planning.flows import Flow, segment_axes, segment_digits
from bigfft.plans.digits import Axis, Digits, Dim
from bigfft.plans.slabs import Slab
from bigfft.sizes import KIB

_HALOS_PER_CORE = (32, 8, 2, 0.5)  # a longer core wastes less on its halo, and needs larger tiles
_SHORTEST_CORE = 2 * KIB
_LINES_IN_TILE = 16  # with fewer, the lanes of the vectors and the threads go unused
_TILE_SHARE = 6  # of the budget


@dataclass(frozen=True)
class Blocks:
    axis: Axis
    count: int
    core: int
    before: int = 0
    after: int = 0
    start: int = 0
    """The index at which the first core begins."""

    @staticmethod
    def over(axis: Axis, size: int, core: int, before: int = 0, after: int = 0) -> Blocks:
        """Return the blocks whose cores cover `size` points."""
        return Blocks(axis, -(-size // core), core, before, after)

    @property
    def length(self) -> int:
        return self.before + self.core + self.after

    @property
    def span(self) -> range:
        """The indices that the blocks reach."""
        return range(self.origin(0), self.origin(self.count - 1) + self.length)

    @property
    def across(self) -> Dim:
        """The dimension that numbers the blocks."""
        return segment_axes(self.axis).across

    @property
    def within(self) -> Dim:
        """The dimension that runs along each block."""
        return segment_axes(self.axis).within

    def origin(self, number: int) -> int:
        """Return the index of a block's first point."""
        return self.start - self.before + number * self.core

    def split(self, x: Flow) -> Digits:
        """Cut a flow into these blocks. Return the digits, for a function that needs its true indices."""
        digits = segment_digits(self.axis, x.size(self.axis), self.count, self.core, self.length, self.origin(0))
        x.chain.split_early(digits)
        return digits

    def join(self, x: Flow, length: int, start: int = 0) -> None:
        """Lay the results of the blocks end to end, and keep `length` points from `start`."""
        x.join_segments(self.axis, start + length)
        x.crop(self.axis, length, start)

    def parts_of(self, slab: Slab, inside: range) -> Iterator[tuple[tuple[slice, ...], int]]:
        """Divide a slab into runs of blocks that lie strictly within `inside`, and single blocks that reach its ends.

        Yield the key of each part in `slab.lines(self.within, ...)`, and the origin of its first block.
        """
        numbers, place = slab.span(self.across), slab.axis(self.across)
        skipped = (slice(None),) * (place - (place > slab.axis(self.within)))
        origins = self.origin(0) + self.core * np.arange(numbers.start, numbers.stop)
        at_ends = np.flatnonzero((origins <= inside.start) | (origins + self.length >= inside.stop))
        edges = sorted({0, len(origins), *at_ends.tolist(), *(at_ends + 1).tolist()})
        for first, last in zip(edges, edges[1:], strict=False):
            yield (*skipped, slice(first, last)), int(origins[first])


def core_lengths(size: int, halo: int, budget: int, unit: int = 1) -> list[int]:
    """Return the lengths of core that are worth a builder, the longest first. They are multiples of `unit`.

    `halo` counts the points on both sides together.
    """
    room = budget // (_TILE_SHARE * _LINES_IN_TILE * 8)
    shortest = min(_SHORTEST_CORE, max(1, room // 4))
    cores = [max(shortest, round(ratio * halo)) for ratio in _HALOS_PER_CORE]
    cores = [core for core in cores if core + halo <= room or core <= max(shortest, 2 * halo)]
    lengths = []
    for count in (-(-size // core) for core in cores):
        units = -(-size // (count * unit))  # equal cores waste no work on padding
        # With an odd factor, the blocks in the lanes of a vector use different sets of the cache.
        lengths.append(unit * (units | 1 if count > 1 and units > 8 else units))
    return list(dict.fromkeys(lengths))
