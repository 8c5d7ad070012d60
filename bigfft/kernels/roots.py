"""Roots of unity from exact integer reduction, never from a recurrence."""

from functools import lru_cache

import numpy as np

_HALF_PI = 2 * np.arctan(np.longdouble(1))
_QUARTER_TURNS = np.array([1, -1j, -1, 1j])


def unit_roots(k: np.ndarray | int, n: int) -> np.ndarray:
    """Return exp(-2πi·k/n) for integers k, in the platform's widest precision."""
    k = np.asarray(k, np.int64) % n
    quarter = (8 * k + n) // (2 * n)
    angle = (4 * k - quarter * n).astype(np.longdouble) / n * _HALF_PI
    return (np.cos(angle) - 1j * np.sin(angle)) * _QUARTER_TURNS[quarter % 4]


def _fine_bits(n: int) -> int:
    return (n.bit_length() + 1) // 2


def root_table_bytes(n: int) -> int:
    return 16 * ((1 << _fine_bits(n)) + (n >> _fine_bits(n)) + 1)


@lru_cache(maxsize=8)
def root_tables(n: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Return (coarse, fine, bits), with which exp(-2πi·k/n) = c + c·fine[k % 2^bits] for c = coarse[k >> bits].

    Each table has about √n entries. `fine` holds each root minus one, so that the product adds almost no error.
    """
    bits = _fine_bits(n)
    coarse = unit_roots(np.arange((n >> bits) + 1) << bits, n)
    half = unit_roots(np.arange(1 << bits), 2 * n)
    return coarse.astype(np.complex128), (2j * half.imag * half).astype(np.complex128), bits


def fast_roots(k: np.ndarray, n: int) -> np.ndarray:
    """Return `unit_roots` in double precision, by a table look-up that is faster for many k."""
    from bigfft.kernels.scans import look_up_roots

    out = np.empty(np.shape(k), np.complex128)
    look_up_roots(np.ravel(k % n), *root_tables(n), out.reshape(-1))
    return out


def product_modulo(a: np.ndarray, b: np.ndarray | int, n: int) -> np.ndarray:
    """Return a·b mod n exactly, for |a|, |b| ≤ n < 2^52, even where a·b exceeds 2^63."""
    if n < 1 << 31:
        return np.asarray(a * b % n)
    # The float quotient is off by a few at most, so the wrapped difference is the true one.
    quotient = (a.astype(np.float64) * b / n).astype(np.int64)
    with np.errstate(over="ignore"):
        return np.asarray((a * b - quotient * n) % n)
