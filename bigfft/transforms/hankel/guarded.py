"""FFTLog along one axis, guarded against ringing and aliasing."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bigfft.aliases import Integer, Number
from bigfft.jobs import arguments
from bigfft.planning.algorithms.weights import tabulated
from bigfft.planning.flows import Flow
from bigfft.storage.coordinates.values import Geometric
from bigfft.transforms.fourier.complex import next_fast_len
from bigfft.transforms.hankel import grids
from bigfft.transforms.hankel.fftlog import Multiplier, PowerLaw, checked_weights
from bigfft.transforms.hankel.tails import Tails

_PADDING_E_FOLDS = 12.0  # the least default padding on each side, so that a narrow grid does not alias


class Guards(NamedTuple):
    """The arguments that guard against ringing and aliasing, as the user gave them."""

    bias: Any
    lowring: bool
    pad: Integer | None
    extrapolate: bool
    taper: Number | None


class Integral(NamedTuple):
    """The integral g(k) = size·fht(f·r^power) / k^power."""

    power: float
    order: float
    size: float
    inverse: bool = False
    multiplier: Callable[..., Multiplier] = Multiplier
    """The class of the spectral factors, which differs for a kernel that is not a Bessel function."""


@dataclass(frozen=True)
class _Taper:
    """A taper that rises from 0 to 1 over the first `left` of n points, and falls over the last `right`."""

    n: int
    left: int
    right: int
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        phase = np.minimum((index + 1) / (self.left + 1), (self.n - index) / (self.right + 1)).clip(0, 1)
        return np.asarray(phase - np.sin(2 * np.pi * phase) / (2 * np.pi))


def _padding(pad: object, n: int, dln: float) -> tuple[int, int]:
    if pad is None or pad is True:
        each = min(max(n // 2, math.ceil(_PADDING_E_FOLDS / abs(dln))), 4 * n)
        total = next_fast_len(n + 2 * each, real=True) - n
        return total // 2, total - total // 2
    return (arguments.length(pad, "pad", 0),) * 2


def _tapered_points(taper: Number | None, n: int, padding: tuple[int, int], extrapolates: bool) -> tuple[int, int]:
    """Return the number of points that are tapered at each end."""
    left, right = padding
    if taper is None or taper is True or taper is np.True_:
        return (left // 2, right // 2) if extrapolates else (n // 10 * bool(taper),) * 2
    if taper is False or taper is np.False_:
        return 0, 0
    if not 0 <= arguments.finite(taper, "taper") <= 0.5:
        raise ValueError(f"taper is {taper}; give the fraction of the range to roll off at each end, from 0 to 0.5")
    return (round(taper * (n + (left + right) * extrapolates)),) * 2


def step_of(grid: np.ndarray) -> float:
    return (math.log(grid[-1]) - math.log(grid[0])) / (len(grid) - 1)


class GuardedAxis:
    def __init__(
        self, axis: int, grid: np.ndarray, integral: Integral, offset: float, guards: Guards, smooth: tuple[bool, bool]
    ) -> None:
        """Prepare the transform of one axis. `smooth` says which of its two ends may be extrapolated."""
        n, dln, bias = len(grid), step_of(grid), guards.bias
        first, last = math.log(grid[0]), math.log(grid[-1])
        self.axis, self.grid, self.offset = axis, grid, offset
        self._padding = left, right = _padding(guards.pad, n, dln)
        self.extrapolates = arguments.flag(guards.extrapolate, "extrapolate") and left + right > 0 and any(smooth)
        self._tapered_points = _tapered_points(guards.taper, n, self._padding, self.extrapolates)

        power, tilt, middle = integral.power, bias if integral.inverse else -bias, (n - 1) / 2
        level = tilt * offset + power * (first + last - offset) + math.log(integral.size)
        self._before = PowerLaw((power + tilt) * dln, middle)
        self._after = PowerLaw((tilt - power) * dln, middle, level)
        length = left + n + right
        self.multiplier = integral.multiplier(length, dln, integral.order, offset, bias, inverse=integral.inverse)
        self.weights = checked_weights(n, self.multiplier, self._before, self._after)
        self.tails = Tails(axis, n, dln, self._before, left=left, right=right, smooth=smooth)
        self.multiplier.warn_if_singular()

        self.conjugate = Geometric(offset - last, offset - first, n)
        self.points: np.ndarray | None = None

    @property
    def result_grid(self) -> Geometric | np.ndarray:
        return self.conjugate if self.points is None else self.points

    def keep_only(self, at: object, name: str, budget: int) -> None:
        """Interpolate the result onto the points `at`. `name` is the name of the input's grid, for messages."""
        self.points = grids.checked_points(at, self.grid, self.conjugate.ends, name, budget)

    def build(self, x: Flow, whole_lines: bool, sign: float) -> None:
        axis, (left, right) = self.axis, self._padding
        self._before.multiply(x, axis)
        with x.as_reals() if self.extrapolates else nullcontext():
            if self.extrapolates and whole_lines:
                self.tails.add_to_whole_lines(x)
            elif self.extrapolates:
                self.tails.add_in_pieces(x)
        if any(self._tapered_points):
            x.weight(axis, tabulated(_Taper(x.size(axis), *self._tapered_points), x.size(axis), x.budget))
        if not self.extrapolates:
            x.resize(axis, self.multiplier.n, -left)
        self.multiplier.apply(x, axis)
        x.scale(sign)
        x.crop(axis, len(self.grid), right)
        self._after.multiply(x, axis)
        if self.points is not None:
            grids.interpolate(x, axis, self.conjugate, self.points)
