"""The arithmetic of transform lengths."""

import itertools
from functools import lru_cache

RADICES = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16)
"""The radices that have unrolled butterflies."""

LARGEST_DIRECT_PRIME = 127
"""Up to this prime, the p² butterfly is faster than Bluestein's convolution."""

_TRIAL_DIVISION_LIMIT = 1 << 16  # a larger factor is of no use to any kernel


@lru_cache(maxsize=1024)
def prime_factors(n: int) -> tuple[int, ...]:
    """Return the prime factors in ascending order. The last may be composite, if it has only very large factors."""
    factors = []
    p = 2
    while p * p <= n and p < _TRIAL_DIVISION_LIMIT:
        while n % p == 0:
            factors.append(p)
            n //= p
        p += 1 if p == 2 else 2
    return (*factors, n) if n > 1 else tuple(factors)


@lru_cache(maxsize=1024)
def divisors(n: int, limit: int) -> tuple[int, ...]:
    """Return the divisors of n up to `limit`, in ascending order."""
    found = {1}
    for p in prime_factors(n):
        found |= {d * p for d in found if d * p <= limit}
    return tuple(sorted(found))


@lru_cache(maxsize=1024)
def smooth_length(target: int, primes: tuple[int, ...] = (3, 5, 7)) -> int:
    """Return the smallest length of at least `target` whose only factors are 2 and `primes`."""
    odd = [1]
    for p in primes:
        for part in odd:  # the list grows while it is read
            if part * p < 2 * target:
                odd.append(part * p)
    return min(part << (-(-target // part) - 1).bit_length() for part in odd)


def is_direct(n: int) -> bool:
    """Return whether radix stages alone can transform n points."""
    return n == 1 or prime_factors(n)[-1] <= LARGEST_DIRECT_PRIME


def suits_rader(n: int) -> bool:
    """Return whether n is a prime for which Rader's convolution beats Bluestein's, which is twice as long."""
    return prime_factors(n) == (n,) and 2 < n < _TRIAL_DIVISION_LIMIT and prime_factors(n - 1)[-1] <= 31


def generator_powers(p: int) -> list[int]:
    """Return g⁰, g¹, ... modulo the prime p, for a generator g, whose powers are all of 1..p-1."""
    g = next(g for g in range(2, p) if all(pow(g, (p - 1) // q, p) != 1 for q in prime_factors(p - 1)))
    return list(itertools.accumulate(range(p - 2), lambda power, _: power * g % p, initial=1))


def bluestein_length(n: int) -> int:
    """Return the length of Bluestein's convolution for a transform of n points."""
    return 16 * smooth_length(-(-(2 * n - 1) // 16), (3, 5))


@lru_cache(maxsize=1024)
def radices(n: int, largest: int) -> tuple[int, ...]:
    """Return the radix of each stage for n points: as few stages as possible, and then as equal as possible."""
    if n == 1:
        return ()
    prime = prime_factors(n)[-1]
    if prime > 7:
        return (prime, *radices(n // prime, largest))
    options = [(r, *radices(n // r, largest)) for r in RADICES if r <= largest and n % r == 0]
    return tuple(sorted(min(options, key=lambda stages: (len(stages), sum(stages)))))
