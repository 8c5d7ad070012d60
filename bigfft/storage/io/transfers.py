"""Moving runs of bytes between memory and open files: directly, or through the page cache."""

from __future__ import annotations

import ctypes
import errno
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from bigfft.kernels.tables import BUFFERED, DIRECT, FILE, FIRST_RUN, KIND, LENGTH, MEMORY, NEEDED, OFFSET, PARTIAL_BLOCK
from bigfft.kernels.workspace import aligned_bytes
from bigfft.sizes import BLOCK
from bigfft.storage.io import queues, system
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.edges import Edges

DIRECT_RUN_BYTES = 16 << 10
"""Stretches of a file that are shorter than this go through the page cache, which can merge them."""
FEWEST_BATCHED_RUNS = 256
"""For fewer runs through the page cache, a loop in Python is as fast as compiled code."""

_BUFFERED_REQUEST_BYTES = 32 << 20
_DIRECT_FILE_BYTES = 256 << 10  # `write_file` uses direct I/O from this size on


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Add the file's name to any error of the system."""
    try:
        yield
    except OSError as error:
        if error.errno is None:  # the channel raised it, and not the system
            raise
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _places(runs: np.ndarray, shift: np.ndarray | int = 0) -> np.ndarray:
    """Return one number for the start of each run, plus `shift`, by which runs sort in the order of their files."""
    return np.asarray((runs[:, FILE] << 54) + runs[:, OFFSET] + shift)


