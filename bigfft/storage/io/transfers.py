"""Moving runs of bytes between a tile and a file: through the page cache, or directly."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bigfft.sizes import BLOCK
from bigfft.storage.io import system
from bigfft.storage.io.channel import HELD_PIECES, Channel

Run = tuple[int, int, int]
"""Offset in the file, offset in the tile, and length, in bytes."""
Move = Callable[[int, Any, int], None]
"""Takes a descriptor, the memory, and the offset in the file."""

_REQUEST_BYTES = 4 << 20  # long runs are cut, so that several requests are in flight


class Tails:
    """The partial blocks at the ends of written runs, by the offset at which each ends.

    The next tile usually continues those runs, and then writes the blocks whole. Through the page
    cache they would cost several times as much as a short run itself.
    """

    def __init__(self) -> None:
        self.held: dict[int, bytes] = {}
        self.lock = threading.Lock()

    def flush(self, descriptor: int, write: Move) -> None:
        with self.lock:
            for end, data in self.held.items():
                write(descriptor, data, end - len(data))
            self.held = {}


def _pieces(run: Run, piece_bytes: int) -> Iterator[Run]:
    """Cut a run at block boundaries of the file."""
    start, place, length = run
    end = start + length
    while start < end:
        stop = min(end, start // BLOCK * BLOCK + piece_bytes)
        yield start, place, stop - start
        start, place = stop, place + stop - start


def move_buffered(descriptor: int, runs: list[Run], memory: memoryview, channel: Channel, move: Move) -> None:
    for run in runs:
        for start, place, length in _pieces(run, 8 * _REQUEST_BYTES):
            channel.check()
            move(descriptor, memory[place : place + length], start)


def read_direct(descriptor: int, runs: list[Run], array: np.ndarray, channel: Channel) -> None:
    """What is not aligned passes through a staging buffer."""
    memory, address = array.data, array.ctypes.data
    requests: list[Run] = []
    for start, place, length in runs:
        head = min(length, -start % BLOCK)
        body = (length - head) // BLOCK * BLOCK
        if (address + place - start) % BLOCK:
            requests += _pieces((start, place, length), channel.piece_bytes)
        else:
            requests += _pieces((start + head, place + head, body), _REQUEST_BYTES)
            ends = (start, place, head), (start + head + body, place + head + body, length - head - body)
            requests += (end for end in ends if end[2])

    def read(start: int, place: int, length: int) -> None:
        if (start | length | address + place) % BLOCK == 0:
            system.read_at(descriptor, memory[place : place + length], start)
            return
        staging, skip = channel.staging(), start % BLOCK
        system.read_at(descriptor, staging[: -(-(skip + length) // BLOCK) * BLOCK], start - skip, skip + length)
        array[place : place + length] = np.frombuffer(staging, np.uint8, length, skip)  # without the GIL

    channel.each(read, requests)


def write_direct(descriptor: int, runs: list[Run], array: np.ndarray, channel: Channel, tails: Tails) -> list[Run]:
    """Returns the partial blocks that are left for the page cache."""
    memory, address = array.data, array.ctypes.data
    requests: list[Run] = []
    heads: list[Run] = []
    ends: list[Run] = []

    def write(start: int, place: int, length: int) -> None:
        if (start | address + place) % BLOCK == 0:
            system.write_at(descriptor, memory[place : place + length], start)
            return
        staging, skip = channel.staging(), start % BLOCK
        staging[:skip] = tails.held[start] if skip else b""
        np.frombuffer(staging, np.uint8, length, skip)[:] = array[place : place + length]
        system.write_at(descriptor, staging[: skip + length], start - skip)

    with tails.lock:  # a flush in between would put a stale page over a block that is written here
        for start, place, length in runs:
            tail = (start + length) % BLOCK
            if tail >= length:
                heads.append((start, place, length))
                continue
            ends += [(start + length - tail, place + length - tail, tail)] * bool(tail)
            if (head := -start % BLOCK) and start not in tails.held:
                heads.append((start, place, head))
                start, place, length = start + head, place + head, length - head
            is_aligned = (start | address + place) % BLOCK == 0
            requests += _pieces((start, place, length - tail), _REQUEST_BYTES if is_aligned else channel.piece_bytes)
        channel.each(write, requests)
        for start, _, _ in requests:  # only now, since they belong to tiles that count as written
            tails.held.pop(start, None)
        room = max(0, HELD_PIECES * channel.piece_bytes // BLOCK - len(tails.held))
        tails.held |= {start + length: bytes(memory[place : place + length]) for start, place, length in ends[:room]}
    return heads + ends[room:]
