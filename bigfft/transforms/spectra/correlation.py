"""The correlation function of a field, in shells of distance. The sums ride in the last pass of the way back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial, reduce
from operator import and_
from typing import Any

import numpy as np

from bigfft.aliases import (
    AxisLike,
    Integers,
    Numbers,
    Source,
    Spacings,
)
from bigfft.jobs.description import Description
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics.precision import Numerics, Powers
from bigfft.jobs.options import Options
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.transforms.common.spacings import spacings_of
from bigfft.transforms.spectra.binning import Binning, Direction, as_table, columns_of, end_in_sums
from bigfft.transforms.spectra.radial import fields_of
from bigfft.transforms.spectra.shells import (
    Shells,
    check_count,
    checked_ells,
    count_and_edges,
    nearly_whole,
    sight_axis,
)

_MOST_AXES = 9  # each is an operand of a formula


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
    """F·conj G, or |F|², and zero for the mean."""

    axes: tuple[int, ...]
    cross: bool
    operand_reals = 3

    def bind(self, slab: Slab) -> BoundFormula:
        indices = [Operand(np.minimum(slab.index(axis), 1)) for axis in self.axes]
        return BoundFormula(_Product(self.cross), [slab.side_operand, *indices] if self.cross else indices)


@transform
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
    """The mean of ξ(r) = ⟨δx(p + r)·conj δy(p)⟩ in shells of |r|, for a periodic box.

    δ is a field less its mean, and y is `other`, or else x. Each separation counts as its nearest
    periodic image. ξ itself is never stored. The other arguments are those of `radial_spectrum`.

    Parameters
    ----------
    bins : int or sequence of float, optional
        Rising edges in r, or a number of equal bins from the smallest spacing to half the shortest
        side. Default: one for each multiple of the smallest spacing in that range.

    Returns
    -------
    r, xi, pairs : ndarray
        The mean r of each bin's separations, the real part of their mean ξ (NaN if there are none),
        and their number, which is that of the pairs that any one point has. `out` takes these as columns.

    Examples
    --------
    >>> r, xi, pairs = bigfft.radial_correlation(np.cos(np.arange(12) * np.pi / 3))
    >>> xi.round(6), pairs
    (array([ 0.25, -0.25, -0.5 , -0.25,  0.25]), array([2, 2, 2, 2, 2]))
    """
    stores, real = fields_of(x, other)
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
    powers = Powers(math.prod(shape), math.prod(shape))  # faint modes do no harm to ξ
    return Description(
        "radial_correlation",
        stores,
        [build],
        attributes | ({"line_of_sight": sight} if orders else {}),
        finish=partial(columns_of, shells, 0, options.budget),
        table=as_table(shells, names),
        numerics=Numerics(ignores_mean_along=every_axis, powers=powers),
    )
