"""The kernel for two or three open axes: a convolution on a doubled grid (Hockney and Eastwood).

The kernel is even, so its spectrum is real, and only one side of each axis is found, by cosine transforms.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from bigfft.kernels.lengths import smooth_length
from bigfft.kernels.recipes import Trig
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.operations import Function
from bigfft.plans.slabs import Side
from bigfft.transforms.poisson.axes import BoxAxis
from bigfft.transforms.poisson.cells import CoulombCells, ScreenedCells
from bigfft.transforms.poisson.truncated import TruncatedInPlane, TruncatedInSpace

_EVEN = Trig(sine=False, type=1)


def _diagonal(open_axes: Sequence[BoxAxis]) -> float:
    return math.hypot(*(axis.reach * axis.spacing for axis in open_axes))


def _least_samples(axis: BoxAxis, diagonal: float) -> int:
    return math.ceil((axis.reach + diagonal / axis.spacing) / 2)


def spectral_kernel_points(open_axes: Sequence[BoxAxis]) -> int:
    """Return how many samples the spectral scheme's kernel takes, at least. A very flat box needs a great many."""
    return math.prod(_least_samples(axis, _diagonal(open_axes)) for axis in open_axes)


def kernel_spectrum(x: Flow, axes: Sequence[BoxAxis], halved: int | None, screening: float, unit: float) -> Side:
    """That of minus the Green's function, over the periods of the open axes. `x` keeps half of the axis `halved`."""
    open_axes = tuple(axis for axis in axes if axis.is_open)
    closed = tuple(axis for axis in axes if not axis.is_open)
    function: Function | Formula
    if open_axes[0].is_spectral:
        diagonal = _diagonal(open_axes)
        lasts = {axis: smooth_length(_least_samples(axis, diagonal)) for axis in open_axes}
        intervals = tuple(np.pi / (last * axis.spacing) for axis, last in lasts.items())
        if len(open_axes) == 3:
            function = TruncatedInSpace(intervals, diagonal, screening)
        else:
            function = TruncatedInPlane(open_axes, intervals, diagonal, closed, screening, unit)
    else:
        lasts = {axis: axis.reach for axis in open_axes}
        if len(open_axes) == 3 and not screening:
            function = CoulombCells(tuple(axis.spacing for axis in axes))
        else:
            function = ScreenedCells(open_axes, closed, screening, unit)
    modes = {axis: axis.n if axis.trig else axis.n // 2 + 1 for axis in closed}
    kernel = x.generate("kernel", [lasts[axis] + 1 if axis.is_open else modes[axis] for axis in axes], function)
    for axis in reversed(open_axes):
        if axis.is_spectral:
            kernel.trig(axis.number, _EVEN)
            kernel.scale(1 / (2 * lasts[axis]))
            kernel.crop(axis.number, axis.reach + 1)
        kernel.resize(axis.number, axis.period // 2 + 1)
        kernel.trig(axis.number, _EVEN)
        if axis.trig:
            kernel.crop(axis.number, axis.length, start=int(axis.trig.sine))
    kernel.scale(1 / math.prod(axis.period for axis in open_axes))
    return kernel.keep(even={axis.number: axis.period for axis in axes if not axis.trig and axis.number != halved})
