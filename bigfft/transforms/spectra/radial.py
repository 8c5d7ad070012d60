"""Power in shells of wavenumber. The sums ride in the last pass, so the spectrum is never stored."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bigfft.aliases import (
    AxesLike,
    AxisLike,
    Compensation,
    Integer,
    Integers,
    Numbers,
    Source,
    Spacings,
    WindowLike,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics, Powers
from bigfft.jobs.options import Options
from bigfft.planning.algorithms.fourier import Spectrum
from bigfft.planning.flows import Flow
from bigfft.planning.search.problem import Builder
from bigfft.plans.passes import accumulator_memory
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import operands, windows
from bigfft.transforms.common.spacings import spacings_of
from bigfft.transforms.spectra import binning, trends
from bigfft.transforms.spectra.assignment import MassAssignment
from bigfft.transforms.spectra.binning import Binning, Direction
from bigfft.transforms.spectra.radial_line import LineSpectrum
from bigfft.transforms.spectra.shells import (
    Shells,
    check_count,
    checked_ells,
    count_and_edges,
    nearly_whole,
    sight_axis,
)

_COLUMNS = ("k", "power", "modes")


@dataclass(frozen=True)
class _Radial:
    binning: Binning
    tapers: Mapping[int, windows.Window]
    real: bool
    has_out: bool

    def _transform(self, x: Flow, name: str) -> Spectrum:
        """Returns the first spectrum, which real data halve."""
        lengths = {direction.axis: direction.n for direction in self.binning.directions}
        if self.tapers:
            trends.remove_mean(x, lengths, f"mean of {name}")
        spectra: list[Spectrum] = []
        for axis in sorted(lengths, reverse=True):
            if self.tapers:
                self.tapers[axis].apply(x, axis)
            spectra += x.to_frequencies({axis: lengths[axis]}, self.real and not spectra)
        x.scale(1 / math.prod(lengths.values()))
        return spectra[0]

    def build(self, sums_in_memory: bool, x: Flow, other: Flow | None = None) -> Flow | None:
        first, side = self._transform(x, "x"), None
        if other is not None:
            self._transform(other, "other")
            side = other.keep()
        how, factor = replace(self.binning, halved=first if self.real else None), "side" if side else "itself"
        if sums_in_memory:
            return binning.end_in_sums(x, how, factor, side, self.has_out)
        return binning.end_in_whole_tables(x, how, factor, side)


def fields_of(x: Any, other: Any) -> tuple[list[Store], bool]:
    """One or two on the same grid, and whether all are real."""
    stores = [as_store(each) for each in ([x] if other is None else [x, other])]
    arguments.refuse_empty(*stores)
    arguments.check_axis_names(*stores)
    if stores[-1].shape != stores[0].shape:
        raise ValueError(f"the shapes {stores[0].shape} and {stores[-1].shape} differ; give two fields on one grid")
    if other is not None:
        operands.warn_of_other_coordinates(stores)
    return stores, not arguments.is_complex(*stores)


def _coordinates(batch: tuple[int, ...], shells: Shells, *sources: Coordinates) -> Coordinates:
    """The axes of the batch keep theirs."""
    if not (batch or shells.ells or shells.mu_bins):
        return Coordinates(())
    source = replace(sources[0], header=None).of_another_quantity()
    others = [each for each in source.others if set(each.axes) <= set(batch)]
    moved = tuple(each._replace(axes=tuple(map(batch.index, each.axes))) for each in others)
    slices = [Coordinate("mu", (np.arange(shells.mu_bins) + 0.5) / shells.mu_bins)] if shells.mu_bins else []
    axes = (
        *(source.axes[axis] for axis in batch),
        Coordinate("bin"),
        *slices,
        Coordinate("column", np.array(shells.column_names(_COLUMNS))),
    )
    return Coordinates(axes, moved)


@transform
def radial_spectrum(
    x: Source,
    spacing: Spacings = 1.0,
    other: Source | None = None,
    bins: Numbers | None = None,
    *,
    axes: AxesLike | None = None,
    window: WindowLike | None = None,
    compensate: Compensation | None = None,
    ells: Integers | None = None,
    mu_bins: Integer | None = None,
    line_of_sight: AxisLike = -1,
    options: Options,
) -> Description:
    """The mean power in shells of |k|: P = V·|F/N|², for a box of volume V and N points, and k = 2πf.

    Parameters
    ----------
    x : array, path or dataset
    spacing : float or sequence of float
        For each of `axes`. "auto" takes it from the source's coordinates.
    other : array, path or dataset, optional
        Of the same shape, for the cross spectrum V·Re(F·conj G)/N².
    bins : int or sequence of float, optional
        Rising edges in k, or a number of equal bins from the fundamental 2π/(longest side) to the
        smallest Nyquist k. Default: one for each multiple of the fundamental in that range.
    axes : sequence of int, optional
        Those of the box. Default: all. The others are a batch, and lead the shape of `power`.
    window : str, tuple or array, optional
        A SciPy window on each of `axes`, for a box that is not periodic. The mean is removed first,
        which takes another read, and the power is divided by the window's mean square.
    compensate : {"ngp", "cic", "tsc", "pcs"}, optional
        Divide F by Π sinc(k·h/2)^p, for p = 1 to 4, to undo that assignment of particles. With
        "-aliased" appended, divide the power by the sum of that window's square over its aliases.
    ells : sequence of int, optional
        Even orders of multipoles, (2ℓ+1)·mean(L_ℓ(μ)·P), along a last axis of `power`.
    mu_bins : int, optional
        Or so many equal bins of μ from 0 to 1, along a last axis of all three results.
    line_of_sight : int
        μ = |k along this axis| / k. If the last axis is of the batch, the default is the highest of `axes`.

    Returns
    -------
    k, power, modes : ndarray
        The mean k of each bin's modes, their mean power (NaN if there are none), and their number,
        with k and -k counted apart. `out` takes these as columns, with one of power for each of
        `ells`. If they are larger than the budget, they are then read as they are sliced.

    Examples
    --------
    >>> k, power, modes = bigfft.radial_spectrum(np.cos(np.arange(8) * np.pi / 2) * np.ones((8, 8, 1)))
    >>> power.round(2), modes
    (array([0.  , 3.88, 0.  ]), array([ 26,  66, 158]))
    >>> bigfft.radial_spectrum(np.ones((5, 8, 8, 8)), axes=(1, 2, 3), ells=(0, 2))[1].shape
    (5, 3, 2)
    """
    stores, real = fields_of(x, other)
    shape, numbers = stores[0].shape, arguments.some_axes_of(stores[0], axes)
    lengths, batch = [shape[axis] for axis in numbers], tuple(a for a in range(len(shape)) if a not in numbers)
    spacings, sight = spacings_of(stores[0], spacing, numbers), sight_axis(stores[0], numbers, line_of_sight)
    sides = [n * h for n, h in zip(lengths, spacings, strict=True)]
    units, fundamental = nearly_whole([max(sides) / side for side in sides]), 2 * np.pi / max(sides)
    nyquist = min((unit * n / 2 for unit, n in zip(units, lengths, strict=True) if n > 1), default=0)
    precision.check_factors([math.prod(sides), fundamental], "the size of the box")
    if ells is not None and mu_bins is not None:
        raise ValueError("ells and mu_bins are two ways to give the dependence on μ; give one")

    tapers = (
        {} if window is None else {axis: windows.window_of(window, shape[axis], options.budget) for axis in numbers}
    )
    factor = math.prod(sides) / math.prod(taper.sums[1] / taper.n for taper in tapers.values())
    slices = None if mu_bins is None else arguments.length(mu_bins, "mu_bins")
    orders = checked_ells(ells)
    check_count(bins, orders, slices, options.budget)
    count, edges = count_and_edges(bins, nyquist, fundamental, "the fundamental and the Nyquist frequency")
    shells, assignment = Shells(count, edges, fundamental, factor, orders, slices), MassAssignment.of(compensate)
    directions = tuple(Direction(a, shape[a], unit, a == sight) for a, unit in zip(numbers, units, strict=True))
    radial = _Radial(Binning(shells, directions, batch, assignment), tapers, real, options.out is not None)
    accumulator = binning.accumulator_of(shells, [shape[axis] for axis in batch])
    are_many = accumulator_memory([accumulator]) > options.budget // 8
    builders: list[Builder] = [
        partial(radial.build, in_memory) for in_memory in ([True, False] if batch and are_many else [True])
    ]

    settings = {
        "box_axes": list(numbers) if batch else None,
        "window": windows.as_text(window) if tapers else None,
        "compensate": assignment and assignment.name,
        "line_of_sight": sight if shells.ells or slices else None,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    finish, holds_doubles = partial(binning.columns_of, shells, len(batch), options.budget), len(builders) > 1
    is_one_line = max(shape) == math.prod(shape) and bins is None and not settings
    if is_one_line and accumulator_memory([accumulator]) > options.budget // 2:
        axis = shape.index(max(shape))
        if sides[numbers.index(axis)] == max(sides):
            line = LineSpectrum(axis, count, fundamental, factor)
            is_large = options.out is not None and accumulator.nbytes > options.budget
            builders, finish, holds_doubles = [line.build], partial(line.columns, is_large), True
    spectra = math.prod(accumulator.shape[:-1])
    numerics = Numerics(
        ignores_mean_along=numbers if edges is None or edges[0] > 0 or tapers else (),
        powers=Powers(spectra, spectra // 10),
        holds_doubles=holds_doubles and options.out is None,
    )
    return Description(
        "radial_spectrum",
        stores,
        builders,
        {"spacing": list(spacings), "columns": ",".join(shells.column_names(_COLUMNS))} | settings,
        partial(_coordinates, batch, shells),
        makes_coordinates=True,
        finish=finish,
        table=binning.as_table(shells, _COLUMNS, math.prod(shape[axis] for axis in batch)),
        numerics=numerics,
        hints=Hints(advice=f"give fewer than its {count} bins (--bins)" if are_many else ""),
    )
