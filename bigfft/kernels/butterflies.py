"""The arithmetic on a block: FFT stages, sparse linear maps and twiddles.

A block is an array of slots. A slot is one vector: the same real number of each line, one line
per lane. A complex point takes two adjacent slots. Tables name slots by number.
"""

import math

from bigfft.kernels.compiler import LARGEST_RADIX, VECTOR_BYTES
from bigfft.kernels.emitter import Emitter, vector_code
from bigfft.kernels.lengths import RADICES
from bigfft.kernels.roots import unit_roots
from bigfft.kernels.sparse import GROUP_SHAPES
from bigfft.kernels.transfer import fetch_ahead
from bigfft.kernels.vectors import Complex, Int

POINT_BYTES = 2 * VECTOR_BYTES


def _rotate(x: Complex, k: int, n: int) -> Complex:
    """Return x·exp(-2πi·k/n), for a constant angle."""
    quarters, rest = divmod(4 * k, n)
    for _ in range(quarters % 4):
        x = x.times_minus_i()
    if rest == 0:
        return x
    if 2 * rest == n:
        return (x + x.times_minus_i()) * math.sqrt(0.5)
    root = complex(unit_roots(rest, 4 * n))
    return x * root.real - x.times_minus_i() * root.imag


def _odd_dft(x: list[Complex]) -> list[Complex]:
    """Return the DFT of an odd length. Outputs k and n-k share the sums and differences of inputs j and n-j."""
    n = len(x)
    half = range(1, n // 2 + 1)
    sums = {j: x[j] + x[n - j] for j in half}
    differences = {j: x[j] - x[n - j] for j in half}
    out = [sum(sums.values(), x[0])] * n
    for k in half:
        roots = {j: complex(unit_roots(j * k, n)) for j in half}
        even = sum((sums[j] * roots[j].real for j in half), x[0])
        first, *others = (differences[j] * -roots[j].imag for j in half)
        odd = sum(others, first).times_minus_i()
        out[k], out[n - k] = even + odd, even - odd
    return out


def _dft(x: list[Complex]) -> list[Complex]:
    """Return X_k = Σ x_j exp(-2πi·jk/n), as unrolled code."""
    n = len(x)
    if n == 2:
        return [x[0] + x[1], x[0] - x[1]]
    p = next((f for f in (4, 2, 3) if n % f == 0 and f < n), None)
    if p is None:
        return _odd_dft(x)
    q = n // p
    if math.gcd(p, q) == 1:  # Good and Thomas: coprime factors need no twiddles
        inner = [_dft([x[(a * q + b * p) % n] for a in range(p)]) for b in range(q)]
        outer = [_dft([inner[b][k] for b in range(q)]) for k in range(p)]
        return [outer[k % p][k % q] for k in range(n)]
    inner = [_dft(x[b::q]) for b in range(q)]
    outer = [_dft([_rotate(inner[b][k], b * k, n) for b in range(q)]) for k in range(p)]
    return [outer[k % p][k // p] for k in range(n)]


@vector_code
def radix_stage(
    e: Emitter, block: Int, radix: Int, span: Int, count: Int, twiddles: Int, cursor: Int, pace: Int
) -> None:
    """Run one decimation-in-frequency stage, in place, on `count` runs of radix·span points.

    y[k·span + j] = twiddles[j, k-1] · Σ_i x[i·span + j] exp(-2πi·ik/radix)

    Each butterfly also prefetches `pace` pairs of cache lines at `cursor`; see `fetch_ahead`.
    """
    for r in (each for each in RADICES if each <= LARGEST_RADIX):
        with e.when(radix.equals(r)), e.builder.if_else(span.equals(1)) as (last, twiddled):
            with last:
                for run in e.loop(count):
                    fetch_ahead(e, cursor, pace)
                    first = block + run * (r * POINT_BYTES)
                    places = [first + i * POINT_BYTES for i in range(r)]
                    outputs = _dft([e.load_complex(place) for place in places])
                    for place, y in zip(places, outputs, strict=True):
                        e.store_complex(place, y)
            with twiddled:
                for run in e.loop(count):
                    for j in e.loop(span):
                        fetch_ahead(e, cursor, pace)
                        first = block + (run * span * r + j) * POINT_BYTES
                        places = [first + span * (i * POINT_BYTES) for i in range(r)]
                        outputs = _dft([e.load_complex(place) for place in places])
                        e.store_complex(first, outputs[0])
                        for k in range(1, r):
                            twiddle = e.broadcast_complex(twiddles, j * (r - 1) + (k - 1))
                            e.store_complex(places[k], outputs[k] * twiddle)


@vector_code
def prime_stage(e: Emitter, block: Int, p: Int, span: Int, count: Int, twiddles: Int, roots: Int, spare: Int) -> None:
    """Run a stage like `radix_stage` for any odd radix p, in p² operations.

    `roots[k-1, i-1]` is exp(-2πi·ik/p) for i, k up to p/2. Two values of k share each load.
    """
    half = p // 2
    stride = span * POINT_BYTES
    for run in e.loop(count):
        for j in e.loop(span):
            first = block + (run * span * p + j) * POINT_BYTES
            x0 = e.load_complex(first)

            def pair_up(i: Int, totals: list[Complex], first: Int = first) -> list[Complex]:
                a = e.load_complex(first + stride * (i + 1))
                b = e.load_complex(first + stride * (p - i - 1))
                e.store_complex(spare + i * (2 * POINT_BYTES), a + b)
                e.store_complex(spare + i * (2 * POINT_BYTES) + POINT_BYTES, a - b)
                return [totals[0] + (a + b)]

            e.store_complex(first, e.fold(half, [x0], pair_up)[0])
            for pair in e.loop((half + 1) // 2):
                rows = [pair * 2, (pair * 2 + 1).at_most(half - 1)]

                def add_term(i: Int, totals: list[Complex], rows: list[Int] = rows) -> list[Complex]:
                    both = e.load_complex(spare + i * (2 * POINT_BYTES))
                    difference = e.load_complex(spare + i * (2 * POINT_BYTES) + POINT_BYTES)
                    out = []
                    for row, even, odd in zip(rows, totals[::2], totals[1::2], strict=True):
                        root = e.broadcast_complex(roots, row * half + i)
                        out += [even + both * root.re, odd - difference * root.im]
                    return out

                totals = e.fold(half, [x0, x0 * 0.0] * 2, add_term)
                for row, even, odd in zip(rows, totals[::2], totals[1::2], strict=True):
                    turned = odd.times_minus_i()
                    for k, y in ((row + 1, even + turned), (p - row - 1, even - turned)):
                        twiddle = e.broadcast_complex(twiddles, j * (p - 1) + k - 1)
                        e.store_complex(first + stride * k, y * twiddle)


@vector_code
def sparse_map(e: Emitter, source: Int, target: Int, terms: Int, rows: Int, slots: Int, weights: Int) -> None:
    """Set target[k] = Σ_t weights[k, t] · source[slots[k, t]], for one to four terms."""
    for count in (1, 2, 3, 4):
        with e.when(terms.equals(count)):
            for k in e.loop(rows):
                first, *others = (
                    e.load(source + e.int32(slots, k * count + t) * VECTOR_BYTES) * e.broadcast(weights, k * count + t)
                    for t in range(count)
                )
                e.store(target + k * VECTOR_BYTES, sum(others, first))


@vector_code
def grouped_map(
    e: Emitter, source: Int, target: Int, terms: Int, rows: Int, groups: Int, slots: Int, weights: Int
) -> None:
    """Apply a sparse map in groups of rows that share their loads. `slots` has each group's sources, then targets."""
    for width, height in GROUP_SHAPES:
        with e.when(terms.equals(width)), e.when(rows.equals(height)):
            for group in e.loop(groups):
                places = [e.int32(slots, group * (width + height) + i) * VECTOR_BYTES for i in range(width + height)]
                values = [e.load(source + place) for place in places[:width]]
                for row, place in enumerate(places[width:]):
                    start = (group * height + row) * width
                    first, *others = (value * e.broadcast(weights, start + t) for t, value in enumerate(values))
                    e.store(target + place, sum(others, first))


@vector_code
def twiddle_points(e: Emitter, block: Int, points: Int, slots: Int, table: Int, fine: Int) -> None:
    """Multiply point k by table[k % fine] · table[fine + k // fine]. Each lane has its own factors."""
    for high in e.loop((points + fine - 1) // fine):
        coarse = e.load_complex(table + (fine + high) * POINT_BYTES)
        for low in e.loop((points - high * fine).at_most(fine)):
            k = high * fine + low
            re, im = (block + e.int32(slots, k * 2 + part) * VECTOR_BYTES for part in (0, 1))
            twiddle = coarse * e.load_complex(table + low * POINT_BYTES)
            y = Complex(e.load(re), e.load(im)) * twiddle
            e.store(re, y.re)
            e.store(im, y.im)
