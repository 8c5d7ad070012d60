"""Dividing a graph into stages, and deciding which arrays are stored.

A *stage* is the elementwise work that makes one array: the result, the input of a transform or of a reduction, or an
array that is stored because it is needed twice. Views are pushed down through that work to its *leaves*. One leaf
streams through the stage as its flow. The others are looked up in stored arrays, or are computed from their indices.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from bigfft.expressions.graph.nodes import Elementwise, Input, Node, Reduction, Stack, Transformed, Viewed, in_order
from bigfft.expressions.lowering.alignment import Alignment, aligned
from bigfft.plans.integers import is_wide_integer
from bigfft.plans.passes import accumulator_memory
from bigfft.plans.slabs import Accumulator
from bigfft.remaps import IndexMap, Pick, Remap, composed, shape_of, unchanged
from bigfft.sizes import KIB

MOST_NODES, MOST_TRANSFORMS, MOST_STAGES = 50_000, 200, 2000
_BUDGET_PER_LOOKUP, _LEAST_LOOKUPS, _MOST_LOOKUPS = 256 * KIB, 4, 32
_MOST_REPEATED_STEPS = 32  # an array of more steps than this is stored, and not computed again
_MOST_REPEATED_VIEWS = 16
_ACCUMULATOR_SHARE = 6  # of the budget, for all accumulators together


class Use(NamedTuple):
    """A node as a stage sees it."""

    node: Node
    remap: Remap


@dataclass(eq=False)
class Stage:
    root: Node
    operands: dict[Use, tuple[Use, ...]] = field(default_factory=dict)
    """The uses that the stage computes, each with those of its operands. Any other use is a leaf."""
    leaves: dict[Node, list[Remap]] = field(default_factory=dict)
    lengths: dict[Use, tuple[int, ...]] = field(default_factory=dict)
    """For each stack, the number of points that each of its operands gives."""
    joined_axes: set[int] = field(default_factory=set)
    stream: Node | None = None
    alignment: Alignment | None = None
    read_through: Remap | None = None
    """If the stream is one view of a stored array, its remap. The alignment is then that of the view."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.root.shape or (1,)

    def is_streamed(self, use: Use) -> bool:
        return use.node is self.stream and self.read_through in (None, use.remap)


class _Cost(NamedTuple):
    """What it takes to compute a node within a stage."""

    steps: float
    """This is infinite if the node needs a transform or a user's function."""
    reads: frozenset[Hashable]
    """One entry for each view of a large array that is read."""


