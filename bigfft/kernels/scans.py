"""Kernels that make a single sweep over an array: checksums, look-ups, sums and shuffles."""

import numpy as np

from bigfft.kernels.compiler import kernel


@kernel
def inspect(words: np.ndarray, exponent: np.uint32, step: int) -> tuple[np.uint32, bool]:
    """Return a checksum of 32-bit words, and whether the last word of any group of `step` has all `exponent` bits set.

    Each word is mixed one to one with its position, so a change in any single word changes the sum. Every bit
    of a word must affect all bits of its term, or else two changed signs would often cancel.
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
    """Fill `out` with exp(-2πi·k/n) for 0 ≤ k < n, from the `root_tables` of n."""
    for i in range(len(k)):
        root = coarse[np.uint64(k[i] >> bits)]
        out[i] = root + root * fine[np.uint64(k[i] & ((1 << bits) - 1))]


@kernel
def add_to_shells(
    x: np.ndarray,
    y: np.ndarray,
    along: np.ndarray,
    across: np.ndarray,
    places: np.ndarray,
    edges: np.ndarray,
    steps: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add (count·radius, count, weight·Re(x·conj y)·L(μ) for each even Legendre polynomial L) to sums[item, b, m].

    A point goes to the bin b with edges[b] ≤ radius < edges[b + 1], and to the slice m that its μ lies in. Four terms
    come from `along[line, :, i]` and `across[:, row]`. The squared radius and its squared part along the line of sight
    are sums of the two, and the count and the weight are products. `places[:, row]` holds a row's line and item.
    `steps` holds the coefficients of the recurrence from each polynomial to the next.

    The search for a bin starts at the previous point's bin, which is seldom far away.
    """
    b, last, slices = 0, len(edges) - 2, sums.shape[2]
    for row in range(len(x)):
        terms, own_sums = along[places[0, row]], sums[places[1, row]]
        for i in range(x.shape[1]):
            square = across[0, row] + terms[0, i]
            radius = np.sqrt(square)
            if not edges[0] <= radius < edges[last + 1]:
                continue
            if not edges[b] <= radius < edges[b + 1]:
                low, high = max(b - 1, 0), min(b + 1, last)
                if not edges[low] <= radius < edges[high + 1]:
                    low, high = 0, last
                while low < high:
                    middle = (low + high + 1) >> 1
                    low, high = (middle, high) if edges[middle] <= radius else (low, middle - 1)
                b = low
            m, mu_squared = 0, 0.0
            if square > 0 and (slices > 1 or len(steps)):
                mu_squared = (across[1, row] + terms[1, i]) / square
                if slices > 1:  # as for the radius, an edge belongs to the slice above
                    m = min(int(np.sqrt(mu_squared) * (slices * (1 + 4e-15))), slices - 1)
            product = np.float64(x[row, i].real) * y[row, i].real + np.float64(x[row, i].imag) * y[row, i].imag
            count, term, before = across[2, row] * terms[2, i], product * (across[3, row] * terms[3, i]), 0.0
            own_sums[b, m, 0] += count * radius
            own_sums[b, m, 1] += count
            own_sums[b, m, 2] += term
            for n in range(len(steps)):
                term, before = (steps[n, 0] * mu_squared + steps[n, 1]) * term - steps[n, 2] * before, term
                own_sums[b, m, 3 + n] += term


@kernel
def add_cross_powers(x: np.ndarray, y: np.ndarray, counts: tuple[int, int], sums: np.ndarray) -> None:
    """Add (Re, Im of conj x·y, |x|², |y|²)[a, s, b] to sums[:, a, b] for each s, in double precision.

    |x|² is added only for s below counts[0], and |y|² only for s below counts[1].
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


@kernel
def interleave_bytes(planes: np.ndarray, width: int, out: np.ndarray, words: np.ndarray) -> None:
    """Fill out[width·i + b] from planes[count·b + i]. `words` is `out` as little-endian integers of 32 bits."""
    count = len(out) // width
    if width == 2:  # the common widths have loops of their own, which vectorise
        low, high = planes[:count], planes[count:]
        for i in range(count):
            out[2 * i], out[2 * i + 1] = low[i], high[i]
    elif width % 4 == 0:
        step = width // 4
        for word in range(step):
            rest = planes[4 * word * count :]
            a, b, c, d = rest, rest[count:], rest[2 * count :], rest[3 * count :]
            own = words[word:]
            if step == 1:
                for i in range(count):
                    own[i] = a[i] | b[i] << 8 | c[i] << 16 | d[i] << 24
            else:
                for i in range(count):
                    own[np.uint64(step * i)] = a[i] | b[i] << 8 | c[i] << 16 | d[i] << 24
    else:
        for byte in range(width):
            for i in range(count):
                out[np.uint64(width * i + byte)] = planes[np.uint64(count * byte + i)]
