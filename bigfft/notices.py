"""The one channel for telling the user something that does not stop a job.

A *warning* says that the result may not be what was wanted, and goes to Python's `warnings`. A *note* says how an input
was taken, and a *status* says what a job is doing or waiting for. Those two go to the logger "bigfft".
"""

import inspect
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

NoticeKind = Literal["warning", "note", "status"]

logger = logging.getLogger("bigfft")


class Notice(NamedTuple):
    kind: NoticeKind
    message: str
    category: type[Warning] = UserWarning
    level: int = logging.WARNING

    def send(self) -> None:
        """Deliver it, unless its kind is being held. A warning points at the nearest caller outside this package."""
        if (waiting := (_held.get() or {}).get(self.kind)) is not None:
            waiting.append(self)
        elif self.kind != "warning":
            logger.log(self.level, self.message)
        else:
            frame, level = inspect.currentframe(), 1
            while frame is not None and frame.f_globals.get("__name__", "").startswith(("bigfft.", "contextlib")):
                frame, level = frame.f_back, level + 1
            warnings.warn(self.message, self.category, stacklevel=level)


_held: ContextVar[dict[NoticeKind, list[Notice]] | None] = ContextVar("held", default=None)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    Notice("warning", message, category).send()


def note(message: str) -> None:
    Notice("note", message).send()


def status(message: str, level: int = logging.WARNING) -> None:
    Notice("status", message, level=level).send()


@contextmanager
def held(kind: NoticeKind) -> Iterator[list[Notice]]:
    """Collect this thread's notices of one kind in a list. The caller may send them later, or drop them."""
    waiting: list[Notice] = []
    token = _held.set((_held.get() or {}) | {kind: waiting})
    try:
        yield waiting
    finally:
        _held.reset(token)
