"""The two ways to run a recursive filter on a line that is longer than a tile.

A filter that forgets its input after a while runs on blocks with a halo of that length, in one pass. Any other filter
is given the true state at the start of each block. To find those, a first read filters each block from rest, and keeps
only its final state. The filter is linear, so a short recurrence over those states then gives the true ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from bigfft.kernels.filters import LANES, run_sections, scan_states
from bigfft.planning.flows import Flow
from bigfft.planning.halos import Blocks, core_lengths
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import Axis, dim_of
from bigfft.plans.slabs import Side, Slab
from bigfft.transforms.common import extensions
from bigfft.transforms.signals.sections import Sections

_BUDGET_PER_HALO_POINT = 64  # no tile could hold a longer halo
_BUDGET_PER_LINE_POINT = 16
_BUDGET_PER_CORE_POINT, _LONGEST_CORE = 1024, 1 << 15  # of the blocks that have no halo
_BUDGET_PER_STATE = 2048
_SURE_HALO_SHARE = 1024  # a halo fits any plan if the budget has this many bytes for each of its points


@dataclass(frozen=True)
class _Sweep:
    """A function that filters each block in one direction. If it has a side, that is added to its first state."""

    sections: Sections
    blocks: Blocks
    inside: range
    """The indices that belong to the signal."""
    kept: range | None
    """The places in a block whose results are kept. With None, the result is the block's final state."""
    backwards: bool = False
    settles: Literal["never", "at the end", "always"] = "never"
    """Which blocks start as if their first value had lasted for ever. The others start from rest."""
    padding: tuple[str | None, int] = (None, 0)
    """How the signal is to be continued at both ends, and by how many points. Only a forward sweep does that."""
    has_side: bool = False

    def add_to(self, x: Flow, side: Side | None = None) -> None:
        within, length = self.blocks.within, self.sections.delays if self.kept is None else len(self.kept)
        name = "filter backwards" if self.backwards else "filter"
        is_long = self.blocks.length > 8 * self.sections.delays  # otherwise the states take as much room as the lines
        details: dict[str, Any] = {"allocates": False, "least_lines": LANES} if is_long else {}
        function = replace(self, has_side=side is not None)
        x.apply(
            name, function, indices=[self.blocks.across], whole=[within], resized={within: length}, side=side, **details
        )

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        lines, results = slab.lines(self.blocks.within, slab.values), slab.lines(self.blocks.within, out)
        states = np.zeros((*lines.shape[:-1], self.sections.delays), np.result_type(lines, float))
        if self.has_side:
            states += slab.lines(self.blocks.within, slab.side)
        for key, origin in self.blocks.parts_of(slab, self.inside):
            slab.watch.call(self._filter, lines[key], results[key], states[key], origin)

    def _filter(self, lines: np.ndarray, results: np.ndarray, states: np.ndarray, origin: int) -> None:
        """Filter some blocks, of which the same part lies inside the signal."""
        start, stop = self.inside.start - origin, self.inside.stop - origin
        first, last = max(0, start), min(stop, self.blocks.length)
        signal, table = lines[..., first:last], self.sections.table
        head = self._continuation(signal)[..., ::-1] if start >= 0 else signal[..., :0]
        tail = self._continuation(signal[..., ::-1])[..., : self.blocks.length - last]
        signal = signal[..., ::-1] if self.backwards else signal
        is_at_end = stop <= self.blocks.length if self.backwards else start >= 0
        if self.settles == "always" or (self.settles == "at the end" and is_at_end):
            states += (head if head.size else signal)[..., :1] * self.sections.steady_state
        unwanted = np.empty((*lines.shape[:-1], 1), results.dtype)
        if head.size:
            run_sections(table, head, unwanted, states)
        if self.kept is None:
            run_sections(table, signal, unwanted, states)
            results[...] = states
            return
        step = self.kept.step
        low, high = (len(range(self.kept.start, min(self.kept.stop, end), step)) for end in (first, last))
        if low < high:
            target = results[..., low:high][..., :: -1 if self.backwards else 1]
            lead = last - self.kept[high - 1] if self.backwards else self.kept[low] - first + 1
            run_sections(table, signal[..., :lead], target[..., :1], states)
            run_sections(table, signal[..., lead : lead + (high - low - 1) * step], target[..., 1:], states)
        results[..., :low] = results[..., high:] = 0
        run_sections(table, tail, results[..., high : high + tail.shape[-1]], states)

    def _continuation(self, signal: np.ndarray) -> np.ndarray:
        """Return the points that come before the signal, the nearest first."""
        kind, points = self.padding
        end, mirrored = signal[..., :1], signal[..., 1 : points + 1]
        if kind == "odd":
            return np.asarray(2 * end - mirrored)
        return end.repeat(points, -1) if kind == "constant" else mirrored.copy()


