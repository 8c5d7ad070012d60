"""The flow that solves Poisson's equation: transform each axis, multiply once, and transform back.

Each axis is padded just before its transform, and cropped just after its inverse. Each component of a gradient is
split off from the potential as late as possible, which is just before the inverse transform along its axis.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial, reduce

import numpy as np

from bigfft import ranges
from bigfft.forks import cached_property
from bigfft.kernels.recipes import Trig
from bigfft.planning.algorithms.trigonometric import INVERSE_TYPE
from bigfft.planning.flows import Flow
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import COMPONENTS, PARTS, Axis
from bigfft.plans.slabs import Accumulator, Contribution, Side, Slab
from bigfft.transforms.poisson.axes import BoxAxis
from bigfft.transforms.poisson.division import Divide, DivideAlongOpenAxis
from bigfft.transforms.poisson.free_space import TimesKernel
from bigfft.transforms.poisson.walls import Wall

_BUDGET_PER_SLOPE = 2048  # a table of slopes is negligible if the budget has this many bytes for each entry

PEAKS = Accumulator("peaks", (1,), is_rough=True)
ZERO_MODE = Accumulator("zero mode", (2,), is_rough=True)
"""The real and the imaginary part of the source's zero mode, or for a batch the sum of their sizes."""


def _peak(points: int, slab: Slab, out: np.ndarray) -> Contribution:
    """Return the slab's largest magnitude, weighted by its size so that the slabs sum to a mean."""
    return 0, max(float(slab.values.max()), -float(slab.values.min())) * (slab.values.size / points)


def _sizes_of_zero_modes(axes: tuple[int, ...], slab: Slab, out: np.ndarray) -> Contribution:
    """Return the sum of the absolute values of a batch's zero modes. The modes themselves might cancel."""
    at_zero = [slab.index(axis) == 0 for axis in axes]
    if not all(each.any() for each in at_zero):
        return 0, 0.0
    modes = slab.values[np.broadcast_to(reduce(np.logical_and, at_zero), slab.values.shape)]
    return 0, np.abs(modes).sum(dtype=float)


def _insert_derivative(axis: BoxAxis, place: int, slab: Slab, out: np.ndarray) -> None:
    """Insert a derivative of the potential as component `place`. The potential is the last one."""
    along = slab.axis(COMPONENTS)
    values, results = np.moveaxis(slab.values, along, 0), np.moveaxis(out, along, 0)
    slopes = np.moveaxis(axis.slopes(slab.index(axis.number)), along, 0)[0]
    is_overwritten = np.may_share_memory(values, results) and place < len(results) - 1
    potential = values[-1].copy() if is_overwritten else values[-1]
    for component in reversed(range(len(results))):
        if component != place:
            results[component] = values[component - (component > place)]
    ranges.multiply(potential, slopes if axis.trig else 1j * slopes, results[place, ...])


