"""Hankel transforms of functions on a logarithmic grid, guarded against ringing and aliasing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bigfft.aliases import AxesLike, GridLike, HankelKind, Integer, Integers, Number, Numbers, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import AsTable, AxisUse, Description, Hints, Outcome
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.notices import warn
from bigfft.planning.algorithms.weights import Phase
from bigfft.planning.flows import Flow
from bigfft.plans.resources import Resources
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import whole
from bigfft.storage.formats.text.writing import Curves
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.function_tables import samples_in
from bigfft.transforms.common.inverses import warn_of_another_order
from bigfft.transforms.hankel import corners, grids
from bigfft.transforms.hankel.fftlog import fhtoffset
from bigfft.transforms.hankel.guarded import GuardedAxis, Guards, Integral, step_of
from bigfft.transforms.hankel.regridding import on_log_grids

# For each kind: the `power` of its `Integral`, and the number that is added to μ to give its `order`.
_KINDS = {"bessel": (1.0, 0.0), "spherical": (1.5, 0.5), "sine": (0.5, 0.5), "cosine": (0.5, -0.5)}
_QUARTER_TURNS = (1, 1j, -1, -1j)
_STRIP_WIDTHS, _FEWEST_FOR_STRIPS = range(64, 15, -1), 2048


# The names of the input's grid, the result's grid and the result.
_NAMES = {
    "hankel": ("r", "k", "g"),
    "pk_to_xi": ("k", "r", "xi"),
    "xi_to_pk": ("r", "k", "pk"),
    "pk_to_sigma": ("k", "R", "sigma"),
}


class Call(NamedTuple):
    """The arguments that these transforms share, with the input on a logarithmic grid along each of its axes."""

    name: str
    store: Store
    grids: dict[int, np.ndarray]
    has_several_axes: bool
    """Whether `axis` was a sequence, so that a tuple of grids is returned."""
    at: object
    guards: Guards

    @staticmethod
    def of(
        name: str,
        f: Source,
        grid: object,
        axis: Any,
        options: Options,
        *,
        at: object,
        points: Any,
        guards: Guards,
        ell: object = None,
    ) -> Call:
        """Check the input and its grid, which a table or a file may hold itself."""
        samples, given = samples_in(f, ell) if grid is None else (None, as_store(f))
        source, grid_name = as_store(samples.values) if samples else given, _NAMES[name][0]
        if samples:
            if axis not in (-1, 0):
                raise ValueError(f"axis is {axis!r}, but the grid of a table runs along its rows; leave it out")
            grid, axis = samples.grid, 0
        axes, found = arguments.some_axes_of(source, arguments.as_tuple(axis, "axis")), {}
        for number, each in zip(axes, grids.for_each_axis(grid, grid_name, len(axes)), strict=True):
            each = grids.stored_grid(source, number) if each is None else each
            if each is None:
                hint = "; but if it is a radial spectrum, write that as .csv or .h5, which name their columns"
                raise ValueError(
                    f"{source.label} needs its grid; give {grid_name} (--grid FILE), or its positive ends "
                    f"(--range FIRST,LAST){hint if source.shape[1:] == (3,) else ''}"
                )
            found[number] = grids.checked_grid(each, grid_name, source.shape[number])
        store, found = on_log_grids(source, found, grid_name, points, options.budget)
        if store is not given and given.info.is_external:
            store = store.with_info(loaded_from=given)
        is_sequence = isinstance(axis, tuple | list | np.ndarray) and np.ndim(axis) > 0
        return Call(name, store, found, is_sequence, at=at, guards=guards)


def _guarded_axes(call: Call, integrals: Sequence[Integral], budget: int) -> list[GuardedAxis]:
    name, steps = _NAMES[call.name][0], {axis: step_of(grid) for axis, grid in call.grids.items()}
    guards = call.guards._replace(bias=arguments.finite(call.guards.bias, "bias"))
    lowring, extrapolates = arguments.flag(guards.lowring, "lowring"), arguments.flag(guards.extrapolate, "extrapolate")
    first, last = corners.sharp_ends(call.store, steps) if extrapolates else (True, True)
    found, smooth = [], (not first, not last)
    for axis, integral, at in zip(steps, integrals, grids.for_each_axis(call.at, "at", len(steps)), strict=True):
        offset = fhtoffset(abs(steps[axis]), integral.order, 0.0, guards.bias) if lowring else 0.0
        found.append(GuardedAxis(axis, call.grids[axis], integral, offset=offset, guards=guards, smooth=smooth))
        if at is not None:
            found[-1].keep_only(at, name, budget)
    return found


def _warn_of_heavy_ends(each: GuardedAxis, name: str, outcome: Outcome) -> None:
    if ends := each.tails.heavy_ends(outcome.accumulators):
        places = " and at ".join(f"{name} = {each.grid[end]:.3g}" for end in ends)
        warn(
            f"the range of {name} is too narrow to trust the result: the function has not died away at {places}, "
            "so much rests on its extrapolation; extend the range, or if it is zero beyond, "
            "say extrapolate=False (--no-extrapolate)"
        )


def _one_or_all(values: Sequence[float]) -> list[float] | float:
    """Return a per-axis setting as a result records it: a list for several axes, or else the one value."""
    return list(values) if len(values) > 1 else values[0]


def describe_on_log_grid(
    call: Call,
    integrals: Sequence[Integral],
    options: Options,
    attributes: dict[str, Any],
    phase: complex = 1,
    last_step: Callable[[Flow], None] = lambda x: None,
) -> Description:
    """Describe a transform with one integral for each axis. The result is multiplied by `phase`, a power of i."""
    store, axes = call.store, _guarded_axes(call, integrals, options.budget)
    first, is_matrix = axes[0], len(axes) > 1

    def build(whole_lines: bool, in_strips: bool, x: Flow) -> Flow:
        """Build the transform. `in_strips` stores the last axis in strips, so both passes get long runs."""
        last, n = axes[-1].axis, len(axes[-1].grid)
        if in_strips:
            width = next((width for width in _STRIP_WIDTHS if n % width == 0), _STRIP_WIDTHS[0])
            x.split_into_segments(last, -(-n // width), width, width)
        if is_matrix:
            x.store_no_more()
        for each in axes:
            if in_strips and each.axis == last:
                x.join_segments(last, n)
            each.build(x, whole_lines, (phase.real or phase.imag) if each is first else 1)
        if phase.imag:
            x.weight(axes[-1].axis, Phase(0, 0, 1, 1j))
        last_step(x)
        return x

    given_name, x_name, y_name = _NAMES[call.name]
    undoes_hankel = store.recorded.get("transform") == "hankel" == call.name
    grid_name = "r" if undoes_hankel else x_name

    def finish(outcome: Outcome) -> tuple[object, object]:
        found = tuple(whole(each.result_grid) for each in axes)
        return found if call.has_several_axes else found[0], outcome.array

    def coordinates(source: Coordinates) -> Coordinates:
        labels = [f"{grid_name}{number + 1}" for number in range(len(axes))] if is_matrix else [grid_name]
        new = {each.axis: Coordinate(label, each.result_grid) for each, label in zip(axes, labels, strict=True)}
        return source.replaced(new).of_another_quantity()

    def curves_of(result: tuple[Any, Any]) -> Curves:
        """Return the result as curves. A matrix gives one curve for each row."""
        return Curves(result[0][-1] if call.has_several_axes else result[0], result[1], axes[-1].axis, (x_name, y_name))

    attributes = attributes | {"axes": list(call.grids), "offset": _one_or_all([each.offset for each in axes])}
    if is_matrix:
        attributes["extrapolated_ends"] = [int(first.extrapolates and smooth) for smooth in first.tails.smooth]
    is_long = first.extrapolates and not is_matrix and first.multiplier.n > Resources(options.budget).slab_points
    builders = [partial(build, True, False), *[partial(build, False, False)] * is_long]
    if is_matrix and store.nbytes > options.budget // 4 and len(axes[-1].grid) > _FEWEST_FOR_STRIPS:
        builders.append(partial(build, True, True))
    lengths = dict(enumerate(store.shape)) | {each.axis: each.result_grid.size for each in axes} | {axes[-1].axis: 1}
    growth = Growth("pad and at (--pad, --at)", max(each.multiplier.n for each in axes))
    return Description(
        call.name,
        [store],
        builders,
        attributes,
        coordinates,
        makes_coordinates=is_matrix,
        grid_axis=None if is_matrix else first.axis,
        review=partial(_warn_of_heavy_ends, first, given_name),
        finish=finish,
        table=AsTable(curves_of, math.prod(lengths.values())),
        numerics=Numerics([math.prod(extreme(each.weights) for each in axes) for extreme in (min, max)]),
        hints=Hints(growth=growth if call.guards.pad or call.at is not None else None),
        works_along=AxisUse(list(call.grids), are_even=False),
    )


def _hankel(
    call: Call, orders: Sequence[float], options: Options, *, kind: str, inverse: bool, size: float, phase: complex
) -> Description:
    kind, inverse = arguments.one_of(kind, "kind", _KINDS), arguments.flag(inverse, "inverse")
    if kind in ("sine", "cosine") and any(orders):
        raise ValueError(f"a {kind} transform has no order; leave out mu")
    power, shift = _KINDS[kind]
    integrals = [Integral(power, order + shift, size, inverse) for order in orders]
    bias = arguments.finite(call.guards.bias, "bias")
    attributes = {"kind": kind, "mu": _one_or_all(orders), "bias": bias, "inverse": inverse}
    description = describe_on_log_grid(call, integrals, options, attributes, phase)
    warn_of_another_order(call.store, call.name, description.attributes)
    return description


def _multipoles(call: Call, ell: Integers, sign: int, options: Options) -> Description:
    """Describe a transform of multipoles: from k to r if `sign` is +1, and from r to k if it is -1."""
    ells = arguments.per_axis(ell, "ell", len(call.grids), partial(arguments.integer, least=0))
    size, phase = (2 * np.pi) ** (-1.5 * sign), _QUARTER_TURNS[sign * sum(ells) % 4]
    return _hankel(call, ells, options, kind="spherical", inverse=False, size=size, phase=phase)


@transform
def hankel(
    f: Source,
    r: GridLike | None = None,
    mu: Numbers = 0,
    kind: HankelKind = "bessel",
    axis: AxesLike = -1,
    inverse: bool = False,
    bias: Number = 0.0,
    lowring: bool = True,
    pad: Integer | None = None,
    extrapolate: bool = True,
    taper: Number | None = None,
    *,
    at: GridLike | None = None,
    points: Integer | None = None,
    options: Options,
) -> Description:
    """Compute a Hankel transform of a function that is sampled over many decades.

    The method is FFTLog, with padding and extrapolation against ringing and aliasing. The outermost
    points of the result are the least accurate. There are four kinds, and each is its own inverse:

    - "bessel": g(k) = ∫ f(r)·J_μ(kr)·r dr
    - "spherical": g(k) = √(2/π)·∫ f(r)·j_μ(kr)·r² dr
    - "sine": g(k) = √(2/π)·∫ f(r)·sin(kr) dr
    - "cosine": g(k) = √(2/π)·∫ f(r)·cos(kr) dr

    $log_grid_input

    Parameters
    ----------
    f : array_like or path
        This is the function at the points `r`, which may be real or complex. It may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    r : array_like, path or tuple of them, optional
        This is the grid, with a radius for each point along `axis`. It may rise or fall. By default
        it is taken from the input, as described above.
    mu : float or tuple of float, optional
        This is the order μ of the Bessel function. The default is 0, and the sine and cosine kinds
        take no other value.
    kind : {"bessel", "spherical", "sine", "cosine"}, optional
        This chooses one of the integrals above. The default is "bessel".
    $hankel_axes
    inverse : bool, optional
        If True, the discrete transform with the same settings is inverted. With ``pad=0`` both
        ways, that gives the original back exactly, whatever the bias. The default is False.
    $bias_and_lowring
    $padding
    $at
    $points

    Returns
    -------
    k : ndarray
        This is the grid of the result, or the points `at` if they are given. It is a tuple of grids
        if `axis` is a tuple.
    g : ndarray or LazyArray
        This is the transform at the points `k`. It is the array that `out` receives. An HDF5 or
        netCDF result stores the grid with it, and so does a Zarr result unless `at` is given. If
        `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        grid in its first column.

    $narrow_range

    See Also
    --------
    pk_to_xi, xi_to_pk : Compute the spherical kind with the factors of cosmology.
    fht : Run FFTLog without padding or extrapolation.
    qfht : Compute Siegman's transform, which suits beams.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, g = bigfft.hankel(np.exp(-r**2 / 2), r)
    >>> np.allclose(g, np.exp(-k**2 / 2), atol=1e-5)
    True

    This transforms each row of a file. The result stores its grid, so the way back needs none:

    >>> np.save("profiles.npy", np.outer(np.arange(1, 601), np.exp(-r**2 / 2)))
    >>> k, g = bigfft.hankel("profiles.npy", r, out="g.h5", memory="1MiB")
    >>> r_again, f = bigfft.hankel("g.h5", at=[1.0])
    >>> f[:2, 0].round(3)
    array([0.607, 1.213])
    """
    guards = Guards(bias, lowring, pad, extrapolate, taper)
    call = Call.of("hankel", f, r, axis, options, at=at, points=points, guards=guards)
    orders = arguments.per_axis(mu, "mu", len(call.grids), arguments.finite)
    return _hankel(call, orders, options, kind=kind, inverse=inverse, size=1, phase=1)


@transform
def pk_to_xi(
    pk: Source,
    k: GridLike | None = None,
    ell: Integers = 0,
    axis: AxesLike = -1,
    *,
    at: GridLike | None = None,
    bias: Number = 0.0,
    lowring: bool = True,
    pad: Integer | None = None,
    extrapolate: bool = True,
    taper: Number | None = None,
    points: Integer | None = None,
    options: Options,
) -> Description:
    """Compute the correlation function that belongs to a power spectrum in three dimensions.

    The multipole of order ℓ is ξ_ℓ(r) = i^ℓ/(2π²)·∫ P_ℓ(k)·j_ℓ(kr)·k² dk. The method is FFTLog,
    with padding and extrapolation against ringing and aliasing. The outermost points of the result
    are the least accurate.

    $log_grid_input

    Parameters
    ----------
    pk : array_like or path
        This is the power spectrum at the points `k`, which may be real or complex. It may be an
        array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`,
        or an HDF5, Zarr, Dask or xarray array.
    k : array_like, path or tuple of them, optional
        This is the grid, with an angular wavenumber for each point along `axis`. It may rise or
        fall. By default it is taken from the input, as described above.
    $ell
    $hankel_axes
    $at
    $bias_and_lowring
    $padding
    $points

    Returns
    -------
    r : ndarray
        This is the grid of distances, or the points `at` if they are given. It is a tuple of grids
        if `axis` is a tuple.
    xi : ndarray or LazyArray
        This is the correlation function at the points `r`. It is complex if the input is, or if the
        sum of the orders is odd. It is the array that `out` receives. An HDF5 or netCDF result
        stores the grid with it, and so does a Zarr result unless `at` is given. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the grid in its first
        column.

    $narrow_range

    See Also
    --------
    xi_to_pk : Undo this transform.
    pk_to_sigma : Compute the standard deviation of the smoothed field.
    radial_spectrum : Measure the power spectrum of a field.
    hankel : Compute other Hankel transforms.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> r, xi = bigfft.pk_to_xi((2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), k)
    >>> np.allclose(xi, np.exp(-r**2 / 2), atol=1e-5)
    True

    A measured spectrum can be given as it is. The power comes first, and then its grid:

    >>> k_bins, power, modes = bigfft.radial_spectrum(np.random.default_rng(0).normal(size=(16, 16, 16)))
    >>> r, xi = bigfft.pk_to_xi(power * np.exp(-4 * k_bins**2), k_bins, extrapolate=False)

    A text table holds its own grid, and the result can be a table too:

    >>> np.savetxt("pk.dat", np.c_[k, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2)])
    >>> r, xi = bigfft.pk_to_xi("pk.dat", at=[1.0, 2.0], out="xi.csv", memory="1MiB")
    >>> np.loadtxt("xi.csv", delimiter=",", skiprows=1).round(3)
    array([[1.   , 0.607],
           [2.   , 0.135]])
    """
    guards = Guards(bias, lowring, pad, extrapolate, taper)
    call = Call.of("pk_to_xi", pk, k, axis, options, at=at, points=points, guards=guards, ell=ell)
    return _multipoles(call, ell, +1, options)


@transform
def xi_to_pk(
    xi: Source,
    r: GridLike | None = None,
    ell: Integers = 0,
    axis: AxesLike = -1,
    *,
    at: GridLike | None = None,
    bias: Number = 0.0,
    lowring: bool = True,
    pad: Integer | None = None,
    extrapolate: bool = True,
    taper: Number | None = None,
    points: Integer | None = None,
    options: Options,
) -> Description:
    """Compute the power spectrum that belongs to a correlation function in three dimensions.

    The multipole of order ℓ is P_ℓ(k) = 4π·(-i)^ℓ·∫ ξ_ℓ(r)·j_ℓ(kr)·r² dr. The method is FFTLog,
    with padding and extrapolation against ringing and aliasing. The outermost points of the result
    are the least accurate.

    $log_grid_input

    Parameters
    ----------
    xi : array_like or path
        This is the correlation function at the points `r`, which may be real or complex. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    r : array_like, path or tuple of them, optional
        This is the grid, with a distance for each point along `axis`. It may rise or fall. By
        default it is taken from the input, as described above.
    $ell
    $hankel_axes
    $at
    $bias_and_lowring
    $padding
    $points

    Returns
    -------
    k : ndarray
        This is the grid of angular wavenumbers, or the points `at` if they are given. It is a tuple
        of grids if `axis` is a tuple.
    pk : ndarray or LazyArray
        This is the power spectrum at the points `k`. It is complex if the input is, or if the sum
        of the orders is odd. It is the array that `out` receives. An HDF5 or netCDF result stores
        the grid with it, and so does a Zarr result unless `at` is given. If `out` ends in ``.csv``,
        ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the grid in its first column.

    $narrow_range

    See Also
    --------
    pk_to_xi : Undo this transform.
    radial_correlation : Measure the correlation function of a field.
    hankel : Compute other Hankel transforms.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, pk = bigfft.xi_to_pk(np.exp(-r**2 / 2), r)
    >>> np.allclose(pk, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), atol=1e-4)
    True
    """
    guards = Guards(bias, lowring, pad, extrapolate, taper)
    call = Call.of("xi_to_pk", xi, r, axis, options, at=at, points=points, guards=guards, ell=ell)
    return _multipoles(call, ell, -1, options)
