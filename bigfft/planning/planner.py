"""From the ways to do a job to the cheapest plan that fits the budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bigfft.engine.digits import Digits, Dim
from bigfft.engine.plans import MEMORY, OUTPUT, Access, Intermediate, Pass, Plan, input_name, tally_memory
from bigfft.engine.resources import Resources
from bigfft.engine.steps import Apply, Side, Split, State, Step
from bigfft.engine.tasks import direct_moves
from bigfft.engine.tiles import value_dtype
from bigfft.planning.chains import Blueprint, Chain
from bigfft.planning.drafts import Draft
from bigfft.planning.routes import Order, Rules, Terminal, shortest_route
from bigfft.planning.tiling import Effort, Tiler, compute_cost, table_bytes
from bigfft.sizes import GIB, MIB
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store

Builder = Callable[[Blueprint], None]
"""Adds the chains of a job to a blueprint."""

_PASS_COST = 32 * MIB  # a disk moves this much while a pass is synced and journalled
_CACHED_BYTES, _FEWEST_PASSES_WEIGHT = 128 * MIB, 256
_SEARCH_ROUNDS = 3
# The search is bounded by a count and not by a clock, so that a rerun finds the same plan.
_LEAST_FITS, _MOST_FITS = 700, 100_000  # a fit takes about 0.1 ms
_COST_PER_FIT = 16e6  # so planning takes about a fortieth of the job's time, at most
_WORTHWHILE = 0.005  # a smaller gain is within the error of the cost model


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
    aliased: bool = False
    """Whether it is the first input."""


@dataclass(frozen=True)
class Problem:
    builders: Sequence[Builder]
    inputs: Sequence[Store]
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

    @property
    def pass_cost(self) -> float:
        size = sum(store.nbytes for store in self.inputs)
        return _PASS_COST + _FEWEST_PASSES_WEIGHT * size * (self.fewest_passes and size <= _CACHED_BYTES)

    def blueprint(self, builder: Builder, resources: Resources, *choices: Any) -> Blueprint:
        """`choices` are the further arguments of a `Blueprint`."""
        blueprint = Blueprint(self.inputs, resources, self.real_bytes, *choices)
        builder(blueprint)
        for chain in blueprint.chains:
            if chain.target == OUTPUT:
                chain.real_bytes = max(chain.real_bytes, self.result_bytes)
        return blueprint

    def written_bytes(self, chain: Chain) -> int:
        """Of the real numbers in a chain's target."""
        return self.result_bytes if chain.target == OUTPUT else chain.real_bytes

    def store(self, name: str | None) -> Store | None:
        return next((s for n, s in enumerate(self.inputs) if input_name(n) == name), None)


Costed = tuple[float, Plan]


def find_plan(problem: Problem, resources: Resources) -> Plan | None:
    """None if nothing fits."""
    place = problem.destination
    if place.in_memory and place.is_flat and not problem.shared and all(not s.is_external for s in problem.inputs):
        plans = [_direct_plan(problem, resources, builder) for builder in problem.builders]
        if fitting := [(cost, plan) for cost, plan in plans if plan.memory <= resources.budget]:
            return min(fitting, key=lambda costed: costed[0])[1]
    best: Costed | None = None
    for builder in problem.builders:
        for pads_early in (False,) if problem.scratch else (False, True):
            best = _search(problem, resources, builder, pads_early, best) or best
    return best and best[1]


def _sides(chains: Sequence[Chain]) -> list[Side]:
    return [step.side for chain in chains for step in chain.steps if isinstance(step, Apply) and step.side]


def _result(chains: Sequence[Chain], real_bytes: int) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type of the output, or else of the last tally."""
    state = chains[-1].state
    if chains[-1].target == OUTPUT:
        return tuple(size for _, size in sorted(state.sizes.items())), value_dtype(real_bytes, state.is_complex)
    tally = [step.tally for step in chains[-1].steps if isinstance(step, Apply) and step.tally][-1]
    return tally.shape, np.dtype(tally.dtype)


def result_of(builder: Builder, inputs: Sequence[Store], real_bytes: int) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type of a job's result, which no budget changes."""
    blueprint = Blueprint(inputs, Resources(GIB), real_bytes)
    builder(blueprint)
    return _result(blueprint.chains, real_bytes)


def _target_order(chain: Chain, problem: Problem) -> Order:
    if chain.target == OUTPUT and problem.destination.order:
        return tuple((axis,) for axis in problem.destination.order)
    return tuple(sorted(chain.state.sizes))


def _intermediate(state: State, order: Order, real_bytes: int, home: str) -> Intermediate:
    return Intermediate(tuple(state.sizes[dim] for dim in order), value_dtype(real_bytes, state.is_complex), home)


