"""A run of steps as one pass, before its tiles are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bigfft.engine.digits import Digits, Dim
from bigfft.engine.plans import Access
from bigfft.engine.steps import Apply, Merge, Mirror, Side, Split, State, Step


def _folds_in_tile(step: Split | Merge, steps: Sequence[Step]) -> bool:
    """I/O would move a Hermitian spectrum row by row, even though the tile holds all of it."""
    columns = step.digits.dims[-1]
    others = (dim for other in steps if other is not step for dim in other.needs)
    return bool(step.digits.period) and any(dim[: len(columns)] == columns for dim in others)


def _absorb(steps: Sequence[Step], state: State, kind: type[Split | Merge]) -> tuple[dict[Dim, Digits], list[Step]]:
    """Take out the splits that reading can do; or, given all in reverse, the merges."""
    axes = {dim: Digits.plain(dim, size) for dim, size in state.sizes.items()}
    owners, regrouped = {dim: dim for dim in axes}, set()
    body: list[Step] = []
    for step in steps:
        if isinstance(step, kind) and (owner := owners.get(step.digits.whole)) is not None:
            digits, current = step.digits, axes[owner]
            if (owner not in regrouped or digits.is_exact) and not _folds_in_tile(step, steps):
                axes[owner] = current.refined(digits) if owner in regrouped else digits
                regrouped.add(owner)
                del owners[digits.whole]
                if digits.period:
                    body.append(Mirror(digits, kind is Split))
                else:
                    owners |= dict.fromkeys(digits.dims, owner)
                continue
        body.append(step)
        for dim in step.touches:
            owners.pop(dim, None)
    return axes, body


@dataclass
class Draft:
    loads: dict[Dim, Digits]
    steps: list[Step]
    stores: dict[Dim, Digits]
    states: list[State]
    """Inside the tile: before each step, and after the last."""
    free: dict[Dim, int]
    """The dimensions that may be cut, and their sizes."""

    @staticmethod
    def of(steps: Sequence[Step], before: State, after: State) -> Draft:
        loads, body = _absorb(steps, before, Split)
        stores, body = _absorb(body[::-1], after, Merge)
        body.reverse()
        sizes = {digit.dim: digit.size for axis in loads.values() for digit in axis.digits}
        states = [State(sizes, before.is_complex)]
        for step in body:
            states.append(step.after(states[-1]))
        needed = {dim for step in body for dim in step.needs}
        return Draft(loads, body, stores, states, {d: n for d, n in sizes.items() if d not in needed})

    def source(self, name: str | None, order: Sequence[Dim]) -> Access:
        return Access(name, tuple(self.loads[dim] for dim in order))

    def target(self, name: str, order: Sequence[Dim]) -> Access:
        return Access(name, tuple(self.stores[dim] for dim in order))

    @property
    def sides(self) -> list[Side]:
        return [step.side for step in self.steps if isinstance(step, Apply) and step.side]

    def least_bytes(self, real_bytes: int, stored_bytes: int) -> int:
        """Of a tile that is one point wide in every free dimension, at its largest."""
        as_read = math.prod(self.states[0].sizes.values()) * stored_bytes
        largest = max(as_read, *(state.reals * real_bytes for state in self.states))
        return largest // math.prod(self.free.values())
