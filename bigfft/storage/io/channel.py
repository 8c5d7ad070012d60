"""Threads and small buffers that keep several requests in flight in one direction."""

import mmap
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError

from bigfft.sizes import BLOCK
from bigfft.thread_pool import ThreadPool

IN_FLIGHT = 6
_REQUEST_BYTES = 4 << 20  # long runs are cut, so that several requests are in flight
_SERIAL_REQUEST_BYTES = 64 << 20  # runs are cut even with one request in flight, so that a job can be stopped
HELD_PIECES = 4  # the room, in pieces, for partial blocks that wait for the write that completes them


def channel_bytes(piece_bytes: int) -> int:
    return IN_FLIGHT * (piece_bytes + 2 * BLOCK)


class Channel:
    def __init__(self, piece_bytes: int, guard: Callable[[], None] | None = None, one_at_a_time: bool = False) -> None:
        """`guard` is called before each request, and raises if it must not be made."""
        self._in_flight, self._guard = 1 if one_at_a_time else IN_FLIGHT, guard
        self.buffer_bytes = IN_FLIGHT * piece_bytes
        """The largest number of bytes that a store may buffer at once."""
        self.piece_bytes = self.buffer_bytes // self._in_flight
        """Each thread's share of `buffer_bytes`."""
        self.held_bytes = HELD_PIECES * piece_bytes
        self.request_bytes = _SERIAL_REQUEST_BYTES if one_at_a_time else _REQUEST_BYTES
        self.cancelled = threading.Event()
        self._pool = ThreadPool("bigfft-io")
        self._local = threading.local()

    def staging(self) -> memoryview:
        """Return this thread's aligned buffer, which holds one piece plus a block on either side."""
        if not hasattr(self._local, "buffer"):
            self._local.buffer = memoryview(mmap.mmap(-1, self.piece_bytes + 2 * BLOCK))
        buffer: memoryview = self._local.buffer
        return buffer

    def check(self) -> None:
        if self.cancelled.is_set():
            raise CancelledError
        if self._guard is not None:
            self._guard()

    def each(self, move: Callable[..., None], requests: Sequence[tuple]) -> None:
        """Call `move(*request)` for all the requests, several at a time."""

        def make(request: tuple) -> None:
            self.check()
            move(*request)

        self._pool.for_each(make, requests, max(0, min(self._in_flight, len(requests)) - 1))

    def close(self) -> None:
        self._pool.close()
