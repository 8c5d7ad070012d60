"""Our own compute threads. numba's are unsafe under fork and under concurrent callers."""

import os
import threading
from collections.abc import Callable

import numpy as np

from bigfft.kernels.workspace import aligned_bytes
from bigfft.thread_pool import ThreadPool

_local = threading.local()
_pool: ThreadPool


def _new_pool() -> None:
    global _pool
    _pool = ThreadPool("bigfft")


_new_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_pool)


def thread_workspace(size: int) -> np.ndarray:
    """Return this thread's workspace. It is kept between calls, since fresh memory costs a fault for each page."""
    if getattr(_local, "workspace", None) is None or len(_local.workspace) < size:
        _local.workspace = None
        _local.workspace = aligned_bytes(size)
    memory: np.ndarray = _local.workspace
    return memory[:size]


def for_each(function: Callable[[int], object], count: int, workers: int) -> None:
    """Call `function` on 0..count-1. This thread takes part, so a signal is seen between calls."""
    if min(workers, count) > 1:
        _pool.for_each(function, range(count), min(workers, count) - 1)
        return
    for number in range(count):
        function(number)
