"""The correlation function of a field, in shells of distance. Binning is fused into the inverse FFT's last pass."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial, reduce
from operator import and_
from typing import Any

import numpy as np

from bigfft.aliases import AxisLike, Integers, Numbers, Source, Spacings
from bigfft.jobs.description import AxisUse, Description
from bigfft.jobs.entry import immediate_transform
from bigfft.jobs.numerics.precision import Numerics, Powers
from bigfft.jobs.options import Options
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.transforms.common.spacings import spacings_of
from bigfft.transforms.spectra.binning import Binning, Direction, as_table, check_out_dtype, columns_of, end_in_sums
from bigfft.transforms.spectra.radial import fields_of
from bigfft.transforms.spectra.shells import (
    Shells,
    check_count,
    checked_ells,
    count_and_edges,
    nearly_whole,
    sight_axis,
)

_MOST_AXES = 9  # each axis takes up one of a formula's operands


@dataclass(frozen=True)
class _Product:
    cross: bool

    def __call__(self, x: Complex, constants: list[Vector], operands: list[Any]) -> Complex:
        other, indices = (operands[0], operands[1:]) if self.cross else (x, operands)
        is_mean = reduce(and_, (index.equals(0) for index in indices))
        x = x * is_mean.select(x.re.like(0), 1)
        return x * Complex(other.re, -other.im)


@dataclass(frozen=True)
class _CrossPower(Formula):
    """The cross power F·conj G, or the power |F|², with the zero mode set to zero."""

    axes: tuple[int, ...]
    cross: bool
    operand_reals = 3

    def bind(self, slab: Slab) -> BoundFormula:
        indices = [Operand(np.minimum(slab.index(axis), 1)) for axis in self.axes]
        return BoundFormula(_Product(self.cross), [Operand(slab.side), *indices] if self.cross else indices)


@immediate_transform
def radial_correlation(
    x: Source,
    spacing: Spacings = 1.0,
    other: Source | None = None,
    bins: Numbers | None = None,
    *,
    ells: Integers | None = None,
    line_of_sight: AxisLike = -1,
    options: Options,
) -> Description:
    """Compute the correlation function of a periodic field, averaged over shells of distance.

    The correlation at a separation r is ξ(r) = ⟨δx(p + r)·conj δy(p)⟩, averaged over all points p.
    Here δ is a field minus its mean, and y is `other` if that is given, or else `x`. Each
    separation counts as its nearest periodic image. All axes belong to the box. The values are
    summed into the bins during the last pass, so ξ is normally not stored on the full mesh.

    Parameters
    ----------
    $x
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all axes or for each. With "auto" it is taken
        from the coordinates of `x`. The default is 1.
    other : array_like or path, optional
        This is a second field with the shape of `x`, for a cross-correlation. By default `x` is
        correlated with itself.
    bins : int or sequence of float, optional
        A sequence gives the rising edges of the bins in r, and each bin includes its lower edge. An
        integer gives that many equal bins from the smallest spacing to half the shortest side. By
        default the edges are the multiples of the smallest spacing in that range.
    ells : int or sequence of int, optional
        The multipoles of these even orders ℓ are computed. Each is (2ℓ+1)·mean(L_ℓ(μ)·ξ), where L_ℓ
        is a Legendre polynomial. By default only the plain mean is computed.
    line_of_sight : int or str, optional
        For `ells`, μ is the absolute cosine of the angle between the separation and this axis. The
        default is the last axis.

    Returns
    -------
    r : ndarray
        This is the mean distance of the separations in each bin, or the centre of a bin that has
        none.
    xi : ndarray
        This is the real part of the mean correlation in each bin, or NaN if the bin is empty. With
        `ells` it has a second axis for the multipoles.
    pairs : ndarray
        This is the number of separations in each bin, which is the number of partners that any one
        point has at that distance.

    See Also
    --------
    radial_spectrum : Compute the power spectrum of a field.
    xi_to_pk : Turn a correlation function into a power spectrum.
    correlate : Compute the correlation at every separation.

    Notes
    -----
    `out` receives all three results as one array, whose last axis holds the columns: r, ξ or each
    multipole, and the number of pairs. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a
    text table is written instead. The bins must fit in the memory budget, so the results are arrays
    in memory even with `out`.

    Examples
    --------
    >>> r, xi, pairs = bigfft.radial_correlation(np.cos(np.arange(12) * np.pi / 3))
    >>> xi.round(6), pairs
    (array([ 0.25, -0.25, -0.5 , -0.25,  0.25]), array([2, 2, 2, 2, 2]))

    This reads a field from a file, and writes eight bins as a text table:

    >>> np.save("field.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> r, xi, pairs = bigfft.radial_correlation("field.npy", bins=8, out="xi.csv", memory="1MiB")
    >>> xi.shape
    (8,)
    """
    stores, real = fields_of(x, other)
    check_out_dtype(options)
    shape, every_axis = stores[0].shape, range(len(stores[0].shape))
    spacings, sight = spacings_of(stores[0], spacing, every_axis), sight_axis(stores[0], every_axis, line_of_sight)
    axes = tuple(axis for axis in every_axis if shape[axis] > 1) or (0,)
    if len(axes) > _MOST_AXES:
        raise ValueError(f"{stores[0].label} has {len(axes)} axes; give a field of at most {_MOST_AXES}")
    cell = min(spacings[axis] for axis in axes)
    units = dict(zip(every_axis, nearly_whole([each / cell for each in spacings]), strict=True))
    reach = min(units[axis] * shape[axis] / 2 for axis in axes)
    orders = checked_ells(ells)
    check_count(bins, orders, None, options.budget)
    count, edges = count_and_edges(bins, reach, cell, "the spacing and half the shortest side")
    shells = Shells(count, edges, cell, 1.0, orders)
    directions = tuple(Direction(axis, shape[axis], units[axis], axis == sight) for axis in every_axis)

    def build(x: Flow, other: Flow | None = None) -> Flow | None:
        for flow in filter(None, (x, other)):
            flow.to_frequencies({axis: shape[axis] for axis in axes}, real)
            flow.scale(1 / math.prod(shape))
        power, side = _CrossPower(axes, other is not None), other.keep() if other else None
        x.apply("multiply", power, indices=axes, side=side, squares=True, takes_half_spectrum=True)
        x.from_frequencies(normalise=False, in_any_order=True)
        return end_in_sums(x, Binning(shells, directions, ()), "one", None, options.out is not None)

    names = ["r", "xi", "pairs"]
    attributes = {"spacing": list(spacings), "columns": ",".join(shells.column_names(names))}
    powers = Powers(math.prod(shape), math.prod(shape))  # faint modes may underflow without harm to ξ
    return Description(
        "radial_correlation",
        stores,
        [build],
        attributes | ({"line_of_sight": sight} if orders else {}),
        finish=partial(columns_of, shells, 0, options.budget),
        table=as_table(shells, names),
        numerics=Numerics(ignores_mean_along=every_axis, powers=powers),
        works_along=AxisUse(axes, are_lengths=True),
    )
