"""Stand-ins for shared filesystems. Each changes this process's system calls, through a `monkeypatch`."""

import errno
import fcntl
import os
import struct

_LOCK_COMMANDS = {getattr(fcntl, name, None) for name in ("F_OFD_SETLK", "F_OFD_SETLKW", "F_OFD_GETLK")}


def without_locks(monkeypatch):
    """As Lustre is, unless it is mounted with locks."""
    control = fcntl.fcntl

    def refuse(*arguments):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    monkeypatch.setattr(
        fcntl, "fcntl", lambda fd, what, *rest: (refuse if what in _LOCK_COMMANDS else control)(fd, what, *rest)
    )


def with_local_locks(monkeypatch):
    """Every lock is granted, as it is when its holder is on another machine."""
    without_locks(monkeypatch)
    monkeypatch.setattr(fcntl, "flock", lambda *arguments: None)


def with_nfs_locks(monkeypatch):
    """flock is a lock on the whole range of the file, and so conflicts with any other."""

    def flock(descriptor, operation):
        kind = fcntl.F_RDLCK if operation & fcntl.LOCK_SH else fcntl.F_WRLCK
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", kind, 0, 0, 0, 0))

    monkeypatch.setattr(fcntl, "flock", flock)
