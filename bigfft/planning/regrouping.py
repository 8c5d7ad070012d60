"""Moving a `Split` earlier, or a `Merge` later, past other operations.

The planner does this so that reading and writing can pad, crop and split an axis at no cost. The operations in between
then run on other points than the builder meant. They see padding, which must stay zero. They may see a point twice, or
not at all. In the mirrored rows of a folded axis they see the conjugates of the values. Every such move goes through
this module, which tells each operation about those points or refuses the move, so builders need not care.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bigfft.plans.digits import Digits
from bigfft.plans.formulas import Formula, ZeroPadding
from bigfft.plans.operations import Apply, Merge, Operation, Split


def _with_layer(operation: Apply, digits: Digits) -> Apply:
    """Add these digits as a layer, from which the engine finds the function's true indices and clears its padding."""
    return replace(operation, layers=(digits, *operation.layers))


def _would_miscount(operation: Operation, digits: Digits) -> bool:
    sums = [each for each in operation.applies if each.accumulator and not each.accumulator.is_rough]
    is_rotation = bool(digits.rotation) and replace(digits, rotation=0).is_exact
    return not digits.is_exact and any(not (is_rotation and each.reduces is not None) for each in sums)


def _can_take_layer(operation: Operation, digits: Digits) -> bool:
    if not isinstance(operation, Apply) or _would_miscount(operation, digits):
        return False
    if not (operation.writes or operation.reduces is not None) or {digits.whole, *digits.dims} & set(operation.fixed):
        return False
    read = (lookup for lookup in operation.lookups if not lookup.is_held)
    return all(lookup.axes_under((digits, *operation.layers)) is not None for lookup in read)


def before_fusing(operation: Operation, digits: Digits) -> list[Apply] | None:
    """Return the operations that replace a function while its dimension is in these digits, or None if none can.

    A formula may later be fused into a kernel, where the engine can neither conjugate its values nor clear its padding.
    So it moves past a fold only if it commutes with conjugation, and a second formula clears any padding that it fills.
    """
    if not isinstance(operation, Apply) or digits.whole not in operation.uses or not _can_take_layer(operation, digits):
        return None
    moved = [_with_layer(operation, digits)]
    if isinstance(operation.function, Formula):
        if digits.period and not operation.function.is_real:
            return None
        if not digits.is_inside and not operation.keeps_zeros:
            moved.append(Apply("", ZeroPadding(digits), (digits.whole,), (digits,), is_linear=True))
    return moved


def into_segments(operations: Sequence[Operation], digits: Digits) -> tuple[int, list[Operation]] | None:
    """Fold a split of an axis that numbers segments into the earlier split that made the segments.

    Overlapping groups of segments can then be cut from the source as it is read. Return the position of that split,
    and the operations that replace it and all after it. Return None if some operation in between needs the axis whole.
    """
    name, moved = digits.whole, list[Operation]()
    if not digits.is_inside:  # the source has values where segments are missing
        moved.append(Apply("", ZeroPadding(digits), (name,), (digits,), is_linear=True))
    for place, operation in reversed(list(enumerate(operations))):
        if set(digits.dims) & set(operation.touches) or _would_miscount(operation, digits):
            return None
        if name not in operation.touches:
            moved.insert(0, operation)
        elif isinstance(operation, Split | Merge):
            own = operation.digits
            if own.is_exact and len(own.dims) == 1:  # the axis was only renamed
                name = own.whole if isinstance(operation, Split) else own.dims[0]
            elif isinstance(operation, Split) and own.dims[0] == name and not own.period:
                shift = digits.offset * own.digits[0].stride
                limit = None if own.limit is None else own.limit - shift
                refined = replace(own.refined(replace(digits, whole=name)), offset=own.offset + shift, limit=limit)
                return place, [Split(refined), *moved]
            else:
                return None
        elif layered := before_fusing(operation, replace(digits, whole=name)):
            moved[:0] = layered
        else:
            return None
    return None


def commutes_with_merge(operation: Apply, digits: Digits) -> bool:
    """Return whether this is a formula that uses no index, and gives the same result before these digits are merged."""
    if not isinstance(operation.function, Formula) or operation.uses or _would_miscount(operation, digits):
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
    """Move a `Split` in front of these operations, or a `Merge` behind them. For a `Merge`, pass them in reverse.

    Return the adjusted operations and the position of the first that needs the digits, which is where a folded axis is
    mirrored. Return None if the move would change the result. `are_complex` says whether the values are complex before
    each operation and after the last, in the same order. Only a folded axis needs it.
    """
    if not digits.is_exact and any(_would_miscount(each, digits) for each in operations):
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
        moved[place] = _with_layer(operation, digits)
    return moved, first
