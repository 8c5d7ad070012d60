"""What goes to standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

FAILURES = (ValueError, TypeError, OSError, ImportError, MemoryError)
"""What a user's mistake or a failing machine raises. Anything else is a fault of ours, and keeps its traceback."""


class RunError(OSError):
    """A failure after work had begun."""


def say(message: str) -> None:
    print("bigfft:", " ".join(message.split("\n")), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def notices_said() -> Iterator[None]:
    """What the library logs as a warning, such as that it is waiting, is said like any other message."""
    logger, handler = logging.getLogger("bigfft"), _Notices(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; give a smaller --memory"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror + (f": {error.filename}" if error.filename else "")
    return str(error)


def complain(error: BaseException, prefix: str = "error: ") -> int:
    """Returns the exit status."""
    say("; ".join([prefix + describe(error), *getattr(error, "__notes__", ())]))
    return 1 if isinstance(error, RunError | MemoryError) else 2
