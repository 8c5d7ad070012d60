"""File operations that differ between operating systems."""

import errno
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SEEK_LOCK = threading.Lock()


def open_file(path: Path, writable: bool, extra_flags: int = 0) -> int:
    flags = os.O_RDWR if writable else os.O_RDONLY
    return os.open(path, flags | extra_flags | getattr(os, "O_BINARY", 0), 0o666)


def open_direct(path: Path, writable: bool) -> int | None:
    """A descriptor that bypasses the page cache, where the filesystem has them."""
    if hasattr(os, "O_DIRECT"):
        with suppress(OSError):
            return open_file(path, writable, os.O_DIRECT)
    return None


def read_at(descriptor: int, memory: memoryview, offset: int, least: int | None = None) -> None:
    """Fill `memory`, or its first `least` bytes if the file ends there."""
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


def reserve(path: Path, offset: int, size: int) -> None:
    """Create or extend a file, and claim its blocks now, so that it cannot fill the disk later."""
    descriptor = open_file(path, True, os.O_CREAT)
    try:
        if size and hasattr(os, "posix_fallocate"):
            try:
                os.posix_fallocate(descriptor, offset, size)
            except OSError as error:
                if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL, errno.ENOSYS):
                    raise OSError(error.errno, error.strerror, str(path)) from None
        if os.fstat(descriptor).st_size < offset + size:
            os.ftruncate(descriptor, offset + size)
    finally:
        os.close(descriptor)


def sync_file(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def sync_path(path: Path) -> None:
    """Make a file's data, or a folder's list of names, durable."""
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = open_file(path, sys.platform == "win32")
    try:
        sync_file(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """After a crash, `path` has either its old content or the new, which may come in pieces."""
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


def try_lock(descriptor: int, shared: bool = False) -> bool:
    """Take a lock that ends with the descriptor, or the process. False if another has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            if not shared:  # here a lock would stop our own writes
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
    """On a network filesystem, this also keeps the machines' caches of the range in step."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    fcntl.lockf(descriptor, fcntl.LOCK_EX, size, offset)
    try:
        yield
    finally:
        fcntl.lockf(descriptor, fcntl.LOCK_UN, size, offset)
