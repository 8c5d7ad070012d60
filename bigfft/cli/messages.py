"""The messages that the command line prints on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class RunError(OSError):
    """A failure after work had begun."""


def say(message: str) -> None:
    print("bigfft:", " ".join(message.split("\n")), file=sys.stderr, flush=True)


class _NoticePrinter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def printing_notices() -> Iterator[None]:
    """Print what the library logs as a warning, such as that it is waiting, like any other message."""
    logger, handler = logging.getLogger("bigfft"), _NoticePrinter(logging.WARNING)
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


def report_error(error: BaseException, prefix: str = "error: ") -> int:
    """Print an error with its notes, and return the exit status."""
    say("; ".join([prefix + describe(error), *getattr(error, "__notes__", ())]))
    return 1 if isinstance(error, RunError | MemoryError) else 2
