"""Arrays with no values, and single numbers with no axes. They go as they do in SciPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store


def empty_job(name: str, stores: Sequence[Store], options: Options, shape: tuple[int, ...]) -> Job:
    """For inputs of which one is empty: a result of this shape, which is empty too."""

    def build(first: Flow, *others: Flow) -> None:
        first.generate("", shape, None).write()

    return Job(name, stores, options, [build], holds_doubles=options.precision is None)


def are_numbers(stores: Sequence[Store], options: Options) -> bool:
    """Whether they have no axes, and the result is to be such a number too."""
    return options.out is None and not any(store.shape for store in stores)


def job_on_numbers(stores: Sequence[Store], job_on_lines: Callable[..., Job]) -> Job:
    """Each number is taken as a line of one point."""
    job = job_on_lines(*map(_as_line, stores))
    job.finish = lambda result, accumulators: result.reshape(())
    return job


def _as_line(store: Store) -> InMemory:
    stored: Any = np.reshape(store.index(()), 1)
    store.close()
    line = InMemory(stored, store.label)
    line.encoding = store.encoding
    return line
