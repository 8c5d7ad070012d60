"""The problem that the planner is given, and the form of its answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.choices import Choices
from bigfft.planning.flows import Flow, FlowError
from bigfft.plans.digits import Order
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.operations import State
from bigfft.plans.passes import OUTPUT, Plan, input_name
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import value_dtype
from bigfft.sizes import GIB, MIB

Builder = Callable[..., Flow | None]
"""A function that takes a `Flow` for each input, and returns the result's flow, or None if only sums are wanted.

A job without inputs gets one empty flow.
"""

PASS_COST = 32 * MIB
"""The cost of a pass apart from its tiles. A disk moves this much while a pass is synced and journalled."""
_CACHED_BYTES = 128 * MIB  # up to here, the page cache merges short runs
_MOST_PASS_WEIGHT = 32  # this outweighs tiles that cut the chunks of a small array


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
    dtype: np.dtype | None = None
    """The type of the result, if the caller has chosen it. It is never wider than the type that is computed."""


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
    discount: float = 1.0
    """A factor by which requests are made cheaper and passes costlier, to find the plan of `wanted_passes`."""
    any_plan_will_do: bool = False
    """Whether the search may stop at its first plan, since the question is only whether there is one."""
    minds_fresh_memory: bool = True
    """Whether to take more passes with small tiles, where that is faster than fewer passes with very large ones."""

    @property
    def input_bytes(self) -> int:
        return sum(each.nbytes for each in self.inputs)

    @property
    def pass_cost(self) -> float:
        return PASS_COST * min(self.discount, _MOST_PASS_WEIGHT)

    @property
    def request_discount(self) -> float:
        return math.inf if self.fewest_passes and self.input_bytes <= _CACHED_BYTES else self.discount

    def chain_set(self, builder: Builder, resources: Resources, choices: Choices | None = None) -> ChainSet:
        """Run a builder. Without `choices`, the whole array will be in memory at once."""
        chain_set = _built(builder, ChainSet(self.inputs, resources, self.real_bytes, choices))
        for chain in chain_set.chains:
            if chain.target == OUTPUT:
                chain.real_bytes = max(chain.real_bytes, self.result_bytes)
        return chain_set

    def input(self, name: str | None) -> ArrayLayout | None:
        return next((each for number, each in enumerate(self.inputs) if input_name(number) == name), None)

    def result_dtype(self, is_complex: bool) -> np.dtype:
        chosen = self.destination.dtype
        return value_dtype(self.result_bytes, is_complex) if chosen is None else chosen

    def result_of(self, chain_set: ChainSet) -> tuple[tuple[int, ...], np.dtype]:
        shape, dtype = chain_set.result(self.result_bytes)
        return shape, dtype if self.destination.dtype is None else self.destination.dtype

    def written_dtype(self, chain: Chain) -> np.dtype:
        is_complex = chain.state.is_complex
        return self.result_dtype(is_complex) if chain.target == OUTPUT else value_dtype(chain.real_bytes, is_complex)

    def rounds(self, chain: Chain) -> bool:
        """Return whether a chain writes another type than it computes in."""
        return self.written_dtype(chain) != value_dtype(chain.real_bytes, chain.state.is_complex)

    def target_order(self, chain: Chain) -> Order:
        dims = chain.axes
        if chain.target == OUTPUT and self.destination.order:
            return tuple(dims[axis] for axis in self.destination.order)
        return tuple(dims)


class CostedPlan(NamedTuple):
    cost: float
    """The plan's time, given as the number of bytes that the disk could move in long runs in that time."""
    plan: Plan


def _built(builder: Builder, chain_set: ChainSet) -> ChainSet:
    chains = [chain_set.read(input_name(number)) for number in range(len(chain_set.inputs))]
    result = builder(*map(Flow, chains or [Chain(chain_set, None, State({}, False))]))
    if result is not None:
        result.end_in_output()
    elif not chain_set.chains or chain_set.chains[-1].target is not None:
        raise FlowError("the builder returned no flow; return the flow of the result, or end() one that only adds sums")
    return chain_set


def untiled_chains(builder: Builder, inputs: Sequence[ArrayLayout]) -> ChainSet:
    """Run a builder in a way that no budget or precision changes."""
    return _built(builder, ChainSet(inputs, Resources(GIB), 8))
