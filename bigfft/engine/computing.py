"""Running the moves of a pass on one tile."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bigfft.engine import line_loops, slab_loops, sweeps
from bigfft.engine.context import Context
from bigfft.engine.recording import Zeros
from bigfft.plans.digits import PARTS, Digit
from bigfft.plans.moves import Copy, Folded, Move, Reframe
from bigfft.plans.operations import Apply, DropAxis, Lines, Merge, NewAxis, Operation, Parts, Split
from bigfft.plans.tiles import Tile, carve, value_dtype
from bigfft.ranges import Watch


def make_moves(moves: Sequence[Move], tile: Tile, next_buffer: Callable[[], np.ndarray], context: Context) -> Tile:
    """Run the moves on a tile, and return the result. `next_buffer()` gives the bytes for each move that needs some."""
    for number, (operation, before, fresh, state) in enumerate(moves):
        target, watch, name = tile, Watch(context.real_bytes), str(number)
        if fresh is not None:
            shape = [context.box[dim][1] if dim in context.box else state.sizes[dim] for dim in fresh]
            dtype = value_dtype(context.real_bytes, state.is_complex)
            target = Tile(carve(next_buffer(), shape, dtype), fresh)
        first_step = len(context.recording.steps) if context.recording else 0
        match operation:
            case Split():
                target = tile.in_digits(operation.digits, operation.digits.offset)
            case Merge():
                target = tile.merged(operation.digits, before)
            case Parts(apart=True):
                target = Tile(tile.array[..., None].view(tile.array.real.dtype), (*tile.dims, PARTS))
            case Parts():
                pairs = tile.arranged(before).view(value_dtype(context.real_bytes, True))
                target = Tile(pairs[..., 0], before[:-1])
            case NewAxis():
                target = Tile(tile.array[None], (operation.dim, *tile.dims))
            case DropAxis():
                others = tuple(dim for dim in tile.dims if dim != operation.dim)
                target = Tile(tile.array.squeeze(tile.dims.index(operation.dim)), others)
            case Lines():
                line_loops.run(operation, [tile], [target], context, watch, name)
            case Folded(inward=True):
                line_loops.run(operation.lines, tile.legs(operation.digits), [target], context, watch, name)
            case Folded():
                line_loops.run(operation.lines, [tile], target.legs(operation.digits), context, watch, name)
            case Apply():
                slab_loops.apply(line_loops.as_function(operation, context), tile, target, context, watch)
            case Reframe():
                _resize(operation, tile, target, context)
            case Copy():
                sweeps.copy(tile.arranged(target.dims), target.array, context.resources, context.recording)
        if context.recording and _is_judged_by_its_result(operation):
            context.recording.note_result(first_step, target.array)
        # If the whole array is one tile, a reading is needed only after an underflow.
        if isinstance(operation, Lines | Folded | Apply) and (watch.underflowed or context.box):
            sums_squares = isinstance(operation, Apply) and operation.squares and not operation.writes
            power, is_ample = 2 if sums_squares else 1, name in context.ample
            context.readings[name] = watch.ample_reading() if is_ample else watch.reading(target.array, power)
        tile = target
    return tile


def _is_judged_by_its_result(operation: Operation) -> bool:
    """Return whether an underflow in this operation can matter only if even its largest result is tiny."""
    if isinstance(operation, Apply):
        return operation.writes and not operation.squares
    lines = operation.lines if isinstance(operation, Folded) else operation
    return isinstance(lines, Lines) and not lines.fused


def _resize(operation: Reframe, source: Tile, target: Tile, context: Context) -> None:
    dim = operation.digits.whole
    line = replace(operation.digits, digits=(Digit(dim, operation.digits.extent, 1),), period=0)
    segments = line.place({}, False).segments
    if operation.inward and context.recording is not None:
        context.recording.add(Zeros(target.array.ctypes.data, target.array.nbytes))
    for place, start, length in segments.tolist():
        inner, outer = slice(place, place + length), slice(start, start + length)
        read, written = (outer, inner) if operation.inward else (inner, outer)
        values = source.sliced(dim, read).arranged(target.dims)
        sweeps.copy(values, target.sliced(dim, written).array, context.resources, context.recording)
    if operation.inward and context.recording is None:
        sweeps.zero_gaps(np.moveaxis(target.array, target.dims.index(dim), 0), [segments])
