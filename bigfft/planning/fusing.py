"""Putting formulas and sums of squares inside the transforms next to them, so that they cost no sweep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from bigfft.kernels.recipes import Action, AddSquares, Recipe, Weight
from bigfft.kernels.tables import MOST_FORMULAS
from bigfft.planning.algorithms.weights import Spots
from bigfft.plans.digits import Dim
from bigfft.plans.formulas import Formula, SumOfSquares
from bigfft.plans.operations import Apply, Lines, Operation, State

Fits = Callable[[Recipe], bool]


def fused(operations: Sequence[Operation], states: Sequence[State], fits: Fits, only_sums: bool) -> list[Operation]:
    """A formula joins the lines before it or else those after it, and both if they are along one dimension."""
    done: list[Operation] = []
    for number, operation in enumerate(operations):
        state, is_last = states[number], number == len(operations) - 1
        last = done[-1] if done else None
        if isinstance(last, Lines) and _can_ride(operation, only_sums and is_last):
            assert isinstance(operation, Apply)
            if joined := _joined(last, _as_lines(operation, last.dim, state), fits):
                done[-1] = joined
                continue
        if isinstance(operation, Lines):
            if isinstance(last, Lines) and last.fused and (joined := _joined(last, operation, fits)):
                done[-1] = joined
                continue
            while done and _can_ride(earlier := done[-1], False):
                assert isinstance(earlier, Apply)
                before = states[number - 1 - len(operation.fused)]
                if not (joined := _joined(_as_lines(earlier, operation.dim, before), operation, fits)):
                    break
                operation = joined
                done.pop()
        done.append(operation)
    return done


def _can_ride(operation: Operation, ends_chain: bool) -> bool:
    if not isinstance(operation, Apply):
        return False
    return isinstance(operation.function, Formula) or (ends_chain and isinstance(operation.function, SumOfSquares))


def _as_lines(operation: Apply, dim: Dim, before: State) -> Lines:
    action: Action = AddSquares()
    if isinstance(operation.function, Formula):
        action = operation.function.action(before.sizes[dim], operation.after(before).is_complex)
    return Lines(dim, Recipe(before.sizes[dim], before.is_complex, (action,)), fused=(operation,))


def _joined(first: Lines, second: Lines, fits: Fits) -> Lines | None:
    """None if one sweep cannot do both. It has a single twiddle, at its start or at its end."""
    between = (first.twiddle and first.twiddle.when == "after") or (second.twiddle and second.twiddle.when == "before")
    if first.dim != second.dim or between or (first.twiddle and second.twiddle):
        return None
    scaling = [Weight(Spots((), 0, first.scale))] if first.scale != 1 else []
    recipe, applies = first.recipe.then(*scaling, *second.recipe.actions), first.fused + second.fused
    if not fits(recipe) or len(applies) > MOST_FORMULAS:
        return None
    return replace(second, recipe=recipe, twiddle=first.twiddle or second.twiddle, fused=applies)
