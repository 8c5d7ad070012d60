"""Assembling a tiled plan from a set of chains: cutting each into passes, and placing each intermediate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from bigfft.planning import regrouping
from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.search.cutting import Cutter, LegalCuts, Rules, StoredArray, cheapest_cut
from bigfft.planning.search.ends import blocks_between
from bigfft.planning.search.problem import CostedPlan, Problem
from bigfft.planning.search.tiling import Effort, Tiler
from bigfft.plans.digits import Dim, Order
from bigfft.plans.operations import Operation, Split
from bigfft.plans.passes import MEMORY, OUTPUT, Intermediate, Pass, Plan, accumulator_memory
from bigfft.plans.tiles import value_dtype

_RESIDENT_SHARE = 4  # a side stays in memory if this many copies of it would fit in the room that is left
_SETUP_PASS_COST = 1.0  # set-up is neither synced nor journalled; this only breaks ties


def tiled_plan(
    problem: Problem, chain_set: ChainSet, bound: float, effort: Effort, cutter: Cutter = cheapest_cut
) -> CostedPlan | None:
    """Cut these chains into passes. Return None if they do not fit, or cost `bound` or more."""
    assembly = _Assembly(problem, chain_set, effort, cutter)
    # The last chain goes first, since a side is laid out for the pass that reads it.
    for number, chain in reversed(list(enumerate(chain_set.chains))):
        if not assembly.prepend(chain, f"intermediate {number}", bound):
            return None
    return assembly.finish()


class _Assembly:
    def __init__(self, problem: Problem, chain_set: ChainSet, effort: Effort, cutter: Cutter) -> None:
        self._problem, self._chain_set, self._effort, self._cutter = problem, chain_set, effort, cutter
        self._resident, self._room = _residents(problem, chain_set)
        self._cost = 0.0
        self._setup: list[Pass] = []
        self._passes: list[Pass] = []
        self._intermediates: dict[str, Intermediate] = {}
        self._side_orders: dict[str | None, Order] = {}
        self._made_in_setup = set(self._resident)
        """The arrays that every start remakes: those in memory, which an interruption loses, and their sources."""

    def prepend(self, chain: Chain, prefix: str, bound: float) -> bool:
        """Put the chain's passes in front of the others. Return False if no cut keeps the total cost below `bound`."""
        is_side_on_disk = chain.target not in (None, OUTPUT) and chain.target not in self._resident
        if is_side_on_disk and not self._problem.scratch:
            return False
        if self._chain_set.pads_early:
            chain.operations = _with_splits_first(chain.operations)
        rules = self._rules(chain)
        resources, resident = self._chain_set.resources, frozenset(self._resident)
        discount = self._problem.request_discount
        tiler = Tiler(resources, chain.real_bytes, self._room, resident, effort=self._effort, request_discount=discount)
        found = self._cutter(LegalCuts(chain, *self._end_arrays(chain), rules, prefix), tiler, bound - self._cost)
        if found is None:
            return False
        self._cost += found.cost
        is_setup = chain.target in self._made_in_setup
        for work, reader in zip(found.passes, [*found.passes[1:], None], strict=True):
            self._note_intermediate(work, reader, rules.inside_target)
            self._note_sides(work, is_setup)
        (self._setup if is_setup else self._passes)[:0] = found.passes
        return True

    def finish(self) -> CostedPlan:
        shape, dtype = self._problem.result_of(self._chain_set)
        spare_bytes = math.prod(shape) * dtype.itemsize if self._problem.destination.is_draft else 0
        _assign_files(self._setup, self._intermediates, "set-up scratch", 0, 0)
        _assign_files(self._passes, self._intermediates, "scratch", spare_bytes, self._problem.destination.most_growth)
        resources = self._chain_set.resources
        plan = Plan(tuple(self._passes), self._intermediates, resources, shape, dtype, tuple(self._setup))
        return CostedPlan(self._cost, plan.with_wrap_up())

    def _rules(self, chain: Chain) -> Rules:
        problem, is_result = self._problem, chain.target == OUTPUT
        can_hold_work = problem.destination.is_flat and not problem.rounds(chain)
        sides = set(chain.reads)
        is_wrap_up = is_result and chain.source is None and sides and sides <= self._resident
        return Rules(
            scratch=problem.scratch,
            inside_target=is_result and can_hold_work and not problem.scratch and not problem.shared,
            aliased=is_result and problem.destination.aliased,
            pass_cost=_SETUP_PASS_COST if is_wrap_up or chain.target in self._made_in_setup else problem.pass_cost,
        )

    def _end_arrays(self, chain: Chain) -> tuple[StoredArray, StoredArray | None]:
        problem, order = self._problem, tuple(chain.start.sizes)
        if array := chain.layout:
            chunks, itemsize = _in_order(array.chunks, order, sorted(order)), array.stored_dtype.itemsize
            source = StoredArray(chain.source, order, itemsize, chunks, array.in_memory)
            source = replace(source, members=chain.members, remap=chain.remap)
        else:
            source = StoredArray(None, order, value_dtype(chain.real_bytes, chain.start.is_complex).itemsize)
        if chain.target is None:
            return source, None
        order = self._side_orders.get(chain.target) or problem.target_order(chain)
        itemsize = problem.written_dtype(chain).itemsize
        if chain.target != OUTPUT:
            return source, StoredArray(chain.target, order, itemsize, in_memory=chain.target in self._resident)
        place = problem.destination
        chunks = _in_order(place.chunks, order, chain.axes)
        return source, StoredArray(OUTPUT, order, itemsize, chunks, place.in_memory, whole_chunks=problem.shared)

    def _note_intermediate(self, work: Pass, reader: Pass | None, inside_target: bool) -> None:
        if work.target is None or work.writes is None or work.writes == OUTPUT:
            return
        state = work.state
        for operation in work.operations:
            state = operation.after(state)
        if work.writes in self._resident:
            home = MEMORY
        elif inside_target:
            home = OUTPUT
        else:
            home = ""  # `_assign_files` chooses a file later
        dtype = value_dtype(work.real_bytes, state.is_complex)
        blocks = blocks_between(work, reader) if reader and work.target.is_blocked else ()
        self._intermediates[work.writes] = Intermediate(work.target.shape, dtype, home, blocks)

    def _note_sides(self, work: Pass, is_setup: bool) -> None:
        """Order each side with its cut dimensions first, so that each tile's part of it is contiguous."""
        cut = [each.dim for each in work.cuts if each.width < each.size]
        for side in work.sides:
            dims = dict(side.sizes)
            self._side_orders[side.array] = (*(d for d in cut if d in dims), *(d for d in dims if d not in cut))
            if is_setup:
                self._made_in_setup.add(side.array)


