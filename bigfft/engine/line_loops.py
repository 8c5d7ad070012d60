"""Running the lines of a tile through the kernel, with the formulas and sums that are fused into the transform."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bigfft.engine import slab_loops, sweeps, threads
from bigfft.engine.context import Context
from bigfft.engine.recording import InPython, Recording
from bigfft.engine.slab_keys import for_each_slab, narrow
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.recipes import Pointwise, Recipe
from bigfft.plans.digits import Dim, dim_of
from bigfft.plans.formulas import Formula, SumOfSquares, TimesSide
from bigfft.plans.operations import Apply, Lines
from bigfft.plans.slabs import Contribution, Slab, SlabKey
from bigfft.plans.tiles import Tile
from bigfft.ranges import AMPLE_HEADROOM, Reading, Watch, headroom_of

if TYPE_CHECKING:  # numba is imported only when there is work for it
    from bigfft.kernels.batches import Batch

_ROW = 16  # points per line, for a formula that is not fused into a transform
_PIECES_PER_THREAD = 2
_MOST_KEPT_BATCHES = 64  # of a pass; each takes a few KiB
_SQUARES_PER_SUM = 16  # a share adds at least this many squares to each sum, to repay clearing and merging its sums


def run(operation: Lines, sources: list[Tile], targets: list[Tile], context: Context, watch: Watch, name: str) -> None:
    """Transform the lines. Fused operations add a second reading, since the move's own may hide a loss of digits."""
    if context.recording and not _has_fixed_operands(operation, context):
        later = partial(run, operation, sources, targets, replace(context, recording=None), name=name)
        context.recording.add(InPython(later, [tile.array for tile in (*sources, *targets)]))
        return
    if not operation.fused and not context.recording:
        sweeps.run_batch(_plain_batch(operation, sources, targets, context, watch, name), context.resources, watch)
        return
    sweep = _Sweep(operation, sources, targets, context, watch)
    if context.recording:
        sweep.record(context.recording)
    elif not operation.writes:
        context.readings[f"{name}, sums"] = sweep.add_squares()
    else:
        name = f"{name}, before"
        is_known = operation.fused[0].generates or name in context.ample
        headroom = AMPLE_HEADROOM if is_known else max(headroom_of(tile.array) for tile in sources)
        sweep.run_in_pieces()
        context.readings[name] = Reading(watch.underflowed, headroom)
        if watch.underflowed and any(apply.squares for apply in operation.fused):
            for tile in targets:
                for_each_slab(partial(_count_faint, tile.array, watch), tile.array, context.resources.slab_points, 1)


def _plain_batch(
    operation: Lines, sources: list[Tile], targets: list[Tile], context: Context, watch: Watch, name: str
) -> Batch:
    """Return the batch for lines without formulas. It is that of an earlier tile, if one had the same layout."""
    key = name, *((tile.array.ctypes.data, tile.array.shape, tile.array.strides) for tile in (*sources, *targets))
    if (batch := context.batches.get(key)) is None:
        if len(context.batches) >= _MOST_KEPT_BATCHES:
            context.batches.clear()
        sweep = _Sweep(operation, sources, targets, context, watch)
        batch = context.batches[key] = sweep.batch(sweep.whole)
    elif operation.twiddle:
        batch.start_twiddle_at(_first_twiddled_line(operation, context))
    return batch


def _first_twiddled_line(operation: Lines, context: Context) -> int:
    assert operation.twiddle is not None
    strides = [(operation.twiddle.dim, 1), *operation.twiddle.outer]
    return sum(context.box.get(dim, (0,))[0] * stride for dim, stride in strides)


def _has_fixed_operands(operation: Lines, context: Context) -> bool:
    """Return whether the kernel's operands stay valid when the values change: they are constant, or views of a side."""
    with_sides = ((apply.function, context.sides[apply.side.array].array) for apply in operation.fused if apply.side)
    are_views = (isinstance(each, TimesSide) and side.real.itemsize == context.real_bytes for each, side in with_sides)
    return operation.writes and all(are_views)


def _count_faint(array: np.ndarray, watch: Watch, key: SlabKey) -> None:
    watch.count_faint(array[key])


def _store_notes(operation: Lines, batch: Batch, accumulators: Mapping[str, np.ndarray], *_: Watch) -> None:
    """Move the values that the formulas have noted into their accumulators."""
    for apply, notes in zip(operation.fused, batch.notes, strict=True):
        if apply.accumulator:
            np.copyto(accumulators[apply.accumulator.array], notes, where=notes != 0)
            notes.fill(0)


