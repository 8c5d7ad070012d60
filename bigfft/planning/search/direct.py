"""The plan for arrays that are all in memory: each chain is one pass, whose tile is the whole array."""

from __future__ import annotations

import math
from dataclasses import replace

from bigfft.planning.chains import Chain
from bigfft.planning.search.problem import Builder, CostedPlan, Problem
from bigfft.planning.search.tiling import compute_cost, table_bytes
from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.digits import Digits
from bigfft.plans.moves import RESULT_BUFFER, direct_moves
from bigfft.plans.passes import MEMORY, OUTPUT, Access, Intermediate, Pass, Plan, lookups_in
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import value_dtype

_INDEX_BYTES = 40  # the arrays from which an index is worked out


def is_all_in_memory(problem: Problem) -> bool:
    place = problem.destination
    return place.in_memory and place.is_flat and not problem.shared and all(each.in_memory for each in problem.inputs)


def direct_plan(problem: Problem, resources: Resources, builder: Builder) -> CostedPlan | None:
    """Return the plan, or None if it needs tiles: to read two inputs side by side, or to look up what it overwrites."""
    chain_set = problem.chain_set(builder, resources)
    if any(each.members or (problem.destination.aliased and lookups_in(each.operations)) for each in chain_set.chains):
        return None
    setup, passes, sides, cost = list[Pass](), list[Pass](), dict[str, Intermediate](), 0.0
    waiting = chain_set.sides_that_wait()
    for chain in chain_set.chains:
        untiled = UntiledPass({}, chain.operations, {}, chain.states(), {})
        memo_bytes = untiled.memo_reals * chain.real_bytes
        work = _direct_pass(problem, chain, table_bytes(untiled, resources) + memo_bytes + _bytes_of_copy(chain))
        work = replace(work, memo_bytes=memo_bytes)
        cost += compute_cost(untiled, chain.real_bytes, resources.disk)
        if chain.target is None or chain.target == OUTPUT:
            passes.append(work)
        else:
            shape = tuple(map(chain.size, problem.target_order(chain)))
            sides[chain.target] = Intermediate(shape, value_dtype(chain.real_bytes, chain.state.is_complex), MEMORY)
            (passes if chain.target in waiting else setup).append(work)
    shape, dtype = problem.result_of(chain_set)
    return CostedPlan(cost, Plan(tuple(passes), sides, resources, shape, dtype, tuple(setup)).with_wrap_up())


def _bytes_of_copy(chain: Chain) -> int:
    """Return the bytes that it takes to read a view which strides cannot express, such as a padded one."""
    is_copied = any(len(pick.indices.stretches) > 1 for pick in chain.remap or ())
    return chain.layout.nbytes + _INDEX_BYTES * sum(chain.layout.shape) if is_copied and chain.layout else 0


def _direct_pass(problem: Problem, chain: Chain, tables: int) -> Pass:
    source, points = chain.layout, math.prod(chain.state.sizes.values())
    read = tuple(Digits.plain(dim, size) for dim, size in chain.start.sizes.items())
    written = tuple(Digits.plain(dim, chain.size(dim)) for dim in problem.target_order(chain))
    looked_up = [lookup.layout for lookup in lookups_in(chain.operations).values() if not lookup.is_held]
    work = Pass(
        Access(chain.source, read, remap=chain.remap),
        chain.start,
        tuple(chain.operations),
        Access(chain.target, written) if chain.target else None,
        cuts=(),
        real_bytes=chain.real_bytes,
        bytes_read=sum(each.nbytes for each in filter(None, (source, *looked_up))),
        bytes_written=points * problem.written_dtype(chain).itemsize if chain.target else 0,
        table_bytes=tables,
        direct=True,
    )
    in_place = problem.destination.aliased and chain.target == OUTPUT
    moves, slots = direct_moves(work, source, in_place, rounds=problem.rounds(chain))
    # Each result that needs new memory has a slot. The values as read have one only if they are decoded.
    results = [chain.start, *(move.state for move in moves if move.fresh is not None)]
    buffers = [0, 0]
    for slot, state in zip(reversed(slots), reversed(results), strict=False):
        if slot != RESULT_BUFFER:
            buffers[slot] = max(buffers[slot], state.reals * chain.real_bytes)
    return replace(work, buffers=tuple(buffers))
