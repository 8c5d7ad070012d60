"""Checks of a kernel's weights, which are made before any work if the kernel is cheap to read."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from bigfft.notices import warn
from bigfft.storage.store import Store

_BUDGET_PER_POINT = 64
_FAR_FROM_ONE = 0.1
_OFF_CENTRE = 0.25  # points
_NEGLIGIBLE = 1e-6


def values_if_cheap(kernel: Store, budget: int) -> np.ndarray | None:
    """Return the values of a kernel, or None if it is large or has yet to be computed."""
    is_pending = any(getattr(each, "is_pending", False) for each in (kernel, *kernel.underlying()))
    if is_pending or _BUDGET_PER_POINT * math.prod(kernel.shape) > budget:
        return None
    values = kernel.values_in()
    return values if kernel.info.fill is None else np.where(np.isfinite(values), values, kernel.info.fill)


def _warn_of_sum(values: np.ndarray, axes: Sequence[int], consequence: str) -> None:
    with np.errstate(all="ignore"):
        sums = values.sum(tuple(axes)).ravel()
        worst = sums[np.argmax(abs(sums - 1))]
    if abs(worst - 1) > _FAR_FROM_ONE:
        cure = "divide it by its sum" if worst else "check that it was not rounded to integers"
        warn(f"the PSF sums to {worst:.4g} and not to 1, {consequence}; {cure}")


def warn_unless_normalised(psf: Store, axes: Sequence[int], budget: int) -> None:
    if (values := values_if_cheap(psf, budget)) is not None:
        _warn_of_sum(values, axes, "which changes the scale of the result")


def check_psf_of_counts(psf: Store, axes: Sequence[int], budget: int) -> None:
    """Warn of a PSF's sum, and of a peak in its corner. Its scale cancels in the Richardson-Lucy iteration."""
    if (values := values_if_cheap(psf, budget)) is None:
        return
    _warn_of_sum(values, axes, "so it may not be the array that you meant")
    long_axes, peak = [axis for axis in axes if values.shape[axis] > 2], np.unravel_index(values.argmax(), values.shape)
    is_in_corner = long_axes and not any(peak[axis] for axis in long_axes) and (values == values[peak]).sum() == 1
    if is_in_corner and np.allclose(values.take(1, long_axes[0]), values.take(-1, long_axes[0]), rtol=1e-3, atol=0):
        warn("the PSF is centred on its corner, which shifts the result; move it to the middle with fftshift")


def is_off_centre(psf: Store, axes: Sequence[int], budget: int) -> bool:
    """Return whether a PSF has an even length, or has its centre of mass away from its middle."""
    values = values_if_cheap(psf, budget)
    for axis in axes:
        if (n := psf.shape[axis]) % 2 == 0:
            return True
        if values is not None:
            profile = abs(np.moveaxis(values, axis, 0)).reshape(n, -1).sum(1)
            if abs(profile @ (np.arange(n) - n // 2)) > _OFF_CENTRE * profile.sum():
                return True
    return False


def refuse_zero_sum(kernel: Store, axes: Sequence[int], budget: int) -> None:
    values = values_if_cheap(kernel, budget)
    if values is not None and (abs(values.sum(tuple(axes))) <= _NEGLIGIBLE * abs(values).sum(tuple(axes))).any():
        raise ValueError(
            "the kernel sums to zero, so it gives no weights to interpolate missing values with; "
            "fill them first with a smoothing kernel, and then apply this one"
        )
