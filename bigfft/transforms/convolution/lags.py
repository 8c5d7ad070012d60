"""A correlation at small lags only, in one read of both operands.

Both operands are cut into the same overlapping segments, and b is zeroed in the margins where a segment overlaps its
neighbours. The circular correlations of the segments then add up to the whole one, at lags up to the margin's width.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Value, Vector, parts_of
from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.functions import sum_slab
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import COMPONENTS, Axis, Dim
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Accumulator, Slab
from bigfft.transforms.fourier.complex import next_fast_len

_MARGINS_PER_SEGMENT = (16, 8, 4)  # longer segments waste less on overlap, and need larger tiles
_SHORTEST_SEGMENT = {1: 1024, 2: 128}  # keyed by the number of axes; in shorter segments, set-up dominates


def _masked(x: Value, constants: list[Vector], operands: list[Vector]) -> Value:
    (start, stop), (is_b, *terms) = constants, operands
    index, one = sum(terms[1:], terms[0]), parts_of(x)[0].like(1)
    is_margin = (index < start) | (stop - 1 < index)
    return x * (one - is_b * one.like(is_margin.select(index.like(1), 0)))


@dataclass(frozen=True)
class _ZeroMargins(Formula):
    within: Dim
    start: int
    stop: int
    sums_indices = True

    def bind(self, slab: Slab) -> BoundFormula:
        operands = [Operand(slab.index(COMPONENTS)), *slab.index_terms(self.within)]
        return BoundFormula(_masked, operands, [self.start, self.stop])


def _times_conjugate(slab: Slab, out: np.ndarray) -> None:
    a, b = np.split(slab.values, 2, slab.axis(COMPONENTS))
    np.conjugate(b, out=out)
    out *= a


@dataclass(frozen=True)
class _Lags:
    max_lags: Mapping[int, int]
    sizes: Mapping[int, int]
    """The number of points along each axis that can contribute to the wanted lags."""

    def period(self, axis: int) -> int:
        """Return an FFT length that correlates the whole axis at once, with no wrap-around at the wanted lags."""
        return next_fast_len(max(self.sizes[axis], self.max_lags[axis] + 1) + self.max_lags[axis], real=True)

    def build(self, segments: Mapping[int, int], a: Flow, b: Flow) -> Flow:
        """Build the correlation. `segments` holds the segment length for each axis that is cut into segments."""
        x = a.read_both(b, self.sizes)
        lengths: dict[Axis, int] = {}
        max_lags: dict[Axis, int] = {}
        for axis, max_lag in sorted(self.max_lags.items()):
            line = segment_axes(axis).within if axis in segments else axis
            lengths[line], max_lags[line] = segments.get(axis) or self.period(axis), max_lag
            if axis in segments:
                stride = segments[axis] - 2 * max_lag
                x.split_into_segments(axis, -(-self.sizes[axis] // stride), stride, segments[axis], -max_lag)
        for axis, length in segments.items():
            within, max_lag = segment_axes(axis).within, self.max_lags[axis]
            x.apply("", _ZeroMargins(within, max_lag, length - max_lag), indices=[COMPONENTS, within], is_linear=True)
        x.to_frequencies(lengths)
        x.scale(math.prod(lengths.values()) ** -0.5)
        x.apply("multiply", _times_conjugate, whole=[COMPONENTS], resized={COMPONENTS: 1}, takes_half_spectrum=True)
        x.from_frequencies(normalise=False, crops={line: (2 * n + 1, -n) for line, n in max_lags.items()}, wraps=True)
        if not segments:
            x.drop(COMPONENTS)
            return x
        kept = tuple(sorted(x.sizes.keys() - {COMPONENTS, *(segment_axes(axis).across for axis in segments)}))
        accumulator = Accumulator("lags", tuple(map(x.size, kept)), "complex128" if x.is_complex else "float64")
        x.add_to(accumulator, "sum", partial(sum_slab, 1, kept), indices=kept, allocates=False)
        x.end()
        return x.read_sums(accumulator)


def builders(first: tuple[int, ...], second: tuple[int, ...], max_lags: Mapping[int, int]) -> list[Builder]:
    """Return the builders that correlate operands of these shapes, at lags up to `max_lags` along some axes."""
    sizes = {}
    for axis, max_lag in max_lags.items():
        shorter, longer = sorted((first[axis], second[axis]))
        sizes[axis] = min(longer, shorter + max_lag)
    lags, shortest = _Lags(max_lags, sizes), _SHORTEST_SEGMENT.get(len(max_lags), 32)
    choices: list[dict[int, int]] = [{}]
    for ratio in _MARGINS_PER_SEGMENT:
        lengths = {axis: _power_of_two(max(shortest, ratio * max_lag)) for axis, max_lag in max_lags.items()}
        shorter_ones = sorted((axis, n) for axis, n in lengths.items() if 2 * n <= lags.period(axis))
        choices += [each for each in (dict(shorter_ones), dict(shorter_ones[:1])) if each not in choices]
    return [partial(lags.build, segments) for segments in choices]


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()
