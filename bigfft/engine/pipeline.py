"""Reading one tile, computing on another and writing a third, all at once."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from bigfft.engine.tile_work import Assignment, Companions, TileReport, TileWork, run_direct
from bigfft.kernels.workspace import aligned_bytes
from bigfft.plans.digits import TileExtent
from bigfft.storage.io.channel import Channel

OnTile = Callable[[TileReport], None]


class Pipeline:
    """The runner of passes in this process. Its buffers are allocated once."""

    def __init__(self, buffer_bytes: int) -> None:
        self._buffer_bytes = buffer_bytes
        self._arena: np.ndarray | None = None
        self.written_through: int | None = None
        """After a failure, the number of the first unwritten tile, or None if a tile was only partly written."""

    def run(self, assignment: Assignment, tiles: range, on_tile: OnTile) -> None:
        """Run the tiles, and call `on_tile`, in order and in this thread, for each one that has been written."""
        if assignment.work.direct:
            on_tile(run_direct(assignment))
            return
        if self._arena is None:
            self._arena = aligned_bytes(self._buffer_bytes)
        stream = _Stream(assignment, tiles, self._arena)
        self.written_through = None
        try:
            stream.run(on_tile)
        finally:
            stream.stop()
            self.written_through = stream.written_through


class _Stream:
    """One run of a pass. Each buffer in turn is read into, computed on, written out, and read into again."""

    def __init__(self, assignment: Assignment, tiles: range, arena: np.ndarray) -> None:
        self._assignment, self._work = assignment, assignment.work
        self._tile_work = TileWork(assignment)
        self._upcoming = ((n, box) for n in tiles if (box := self._work.box(n)) is not None)
        sizes = [*self._work.buffers, *[self._work.side_bytes] * self._work.side_buffers, self._work.reorder_bytes]
        *pieces, reorder_buffer = np.split(arena, np.cumsum(sizes))[:-1]
        self._spare, *self._buffers = pieces[: len(self._work.buffers)]
        self._side_buffers = pieces[len(self._work.buffers) :]
        self._side_free = threading.Semaphore(len(self._side_buffers))
        self._reads: deque[tuple[int, TileExtent, np.ndarray, Future[Companions]]] = deque()
        self._writes: deque[tuple[TileReport, Future[None]]] = deque()
        self._reader = ThreadPoolExecutor(1, "bigfft-read")
        self._writer = ThreadPoolExecutor(1, "bigfft-write")
        resources = assignment.resources
        channel = partial(Channel, resources.piece_bytes, one_at_a_time=resources.disk.seeks, workers=resources.workers)
        guard = assignment.claim.check_now_and_then if assignment.claim else None
        self._inbound, self._outbound = channel(spare_bytes=resources.spare_bytes), channel(guard)
        self._outbound.reorder_buffer = reorder_buffer
        self.written_through: int | None = tiles.start

    def run(self, on_tile: OnTile) -> None:
        for buffer in self._buffers:
            self._start_read(buffer, None)
        while self._reads:
            number, box, buffer, read = self._reads.popleft()
            sides = read.result()
            self._report(on_tile, wait=self._work.target is None)  # so that large accumulators do not pile up
            pair = [buffer, self._spare]
            report = self._tile_work.compute(number, box, pair, sides)
            self._side_free.release()
            buffer, self._spare = pair
            write = self._writer.submit(self._write, number, box, buffer)
            self._writes.append((report, write))
            self._start_read(buffer, write)
        self._report(on_tile, wait=True)

    def stop(self) -> None:
        """Abandon the reads and writes in flight, but finish the writes if tiles overwrite their own source."""
        self._inbound.cancel()
        if not self._assignment.overwrites:
            self._outbound.cancel()
        self._side_free.release(len(self._buffers) + 1)
        self._writer.shutdown()
        self._reader.shutdown()
        self._inbound.close()
        self._outbound.close()

    def _start_read(self, buffer: np.ndarray, write: Future[None] | None) -> None:
        if (upcoming := next(self._upcoming, None)) is not None:
            number, box = upcoming
            self._reads.append((number, box, buffer, self._reader.submit(self._read, box, buffer, write)))

    def _read(self, box: TileExtent, buffer: np.ndarray, write: Future[None] | None) -> Companions:
        if write is not None:
            write.result()
        self._tile_work.read(box, buffer, self._inbound)
        side_buffer = None
        if self._side_buffers:
            self._side_free.acquire()
            self._side_buffers.reverse()
            side_buffer = self._side_buffers[0]
        return self._tile_work.read_sides(box, side_buffer, self._inbound)

    def _write(self, number: int, box: TileExtent, buffer: np.ndarray) -> None:
        if self.written_through is None:
            raise CancelledError
        self.written_through = None
        self._tile_work.write(box, buffer, self._outbound)
        self.written_through = number + 1

    def _report(self, on_tile: OnTile, wait: bool) -> None:
        while self._writes and (wait or self._writes[0][1].done()):
            report, write = self._writes.popleft()
            write.result()
            on_tile(report)
