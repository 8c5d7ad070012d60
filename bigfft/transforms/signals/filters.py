"""Multiplying a spectrum by a function of frequency."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.aliases import AxesLike, Source, Spacings
from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common.spacings import spacings_of


@dataclass(frozen=True)
class Band:
    """A band-pass response, which is 1 where `low` ≤ |f| ≤ `high`, and 0 elsewhere."""

    low: float
    high: float

    def __call__(self, *frequencies: np.ndarray) -> np.ndarray:
        square = np.asarray(sum(f * f for f in frequencies))
        slack = 1 + 1e-14  # a frequency exactly on an edge passes, despite round-off
        return (square * slack >= self.low**2) & (square <= slack * self.high**2)


@dataclass(frozen=True)
class Gaussian:
    """A response that smooths with a Gaussian of standard deviation `sigma`, in the same units as the spacing."""

    sigma: float

    def __call__(self, *frequencies: np.ndarray) -> np.ndarray:
        return np.asarray(math.prod(np.exp(-2 * (np.pi * self.sigma * f) ** 2) for f in frequencies))


@dataclass(frozen=True)
class _Response:
    """A wrapper that calls the user's response at frequency indices, and checks what it returns."""

    response: Callable[..., Any]
    sides: tuple[float, ...]
    """The length of the box along each axis."""

    def __call__(self, *indices: np.ndarray) -> np.ndarray:
        frequencies = [index / side for index, side in zip(indices, self.sides, strict=True)]
        with np.errstate(all="ignore"):  # the function's result is checked instead
            gains = np.asarray(self.response(*frequencies))
        shape = np.broadcast_shapes(*map(np.shape, indices))
        if gains.dtype.kind not in "biufc":
            raise TypeError(f"response returned {gains.dtype}; return a number for each frequency")
        sizes = zip(gains.shape[::-1], shape[::-1], strict=False)
        if gains.ndim > len(shape) or any(m not in (1, n) for m, n in sizes):
            raise ValueError(
                f"response returned shape {gains.shape} for frequencies of shape {shape}; compute it from them"
            )
        if not np.isfinite(gains).all():
            where = np.unravel_index(np.argmin(np.isfinite(np.broadcast_to(gains, shape))), shape)
            at = tuple(float(np.broadcast_to(f, shape)[where]) for f in frequencies)
            raise ValueError(f"response is not finite at the frequency {at}; give it a value there, as with np.where")
        return gains


@transform
def spectral_filter(
    x: Source, response: Callable[..., Any], spacing: Spacings = 1.0, axes: AxesLike | None = None, *, options: Options
) -> Description:
    """Filter an array by multiplying its spectrum by a function of frequency.

    The result is ``ifftn(fftn(x) * response(*f))``, where f holds the frequencies along each of
    `axes`. The whole array is transformed, so its edges are taken to be periodic.

    Parameters
    ----------
    $x
    response : callable
        This function is given one array of frequencies for each of `axes`, in cycles per unit of
        `spacing`. The arrays broadcast against each other, and it must return a finite gain for
        each of their points. It is called on many pieces of the spectrum, from several threads. For
        real input, the response is taken to be Hermitian, which means that its value at -f is the
        conjugate of that at f. It is then asked only for f ≥ 0 along the last transformed axis.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between samples, for all of `axes` or for each. With "auto" it is taken
        from the coordinates of `x`. The default is 1.
    axes : int, str or sequence of them, optional
        The filter acts over these axes, which are given by their numbers or names. The default is
        all axes.

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`. It is real if `x` is real.

    See Also
    --------
    convolve : Filter with a kernel, which takes a single pass if the kernel is small.
    resample : Drop the high frequencies and keep fewer points.

    Examples
    --------
    >>> bigfft.spectral_filter([1.0, 3.0, 1.0, 3.0], lambda f: abs(f) < 0.25)
    array([2., 2., 2., 2.])

    This applies a low-pass filter to an image in a file:

    >>> def low_pass(fy, fx):
    ...     return np.hypot(fy, fx) < 0.1
    >>> np.save("image.npy", np.ones((512, 512)))
    >>> bigfft.spectral_filter("image.npy", low_pass, out="smooth.npy", memory="1MiB").shape
    (512, 512)
    """
    store = as_store(x)
    arguments.refuse_empty(store)
    numbers = arguments.some_axes_of(store, axes)
    if not callable(response):
        raise TypeError("response is not callable; give a function of the frequencies, such as lambda f: abs(f) < 0.1")
    spacings = spacings_of(store, spacing, numbers, in_one_unit=isinstance(response, Band | Gaussian))
    lengths = {axis: store.shape[axis] for axis in numbers}
    gains = _Response(response, tuple(n * h for n, h in zip(lengths.values(), spacings, strict=True)))
    # A trial call at the lowest frequencies finds most mistakes before any work is done.
    lowest = np.ix_(*(np.arange(2 if n > 2 else 1) for n in lengths.values()))
    keeps_mean = bool(gains(*lowest).flat[0])

    def build(x: Flow) -> Flow:
        x.to_frequencies(lengths)
        x.multiply_modes("filter", gains, numbers)
        x.from_frequencies()
        return x

    attributes = {"axes": list(numbers), "spacing": list(spacings)}
    return Description(
        "filter",
        [store],
        [build],
        attributes,
        lambda source: source,
        suits_functions=lambda: bool(gains(*lowest).flat[0]) == keeps_mean,
        numerics=Numerics(ignores_mean_along=() if keeps_mean else numbers),
    )
