"""A job's claim on its output, on any filesystem that several machines share. It needs no locks.

A job puts a file with a name of its own in a folder, and then lists the folder. It holds the claim
if no other file there has a living owner. Of two jobs that start together, at least one sees the
other. On this machine the system tells whether an owner lives. From another machine, the owner
shows it by touching its file every few seconds, and by a lock where there are locks.

An owner that was taken for dead may only have been asleep. So it looks for its own file before
each request to write, and before it publishes.
"""

from __future__ import annotations

import errno
import os
import re
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from bigfft import notices
from bigfft.storage.io import processes, system

BEAT_SECONDS = 2.0
LEASE_SECONDS = 30.0
"""An owner on another machine counts as dead after this long without a heartbeat."""

_LEAST_BEATS = 3  # at least this many heartbeats are waited for, since the machines' clocks may differ
_RECHECK_SECONDS = 0.1  # an owner trusts a check of its own file for this long
_POLL_SECONDS = 0.05
_NAME = re.compile(r"claim\.(\w+)\.(\d+)\.(\d+)\.\w+")
_OLD_LOCK = "lock"  # version 0.1 claimed an output by locking a file of this name

_held: set[str] = set()  # the names of the claim files that this process holds


class OutputBusyError(FileExistsError):
    """Raised when a job starts while another job is writing the same output file.

    Wait for the other job to end, or choose another `out`. Giving ``overwrite=True`` does not help.
    A job that has died does not block its output, so there is no lock to remove by hand. It is a
    FileExistsError.
    """


class ClaimLostError(OSError):
    """Raised when a running job finds that it no longer owns its output.

    A job that shows no sign of life for a while, as when it is suspended, can be taken for dead by
    a job on another machine. That job then takes over the output and its unfinished files. The
    error is also raised if the hidden folder beside the output is removed or cannot be reached.

    The job stops writing. Wait for the other job, or run the same call again if there is none. It
    is an OSError.
    """


class Claim:
    """A claim that a job holds. It can be sent to the job's worker processes."""

    def __init__(self, path: Path, label: str) -> None:
        self.path, self._label, self._checked_at = path, label, 0.0

    def check(self) -> None:
        try:
            # A network filesystem asks its server when a file is opened, but may answer a mere lookup from its cache.
            os.close(system.open_file(self.path, False))
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ESTALE):
                raise
            raise ClaimLostError(
                f"this job has lost its claim on {self._label}: another has taken it over, or its hidden folder "
                "is gone or out of sight; wait for the other job, or run this one again"
            ) from None
        self._checked_at = time.time()

    def check_now_and_then(self) -> None:
        """Call `check` unless that was done a moment ago. This is cheap enough for every request."""
        if not 0 <= time.time() - self._checked_at < _RECHECK_SECONDS:
            self.check()


def _status(path: Path) -> os.stat_result | None:
    try:
        with path.open("rb") as file:
            return os.fstat(file.fileno())
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.ESTALE):
            raise
        return None


def _is_owner_alive(other: Path, own: Path, label: str) -> bool:
    machine, pid, started = _NAME.findall(other.name)[0]
    if machine == processes.machine():
        if int(pid) == os.getpid():
            return other.name in _held
        if (is_running := processes.is_running(int(pid), int(started))) is not None:
            return is_running
    first, now = _status(other), _status(own)
    if first is None or now is None:
        return False
    if system.is_range_locked(other):
        return True
    seconds = max(LEASE_SECONDS - max(0, now.st_mtime - first.st_mtime), _LEAST_BEATS * BEAT_SECONDS)
    notices.status(f"{label} was claimed on another machine; waiting up to {seconds:.0f} s to see if that job lives")
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
        if (latest := _status(other)) is None:
            return False
        if latest.st_mtime_ns != first.st_mtime_ns:
            return True
    return False


def _acquire(own: Path, label: str) -> None:
    """Wait until ours is the only claim, or raise if another job wins. A claim file is empty until its owner wins."""
    advice = f"is writing {label}; wait for it, or choose another output"
    old_lock = own.with_name(_OLD_LOCK)
    with suppress(FileNotFoundError), old_lock.open("r+b") as file:
        if not system.try_lock(file.fileno()):
            raise OutputBusyError(f"another job {advice}")
    old_lock.unlink(missing_ok=True)
    while others := [path for path in own.parent.iterdir() if _NAME.fullmatch(path.name) and path != own]:
        for other in others:
            if not _is_owner_alive(other, own, label):
                other.unlink(missing_ok=True)
                continue
            with suppress(FileNotFoundError):
                owner = other.read_text("utf-8", "replace")
                if owner or other.name < own.name:  # if two jobs start together, the first by name wins
                    raise OutputBusyError(f"another job ({owner or 'just starting'}) {advice}")
            time.sleep(_POLL_SECONDS)


@contextmanager
def _heartbeat(path: Path) -> Iterator[None]:
    done = threading.Event()

    def beat() -> None:
        while not done.wait(BEAT_SECONDS):
            with suppress(OSError):
                os.utime(path)

    thread = threading.Thread(target=beat, name="bigfft-claim", daemon=True)
    try:
        thread.start()
        yield
    finally:
        done.set()
        if thread.is_alive():  # an interrupt may have come before it started
            thread.join()


def _create(path: Path) -> int:
    while True:
        path.parent.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):  # the previous job may have just removed the folder
            descriptor = system.open_file(path, True, os.O_CREAT | os.O_EXCL)
            with suppress(OSError):  # whoever may write the output must be able to read its claim
                os.chmod(path, 0o644)
            return descriptor


def _release(path: Path) -> None:
    _held.discard(path.name)
    with suppress(OSError):
        path.unlink(missing_ok=True)
        path.parent.rmdir()


@contextmanager
def claimed(folder: Path, label: str) -> Iterator[Claim]:
    """Hold a claim in `folder`. The folder is created if need be, and removed afterwards if it is empty."""
    pid = os.getpid()
    path = folder / f"claim.{processes.machine()}.{pid}.{processes.start_time(pid) or 0}.{secrets.token_hex(8)}"
    with ExitStack() as stack:
        stack.callback(_release, path)
        _held.add(path.name)
        descriptor = _create(path)
        stack.callback(os.close, descriptor)
        stack.enter_context(system.range_locked(descriptor, 0, 1))
        stack.enter_context(_heartbeat(path))
        _acquire(path, label)
        with suppress(OSError):  # on a full disk, cleaning up must still be possible
            system.write_at(descriptor, f"process {pid} on {socket.gethostname()}".encode(), 0)
        yield Claim(path, label)
