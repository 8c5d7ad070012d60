"""Moving runs of bytes between a tile and a file: through the page cache, or directly."""

from __future__ import annotations

import errno
import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.sizes import BLOCK
from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel

Run = tuple[int, int, int]
"""Offset in the file, offset in the tile, and length, in bytes."""
Transfer = Callable[[int, Any, int], None]
"""Takes a descriptor, the memory, and the offset in the file."""

_BUFFERED_REQUEST_BYTES = 32 << 20
_DIRECT_FILE_BYTES = 256 << 10  # of a file that is written whole


class PartialBlocks:
    """The partial blocks at the ends of written runs, by the offset at which each ends.

    The next tile usually continues those runs, and then writes the blocks whole. Through the page
    cache they would cost several times as much as a short run itself.
    """

    def __init__(self) -> None:
        self.held: dict[int, bytes] = {}
        self.lock = threading.Lock()

    def flush(self, descriptor: int, write: Transfer) -> None:
        with self.lock:
            for end, data in self.held.items():
                write(descriptor, data, end - len(data))
            self.held = {}


def _pieces(run: Run, piece_bytes: int) -> Iterator[Run]:
    """Cut a run at block boundaries of the file. The first piece may have part of a block more."""
    start, place, length = run
    end = start + length
    while start < end:
        stop = min(end, -(-start // BLOCK) * BLOCK + piece_bytes)
        yield start, place, stop - start
        start, place = stop, place + stop - start


def move_buffered(descriptor: int, runs: list[Run], memory: memoryview, channel: Channel, move: Transfer) -> None:
    for run in runs:
        for start, place, length in _pieces(run, _BUFFERED_REQUEST_BYTES):
            channel.check()
            move(descriptor, memory[place : place + length], start)


class DirectReader:
    """Reads into one array of bytes. What is not aligned passes through a staging buffer."""

    def __init__(self, array: np.ndarray, channel: Channel) -> None:
        self._array, self._memory, self._address, self._channel = array, array.data, array.ctypes.data, channel

    def requests(self, runs: list[Run]) -> list[Run]:
        requests: list[Run] = []
        for start, place, length in runs:
            head = min(length, -start % BLOCK)
            body = (length - head) // BLOCK * BLOCK
            if (self._address + place - start) % BLOCK:
                requests += _pieces((start, place, length), self._channel.piece_bytes)
            else:
                requests += _pieces((start + head, place + head, body), self._channel.request_bytes)
                ends = (start, place, head), (start + head + body, place + head + body, length - head - body)
                requests += (end for end in ends if end[2])
        return requests

    def read(self, descriptor: int, start: int, place: int, length: int) -> None:
        if (start | length | self._address + place) % BLOCK == 0:
            system.read_at(descriptor, self._memory[place : place + length], start)
            return
        staging, skip = self._channel.staging(), start % BLOCK
        system.read_at(descriptor, staging[: -(-(skip + length) // BLOCK) * BLOCK], start - skip, skip + length)
        self._array[place : place + length] = np.frombuffer(staging, np.uint8, length, skip)  # without the GIL


def read_direct(descriptor: int, runs: list[Run], array: np.ndarray, channel: Channel) -> None:
    reader = DirectReader(array, channel)
    channel.each(partial(reader.read, descriptor), reader.requests(runs))


def write_direct(
    descriptor: int, runs: list[Run], array: np.ndarray, channel: Channel, tails: PartialBlocks
) -> list[Run]:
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
            requests += _pieces(
                (start, place, length - tail), channel.request_bytes if is_aligned else channel.piece_bytes
            )
        channel.each(write, requests)
        for start, _, _ in requests:  # only now, since they belong to tiles that count as written
            tails.held.pop(start, None)
        room = max(0, channel.held_bytes // BLOCK - len(tails.held))
        tails.held |= {start + length: bytes(memory[place : place + length]) for start, place, length in ends[:room]}
    return heads + ends[room:]


def write_file(path: Path, data: np.ndarray, channel: Channel) -> None:
    """A file of just these bytes. It is not emptied first, since another worker may be writing the same."""
    try:
        descriptor = system.open_file(path, True, os.O_CREAT)
        try:
            done = _write_whole_blocks(path, data, channel) if len(data) >= _DIRECT_FILE_BYTES else 0
            system.write_at(descriptor, data.data[done:], done)
        finally:
            os.close(descriptor)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _write_whole_blocks(path: Path, data: np.ndarray, channel: Channel) -> int:
    """Directly, where that can be done. Returns how many bytes it wrote."""
    descriptor, whole = system.open_direct(path, True), len(data) // BLOCK * BLOCK
    if descriptor is None:
        return 0
    try:
        if data.ctypes.data % BLOCK == 0:
            system.write_at(descriptor, data.data[:whole], 0)
            return whole
        for start, _, length in _pieces((0, 0, whole), channel.piece_bytes):
            staging = channel.staging()[:length]
            np.frombuffer(staging, np.uint8)[:] = data[start : start + length]
            system.write_at(descriptor, staging, start)
        return whole
    except OSError as error:
        if error.errno != errno.EINVAL:  # which means other rules of alignment
            raise
        return 0
    finally:
        os.close(descriptor)
