"""A fast path for small calls in memory that are repeated, as in a loop. A repeat is not described or planned again.

The first call is described on copies of its arguments, so that nothing of the caller's is kept. An array that turns out
to be an input may have other values in a later call. Any other array, such as a grid, must have the same ones.
"""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Hashable, Sequence
from contextlib import ExitStack
from typing import Any, cast

import numpy as np

from bigfft import notices
from bigfft.engine.replay import RecordedCall
from bigfft.forks import held_across_fork
from bigfft.jobs import call_keys
from bigfft.jobs.description import Description
from bigfft.jobs.job import Job
from bigfft.jobs.numerics import precision, sampling
from bigfft.plans.passes import Plan
from bigfft.ranges import OutOfRangeError
from bigfft.sizes import MIB
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store
from bigfft.storage.views.view import View

MUST_RUN = object()
"""What `result_of` returns if the call has to be run as a job."""

_LARGEST_RESULT_BYTES = 2 * call_keys.LARGEST_ARRAY_BYTES + MIB
_LARGEST_IN_PLACE_BYTES = 2 * MIB  # the result goes through a copy, so that a failed call can be retried
_MOST_CALLS = 32  # each keeps the tables of its lines: some KiB as a rule, and a few MiB at most
_MOST_KEPT_BYTES = 64 * MIB  # of the buffers of all calls together

_calls: dict[Hashable, list[_Repeat] | None] = {}
"""The calls that no thread is using, oldest first. None marks a call that cannot be repeated."""
_calls_lock = held_across_fork(threading.Lock())


class _Function:
    """A stand-in for the caller's function, which may be another one in each call."""

    target: Any = None

    def __call__(self, *arguments: object) -> object:
        return self.target(*arguments)

    @property
    def __wrapped__(self) -> Any:
        """The function whose signature `inspect` reports."""
        return self.target


def _in_memory_behind(store: Store) -> InMemory | None:
    while isinstance(store, View):
        store = store.bases[0]
    return store if isinstance(store, InMemory) else None


