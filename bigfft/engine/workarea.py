"""A job's own files: its lock, its scratch, and the room that they need."""

from __future__ import annotations

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from bigfft.engine.journal import Journal
from bigfft.sizes import format_size
from bigfft.storage import system
from bigfft.storage.outputs import Output

_SCRATCH_PREFIX = "bigfft-scratch-"


class OutputBusyError(FileExistsError):
    """Another job is writing the same file."""


@contextmanager
def claimed(output: Output) -> Iterator[None]:
    """Hold the output's lock. The system releases it when the process ends, however it ends."""
    lock = output.home / "lock"
    while True:
        output.home.mkdir(exist_ok=True)
        try:
            descriptor = system.open_file(lock, True, os.O_CREAT)
        except FileNotFoundError:  # the job before us has just cleared up
            continue
        if not system.try_lock(descriptor):
            os.close(descriptor)
            raise OutputBusyError(
                f"another job is writing {output.location.path}; wait for it, or choose another output"
            )
        if os.fstat(descriptor).st_nlink:
            break
        os.close(descriptor)
    try:
        output.recover()
        yield
    finally:
        with suppress(OSError):  # Windows cannot remove an open file
            lock.unlink()
        os.close(descriptor)
        with suppress(OSError):
            if os.name == "nt":
                lock.unlink()
            output.home.rmdir()


def journal_path(output: Output) -> Path:
    return output.folder / "journal.json"


def stopped_in_double(output: Output) -> bool:
    """Whether an earlier attempt found that single precision runs out of range."""
    try:
        return Journal.load(journal_path(output)).in_double
    except (OSError, ValueError):
        return False


def scratch_folder(parent: Path, output: Output) -> Path:
    """Named after the output, so that a rerun finds it and other jobs do not."""
    return parent.absolute() / f"{_SCRATCH_PREFIX}{hashlib.sha256(os.fsencode(output.folder)).hexdigest()[:16]}"


def clear(output: Output, scratch: Sequence[Path] = ()) -> None:
    """Remove all that is unfinished of this output. The journal goes last: it names the rest."""
    with suppress(OSError, ValueError):
        scratch = [*scratch, *map(Path, Journal.load(journal_path(output)).scratch)]
    for folder in scratch:
        if folder.name.startswith(_SCRATCH_PREFIX):
            system.remove(folder)
    output.discard()
    if output.folder.exists():
        for path in sorted(output.folder.iterdir(), key=lambda path: path == journal_path(output)):
            system.remove(path)
        output.folder.rmdir()


def check_space(needs: Sequence[tuple[Path, int]]) -> None:
    """`needs` are existing folders and the bytes to be put in each."""
    by_disk: dict[int, tuple[Path, int]] = {}
    for folder, size in needs:
        disk = folder.stat().st_dev
        by_disk[disk] = folder, size + by_disk.get(disk, (folder, 0))[1]
    for folder, size in by_disk.values():
        free = shutil.disk_usage(folder).free
        if size > free:
            raise OSError(
                errno.ENOSPC,
                f"not enough disk space in {folder}: the job needs {format_size(size)}, and "
                f"{format_size(free)} is free; make room, or use --scratch on another disk, or --no-scratch",
            )
