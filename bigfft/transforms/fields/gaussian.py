"""A Gaussian random field. Its modes are made as the first pass needs them, and are never stored.

A mode's noise is a hash of the seed and of its integer wave vector, so no order of the work can change it.
Users keep a seed in place of its field, so the hash in kernels/noise.py must never change.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bigfft.aliases import GridLike, Integer, Integers, Numbers
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics import precision
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.limits import MOST_AXES, MOST_POINTS
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Even
from bigfft.transforms.fields.spectra import Power, power_of
from bigfft.transforms.spectra.shells import nearly_whole

_TABLE_SHARE = 16  # a table of amplitudes may take 1/16 of the budget
_TABULATED_AT_ONCE = 1 << 14


class _Axis(NamedTuple):
    n: int
    unit: float
    """The fundamental wavenumber of this axis, in units of that of the box's longest side."""
    key: int


@dataclass(frozen=True)
class _Amplitudes:
    """The amplitude √(P/V), as a function of the squared wavenumber in units of `fundamental`."""

    power: Power
    fundamental: float
    volume: float
    least_square: float
    """The smallest squared wavenumber of any mode but the mean."""

    def __call__(self, squares: np.ndarray) -> np.ndarray:
        k = np.sqrt(np.maximum(squares, self.least_square)) * self.fundamental
        return np.where(squares > 0, np.sqrt(self.power(k)) / math.sqrt(self.volume), 0)


@dataclass(frozen=True)
class _AmplitudeTable:
    """A lookup table of `_Amplitudes`, for a box in which every squared wavenumber is an integer."""

    values: np.ndarray

    def __call__(self, squares: np.ndarray) -> np.ndarray:
        return self.values.take(squares.astype(np.int64))


def _draw_modes(
    axes: tuple[_Axis, ...], amplitudes: _Amplitudes | _AmplitudeTable, is_fixed: bool, slab: Slab, out: np.ndarray
) -> None:
    from bigfft.kernels import noise

    order = np.argsort(out.strides)[::-1]
    squares, keys, mirror_keys = [], [], []
    for number, (n, unit, key) in enumerate(axes):
        index = slab.index(number).transpose(order)
        cycles, mirrored = (np.where(2 * each > n, each - n, each) for each in (index, -index % n))
        squares.append((cycles * unit) ** 2)
        keys.append(noise.keys_of(cycles, key))
        mirror_keys.append(noise.keys_of(mirrored, key))
    in_order = out.transpose(order)
    square, own, mirror = (_summed(each, in_order.shape) for each in (squares, keys, mirror_keys))
    modes = np.empty(square.size, out.dtype)
    slab.watch.call(noise.draw_modes, own, mirror, amplitudes(square), is_fixed, *noise.phases(), modes)
    in_order[...] = modes.reshape(in_order.shape)


