"""The steps that the engine can record in place of running them, so that a small call can be replayed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigfft.ranges import Watch

if TYPE_CHECKING:  # numba is imported only when there is work for it
    from bigfft.kernels.batches import Batch


class Zeros(NamedTuple):
    """A stretch of memory that is to be cleared."""

    address: int
    size: int


class InPython(NamedTuple):
    """A function that works on the very arrays of the recording. A `Batch` can be pointed at others instead."""

    function: Callable[[Watch], object]
    arrays: Sequence[np.ndarray] = ()


class Recording:
    """The work of some passes, as a list of steps."""

    def __init__(self) -> None:
        self.steps: list[Batch | Zeros | InPython] = []
        self.results: dict[int, np.ndarray] = {}
        """By the number of a step: its values, if their size alone tells whether an underflow has cost digits."""

    def add(self, step: Batch | Zeros | InPython) -> None:
        self.steps.append(step)

    def note_result(self, first: int, values: np.ndarray) -> None:
        """Say that the steps from number `first` on have made these values."""
        if len(self.steps) == first + 1:
            self.results[first] = values
