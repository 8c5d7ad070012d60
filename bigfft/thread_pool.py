"""A thread pool in which the calling thread works too.

A pass uses a pool a dozen times for each tile. With futures, that would be a third of all work that holds the GIL.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import TypeVar

Task = TypeVar("Task")


class _TaskList:
    """The tasks of one `for_each`, shared by several threads. A thread that arrives late finds nothing to do."""

    def __init__(self, function: Callable[[Task], object], tasks: Iterable[Task]) -> None:
        self._function, self._tasks = function, iter(tasks)
        self._is_stopped = False
        self.errors: list[BaseException] = []

    def stop(self) -> None:
        self._is_stopped = True

    def work(self) -> None:
        try:
            for task in self._tasks:
                if self._is_stopped:
                    return
                self._function(task)
        except BaseException as error:
            self.stop()
            self.errors.append(error)

    def finish(self, busy_locks: list[threading.Lock]) -> None:
        """Wait until no thread holds its lock, and so none is still in a task. An interrupt does not end the wait."""
        for busy in busy_locks:
            while True:
                try:
                    with busy:
                        break
                except BaseException as error:
                    self.stop()
                    self.errors.append(error)
        self._tasks = iter(())
        del self._function  # this list may still be in the queue, where it must not keep any arrays alive


_Queue = SimpleQueue["tuple[_TaskList, threading.Lock] | None"]


class ThreadPool:
    """A pool that grows on demand: it starts a thread only when more are needed at once than ever before."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._queue: _Queue = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._reserved, self._reserving = 0, threading.Lock()

    def for_each(self, function: Callable[[Task], object], tasks: Iterable[Task], helpers: int) -> None:
        """Run all tasks, and raise the first error. The calling thread takes part, so it sees signals between tasks."""
        task_list, busy_locks = _TaskList(function, tasks), [threading.Lock() for _ in range(helpers)]
        self._reserve(helpers)
        try:
            for busy in busy_locks:
                self._queue.put((task_list, busy))
            task_list.work()
        except BaseException:
            task_list.stop()
            raise
        finally:
            task_list.finish(busy_locks)
            self._reserve(-helpers)
        if task_list.errors:
            raise task_list.errors[0]

    def _reserve(self, count: int) -> None:
        with self._reserving:
            while len(self._threads) < self._reserved + count:
                thread = threading.Thread(target=self._run_thread, args=[self._queue], name=self._name, daemon=True)
                thread.start()
                self._threads.append(thread)
            self._reserved += count

    @staticmethod
    def _run_thread(queue: _Queue) -> None:
        while item := queue.get():
            task_list, busy = item
            with busy:
                task_list.work()
            del item, task_list
        queue.put(None)  # the next thread stops too, even one that an interrupt kept out of the pool's list

    def close(self) -> None:
        self._queue.put(None)
        self._queue = SimpleQueue()
        while self._threads:
            self._threads.pop().join()
