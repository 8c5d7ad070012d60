"""Letting a process fork while another of its threads is inside bigfft.

A child inherits each lock as it was, but not the thread that held it. So a lock that was held at the fork is never
released, and the child hangs when it next needs it. `multiprocessing` forks by default on Linux before Python 3.14.
The cure is to have few locks that outlive a job, and to make a fork wait until it can take all of them.
"""

from __future__ import annotations

# These two take locks of their own before a fork. The hook that was registered last runs first, and that must be ours.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, TypeVar

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:  # noqa: N801
        """A `functools.cached_property` without the lock that all instances share there before Python 3.12."""

        def __init__(self, function: Callable[[object], object]) -> None:
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            value = vars(instance)[self._function.__name__] = self._function(instance)
            return value


class _Lock(Protocol):
    def acquire(self, blocking: bool = ..., timeout: float = ...) -> bool: ...
    def release(self) -> None: ...


Lock = TypeVar("Lock", bound=_Lock)

_IMPORTED_LATE = ("bigfft", "numba", "scipy", "h5py")  # these are imported on first use, in any thread

# Another library's hook may hold a lock that the thread we wait for needs. So no wait is endless.
_SECONDS_FOR_A_MODULE = 5.0
_SECONDS_FOR_A_LOCK = 60.0  # the longest hold is the compilation of one kernel

_locks: list[_Lock] = []
_held: dict[int, list[_Lock]] = {}  # keyed by the thread that forks


def held_across_fork(lock: Lock) -> Lock:
    """Make every fork wait for this lock, and return it. No thread may hold two such locks at once."""
    _locks.append(lock)
    return lock


def _is_importing() -> bool:
    late = (module for name, module in sys.modules.copy().items() if name.startswith(_IMPORTED_LATE))
    return any(getattr(getattr(module, "__spec__", None), "_initializing", False) for module in late)


def _wait_for_imports() -> bool:
    """Wait while another thread is importing, and so holds a module's lock. Return False if the import is stuck."""
    count, deadline = 0, 0.0
    while _is_importing():
        if count != len(sys.modules):
            count, deadline = len(sys.modules), time.monotonic() + _SECONDS_FOR_A_MODULE
        elif time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def _before_fork() -> None:
    while True:
        is_stuck = not _wait_for_imports()
        locks, held = list(_locks), _held.setdefault(threading.get_ident(), [])
        for lock in locks:
            if lock.acquire(timeout=_SECONDS_FOR_A_LOCK):
                held.append(lock)  # record it at once, since Ctrl-C may interrupt the wait for the next lock
        if is_stuck or (locks == _locks and not _is_importing()):
            return
        _after_fork()


def _after_fork() -> None:
    for lock in reversed(_held.pop(threading.get_ident(), [])):
        lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
