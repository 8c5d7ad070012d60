"""A correlation at small lags only, in one read of both operands.

Both are cut into the same overlapping segments, and b is zeroed where a segment overlaps its neighbours. The
circular correlations of the segments then add up to the whole one, at lags up to the width of that margin.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Value, Vector, parts_of
from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import COMPONENTS, Axis, Dim
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Accumulator, Slab
from bigfft.transforms.fourier.complex import next_fast_len

_MARGINS_PER_SEGMENT = (16, 8, 4)  # longer segments waste less on overlap, and need larger tiles
_SHORTEST_SEGMENT = {1: 1024, 2: 128}  # by the number of axes; shorter ones spend their time on set-up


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


@dataclass(frozen=True)
class _TimesConjugate:
    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        a, b = np.split(slab.values, 2, slab.axis(COMPONENTS))
        np.conjugate(b, out=out)
        out *= a


@dataclass(frozen=True)
class _Total:
    kept: tuple[Dim, ...]

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        return slab.total(slab.values, self.kept)


@dataclass(frozen=True)
class _Lags:
    reaches: Mapping[int, int]
    sizes: Mapping[int, int]
    """Of what takes part of either operand."""

    def period(self, axis: int) -> int:
        """Enough for the whole axis at once."""
        return next_fast_len(max(self.sizes[axis], self.reaches[axis] + 1) + self.reaches[axis], real=True)

    def build(self, segments: Mapping[int, int], a: Flow, b: Flow) -> Flow:
        """`segments` are their lengths, for the axes that are cut into them."""
        x = a.read_both(self.sizes)
        lengths: dict[Axis, int] = {}
        reaches: dict[Axis, int] = {}
        for axis, reach in sorted(self.reaches.items()):
            line = segment_axes(axis).within if axis in segments else axis
            lengths[line], reaches[line] = segments.get(axis) or self.period(axis), reach
            if axis in segments:
                stride = segments[axis] - 2 * reach
                x.split_into_segments(axis, -(-self.sizes[axis] // stride), stride, segments[axis], -reach)
        for axis, length in segments.items():
            within, reach = segment_axes(axis).within, self.reaches[axis]
            x.apply("", _ZeroMargins(within, reach, length - reach), indices=[COMPONENTS, within], is_linear=True)
        x.to_frequencies(lengths)
        x.scale(math.prod(lengths.values()) ** -0.5)
        x.apply("multiply", _TimesConjugate(), whole=[COMPONENTS], resized={COMPONENTS: 1}, takes_half_spectrum=True)
        x.from_frequencies(normalise=False, crops={line: (2 * n + 1, -n) for line, n in reaches.items()}, wraps=True)
        if not segments:
            x.drop(COMPONENTS)
            return x
        kept = tuple(sorted(x.sizes.keys() - {COMPONENTS, *(segment_axes(axis).across for axis in segments)}))
        accumulator = Accumulator("lags", tuple(map(x.size, kept)), "complex128" if x.is_complex else "float64")
        x.add_to(accumulator, "sum", _Total(kept), indices=kept, allocates=False)
        x.end()
        return x.read_sums(accumulator)


def builders(first: tuple[int, ...], second: tuple[int, ...], reaches: Mapping[int, int]) -> list[Builder]:
    """For operands of these shapes, and lags up to `reaches` on some axes."""
    sizes = {}
    for axis, reach in reaches.items():
        shorter, longer = sorted((first[axis], second[axis]))
        sizes[axis] = min(longer, shorter + reach)
    lags, shortest = _Lags(reaches, sizes), _SHORTEST_SEGMENT.get(len(reaches), 32)
    choices: list[dict[int, int]] = [{}]
    for ratio in _MARGINS_PER_SEGMENT:
        lengths = {axis: _power_of_two(max(shortest, ratio * reach)) for axis, reach in reaches.items()}
        shorter_ones = sorted((axis, n) for axis, n in lengths.items() if 2 * n <= lags.period(axis))
        choices += [each for each in (dict(shorter_ones), dict(shorter_ones[:1])) if each not in choices]
    return [partial(lags.build, segments) for segments in choices]


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()
