"""The ledger is a small file beside a job file, which records the steps that are finished.

It has one line of JSON for its format, and one more for each finished step, so that recording a step costs
the same however many there are. A later line for an output replaces an earlier one.
"""

from __future__ import annotations

import json
import os
import secrets
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from bigfft.cli.jobfiles.old_ledger import OldLedger
from bigfft.cli.jobfiles.steps import Step
from bigfft.jobs.fingerprints import fingerprint
from bigfft.notices import held
from bigfft.storage import formats
from bigfft.storage.formats import raw
from bigfft.storage.identity import Identity, dates
from bigfft.storage.io import system
from bigfft.storage.locations import Location, check_exists, relative_path
from bigfft.storage.outputs.dispatch import as_output
from bigfft.storage.outputs.output import Output
from bigfft.storage.sources.path_parsing import parse_location
from bigfft.storage.store import Store

FORMAT = 2


class _Input(NamedTuple):
    identity: Identity
    run: str | None
    """The `run` of the step that produced this input, if a step did."""
    names: list[str]
    """The names that identify the file. See `Ledger._names`."""


class _Position(NamedTuple):
    """The position of a result in a file that may hold others. A result that replaces it lies elsewhere."""

    inode: int
    offset: int
    dates: str

    @staticmethod
    def of(store: Store) -> _Position:
        inode, offset = Output.token(store)
        return _Position(inode, offset, dates(store))


class _Entry(NamedTuple):
    """A finished step."""

    relative: str
    absolute: str
    """The relative and the absolute path of the output. One of them still holds when the job file has moved."""
    arguments: str | None
    inputs: list[_Input]
    output: Identity
    slot: _Position
    plot: list[str]
    run: str
    """A random token that distinguishes this run of the step from any other."""

    @staticmethod
    def of(line: bytes) -> _Entry:
        entry = _Entry(**json.loads(line))
        inputs = [_Input(Identity(*identity), run, names) for identity, run, names in entry.inputs]
        return entry._replace(inputs=inputs, output=Identity(*entry.output), slot=_Position(*entry.slot))

    def line(self) -> bytes:
        return b"\n" + json.dumps(self._asdict()).encode()  # newline first, in case the last line was cut short


def _as_bytes(path: Path) -> Store:
    return raw.FORMAT.open(Location(path))


def _input_store(step: Step, source: str) -> Store:
    path = parse_location(source).path
    if formats.is_table(path):
        return _as_bytes(path)
    with held("warning"):  # warnings are shown when the step runs
        return step.invocation.inputs.open(source)


def _output_store(output: str) -> Store:
    location = parse_location(output)
    check_exists(location.path)
    found = formats.detect(location.path)
    if not location.name and (found is None or found.list_arrays is None):
        return _as_bytes(location.path)
    return formats.open_location(as_output(output).published)


def _arguments(step: Step) -> str | None:
    options = {key: step.masked_options.get(key, value) for key, value in step.result_options.items()}
    return fingerprint(step.invocation.command, options)


