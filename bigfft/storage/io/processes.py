"""Information about the other processes on this machine. Only Linux provides all of it."""

from __future__ import annotations

import hashlib
import os
import socket
import stat
import sys
from contextlib import suppress
from pathlib import Path

_STATE, _START_TIME = 0, 19  # these are positions among the fields of /proc/PID/stat that follow the name


def machine() -> str:
    """Return an identifier that two processes share if each can look up the other by its pid."""
    try:
        name = Path("/proc/sys/kernel/random/boot_id").read_text() + os.readlink("/proc/self/ns/pid")
    except OSError:
        name = socket.gethostname()
    return hashlib.sha256(name.encode()).hexdigest()[:12]


def _fields(pid: int) -> list[bytes] | None:
    try:
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return None


def start_time(pid: int) -> int | None:
    """Return when a process started, which distinguishes it from a later one with the same pid."""
    fields = _fields(pid)
    return int(fields[_START_TIME]) if fields else None


def is_running(pid: int, started: int) -> bool | None:
    """Return whether that process is still running, or None if the pid is in use but its start time is unknown."""
    if fields := _fields(pid):
        return int(fields[_START_TIME]) == started and fields[_STATE] not in (b"Z", b"X")
    if sys.platform == "win32":
        import psutil

        return None if psutil.pid_exists(pid) else False
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    return None


def writer_of(path: Path, own_descriptor: int) -> int | None:
    """Return the pid of a process that has this file open for writing, ignoring `own_descriptor`."""
    wanted, own = os.path.realpath(path), f"/proc/{os.getpid()}/fd/{own_descriptor}"
    has_hard_links = os.stat(path).st_nlink > 1  # only then stat each open file, which can hang on a lost server
    for pid in filter(str.isdigit, _names_in("/proc")):
        for link in (f"/proc/{pid}/fd/{number}" for number in _names_in(f"/proc/{pid}/fd")):
            with suppress(OSError):  # the descriptor may have been closed since it was listed
                is_same = os.path.samefile(link, path) if has_hard_links else os.readlink(link) == wanted
                if is_same and link != own and os.lstat(link).st_mode & stat.S_IWUSR:
                    return int(pid)
    return None


def _names_in(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
