"""Writing the ends of runs that fill only part of a disk block, when several machines write one file.

A network filesystem may send a whole block for a few changed bytes, and so undo what another machine wrote next to
them. Workers therefore write whole blocks only. Each logs its partial blocks in a file of its own, and the job's main
process writes them into place, so no lock is needed.
"""

from __future__ import annotations

import secrets
import struct
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from bigfft.sizes import BLOCK
from bigfft.storage.io import system

_RECORD = struct.Struct("<iqi")  # each record is the number of a file, an offset and a length, followed by the bytes


class Edges:
    """One worker's log of partial blocks. Its file is created with the first entry."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"edges-{secrets.token_hex(8)}"
        self._file: BinaryIO | None = None
        self._lock = threading.Lock()

    def write_at(self, file: int, descriptor: int, data: memoryview | bytes, offset: int) -> None:
        """Write the whole blocks, and log the rest."""
        head = min(len(data), -offset % BLOCK)
        tail = head + (len(data) - head) // BLOCK * BLOCK
        system.write_at(descriptor, data[head:tail], offset + head)
        with self._lock:
            for start, stop in ((0, head), (tail, len(data))):
                if stop > start:
                    self._file = self._file or self._path.open("wb")
                    self._file.writelines([_RECORD.pack(file, offset + start, stop - start), data[start:stop]])

    def close(self) -> Path | None:
        """Close the log and return its path, or None if nothing was logged."""
        if self._file is None:
            return None
        self._file.close()
        return self._path


def write_edges(edges: Path, targets: Sequence[Path]) -> None:
    """Write the partial blocks of a worker's log into the target's files, and remove the log."""
    with ExitStack() as stack, edges.open("rb") as file:
        descriptors = [stack.enter_context(system.opened(target, True)) for target in targets]
        while record := file.read(_RECORD.size):
            number, offset, length = _RECORD.unpack(record)
            if len(data := file.read(length)) < length:
                raise OSError(f"{edges} was cut short on its way from a worker; check the disk, and run it again")
            system.write_at(descriptors[number], data, offset)
    edges.unlink()