class _Repeat:
    """A call that has been checked and planned. One thread at a time may run it."""

    def __init__(self, job: Job, arguments: Sequence[object], own: Sequence[Any], told: list[notices.Notice]) -> None:
        """`own` are the copies of the arguments that `job` was prepared with, and `told` the notices that it gave."""
        plan, description, self._told = job.plan, job.description, told
        stores = map(_in_memory_behind, job.inputs)
        behind = [store.array if store and not store.was_indexed else None for store in stores]
        self._places = [
            next((place for place, each in enumerate(own) if each is array is not None), None) for array in behind
        ]
        """For each input, its place among the arguments, or None if it is the same in every call."""
        arrays = {place: each for place, each in enumerate(own) if isinstance(each, np.ndarray)}
        self._fixed = {place: each.tobytes() for place, each in arrays.items() if id(each) not in map(id, behind)}
        self._functions = {place: each for place, each in enumerate(own) if isinstance(each, _Function)}
        self.is_reusable = any(place is not None for place in self._places)
        self._shape, self._dtype, self._writes_output = plan.shape, plan.dtype, plan.writes_output
        self._spare_bytes = plan.resources.budget - plan.memory
        self._ignores_mean = bool(description.numerics.ignores_mean_along)
        self._samples = list(map(sampling.sampled_indices, job.inputs)) if self._ignores_mean else []
        self._recorded = self._record(job, plan, arguments) if self.is_reusable else None
        self.returns_array = plan.writes_output and description.finish is Description.finish
        needs_job = description.review is not Description.review or self._ignores_mean or self._functions
        is_bare = self._recorded and self.returns_array and not needs_job and None not in self._places
        self._job = None if is_bare else job  # a job holds the copies of its inputs
        self.nbytes = sum(each.nbytes for place, each in arrays.items() if self._job or place in self._fixed)
        self.nbytes += self._recorded.nbytes if self._recorded else 0

    def _record(self, job: Job, plan: Plan, arguments: Sequence[Any]) -> RecordedCall | None:
        stores = [store for store in job.inputs if isinstance(store, InMemory)]
        if len(stores) < len(job.inputs) or not plan.passes or not all(work.direct for work in plan.every_pass):
            return None
        if any(work.lookups or work.source.remap for work in plan.every_pass):
            return None
        if len({work.real_bytes for work in plan.every_pass if work.source.array}) > 1:
            return None
        given = [store.array if at is None else arguments[at] for store, at in zip(stores, self._places, strict=True)]
        try:
            recorded = RecordedCall(plan, stores, given, self._ignores_mean)
        except OutOfRangeError:  # a table leaves the range of single precision, and only a job can change to double
            return None
        return recorded if recorded.nbytes <= self._spare_bytes else None

    def suits(self, arguments: Sequence[Any]) -> bool:
        return not self._fixed or all(arguments[place].tobytes() == values for place, values in self._fixed.items())

    def result(self, arguments: Sequence[Any], out: np.ndarray | None) -> object:
        if self._job is None:
            result = self._replayed([arguments[place] for place in self._places if place is not None], {}, out)
        else:
            try:
                for place, function in self._functions.items():
                    function.target = arguments[place]
                with self._job.numpy_settings():
                    result = self._finished(self._job, arguments, out)
            finally:
                for function in self._functions.values():
                    function.target = None
        if result is not MUST_RUN:
            for notice in self._told:
                notice.send()
        return result

    def _finished(self, job: Job, arguments: Sequence[Any], out: np.ndarray | None) -> object:
        """Return the result of a call that has more to it than its recording."""
        description, stores = job.description, job.description.inputs
        if self._functions and not (description.suits_functions and description.suits_functions()):
            return MUST_RUN
        own = [cast(InMemory, _in_memory_behind(store)).array for store in stores]
        inputs = [array if at is None else arguments[at] for array, at in zip(own, self._places, strict=True)]
        if self._recorded is None:  # only the checks and the planning are saved
            if out is not None:
                return MUST_RUN
            for array, values, place in zip(own, inputs, self._places, strict=True):
                if place is not None:
                    array[...] = values
            return _with_own_grids(Job(description, job.options, known_plans=job.known_plans).run(), None)
        levels = (sampling.level_of(x[indices]) for x, indices in zip(inputs, self._samples, strict=False))
        baselines = {number: level for number, level in enumerate(levels) if level}
        stores = [each.with_info(baseline=baselines[n]) if n in baselines else each for n, each in enumerate(stores)]
        if self._ignores_mean and job.place.real_bytes == 4 and _have_dominant_means(description, inputs, baselines):
            return MUST_RUN
        array = self._replayed(inputs, baselines, out)
        if array is MUST_RUN:
            return array
        sums = {name: each.copy() for name, each in self._recorded.accumulators.items()}
        return _with_own_grids(job.finish(array if self._writes_output else None, sums, stores), array)

    def _replayed(self, inputs: list[Any], baselines: dict[int, complex], out: np.ndarray | None) -> object:
        assert self._recorded is not None
        if out is not None and not self._can_fill(out, inputs):
            return MUST_RUN
        result = out
        if result is None or result is inputs[0]:
            result = np.empty(self._shape if self._writes_output else 0, self._dtype)
        if not self._recorded.replay(inputs, baselines, result):
            return MUST_RUN
        if out is not None and out is not result:
            out[...] = result
        return result if out is None else out

    def _can_fill(self, out: np.ndarray, inputs: Sequence[np.ndarray]) -> bool:
        owner = out if out.base is None else out.base
        is_in_memory = type(owner) is np.ndarray and owner.flags.owndata  # a mapped file might also hold an input
        if not (self.returns_array and is_in_memory and out.flags.carray):
            return False
        if (out.shape, out.dtype) != (self._shape, self._dtype):
            return False
        if out is inputs[0] and out.nbytes > min(self._spare_bytes, _LARGEST_IN_PLACE_BYTES):
            return False
        return not any(np.may_share_memory(each, out) for each in inputs[out is inputs[0] :])


