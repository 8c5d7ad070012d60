"""Short tracebacks for a caller's mistakes.

A wrong argument is often found dozens of calls deep, and those frames hide the one line that the user has to change.
So the public functions cut our own frames out of such an error. Any other error is a bug, and keeps its traceback.
"""

import functools
import inspect
import os
import sys
import sysconfig
from collections.abc import Callable
from types import TracebackType
from typing import ParamSpec, TypeVar

FAILURES = (ValueError, TypeError, OSError, ImportError, MemoryError)
"""The errors of a user's mistake or a failing machine."""

_LIBRARIES = {"numpy", "scipy", "h5py", *sys.stdlib_module_names}

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Class = TypeVar("Class", bound=type)


def _package_of(traceback: TracebackType) -> str:
    return str(traceback.tb_frame.f_globals.get("__name__", "")).partition(".")[0]


def _after_our_frames(traceback: TracebackType | None) -> TracebackType | None:
    """Return the frames after the last of ours and of the libraries that we rest on, such as a user's function's."""
    rest, is_ours = traceback, False
    while traceback is not None:
        package = _package_of(traceback)
        if package == "bigfft" or (rest is traceback and is_ours and package in _LIBRARIES):
            rest, is_ours = traceback.tb_next, True
        traceback = traceback.tb_next
    return rest


def _is_in_users_code(traceback: TracebackType | None) -> bool:
    libraries = tuple(map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
    return traceback is not None and not traceback.tb_frame.f_code.co_filename.startswith(libraries)


def shorten(error: BaseException) -> None:
    """Cut our frames out of an error that is being handled. A bare `raise` then adds none of them back."""
    is_mistake = isinstance(error, (*FAILURES, IndexError)) or _is_in_users_code(_after_our_frames(error.__traceback__))
    if not is_mistake or os.environ.get("BIGFFT_TRACEBACK", "") not in ("", "0"):
        return
    seen = set()
    each: BaseException | None = error
    while each is not None and id(each) not in seen:
        seen.add(id(each))
        each.__traceback__ = _after_our_frames(each.__traceback__)
        each = each.__cause__ or each.__context__


def short_traceback(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Make the traceback of a mistake end at the line that called this function."""

    @functools.wraps(function)
    def public(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
        try:
            return function(*args, **kwargs)
        except Exception as error:
            shorten(error)
            raise

    return public


def short_tracebacks(kind: Class) -> Class:
    """Apply `short_traceback` to the operators and the public methods of a class."""
    for name, member in list(vars(kind).items()):
        is_public = name.endswith("__") or not name.startswith("_")
        if inspect.isfunction(member) and is_public and name != "__init__":
            setattr(kind, name, short_traceback(member))
    return kind
