"""Running a recipe along one axis of strided arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bigfft.kernels import routines, workspace
from bigfft.kernels.algorithms import assemble
from bigfft.kernels.compiler import VECTOR_BYTES
from bigfft.kernels.lines import INTEGER_WORDS, MOST_BLOCKS, run_lines
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.programs import Program
from bigfft.kernels.recipes import CACHED_PROGRAMS, AddSquares, Detrend, Dft, Pointwise, Recipe
from bigfft.kernels.roots import root_tables
from bigfft.kernels.tables import (
    ADDRESS,
    AREA,
    FASTEST,
    FIRST_OPERAND,
    FIRST_POINT,
    LANE_DIRECTION,
    LEG_COLUMNS,
    LEGS,
    MAY_STREAM,
    MOST_OPERANDS,
    NOTES,
    PERIOD,
    POINTS,
    READ_LEG,
    REALS_PER_POINT,
    SIZE,
    STRIDE,
    STRIDES,
    TWIDDLE_LEG,
    WRITE_LEG,
)

_COLUMN_GROUP_BYTES = 512 << 10  # blocks gathered together should stay in L2
_COLUMN_RUN_BYTES = 1024  # taking more than this from each row of the array gains nothing
_LEAST_COLUMN_RUN_BYTES = 256  # taking less from each row costs more than overflowing L2
_ROW_GROUP_BYTES = 16 << 10  # rows are grouped only to share the cost of finding them
_STREAMING_BYTES = 16 << 20  # a larger result would not stay in cache anyway


@dataclass(frozen=True)
class LineTwiddle:
    """A twiddle: point k of a line is multiplied by exp(sign·2πi·jk/period), for j = `first` + its index on `axis`."""

    axis: int
    first: int
    period: int
    sign: int
    when: str


def _double_dft(x: np.ndarray) -> np.ndarray:
    recipe, y = Recipe(len(x), True, (Dft(-1),)), np.empty_like(x)
    work = workspace.aligned_bytes(workspace.workspace_bytes(recipe.slots))
    Batch(recipe, [x], [y], 0, work.nbytes).run(0, 1, work)
    return y


@lru_cache(maxsize=CACHED_PROGRAMS)
def program_for(recipe: Recipe, real_bytes: int, twiddle: str | None) -> Program:
    return assemble(recipe, np.dtype(f"f{real_bytes}"), twiddle, _double_dft)


@lru_cache(maxsize=8)
def _in_order(slots: int) -> np.ndarray:
    return np.arange(slots, dtype=np.int32)


def _batch_table(arrays: list[np.ndarray | None], axis: int, twiddle_axis: int | None) -> list[list[int]]:
    """Return the size and strides of each other axis, merged where possible, with the best axis for lanes first."""
    source, target = arrays[READ_LEG], arrays[WRITE_LEG]
    assert source is not None and target is not None
    rows = []
    for dim, size in enumerate(source.shape):
        if dim != axis and size > 1:
            strides = [0 if each is None or each.shape[dim] == 1 else each.strides[dim] for each in arrays]
            strides[TWIDDLE_LEG] = int(dim == twiddle_axis)
            rows.append([size, *strides])
    leader = WRITE_LEG if source.strides[axis] == source.itemsize and source.shape[axis] > 1 else READ_LEG
    rows.sort(key=lambda row: abs(row[STRIDES + leader]))
    merged = rows[:1] or [[1] + [0] * len(arrays)]
    for row in rows[1:]:
        size, *strides = merged[-1]
        if row[STRIDES:] == [size * stride for stride in strides]:
            merged[-1] = [size * row[SIZE], *strides]
        else:
            merged.append(row)
    return merged


class _Calls:
    """The routines of a recipe, with their operands and constants."""

    def __init__(self, recipe: Recipe, formulas: Sequence[BoundFormula], axis: int, real_bytes: int) -> None:
        self.rows: list[tuple[int, int, int, int]] = []
        self.operands: list[np.ndarray] = []
        self.notes: list[np.ndarray] = []
        """The values that each formula has noted (see `Noted`), once it has run."""
        self.periods: list[int] = []
        self.constants: list[np.ndarray] = []
        self.points: list[int] = []
        """The length of the line that each operand applies to."""
        upcoming = iter(formulas)
        for number, action in enumerate(recipe.actions):
            if isinstance(action, Pointwise | Detrend | AddSquares):
                before = recipe.up_to(number)
                n, width = before.result_length, 1 + before.result_is_complex
            if isinstance(action, Pointwise):
                self._add_formula(next(upcoming), axis, real_bytes, n, width)
            elif isinstance(action, Detrend):
                constants = (n - 1) / 2, 1 / n, 12 / max(1, n * (n * n - 1))
                self._add(routines.detrend_routine(real_bytes, width, action.is_linear), constants)
            elif isinstance(action, AddSquares):
                self._add(routines.squares_routine(real_bytes, width))

    def _add_formula(self, formula: BoundFormula, axis: int, real_bytes: int, points: int, width: int) -> None:
        kinds = tuple((operand.kind, operand.array.shape[axis] > 1) for operand in formula.operands)
        routine = routines.formula_routine(formula.arithmetic, real_bytes, width, kinds, len(formula.constants))
        self._add(routine, formula.constants, FIRST_OPERAND + len(self.operands), len(kinds))
        self.notes.append(self.constants[-1][-NOTES:])
        for operand in formula.operands:
            assert operand.array.real.itemsize == real_bytes and operand.array.dtype.kind in "fc"
            self.operands.append(operand.array)
            self.periods.append(operand.period)
            self.points.append(points)

    def _add(
        self, routine: int, constants: Sequence[float] = (), first_leg: int = WRITE_LEG, operands: int = 0
    ) -> None:
        self.constants.append(np.array([*constants, *[0] * NOTES], float))
        self.rows.append((routine, self.constants[-1].ctypes.data, first_leg, operands))

    def place_operands(self, legs: np.ndarray) -> int:
        """Give each operand its place in the workspace, and return the number of slots that they take."""
        slots = 0
        for leg, period, points in zip(legs[FIRST_OPERAND:], self.periods, self.points, strict=True):
            assert leg[POINTS] in (1, period // 2 + 1 if period else points), "an operand does not match its line"
            leg[AREA], leg[PERIOD] = slots * VECTOR_BYTES, period or 2 * points
            slots += leg[POINTS] * leg[REALS_PER_POINT]
        return slots


class Batch:
    """All the lines along `axis`, prepared so that any thread can run a range of them.

    `sources` and `targets` hold one array each, or two, of which the second has the later points of each line,
    conjugated. A target may be its source. If the recipe adds squares, the target holds the sums, and is broadcast.
    `formulas` has one entry for each pointwise action. If `reads` is false, the first formula generates the values.
    """

    def __init__(
        self,
        recipe: Recipe,
        sources: Sequence[np.ndarray],
        targets: Sequence[np.ndarray],
        axis: int,
        workspace_bytes: int,
        scale: float = 1.0,
        twiddle: LineTwiddle | None = None,
        formulas: Sequence[BoundFormula] = (),
        reads: bool = True,
    ) -> None:
        real_bytes = sources[0].itemsize // (1 + recipe.is_complex)
        program = program_for(recipe, real_bytes, twiddle.when if twiddle else None)
        calls = _Calls(recipe, formulas, axis, real_bytes)
        arrays = [*[*sources, None][:2], *[*targets, None][:2], None, *calls.operands]
        batch = _batch_table(arrays, axis, twiddle.axis if twiddle else None)
        may_stream = targets[0].nbytes >= _STREAMING_BYTES and not np.may_share_memory(sources[0], targets[0])
        legs = _legs(arrays, batch, axis, real_bytes, may_stream)
        operand_slots = calls.place_operands(legs)
        _check_bounds(recipe, program, arrays, axis)
        assert operand_slots <= recipe.operand_slots and len(calls.operands) <= MOST_OPERANDS
        assert workspace_bytes >= workspace.workspace_bytes(recipe.needed_slots)
        if not reads:
            legs[READ_LEG:WRITE_LEG, POINTS] = 0

        fine_points = 1
        if twiddle:
            legs[TWIDDLE_LEG, ADDRESS], legs[TWIDDLE_LEG, POINTS] = twiddle.first, 1
            fine_points = math.isqrt(recipe.length if twiddle.when == "before" else recipe.result_length)
        block_bytes = workspace.block_bytes(recipe.slots, VECTOR_BYTES)
        table_bytes = workspace.twiddle_table_bytes(recipe.slots)
        room = workspace_bytes - workspace.WORD_BYTES - table_bytes - operand_slots * VECTOR_BYTES
        if all(a.strides[axis] == a.itemsize for a in (sources[0], targets[0])):
            wanted = _ROW_GROUP_BYTES // block_bytes
        else:
            run_bytes = VECTOR_BYTES * (1 + recipe.is_complex)
            wanted = min(_COLUMN_GROUP_BYTES * 9 // 8 // block_bytes, _COLUMN_RUN_BYTES // run_bytes)
            wanted = max(wanted, _LEAST_COLUMN_RUN_BYTES // run_bytes)
        blocks = max(1, min(wanted, MOST_BLOCKS, room // block_bytes - 1))
        area_offset = (blocks + 1) * block_bytes + table_bytes
        assert workspace.WORD_BYTES + area_offset + operand_slots * VECTOR_BYTES <= workspace_bytes

        self.lines = math.prod(row[SIZE] for row in batch)
        self.reals = self.lines * recipe.slots
        self.granule = blocks * VECTOR_BYTES // real_bytes
        """A range of lines should start at a multiple of this number."""
        self.addresses = int(legs[READ_LEG, ADDRESS]), int(legs[WRITE_LEG, ADDRESS])
        self.notes, self.operands = calls.notes, calls.operands
        self._calls = calls  # keeps the operands and constants alive; the caller must keep the data alive
        self._legs, self._dtype = legs, np.dtype(f"f{real_bytes}")
        self._arguments = (
            np.array(batch, np.int64),
            legs,
            np.array([1, 1, 1, -1, scale, scale, scale, -scale], self._dtype),
            block_bytes,
            blocks,
            np.array(calls.rows, np.int64).reshape(-1, 4),
            int(area_offset),
            *vars(program).values(),
            _in_order(1 << int(operand_slots).bit_length()),
            twiddle.sign if twiddle else 0,
            fine_points,
            *root_tables(twiddle.period if twiddle else 1),
        )

    def start_twiddle_at(self, first: int) -> None:
        """Change `LineTwiddle.first`, to run on another tile of the same layout."""
        self._legs[TWIDDLE_LEG, ADDRESS] = first

    def run(self, first: int, last: int, work: np.ndarray, shifts: tuple[int, int] = (0, 0)) -> None:
        """Transform lines `first` up to `last`, in the aligned bytes `work`.

        `shifts` are added to the read and the write addresses, to run on other arrays of the same layouts.
        """
        words = work[: 8 * INTEGER_WORDS].view(np.int64)
        run_lines(first, last, shifts, work[workspace.WORD_BYTES :].view(self._dtype), words, *self._arguments)


def _legs(
    arrays: list[np.ndarray | None], batch: list[list[int]], axis: int, real_bytes: int, may_stream: bool
) -> np.ndarray:
    legs = np.zeros((len(arrays), LEG_COLUMNS), np.int64)
    for number, (leg, array) in enumerate(zip(legs, arrays, strict=True)):
        if array is not None:
            leg[ADDRESS], leg[POINTS] = array.ctypes.data, array.shape[axis]
            leg[STRIDE] = array.strides[axis] if array.shape[axis] > 1 else 0
            leg[FIRST_POINT] = legs[number - 1, POINTS] if number < LEGS and number % 2 else 0
            leg[REALS_PER_POINT], leg[MAY_STREAM] = array.itemsize // real_bytes, may_stream
            leg[LANE_DIRECTION] = -1 if batch[FASTEST][STRIDES + number] < 0 else 1
    return legs


def _check_bounds(recipe: Recipe, program: Program, arrays: list[np.ndarray | None], axis: int) -> None:
    """Assert that the arrays fit the program. The kernel works on bare addresses, so this is the only check."""
    sources, targets = ([a for a in arrays[leg : leg + 2] if a is not None] for leg in (READ_LEG, WRITE_LEG))
    real_bytes, writes = program.reals.itemsize, len(program.output_slots) > 0
    assert sum(each.shape[axis] * each.itemsize for each in sources) == len(program.input_slots) * real_bytes
    if writes:
        assert sum(each.shape[axis] * each.itemsize for each in targets) == len(program.output_slots) * real_bytes
    else:
        assert targets[0].shape[axis] in (1, recipe.result_length) and targets[0].dtype == float
    for number, array in enumerate(arrays):
        if array is not None:
            may_broadcast = number >= FIRST_OPERAND or (number >= WRITE_LEG and not writes)
            for dim, (size, full) in enumerate(zip(array.shape, sources[0].shape, strict=True)):
                assert dim == axis or size == full or (may_broadcast and size == 1)
