"""Queues of requests to the disk, which compiled code fills and empties.

On Linux a queue keeps many direct requests in flight from a single thread, by the kernel's asynchronous I/O. Elsewhere,
or where that is forbidden, it makes one request at a time.
"""

from __future__ import annotations

import ctypes
import os
import platform
import sys
from functools import cache

import numpy as np

IS_AVAILABLE = os.name == "posix"
"""Whether compiled code can make requests. If not, Python makes one for each run."""
MOST_IN_FLIGHT = 64

# The numbers of io_setup, io_submit and io_getevents
_NUMBERS = {"x86_64": (206, 209, 208), "aarch64": (0, 2, 4)}.get(platform.machine() if sys.platform == "linux" else "")

# The system takes tens of milliseconds to destroy a context, so contexts are kept for later passes and jobs.
_idle_contexts: list[int] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle_contexts.clear)


@cache
def system_calls() -> np.ndarray:
    """Return the table `system` of kernels/requests.py. All of its calls go through these addresses."""
    library = ctypes.CDLL(None)
    functions = library.memcpy, library.pread, library.pwrite, library.syscall
    addresses = [ctypes.cast(function, ctypes.c_void_p).value for function in functions]
    return np.array([*addresses, *(_NUMBERS or (0, 0, 0))[1:]], np.int64)


def _take_context() -> int:
    """Return a context for asynchronous I/O, or 0 if the system gives none."""
    try:
        return _idle_contexts.pop()
    except IndexError:
        context = ctypes.c_ulong(0)
        if _NUMBERS:
            ctypes.CDLL(None).syscall(ctypes.c_long(_NUMBERS[0]), ctypes.c_long(MOST_IN_FLIGHT), ctypes.byref(context))
        return context.value


class Queue:
    """One thread's requests in flight."""

    def __init__(self) -> None:
        from bigfft.kernels import requests

        self._make = requests.make_requests
        self._slots = np.zeros((MOST_IN_FLIGHT, requests.SLOT_WORDS), np.int64)
        self._events = np.zeros((MOST_IN_FLIGHT, requests.EVENT_WORDS), np.int64)
        self._pointers = np.zeros(MOST_IN_FLIGHT, np.int64)
        self._context: int | None = None

    def open_context(self) -> bool:
        """Prepare for asynchronous requests, and return whether the system allows them."""
        if self._context is None:
            self._context = _take_context()
        return bool(self._context)

    def run(
        self,
        requests: np.ndarray,
        runs: np.ndarray,
        descriptors: np.ndarray,
        *,
        writes: bool,
        staging: np.ndarray,
        depth: int,
        cancelled: np.ndarray,
    ) -> None:
        """Make the requests, at most `depth` at a time, and mark those that succeed. None is in flight afterwards."""
        tables = self._slots[:depth], self._events, self._pointers
        self._make(requests, runs, descriptors, writes, system_calls(), self._context or 0, staging, *tables, cancelled)

    def close(self) -> None:
        if self._context:
            _idle_contexts.append(self._context)
        self._context = None
