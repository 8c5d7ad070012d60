"""A thread pool closes whenever it is interrupted, and can be used again."""

import threading
from unittest import mock

import pytest

from bigfft.thread_pool import ThreadPool


def test_an_interrupt_while_a_thread_starts_leaves_no_thread_behind():
    pool, started, start = ThreadPool("interrupted"), [], threading.Thread.start

    def start_and_interrupt(thread):
        start(thread)
        started.append(thread)
        if len(started) == 3:
            raise KeyboardInterrupt

    with mock.patch.object(threading.Thread, "start", start_and_interrupt), pytest.raises(KeyboardInterrupt):
        pool.for_each(abs, range(8), 4)
    closer = threading.Thread(target=pool.close, daemon=True)
    closer.start()
    for thread in (closer, *started):
        thread.join(10)
        assert not thread.is_alive()


def test_a_closed_pool_gets_new_threads():
    pool = ThreadPool("reused")
    for _ in range(2):
        barrier = threading.Barrier(3, timeout=10)
        pool.for_each(lambda task, barrier=barrier: barrier.wait(), range(3), 2)
        pool.close()
        assert not barrier.broken
