"""Running a plan: its arrays, its passes in turn, and the journal that lets it resume."""

from __future__ import annotations

import logging
import shlex
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from bigfft import __version__
from bigfft.engine import workarea
from bigfft.engine.cluster import Cluster
from bigfft.engine.journal import Journal, fingerprint
from bigfft.engine.pipeline import Pipeline
from bigfft.engine.plans import MEMORY, OUTPUT, Pass, Plan, input_name
from bigfft.engine.progress import Callback, Progress
from bigfft.engine.ranges import Reading
from bigfft.engine.scratch import Scratch
from bigfft.engine.tasks import Assignment, TileReport
from bigfft.sizes import format_size
from bigfft.storage.flat import FlatFile
from bigfft.storage.memory import InMemory
from bigfft.storage.outputs import Output, ResultSpec
from bigfft.storage.store import Store

CHECKPOINT_SECONDS = 15.0

logger = logging.getLogger("bigfft")


class RestartWarning(UserWarning):
    """Unfinished work was found, and could not be used."""


@dataclass
class Run:
    """One attempt at a plan."""

    plan: Plan
    inputs: Sequence[Store]
    scratch: Scratch
    progress: bool | Callback = False
    client: Any = None
    in_place: bool = False
    """Whether the result replaces the first input, which is in memory."""

    judge: Callable[[Mapping[str, Reading], bool], None] = lambda readings, finished: None
    """Sees the readings after each pass, and raises if the numbers have left their range."""
    in_double: bool = False
    started: bool = False
    """Whether work began. Before that, an error is a wrong call and nothing has changed."""
    resumed: bool = False
    bytes_read: int = 0
    bytes_written: int = 0
    journal: Journal = field(default_factory=lambda: Journal(None, None, []))
    _journal_path: Path | None = None
    _stores: dict[str, Store] = field(default_factory=dict)
    _checked_inputs: frozenset[str] = frozenset()
    _stamps: dict[str, Any] = field(default_factory=dict)
    _unsynced: bool = False
    """A sync failed. What it held may be lost, even if another sync then succeeds."""

    def into_store(self, target: Store | None) -> None:
        """Into the caller's array, or into tallies alone. Nothing is kept after a failure."""
        with ExitStack() as stack:
            stack.callback(self._close)
            if self.scratch.needs(self.plan):
                workarea.check_space(self.scratch.needs(self.plan))
                temporary = (tempfile.TemporaryDirectory(prefix="bigfft-", dir=p) for p in self.scratch.parents)
                self.scratch.folders = [Path(stack.enter_context(folder)).absolute() for folder in temporary]
                stack.callback(self._close)
            self._check_cluster(self.scratch.folders)
            self._bind(target, create=True)
            self._run_passes()

    def into_file(self, output: Output, spec: ResultSpec, overwrite: bool, arguments: Any) -> None:
        """Into a file, from where an earlier attempt stopped."""
        output.check(overwrite or output.home.exists())
        with workarea.claimed(output):
            self._journal_path = workarea.journal_path(output)
            self.journal = self._new_journal(output, arguments)
            old, obstacle = self._earlier_attempt()
            if old is not None and old.step == len(self.plan.passes) and output.is_published(spec, old.draft):
                self.journal, self.resumed = old, True
                workarea.clear(output)
                return
            output.check(overwrite)
            try:
                obstacle = self._resume(old, output, spec) if old else obstacle
            finally:
                self._close()
            try:
                if not self.resumed:
                    self._start_afresh(output, spec, obstacle)
                with output.guarded():
                    self._run_passes()
                    self._close()
                output.check(overwrite)
                output.publish(spec)
            except BaseException as error:
                with suppress(OSError):
                    self._close()
                self._leave(output, error)
                raise
            workarea.clear(output)

    def _new_journal(self, output: Output, arguments: Any) -> Journal:
        self.scratch.folders = [
            output.folder if parent == output.path.parent else workarea.scratch_folder(parent, output)
            for parent in self.scratch.parents
        ]
        identities, checked = [], set()
        for number, store in enumerate(self.inputs):
            identity = store.identity()
            if store.path and output.path.exists() and store.path.samefile(output.path):
                # Our own writes change that file's dates, so its content is compared instead.
                identity = [store.label.rpartition(":")[2], output.path.stat().st_ino]
                checked.add(input_name(number))
            identities.append(
                identity
                and [identity, store.shape, store.dtype, store.order, store.encoding, store.fill, store.baseline]
            )
        self._checked_inputs = frozenset(checked)
        return Journal(
            fingerprint(__version__, self.plan, arguments, self.scratch.folders, self.scratch.device_kind),
            fingerprint(identities) if all(identities) else None,
            [str(folder) for folder in self.scratch.folders if folder != output.folder],
            in_double=self.in_double,
        )

    def _earlier_attempt(self) -> tuple[Journal | None, str | None]:
        """The journal of this same job, or why the one that was found is of no use."""
        assert self._journal_path is not None
        if not self._journal_path.exists():
            return None, None
        try:
            old = Journal.load(self._journal_path)
        except ValueError as error:
            return None, str(error)
        if self.journal.inputs is None or self.journal.arguments is None:
            return None, "an array in memory or a callable cannot be compared with the earlier one"
        if old.inputs != self.journal.inputs:
            return None, "the input has changed"
        if old.arguments != self.journal.arguments:
            return None, "the arguments, or the version of bigfft, have changed"
        if old.torn:
            return None, "it was cut short in a pass that works in place"
        return (old, None) if old.draft else (None, None)

    def _resume(self, old: Journal, output: Output, spec: ResultSpec) -> str | None:
        """Returns the obstacle, if there is one."""
        try:
            draft = output.reopen(spec)
            if output.token(draft) != old.draft:
                return "its unfinished result was replaced"
            self._bind(draft, create=False)
        except (OSError, ValueError):
            return "its files are gone or damaged"
        self._check_cluster([output.folder, *self.scratch.folders])
        for number, expected in old.checksums.items():
            work = self.plan.every_pass[int(number)]
            is_current = int(number) == len(self.plan.setup) + old.step
            if self._checksum(work, old.tile if is_current else work.tiles) != expected:
                return "the input has changed"
        self.journal, self.resumed = old, True
        logger.info(
            "resuming %s in pass %d of %d",
            output.location,
            min(old.step + 1, len(self.plan.passes)),
            len(self.plan.passes),
        )
        return None

    def _checksum(self, work: Pass, tiles: int) -> int:
        reports: list[TileReport] = []
        reading = self._assignment(replace(work, steps=(), target=None, side_bytes=0))
        Pipeline(work.buffer_bytes).run(reading, range(tiles), reports.append)
        return sum(report.checksum for report in reports)

    def _start_afresh(self, output: Output, spec: ResultSpec, obstacle: str | None) -> None:
        if obstacle:
            message = f"starting over: {output.location} has unfinished work, but {obstacle}"
            warnings.warn(message, RestartWarning, stacklevel=6)
        self._close()
        workarea.clear(output, self.scratch.folders)
        workarea.check_space([(output.path.parent, spec.nbytes), *self.scratch.needs(self.plan)])
        output.folder.mkdir()
        self._save()  # first, so that a later run can find whatever else is made
        folders = self.scratch.folders if self.plan.scratch_files else []
        for folder in folders:
            folder.mkdir(exist_ok=True)
        self._check_cluster([output.folder, *folders])
        draft = output.create(spec)
        self._bind(draft, create=True)
        self.journal.draft = output.token(draft)
        self._save()

    def _leave(self, output: Output, error: BaseException) -> None:
        """Keep what a rerun can use, and say so. A bad value in the input would only fail again."""
        journal = self.journal
        usable = journal.arguments and journal.inputs and not journal.torn and (journal.step or journal.tile)
        if usable and not isinstance(error, ValueError):
            kept = sum(self.plan.scratch_files.values()) + self._stores[OUTPUT].nbytes
            error.add_note(
                f"kept {format_size(kept)} of unfinished work in {', '.join([str(output.home), *journal.scratch])}; "
                f"run the same job again to resume, or remove it with: bigfft clean {shlex.quote(str(output.location))}"
            )
        else:
            with suppress(OSError):
                workarea.clear(output, self.scratch.folders)

    def _check_cluster(self, folders: Sequence[Path]) -> None:
        if self.client is not None:
            readable = [store.path for store in self.inputs if store.path]
            Cluster(self.client).check_visible(readable, [folder for folder in folders if folder.exists()])

    def _bind(self, target: Store | None, create: bool) -> None:
        self._stores = {input_name(number): store for number, store in enumerate(self.inputs)}
        if target is not None:
            self._stores[OUTPUT] = target
        if create:
            self.scratch.reserve(self.plan)
        for name, array in self.plan.intermediates.items():
            if array.home == MEMORY:
                self._stores[name] = InMemory(np.empty(array.shape, array.dtype))
            elif array.home != OUTPUT:
                self._stores[name] = self.scratch.open(array)
            elif isinstance(target, FlatFile):
                self._stores[name] = FlatFile(
                    target.label, target.path, target.offset, array.shape, array.dtype, writable=True
                )
            else:
                assert isinstance(target, InMemory)
                self._stores[name] = InMemory(target.array.transpose(target.order).reshape(array.shape))

    def _assignment(self, work: Pass) -> Assignment:
        tallies = {name: InMemory(array) for name, array in self.journal.tallies.items()}
        available = self._stores | tallies
        orders = {
            each.writes: tuple(axis.whole for axis in each.target.axes) for each in self.plan.every_pass if each.target
        }
        source = work.source.array or ""
        return Assignment(
            work,
            {name: available[name] for name in (*work.reads, work.writes) if name},
            {side.array: orders.get(side.array, tuple(dict(side.sizes))) for side in work.sides},
            self.plan.resources,
            screens=source.startswith(input_name(0)),
            checksums=source in self._checked_inputs,
            overwrites=self.plan.overwrites_source(work) or self.in_place and work.writes == OUTPUT,
        )

    def _run_passes(self) -> None:
        self.started = True
        plan, written = self.plan, getattr(self._stores.get(OUTPUT), "path", None)
        for number, store in enumerate(self.inputs):
            if store.path and not (self.scratch.given_devices or written and written.samefile(store.path)):
                self._stamps[input_name(number)] = _stamp(store)
        for tally in plan.tallies:
            self.journal.tallies.setdefault(tally.array, np.zeros(tally.shape, tally.dtype))
        local = Pipeline(max((each.buffer_bytes for each in plan.every_pass if not each.direct), default=0))
        executor = local if self.client is None else Cluster(self.client)
        progress = Progress(self.progress, sum(map(_bytes_moved, plan.passes)), self._bytes_done())
        try:
            progress.update(self._bytes_done(), "starting")
            for number in range(len(plan.setup) if self.journal.step < len(plan.passes) else 0):
                self._run_setup(number, local)
            while self.journal.step < len(plan.passes):
                self.judge(self.journal.readings, False)
                self._run_pass(plan.passes[self.journal.step], executor, progress)
        finally:
            progress.close()
        self.judge(self.journal.readings, True)

    def _run_setup(self, number: int, pipeline: Pipeline) -> None:
        work, reports = self.plan.setup[number], list[TileReport]()
        pipeline.run(self._assignment(work), range(work.tiles), reports.append)
        self._close()
        self._check_inputs(work)
        self.bytes_read += work.bytes_read
        readings: dict[str, Reading] = {}
        for report in reports:
            readings = _with_readings(readings, report, f"set-up {number}")
        self.journal.readings |= readings
        if work.source.array in self._checked_inputs:
            self.journal.checksums[str(number)] = sum(report.checksum for report in reports)

    def _run_pass(self, work: Pass, executor: Pipeline | Cluster, progress: Progress) -> None:
        start, assignment = self.journal, self._assignment(work)
        stage = f"pass {start.step + 1} of {len(self.plan.passes)}"
        checksum_key = str(len(self.plan.setup) + start.step) if assignment.checksums else None
        target, last_saved = self._stores.get(work.writes or ""), time.monotonic()
        executor.written_through = start.tile

        def on_tile(report: TileReport) -> None:
            nonlocal last_saved
            # One assignment, so that a signal cannot part a tile's sums from its count.
            self.journal = _advanced(self.journal, report, checksum_key)
            if not work.sequential and time.monotonic() - last_saved >= CHECKPOINT_SECONDS:
                self._save(target)
                last_saved = time.monotonic()
            progress.update(self._bytes_done(), stage)

        try:
            if self.plan.overwrites_source(work):
                self.journal = replace(start, torn=True)
                self._save()
            executor.run(assignment, range(start.tile, work.tiles), on_tile)
            self._sync(target)
        except BaseException:
            if work.sequential:
                self.journal, target = start, None
            elif self.journal.torn and executor.written_through is not None and not work.tallies:
                self.journal = replace(self.journal, tile=executor.written_through, torn=False)
            with suppress(OSError):  # then the last journal on disk still holds
                self._save(target)
            raise
        self.bytes_read += work.bytes_read * (work.tiles - start.tile) // work.tiles
        self.bytes_written += work.bytes_written * (work.tiles - start.tile) // work.tiles
        self._check_inputs(work)
        self.journal = replace(self.journal, step=start.step + 1, tile=0, torn=False)
        self._save()
        self._close()
        progress.update(self._bytes_done(), stage)

    def _check_inputs(self, work: Pass) -> None:
        """A file that changes while it is read gives a mixture of two results."""
        for name in set(work.reads) & self._stamps.keys():
            store = self._stores[name]
            if _stamp(store) != self._stamps[name]:
                if store.name is None:
                    raise ValueError(f"{store.label} changed while it was read; run the job again when it is complete")
                warnings.warn(
                    f"{store.path} changed while it was read; if that was {store.name}, run again", stacklevel=2
                )

    def _bytes_done(self) -> int:
        passes, journal = self.plan.passes, self.journal
        done = sum(map(_bytes_moved, passes[: journal.step]))
        if journal.tile:
            done += _bytes_moved(passes[journal.step]) * journal.tile // passes[journal.step].tiles
        return done

    def _sync(self, store: Store | None) -> None:
        if store is not None and (self._journal_path or store is self._stores.get(OUTPUT)):
            try:
                store.sync()
            except OSError:
                self._unsynced = True
                raise

    def _save(self, written: Store | None = None) -> None:
        """Data reach the disk before the journal says that they have."""
        if self._journal_path is not None and not self._unsynced:
            self._sync(written)
            self.journal.save(self._journal_path)

    def _close(self) -> None:
        with ExitStack() as stack:
            for store in (*self.inputs, *self._stores.values()):
                stack.callback(store.close)


def _stamp(store: Store) -> Any:
    assert store.path is not None
    return store.identity() if store.path.is_dir() else (store.path.stat().st_size, store.path.stat().st_mtime_ns)


def _bytes_moved(work: Pass) -> int:
    return work.bytes_read + work.bytes_written


def _advanced(journal: Journal, report: TileReport, checksum_key: str | None) -> Journal:
    for name, part in report.tallies.items():
        part += journal.tallies[name]  # the report's own array becomes the total, which saves a copy
    tallies, readings = (
        journal.tallies | report.tallies,
        _with_readings(journal.readings, report, f"pass {journal.step}"),
    )
    checksums = dict(journal.checksums)
    if checksum_key:
        checksums[checksum_key] = checksums.get(checksum_key, 0) + report.checksum
    return replace(journal, tile=report.number + 1, tallies=tallies, checksums=checksums, readings=readings)


def _with_readings(readings: dict[str, Reading], report: TileReport, prefix: str) -> dict[str, Reading]:
    named = {f"{prefix}: {name}": reading for name, reading in report.readings.items()}
    return readings | {name: reading.merged(readings.get(name, Reading())) for name, reading in named.items()}
