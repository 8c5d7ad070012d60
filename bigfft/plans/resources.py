"""How a memory budget is shared between threads, I/O and tiles."""

from __future__ import annotations

from dataclasses import dataclass, field

from bigfft.forks import cached_property
from bigfft.kernels import workspace
from bigfft.plans.disks import DISKS, Disk
from bigfft.sizes import BLOCK, KIB, MIB
from bigfft.storage.io.channel import HELD_PIECES, channel_bytes

SLAB_BYTES_PER_POINT = 96
"""The bytes that a slab function may allocate for each point: about six complex doubles."""


def _power_of_two(value: int, least: int, most: int) -> int:
    return 1 << min(max(value, least), most).bit_length() - 1


def _io_bytes(piece_bytes: int) -> int:
    return 2 * channel_bytes(piece_bytes) + HELD_PIECES * piece_bytes


@dataclass(frozen=True)
class Resources:
    """The shares of a budget. They depend on the budget alone, so a plan is the same for any number of threads."""

    budget: int
    wanted_workers: int = field(default=1, compare=False)
    disk_kind: str = "ssd"
    most_room: int | None = None
    """A limit on `tile_room`. Smaller tiles than the budget allows may be faster."""

    @cached_property
    def disk(self) -> Disk:
        return DISKS[self.disk_kind]

    @cached_property
    def line_slots(self) -> int:
        """The number of reals in the longest line that a kernel takes whole. A longer line is faster when split."""
        return _power_of_two(self.budget // 4096, 512, 32768)

    @cached_property
    def slab_points(self) -> int:
        return _power_of_two(self.budget // 2048, 1024, 65536)

    @property
    def piece_bytes(self) -> int:
        return 1 << self._piece_share.bit_length() - 1

    @property
    def _piece_share(self) -> int:
        return min(max(self.budget // 256, BLOCK), 2048 * KIB)

    @property
    def _threads_share(self) -> int:
        return min(self.budget // 6, 4096 * MIB)

    @cached_property
    def workspace_bytes(self) -> int:
        return workspace.workspace_bytes(self.line_slots)

    @property
    def worker_bytes(self) -> int:
        return self.workspace_bytes + self.slab_points * SLAB_BYTES_PER_POINT

    @cached_property
    def most_workers(self) -> int:
        return max(1, self._threads_share // self.worker_bytes)

    @cached_property
    def workers(self) -> int:
        return min(self.wanted_workers, self.most_workers)

    @property
    def spare_bytes(self) -> int:
        """The part of the threads' share that this machine has no threads for."""
        return max(0, self._threads_share - self.workers * self.worker_bytes)

    @property
    def io_bytes(self) -> int:
        return _io_bytes(self.piece_bytes)

    @cached_property
    def tile_room(self) -> int:
        """The bytes that are left for tiles, tables and arrays that stay in memory."""
        # The others are rounded down to powers of two. If tiles got the rest, a larger budget could leave them less.
        threads = max(self.worker_bytes, self._threads_share)
        room = self.budget - threads - _io_bytes(self._piece_share)
        return min(room, self.most_room or room)
