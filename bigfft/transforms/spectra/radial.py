"""Power in shells of wavenumber. Binning is fused into the last pass, so the spectrum of `x` is never stored."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bigfft.aliases import AxesLike, AxisLike, Compensation, Integer, Integers, Numbers, Source, Spacings, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Hints
from bigfft.jobs.entry import immediate_transform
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
        """Window and transform a flow. Return the spectrum of the first transformed axis, which real data halve."""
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
        how = replace(self.binning, halved=first if self.real else None)
        factor: binning.Factor = "side" if side else "itself"
        if sums_in_memory:
            return binning.end_in_sums(x, how, factor, side, self.has_out)
        return binning.end_in_whole_tables(x, how, factor, side)


def fields_of(x: Source, other: Source | None) -> tuple[list[Store], bool]:
    """Open one field, or two on the same grid. Return their stores, and whether all of them are real."""
    stores = [as_store(each) for each in ([x] if other is None else [x, other])]
    arguments.refuse_empty(*stores)
    arguments.check_axis_names(*stores)
    if stores[-1].shape != stores[0].shape:
        raise ValueError(f"the shapes {stores[0].shape} and {stores[-1].shape} differ; give two fields on one grid")
    if other is not None:
        operands.warn_of_other_coordinates(stores)
    return stores, not arguments.is_complex(*stores)


def _coordinates(batch: tuple[int, ...], shells: Shells, *sources: Coordinates) -> Coordinates:
    """Return the coordinates of the table. The batch axes keep their own coordinates."""
    if not (batch or shells.ells or shells.mu_bins):
        return Coordinates(())
    source = replace(sources[0], header=None).of_another_quantity()
    others = [each for each in source.others if set(each.axes) <= set(batch)]
    moved = tuple(each._replace(axes=tuple(map(batch.index, each.axes))) for each in others)
    slices = [Coordinate("mu", (np.arange(shells.mu_bins) + 0.5) / shells.mu_bins)] if shells.mu_bins else []
    columns = Coordinate("column", np.array(shells.column_names(_COLUMNS)))
    return Coordinates((*(source.axes[axis] for axis in batch), Coordinate("bin"), *slices, columns), moved)


@immediate_transform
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
    """Compute the power spectrum of a field, averaged over shells of equal wavenumber.

    For a box of volume V and N points whose Fourier transform is F, the power of a mode is
    P = V·``|F/N|²``. Wavenumbers are angular, so k = 2πf. The power is summed into the bins during
    the last pass, so the full spectrum is never written. A cross spectrum does store the spectrum
    of `other` on the way.

    Parameters
    ----------
    $x
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all of `axes` or for each. With "auto" it is
        taken from the coordinates of `x`. The default is 1.
    other : array_like or path, optional
        This is a second field with the shape of `x`. The result is then the cross spectrum
        V·Re(F·conj G)/N², where G is the transform of `other`. By default the power of `x` itself
        is computed.
    bins : int or sequence of float, optional
        A sequence gives the rising edges of the bins in k, and each bin includes its lower edge. An
        integer gives that many equal bins from the fundamental wavenumber, 2π/(longest side), to
        the smallest Nyquist wavenumber. By default the edges are the multiples of the fundamental
        in that range.
    axes : int, str or sequence of them, optional
        These axes span the box. The default is all axes. Any other axes are a batch, such as time
        steps, and each item of the batch gets its own spectrum.
    window : str, tuple or array_like, optional
        A box that is not periodic can be multiplied by this window along each of `axes`. Give a
        name or a tuple that `scipy.signal.get_window` knows, or an array of weights. The mean is
        removed first, which takes one more read, and the power is divided by the mean square of the
        window. By default there is no window.
    compensate : str, optional
        This undoes the smoothing from assigning particles to the mesh. The schemes "ngp", "cic",
        "tsc" and "pcs" divide F by Π sinc(k·h/2)^p over the axes, where h is the spacing, sinc(t)
        is sin(t)/t, and p is 1, 2, 3 and 4. With "-aliased" appended, as in "cic-aliased", the
        power is divided by the square of that product summed over its aliases, which suits shot
        noise. By default nothing is compensated.
    ells : int or sequence of int, optional
        The multipoles of these even orders ℓ are computed. Each is (2ℓ+1)·mean(L_ℓ(μ)·P), where L_ℓ
        is a Legendre polynomial. By default only the plain mean is computed.
    mu_bins : int, optional
        Each shell is divided into this many equal bins of μ from 0 to 1. This cannot be combined
        with `ells`. By default the shells are not divided.
    line_of_sight : int or str, optional
        For `ells` and `mu_bins`, μ is the absolute cosine of the angle between the wave vector and
        this axis, which must be one of `axes`. The default is the highest of `axes`.

    Returns
    -------
    k : ndarray or LazyVector
        This is the mean wavenumber of the modes in each bin, or the centre of a bin that has none.
        With `mu_bins` it has a second axis for μ.
    power : ndarray, LazyArray or LazyVector
        This is the mean power in each bin, or NaN if the bin has no modes. Its axes are those of
        any batch, then the bins, and then the multipoles or the bins of μ if there are any. If the
        result of a batch goes to a file and is larger than the memory budget, this is a
        `LazyArray`.
    modes : ndarray or LazyVector
        This is the number of modes in each bin, with the shape of `k`. The wave vectors k and -k
        count as two. If a plain one-dimensional spectrum goes to `out` and is larger than the
        memory budget, all three results are of the class `LazyVector`.

    See Also
    --------
    radial_correlation : Compute the correlation function of a field.
    gaussian_field : Make a random field with a given spectrum.
    pk_to_xi : Turn a power spectrum into a correlation function.
    welch : Estimate the power spectrum along one axis.

    Notes
    -----
    `out` receives all three results as one array, whose last axis holds the columns: k, the power
    or each multipole, and the number of modes. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or
    ``.dat``, a text table is written instead.

    Examples
    --------
    >>> wave = np.cos(np.arange(8) * np.pi / 2) * np.ones((8, 8, 1))
    >>> k, power, modes = bigfft.radial_spectrum(wave)
    >>> power.round(2), modes
    (array([0.  , 3.88, 0.  ]), array([ 26,  66, 158]))
    >>> bigfft.radial_spectrum(np.ones((5, 8, 8, 8)), axes=(1, 2, 3), ells=(0, 2))[1].shape
    (5, 3, 2)

    This reads a field from a file, and writes its spectrum as a text table:

    >>> np.save("field.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> k, power, modes = bigfft.radial_spectrum("field.npy", 2.0, out="power.csv", memory="1MiB")
    >>> np.loadtxt("power.csv", delimiter=",", skiprows=1).shape
    (31, 3)
    """
    stores, real = fields_of(x, other)
    binning.check_out_dtype(options)
    shape, numbers = stores[0].shape, arguments.some_axes_of(stores[0], axes)
    lengths, batch = [shape[axis] for axis in numbers], tuple(a for a in range(len(shape)) if a not in numbers)
    spacings, sight = spacings_of(stores[0], spacing, numbers), sight_axis(stores[0], numbers, line_of_sight)
    sides = [n * h for n, h in zip(lengths, spacings, strict=True)]
    units, fundamental = nearly_whole([max(sides) / side for side in sides]), 2 * np.pi / max(sides)
    nyquist = min((unit * n / 2 for unit, n in zip(units, lengths, strict=True) if n > 1), default=0)
    precision.check_factors([math.prod(sides), fundamental], "the size of the box")
    if ells is not None and mu_bins is not None:
        raise ValueError("ells and mu_bins are two ways to give the dependence on μ; give one")

    tapers = {axis: windows.window_of(window, shape[axis], options.budget) for axis in numbers if window is not None}
    factor = math.prod(sides) / math.prod(taper.sums[1] / taper.n for taper in tapers.values())
    slices = None if mu_bins is None else arguments.length(mu_bins, "mu_bins")
    orders = checked_ells(ells)
    check_count(bins, orders, slices, options.budget)
    count, edges = count_and_edges(bins, nyquist, fundamental, "the fundamental and the Nyquist frequency")
    shells = Shells(count, edges, fundamental, factor, ells=orders, mu_bins=slices)
    assignment = MassAssignment.of(compensate)
    directions = tuple(Direction(a, shape[a], unit, a == sight) for a, unit in zip(numbers, units, strict=True))
    radial = _Radial(Binning(shells, directions, batch, assignment), tapers, real, options.out is not None)
    accumulator = binning.accumulator_of(shells, [shape[axis] for axis in batch])
    has_large_sums = accumulator_memory([accumulator]) > options.budget // 8
    sums_in_memory = [True, False] if batch and has_large_sums else [True]
    builders: list[Builder] = [partial(radial.build, each) for each in sums_in_memory]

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
        hints=Hints(advice=f"give fewer than its {count} bins (--bins)" if has_large_sums else ""),
        works_along=AxisUse(numbers, are_lengths=True),
    )
