"""Fusing formulas and sums of squares into neighbouring transforms, so that they need no sweep over the data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeGuard

from bigfft.kernels.recipes import Action, AddSquares, Recipe, Weight
from bigfft.kernels.tables import MOST_FORMULAS
from bigfft.planning.algorithms.weights import Spots
from bigfft.plans.digits import Dim
from bigfft.plans.formulas import Formula, SumOfSquares
from bigfft.plans.operations import Apply, Lines, Operation, State

Fits = Callable[[Recipe], bool]


def fused(operations: Sequence[Operation], states: Sequence[State], fits: Fits, only_sums: bool) -> list[Operation]:
    """Fuse each formula into the `Lines` before it, or else after it. Fuse all three if they share a dimension."""
    done: list[Operation] = []
    for number, operation in enumerate(operations):
        state, is_last = states[number], number == len(operations) - 1
        last = done[-1] if done else None
        if isinstance(last, Lines) and _can_fuse(operation, only_sums and is_last):
            joined = _joined(last, _as_lines(operation, last.dim, state), fits)
            if joined:
                done[-1] = joined
                continue
        if isinstance(operation, Lines):
            if isinstance(last, Lines) and last.fused and (joined := _joined(last, operation, fits)):
                done[-1] = joined
                continue
            while done and _can_fuse(earlier := done[-1], False):
                before = states[number - 1 - len(operation.fused)]
                if not (joined := _joined(_as_lines(earlier, operation.dim, before), operation, fits)):
                    break
                operation = joined
                done.pop()
        done.append(operation)
    return done


def _can_fuse(operation: Operation, ends_chain: bool) -> TypeGuard[Apply]:
    if not isinstance(operation, Apply):
        return False
    return isinstance(operation.function, Formula) or (ends_chain and isinstance(operation.function, SumOfSquares))


def _as_lines(operation: Apply, dim: Dim, before: State) -> Lines:
    action: Action = AddSquares()
    if isinstance(operation.function, Formula):
        action = operation.function.action(before.sizes[dim], operation.after(before).is_complex)
    return Lines(dim, Recipe(before.sizes[dim], before.is_complex, (action,)), fused=(operation,))


def _joined(first: Lines, second: Lines, fits: Fits) -> Lines | None:
    """Return both as one operation, or None if one sweep cannot do both: it has one twiddle, at its start or end."""
    between = (first.twiddle and first.twiddle.when == "after") or (second.twiddle and second.twiddle.when == "before")
    if first.dim != second.dim or between or (first.twiddle and second.twiddle):
        return None
    scaling = [Weight(Spots((), 0, first.scale))] if first.scale != 1 else []
    recipe, applies = first.recipe.then(*scaling, *second.recipe.actions), first.fused + second.fused
    if not fits(recipe) or len(applies) > MOST_FORMULAS:
        return None
    return replace(second, recipe=recipe, twiddle=first.twiddle or second.twiddle, fused=applies)
