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

_WHOLE, _PADDED = 0, -1  # any other method is the number of rows to fold the line into
_SHORT_LINE_SHARE = 4  # `wants_split` treats a cosine line as this many times shorter than it is


def trig(chain: Chain, dim: Dim, transform: Trig, orthogonalize: bool = False) -> None:
    """Add a cosine or sine transform, as `scipy.fft.dct` and `dst` compute it with norm="backward"."""
    n, kind = chain.size(dim), transform.type
    ends: tuple[int, ...] = ()
    if orthogonalize and kind != 4:
        sine_ends, cosine_ends = ((), (0, n - 1)) if kind == 1 else ((n - 1,), (0,))
        ends = sine_ends if transform.sine else cosine_ends
    if ends and kind != 2:
        chain.weight(dim, Spots(ends, math.sqrt(2)))
    trig_with_slopes(chain, dim, transform, None)
    if ends and kind != 3:
        chain.weight(dim, Spots(ends, math.sqrt(0.5)))


def trig_with_slopes(chain: Chain, dim: Dim, transform: Trig, component: int | None) -> None:
    """Add the transform, with cos replaced by -sin and sin by cos at one index of COMPONENTS, if one is given."""
    if _is_already_folded(chain, dim, transform):
        _folded(chain, chain.unmerge(), transform, component)
        return
    n, method = chain.size(dim), _choose_method(chain, dim, transform)
    if method == _WHOLE and component is None:
        chain.lines(dim, transform)
    elif method in (_WHOLE, _PADDED):
        _as_padded_dft(chain, dim, transform, component)
    else:
        rows = Digit(digit_of(dim, 0), method, transform.period(n) // method)
        digits = _grids(transform)[0].folded(dim, n, rows, digit_of(dim, 1))
        chain.split(digits)
        _folded(chain, digits, transform, component)


@dataclass(frozen=True)
class _InOneComponent(Formula):
    """A formula that multiplies one component by `factor`, from the index `start` on along `dim`."""

    component: int
    factor: complex
    dim: Dim = COMPONENTS
    start: int = 0
    is_real = False

    @property
    def joint_axes(self) -> tuple[Dim, ...]:
        return tuple(dict.fromkeys([COMPONENTS, self.dim]))

    def bind(self, slab: Slab) -> BoundFormula:
        is_selected = (slab.index(COMPONENTS) == self.component) & (slab.index(self.dim) >= self.start)
        return BoundFormula(product, [Operand(np.where(is_selected, self.factor, 1))])


def _times_minus_i(component: int) -> Apply:
    """Return the factor of -i that turns cos into -sin and sin into cos, once the real part is taken."""
    return Apply("", _InOneComponent(component, -1j), (COMPONENTS,), is_complex=True, is_linear=True)


def _negate_mirrored_rows(component: int, dim: Dim, rows: int) -> Apply:
    """Return the sign change that a derivative needs in the mirrored rows."""
    return Apply("", _InOneComponent(component, -1.0, dim, (rows + 1) // 2), (COMPONENTS, dim), is_linear=True)


class _Grid(NamedTuple):
    """The points of a transform's input or result. Point j lies at j + first/2, on a circle of one period."""

    first: int
    mirror_sign: int
    """The factor between a value and its mirror image."""

    @property
    def is_between(self) -> int:
        """1 if the mirror lies between two points, and 0 if it lies on a point."""
        return self.first % 2

    def folded(self, dim: Dim, n: int, rows: Digit, columns: Dim) -> Digits:
        """Return the circle as rows. Only the first half of each is kept, since the rest is a mirror image."""
        digits = rows, Digit(columns, (rows.stride - self.is_between) // 2 + 1, 1)
        return Digits(dim, n, digits, offset=-(self.first // 2), period=rows.size * rows.stride - self.is_between)

    def signs(self, rows: int) -> np.ndarray:
        return np.where(2 * np.arange(rows) < rows, 1.0, self.mirror_sign)


def _grids(transform: Trig) -> tuple[_Grid, _Grid]:
    """Return the grids of the input and of the result."""
    on_point = 2 if transform.sine else 0
    source = 1 if transform.type in (2, 4) else on_point
    target = 1 if transform.type in (3, 4) else on_point
    parity = -1 if transform.sine else 1
    return _Grid(source, parity * (-1) ** target), _Grid(target, parity * (-1) ** source)


def _fold_fits_cache(chain: Chain, rows: int, width: int) -> bool:
    return all(fits_cache(chain, "complex", n) and fits_cache(chain, "real", n) for n in (rows, width))


def _choose_method(chain: Chain, dim: Dim, transform: Trig) -> int:
    n = chain.size(dim)
    fits = chain.fits(Recipe(n, False, (transform,)))
    is_whole = fits and not wants_split(chain, dim, n // _SHORT_LINE_SHARE)
    if is_whole and not spans_tiles(chain, dim, n):
        return _WHOLE
    half_period = transform.period(n) // 2
    folds = [
        rows
        for rows in divisors(half_period, chain.chain_set.resources.line_slots)
        if 1 < rows < half_period and _fold_fits_cache(chain, rows, 2 * half_period // rows)
    ]
    folds.sort(key=lambda rows: (rows % 2, abs(math.log(rows * rows / (2 * half_period)))))
    whole = [_WHOLE] if fits else []
    options = [*whole, *folds, _PADDED] if is_whole else [*folds[:1], *whole, _PADDED, *folds[1:]]
    return chain.chain_set.pick(Question(dim, (n, transform)), options if spans_tiles(chain, dim, n) else options[:1])


def _is_already_folded(chain: Chain, dim: Dim, transform: Trig) -> bool:
    """Return whether the line comes straight from a folded transform, in digits that this one can use as they are."""
    last = chain.operations[-1] if chain.operations else None
    if not isinstance(last, Merge) or not last.digits.period or chain.state.is_complex:
        return False
    (rows, columns), n = last.digits.digits, chain.size(dim)
    if rows.stride % 2 or rows.size * rows.stride != transform.period(n):
        return False
    wanted = _grids(transform)[0].folded(dim, n, rows, columns.dim)
    return _fold_fits_cache(chain, rows.size, rows.stride) and last.digits == wanted


def _folded(chain: Chain, digits: Digits, transform: Trig, component: int | None) -> None:
    """Transform a line that is in folded digits, by two real DFTs of its symmetric extension with twiddles between.

    No work is redundant. The result at f is Re(phase·Σ x(p)·exp(-2πi·pf/period)) over the positions p of the whole
    circle, where the phase is i for a sine and 1 for a cosine. With p = width·row + column, the columns beyond width/2
    add as much as those before. With f = rows·b + a, the sums over the rows depend only on a, and are needed only up to
    rows/2. `component` is as in `trig_with_slopes`.
    """
    (first, rows, width), second = digits.digits[0], digits.dims[1]
    period, (source, target) = rows * width, _grids(transform)
    a, column = np.arange((rows - target.is_between) // 2 + 1), np.arange(chain.size(second))
    if component is not None:
        chain.add(_negate_mirrored_rows(component, first, rows))
    chain.lines(
        first,
        Weight(WeightTable.of(source.signs(rows))),
        HalfBinDft() if target.is_between else RealDft(-1),
        Weight(WeightTable.of(unit_roots(source.is_between * (2 * a + target.is_between), 4 * period).astype(complex))),
    )
    if component is not None:
        chain.add(_times_minus_i(component))
    factor = (1j if transform.sine else 1) * (2 if source.is_between else 1)
    chain.lines(
        second,
        Weight(WeightTable.of(factor * unit_roots(column * target.is_between, 2 * period).astype(complex))),
        HalfBinSum() if source.is_between else HermitianDft(-1, width),
        Weight(WeightTable.of(target.signs(width))),
        twiddle=Twiddle(first, period, -1, "before"),
    )
    if component is not None:
        chain.add(_negate_mirrored_rows(component, second, width))
    chain.merge(target.folded(digits.whole, digits.size, Digit(second, width, rows), first))


def _as_padded_dft(chain: Chain, dim: Dim, transform: Trig, component: int | None) -> None:
    """Compute the transform as 2·Re or -2·Im of Σ x[j] exp(-2πi·(j+α)(k+β)/period), where α and β are 0, ½ or 1.

    That is twice the work of a line that fits the cache (for type 4, four times), but it splits like any other Fourier
    transform: into any number of digits, or as a convolution. `component` is as in `trig_with_slopes`.
    """
    n, (source, target) = chain.size(dim), _grids(transform)
    period, phase = transform.period(n), 1j if transform.sine else 1
    if component is not None:
        chain.add(_times_minus_i(component))
    is_real = component is None and not target.is_between
    chain.resize_input(dim, period if is_real or source.is_between else period // 2 + 1, -(source.first // 2))
    if is_real:
        if transform.type == 1 and not transform.sine:
            chain.weight(dim, Spots((0, n - 1), 0.5))
        after = Weight(Phase(source.is_between, 0, 2 * period, 2 * phase), real_part=True)
        dft(chain, dim, period, -1, "real", after=after)
    elif source.is_between:
        after = Weight(Phase(2, target.is_between, 4 * period, 2 * phase), real_part=True)
        dft(chain, dim, period, -1, "complex", Phase(target.is_between, 0, 2 * period), after)
    else:  # a Hermitian line counts its ends once and the rest twice, as types 1 and 3 do
        dft(chain, dim, period, -1, "hermitian", Phase(target.is_between, 0, 2 * period, phase))
    chain.resize_result(dim, n, target.first // 2)