class Stages:
    def __init__(self, root: Node, budget: int) -> None:
        self.nodes = list(itertools.islice(in_order(root, lambda node: node.operands), MOST_NODES + 1))
        """Every node, each after its operands."""
        self.of_operands: dict[Node, list[Stage]] = {}
        """The stages that feed each transform and reduction."""
        self.of_stored: dict[Node, Stage] = {}
        """The stage of each elementwise node that is stored."""
        self.streamed: dict[Node, Stage] = {}
        """The transforms and reductions that are not stored, each with the stage that it streams through."""
        self.accumulators: dict[Node, Accumulator] = {}
        self._stages: list[Stage] = []
        self._demands: dict[Node, dict[tuple[Stage, Remap], None]] = defaultdict(dict)
        self._check_size(len(self.nodes), MOST_NODES, "operations")
        self._check_size(sum(isinstance(each, Transformed) for each in self.nodes), MOST_TRANSFORMS, "transforms")
        self._same = self._first_of_each_source()
        self._place_accumulators(budget // _ACCUMULATOR_SHARE)
        self._costs, self._too_wide = dict[Node, _Cost](), set[Node]()
        most_reads = min(max(budget // _BUDGET_PER_LOOKUP, _LEAST_LOOKUPS), _MOST_LOOKUPS)
        for node in self.nodes:
            self._costs[node] = self._cost_within(node, most_reads)
        self.last = self._new_stage(root)
        self._uses = 0
        for node in reversed(self.nodes):
            self._meet_demands(node)
        for stage in self._stages:
            self._choose_stream(stage)

    @staticmethod
    def _check_size(count: int, most: int, what: str) -> None:
        if count > most:
            raise ValueError(
                f"the expression has more than {most:,} {what}, which is the limit; "
                "compute a part of it into a file with out=, and go on from bigfft.defer of that file"
            )

    def _first_of_each_source(self) -> dict[Node, Node]:
        first, same = dict[Hashable, Node](), dict[Node, Node]()
        for node in (each for each in self.nodes if isinstance(each, Input)):
            keys = [key for key in (id(node.store), node.identity) if key is not None]
            same[node] = next((first[key] for key in keys if key in first), node)
            first |= dict.fromkeys(keys, same[node])
        return same

    def _place_accumulators(self, room: int) -> None:
        """Give an accumulator to each reduction whose result is small enough."""
        for node in sorted((each for each in self.nodes if isinstance(each, Reduction)), key=lambda each: each.size):
            reducer, name = node.reducer, f"totals {len(self.accumulators) + 1}"
            dtype = reducer.partial_dtype(node.operands[0].dtype).name
            accumulator = Accumulator(name, node.shape or (1,), dtype, combination=reducer.combination)
            if (room := room - accumulator_memory([accumulator])) >= 0:
                self.accumulators[node] = accumulator

    def _cost_within(self, node: Node, most_reads: int) -> _Cost:
        """Return the cost of a node. If it would read too many arrays at once, have some of its operands stored."""
        if isinstance(node, Input):
            return _Cost(0, frozenset([self._same.get(node, node)]))
        if isinstance(node, Transformed | Reduction):
            return _Cost(0, frozenset()) if node in self.accumulators else _Cost(math.inf, frozenset([node]))
        while True:
            costs = [
                _Cost(0, frozenset([each])) if each in self._too_wide else self._costs[each] for each in node.operands
            ]
            reads = frozenset[Hashable]().union(*(each.reads for each in costs))
            counts = [len(each.reads) for each in costs]
            if len(reads) <= most_reads or max(counts) == 1:
                break
            self._too_wide.add(node.operands[counts.index(max(counts))])
        steps = sum(each.steps for each in costs)
        if isinstance(node, Viewed):
            is_moved = node.remap != unchanged(node.operands[0].shape)
            return _Cost(steps, frozenset(hash((each, node.remap)) for each in reads) if is_moved else reads)
        return _Cost(math.inf if isinstance(node, Elementwise) and node.is_users else steps + 1, reads)

    def _new_stage(self, root: Node) -> Stage:
        root = self._same.get(root, root)
        self._stages.append(stage := Stage(root))
        self._check_size(len(self._stages) - 1, MOST_STAGES, "reductions and stored arrays")
        self._demands[root][stage, unchanged(root.shape)] = None
        return stage

    def _meet_demands(self, node: Node) -> None:
        """Decide how the stages get a node, now that all of its uses are known, and pass them on to its operands."""
        demands = list(self._demands[node])
        is_computed = isinstance(node, Elementwise | Viewed | Stack)
        if not is_computed or self._is_better_stored(node, demands):
            for stage, remap in demands:
                stage.leaves.setdefault(node, []).append(remap)
            if not is_computed:
                if demands and node.operands:
                    self.of_operands[node] = list(map(self._new_stage, node.operands))
                return
            self.of_stored[node] = self._new_stage(node)
            del self._demands[node][self.of_stored[node], unchanged(node.shape)]
            demands = [(self.of_stored[node], unchanged(node.shape))]
        self._uses += len(demands)
        self._check_size(self._uses, 2 * MOST_NODES, "steps")
        for stage, remap in demands:
            use = Use(node, remap)
            operands = (Use(self._same.get(each, each), own) for each, own in _operand_uses(stage, use))
            stage.operands[use] = tuple(operands)
            for operand, own in stage.operands[use]:
                self._demands[operand][stage, own] = None

    def _is_better_stored(self, node: Node, demands: list[tuple[Stage, Remap]]) -> bool:
        if not demands or node in self._too_wide:
            return bool(demands)
        if isinstance(node, Stack):  # a slab holds the axis of a stack whole, so it must not be padded much
            longest = max(len(remap[node.axis].indices) for _, remap in demands)
            if longest > 2 * node.shape[node.axis] + _MOST_REPEATED_VIEWS:
                return True
        points = sum(math.prod(len(pick.indices) for pick in remap) for _, remap in demands)
        if isinstance(node, Viewed) or len(demands) == 1 or points <= node.size:
            return False
        (steps, reads), views = self._costs[node], len({remap for _, remap in demands})
        if not reads:
            return steps == math.inf or views > _MOST_REPEATED_VIEWS
        repeats = points / node.size
        return steps > _MOST_REPEATED_STEPS or repeats * len(reads) > len(reads) + 1 + repeats

    def is_only_in(self, stage: Stage, leaf: Node) -> bool:
        return len(self._demands[leaf]) == len(stage.leaves[leaf])

    def _choose_stream(self, stage: Stage) -> None:
        """Stream a transform or a reduction that only this stage needs. Failing that, take the largest stored leaf."""
        by_size = sorted(stage.leaves, key=lambda node: -node.size * node.dtype.itemsize)
        for node in by_size:
            is_made = isinstance(node, Transformed | Reduction) and node not in self.accumulators
            if is_made and self.is_only_in(stage, node) and self._streams(stage, node):
                self.streamed[node] = stage
                return
        for node in by_size:
            is_stored = node in self.of_stored or (self._costs[node].reads and node not in self.accumulators)
            if not is_stored or is_wide_integer(node.dtype):  # reading into a flow would round those
                continue
            remaps = stage.leaves[node]
            is_all_read = sum(math.prod(shape_of(remap, len(stage.shape))) for remap in remaps) >= node.size
            if len(remaps) > 1 and is_all_read and self._streams(stage, node):
                return
            if any(self._streams(stage, node, remap) for remap in remaps):
                return

    @staticmethod
    def _streams(stage: Stage, node: Node, through: Remap | None = None) -> bool:
        if not node.shape:
            return False
        shape = node.shape if through is None else shape_of(through, len(stage.shape))
        remaps = stage.leaves[node] if through is None else [unchanged(shape)]
        if alignment := aligned(shape, remaps, stage.shape, stage.joined_axes):
            stage.stream, stage.alignment, stage.read_through = node, alignment, through
        return alignment is not None


def _operand_uses(stage: Stage, use: Use) -> list[Use]:
    node, remap = use
    if isinstance(node, Viewed):
        return [Use(node.operands[0], composed(node.remap, remap))]
    if not isinstance(node, Stack):
        return [Use(each, composed(unchanged(each.shape, node.ndim - each.ndim), remap)) for each in node.operands]
    axis, indices = remap[node.axis]
    edges = [0, *itertools.accumulate(each.shape[node.axis] for each in node.operands)]
    pieces = list(indices.divided(edges))
    if axis is not None and len(pieces) > 1:
        stage.joined_axes.add(axis)
        stage.lengths[use] = tuple(stretch.length for _, stretch in pieces)
    picks = ((number, Pick.of(axis, IndexMap.of([stretch]))) for number, stretch in pieces)
    return [Use(node.operands[number], (*remap[: node.axis], pick, *remap[node.axis + 1 :])) for number, pick in picks]
