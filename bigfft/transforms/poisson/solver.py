"""Poisson's equation in a box with walls. The Laplacian is diagonal in each wall's own transform."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs import arguments, precision
from bigfft.jobs.entry import transform
from bigfft.jobs.job import Job, Tallies
from bigfft.jobs.options import Options
from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula, Noted, Operand
from bigfft.kernels.recipes import Trig
from bigfft.kernels.vectors import Value, Vector, parts_of
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.planning.fourier import signed
from bigfft.planning.trigonometric import INVERSE_TYPE
from bigfft.plans.digits import PARTS, Axis
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab, Tally
from bigfft.storage.sources import as_store
from bigfft.transforms.poisson.free_space import solve_in_free_space

_ROUND_OFF = 8  # a mean below this many epsilons of the source's peaks is no mean
_PEAKS, _ZERO_MODE = Tally("peaks", (1,)), Tally("zero mode", (2,))  # its real and imaginary part


@dataclass(frozen=True)
class _Axis:
    number: int
    n: int
    spacing: float
    walls_transform: Trig | None
    """None if it is periodic."""

    @property
    def period(self) -> int:
        return self.walls_transform.period(self.n) if self.walls_transform else self.n

    def eigenvalues(self, index: np.ndarray, scheme: str) -> np.ndarray:
        """Of minus the second derivative."""
        angle = (index + self.walls_transform.sine if self.walls_transform else signed(index, self.n)) * (
            2 * np.pi / self.period
        )
        return ((angle if scheme == "spectral" else 2 * np.sin(angle / 2)) / self.spacing) ** 2


@dataclass(frozen=True)
class _Quotient:
    has_parts: bool

    def __call__(self, x: Value, constants: list[Vector], operands: list[Vector]) -> Noted:
        """The first operands are the eigenvalues of the axes. With parts, the last says which of them x is."""
        eigenvalue, parts = total(operands[:-1] if self.has_parts else operands), parts_of(x)
        is_zero = eigenvalue.equals(0)
        if self.has_parts:
            notes = [(is_zero & operands[-1].equals(number), parts[0]) for number in range(2)]
        else:
            notes = [(is_zero, part) for part in (*parts, eigenvalue)[:2]]
        return Noted(x * (eigenvalue.like(1) / is_zero.select(eigenvalue.like(math.inf), eigenvalue)), notes)


@dataclass(frozen=True)
class _Divide(Formula):
    """By the eigenvalues. A mode that has none becomes zero, and its two parts go to the tally."""

    axes: tuple[_Axis, ...]
    scheme: str
    has_parts: bool

    def bind(self, slab: Slab) -> BoundFormula:
        arrays = [axis.eigenvalues(slab.index(axis.number), self.scheme) for axis in self.axes]
        if self.has_parts:
            arrays.append(slab.index(PARTS))
        return BoundFormula(_Quotient(self.has_parts), list(map(Operand, arrays)))


@dataclass(frozen=True)
class _Peak:
    """The largest value of each slab, as its share of their mean over all the points."""

    points: int

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        return 0, max(float(slab.values.max()), -float(slab.values.min())) * (slab.values.size / self.points)


@dataclass(frozen=True)
class _WithWalls:
    """The slowest axis is transformed last, so that its two directions share a pass with the division."""

    axes: tuple[_Axis, ...]
    scheme: str
    scale: float
    is_singular: bool

    def build(self, x: Flow, walls_first: bool) -> None:
        periodic = {axis.number: axis.n for axis in self.axes if not axis.walls_transform}
        if self.is_singular:
            with x.as_reals():
                x.add_to(_PEAKS, "", _Peak(math.prod(x.sizes.values())), allocates=False)
        stages = [self._in_wall_modes(x), _in_periodic_modes(x, periodic)]
        with ExitStack() as stack:
            for stage in stages if walls_first else reversed(stages):
                stack.enter_context(stage)
            has_parts = PARTS in x.sizes
            indices: list[Axis] = [axis.number for axis in self.axes]
            x.apply(
                "divide",
                _Divide(self.axes, self.scheme, has_parts),
                indices=[*indices, PARTS] if has_parts else indices,
                tally=_ZERO_MODE if self.is_singular else None,
                takes_half_spectrum=True,
                early=True,
            )
        x.scale(self.scale)
        x.write()

    @contextmanager
    def _in_wall_modes(self, x: Flow) -> Iterator[None]:
        walled = {axis.number: axis.walls_transform for axis in self.axes if axis.walls_transform}
        order = x.working_order(walled)
        with x.as_reals() if walled else nullcontext():
            for number in order:
                x.trig(number, walled[number])
            yield
            for number in reversed(order):
                x.trig(number, Trig(walled[number].sine, INVERSE_TYPE[walled[number].type]))


@contextmanager
def _in_periodic_modes(x: Flow, lengths: dict[int, int]) -> Iterator[None]:
    x.to_frequencies(lengths)
    yield
    x.from_frequencies(normalise=False)


@transform
def poisson(
    f: Any,
    spacing: Any = 1.0,
    boundary: Any = "periodic",
    scheme: str = "spectral",
    grid: str = "cell",
    factor: float = 1.0,
    **options: Any,
) -> Job:
    """Solve ∇²φ = factor·f in one to three dimensions.

    Without a Dirichlet wall, φ has zero mean, and so must f: its mean is removed, with a warning.
    In these means, nodes on a Neumann wall count half.

    Parameters
    ----------
    f : array, path or dataset
    spacing : float or sequence of float
    boundary : {"periodic", "dirichlet", "neumann", "free"} or a sequence of the first three
        Dirichlet is φ = 0, and Neumann ∂φ = 0. "free" is an isolated source in 3-D:
        φ = -factor·∫ f / 4πr.
    scheme : {"spectral", "second-order"}
        Divide by -k², or by the eigenvalues of the three-point stencil. In free space: a truncated
        kernel, for smooth sources, or 1/r integrated over each cell, for rough ones.
    grid : {"cell", "node"}
        With "cell", walls lie half a cell outside the data. With "node", the data leave out
        Dirichlet walls and include Neumann walls.
    factor : float
        Such as 4πG.

    Examples
    --------
    >>> x = np.arange(16) * 2 * np.pi / 16
    >>> np.allclose(bigfft.poisson(np.sin(x), spacing=x[1]), -np.sin(x))
    True
    """
    store, checked = as_store(f), Options.of(options)
    arguments.refuse_empty(store)
    ndim, real_bytes = len(store.shape), checked.real_bytes(store)
    if ndim > 3:
        raise ValueError(f"{store.label} has {ndim} axes; poisson takes one to three")
    spacings = arguments.per_axis(spacing, "spacing", ndim, arguments.positive)
    kinds = ("periodic", "dirichlet", "neumann", "free")
    walls = arguments.per_axis(boundary, "boundary", ndim, lambda value, name: arguments.one_of(value, name, kinds))
    scheme = arguments.one_of(scheme, "scheme", ("spectral", "second-order"))
    grid, factor = arguments.one_of(grid, "grid", ("cell", "node")), arguments.finite(factor, "factor")
    attributes = {
        "spacing": list(spacings),
        "boundary": ",".join(walls),
        "scheme": scheme,
        "grid": grid,
        "factor": factor,
    }
    # Lengths in units of the largest spacing keep single precision in range.
    relative, scale = tuple(h / max(spacings) for h in spacings), -factor * max(spacings) * max(spacings)
    if factor:
        precision.check_factors([scale, scale / (8 * math.prod(store.shape))], "factor·spacing²")
    if "free" in walls:
        if set(walls) != {"free"}:
            raise ValueError("boundary 'free' cannot be mixed with walls; give it for all axes, or for none")
        if ndim != 3:
            raise ValueError(f"boundary 'free' needs three axes, and {store.label} has {ndim}; use walls")
        build_free = solve_in_free_space(store.shape, relative, scheme, scale)
        return Job("poisson", [store], checked, [build_free], attributes)

    transforms = [
        None if wall == "periodic" else Trig(wall == "dirichlet", 2 if grid == "cell" else 1) for wall in walls
    ]
    axes = tuple(_Axis(a, store.shape[a], relative[a], transforms[a]) for a in range(ndim))
    points, singular = math.prod(axis.period for axis in axes), "dirichlet" not in walls
    if not points:
        raise ValueError("Neumann walls on a node grid need two points or more on their axis; use grid='cell'")
    solve = _WithWalls(axes, scheme, scale / points, singular)
    builders = [partial(solve.build, walls_first=True)]
    if "periodic" in walls and walls[store.order[0]] != "periodic":
        builders.insert(0, partial(solve.build, walls_first=False))

    def finish(result: Any, tallies: Tallies) -> Any:
        if singular:
            mean = abs(complex(*tallies[_ZERO_MODE.array] / points) + store.baseline)
            peak = tallies[_PEAKS.array][0]
            if mean > _ROUND_OFF * float(np.finfo(f"f{real_bytes}").eps) * peak:
                warn(
                    f"the source has a mean of size {mean:.3g}, which was removed: without a Dirichlet wall "
                    "there is no solution otherwise; for an isolated source, use boundary='free'"
                )
        return result

    mean_axes = range(ndim) if singular else ()
    return Job("poisson", [store], checked, builders, attributes, finish=finish, ignores_mean_along=mean_axes)
