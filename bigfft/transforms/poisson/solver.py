"""Poisson's equation in a box with walls. The Laplacian is diagonal in each wall's own transform."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.jobs import arguments, precision
from bigfft.jobs.entry import transform
from bigfft.jobs.job import Job, Tallies
from bigfft.jobs.options import Options
from bigfft.kernels.recipes import Trig
from bigfft.notices import warn
from bigfft.planning.flows import Flow
from bigfft.planning.fourier import signed
from bigfft.planning.trigonometric import INVERSE_TYPE
from bigfft.plans.digits import PARTS, Axis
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
class _Divide:
    axes: tuple[_Axis, ...]
    scheme: str
    has_parts: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        terms = [axis.eigenvalues(slab.index(axis.number), self.scheme).astype(out.real.dtype) for axis in self.axes]
        first, *others = sorted(terms, key=np.size)
        total, contribution = sum(others, first), None
        if not any(term.min() for term in terms):
            at_zero = np.broadcast_to(total == 0, out.shape)
            parts = np.broadcast_to(slab.index(PARTS) if self.has_parts else 0, out.shape)[at_zero]
            contribution = slice(None), np.bincount(parts, slab.values[at_zero].real, 2)
            total[total == 0] = np.inf
        np.multiply(slab.values, np.reciprocal(total, out=total), out=out)
        return contribution


@dataclass(frozen=True)
class _Peak:
    """The largest value of each slab, as its share of their mean over all the points."""

    points: int

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        return 0, max(float(slab.values.max()), -float(slab.values.min())) * (slab.values.size / self.points)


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
    has_parts = arguments.is_complex(store)
    walled = [(axis.number, axis.walls_transform) for axis in axes if axis.walls_transform]

    def build(x: Flow) -> None:
        with x.as_reals():
            if singular:
                x.add_to(_PEAKS, "", _Peak(math.prod(x.sizes.values())))
            for number, which in walled:  # these come first, while the data are real
                x.trig(number, which)
            x.to_frequencies({axis.number: axis.n for axis in axes if not axis.walls_transform})
            indices: list[Axis] = [*range(ndim), PARTS] if has_parts else [*range(ndim)]
            x.apply(
                "divide",
                _Divide(axes, scheme, has_parts),
                indices=indices,
                tally=_ZERO_MODE if singular else None,
                takes_half_spectrum=True,
            )
            x.from_frequencies(normalise=False)
            for number, which in reversed(walled):
                x.trig(number, Trig(which.sine, INVERSE_TYPE[which.type]))
        x.scale(scale / points)
        x.write()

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
    return Job("poisson", [store], checked, [build], attributes, finish=finish, ignores_mean_along=mean_axes)
