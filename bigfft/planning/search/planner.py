"""The search among the ways to do a job, for the cheapest plan that fits the budget."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from bigfft.planning.choices import Choices, Question
from bigfft.planning.search.assembly import tiled_plan
from bigfft.planning.search.direct import direct_plan, is_all_in_memory
from bigfft.planning.search.problem import Builder, CostedPlan, Problem
from bigfft.planning.search.tiling import Effort
from bigfft.plans.passes import Plan
from bigfft.plans.resources import Resources
from bigfft.sizes import GIB, MIB

_OPTIONS_BY_ROUND = (2, 5, None, None, None)  # early rounds try only the likeliest, so that each question gets a turn
# The search is bounded by a count and not by a clock, so that a rerun finds the same plan.
_LEAST_STEPS, _MOST_STEPS = 5000, 80_000
_STEPS_FOR_A_FIRST_PLAN = 40_000
_COST_PER_STEP = 1.5e6  # so planning takes about a fortieth of the job's time, at most
_STEPS_PER_OPERATION = 4  # of a builder
_LEAST_GAIN = 0.005  # a smaller gain is within the error of the cost model
_DISCOUNTS = (8, math.inf)  # of requests, for a plan with fewer passes
_WARM_BYTES = 256 * MIB  # buffers up to this size are not worth counting as fresh memory
_ROOM_RATIO = 4  # between one limit on the room and the next
_MERGED_BYTES = 4 * GIB  # up to here, the page cache merges short writes before they reach the disk


def find_plan(problem: Problem, resources: Resources) -> Plan | None:
    """Return the best plan that fits the budget, or None if none does."""
    if is_all_in_memory(problem):
        candidates = [direct_plan(problem, resources, builder) for builder in problem.builders]
        if fitting := [each for each in candidates if each and each.plan.memory <= resources.budget]:
            return min(fitting, key=lambda each: each.cost).plan
    cheapest = _cheapest_in_any_room(problem, resources)
    wanted, allows_short_runs = problem.wanted_passes, problem.input_bytes <= _MERGED_BYTES and not resources.disk.seeks
    if cheapest and wanted and len(cheapest.plan.passes) > wanted and allows_short_runs:
        for discount in _DISCOUNTS:
            found = _cheapest_tiled(replace(problem, discount=discount), cheapest.plan.resources, _MOST_STEPS / 4)
            if found and len(found.plan.passes) <= wanted:
                return found.plan
    return cheapest and cheapest.plan


def _cheapest_in_any_room(problem: Problem, resources: Resources) -> CostedPlan | None:
    """Return the cheapest plan for the whole budget or a part of it, counting the cost of touching fresh memory."""
    minds_memory = problem.minds_fresh_memory and not (problem.destination.in_memory or problem.any_plan_will_do)
    if not minds_memory or resources.tile_room <= _WARM_BYTES:
        return _cheapest_tiled(problem, resources, _MOST_STEPS)
    candidates, room, steps = list[CostedPlan](), resources.tile_room, _MOST_STEPS / 2
    while found := _cheapest_tiled(problem, replace(resources, most_room=room), steps):
        used = max(work.buffer_bytes for work in found.plan.every_pass)
        fresh_cost = resources.disk.fresh_memory_cost * max(0, used - _WARM_BYTES)
        candidates.append(found._replace(cost=found.cost + fresh_cost))
        if room == _WARM_BYTES or (used <= _WARM_BYTES and len(found.plan.passes) == 1):
            break
        # The limits are the same for every budget, so that a larger one finds the plans of the smaller ones too.
        smaller = (_WARM_BYTES * _ROOM_RATIO**power for power in itertools.count())
        room = max([_WARM_BYTES, *itertools.takewhile(partial(operator.gt, min(room, used)), smaller)])
        steps = _MOST_STEPS / 4
    return min(candidates, key=lambda each: each.cost, default=None)


def _cheapest_tiled(problem: Problem, resources: Resources, steps: float) -> CostedPlan | None:
    """Search each builder's choices, in about `steps` steps in all."""
    best: CostedPlan | None = None
    ways = list(itertools.product(problem.builders, (False,) if problem.scratch else (False, True)))
    for number, (builder, pads_early) in enumerate(ways):
        search = _Search(problem, resources, builder, pads_early, rival=best, most_steps=steps / (len(ways) - number))
        found = search.run()
        steps -= search.effort.steps
        if found and (best is None or found.cost < best.cost):
            best = found
        if best and problem.any_plan_will_do:
            break
    return best


