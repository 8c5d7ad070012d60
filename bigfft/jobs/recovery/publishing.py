"""The life of a job whose output is a file: claim it, resume or start afresh, run, publish, and clear up."""

from __future__ import annotations

import logging
import shlex
from collections.abc import Callable
from contextlib import suppress

from bigfft.engine.decoding import BadInputError
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.recovery import resuming, workarea
from bigfft.jobs.recovery.resuming import CannotResumeError, RestartWarning
from bigfft.jobs.recovery.workarea import WorkArea
from bigfft.notices import warn
from bigfft.ranges import OutOfRangeError
from bigfft.sizes import format_size
from bigfft.storage.outputs.output import Output, ResultSpec

logger = logging.getLogger("bigfft")


def run_into_file(run: Attempt, output: Output, spec: ResultSpec, overwrite: bool, then: Callable[[], None]) -> None:
    """`then` is called once the result stands under its name. If it fails, a rerun does only that again."""
    output.make_folders(spec)
    with workarea.claimed(output) as work_area:
        run.work_area = work_area
        resuming.identify_job(run, work_area, spec)
        _FileJob(run, work_area, spec, overwrite).publish()
        run.keep_reusable_side()
        work_area.remove_scratch()
        then()
        work_area.clear()


class _FileJob:
    def __init__(self, run: Attempt, work_area: WorkArea, spec: ResultSpec, overwrite: bool) -> None:
        self._run, self._work_area, self._output = run, work_area, work_area.output
        self._spec, self._overwrite = spec, overwrite

    def publish(self) -> None:
        run, output = self._run, self._output
        obstacle = None
        try:
            if self._resume_or_find_published():
                return
        except CannotResumeError as error:
            obstacle = error
        finally:
            run.arrays.close()
        output.check(self._overwrite)
        if obstacle:
            warn(f"starting over: {output.location} has unfinished work, but {obstacle}", RestartWarning)
        try:
            if not run.resumed:
                self._start_afresh()
            with output.guarded():
                run.to_the_end()
                run.arrays.close()
            output.check(self._overwrite)
            self._work_area.claim.check()
            if run.plan.output_growth:
                output.trim(self._spec)
            output.publish(self._spec)
        except BaseException as error:
            with suppress(OSError):
                self._leave(error)
            raise

    def _resume_or_find_published(self) -> bool:
        """Take up an earlier attempt, if there is one. True if it has already published its result."""
        run, output, passes = self._run, self._output, len(self._run.plan.passes)
        old = resuming.earlier_attempt(run, self._work_area)
        if old is None:
            return False
        is_published = old.passes_done == len(run.plan.journalled) and output.is_published(self._spec, old.draft)
        if not is_published:
            resuming.reopen(run, self._work_area, self._spec, old)
            run.check_cluster([self._work_area.folder, *run.arrays.scratch.folders])
            logger.info("resuming %s in pass %d of %d", output.location, min(old.passes_done + 1, passes), passes)
        run.journal, run.resumed = old, True
        return is_published

    def _start_afresh(self) -> None:
        run, work_area, scratch = self._run, self._work_area, self._run.arrays.scratch
        run.arrays.unbind()
        work_area.clear(scratch.parents)
        workarea.check_space([self._output.space_for(self._spec), *scratch.needs(run.plan)])
        scratch.folders = work_area.create(scratch.parents if run.plan.scratch_files else [])
        run.save()  # so that `bigfft clean` can tell whose folder it is
        run.check_cluster([work_area.folder, *scratch.folders])
        draft = self._output.create(self._spec)
        scratch.reserve(run.plan)
        run.arrays.bind(draft)
        run.journal.draft = self._output.token(draft)
        run.save()

    def _leave(self, error: BaseException) -> None:
        """Keep what a rerun can use, and say so. If the claim is lost, all of it is another job's."""
        run, journal, work_area = self._run, self._run.journal, self._work_area
        try:
            work_area.claim.check()
        except OSError:
            run.arrays.abandon()
            raise
        with suppress(OSError):
            run.arrays.close()
        is_resumable = (
            journal.arguments and journal.inputs and not journal.torn and (journal.passes_done or journal.tile)
        )
        if not is_resumable or isinstance(error, BadInputError | OutOfRangeError):  # which would only come again
            work_area.clear()
            return
        kept = format_size(run.plan.scratch_bytes + self._spec.nbytes)
        folders = dict.fromkeys([self._output.home, *(f for f in run.arrays.scratch.folders if f != work_area.folder)])
        error.add_note(
            f"kept {kept} of unfinished work in {', '.join(map(str, folders))}; "
            f"run the same job again to resume, or remove it with: bigfft clean {shlex.quote(self._output.address)}"
        )
