"""Moving a `Split` earlier, or a `Merge` later, past other operations.

The planner does this so that reading and writing can pad, crop and split an axis at no cost. An operation that is
passed then runs on other points than its builder meant. It meets padding, which must stay zero. It may meet a point
twice, or not at all. In the mirrored rows of a folded axis it meets the conjugates of the values. Every such move goes
through this module, which tells each operation about those points, or refuses the move. So a builder need not know.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bigfft.plans.digits import Digits
from bigfft.plans.formulas import Formula, ZeroPadding
from bigfft.plans.operations import Apply, Operation


def _seen_through(operation: Apply, digits: Digits) -> Apply:
    """Give a function these digits as a layer. The engine then finds its true indices, and keeps its padding zero."""
    return replace(operation, layers=(digits, *operation.layers))


def _spoils_sums(operation: Operation, digits: Digits) -> bool:
    return not digits.is_exact and any(each.accumulator and not each.accumulator.is_rough for each in operation.applies)


def _can_take_layer(operation: Operation, digits: Digits) -> bool:
    if not isinstance(operation, Apply) or not operation.writes or _spoils_sums(operation, digits):
        return False
    return not {digits.whole, *digits.dims} & set(operation.fixed)


def before_fusing(operation: Operation, digits: Digits) -> list[Apply] | None:
    """Return what does the same as a function while its dimension is in these digits, or None if nothing does.

    A formula may yet be fused into a kernel, where the engine can neither conjugate its values nor clear its padding.
    So it crosses a fold only if conjugates make no difference to it, and another formula clears up after it.
    """
    if not isinstance(operation, Apply) or digits.whole not in operation.uses or not _can_take_layer(operation, digits):
        return None
    moved = [_seen_through(operation, digits)]
    if isinstance(operation.function, Formula):
        if digits.period and not operation.function.is_real:
            return None
        if not digits.is_inside and not operation.keeps_zeros:
            moved.append(Apply("", ZeroPadding(digits), (digits.whole,), (digits,), is_linear=True))
    return moved


def is_blind_to(operation: Apply, digits: Digits) -> bool:
    """Return whether this is a formula of the values alone, which does the same before these digits are merged."""
    if not isinstance(operation.function, Formula) or operation.uses or _spoils_sums(operation, digits):
        return False
    return (operation.function.is_real or not digits.period) and (operation.keeps_zeros or digits.is_inside)


def _needs_layer(operation: Operation, digits: Digits, is_split: bool) -> bool:
    """Return whether the operation must know of these digits once the `Split` or `Merge` has moved past it.

    A `Split` that moves in front of an operation exposes its padding to it. A `Merge` that moves behind an operation
    does too, but then crops whatever the operation wrote there.
    """
    fills_padding = is_split and not digits.is_inside and not all(each.keeps_zeros for each in operation.applies)
    return fills_padding or digits.whole in operation.touches


def after_fusing(
    operations: Sequence[Operation], are_complex: Sequence[bool], digits: Digits, is_split: bool
) -> tuple[list[Operation], int] | None:
    """Move a `Split` in front of these operations; or, given them in reverse, a `Merge` behind them.

    `are_complex` says what the values are before each operation and after the last, in the same direction. Only a
    folded axis needs it. Returns the operations as they must then run, and the place of the first that needs to know
    its points, which is where a folded axis is mirrored. Returns None if the move would change the result.
    """
    if not digits.is_exact and any(_spoils_sums(each, digits) for each in operations):
        return None
    layered = {place for place, each in enumerate(operations) if _needs_layer(each, digits, is_split)}
    first = min(layered, default=len(operations))
    if digits.period:
        # Mirroring conjugates complex values. That can be ignored only if they are real wherever it would show.
        with_complex = {place for place in range(first, len(operations)) if any(are_complex[place : place + 2])}
        if are_complex[first] or are_complex[-1] or layered & with_complex:
            layered |= with_complex
    moved = list(operations)
    for place in layered:
        operation = moved[place]
        if not isinstance(operation, Apply) or not _can_take_layer(operation, digits):
            return None
        moved[place] = _seen_through(operation, digits)
    return moved, first
