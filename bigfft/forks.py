"""Letting a process fork while another of its threads is inside bigfft.

A child inherits each lock as it was, but not the thread that held it. So a lock that was held at the fork is never
released, and the child hangs when it next needs it. `multiprocessing` forks by default on Linux before Python 3.14.
The cure is to have few locks that outlive a job, and to make a fork wait until it can take all of them.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol, TypeVar

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:  # noqa: N801
        """As in `functools`, whose version has a lock before Python 3.12. All instances of a class share that lock."""

        def __init__(self, function: Callable[[object], object]) -> None:
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            value = vars(instance)[self._function.__name__] = self._function(instance)
            return value


class _Lock(Protocol):
    def acquire(self) -> object: ...
    def release(self) -> None: ...


Lock = TypeVar("Lock", bound=_Lock)

_IMPORTED_LATE = ("bigfft", "numba", "scipy", "h5py")  # on first use, which may be in any thread
_locks: list[_Lock] = []
_held: list[_Lock] = []


def held_across_fork(lock: Lock) -> Lock:
    """Make every fork wait for this lock, and return it. No thread may hold two such locks at once."""
    _locks.append(lock)
    return lock


def _unfinished_imports() -> set[str]:
    late = ((name, module) for name, module in sys.modules.copy().items() if name.startswith(_IMPORTED_LATE))
    return {name for name, module in late if getattr(getattr(module, "__spec__", None), "_initializing", False)}


def _before_fork() -> None:
    """Each module has a lock too, while it is imported. Importing it again waits for that, unless it is our own."""
    global _held
    while True:
        waited_for = _unfinished_imports()
        for name in waited_for:
            with suppress(Exception):  # the thread that began the import reports its failure
                importlib.import_module(name)
        locks = list(_locks)
        for lock in locks:
            lock.acquire()
        _held = locks
        if _unfinished_imports() <= waited_for and locks == _locks:
            return
        _after_fork()


def _after_fork() -> None:
    global _held
    locks, _held = _held, []
    for lock in reversed(locks):
        lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
