"""Stateless random modes: each mode is a hash of its key. The mixing function is that of SplitMix64."""

import math

import numpy as np

from bigfft.kernels.compiler import kernel
from bigfft.kernels.roots import root_tables

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_PHASE_BITS = 24


@kernel
def _mixed(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


def keys_of(cycles: np.ndarray, key: int) -> np.ndarray:
    """Return the keys of these frequencies on an axis with this `key`. A mode's key is the sum over its axes."""
    return np.asarray(_mixed.py_func(cycles.astype(np.uint64) * _STEP + np.uint64(key)))


def phases() -> tuple[np.ndarray, np.ndarray, int]:
    return root_tables(1 << _PHASE_BITS)


@kernel
def draw_modes(
    own: np.ndarray,
    mirror: np.ndarray,
    amplitudes: np.ndarray,
    is_fixed: bool,
    coarse: np.ndarray,
    fine: np.ndarray,
    bits: int,
    out: np.ndarray,
) -> None:
    """Fill `out` with `amplitudes` times noise of unit variance, from the keys of each mode and of its mirror image.

    The larger key seeds both modes, and the mode with the smaller is conjugated. A mode that is its own image is real.
    """
    for i in range(len(out)):
        key = max(own[i], mirror[i])
        turn = np.int64(_mixed(key + _STEP) >> np.uint64(64 - _PHASE_BITS))
        root = coarse[np.uint64(turn >> bits)]
        root += root * fine[np.uint64(turn & ((1 << bits) - 1))]
        size = amplitudes[i]
        if not is_fixed:
            uniform = (np.int64(_mixed(key + _STEP + _STEP) >> np.uint64(11)) + 1) * 2.0**-53
            size *= math.sqrt(-math.log(uniform))
        if own[i] == mirror[i]:
            out[i] = size * (math.copysign(1.0, root.real) if is_fixed else math.sqrt(2.0) * root.real)
        else:
            out[i] = complex(size * root.real, size * root.imag * (1.0 - 2.0 * (own[i] < mirror[i])))
