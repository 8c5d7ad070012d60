"""Threads that help the calling thread through a list of tasks.

A pass calls on them a dozen times for each tile. Futures would then be a third of all that holds the GIL.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import Any


class _Shift:
    """Some threads' turns at one list of tasks. A thread that comes after the end finds nothing to do."""

    def __init__(self, function: Callable[[Any], None], tasks: Iterable[Any]) -> None:
        self._function, self._tasks = function, iter(tasks)
        self._is_over = False
        self.errors: list[BaseException] = []

    def stop(self) -> None:
        self._is_over = True

    def work(self) -> None:
        try:
            for task in self._tasks:
                if self._is_over:
                    return
                self._function(task)
        except BaseException as error:
            self.stop()
            self.errors.append(error)

    def end(self, turns: list[Any]) -> None:
        """Wait for those who are still at a task, whatever interrupts the wait."""
        for turn in turns:
            while True:
                try:
                    with turn:
                        break
                except BaseException as error:
                    self.stop()
                    self.errors.append(error)
        self._tasks = iter(())
        del self._function  # a turn that is still in the queue must not hold any arrays


class Crew:
    """A thread is started only when more are wanted at once than ever before."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._turns: SimpleQueue[tuple[_Shift, Any] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._wanted, self._hiring = 0, threading.Lock()

    def for_each(self, function: Callable[[Any], None], tasks: Iterable[Any], helpers: int) -> None:
        """The calling thread takes part, so a signal is seen between tasks. The first error is raised."""
        shift, turns = _Shift(function, tasks), [threading.Lock() for _ in range(helpers)]
        self._hire(helpers)
        try:
            for turn in turns:
                self._turns.put((shift, turn))
            shift.work()
        except BaseException:
            shift.stop()
            raise
        finally:
            shift.end(turns)
            self._hire(-helpers)
        if shift.errors:
            raise shift.errors[0]

    def _hire(self, count: int) -> None:
        with self._hiring:
            while len(self._threads) < self._wanted + count:
                thread = threading.Thread(target=self._serve, name=self._name, daemon=True)
                thread.start()
                self._threads.append(thread)
            self._wanted += count

    def _serve(self) -> None:
        while item := self._turns.get():
            shift, turn = item
            with turn:
                shift.work()
            del item, shift

    def dismiss(self) -> None:
        for _ in self._threads:
            self._turns.put(None)
        while self._threads:
            self._threads.pop().join()
