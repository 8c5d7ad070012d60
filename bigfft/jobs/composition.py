"""Composition feeds the result of one transform to another, so that the planner can join their passes."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from bigfft.jobs.description import Description, Hints, Outcome
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow, FlowError
from bigfft.planning.search.problem import Builder
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.outputs.output import Promised, ResultSpec
from bigfft.storage.store import Store


def feed(first: Description, describe_second: Callable[[Store], Description], options: Options) -> Description:
    """Describe one job in which the result of `first` is the first input of a second transform, and is never stored."""
    shape, dtype = first.untiled(first.builders[0]).result(first.real_bytes(options))
    between = Promised(f"the result of {first.name}", ResultSpec(shape, dtype))
    second, count = describe_second(between), len(first.inputs)

    def build(first_builder: Builder, second_builder: Builder, *flows: Flow) -> Flow | None:
        flow = first_builder(*flows[: count or 1])  # a builder without inputs takes any flow to start from
        if flow is None:
            raise FlowError(f"{first.name} gives only sums")
        return second_builder(flow.as_input(), *flows[count:][: len(second.inputs) - 1])

    def coordinates(*sources: Coordinates) -> Coordinates:
        return second.coordinates(first.coordinates(*sources[:count]) or Coordinates.none(len(shape)), *sources[count:])

    def review(outcome: Outcome) -> None:
        first.review(outcome)
        second.review(outcome)

    # Only an input that is read can have its mean taken out, so neither transform keeps `ignores_mean_along`.
    weights = (*first.numerics.weights, *second.numerics.weights)
    numerics = replace(second.numerics, weights=weights, ignores_mean_along=(), real_bytes=second.real_bytes(options))
    both = replace(second, inputs=(*first.inputs, *second.inputs[1:]), numerics=numerics, hints=Hints())
    builders = []
    for one, other in itertools.product(first.builders, second.builders):
        if _accumulators(first, one).isdisjoint(_accumulators(second, other)):
            with suppress(FlowError):  # as for a builder that reads two inputs side by side
                both.untiled(builder := partial(build, one, other))
                builders.append(builder)
    if not builders or second.inputs[0] is not between or first.hints.singleton or second.hints.singleton:
        raise FlowError(f"{second.name} cannot take the result of {first.name} unless that is stored")
    makes_coordinates = first.makes_coordinates or second.makes_coordinates
    return replace(both, builders=builders, coordinates=coordinates, makes_coordinates=makes_coordinates, review=review)


def _accumulators(description: Description, builder: Builder) -> set[str]:
    chains = description.untiled(builder).chains
    return {each.accumulator.array for chain in chains for each in chain.applies if each.accumulator}
