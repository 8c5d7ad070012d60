"""A run of operations as one pass, before its tiles are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bigfft.plans.digits import Digits, Dim
from bigfft.plans.operations import Apply, Merge, Mirror, Operation, Split, State
from bigfft.plans.passes import Access
from bigfft.plans.slabs import Side


def _folds_in_tile(operation: Split | Merge, operations: Sequence[Operation]) -> bool:
    """I/O would move a Hermitian spectrum row by row, even though the tile holds all of it."""
    columns = operation.digits.dims[-1]
    others = (dim for other in operations if other is not operation for dim in other.needs)
    return bool(operation.digits.period) and any(dim[: len(columns)] == columns for dim in others)


def _absorb(
    operations: Sequence[Operation], state: State, kind: type[Split | Merge]
) -> tuple[dict[Dim, Digits], list[Operation]]:
    """Take out the splits that reading can do; or, given all in reverse, the merges.

    They may pass functions that only ask for the index.
    """
    axes = {dim: Digits.plain(dim, size) for dim, size in state.sizes.items()}
    owners, regrouped = {dim: dim for dim in axes}, set()
    body: list[Operation] = []
    for operation in operations:
        if isinstance(operation, kind) and (owner := owners.get(operation.digits.whole)) is not None:
            digits, current = operation.digits, axes[owner]
            passed = {place: each for place, each in enumerate(body) if digits.whole in each.touches}
            crossing = {
                place: each for place, each in passed.items() if isinstance(each, Apply) and each.can_cross(digits)
            }
            is_free = len(crossing) == len(passed) and not _folds_in_tile(operation, operations)
            if is_free and (owner not in regrouped or digits.is_exact):
                axes[owner] = current.refined(digits) if owner in regrouped else digits
                regrouped.add(owner)
                del owners[digits.whole]
                for place, each in crossing.items():
                    body[place] = each.seen_through(digits)
                if digits.period:
                    body.insert(min(crossing, default=len(body)), Mirror(digits, kind is Split))
                else:
                    owners |= dict.fromkeys(digits.dims, owner)
                continue
        body.append(operation)
        for dim in operation.fixed if isinstance(operation, Apply) else operation.touches:
            owners.pop(dim, None)
    return axes, body


@dataclass
class UntiledPass:
    loads: dict[Dim, Digits]
    operations: list[Operation]
    stores: dict[Dim, Digits]
    states: list[State]
    """Inside the tile: before each operation, and after the last."""
    free: dict[Dim, int]
    """The dimensions that may be cut, and their sizes."""

    @staticmethod
    def of(operations: Sequence[Operation], before: State, after: State) -> UntiledPass:
        loads, body = _absorb(operations, before, Split)
        stores, body = _absorb(body[::-1], after, Merge)
        body.reverse()
        sizes = {digit.dim: digit.size for axis in loads.values() for digit in axis.digits}
        states = [State(sizes, before.is_complex)]
        for operation in body:
            states.append(operation.after(states[-1]))
        needed = {dim for operation in body for dim in operation.needs}
        return UntiledPass(loads, body, stores, states, {d: n for d, n in sizes.items() if d not in needed})

    def source(self, name: str | None, order: Sequence[Dim]) -> Access:
        return Access(name, tuple(self.loads[dim] for dim in order))

    def target(self, name: str, order: Sequence[Dim]) -> Access:
        return Access(name, tuple(self.stores[dim] for dim in order))

    @property
    def sides(self) -> list[Side]:
        return [each.side for operation in self.operations for each in operation.applies if each.side]

    def least_bytes(self, real_bytes: int, stored_bytes: int) -> int:
        """Of a tile that is one point wide in every free dimension, at its largest."""
        as_read = math.prod(self.states[0].sizes.values()) * stored_bytes
        largest = max(as_read, *(state.reals * real_bytes for state in self.states))
        return largest // math.prod(self.free.values())
