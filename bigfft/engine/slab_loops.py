"""Running NumPy functions on the slabs of a tile, in several threads."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from bigfft.engine import threads
from bigfft.engine.context import Context
from bigfft.engine.recording import InPython
from bigfft.engine.slab_keys import slab_keys
from bigfft.plans.digits import Order
from bigfft.plans.operations import Apply
from bigfft.plans.passes import Access
from bigfft.plans.resources import SLAB_BYTES_PER_POINT, Resources
from bigfft.plans.slabs import Contribution, Slab
from bigfft.plans.tiles import Tile, carve
from bigfft.ranges import Watch

_WAITING_BYTES_PER_POINT = 32
_LARGE_SLABS = 16  # a function that allocates nothing gets slabs this many times as large
_LARGEST_GROUP = 8  # slabs for each thread


def apply(operation: Apply, source: Tile, target: Tile, context: Context, watch: Watch) -> None:
    """Run a function on every slab. Contributions are added in a fixed order, so sums do not depend on the threads."""
    resources, box = context.resources, context.box
    side = context.sides[operation.side.array] if operation.side else None
    lookups = {each: context.lookups[Access.of(each, operation)] for each in operation.lookups}
    whole = [source.dims.index(dim) for dim in operation.whole]
    results = target.arranged(source.dims)
    larger = results if results.size > source.array.size else source.array
    deep = [
        source.dims.index(digit) for dim in operation.reduces or () for digit in operation.indexing.digits_of(dim)[0]
    ]
    points, workers = math.prod(larger.shape[axis] for axis in whole), resources.workers
    slab_points = max(_slab_points(operation, resources), operation.least_lines * points)
    count, key_of = slab_keys(larger, slab_points, whole, deep)
    if operation.allocates:
        workers = max(1, min(workers, resources.most_workers * resources.slab_points // points))
    memo = _memo_like(source, operation.memo.dims, context.memo) if operation.memo else None

    def slab_of(number: int) -> tuple[Slab, np.ndarray]:
        key = tuple(slice(0, None) if axis in whole else part for axis, part in enumerate(key_of(number)))
        slab = Slab(operation.indexing, source, key, box, side, watch, lookups=lookups)
        if memo is not None:
            slab.memo = memo[key]
        return slab, results[key]

    accumulator = operation.accumulator
    add = partial(accumulator.add, context.accumulators[accumulator.array]) if accumulator else None

    def run_all(find: Callable[[int], tuple[Slab, np.ndarray]], watch: Watch) -> None:
        def run(number: int) -> Contribution | None:
            return _apply_to_slab(operation, *find(number), watch)

        if add is None:
            threads.for_each(run, count, workers)
        elif count > 1:
            add_in_order(run, count, add, workers, resources)
        elif contribution := run(0):
            add(*contribution)

    if context.recording:
        context.recording.add(InPython(partial(run_all, cache(slab_of)), [source.array, results]))
    else:
        run_all(slab_of, watch)


def _memo_like(tile: Tile, dims: Order, buffer: np.ndarray) -> np.ndarray:
    return Tile(carve(buffer, [tile.sizes[dim] for dim in dims], tile.array.dtype), dims).arranged(tile.dims)


def _slab_points(operation: Apply, resources: Resources) -> int:
    largest = resources.slab_points * _LARGE_SLABS
    if operation.point_bytes:
        return min(largest, resources.slab_points * SLAB_BYTES_PER_POINT // operation.point_bytes)
    return resources.slab_points if operation.allocates else largest


def waiting_bytes(resources: Resources) -> int:
    """Return the bytes that each thread may use for contributions that are waiting to be added."""
    return resources.slab_points * _WAITING_BYTES_PER_POINT


def add_in_order(
    run: Callable[[int], Contribution | None], count: int, add: Callable[..., None], workers: int, resources: Resources
) -> None:
    """Add the contributions `run(0)`, `run(1)` and so on in order. They are computed in groups that fit in memory."""
    done, group, room = 0, workers, waiting_bytes(resources)
    contributions: list[Contribution | None]

    def keep(place: int) -> None:
        contributions[place] = run(done + place)

    while done < count:
        contributions = [None] * min(group, count - done)
        threads.for_each(keep, len(contributions), workers)
        largest = 1
        for where, values in filter(None, contributions):
            add(where, values)
            largest = max(largest, np.asarray(values).nbytes)
        done, group = done + len(contributions), workers * min(max(1, room // largest), _LARGEST_GROUP)


def _apply_to_slab(operation: Apply, slab: Slab, out: np.ndarray, watch: Watch) -> Contribution | None:
    assert callable(operation.function)
    slab.watch = watch  # a recorded slab serves many calls
    if slab.outside is not None and slab.outside.all():
        out[...] = 0
        return None
    if slab.mirrored is not None and slab.values.dtype.kind == "c":
        values = np.where(slab.mirrored, slab.values.conj(), slab.values)
        slab = copy.copy(slab)
        slab.values = values
    with slab.watch.numpy(result=out if operation.squares and operation.writes else None):
        contribution = operation.function(slab, out)
    if isinstance(contribution, np.ndarray) and contribution is not out:
        raise RuntimeError(f"{operation.function!r} returned an array; it must fill its argument, as by out[...] = ")
    if slab.mirrored is not None and out.dtype.kind == "c":
        np.conjugate(out, out=out, where=slab.mirrored)
    if slab.outside is not None:
        np.copyto(out, 0, where=slab.outside)
    return contribution
