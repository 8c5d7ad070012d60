"""Running passes on dask.distributed. Tasks carry plans and paths; workers move the data."""

from __future__ import annotations

import os
import pickle
import socket
import time
import uuid
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from bigfft.engine.pipeline import OnTile, Pipeline
from bigfft.engine.tile_work import Assignment, TileReport
from bigfft.notices import status
from bigfft.storage.io.edges import Edges, write_edges
from bigfft.storage.io.flat import FlatFile

_MOST_TILES_PER_TASK = 8  # enough to overlap I/O within a task, few enough to redo cheaply
_LARGE_ACCUMULATOR_BYTES = 1 << 20  # a task holds the accumulators of all its tiles
_TASKS_PER_THREAD = 2  # in flight at once
_SPARE_TASKS = 32  # extra queued tasks make an adaptive cluster grow, and give a new worker work at once
_FIRST_NOTICE_SECONDS, _NOTICE_SECONDS, _POLL_SECONDS = 1.0, 600.0, 0.2
_SHARING_ADVICE = "put all files on storage that the workers share"


# On a worker: the names of the cancelled passes, and the name of the pass of each running task.
_cancelled: set[str] = set()
_running: list[str] = []


def _run_tiles(pickled: bytes, name: str, start: int, stop: int) -> list[TileReport]:
    """Run some tiles on a worker. Every tile that it reports has been synced to disk."""
    assignment: Assignment = pickle.loads(pickled)
    reports: list[TileReport] = []

    def check_and_keep(*finished: TileReport) -> None:
        if name in _cancelled:
            raise InterruptedError
        reports.extend(finished)

    _running.append(name)
    try:
        with ExitStack() as stack:
            edges = Edges(assignment.edges_folder or Path())
            stack.callback(edges.close)
            for store in assignment.stores.values():
                stack.callback(store.close)
            _check_paths_exist(assignment)
            check_and_keep()
            target = assignment.stores.get(assignment.work.writes or "")
            if isinstance(target, FlatFile):
                target.edges = edges
            Pipeline(assignment.work.buffer_bytes).run(assignment, range(start, stop), check_and_keep)
            if target is not None:
                target.sync()
            if reports:
                reports[0].edges = edges.close()
    except InterruptedError:
        return []
    finally:
        _running.remove(name)
    return reports


def _check_paths_exist(assignment: Assignment) -> None:
    """Raise if this worker, which may have joined late, cannot see a path. Zarr reads a missing folder as zeros."""
    for path in (path for store in assignment.stores.values() for path in store.paths):
        if not path.exists():
            raise FileNotFoundError(f"a worker on {socket.gethostname()} cannot see {path}; {_SHARING_ADVICE}")


async def _cancel(name: str) -> None:
    """Stop a pass's tasks on a worker, and wait for them. Dask would let them go on writing after the job cleans up."""
    import asyncio

    _cancelled.add(name)
    while name in _running:
        await asyncio.sleep(0.01)


class Cluster:
    """The counterpart of `Pipeline` for a `dask.distributed.Client`."""

    written_through: int | None = None

    def __init__(self, client: Any, folder: Path | None = None, accumulator_bytes: int = 0) -> None:
        """To run a pass, give a folder that the workers share and the size of the pass's accumulators."""
        self._client, self._folder = client, folder
        self._most_tiles = 1 if accumulator_bytes > _LARGE_ACCUMULATOR_BYTES else _MOST_TILES_PER_TASK

    def wait_for_workers(self) -> None:
        """Wait, with no timeout, since workers may be queued. A dummy task makes an adaptive cluster start one."""
        if self._client.nthreads():
            return
        dummy_task, next_notice = self._client.submit(int, pure=False), time.monotonic() + _FIRST_NOTICE_SECONDS
        try:
            while not self._client.nthreads():
                if time.monotonic() >= next_notice:
                    status("the cluster has no workers yet; waiting for the first")
                    next_notice += _NOTICE_SECONDS
                time.sleep(_POLL_SECONDS)
        finally:
            dummy_task.release()

    def memory_per_thread(self) -> int:
        """Return the smallest number of bytes per thread that any worker has."""
        self.wait_for_workers()

        def share(dask_worker: Any) -> int:  # a closure is sent whole, so it runs without bigfft
            from distributed.system import MEMORY_LIMIT

            return int((dask_worker.memory_manager.memory_limit or MEMORY_LIMIT) // dask_worker.state.nthreads)

        while not (shares := self._client.run(share)):
            time.sleep(_POLL_SECONDS)  # the only worker has just left
            self.wait_for_workers()
        return int(min(shares.values()))

    def check_visible(self, readable: Iterable[Path], writable: Iterable[Path]) -> None:
        """Raise unless every worker has bigfft, and sees the same files as this process."""
        wanted = [(str(path), os.R_OK, path.stat().st_size if path.is_file() else None) for path in readable]
        wanted += [(str(path), os.W_OK, None) for path in writable]
        advice = _SHARING_ADVICE

        def problem() -> str | None:  # a closure is sent whole, so it runs without bigfft
            import importlib.util
            import os

            if importlib.util.find_spec("bigfft") is None:
                return "has no bigfft; install it there"
            for path, mode, size in wanted:
                if not os.access(path, mode) or size not in (None, os.path.getsize(path)):
                    verb = "see" if mode == os.R_OK else "write to"
                    return f"cannot {verb} {path}; {advice}"
            return None

        self.wait_for_workers()
        for worker, found in self._client.run(problem).items():
            if found:
                raise FileNotFoundError(f"worker {worker} {found}")

    def _threads(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def _submit(self, pickled: bytes, name: str, start: int, stop: int) -> Any:
        # The journal counts tiles in order, so earlier ones go first.
        return self._client.submit(_run_tiles, pickled, name, start, stop, key=f"{name}-{start}", priority=-start)

    def run(self, assignment: Assignment, tiles: range, on_tile: OnTile) -> None:
        """Run the tiles as tasks. Workers are recounted after each task, so that late joiners get their share."""
        pickled = _pickled(replace(assignment, edges_folder=self._folder))
        name, in_flight, start = f"bigfft-{uuid.uuid4().hex}", deque[Any](), tiles.start
        try:
            while in_flight or start < tiles.stop:
                wanted = _TASKS_PER_THREAD * self._threads()
                batch = min(max(1, len(tiles) // wanted), self._most_tiles)
                while start < tiles.stop and len(in_flight) < wanted + _SPARE_TASKS:
                    stop = min(start + batch, tiles.stop)
                    in_flight.append(self._submit(pickled, name, start, stop))
                    start = stop
                for report in in_flight[0].result():
                    if report.edges:
                        _write_partial_blocks(assignment, report.edges)
                    on_tile(report)
                in_flight.popleft()
        finally:
            if in_flight:
                self._client.cancel(list(in_flight))
                self._client.run(_cancel, name, on_error="ignore")


def _write_partial_blocks(assignment: Assignment, edges: Path) -> None:
    target = assignment.stores[assignment.work.writes or ""]
    assert isinstance(target, FlatFile)
    if assignment.claim:
        assignment.claim.check()
    write_edges(edges, target.paths)


def _pickled(assignment: Assignment) -> bytes:
    import cloudpickle

    for store in assignment.stores.values():
        store.close()
    return bytes(cloudpickle.dumps(assignment))
