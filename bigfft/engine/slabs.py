"""Running NumPy functions on pieces of a tile that fit in cache."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from bigfft.engine import threads
from bigfft.engine.digits import Box, Dim
from bigfft.engine.ranges import Watch
from bigfft.engine.resources import Resources
from bigfft.engine.steps import Apply
from bigfft.engine.tiles import Tile

Key = tuple[slice, ...]

_WAITING_BYTES_PER_POINT = 32  # of a thread's share, for contributions that wait their turn
_LONGEST_WAVE = 8  # slabs for each thread


def slab_keys(array: np.ndarray, points: int, whole: Collection[int] = ()) -> tuple[int, Callable[[int], Key]]:
    """How many slabs of about `points` cover the array, and the key of each."""
    widths = list(array.shape)
    room = points // max(1, math.prod(array.shape[axis] for axis in whole))
    for axis in sorted(set(range(array.ndim)) - set(whole), key=lambda a: abs(array.strides[a])):
        widths[axis] = max(1, min(widths[axis], room))
        room //= widths[axis]
    counts = [-(-size // width) for size, width in zip(array.shape, widths, strict=True)]

    def key(number: int) -> Key:
        parts = []
        for count, width in zip(reversed(counts), reversed(widths), strict=True):
            number, position = divmod(number, count)
            parts.append(slice(position * width, (position + 1) * width))
        return tuple(reversed(parts))

    return math.prod(counts), key


def for_each_slab(task: Callable[[Key], None], array: np.ndarray, points: int, workers: int) -> None:
    count, key = slab_keys(array, points)
    threads.for_each(lambda number: task(key(number)), count, workers)


class Slab:
    """What an `Apply` function sees. All its arrays broadcast against `values`."""

    def __init__(self, step: Apply, tile: Tile, key: Key, box: Box, side: Tile | None, watch: Watch) -> None:
        self.values = tile.array[key]
        self.watch = watch
        """NumPy's arithmetic is watched already. A function that calls a kernel does so under `watch.compiled`."""
        self._step, self._dims, self._side, self._box = step, tile.dims, side, box
        self._own: dict[Dim, np.ndarray] = {}
        for dim in set(step.uses):
            axis = tile.dims.index(dim)
            start = box.get(dim, (0,))[0] + key[axis].start
            shape = [-1 if other == dim else 1 for other in tile.dims]
            self._own[dim] = np.arange(start, start + self.values.shape[axis]).reshape(shape)
        self._indices = dict(self._own)
        self.outside: np.ndarray | None = None
        self.mirrored: np.ndarray | None = None
        for layer in step.layers:
            self._indices[layer.whole], outside, mirrored = layer.index(self._indices)
            if outside is not None:
                self.outside = outside if self.outside is None else self.outside | outside
            if mirrored is not None:
                self.mirrored = mirrored

    def axis(self, dim: Dim) -> int:
        return self._dims.index(dim)

    def index(self, dim: Dim) -> np.ndarray:
        """Each value's index along `dim`, in the whole array."""
        return self._indices[dim]

    def span(self, dim: Dim) -> slice:
        """The slab's range along one of the tile's own dimensions."""
        index = self._own[dim].ravel()
        return slice(int(index[0]), int(index[-1]) + 1)

    def total(self, values: np.ndarray, kept: tuple[Dim, ...]) -> tuple[Key, np.ndarray]:
        """The sums over all other dimensions, as a contribution to a tally over `kept`."""
        axes = [self.axis(dim) for dim in kept]
        others = tuple(axis for axis in range(values.ndim) if axis not in axes)
        sums = values.sum(others, np.result_type(values, np.float64))
        return tuple(map(self.span, kept)), sums.transpose(np.argsort(np.argsort(axes)))

    @property
    def side(self) -> np.ndarray:
        """The side array's values for this slab."""
        assert self._side is not None and self._step.side is not None
        tile, declared = self._side, self._step.side
        periods, picks = dict(declared.mirrored), {}
        for dim, size in declared.sizes:
            start = side_range(size, periods.get(dim), self._box.get(dim))[0]
            if dim in periods:
                index = self._own[dim].ravel()
                picks[dim] = np.minimum(index, periods[dim] - index) - start
                low = int(picks[dim].min())
                tile = tile.sliced(dim, slice(low, int(picks[dim].max()) + 1))
                picks[dim] -= low
            elif size > 1:
                span = self.span(dim)
                tile = tile.sliced(dim, slice(span.start - start, span.stop - start))
        array = tile.array
        for dim, index in picks.items():
            array = array.take(index, tile.dims.index(dim))
        absent = tuple(dim for dim in self._dims if dim not in tile.dims)
        return Tile(array[(..., *[None] * len(absent))], tile.dims + absent).arranged(self._dims)


def side_range(size: int, period: int | None, cut: tuple[int, int] | None) -> tuple[int, int]:
    """The start and the width of what a tile needs of one dimension of a side array."""
    if cut is None or size == 1:
        return 0, size
    if period is None:
        return cut
    first, last = cut[0], cut[0] + cut[1] - 1
    low = min(first, period - last)
    return low, min(last, period - first, period // 2) - low + 1


def apply(
    step: Apply,
    source: Tile,
    target: Tile,
    box: Box,
    side: Tile | None,
    tally: np.ndarray | None,
    resources: Resources,
    watch: Watch,
) -> None:
    """Contributions reach the tally in a fixed order, so sums do not depend on the threads."""
    whole = [source.dims.index(dim) for dim in step.whole]
    results = target.arranged(source.dims)
    larger = results if results.size > source.array.size else source.array
    count, key_of = slab_keys(larger, resources.slab_points, whole)
    points = math.prod(larger.shape[axis] for axis in whole)
    workers = max(1, min(resources.workers, resources.most_workers * resources.slab_points // points))

    def run(number: int) -> Any:
        key = tuple(slice(0, None) if axis in whole else part for axis, part in enumerate(key_of(number)))
        return _apply_to_slab(step, Slab(step, source, key, box, side, watch), results[key])

    if tally is None:
        threads.for_each(run, count, workers)
    else:
        _add_in_order(run, count, tally, workers, resources.slab_points * _WAITING_BYTES_PER_POINT)


def _add_in_order(run: Callable[[int], Any], count: int, tally: np.ndarray, workers: int, room: int) -> None:
    """In waves of as many slabs as leave each thread with `room` bytes of contributions."""
    done, wave = 0, workers
    while done < count:
        contributions: list[Any] = [None] * min(wave, count - done)

        def keep(place: int, first: int = done, contributions: list[Any] = contributions) -> None:
            contributions[place] = run(first + place)

        threads.for_each(keep, len(contributions), workers)
        largest = 1
        for where, values in filter(None, contributions):
            tally[where] += values
            largest = max(largest, np.asarray(values).nbytes)
        done, wave = done + len(contributions), workers * min(max(1, room // largest), _LONGEST_WAVE)


def _apply_to_slab(step: Apply, slab: Slab, out: np.ndarray) -> Any:
    if slab.outside is not None and slab.outside.all():
        out[...] = 0
        return None
    if slab.mirrored is not None and slab.values.dtype.kind == "c":
        slab.values = np.where(slab.mirrored, slab.values.conj(), slab.values)
    with slab.watch.numpy(result=out if step.squares and step.writes else None):
        contribution = step.function(slab, out)
    if slab.mirrored is not None and out.dtype.kind == "c":
        np.conjugate(out, out=out, where=slab.mirrored)
    if slab.outside is not None:
        np.copyto(out, 0, where=slab.outside)
    return contribution
