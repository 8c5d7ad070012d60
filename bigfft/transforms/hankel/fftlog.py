"""FFTLog (Talman 1978; Hamilton 2000): the Hankel transform of a sequence that is evenly spaced in log r."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.aliases import AxesLike, Numbers, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import AsTable, AxisUse, Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.algorithms.fourier import signed
from bigfft.planning.algorithms.weights import tabulated
from bigfft.planning.flows import Flow
from bigfft.ranges import OutOfRangeError, describe_range
from bigfft.storage.formats.text.writing import Curves
from bigfft.storage.sources.dispatch import as_store
from bigfft.tracebacks import short_traceback
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.hankel.grids import without_axes

_SINGULAR_NYQUIST = 1e-6  # dividing by a real part below this fraction of |u| loses most digits


@dataclass(frozen=True)
class PowerLaw:
    """The weights exp(slope·(j - centre) + level), which are a power law on a logarithmic grid."""

    slope: float
    centre: float
    level: float = 0.0
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        return np.exp(self.slope * (index - self.centre) + self.level)

    def extremes(self, n: int) -> list[float]:
        with np.errstate(all="ignore"):
            return self(np.array([0, n - 1])).tolist()

    def multiply(self, x: Flow, axis: int) -> None:
        if self.slope or self.level:
            x.weight(axis, tabulated(self, x.size(axis), x.budget))


def _log_u(mu: float, bias: float, frequency: float | np.ndarray) -> Any:
    """Return ln U(q + iω), where q is the bias and U(x) = 2^x·Γ((μ+1+x)/2) / Γ((μ+1-x)/2)."""
    from scipy.special import loggamma

    x = bias + 1j * frequency
    return x * math.log(2) + loggamma((mu + 1 + x) / 2) - loggamma((mu + 1 - x) / 2)


@dataclass(frozen=True)
class Multiplier:
    """The factors by which FFTLog multiplies the spectrum. The power laws of the bias are applied separately.

    The reversal of the result costs nothing: it is a phase here, and then a second forward FFT.
    """

    n: int
    dln: float
    mu: float
    offset: float
    bias: float
    inverse: bool
    is_complex = True

    @property
    def _order_and_sign(self) -> tuple[float, int]:
        """The order and the sign after J_-n = (-1)^n·J_n, which avoids poles in both gamma functions."""
        if self.mu < 0 and self.mu.is_integer():
            return -self.mu, -1 if self.mu % 2 else 1
        return self.mu, 1

    @property
    def _constant(self) -> float:
        """The factor U(q) of the zero frequency."""
        from scipy.special import poch

        order, sign = self._order_and_sign
        with np.errstate(all="ignore"):
            return float(sign * np.exp2(self.bias) * poch((order + 1 - self.bias) / 2, self.bias))

    def _u(self, m: np.ndarray) -> np.ndarray:
        frequency = m * (2 * np.pi / (self.n * self.dln))
        order, sign = self._order_and_sign
        with np.errstate(all="ignore"):
            return np.asarray(sign * np.exp(_log_u(order, self.bias, frequency) - 1j * frequency * self.offset))

    def extremes(self) -> list[float]:
        """Return the magnitudes of the factors at the lowest and the highest frequencies."""
        with np.errstate(all="ignore"):
            sizes = np.abs(self._u(np.array([1, max(1, self.n // 2)]))).tolist()
        return sizes + [abs(self._constant)] * (0 < abs(self._constant) < math.inf)

    def __call__(self, index: np.ndarray) -> np.ndarray:
        m, constant = signed(index, self.n), self._constant
        u = self._u(m)
        u.imag[2 * m == -self.n] = 0
        u[m == 0] = 1
        if self.inverse:
            u, constant = 1 / u.conj(), 1 / constant if constant else 0.0
        u[m == 0] = constant if math.isfinite(constant) else 0
        return np.asarray(u * np.exp(m * (-2j * np.pi / self.n)) / self.n)

    def warn_if_singular(self) -> None:
        if self._constant == 0 if self.inverse else math.isinf(self._constant):
            which = "inverse transform" if self.inverse else "transform"
            warn(f"singular {which}: its infinite constant term is dropped; consider changing the bias")
        if self.inverse and self.n % 2 == 0:
            nyquist = self._u(np.array([self.n // 2]))[0]
            if abs(nyquist.real) < _SINGULAR_NYQUIST * abs(nyquist):
                warn("this offset makes the inverse nearly singular at the highest frequency; use fhtoffset")

    def apply(self, x: Flow, axis: int) -> None:
        x.to_frequencies({axis: self.n})
        x.weight(axis, tabulated(self, self.n, x.budget))
        x.from_frequencies(normalise=False, sign=-1)


def checked_weights(n: int, multiplier: Multiplier, *laws: PowerLaw) -> list[float]:
    """Return the extremes of all the factors for a line of n points. Raise if double precision cannot hold them."""
    weights = [*multiplier.extremes(), *(size for law in laws for size in law.extremes(n))]
    if not precision.fits(weights, 8):
        raise OutOfRangeError(
            f"the power laws across this grid are out of the range of {describe_range(8)}; "
            "give a bias nearer to zero, or a grid that spans fewer decades"
        )
    return weights


def spacing_of(dln: object, name: str = "dln") -> float:
    if (step := arguments.finite(dln, name)) == 0:
        raise ValueError(f"{name} is 0; give the step of the grid in ln r")
    return step


def _fftlog(inverse: bool, a: Source, axis: AxesLike, prebiased: bool, **given: Numbers) -> Description:
    """Describe `fht` or `ifht`. `given` holds dln, mu, offset and bias."""
    store = as_store(a)
    lengths = arguments.lengths_of(store, None, arguments.as_tuple(axis, "axis"))
    settings = {"dln": arguments.per_axis(given["dln"], "dln", len(lengths), spacing_of)}
    for name in ("mu", "offset", "bias"):
        settings[name] = arguments.per_axis(given[name], name, len(lengths), arguments.finite)
    prebiased, factors, weights = arguments.flag(prebiased, "prebiased"), {}, list[float]()
    for (number, n), dln, mu, offset, bias in zip(lengths.items(), *settings.values(), strict=True):
        exponent = bias if inverse else -bias
        slope = 0.0 if prebiased else exponent
        plain, shifted = PowerLaw(slope * dln, (n - 1) / 2), PowerLaw(slope * dln, (n - 1) / 2, slope * offset)
        multiplier = Multiplier(n, dln, mu, offset=offset, bias=bias, inverse=inverse)
        weights += checked_weights(n, multiplier, plain, shifted)
        multiplier.warn_if_singular()
        factors[number] = (shifted, multiplier, plain) if inverse else (plain, multiplier, shifted)

    def build(x: Flow) -> Flow:
        for number in x.working_order(lengths):
            before, multiplier, after = factors[number]
            before.multiply(x, number)
            multiplier.apply(x, number)
            after.multiply(x, number)
        return x

    attributes = {"axes": list(lengths), "prebiased": prebiased} | {name: list(v) for name, v in settings.items()}
    if inverse:
        warn_of_contradictions(store, "ifht", attributes)
    axis, n = list(lengths.items())[-1] if lengths else (0, 1)

    def curves_of(result: Any) -> Curves:
        """Return the result as curves. The input's grid is not known, so it is taken to be centred on 1."""
        grid = np.exp(settings["offset"][-1]) / np.exp(settings["dln"][-1] * (np.arange(n) - (n - 1) / 2))[::-1]
        return Curves(grid, result, axis, ("k", "value"))

    return Description(
        "ifht" if inverse else "fht",
        [store],
        [build],
        attributes,
        partial(without_axes, lengths),
        table=AsTable(curves_of, math.prod(store.shape) // n),
        numerics=Numerics(weights),
        hints=Hints(fewest_passes=True, wanted_passes=2 if len(lengths) == 2 else None),
        works_along=AxisUse(list(lengths), are_even=False),
    )


@transform
def fht(
    a: Source,
    dln: Numbers,
    mu: Numbers,
    offset: Numbers = 0.0,
    bias: Numbers = 0.0,
    axis: AxesLike = -1,
    *,
    prebiased: bool = False,
    options: Options,
) -> Description:
    """Compute the fast Hankel transform of a sequence on a logarithmic grid (FFTLog).

    The transform is the discrete form of A(k) = ∫ a(r)·J_μ(kr)·k dr, as in `scipy.fft.fht`. The
    result lies at ``k = exp(offset) / r[::-1]``. Once the bias is divided out, the input is taken
    to be periodic in ln r. Nothing is padded or extrapolated, so a step between the two ends rings
    through the result.

    Parameters
    ----------
    a : array_like or path
        This is the function, real or complex, at points that are evenly spaced in ln r. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    $fftlog_settings

    Returns
    -------
    A : ndarray or LazyArray
        This is the transform, with the shape of `a`. If `out` ends in ``.csv``, ``.tsv``, ``.txt``
        or ``.dat``, a text table is written, whose first column is k for a grid of r that is
        centred on 1.

    Warns
    -----
    UserWarning
        The constant term of the transform is infinite for this order and bias, and was dropped.
        Choose another bias.

    See Also
    --------
    ifht : Undo this transform.
    fhtoffset : Find an offset that reduces ringing.
    hankel : Transform a function with padding and extrapolation, and get the grid too.

    Examples
    --------
    >>> r = np.logspace(-8, 8, 257)
    >>> a = r * np.exp(-r**2 / 2)  # its own transform
    >>> np.allclose(bigfft.fht(a, np.log(r[1] / r[0]), mu=0), a, atol=1e-6)
    True

    This transforms both sides of a matrix in a file:

    >>> np.save("matrix.npy", np.eye(512))
    >>> bigfft.fht("matrix.npy", 0.05, 0.5, axis=(0, 1), out="both.npy", memory="1MiB").shape
    (512, 512)
    """
    return _fftlog(False, a, axis, prebiased, dln=dln, mu=mu, offset=offset, bias=bias)


@transform
def ifht(
    A: Source,
    dln: Numbers,
    mu: Numbers,
    offset: Numbers = 0.0,
    bias: Numbers = 0.0,
    axis: AxesLike = -1,
    *,
    prebiased: bool = False,
    options: Options,
) -> Description:
    """Compute the inverse fast Hankel transform of a sequence on a logarithmic grid.

    The transform is the discrete form of a(r) = ∫ A(k)·J_μ(kr)·r dk, as in `scipy.fft.ifht`. It is
    the exact inverse of `fht` with the same settings, and the result lies at
    ``r = exp(offset) / k[::-1]``. Nothing is padded or extrapolated.

    Parameters
    ----------
    A : array_like or path
        This is the function, real or complex, at points that are evenly spaced in ln k. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    $fftlog_settings

    Returns
    -------
    a : ndarray or LazyArray
        This is the inverse transform, with the shape of `A`. If `out` ends in ``.csv``, ``.tsv``,
        ``.txt`` or ``.dat``, a text table is written, whose first column is r for a grid of k that
        is centred on 1.

    Warns
    -----
    UserWarning
        The inverse is singular for this bias, or nearly singular for this offset. A warning is also
        given if the input's file records other settings than those of this call.

    See Also
    --------
    fht : Compute the forward transform.
    fhtoffset : Find an offset that reduces ringing.
    hankel : Transform a function with padding and extrapolation, and get the grid too.

    Examples
    --------
    >>> a = np.arange(5.0)
    >>> np.allclose(bigfft.ifht(bigfft.fht(a, 0.1, 0.5, bias=0.3), 0.1, 0.5, bias=0.3), a)
    True
    """
    return _fftlog(True, A, axis, prebiased, dln=dln, mu=mu, offset=offset, bias=bias)


@short_traceback
def fhtoffset(dln: float, mu: float, initial: float = 0.0, bias: float = 0.0) -> float:
    """Find an offset near a given one for which the fast Hankel transform rings least.

    The low-ringing offsets are dln·(Arg U(bias + iπ/dln)/π + m) for any integer m, where
    U(x) = 2^x·Γ((μ+1+x)/2) / Γ((μ+1-x)/2). With such an offset and no bias, `fht` is orthogonal,
    and is its own inverse.

    Parameters
    ----------
    dln : float
        This is the step of the grid in ln r, which is ``log(r[1] / r[0])``. It must not be zero.
    mu : float
        This is the order μ of the Bessel function.
    initial : float, optional
        This is the offset that is wanted, which is ln(k·r) at the centres of the two grids. The
        default is 0.
    bias : float, optional
        This is the bias that the transform will use. The default is 0.

    Returns
    -------
    offset : float
        This is the low-ringing offset that lies within half a step of `initial`.

    See Also
    --------
    fht, ifht : Use this value as their argument `offset`.

    Examples
    --------
    >>> round(float(np.exp(bigfft.fhtoffset(np.log(10) / 8, mu=0))), 9)
    0.953538968
    """
    dln, initial = spacing_of(dln), arguments.finite(initial, "initial")
    turns = _log_u(arguments.finite(mu, "mu"), arguments.finite(bias, "bias"), np.pi / dln).imag / np.pi - initial / dln
    return float(initial + (turns - round(turns)) * dln)
