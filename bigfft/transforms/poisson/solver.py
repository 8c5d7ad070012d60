"""Poisson's equation with any mix of periodic axes, walls and open sides."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

import numpy as np

from bigfft.aliases import (
    Boundary,
    Centring,
    Scheme,
    Source,
    Spacings,
    Walls,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.notices import warn
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.spacings import describe_axis, spacings_of
from bigfft.transforms.poisson.axes import BoxAxis, sides_of
from bigfft.transforms.poisson.free_space import stored_kernel_points
from bigfft.transforms.poisson.solve import PEAKS, ZERO_MODE, Solve
from bigfft.transforms.poisson.walls import walls_of

_ROUND_OFF = 8  # a mean below this many epsilons of the source's peaks is no mean


@transform
def poisson(
    f: Source,
    spacing: Spacings = 1.0,
    boundary: Boundary | Sequence[Boundary] = "periodic",
    scheme: Scheme = "spectral",
    grid: Centring = "cell",
    factor: float = 1.0,
    *,
    screening: float = 0.0,
    walls: Walls | None = None,
    gradient: bool = False,
    options: Options,
) -> Description:
    """Solve (∇² - screening²)φ = factor·f in one to three dimensions.

    With only periodic axes and Neumann walls, and no screening, φ has zero mean, and so must f: its mean is
    removed, with a warning. In these means, nodes on a Neumann wall count half.

    Parameters
    ----------
    f : array, path or dataset
    spacing : float or sequence of float
        "auto" takes it from the source's coordinates.
    boundary : str or sequence of str
        For all axes, or for each: "periodic", "dirichlet" (φ is given), "neumann" (its derivative is) or
        "free" (there is no source beyond). Or a low and a high side, as in "dirichlet/free". With all sides
        free, φ is factor·f convolved with -1/4πr, or in 2-D with ln r/2π, or in 1-D with r/2.
    scheme : {"spectral", "second-order"}
        The first is exact for a smooth source. The second is that of the three-point stencil, for rough ones.
    grid : {"cell", "node"}
        With "cell", walls lie half a cell outside the data. With "node", the data leave out
        Dirichlet walls and include Neumann walls.
    factor : float
        Such as 4πG.
    screening : float
        The inverse of the Debye or Yukawa length.
    walls : dict, optional
        ``{(axis, "low" or "high"): value}``: φ on a Dirichlet wall, or its outward derivative on a Neumann wall.
        A value is a number, or a source with the shape of that face. Default: zero. It needs "second-order".
    gradient : bool
        Give ∇φ in place of φ, with the shape ``(f.ndim, *f.shape)``.

    Examples
    --------
    >>> x = np.arange(16) * 2 * np.pi / 16
    >>> np.allclose(bigfft.poisson(np.sin(x), spacing=x[1]), -np.sin(x))
    True
    >>> bigfft.poisson(np.zeros(3), 1, "dirichlet", "second-order", "node", walls={(0, "high"): 4}).round(9)
    array([1., 2., 3.])
    """
    store = as_store(f)
    arguments.refuse_empty(store)
    ndim, real_bytes = len(store.shape), options.real_bytes(store)
    if ndim > 3:
        raise ValueError(f"{store.label} has {ndim} axes; poisson takes one to three")
    spacings = spacings_of(store, spacing, range(ndim))
    if ndim == 1 and len(arguments.as_tuple(boundary, "boundary")) == 2:
        raise ValueError("boundary has two entries, for one axis; write its sides as one, such as 'dirichlet/neumann'")
    sides = arguments.per_axis(boundary, "boundary", ndim, sides_of)
    scheme = arguments.one_of(scheme, "scheme", get_args(Scheme))
    grid, factor = arguments.one_of(grid, "grid", get_args(Centring)), arguments.finite(factor, "factor")
    screening, gradient = arguments.finite(screening, "screening"), arguments.flag(gradient, "gradient")
    if screening < 0:
        raise ValueError(f"screening is {screening}; give zero or more, the inverse of the screening length")
    unit = max(spacings)
    axes = tuple(
        BoxAxis(number, n, h / unit, *sides[number], grid == "node", scheme == "spectral")
        for number, (n, h) in enumerate(zip(store.shape, spacings, strict=True))
    )
    given_walls, faces = walls_of(walls, store, axes)
    solve = Solve(axes, unit, factor, screening * unit, tuple(given_walls), gradient)
    _check_range(solve, screening)
    attributes: dict[str, Any] = {
        "spacing": list(spacings),
        "boundary": ",".join(low if low == high else f"{low}/{high}" for low, high in sides),
        "scheme": scheme,
        "grid": grid,
        "factor": factor,
        "screening": screening,
        "gradient": gradient,
    }
    if given_walls:
        attributes["walls"] = ",".join(map(str, given_walls))
    growth = None
    if len(solve.open_axes) > 1 and scheme == "spectral":
        growth = Growth("spacing and scheme", stored_kernel_points(solve.open_axes, options.budget // real_bytes))
    if gradient and "auto" in arguments.as_tuple(spacing, "spacing"):
        _warn_of_falling_axes(store)
    numerics = Numerics(
        weights=precision.if_extreme(solve.screening**2),
        ignores_mean_along=range(ndim) if solve.is_singular and not given_walls else (),
        real_bytes=real_bytes,  # whatever the precision of the faces is
    )
    return Description(
        "poisson",
        [store, *faces],
        solve.builders(store.info.order),
        attributes,
        partial(_coordinates, gradient),
        review=partial(_warn_of_a_mean, solve, real_bytes),
        numerics=numerics,
        hints=Hints(growth=growth),
    )


def _coordinates(gradient: bool, source: Coordinates, *faces: Coordinates) -> Coordinates:
    coordinates = source.of_another_quantity()
    components = np.array(coordinates.names) if all(coordinates.names) else None
    return coordinates.with_axis(0, Coordinate("component", components)) if gradient else coordinates


def _warn_of_falling_axes(store: Store) -> None:
    for axis, coordinate in enumerate(store.coordinates.axes):
        if (spacing := spacing_or_none(coordinate, thorough=False)) and spacing.step < 0:
            warn(
                f"the coordinates of {store.label} fall along {describe_axis(store, axis)}, and the gradient is "
                "towards higher indices; negate that component, or reverse the axis with select (--select)"
            )


def _check_range(solve: Solve, screening: float) -> None:
    if not solve.points:
        raise ValueError("Neumann walls on a node grid need two points or more on their axis; use grid='cell'")
    if solve.factor:
        precision.check_factors([solve.source_scale, solve.source_scale / solve.points], "factor·spacing²")
    if screening:
        precision.check_factors([solve.screening * solve.screening], "(screening·spacing)²")


def _warn_of_a_mean(solve: Solve, real_bytes: int, outcome: Outcome) -> None:
    if not solve.is_singular:
        return
    accumulators = outcome.accumulators
    mean = abs(complex(*accumulators[ZERO_MODE.array] / solve.points) + outcome.inputs[0].info.baseline)
    if mean <= _ROUND_OFF * float(np.finfo(f"f{real_bytes}").eps) * accumulators[PEAKS.array][0]:
        return
    if solve.walls:
        warn(
            f"the flux through the walls does not balance the source, so a constant of size {mean / solve.unit**2:.3g} "
            "was taken from factor·f: without a Dirichlet wall there is no solution otherwise"
        )
    else:
        warn(
            f"the source has a mean of size {mean:.3g}, which was removed: without a Dirichlet wall "
            "there is no solution otherwise; for an isolated source, use boundary='free'"
        )
