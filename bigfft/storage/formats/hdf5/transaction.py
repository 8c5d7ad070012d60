"""Changing an existing HDF5 file so that a kill cannot cost the user the rest of it.

HDF5 rewrites its metadata in place, in many writes. Here its writes are first collected in
memory, then saved as a log, and only then applied, in one burst that the log can finish.
"""

import base64
import io
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from bigfft.storage.formats.hdf5 import reading
from bigfft.storage.io import processes, system

_LOG_FORMAT = 1
_JOINED_GAP_BYTES = 64 << 10
_LOCK_WAIT_SECONDS = 2.0  # long enough for a brief reader to finish


class _Overlay(io.RawIOBase):
    """A file as it would be after the writes made so far."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._position = descriptor, 0
        self.size = self.old_size = os.fstat(descriptor).st_size
        self.writes: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset + (0, self._position, self.size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self.size = self._position if size is None else size
        return self.size

    def write(self, data: Any) -> int:
        self.writes.append((self._position, bytes(data)))
        self._position += len(self.writes[-1][1])
        self.size = max(self.size, self._position)
        return len(self.writes[-1][1])

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        view[:] = self.current(self._position, len(view))
        self._position += len(view)
        return len(view)

    def current(self, start: int, length: int) -> bytes:
        data = bytearray(_read(self._descriptor, start, length))
        for offset, written in self.writes:
            low, high = max(start, offset), min(start + length, offset + len(written))
            if low < high:
                data[low - start : high - start] = written[low - offset : high - offset]
        return bytes(data)


def _read(descriptor: int, start: int, length: int) -> bytes:
    """Read bytes from a file, with zeros for any that lie beyond its end."""
    data = memoryview(bytearray(length))
    system.read_at(descriptor, data[: max(0, os.fstat(descriptor).st_size - start)], start)
    return bytes(data)


@contextmanager
def locked(path: Path, shared: bool = False) -> Iterator[int]:
    """Open a file under the lock that HDF5 itself uses, and yield the descriptor. A shared lock admits readers.

    Locks may be missing or switched off, so this also looks for other writers among this machine's processes.
    """
    advice = "close it there, or pass an open dataset as out"
    if reading.is_open_here(path):
        raise OSError(f"{path} is open elsewhere in this program; {advice}")
    with system.opened(path, True) as descriptor:
        deadline = time.monotonic() + _LOCK_WAIT_SECONDS
        while (writer := processes.writer_of(path, descriptor)) or not system.try_lock(descriptor, shared):
            if time.monotonic() > deadline:
                raise OSError(f"{path} is open elsewhere{f', in process {writer}' if writer else ''}; {advice}")
            time.sleep(0.05)
        yield descriptor


def _joined(descriptor: int, changes: list[tuple[int, bytes]]) -> list[tuple[int, bytearray]]:
    """Merge changes that lie close together into single writes, which include the unchanged bytes between them."""
    joined: list[tuple[int, bytearray]] = []
    for offset, data in sorted(changes):
        if not joined or offset > joined[-1][0] + len(joined[-1][1]) + _JOINED_GAP_BYTES:
            joined.append((offset, bytearray()))
        start, run = joined[-1]
        run += _read(descriptor, start + len(run), max(0, offset - start - len(run)))
        run[offset - start : offset - start + len(data)] = data
    return joined


def _apply(descriptor: int, changes: list[tuple[int, bytes]], old_size: int, size: int) -> None:
    """Write the changes, starting with those beyond the old end, so that the file stays valid until the last few."""
    if size > os.fstat(descriptor).st_size:
        os.ftruncate(descriptor, size)
    for offset, data in changes:
        if beyond := data[max(0, old_size - offset) :]:
            system.write_at(descriptor, beyond, max(offset, old_size))
    system.sync_file(descriptor)
    within = [(offset, data[: old_size - offset]) for offset, data in changes if offset < old_size]
    for offset, run in _joined(descriptor, within):
        system.write_at(descriptor, bytes(run), offset)
    system.sync_file(descriptor)
    os.ftruncate(descriptor, size)


def recover(path: Path, log: Path) -> None:
    """Finish a change that was cut short, unless something else has changed the file since."""
    if not log.exists():
        return
    try:
        record = json.loads(log.read_bytes())
        changes = [(at, base64.b64decode(old), base64.b64decode(new)) for at, old, new in record["changes"]]
        valid, is_same_file = record["format"] == _LOG_FORMAT, record["inode"] == path.stat().st_ino
    except (ValueError, KeyError, TypeError, FileNotFoundError):
        valid = False
    if valid:
        with locked(path) as descriptor:
            found = [(_read(descriptor, at, len(new)), old, new) for at, old, new in changes]
            ours = all(b in pair for now, old, new in found for b, *pair in zip(now, old, new, strict=True))
            is_begun = any(now != old for now, old, _ in found)  # an older copy of the file has none of them
            can_finish = ours and (is_same_file or is_begun)
            if can_finish and os.fstat(descriptor).st_size in (record["old_size"], record["size"]):
                _apply(descriptor, [(at, new) for at, _, new in changes], record["old_size"], record["size"])
    log.unlink()


@contextmanager
def changing(path: Path, log: Path, **options: Any) -> Iterator[h5py.File]:
    """Yield an `h5py.File` whose changes reach the disk all together when the block ends, or not at all."""
    with locked(path) as descriptor:
        overlay = _Overlay(descriptor)
        with h5py.File(overlay, "r+", **options) as file:
            yield file
        spans = sorted({(offset, len(data)) for offset, data in overlay.writes})
        changes = [(at, _read(descriptor, at, n), overlay.current(at, n)) for at, n in spans]
        changes = [(at, old, new) for at, old, new in changes if old != new]
        record = {
            "format": _LOG_FORMAT,
            "inode": os.fstat(descriptor).st_ino,
            "old_size": overlay.old_size,
            "size": overlay.size,
            "changes": [(at, *(base64.b64encode(b).decode() for b in pair)) for at, *pair in changes],
        }
        system.write_atomically(log, json.dumps(record).encode())
        new_data = [(at, new) for at, _, new in changes]
        try:
            _apply(descriptor, new_data, overlay.old_size, overlay.size)
        except KeyboardInterrupt:
            _apply(descriptor, new_data, overlay.old_size, overlay.size)
            raise
        except OSError as error:
            error.add_note(f"do not use {path} until the job has been run again, or cleaned, which makes it whole")
            raise
    log.unlink()
