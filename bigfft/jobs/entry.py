"""The two ways into a job: calling a transform, and asking for its plan."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

from bigfft.jobs import calls, docstrings, repeats
from bigfft.jobs.calls import TransformCall
from bigfft.jobs.description import Description
from bigfft.jobs.job import Job
from bigfft.jobs.options import DEFAULTS
from bigfft.plans.passes import Plan
from bigfft.tracebacks import short_traceback

Describe = Callable[..., Description]
"""Takes a transform's own arguments, and the shared keywords as `options`."""

_AFTER_NORM = ("overwrite_x", "workers")  # `scipy.fft` takes these shared keywords by position too


def transform(
    describe: Describe, after_norm: tuple[str, ...] = (), defer: Callable[..., Any] | None = calls.deferred
) -> Callable[..., Any]:
    """Turn a function that describes a call into the public function that runs it.

    A call that has a deferred array and no `out` returns `defer(call)`. If `defer` is None, every call runs at once.
    """

    @short_traceback
    def run(*args: Any, **kwargs: Any) -> Any:
        try:  # changing NumPy's error settings would double the time of a small FFT
            if (result := repeats.result_of(prepare, args, kwargs)) is not repeats.MUST_RUN:
                return result
        except FloatingPointError:
            pass
        with Job.numpy_settings():
            call = call_of(args, dict(kwargs))
            if defer is not None and call.deferred_arrays and call.shared.get("out") is None:
                return defer(call)
            return _job_of(call).run()

    def prepare(*args: Any, **kwargs: Any) -> Job:
        with Job.numpy_settings():
            return _job_of(call_of(args, kwargs))

    call_of = _make_public(run, describe, after_norm)
    vars(run).update(describe=describe, prepare=prepare, defers=defer is not None)
    return run


def immediate_transform(describe: Describe) -> Callable[..., Any]:
    """A `transform` that runs at once even if it is given a deferred array, as an estimator does."""
    return transform(describe, defer=None)


def scipy_fft_transform(describe: Describe) -> Callable[..., Any]:
    """A `transform` with the signature of one in `scipy.fft`."""
    return transform(describe, _AFTER_NORM)


def _job_of(call: TransformCall) -> Job:
    if arrays := call.deferred_arrays:
        return Job(*arrays[0].describe_call(call))
    options = call.options()
    return Job(call.checked(options), options)


def _make_public(
    run: Callable[..., Any], describe: Describe, after_norm: tuple[str, ...]
) -> Callable[..., TransformCall]:
    """Give `run` its name, signature and docstring. Return a function that sorts the arguments of a call."""
    own = {name: each.replace(annotation=each.empty) for name, each in inspect.signature(describe).parameters.items()}
    del own["options"]
    place = list(own).index("norm") + 1 if after_norm else 0

    def call_of(args: tuple[Any, ...], kwargs: dict[str, Any]) -> TransformCall:
        shared = {name: kwargs.pop(name) for name in kwargs.keys() - own.keys()}
        for name, value in zip(after_norm, args[place:], strict=False):
            if name in shared:
                raise TypeError(f"{run.__name__}() got multiple values for argument {name!r}")
            shared[name] = value
        return TransformCall(describe, tuple(own), (*args[:place], *args[place + len(after_norm) :]), kwargs, shared)

    parameters, new = list(own.values()), inspect.Parameter
    parameters[place:place] = [new(name, new.POSITIONAL_OR_KEYWORD, default=DEFAULTS[name]) for name in after_norm]
    parameters += [new(name, new.KEYWORD_ONLY, default=DEFAULTS[name]) for name in DEFAULTS if name not in after_norm]
    functools.update_wrapper(run, describe)
    run.__doc__ = docstrings.completed(describe.__doc__ or "")
    vars(run).update(__signature__=inspect.Signature(parameters))
    return call_of


@short_traceback
def plan(function: Callable[..., object], *args: Any, **kwargs: Any) -> Plan:
    """Work out how a transform would be carried out, without running it.

    The arguments are checked as in a real call, but no file is changed. Free disk space is not
    checked, so a job can be planned for a larger machine. The time of a large job is about
    ``bytes_read + bytes_written`` divided by the rate of the disk.

    Parameters
    ----------
    function : callable
        This is one of bigfft's transforms, such as `fftn` or `welch`.
    *args : tuple
        These are the positional arguments of the call that is to be planned.
    **kwargs : dict
        These are its keyword arguments. Include `out` and `memory`, since the plan depends on them.

    Returns
    -------
    plan : Plan
        This is the plan for ``function(*args, **kwargs)``. Print it for a summary, or read its
        attributes: the sequence `passes`, and the sizes `memory`, `scratch_bytes`, `bytes_read` and
        `bytes_written`, which are in bytes.

    Raises
    ------
    TypeError
        `function` is not one of bigfft's transforms.

    See Also
    --------
    Plan : Read what each attribute means.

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
