"""The stages of a job whose output is a file: claim the file, resume or start afresh, run, publish and clean up."""

from __future__ import annotations

import logging
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from bigfft.engine.decoding import BadInputError
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.recovery import resuming, workarea
from bigfft.jobs.recovery.resuming import CannotResumeError, RestartWarning
from bigfft.jobs.recovery.workarea import WorkArea
from bigfft.notices import status, warn
from bigfft.ranges import OutOfRangeError
from bigfft.sizes import format_size
from bigfft.storage.outputs.output import Output, ResultSpec


@contextmanager
def publishing(
    attempt: Attempt, output: Output, spec: ResultSpec, fingerprint: str | None, overwrite: bool
) -> Iterator[None]:
    """Run the attempt and publish its result on entry. If the `with` block fails, a rerun repeats only that block."""
    output.make_folders(spec)
    with workarea.claimed(output) as work_area:
        attempt.work_area = work_area
        resuming.identify_job(attempt, work_area, spec, fingerprint)
        _Publisher(attempt, work_area, spec, overwrite).publish()
        work_area.remove_scratch()  # the block may need the disk space, and only the journal must outlast its failure
        yield
        work_area.clear()


class _Publisher:
    def __init__(self, attempt: Attempt, work_area: WorkArea, spec: ResultSpec, overwrite: bool) -> None:
        self._attempt, self._work_area, self._output = attempt, work_area, work_area.output
        self._spec, self._overwrite = spec, overwrite

    def publish(self) -> None:
        attempt, output = self._attempt, self._output
        obstacle = None
        try:
            if self._resume_or_find_published():
                return
        except CannotResumeError as error:
            obstacle = error
        finally:
            attempt.arrays.close()
        output.check(self._overwrite)
        if obstacle:
            warn(f"starting over: {output.location} has unfinished work, but {obstacle}", RestartWarning)
        try:
            if not attempt.resumed:
                self._start_afresh()
            with output.guarded():
                attempt.run()
                attempt.arrays.close()
            output.check(self._overwrite)
            self._work_area.claim.check()
            if attempt.plan.output_growth:
                output.trim(self._spec)
            output.publish(self._spec)
        except BaseException as error:
            with suppress(OSError):
                self._keep_or_discard_work(error)
            raise

    def _resume_or_find_published(self) -> bool:
        """Resume an earlier attempt, if there is one. Return whether it has already published its result."""
        attempt, output, passes = self._attempt, self._output, len(self._attempt.plan.passes)
        old = resuming.earlier_attempt(attempt, self._work_area)
        if old is None:
            return False
        is_published = old.passes_done == len(attempt.plan.journalled) and output.is_published(self._spec, old.draft)
        if not is_published:
            resuming.reopen(attempt, self._work_area, self._spec, old)
            attempt.check_cluster([self._work_area.folder, *attempt.arrays.scratch.folders])
            status(f"resuming {output.location} in pass {min(old.passes_done + 1, passes)} of {passes}", logging.INFO)
        attempt.journal, attempt.resumed = old, True
        return is_published

    def _start_afresh(self) -> None:
        attempt, work_area, scratch = self._attempt, self._work_area, self._attempt.arrays.scratch
        attempt.arrays.unbind()
        work_area.clear(scratch.parents)
        workarea.check_space([self._output.space_for(self._spec), *scratch.needs(attempt.plan)])
        scratch.folders = work_area.create(scratch.parents if attempt.plan.scratch_files else [])
        attempt.save()  # so that `bigfft clean` can tell whose folder it is
        attempt.check_cluster([work_area.folder, *scratch.folders])
        draft = self._output.create(self._spec)
        scratch.reserve(attempt.plan)
        attempt.arrays.bind(draft)
        attempt.journal.draft = self._output.token(draft)
        attempt.save()

    def _keep_or_discard_work(self, error: BaseException) -> None:
        """Keep the work if a rerun can use it, and note that on the error. If the claim is lost, touch no file."""
        attempt, journal, work_area = self._attempt, self._attempt.journal, self._work_area
        try:
            work_area.claim.check()
        except OSError:  # the files now belong to another job
            attempt.arrays.abandon()
            raise
        with suppress(OSError):
            attempt.arrays.close()
        has_progress = journal.passes_done or journal.tile
        is_resumable = journal.arguments and journal.inputs and not journal.torn and has_progress
        if not is_resumable or isinstance(error, BadInputError | OutOfRangeError):  # a rerun would fail again
            work_area.clear()
            return
        kept = format_size(attempt.plan.scratch_bytes + self._spec.nbytes)
        elsewhere = [folder for folder in attempt.arrays.scratch.folders if folder != work_area.folder]
        folders = dict.fromkeys([self._output.home, *elsewhere])
        error.add_note(
            f"kept {kept} of unfinished work in {', '.join(map(str, folders))}; "
            f"run the same job again to resume, or remove it with: bigfft clean {shlex.quote(self._output.address)}"
        )