class _Sweep:
    """One `Lines` operation on a tile. It runs in pieces: sets of whole lines that need only small operands."""

    def __init__(
        self, operation: Lines, sources: list[Tile], targets: list[Tile], context: Context, watch: Watch
    ) -> None:
        self._operation, self._context, self._watch = operation, context, watch
        self._dims, self._sizes = targets[0].dims, targets[0].sizes
        self._sources = [tile.arranged(self._dims) for tile in sources]
        self._targets = [tile.arranged(self._dims) for tile in targets]
        self._axis = self._dims.index(operation.dim)
        self.whole: SlabKey = (slice(0, None),) * len(self._dims)
        recipe = operation.recipe
        lengths = [
            recipe.up_to(n).result_length for n, each in enumerate(recipe.actions) if isinstance(each, Pointwise)
        ]
        self._formulas = list(zip(operation.fused, lengths, strict=False))
        """The fused formulas, each with the length that the lines have when they reach it."""
        formulas = [apply.function for apply in operation.fused if isinstance(apply.function, Formula)]
        self._is_slow_to_bind = any(formula.is_slow_to_bind for formula in formulas)
        for formula in formulas:
            formula.prepare()

    def run_in_pieces(self) -> None:
        pieces, resources = self._pieces(), self._context.resources
        if self._are_large(pieces) and not self._is_slow_to_bind:
            for piece in pieces:
                self.run_in_shares(piece)
        else:
            threads.for_each(lambda number: self._run_alone(pieces[number]), len(pieces), resources.workers)

    def run_in_shares(self, piece: SlabKey) -> None:
        batch = self.batch(piece)
        sweeps.run_batch(batch, self._context.resources, self._watch)
        _store_notes(self._operation, batch, self._context.accumulators)

    def record(self, recording: Recording) -> None:
        for piece in self._pieces() if self._operation.fused else [self.whole]:
            recording.add(batch := self.batch(piece))
            if any(apply.accumulator for apply in self._operation.fused):
                recording.add(InPython(partial(_store_notes, self._operation, batch, self._context.accumulators)))

    def _run_alone(self, piece: SlabKey) -> None:
        batch = self.batch(piece)
        sweeps.run_share(batch, 0, batch.lines, self._context.resources, self._watch)
        _store_notes(self._operation, batch, self._context.accumulators)

    def _are_large(self, pieces: list[SlabKey]) -> bool:
        """Return whether each piece is worth sharing between threads. This must not depend on the number of threads."""
        lines = math.prod(size for dim, size in self._sizes.items() if dim != self._operation.dim)
        return len(pieces) == 1 or lines * self._operation.recipe.slots >= 2 * sweeps.SHARE_REALS * len(pieces)

    def add_squares(self) -> Reading:
        """Add the squares to the accumulator. Each share has its own sums, and these are added in a fixed order."""
        apply, resources = self._operation.fused[-1], self._context.resources
        assert apply.accumulator is not None
        accumulator, pieces = self._context.accumulators[apply.accumulator.array], self._pieces()
        add_one = partial(apply.accumulator.add, accumulator)
        add = partial(slab_loops.add_in_order, add=add_one, workers=resources.workers, resources=resources)
        if self._are_large(pieces):
            for piece in pieces:
                sums = self._empty_sums(piece)
                batch, slots = self.batch(piece, sums), self._operation.recipe.slots
                reals = max(sweeps.SHARE_REALS, _SQUARES_PER_SUM * sums.size)
                share = -(-reals // (slots * batch.granule)) * batch.granule
                add(partial(self._sums_of_share, piece, batch, share), -(-batch.lines // share))
        else:
            add(lambda number: self._sums_of_piece(pieces[number]), len(pieces))
        with np.errstate(all="ignore"):
            largest = np.sqrt([accumulator.max()]).astype(f"f{self._context.real_bytes}")
        return self._watch.reading(largest, 2 if self._context.real_bytes == 8 else 1)

    def _sums_of_piece(self, piece: SlabKey) -> Contribution:
        batch = self.batch(piece, self._empty_sums(piece))
        return self._sums_of_share(piece, batch, batch.lines, 0)

    def _sums_of_share(self, piece: SlabKey, batch: Batch, share: int, number: int) -> Contribution:
        sums, first = self._empty_sums(piece), number * share
        sums[...] = 0
        shifts = 0, sums.ctypes.data - batch.addresses[1]
        sweeps.run_share(batch, first, min(first + share, batch.lines), self._context.resources, self._watch, shifts)
        axes, box = [self._dims.index(dim) for dim in self._kept], self._context.box
        starts = [box.get(dim, (0,))[0] + piece[axis].start for dim, axis in zip(self._kept, axes, strict=True)]
        ordered = np.moveaxis(sums, axes, range(len(axes))).reshape([sums.shape[axis] for axis in axes])
        return tuple(slice(start, start + n) for start, n in zip(starts, ordered.shape, strict=True)), ordered

    @property
    def _kept(self) -> list[Dim]:
        function = self._operation.fused[-1].function
        return list(map(dim_of, function.kept)) if isinstance(function, SumOfSquares) else []

    def _empty_sums(self, piece: SlabKey) -> np.ndarray:
        source, length = self._sources[0][piece], self._operation.recipe.result_length
        sizes = dict(zip(self._dims, source.shape, strict=True)) | {self._operation.dim: length}
        return np.empty_like(source, float, shape=[n if dim in self._kept else 1 for dim, n in sizes.items()])

    def _pieces(self) -> list[SlabKey]:
        line, resources = self._operation.dim, self._context.resources
        widths = dict(self._sizes)
        for apply, length in self._formulas:
            assert isinstance(apply.function, Formula)
            *tables, joint = _tables_of(apply)
            for table in tables:
                self._narrow(widths, table, length, resources.slab_points)
            points = resources.slab_points * apply.function.joint_slabs(line)
            if apply.function.is_slow_to_bind:  # each thread then needs pieces of its own
                total = math.prod((self._sizes | {line: length}).values())
                points = min(points, max(resources.slab_points, total // (_PIECES_PER_THREAD * resources.workers)))
            self._narrow(widths, joint, length, points)
        self._narrow(widths, self._kept, self._operation.recipe.result_length, slab_loops.waiting_bytes(resources) // 8)
        parts = []
        for dim, size in self._sizes.items():
            slices = [slice(start, min(start + widths[dim], size)) for start in range(0, size, widths[dim])]
            parts.append([slice(0, None)] if dim == line else slices)
        return list(itertools.product(*parts))

    def _narrow(self, widths: dict[Dim, int], table: list[Dim], length: int, points: int) -> None:
        """Reduce `widths` so that an array over the dimensions `table` has about `points`, for lines of `length`."""
        line, strides = self._operation.dim, dict(zip(self._dims, self._sources[0].strides, strict=True))
        others = {dim: strides[dim] for dim in table if dim != line}
        narrow(widths, others, points // length if line in table else points)

    def batch(self, piece: SlabKey, sums: np.ndarray | None = None) -> Batch:
        from bigfft.kernels.batches import Batch, LineTwiddle

        operation, context, twiddle = self._operation, self._context, None
        if wanted := operation.twiddle:
            axis = self._dims.index(wanted.dim)
            first = piece[axis].start + _first_twiddled_line(operation, context)
            twiddle = LineTwiddle(axis, first, wanted.period, wanted.sign, wanted.when)
        return Batch(
            operation.recipe,
            [array[piece] for array in self._sources],
            [array[piece] for array in self._targets] if sums is None else [sums],
            self._axis,
            context.resources.workspace_bytes,
            operation.scale,
            twiddle,
            [self._bound(apply, length, piece) for apply, length in self._formulas],
            reads=not any(apply.generates for apply in operation.fused),
        )

    def _bound(self, apply: Apply, length: int, piece: SlabKey) -> BoundFormula:
        assert isinstance(apply.function, Formula)
        context, line = self._context, self._operation.dim
        blank = Tile(np.broadcast_to(np.nan, tuple((self._sizes | {line: length}).values())), self._dims)
        side = context.sides[apply.side.array] if apply.side else None
        with self._watch.numpy():
            bound = apply.function.bind(Slab(apply.indexing, blank, piece, context.box, side, self._watch, line))
            return bound.as_stored(context.real_bytes)


def _tables_of(apply: Apply) -> list[list[Dim]]:
    """Return the dimensions of each array that a formula may make. The last is the one over its joint axes."""
    assert isinstance(apply.function, Formula)
    tables: list[list[Dim]] = []
    for dim in apply.indices:
        strides, _, is_sum = apply.indexing.digits_of(dim)
        tables += [[digit] for digit in strides] if is_sum and apply.function.sums_indices else [list(strides)]
    joint = [digit for axis in apply.function.joint_axes for digit in apply.indexing.digits_of(dim_of(axis))[0]]
    return [*tables, joint]


def as_function(operation: Apply, context: Context) -> Apply:
    """Wrap a formula that is not fused into a transform as a slab function. Return any other function unchanged."""
    if callable(operation.function):
        return operation
    operation.function.prepare()
    function = partial(_formula_on_slab, operation.function, operation.accumulator is not None, context)
    return replace(operation, function=function)


def _formula_on_slab(
    formula: Formula, has_accumulator: bool, context: Context, slab: Slab, out: np.ndarray
) -> Contribution | None:
    """Run a formula on a slab, by copying the slab and each broadcast operand into short lines for the kernel."""
    from bigfft.kernels.batches import Batch

    def in_rows(array: np.ndarray) -> np.ndarray:
        rows = np.empty((-(-out.size // _ROW), _ROW), array.dtype)
        flat = rows.reshape(-1)
        flat[: out.size].reshape(out.shape)[...] = array
        flat[out.size :] = flat[0]
        return rows

    bound = formula.bind(slab).as_stored(context.real_bytes)
    operands = [operand._replace(array=in_rows(operand.array)) for operand in bound.operands]
    values, results = in_rows(slab.values), np.empty((-(-out.size // _ROW), _ROW), out.dtype)
    recipe = Recipe(_ROW, values.dtype.kind == "c", (Pointwise(out.dtype.kind == "c", 2 * _ROW * len(operands)),))
    formulas = [bound._replace(operands=operands)]
    batch = Batch(recipe, [values], [results], 1, context.resources.workspace_bytes, formulas=formulas)
    sweeps.run_share(batch, 0, batch.lines, context.resources, slab.watch)
    out[...] = results.reshape(-1)[: out.size].reshape(out.shape)
    return (slice(None), batch.notes[0]) if has_accumulator else None
