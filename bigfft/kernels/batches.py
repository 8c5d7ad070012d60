"""Running a recipe along one axis of strided arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bigfft.kernels import workspace
from bigfft.kernels.algorithms import assemble
from bigfft.kernels.compiler import VECTOR_BYTES
from bigfft.kernels.lines import (
    ADDRESS,
    FASTEST,
    INTEGER_WORDS,
    LEG_COLUMNS,
    LEGS,
    MOST_BLOCKS,
    POINTS,
    READ_LEG,
    REALS_PER_POINT,
    SIZE,
    STRIDES,
    TWIDDLE_LEG,
    WRITE_LEG,
    run_lines,
)
from bigfft.kernels.programs import Program
from bigfft.kernels.recipes import Dft, Recipe
from bigfft.kernels.roots import root_tables

_COLUMN_GROUP_BYTES = 512 << 10  # blocks gathered together should stay in L2
_COLUMN_RUN_BYTES = 1024  # more than this from each row of the array gains nothing
_ROW_GROUP_BYTES = 16 << 10  # rows are grouped only to share the cost of finding them
_STREAMING_BYTES = 16 << 20  # a larger result would not stay in cache anyway


@dataclass(frozen=True)
class LineTwiddle:
    """Point k of a line is multiplied by exp(sign·2πi·jk/period).

    j is `first` plus the line's position along `axis`.
    """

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


@lru_cache(maxsize=24)
def program_for(recipe: Recipe, real_bytes: int, twiddle: str | None) -> Program:
    return assemble(recipe, np.dtype(f"f{real_bytes}"), twiddle, _double_dft)


def _batch_table(arrays: list[np.ndarray | None], axis: int, twiddle_axis: int | None) -> list[list[int]]:
    """Size and strides of each other axis, merged where possible, the best for lanes first."""
    source, target = arrays[READ_LEG], arrays[WRITE_LEG]
    assert source is not None and target is not None
    rows = [
        [size, *(0 if a is None else a.strides[dim] for a in arrays), int(dim == twiddle_axis)]
        for dim, size in enumerate(source.shape)
        if dim != axis and size > 1
    ]
    leader = WRITE_LEG if source.strides[axis] == source.itemsize and source.shape[axis] > 1 else READ_LEG
    rows.sort(key=lambda row: abs(row[STRIDES + leader]))
    merged = rows[:1] or [[1] + [0] * (LEGS + 1)]
    for row in rows[1:]:
        size, *strides = merged[-1]
        if row[STRIDES:] == [size * stride for stride in strides]:
            merged[-1] = [size * row[SIZE], *strides]
        else:
            merged.append(row)
    return merged


class Batch:
    """All the lines along `axis`, ready to be run in ranges by any threads.

    `sources` and `targets` are one array each, or two: then the second holds the later points
    of each line, conjugated. A target may be its source.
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
    ) -> None:
        real_bytes = targets[0].itemsize // (1 + recipe.result_is_complex)
        program = program_for(recipe, real_bytes, twiddle.when if twiddle else None)
        arrays = [*[*sources, None][:2], *[*targets, None][:2]]
        batch = _batch_table(arrays, axis, twiddle.axis if twiddle else None)
        in_place = np.may_share_memory(sources[0], targets[0])
        may_stream = targets[0].nbytes >= _STREAMING_BYTES and not in_place
        legs = np.zeros((LEGS + 1, LEG_COLUMNS), np.int64)
        factors = np.array([1, 1, 1, -1, scale, scale, scale, -scale], f"f{real_bytes}")
        for leg, array in enumerate(arrays):
            if array is not None:
                legs[leg] = (
                    array.ctypes.data,
                    array.shape[axis],
                    array.strides[axis],
                    legs[leg - 1, POINTS] if leg % 2 else 0,
                    array.itemsize // real_bytes,
                    -1 if batch[FASTEST][STRIDES + leg] < 0 else 1,
                    may_stream,
                )
        # The kernel works on bare addresses, so this is the only bounds check.
        for leg, slots in ((READ_LEG, program.input_slots), (WRITE_LEG, program.output_slots)):
            assert legs[leg : leg + 2, POINTS].sum() * legs[leg, REALS_PER_POINT] == len(slots)
        assert len({a.shape[:axis] + a.shape[axis + 1 :] for a in (*sources, *targets)}) == 1
        assert workspace_bytes >= workspace.workspace_bytes(recipe.slots)

        fine_points = 1
        if twiddle:
            legs[TWIDDLE_LEG, ADDRESS], legs[TWIDDLE_LEG, POINTS] = twiddle.first, 1
            points = recipe.length if twiddle.when == "before" else recipe.result_length
            fine_points = math.isqrt(points)
        block_bytes = workspace.block_bytes(recipe.slots, VECTOR_BYTES)
        room = workspace_bytes - workspace.WORD_BYTES - workspace.twiddle_table_bytes(recipe.slots)
        if all(a.strides[axis] == a.itemsize for a in (sources[0], targets[0])):
            wanted = _ROW_GROUP_BYTES // block_bytes
        else:
            run_bytes = VECTOR_BYTES * (1 + recipe.is_complex)
            wanted = min(_COLUMN_GROUP_BYTES * 9 // 8 // block_bytes, _COLUMN_RUN_BYTES // run_bytes)
        blocks = max(1, min(wanted, MOST_BLOCKS, room // block_bytes - 1))

        self.lines = math.prod(row[SIZE] for row in batch)
        self.granule = blocks * VECTOR_BYTES // real_bytes
        """Ranges should start at multiples of this."""
        self._arrays = arrays  # keeps the addresses valid
        self._dtype = factors.dtype
        self._arguments = (
            np.array(batch, np.int64),
            legs,
            factors,
            block_bytes,
            blocks,
            *vars(program).values(),
            twiddle.sign if twiddle else 0,
            fine_points,
            *root_tables(twiddle.period if twiddle else 1),
        )

    def run(self, first: int, last: int, work: np.ndarray) -> None:
        """Transform lines `first` up to `last`, in the aligned bytes `work`."""
        words = work[: 8 * INTEGER_WORDS].view(np.int64)
        run_lines(first, last, work[workspace.WORD_BYTES :].view(self._dtype), words, *self._arguments)
