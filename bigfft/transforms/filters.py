"""Multiplying a spectrum by a function of frequency."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.engine import ranges
from bigfft.engine.slabs import Slab
from bigfft.engine.steps import Apply
from bigfft.planning.chains import Blueprint
from bigfft.planning.fourier import from_spectrum, layers_of, signed, to_spectra
from bigfft.storage.sources import as_store
from bigfft.transforms import arguments
from bigfft.transforms.jobs import Job, transform
from bigfft.transforms.options import Options


@dataclass(frozen=True)
class Band:
    """1 where `low` ≤ |f| ≤ `high`, and 0 elsewhere."""

    low: float
    high: float

    def __call__(self, *frequencies: np.ndarray) -> np.ndarray:
        square = np.asarray(sum(f * f for f in frequencies))
        slack = 1 + 1e-14  # a frequency that is the edge itself passes, whatever its round-off
        return (square * slack >= self.low**2) & (square <= slack * self.high**2)


@dataclass(frozen=True)
class Gaussian:
    """Smooths with a Gaussian of standard deviation `sigma`, in units of the spacing."""

    sigma: float

    def __call__(self, *frequencies: np.ndarray) -> np.ndarray:
        return np.asarray(math.prod(np.exp(-2 * (np.pi * self.sigma * f) ** 2) for f in frequencies))


@dataclass(frozen=True)
class _Filter:
    response: Callable[..., Any]
    axes: tuple[tuple[int, int, float], ...]
    """The number, the length and the spacing of each."""
    halved: int | None

    def at(self, indices: list[np.ndarray]) -> np.ndarray:
        frequencies = [
            (index if axis == self.halved else signed(index, n)) / (n * spacing)
            for index, (axis, n, spacing) in zip(indices, self.axes, strict=True)
        ]
        with np.errstate(all="ignore"):  # only what it returns counts
            gains = np.asarray(self.response(*frequencies))
        shape = np.broadcast_shapes(*map(np.shape, indices))
        if gains.dtype.kind not in "biufc":
            raise TypeError(f"response returned {gains.dtype}; return a number for each frequency")
        if gains.ndim > len(shape) or any(
            m not in (1, n) for m, n in zip(gains.shape[::-1], shape[::-1], strict=False)
        ):
            raise ValueError(
                f"response returned shape {gains.shape} for frequencies of shape {shape}; compute it from them"
            )
        if not np.isfinite(gains).all():
            where = np.unravel_index(np.argmin(np.isfinite(np.broadcast_to(gains, shape))), shape)
            at = tuple(float(np.broadcast_to(f, shape)[where]) for f in frequencies)
            raise ValueError(f"response is not finite at the frequency {at}; give it a value there, as with np.where")
        return gains

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        indices = [slab.index((axis,)) for axis, _, _ in self.axes]
        upper = next((2 * slab.index((axis,)) > n for axis, n, _ in self.axes if axis == self.halved), np.False_)
        if upper.any():  # a split real line holds some of its frequencies as their mirror images
            gains = self.at([np.where(upper, -i % n, i) for i, (_, n, _) in zip(indices, self.axes, strict=True)])
            gains = np.where(upper, gains.conj(), gains) if gains.dtype.kind == "c" else gains
        else:
            gains = self.at(indices)
        ranges.multiply(slab.values, gains, out)


@transform
def spectral_filter(x: Any, response: Callable[..., Any], spacing: Any = 1.0, axes: Any = None, **options: Any) -> Job:
    """Filter with periodic edges: y = ifftn(fftn(x)·response(*f)).

    Parameters
    ----------
    x : array, path or dataset
        Real input gives real output: the response is then asked only for f ≥ 0 on the last
        transformed axis, and is taken to be Hermitian.
    response : callable
        Takes one array of frequencies for each of `axes`, in cycles per unit of `spacing`. They
        broadcast against each other. It is called on many pieces, from several threads.
    spacing : float or sequence of float
    axes : sequence of int, optional
        Default: all.

    Examples
    --------
    >>> bigfft.spectral_filter([1.0, 3.0, 1.0, 3.0], lambda f: abs(f) < 0.25)
    array([2., 2., 2., 2.])
    """
    store = as_store(x)
    arguments.refuse_empty(store)
    numbers = arguments.some_axes_of(store, axes)
    if not callable(response):
        raise TypeError("response is not callable; give a function of the frequencies, such as lambda f: abs(f) < 0.1")
    spacings = arguments.per_axis(spacing, "spacing", len(numbers), arguments.positive)
    lengths = [store.shape[axis] for axis in numbers]
    halved = None if arguments.is_complex(store) else max(numbers)
    function = _Filter(response, tuple(zip(numbers, lengths, spacings, strict=True)), halved)
    # Most mistakes show at the lowest frequencies, before any work.
    lowest = function.at(list(np.ix_(*(np.arange(min(2, n)) for n in lengths))))

    def build(blueprint: Blueprint) -> None:
        chain, dims = blueprint.read(), tuple((axis,) for axis in numbers)
        spectra = to_spectra(chain, dict(zip(dims, lengths, strict=True)))
        chain.add(Apply("filter", function, dims, layers_of(spectra)))
        for spectrum in reversed(spectra):
            from_spectrum(chain, spectrum)
        chain.scale(1 / math.prod(lengths))
        chain.end()

    attributes = {"axes": list(numbers), "spacing": list(spacings)}
    job = Job("filter", [store], Options.of(options), [build], attributes)
    job.ignores_mean_along = () if lowest.flat[0] else numbers
    return job
