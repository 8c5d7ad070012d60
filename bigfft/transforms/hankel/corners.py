"""Detection of a sharp diagonal in a matrix, such as a covariance has.

A row that meets such a diagonal at an end rises or falls steeply there, so a power law cannot extrapolate it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

import numpy as np

from bigfft.jobs.numerics.sampling import values_in
from bigfft.storage.outputs.output import Promised
from bigfft.storage.store import Store

_SHARP_E_FOLDS = 0.3  # the widest diagonal that counts as sharp
_LEAST_MISMATCH = 1e-3  # a smaller mismatch may be only the rounding of a printed table
_MOST_MATRICES = 1024  # at most this many matrices of a batch are sampled


def sharp_ends(store: Store, steps: Mapping[int, float]) -> tuple[bool, bool]:
    """Return whether the diagonal is sharp at its first and its last end. `steps` holds each axis's step in ln r."""
    if isinstance(store, Promised) or 0 in store.shape:
        return False, False
    pairs = list(itertools.combinations(sorted(steps), 2))
    first, last = (
        any(_is_sharp(store, steps, pair, end, e_folds) for pair in pairs for e_folds in (0, _SHARP_E_FOLDS))
        for end in (0, -1)
    )
    return first, last


def _is_sharp(store: Store, steps: Mapping[int, float], pair: tuple[int, int], end: int, e_folds: float) -> bool:
    """Test a box at one end, `e_folds` or one step wide. A product of power laws has AD = BC at a box's corners."""
    box, area, room = [], 1.0, _MOST_MATRICES
    for axis, n in enumerate(store.shape):
        if axis in pair:
            width = max(1, min(round(e_folds / abs(steps[axis])), n // 4))
            start, area = (n - 1 - width if end else 0), area * width * abs(steps[axis])
            box.append(slice(start, start + width + 1, width))
        else:
            box.append(slice(0, n, math.ceil(n / room)))
            room = max(1, room // n)
    (a, b), (c, d) = np.moveaxis(values_in(store, tuple(box)), pair, (0, 1))
    with np.errstate(all="ignore"):
        size = np.maximum(abs(a), abs(d))
        mismatch = np.abs(np.log(((b / size) * (c / size) / (a / size * (d / size))).astype(complex)))
    return bool(np.any(mismatch > max(area / _SHARP_E_FOLDS**2, _LEAST_MISMATCH)))
