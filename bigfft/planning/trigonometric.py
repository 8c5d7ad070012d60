"""Cosine and sine transforms along one dimension of a real chain."""

import math

from bigfft.kernels.recipes import Recipe, Trig, Weight
from bigfft.planning.chains import Chain
from bigfft.planning.choices import Question
from bigfft.planning.fourier import dft
from bigfft.planning.splits import spans_tiles, wants_split
from bigfft.planning.weights import Phase, Spots
from bigfft.plans.digits import Dim

INVERSE_TYPE = {1: 1, 2: 3, 3: 2, 4: 4}


def trig(chain: Chain, dim: Dim, transform: Trig, orthogonalize: bool = False) -> None:
    """As `scipy.fft.dct` and `dst` with norm="backward"."""
    n, kind = chain.size(dim), transform.type
    ends: tuple[int, ...] = ()
    if orthogonalize and kind != 4:
        ends = ((n - 1,) if kind != 1 else ()) if transform.sine else (0, n - 1) if kind == 1 else (0,)
    if ends and kind != 2:
        chain.weight(dim, Spots(ends, math.sqrt(2)))
    options = [False]
    if chain.fits(Recipe(n, False, (transform,))):
        options = [False, True] if wants_split(chain, dim, n // 8) else [True, False]
    if chain.chain_set.pick(Question(dim, (n, transform)), options if spans_tiles(chain, dim, n) else options[:1]):
        chain.lines(dim, transform)
    else:
        _as_padded_dft(chain, dim, transform)
    if ends and kind != 3:
        chain.weight(dim, Spots(ends, math.sqrt(0.5)))


def _as_padded_dft(chain: Chain, dim: Dim, transform: Trig) -> None:
    """Each type is 2·Re or -2·Im of Σ x[j] exp(-2πi·(j+α)(k+β)/period), with α and β 0, ½ or 1.

    That is twice the work of a line that fits the cache (type 4: four times), but it needs no
    reordering, so it splits like any other Fourier transform.
    """
    n, kind, sine = chain.size(dim), transform.type, transform.sine
    period, turn = transform.period(n), 1j if sine else 1
    if kind == 3:  # a Hermitian line counts its ends once and the rest twice, as type 3 does
        chain.resize_input(dim, n + 1, -sine)
        dft(chain, dim, period, -1, "hermitian", Phase(1, 0, 2 * period, turn))
    elif kind == 4:
        chain.resize_input(dim, period)
        after = Weight(Phase(2, 1, 4 * period, 2 * turn), real_part=True)
        dft(chain, dim, period, -1, "complex", Phase(1, 0, 2 * period), after)
    else:
        chain.resize_input(dim, period, -(sine and kind == 1))
        if kind == 1 and not sine:
            chain.weight(dim, Spots((0, n - 1), 0.5))
        after = Weight(Phase(int(kind == 2), 0, 2 * period, 2 * turn), real_part=True)
        dft(chain, dim, period, -1, "real", after=after)
    chain.resize_result(dim, n, int(sine and kind < 3))
