"""Which steps of a job file are finished, kept in a small file beside it."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.cli.jobfile import Step
from bigfft.engine.journal import fingerprint
from bigfft.engine.slabs import slab_keys
from bigfft.storage import formats, system, tables
from bigfft.storage.locations import parse_location
from bigfft.storage.targets import as_output

FORMAT = 1

_HARMLESS = ("memory", "scratch", "no_scratch", "workers", "overwrite", "scheduler", "quiet")
_POINTS_AT_ONCE, _SAMPLED_POINTS, _SAMPLES = 1 << 20, 1 << 12, 16


def _exists(output: str) -> bool:
    return Path(output).exists() if tables.names_a_table(output) else as_output(output).exists()


def _content(source: str, whole: bool) -> Any:
    """Tells an array from another under its name, where its file's dates cannot: by all its values, or by some."""
    store = formats.open_location(parse_location(source))
    count, key = slab_keys(np.broadcast_to(0, store.shape[::-1]), _POINTS_AT_ONCE if whole else _SAMPLED_POINTS)
    checksum = 0
    try:
        for number in range(0, count, 1 if whole else 1 + count // _SAMPLES):
            checksum = zlib.crc32(store.index(key(number)[::-1]).tobytes(), checksum)
    finally:
        store.close()
    return [store.shape, store.dtype, store.attributes, checksum]


def _stamp(output: str) -> str | None:
    path = parse_location(output).path
    if path.is_dir() or formats.detect(path) == "HDF5":
        return fingerprint(_content(output if parse_location(output).name or path.is_dir() else f"{path}:/data", False))
    return fingerprint(path.stat().st_size, path.stat().st_mtime_ns)


def writer_of(source: str, steps: Sequence[Step]) -> Step | None:
    """The step whose output this is. An HDF5 file of one result need not name it."""
    wanted = parse_location(source)
    places = [(parse_location(step.task.output), step) for step in steps if step.task.output]
    in_file = [(place, step) for place, step in places if place.path == wanted.path]
    named = [step for place, step in in_file if (place.name or "/data") == (wanted.name or "/data")]
    return named[0] if named else in_file[0][1] if len(in_file) == 1 and not wanted.name else None


class Ledger:
    """For each output, a digest of its step's options and inputs, and one of the output itself."""

    def __init__(self, job_file: Path, steps: Sequence[Step]) -> None:
        self._path, self._steps = job_file.with_name(f".{job_file.name}.done"), steps
        self._written = {parse_location(step.task.output).path for step in steps if step.task.output}
        self._entries: dict[str, Any] = {}
        self._identities: dict[str, Any] = {}
        with suppress(OSError, ValueError, KeyError, TypeError):  # without it, nothing counts as finished
            record = json.loads(self._path.read_bytes())
            self._entries = dict(record["steps"]) if record["format"] == FORMAT else {}

    def is_finished(self, step: Step) -> bool:
        output = step.task.output
        if output not in self._entries or not (_exists(output) and Path(step.options.get("plot", ".")).exists()):
            return False
        return self._entries[output] in ([self._digest(step), None], [self._digest(step), _stamp(output)])

    def starting(self, step: Step) -> None:
        """A new output appears only when it is whole, so that alone can mark its step as finished."""
        if step.task.output:
            self._record(step.task.output, None if _exists(step.task.output) else [self._digest(step), None])

    def finished(self, step: Step) -> None:
        if step.task.output:
            self._record(step.task.output, [self._digest(step), _stamp(step.task.output)])

    def _record(self, output: str, entry: Any) -> None:
        self._entries[output] = entry
        system.write_atomically(self._path, json.dumps({"format": FORMAT, "steps": self._entries}).encode())

    def _digest(self, step: Step) -> str | None:
        options = {key: value for key, value in step.options.items() if key not in _HARMLESS}
        earlier, inputs = self._steps[: self._steps.index(step)], []
        for source in step.reads:
            if not (writer := writer_of(source, earlier)) and source not in self._identities:
                self._identities[source] = self._identity(source)
            inputs.append(self._digest(writer) if writer else self._identities[source])
        return fingerprint(step.task.command, options, inputs)

    def _identity(self, source: str) -> Any:
        location = parse_location(source)
        if not location.path.exists():
            return None
        if location.path in self._written:  # our own writes change that file's dates
            return [source, _content(source, whole=True)]
        if location.path.is_dir():
            return formats.open_location(location).identity()
        return [source, location.path.stat().st_size, location.path.stat().st_mtime_ns]
