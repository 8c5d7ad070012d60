"""Running passes on dask.distributed. Tasks carry plans and paths; workers move the data."""

from __future__ import annotations

import os
import pickle
import uuid
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from bigfft.engine.pipeline import OnTile, Pipeline
from bigfft.engine.tasks import Assignment, TileReport

_MOST_TILES_PER_TASK = 8  # enough to overlap I/O within a task, few enough to redo cheaply
_TASKS_PER_THREAD = 2  # in flight at once


# On a worker: the passes that were called off, and how many tasks of each are running.
_called_off: set[str] = set()
_running: list[str] = []


def _run_tiles(pickled: bytes, name: str, start: int, stop: int) -> list[TileReport]:
    """On a worker. What it reports is on disk."""
    assignment: Assignment = pickle.loads(pickled)
    reports: list[TileReport] = []

    def go_on(*finished: TileReport) -> None:
        if name in _called_off:
            raise InterruptedError
        reports.extend(finished)

    _running.append(name)
    try:
        with ExitStack() as stack:
            for store in assignment.stores.values():
                stack.callback(store.close)
            go_on()
            Pipeline(assignment.work.buffer_bytes).run(assignment, range(start, stop), go_on)
            if assignment.work.writes:
                assignment.stores[assignment.work.writes].sync()
    except InterruptedError:
        return []
    finally:
        _running.remove(name)
    return reports


async def _call_off(name: str) -> None:
    """On a worker. Cancelling does not stop a task that runs, and it must not write once the job has cleared up."""
    import asyncio

    _called_off.add(name)
    while name in _running:
        await asyncio.sleep(0.01)


class Cluster:
    """The counterpart of `Pipeline` for a `dask.distributed.Client`."""

    written_through: int | None = None

    def __init__(self, client: Any) -> None:
        self._client = client

    def check_visible(self, readable: Iterable[Path], writable: Iterable[Path]) -> None:
        """Every worker must have bigfft, and see the same files as this process."""
        wanted = [(str(path), os.R_OK, path.stat().st_size if path.is_file() else None) for path in readable]
        wanted += [(str(path), os.W_OK, None) for path in writable]

        def problem() -> str | None:  # a closure is sent whole, so it runs without bigfft
            import importlib.util
            import os

            if importlib.util.find_spec("bigfft") is None:
                return "has no bigfft; install it there"
            for path, mode, size in wanted:
                if not os.access(path, mode) or size not in (None, os.path.getsize(path)):
                    verb = "see" if mode == os.R_OK else "write to"
                    return f"cannot {verb} {path}; put all files on storage that the workers share"
            return None

        self._threads()
        for worker, found in self._client.run(problem).items():
            if found:
                raise FileNotFoundError(f"worker {worker} {found}")

    def _threads(self) -> int:
        if not self._client.nthreads():
            try:
                self._client.wait_for_workers(1, timeout=30)
            except TimeoutError:
                raise OSError("the cluster has had no workers for 30 s; start some, then run again") from None
        return max(1, sum(self._client.nthreads().values()))

    def run(self, assignment: Assignment, tiles: range, on_tile: OnTile) -> None:
        if len(tiles) == 0:
            return
        threads = self._threads()
        batch = min(max(1, len(tiles) // (_TASKS_PER_THREAD * threads)), _MOST_TILES_PER_TASK)
        pickled = _pickled(replace(assignment, shared=True))
        name, flying = f"bigfft-{uuid.uuid4().hex}", deque[Any]()

        def finish_oldest() -> None:
            for report in flying[0].result():
                on_tile(report)
            flying.popleft()

        try:
            for start in tiles[::batch]:
                if len(flying) >= _TASKS_PER_THREAD * threads:
                    finish_oldest()
                stop = min(start + batch, tiles.stop)
                flying.append(self._client.submit(_run_tiles, pickled, name, start, stop, key=f"{name}-{start}"))
            while flying:
                finish_oldest()
        finally:
            if flying:
                self._client.cancel(list(flying))
                self._client.run(_call_off, name, on_error="ignore")


def _pickled(assignment: Assignment) -> bytes:
    import cloudpickle

    for store in assignment.stores.values():
        store.close()
    return bytes(cloudpickle.dumps(assignment))
