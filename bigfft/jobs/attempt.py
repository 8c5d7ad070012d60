"""An attempt runs the passes of a plan in turn, and records its progress in the journal."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bigfft.aliases import ProgressCallback
from bigfft.engine.cluster import Cluster
from bigfft.engine.decoding import BadInputError
from bigfft.engine.pipeline import Pipeline
from bigfft.engine.tile_work import Assignment, TileReport
from bigfft.jobs.arrays import Arrays
from bigfft.jobs.progress import Progress
from bigfft.jobs.recovery.journal import Journal
from bigfft.jobs.recovery.workarea import WorkArea, check_space
from bigfft.notices import warn
from bigfft.plans.passes import OUTPUT, Pass, Plan
from bigfft.ranges import Reading
from bigfft.storage import identity
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.store import Store

CHECKPOINT_SECONDS = 15.0


@dataclass
class Attempt:
    plan: Plan
    arrays: Arrays
    progress: bool | ProgressCallback = False
    client: Any = None
    check_range: Callable[[Mapping[str, Reading], bool], None] = lambda readings, finished: None
    """A function that gets the readings after each pass, and raises if the numbers have left their range."""
    journal: Journal = field(default_factory=Journal)
    work_area: WorkArea | None = None
    """The folder where the journal is saved. Without one, the job cannot resume after a failure."""
    started: bool = False
    """Whether work has begun. An error before that point means a wrong call, and nothing has changed."""
    resumed: bool = False
    bytes_read: int = 0
    bytes_written: int = 0
    _input_dates: dict[str, str] = field(default_factory=dict)
    _sync_failed: bool = False
    """Whether a sync has failed. The data that it covered may be lost, even if a later sync succeeds."""

    def into_store(self, target: Store | None) -> None:
        """Run the plan into an array, or into the accumulators alone if `target` is None."""
        scratch = self.arrays.scratch
        with ExitStack() as stack:
            if scratch.needs(self.plan) or (self.client is not None and target is not None):
                check_space(scratch.needs(self.plan))
                temporary = (tempfile.TemporaryDirectory(prefix="bigfft-", dir=each) for each in scratch.parents)
                scratch.folders = [Path(stack.enter_context(folder)).absolute() for folder in temporary]
            stack.callback(self.arrays.close)
            self.check_cluster(scratch.folders)
            scratch.reserve(self.plan)
            self.arrays.bind(target)
            self.run()

    def check_cluster(self, folders: Sequence[Path]) -> None:
        if self.client is not None:
            readable = [path for store in self.arrays.inputs.values() for path in store.paths]
            Cluster(self.client).check_visible(readable, folders)

    def run(self) -> None:
        """Run the passes that the journal does not yet count as done. The arrays must already be bound."""
        self.started = True
        self._record_input_dates()
        for accumulator in self.plan.accumulators:
            self.journal.accumulators.setdefault(accumulator.array, accumulator.empty())
        self._run_passes()
        self.check_range(self.journal.readings, True)

    def _run_passes(self) -> None:
        plan = self.plan
        local = Pipeline(max((each.buffer_bytes for each in plan.every_pass if not each.direct), default=0))
        progress = Progress(self.progress, sum(map(_bytes_moved, plan.journalled)), self._bytes_done())
        try:
            progress.update(self._bytes_done(), "starting")
            if self.journal.passes_done < len(plan.journalled):
                for number in range(len(plan.setup)):
                    self._run_setup(number, local)
            while self.journal.passes_done < len(plan.journalled):
                self.check_range(self.journal.readings, False)
                work = plan.journalled[self.journal.passes_done]
                self._run_pass(work, local if self.client is None else self._cluster_for(work), progress)
        finally:
            progress.close()

    def _cluster_for(self, work: Pass) -> Cluster:
        folder = self.work_area.folder if self.work_area else next(iter(self.arrays.scratch.folders), None)
        return Cluster(self.client, folder, sum(accumulator.nbytes for accumulator in work.accumulators))

    def _assignment(self, work: Pass) -> Assignment:
        assignment = self.arrays.assignment(work, self.journal.accumulators)
        if self.work_area is None:
            return assignment
        return replace(assignment, claim=self.work_area.claim, checksums=bool(assignment.inputs))

    def reads_the_same(self, inputs: Collection[str], journal: Journal) -> bool:
        """Read the finished tiles of these inputs again, and return whether their checksums match the journal's."""
        for key, expected in journal.checksums.items():
            work = self.plan.every_pass[int(key)]
            tiles = journal.tile if int(key) == len(self.plan.setup) + journal.passes_done else work.tiles
            try:
                if set(work.reads) & set(inputs) and self._checksum(work, tiles) != expected:
                    return False
            except BadInputError:
                return False
        return True

    def _checksum(self, work: Pass, tiles: int) -> int:
        """Read the first `tiles` tiles of a pass again, and return the checksum of the input in them."""
        reports: list[TileReport] = []
        reading = replace(self._assignment(work), only_reads=True, overwrites=False)
        try:
            Pipeline(work.buffer_bytes).run(reading, range(tiles), reports.append)
        finally:
            self.arrays.close()
        return sum(report.checksum for report in reports)

    def _run_setup(self, number: int, pipeline: Pipeline) -> None:
        work, reports = self.plan.setup[number], list[TileReport]()
        assignment = self._assignment(work)
        pipeline.run(assignment, range(work.tiles), reports.append)
        self.arrays.close()
        self.bytes_read += work.bytes_read
        readings: dict[str, Reading] = {}
        for report in reports:
            readings = _with_readings(readings, report, f"set-up {number}")
        self.journal.readings |= readings
        if assignment.checksums:
            self.journal.checksums[str(number)] = sum(report.checksum for report in reports)
        self._check_inputs(work)

    def _run_pass(self, work: Pass, executor: Pipeline | Cluster, progress: Progress) -> None:
        target = self.arrays.stores.get(work.writes or "")
        if self.journal.sample and not self.journal.tile and self.arrays.lies_in_output(target):
            self.journal.sample = None  # this pass will write over it
            self.save()
        start, assignment = self.journal, self._assignment(work)
        count = len(self.plan.passes)
        label = f"pass {min(start.passes_done + 1, count)} of {count}"
        checksum_key = str(len(self.plan.setup) + start.passes_done) if assignment.checksums else None
        last_saved = time.monotonic()
        executor.written_through = start.tile

        def on_tile(report: TileReport) -> None:
            nonlocal last_saved
            # This is one statement, so that a signal cannot leave a tile's sums added but the tile uncounted.
            self.journal = _advanced(self.journal, work, report, checksum_key)
            if not work.sequential and time.monotonic() - last_saved >= CHECKPOINT_SECONDS:
                self.save(target)
                last_saved = time.monotonic()
            progress.update(self._bytes_done(), label)

        try:
            if self.plan.overwrites_source(work):
                self.journal = replace(start, torn=True)
                self.save()
            executor.run(assignment, range(start.tile, work.tiles), on_tile)
            self._sync(target)
        except BaseException:
            if work.sequential:
                self.journal, target = start, None
            elif self.journal.torn and executor.written_through is not None and not work.accumulators:
                self.journal = replace(self.journal, tile=executor.written_through, torn=False)
            with suppress(OSError):  # if the save fails, the last journal on disk is still valid
                self.save(target)
            raise
        self.bytes_read += work.bytes_read * (work.tiles - start.tile) // work.tiles
        self.bytes_written += work.bytes_written * (work.tiles - start.tile) // work.tiles
        self._check_inputs(work)
        self.journal = replace(self.journal, passes_done=start.passes_done + 1, tile=0, torn=False)
        self.save()
        self.arrays.close()
        progress.update(self._bytes_done(), label)

    def _record_input_dates(self) -> None:
        """Record the dates of the input files, except for a file that the job itself writes."""
        if self.arrays.scratch.given_devices:
            return
        written = getattr(self.arrays.stores.get(OUTPUT), "path", None)
        for name, store in self.arrays.inputs.items():
            files = store.files()
            if files and not (written and written.is_file() and any(map(written.samefile, files))):
                self._input_dates[name] = identity.dates(store)

    def _check_inputs(self, work: Pass) -> None:
        """Raise if an input changed while it was read, which would mix two results. In doubtful cases, only warn."""
        for name in set(work.reads) & self._input_dates.keys():
            store = self.arrays.inputs[name]
            if (dates := identity.dates(store)) == self._input_dates[name]:
                continue
            is_checked = self.work_area is not None
            if is_checked and self.reads_the_same({name}, self.journal):
                self._input_dates[name] = dates
                if store.info.name is None:
                    warn(f"{store.label} was touched or written while it was read; the result is of what it holds now")
            elif is_checked or (store.path and store.info.name is None):
                raise BadInputError(f"{store.label} changed while it was read; run the job again when it is complete")
            else:
                warn(f"the file of {store.label} changed while it was read; if that was this array, run again")

    def _bytes_done(self) -> int:
        passes, journal = self.plan.journalled, self.journal
        done = sum(map(_bytes_moved, passes[: journal.passes_done]))
        if journal.tile:
            done += _bytes_moved(passes[journal.passes_done]) * journal.tile // passes[journal.passes_done].tiles
        return done

    def _sync(self, store: Store | None) -> None:
        if store is None or not (self.work_area or store is self.arrays.stores.get(OUTPUT)):
            return
        if self.work_area:
            self.work_area.claim.check()
        written = store.last_written if isinstance(store, FlatFile) and self.arrays.lies_in_output(store) else None
        try:
            store.sync()
        except OSError:
            self._sync_failed = True
            raise
        if written and store.path and self.work_area:
            self.journal.sample = [*written, identity.bytes_checksum(store.path, *written)]

    def save(self, written: Store | None = None) -> None:
        """Save the journal. `written` is synced first, so that the journal never counts data that are not on disk."""
        if self.work_area is not None and not self._sync_failed:
            self._sync(written)
            statuses = (path.stat() for path in self.arrays.written_files())
            self.journal.files = [[status.st_ino, int(status.st_mtime)] for status in statuses]
            self.work_area.save(self.journal)


def _bytes_moved(work: Pass) -> int:
    return work.bytes_read + work.bytes_written


def _advanced(journal: Journal, work: Pass, report: TileReport, checksum_key: str | None) -> Journal:
    for name, accumulator in {each.array: each for each in work.accumulators}.items():
        # The report's own array becomes the total, which saves a copy.
        accumulator.add(report.accumulators[name], ..., journal.accumulators[name])
    checksums = dict(journal.checksums)
    if checksum_key:
        checksums[checksum_key] = checksums.get(checksum_key, 0) + report.checksum
    return replace(
        journal,
        tile=report.number + 1,
        accumulators=journal.accumulators | report.accumulators,
        checksums=checksums,
        readings=_with_readings(journal.readings, report, f"pass {journal.passes_done}"),
    )


def _with_readings(readings: dict[str, Reading], report: TileReport, prefix: str) -> dict[str, Reading]:
    named = {f"{prefix}: {name}": reading for name, reading in report.readings.items()}
    return readings | {name: reading.merged(readings.get(name, Reading())) for name, reading in named.items()}
