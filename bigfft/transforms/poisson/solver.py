"""Poisson's equation with any mix of periodic axes, walls and open sides."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

import numpy as np

from bigfft.aliases import AxesLike, Boundary, Centring, Number, Scheme, Source, Spacings, Walls
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.notices import warn
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common.spacings import describe_axis, falling_axes, spacings_of
from bigfft.transforms.poisson.axes import BoxAxis, sides_of
from bigfft.transforms.poisson.solve import PEAKS, ZERO_MODE, Solve
from bigfft.transforms.poisson.walls import walls_of

_ROUND_OFF = 8  # a mean below this many epsilons of the source's peaks is only round-off


@transform
def poisson(
    f: Source,
    spacing: Spacings = 1.0,
    boundary: Boundary | Sequence[Boundary] = "periodic",
    scheme: Scheme = "spectral",
    grid: Centring = "cell",
    factor: Number = 1.0,
    *,
    screening: Number = 0.0,
    walls: Walls | None = None,
    gradient: bool = False,
    axes: AxesLike | None = None,
    options: Options,
) -> Description:
    """Solve Poisson's equation, with or without screening, in one to three dimensions.

    The equation is (∇² - κ²)φ = factor·f, where κ is `screening`. The box may have any mix of
    periodic axes, walls and open sides. If all sides are open and κ is zero, φ is factor·f
    convolved with -1/(4πr) in three dimensions, with ln(r)/(2π) in two, and with r/2 in one.

    Parameters
    ----------
    f : array_like or path
        This is the source term, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all of `axes` or for each. With "auto" it is
        taken from the coordinates of `f`. The default is 1.
    boundary : str or sequence of str, optional
        This is the boundary condition, for all of `axes` or for each. One word names both sides of
        an axis, and a text such as "dirichlet/free" names its low and its high side.

        - "periodic", the default, makes the axis repeat. It must apply to both sides.
        - "dirichlet" is a wall on which φ is zero, or is given by `walls`.
        - "neumann" is a wall on which the normal derivative of φ is zero, or is given by `walls`.
        - "free" is an open side, with no source beyond it.
    scheme : {"spectral", "second-order"}, optional
        The default, "spectral", is the most accurate for a smooth source that the grid resolves,
        but it rings around sharp features. The "second-order" scheme follows the three-point
        stencil, and its error falls as the square of the spacing. Choose it for point charges,
        sharp edges, or values on walls.
    grid : {"cell", "node"}, optional
        This says where the walls lie. With "cell", the default, they lie half a spacing outside the
        data. With "node", a Neumann wall lies on the outermost points of the data, and a Dirichlet
        wall lies one spacing outside them.
    factor : float, optional
        The source is multiplied by this number, such as 4πG for gravity. The default is 1.
    screening : float, optional
        This is κ, the inverse of the Debye or Yukawa length. It must not be negative, and the
        default is 0.
    walls : dict, optional
        This maps ``(axis, "low")`` or ``(axis, "high")`` to the value of φ on a Dirichlet wall, or
        to its outward derivative on a Neumann wall. Each value is a number, or an array or a path
        with the shape of that face. Values other than zero need the second-order scheme. By default
        all values are zero.
    gradient : bool, optional
        If True, the result is ∇φ instead of φ. Each component is the derivative towards higher
        indices. The default is False.
    axes : int, str or sequence of them, optional
        The equation is solved along these one to three axes, which are given by their numbers or
        names. The other axes are a batch of separate problems, such as the steps of a time series.
        An array on a wall may have those axes too, or leave them all out. The default is all axes.

    Returns
    -------
    phi : ndarray or LazyArray
        This is the potential φ, with the shape of `f`. With `gradient` it is ∇φ, with a new first
        axis that has one component for each of `axes`, in their order.

    Warns
    -----
    UserWarning
        The source has a mean, which was removed. If all sides are periodic or Neumann walls and κ
        is zero, there is a solution only for a source whose mean is zero, or balances the flux
        through the walls. The mean of φ is then zero. Nodes on a Neumann wall count half in these
        means.

    See Also
    --------
    spectral_filter : Apply any other operator in a periodic box.
    convolve : Convolve a source with a kernel of your own.

    Examples
    --------
    >>> x = np.arange(16) * 2 * np.pi / 16
    >>> np.allclose(bigfft.poisson(np.sin(x), spacing=x[1]), -np.sin(x))
    True
    >>> walls = {(0, "high"): 4}
    >>> bigfft.poisson(np.zeros(3), 1, "dirichlet", "second-order", "node", walls=walls).round(9)
    array([1., 2., 3.])

    This solves for a slab in a file, which is periodic along two axes and open along the third:

    >>> np.save("density.npy", np.ones((64, 64, 32)))
    >>> sides = "periodic", "periodic", "free"
    >>> bigfft.poisson("density.npy", 0.5, sides, out="potential.h5", memory="1MiB").shape
    (64, 64, 32)
    """
    store = as_store(f)
    arguments.refuse_empty(store)
    numbers, real_bytes = arguments.some_axes_of(store, axes), options.real_bytes(store)
    if (ndim := len(numbers)) > 3:
        raise ValueError(f"poisson takes one to three axes, not {ndim}; name those of the box as axes (--axes)")
    spacings = spacings_of(store, spacing, numbers)
    if ndim == 1 and len(arguments.as_tuple(boundary, "boundary")) == 2:
        raise ValueError("boundary has two entries, for one axis; write its sides as one, such as 'dirichlet/neumann'")
    sides = arguments.per_axis(boundary, "boundary", ndim, sides_of)
    scheme = arguments.one_of(scheme, "scheme", get_args(Scheme))
    grid, factor = arguments.one_of(grid, "grid", get_args(Centring)), arguments.finite(factor, "factor")
    screening, gradient = arguments.finite(screening, "screening"), arguments.flag(gradient, "gradient")
    if screening < 0:
        raise ValueError(f"screening is {screening}; give zero or more, the inverse of the screening length")
    unit = max(spacings)
    box = tuple(
        BoxAxis(number, store.shape[number], h / unit, *ends, grid == "node", is_spectral=scheme == "spectral")
        for number, h, ends in zip(numbers, spacings, sides, strict=True)
    )
    batch = math.prod(n for axis, n in enumerate(store.shape) if axis not in numbers)
    given_walls, faces = walls_of(walls, store, box)
    solve = Solve(box, unit, factor, screening * unit, tuple(given_walls), gradient, batch)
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
    if axes is not None:
        attributes["axes"] = list(numbers)
    for axis in falling_axes(store, spacing, numbers) if gradient else ():
        warn(
            f"the coordinates of {store.label} fall along {describe_axis(store, axis)}, and the gradient is "
            "towards higher indices; negate that component, or reverse the axis with select (--select)"
        )
    numerics = Numerics(
        weights=precision.if_extreme(solve.screening**2),
        ignores_mean_along=numbers if solve.is_singular and not given_walls else (),
        real_bytes=real_bytes,  # the precision of the wall values does not count
    )
    return Description(
        "poisson",
        [store, *faces],
        solve.builders(store.info.order),
        attributes,
        partial(_coordinates, numbers, gradient),
        review=partial(_warn_of_a_mean, solve, real_bytes),
        numerics=numerics,
        works_along=AxisUse(numbers, are_lengths=True),
    )


def _coordinates(axes: Sequence[int], gradient: bool, source: Coordinates, *faces: Coordinates) -> Coordinates:
    coordinates = source.of_another_quantity()
    names = [coordinates.names[axis] for axis in axes]
    components = Coordinate("component", np.array(names) if all(names) else None)
    return coordinates.with_axis(0, components) if gradient else coordinates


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
    mean, baseline = complex(*accumulators[ZERO_MODE.array] / solve.points), outcome.inputs[0].info.baseline
    size = abs(mean + baseline) if solve.batch == 1 else abs(mean) / solve.batch + abs(baseline)
    if size <= _ROUND_OFF * float(np.finfo(f"f{real_bytes}").eps) * accumulators[PEAKS.array][0]:
        return
    if solve.walls:
        warn(
            f"the flux through the walls does not balance the source, so a constant of size {size / solve.unit**2:.3g} "
            "was taken from factor·f: without a Dirichlet wall there is no solution otherwise"
        )
    else:
        warn(
            f"the source has a mean of size {size:.3g}, which was removed: without a Dirichlet wall "
            "there is no solution otherwise; for an isolated source, use boundary='free'"
        )
