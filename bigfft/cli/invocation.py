"""A parsed command: it can be checked, printed as a plan, or run and reported."""

from __future__ import annotations

import errno
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import bigfft
from bigfft.cli.inputs import Inputs
from bigfft.cli.messages import RunError, describe, say
from bigfft.sizes import format_shape, format_size, peak_memory

if TYPE_CHECKING:
    from bigfft.jobs.job import Job
    from bigfft.plans.passes import Plan
    from bigfft.storage.outputs.side_files import SideFile

_CURES = {
    errno.ENOSPC: "make room, and run it again",
    errno.EDQUOT: "make room, and run it again",
    errno.EIO: "check the disk, and run it again",
}


@dataclass
class Invocation:
    command: str
    inputs: Inputs
    output: str | None
    shared: dict[str, Any]
    """The options of every command."""
    describe_job: Callable[[Invocation], Job]
    extra_files: list[SideFile] = field(default_factory=list)
    """Tables and plots, which are written when the job is done."""
    afterwards: list[Callable[[Any], Any]] = field(default_factory=list)
    """Each gets the job's result."""
    notes: list[str] = field(default_factory=list)
    planned: tuple[str | None, Plan] | None = None
    """A plan that was found earlier, with the outline of the job that it is for."""
    defaulted: frozenset[str] = frozenset()
    """The options that it has from the defaults of a job file."""
    _client: Any = None

    def keywords(self, **changes: Any) -> dict[str, Any]:
        shared, folders = self.shared, self.shared["scratch"]
        if shared["no_scratch"] and folders:
            raise ValueError("--scratch and --no-scratch contradict each other; give one")
        if shared["scheduler"] and self._client is None:
            from bigfft.extras import require

            self._client = require("distributed", "dask", "--scheduler").Client(shared["scheduler"], timeout=15)
        plain = {name: shared[name] for name in ("memory", "workers", "disk", "overwrite", "precision", "zarr_format")}
        scratch = False if shared["no_scratch"] else list(folders) or None
        run = {"out": self.output, "scratch": scratch, "progress": not shared["quiet"], "executor": self._client}
        return plain | run | changes

    def job_of(self, name: str, *args: Any, **kwargs: Any) -> Job:
        job: Job = getattr(bigfft, name).prepare(*args, **self.keywords(**kwargs))
        if job.options.out != self.output:  # it writes the array from which a text table is made
            job.holds_doubles = True
        return job

    @contextmanager
    def prepared(self) -> Iterator[Job]:
        self.extra_files, self.afterwards, self.notes = [], [], []
        try:
            job = self.describe_job(self)
            if self.planned and self.planned[0] is not None and self.planned[0] == job.outline:
                job.plan = self.planned[1]
            yield job
        finally:
            if self._client is not None:
                self._client.close()
                self._client = None

    def check(self, job: Job) -> None:
        for file in self.extra_files:
            path = file.path
            if any(os.path.exists(source) and path.exists() and path.samefile(source) for source in self.inputs.names):
                raise ValueError(f"the output {path} is also the input; choose another name")
            file.check()
        job.check()
        if job.output and job.options.out != self.output:
            job.output.address = os.path.abspath(os.path.expanduser(str(self.output)))

    def print_plan(self, job: Job) -> None:
        summary = {"command": self.command, "dry_run": True} | job.plan.summary()
        print(json.dumps(summary) if self.shared["json"] else job.plan)
        try:
            self.check(job)
        except OSError as error:
            if error.errno != errno.ENOSPC and not isinstance(error, FileExistsError):
                raise
            say(f"note: {describe(error)}")

    def run(self, when_published: Callable[[], None] = lambda: None) -> int:
        """Returns the exit status."""
        started = time.perf_counter()
        with self.prepared() as job:
            if not self.shared["dry_run"]:
                self.check(job)
            for note in self.notes if not self.shared["quiet"] else ():
                say(note)
            if self.shared["dry_run"]:
                self.print_plan(job)
                return 0
            details: list[Any] = []

            def conclude(result: Any) -> None:
                details.extend(action(result) for action in self.afterwards)
                when_published()

            job.afterwards = conclude
            try:
                job.run()
            except OSError as error:
                if not (job.attempt and job.attempt.started):
                    raise
                cure = [_CURES[error.errno]] if error.errno in _CURES else []
                raise RunError("; ".join([describe(error), *cure, *getattr(error, "__notes__", ())])) from error
        for file in self.extra_files:
            file.clear()
        extra = {name: value for each in details if each for name, value in each.items()}
        self._report(job, time.perf_counter() - started, extra)
        return 0 if extra.get("ok", True) else 1

    def _report(self, job: Job, seconds: float, extra: dict[str, Any]) -> None:
        run, count = job.attempt, len(job.plan.passes)
        assert run is not None
        if self.shared["json"]:
            measured = {"seconds": round(seconds, 3), "bytes_read": run.bytes_read, "bytes_written": run.bytes_written}
            named: dict[str, Any] = {"command": self.command, "input": self.inputs.names, "output": self.output}
            state = {"peak_memory": peak_memory(), "resumed": run.resumed}
            named |= {} if job.plan.writes_output else {"shape": None, "dtype": None}
            print(json.dumps(job.plan.summary() | named | measured | state | extra), flush=True)
        elif "summary" in extra:
            print(extra["summary"], flush=True)
        elif not self.shared["quiet"]:
            how = f"{count} pass{'es' * (count != 1)}{', resumed' * run.resumed}, {seconds:.1f} s"
            what = f"{format_shape(job.plan.shape)} {job.plan.dtype}"
            print(f"{self.output}: {what} ({how}, peak memory {format_size(peak_memory())})", flush=True)
