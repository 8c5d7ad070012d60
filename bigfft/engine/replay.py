"""Recording the steps of a small plan in memory, to replay them on any arrays of the same layouts.

A pass spends about 0.2 ms in Python, which is many times what the kernel takes for a short line. A recording has its
tables, operands and buffers ready. It must be used by one thread at a time.
"""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bigfft.engine import rounding, sweeps, threads
from bigfft.engine.computing import make_moves
from bigfft.engine.context import Context
from bigfft.engine.decoding import layout_of
from bigfft.engine.recording import InPython, Recording, Zeros
from bigfft.kernels.workspace import aligned_bytes
from bigfft.plans.moves import RESULT_BUFFER, direct_moves
from bigfft.plans.passes import OUTPUT, Pass, Plan, input_name
from bigfft.plans.tiles import Tile, carve, value_dtype
from bigfft.ranges import AMPLE_HEADROOM, OutOfRangeError, Watch, headroom_of
from bigfft.storage.memory import InMemory

_OWN = -1  # the number of any array that belongs to the recording, and is not the caller's


class _Input(NamedTuple):
    values: np.ndarray | None
    """The array into which the input is copied and decoded, or None if the kernels read it where it lies."""
    exact_dtype: np.dtype
    """The type in which a baseline is subtracted."""


def _round(values: np.ndarray, out: np.ndarray, watch: Watch) -> None:
    with watch.numpy():
        out[...] = values


