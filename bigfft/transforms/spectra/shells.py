"""Sums over shells of a radius, in wavenumber or in distance, and the table that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.aliases import AxisLike
from bigfft.jobs import arguments
from bigfft.plans.passes import accumulator_memory
from bigfft.plans.slabs import Accumulator
from bigfft.sizes import format_size
from bigfft.storage.store import Store

_EDGE_SLACK = 1 + 4e-15  # a point on an edge belongs to the bin above it, despite round-off


@dataclass(frozen=True)
class Shells:
    """The bins of a radius. Radii are measured in `unit`, so that in a cube their squares are exact integers.

    The sums of a bin have the axes (slices of μ, terms). The terms are the sums of the radii, of the counts, and of
    the values times each even Legendre polynomial up to the highest that is wanted.
    """

    count: int
    edges: np.ndarray | None
    """The edges of the bins, or None if they are 1, 2, 3..."""
    unit: float
    factor: float
    """The factor by which the mean of each bin is multiplied."""
    ells: tuple[int, ...] | None = None
    mu_bins: int | None = None

    @property
    def outer_edge(self) -> float:
        return self.count + 1 if self.edges is None else float(self.edges[-1])

    @property
    def shape_of_sums(self) -> tuple[int, int, int]:
        return self.count, self.mu_bins or 1, 3 + max(self.ells or [0]) // 2

    @property
    def shape_of_table(self) -> tuple[int, ...]:
        return self.count, *([self.mu_bins] if self.mu_bins else []), 2 + len(self.ells or [0])

    def between(self, least: float, most: float) -> slice:
        """Return the range of bins that covers all radii from `least` to `most`."""
        first, last = self._bins_of(np.array([least, most])).clip(0, self.count - 1).tolist()
        return slice(first, last + 1)

    def holding(self, radii: np.ndarray) -> np.ndarray:
        return np.unique(self._bins_of(radii).clip(0, self.count - 1))

    def edges_of(self, bins: slice | np.ndarray) -> np.ndarray:
        """Return the lower edge of each of these bins, followed by the upper edge of the last."""
        numbers = np.arange(bins.start, bins.stop) if isinstance(bins, slice) else bins
        return self._lower_edges(np.append(numbers, numbers[-1] + 1))

    def _lower_edges(self, bins: np.ndarray) -> np.ndarray:
        return (bins + 1 if self.edges is None else self.edges[bins]) / _EDGE_SLACK

    def _bins_of(self, radii: np.ndarray) -> np.ndarray:
        """Return the bin of each radius. Outside the edges, that is below 0 or at least `count`."""
        bins = radii.astype(int) - 1 if self.edges is None else np.searchsorted(self.edges, radii, "right") - 1
        return bins + (self._lower_edges(np.minimum(bins + 1, self.count)) <= radii)

    def table(self, sums: np.ndarray, first: int = 0) -> np.ndarray:
        """Turn the sums of the bins from `first` on into columns: the radius, the means, and the count.

        An empty bin has its centre for a radius, and NaN for its means.
        """
        rows = np.arange(first, first + sums.shape[-3])[:, None, None]
        centres = rows + 1.5 if self.edges is None else (self.edges[rows] + self.edges[rows + 1]) / 2
        radii, counts, ells = sums[..., :1], sums[..., 1:2], np.array(self.ells or [0])
        with np.errstate(invalid="ignore"):
            mean_radii = np.where(counts > 0, radii / counts, centres)
            means = sums[..., 2 + ells // 2] / counts * (self.factor * (2 * ells + 1))
        return np.concatenate([mean_radii * self.unit, means, counts], -1)

    def results(self, table: Any, batch_axes: int) -> tuple[Any, Any, Any]:
        """Return the radii, the means and the counts, from a table in the layout that is written to `out`."""
        first = np.asarray(table[(0,) * batch_axes + (...,)], float)
        return first[..., 0], table[..., self.columns_of_means], first[..., -1].astype(np.int64)

    @property
    def columns_of_means(self) -> slice | int:
        return slice(1, -1) if self.ells else 1

    def column_names(self, names: Sequence[str]) -> list[str]:
        radius, mean, count = names
        return [radius, *([f"{mean}_l{ell}" for ell in self.ells] if self.ells else [mean]), count]


def check_count(bins: Any, ells: tuple[int, ...] | None, mu_bins: int | None, budget: int) -> None:
    """Refuse more sums than the budget holds, before any array of that size is made. The default bins count as one."""
    count = 1
    if bins is not None:
        count = arguments.length(bins, "bins") if np.ndim(bins) == 0 else len(bins) - 1
    sums = Accumulator("", Shells(count, None, 1, 1, ells=ells, mu_bins=mu_bins).shape_of_sums)
    if (size := accumulator_memory([sums])) > budget:
        given = {"bins (--bins)": bins, "mu_bins (--mu-bins)": mu_bins, "ells (--ells)": ells}
        names = " and ".join(name for name, value in given.items() if value is not None)
        raise ValueError(
            f"the sums for {names} need a memory budget of {format_size(size)} or more, and it is "
            f"{format_size(budget)}; give fewer, or more memory"
        )


def count_and_edges(bins: Any, reach: float, unit: float, what: str) -> tuple[int, np.ndarray | None]:
    """Return the number of bins and their edges. By default they go from 1 to `reach`, a range that `what` names."""
    if bins is None:
        count, edges = int(reach * _EDGE_SLACK) - 1, None
    elif np.ndim(bins) == 0:
        count = arguments.integer(bins, "bins", 1) if reach > 1 else 0
        edges = np.linspace(1, reach, count + 1)
    else:
        if np.asarray(bins).dtype.kind not in "iuf":
            raise TypeError(f"bins is {bins!r}; give two or more edges, or a number of bins")
        edges = np.asarray(bins, float) / unit
        if edges.ndim != 1 or len(edges) < 2 or not np.all(np.diff(edges) > 0):
            raise ValueError("bins is not a rising sequence; give two or more edges, or a number of bins")
        count = len(edges) - 1
    if count < 1:
        raise ValueError(f"no bin fits between {what}; give the edges as bins")
    return count, edges


def checked_ells(ells: object) -> tuple[int, ...] | None:
    if ells is None:
        return None
    orders = tuple(arguments.length(ell, "an order in ells", 0) for ell in arguments.as_tuple(ells, "ells"))
    if not orders or any(ell % 2 for ell in orders) or len(set(orders)) < len(orders):
        raise ValueError(f"ells is {ells!r}; give different even orders, such as (0, 2, 4), since μ has no sign")
    return orders


def sight_axis(store: Store, axes: Sequence[int], line_of_sight: AxisLike) -> int:
    """Return the axis of the line of sight. If the default, -1, is not among `axes`, it means the highest of them."""
    axis = arguments.axis_of(store, line_of_sight)
    if axis not in axes and line_of_sight != -1:
        raise ValueError(f"line_of_sight is axis {axis}, which is not transformed; give one of {tuple(axes)}")
    return axis if axis in axes else max(axes)


def nearly_whole(ratios: Sequence[float]) -> list[float]:
    """Round the ratios that differ from an integer only by round-off."""
    return [float(round(ratio)) if math.isclose(ratio, round(ratio), rel_tol=1e-14) else ratio for ratio in ratios]
