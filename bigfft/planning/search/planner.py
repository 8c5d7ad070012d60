"""The search among the ways to do a job, for the cheapest plan that fits the budget."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

from bigfft.planning.choices import Choices, Question
from bigfft.planning.search.assembly import tiled_plan
from bigfft.planning.search.direct import direct_plan, is_all_in_memory
from bigfft.planning.search.problem import Builder, CostedPlan, Problem
from bigfft.planning.search.tiling import Effort
from bigfft.plans.passes import Plan
from bigfft.plans.resources import Resources
from bigfft.sizes import GIB

_OPTIONS_BY_ROUND = (2, 5, None, None, None)  # early rounds try only the likeliest, so that each question gets a turn
# The search is bounded by a count and not by a clock, so that a rerun finds the same plan.
_LEAST_FITS, _MOST_FITS = 700, 100_000  # a fit takes about 0.1 ms
_FITS_FOR_A_FIRST_PLAN = 7000
_COST_PER_FIT = 16e6  # so planning takes about a fortieth of the job's time, at most
_LEAST_GAIN = 0.005  # a smaller gain is within the error of the cost model
_PASS_WEIGHTS = (4, 32, 256)  # the last accepts runs of about 600 bytes, which are little slower than an extra pass
_MERGED_BYTES = 4 * GIB  # up to here, the page cache merges short writes before they reach the disk


def find_plan(problem: Problem, resources: Resources) -> Plan | None:
    """Return the best plan that fits the budget, or None if none does."""
    if is_all_in_memory(problem):
        candidates = [direct_plan(problem, resources, builder) for builder in problem.builders]
        if fitting := [each for each in candidates if each and each.plan.memory <= resources.budget]:
            return min(fitting, key=lambda each: each.cost).plan
    cheapest = _cheapest_tiled(problem, resources)
    wanted, allows_short_runs = problem.wanted_passes, problem.input_bytes <= _MERGED_BYTES and not resources.disk.seeks
    if cheapest and wanted and len(cheapest.passes) > wanted and allows_short_runs:
        for weight in _PASS_WEIGHTS:
            found = _cheapest_tiled(replace(problem, pass_weight=weight), resources)
            if found and len(found.passes) <= wanted:
                return found
    return cheapest


def _cheapest_tiled(problem: Problem, resources: Resources) -> Plan | None:
    best: CostedPlan | None = None
    for builder in problem.builders:
        for pads_early in (False,) if problem.scratch else (False, True):
            found = _Search(problem, resources, builder, pads_early, rival=best).run()
            if found and (best is None or found.cost < best.cost):
                best = found
    return best and best.plan


class _Search:
    """A local search, which changes one of a builder's choices at a time for as long as that lowers the cost."""

    def __init__(
        self, problem: Problem, resources: Resources, builder: Builder, pads_early: bool, rival: CostedPlan | None
    ) -> None:
        """`rival` is the best plan of the earlier searches. The cheaper it is, the less effort this one spends."""
        self._problem, self._resources, self._builder = problem, resources, builder
        self._pads_early, self._rival = pads_early, rival
        self._tried: set[tuple[tuple[Question, Hashable], ...]] = set()
        self._effort = Effort()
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
            if self._effort.fits > self._allowed_fits():
                return
            choices, found = self._attempt(kept | {question: option}, self._cost_to_beat())
            if found:
                self._choices, self._best = choices, found

    def _attempt(self, answers: dict[Question, Hashable], bound: float) -> tuple[Choices, CostedPlan | None]:
        choices = Choices(answers, self._pads_early)
        chain_set = self._problem.chain_set(self._builder, self._resources, choices)
        signature = tuple(choices.answers_given().items())
        if signature in self._tried:
            return choices, None
        self._tried.add(signature)
        return choices, tiled_plan(self._problem, chain_set, bound, self._effort)

    def _cost_of_bytes(self, costed: CostedPlan) -> float:
        return costed.cost - self._problem.pass_cost * len(costed.plan.passes)

    def _cost_to_beat(self) -> float:
        return self._best.cost - _LEAST_GAIN * self._cost_of_bytes(self._best) if self._best else math.inf

    def _allowed_fits(self) -> float:
        costs = [self._cost_of_bytes(each) for each in (self._best, self._rival) if each]
        fits = min(costs) / _COST_PER_FIT if costs else _FITS_FOR_A_FIRST_PLAN
        return min(max(fits, _LEAST_FITS), _MOST_FITS) / math.sqrt(len(self._problem.builders))


def _outermost_first(question: Question) -> tuple[int, str]:
    """Return a sort key that puts whole axes before their digits, in case the search is cut short."""
    return len(question.dim), repr((question.dim, *question.about))