def _direct_plan(problem: Problem, resources: Resources, builder: Builder) -> Costed:
    """Each chain is one pass over whole arrays."""
    blueprint = problem.blueprint(builder, resources)
    setup, passes, sides, cost = list[Pass](), list[Pass](), {}, 0.0
    for chain in blueprint.chains:
        source, order = problem.store(chain.source), _target_order(chain, problem)
        real_bytes, written_bytes = chain.real_bytes, problem.written_bytes(chain)
        assert isinstance(source, InMemory | None)
        draft = Draft({}, chain.steps, {}, chain.states(), {})
        work = Pass(
            Access(chain.source, tuple(Digits.plain(*item) for item in chain.start.sizes.items())),
            chain.start,
            tuple(chain.steps),
            Access(chain.target, tuple(Digits.plain(d, chain.size(d)) for d in order)) if chain.target else None,
            (),
            real_bytes,
            bytes_read=source.nbytes if source else 0,
            bytes_written=chain.state.reals * written_bytes if chain.target else 0,
            table_bytes=table_bytes(draft, resources),
            direct=True,
        )
        in_place = problem.destination.aliased and chain.target == OUTPUT
        moves, slots = direct_moves(work, source, in_place, rounds=written_bytes < real_bytes)
        results = [chain.start, *(move.state for move in moves if move.fresh is not None)][::-1]
        sizes = [(slot, state.reals * real_bytes) for slot, state in zip(slots[::-1], results, strict=False)]
        buffers = [max((size for slot, size in sizes if slot == number), default=0) for number in (0, 1)]
        cost += compute_cost(draft, real_bytes)
        if chain.target not in (OUTPUT, None):
            sides[chain.target] = _intermediate(chain.state, order, real_bytes, MEMORY)
        (setup if chain.target in sides else passes).append(replace(work, buffers=tuple(buffers)))
    shape, dtype = _result(blueprint.chains, problem.result_bytes)
    return cost, Plan(tuple(passes), sides, resources, shape, dtype, tuple(setup))


def _search(
    problem: Problem, resources: Resources, builder: Builder, pads_early: bool, rival: Costed | None
) -> Costed | None:
    """Change one choice at a time, for as long as that helps. None unless it beats `rival`."""
    tried, effort = set(), Effort()

    def of_bytes(costed: Costed) -> float:
        return costed[0] - problem.pass_cost * len(costed[1].passes)

    def to_beat() -> float:
        return best[0] - _WORTHWHILE * of_bytes(best) if best else math.inf

    def allowance() -> float:
        costs = [of_bytes(each) for each in (best, rival) if each]
        share = min(costs) / _COST_PER_FIT if costs else 10 * _LEAST_FITS
        return min(max(share, _LEAST_FITS), _MOST_FITS) / len(problem.builders) ** 0.5

    def attempt(chosen: dict[Hashable, Any], bound: float) -> tuple[Blueprint, Costed | None]:
        blueprint = problem.blueprint(builder, resources, True, chosen, pads_early)
        signature = tuple((key, blueprint.chosen[key]) for key in blueprint.decisions)
        if signature in tried:
            return blueprint, None
        tried.add(signature)
        return blueprint, _tiled_plan(problem, blueprint, bound, effort)

    current, best = attempt({}, math.inf)
    for _ in range(_SEARCH_ROUNDS):
        at_start, visited = best, set()
        while key := next((k for k in sorted(current.decisions, key=_outermost) if k not in visited), None):
            visited.add(key)
            kept = {k: current.chosen[k] for k in current.decisions}
            for option in [o for o in current.decisions[key] if o != kept[key]]:
                if effort.fits > allowance():
                    break
                blueprint, found = attempt(kept | {key: option}, to_beat())
                if found:
                    current, best = blueprint, found
        if best is at_start:
            break
    return best if best and (rival is None or best[0] < rival[0]) else None


def _outermost(key: Any) -> tuple[int, str]:
    """Choices for whole axes come before those for their digits, in case the search is cut short."""
    return len(key[0]), repr(key)


def _hoisted(steps: Sequence[Step]) -> list[Step]:
    """With the first splits of every axis in front, so that the first pass does them all."""
    front: list[Step] = []
    rest: list[Step] = []
    used: set[Dim] = set()
    for step in steps:
        if isinstance(step, Split) and step.digits.whole not in used and not step.digits.period:
            front.append(step)
        else:
            rest.append(step)
            used.update(step.touches)
    return front + rest


