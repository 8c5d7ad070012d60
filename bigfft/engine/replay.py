"""Recording the kernel calls of a small pass in memory, to replay them on any arrays of the same layout.

A pass spends about 0.2 ms in Python, which is many times what the kernel takes for a short line.
"""

from __future__ import annotations

import ctypes
from typing import NamedTuple

import numpy as np

from bigfft.engine import sweeps, threads
from bigfft.engine.computing import make_moves
from bigfft.engine.context import Context
from bigfft.engine.sweeps import RecordedSweep, Zeros
from bigfft.plans.layouts import ArrayLayout
from bigfft.plans.moves import RESULT_BUFFER, direct_moves
from bigfft.plans.operations import Apply
from bigfft.plans.passes import Plan
from bigfft.plans.tiles import Tile, value_dtype
from bigfft.ranges import AMPLE_HEADROOM, Watch, WorkOutOfRangeError, headroom_of

_INPUT, _RESULT = range(2)  # the buffers follow
_ALIGNMENT = 64


class _Step(NamedTuple):
    """A sweep at the addresses of the recording, with the numbers of the arrays that it reads and writes."""

    sweep: RecordedSweep
    read: int
    written: int


class RecordedCall:
    def __init__(self, plan: Plan, steps: list[_Step], addresses: list[int], buffers: list[int]) -> None:
        self.shape, self.dtype, self._resources = plan.shape, plan.dtype, plan.resources
        self.spare_bytes = plan.resources.budget - plan.memory
        self._steps, self._addresses, self._buffers = steps, addresses, buffers
        self._real_bytes, self._workspace_bytes = plan.passes[0].real_bytes, plan.resources.workspace_bytes

    def replay(self, x: np.ndarray, result: np.ndarray) -> bool:
        """Transform `x` into `result`. Return False if numbers may have left their range; `result` is then invalid."""
        buffers = [np.empty(size + _ALIGNMENT, np.uint8) for size in self._buffers]
        aligned = [-(-buffer.ctypes.data // _ALIGNMENT) * _ALIGNMENT for buffer in buffers]
        addresses = [x.ctypes.data, result.ctypes.data, *aligned]
        shifts = [now - then for now, then in zip(addresses, self._addresses, strict=True)]
        watch, work = Watch(self._real_bytes), threads.thread_workspace(self._workspace_bytes)
        try:
            for sweep, read, written in self._steps:
                if isinstance(sweep, Zeros):
                    ctypes.memset(sweep.address + shifts[written], 0, sweep.size)
                elif sweeps.is_worth_threads(sweep):
                    sweeps.run_batch(sweep, self._resources, watch, (shifts[read], shifts[written]))
                else:
                    watch.call(sweep.run, 0, sweep.lines, work, (shifts[read], shifts[written]))
        except WorkOutOfRangeError:
            return False
        return not watch.underflowed or headroom_of(x) == headroom_of(result) == AMPLE_HEADROOM


def record(plan: Plan, x: np.ndarray, source: ArrayLayout) -> RecordedCall | None:
    """Record the plan's kernel calls without running them. Return None if the plan needs more than the kernel."""
    work = plan.passes[0]
    dtype = value_dtype(work.real_bytes, work.state.is_complex)
    if len(plan.every_pass) > 1 or not work.direct or work.sides or work.accumulators or source.needs_decoding(dtype):
        return None
    moves, slots = direct_moves(work, source, in_place=False, rounds=False)
    if plan.dtype.itemsize != value_dtype(work.real_bytes, plan.dtype.kind == "c").itemsize:
        return None
    if any(isinstance(move.operation, Apply) for move in moves):
        return None
    memory = {RESULT_BUFFER: np.zeros(plan.shape, plan.dtype).reshape(-1).view(np.uint8)}
    memory |= {slot: np.zeros(size, np.uint8) for slot, size in enumerate(work.buffers) if size}
    recording: list[RecordedSweep] = []
    buffers = (memory[slot] for slot in slots)
    context = Context(plan.resources, work.real_bytes, {}, {}, {}, {}, recording=recording)
    make_moves(moves, Tile(x.transpose(source.order), work.source.dims), lambda: next(buffers), context)

    def array_at(address: int) -> int:
        spans = enumerate(memory.values(), _RESULT)
        return next((number for number, each in spans if 0 <= address - each.ctypes.data < each.nbytes), _INPUT)

    steps = []
    for sweep in recording:
        read, written = (sweep.address, sweep.address) if isinstance(sweep, Zeros) else sweep.addresses
        steps.append(_Step(sweep, array_at(read), array_at(written)))
    addresses = [each.ctypes.data for each in (x, *memory.values())]
    return RecordedCall(plan, steps, addresses, [size for size in work.buffers if size])
