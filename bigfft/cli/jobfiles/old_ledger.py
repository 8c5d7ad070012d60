"""The reader of ledgers in format 1, which hold two digests for each output: of its step, and of the output itself.

The digests are recomputed here just as version 0.1 computed them. A step that matches moves to the present format.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from bigfft.cli.jobfiles.steps import Step
from bigfft.jobs.fingerprints import fingerprint
from bigfft.storage import formats
from bigfft.storage.identity import values_checksum
from bigfft.storage.sources.path_parsing import parse_location


def _format_name(path: Path) -> str | None:
    found = formats.detect(path)
    return found.name if found else None


def _content(source: str, whole: bool) -> list[Any]:
    store = formats.open_location(parse_location(source))
    return [store.shape, store.dtype, store.info.attributes, values_checksum(store, whole)]


def _output_digest(output: str) -> str | None:
    location = parse_location(output)
    if location.path.is_dir() or _format_name(location.path) == "HDF5":
        return fingerprint(_content(output if location.name or location.path.is_dir() else f"{output}:/data", False))
    return fingerprint(location.path.stat().st_size, location.path.stat().st_mtime_ns)


def _zarr_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for parent, folders, names in os.walk(folder):
        folders.sort()
        statuses = {os.path.realpath(path): path.stat() for path in (Path(parent, name) for name in sorted(names))}
        facts = [[path, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns] for path, s in statuses.items()]
        digest.update(repr(facts).encode())
    return digest.hexdigest()


def _has_changed_behind_a_link(source: str, output: str) -> bool:
    """Return whether a file that `source` links to is newer than the output. Format 1 did not follow links."""
    location = parse_location(source)
    if _format_name(location.path) not in ("HDF5", "TIFF"):
        return False
    made = parse_location(output).path.stat().st_mtime_ns
    files = formats.open_location(location).files()
    return any(not path.samefile(location.path) and path.stat().st_mtime_ns >= made for path in files)


class OldLedger:
    def __init__(self, steps: dict[str, Any], folder: Path, written: Collection[Path]) -> None:
        """`written` are the files that the job writes."""
        self._steps, self._folder, self._written = steps, f"{folder}{os.sep}", written
        self._old_folder: str | None = None
        self._digests: dict[Step, str | None] = {}
        self._inputs: dict[str, Any] = {}

    def is_finished(self, step: Step) -> bool:
        """Return whether both digests match. An entry with no digest of its output means that the step only started."""
        if not self._steps:
            return False
        output = str(step.invocation.output)
        if self._old_folder is None and output.startswith(self._folder):
            ending = os.sep + output.removeprefix(self._folder)
            moved = (key.removesuffix(ending) + os.sep for key in self._steps if key.endswith(ending))
            self._old_folder = self._folder if output in self._steps else next(moved, None)
        entry = self._steps.get(self._before_move(output))
        if entry is None or entry != [self._step_digest(step), _output_digest(output)]:
            return False
        return not any(_has_changed_behind_a_link(each, output) for each in step.reads if each not in step.producers)

    def steps_besides(self, relative_outputs: Collection[str]) -> dict[str, Any]:
        done = {self._before_move(os.path.normpath(self._folder + each)) for each in relative_outputs}
        return {output: entry for output, entry in self._steps.items() if output not in done}

    def _before_move(self, value: Any) -> Any:
        """Return a path as it was before the job's folder moved, if it has moved. Other values are unchanged."""
        if isinstance(value, str) and self._old_folder and value.startswith(self._folder):
            return self._old_folder + value.removeprefix(self._folder)
        return value

    def _step_digest(self, step: Step) -> str | None:
        if step not in self._digests:
            options = {key: self._before_move(value) for key, value in step.result_options.items()}
            inputs = [self._step_digest(by) if (by := step.producers.get(s)) else self._input(s) for s in step.reads]
            self._digests[step] = fingerprint(step.invocation.command, options, inputs)
        return self._digests[step]

    def _input(self, source: str) -> Any:
        if source not in self._inputs:
            location = parse_location(source)
            status = location.path.stat()
            if location.path in self._written:
                self._inputs[source] = [self._before_move(source), _content(source, whole=True)]
            elif location.path.is_dir():
                self._inputs[source] = _zarr_digest(formats.open_location(location).path or location.path)
            else:
                self._inputs[source] = [self._before_move(source), status.st_size, status.st_mtime_ns]
        return self._inputs[source]
