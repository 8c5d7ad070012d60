"""A fast path for small calls in memory that are repeated, as in a loop. A repeat is neither checked nor planned.

It suits only transforms whose checks and plan depend on the array's layout, and never on its values.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from bigfft.engine import replay
from bigfft.engine.decoding import layout_of
from bigfft.forks import held_across_fork
from bigfft.jobs.job import Job
from bigfft.sizes import MIB

_LARGEST_INPUT_BYTES = 8 * MIB  # for a larger input, planning is a small part of a call
_LARGEST_RESULT_BYTES = 2 * _LARGEST_INPUT_BYTES + MIB
_LARGEST_IN_PLACE_BYTES = 2 * MIB  # the result goes through a copy, so that a failed call can be retried
_MOST_CALLS = 32  # each keeps the tables of its lines: some KiB as a rule, and a few MiB at most

_calls: dict[tuple[Any, ...], replay.RecordedCall | None] = {}
_calls_lock = held_across_fork(threading.Lock())


def _is_plain(value: object) -> bool:
    """Return whether the value's `repr` distinguishes it from every other value."""
    if type(value) is tuple or type(value) is list:
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, str, range) or isinstance(value, np.integer)


def _record(
    prepare: Callable[..., Job], x: np.ndarray, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> replay.RecordedCall | None:
    if kwargs.get("progress") or isinstance(kwargs.get("scratch"), str | list | tuple):
        return None
    job = prepare(x, *args, **kwargs)
    if job.description.hints.singleton or job.place.spec.nbytes > _LARGEST_RESULT_BYTES or not job.plan.passes:
        return None
    return replay.record(job.plan, x, layout_of(job.inputs[0]))


def result_of(prepare: Callable[..., Job], x: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> np.ndarray | None:
    """Return the result by the fast path, or None if the call must be run as a job. `x` is then unchanged."""
    if type(x) is not np.ndarray or not 0 < x.nbytes <= _LARGEST_INPUT_BYTES or not x.ndim or not x.flags.aligned:
        return None
    out = None
    if "out" in kwargs:
        kwargs = dict(kwargs)
        out = kwargs.pop("out")
        if out is not None and type(out) is not np.ndarray:
            return None
    try:
        key = prepare, x.shape, x.strides, x.dtype, repr(args), repr(kwargs)
    except RecursionError:  # the job's checks will name the argument that is nested too deep
        return None
    try:
        call = _calls[key]
    except KeyError:
        if not _is_plain([args, list(kwargs.values())]):
            return None
        call = _record(prepare, x, args, kwargs)
        with _calls_lock:
            if len(_calls) >= _MOST_CALLS:
                del _calls[next(iter(_calls))]
            _calls[key] = call
    if call is None:
        return None
    if out is None:
        result = np.empty(call.shape, call.dtype)
        return result if call.replay(x, result) else None
    return _replay_into(call, x, out)


def _replay_into(call: replay.RecordedCall, x: np.ndarray, out: np.ndarray) -> np.ndarray | None:
    owner = out if out.base is None else out.base
    is_in_memory = type(owner) is np.ndarray and owner.flags.owndata  # a mapped file might also hold x
    if out.shape != call.shape or out.dtype != call.dtype or not (is_in_memory and out.flags.carray):
        return None
    if out is not x:
        return out if not np.may_share_memory(x, out) and call.replay(x, out) else None
    if x.nbytes > min(call.spare_bytes, _LARGEST_IN_PLACE_BYTES):
        return None
    result = np.empty(call.shape, call.dtype)
    if not call.replay(x, result):
        return None
    out[...] = result
    return out