def _terminal(problem: Problem, name: str | None, order: Order, dtype: np.dtype, resident: bool) -> Terminal:
    itemsize = dtype.itemsize
    chunks, place = None, problem.destination
    if store := problem.store(name):
        itemsize, chunks, resident = store.dtype.itemsize, store.chunks, not store.is_external
    elif name == OUTPUT:
        chunks, resident = place.chunks, place.in_memory
    in_order = chunks and tuple(chunks[dim[0]] for dim in order)
    return Terminal(name, order, itemsize, in_order, resident, whole_chunks=name == OUTPUT and problem.shared)


def _tiled_plan(problem: Problem, blueprint: Blueprint, bound: float, effort: Effort) -> Costed | None:
    resources, chains = blueprint.resources, blueprint.chains
    tallies = [s.tally for chain in chains for s in chain.steps if isinstance(s, Apply) and s.tally]
    room, resident = resources.tile_room - tally_memory(tallies), {tally.array for tally in tallies}
    for side in sorted(_sides(chains), key=lambda side: side.nbytes):
        if side.array not in resident and not problem.shared and side.nbytes <= room // 4:
            resident.add(side.array)
            room -= side.nbytes
    total, setup, passes = 0.0, list[Pass](), list[Pass]()
    arrays: dict[str, Intermediate] = {}
    orders: dict[str | None, Order] = {}
    for_setup = set(resident)
    for number, chain in reversed(list(enumerate(chains))):  # a side is laid out for its reader
        if blueprint.pads_early:
            chain.steps = _hoisted(chain.steps)
        states, order = chain.states(), orders.get(chain.target) or _target_order(chain, problem)
        real_bytes, written_bytes = chain.real_bytes, problem.written_bytes(chain)
        tiler = Tiler(resources, real_bytes, room, frozenset(resident), effort)
        read, written = (
            value_dtype(real_bytes, chain.start.is_complex),
            value_dtype(written_bytes, chain.state.is_complex),
        )
        source = _terminal(problem, chain.source, tuple(chain.start.sizes), read, False)
        target = _terminal(problem, chain.target, order, written, chain.target in resident)
        is_result = chain.target == OUTPUT
        inside = not problem.scratch and is_result and problem.destination.is_flat and not problem.shared
        inside = inside and written_bytes == real_bytes
        pass_cost = 1.0 if chain.target in for_setup else problem.pass_cost
        rules = Rules(problem.scratch, inside, is_result and problem.destination.aliased, pass_cost)
        if not (problem.scratch or is_result or chain.target is None or chain.target in resident):
            return None
        route = shortest_route(
            chain.steps,
            states,
            source,
            target if chain.target else None,
            tiler,
            rules,
            f"stage {number}",
            bound - total,
        )
        if route is None:
            return None
        total += route[0]
        for work in route[1]:
            if work.target and work.target.array and work.writes != OUTPUT:
                state = work.state
                for step in work.steps:
                    state = step.after(state)
                home = MEMORY if work.writes in resident else OUTPUT if inside else ""
                arrays[work.target.array] = Intermediate(
                    work.target.shape, value_dtype(real_bytes, state.is_complex), home
                )
            cut = [each.dim for each in work.cuts if each.width < each.size]
            for side in work.sides:
                dims = dict(side.sizes)
                orders[side.array] = (*(d for d in cut if d in dims), *(d for d in dims if d not in cut))
                if chain.target in for_setup:
                    for_setup.add(side.array)
        (setup if chain.target in for_setup else passes)[:0] = route[1]
    shape, dtype = _result(chains, problem.result_bytes)
    spare = math.prod(shape) * dtype.itemsize if problem.destination.is_draft else 0
    _assign_files(setup, arrays, "set-up scratch", 0)
    _assign_files(passes, arrays, "scratch", spare)
    return total, Plan(tuple(passes), arrays, resources, shape, dtype, tuple(setup))


def _assign_files(passes: Sequence[Pass], arrays: dict[str, Intermediate], stem: str, output_bytes: int) -> None:
    """Reuse a file, or the output, once what it held has been read by a pass that is complete."""
    busy_from = {OUTPUT: len(passes) - 1} if output_bytes and passes[-1].writes == OUTPUT else {}
    for written, work in reversed(list(enumerate(passes))):
        array = arrays.get(work.writes or "")
        if array is None or array.home:
            continue
        last_read = max(number for number, each in enumerate(passes) if work.writes in each.reads)
        idle = (
            h for h, start in busy_from.items() if start > last_read and (h != OUTPUT or array.nbytes <= output_bytes)
        )
        home = next(idle, f"{stem} {len(busy_from.keys() - {OUTPUT}) + 1}")
        busy_from[home] = written
        arrays[work.writes or ""] = replace(array, home=home)
