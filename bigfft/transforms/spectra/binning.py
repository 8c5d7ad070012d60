"""The end of a flow that sums its points into shells, and turns the sums into a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from bigfft.jobs.description import AsTable, Outcome
from bigfft.jobs.options import Options
from bigfft.planning.algorithms.fourier import Spectrum, signed
from bigfft.planning.flows import Flow
from bigfft.plans.digits import LAST, Dim, axis_of_dim
from bigfft.plans.slabs import Accumulator, Contribution, Side, Slab
from bigfft.ranges import Watch
from bigfft.storage.formats.text.writing import ShellCurves
from bigfft.storage.sources import opening
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.transforms.spectra.assignment import MassAssignment
from bigfft.transforms.spectra.shells import Shells

Factor = Literal["one", "itself", "side"]  # each value is multiplied by the conjugate of this before it is summed
_SUMS = "shells"
_LONG_ROW = 16  # the kernel is efficient on rows of at least this many points


class Direction(NamedTuple):
    """One of the axes that the radius is taken over."""

    axis: int
    n: int
    unit: float
    """The distance, in the units of the radius, between neighbouring indices along this axis."""
    is_line_of_sight: bool


@dataclass(frozen=True)
class Binning:
    shells: Shells
    directions: tuple[Direction, ...]
    batch: tuple[int, ...]
    assignment: MassAssignment | None = None
    halved: Spectrum | None = None
    """For real data, the half spectrum whose modes also stand for their mirror images."""

    def _terms(self, slab: Slab, direction: Direction) -> np.ndarray:
        """Return the four terms of `add_to_shells` that this axis gives each point, along a new first axis."""
        index = slab.index(direction.axis)
        cycles = signed(index, direction.n)
        square = (cycles * direction.unit) ** 2
        count = self.halved.multiplicity(index) if self.halved and self.halved.axis == direction.axis else 1
        gain = self.assignment.gains(cycles / direction.n) if self.assignment else 1
        terms = np.broadcast_arrays(square, square * direction.is_line_of_sight, count, count * gain)
        return np.stack(terms, dtype=float)

    def sums(self, slab: Slab, factor: Factor) -> tuple[Any, np.ndarray] | None:
        """Return the bins that a slab touches, and their sums of Re(values·conj factor), with the batch axes first."""
        from bigfft.kernels.scans import add_to_shells

        terms = [self._terms(slab, direction) for direction in self.directions]
        least, most = (math.sqrt(sum(extreme(each[0]) for each in terms)) for extreme in (np.min, np.max))
        if least > self.shells.outer_edge:
            return None
        values = others = slab.values
        if factor != "itself":
            others = slab.side if factor == "side" else np.ones_like(values)
        bins: Any = self.shells.between(least, most)
        batch = [slab.axis(axis) for axis in self.batch]
        items = [values.shape[axis] for axis in batch]
        if (bins.stop - bins.start) * math.prod(items) > values.size:  # more bins than points, as on one long axis
            bins = self.shells.holding(np.sqrt(sum(each[0] for each in terms)).ravel())
        order = _order_of_rows(values, batch)
        *outer, length = (values.shape[axis] for axis in order)
        terms = sorted((each.transpose(0, *np.add(order, 1)) for each in terms), key=lambda each: each.shape[-1])
        along = np.broadcast_to(terms[-1], (*terms[-1].shape[:-1], length)).reshape(4, -1, length)
        across = np.zeros((4, *outer, 1))
        across[2:] = 1
        for each in terms[:-1]:
            across[:2] += each[:2]
            across[2:] *= each[2:]
        places = np.empty((2, *outer, 1), np.int64)
        places[0] = np.arange(along.shape[1]).reshape(*terms[-1].shape[1:-1], 1)
        grids = np.indices(values.shape, sparse=True)
        places[1] = np.ravel_multi_index([grids[axis].transpose(order) for axis in batch], items) if batch else 0
        edges = self.shells.edges_of(bins)
        sums = np.zeros((math.prod(items), len(edges) - 1, *self.shells.shape_of_sums[1:]))
        x = np.ascontiguousarray(values.transpose(order)).reshape(-1, length)
        y = x if others is values else np.ascontiguousarray(others.transpose(order)).reshape(-1, length)
        rows = np.array(along.transpose(1, 0, 2), order="C"), across.reshape(4, -1), places.reshape(2, -1)
        slab.watch.call(add_to_shells, x, y, *rows, edges, _legendre_steps(sums.shape[-1] - 3), sums)
        return bins, sums.reshape(*items, *sums.shape[1:])


def _order_of_rows(values: np.ndarray, batch: Sequence[int]) -> list[int]:
    """Return the axes in memory order, except that the last is a long axis which is not a batch axis."""
    order = np.argsort(values.strides)[::-1].tolist()
    last = max((axis for axis in order[::-1] if axis not in batch), key=lambda axis: min(values.shape[axis], _LONG_ROW))
    return [*(axis for axis in order if axis != last), last]


def _legendre_steps(count: int) -> np.ndarray:
    """Return rows of a, b, c for n = 0, 2, 4..., where L[n+2] = (a·μ² + b)·L[n] - c·L[n-2]."""
    n = 2.0 * np.arange(count)
    up, down = (n + 1) * (n + 2) / ((2 * n + 1) * (2 * n + 3)), n * (n - 1) / ((2 * n + 1) * (2 * n - 1))
    return np.stack([1 / up, -(1 - up - down) / up, down / up], 1)


def _add_to_shells(binning: Binning, factor: Factor, slab: Slab, out: np.ndarray) -> Contribution | None:
    found = binning.sums(slab, factor)
    return found and ((*map(slab.span, binning.batch), found[0]), found[1])


def _whole_tables(binning: Binning, factor: Factor, dim: Dim, slab: Slab, out: np.ndarray) -> None:
    """Turn each whole field in a slab into its table, which is flattened along `dim`."""
    shells, batch = binning.shells, [slab.axis(axis) for axis in binning.batch]
    sums = np.zeros((*(out.shape[axis] for axis in batch), *shells.shape_of_sums))
    if found := binning.sums(slab, factor):
        sums[..., found[0], :, :] = found[1]
    tables = np.moveaxis(out, [*batch, slab.axis(dim)], range(len(batch) + 1))
    tables[...] = shells.table(sums).reshape(tables.shape)


def _tabulate(shells: Shells, batch_axes: int, slab: Slab, out: np.ndarray) -> None:
    axes = [slab.axis(axis) for axis in range(out.ndim)]
    out.transpose(axes)[...] = shells.table(slab.values.transpose(axes), slab.span(batch_axes).start)


def accumulator_of(shells: Shells, batch_shape: Sequence[int]) -> Accumulator:
    return Accumulator(_SUMS, (*batch_shape, *shells.shape_of_sums))


def end_in_sums(x: Flow, binning: Binning, factor: Factor, side: Side | None, has_out: bool) -> Flow | None:
    shells, leading = binning.shells, len(binning.batch)
    accumulator = accumulator_of(shells, [x.size(axis) for axis in binning.batch])
    indices = [direction.axis for direction in binning.directions]
    details: dict[str, Any] = {"side": side, "squares": factor != "one", "takes_half_spectrum": True}
    x.add_to(
        accumulator, "bin", partial(_add_to_shells, binning, factor), indices=[*indices, *binning.batch], **details
    )
    x.end()
    if not has_out:
        return None
    table, (bins, slices, terms) = x.read_sums(accumulator), range(leading, leading + 3)
    resized = {terms: shells.shape_of_table[-1]}
    table.apply("", partial(_tabulate, shells, leading), indices=[bins], whole=[terms], resized=resized)
    if not shells.mu_bins:
        table.drop(slices)
    return table


def end_in_whole_tables(x: Flow, binning: Binning, factor: Factor, side: Side | None) -> Flow:
    """Bin one field at a time, for a batch whose sums would not fit in memory. A whole field must fit instead."""
    axes, shape = [direction.axis for direction in binning.directions], binning.shells.shape_of_table
    first, *others = sorted(dim for dim in x.sizes if axis_of_dim(dim) in axes)
    resized = dict.fromkeys(others, 1) | {first: math.prod(shape)}
    function = partial(_whole_tables, binning, factor, first)
    details: dict[str, Any] = {"squares": True, "takes_half_spectrum": True}
    x.apply("bin", function, indices=axes, whole=list(resized), resized=resized, side=side, is_complex=False, **details)
    x.forget_frequencies()
    x.move_last(first)
    for dim in others:
        x.drop(dim)
    x.reshape(LAST, shape)
    return x


def columns_of(shells: Shells, batch_axes: int, budget: int, outcome: Outcome) -> tuple[Any, Any, Any]:
    """Return the radii, the means and the counts, from the accumulated sums or else from the table."""
    table = outcome.array
    if _SUMS not in outcome.accumulators:
        if isinstance(table, LazyArray) and table.nbytes > budget:
            first = shells.results(table[(0,) * batch_axes], 0)
            return first[0], opening.open(table, select=(..., shells.columns_of_means)), first[2]
        return shells.results(np.asarray(table[...], float), batch_axes)
    watch = Watch(8)
    with watch.numpy():
        table = shells.table(outcome.accumulators[_SUMS])
    if watch.underflowed:
        outcome.report_loss({"columns": watch.reading(table[..., 1][table[..., -1] > 0])})
    return shells.results(table if shells.mu_bins else table[..., 0, :], batch_axes)


def check_out_dtype(options: Options) -> None:
    """Raise unless the chosen type suits a table, in which the radii and the counts are stored beside the means."""
    dtype = options.out_dtype
    if dtype is not None and (options.out is None or dtype.kind != "f" or dtype.itemsize < 4):
        raise ValueError(
            "the result is a table of radii, means and counts, so out_dtype (--out-dtype) needs `out`, "
            "and must be float32 or float64"
        )


def as_table(shells: Shells, names: Sequence[str], items: int = 1) -> AsTable:
    curves = partial(ShellCurves, names=names, ells=shells.ells, mu_bins=shells.mu_bins)
    return AsTable(lambda result: curves(*result), items)
