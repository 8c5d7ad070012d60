"""Slab functions that flows and several transforms share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bigfft import ranges
from bigfft.planning.algorithms.fourier import Spectrum, signed
from bigfft.plans.digits import Axis
from bigfft.plans.slabs import Contribution, Slab

Gains = Callable[..., np.ndarray]
"""A function from the frequency indices, as one broadcastable array per transformed axis, to each mode's gain."""


def repeat(slab: Slab, out: np.ndarray) -> None:
    out[...] = slab.values


def from_side(slab: Slab, out: np.ndarray) -> None:
    out[...] = slab.side


def sum_slab(divisor: int, kept: tuple[Axis, ...], slab: Slab, out: np.ndarray) -> Contribution:
    """Return the sums over all axes but `kept`, divided by `divisor`."""
    key, sums = slab.total(slab.values, kept)
    return key, sums / divisor


@dataclass(frozen=True)
class TimesGains:
    gains: Gains
    spectra: tuple[Spectrum, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        indices = [slab.index(spectrum.dim) for spectrum in self.spectra]
        pairs = list(zip(indices, self.spectra, strict=True))
        upper = next((2 * index > spectrum.n for index, spectrum in pairs if spectrum.kind == "real"), np.False_)
        if upper.any():  # a split real line holds some of its frequencies as their mirror images
            gains = self._at([np.where(upper, -index % spectrum.n, index) for index, spectrum in pairs])
            gains = np.where(upper, gains.conj(), gains) if gains.dtype.kind == "c" else gains
        else:
            gains = self._at(indices)
        ranges.multiply(slab.values, gains, out)

    def _at(self, indices: list[np.ndarray]) -> np.ndarray:
        pairs = zip(indices, self.spectra, strict=True)
        return np.asarray(self.gains(*(i if each.kind == "real" else signed(i, each.n) for i, each in pairs)))
