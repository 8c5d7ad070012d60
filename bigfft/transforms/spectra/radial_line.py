"""The radial spectrum of a single long line, whose bins are too many to be summed in memory.

Bin i holds just the modes i and -i, so no sums are needed: the table is the line's own power, row by row.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs.description import Outcome
from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.flows import Flow
from bigfft.plans.digits import PARTS, Axis, Digits, dim_of
from bigfft.plans.operations import Apply, Merge, State
from bigfft.plans.slabs import Side, Slab
from bigfft.transforms.common.lazy_vectors import LazyVector

_MODES_PER_BIN = 2
_COLUMNS = 3


def _power(cross: bool, drops_imaginary: bool, slab: Slab, out: np.ndarray) -> None:
    """Compute Re(F·conj G). For complex lines, its sum over the two PARTS gives the mean power of k and -k.

    The imaginary part is dropped where a complex line is paired with a real one.
    """
    other = slab.side if cross else slab.values
    out[...] = slab.values.real * other.real + slab.values.imag * other.imag
    if drops_imaginary:
        out *= slab.index(PARTS) == 0


@dataclass(frozen=True)
class LineSpectrum:
    axis: int
    count: int
    fundamental: float
    volume: float

    def build(self, *flows: Flow) -> Flow:
        main, *others = sorted(flows, key=lambda flow: not flow.is_complex)
        mixed, n = len({flow.is_complex for flow in flows}) > 1, main.size(self.axis)
        for flow in flows:
            flow.split_parts()
            flow.fft(self.axis, n, -1, "real")
            flow.scale(1 / n)
        other = others[0].keep() if others else None
        indices: list[Axis] = [self.axis, PARTS] if mixed else [self.axis]
        power = partial(_power, bool(others), mixed)
        main.apply("power", power, indices=indices, is_complex=False, side=other, squares=True, early=True)
        return self._table(main.chain.chain_set, main.keep())

    def _table(self, chain_set: ChainSet, power: Side) -> Flow:
        """Return the flow of the table. It is a new chain, because no method of a flow can give it these axes.

        The columns lie along PARTS, where the side holds the one or two terms of the power. Mode 0 is left out.
        """
        rows = {dim: size for dim, size in power.sizes if dim != PARTS}
        table = Chain(chain_set, None, State(rows | {PARTS: _COLUMNS}, False))
        table.real_bytes = 8
        table.add(Apply("tabulate", self, (dim_of(self.axis),), whole=(PARTS,), side=power))
        table.add(Merge(replace(Digits.of(dim_of(0), *rows.items()), size=self.count, offset=-1)))
        table.add(Merge(Digits.of(dim_of(1), (PARTS, _COLUMNS))))
        return Flow(table)

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        index, axis = slab.index(self.axis), slab.axis(PARTS)
        k, power, modes = np.split(out, _COLUMNS, axis)
        k[...], modes[...] = index * self.fundamental, _MODES_PER_BIN
        power[...] = slab.side.sum(axis, float, keepdims=True) * self.volume * ((index > 0) & (index <= self.count))

    def columns(self, is_large: bool, outcome: Outcome) -> tuple[Any, Any, Any]:
        """Return k, the power and the counts of modes. For a large table they are lazy vectors."""
        k = LazyVector("wavenumbers", self.count, float, self._wavenumbers)
        power = LazyVector("powers", self.count, float, partial(_powers, outcome.array))
        modes = LazyVector("counts of modes", self.count, np.int64, partial(np.full_like, fill_value=_MODES_PER_BIN))
        return (k, power, modes) if is_large else (k[...], power[...], modes[...])

    def _wavenumbers(self, rows: np.ndarray) -> np.ndarray:
        return (rows + 1) * self.fundamental


def _powers(table: Any, rows: np.ndarray) -> Any:
    return table[rows, 1]