class RecordedCall:
    def __init__(
        self, plan: Plan, inputs: Sequence[InMemory], given: Sequence[np.ndarray], has_baselines: bool
    ) -> None:
        """Record a plan whose passes are all direct. `given` are arrays with the layouts that later calls will have."""
        self._resources, self._real_bytes = plan.resources, plan.every_pass[-1].real_bytes
        self.accumulators = {each.array: np.zeros(each.shape, each.dtype) for each in plan.accumulators}
        self._arrays = {name: np.empty(each.shape, each.dtype) for name, each in plan.intermediates.items()}
        for number, store in enumerate(inputs):
            readers = (work for work in plan.every_pass if work.source.array == input_name(number))
            real_bytes = max((work.real_bytes for work in readers), default=8)
            dtype = value_dtype(real_bytes, store.dtype.kind == "c")
            self._arrays[input_name(number)] = np.empty_like(store.array, dtype)
        self._arrays[OUTPUT] = np.empty(plan.shape if plan.writes_output else 0, plan.dtype)
        self._recording, self._buffers = Recording(), list[np.ndarray]()
        for work in plan.every_pass:
            self._record(plan, work)

        # The kernels can work on the caller's arrays. Other steps need copies, at the addresses of the recording.
        outer = [*(self._arrays.pop(input_name(number)) for number in range(len(inputs))), self._arrays.pop(OUTPUT)]
        touched = [array for step in self._recording.steps if isinstance(step, InPython) for array in step.arrays]
        are_copied = [any(np.may_share_memory(own, array) for array in touched) for own in outer]
        self._inputs = []
        for number, (own, array) in enumerate(zip(outer, given, strict=False)):
            are_copied[number] |= has_baselines or (own.dtype, own.strides) != (array.dtype, array.strides)
            self._inputs.append(_Input(own if are_copied[number] else None, np.result_type(own, array)))
        self._result = outer[-1] if are_copied[-1] else None
        self._addresses = [(number, own.ctypes.data) for number, own in enumerate(outer) if not are_copied[number]]
        self._steps = self._located_steps(
            [None if is_copied else own for own, is_copied in zip(outer, are_copied, strict=True)]
        )
        self.nbytes = self._held_bytes([own for own, is_copied in zip(outer, are_copied, strict=True) if is_copied])
        del self._recording

    def _record(self, plan: Plan, work: Pass) -> None:
        arrays, target = self._arrays, self._arrays.get(work.writes or "")
        source = InMemory(arrays[work.source.array]) if work.source.array else None
        rounds = target is not None and rounding.is_narrower(target.dtype, value_dtype(work.real_bytes, False))
        moves, slots = direct_moves(work, layout_of(source) if source else None, in_place=False, rounds=rounds)
        size = work.real_bytes * max(state.reals for state in (work.state, *(move.state for move in moves)))
        memory = {slot: aligned_bytes(size) for slot in set(slots) - {RESULT_BUFFER}}
        self._buffers += memory.values()
        if target is not None:
            memory[RESULT_BUFFER] = target.reshape(-1).view(np.uint8)
        buffers = (memory[slot] for slot in slots)
        if source is None:
            values = carve(next(buffers), work.source.shape, value_dtype(work.real_bytes, work.state.is_complex))
        else:
            values = source.array.transpose([axis.whole[0] for axis in work.source.axes])
        available = arrays | self.accumulators
        sides = {side.array: Tile(available[side.array], plan.order_of(side)) for side in work.sides}
        context = Context(plan.resources, work.real_bytes, {}, sides, self.accumulators, {}, recording=self._recording)
        result = make_moves(moves, Tile(values, work.source.dims), lambda: next(buffers), context)
        if rounds:
            assert target is not None and work.target is not None
            self._recording.add(InPython(partial(_round, result.arranged(work.target.dims), target), [target]))

    def _located_steps(self, outer: Sequence[np.ndarray | None]) -> list[tuple]:
        """Return each step with the numbers of the caller's arrays that it reads and writes, and with its result."""

        def number_at(address: int) -> int:
            spans = ((number, each) for number, each in enumerate(outer) if each is not None)
            return next((number for number, each in spans if 0 <= address - each.ctypes.data < each.nbytes), _OWN)

        steps = []
        for number, step in enumerate(self._recording.steps):
            read = written = _OWN
            if not isinstance(step, InPython):
                read, written = map(number_at, (step.address,) * 2 if isinstance(step, Zeros) else step.addresses)
            result = self._recording.results.get(number)
            steps.append((step, read, written, result is not None, result if written == _OWN else None))
        return steps

    def _held_bytes(self, copies: Sequence[np.ndarray]) -> int:
        arrays = [*copies, *self._buffers, *self._arrays.values(), *self.accumulators.values()]
        for step in self._recording.steps:
            if not isinstance(step, Zeros):  # a function's slabs keep their indices
                arrays += step.arrays[:1] if isinstance(step, InPython) else step.operands
        return sum(array.nbytes for array in arrays)

    def replay(self, inputs: Sequence[np.ndarray], baselines: Mapping[int, complex], result: np.ndarray) -> bool:
        """Transform the inputs into `result`. Return False if numbers may have left their range; it is then invalid."""
        watch = Watch(self._real_bytes)
        try:
            for number, (values, exact_dtype) in enumerate(self._inputs):
                if values is not None:
                    _decode(inputs[number], values, baselines.get(number), exact_dtype, watch)
            is_valid = not watch.underflowed and self._run_steps([*inputs, result], watch)
        except OutOfRangeError:
            return False
        if self._result is not None:
            result[...] = self._result
        return is_valid

    def _run_steps(self, outer: Sequence[np.ndarray], watch: Watch) -> bool:
        shifts = [0] * (len(outer) + 1)
        for number, then in self._addresses:
            shifts[number] = outer[number].ctypes.data - then
        work = threads.thread_workspace(self._resources.workspace_bytes)
        for sums in self.accumulators.values():
            sums.fill(0)
        for step, read, written, has_result, values in self._steps:
            if type(step) is InPython:
                step.function(watch)
            elif type(step) is Zeros:
                ctypes.memset(step.address + shifts[written], 0, step.size)
            elif sweeps.is_worth_threads(step):
                sweeps.run_batch(step, self._resources, watch, (shifts[read], shifts[written]))
            else:
                watch.call(step.run, 0, step.lines, work, (shifts[read], shifts[written]))
            if watch.underflowed:
                if not has_result or headroom_of(outer[written] if values is None else values) < AMPLE_HEADROOM:
                    return False
                watch.underflowed = False
        return True


def _decode(stored: np.ndarray, values: np.ndarray, baseline: complex | None, exact: np.dtype, watch: Watch) -> None:
    if not baseline and (stored.dtype.kind in "biu" or stored.itemsize <= values.itemsize):
        values[...] = stored  # this cannot leave the range
        return
    with watch.numpy():
        np.subtract(stored, baseline or 0, out=values, dtype=exact, casting="same_kind")
