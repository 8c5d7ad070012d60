"""The kernel for two or three open axes: a convolution on a doubled grid (Hockney and Eastwood).

The Green's function is a sum of Gaussians, so its spectrum is K[a, b, c] = Σ w[j]·A[a, j]·B[b, j]·C[c, j], with one
small table for each axis. Any piece of K is a matrix product. It is made just before it is used, and is never stored.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from bigfft.forks import cached_property
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.plans.digits import Dim, dim_of
from bigfft.plans.formulas import Formula, product
from bigfft.plans.slabs import Slab
from bigfft.transforms.poisson import heat
from bigfft.transforms.poisson.axes import BoxAxis
from bigfft.transforms.poisson.gaussians import Gaussians, gaussians_for

_SHARE_OF_BUDGET = 24  # the table of a long axis is kept only if it takes less than the budget divided by this
_BYTES_PER_SLAB_POINT = 64  # a piece of the kernel takes this much of what a thread may allocate
_LEAST_ROWS_AT_ONCE, _BUDGET_PER_ROW_AT_ONCE = 64, 1 << 16
# Smaller factors are set to zero, so that no product of three is subnormal. They are keyed by the bytes of a real.
_NEGLIGIBLE = {4: 1e-12, 8: 1e-60}


@dataclass(frozen=True)
class _Factor:
    """One axis's factor in each Gaussian's spectrum, divided by its largest value. A row belongs to a mode."""

    axis: BoxAxis
    times: np.ndarray
    real_bytes: int
    budget: int

    @cached_property
    def peaks(self) -> np.ndarray:
        """About the largest value of each Gaussian's factor."""
        if not self.axis.is_open:
            return np.exp(-self.axis.eigenvalues(np.array(0)) * self.times)
        ends = self._half * self.axis.spacing / (2 * np.sqrt(self.times))
        return np.array(list(map(math.erf, ends.tolist())))

    @property
    def _half(self) -> int:
        return self.axis.period // 2

    @property
    def _row_count(self) -> int:
        return self.axis.n if self.axis.trig and not self.axis.is_open else self._half + 1

    @property
    def _is_summed(self) -> bool:
        return self.axis.is_open and self._half <= heat.LONGEST_SUMMED

    @property
    def table_bytes(self) -> int:
        """The bytes of the table that holds all rows, or 0 if they are computed whenever they are needed."""
        size = self._row_count * len(self.times) * self.real_bytes
        return size if self._is_summed or size <= self.budget // _SHARE_OF_BUDGET else 0

    @property
    def rows_at_once(self) -> int:
        return min(max(_LEAST_ROWS_AT_ONCE, self.budget // _BUDGET_PER_ROW_AT_ONCE), heat.LONGEST_SUMMED)

    @cached_property
    def table(self) -> np.ndarray | None:
        if not self.table_bytes:
            return None
        if self._is_summed:
            return self._rounded(
                heat.summed_spectrum(self._half, self._times_in_cells, self.axis.is_spectral) / self.peaks
            )
        table = np.empty((self._row_count, len(self.times)), f"f{self.real_bytes}")
        for first in range(0, len(table), self.rows_at_once):
            part = table[first : first + self.rows_at_once]
            part[...] = self._computed(first + np.arange(len(part)))
        return table

    @property
    def _times_in_cells(self) -> np.ndarray:
        return self.times / self.axis.spacing**2

    def _computed(self, rows: np.ndarray) -> np.ndarray:
        if self.axis.is_open:
            spectrum = heat.long_spectrum(self._half, self._times_in_cells, self.axis.is_spectral, rows)
            return self._rounded(spectrum / self.peaks)
        rates = self.axis.eigenvalues(rows) - self.axis.eigenvalues(np.array(0))
        return self._rounded(np.exp(-rates[:, None] * self.times))

    def _rounded(self, values: np.ndarray) -> np.ndarray:
        values[abs(values) < _NEGLIGIBLE[self.real_bytes]] = 0
        return values.astype(f"f{self.real_bytes}", copy=False)

    def at(self, index: np.ndarray) -> np.ndarray:
        """Return the rows for these indices of the axis's modes."""
        axis = self.axis
        rows: np.ndarray = index if axis.trig and not axis.is_open else abs(axis.cycles(index))
        if self.table is not None:
            return self.table.take(rows, 0)
        with np.errstate(all="ignore"):
            return self._computed(rows)


@dataclass(frozen=True)
class TimesKernel(Formula):
    """A formula that multiplies the modes of the padded box by the Green's function's spectrum, divided by `scale`."""

    axes: tuple[BoxAxis, ...]
    screening: float
    unit: float
    """The unit of the spacings, in the caller's units. The logarithm of a plane is taken in the caller's units."""
    real_bytes: int
    budget: int

    operand_reals, keeps_zeros, is_slow_to_bind = 1, True, True

    @cached_property
    def _gaussians(self) -> Gaussians:
        return gaussians_for(self.axes, self.screening, self.unit, self.real_bytes)

    @cached_property
    def _factors(self) -> list[_Factor]:
        return [_Factor(axis, self._gaussians.times, self.real_bytes, self.budget) for axis in self.axes]

    @cached_property
    def _peaks(self) -> np.ndarray:
        return reduce(np.multiply, (factor.peaks for factor in self._factors), self._gaussians.weights)

    @property
    def scale(self) -> float:
        """The size of the largest term. It is left out of the product, to keep single precision in range."""
        return float(abs(self._peaks).max())

    @cached_property
    def _weights(self) -> np.ndarray:
        weights = self._peaks / self.scale
        return np.where(abs(weights) < _NEGLIGIBLE[self.real_bytes] ** 2, 0, weights)

    @property
    def table_bytes(self) -> int:
        """The bytes that count against the budget. Under a tiny one, a few MiB of tables may lie beside it."""
        return sum(min(factor.table_bytes, self.budget // _SHARE_OF_BUDGET) for factor in self._factors)

    @property
    def joint_axes(self) -> list[int]:
        return [axis.number for axis in self.axes]

    def _even_axis(self, line: Dim | None) -> BoxAxis | None:
        """Return the axis of the lines if the kernel is even along them, so that half of each is enough."""
        return next((axis for axis in self.axes if dim_of(axis.number) == line and not axis.trig), None)

    def joint_slabs(self, line: Dim) -> int:
        return _BYTES_PER_SLAB_POINT // self.real_bytes * (2 if self._even_axis(line) else 1)

    def prepare(self) -> None:
        with np.errstate(all="ignore"):
            _ = [factor.table for factor in self._factors]

    def bind(self, slab: Slab) -> BoundFormula:
        indices, period = [slab.index(axis.number) for axis in self.axes], 0
        if (even := self._even_axis(slab.line)) and slab.is_in_order(even.number, even.period):
            period, half = even.period, slice(even.period // 2 + 1)
            place = self.axes.index(even)
            indices[place] = indices[place][(slice(None),) * slab.axis(even.number) + (half,)]
        return BoundFormula(product, [Operand(self._spectrum_at(indices), period=period)])

    def _spectrum_at(self, indices: list[np.ndarray]) -> np.ndarray:
        """Return the spectrum at these indices, which broadcast against each other along different dimensions."""
        from bigfft.kernels.products import MatrixProduct

        pairs = sorted(zip(self._factors, indices, strict=True), key=lambda pair: pair[1].size)
        *others, (longest, columns) = pairs
        left = self._weights[None]
        for factor, index in others:
            left = (left[:, None] * factor.at(index.ravel())).reshape(-1, left.shape[1])
        left[abs(left) < _NEGLIGIBLE[self.real_bytes] ** 2] = 0
        sums = MatrixProduct(left.astype(f"f{self.real_bytes}", copy=False), columns.size)
        for first in range(0, columns.size, longest.rows_at_once):
            sums.fill(first, longest.at(columns.ravel()[first : first + longest.rows_at_once]))
        # Give each index its dimensions back, and put those in the slab's order.
        shape = np.broadcast_shapes(*(index.shape for index in indices))
        order = [dim for _, index in pairs for dim, size in enumerate(index.shape) if size > 1]
        order += [dim for dim, size in enumerate(shape) if size == 1]
        return sums.values.reshape([shape[dim] for dim in order]).transpose(np.argsort(order))
