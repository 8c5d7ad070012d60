"""Hankel transforms of functions on a logarithmic grid, guarded against ringing and aliasing."""

from __future__ import annotations

import math
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs import arguments
from bigfft.jobs.entry import transform
from bigfft.jobs.inverses import warn_of_another_order
from bigfft.jobs.job import Job, Tallies
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.planning.weights import Phase, tabulated
from bigfft.plans.resources import Resources
from bigfft.storage import opening, sources
from bigfft.storage.locations import is_path
from bigfft.storage.outputs import LONGEST_GRID
from bigfft.transforms.fourier.complex import next_fast_len
from bigfft.transforms.hankel.fftlog import Multiplier, PowerLaw, checked_weights, fhtoffset
from bigfft.transforms.hankel.tails import Tails

# g(k) = fht(f·r^power) / k^power, of this order added to μ.
_KINDS = {"bessel": (1.0, 0.0), "spherical": (1.5, 0.5), "sine": (0.5, 0.5), "cosine": (0.5, -0.5)}
_GRID_TOLERANCE = 1e-3  # of a step: what a grid loses when it is printed with few digits
_GRID_POINTS_AT_ONCE = 1 << 16
_PADDING_E_FOLDS = 12.0  # on each side, at least, so that a narrow grid does not meet its own images


def is_even_in_log(grid: np.ndarray) -> bool:
    first, round_off = math.log(grid[0]), 2 * np.finfo(np.result_type(grid, np.float32)).eps
    step = (math.log(grid[-1]) - first) / (len(grid) - 1)
    for start in range(0, len(grid), _GRID_POINTS_AT_ONCE):
        logs = np.log(grid[start : start + _GRID_POINTS_AT_ONCE], dtype=float)
        if (
            np.abs(logs - first - step * np.arange(start, start + len(logs))).max()
            > _GRID_TOLERANCE * abs(step) + round_off
        ):
            return False
    return bool(step)


def _checked_grid(values: Any, name: str, n: int) -> np.ndarray:
    grid = np.asarray(opening.open(values) if is_path(values) else values)
    if grid.shape != (n,) or grid.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} has shape {grid.shape} and type {grid.dtype}; give {n} real numbers, one for each value"
        )
    if n < 2 or not 0 < grid.min() <= grid.max() < np.inf:
        raise ValueError(f"{name} must be two or more positive, finite numbers; drop the points that are not")
    if not is_even_in_log(grid):
        raise ValueError(
            f"{name} is not evenly spaced in its logarithm; resample onto np.geomspace({name}[0], {name}[-1], n)"
        )
    return grid


@dataclass(frozen=True)
class _Taper:
    """Rises from 0 to 1 over the first `left` of n points, and falls over the last `right`."""

    n: int
    left: int
    right: int
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        phase = np.minimum((index + 1) / (self.left + 1), (self.n - index) / (self.right + 1)).clip(0, 1)
        return np.asarray(phase - np.sin(2 * np.pi * phase) / (2 * np.pi))


