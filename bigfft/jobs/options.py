"""The keywords of every transform, declared and checked in one place."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import DTypeLike

from bigfft.aliases import DiskKind, Integer, Number, PathName, Precision, ProgressCallback
from bigfft.engine.cluster import Cluster
from bigfft.jobs.arguments import flag, integer, one_of
from bigfft.jobs.recovery.workarea import earlier_journal
from bigfft.plans.disks import DISKS
from bigfft.sizes import MIB, format_size, parse_size, usable_cpus, usable_memory
from bigfft.storage.locations import is_path
from bigfft.storage.outputs.dispatch import as_output, output_behind, table_at
from bigfft.storage.store import Store


class Keywords(NamedTuple):
    """The keywords of every transform, as a caller gives them."""

    out: Any = None
    memory: Number | str | None = None
    scratch: PathName | Sequence[PathName] | bool | None = None
    workers: Integer | None = None
    disk: DiskKind = "ssd"
    overwrite: bool = False
    progress: bool | ProgressCallback = False
    executor: object = None
    precision: Precision | None = None
    out_dtype: DTypeLike | None = None
    clip: bool = False
    zarr_format: Literal[2, 3] = 3
    overwrite_x: bool = False
    plan: None = None


DEFAULTS = Keywords._field_defaults
LEAST_BUDGET = MIB
_MOST_MEMORY_SHARE = 0.75

_machine_memory = cache(usable_memory)
_machine_cpus = cache(usable_cpus)


@dataclass(frozen=True)
class Options:
    out: Any
    budget: int
    scratch: tuple[Path, ...] | None
    """The scratch folders. An empty tuple means the default place, and None means that scratch is not allowed."""
    workers: int
    disk: str
    overwrite: bool
    progress: bool | ProgressCallback
    executor: object
    precision: str | None
    zarr_format: int
    has_default_budget: bool
    out_dtype: np.dtype | None
    clip: bool

    @staticmethod
    def of(keywords: Mapping[str, Any], own: Iterable[str] = ()) -> Options:
        """Check the shared keywords. `own` are the transform's other parameters, for the hint about a misspelt one."""
        for name in keywords.keys() - DEFAULTS.keys():
            close = difflib.get_close_matches(name, [*DEFAULTS, *own], 1)
            raise TypeError(f"unexpected keyword argument {name!r}" + "".join(f"; did you mean {c!r}?" for c in close))
        given = Keywords(**keywords)
        if given.plan is not None:
            raise ValueError("plan is accepted only as None; to look at a plan, call bigfft.plan(function, ...)")
        if given.executor is not None and not hasattr(given.executor, "nthreads"):
            raise TypeError(f"executor is a {type(given.executor).__name__}; give a dask.distributed.Client")
        if flag(given.clip, "clip") and given.out_dtype is None:
            raise ValueError("clip (--clip) saturates values to the range of out_dtype (--out-dtype); give that too")
        return Options(
            out=given.out,
            budget=_default_budget(given) if given.memory is None else _budget(given.memory),
            scratch=_scratch(given.scratch),
            workers=_workers(given.workers, given.executor),
            disk=one_of(given.disk, "disk", DISKS),
            overwrite=flag(given.overwrite, "overwrite"),
            progress=given.progress if callable(given.progress) else flag(given.progress, "progress"),
            executor=given.executor,
            precision=one_of(given.precision, "precision", (None, *get_args(Precision))),
            zarr_format=one_of(given.zarr_format, "zarr_format", (2, 3)),
            has_default_budget=given.memory is None,
            out_dtype=_out_dtype(given.out_dtype),
            clip=bool(given.clip),
        )

    def real_bytes(self, *stores: Store) -> int:
        """Return the number of bytes in a real number of the working precision."""
        widths = [] if self.out_dtype is None else [max(4, np.empty(0, self.out_dtype).real.itemsize)]
        if self.precision:
            return max([4 if self.precision == "single" else 8, *widths])
        for store in stores:
            dtype = store.value_dtype
            widths.append(max(4, np.finfo(dtype).dtype.itemsize) if dtype.kind in "fc" else 8)
            if widths[-1] > 8:
                raise TypeError(
                    f"{store.label} is in long double, which the kernels lack; "
                    "round it with precision='double' (--precision double)"
                )
        return max(widths) if stores else 8


def _out_dtype(given: DTypeLike | None) -> np.dtype | None:
    if given is None:
        return None
    with suppress(TypeError, ValueError, SyntaxError):
        if (dtype := np.dtype(given)).kind in "iufc" and dtype.itemsize <= (16 if dtype.kind == "c" else 8):
            return dtype
    raise ValueError(
        f"out_dtype is {given!r}; give a type of integers, floats or complex numbers, "
        "such as 'int16', 'float16' or 'complex64'"
    )


def _default_budget(given: Keywords) -> int:
    """Return half of the available memory, or the default budget of an interrupted job, so that it can resume here."""
    executor, out = given.executor, given.out
    available = _machine_memory() if executor is None else Cluster(executor).memory_per_thread()
    if is_path(out):
        with suppress(ValueError):  # a wrong name is refused later
            table = table_at(out) if given.out_dtype is None else None
            journal = earlier_journal((output_behind(table) if table else as_output(out)).folder)
            if journal and journal.default_budget and journal.default_budget <= _MOST_MEMORY_SHARE * available:
                return journal.default_budget
    return max(LEAST_BUDGET, available // 2)


def _budget(memory: Number | str) -> int:
    budget = parse_size(memory)
    if budget < LEAST_BUDGET:
        raise ValueError(f"a memory budget of {format_size(budget)} is too small; give 1MiB or more, with its unit")
    return budget


def _workers(workers: Integer | None, executor: object) -> int:
    cpus = _machine_cpus()
    if workers is None:
        return cpus if executor is None else 1  # a cluster has a task for each of its threads
    count = integer(workers, "workers")
    if count == 0 or count < -(os.cpu_count() or cpus):
        raise ValueError(f"workers is {count}; give a positive number, or -1 for all CPUs")
    return count if count > 0 else max(1, cpus + 1 + count)


def _scratch(scratch: Any) -> tuple[Path, ...] | None:
    if scratch is False:
        return None
    if scratch is None or scratch is True:
        return ()
    given = scratch if isinstance(scratch, list | tuple) else [scratch]
    if not all(map(is_path, given)):
        raise TypeError(f"scratch is {scratch!r}; give a folder, or False")
    folders = tuple(Path(os.path.realpath(os.path.expanduser(folder))) for folder in given)
    for folder in folders:
        if folder.is_file():
            raise FileNotFoundError(f"the scratch folder {folder} is a file; give a folder")
        if not folder.is_dir():
            raise FileNotFoundError(f"there is no scratch folder {folder}; create it, or choose another")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise PermissionError(f"cannot write in the scratch folder {folder}; choose another")
    return folders
