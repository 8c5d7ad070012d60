"""Hankel transforms of functions on a logarithmic grid, guarded against ringing and aliasing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bigfft.jobs import arguments
from bigfft.jobs.entry import transform
from bigfft.jobs.job import Accumulators, Job
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.notices import warn
from bigfft.planning.algorithms.weights import Phase
from bigfft.planning.flows import Flow
from bigfft.plans.resources import Resources
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.outputs.output import LONGEST_GRID
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.inverses import warn_of_another_order
from bigfft.transforms.hankel import corners, grids
from bigfft.transforms.hankel.fftlog import fhtoffset
from bigfft.transforms.hankel.guarded import GuardedAxis, Guards, Integral, step_of

# The power of each `Integral`, and what is added to μ for its order.
_KINDS = {"bessel": (1.0, 0.0), "spherical": (1.5, 0.5), "sine": (0.5, 0.5), "cosine": (0.5, -0.5)}
_QUARTER_TURNS = (1, 1j, -1, -1j)
_STRIP_WIDTHS, _FEWEST_FOR_STRIPS = range(64, 15, -1), 2048


class Call(NamedTuple):
    name: str
    store: Store
    grid: Any
    axis: Any
    at: Any
    guards: Guards

    @property
    def axes(self) -> tuple[int, ...]:
        return arguments.some_axes_of(self.store, arguments.as_tuple(self.axis, "axis"))

    @property
    def grid_name(self) -> str:
        return "k" if self.name.startswith("pk") else "r"


def _guarded_axes(call: Call, integrals: Sequence[Integral], budget: int) -> list[GuardedAxis]:
    axes, name = call.axes, call.grid_name
    given = zip(axes, grids.for_each_axis(call.grid, name, len(axes)), strict=True)
    checked = {axis: grids.checked_grid(grid, name, call.store.shape[axis]) for axis, grid in given}
    steps = {axis: step_of(grid) for axis, grid in checked.items()}
    guards = call.guards._replace(bias=arguments.finite(call.guards.bias, "bias"))
    lowring, extrapolates = arguments.flag(guards.lowring, "lowring"), arguments.flag(guards.extrapolate, "extrapolate")
    first, last = corners.sharp_ends(call.store, steps) if extrapolates else (True, True)
    found = []
    for axis, integral, at in zip(axes, integrals, grids.for_each_axis(call.at, "at", len(axes)), strict=True):
        offset = fhtoffset(abs(steps[axis]), integral.order, 0.0, guards.bias) if lowring else 0.0
        found.append(GuardedAxis(axis, checked[axis], integral, offset, guards, (not first, not last)))
        if at is not None:
            found[-1].keep_only(at, name, budget)
    return found


def _warn_of_heavy_ends(each: GuardedAxis, name: str, accumulators: Accumulators) -> None:
    if ends := each.tails.heavy_ends(accumulators):
        places = " and at ".join(f"{name} = {each.grid[end]:.3g}" for end in ends)
        warn(
            f"the range of {name} is too narrow to trust the result: the function has not died away at {places}, "
            "so much rests on its extrapolation; extend the range, or if it is zero beyond, "
            "say extrapolate=False (--no-extrapolate)"
        )


def _one_or_all(values: Sequence[Any]) -> Any:
    """As a result records a setting of each axis."""
    return list(values) if len(values) > 1 else values[0]


def job_on_log_grid(
    call: Call,
    integrals: Sequence[Integral],
    options: Options,
    attributes: dict[str, Any],
    phase: complex = 1,
    last_step: Callable[[Flow], None] = lambda x: None,
) -> Job:
    """With an integral for each axis. The result is multiplied by `phase`, which is a power of i."""
    store, axes = call.store, _guarded_axes(call, integrals, options.budget)
    first, is_matrix = axes[0], len(axes) > 1

    def build(whole_lines: bool, in_blocks: bool, x: Flow) -> None:
        """`in_blocks` stores the last axis in strips, which both the pass before and its own take in long runs."""
        last, n = axes[-1].axis, len(axes[-1].grid)
        if in_blocks:
            width = next((width for width in _STRIP_WIDTHS if n % width == 0), _STRIP_WIDTHS[0])
            x.split_into_segments(last, -(-n // width), width, width)
        if is_matrix:
            x.store_no_more()
        for each in axes:
            if in_blocks and each.axis == last:
                x.join_segments(last, n)
            each.build(x, whole_lines, (phase.real or phase.imag) if each is first else 1)
        if phase.imag:
            x.weight(axes[-1].axis, Phase(0, 0, 1, 1j))
        last_step(x)
        x.write()

    def finish(result: Any, accumulators: Accumulators) -> tuple[Any, Any]:
        _warn_of_heavy_ends(first, call.grid_name, accumulators)
        found = tuple(each.result_grid for each in axes)
        return found if isinstance(call.axis, tuple | list | np.ndarray) and np.ndim(call.axis) else found[0], result

    def coordinates() -> Coordinates:
        new = {
            each.axis: Coordinate(f"{job.grid_name}{number}", each.result_grid) for number, each in enumerate(axes, 1)
        }
        return store.coordinates.replaced(new).of_another_quantity()

    attributes = attributes | {"axes": list(call.axes), "offset": _one_or_all([each.offset for each in axes])}
    if call.at is None:
        attributes["grid_ends"] = [end for each in axes for end in each.result_grid[[0, -1]].tolist()]
    is_long = first.extends and not is_matrix and first.multiplier.n > Resources(options.budget).slab_points
    builders = [partial(build, True, False), *[partial(build, False, False)] * is_long]
    if is_matrix and store.nbytes > options.budget // 4 and len(axes[-1].grid) > _FEWEST_FOR_STRIPS:
        builders.append(partial(build, True, True))
    job = Job(call.name, [store], options, builders, attributes, finish=finish)
    if call.guards.pad or call.at is not None:
        job.growth = Growth("pad and at (--pad, --at)", max(each.multiplier.n for each in axes))
    job.weights = [math.prod(extreme(each.weights) for each in axes) for extreme in (min, max)]
    job.grid_name = "r" if call.grid_name == "k" or store.recorded.get("transform") == "hankel" == call.name else "k"
    if is_matrix:
        job.attributes["extrapolated_ends"] = [int(first.extends and smooth) for smooth in first.tails.smooth]
        job.coordinates, job.makes_coordinates = coordinates, True
    elif len(first.result_grid) <= LONGEST_GRID:
        job.grid = first.axis, first.result_grid
    return job


def _hankel(
    call: Call, orders: Sequence[float], kind: Any, inverse: Any, size: float, phase: complex, options: Options
) -> Job:
    kind, inverse = arguments.one_of(kind, "kind", _KINDS), arguments.flag(inverse, "inverse")
    if kind in ("sine", "cosine") and any(orders):
        raise ValueError(f"a {kind} transform has no order; leave out mu")
    power, shift = _KINDS[kind]
    integrals = [Integral(power, order + shift, size, inverse) for order in orders]
    bias = arguments.finite(call.guards.bias, "bias")
    attributes = {"kind": kind, "mu": _one_or_all(orders), "bias": bias, "inverse": inverse}
    job = job_on_log_grid(call, integrals, options, attributes, phase)
    warn_of_another_order(call.store, call.name, job.attributes)
    return job


def _multipoles(call: Call, ell: Any, sign: int, options: Options) -> Job:
    """From k to r with the sign +1, and back with -1."""
    ells = arguments.per_axis(ell, "ell", len(call.axes), partial(arguments.integer, least=0))
    size, phase = (2 * np.pi) ** (-1.5 * sign), _QUARTER_TURNS[sign * sum(ells) % 4]
    return _hankel(call, ells, "spherical", False, size, phase, options)


@transform
def hankel(
    f: Any,
    r: Any,
    mu: Any = 0,
    kind: str = "bessel",
    axis: Any = -1,
    inverse: bool = False,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    *,
    at: Any = None,
    **options: Any,
) -> Job:
    """A Hankel transform by FFTLog. Each kind is its own inverse.

    - "bessel": g(k) = ∫ f(r)·J_μ(kr)·r dr
    - "spherical": g(k) = √(2/π)·∫ f(r)·j_μ(kr)·r² dr
    - "sine", "cosine": g(k) = √(2/π)·∫ f(r)·sin(kr) dr, and likewise with cos

    Parameters
    ----------
    f : array, path or dataset
    r : array
        The grid along `axis`, evenly spaced in its logarithm, rising or falling.
    axis : int or tuple of int
        With a tuple, each is transformed in turn, and a tuple of grids is returned. `mu`, `r` and `at`
        may then be tuples too. An end at which a matrix has a sharp diagonal is not extrapolated.
    inverse : bool
        With ``pad=0``, undo the discrete transform exactly, whatever its bias.
    bias : float
        As for `fht`, which is applied to f·r, f·r^1.5 or f·r^0.5.
    lowring : bool
        Move the output grid by under half a step, to reduce ringing.
    pad : int, optional
        Points added at each end. Default: half the length, or 12 e-folds if that is more.
    extrapolate : bool
        Fill them with the power law of each end, instead of zeros. An end that is zero or changes
        sign gets zeros, and none may grow more than tenfold. If the function has not died away at
        an end, there is a warning.
    taper : float, optional
        The fraction of the range, extrapolation included, that is rolled off at each end.
        Default: the outer half of what was extrapolated.
    at : array, optional
        Give the result at these points only, by interpolation. They must lie between 1/max(r) and 1/min(r).

    Returns
    -------
    k, g
        `out` takes g; an HDF5 result keeps k as a dimension scale.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, g = bigfft.hankel(np.exp(-r**2 / 2), r)
    >>> np.allclose(g, np.exp(-k**2 / 2), atol=1e-5)
    True
    """
    call = Call("hankel", as_store(f), r, axis, at, Guards(bias, lowring, pad, extrapolate, taper))
    orders = arguments.per_axis(mu, "mu", len(call.axes), arguments.finite)
    return _hankel(call, orders, kind, inverse, 1, 1, Options.of(options))


@transform
def pk_to_xi(
    pk: Any,
    k: Any,
    ell: Any = 0,
    axis: Any = -1,
    *,
    at: Any = None,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    **options: Any,
) -> Job:
    """The correlation function of a power spectrum: ξ_ℓ(r) = i^ℓ/(2π²)·∫ P(k)·j_ℓ(kr)·k² dk.

    Returns ``(r, xi)``. For an odd ℓ, or sum of them, ξ is complex. The other arguments are those of `hankel`.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> r, xi = bigfft.pk_to_xi((2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), k)
    >>> np.allclose(xi, np.exp(-r**2 / 2), atol=1e-5)
    True
    """
    call = Call("pk_to_xi", as_store(pk), k, axis, at, Guards(bias, lowring, pad, extrapolate, taper))
    return _multipoles(call, ell, +1, Options.of(options))


@transform
def xi_to_pk(
    xi: Any,
    r: Any,
    ell: Any = 0,
    axis: Any = -1,
    *,
    at: Any = None,
    bias: float = 0.0,
    lowring: bool = True,
    pad: int | None = None,
    extrapolate: bool = True,
    taper: float | None = None,
    **options: Any,
) -> Job:
    """The power spectrum of a correlation function: P_ℓ(k) = 4π·(-i)^ℓ·∫ ξ(r)·j_ℓ(kr)·r² dr.

    Returns ``(k, pk)``. It is the inverse of `pk_to_xi`.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, pk = bigfft.xi_to_pk(np.exp(-r**2 / 2), r)
    >>> np.allclose(pk, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), atol=1e-4)
    True
    """
    call = Call("xi_to_pk", as_store(xi), r, axis, at, Guards(bias, lowring, pad, extrapolate, taper))
    return _multipoles(call, ell, -1, Options.of(options))
