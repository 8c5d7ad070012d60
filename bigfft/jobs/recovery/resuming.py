"""Whether the unfinished work of an earlier attempt can be used."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bigfft import __version__
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.fingerprints import fingerprint
from bigfft.jobs.recovery.journal import Journal
from bigfft.jobs.recovery.workarea import WorkArea
from bigfft.storage import identity
from bigfft.storage.outputs.output import ResultSpec


class RestartWarning(UserWarning):
    """Warns that a job starts over, because the unfinished work at its output cannot be used.

    An interrupted job normally resumes when the same call is made again. It cannot resume if the
    input, the arguments, `memory`, `disk` or the version of bigfft have changed, or if its
    unfinished files are damaged. The message gives the reason.

    The result is still correct, so nothing needs to be done. To keep the earlier work instead, turn
    this warning into an error with `warnings.simplefilter`, and then repeat the original call. It
    is a UserWarning.
    """


class CannotResumeError(Exception):
    """Its text ends the sentence "there is unfinished work, but"."""


def identify_job(attempt: Attempt, work_area: WorkArea, spec: ResultSpec, described: str | None) -> None:
    """Say in the run's new journal which job it is. No path takes part, so its folder may move."""
    inputs, journal = attempt.arrays.inputs.values(), attempt.journal
    journal.name = work_area.output.address.removeprefix(str(work_area.output.path))
    journal.arguments = described and fingerprint(__version__, described, attempt.plan, spec)
    journal.stamps = [identity.stamp(store) for store in inputs]
    if any(journal.stamps) or not inputs:  # a kernel in memory beside a file is known by its checksum
        journal.inputs = fingerprint(
            [[s.shape, s.dtype, s.info.order, s.info.encoding, s.info.fill, s.info.baseline] for s in inputs]
        )


def earlier_attempt(attempt: Attempt, work_area: WorkArea) -> Journal | None:
    """The journal of this same job on the same values, or None if no work was done yet."""
    try:
        old, new = work_area.load(), attempt.journal
    except ValueError as error:
        raise CannotResumeError(error) from None
    if old is None or not old.draft:
        return None
    if new.inputs is None or new.arguments is None:
        raise CannotResumeError("an array in memory or a callable cannot be compared with the earlier one")
    if new.stamps and not old.stamps:
        raise CannotResumeError("an earlier version of bigfft did it, which worked otherwise")
    if old.inputs != new.inputs:
        raise CannotResumeError("the input has changed")
    if old.arguments != new.arguments:
        raise CannotResumeError("the arguments, or the version of bigfft, have changed")
    if old.torn:
        raise CannotResumeError("it was cut short in a pass that works in place")
    if not _has_same_values(attempt, old):
        raise CannotResumeError("the input has changed")
    return replace(old, stamps=new.stamps)


def _has_same_values(attempt: Attempt, old: Journal) -> bool:
    """An input whose stamp differs may only have been copied or touched, so what was read of it is read again."""
    stamps = zip(attempt.arrays.inputs, old.stamps, attempt.journal.stamps, strict=True)
    doubtful = {name for name, then, now in stamps if now is None or now != then}
    return attempt.reads_the_same(doubtful, old)


def reopen(attempt: Attempt, work_area: WorkArea, spec: ResultSpec, old: Journal) -> None:
    """Bind the run to the files of the earlier attempt. A failing disk raises OSError, and costs nothing."""
    scratch, output = attempt.arrays.scratch, work_area.output
    try:
        scratch.folders = work_area.adopt_scratch(scratch.parents)
        draft = output.reopen(spec)
        attempt.arrays.bind(draft)
    except (FileNotFoundError, ValueError):
        raise CannotResumeError("its files are gone or damaged") from None
    assert old.draft is not None
    files = attempt.arrays.written_files()
    if output.token(draft)[1:] != old.draft[1:] or not all(map(_is_same_or_faithful_copy, files, old.files)):
        raise CannotResumeError("its files were replaced, or copied without their dates")
    if old.sample and identity.bytes_checksum(files[0], *old.sample[:2]) != old.sample[2]:
        raise CannotResumeError("its file was put back to an earlier state")
    old.draft = output.token(draft)


def _is_same_or_faithful_copy(path: Path, recorded: Sequence[int]) -> bool:
    """A copy that was made while the job still ran would lack some of what its journal counts.

    Only a copy that keeps the dates, as a move to another disk does, shows when it was made.
    """
    (inode, seconds), status = recorded, path.stat()
    return seconds <= status.st_mtime and (status.st_ino == inode or status.st_mtime_ns < status.st_ctime_ns)
