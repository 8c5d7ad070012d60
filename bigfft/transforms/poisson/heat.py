"""The spectrum of the heat kernel along one open axis. Lengths are in spacings, and times in squared spacings.

The spectral scheme cuts the Gaussian off at the Nyquist frequency, and the second-order scheme integrates it over each
cell. Either is sampled out to `half` points on both sides, and repeated with a period of twice that. The spectrum is
then real and even. Each function returns an array with a row for each point or mode, and a column for each time.
"""

from __future__ import annotations

import numpy as np

from bigfft.transforms.fourier.trigonometric import dct

LONGEST_SUMMED = 4096
"""Up to this half period the spectrum is summed from samples. Beyond it, `long_spectrum` is right to about 1e-14."""

_FULL_DECAY = 45.0
_NARROW_POINTS = 14  # at a time below one, the Gaussian has died away within this many points
_CELL_NODES = 8  # at later times, a Gauss rule with this many nodes integrates it over a cell
_TIMES_AT_ONCE = 8  # this bounds the temporary arrays


def _gaussian(x: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-x * x / (4 * times)) / np.sqrt(4 * np.pi * times))


def _signs(n: np.ndarray) -> np.ndarray:
    return 1 - 2 * (n % 2)


def _band_limited(n: np.ndarray, times: np.ndarray) -> np.ndarray:
    from scipy.special import erf, wofz

    values, rings = _gaussian(n, times), np.pi**2 * times < _FULL_DECAY
    roots = np.sqrt(times[rings])
    ringing = np.exp(-((np.pi * roots) ** 2)) * wofz(n / (2 * roots) + 1j * np.pi * roots).real
    values[:, rings] -= _signs(n) * ringing / (2 * np.sqrt(np.pi) * roots)
    return np.where(n == 0, erf(np.pi * np.sqrt(times)) / np.sqrt(4 * np.pi * times), values)  # avoids a cancellation


def _over_cells(n: np.ndarray, times: np.ndarray) -> np.ndarray:
    from scipy.special import erfc

    nodes, weights = np.polynomial.legendre.leggauss(_CELL_NODES)
    values = np.asarray(sum(w / 2 * _gaussian(n + node / 2, times) for node, w in zip(nodes, weights, strict=True)))
    widths = 2 * np.sqrt(times[times < 1])  # for wider Gaussians, this difference would cancel
    values[:, times < 1] = (erfc((n - 0.5) / widths) - erfc((n + 0.5) / widths)) / 2
    return values


def summed_spectrum(half: int, times: np.ndarray, is_spectral: bool) -> np.ndarray:
    """Return the modes from 0 to `half`, by a cosine transform of the samples."""
    n, sample = np.arange(half + 1)[:, None], _band_limited if is_spectral else _over_cells
    values = np.empty((half + 1, len(times)))
    for first in range(0, len(times), _TIMES_AT_ONCE):
        values[:, first : first + _TIMES_AT_ONCE] = sample(n, times[first : first + _TIMES_AT_ONCE])
    return np.asarray(dct(values, 1, axis=0, out=values))


def long_spectrum(half: int, times: np.ndarray, is_spectral: bool, modes: np.ndarray) -> np.ndarray:
    """Return some modes of a long axis, as the spectrum of the endless kernel less that of the part beyond `half`."""
    from scipy.special import sici

    modes = modes[:, None]
    angles = modes * (np.pi / half)
    values = np.exp(-(angles**2) * times)
    if is_spectral:
        # Far out, the ringing is -(-1)^n·2t·exp(-π²t)/n². Its sum beyond `half` is a sine integral.
        below = half - modes
        beyond = _signs(below) / half - (np.pi - angles) * (np.pi / 2 - sici(np.pi * below)[0])
        values += beyond * (4 * times * np.exp(-(np.pi**2) * times))
    else:
        values *= np.sinc(modes / (2 * half))
        near = (times >= 1) & (np.pi**2 * times < _FULL_DECAY)
        values[:, near] += np.sinc(1 - modes / (2 * half)) * np.exp(-((2 * np.pi - angles) ** 2) * times[near])
        n = np.arange(_NARROW_POINTS)
        cosines = np.cos(angles * n) * np.where(n, 2, 1)
        values[:, times < 1] = np.einsum("mn,nt->mt", cosines, _over_cells(n[:, None], times[times < 1]))
    wide = 4 * _FULL_DECAY * times > half**2
    values[:, wide] = _wide_spectrum(half, times[wide] + (0 if is_spectral else 1 / 24), modes)  # a cell widens it
    return values


def _wide_spectrum(half: int, times: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """Return the spectrum of Gaussians that reach the end of the axis: an integral, and one Euler-Maclaurin term."""
    from scipy.special import erf, wofz

    angles, roots = np.maximum(modes, 1) * (np.pi / half), np.sqrt(times)
    end = half / (2 * roots)
    integral = np.exp(-(angles**2) * times) - _signs(modes) * np.exp(-(end**2)) * wofz(angles * roots + 1j * end).real
    aliases = np.where(modes == 0, 1 / 12, (2 * np.sin(angles / 2)) ** -2 - angles**-2)
    slope = -half / (2 * times) * _gaussian(np.array(float(half)), times)
    return np.asarray(np.where(modes == 0, erf(end), integral) + 2 * _signs(modes) * slope * aliases)
