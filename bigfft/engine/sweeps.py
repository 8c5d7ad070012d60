"""Threaded sweeps over a tile: lines through the kernel, copies, and zeros."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import as_strided

from bigfft.engine import threads
from bigfft.engine.recording import Recording
from bigfft.engine.slab_keys import for_each_slab
from bigfft.kernels.recipes import Recipe
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import SlabKey
from bigfft.ranges import Watch

if TYPE_CHECKING:  # numba is imported only when there is work for it
    from bigfft.kernels.batches import Batch

SHARE_REALS = 1 << 20  # a thread's share takes about 1 ms: long beside its wake-up, short beside a tile
_LONGEST_SHARE_REALS = 1 << 21  # with longer shares, threads often wait for the last to finish
_SHARES_PER_THREAD = 2  # more would balance the threads better, but each takes the GIL
_COPY_LINE = 256  # points that a transposing copy takes at once
_MOST_INTERLEAVED = 2  # lines this short would leave the kernel little to do but find them
_INTERLEAVED_BYTES = 512 << 10  # this much of the target stays in cache until all its rows are filled


def is_worth_threads(batch: Batch) -> bool:
    return batch.reals >= SHARE_REALS


def run_batch(batch: Batch, resources: Resources, watch: Watch | None = None, shifts: tuple[int, int] = (0, 0)) -> None:
    most = max(_SHARES_PER_THREAD * resources.workers, batch.reals // _LONGEST_SHARE_REALS)
    shares = max(min(batch.reals // SHARE_REALS, most), resources.workers if is_worth_threads(batch) else 1)
    share = -(-batch.lines // (shares * batch.granule)) * batch.granule

    def run(number: int) -> None:
        run_share(batch, number * share, min((number + 1) * share, batch.lines), resources, watch, shifts)

    threads.for_each(run, -(-batch.lines // share), resources.workers)


def run_share(
    batch: Batch, first: int, last: int, resources: Resources, watch: Watch | None, shifts: tuple[int, int] = (0, 0)
) -> None:
    work = threads.thread_workspace(resources.workspace_bytes)
    if watch is None:
        batch.run(first, last, work, shifts)
    else:
        watch.call(batch.run, first, last, work, shifts)


def _coalesced(source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return views of both arrays with as few axes as possible, in the target's memory order."""
    axes: list[list[int]] = []
    for axis in sorted(range(target.ndim), key=lambda a: -abs(target.strides[a])):
        size, strides = target.shape[axis], [source.strides[axis], target.strides[axis]]
        if axes and axes[-1][1:] == [size * stride for stride in strides]:
            axes[-1] = [axes[-1][0] * size, *strides]
        elif size > 1:
            axes.append([size, *strides])
    shape, source_strides, target_strides = zip(*axes or [[1, 0, 0]], strict=True)
    return as_strided(source, shape, source_strides), as_strided(target, shape, target_strides)


def _interleave(source: np.ndarray, target: np.ndarray, resources: Resources) -> bool:
    """Copy, if the target takes short pieces from a few long rows in turn. Return False if it does not."""
    if (
        source.ndim > 2
        and source.strides[-1] == target.strides[-1] == source.itemsize
        and source.shape[-1] < _COPY_LINE
    ):
        piece = np.dtype(f"V{source.shape[-1] * source.itemsize}")
        source, target = source.view(piece)[..., 0], target.view(piece)[..., 0]
    if source.ndim != 2 or source.shape[1] > _MOST_INTERLEAVED or source.strides[0] != source.itemsize:
        return False
    count = max(1, _INTERLEAVED_BYTES // target[0].nbytes)

    def copy_part(number: int) -> None:
        rows = slice(number * count, (number + 1) * count)
        for column in range(source.shape[1]):
            target[rows, column] = source[rows, column]

    threads.for_each(copy_part, -(-len(source) // count), resources.workers)
    return True


def copy(source: np.ndarray, target: np.ndarray, resources: Resources, recording: Recording | None = None) -> None:
    """Copy between any two layouts. A copy that amounts to a transposition goes through the line kernel."""
    from bigfft.kernels.batches import Batch

    source, target = _coalesced(source, target)
    if recording is None and _interleave(source, target, resources):
        return
    fastest = int(np.argmin(np.abs(source.strides)))
    has_long_rows = fastest == source.ndim - 1 and (source.ndim == 1 or source.shape[-1] >= _COPY_LINE)
    if has_long_rows and recording is None:

        def copy_slab(key: SlabKey) -> None:
            target[key] = source[key]

        for_each_slab(copy_slab, target, SHARE_REALS, resources.workers)
        return
    if fastest == source.ndim - 1:
        axis = source.ndim - 2 if source.shape[-1] >= 16 and not has_long_rows else fastest
    else:
        axis = min(fastest, source.ndim - 1, key=lambda a: source.shape[a])
    source, target = np.moveaxis(source, axis, -1), np.moveaxis(target, axis, -1)
    length = min(source.shape[-1], _COPY_LINE)
    main = source.shape[-1] // length * length
    for start, stop, points in ((0, main, length), (main, None, source.shape[-1] - main)):
        if points:
            parts = [a[..., start:stop].reshape(*a.shape[:-1], -1, points) for a in (source, target)]
            recipe = Recipe(points, source.dtype.kind == "c")
            batch = Batch(recipe, parts[:1], parts[1:], source.ndim, resources.workspace_bytes)
            if recording is None:
                run_batch(batch, resources)
            else:
                recording.add(batch)


def zero_gaps(array: np.ndarray, selection: Sequence[np.ndarray]) -> None:
    """Zero the points that the segments of each axis do not cover. The segments must be in ascending order."""
    for axis, segments in enumerate(selection):
        starts = np.append(0, segments[:, 0] + segments[:, 2])
        stops = np.append(segments[:, 0], array.shape[axis])
        for start, stop in zip(starts[stops > starts].tolist(), stops[stops > starts].tolist(), strict=True):
            array[(slice(None),) * axis + (slice(start, stop),)] = 0
