"""Which steps of a job file are finished, kept in a small file beside it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from bigfft.cli.jobfile import Step
from bigfft.engine.journal import fingerprint
from bigfft.storage import formats, system, tables
from bigfft.storage.locations import parse_location
from bigfft.storage.store import file_identity
from bigfft.storage.targets import as_output

FORMAT = 1

_HARMLESS = ("memory", "scratch", "no_scratch", "workers", "overwrite", "scheduler", "quiet")


def exists(output: str) -> bool:
    return Path(output).exists() if Path(output).suffix.lower() in tables.SUFFIXES else as_output(output).exists()


def writer_of(source: str, steps: Sequence[Step]) -> Step | None:
    """The step whose output this is. An HDF5 file of one result need not name it."""
    wanted = parse_location(source)
    places = [(parse_location(step.task.output), step) for step in steps if step.task.output]
    in_file = [(place, step) for place, step in places if place.path == wanted.path]
    named = [step for place, step in in_file if (place.name or "/data") == (wanted.name or "/data")]
    return named[0] if named else in_file[0][1] if len(in_file) == 1 and not wanted.name else None


class Ledger:
    """For each output, a digest of its step's options and inputs."""

    def __init__(self, job_file: Path, steps: Sequence[Step]) -> None:
        self._path, self._steps = job_file.with_name(f".{job_file.name}.done"), steps
        self._written = {parse_location(step.task.output).path for step in steps if step.task.output}
        self._entries: dict[str, Any] = {}
        with suppress(OSError, ValueError, KeyError, TypeError):  # without it, nothing counts as finished
            record = json.loads(self._path.read_bytes())
            self._entries = dict(record["steps"]) if record["format"] == FORMAT else {}

    def is_finished(self, step: Step) -> bool:
        output = step.task.output
        if not output or self._entries.get(output) != self._digest(step):
            return False
        return exists(output) and Path(step.options.get("plot", ".")).exists()

    def starting(self, step: Step) -> None:
        """A new output appears only when it is whole, so that alone can mark its step as finished."""
        if step.task.output:
            self._record(step.task.output, None if exists(step.task.output) else self._digest(step))

    def finished(self, step: Step) -> None:
        if step.task.output:
            self._record(step.task.output, self._digest(step))

    def _record(self, output: str, digest: str | None) -> None:
        if self._entries.get(output) != digest:
            self._entries[output] = digest
            system.write_atomically(self._path, json.dumps({"format": FORMAT, "steps": self._entries}).encode())

    def _digest(self, step: Step) -> str | None:
        options = {key: value for key, value in step.options.items() if key not in _HARMLESS}
        earlier = self._steps[: self._steps.index(step)]
        return fingerprint(step.task.command, options, [self._identity(source, earlier) for source in step.reads])

    def _identity(self, source: str, earlier: Sequence[Step]) -> Any:
        if writer := writer_of(source, earlier):
            return self._digest(writer)
        location = parse_location(source)
        if not location.path.exists():
            return None
        if location.path in self._written:  # our own writes change that file's dates
            return [source, location.path.stat().st_ino]
        return (
            formats.open_location(location).identity()
            if location.path.is_dir()
            else [source, file_identity(location.path)[2:4]]
        )
