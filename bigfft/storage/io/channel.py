"""Threads, queues and small buffers that keep many requests in flight in one direction."""

import mmap
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError

import numpy as np

from bigfft.forks import cached_property
from bigfft.kernels.tables import IS_DONE, LENGTH, REQUEST_COLUMNS
from bigfft.sizes import BLOCK, CHUNK_ALLOWANCE, CHUNK_COPIES
from bigfft.storage.io.queues import MOST_IN_FLIGHT, Queue
from bigfft.thread_pool import ThreadPool

_PIECES = 6  # in a channel's buffer. Without a queue of requests, as many threads take one piece each
_WORKERS_PER_QUEUE = 4  # one thread can stage about as much data as this many can transform
_STAGED_PER_QUEUE = 4  # a queue's share of the buffer holds at least this many requests
_REQUEST_BYTES = 4 << 20  # long runs are cut, so that several requests are in flight
_SERIAL_REQUEST_BYTES = 64 << 20  # runs are cut even with one request in flight, so that a job can be stopped
HELD_PIECES = 4  # the room, in pieces, for partial blocks that wait for the write that completes them


def channel_bytes(piece_bytes: int) -> int:
    return _PIECES * (piece_bytes + 2 * BLOCK)


class Channel:
    reorder_buffer = np.empty(0, np.uint8)
    """The memory in which a sequential store may keep data that arrive before their turn."""

    def __init__(
        self,
        piece_bytes: int,
        guard: Callable[[], None] | None = None,
        *,
        one_at_a_time: bool = False,
        workers: int = 1,
        spare_bytes: int = 0,
    ) -> None:
        """`guard` is called before each batch of requests, and raises if they must not be made.

        `workers` is the number of threads that compute. The requests in flight grow with it. `spare_bytes` is
        a part of the budget that nothing else uses.
        """
        self._guard, self._one_at_a_time, self._workers = guard, one_at_a_time, workers
        self._spare_bytes = spare_bytes
        self._threads = 1 if one_at_a_time else _PIECES
        self.buffer_bytes = _PIECES * piece_bytes
        """The largest number of bytes that a store may buffer at once."""
        self.piece_bytes = self.buffer_bytes // self._threads
        """Each thread's share of `buffer_bytes`."""
        self.held_bytes = HELD_PIECES * piece_bytes
        self._cancelled = np.zeros(1, np.uint8)  # compiled code reads it too
        self._pool = ThreadPool("bigfft-io")
        self._local = threading.local()
        self._queues: list[Queue] = []

    def staging(self) -> memoryview:
        """Return this thread's aligned buffer, which holds one piece, for a function that `each` calls."""
        if not hasattr(self._local, "buffer"):
            self._local.buffer = memoryview(mmap.mmap(-1, self.piece_bytes))
        buffer: memoryview = self._local.buffer
        return buffer

    def decoding_threads(self, chunk_bytes: int) -> int:
        """Return how many chunks of this size to decode at once. One thread more than the workers hides the reading."""
        room = CHUNK_ALLOWANCE + self.buffer_bytes + self._spare_bytes
        return max(1, min(self._workers + 1, room // (CHUNK_COPIES * chunk_bytes)))

    def cancel(self) -> None:
        self._cancelled[0] = 1

    def check(self) -> None:
        if self._cancelled[0]:
            raise CancelledError
        if self._guard is not None:
            self._guard()

    def each(self, move: Callable[..., None], requests: Sequence[tuple], threads: int | None = None) -> None:
        """Call `move(*request)` for all the requests, several at a time."""

        def make(request: tuple) -> None:
            self.check()
            move(*request)

        self._pool.for_each(make, requests, max(0, min(threads or self._threads, len(requests)) - 1))

    @cached_property
    def _staging_area(self) -> np.ndarray:
        return np.frombuffer(mmap.mmap(-1, self.buffer_bytes + _PIECES * 2 * BLOCK), np.uint8)

    def _first_queues(self, count: int) -> list[Queue]:
        self._queues += (Queue() for _ in range(count - len(self._queues)))
        return self._queues[:count]

    def queues_for(self, is_direct: bool, writes: bool) -> list[Queue]:
        """Return a queue for each thread that should make requests of this kind."""
        if self._one_at_a_time or (writes and not is_direct):  # writes to the page cache take turns anyway
            count = 1
        elif is_direct and self._first_queues(1)[0].open_context():
            count = min(-(-self._workers // _WORKERS_PER_QUEUE), max(_PIECES, self.buffer_bytes >> 20))
        else:
            count = _PIECES
        for queue in self._first_queues(count) if is_direct else ():
            queue.open_context()
        return self._first_queues(count)

    def requests_for(self, runs: np.ndarray, queues: int, is_direct: bool, writes: bool) -> np.ndarray:
        """Return the table of requests that moves these runs."""
        from bigfft.kernels.requests import list_requests

        share = len(self._staging_area) // queues // (1 if self._one_at_a_time or not is_direct else _STAGED_PER_QUEUE)
        staged = max(BLOCK, share // BLOCK * BLOCK)
        unstaged = _SERIAL_REQUEST_BYTES if self._one_at_a_time else _REQUEST_BYTES
        most = 4 * len(runs) + (int(runs[:, LENGTH].sum()) + 2 * BLOCK * len(runs)) // min(staged, unstaged)
        requests = np.empty((most, REQUEST_COLUMNS), np.int64)
        return requests[: list_requests(runs, writes, BLOCK if is_direct else 1, staged, unstaged, requests)]

    def make(
        self, requests: np.ndarray, runs: np.ndarray, descriptors: np.ndarray, queues: list[Queue], writes: bool
    ) -> np.ndarray:
        """Make the requests in these queues, and return those that did not succeed."""
        share, count = len(self._staging_area) // len(queues) // BLOCK * BLOCK, -(-len(requests) // len(queues))
        depth = min(len(descriptors), MOST_IN_FLIGHT) if self._one_at_a_time else MOST_IN_FLIGHT

        def run(number: int) -> None:
            own, staging = requests[number * count :][:count], self._staging_area[number * share :][:share]
            queues[number].run(
                own, runs, descriptors, writes=writes, staging=staging, depth=depth, cancelled=self._cancelled
            )

        self.each(run, [(number,) for number in range(len(queues)) if number * count < len(requests)], len(queues))
        return requests[requests[:, IS_DONE] == 0]

    def close(self) -> None:
        self._pool.close()
        while self._queues:
            self._queues.pop().close()
