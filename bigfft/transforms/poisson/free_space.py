"""The kernel for two or three open axes: a convolution on a doubled grid (Hockney and Eastwood).

The kernel is even, so its spectrum is real, and cosine transforms compute just one half of each axis.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from bigfft.kernels.lengths import smooth_length
from bigfft.kernels.recipes import Trig
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.operations import Function
from bigfft.plans.slabs import Side
from bigfft.sizes import format_count
from bigfft.transforms.poisson.axes import BoxAxis
from bigfft.transforms.poisson.cells import ScreenedCells, coulomb_cells
from bigfft.transforms.poisson.truncated import TruncatedInSpace, truncated_in_plane

_EVEN = Trig(sine=False, type=1)
_MANY_SAMPLES, _MOST_SAMPLES_PER_POINT = 10**12, 10**4  # a kernel may exceed either, but not both


def _diagonal(open_axes: Sequence[BoxAxis]) -> float:
    return math.hypot(*(axis.reach * axis.spacing for axis in open_axes))


def _least_samples(axis: BoxAxis, diagonal: float) -> int:
    return math.ceil((axis.reach + diagonal / axis.spacing) / 2)


def stored_kernel_points(open_axes: Sequence[BoxAxis], tile_points: int) -> int:
    """Return the fewest points that the spectral scheme's kernel must store. Raise if it is absurdly large.

    The axes are cropped in turn, from the last. Axes that fit in a tile are cropped before anything is stored.
    """
    samples = [_least_samples(axis, _diagonal(open_axes)) for axis in open_axes]
    if math.prod(samples) > max(_MANY_SAMPLES, _MOST_SAMPLES_PER_POINT * math.prod(axis.n for axis in open_axes)):
        raise ValueError(
            f"the box is so flat that its kernel needs {format_count(math.prod(samples))} samples; check spacing, or "
            "give scheme='second-order'"
        )
    cropped = 1
    for axis in reversed(open_axes):
        if cropped * samples[-1] > tile_points:
            break
        cropped *= min(samples.pop(), axis.reach)
    return cropped * math.prod(samples)


def kernel_spectrum(x: Flow, axes: Sequence[BoxAxis], halved: int | None, screening: float, unit: float) -> Side:
    """Return the spectrum of minus the Green's function, over the padded box. `x` keeps half of the axis `halved`."""
    open_axes = tuple(axis for axis in axes if axis.is_open)
    closed = tuple(axis for axis in axes if not axis.is_open)
    function: Function | Formula
    if open_axes[0].is_spectral:
        diagonal = _diagonal(open_axes)
        last_index = {axis: smooth_length(_least_samples(axis, diagonal)) for axis in open_axes}
        intervals = tuple(np.pi / (last * axis.spacing) for axis, last in last_index.items())
        if len(open_axes) == 3:
            function = TruncatedInSpace(intervals, diagonal, screening)
        else:
            function = partial(truncated_in_plane, open_axes, intervals, diagonal, closed, screening, unit)
    else:
        last_index = {axis: axis.reach for axis in open_axes}
        if len(open_axes) == 3 and not screening:
            function = partial(coulomb_cells, tuple(axis.spacing for axis in axes))
        else:
            function = ScreenedCells(open_axes, closed, screening, unit)
    modes = {axis: axis.n if axis.trig else axis.n // 2 + 1 for axis in closed}
    kernel = x.generate("kernel", [last_index[axis] + 1 if axis.is_open else modes[axis] for axis in axes], function)
    for axis in reversed(open_axes):
        if axis.is_spectral:
            kernel.trig(axis.number, _EVEN)
            kernel.scale(1 / (2 * last_index[axis]))
            kernel.crop(axis.number, axis.reach + 1)
        kernel.resize(axis.number, axis.period // 2 + 1)
        kernel.trig(axis.number, _EVEN)
        if axis.trig:
            kernel.crop(axis.number, axis.length, start=int(axis.trig.sine))
    kernel.scale(1 / math.prod(axis.period for axis in open_axes))
    return kernel.keep(even={axis.number: axis.period for axis in axes if not axis.trig and axis.number != halved})
