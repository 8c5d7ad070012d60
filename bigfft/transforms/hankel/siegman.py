"""Siegman's quasi-fast Hankel transform (1977): on exponential grids the sum is a correlation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from bigfft.aliases import (
    AxisLike,
    Source,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description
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
from bigfft.transforms.fourier.complex import fft, next_fast_len
from bigfft.transforms.hankel.fftlog import PowerLaw
from bigfft.transforms.hankel.grids import on_grid, without_axes

_FITTED_RANGE = 2.0  # samples up to this multiple of r[0] are fitted: fewer would amplify noise
_FITTED_TERMS = 4  # a cubic in r²
_LEAST_BYTES_PER_POINT = {False: 32, True: 96}  # of a line: without the correction, and with it
_NODES = 8  # of the quadrature over the missing disc


@dataclass(frozen=True)
class QfhtGrid:
    """The radii r[j] = r0·exp(alpha·j), and the frequencies rho, which have the same values."""

    n: int
    alpha: float
    r0: float

    @property
    def r(self) -> np.ndarray:
        return self.r0 * np.exp(self.alpha * np.arange(self.n))

    @property
    def rho(self) -> np.ndarray:
        return self.r

    @property
    def b(self) -> float:
        """Where the range ends."""
        return self.r0 * math.exp(self.alpha * self.n)


def qfht_grid(n: int, k1: float = 2, k2: float = 2) -> QfhtGrid:
    """The grid of n points for `qfht`, from α·exp(αn) = k1/k2 and r0² = k2·α/k1².

    `k1` and `k2` are the points per cycle of the highest frequency, at the lower and the upper end.

    Returns
    -------
    QfhtGrid
        With `r`, `rho`, `alpha`, and the end of the range, `b`.

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> round(grid.alpha, 5), round(grid.b, 3)
    (0.01612, 3.938)
    """
    from scipy.special import lambertw

    n, k1, k2 = arguments.length(n, "n", 2), arguments.positive(k1, "k1"), arguments.positive(k2, "k2")
    alpha = float(lambertw(n * k1 / k2).real) / n
    return QfhtGrid(n, alpha, math.sqrt(k2 * alpha) / k1)


@dataclass(frozen=True)
class _Continue:
    """Puts a few terms in front of each line that stand for all of the sum below r[0]."""

    axis: int
    places: np.ndarray
    fit: np.ndarray
    """From the first terms to the coefficients of a polynomial."""
    quadrature: np.ndarray
    """From those to the terms at `places`."""

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        values, out = slab.lines(self.axis, slab.values), slab.lines(self.axis, out)
        added = out.shape[-1] - values.shape[-1]
        out[..., :added], out[..., added:] = 0, values
        coefficients = np.einsum("...j,dj->...d", values[..., : self.fit.shape[1]], self.fit)
        out[..., added + self.places] = np.einsum("...d,pd->...p", coefficients, self.quadrature)


def _continuation(axis: int, grid: QfhtGrid, order: float) -> _Continue:
    """Near the axis f is r^l times a polynomial in u = (r/r0)², and so is the Bessel function."""
    samples = min(grid.n, 1 + int(math.log(_FITTED_RANGE) / grid.alpha))
    powers, u = np.arange(min(_FITTED_TERMS, max(1, samples // 3))), np.exp(2 * grid.alpha * np.arange(samples))
    basis = (u / u[-1])[:, None] ** (order / 2 + powers)
    fit = np.linalg.pinv(basis) / np.sqrt(u) * (u[-1] ** -(order / 2 + powers))[:, None]  # the terms are f·r/r0
    # The higher the order, the nearer to r0 lies all that matters.
    nodes = np.linspace(0.05 ** (1 / (1 + max(order, 0) / 2)), 1, _NODES + 1)[:-1]
    places = np.unique(np.minimum(np.floor(np.log(nodes) / (2 * grid.alpha)), -1).astype(int))
    nodes, moments = np.exp(2 * grid.alpha * places), np.arange(len(places))[:, None]
    sums = 1 / np.expm1(2 * grid.alpha * (1 + order + powers + moments))
    quadrature = np.linalg.solve(nodes**moments, sums) / nodes[:, None] ** ((order + 1) / 2)
    return _Continue(axis, places, fit, quadrature)


@transform
def qfht(
    f: Source, grid: QfhtGrid, order: float = 0, axis: AxisLike = -1, correction: bool = True, *, options: Options
) -> Description:
    """Siegman's Hankel transform g(ρ) = 2π·∫ r·f(r)·J_order(2πρr) dr, which is its own inverse.

    Parameters
    ----------
    f : array, path or dataset
        Sampled at ``grid.r`` along `axis`. The result is at ``grid.rho``.
    grid : QfhtGrid
        From `qfht_grid`.
    order : float
        An integer, or any number above -1.
    correction : bool
        Add the disc r < r[0], which the bare sum misses. There f is taken as r^order times the
        cubic in r² that best fits the samples below 2·r[0].

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> beam = np.exp(-np.pi * grid.r**2)  # its own transform
    >>> np.allclose(bigfft.qfht(beam, grid), beam, atol=1e-6)
    True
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
    if (least := n * _LEAST_BYTES_PER_POINT[correction]) > options.budget:  # before the kernel's table is made
        raise ValueError(
            f"qfht holds a whole line of {n} points, which needs a memory budget of over {format_size(least)}; "
            "give more memory, or a smaller grid"
        )
    continuation = _continuation(axis, grid, -order if order <= -1 else order) if correction else None
    added = -int(continuation.places[0]) if continuation else 0
    length = next_fast_len(2 * n - 1 + added, real=True)
    z = grid.r0**2 * np.exp(grid.alpha * np.arange(-added, 2 * n - 1))
    terms = 2 * np.pi * grid.alpha * z * jv(order, 2 * np.pi * z)
    weights = [*PowerLaw(grid.alpha, 0).extremes(n), float(np.abs(terms).sum())]
    precision.check_factors(weights, f"the Bessel function of order {order:g} on this grid")
    kernel = WeightTable.of(fft(terms, length).conj() / length)

    def build(x: Flow) -> Flow:
        PowerLaw(grid.alpha, 0).multiply(x, axis)
        if continuation:
            x.apply("add the disc", continuation, whole=[axis], resized={axis: added + n})
        x.to_frequencies({axis: length})
        x.weight(axis, kernel)
        x.from_frequencies(normalise=False, sign=-1)
        x.crop(axis, n)
        PowerLaw(-grid.alpha, 0).multiply(x, axis)
        return x

    attributes = {"axes": [axis], "order": order, "correction": correction}
    plain = Description("qfht", [store], [build], attributes, partial(without_axes, [axis]), numerics=Numerics(weights))
    return on_grid(plain, axis, Coordinate("rho", grid.rho), "g")