class _PartialBlocks:
    """The partial blocks at the ends of written runs, kept in memory as runs of their own.

    The next tile usually continues those runs, and then writes the blocks whole. Writing them through the page cache
    would cost several times as much as a short run itself.
    """

    def __init__(self, count: int) -> None:
        self._memory = aligned_bytes(count * BLOCK)
        self.runs = np.zeros((count, 4), np.int64)
        """A row for each block of memory. Its length is 0 while it is free."""
        self.runs[:, MEMORY] = self._memory.ctypes.data + BLOCK * np.arange(count)

    def continued_by(self, runs: np.ndarray) -> np.ndarray:
        """Return the numbers of the blocks that end where one of these runs starts."""
        held = np.flatnonzero(self.runs[:, LENGTH])
        if not len(held):
            return held
        starts, ends = np.sort(_places(runs)), _places(self.runs[held], self.runs[held, LENGTH])
        return held[starts.take(starts.searchsorted(ends), mode="clip") == ends]

    def give_places(self, requests: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the partial blocks among the requests free places, and return those requests and places.

        Those that find no place become buffered requests.
        """
        partial, free = np.flatnonzero(requests[:, KIND] == PARTIAL_BLOCK), np.flatnonzero(self.runs[:, LENGTH] == 0)
        requests[partial[len(free) :], KIND] = BUFFERED
        partial, free = partial[: len(free)], free[: len(partial)]
        requests[partial, MEMORY] = self.runs[free, MEMORY]
        return partial, free


class OpenFiles:
    """Some open files, and the transfers to and from them. Each transfer is a table of runs (kernels/tables.py)."""

    def __init__(self, paths: Sequence[Path], writable: bool, may_be_direct: bool, edges: Edges | None = None) -> None:
        """`edges` takes the partial blocks, if other machines write to the same files."""
        self._paths, self._edges = paths, edges
        self._descriptors = np.full((len(paths), 2), -1, np.int64)
        self._may_be_direct = may_be_direct and queues.IS_AVAILABLE
        self._held: _PartialBlocks | None = None
        self._writing = threading.Lock()  # a flush during a write would put a stale page over a block that it writes
        try:
            for path, descriptors in zip(paths, self._descriptors, strict=True):
                descriptors[BUFFERED] = system.open_file(path, writable)
                direct = system.open_direct(path, writable) if self._may_be_direct else None
                self._may_be_direct = direct is not None
                if direct is not None:
                    descriptors[DIRECT] = direct
                    if writable:  # read-ahead would cache blocks that direct writes are about to replace
                        os.posix_fadvise(descriptors[BUFFERED], 0, 0, os.POSIX_FADV_RANDOM)
        except BaseException:
            self.abandon()
            raise

    def read(self, runs: np.ndarray, channel: Channel) -> None:
        is_direct = self._suits_direct(runs)
        if not is_direct and not self._suits_batches(runs):
            self._move_each(runs, False, channel)
            return
        own = channel.queues_for(is_direct, writes=False)
        requests = channel.requests_for(runs, len(own), is_direct, writes=False)
        self._repeat(channel.make(requests, runs, self._descriptors, own, writes=False), runs, False, channel)

    def write(self, runs: np.ndarray, channel: Channel) -> None:
        with self._writing:
            if self._suits_direct(runs):
                self._write_directly(runs, channel)
            elif self._edges is None and self._suits_batches(runs):
                own = channel.queues_for(is_direct=False, writes=True)
                requests = channel.requests_for(runs, len(own), is_direct=False, writes=True)
                self._repeat(channel.make(requests, runs, self._descriptors, own, writes=True), runs, True, channel)
            else:
                self._move_each(runs, True, channel)

    def _suits_direct(self, runs: np.ndarray) -> bool:
        if not self._may_be_direct:
            return False
        stretches = 1 + np.count_nonzero(runs[1:, OFFSET] != runs[:-1, OFFSET] + runs[:-1, LENGTH])
        return bool(runs[:, LENGTH].sum() >= DIRECT_RUN_BYTES * stretches)

    def _suits_batches(self, runs: np.ndarray) -> bool:
        return queues.IS_AVAILABLE and (len(runs) >= FEWEST_BATCHED_RUNS or len(self._paths) > 1)

    def _write_directly(self, runs: np.ndarray, channel: Channel) -> None:
        held = self._held = self._held or _PartialBlocks(channel.held_bytes // BLOCK)
        continued = held.continued_by(runs)
        if len(continued):
            runs = np.concatenate([held.runs[continued], runs])
            runs = runs[_places(runs).argsort(kind="stable")]
        own = channel.queues_for(is_direct=True, writes=True)
        requests = channel.requests_for(runs, len(own), is_direct=True, writes=True)
        partial, places = held.give_places(requests)
        new, logged = requests[partial, :4], requests[:0]
        if self._edges is not None:
            logged, requests = requests[requests[:, KIND] == BUFFERED], requests[requests[:, KIND] != BUFFERED]
        self._repeat(channel.make(requests, runs, self._descriptors, own, writes=True), runs, True, channel)
        self._repeat(logged, runs, True, channel)
        held.runs[continued, LENGTH] = 0  # these belong to tiles that count as written, so they are dropped only now
        held.runs[places] = new

    def _repeat(self, requests: np.ndarray, runs: np.ndarray, writes: bool, channel: Channel) -> None:
        """Make these requests from Python, through the page cache. That completes short ones, and raises any error."""
        for request in requests.tolist():
            channel.check()
            if request[KIND] == DIRECT:  # this filesystem may need another alignment
                self._may_be_direct = False
            start, end = request[OFFSET], request[OFFSET] + request[NEEDED]
            for file, offset, address, length in map(np.ndarray.tolist, runs[request[FIRST_RUN] :]):
                low, high = max(start, offset), min(end, offset + length)
                if high > low:
                    self._move(file, low, address + low - offset, high - low, writes)
                if high == end:
                    break

    def _move_each(self, runs: np.ndarray, writes: bool, channel: Channel) -> None:
        for file, offset, address, length in runs.tolist():
            for done in range(0, length, _BUFFERED_REQUEST_BYTES):
                channel.check()
                self._move(file, offset + done, address + done, min(length - done, _BUFFERED_REQUEST_BYTES), writes)

    def _move(self, file: int, offset: int, address: int, length: int, writes: bool) -> None:
        descriptor = int(self._descriptors[file, BUFFERED])
        memory = _memory_at(address, length)
        try:
            if not writes:
                system.read_at(descriptor, memory, offset)
            elif self._edges is None:
                system.write_at(descriptor, memory, offset)
            else:
                self._edges.write_at(file, descriptor, memory, offset)
        except OSError:
            with _naming(self._paths[file]):
                raise

    def flush(self) -> None:
        """Write the partial blocks that are held in memory."""
        with self._writing:
            if self._held is not None:
                for file, offset, address, length in self._held.runs[self._held.runs[:, LENGTH] > 0].tolist():
                    self._move(file, offset, address, length, True)
                self._held.runs[:, LENGTH] = 0

    def abandon(self) -> None:
        """Close the files, and write nothing more."""
        descriptors, self._descriptors = self._descriptors, np.full_like(self._descriptors, -1)
        for descriptor in descriptors[descriptors >= 0].tolist():
            os.close(descriptor)

    def close(self) -> None:
        try:
            self.flush()
        finally:
            self.abandon()


_AnyBytes = ctypes.c_ubyte * (1 << 40)  # one type serves all lengths, since ctypes takes long to make a type


def _memory_at(address: int, length: int) -> memoryview:
    return memoryview(_AnyBytes.from_address(address)).cast("B")[:length]


def write_file(path: Path, data: np.ndarray, channel: Channel) -> None:
    """Write these bytes as a file. It is not truncated first, since another worker may be writing the same bytes."""
    with _naming(path), system.opened(path, True, os.O_CREAT) as descriptor:
        done = _write_whole_blocks(path, data, channel) if len(data) >= _DIRECT_FILE_BYTES else 0
        system.write_at(descriptor, data.data[done:], done)


def _write_whole_blocks(path: Path, data: np.ndarray, channel: Channel) -> int:
    """Write the whole blocks of `data` by direct I/O, if that is possible. Return the number of bytes written."""
    descriptor, whole = system.open_direct(path, True), len(data) // BLOCK * BLOCK
    if descriptor is None:
        return 0
    try:
        if data.ctypes.data % BLOCK == 0:
            system.write_at(descriptor, data.data[:whole], 0)
            return whole
        for start in range(0, whole, channel.piece_bytes):
            staging = channel.staging()[: whole - start]
            np.frombuffer(staging, np.uint8)[:] = data[start : start + len(staging)]
            system.write_at(descriptor, staging, start)
        return whole
    except OSError as error:
        if error.errno != errno.EINVAL:  # EINVAL means that the filesystem has other rules of alignment
            raise
        return 0
    finally:
        os.close(descriptor)
