"""Programs: instructions and tables that the line kernel runs on each block."""

from dataclasses import dataclass

import numpy as np

from bigfft.kernels.compiler import LARGEST_RADIX, VECTOR_BYTES
from bigfft.kernels.lengths import RADICES, radices
from bigfft.kernels.roots import unit_roots
from bigfft.kernels.sparse import GROUP_SHAPES, Sparse

RADIX, PRIME, SPARSE, GROUPED, TWIDDLE, CALL = range(6)
OPCODE = 0
_INSTRUCTION_WORDS = 7

_MOST_TERMS = 4  # the most that `sparse_map` unrolls
_L1_POINTS = 16384 // VECTOR_BYTES  # 32 KiB: runs this short finish all their stages at once


@dataclass(frozen=True)
class Program:
    """The input of the line kernel. Each row of `instructions` is an opcode and six operands; see `lines.run_lines`."""

    instructions: np.ndarray
    integers: np.ndarray
    reals: np.ndarray
    input_slots: np.ndarray
    """The slot in which each real number of the input line is put."""
    output_slots: np.ndarray
    """The slot from which each real number of the output line is taken."""


class Assembler:
    """A builder of programs. It merges adjacent sparse maps, so that reorderings cost nothing."""

    def __init__(self, reals: int, dtype: np.dtype) -> None:
        self._dtype = dtype
        self._instructions: list[tuple[int, ...]] = []
        self._integers = [np.zeros(1, np.int32)]
        self._reals = [np.zeros(1, dtype)]
        self._input_slots = np.arange(reals, dtype=np.int32)
        self._pending = Sparse.pick(self._input_slots)

    @property
    def size(self) -> int:
        """The number of reals in the line so far."""
        return len(self._pending.slots)

    def apply(self, sparse: Sparse) -> None:
        merged = sparse.after(self._pending)
        if merged.terms > _MOST_TERMS:
            self._flush()
            merged = sparse
        self._pending = merged

    def twiddle(self) -> None:
        """Multiply the points by factors that differ from line to line."""
        self._emit(TWIDDLE, self.size // 2, self._add_integers(self._settled_slots()))

    def call(self, points: int, reals: int) -> None:
        """Call the batch's next routine, which leaves a line of `reals` real numbers in order."""
        number = sum(instruction[OPCODE] == CALL for instruction in self._instructions)
        self._emit(CALL, number, points, self._add_integers(self._settled_slots()))
        self._pending = Sparse.pick(np.arange(reals))

    def radix_stages(self, sign: int, spared: int = 0) -> None:
        """Add the FFT of all but the last `spared` points. Their number must have no large prime factor."""
        self._flush()
        n = self.size // 2 - spared
        stages = []
        length, frequency, place = n, np.arange(n) * -sign % n, np.zeros(n, np.int64)
        for radix in radices(n, LARGEST_RADIX):
            span = length // radix
            twiddles = self._add_roots(np.arange(span), np.arange(1, radix), length)
            half = np.arange(1, radix // 2 + 1)
            roots = 0 if radix in RADICES else self._add_roots(half, half, radix)
            stages.append((radix, span, twiddles, roots))
            place += frequency % radix * span
            frequency //= radix
            length = span
        self._emit_depth_first(stages, 0, n)
        self._pending = Sparse.pick(2 * np.r_[place, n : n + spared][:, None] + np.arange(2))

    def finish(self) -> Program:
        output_slots = self._settled_slots() if self.size else np.zeros(0, np.int32)
        return Program(
            np.array(self._instructions, np.int64).reshape(-1, _INSTRUCTION_WORDS),
            np.concatenate(self._integers),
            np.concatenate(self._reals),
            self._input_slots,
            output_slots,
        )

    def _emit_depth_first(self, stages: list[tuple[int, int, int, int]], start: int, n: int) -> None:
        for done, (radix, span, twiddles, roots) in enumerate(stages, 1):
            opcode = RADIX if radix in RADICES else PRIME
            self._emit(opcode, start, radix, span, n // (radix * span), twiddles, roots)
            if n > _L1_POINTS and span > radix:
                for part in range(start, start + n, span):
                    self._emit_depth_first(stages[done:], part, span)
                return

    def _emit(self, *fields: int) -> None:
        self._instructions.append(fields + (0,) * (_INSTRUCTION_WORDS - len(fields)))

    def _settled_slots(self) -> np.ndarray:
        if not self._pending.is_selection:
            self._flush()
        return np.ascontiguousarray(self._pending.slots[:, 0])

    def _flush(self) -> None:
        """Apply the pending map, so that the line lies in slots 0, 1, 2 and so on."""
        pending, in_order = self._pending, np.arange(self.size, dtype=np.int32)
        selects = pending.is_selection
        if selects and not self._instructions and self.size == len(self._input_slots):
            self._input_slots = self._input_slots.copy()
            self._input_slots[:] = np.argsort(pending.slots[:, 0])[self._input_slots]
        elif not (selects and np.array_equal(pending.slots[:, 0], in_order)):
            self._emit_map(pending)
        self._pending = Sparse.pick(in_order)

    def _emit_map(self, sparse: Sparse) -> None:
        for terms, rows in GROUP_SHAPES:
            if terms == sparse.terms and (groups := sparse.in_groups(rows)):
                slots = self._add_integers(np.hstack([groups.slots, groups.rows]))
                self._emit(GROUPED, terms, rows, len(groups.slots), slots, self._add_reals(groups.weights))
                return
        slots = self._add_integers(sparse.slots)
        self._emit(SPARSE, sparse.terms, self.size, slots, self._add_reals(sparse.weights))

    def _add_integers(self, table: np.ndarray) -> int:
        self._integers.append(table.astype(np.int32).ravel())
        return sum(part.nbytes for part in self._integers[:-1])

    def _add_reals(self, table: np.ndarray) -> int:
        self._reals.append(table.astype(self._dtype).ravel())
        return sum(part.nbytes for part in self._reals[:-1])

    def _add_roots(self, rows: np.ndarray, columns: np.ndarray, n: int) -> int:
        roots = unit_roots(np.outer(rows, columns), n)
        return self._add_reals(np.stack([roots.real, roots.imag], axis=-1))
