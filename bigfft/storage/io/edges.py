"""The ends of runs that fill only part of a disk block, where several machines write one file.

A network filesystem may send a whole block for a few changed bytes, and so undo what another
machine wrote next to them. Workers therefore write whole blocks only. Each lists its ends in a file
of its own, and the job's one process writes them into place. So nothing needs a lock.
"""

from __future__ import annotations

import os
import secrets
import struct
import threading
from pathlib import Path
from typing import BinaryIO

from bigfft.sizes import BLOCK
from bigfft.storage.io import system

_RECORD = struct.Struct("<qi")  # the offset and the length, which the bytes follow


class Edges:
    """One worker's list, which is made when there is something to put in it."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"edges-{secrets.token_hex(8)}"
        self._file: BinaryIO | None = None
        self._lock = threading.Lock()

    def write_at(self, descriptor: int, data: memoryview | bytes, offset: int) -> None:
        """Write the whole blocks, and list the rest."""
        head = min(len(data), -offset % BLOCK)
        tail = head + (len(data) - head) // BLOCK * BLOCK
        system.write_at(descriptor, data[head:tail], offset + head)
        with self._lock:
            for start, stop in ((0, head), (tail, len(data))):
                if stop > start:
                    self._file = self._file or self._path.open("wb")
                    self._file.writelines([_RECORD.pack(offset + start, stop - start), data[start:stop]])

    def close(self) -> Path | None:
        """Returns the list, if there is one."""
        if self._file is None:
            return None
        self._file.close()
        return self._path


def write_edges(edges: Path, target: Path) -> None:
    """Put what a worker listed into place, and remove the list."""
    descriptor = system.open_file(target, True)
    try:
        with edges.open("rb") as file:
            while record := file.read(_RECORD.size):
                offset, length = _RECORD.unpack(record)
                if len(data := file.read(length)) < length:
                    raise OSError(f"{edges} was cut short on its way from a worker; check the disk, and run it again")
                system.write_at(descriptor, data, offset)
    finally:
        os.close(descriptor)
    edges.unlink()
