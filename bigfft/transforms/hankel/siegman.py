"""Siegman's quasi-fast Hankel transform (1977): on exponential grids the sum is a correlation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bigfft.aliases import AxisLike, Integer, Number, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.planning.algorithms.weights import WeightTable
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Slab
from bigfft.sizes import format_size
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.sources.dispatch import as_store
from bigfft.tracebacks import short_traceback
from bigfft.transforms.fourier.complex import fft, next_fast_len
from bigfft.transforms.hankel.fftlog import PowerLaw
from bigfft.transforms.hankel.grids import on_grid, without_axes

_FITTED_RANGE = 2.0  # samples up to this multiple of r[0] are fitted: fewer would amplify noise
_FITTED_TERMS = 4  # a cubic in r²
_LEAST_BYTES_PER_POINT = {False: 32, True: 96}  # keyed by whether the correction is applied
_NODES = 8  # the number of quadrature nodes in the disc below r[0], which has no samples


@dataclass(frozen=True)
class QfhtGrid:
    """The exponential grid on which `qfht` samples a function and its transform.

    Use `qfht_grid` to make one. The radii are in the unit of its `radius`, and the frequencies in
    cycles per that unit.

    Attributes
    ----------
    n : int
        This is the number of points.
    alpha : float
        This is the step of the grid in ln r.
    r0 : float
        This is the smallest radius.
    r : ndarray
        These are the radii r[j] = r0·exp(alpha·j), at which the input is sampled.
    rho : ndarray
        These are the frequencies of the result, which have the same values as `r` unless the grid is
        scaled.
    scale : float
        This is the factor by which `radius` has multiplied the radii and divided the frequencies.
    b : float
        This is the end of the range, r0·exp(alpha·n), which lies one step beyond the last radius.

    See Also
    --------
    qfht_grid : Choose a grid.
    qfht : Transform a function on the grid.

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> grid.n, grid.r[[0, -1]].round(3)
    (256, array([0.063, 3.875]))
    """

    n: int
    alpha: float
    r0: float
    scale: float = 1.0

    @property
    def r(self) -> np.ndarray:
        return self.r0 * np.exp(self.alpha * np.arange(self.n))

    @property
    def rho(self) -> np.ndarray:
        return self.r / self.scale / self.scale

    @property
    def b(self) -> float:
        """Where the range ends."""
        return self.r0 * math.exp(self.alpha * self.n)


@short_traceback
def qfht_grid(n: Integer, k1: Number = 2, k2: Number = 2, *, radius: Number | None = None) -> QfhtGrid:
    """Choose the grid of radii and frequencies for Siegman's Hankel transform.

    The radii are r[j] = r0·exp(α·j), and the frequencies have the same values. The step α and the
    first radius r0 follow from α·exp(αn) = k1/k2 and r0² = k2·α/k1².

    Parameters
    ----------
    n : int
        This is the number of points, which must be at least 2.
    k1 : float, optional
        This is the number of points per cycle of the highest frequency at the lower end of the
        grid. A larger value starts the grid nearer to the axis. The default is 2.
    k2 : float, optional
        This is the number of points per cycle of the highest frequency at the upper end of the
        grid, where the points are furthest apart. The default is 2.
    radius : float, optional
        The grid is scaled so that the last of its radii is this, and its frequencies are then in
        cycles per unit of `radius`. By default it is not scaled.

    Returns
    -------
    grid : QfhtGrid
        This is the grid, with the radii `r`, the frequencies `rho`, the step `alpha`, and the end
        of the range, `b`.

    See Also
    --------
    qfht : Transform a function on this grid.

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> round(grid.alpha, 5), round(grid.b, 3)
    (0.01612, 3.938)
    """
    from scipy.special import lambertw

    n, k1, k2 = arguments.length(n, "n", 2), arguments.positive(k1, "k1"), arguments.positive(k2, "k2")
    alpha = float(lambertw(n * k1 / k2).real) / n
    r0 = math.sqrt(k2 * alpha) / k1
    scale = 1.0 if radius is None else arguments.positive(radius, "radius") / (r0 * math.exp(alpha * (n - 1)))
    precision.check_factors([scale * scale], "the square of radius")
    return QfhtGrid(n, alpha, r0 * scale, scale)


@dataclass(frozen=True)
class _DiscCorrection:
    """A slab function that puts a few terms in front of each line, which stand for the whole sum below r[0]."""

    axis: int
    places: np.ndarray
    fit: np.ndarray
    """The matrix that maps the first terms of a line to the coefficients of a polynomial."""
    quadrature: np.ndarray
    """The matrix that maps those coefficients to the new terms at `places`."""

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        values, out = slab.lines(self.axis, slab.values), slab.lines(self.axis, out)
        added = out.shape[-1] - values.shape[-1]
        out[..., :added], out[..., added:] = 0, values
        coefficients = np.einsum("...j,dj->...d", values[..., : self.fit.shape[1]], self.fit)
        out[..., added + self.places] = np.einsum("...d,pd->...p", coefficients, self.quadrature)


def _disc_correction(axis: int, grid: QfhtGrid, order: float) -> _DiscCorrection:
    """Return the correction. Near r = 0, both f and the Bessel function are r^l times a polynomial in u = (r/r0)²."""
    samples = min(grid.n, 1 + int(math.log(_FITTED_RANGE) / grid.alpha))
    powers, u = np.arange(min(_FITTED_TERMS, max(1, samples // 3))), np.exp(2 * grid.alpha * np.arange(samples))
    basis = (u / u[-1])[:, None] ** (order / 2 + powers)
    fit = np.linalg.pinv(basis) / np.sqrt(u) * (u[-1] ** -(order / 2 + powers))[:, None]  # the terms are f·r/r0
    # At higher orders the integrand is concentrated nearer to r0, so the nodes move there too.
    nodes = np.linspace(0.05 ** (1 / (1 + max(order, 0) / 2)), 1, _NODES + 1)[:-1]
    places = np.unique(np.minimum(np.floor(np.log(nodes) / (2 * grid.alpha)), -1).astype(int))
    nodes, moments = np.exp(2 * grid.alpha * places), np.arange(len(places))[:, None]
    sums = 1 / np.expm1(2 * grid.alpha * (1 + order + powers + moments))
    quadrature = np.linalg.solve(nodes**moments, sums) / nodes[:, None] ** ((order + 1) / 2)
    return _DiscCorrection(axis, places, fit, quadrature)


@transform
def qfht(
    f: Source, grid: QfhtGrid, order: Number = 0, axis: AxisLike = -1, correction: bool = True, *, options: Options
) -> Description:
    """Compute Siegman's quasi-fast Hankel transform, which suits round beams.

    The transform is g(ρ) = 2π·∫ f(r)·J_l(2πρr)·r dr for the order l, and it is its own inverse. On
    the exponential grid of `qfht_grid` the integral becomes a correlation, which is done with FFTs.
    One line must fit in the memory budget, at about 400 bytes for each point, but a batch of lines
    may have any size.

    Parameters
    ----------
    f : array_like or path
        This is the function, real or complex, at the radii ``grid.r`` along `axis`. It may be an
        array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`,
        or an HDF5, Zarr, Dask or xarray array.
    grid : QfhtGrid
        This is the grid, as `qfht_grid` returns it.
    order : float, optional
        This is the order l of the Bessel function, which may be any integer, or any number above
        -1. The default is 0.
    $axis
    correction : bool, optional
        If True, the default, the disc inside the first radius is added, which the bare sum misses.
        There f is taken as r^l times the cubic in r² that best fits the samples below twice the
        first radius.

    Returns
    -------
    g : ndarray or LazyArray
        This is the transform at the frequencies ``grid.rho``, with the shape of `f`. If `out` ends
        in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    See Also
    --------
    qfht_grid : Choose the grid.
    hankel : Transform a function that is sampled over many decades.

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> beam = np.exp(-np.pi * grid.r**2)  # its own transform
    >>> np.allclose(bigfft.qfht(beam, grid), beam, atol=1e-6)
    True

    This transforms each row of a file:

    >>> np.save("beams.npy", np.tile(beam, (600, 1)))
    >>> bigfft.qfht("beams.npy", grid, out="far.h5", memory="1MiB").shape
    (600, 256)
    """
    from scipy.special import jv

    store, order = as_store(f), arguments.finite(order, "order")
    axis, correction = arguments.axis_of(store, axis), arguments.flag(correction, "correction")
    if not isinstance(grid, QfhtGrid):
        raise TypeError(f"grid is a {type(grid).__name__}; give what bigfft.qfht_grid(n) returns")
    n = store.shape[axis]
    if n != grid.n:
        raise ValueError(f"axis {axis} has {n} points, and the grid {grid.n}; sample f at grid.r, or give its axis")
    if order <= -1 and not order.is_integer():
        raise ValueError(f"order is {order}, for which the integral diverges; give an integer, or a number above -1")
    if (least := n * _LEAST_BYTES_PER_POINT[correction]) > options.budget:  # checked before the kernel is allocated
        raise ValueError(
            f"qfht holds a whole line of {n} points, which needs a memory budget of over {format_size(least)}; "
            "give more memory, or a smaller grid"
        )
    disc = _disc_correction(axis, grid, -order if order <= -1 else order) if correction else None
    added = -int(disc.places[0]) if disc else 0
    length = next_fast_len(2 * n - 1 + added, real=True)
    z = (grid.r0 / grid.scale) ** 2 * np.exp(grid.alpha * np.arange(-added, 2 * n - 1))
    terms = 2 * np.pi * grid.alpha * z * jv(order, 2 * np.pi * z)
    weights = [*PowerLaw(grid.alpha, 0).extremes(n), float(np.abs(terms).sum())]
    precision.check_factors(weights, f"the Bessel function of order {order:g} on this grid")
    kernel = WeightTable.of(fft(terms, length).conj() / length)

    def build(x: Flow) -> Flow:
        PowerLaw(grid.alpha, 0).multiply(x, axis)
        if disc:
            x.apply("add the disc", disc, whole=[axis], resized={axis: added + n})
        x.to_frequencies({axis: length})
        x.weight(axis, kernel)
        x.from_frequencies(normalise=False, sign=-1)
        x.crop(axis, n)
        PowerLaw(-grid.alpha, 0).multiply(x, axis)
        if grid.scale != 1:
            x.scale(grid.scale**2)
        return x

    attributes = {"axes": [axis], "order": order, "correction": correction}
    plain = Description("qfht", [store], [build], attributes, partial(without_axes, [axis]), numerics=Numerics(weights))
    plain = replace(plain, works_along=AxisUse([axis], are_even=False))
    return on_grid(plain, axis, Coordinate("rho", grid.rho), "g")
