"""Cosine and sine transforms along one dimension of a real chain."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.kernels.lengths import divisors
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.recipes import HalfBinDft, HalfBinSum, HermitianDft, RealDft, Recipe, Trig, Weight
from bigfft.kernels.roots import unit_roots
from bigfft.planning.algorithms.fourier import dft
from bigfft.planning.algorithms.splits import fits_cache, spans_tiles, wants_split
from bigfft.planning.algorithms.weights import Phase, Spots, WeightTable
from bigfft.planning.chains import Chain
from bigfft.planning.choices import Question
from bigfft.plans.digits import COMPONENTS, Digit, Digits, Dim, digit_of
from bigfft.plans.formulas import Formula, product
from bigfft.plans.operations import Apply, Merge, Twiddle
from bigfft.plans.slabs import Slab

INVERSE_TYPE = {1: 1, 2: 3, 3: 2, 4: 4}

_WHOLE, _PADDED = 0, -1  # the ways besides folding the line into some number of rows
_SHORT_LINE_SHARE = 4  # a cosine line counts as this much shorter, when it is asked whether to fill the lanes


def trig(chain: Chain, dim: Dim, transform: Trig, orthogonalize: bool = False) -> None:
    """As `scipy.fft.dct` and `dst` with norm="backward"."""
    n, kind = chain.size(dim), transform.type
    ends: tuple[int, ...] = ()
    if orthogonalize and kind != 4:
        ends = ((n - 1,) if kind != 1 else ()) if transform.sine else (0, n - 1) if kind == 1 else (0,)
    if ends and kind != 2:
        chain.weight(dim, Spots(ends, math.sqrt(2)))
    way = _choose_way(chain, dim, transform)
    if way == _WHOLE:
        chain.lines(dim, transform)
    elif way == _PADDED:
        _as_padded_dft(chain, dim, transform)
    else:
        _folded(chain, dim, transform, rows=way)
    if ends and kind != 3:
        chain.weight(dim, Spots(ends, math.sqrt(0.5)))


def trig_with_slopes(chain: Chain, dim: Dim, transform: Trig, component: int) -> None:
    """At one index of COMPONENTS, cos becomes -sin and sin becomes cos. That is a factor of -i before the real part."""
    way, (source, target) = _choose_way(chain, dim, transform), _grids(transform)
    if way not in (_WHOLE, _PADDED):
        _folded(chain, dim, transform, way, component)
        return
    n, period, turn = chain.size(dim), transform.period(chain.size(dim)), 1j if transform.sine else 1
    chain.add(_turning(component))
    chain.resize_input(dim, period if source.is_between else period // 2 + 1, -(source.first // 2))
    if source.is_between:
        after = Weight(Phase(2, target.is_between, 4 * period, 2 * turn), real_part=True)
        dft(chain, dim, period, -1, "complex", Phase(target.is_between, 0, 2 * period), after)
    else:
        dft(chain, dim, period, -1, "hermitian", Phase(target.is_between, 0, 2 * period, turn))
    chain.resize_result(dim, n, target.first // 2)


@dataclass(frozen=True)
class _InOneComponent(Formula):
    """Multiplies that component by `factor`: all of it, or from the index `start` on along `dim`."""

    component: int
    factor: complex
    dim: Dim = COMPONENTS
    start: int = 0
    is_real = False

    @property
    def joint_axes(self) -> tuple[Dim, ...]:
        return tuple(dict.fromkeys([COMPONENTS, self.dim]))

    def bind(self, slab: Slab) -> BoundFormula:
        is_meant = (slab.index(COMPONENTS) == self.component) & (slab.index(self.dim) >= self.start)
        return BoundFormula(product, [Operand(np.where(is_meant, self.factor, 1))])


def _turning(component: int) -> Apply:
    return Apply("", _InOneComponent(component, -1j), (COMPONENTS,), is_complex=True, is_linear=True)


def _flipping(component: int, dim: Dim, rows: int) -> Apply:
    """A derivative has the opposite sign in the mirrored rows."""
    return Apply("", _InOneComponent(component, -1.0, dim, (rows + 1) // 2), (COMPONENTS, dim), is_linear=True)


class _Grid(NamedTuple):
    """One side of a transform. Point j stands at j + first/2, on a circle of the transform's period."""

    first: int
    mirror_sign: int
    """What the values are multiplied by at the mirror image of their place."""

    @property
    def is_between(self) -> int:
        """1 if the mirror lies between two points, and 0 if on one."""
        return self.first % 2

    def folded(self, dim: Dim, n: int, rows: Digit, columns: Dim) -> Digits:
        """The circle in rows, of which only the first half is kept. The rest is their mirror image."""
        digits = rows, Digit(columns, (rows.stride - self.is_between) // 2 + 1, 1)
        return Digits(dim, n, digits, offset=-(self.first // 2), period=rows.size * rows.stride - self.is_between)

    def signs(self, rows: int) -> np.ndarray:
        return np.where(2 * np.arange(rows) < rows, 1.0, self.mirror_sign)


def _grids(transform: Trig) -> tuple[_Grid, _Grid]:
    """Of the input and of the result."""
    on_point = 2 if transform.sine else 0
    source = 1 if transform.type in (2, 4) else on_point
    target = 1 if transform.type in (3, 4) else on_point
    parity = -1 if transform.sine else 1
    return _Grid(source, parity * (-1) ** target), _Grid(target, parity * (-1) ** source)


def _fit_cache(chain: Chain, rows: int, width: int) -> bool:
    return all(fits_cache(chain, "complex", n) and fits_cache(chain, "real", n) for n in (rows, width))


def _choose_way(chain: Chain, dim: Dim, transform: Trig) -> int:
    n = chain.size(dim)
    if (rows := _rows_just_folded(chain, dim, transform)) is not None:
        return rows
    fits = chain.fits(Recipe(n, False, (transform,)))
    is_whole = fits and not wants_split(chain, dim, n // _SHORT_LINE_SHARE)
    if is_whole and not spans_tiles(chain, dim, n):
        return _WHOLE
    half_period = transform.period(n) // 2
    folds = [
        rows
        for rows in divisors(half_period, chain.chain_set.resources.line_slots)
        if 1 < rows < half_period and _fit_cache(chain, rows, 2 * half_period // rows)
    ]
    folds.sort(key=lambda rows: (rows % 2, abs(math.log(rows * rows / (2 * half_period)))))
    whole = [_WHOLE] if fits else []
    options = [*whole, *folds, _PADDED] if is_whole else [*folds[:1], *whole, _PADDED, *folds[1:]]
    return chain.chain_set.pick(Question(dim, (n, transform)), options if spans_tiles(chain, dim, n) else options[:1])


def _rows_just_folded(chain: Chain, dim: Dim, transform: Trig) -> int | None:
    """If the line comes straight from a folded transform, and this one can take it as it lies."""
    last = chain.operations[-1] if chain.operations else None
    if not isinstance(last, Merge) or not last.digits.period or chain.state.is_complex:
        return None
    (rows, columns), n = last.digits.digits, chain.size(dim)
    if (
        rows.stride % 2
        or rows.size * rows.stride != transform.period(n)
        or not _fit_cache(chain, rows.size, rows.stride)
    ):
        return None
    return rows.size if last.digits == _grids(transform)[0].folded(dim, n, rows, columns.dim) else None


def _folded(chain: Chain, dim: Dim, transform: Trig, rows: int, sloped: int | None = None) -> None:
    """Two real Fourier transforms of the symmetric extension, with twiddles between. Nothing is done twice.

    The result at f is Re(turn·Σ x(p)·exp(-2πi·pf/period)), over the places p of the whole circle. With
    p = width·row + column, the columns beyond width/2 add as much again as those before. With f = rows·b + a,
    the sums over the rows depend only on a, and are needed only up to rows/2. `sloped` is as in `trig_with_slopes`.
    """
    n, (source, target) = chain.size(dim), _grids(transform)
    period, first, second = transform.period(n), digit_of(dim, 0), digit_of(dim, 1)
    width = period // rows
    if _rows_just_folded(chain, dim, transform) == rows:
        first, second = chain.unmerge().dims
    else:
        chain.split(source.folded(dim, n, Digit(first, rows, width), second))
    a, column = np.arange((rows - target.is_between) // 2 + 1), np.arange(chain.size(second))
    if sloped is not None:
        chain.add(_flipping(sloped, first, rows))
    chain.lines(
        first,
        Weight(WeightTable.of(source.signs(rows))),
        HalfBinDft() if target.is_between else RealDft(-1),
        Weight(WeightTable.of(unit_roots(source.is_between * (2 * a + target.is_between), 4 * period).astype(complex))),
    )
    if sloped is not None:
        chain.add(_turning(sloped))
    factor = (1j if transform.sine else 1) * (2 if source.is_between else 1)
    chain.lines(
        second,
        Weight(WeightTable.of(factor * unit_roots(column * target.is_between, 2 * period).astype(complex))),
        HalfBinSum() if source.is_between else HermitianDft(-1, width),
        Weight(WeightTable.of(target.signs(width))),
        twiddle=Twiddle((first,), period, -1, "before"),
    )
    if sloped is not None:
        chain.add(_flipping(sloped, second, width))
    chain.merge(target.folded(dim, n, Digit(second, width, rows), first))


def _as_padded_dft(chain: Chain, dim: Dim, transform: Trig) -> None:
    """Each type is 2·Re or -2·Im of Σ x[j] exp(-2πi·(j+α)(k+β)/period), with α and β 0, ½ or 1.

    That is twice the work of a line that fits the cache (type 4: four times), but it splits like any
    other Fourier transform: into any number of digits, or as a convolution.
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
