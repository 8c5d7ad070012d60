"""A sequence of operations as one pass, before its tiles are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from bigfft.forks import cached_property
from bigfft.planning import regrouping
from bigfft.planning.search.ends import End
from bigfft.plans.digits import Digits, Dim
from bigfft.plans.operations import Apply, Merge, Mirror, Operation, Split, State
from bigfft.plans.passes import Access, Member, lookups_in
from bigfft.plans.slabs import Side
from bigfft.remaps import Remap

_plain = lru_cache(maxsize=256)(Digits.plain)  # the search asks for the same few again and again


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
    axes = {dim: _plain(dim, size) for dim, size in sizes.items()}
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

    def source(
        self,
        name: str | None,
        order: Sequence[Dim],
        members: tuple[Member, ...] = (),
        is_blocked: bool = False,
        remap: Remap | None = None,
    ) -> Access:
        return Access(name, tuple(self.loads[dim] for dim in order), members, is_blocked, remap)

    def target(self, name: str, order: Sequence[Dim], is_blocked: bool = False) -> Access:
        return Access(name, tuple(self.stores[dim] for dim in order), is_blocked=is_blocked)

    @cached_property
    def sides(self) -> list[Side]:
        return [each.side for operation in self.operations for each in operation.applies if each.side]

    @cached_property
    def lookups(self) -> list[End]:
        """The lookups of which each tile reads its own part."""
        ends = []
        for access, lookup in lookups_in(self.operations).items():
            if not lookup.is_held:
                layout = lookup.layout
                chunks = layout.chunks and tuple(layout.chunks[axis] for axis in layout.order)
                ends.append(End(access, layout.stored_dtype.itemsize, False, chunks, layout.in_memory))
        return ends

    @cached_property
    def accumulator_bytes(self) -> int:
        applies = (each for operation in self.operations for each in operation.applies)
        return sum(each.accumulator.nbytes for each in applies if each.accumulator)

    @cached_property
    def memo_reals(self) -> int:
        """The reals in the memo of a tile that is one point wide in every free dimension."""
        steps = zip(self.operations, self.states, strict=False)
        sizes = (state.reals for operation, state in steps if isinstance(operation, Apply) and operation.memo)
        return max(sizes, default=0) // self.free_points

    @cached_property
    def free_points(self) -> int:
        return math.prod(self.free.values())

    @cached_property
    def _most_reals(self) -> int:
        return max(state.reals for state in self.states)

    def least_bytes(self, real_bytes: int, stored_bytes: int) -> int:
        """Return the peak size in bytes of a tile that is one point wide in every free dimension."""
        as_read = math.prod(self.states[0].sizes.values()) * stored_bytes
        return max(as_read, self._most_reals * real_bytes) // self.free_points