class Ledger:
    def __init__(self, job_file: Path, steps: Sequence[Step]) -> None:
        self._path = job_file.with_name(f".{job_file.name}.done")
        self._folder = Path(os.path.realpath(job_file.parent))
        self._written = Counter(parse_location(each).path for step in steps if (each := step.invocation.output))
        """The number of steps that write each file."""
        self._by_relative: dict[str, _Entry] = {}
        self._by_absolute: dict[str, _Entry] = {}
        self._finished: dict[Step, _Entry] = {}
        self._identities: dict[str, Identity] = {}
        self._comparisons: dict[tuple[str, Identity], bool] = {}
        self._needs_rewriting = self._path.exists()
        self._old = OldLedger(self._load(), self._folder, self._written.keys())

    def _load(self) -> dict[str, Any]:
        """Read the entries, and return the steps that are still in format 1. Unreadable steps count as unfinished."""
        try:
            first, *lines = self._path.read_bytes().split(b"\n")
            header = json.loads(first)
            version, old_steps = header["format"], dict(header.get("steps", {}))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return {}
        if version not in (1, FORMAT):
            raise ValueError(f"{self._path} has format {version!r}; upgrade bigfft, or remove it to run all again")
        for line in lines:
            with suppress(ValueError, TypeError):
                self._remember(_Entry.of(line))
        self._needs_rewriting = version != FORMAT or len(lines) > 2 * len(self._by_relative)
        return old_steps

    def _remember(self, entry: _Entry) -> None:
        self._by_relative[entry.relative] = self._by_absolute[entry.absolute] = entry

    def _relative(self, output: str) -> str:
        return relative_path(output, self._folder)

    def _names(self, address: str | None) -> list[str]:
        """Return a file's absolute path, relative path and inode. One survives a rename, or a move of the job file."""
        if address is None:
            return []
        return [address, self._relative(address), f"inode {parse_location(address).path.stat().st_ino}"]

    def _has_any_name(self, address: str | None, names: list[str]) -> bool:
        return not address or not set(names).isdisjoint(self._names(address))

    def is_finished(self, step: Step) -> bool:
        """Return whether a step's output is what its options and inputs would give. Ask about the steps in order."""
        output = step.invocation.output
        if output is None or not Path(step.options.get("plot", ".")).exists():
            return False
        entry = self._by_relative.get(self._relative(output)) or self._by_absolute.get(output)
        try:
            if entry is None and self._old.is_finished(step):
                entry = self._entry(step, self.inputs_of(step))
                self._needs_rewriting = True  # later entries may name this one's run
            if entry is None or not self._is_up_to_date(entry, step):
                return False
        except (FileNotFoundError, ValueError, TypeError):  # the step's own check will name what is wrong
            return False
        self._finished[step] = entry
        self._remember(entry)
        return True

    def _is_up_to_date(self, entry: _Entry, step: Step) -> bool:
        if entry.arguments != _arguments(step) or len(entry.inputs) != len(step.reads):
            return False
        if not self._has_any_name(step.options.get("plot"), entry.plot):
            return False
        for source, (identity, run, names) in zip(step.reads, entry.inputs, strict=True):
            if source in step.producers and run is not None:
                if run != self._finished[step.producers[source]].run:
                    return False
            elif not self._matches(step, source, identity, names):
                return False
        store = _output_store(str(step.invocation.output))
        return not self._is_replaced(entry, store) and entry.output.matches(store)

    def _is_replaced(self, entry: _Entry, store: Store) -> bool:
        """Return whether a large HDF5 result was replaced, which neither its file's dates nor a sample may show."""
        if entry.output.is_whole or entry.output.dates is not None or store.path is None:
            return False
        now, then = _Position.of(store), entry.slot
        is_another_file = now.inode != then.inode and now.dates != then.dates
        return now.offset != then.offset or (is_another_file and self._written[store.path] <= 1)

    def _matches(self, step: Step, source: str, identity: Identity, names: list[str]) -> bool:
        if not (identity.is_whole or self._has_any_name(source, names)):  # a sample cannot tell two files apart
            return False
        if (source, identity) not in self._comparisons:
            self._comparisons[source, identity] = identity.matches(_input_store(step, source))
        return self._comparisons[source, identity]

    def inputs_of(self, step: Step) -> list[_Input]:
        """Identify a step's inputs. Call this before the step runs, so that a change during it is seen next time."""
        inputs = []
        for source in step.reads:
            if source in step.producers:
                made = self._finished[step.producers[source]]
                inputs.append(_Input(made.output, made.run, []))
                continue
            if source not in self._identities:
                store = _input_store(step, source)
                # If the job writes to the same file, its dates show nothing, so all the values are compared.
                self._identities[source] = Identity.of(store, whole=not self._written.keys().isdisjoint(store.files()))
            inputs.append(_Input(self._identities[source], None, self._names(source)))
        return inputs

    def _entry(self, step: Step, inputs: list[_Input]) -> _Entry:
        output = str(step.invocation.output)
        store = _output_store(output)
        return _Entry(
            relative=self._relative(output),
            absolute=output,
            arguments=_arguments(step),
            inputs=inputs,
            output=Identity.of(store, dates_count=store.info.name is None),
            slot=_Position.of(store),
            plot=self._names(step.options.get("plot")),
            run=secrets.token_hex(8),
        )

    def record(self, step: Step, inputs: list[_Input]) -> None:
        """Record a step whose result has just been published."""
        entry = self._finished[step] = self._entry(step, inputs)
        self._remember(entry)
        self._identities.clear()  # the result may be what a later step reads, through a link
        self._comparisons.clear()
        if self._needs_rewriting:
            self._rewrite()
            return
        with suppress(FileExistsError), self._path.open("xb", buffering=0) as new:
            new.write(json.dumps({"format": FORMAT}).encode())
        with self._path.open("ab") as file:
            file.write(entry.line())
            file.flush()
            system.sync_file(file.fileno())

    def _rewrite(self) -> None:
        """Rewrite the file in this format, without replaced lines. This is rare, since another run may be appending."""
        old_steps = self._old.steps_besides(self._by_relative)
        header = {"format": FORMAT} | ({"steps": old_steps} if old_steps else {})
        lines = (entry.line() for entry in self._by_relative.values())
        system.write_atomically(self._path, [json.dumps(header).encode(), *lines])
        self._needs_rewriting = False
