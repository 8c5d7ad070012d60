"""Kernels that turn a tile's runs of bytes into requests to the disk, and make those requests without the GIL.

A *run* is a stretch of bytes that is contiguous both in a file and in memory. A *request* is one read or write. It
either moves part of a run directly, or passes through a staging buffer. Staging joins runs that are adjacent in the
file, and gives direct I/O the alignment that it needs.

These kernels handle no errors. They leave a request that fails or stops short unmarked, and the caller repeats it.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bigfft.kernels.compiler import kernel
from bigfft.kernels.tables import (
    BUFFERED,
    DIRECT,
    FILE,
    FIRST_RUN,
    IS_DONE,
    KIND,
    LENGTH,
    MEMORY,
    NEEDED,
    OFFSET,
    PARTIAL_BLOCK,
)
from bigfft.kernels.vectors import I64

_LEAST_UNSTAGED_BYTES = 64 << 10  # a shorter run is cheaper to copy than to give a request of its own
_LARGEST_GAP_BYTES = 4096  # a disk reads whole blocks anyway, so a read goes on across a gap of this size

# The entries of `system`: the addresses of four functions of the C library, and the numbers of two system calls.
_COPY, _READ, _WRITE, _SYSTEM_CALL, _SUBMIT, _GET_EVENTS = range(6)

# Each request in flight has a row of `slots`. It starts with Linux's struct iocb, as 64-bit words.
_NUMBER, _OPERATION, _BUFFER, _BYTES, _POSITION = 0, 2, 3, 4, 5
_RESULT, _STAGING_END = 8, 9
SLOT_WORDS, EVENT_WORDS = 10, 4
_PENDING = -(1 << 62)


@intrinsic
def _call(typing_context: Any, address: Any, integers: Any) -> Any:
    """Call the C function at `address`, whose arguments and result are all 64-bit integers or pointers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(cgutils.unpack_tuple(builder, arguments[1]), integers, strict=True)
        values = [context.cast(builder, value, kind, types.int64) for value, kind in pairs]
        function = builder.inttoptr(arguments[0], ir.FunctionType(I64, [I64] * len(values)).as_pointer())
        return builder.call(function, values)

    return types.int64(address, integers), generate


@kernel
def _add(requests: np.ndarray, count: int, fields: tuple[int, int, int, int, int, int, int]) -> int:
    row = requests[count]
    row[FILE], row[OFFSET], row[MEMORY], row[LENGTH], row[NEEDED], row[FIRST_RUN], row[KIND] = fields
    row[IS_DONE] = 0
    return count + 1


