"""Upsampling, filtering and downsampling in one step, which computes only the samples that are kept."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.kernels.filters import LANES, TAPS_AT_ONCE, run_polyphase
from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks, core_lengths
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import COMPONENTS, Axis
from bigfft.plans.slabs import Side, Slab
from bigfft.transforms.common import extensions
from bigfft.transforms.common.reductions import reduce_along

BACKGROUNDS = ("mean", "median", "minimum", "maximum")
_BUDGET_PER_PANEL_POINT = 1024
_CACHED_HALOS = 8  # with longer cores, the panel would leave the cache for little gain


def _filter(
    table: np.ndarray, down: int, phase: int, along: Axis, has_panel: bool, slab: Slab, out: np.ndarray
) -> None:
    lines = slab.lines(along, slab.values)
    lines = lines.copy() if np.may_share_memory(lines, out) and not has_panel else lines
    slab.watch.call(run_polyphase, table, down, phase, lines, slab.lines(along, out), has_panel)


def _median(axis: int, slab: Slab, out: np.ndarray) -> None:
    out[...] = np.median(slab.values, slab.axis(axis), keepdims=True)


def _add_side(factor: float, slab: Slab, out: np.ndarray) -> None:
    np.add(slab.values, factor * slab.side, out=out)


@dataclass(frozen=True)
class Polyphase:
    """The result y[m] = Σ x[j]·h[m·down + delay - j·up], along one axis."""

    axis: int
    size: int
    up: int
    down: int
    delay: int
    table: np.ndarray
    """Row r holds h[r], h[r + up] and so on, in reverse."""
    padtype: str = "constant"
    constant: complex = 0

    @staticmethod
    def of(axis: int, size: int, up: int, down: int, h: np.ndarray, delay: int) -> Polyphase:
        taps = -(-len(h) // (up * TAPS_AT_ONCE)) * TAPS_AT_ONCE
        table = np.pad(h, (0, taps * up - len(h))).reshape(taps, up)[::-1].T.copy()
        return Polyphase(axis, size, up, down, delay, table)

    @property
    def result_size(self) -> int:
        return -(-self.size * self.up // self.down)

    def builders(self, budget: int) -> list[Builder]:
        taps = self.table.shape[1]
        share = min(budget, budget * self.down // self.up)  # a block's results must fit too, and may be far longer
        cores = core_lengths(self.size, taps, share, self.down)
        return [
            partial(self._build, core) for core in cores if core <= max(_CACHED_HALOS * 2 * taps, *cores[1:], cores[-1])
        ]

    def _background(self, x: Flow) -> Side:
        """Return each line's mean, median, minimum or maximum. The mean is left as a sum."""
        x.start_from_disk()
        level = x.read_again()
        if self.padtype == "median":
            level.apply("median", partial(_median, self.axis), whole=[self.axis], resized={self.axis: 1})
        else:
            reduce_along(level, self.axis, "add" if self.padtype == "mean" else self.padtype)  # type: ignore[arg-type]
        level.add_components()  # a side needs some axis
        level.drop(self.axis)
        return level.keep()

    def _build(self, core: int, x: Flow) -> Flow:
        results, taps = min(core // self.down * self.up, self.result_size), self.table.shape[1]
        newest, phase = divmod(self.delay, self.up)
        length, before = ((results - 1) * self.down + phase) // self.up + taps, taps - 1 - newest
        blocks = Blocks(self.axis, -(-self.result_size // results), core, before, length - before - core)
        background = self._background(x) if self.padtype in BACKGROUNDS else None
        share = 1 / self.size if self.padtype == "mean" else 1
        if background:
            x.add_components()
            x.apply("", partial(_add_side, -share), side=background)
        elif self.padtype != "constant" or self.constant:
            extensions.extend(x, self.axis, blocks.span, self.padtype, self.constant)
            blocks = replace(blocks, start=before)
        if self.table.dtype.kind == "c":
            x.make_complex()
        blocks.split(x)
        has_panel = _BUDGET_PER_PANEL_POINT * length <= x.budget
        function, within = partial(_filter, self.table, self.down, phase, blocks.within, has_panel), blocks.within
        memory: dict[str, Any] = {"tables": self.table.nbytes, "allocates": has_panel, "point_bytes": 8}
        x.apply("resample", function, whole=[within], resized={within: results}, least_lines=LANES, **memory)
        blocks.join(x, self.result_size)
        if background:
            x.apply("", partial(_add_side, share), side=background)
            x.drop(COMPONENTS)
        return x
