"""Single sweeps over a tile."""

import numpy as np

from bigfft.kernels.compiler import kernel


@kernel
def inspect(words: np.ndarray, exponent: np.uint32, step: int) -> tuple[np.uint32, bool]:
    """A checksum of 32-bit words, and whether the last of any `step` words has all the bits of `exponent` set.

    Each word is mixed one to one with its place, so a change in any single word changes the sum. Every bit
    of a word must reach all bits of its term, or else two changed signs would often cancel.
    """
    total, largest, last = np.uint32(0), np.uint32(0), np.uint32(step - 1)
    for i in range(len(words)):
        term = np.uint32(words[i] ^ np.uint32(np.uint32(i) * np.uint32(0x9E3779B1)))
        term = np.uint32(np.uint32(term ^ (term >> np.uint32(16))) * np.uint32(0x85EBCA6B))
        term = np.uint32(np.uint32(term ^ (term >> np.uint32(13))) * np.uint32(0xC2B2AE35))
        total = np.uint32(total + np.uint32(term ^ (term >> np.uint32(16))))
        is_last = np.uint32(np.uint32(i) & last) == last
        largest = max(largest, np.uint32(words[i] & exponent) if is_last else np.uint32(0))
    return total, largest == exponent


@kernel
def look_up_roots(k: np.ndarray, coarse: np.ndarray, fine: np.ndarray, bits: int, out: np.ndarray) -> None:
    """exp(-2πi·k/n) for 0 ≤ k < n, from the `root_tables` of n."""
    for i in range(len(k)):
        root = coarse[np.uint64(k[i] >> bits)]
        out[i] = root + root * fine[np.uint64(k[i] & ((1 << bits) - 1))]


@kernel
def add_to_shells(
    squares: np.ndarray, counts: np.ndarray, x: np.ndarray, y: np.ndarray, edges: np.ndarray, sums: np.ndarray
) -> None:
    """sums[b] += count·(radius, Re x·conj y, 1) for each point with edges[b] ≤ radius < edges[b + 1].

    `squares` are the squared radii. The search starts at the last point's bin, which is seldom far.
    """
    b, last = 0, len(sums) - 1
    for i in range(len(squares)):
        radius = np.sqrt(squares[i])
        if edges[0] <= radius < edges[last + 1]:
            low, high = max(b - 1, 0), min(b + 1, last)
            if not edges[low] <= radius < edges[high + 1]:
                low, high = 0, last
            while low < high:
                middle = (low + high + 1) >> 1
                low, high = (middle, high) if edges[middle] <= radius else (low, middle - 1)
            b = low
            sums[b, 0] += counts[i] * radius
            sums[b, 1] += counts[i] * (np.float64(x[i].real) * y[i].real + np.float64(x[i].imag) * y[i].imag)
            sums[b, 2] += counts[i]


@kernel
def add_cross_powers(x: np.ndarray, y: np.ndarray, counts: tuple[int, int], sums: np.ndarray) -> None:
    """sums[:, a, b] += (Re, Im of conj x·y, |x|², |y|²)[a, s, b] for each s, in double precision.

    The squares are added only for s below `counts`.
    """
    for a in range(x.shape[0]):
        real, imaginary, of_x, of_y = sums[0, a], sums[1, a], sums[2, a], sums[3, a]
        for s in range(x.shape[1]):
            xs, ys, x_counts, y_counts = x[a, s], y[a, s], np.float64(s < counts[0]), np.float64(s < counts[1])
            for b in range(len(xs)):
                xr, xi = np.float64(xs[b].real), np.float64(xs[b].imag)
                yr, yi = np.float64(ys[b].real), np.float64(ys[b].imag)
                real[b] += xr * yr + xi * yi
                imaginary[b] += xr * yi - xi * yr
                of_x[b] += x_counts * (xr * xr + xi * xi)
                of_y[b] += y_counts * (yr * yr + yi * yi)
