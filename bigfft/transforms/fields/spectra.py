"""The power spectrum that a field is to have, from a function or a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bigfft.storage.locations import is_path
from bigfft.storage.sources.lazy_array import load
from bigfft.storage.store import Store
from bigfft.transforms.common.function_tables import Samples, samples_in

Power = Callable[[np.ndarray], np.ndarray]
"""A function that returns the power at each of a one-dimensional array of positive wavenumbers."""

_SLACK = 1e-6  # the relative error that printing may leave in the ends of a table


@dataclass(frozen=True)
class _Tabulated:
    """A table that is interpolated by a power law between rows, or by a straight line next to a zero."""

    k: np.ndarray
    power: np.ndarray

    def __call__(self, k: np.ndarray) -> np.ndarray:
        upper = np.searchsorted(self.k, k).clip(1, len(self.k) - 1)
        k0, k1, p0, p1 = self.k[upper - 1], self.k[upper], self.power[upper - 1], self.power[upper]
        k = k.clip(k0, k1)
        with np.errstate(all="ignore"):
            power_law = p0 * (p1 / p0) ** (np.log(k / k0) / np.log(k1 / k0))
        return np.where((k0 > 0) & (p0 > 0) & (p1 > 0), power_law, p0 + (p1 - p0) * (k - k0) / (k1 - k0))


@dataclass(frozen=True)
class _Checked:
    function: Callable[[np.ndarray], ArrayLike]

    def __call__(self, k: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):  # the function's result is checked instead
            power = np.asarray(self.function(k))
        if power.dtype.kind not in "biuf" or power.shape not in ((), k.shape):
            raise ValueError(f"spectrum returned {power.dtype} of shape {power.shape}; give a real power for each k")
        power = np.broadcast_to(power, k.shape).astype(float)
        _check_values(k, power, "spectrum")
        return power


def _check_values(k: np.ndarray, power: np.ndarray, label: str) -> None:
    if (bad := ~((power >= 0) & (power < np.inf))).any():
        raise ValueError(f"{label} is {power[bad][0]:g} at k = {k[bad][0]:g}; give a finite power of zero or more")


def _columns_of(spectrum: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return k and the power, from a pair, a table of a function, or an array of two columns."""
    samples, found = samples_in(spectrum) if is_path(spectrum) else (None, spectrum)
    found = samples or found
    if isinstance(found, Store):
        if found.shape[1:] != (2,):
            raise ValueError(f"{found.label} has shape {found.shape}; give a table of k and the power alone")
        found = load(found).T
    elif isinstance(found, Samples) and found.values.ndim > 1:
        raise ValueError("the table has several spectra; give k and the power alone, as with --columns 0,1")
    try:
        k, power = map(np.asarray, found)
    except (TypeError, ValueError):
        raise TypeError("spectrum is no function, pair or path; give one of those, such as (k, power)") from None
    return k, power


def _table_of(spectrum: object, least: float, most: float) -> _Tabulated:
    label, (k, power) = str(spectrum) if is_path(spectrum) else "spectrum", _columns_of(spectrum)
    if k.ndim != 1 or k.shape != power.shape or len(k) < 2 or np.result_type(k, power).kind not in "iuf":
        raise ValueError(
            f"{label} has the shapes {k.shape} and {power.shape}; give two or more real k, and as many powers"
        )
    k, power = (each[:: 1 if k[-1] > k[0] else -1].astype(float) for each in (k, power))
    if not (np.all(np.diff(k) > 0) and 0 <= k[0] < k[-1] < np.inf):
        raise ValueError(f"k in {label} must only rise or only fall, and not be negative; sort it, and drop repeats")
    _check_values(k, power, label)
    if k[0] > least * (1 + _SLACK) or k[-1] < most * (1 - _SLACK):
        raise ValueError(
            f"{label} goes from k = {k[0]:.6g} to {k[-1]:.6g}, but this mesh has modes from {least:.6g} to {most:.6g}; "
            "extend it, with zeros if there is no power there, or check the spacing and its units"
        )
    return _Tabulated(k, power)


def power_of(spectrum: object, least: float, most: float) -> Power:
    """Return the spectrum as a checked function, for a mesh whose wavenumbers go from `least` to `most`."""
    if not callable(spectrum):
        return _table_of(spectrum, least, most)
    checked = _Checked(spectrum)
    checked(np.array([least, most]))  # a trial call finds most mistakes before any work is done
    return checked
