"""File operations that differ between operating systems."""

import ctypes
import errno
import mmap
import os
import shutil
import stat
import struct
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bigfft.forks import held_across_fork

_SEEK_LOCK = held_across_fork(threading.Lock())
_ACCESS_LISTS = ("system.posix_acl_access", "system.posix_acl_default", "system.nfs4_acl")
_LOCK_REQUEST = struct.Struct("hhqqi4x")  # Linux's struct flock: type, whence, start, length and pid
_POPULATE = {False: 22, True: 23}  # Linux's MADV_POPULATE_READ and MADV_POPULATE_WRITE
_START_WRITING = 2  # its SYNC_FILE_RANGE_WRITE
if sys.platform != "win32":
    _C_LIBRARY = ctypes.CDLL(None, use_errno=True)


def open_file(path: Path, writable: bool, extra_flags: int = 0) -> int:
    flags = os.O_RDWR if writable else os.O_RDONLY
    return os.open(path, flags | extra_flags | getattr(os, "O_BINARY", 0), 0o666)


@contextmanager
def opened(path: Path, writable: bool, extra_flags: int = 0) -> Iterator[int]:
    descriptor = open_file(path, writable, extra_flags)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def open_direct(path: Path, writable: bool) -> int | None:
    """Return a descriptor that bypasses the page cache, or None if the filesystem has no direct I/O."""
    if hasattr(os, "O_DIRECT"):
        with suppress(OSError):
            return open_file(path, writable, os.O_DIRECT)
    return None


def read_at(descriptor: int, memory: memoryview, offset: int, least: int | None = None) -> None:
    """Fill `memory` from the file. If `least` is given, the file may end after that many bytes."""
    done = 0
    while done < (len(memory) if least is None else least):
        if hasattr(os, "preadv"):
            count = os.preadv(descriptor, [memory[done:]], offset + done)
        else:
            with _SEEK_LOCK:
                os.lseek(descriptor, offset + done, os.SEEK_SET)
                data = os.read(descriptor, len(memory) - done)
            count = len(data)
            memory[done : done + count] = data
        if count == 0:
            raise OSError(errno.EIO, "the file ends early; was it cut while being read?")
        done += count


def read_ahead(path: Path, size: int) -> None:
    """Ask the system to prefetch the start of a file in the background, if it can."""
    if hasattr(os, "posix_fadvise") and path.is_file():
        with suppress(OSError), path.open("rb", buffering=0) as file:
            os.posix_fadvise(file.fileno(), 0, size, os.POSIX_FADV_WILLNEED)


def write_at(descriptor: int, memory: memoryview | bytes, offset: int) -> None:
    done = 0
    while done < len(memory):
        if hasattr(os, "pwrite"):
            count = os.pwrite(descriptor, memory[done:], offset + done)
        else:
            with _SEEK_LOCK:
                os.lseek(descriptor, offset + done, os.SEEK_SET)
                count = os.write(descriptor, memory[done:])
        if count == 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        done += count


def _allocate(descriptor: int, offset: int, size: int) -> int:
    """Allocate disk blocks with Linux's `fallocate`, and return the error number, or 0.

    glibc's `posix_fallocate` is avoided, because it writes to every block where a filesystem lacks that call.
    """
    if sys.platform != "linux":
        return errno.ENOSYS
    fallocate = getattr(_C_LIBRARY, "fallocate64", None) or _C_LIBRARY.fallocate
    while fallocate(descriptor, 0, ctypes.c_int64(offset), ctypes.c_int64(size)):
        if ctypes.get_errno() != errno.EINTR:
            return ctypes.get_errno()
    return 0


def reserve(path: Path, offset: int, size: int) -> None:
    """Create or extend a file. If the filesystem can, allocate its blocks now, so that later writes find room."""
    with opened(path, True, os.O_CREAT) as descriptor:
        number = _allocate(descriptor, offset, size) if size else 0
        if number not in (0, errno.EOPNOTSUPP, errno.EINVAL, errno.ENOSYS):
            raise OSError(number, os.strerror(number), str(path))
        if os.fstat(descriptor).st_size < offset + size:
            os.ftruncate(descriptor, offset + size)


