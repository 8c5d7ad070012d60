"""The runs of bytes that a selection takes up in a file. A run is a row of (offset in the file, in the tile, length).

The axes are in storage order throughout, and the tile is contiguous. Runs come in batches, to bound their memory.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bigfft.storage.store import Selection

_RUNS_AT_ONCE = 4096


def _last_cut_axis(selection: Selection, shape: Sequence[int], tile: np.ndarray) -> int:
    """Return the last axis that is not whole in both the file and the tile. Later axes are part of every run."""
    last = len(shape) - 1
    while last > 0 and tile.shape[last] == shape[last] and selection[last].tolist() == [[0, 0, shape[last]]]:
        last -= 1
    return last


def _ranks(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For rows that are each repeated `counts` times, return the row and the number of each repeat."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def cut_at_multiples(runs: np.ndarray, stretch: int) -> tuple[np.ndarray, np.ndarray]:
    """Cut runs wherever their first column passes a multiple of `stretch`. Also return the stretch of each piece."""
    start, place, length = runs.T
    first = start // stretch
    if len(runs) == 1 and (start[0] + length[0] - 1) // stretch == first[0]:
        return runs.copy(), first
    run, rank = _ranks((start + length - 1) // stretch - first + 1)
    numbers, start = first[run] + rank, start[run]
    low, high = np.maximum(start, numbers * stretch), np.minimum(start + length[run], (numbers + 1) * stretch)
    return np.stack([low, place[run] + low - start, high - low], 1), numbers


def flat_runs(selection: Selection, shape: Sequence[int], tile: np.ndarray, offset: int) -> Iterator[np.ndarray]:
    """Yield the runs of an array that lies in C order from `offset` on."""
    last = _last_cut_axis(selection, shape, tile)
    inner = selection[last][:, [1, 0, 2]] * (tile.itemsize * math.prod(shape[last + 1 :]))
    inner[:, 0] += offset
    if not last and len(inner) <= _RUNS_AT_ONCE:
        yield from [inner] if len(inner) else []
        return
    counts = [int(segments[:, 2].sum()) for segments in selection[:last]] + [len(inner)]
    total = math.prod(counts)
    for first in range(0, total, _RUNS_AT_ONCE):
        *positions, which = np.unravel_index(np.arange(first, min(total, first + _RUNS_AT_ONCE)), counts)
        runs = inner[which]
        for axis, (segments, position) in enumerate(zip(selection, positions, strict=False)):
            in_tile, in_file, _ = segments[0].tolist()
            if len(segments) > 1:
                ends = np.cumsum(segments[:, 2])
                row = np.searchsorted(ends, position, side="right")
                in_tile, in_file, length = segments[row].T
                position = position - (ends[row] - length)
            runs[:, 0] += (in_file + position) * (math.prod(shape[axis + 1 :]) * tile.itemsize)
            runs[:, 1] += (in_tile + position) * (math.prod(tile.shape[axis + 1 :]) * tile.itemsize)
        yield runs


def blocked_runs(
    selection: Selection, shape: Sequence[int], tile: np.ndarray, offset: int, blocks: Sequence[tuple[int, int]]
) -> Iterator[np.ndarray]:
    """Yield the runs of an array that is stored as blocks, one block after another.

    `blocks` lists the axes from the slowest to the fastest in the grid of blocks, each with a block's width along it.
    A block is in C order. Those at the ends of the axes are smaller, so the file has no padding.
    """
    widths = dict(blocks)
    last = max([_last_cut_axis(selection, shape, tile), *(axis for axis, width in blocks if width < shape[axis])])
    order, unit = [axis for axis, _ in blocks if axis <= last], tile.itemsize * math.prod(shape[last + 1 :])
    # A box is the part of one block that one segment of each axis selects.
    pieces = {axis: cut_at_multiples(selection[axis][:, [1, 0, 2]], widths[axis]) for axis in order}
    grid = np.indices([len(pieces[axis][0]) for axis in order]).reshape(len(order), -1)
    boxes, corner, before, after = {}, 0, 1, math.prod(shape[: last + 1])
    for axis, choice in zip(order, grid, strict=True):
        (start, place, length), edge = pieces[axis][0][choice].T, pieces[axis][1][choice] * widths[axis]
        width, after = np.minimum(widths[axis], shape[axis] - edge), after // shape[axis]
        boxes[axis] = start - edge, place, length, width
        corner, before = corner + edge * before * after, before * width
    in_file, in_tile, lengths, file_step = boxes[last]
    in_file, tile_step, steps, counts = corner + in_file, tile.shape[last], [], np.ones_like(lengths)
    for axis in reversed(range(last)):
        start, place, length, width = boxes[axis]
        in_file, in_tile, counts = in_file + start * file_step, in_tile + place * tile_step, counts * length
        steps.append((length, file_step, tile_step))
        file_step, tile_step = file_step * width, tile_step * tile.shape[axis]
    corners, ends = np.stack([in_file, in_tile, lengths], 1), np.cumsum(counts)
    for first in range(0, ends[-1] if len(ends) else 0, _RUNS_AT_ONCE):
        number = np.arange(first, min(ends[-1], first + _RUNS_AT_ONCE))
        box = np.searchsorted(ends, number, side="right")
        runs, rest = corners[box], number - (ends - counts)[box]
        for length, file_step, tile_step in steps:
            rest, position = np.divmod(rest, length[box])
            runs[:, 0] += position * file_step[box]
            runs[:, 1] += position * tile_step
        runs *= unit
        runs[:, 0] += offset
        yield runs
