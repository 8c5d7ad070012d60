"""Moving runs of bytes between a tile and a file: through the page cache, or directly."""

from __future__ import annotations

import errno
import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bigfft.sizes import BLOCK
from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel

Run = tuple[int, int, int]
"""The offset in the file, the offset in the tile, and the length, all in bytes."""
Transfer = Callable[[int, memoryview, int], None]
"""A function that reads or writes, given a descriptor, the memory, and the offset in the file."""

_BUFFERED_REQUEST_BYTES = 32 << 20
_DIRECT_FILE_BYTES = 256 << 10  # `write_file` uses direct I/O from this size on


class PartialBlocks:
    """The partial blocks at the ends of written runs, keyed by the offset at which each ends.

    The next tile usually continues those runs, and then writes the blocks whole. Writing them through the page cache
    would cost several times as much as a short run itself.
    """

    def __init__(self) -> None:
        self.held: dict[int, bytes] = {}
        self.lock = threading.Lock()

    def flush(self, descriptor: int, write: Transfer) -> None:
        with self.lock:
            for end, data in self.held.items():
                write(descriptor, memoryview(data), end - len(data))
            self.held = {}


def _pieces(run: Run, piece_bytes: int) -> Iterator[Run]:
    """Cut a run at block boundaries of the file. The first piece may exceed `piece_bytes` by part of a block."""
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
    """A reader that fills one array of bytes by direct I/O. Unaligned parts pass through a staging buffer."""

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
    """Write the runs by direct I/O, and return the partial blocks that must still go through the page cache."""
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
            if tail:
                ends.append((start + length - tail, place + length - tail, tail))
            if (head := -start % BLOCK) and start not in tails.held:
                heads.append((start, place, head))
                start, place, length = start + head, place + head, length - head
            is_aligned = (start | address + place) % BLOCK == 0
            piece_bytes = channel.request_bytes if is_aligned else channel.piece_bytes
            requests += _pieces((start, place, length - tail), piece_bytes)
        channel.each(write, requests)
        for start, _, _ in requests:  # held blocks belong to tiles that count as written, so drop them only now
            tails.held.pop(start, None)
        room = max(0, channel.held_bytes // BLOCK - len(tails.held))
        tails.held |= {start + length: bytes(memory[place : place + length]) for start, place, length in ends[:room]}
    return heads + ends[room:]


def write_file(path: Path, data: np.ndarray, channel: Channel) -> None:
    """Write these bytes as a file. It is not truncated first, since another worker may be writing the same bytes."""
    try:
        with system.opened(path, True, os.O_CREAT) as descriptor:
            done = _write_whole_blocks(path, data, channel) if len(data) >= _DIRECT_FILE_BYTES else 0
            system.write_at(descriptor, data.data[done:], done)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _write_whole_blocks(path: Path, data: np.ndarray, channel: Channel) -> int:
    """Write the whole blocks of `data` by direct I/O, if that is possible. Return the number of bytes written."""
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
        if error.errno != errno.EINVAL:  # EINVAL means that the filesystem has other rules of alignment
            raise
        return 0
    finally:
        os.close(descriptor)
