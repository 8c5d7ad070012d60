"""Our own compute threads. numba's are unsafe under fork and under concurrent callers."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from bigfft.kernels.workspace import aligned_bytes

_local = threading.local()
_pool: ThreadPoolExecutor


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(1024, "bigfft")  # threads start only when none is idle


_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)


def thread_workspace(size: int) -> np.ndarray:
    """Kept between calls, since fresh memory costs a page fault for each page."""
    if getattr(_local, "workspace", None) is None or len(_local.workspace) < size:
        _local.workspace = None
        _local.workspace = aligned_bytes(size)
    memory: np.ndarray = _local.workspace
    return memory[:size]


def for_each(function: Callable[[int], None], count: int, workers: int) -> None:
    """Call `function` on 0..count-1. This thread takes part, so a signal is seen between calls."""
    numbers, failed = iter(range(count)), threading.Event()

    def drain() -> None:
        try:
            for number in numbers:
                if failed.is_set():
                    return
                function(number)
        except BaseException:
            failed.set()
            raise

    helpers = []
    try:
        for _ in range(min(workers, count) - 1):
            helpers.append(_pool.submit(drain))
        drain()
    finally:
        running = [helper for helper in helpers if not helper.cancel()]
        wait(running)
    for helper in running:
        helper.result()
