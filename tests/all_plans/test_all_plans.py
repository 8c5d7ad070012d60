"""A seeded sample of the test of all plans. `scripts/check_plans.py` runs the long form."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from all_plans import calls, sightings
from all_plans.checking import Case
from all_plans.references import reference_of

_ROUNDS, _SLOW_ROUNDS, _PLANS_PER_CALL = 1, 10, 3
_ROUND = sum(map(calls.share_of, calls.TRANSFORMS))


def first_calls(rounds):
    return list(itertools.islice(calls.names_and_seeds(calls.TRANSFORMS), rounds * _ROUND))


def check(name, seed):
    case = Case(name, seed)
    case.check_untiled()
    case.check_repeats()
    assert any([case.check_plan(number) for number in range(_PLANS_PER_CALL)])


@pytest.mark.parametrize(("name", "seed"), first_calls(_ROUNDS))
def test_every_plan_gives_the_reference(name, seed):
    check(name, seed)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "seed"), first_calls(_SLOW_ROUNDS)[_ROUNDS * _ROUND :])
def test_every_plan_of_more_calls_gives_the_reference(name, seed):
    check(name, seed)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 4))])
@pytest.mark.parametrize("name", [n for n, each in calls.TRANSFORMS.items() if each.defers and n != "gaussian_field"])
def test_every_transform_works_inside_an_expression(name, seed):
    Case(name, seed).check_inside_an_expression()


@pytest.mark.parametrize("name", calls.TRANSFORMS)
def test_every_transform_has_a_reference_and_every_option_is_drawn(name):
    assert reference_of(name), "add one to references.py"
    parameters = calls.parameters_of(calls.TRANSFORMS[name])
    assert not [each for each in parameters if not calls.drawer_of(name, each)], "say in calls.py how to draw these"
    rng = random.Random(0)
    given = set().union(*(calls.random_call(name, rng).arguments for _ in range(200)))
    assert given == set(parameters)


@pytest.mark.slow
def test_random_plans_reach_every_function_and_every_condition_that_it_can_meet():
    """Nothing is run here, so many more plans can be drawn."""
    seen = Counter()
    for name, seed in first_calls(30):
        case = Case(name, seed)
        for plan in filter(None, map(case.plan, range(_PLANS_PER_CALL))):
            seen += sightings.sightings_in(plan)
    assert sightings.holes(seen) == [], sightings.as_table(seen)


def test_a_failure_names_its_call_and_its_plan():
    case = Case("rfftn", 0)
    case.untiled[0].flat[-1] += 1e-3 * np.abs(case.untiled[0]).max()
    with pytest.raises(AssertionError, match=r"off by 0.001: plan 1 of rfftn\(.* with seed 0;.*\n.*rfft.* pass"):
        case.check_plan(1)
