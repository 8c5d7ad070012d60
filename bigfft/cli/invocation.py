"""A parsed command: it can be checked, printed as a plan, or run and reported."""

from __future__ import annotations

import errno
import json
import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import bigfft
from bigfft.cli.inputs import Inputs
from bigfft.cli.messages import RunError, describe, say
from bigfft.notices import Notice, held
from bigfft.sizes import format_shape, format_size, peak_memory

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.jobs.job import Job
    from bigfft.jobs.options import Options
    from bigfft.plans.passes import Plan
    from bigfft.storage.outputs.side_files import SideFile
    from bigfft.transforms.fourier.verification import Verdict

_LIBRARY_KEYWORDS = ("memory", "workers", "disk", "overwrite", "precision", "out_dtype", "clip", "zarr_format")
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
    describe_call: Callable[[Invocation], Description]
    axis_option: tuple[str | None, bool] = (None, False)
    """The name of the option that chooses the axes, and whether it was given."""
    defaulted: frozenset[str] = frozenset()
    """The names of the options that come from the defaults of a job file."""
    known_plans: dict[str, Plan] | None = None
    """The plans that the steps of a job file share."""
    plots: list[SideFile] = field(default_factory=list)
    options: Options = field(init=False)
    """The shared keywords of the call, which `prepared` sets."""

    def describe(self, name: str, *args: object, **kwargs: object) -> Description:
        """Describe a call of the library's transform of this name."""
        return getattr(bigfft, name).describe(*args, **kwargs, options=self.options)

    @contextmanager
    def prepared(self) -> Iterator[tuple[Job, list[Notice]]]:
        """Yield the job, and the notes on its input, which have not been sent yet."""
        from bigfft.extras import require
        from bigfft.jobs.axis_checks import AxisOption, check_axes
        from bigfft.jobs.job import Job
        from bigfft.jobs.options import Options

        shared, self.plots = self.shared, []
        if shared["no_scratch"] and shared["scratch"]:
            raise ValueError("--scratch and --no-scratch contradict each other; give one")
        keywords = {name: shared[name] for name in _LIBRARY_KEYWORDS}
        keywords["scratch"] = False if shared["no_scratch"] else list(shared["scratch"]) or None
        with ExitStack() as stack:
            if shared["scheduler"]:
                client = require("distributed", "dask", "--scheduler").Client(shared["scheduler"], timeout=15)
                stack.callback(client.close)
                keywords["executor"] = client
            self.options = Options.of(keywords | {"out": self.output, "progress": not shared["quiet"]})
            with held("note") as notes:
                description = self.describe_call(self)
                check_axes(description, AxisOption(*self.axis_option))
            yield Job(description, self.options, self.plots, known_plans=self.known_plans), notes

    def check(self, job: Job) -> None:
        for file in job.side_files:
            self.inputs.refuse_as_output(file.path)
        job.check()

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
        """Run the command and report on it. Return the exit status."""
        started = time.perf_counter()
        with self.prepared() as (job, notes):
            if not self.shared["dry_run"]:
                self.check(job)
            if not self.shared["quiet"]:
                for note in notes:
                    note.send()
            if self.shared["dry_run"]:
                self.print_plan(job)
                return 0
            try:
                result = job.run(when_published)
            except OSError as error:
                if not (job.attempt and job.attempt.started):
                    raise
                cure = [_CURES[error.errno]] if error.errno in _CURES else []
                raise RunError("; ".join([describe(error), *cure, *getattr(error, "__notes__", ())])) from error
        extra = _verdict(result) if self.output is None else {}
        self._report(job, time.perf_counter() - started, extra)
        return 0 if extra.get("ok", True) else 1

    def _report(self, job: Job, seconds: float, extra: dict[str, Any]) -> None:
        attempt, count = job.attempt, len(job.plan.passes)
        assert attempt is not None
        if self.shared["json"]:
            report = job.plan.summary() | {"command": self.command, "input": self.inputs.names, "output": self.output}
            if not job.plan.writes_output:
                report.update(shape=None, dtype=None)
            report.update(seconds=round(seconds, 3), bytes_read=attempt.bytes_read, bytes_written=attempt.bytes_written)
            report.update(peak_memory=peak_memory(), resumed=attempt.resumed)
            print(json.dumps(report | extra), flush=True)
        elif "summary" in extra:
            print(extra["summary"], flush=True)
        elif not self.shared["quiet"]:
            how = f"{count} pass{'es' * (count != 1)}{', resumed' * attempt.resumed}, {seconds:.1f} s"
            what = f"{format_shape(job.plan.shape)} {job.plan.dtype}"
            print(f"{self.output}: {what} ({how}, peak memory {format_size(peak_memory())})", flush=True)


def _verdict(verdict: Verdict) -> dict[str, Any]:
    """Return what the report says of the result of `verify`, which is the one command that writes no file."""
    word, error = "ok" if verdict else "WRONG", verdict.error if math.isfinite(verdict.error) else None
    summary = f"{word}: relative error {verdict.error:.1e}, tolerance {verdict.tolerance:.1e}"
    return {"ok": bool(verdict), "error": error, "tolerance": verdict.tolerance, "summary": summary}
