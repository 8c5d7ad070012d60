"""The problem that the planner is given, and the form of its answer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.choices import Choices
from bigfft.planning.flows import Flow, FlowError
from bigfft.plans.digits import Order
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.operations import State
from bigfft.plans.passes import OUTPUT, Plan, input_name
from bigfft.plans.resources import Resources
from bigfft.sizes import GIB, MIB

Builder = Callable[..., Flow | None]
"""A function that takes a `Flow` for each input, and returns the result's flow, or None if only sums are wanted.

A job without inputs gets one empty flow.
"""

_PASS_COST = 32 * MIB  # a disk moves this much while a pass is synced and journalled
_CACHED_BYTES = 128 * MIB  # up to here, the page cache merges short runs
_FEWEST_PASSES_WEIGHT = 256  # a pass then costs this many times the inputs, more than any tiling can save


@dataclass(frozen=True)
class Destination:
    """What the planner must know of the result's store."""

    order: tuple[int, ...] | None = None
    chunks: tuple[int, ...] | None = None
    in_memory: bool = False
    is_flat: bool = True
    """Whether the store is one contiguous stretch of memory or of a file, and has the result's own type."""
    is_draft: bool = False
    """Whether the store is a draft, which nobody sees yet and which can therefore serve as scratch."""
    most_growth: float = 0.0
    """How much the draft may grow while it serves as scratch, as a fraction of the result's size."""
    aliased: bool = False
    """Whether the store is the first input, so that the job works in place."""


@dataclass(frozen=True)
class Problem:
    builders: Sequence[Builder]
    """The ways to do the job."""
    inputs: Sequence[ArrayLayout]
    real_bytes: int
    """The number of bytes in a real number of the working precision."""
    result_bytes: int
    """The number of bytes in a real number of the result."""
    destination: Destination
    scratch: bool = True
    shared: bool = False
    """Whether several processes will work on each pass."""
    fewest_passes: bool = False
    """Whether to accept short runs for the sake of fewer passes, where the page cache can merge them."""
    wanted_passes: int | None = None
    """If the cheapest plan has more passes than this, the planner looks for one with fewer passes and shorter runs."""
    pass_weight: int = 0
    """An extra cost for each pass, as a multiple of the size of the inputs."""

    @property
    def input_bytes(self) -> int:
        return sum(each.nbytes for each in self.inputs)

    @property
    def pass_cost(self) -> float:
        """The cost of a pass, apart from the bytes that it moves."""
        is_cached = self.fewest_passes and self.input_bytes <= _CACHED_BYTES
        return _PASS_COST + (_FEWEST_PASSES_WEIGHT if is_cached else self.pass_weight) * self.input_bytes

    def chain_set(self, builder: Builder, resources: Resources, choices: Choices | None = None) -> ChainSet:
        """Run a builder. Without `choices`, the whole array will be in memory at once."""
        chain_set = _built(builder, ChainSet(self.inputs, resources, self.real_bytes, choices))
        for chain in chain_set.chains:
            if chain.target == OUTPUT:
                chain.real_bytes = max(chain.real_bytes, self.result_bytes)
        return chain_set

    def input(self, name: str | None) -> ArrayLayout | None:
        return next((each for number, each in enumerate(self.inputs) if input_name(number) == name), None)

    def written_bytes(self, chain: Chain) -> int:
        """Return the number of bytes in a real number of a chain's target."""
        return self.result_bytes if chain.target == OUTPUT else chain.real_bytes

    def target_order(self, chain: Chain) -> Order:
        dims = sorted(chain.state.sizes)
        if chain.target == OUTPUT and self.destination.order:
            return tuple(dims[axis] for axis in self.destination.order)
        return tuple(dims)


class CostedPlan(NamedTuple):
    cost: float
    """The plan's time, given as the number of bytes that the disk could move in long runs in that time."""
    plan: Plan


def _built(builder: Builder, chain_set: ChainSet) -> ChainSet:
    chains = [chain_set.read(number) for number in range(len(chain_set.inputs))]
    result = builder(*map(Flow, chains or [Chain(chain_set, None, State({}, False))]))
    if result is not None:
        result.end_in_output()
    elif not chain_set.chains or chain_set.chains[-1].target is not None:
        raise FlowError("the builder returned no flow; return the flow of the result, or end() one that only adds sums")
    return chain_set


def untiled_chains(builder: Builder, inputs: Sequence[ArrayLayout]) -> ChainSet:
    """Run a builder in a way that no budget or precision changes."""
    return _built(builder, ChainSet(inputs, Resources(GIB), 8))
