"""Turning a recipe into a program. Each transform becomes FFT stages between sparse linear maps."""

from collections.abc import Callable

import numpy as np

from bigfft.kernels.lengths import bluestein_length, generator_powers, is_direct, suits_rader
from bigfft.kernels.programs import Assembler, Program
from bigfft.kernels.recipes import (
    AddSquares,
    Detrend,
    Dft,
    HalfBinDft,
    HalfBinSum,
    HermitianDft,
    Pointwise,
    RealDft,
    Recipe,
    Resize,
    Trig,
    Weight,
)
from bigfft.kernels.roots import unit_roots
from bigfft.kernels.sparse import Factors, Sparse


class Line:
    """A symbolic line, whose methods append steps to a program. `transform` computes a DFT in double precision."""

    def __init__(self, recipe: Recipe, dtype: np.dtype, transform: Callable[[np.ndarray], np.ndarray]) -> None:
        self.is_complex = recipe.is_complex
        self.assembler = Assembler(recipe.length * (1 + recipe.is_complex), dtype)
        self._transform = transform

    def __len__(self) -> int:
        return self.assembler.size // (1 + self.is_complex)

    def take(self, points: np.ndarray, factors: Factors = 1.0) -> None:
        """Set y[k] = factors[k]·x[points[k]], for real factors. Points outside x are zero."""
        inside = (points >= 0) & (points < len(self))
        width = 1 + self.is_complex
        slots = width * (points * inside)[:, None] + np.arange(width)
        self.assembler.apply(Sparse.pick(slots, (factors * inside)[:, None]))

    def resize(self, length: int) -> None:
        self.take(np.arange(length))

    def combine(self, *terms: tuple[np.ndarray, Factors]) -> None:
        """Replace the line by the complex line Σ factor·(real number `slot`), summed over the (slot, factor) terms."""
        self.assembler.apply(Sparse.complex_sum(*terms))
        self.is_complex = True

    def multiply(self, factors: Factors) -> None:
        j = np.arange(len(self))
        if not np.iscomplexobj(factors):
            self.take(j, factors)
        elif self.is_complex:
            self.combine((2 * j, factors), (2 * j + 1, 1j * factors))
        else:
            self.combine((j, factors))

    def keep_reals(self, slots: np.ndarray, factors: Factors = 1.0) -> None:
        self.assembler.apply(Sparse.pick(slots, factors))
        self.is_complex = False

    def real_part(self) -> None:
        if self.is_complex:
            self.keep_reals(2 * np.arange(len(self)))

    def call(self, is_complex: bool) -> None:
        self.assembler.call(len(self), len(self) * (1 + is_complex))
        self.is_complex = is_complex

    def dft(self, sign: int) -> None:
        n = len(self)
        if not self.is_complex:
            self.multiply(1 + 0j)
        if is_direct(n):
            self.assembler.radix_stages(sign)
        elif suits_rader(n):
            self._rader(sign)
        else:
            self._bluestein(sign)

    def _rader(self, sign: int) -> None:
        """Apply Rader's algorithm: for a prime n, a generator's powers make all but point 0 a convolution of n-1."""
        n = len(self)
        powers, k = np.array(generator_powers(n)), np.arange(n)
        inverses = np.roll(powers[::-1], 1)
        spectrum = self._transform(unit_roots(-sign * inverses, n).astype(np.complex128)).astype(np.clongdouble)
        spectrum *= np.sqrt(np.longdouble(n)) / np.abs(spectrum)  # these are Gauss sums, whose moduli are known
        gains = np.r_[-1, spectrum[1:], n - 1] / (n - 1)
        self.take(np.append(powers, 0))
        self.assembler.radix_stages(-1, spared=1)
        # Point 0 is added to the convolution's constant term, and that term to point 0. Both gains are real.
        alone = (k == 0) | (k == n - 1)
        slots = np.stack([2 * k, 2 * k + 1], 1)[:, None, :].repeat(2, 1)
        weights = np.stack([gains.real, -gains.imag, gains.imag, gains.real], 1).reshape(n, 2, 2)
        slots[alone] = 2 * np.array([0, n - 1]) + np.arange(2)[:, None]
        weights[0], weights[n - 1] = (gains[0].real, 1), 1
        self.assembler.apply(Sparse(slots.reshape(-1, 2).astype(np.int32), weights.reshape(-1, 2)))
        self.assembler.radix_stages(+1, spared=1)
        self.take(np.argsort(np.append(inverses, 0)))

    def _bluestein(self, sign: int) -> None:
        """Apply Bluestein's algorithm: jk = (j² + k² - (k-j)²)/2 turns the sum into a convolution with a chirp."""
        n = len(self)
        m = bluestein_length(n)
        chirp = unit_roots(-sign * np.arange(n) ** 2, 2 * n)
        wrapped = np.zeros(m, np.complex128)
        wrapped[:n], wrapped[:-n:-1] = chirp.conj(), chirp[1:].conj()
        spectrum = self._transform(wrapped).astype(np.clongdouble)
        self.multiply(chirp)
        self.resize(m)
        self.assembler.radix_stages(-1)
        # The spectrum is even; the mean of its two halves has less rounding error than either.
        self.multiply((spectrum + np.roll(spectrum[::-1], 1)) / (2 * m))
        self.assembler.radix_stages(+1)
        self.resize(n)
        self.multiply(chirp)

    def real_dft(self, sign: int) -> None:
        """Transform a real line, with even and odd samples packed as the parts of a complex line half as long.

        Two lines are never packed into one, since the round-off or the NaN of one would spoil
        the other. An odd length therefore takes a full complex transform.
        """
        n = len(self)
        k = np.arange(n // 2 + 1)
        if n % 2:
            self.dft(sign)
            self.combine((2 * k, 1), (2 * k + 1, 1j * (k > 0)))
            return
        self.is_complex = True
        self.dft(sign)
        turn = -1j * unit_roots(-sign * k, n)
        own, mirror = 2 * (k % (n // 2)), 2 * (-k % (n // 2))
        a, b = (1 + turn) / 2, (1 - turn) / 2
        self.combine((own, a), (own + 1, 1j * a), (mirror, b), (mirror + 1, -1j * b))

    def hermitian_dft(self, sign: int, n: int) -> None:
        """Transform half a Hermitian line to n real points, ignoring the imaginary parts of frequencies 0 and n/2."""
        if not self.is_complex:
            self.multiply(1 + 0j)
        if n % 2:
            k = np.arange(n)
            own = 2 * np.minimum(k, n - k)
            self.combine((own, 1), (own + 1, 1j * np.sign(n - 2 * k) * (k > 0)))
            self.dft(sign)
            self.real_part()
            return
        k = np.arange(n // 2)
        turn = 1j * unit_roots(-sign * k, n)
        own, mirror, i = 2 * k, 2 * (n // 2 - k), 1j * (k > 0)
        a, b = 1 + turn, 1 - turn
        self.combine((own, a), (own + 1, i * a), (mirror, b), (mirror + 1, -i * b))
        self.dft(sign)
        self.is_complex = False

    def half_bin_dft(self) -> None:
        """Transform a real line at the frequencies k + ½, with its halves packed as real and imaginary parts.

        The packed transform gives the even frequencies. Its points beyond n/2 are the conjugates of the odd ones.
        """
        n = len(self)
        k = np.arange((n + 1) // 2)
        if n % 2:
            self.multiply(unit_roots(np.arange(n), 2 * n))
            self.dft(-1)
            self.resize(len(k))
            return
        turn = unit_roots(k, 2 * n)
        self.combine((k, turn), (k + n // 2, -1j * turn))
        self.dft(-1)
        point = np.where(k % 2, len(k) - 1 - k // 2, k // 2)
        self.combine((2 * point, 1), (2 * point + 1, np.where(k % 2, -1j, 1j)))

    def half_bin_sum(self) -> None:
        """Go from the frequencies k + ½ to a real line, by the steps of `half_bin_dft` in reverse."""
        j = np.arange(len(self))
        point = np.concatenate([j[::2], j[1::2][::-1]])
        self.combine((2 * point, 1), (2 * point + 1, np.where(point % 2, -1j, 1j)))
        self.dft(-1)
        self.multiply(unit_roots(j, 4 * len(j)))
        self.keep_reals(np.concatenate([2 * j, 2 * j + 1]))

    def cosine(self, kind: int) -> None:
        """Apply a cosine transform. Types 2 and 3 follow Makhoul (1980), and take one real FFT of the same length."""
        n = len(self)
        j, k = np.arange(n), np.arange(n // 2 + 1)
        evens_then_odds = np.concatenate([j[::2], j[1::2][::-1]])
        if kind == 1:
            self.take(np.concatenate([j, j[-2:0:-1]]))
            self.real_dft(-1)
            self.real_part()
        elif kind == 2:
            self.take(evens_then_odds)
            self.real_dft(-1)
            self.multiply(2 * unit_roots(k, 4 * n))
            self.keep_reals(np.where(2 * j <= n, 2 * j, 2 * (n - j) + 1), np.where(2 * j <= n, 1, -1))
        elif kind == 3:
            turn = unit_roots(-k, 4 * n)
            self.combine((k, turn), ((n - k) % n, -1j * turn * (k > 0)))
            self.hermitian_dft(+1, n)
            self.take(np.argsort(evens_then_odds))
        elif n % 2:
            self.multiply(unit_roots(j, 4 * n))
            self.resize(2 * n)
            self.dft(-1)
            self.resize(n)
            self.multiply(2 * unit_roots(2 * j + 1, 8 * n))
            self.real_part()
        else:
            k = k[:-1]
            turn = unit_roots(4 * k + 1, 8 * n)
            self.combine((2 * k, turn), (n - 1 - 2 * k, 1j * turn))
            self.dft(-1)
            self.multiply(2 * unit_roots(k, 2 * n))
            self.keep_reals(np.where(j % 2, n - j, j), 1 - 2 * (j % 2))

    def sine(self, kind: int) -> None:
        """Apply a sine transform. Types 2 to 4 are cosine transforms, with the order or alternate signs flipped."""
        n = len(self)
        j = np.arange(n)
        alternating = 1 - 2 * (j % 2)
        if kind == 1:
            self.take(np.r_[-1, j, -1, j[::-1]], np.repeat([1, -1], n + 1))
            self.real_dft(-1)
            self.keep_reals(2 * j + 3, -1)
        elif kind == 2:
            self.multiply(alternating)
            self.cosine(2)
            self.take(j[::-1])
        else:
            self.take(j[::-1])
            self.cosine(kind)
            self.multiply(alternating)


def assemble(
    recipe: Recipe, dtype: np.dtype, twiddle: str | None, transform: Callable[[np.ndarray], np.ndarray]
) -> Program:
    """Return the program for `recipe`, with per-line twiddles "before" or "after" it, or with none."""
    line = Line(recipe, dtype, transform)
    if twiddle == "before":
        line.assembler.twiddle()
    for action in recipe.actions:
        match action:
            case Resize():
                line.take((np.arange(action.length) + action.rotation) % action.length + action.offset)
            case Weight():
                line.multiply(action.weights(np.arange(len(line))))
                if action.real_part:
                    line.real_part()
            case Dft():
                line.dft(action.sign)
            case RealDft():
                line.real_dft(action.sign)
            case HermitianDft():
                line.hermitian_dft(action.sign, action.length)
            case HalfBinDft():
                line.half_bin_dft()
            case HalfBinSum():
                line.half_bin_sum()
            case Trig():
                (line.sine if action.sine else line.cosine)(action.type)
            case Detrend():
                line.call(line.is_complex)
            case Pointwise():
                line.call(action.is_complex)
            case AddSquares():
                line.assembler.call(len(line), reals=0)
    if twiddle == "after":
        line.assembler.twiddle()
    return line.assembler.finish()