def _padding(pad: Any, n: int, dln: float) -> tuple[int, int]:
    if pad is None or pad is True:
        each = min(max(n // 2, math.ceil(_PADDING_E_FOLDS / abs(dln))), 4 * n)
        total = next_fast_len(n + 2 * each, real=True) - n
        return total // 2, total - total // 2
    return (arguments.integer(pad, "pad", 0),) * 2


def _hankel(
    name: str,
    f: Any,
    grid: Any,
    mu: float,
    kind: Any,
    axis: Any,
    inverse: Any,
    factor: complex,
    bias: Any,
    lowring: Any,
    pad: Any,
    extrapolate: Any,
    taper: Any,
    options: Options,
) -> Job:
    store, kind = sources.as_store(f), arguments.one_of(kind, "kind", _KINDS)
    axis, bias, inverse = (
        arguments.axis_of(store, axis),
        arguments.finite(bias, "bias"),
        arguments.flag(inverse, "inverse"),
    )
    if kind in ("sine", "cosine") and mu:
        raise ValueError(f"a {kind} transform has no order; leave out mu")
    n, (power, order) = store.shape[axis], _KINDS[kind]
    order, across = order + mu, "k" if name == "pk_to_xi" else "r"
    grid = _checked_grid(grid, across, n)
    first, last = math.log(grid[0]), math.log(grid[-1])
    dln, centre = (last - first) / (n - 1), (first + last) / 2
    offset = fhtoffset(abs(dln), order, 0.0, bias) if arguments.flag(lowring, "lowring") else 0.0
    left, right = _padding(pad, n, dln)
    extends = arguments.flag(extrapolate, "extrapolate") and left + right > 0
    if taper is None or taper is True or taper is np.True_:
        rolled = (left // 2, right // 2) if extends else (n // 10 * bool(taper),) * 2
    elif taper is False or taper is np.False_:
        rolled = 0, 0
    elif 0 <= arguments.finite(taper, "taper") <= 0.5:
        rolled = (round(taper * (n + (left + right) * extends)),) * 2
    else:
        raise ValueError(f"taper is {taper}; give the fraction of the range to roll off at each end, from 0 to 0.5")

    tilt, middle = bias if inverse else -bias, (n - 1) / 2
    before = PowerLaw((power + tilt) * dln, middle)
    level = tilt * offset + power * (2 * centre - offset) + math.log(abs(factor))
    after, phase = PowerLaw((tilt - power) * dln, middle, level), complex(factor) / abs(factor)
    multiplier = Multiplier(left + n + right, dln, order, offset, bias, inverse)
    weights, tails = checked_weights(n, multiplier, before, after), Tails(axis, n, dln, before, left, right)
    multiplier.warn_if_singular()

    def build(whole_lines: bool, x: Flow) -> None:
        before.multiply(x, axis)
        with x.as_reals() if extends else nullcontext():
            if extends and whole_lines:
                tails.add_to_whole_lines(x)
            elif extends:
                tails.add_in_pieces(x)
        if any(rolled):
            x.weight(axis, tabulated(_Taper(x.size(axis), *rolled), x.size(axis), x.budget))
        if not extends:
            x.resize(axis, multiplier.n, -left)
        multiplier.apply(x, axis)
        x.scale(phase.real or phase.imag)
        x.crop(axis, n, right)
        after.multiply(x, axis)
        if phase.imag:
            x.weight(axis, Phase(0, 0, 1, 1j))
        x.write()

    is_long = extends and multiplier.n > Resources(options.budget).slab_points
    builders = [partial(build, True), partial(build, False)] if is_long else [partial(build, True)]
    conjugate = np.linspace(offset - last, offset - first, n)
    np.exp(conjugate, out=conjugate)
    stored = (axis, conjugate) if n <= LONGEST_GRID else None
    attributes = {
        "grid_ends": conjugate[[0, -1]].tolist(),
        "axes": [axis],
        "kind": kind,
        "mu": mu,
        "bias": bias,
        "offset": offset,
        "inverse": inverse,
    }

    def finish(result: Any, tallies: Tallies) -> tuple[np.ndarray, Any]:
        if ends := tails.heavy_ends(tallies):
            places = " and at ".join(f"{across} = {grid[end]:.3g}" for end in ends)
            warn(
                f"the range of {across} is too narrow to trust the result: the function has not died away at {places}, "
                "so much rests on its extrapolation; extend the range, or if it is zero beyond, "
                "say extrapolate=False (--no-extrapolate)"
            )
        return conjugate, result

    warn_of_another_order(store, name, attributes)
    job = Job(name, [store], options, builders, attributes, stored, finish, weights=weights)
    job.grid_name = "r" if across == "k" or store.recorded.get("transform") == "hankel" == name else "k"
    return job


@transform
def hankel(
    f: Any,
    r: Any,
    mu: float = 0,
    kind: str = "bessel",
    axis: Any = -1,
    inverse: bool = False,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    **options: Any,
) -> Job:
    """A Hankel transform by FFTLog. Each kind is its own inverse.

    - "bessel": g(k) = ∫ f(r)·J_μ(kr)·r dr
    - "spherical": g(k) = √(2/π)·∫ f(r)·j_μ(kr)·r² dr
    - "sine", "cosine": g(k) = √(2/π)·∫ f(r)·sin(kr) dr, and likewise with cos

    Parameters
    ----------
    f : array, path or dataset
    r : array
        The grid along `axis`, evenly spaced in its logarithm, rising or falling.
    inverse : bool
        With ``pad=0``, undo the discrete transform exactly, whatever its bias.
    bias : float
        As for `fht`, which is applied to f·r, f·r^1.5 or f·r^0.5.
    lowring : bool
        Move the output grid by under half a step, to reduce ringing.
    pad : int, optional
        Points added at each end. Default: half the length, or 12 e-folds if that is more.
    extrapolate : bool
        Fill them with the power law of each end, instead of zeros. An end that is zero or changes
        sign gets zeros, and none may grow more than tenfold. If the function has not died away at
        an end, there is a warning.
    taper : float, optional
        The fraction of the range, extrapolation included, that is rolled off at each end.
        Default: the outer half of what was extrapolated.

    Returns
    -------
    k, g
        `out` takes g; an HDF5 result keeps k as a dimension scale.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, g = bigfft.hankel(np.exp(-r**2 / 2), r)
    >>> np.allclose(g, np.exp(-k**2 / 2), atol=1e-5)
    True
    """
    order, checked = arguments.finite(mu, "mu"), Options.of(options)
    return _hankel("hankel", f, r, order, kind, axis, inverse, 1, bias, lowring, pad, extrapolate, taper, checked)


@transform
def pk_to_xi(
    pk: Any,
    k: Any,
    ell: int = 0,
    axis: Any = -1,
    *,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    **options: Any,
) -> Job:
    """The correlation function of a power spectrum: ξ_ℓ(r) = i^ℓ/(2π²)·∫ P(k)·j_ℓ(kr)·k² dk.

    Returns ``(r, xi)``. For odd ℓ, ξ is complex. The other arguments are those of `hankel`.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> r, xi = bigfft.pk_to_xi((2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), k)
    >>> np.allclose(xi, np.exp(-r**2 / 2), atol=1e-5)
    True
    """
    ell, checked = arguments.integer(ell, "ell", 0), Options.of(options)
    factor = (1, 1j, -1, -1j)[ell % 4] * (2 * np.pi) ** -1.5
    return _hankel(
        "pk_to_xi", pk, k, ell, "spherical", axis, False, factor, bias, lowring, pad, extrapolate, taper, checked
    )


@transform
def xi_to_pk(
    xi: Any,
    r: Any,
    ell: int = 0,
    axis: Any = -1,
    *,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    **options: Any,
) -> Job:
    """The power spectrum of a correlation function: P_ℓ(k) = 4π·(-i)^ℓ·∫ ξ(r)·j_ℓ(kr)·r² dr.

    Returns ``(k, pk)``. It is the inverse of `pk_to_xi`.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, pk = bigfft.xi_to_pk(np.exp(-r**2 / 2), r)
    >>> np.allclose(pk, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), atol=1e-4)
    True
    """
    ell, checked = arguments.integer(ell, "ell", 0), Options.of(options)
    factor = (1, -1j, -1, 1j)[ell % 4] * (2 * np.pi) ** 1.5
    return _hankel(
        "xi_to_pk", xi, r, ell, "spherical", axis, False, factor, bias, lowring, pad, extrapolate, taper, checked
    )