@dataclass(frozen=True)
class _Scan:
    """A function that takes each block's final state from rest, and gives its true first state."""

    sections: Sections
    steps: int
    """The number of points in a block."""
    backwards: bool
    along: Axis
    state_axis: int
    has_side: bool = False
    """Whether a side holds the state before the first block. Otherwise that is zero."""
    gives_last: bool = False
    """Whether the result is only the state after the last block."""

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        def arranged(array: np.ndarray) -> np.ndarray:
            lines = np.moveaxis(array, (slab.axis(self.along), slab.axis(self.state_axis)), (-2, -1))
            return lines[..., ::-1, :] if self.backwards else lines

        added = np.ascontiguousarray(arranged(slab.values))
        states = np.zeros((*added.shape[:-2], added.shape[-2] + 1, added.shape[-1]), added.dtype)
        if self.has_side:
            states[..., :1, :] = arranged(slab.side)
        reals = (each.reshape(-1, *each.shape[-2:]).view(float) for each in (added, states))
        slab.watch.call(scan_states, *self.sections.transition(self.steps, added.dtype.kind == "c"), *reals)
        arranged(out)[...] = states[..., -1:, :] if self.gives_last else states[..., :-1, :]


def _first_states(ends: Flow, axis: int, scan: _Scan) -> None:
    """Turn a flow of final states into one of first states. Many blocks are taken in groups, by the same method."""
    ends.start_from_disk()
    count, group = ends.size(axis), max(2, ends.budget // (_BUDGET_PER_STATE * scan.sections.delays))
    if count <= group:
        ends.apply("carry", scan, whole=[axis, axis + 1])
        return
    groups, totals = Blocks.over(axis, count, group), ends.read_again()
    in_groups, whole = replace(scan, along=groups.within), [groups.within, dim_of(axis + 1)]
    groups.split(totals)
    totals.apply("carry", replace(in_groups, gives_last=True), whole=whole, resized={groups.within: 1})
    groups.join(totals, groups.count)
    _first_states(totals, axis, replace(scan, steps=scan.steps * group))
    totals.rename_axes([groups.across if each == axis else each for each in range(len(totals.sizes))])
    groups.split(ends)
    ends.apply("carry", replace(in_groups, has_side=True), whole=whole, side=totals.keep())
    groups.join(ends, count)


@dataclass(frozen=True)
class Recursion:
    """A recursive filter along one axis, of whose results every `step`-th is kept."""

    sections: Sections
    axis: int
    size: int
    padding: tuple[str | None, int] | None = None
    """For a filter that runs forwards and backwards: SciPy's `padtype` and `padlen`."""
    step: int = 1

    def builders(self, lines: int, budget: int) -> list[Builder]:
        reach = self.sections.reach(min(self.size, budget // _BUDGET_PER_HALO_POINT))
        whole, builders = -(-self.size // self.step) * self.step, list[Builder]()
        padding = self.padding[1] if self.padding else 0
        if reach is not None:
            after = reach if self.padding else 0
            for core in core_lengths(self.size, reach + after, budget, self.step):
                if core < whole:
                    blocks = Blocks.over(self.axis, self.size, core, reach, after)
                    builders.append(partial(self._with_halos, blocks, min(padding, reach)))
        if (lines >= LANES or not builders) and _BUDGET_PER_LINE_POINT * self.size <= budget:
            builders.append(partial(self._with_halos, Blocks(self.axis, 1, whole, 0, padding), padding))
        if _SURE_HALO_SHARE * (self.size if reach is None else reach) > budget or not builders:
            longest = min(max(budget // _BUDGET_PER_CORE_POINT, 4 * self.sections.delays), _LONGEST_CORE)
            builders.append(partial(self._with_states, (longest // self.step | 1) * self.step))
        return builders

    def _with_halos(self, blocks: Blocks, padding: int, x: Flow) -> Flow:
        if self.sections.is_complex:
            x.make_complex()
        blocks.split(x)
        forwards = _Sweep(self.sections, blocks, range(self.size), kept=range(blocks.before, blocks.length))
        if self.padding is None:
            replace(forwards, kept=range(blocks.before, blocks.length, self.step)).add_to(x)
        else:
            replace(forwards, settles="always", padding=(self.padding[0], padding)).add_to(x)
            rest, kept = replace(blocks, before=0), range(0, blocks.core, self.step)
            _Sweep(self.sections, rest, range(self.size + padding), kept, backwards=True, settles="always").add_to(x)
        blocks.join(x, -(-self.size // self.step))
        return x

    def _with_states(self, core: int, x: Flow) -> Flow:
        kind, padding = self.padding or (None, 0)
        x.start_from_disk()
        x.chain.real_bytes = 8
        if kind and padding:
            extensions.extend(x, self.axis, range(-padding, self.size + padding), extensions.OF_PADDING[kind])
        if self.sections.is_complex:
            x.make_complex()
        skipped = -(-padding // core) * core  # the blocks are placed so that one begins with the first true point
        blocks = replace(Blocks.over(self.axis, skipped + self.size + padding, core), start=padding - skipped)
        blocks.split(x)
        for backwards in (False, True) if self.padding else (False,):
            kept = range(0, core, self.step if backwards or not self.padding else 1)
            settles: Literal["never", "at the end"] = "at the end" if self.padding else "never"
            sweep = _Sweep(self.sections, blocks, range(self.size + 2 * padding), kept, backwards, settles=settles)
            states = Flow(x.chain).read_again()
            replace(sweep, kept=None).add_to(states)
            _first_states(states, self.axis, _Scan(self.sections, core, backwards, self.axis, self.axis + 1))
            states.rename_axes(sorted(x.sizes))
            sweep.add_to(x, states.keep())
        blocks.join(x, -(-self.size // self.step), skipped // self.step)
        return x
