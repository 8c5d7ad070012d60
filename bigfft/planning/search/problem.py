"""What the planner is asked, and the form of its answers."""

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
"""Takes a `Flow` for each input, and returns the flow of the result, or None if only accumulators are wanted.

A job without inputs gets one empty flow.
"""

_PASS_COST = 32 * MIB  # a disk moves this much while a pass is synced and journalled
_CACHED_BYTES = 128 * MIB  # up to here, the page cache merges short runs
_FEWEST_PASSES_WEIGHT = 256  # on the size of the data: more than any choice of tiles can save


@dataclass(frozen=True)
class Destination:
    """What the planner must know of the result's store."""

    order: tuple[int, ...] | None = None
    chunks: tuple[int, ...] | None = None
    in_memory: bool = False
    is_flat: bool = True
    """Whether it is one stretch of memory or of a file, of the result's own type."""
    is_draft: bool = False
    """Whether it is a file of ours that nobody sees yet, and so can serve as scratch."""
    most_growth: float = 0.0
    """How much longer than the result it may be while it serves as scratch, as a share of that."""
    aliased: bool = False
    """Whether it is the first input."""


@dataclass(frozen=True)
class Problem:
    builders: Sequence[Builder]
    """The ways to do the job."""
    inputs: Sequence[ArrayLayout]
    real_bytes: int
    """Of the numbers that the work is done in."""
    result_bytes: int
    """Of the real numbers in the result."""
    destination: Destination
    scratch: bool = True
    shared: bool = False
    """Whether several processes will work on each pass."""
    fewest_passes: bool = False
    """Whether to accept short runs for the sake of fewer passes, where the page cache can merge them."""
    wanted_passes: int | None = None
    """If the cheapest plan has more, one with shorter runs is sought."""
    pass_weight: int = 0
    """On the size of the inputs, in the cost of a pass."""

    @property
    def input_bytes(self) -> int:
        return sum(each.nbytes for each in self.inputs)

    @property
    def pass_cost(self) -> float:
        """What a pass costs besides its bytes."""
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
        """Of the real numbers in a chain's target."""
        return self.result_bytes if chain.target == OUTPUT else chain.real_bytes

    def target_order(self, chain: Chain) -> Order:
        dims = sorted(chain.state.sizes)
        if chain.target == OUTPUT and self.destination.order:
            return tuple(dims[axis] for axis in self.destination.order)
        return tuple(dims)


class CostedPlan(NamedTuple):
    cost: float
    """In bytes: the time to move so many, on a disk that is fast for long runs."""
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
