"""A cache for a side that a job makes from a formula alone, such as a kernel's spectrum, for the next job like it.

Only the latest side is kept. A side on disk is an unlinked file, so it disappears however the process ends. A job
that uses it copies it into its own scratch, and so can resume in a process that never had it.
"""

from __future__ import annotations

import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from bigfft.jobs.fingerprints import fingerprint
from bigfft.kernels.workspace import aligned_bytes
from bigfft.plans.passes import MEMORY, Pass, Plan, reusable_passes
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store

_SHARE_OF_BUDGET = 4  # a side in memory is kept only if it takes at most the budget divided by this
_COPIED_AT_ONCE = 32 << 20
_DESCRIPTORS = Path("/dev/fd")


@dataclass(frozen=True)
class _Kept:
    key: str
    array: np.ndarray | None = None
    file: BinaryIO | None = None
    """The unlinked file. It is closed when the last job that copies from it drops its reference."""

    def __del__(self) -> None:
        if self.file is not None:
            self.file.close()


_latest: _Kept | None = None


def _replace_latest(kept: _Kept | None) -> None:
    """Replace the kept side. Other threads keep their references to the side that they have already taken."""
    global _latest
    _latest = kept


def release_disk() -> bool:
    """Drop the kept side if it is on disk, and return whether it was."""
    kept = _latest
    if has_file := kept is not None and kept.file is not None:
        _replace_latest(None)
    return has_file


class ReusableSide:
    """The side of one plan that a later job could reuse. A plan may have none."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.passes: tuple[Pass, ...] = tuple(reusable_passes(plan.setup) or reusable_passes(plan.passes))
        """The passes that make the side."""
        self.name = (self.passes[-1].writes or "") if self.passes else ""
        self._key = None
        if self.name in plan.intermediates:
            # Two plans may make a side by the same passes, although one holds it in memory and one in scratch.
            self._key = fingerprint(self.passes, plan.home(self.name) == MEMORY)

    def make_room(self) -> None:
        """Drop another job's side, if this job makes its own or needs the memory."""
        kept = _latest
        if kept is None or kept.key == self._key:
            return
        spare = self._plan.resources.budget - self._plan.memory
        if self._key is not None or (kept.array is not None and kept.array.nbytes > spare):
            _replace_latest(None)

    def take_from_memory(self) -> InMemory | None:
        kept = _latest
        return InMemory(kept.array) if kept and kept.key == self._key and kept.array is not None else None

    def copy_from_disk(self, target: Store | None) -> bool:
        """Copy the kept side from disk into `target`. Return False if this side was not kept there."""
        kept, resources = _latest, self._plan.resources
        if kept is None or kept.key != self._key or kept.file is None or not isinstance(target, FlatFile):
            return False
        size, channel = target.nbytes, Channel(resources.piece_bytes, one_at_a_time=resources.disk.seeks)
        source = FlatFile("the kept kernel", _DESCRIPTORS / str(kept.file.fileno()), 0, [size], np.uint8)
        copy = FlatFile(target.label, target.path, target.offset, [size], np.uint8, writable=True)
        buffer = aligned_bytes(min(_COPIED_AT_ONCE, self.passes[-1].buffers[0]))
        try:
            for start in range(0, size, len(buffer)):
                piece = buffer[: size - start]
                selection = [np.array([[0, start, len(piece)]])]
                source.read(selection, piece, channel)
                copy.write(selection, piece, channel)
        finally:
            for each in (channel, source, copy):
                each.close()
        return True

    def keep(self, store: Store | None, parent: Path) -> None:
        """Keep the side for a later job. This job must be done with its scratch, which lies under `parent`."""
        earlier = _latest
        if self._key is None or (earlier and earlier.key == self._key):
            return
        if isinstance(store, InMemory) and store.nbytes <= self._plan.resources.budget // _SHARE_OF_BUDGET:
            _replace_latest(_Kept(self._key, array=store.array))
        elif isinstance(store, FlatFile) and _DESCRIPTORS.is_dir():
            # On NFS, an open file that is removed would keep its folder from being removed.
            outside = parent / f".bigfft-{uuid.uuid4().hex}"
            with suppress(OSError):
                kept = _Kept(self._key, file=store.path.open("rb"))
                try:
                    os.rename(store.path, outside)
                finally:
                    outside.unlink(missing_ok=True)
                _replace_latest(kept)