@kernel
def list_requests(
    runs: np.ndarray, writes: bool, block: int, most_staged: int, most_unstaged: int, requests: np.ndarray
) -> int:
    """Fill `requests` for these runs, and return their number. `block` is the alignment of direct I/O, or else 1.

    A direct read is rounded out to whole blocks. A direct write leaves out the partial blocks at its ends, which
    become requests of their own. A request whose MEMORY is 0 is staged.
    """
    count = last = zero = np.int64(0)
    kind, buffered, partial = np.int64(DIRECT if block > 1 else BUFFERED), np.int64(BUFFERED), np.int64(PARTIAL_BLOCK)
    largest_gap = 0 if writes else _LARGEST_GAP_BYTES
    while last < len(runs):
        run, file, start = last, runs[last, FILE], runs[last, OFFSET]
        end = start
        while last < len(runs) and runs[last, FILE] == file and 0 <= runs[last, OFFSET] - end <= largest_gap:
            end = runs[last, OFFSET] + runs[last, LENGTH]
            last += 1
        position, stop = start // block * block, -(-end // block) * block
        if writes:
            position = min(end, -(-start // block) * block)
            stop = max(position, end // block * block)
            if position > start:
                count = _add(requests, count, (file, start, zero, position - start, position - start, run, buffered))
        while position < stop:
            while runs[run, OFFSET] + runs[run, LENGTH] <= position:
                run += 1
            address = runs[run, MEMORY] + position - runs[run, OFFSET]
            length = (runs[run, OFFSET] + runs[run, LENGTH] - position) // block * block
            is_long = address % block == 0 and length >= min(_LEAST_UNSTAGED_BYTES, stop - position)
            if is_long and runs[run, OFFSET] <= position:
                length = min(length, most_unstaged)
            else:  # only the first block of a long, aligned run needs staging
                lead = -((position - runs[run, OFFSET]) // block) * block if is_long else stop - position
                address, length = zero, min(lead, most_staged)
            count = _add(requests, count, (file, position, address, length, min(length, end - position), run, kind))
            position += length
        if stop < end:
            count = _add(requests, count, (file, stop, zero, end - stop, end - stop, run, partial))
    return int(count)


@kernel
def _stage(request: np.ndarray, runs: np.ndarray, staging: int, writes: bool, copy: int) -> None:
    """Copy the bytes of a request from its runs into the staging buffer, or back."""
    start, end = request[OFFSET], request[OFFSET] + request[NEEDED]
    for run in range(request[FIRST_RUN], len(runs)):
        low, high = max(start, runs[run, OFFSET]), min(end, runs[run, OFFSET] + runs[run, LENGTH])
        own, staged = runs[run, MEMORY] + low - runs[run, OFFSET], staging + low - start
        if high > low:
            _call(copy, (staged if writes else own, own if writes else staged, high - low))
        if high == end:
            return


@kernel
def make_requests(
    requests: np.ndarray,
    runs: np.ndarray,
    descriptors: np.ndarray,
    writes: bool,
    system: np.ndarray,
    context: int,
    staging: np.ndarray,
    slots: np.ndarray,
    events: np.ndarray,
    pointers: np.ndarray,
    cancelled: np.ndarray,
) -> None:
    """Make the requests, and mark those that succeed. `descriptors[file, kind]` is the descriptor for each.

    With a `context` of Linux's asynchronous I/O, as many direct requests are in flight as `slots` has rows. `staging`
    is used as a ring, so requests are retired in order. A partial block is only copied, to the address in its MEMORY.
    """
    issued = retired = waiting = taken = released = 0
    depth, room = len(slots), len(staging)
    while True:
        queued = 0
        while issued < len(requests) and issued - retired < depth and not cancelled[0]:
            request, slot = requests[issued], slots[issued % depth]
            address = request[MEMORY]
            if not address:
                size = (request[LENGTH] + 4095) & -4096
                place = taken if taken % room + size <= room else taken - taken % room + room
                if issued > retired and place + size - released > room:
                    break
                released = released if issued > retired else place
                address, taken = np.int64(staging.ctypes.data) + place % room, place + size
            if writes and (not request[MEMORY] or request[KIND] == PARTIAL_BLOCK):
                _stage(request, runs, address, writes, system[_COPY])
            slot[_NUMBER], slot[_BUFFER], slot[_STAGING_END] = issued, address, taken
            if request[KIND] == PARTIAL_BLOCK:
                slot[_RESULT] = request[LENGTH]
            elif request[KIND] == DIRECT and context:
                slot[_OPERATION] = descriptors[request[FILE], DIRECT] << 32 | writes
                slot[_BYTES], slot[_POSITION], slot[_RESULT] = request[LENGTH], request[OFFSET], _PENDING
                pointers[queued] = np.int64(slot.ctypes.data)
                queued += 1
            else:
                arguments = descriptors[request[FILE], request[KIND]], address, request[LENGTH], request[OFFSET]
                slot[_RESULT] = _call(system[_WRITE if writes else _READ], arguments)
            issued += 1
        sent = 0
        while sent < queued:
            unsent = np.int64(pointers.ctypes.data) + 8 * sent
            accepted = _call(system[_SYSTEM_CALL], (system[_SUBMIT], context, queued - sent, unsent))
            if accepted > 0:
                sent, waiting = sent + accepted, waiting + accepted
            else:
                slots[(pointers[sent] - np.int64(slots.ctypes.data)) // (8 * SLOT_WORDS), _RESULT] = -1
                sent += 1
        if retired == issued:
            return
        if slots[retired % depth, _RESULT] == _PENDING:  # to wake less often, wait for a quarter of the requests
            wanted = (system[_GET_EVENTS], context, (waiting + 3) // 4, depth, np.int64(events.ctypes.data), 0)
            for event in range(_call(system[_SYSTEM_CALL], wanted)):  # there are none if a signal ended the wait
                slots[events[event, 0] % depth, _RESULT] = events[event, 2]
                waiting -= 1
        while retired < issued and slots[retired % depth, _RESULT] != _PENDING:
            request, slot = requests[retired], slots[retired % depth]
            if slot[_RESULT] >= request[NEEDED]:
                request[IS_DONE] = 1
                if not writes and not request[MEMORY]:
                    _stage(request, runs, slot[_BUFFER], writes, system[_COPY])
            released, retired = slot[_STAGING_END], retired + 1