def _summed(terms: list[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    """Return the broadcast sum of the terms, flattened. The small arrays are added first, which is cheaper."""
    *others, largest = sorted(terms, key=np.size)
    return np.add(sum(others, largest.dtype.type(0)), largest, out=np.empty(shape, largest.dtype)).ravel()


def _amplitudes(
    spectrum: object, shape: tuple[int, ...], units: list[float], sides: list[float], budget: int
) -> _Amplitudes | _AmplitudeTable:
    fundamental = 2 * np.pi / max(sides)
    least = min(unit for unit, n in zip(units, shape, strict=True) if n > 1)
    top = sum((unit * (n // 2)) ** 2 for unit, n in zip(units, shape, strict=True))
    power = power_of(spectrum, least * fundamental, math.sqrt(top) * fundamental)
    amplitudes = _Amplitudes(power, fundamental, math.prod(sides), least**2)
    are_whole = all(unit.is_integer() for unit in units)
    if not are_whole or top > math.prod(shape) or 8 * top > budget // _TABLE_SHARE:
        return amplitudes
    values = np.arange(top + 1)
    for start in range(0, len(values), _TABULATED_AT_ONCE):
        values[start : start + _TABULATED_AT_ONCE] = amplitudes(values[start : start + _TABULATED_AT_ONCE])
    return _AmplitudeTable(values)


def _coordinates(shape: tuple[int, ...], spacings: tuple[float, ...]) -> Coordinates:
    names = "zyx"[-len(shape) :] if len(shape) <= 3 else [f"x{axis}" for axis in range(len(shape))]
    axes = (Coordinate(name, Even(0.0, h, n)) for name, h, n in zip(names, spacings, shape, strict=True))
    return Coordinates(tuple(axes))


@transform
def gaussian_field(
    shape: Integers,
    spectrum: Callable[..., Any] | GridLike,
    spacing: Numbers = 1.0,
    *,
    seed: Integer,
    fixed_amplitude: bool = False,
    options: Options,
) -> Description:
    """Make a real, periodic Gaussian random field with a given power spectrum.

    For a box of volume V and N points, the Fourier modes F of the field are such that F/N is
    √(P(k)/V) times Hermitian noise of unit variance. So the `radial_spectrum` of the field is P on
    average. The mean of the field is zero. The modes are drawn as the first pass needs them, so the
    field may be larger than memory.

    Parameters
    ----------
    shape : int or sequence of int
        This is the number of grid points along each axis.
    spectrum : callable, pair of array_like, or path
        This is the power P as a function of the angular wavenumber k = 2πf. It must be finite and
        not negative. A function is given an array of k, and must return the power at each. A pair
        ``(k, power)`` is a table. A path names a file with those two columns, or a result of
        `radial_spectrum` in a text table or an HDF5 or Zarr file. A table is interpolated by power
        laws. It must reach from the lowest mode to the corner of the mesh, which in a cube is √3
        times the Nyquist wavenumber.
    spacing : float or sequence of float, optional
        This is the distance between grid points, for all axes or for each. The default is 1.
    seed : int
        This number, which must not be negative, chooses the noise. The same seed gives the same
        field, apart from round-off, whatever the memory budget or the cluster. A finer mesh of the
        same box has the same modes below the Nyquist frequency of the coarser one.
    fixed_amplitude : bool, optional
        If True, each mode has exactly the power P(k), and only its phase is random. The phases are
        the same as without this option. The default is False.

    Returns
    -------
    field : ndarray or LazyArray
        This is the real field, in double precision unless `precision` says otherwise. A result in a
        file has coordinates that start at 0, which are named z, y and x for three axes.

    See Also
    --------
    radial_spectrum : Measure the power spectrum of a field.
    poisson : Compute the potential of a field.

    Notes
    -----
    The default bins of `radial_spectrum` end at the Nyquist wavenumber, and the mean k of the first
    bin lies above the lowest mode. So a measured spectrum does not cover the mesh that it came
    from, unless its bins were chosen for that. It does cover a smaller box with a wider spacing.

    Examples
    --------
    >>> field = bigfft.gaussian_field((16, 16, 16), lambda k: 5.0, seed=1, fixed_amplitude=True)
    >>> bigfft.radial_spectrum(field)[1][:3].round(9)
    array([5., 5., 5.])

    This takes the spectrum from a text table, and writes the field to a file:

    >>> k = np.geomspace(1e-3, 10, 100)
    >>> np.savetxt("pk.dat", np.c_[k, k**-2])
    >>> bigfft.gaussian_field((64, 64, 64), "pk.dat", seed=1, out="field.h5", memory="1MiB").shape
    (64, 64, 64)
    """
    sizes = tuple(arguments.length(n, "a length in shape") for n in arguments.as_tuple(shape, "shape"))
    if len(sizes) > MOST_AXES or math.prod(sizes) > MOST_POINTS:
        raise ValueError(f"shape is too large: the limits are {MOST_AXES} axes and {MOST_POINTS:.2g} points; give less")
    if math.prod(sizes) < 2:
        raise ValueError(f"shape is {shape!r}, which has no mode but the mean; give two or more points")
    spacings = arguments.per_axis(spacing, "spacing", len(sizes), arguments.positive)
    arguments.check_spacings(spacings)
    seed = arguments.integer(seed, "seed", 0, any_size=True)
    is_fixed = arguments.flag(fixed_amplitude, "fixed_amplitude")
    sides = [n * h for n, h in zip(sizes, spacings, strict=True)]
    precision.check_factors([math.prod(sides), 2 * np.pi / max(sides)], "the size of the box")
    units = nearly_whole([max(sides) / side for side in sides])
    keys = np.random.SeedSequence(seed).generate_state(len(sizes), np.uint64).tolist()
    amplitudes = _amplitudes(spectrum, sizes, units, sides, options.budget)
    modes = partial(_draw_modes, tuple(map(_Axis, sizes, units, keys)), amplitudes, is_fixed)
    tables = amplitudes.values.nbytes if isinstance(amplitudes, _AmplitudeTable) else 0

    def build(nothing: Flow) -> Flow:
        x = nothing.generate_modes("noise", sizes, modes, tables)
        x.from_frequencies(normalise=False)
        return x

    attributes = {"spacing": list(spacings), "seed": str(seed), "fixed_amplitude": is_fixed}
    coordinates, hints = partial(_coordinates, sizes, spacings), Hints(growth=Growth("shape (--shape)"))
    return Description("gaussian_field", [], [build], attributes, coordinates, makes_coordinates=True, hints=hints)