def _residents(problem: Problem, chain_set: ChainSet) -> tuple[set[str], int]:
    """Return the arrays that stay in memory (accumulators and small sides), and the bytes that are left for tiles."""
    applied = [each for chain in chain_set.chains for each in chain.applies]
    accumulators = [each.accumulator for each in applied if each.accumulator]
    resident = {accumulator.array for accumulator in accumulators}
    room = chain_set.resources.tile_room - accumulator_memory(accumulators)
    waiting = chain_set.sides_that_wait()
    for side in sorted((each.side for each in applied if each.side), key=lambda side: side.nbytes):
        is_small = side.nbytes <= room // _RESIDENT_SHARE
        if side.array not in resident | waiting and not problem.shared and is_small:
            resident.add(side.array)
            room -= side.nbytes
    return resident, room


def _in_order(chunks: tuple[int, ...] | None, order: Order, axes: Sequence[Dim]) -> tuple[int, ...] | None:
    return chunks and tuple(chunks[axes.index(dim)] for dim in order)


def _with_splits_first(operations: Sequence[Operation]) -> list[Operation]:
    """Return the operations with the first splits of every axis in front, so that the first pass does them all."""
    front: list[Operation] = []
    rest: list[Operation] = []
    for operation in operations:
        if isinstance(operation, Split) and not operation.digits.period:
            is_untouched = not any(set(operation.touches).intersection(each.touches) for each in rest)
            if is_untouched and (moved := regrouping.after_fusing(rest, (), operation.digits, is_split=True)):
                front.append(operation)
                rest = moved[0]
                continue
        rest.append(operation)
    return front + rest


def _assign_files(
    passes: Sequence[Pass], arrays: dict[str, Intermediate], prefix: str, output_bytes: int, most_growth: float
) -> None:
    """Assign a file to each intermediate that has no home. A file is reused once its contents have been read."""
    busy_from: dict[str, int] = {}  # the first pass that writes each file, among those seen so far
    last_reads = {name: place for place, each in enumerate(passes) for name in each.reads}
    if output_bytes and passes[-1].writes == OUTPUT:
        busy_from[OUTPUT] = len(passes) - 1
    for number, work in reversed(list(enumerate(passes))):
        if work.writes not in arrays or arrays[work.writes].home:
            continue
        array = arrays[work.writes]
        last_read = last_reads.get(work.writes, number)
        idle = [home for home, start in busy_from.items() if start > last_read]
        large_enough = (home for home in idle if home != OUTPUT or array.nbytes <= output_bytes)
        new = f"{prefix} {len(busy_from.keys() - {OUTPUT}) + 1}"
        can_grow = OUTPUT in idle and array.nbytes <= output_bytes * (1 + most_growth)
        home = next(large_enough, OUTPUT if can_grow else new)
        busy_from[home] = number
        arrays[work.writes] = replace(array, home=home)
