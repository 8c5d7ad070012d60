"""The radial spectrum of a single long line, whose bins are too many to be summed in memory.

Bin i holds just the modes i and -i, so no sums are needed: the table is the line's own power, row by row.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.engine.digits import PARTS, Digits, Dim
from bigfft.engine.slabs import Slab
from bigfft.engine.steps import Apply, Merge, Parts, State
from bigfft.planning.chains import Blueprint, Chain
from bigfft.planning.fourier import dft
from bigfft.transforms.lazy_vectors import LazyVector

_MODES = 2  # in each bin


@dataclass(frozen=True)
class _Power:
    """Re(F·conj G). For complex lines, that of k and -k together is the sum of it over their two real parts."""

    cross: bool
    drops_imaginary: bool
    """For a complex line against a real one."""

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        other = slab.side if self.cross else slab.values
        out[...] = slab.values.real * other.real + slab.values.imag * other.imag
        if self.drops_imaginary:
            out *= slab.index(PARTS) == 0


@dataclass(frozen=True)
class LineSpectrum:
    axis: int
    count: int
    fundamental: float
    volume: float

    def build(self, blueprint: Blueprint) -> None:
        dim: Dim = (self.axis,)
        chains = [blueprint.read(number) for number in range(len(blueprint.inputs))]
        main, *others = sorted(chains, key=lambda chain: not chain.state.is_complex)
        mixed = len({chain.state.is_complex for chain in chains}) > 1
        for chain in chains:
            n = chain.size(dim)
            if chain.state.is_complex:
                chain.add(Parts(apart=True))
            dft(chain, dim, n, -1, "real")
            chain.scale(1 / n)
        other, indices = others[0].into_side() if others else None, (dim, PARTS) if mixed else (dim,)
        main.apply(Apply("power", _Power(bool(others), mixed), indices, is_complex=False, side=other, squares=True))
        power = main.into_side()

        # The table's three columns lie along PARTS, where the side has the one or two terms of the power.
        rows = {each: size for each, size in power.sizes if each != PARTS}
        table = Chain(blueprint, None, State(rows | {PARTS: 3}, False))
        table.real_bytes = 8
        table.add(Apply("tabulate", self, (dim,), whole=(PARTS,), side=power))
        table.add(Merge(Digits((0,), self.count, Digits.of((0,), *rows.items()).digits, offset=-1)))
        table.add(Merge(Digits.of((1,), (PARTS, 3))))
        table.end()

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        index, axis = slab.index((self.axis,)), slab.axis(PARTS)
        k, power, modes = np.split(out, 3, axis)
        k[...], modes[...] = index * self.fundamental, _MODES
        power[...] = slab.side.sum(axis, float, keepdims=True) * self.volume * ((index > 0) & (index <= self.count))

    def columns(self, table: Any) -> tuple[LazyVector, LazyVector, LazyVector]:
        """k, power and modes, given the job's result."""
        return (
            LazyVector("wavenumbers", self.count, float, self._wavenumbers),
            LazyVector("powers", self.count, float, partial(_powers, table)),
            LazyVector("counts of modes", self.count, np.int64, partial(np.full_like, fill_value=_MODES)),
        )

    def _wavenumbers(self, rows: np.ndarray) -> np.ndarray:
        return (rows + 1) * self.fundamental


def _powers(table: Any, rows: np.ndarray) -> Any:
    return table[rows, 1]
