"""Checks of whether the unfinished work of an earlier attempt can be resumed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bigfft import __version__
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.fingerprints import fingerprint, why_unidentifiable
from bigfft.jobs.recovery.journal import Journal
from bigfft.jobs.recovery.workarea import WorkArea
from bigfft.notices import warn
from bigfft.plans.passes import Plan
from bigfft.storage import identity
from bigfft.storage.outputs.output import ResultSpec


class RestartWarning(UserWarning):
    """Warns that a job starts over, because the unfinished work at its output cannot be used.

    An interrupted job normally resumes when the same call is made again. It cannot resume if the
    input, the arguments, `memory`, `disk` or the version of bigfft have changed, or if its
    unfinished files are damaged. A function among the arguments has changed if its code has, or any
    value that it reads. The message gives the reason.

    The result is still correct, so nothing needs to be done. To keep the earlier work instead, turn
    this warning into an error with `warnings.simplefilter`, and then repeat the original call. It
    is a UserWarning.
    """


class CannotResumeError(Exception):
    """The reason why a job cannot resume. Its text completes the sentence "there is unfinished work, but"."""


def digest_of(described: str | None, plan: Plan, spec: ResultSpec) -> str | None:
    """Return what a journal keeps of a job's arguments and plan, or None if they cannot be compared."""
    return described and fingerprint(__version__, described, plan, spec)


def identify_job(attempt: Attempt, work_area: WorkArea, spec: ResultSpec, described: str | None) -> None:
    """Record the job's identity in the attempt's new journal. It includes no path, so the job's folder may move."""
    inputs, journal = attempt.arrays.inputs.values(), attempt.journal
    journal.name = work_area.output.address.removeprefix(str(work_area.output.path))
    journal.arguments = digest_of(described, attempt.plan, spec)
    journal.stamps = [identity.stamp(store) for store in inputs]
    if any(journal.stamps) or not inputs:  # if any input is a file, those in memory are compared by checksum
        journal.inputs = fingerprint(
            [[s.shape, s.dtype, s.info.order, s.info.encoding, s.info.fill, s.info.baseline] for s in inputs]
        )
    if journal.inputs and not journal.arguments:
        warn(
            f"this job will not resume if it is interrupted, because {why_unidentifiable(attempt.plan)}; "
            "to let it resume, compute what the function needs before the call, as numbers or NumPy arrays"
        )


def earlier_attempt(attempt: Attempt, work_area: WorkArea) -> Journal | None:
    """Return the journal of this job on the same values, or None if no work was done. Raise if it cannot be used."""
    try:
        old, new = work_area.load(), attempt.journal
    except ValueError as error:
        raise CannotResumeError(error) from None
    if old is None or not old.draft:
        return None
    if new.inputs is None or new.arguments is None:
        raise CannotResumeError("an array in memory or a function cannot be compared with the earlier one")
    if new.stamps and not old.stamps:
        raise CannotResumeError("an earlier version of bigfft did it, which worked otherwise")
    if old.inputs != new.inputs:
        raise CannotResumeError("the input has changed")
    if old.arguments != new.arguments:
        raise CannotResumeError("the arguments, a function among them, or the version of bigfft have changed")
    if old.torn:
        raise CannotResumeError("it was cut short in a pass that works in place")
    if not _has_same_values(attempt, old):
        raise CannotResumeError("the input has changed")
    return replace(old, stamps=new.stamps)


def _has_same_values(attempt: Attempt, old: Journal) -> bool:
    """Return whether the inputs are unchanged. A new stamp may mean only a copy or a touch, so values are reread."""
    stamps = zip(attempt.arrays.inputs, old.stamps, attempt.journal.stamps, strict=True)
    doubtful = {name for name, then, now in stamps if now is None or now != then}
    return attempt.reads_the_same(doubtful, old)


def reopen(attempt: Attempt, work_area: WorkArea, spec: ResultSpec, old: Journal) -> None:
    """Bind the attempt to the files of the earlier one. A failing disk raises OSError, so no work is discarded."""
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
    """Return whether the file is the recorded one, or a copy that was made after the journal was saved.

    An earlier copy would lack some of the work that the journal counts. Only a copy that keeps the modification time,
    as a move to another disk does, shows when it was made.
    """
    (inode, seconds), status = recorded, path.stat()
    return seconds <= status.st_mtime and (status.st_ino == inode or status.st_mtime_ns < status.st_ctime_ns)
