"""Calling a filter's response, and finding out about it from a trial before any work is done."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

_TRIAL_POINTS = 2048  # of the plane on which the halved frequency is zero
_TRIAL_PLANES = 8
_ASYMMETRY = 1e-5  # a response that is computed in single precision may be this far from Hermitian


class Trial(NamedTuple):
    """What a response does at a sample of the frequencies, which includes the lowest."""

    keeps_mean: bool
    is_zero: bool
    is_identity: bool
    is_hermitian: bool
    """It is True if no value contradicts that, and always for a complex result."""
    depends_on: tuple[int, ...]
    """The places of the frequencies that the response varies with."""


@lru_cache(64)
def _sample(n: int, count: int, is_halved: bool) -> np.ndarray:
    """Return about `count` frequency indices: 0, the positive ones, their negatives, and then the Nyquist one."""
    highest, few = (n - 1) // 2, max(1, count // (2 if is_halved else 4))
    spread = np.linspace(1, highest, few).astype(np.int64) if highest else np.empty(0, np.int64)
    positive = np.union1d(np.arange(1, min(few, highest) + 1), spread)
    nyquist = [n // 2 if is_halved else -(n // 2)] * (n % 2 == 0)
    return np.concatenate([[0], positive, [] if is_halved else -positive, nyquist]).astype(np.int64)


def _takes(function: Callable[..., Any], count: int) -> bool:
    """Return whether a function may take this many arguments."""
    if isinstance(function, np.ufunc):
        return function.nin == count
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return True
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


@dataclass(frozen=True)
class Response:
    """A wrapper that calls a response at frequency indices, and checks what it returns."""

    function: Callable[..., Any]
    lengths: tuple[int, ...]
    sides: tuple[float, ...]
    """The length of the box along each axis. It is negative where the frequencies change sign."""
    halved: int | None
    """For a real result, the place of the frequency that is never negative."""
    is_mirrored: bool
    """Whether the function is asked at -f, and its value conjugated. That keeps the halved frequency positive."""

    @staticmethod
    def of(function: Callable[..., Any], lengths: Mapping[int, int], steps: Sequence[float], is_real: bool) -> Response:
        """`lengths` maps each axis to its length, in the order of the function's arguments."""
        halved = list(lengths).index(max(lengths)) if is_real else None
        is_mirrored = halved is not None and steps[halved] < 0
        sides = tuple(n * (-h if is_mirrored else h) for n, h in zip(lengths.values(), steps, strict=True))
        return Response(function, tuple(lengths.values()), sides, halved, is_mirrored)

    def __call__(self, *indices: np.ndarray) -> np.ndarray:
        pairs = zip(indices, self.sides, strict=True)
        frequencies = [(-index if side < 0 else index) / abs(side) for index, side in pairs]
        with np.errstate(all="ignore"):  # the function's result is checked instead
            gains = np.asarray(self.function(*frequencies))
        shape = np.broadcast_shapes(*map(np.shape, indices))
        if gains.dtype.kind not in "biufc":
            raise TypeError(f"response returned {gains.dtype}; return a number for each frequency")
        sizes = zip(gains.shape[::-1], shape[::-1], strict=False)
        if gains.ndim > len(shape) or any(m not in (1, n) for m, n in sizes):
            raise ValueError(
                f"response returned shape {gains.shape} for frequencies of shape {shape}; compute it from them"
            )
        if not np.isfinite(gains).all():
            where = np.unravel_index(np.argmin(np.isfinite(np.broadcast_to(gains, shape))), shape)
            at = tuple(float(np.broadcast_to(f, shape)[where]) for f in frequencies)
            raise ValueError(f"response is not finite at the frequency {at}; give it a value there, as with np.where")
        return gains.conj() if self.is_mirrored and gains.dtype.kind == "c" else gains

    def _check(self) -> None:
        """Call the response at the lowest frequencies, which finds most mistakes."""
        try:
            if isinstance(self.function, np.ufunc):  # it would take a surplus argument for its output
                self._check_arguments()
            self(*np.ix_(*(np.arange(2 if n > 2 else 1) for n in self.lengths)))
        except TypeError:
            self._check_arguments()
            raise

    def trial(self) -> Trial:
        """Call the response on a sample of the frequencies that the filter asks for anyway."""
        others = len(self.lengths) - (self.halved is not None)
        counts = [round(_TRIAL_POINTS ** (1 / max(1, others)))] * len(self.lengths)
        if self.halved is not None:
            counts[self.halved] = _TRIAL_PLANES if others else _TRIAL_POINTS // _TRIAL_PLANES
        samples = [_sample(n, counts[place], place == self.halved) for place, n in enumerate(self.lengths)]
        self._check()
        gains = self(*np.ix_(*samples))
        gains = gains.reshape((1,) * (len(samples) - gains.ndim) + gains.shape)
        return Trial(
            keeps_mean=bool(gains.flat[0]),
            is_zero=not gains.any(),
            is_identity=gains.size == 1 and bool(gains == 1),
            is_hermitian=self.halved is None or _is_hermitian(gains, self.halved, self.lengths),
            depends_on=tuple(place for place, size in enumerate(gains.shape) if size > 1),
        )

    def _check_arguments(self) -> None:
        count = len(self.lengths)
        if not _takes(self.function, count):
            raise TypeError(
                f"the filter acts over {count} ax{'i' if count == 1 else 'e'}s, so response is given {count} "
                f"array{'s' * (count > 1)} of frequencies, which it does not take; give it an argument for each, "
                "or name the axes to filter in `axes`"
            ) from None


def _is_hermitian(gains: np.ndarray, halved: int, lengths: Sequence[int]) -> bool:
    """Return whether the gains at f and -f are conjugate where the halved frequency is zero.

    The Nyquist frequency is left out. It has no partner, and even a derivative is not real there.
    """
    plane = mirrored = gains.take([0], halved) * 1.0
    for axis, n in enumerate(lengths):
        if plane.shape[axis] > 1:
            count = (plane.shape[axis] - 1 - (n % 2 == 0)) // 2
            positive = np.arange(1, count + 1)
            plane = plane.take(np.arange(2 * count + 1), axis)
            mirrored = mirrored.take(np.r_[0, positive + count, positive], axis)
    return bool(np.abs(plane - np.conj(mirrored)).max() <= _ASYMMETRY * np.abs(gains * 1.0).max())
