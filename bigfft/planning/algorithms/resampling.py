"""Resampling real lines: a forward transform, a crop or pad of the spectrum, and an inverse of the new length.

If both lengths have a factor f, the line is split as for a convolution. In frequency k = low + f·high, only the range
of `high` then changes, so the inverse begins in the pass in which the forward transform ends. Otherwise the spectrum is
put in order, which may take an extra pass.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.recipes import Dft, Resize
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.algorithms.fourier import Spectrum, dft
from bigfft.planning.algorithms.splits import WHOLE, Kind, action_for, choose_common_split, fits_cache
from bigfft.planning.algorithms.weights import Spots
from bigfft.planning.chains import Chain
from bigfft.plans.digits import Digits, Dim, digit_of
from bigfft.plans.formulas import Formula
from bigfft.plans.operations import Apply, Twiddle
from bigfft.plans.slabs import Slab


def _times_at_edge(x: Complex, constants: list[Vector], terms: list[Vector]) -> Complex:
    edge, mirrored_edge, gain = constants
    index = total(terms)
    return x * x.re.like((index.equals(edge) | index.equals(mirrored_edge)).select(gain, 1))


@dataclass(frozen=True)
class _Edge(Formula):
    """A formula that multiplies the modes ±`edge` of a spectrum of n points by `gain`."""

    dim: Dim
    n: int
    edge: int
    gain: float
    sums_indices = True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_times_at_edge, slab.index_terms(self.dim), [self.edge, self.n - self.edge, self.gain])


def resample(chain: Chain, dim: Dim, length: int, between: Apply | None) -> None:
    """Resample `dim` to `length` points. `between` runs on the spectrum, and may ask for the frequency index."""
    n = chain.size(dim)
    spectrum = _forward(chain, dim, n, length, "real")
    if between is not None:
        chain.apply(replace(between, layers=spectrum.layers))
    # At the Nyquist frequency of the shorter line, the modes k and -k coincide. A split line keeps only one of them,
    # and the last inverse takes its real part, which is half the sum of both.
    upsampling_gain = 0.5 if length > n and spectrum.rest is None else 1.0
    gain = 2.0 if length < n else upsampling_gain
    edge, is_odd = divmod(min(n, length), 2)
    if gain != 1 and not is_odd:
        if spectrum.rest is None and fits_cache(chain, "real", n):
            chain.weight(dim, Spots((edge,), gain))
        else:
            chain.apply(Apply("", _Edge(dim, n, edge, gain), (dim,), spectrum.layers, is_linear=True))
    _inverse(chain, spectrum, length)
    chain.scale(1 / n)


def _forward(chain: Chain, dim: Dim, n: int, length: int, kind: Kind) -> Spectrum:
    common = math.gcd(n, length)
    if kind == "complex":  # all values of `low` occur, and keep the same range of `high` only if its length is even
        common = math.gcd(common, min(n, length) // 2) if min(n, length) % 2 == 0 else 1
    factor = choose_common_split(chain, dim, max(n, length), kind, common)
    if factor == WHOLE:
        dft(chain, dim, n, -1, kind)
        return Spectrum(dim, n, kind)
    short, long = digit_of(dim, 0), digit_of(dim, 1)
    chain.split(Digits.of(dim, (short, factor), (long, n // factor)))
    chain.lines(short, action_for(kind, -1, factor), twiddle=Twiddle(long, n, -1, "after"))
    return Spectrum(dim, n, kind, factor, _forward(chain, long, n // factor, length // factor, "complex"))


def _inverse(chain: Chain, spectrum: Spectrum, length: int) -> None:
    dim, n, rest = spectrum.dim, spectrum.n, spectrum.rest
    kind: Kind = "hermitian" if spectrum.kind == "real" else "complex"
    kept = min(n, length)
    if rest is not None:
        short, factor = digit_of(dim, 0), spectrum.factor
        _inverse(chain, rest, length // factor)
        chain.lines(short, action_for(kind, +1, factor), twiddle=Twiddle(rest.dim, length, +1, "before"))
        chain.merge(Digits.of(dim, (short, factor), (rest.dim, length // factor)))
    elif kind == "hermitian":
        chain.resize_result(dim, kept // 2 + 1)
        chain.resize_input(dim, length // 2 + 1)
        dft(chain, dim, length, +1, kind)
    elif fits_cache(chain, kind, n) and fits_cache(chain, kind, length):
        # Rotate the negative frequencies to the front, so that the line can be cropped or padded at its end.
        chain.lines(dim, Resize(n, 0, -(kept // 2) % n), Resize(kept), Resize(length, 0, kept // 2), Dft(+1))
    else:
        chain.resize_input(dim, kept, rotation=-(kept // 2) % n)
        chain.resize_input(dim, length)
        chain.resize_input(dim, length, rotation=kept // 2)
        dft(chain, dim, length, +1)
