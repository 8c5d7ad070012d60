"""A sequence of operations as one pass, before its tiles are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bigfft.planning import regrouping
from bigfft.plans.digits import Digits, Dim
from bigfft.plans.operations import Apply, Merge, Mirror, Operation, Split, State
from bigfft.plans.passes import Access
from bigfft.plans.slabs import Side


def _folds_in_tile(operation: Split | Merge, operations: Sequence[Operation]) -> bool:
    """Return whether to fold a Hermitian spectrum in memory. If the tile holds all of it, I/O by rows is wasteful."""
    columns = operation.digits.dims[-1]
    others = (dim for other in operations if other is not operation for dim in other.needs)
    return bool(operation.digits.period) and any(dim[: len(columns)] == columns for dim in others)


def _absorb(
    operations: Sequence[Operation], are_complex: Sequence[bool], sizes: dict[Dim, int], kind: type[Split | Merge]
) -> tuple[dict[Dim, Digits], list[Operation], list[bool]]:
    """Remove the splits that reading can do or, with the arguments in reverse, the merges that writing can do.

    `are_complex` says whether the values are complex before each operation and after the last. Return the digits in
    which each dimension is then read or written, the remaining operations, and their own `are_complex`.
    """
    axes = {dim: Digits.plain(dim, size) for dim, size in sizes.items()}
    owners, regrouped = {dim: dim for dim in axes}, set()
    body, kinds = list[Operation](), [are_complex[0]]
    for operation, is_complex in zip(operations, are_complex[1:], strict=True):
        if isinstance(operation, kind) and (owner := owners.get(operation.digits.whole)) is not None:
            digits = operation.digits
            can_be_stored = (owner not in regrouped or digits.is_exact) and not _folds_in_tile(operation, operations)
            # Where one transform feeds another, a name may first have stood for another dimension.
            is_name_free = all(dim == digits.whole or dim not in each.touches for each in body for dim in digits.dims)
            if (
                can_be_stored
                and is_name_free
                and (moved := regrouping.after_fusing(body, kinds, digits, kind is Split))
            ):
                body, first = moved
                axes[owner] = axes[owner].refined(digits) if owner in regrouped else digits
                regrouped.add(owner)
                del owners[digits.whole]
                if digits.period:
                    body.insert(first, Mirror(digits, kind is Split))
                    kinds.insert(first, kinds[first])
                else:
                    owners |= dict.fromkeys(digits.dims, owner)
                continue
        body.append(operation)
        kinds.append(is_complex)
        for dim in operation.fixed if isinstance(operation, Apply) else operation.touches:
            owners.pop(dim, None)
    return axes, body, kinds


@dataclass
class UntiledPass:
    loads: dict[Dim, Digits]
    operations: list[Operation]
    stores: dict[Dim, Digits]
    states: list[State]
    """The state as the tile sees it, before each operation and after the last."""
    free: dict[Dim, int]
    """The dimensions that may be cut, and their sizes."""

    @staticmethod
    def of(operations: Sequence[Operation], chain_states: Sequence[State]) -> UntiledPass:
        """Return these operations as a pass. `chain_states` are the states before each, and after the last."""
        before, after, are_complex = chain_states[0], chain_states[-1], [each.is_complex for each in chain_states]
        loads, body, are_complex = _absorb(operations, are_complex, before.sizes, Split)
        stores, body, _ = _absorb(body[::-1], are_complex[::-1], after.sizes, Merge)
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
        """Return the peak size in bytes of a tile that is one point wide in every free dimension."""
        as_read = math.prod(self.states[0].sizes.values()) * stored_bytes
        largest = max(as_read, *(state.reals * real_bytes for state in self.states))
        return largest // math.prod(self.free.values())