@contextmanager
def mapped_pages(address: int, size: int, writes: bool, path: Path) -> Iterator[None]:
    """Bring part of a shared mapping into memory for a `with` block, and release it afterwards. Its data stay cached.

    One call for all the pages is several times as fast as a fault for each. It also gives an error where a fault would
    kill the process. Systems other than Linux 5.14 and later do without it.
    """
    if sys.platform == "win32":
        yield
        return
    start = address // mmap.PAGESIZE * mmap.PAGESIZE
    pages = ctypes.c_void_p(start), ctypes.c_size_t(address + size - start)
    if sys.platform == "linux" and _C_LIBRARY.madvise(*pages, _POPULATE[writes]) and ctypes.get_errno() == errno.EFAULT:
        raise OSError(errno.EIO, "a mapped part cannot be read or written; is the disk full or failing?", str(path))
    yield
    _C_LIBRARY.madvise(*pages, mmap.MADV_DONTNEED)


def start_writeback(path: Path, offset: int, size: int) -> None:
    """Ask the system to start writing part of a file to the disk, if it can, so that a later sync has little to do."""
    if sys.platform == "linux":
        with opened(path, False) as descriptor:
            _C_LIBRARY.sync_file_range(descriptor, ctypes.c_int64(offset), ctypes.c_int64(size), _START_WRITING)


def sync_file(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # on macOS, fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def sync_path(path: Path) -> None:
    """Make a file's data, or a folder's list of names, durable."""
    if sys.platform == "win32" and path.is_dir():
        return
    with opened(path, sys.platform == "win32") as descriptor:
        try:
            sync_file(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write bytes, or an iterable of them, so that after a crash `path` has either its old content or the new."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        sync_path(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync_path(path.parent)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def is_private(path: Path) -> bool:
    """Return whether the path exists and only its owner may read it."""
    return path.exists() and not path.stat().st_mode & (stat.S_IRGRP | stat.S_IROTH)


def copy_permissions(old: Path, new: Path) -> None:
    """Copy the owner, group, mode and access lists from `old`, if it exists, as far as this process may set them."""
    if not old.exists():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (status.st_uid, -1):
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
                break
    with suppress(OSError):  # some filesystems have no modes
        os.chmod(new, stat.S_IMODE(status.st_mode))
    if hasattr(os, "getxattr"):
        for name in _ACCESS_LISTS:
            with suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))


def replace_whole(draft: Path, path: Path) -> None:
    """Rename a finished draft to `path`, with the permissions of the file that it replaces."""
    copy_permissions(path, draft)
    os.replace(draft, path)
    sync_path(path.parent)


def try_lock(descriptor: int, shared: bool = False) -> bool:
    """Take a lock that lasts until the descriptor is closed. Return False if someone else holds it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            if not shared:  # on Windows, a shared lock would block our own writes
                os.lseek(descriptor, 1 << 30, os.SEEK_SET)
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:  # some network filesystems have no locks at all
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True


@contextmanager
def range_locked(descriptor: int, offset: int, size: int) -> Iterator[None]:
    """Hold a lock on a range of bytes, if the system can. Some filesystems share no other lock between machines.

    The lock belongs to the open file and not to the process, so other threads and descriptors do not disturb it.
    """

    def request(kind: str) -> None:
        if sys.platform == "linux":
            import fcntl

            lock = _LOCK_REQUEST.pack(getattr(fcntl, kind), 0, offset, size, 0)
            with suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_OFD_SETLKW, lock)

    request("F_WRLCK")
    try:
        yield
    finally:
        request("F_UNLCK")


def is_range_locked(path: Path) -> bool:
    """Return whether any range of the file is locked for writing. Return False if the system cannot tell."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), path.open("rb") as file:
            answer = fcntl.fcntl(file, fcntl.F_OFD_GETLK, _LOCK_REQUEST.pack(fcntl.F_RDLCK, 0, 0, 0, 0))
            return bool(_LOCK_REQUEST.unpack(answer)[0] != fcntl.F_UNLCK)
    return False