def _have_dominant_means(description: Description, inputs: Sequence[Any], baselines: dict[int, complex]) -> bool:
    axes = description.numerics.ignores_mean_along
    batches = ((number, x) for number, x in enumerate(inputs) if x.ndim > len(axes))
    stores = (InMemory(x).with_info(baseline=baselines.get(number, 0)) for number, x in batches)
    return any(precision.has_dominant_means(store, axes) for store in stores)


def _with_own_grids(result: object, fresh: object) -> object:
    """Return a call's result with copies of the arrays that the description may still hold, such as its grids."""
    if type(result) is tuple:
        return tuple(_with_own_grids(each, fresh) for each in result)
    return result.copy() if isinstance(result, np.ndarray) and result is not fresh else result


def _own_copy(argument: object) -> object:
    if type(argument) in call_keys.FUNCTIONS:
        function = _Function()
        function.target = argument
        return function
    return copy.deepcopy(argument)


def _first_call(prepare: Callable[..., Job], arguments: Sequence[object], names: Sequence[str]) -> _Repeat | None:
    """Check and plan a call. The last of the arguments are keywords, with these names."""
    if not all(map(call_keys.is_self_contained, arguments)):
        return None
    copies = {id(each): each.copy("K") for each in arguments if type(each) is np.ndarray}  # one, if it is given twice
    own = [copies[id(each)] if id(each) in copies else _own_copy(each) for each in arguments]
    count = len(arguments) - len(names)
    with ExitStack() as stack:
        told = [stack.enter_context(notices.held(kind)) for kind in ("note", "warning")]
        job = prepare(*own[:count], **dict(zip(names, own[count:], strict=True)))
    description = job.description
    has_functions = any(isinstance(each, _Function) for each in own)
    if (
        description.is_random
        or description.is_expression
        or description.hints.singleton
        or job.options.progress
        or job.options.out_dtype is not None
        or (has_functions and not description.suits_functions)
    ):
        return None
    with job.numpy_settings():
        if (
            not job.inputs
            or not all(map(_in_memory_behind, job.inputs))
            or job.place.spec.nbytes > _LARGEST_RESULT_BYTES
        ):
            return None
        job.check()
        if not all(work.direct for work in job.plan.every_pass):
            job.known_plans = {}
        repeat = _Repeat(job, arguments, own, [notice for kind in told for notice in kind])
    return repeat if repeat.is_reusable and job.plan.passes else None


def _take_suitable(idle: list[_Repeat], arguments: Sequence[object]) -> _Repeat | None:
    for place, repeat in enumerate(idle):
        if repeat.suits(arguments):
            return idle.pop(place)
    return None


def _keep(key: Hashable, repeat: _Repeat | None) -> None:
    """Keep a new call, and forget the oldest ones to make room."""
    with _calls_lock:
        _calls[key] = [*(_calls.pop(key, None) or ()), repeat][-_MOST_CALLS:] if repeat else None
        while len(_calls) > _MOST_CALLS:
            del _calls[next(iter(_calls))]
        for idle in filter(None, _calls.values()):
            while idle and sum(each.nbytes for calls in _calls.values() for each in calls or ()) > _MOST_KEPT_BYTES:
                del idle[0]


def result_of(prepare: Callable[..., Job], args: tuple[Any, ...], kwargs: dict[str, Any]) -> object:
    """Return the result by the fast path, or MUST_RUN. The arguments are then unchanged, and no notice was given."""
    out = None
    if "out" in kwargs:
        kwargs = dict(kwargs)
        out = kwargs.pop("out")
        if out is not None and type(out) is not np.ndarray:
            return MUST_RUN
    arguments, names = (*args, *kwargs.values()), tuple(kwargs)
    try:
        key = prepare, names, call_keys.key_of(arguments)
    except (call_keys.NoKeyError, RecursionError):  # the job's checks will name an argument that is nested too deep
        return MUST_RUN
    with _calls_lock:
        idle = _calls.get(key, [])
        if idle is None:
            return MUST_RUN
        repeat = _take_suitable(idle, arguments)
    if repeat is not None:
        result = repeat.result(arguments, out)
        idle.append(repeat)
        return result
    repeat = _first_call(prepare, arguments, names)
    result = repeat.result(arguments, out) if repeat else MUST_RUN
    _keep(key, repeat)
    return result
