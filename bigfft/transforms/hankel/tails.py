"""Power-law extrapolation of a function on a logarithmic grid, and a check that it has died away at both ends."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Accumulator, Contribution, Slab
from bigfft.transforms.hankel.fftlog import PowerLaw

_MOST_GROWTH = 10.0  # a tail may grow by at most this factor, since one that rises outwards is mostly noise
_FITTED_E_FOLDS = 0.05  # over a shorter range, the rounding of a fine table would set the slope
_MOST_FITTED_POINTS = 16
_SAMPLED_POINTS = 48  # the number of points from which a line's mean magnitude is estimated
_HEAVY_END = 0.06  # an end is heavy if one e-fold there holds more than this share of the integrand
_NEGLIGIBLE_LINE = 1e-6  # a line this far below its slab's largest may be the round-off of an imaginary part
_HEAVY_ENDS = Accumulator("heavy ends", (2,), is_rough=True)


@dataclass(frozen=True)
class _Fit:
    """The number and the stride of the points to which the slope at an end is fitted."""

    points: int
    stride: int

    @staticmethod
    def on_grid(n: int, dln: float) -> _Fit:
        steps = max(1, min(round(_FITTED_E_FOLDS / abs(dln)), n // 4))
        stride = -(-steps // (_MOST_FITTED_POINTS - 1))
        return _Fit(steps // stride + 1, stride)

    @property
    def span(self) -> int:
        return (self.points - 1) * self.stride + 1

    def power_law(self, end: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the level and the slope of a tail of `count` points. Both are 0 if the end is zero or changes sign.

        The last axis of `end` has the fitted points, going outwards.
        """
        last, steps = end[..., -1:], (np.arange(self.points) - (self.points - 1) / 2) * self.stride
        with np.errstate(all="ignore"):
            logs = np.log(end / last.astype(float))
            slope = (logs * steps).sum(-1, keepdims=True) / np.square(steps).sum()
        usable = np.isfinite(slope)
        slope = np.minimum(np.where(usable, slope, 0), math.log(_MOST_GROWTH) / max(count, 1))
        return np.where(usable, last, 0), slope.astype(last.dtype)


def _tail(level: np.ndarray, slope: np.ndarray, steps: np.ndarray) -> np.ndarray:
    return np.asarray(level * np.exp((slope * steps.astype(slope.dtype)).clip(-50, None)))  # subnormals are slow


def _count_heavy_ends(lines: np.ndarray, e_folds: float) -> Contribution:
    """Count the lines (along the last axis) whose first end is heavy, and those whose last end is heavy."""
    with np.errstate(all="ignore"):
        mean = np.abs(lines[..., :: max(1, lines.shape[-1] // _SAMPLED_POINTS)]).mean(-1, float)
        ends = np.abs([lines[..., 0], lines[..., -1]]) / mean
        is_level = np.all(np.abs(ends - 1) < 1e-3, 0)  # a power law that the bias has levelled is continued exactly
        counts = ~is_level & (mean > _NEGLIGIBLE_LINE * mean.max())
    return slice(None), np.array([np.count_nonzero(counts & (end > _HEAVY_END * e_folds)) for end in ends])


def _extrapolate(
    axis: int, left: int, fit: _Fit, e_folds: float, smooth: tuple[bool, bool], slab: Slab, out: np.ndarray
) -> Contribution:
    """Extrapolate both ends of whole lines, and count the heavy ends."""
    values, out = slab.lines(axis, slab.values), slab.lines(axis, out)
    end = left + values.shape[-1]
    out[..., left:end] = values
    ends = (values[..., ::-1], out[..., :left][..., ::-1]), (values, out[..., end:])
    for (line, tail), is_smooth in zip(ends, smooth, strict=True):
        count, fitted = tail.shape[-1], line[..., -fit.span :: fit.stride]
        tail[...] = _tail(*fit.power_law(fitted, count), np.arange(1, count + 1)) if is_smooth else 0
    return _count_heavy_ends(values, e_folds)


def _fit_end(axis: int, outwards: int, count: int, fit: _Fit, slab: Slab, out: np.ndarray) -> None:
    """Fit a power law to the points at one end, and store it as level + i·slope."""
    values, out = slab.lines(axis, slab.values), slab.lines(axis, out)
    out.real, out.imag = fit.power_law(values[..., ::outwards], count)


def _fill_end(axis: int, outwards: int, last: int, slab: Slab, out: np.ndarray) -> None:
    steps = (slab.index(axis) - last) * outwards
    out[...] = np.where(steps > 0, _tail(slab.side.real, slab.side.imag, steps.clip(0, None)), slab.values)


def _count_in_lines(axis: int, e_folds: float, slab: Slab, out: np.ndarray) -> Contribution:
    return _count_heavy_ends(slab.lines(axis, slab.values), e_folds)


@dataclass(frozen=True)
class Tails:
    """The tails of `left` and `right` points that extend real lines of n points, after multiplication by `law`."""

    axis: int
    n: int
    dln: float
    law: PowerLaw
    left: int
    right: int
    smooth: tuple[bool, bool]
    """Whether each end is extrapolated, or else padded with zeros. `add_in_pieces` needs both to be smooth."""

    def add_to_whole_lines(self, x: Flow) -> None:
        function = partial(
            _extrapolate, self.axis, self.left, _Fit.on_grid(self.n, self.dln), self._e_folds, self.smooth
        )
        x.apply("extrapolate", function, whole=[self.axis], resized={self.axis: self._length}, accumulator=_HEAVY_ENDS)

    def add_in_pieces(self, x: Flow) -> None:
        """Add the tails to lines that are too long to hold whole. A few points of each line are read beforehand."""
        axis, fit = self.axis, _Fit.on_grid(self.n, self.dln)
        sample = self._read(x, 0, min(self.n, _SAMPLED_POINTS), max(1, (self.n - 1) // (_SAMPLED_POINTS - 1)))
        sample.add_to(_HEAVY_ENDS, "weigh the ends", partial(_count_in_lines, axis, self._e_folds), whole=[axis])
        sample.end()
        x.resize(axis, self._length, -self.left)
        ends = (-1, 0, self.left, self.left), (1, self.n - fit.span, self.right, self.left + self.n - 1)
        for outwards, start, count, last in ends:
            end, fit_end = self._read(x, start, fit.points, fit.stride), partial(_fit_end, axis, outwards, count, fit)
            end.apply("fit an end", fit_end, whole=[axis], resized={axis: 1}, is_complex=True)
            x.apply("extrapolate", partial(_fill_end, axis, outwards, last), indices=[axis], side=end.keep())

    def heavy_ends(self, accumulators: Mapping[str, np.ndarray]) -> list[int]:
        """Return the ends, 0 or -1, that hold so much of the integrand that the result depends on the extrapolation."""
        counts = accumulators.get(_HEAVY_ENDS.array, (0, 0))  # it is absent if nothing was extrapolated
        return [end for end, count, smooth in zip((0, -1), counts, self.smooth, strict=True) if count and smooth]

    @property
    def _e_folds(self) -> float:
        return (self.n - 1) * abs(self.dln)

    @property
    def _length(self) -> int:
        return self.left + self.n + self.right

    def _read(self, x: Flow, start: int, points: int, stride: int) -> Flow:
        few = x.read_again()
        few.take(self.axis, start, points, stride)
        law = replace(self.law, slope=self.law.slope * stride, centre=(self.law.centre - start) / stride)
        law.multiply(few, self.axis)
        few.split_parts()
        return few
