"""The two ways into a job: calling a transform, and asking for its plan."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

from bigfft.jobs import repeats
from bigfft.jobs.job import Job
from bigfft.jobs.options import DEFAULTS, DOCUMENTATION
from bigfft.plans.passes import Plan

Arguments = ParamSpec("Arguments")


def _default_errors() -> np.errstate:
    """Return NumPy's error settings for a job.

    A harmless underflow, as in the tail of a window, must not stop the job because of the caller's `np.seterr`.
    """
    return np.errstate(all="ignore" if set(np.geterr().values()) == {"ignore"} else "warn", under="ignore")


def transform(prepare: Callable[Arguments, Job]) -> Callable[Arguments, Any]:
    """Turns a function that describes a job into one that runs it, with the shared keywords."""

    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        with _default_errors():
            return prepare(*args, **kwargs).run()

    return _as_public(run, prepare)


def repeatable_transform(prepare: Callable[Arguments, Job]) -> Callable[Arguments, Any]:
    """A `transform` of one array, whose small calls are fast when they come again. See repeats.py."""

    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        try:  # changing NumPy's settings would double the time of a small call
            if args and (result := repeats.result_of(prepare, args[0], args[1:], kwargs)) is not None:
                return result
        except FloatingPointError:
            pass
        with _default_errors():
            return prepare(*args, **kwargs).run()

    return _as_public(run, prepare)


def _as_public(run: Callable[Arguments, Any], prepare: Callable[Arguments, Job]) -> Callable[Arguments, Any]:
    functools.update_wrapper(run, prepare)
    own = [p for p in inspect.signature(prepare).parameters.values() if p.kind != p.VAR_KEYWORD]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in DEFAULTS.items()
        if name not in {parameter.name for parameter in own}
    ]
    text, _, examples = inspect.cleandoc(prepare.__doc__ or "").partition("\nExamples\n")
    run.__doc__ = f"{text}\n{inspect.cleandoc(DOCUMENTATION)}\n\nExamples\n{examples}"
    bare = [parameter.replace(annotation=parameter.empty) for parameter in own]
    vars(run).update(prepare=prepare, __signature__=inspect.Signature([*bare, *shared]))
    return run


def plan(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Plan:
    """What ``function(*args, **kwargs)`` would do. Nothing is run, and no file changes.

    Returns
    -------
    Plan
        Printable, with `passes` (a sequence) and, in bytes, `memory`, `scratch_bytes`,
        `bytes_read` and `bytes_written`. The time is about (bytes_read + bytes_written) / the
        disk's rate.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((64, 64, 64), np.complex64))
    >>> len(bigfft.plan(bigfft.fftn, "cube.npy", out="k.npy", memory="1MiB").passes)
    2
    """
    if not hasattr(function, "prepare"):
        raise TypeError(f"plan takes one of bigfft's transforms first, such as bigfft.fftn, not {function!r}")
    job: Job = function.prepare(*args, **kwargs)
    return job.plan
