"""The variance of a field in spheres, from its power spectrum. It is FFTLog with another kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np

from bigfft.aliases import AxisLike, GridLike, Integer, Number, Smoothing, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Accumulator, Contribution, Slab
from bigfft.transforms.hankel.fftlog import Multiplier
from bigfft.transforms.hankel.guarded import Guards, Integral
from bigfft.transforms.hankel.log_grid import Call, describe_on_log_grid

_POWER = 1.5  # P is multiplied by k to this power, so that either window's kernel decays at both ends


@dataclass(frozen=True)
class _GaussianSquared(Multiplier):
    """The factors for a squared window W, here a Gaussian: U(iω) = ∫ t^(z-1)·W²(t) dt, at z = 1.5 + iω."""

    def _log_mellin(self, z: np.ndarray) -> np.ndarray:
        from scipy.special import loggamma

        return np.asarray(loggamma(z / 2) - math.log(2))

    def _u(self, m: np.ndarray) -> np.ndarray:
        with np.errstate(under="ignore"):
            return np.exp(self._log_mellin(_POWER + 2j * np.pi * m / (self.n * self.dln)))

    @property
    def _constant(self) -> float:
        return float(self._u(np.zeros(1))[0].real)

    def extremes(self) -> list[float]:
        """Return only the largest factor. The factors decay at high frequencies, where underflow does no harm."""
        return [self._constant]


@dataclass(frozen=True)
class _TopHatSquared(_GaussianSquared):
    def _log_mellin(self, z: np.ndarray) -> np.ndarray:
        from scipy.special import loggamma

        return np.asarray(loggamma(z / 2) - loggamma((5 - z) / 2) + np.log(9 * np.pi**0.5 / ((z - 4) * (z - 6))))


_WINDOWS = {"tophat": _TopHatSquared, "gaussian": _GaussianSquared}
_NEGATIVES = Accumulator("negative variances", (1,), is_rough=True)


def _root(slab: Slab, out: np.ndarray) -> Contribution:
    negatives = np.count_nonzero(slab.values < 0)
    np.sqrt(np.maximum(slab.values, 0), out=out)
    return slice(None), negatives


def _take_root(x: Flow) -> None:
    x.apply("root", _root, accumulator=_NEGATIVES)


def _review(plain: Description, outcome: Outcome) -> None:
    shape, _ = plain.untiled(plain.builders[0]).result(8)
    if 2 * outcome.accumulators[_NEGATIVES.array][0] > math.prod(shape):
        warn("σ² is negative at most radii, and σ is given as zero there; check the sign of the power")
    plain.review(outcome)


@transform
def pk_to_sigma(
    pk: Source,
    k: GridLike | None = None,
    window: Smoothing = "tophat",
    axis: AxisLike = -1,
    *,
    at: GridLike | None = None,
    pad: Integer | None = None,
    extrapolate: bool = True,
    taper: Number | None = None,
    points: Integer | None = None,
    options: Options,
) -> Description:
    """Compute the standard deviation of a smoothed field from its power spectrum.

    For a field in three dimensions that is smoothed over a radius R, the variance is σ²(R) = ∫
    P(k)·W²(kR)·k² dk / (2π²). The method is FFTLog, with padding and extrapolation against ringing
    and aliasing. Where σ² comes out negative, as it may from round-off at the largest radii, σ is
    given as zero.

    $log_grid_input

    Parameters
    ----------
    pk : array_like or path
        This is the power spectrum at the points `k`, which must be real. It may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    k : array_like or path, optional
        This is the grid, with an angular wavenumber for each point along `axis`. It may rise or
        fall. By default it is taken from the input, as described above.
    window : {"tophat", "gaussian"}, optional
        This is the shape of the smoothing. The default, "tophat", is a sphere of radius R, for
        which W(t) = 3·(sin t - t·cos t)/t³. For "gaussian", W(t) = exp(-t²/2).
    $axis
    $at
    $padding
    $points

    Returns
    -------
    R : ndarray
        These are the radii, which are the reciprocals of the logarithmic grid of k in reverse
        order, or the points `at` if they are given.
    sigma : ndarray or LazyArray
        This is the standard deviation σ at the radii `R`. It is the array that `out` receives. An
        HDF5 or netCDF result stores the radii with it, and so does a Zarr result unless `at` is
        given. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written
        with the radii in its first column.

    $narrow_range

    See Also
    --------
    pk_to_xi : Compute the correlation function.
    radial_spectrum : Measure the power spectrum of a field.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> pk = 8 * np.pi**1.5 * np.exp(-k**2)
    >>> R, sigma = bigfft.pk_to_sigma(pk, k, "gaussian", at=[0.1, 1.0])
    >>> np.allclose(sigma, (1 + R**2) ** -0.75)
    True
    """
    window = arguments.one_of(window, "window", get_args(Smoothing))
    guards = Guards(0.0, False, pad, extrapolate, taper)
    call = Call.of("pk_to_sigma", pk, k, axis, options, at=at, points=points, guards=guards)
    if call.has_several_axes:
        raise TypeError(f"axis is {axis!r}; give an integer")
    if arguments.is_complex(call.store):
        raise TypeError(f"{call.store.label} is complex, and a power spectrum is real; give its real part")
    integral = Integral(_POWER, 0.0, 1 / (2 * np.pi**2), multiplier=_WINDOWS[window])
    plain = describe_on_log_grid(call, [integral], options, {"window": window}, last_step=_take_root)
    return replace(plain, review=partial(_review, plain))
