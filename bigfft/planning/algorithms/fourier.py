"""Fourier transforms along one dimension of a chain, for any length.

A length n = m·f splits into transforms of m and of f points, with twiddles between them. That
serves both a line too long for the cache and one that a pass cannot hold, or could read only in short runs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bigfft.kernels.recipes import Action, Dft, Weight
from bigfft.planning.algorithms.chirps import Chirp, ChirpSpectrum
from bigfft.planning.algorithms.splits import CHIRP, WHOLE, Kind, action_for, choose_split, fits_cache
from bigfft.planning.algorithms.weights import Phase, WeightTable
from bigfft.planning.chains import Chain
from bigfft.plans.digits import Digit, Digits, Dim, axis_of_dim, digit_of
from bigfft.plans.operations import Apply, Twiddle


def dft(
    chain: Chain,
    dim: Dim,
    n: int,
    sign: int,
    kind: Kind = "complex",
    before: Phase | None = None,
    after: Weight | None = None,
) -> None:
    """Add the transform X[k] = Σ x[j] exp(sign·2πi·jk/n), in natural order and unscaled.

    Kind "real" gives k up to n/2 of a real line, and "hermitian" takes those and gives a real line. `before` multiplies
    a complex input by a `Phase`, and `after` a complex result. A phase splits as the line does, and so costs no sweep.
    """
    factor = choose_split(chain, dim, n, kind, ordered=True)
    if factor in (WHOLE, CHIRP):
        if before:
            chain.weight(dim, before)
        if factor == WHOLE:
            chain.lines(dim, action_for(kind, sign, n))
        else:
            _bluestein(chain, dim, n, sign, kind)
        if after:
            chain.weight(dim, after.weights, after.real_part)
        return
    # Decimation in time: j = long·factor + short, and k = short·rest + long. Real data keep only
    # the first half of `long`; the rest of the spectrum is its mirror image.
    long, short, rest = digit_of(dim, 0), digit_of(dim, 1), n // factor
    in_time = Digits.of(dim, (long, rest), (short, factor))
    in_frequency = Digits.of(dim, (short, factor), (long, rest))
    if kind != "complex":
        digits = (Digit(short, factor, rest), Digit(long, rest // 2 + 1, 1))
        in_frequency = Digits(dim, n // 2 + 1, digits, period=n)
    source, target = (in_frequency, in_time) if kind == "hermitian" else (in_time, in_frequency)
    actions: list[Action] = [Dft(sign)]
    if before:
        table, before = _factored(before, source, short)
        actions.insert(0, Weight(table))
    if after:
        assert isinstance(after.weights, Phase)
        table, phase = _factored(after.weights, target, short)
        actions, after = [*actions, Weight(table, after.real_part)], Weight(phase)
    chain.split(source)
    if kind == "hermitian":
        chain.lines(short, *actions, twiddle=Twiddle(long, n, sign, "after"))
    dft(chain, long, rest, sign, kind, before, after)
    if kind != "hermitian":
        chain.lines(short, *actions, twiddle=Twiddle(long, n, sign, "before"))
    chain.merge(target)


def _factored(phase: Phase, digits: Digits, short: Dim) -> tuple[WeightTable, Phase]:
    """Return the phase as two factors: a table over the digit `short`, and a phase of the other digit."""
    own, other = sorted(digits.digits, key=lambda digit: digit.dim != short)
    index = np.arange(own.size) * own.stride
    values = phase.exactly(index)
    if digits.period:
        values[digits.lower_rows :] = phase.exactly(digits.period - index[digits.lower_rows :]).conj()
    return WeightTable.of(values), Phase(phase.frequency * other.stride, 0, phase.period)


@dataclass(frozen=True)
class Spectrum:
    """A dimension that has been transformed, but need not be in order."""

    dim: Dim
    n: int
    kind: Kind
    factor: int = 0
    rest: Spectrum | None = None

    @property
    def axis(self) -> int:
        return axis_of_dim(self.dim)

    @property
    def layers(self) -> tuple[Digits, ...]:
        """The layers that give each point's frequency index. A real line has 0..n/2, or a scattered half of 0..n-1."""
        if self.rest is None:
            return ()
        low = Digit(digit_of(self.dim, 0), self.factor // 2 + 1 if self.kind == "real" else self.factor, 1)
        return (*self.rest.layers, Digits(self.dim, self.n, (Digit(self.rest.dim, self.rest.n, self.factor), low)))

    @property
    def digits(self) -> list[Dim]:
        """The dimensions that hold the digits of the frequency, the least significant first."""
        return [self.dim] if self.rest is None else [digit_of(self.dim, 0), *self.rest.digits]

    def multiplicity(self, index: np.ndarray) -> np.ndarray:
        """Return how many frequencies of the full spectrum each of these frequencies of a real line stands for."""
        return np.where(2 * index % (self.factor or self.n) == 0, 1, 2)


def to_spectrum(
    chain: Chain, dim: Dim, n: int, kind: Kind = "complex", *, must_split: bool = False, sign: int = -1
) -> Spectrum:
    """Add the forward transform, and leave the modes in the cheapest order, which is enough for a convolution."""
    factor = choose_split(chain, dim, n, kind, False, must_split)
    if factor == WHOLE:
        chain.lines(dim, action_for(kind, sign, n))
    elif factor == CHIRP:
        _bluestein(chain, dim, n, sign, kind)
    else:
        short, long = digit_of(dim, 0), digit_of(dim, 1)
        chain.split(Digits.of(dim, (short, factor), (long, n // factor)))
        chain.lines(short, action_for(kind, sign, factor), twiddle=Twiddle(long, n, sign, "after"))
        return Spectrum(dim, n, kind, factor, to_spectrum(chain, long, n // factor, sign=sign))
    return Spectrum(dim, n, kind)


def from_spectrum(chain: Chain, spectrum: Spectrum, sign: int = +1) -> None:
    """Undo `to_spectrum`, unscaled. With sign -1, point j is what would be point -j."""
    dim, n, rest = spectrum.dim, spectrum.n, spectrum.rest
    kind: Kind = "hermitian" if spectrum.kind == "real" else "complex"
    if rest is not None:
        short = digit_of(dim, 0)
        from_spectrum(chain, rest, sign)
        chain.lines(short, action_for(kind, sign, spectrum.factor), twiddle=Twiddle(rest.dim, n, sign, "before"))
        chain.merge(Digits.of(dim, (short, spectrum.factor), (rest.dim, rest.n)))
    elif choose_split(chain, dim, n, kind, ordered=False) == WHOLE:
        chain.lines(dim, action_for(kind, sign, n))
    else:
        _bluestein(chain, dim, n, sign, kind)


def _bluestein(chain: Chain, dim: Dim, n: int, sign: int, kind: Kind) -> None:
    """Transform by convolving with a chirp. For a Hermitian line, sum its doubled first half and take the real part."""
    is_hermitian, outputs = kind == "hermitian", n // 2 + 1 if kind == "real" else n
    kernel = ChirpSpectrum(dim, n, sign, chain.size(dim), outputs)
    must_split = fits_cache(chain, kind, n)  # if the line fits, the chirp was chosen only to get longer runs
    chain.resize_input(dim, kernel.length)
    chain.apply(Apply("", Chirp(dim, n, sign, doubles=is_hermitian), (dim,), is_complex=True, is_linear=True))
    spectrum = to_spectrum(chain, dim, kernel.length, must_split=must_split)
    chain.add(Apply("chirp", kernel, (dim,), spectrum.layers, is_linear=True))
    from_spectrum(chain, spectrum)
    chain.resize_result(dim, outputs)
    last_chirp = Chirp(dim, n, sign, real_part=is_hermitian)
    chain.apply(Apply("", last_chirp, (dim,), is_complex=not is_hermitian, is_linear=True))


def to_spectra(chain: Chain, lengths: dict[Dim, int], real: bool | None = None) -> list[Spectrum]:
    """Pad and transform several dimensions, starting with the last. Real data keep only half of that dimension."""
    real = not chain.state.is_complex if real is None else real
    spectra: list[Spectrum] = []
    for dim in sorted(lengths, reverse=True):
        chain.resize_input(dim, lengths[dim])
        spectra.append(to_spectrum(chain, dim, lengths[dim], "real" if real and not spectra else "complex"))
    return spectra


def layers_of(spectra: list[Spectrum]) -> tuple[Digits, ...]:
    return tuple(layer for spectrum in spectra for layer in spectrum.layers)


def signed(index: np.ndarray, n: int) -> np.ndarray:
    """Return the frequency indices with signs, in the convention of `numpy.fft.fftfreq`."""
    return np.where(2 * index < n, index, index - n)
