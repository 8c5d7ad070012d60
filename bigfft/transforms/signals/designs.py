"""The Butterworth and Chebyshev filters that bigfft designs itself, as second-order sections.

They are the same filters as SciPy's. Importing `scipy.signal` for them would take as long as filtering half a GiB.
Each starts from the poles of an analogue low-pass filter, moves them to the band, and applies the bilinear transform.
Frequencies are fractions of the Nyquist frequency.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

BandKind = Literal["lowpass", "highpass", "bandpass"]

_TWICE_THE_RATE = 4.0  # in units of the Nyquist frequency


def butterworth(order: int, edges: Sequence[float], band: BandKind) -> np.ndarray:
    """Return a Butterworth filter. A band-pass has two edges, and the other kinds have one."""
    return _digital(-np.exp(1j * _angles(order)), edges, band)


def chebyshev_low_pass(order: int, ripple: float, edge: float) -> np.ndarray:
    """Return a Chebyshev filter of the first kind, whose gain in the pass band varies by `ripple` decibels."""
    epsilon = np.sqrt(10 ** (0.1 * ripple) - 1.0)
    sections = _digital(-np.sinh(1.0 / order * np.arcsinh(1 / epsilon) + 1j * _angles(order)), [edge], "lowpass")
    if order % 2 == 0:  # frequency zero then lies at the bottom of a ripple
        sections[0, :3] /= np.hypot(1, epsilon)
    return sections


def _angles(order: int) -> np.ndarray:
    """Return the angle of one pole of each conjugate pair. An odd order also has a real pole, at the angle zero."""
    return np.pi * np.arange(1 - order % 2, order, 2) / (2 * order)


def _digital(prototype: np.ndarray, edges: Sequence[float], band: BandKind) -> np.ndarray:
    warped = _TWICE_THE_RATE * np.tan(np.pi * np.asarray(edges) / 2)
    sections = []
    for pole in prototype:  # the sharpest resonance comes last
        if band == "bandpass":
            sections += _band_sections(pole, *warped)
        elif band == "lowpass":
            poles = _with_conjugate(warped[0] * pole)
            sections.append(_section(float(np.prod(np.abs(poles))), poles, zeros_at_origin=0))
        else:
            poles = _with_conjugate(warped[0] / pole)
            sections.append(_section(1.0, poles, zeros_at_origin=len(poles)))
    return np.array(sections)


def _band_sections(pole: complex, low: float, high: float) -> list[np.ndarray]:
    """Return the sections that one pole of the prototype becomes. A pair gives a high-pass and a low-pass."""
    width, scaled = high - low, pole * (high - low) / 2
    root = np.sqrt(scaled**2 - np.sqrt(low * high) ** 2)
    slow, fast = sorted([scaled + root, scaled - root], key=abs)
    if pole.imag == 0:
        return [_section(width, [slow, fast], zeros_at_origin=1)]
    return [
        _section(1.0, _with_conjugate(slow), zeros_at_origin=2),
        _section(width**2, _with_conjugate(fast), zeros_at_origin=0),
    ]


def _with_conjugate(pole: complex) -> list[complex]:
    return [pole, pole.conjugate()] if pole.imag else [pole]


def _section(gain: float, poles: Sequence[complex], zeros_at_origin: int) -> np.ndarray:
    """Return the bilinear transform of gain·s^zeros_at_origin / Π(s − pole), as a row in SciPy's form."""
    analogue, row = np.array(poles), np.zeros((2, 3))
    gain *= _TWICE_THE_RATE**zeros_at_origin / np.prod(_TWICE_THE_RATE - analogue).real
    row[0, : len(poles) + 1] = gain * np.poly([1] * zeros_at_origin + [-1] * (len(poles) - zeros_at_origin))
    row[1, : len(poles) + 1] = np.poly((_TWICE_THE_RATE + analogue) / (_TWICE_THE_RATE - analogue)).real
    return row.ravel()
