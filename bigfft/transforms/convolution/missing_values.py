"""Convolution over missing values: ΣK·(K∗(x·m))/(K∗m), where the mask m is 1 at the valid points.

The masked data and the mask are two components of one flow, so they share its passes.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np

from bigfft.planning.flows import Flow
from bigfft.plans.digits import COMPONENTS
from bigfft.plans.slabs import Slab
from bigfft.transforms.common.reductions import reduce_along

LEAST_WEIGHT = 1e-11
"""Where K∗m is below this share of Σ|K|, round-off would leave the result under five digits, so it is NaN."""


def _two(slab: Slab, array: np.ndarray) -> list[np.ndarray]:
    return np.split(array, 2, slab.axis(COMPONENTS))


def _with_magnitudes(slab: Slab, out: np.ndarray) -> None:
    values, magnitudes = _two(slab, out)
    values[...], magnitudes[...] = slab.values, abs(slab.values)


def _with_mask(slab: Slab, out: np.ndarray) -> None:
    (values, mask), is_valid = _two(slab, out), np.isfinite(slab.values)
    values[...], mask[...] = np.where(is_valid, slab.values, 0), is_valid


def _normalise(slab: Slab, out: np.ndarray) -> None:
    (values, weights), (total, magnitude) = _two(slab, slab.values), _two(slab, slab.side)
    out[...] = values * (total / np.where(abs(weights) > LEAST_WEIGHT * magnitude.real, weights, np.nan))


def smoothed(x: Flow, kernel: Flow, axes: Collection[int], convolve: Callable[[Flow, Flow], Flow]) -> Flow:
    """Build the convolution over missing values from the plain one. The division needs double precision."""
    x.chain.real_bytes = kernel.chain.real_bytes = 8
    sums = kernel.read_again()
    for flow, function in ((sums, _with_magnitudes), (x, _with_mask)):
        flow.add_components()
        flow.apply("", function, whole=[COMPONENTS], resized={COMPONENTS: 2})
    for axis in axes:
        reduce_along(sums, axis)
        sums.drop(axis)
    side, result = sums.keep(), convolve(x, kernel)
    result.apply("normalise", _normalise, whole=[COMPONENTS], resized={COMPONENTS: 1}, side=side)
    result.drop(COMPONENTS)
    return result
