"""The stores that the array names in a plan refer to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from bigfft.engine.rounding import Rounding
from bigfft.engine.tile_work import Assignment
from bigfft.jobs.scratch import Scratch
from bigfft.plans.passes import MEMORY, OUTPUT, Intermediate, Pass, Plan, input_name
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.scratch_files import ScratchArray
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store


class Arrays:
    """The stores of one attempt. It starts with the inputs, and `bind` adds the output and the intermediates."""

    def __init__(
        self, plan: Plan, inputs: Sequence[Store], scratch: Scratch, in_place: bool, rounding: Rounding | None
    ) -> None:
        """`in_place` says that the result replaces the first input, which is in memory."""
        self.inputs = {input_name(number): store for number, store in enumerate(inputs)}
        self.scratch, self.stores = scratch, dict(self.inputs)
        self._plan, self._in_place, self._rounding = plan, in_place, rounding
        self.counts_nonfinite = False

    def bind(self, output: Store | None) -> None:
        """Add the output, and open the intermediates. The scratch files must already exist."""
        if output is not None:
            self.stores[OUTPUT] = output
        for name, array in self._plan.intermediates.items():
            self.stores[name] = self._open(array)

    def unbind(self) -> None:
        self.stores = dict(self.inputs)

    def _open(self, array: Intermediate) -> Store:
        if array.home == MEMORY:
            return InMemory(np.empty(array.shape, array.dtype))
        if array.home != OUTPUT:
            return self.scratch.open(self._plan, array)
        output = self.stores[OUTPUT]
        if isinstance(output, FlatFile):
            inside = ScratchArray([output.path], output.offset, array.shape, array.dtype, blocks=array.blocks)
            is_too_short = output.path.stat().st_size < output.offset + array.nbytes
            return inside.reserve() if is_too_short else inside
        assert isinstance(output, InMemory)
        return InMemory(output.array.transpose(output.info.order).reshape(array.shape))

    def lies_in_output(self, store: Store | None) -> bool:
        """Return whether a store is the output, or an intermediate that is kept in the output's file."""
        output = self.stores.get(OUTPUT)
        return store is not None and output is not None and store.path is not None and store.path == output.path

    def written_files(self) -> list[Path]:
        """Return the output's file and the scratch files, always in the same order."""
        output = self.stores.get(OUTPUT)
        return [output.path, *self.scratch.files(self._plan)] if output and output.path else []

    def assignment(self, work: Pass, accumulators: Mapping[str, np.ndarray]) -> Assignment:
        """Return a pass together with its stores. Its sides may include the accumulators of earlier passes."""
        plan, available = self._plan, self.stores | {name: InMemory(array) for name, array in accumulators.items()}
        return Assignment(
            work,
            {name: available[name] for name in (*work.reads, work.writes) if name and name in available},
            {side.array: plan.order_of(side) for side in work.sides},
            plan.resources,
            inputs=frozenset(self.inputs.keys() & work.reads),
            counts_nonfinite=self.counts_nonfinite and work.writes == OUTPUT,
            overwrites=plan.overwrites_source(work) or (self._in_place and work.writes == OUTPUT),
            rounding=self._rounding,
        )

    def close(self) -> None:
        with ExitStack() as stack:
            for store in self.stores.values():
                stack.callback(store.close)

    def abandon(self) -> None:
        for store in self.stores.values():
            store.abandon()