@dataclass(frozen=True)
class Solve:
    axes: tuple[BoxAxis, ...]
    unit: float
    """The largest spacing."""
    factor: float
    screening: float
    """The screening wavenumber, in units of 1/`unit`."""
    walls: tuple[Wall, ...]
    gradient: bool
    batch: int = 1
    """The number of separate problems, which lie along the other axes."""

    @property
    def open_axes(self) -> list[BoxAxis]:
        return [axis for axis in self.axes if axis.is_open]

    def _numbered(self, numbers: Iterable[int]) -> list[BoxAxis]:
        """Return the axes of the box that have these numbers, in this order."""
        return [axis for number in numbers for axis in self.axes if axis.number == number]

    @property
    def is_singular(self) -> bool:
        """Whether a constant can be added to the potential."""
        return not self.screening and all({axis.low, axis.high} <= {"periodic", "neumann"} for axis in self.axes)

    @property
    def source_scale(self) -> float:
        return -self.factor * self.unit * self.unit

    @property
    def points(self) -> int:
        """The factor by which the unnormalised forward and inverse transforms multiply the data."""
        return math.prod(axis.period for axis in self.axes)

    @property
    def _has_kernel(self) -> bool:
        return len(self.open_axes) > 1

    def builders(self, storage_order: Sequence[int]) -> list[Builder]:
        """Return the builders. Taking closed axes first stores less padding, but storage order may save a pass."""
        are_open = [axis.is_open for axis in self._numbered(storage_order)]
        orders = [True] if are_open == sorted(are_open, reverse=True) else [True, False]
        return [partial(self._build, closed_first) for closed_first in orders]

    def _build(self, closed_first: bool, x: Flow, *face_flows: Flow) -> Flow:
        order = self._numbered(x.working_order([axis.number for axis in self.axes]))
        if closed_first:
            order.sort(key=lambda axis: axis.is_open)
        faces = self._faces(face_flows, len(x.sizes))
        if self.walls:  # walls add to factor·f. Without walls, the factor is fused into the last transform
            x.scale(self.source_scale)
        for wall, face in zip(self.walls, faces, strict=True):
            wall.add_to_source(x, face, self.unit, self._has_kernel)
        if self.is_singular:
            with x.as_reals():
                x.add_to(PEAKS, "", partial(_peak, math.prod(x.sizes.values())), allocates=False)
        if self.gradient:
            x.add_components()
        with ExitStack() as stack:
            for turn, axis in enumerate(order):
                stack.enter_context(self._in_modes(x, axis, order[turn + 1 :]))
            scale = self._divide(x)
        x.scale((1 if self.walls else self.source_scale) / self.points / (self.unit if self.gradient else 1) * scale)
        if self.gradient:
            for wall, face in zip(self.walls, faces, strict=True):
                wall.add_to_gradient(x, face, self.unit, self.axes.index(wall.axis))
        return x

    def _faces(self, flows: Sequence[Flow], ndim: int) -> list[Side | None]:
        faces: list[Side | None] = []
        upcoming = iter(flows)
        for wall in self.walls:
            if wall.value is not None:
                faces.append(None)
                continue
            flow = next(upcoming)
            numbers = range(ndim) if len(flow.sizes) == ndim - 1 else sorted(axis.number for axis in self.axes)
            flow.rename_axes([number for number in numbers if number != wall.axis.number])
            faces.append(flow.keep())
        return faces

    def _divide(self, x: Flow) -> float:
        """Turn the source's modes into the potential's, but for a factor. Return that factor."""
        indices: list[Axis] = [axis.number for axis in self.axes]
        apply = partial(x.apply, "divide", takes_half_spectrum=True, early=True)
        if self._has_kernel:
            kernel = self._kernel(x.chain.real_bytes, x.budget)
            apply(kernel, indices=indices, tables=kernel.table_bytes)
            return kernel.scale
        if self.open_axes:
            closed = tuple(axis for axis in self.axes if not axis.is_open)
            apply(DivideAlongOpenAxis(closed, self.open_axes[0], self.screening), indices=indices)
        else:
            has_parts, accumulator = PARTS in x.sizes, None
            if self.is_singular and self.batch > 1:  # a formula can note only one value
                sizes = partial(_sizes_of_zero_modes, tuple(axis.number for axis in self.axes))
                x.add_to(ZERO_MODE, "", sizes, indices=indices, takes_half_spectrum=True, early=True, allocates=False)
            elif self.is_singular:
                accumulator = ZERO_MODE
            divide = Divide(self.axes, self.screening, has_parts)
            apply(divide, indices=[*indices, PARTS] if has_parts else indices, accumulator=accumulator)
        return 1.0

    @cached_property
    def _kernel(self) -> Callable[[int, int], TimesKernel]:
        """The kernel for a precision and a budget. It is cached, since the planner calls a builder many times."""
        return cache(partial(TimesKernel, self.axes, self.screening, self.unit))

    @contextmanager
    def _in_modes(self, x: Flow, axis: BoxAxis, later: Sequence[BoxAxis]) -> Iterator[None]:
        """Transform an axis on entry, and back on exit. `later` holds the axes that are transformed in between."""
        number, which = axis.number, axis.trig
        if which is None:
            x.resize(number, axis.length)
            x.to_frequencies({number: axis.length})
            yield
            self._differentiate(x, axis, later)
            x.from_frequencies(normalise=False)
            x.crop(number, axis.n)
            return
        with x.as_reals():
            x.resize(number, axis.length, -axis.start)
            x.trig(number, which)
            if not later:  # the inverse then follows directly, so the modes need not be put in order
                yield
                self._from_trig_modes(x, axis, which, later)
        if later:
            yield
            with x.as_reals():
                self._from_trig_modes(x, axis, which, later)

    def _from_trig_modes(self, x: Flow, axis: BoxAxis, which: Trig, later: Sequence[BoxAxis]) -> None:
        inverse, component = Trig(which.sine, INVERSE_TYPE[which.type]), self._differentiate(x, axis, later)
        if component is None:
            x.trig(axis.number, inverse)
        else:
            x.trig_with_slopes(axis.number, inverse, component)
        x.crop(axis.number, axis.n, axis.start)

    def _differentiate(self, x: Flow, axis: BoxAxis, later: Sequence[BoxAxis]) -> int | None:
        """Add the derivative along an axis, and return its component. The last derivative replaces the potential."""
        if not self.gradient:
            return None
        place = sum(other in later for other in self.axes[: self.axes.index(axis)])
        is_last = len(later) == len(self.axes) - 1
        x.apply(
            "differentiate",
            partial(_insert_derivative, axis, place),
            indices=[axis.number],
            whole=[COMPONENTS],
            resized={COMPONENTS: min(len(later) + 2, len(self.axes))},
            takes_half_spectrum=True,
            is_linear=True,
            early=True,
            allocates=(is_last and place < len(later)) or axis.length > x.budget // _BUDGET_PER_SLOPE,
        )
        return place
