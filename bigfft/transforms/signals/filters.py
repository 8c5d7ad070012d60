"""Multiplying a spectrum by a function of frequency."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

import numpy as np

from bigfft.aliases import AxesLike, PeriodicEdges, Source, Spacings
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Accumulator, Contribution, Slab
from bigfft.storage.coordinates.model import VALUES
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common.spacings import falling_axes, spacings_of
from bigfft.transforms.signals.responses import Response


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


_PASSED = Accumulator("modes that pass", (1,))


def _count_nonzero(slab: Slab, out: np.ndarray) -> Contribution:
    return 0, np.count_nonzero(slab.values)


def _warn_if_nothing_passed(advice: str, outcome: Outcome) -> None:
    if not outcome.accumulators[_PASSED.array].any():
        warn(f"the response passes nothing, so the result is all zeros; {advice}")


def _about_frequencies(lengths: Mapping[int, int], spacings: Sequence[float], nyquist: float) -> str:
    finest = min(1 / (n * h) for n, h in zip(lengths.values(), spacings, strict=True))
    cure = "for hertz, give spacing=1/fs (--fs)" if set(spacings) == {1} else "check spacing (--fs) and axes (--axes)"
    return f"the frequencies go up to {nyquist:.6g} cycles per unit of spacing, in steps of {finest:.6g}; {cure}"


def _fault_of_band(band: Band, nyquist: float) -> str | None:
    if band.low > nyquist:
        return "the band lies beyond the Nyquist frequency, so the result is all zeros"
    if band.low == 0 and band.high > nyquist * (1 + 1e-9):
        return "the cutoff lies beyond the Nyquist frequency, so nothing is removed"
    return None


@transform
def spectral_filter(
    x: Source,
    response: Callable[..., Any],
    spacing: Spacings = 1.0,
    axes: AxesLike | None = None,
    *,
    real: bool | None = None,
    edges: PeriodicEdges = "wrap",
    options: Options,
) -> Description:
    """Filter an array by multiplying its spectrum by a function of frequency.

    The result is ``ifftn(fftn(x) * response(*f))``, where f holds the frequencies along each of
    `axes`. The whole array is transformed, so its edges are periodic unless `edges` says otherwise.

    Parameters
    ----------
    $x
    response : callable
        This function is given one array of frequencies for each of `axes`, in cycles per unit of
        `spacing`. The arrays broadcast against each other, and it must return a finite gain for
        each of their points. It is called on many pieces of the spectrum, from several threads.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between samples, for all of `axes` or for each. With "auto" it is taken
        from the coordinates of `x`, and the frequencies change sign where those decrease, as they
        do in the coordinates of `fft`. The default is 1.
    axes : int, str or sequence of them, optional
        The filter acts over these axes, which are given by their numbers or names. The default is
        all axes.
    real : bool, optional
        By default, real input gives a real result. The response is then taken to be Hermitian,
        which means that its value at -f is the conjugate of that at f, and it is asked only for
        f ≥ 0 along the last filtered axis. With False, the input is treated as complex, so the response
        may be any function, such as an optical propagator, and the result is complex.
    $periodic_edges

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`. It is real if `x` is real, unless `real`
        is False.

    Warns
    -----
    UserWarning
        The response is not Hermitian although the result is to be real, or it passes nothing. The
        first shows only where the last frequency is zero, so it can go unnoticed on a single axis.

    See Also
    --------
    convolve : Filter with a kernel, which takes a single pass if the kernel is small.
    sosfiltfilt : Filter a recording in one pass, with true ends.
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
    is_complex, is_radial = arguments.is_complex(store), isinstance(response, Band | Gaussian)
    if arguments.flag(real, "real") and is_complex:
        raise TypeError(f"real is True, but {store.label} is complex; leave out real")
    is_real = not is_complex and (real is None or bool(real))
    spacings, falling = spacings_of(store, spacing, numbers, is_radial), falling_axes(store, spacing, numbers)
    edges = arguments.one_of(edges, "edges", get_args(PeriodicEdges))
    lengths = {axis: store.shape[axis] * (1 if edges == "wrap" else 2) for axis in numbers}
    steps = [-h if axis in falling else h for axis, h in zip(numbers, spacings, strict=True)]
    gains = Response.of(response, lengths, steps, is_real)
    trial = gains.trial()
    nyquist = math.hypot(*(0.5 / h for n, h in zip(lengths.values(), spacings, strict=True) if n > 1))
    advice = _about_frequencies(lengths, spacings, nyquist)
    if fault := isinstance(response, Band) and _fault_of_band(response, nyquist):
        warn(f"{fault}; {advice}")
    if not trial.is_hermitian:
        warn(
            f"{store.label} is real, but the response is not Hermitian, so the real result is not its product with "
            "the spectrum; give real=False for the complex result"
        )
    counts_modes = trial.is_zero and not fault  # a narrow band may lie between the frequencies of the trial

    def build(x: Flow) -> Flow:
        if edges == "reflect":
            x.extend({axis: range(n) for axis, n in lengths.items()}, edges)
        x.to_frequencies(lengths, is_real)
        x.multiply_modes("filter", gains, numbers)
        if counts_modes:
            x.add_to(_PASSED, "", _count_nonzero, takes_half_spectrum=True)
        x.from_frequencies(crops={axis: (store.shape[axis], 0) for axis in numbers})
        return x

    return Description(
        "filter",
        [store],
        [build],
        {"axes": list(numbers), "spacing": list(spacings)} | ({} if edges == "wrap" else {"edges": edges}),
        lambda source: source if trial.is_identity else source.after(VALUES),
        review=partial(_warn_if_nothing_passed, advice) if counts_modes else Description.review,
        suits_functions=lambda: gains.trial() == trial,
        numerics=Numerics(ignores_mean_along=() if trial.keeps_mean or edges == "zero" else numbers),
        works_along=AxisUse([numbers[place] for place in trial.depends_on], are_lengths=is_radial),
    )