class _Search:
    """A local search, which changes one of a builder's choices at a time for as long as that lowers the cost."""

    def __init__(
        self,
        problem: Problem,
        resources: Resources,
        builder: Builder,
        pads_early: bool,
        *,
        rival: CostedPlan | None,
        most_steps: float,
    ) -> None:
        """`rival` is the best plan of the earlier searches. The cheaper it is, the less effort this one spends."""
        self._problem, self._resources, self._builder = problem, resources, builder
        self._pads_early, self._rival, self._most_steps = pads_early, rival, most_steps
        self._tried: set[tuple[tuple[Question, Hashable], ...]] = set()
        self.effort = Effort(limit=max(most_steps, _LEAST_STEPS) if rival else math.inf)
        self._choices, self._best = self._attempt({}, math.inf)

    def run(self) -> CostedPlan | None:
        for options in _OPTIONS_BY_ROUND:
            at_start, visited = self._best, set[Question]()
            # An answer may raise new questions, so those that are open are looked up each time.
            while open_questions := self._choices.options.keys() - visited:
                question = min(open_questions, key=_outermost_first)
                visited.add(question)
                self._try_other_answers(question, options)
            if self._best is at_start and options is None:
                break
        return self._best

    def _try_other_answers(self, question: Question, count: int | None) -> None:
        kept = self._choices.answers_given()
        for option in [each for each in self._choices.options[question][:count] if each != kept[question]]:
            if self.effort.steps >= self._allowed_steps():
                return
            self.effort.limit = self._allowed_steps() + _LEAST_STEPS if self._best else math.inf
            choices, found = self._attempt(kept | {question: option}, self._cost_to_beat())
            if found:
                self._choices, self._best = choices, found

    def _attempt(self, answers: dict[Question, Hashable], bound: float) -> tuple[Choices, CostedPlan | None]:
        choices = Choices(answers, self._pads_early)
        chain_set = self._problem.chain_set(self._builder, self._resources, choices)
        self.effort.steps += _STEPS_PER_OPERATION * sum(len(chain.operations) for chain in chain_set.chains)
        signature = tuple(choices.answers_given().items())
        if signature in self._tried:
            return choices, None
        self._tried.add(signature)
        return choices, tiled_plan(self._problem, chain_set, bound, self.effort)

    def _cost_of_bytes(self, costed: CostedPlan) -> float:
        return costed.cost - self._problem.pass_cost * len(costed.plan.passes)

    def _cost_to_beat(self) -> float:
        return self._best.cost - _LEAST_GAIN * self._cost_of_bytes(self._best) if self._best else math.inf

    def _allowed_steps(self) -> float:
        costs = [self._cost_of_bytes(each) for each in (self._best, self._rival) if each]
        if costs and self._problem.any_plan_will_do:
            return 0
        steps = min(costs) / _COST_PER_STEP if costs else _STEPS_FOR_A_FIRST_PLAN
        steps = max(steps, _LEAST_STEPS) / math.sqrt(len(self._problem.builders))
        return min(steps, self._most_steps) if costs else steps


def _outermost_first(question: Question) -> tuple[int, str]:
    """Return a sort key that puts whole axes before their digits, in case the search is cut short."""
    return len(question.dim), repr((question.dim, *question.about))
