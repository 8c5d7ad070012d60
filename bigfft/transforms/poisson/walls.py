"""Walls whose values are not zero.

The stencil at a wall reaches a ghost point outside the box, whose value is a mirror image plus a constant. That
constant is moved into the source. The series has only the mirror image, so the constant is added to a gradient too.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bigfft.jobs import arguments
from bigfft.jobs.numerics.sampling import values_in
from bigfft.planning.flows import Flow
from bigfft.plans.digits import COMPONENTS, Axis
from bigfft.plans.slabs import Side, Slab, SlabKey
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.poisson.axes import WALLS, BoxAxis

_EXAMPLE = "{(0, 'low'): 1.5}"
# A kernel of cell integrals is the stencil's Green's function times 1 + h²∇²/8. That is second order for a
# smooth source, but not for a wall's, which is one cell thick. The inverse of that factor falls off by this ratio.
_SPREAD_RATIO, _SPREAD_CELLS = 2 * math.sqrt(2) - 3, 21
_FEWEST_SPREAD_CELLS = 4  # the spread beyond the end of the axis is lost; with this many cells, that is a thousandth


@dataclass(frozen=True)
class Wall:
    axis: BoxAxis
    is_high: bool
    value: complex | None
    """The value on the wall, or None if it is an array. Such an array is the job's next input."""

    def __str__(self) -> str:
        return f"{self.axis.number}:{'high' if self.is_high else 'low'}={'array' if self.value is None else self.value}"

    @property
    def _is_dirichlet(self) -> bool:
        return (self.axis.high if self.is_high else self.axis.low) == "dirichlet"

    def _ghost_constant(self, unit: float) -> float:
        """Return the constant in the ghost point, for a wall value of one. `unit` is the unit of the spacings."""
        if self._is_dirichlet:
            return 1 if self.axis.on_nodes else 2
        return self.axis.spacing * unit * (2 if self.axis.on_nodes else 1)

    def add_to_source(self, x: Flow, face: Side | None, unit: float, has_cell_kernel: bool) -> None:
        """Add the wall's term to `x`, which holds minus the source, in the units of the spacings."""
        profile = np.ones(1)
        if has_cell_kernel and self.axis.is_open:
            # The first point spreads as √2·ratio^j. Its mirror image, one or two spacings away, adds the same shape.
            if self.axis.on_nodes:  # a node on a Neumann wall is its own mirror image
                image = -(_SPREAD_RATIO**2) if self._is_dirichlet else 0
            else:
                image = -_SPREAD_RATIO if self._is_dirichlet else _SPREAD_RATIO
            profile = math.sqrt(2) * (1 + image) * _SPREAD_RATIO ** np.arange(_SPREAD_CELLS)
        self._add(x, face, profile * (self._ghost_constant(unit) / self.axis.spacing**2), None)

    def add_to_gradient(self, x: Flow, face: Side | None, unit: float, component: int) -> None:
        slope = self._ghost_constant(unit) / (2 * self.axis.spacing * unit)
        self._add(x, face, np.array([slope if self.is_high else -slope]), component)

    def _add(self, x: Flow, face: Side | None, profile: np.ndarray, component: int | None) -> None:
        indices: list[Axis] = [self.axis.number] if component is None else [self.axis.number, COMPONENTS]
        x.apply(
            "",
            partial(_add_near_wall, self, tuple(profile.tolist()), component),
            indices=indices,
            side=face,
            early=True,
        )


def _add_near_wall(wall: Wall, profile: tuple[float, ...], component: int | None, slab: Slab, out: np.ndarray) -> None:
    """Add the wall's value times `profile`, which has a factor for each distance from the point next to the wall."""
    index, value = slab.index(wall.axis.number), wall.value
    distance = wall.axis.n - 1 - index if wall.is_high else index
    factors = np.append(profile, 0).take(distance, mode="clip")
    if component is not None:
        factors = factors * (slab.index(COMPONENTS) == component)
    if not np.may_share_memory(out, slab.values):
        out[...] = slab.values
    if factors.any():
        key = _box_around_nonzeros(factors)
        values = np.broadcast_to(slab.side if value is None else value, out.shape)
        np.add(out[key], factors[key] * values[key], out=out[key], casting="same_kind")


def _box_around_nonzeros(array: np.ndarray) -> SlabKey:
    """Return the slices that enclose all nonzero values. An axis of one point broadcasts, and so is taken whole."""
    places = zip(np.nonzero(array), array.shape, strict=True)
    return tuple(slice(index.min(), index.max() + 1) if n > 1 else slice(None) for index, n in places)


def _check_points(wall: Wall, axes: Sequence[BoxAxis]) -> None:
    """Raise if the axis is so short that the wall's value would reach its other side."""
    axis, fewest = wall.axis, 1
    if axis.is_open and sum(each.is_open for each in axes) > 1:
        fewest = _FEWEST_SPREAD_CELLS
    elif axis.on_nodes and {axis.low, axis.high} == set(WALLS):
        fewest = 2
    if axis.n < fewest:
        raise ValueError(
            f"axis {axis.number} has {axis.n} points, too few for a value on its wall; give {fewest} or more"
        )


def _place(key: Any, source: Store, axes: Sequence[BoxAxis]) -> tuple[BoxAxis, bool]:
    if not isinstance(key, tuple) or len(key) != 2 or not isinstance(key[1], str) or key[1] not in ("low", "high"):
        raise ValueError(f"walls has the key {key!r}; give an axis and 'low' or 'high', as in {_EXAMPLE}")
    number, is_high = arguments.axis_of(source, key[0]), key[1] == "high"
    if (axis := next((each for each in axes if each.number == number), None)) is None:
        raise ValueError(f"walls has a value for axis {number}, which is not among `axes`; number it as in the source")
    if (side := axis.high if is_high else axis.low) not in WALLS:
        raise ValueError(
            f"walls has a value for the {key[1]} side of axis {axis.number}, which is {side}; "
            "leave it out, or make that side 'dirichlet' or 'neumann' in boundary"
        )
    return axis, is_high


def _check_face(face: Store, source: Store, axes: Sequence[BoxAxis], wall: BoxAxis, name: str) -> None:
    """Raise unless a face has all other axes of the source, or just those of the box."""
    numbers = sorted(each.number for each in axes) if len(face.shape) == len(axes) - 1 else range(len(source.shape))
    numbers = [number for number in numbers if number != wall.number]
    shape = tuple(source.shape[number] for number in numbers)
    if face.shape != shape:
        raise ValueError(f"{name} has shape {face.shape}, and that face has {shape}; give that shape, or one number")
    names = source.info.axis_names and tuple(source.info.axis_names[number] for number in numbers)
    if (
        face.info.axis_names != names
        and face.info.axis_names
        and set(face.info.axis_names) <= set(source.info.axis_names)
    ):
        raise ValueError(
            f"{name} has the dimensions {face.info.axis_names}, and that face has {names}; give those, in that order"
        )
    if not face.info.is_external and not np.isfinite(face.index((slice(None),) * len(shape))).all():
        raise ValueError(f"{name} has NaN or infinity; give finite values")


def walls_of(walls: Any, source: Store, axes: Sequence[BoxAxis]) -> tuple[list[Wall], list[Store]]:
    """Check the `walls` argument. Return the walls that are not zero, and the stores of those that are arrays."""
    if not isinstance(walls, Mapping | None):
        raise TypeError(f"walls is a {type(walls).__name__}; give a dict, as in {_EXAMPLE}")
    given: dict[tuple[int, bool], tuple[Wall, Store]] = {}
    for key, value in (walls or {}).items():
        (axis, is_high), name = _place(key, source, axes), f"the wall {key}"
        if (axis.number, is_high) in given:
            raise ValueError(f"walls names the {key[1]} side of axis {axis.number} twice; give it once")
        if value is None or callable(value):
            raise TypeError(f"{name} is {value!r}; give a number, or an array of the face's shape")
        face, number = as_store(value), None
        if arguments.is_complex(face) and not arguments.is_complex(source):
            raise TypeError(f"{name} is complex, and {source.label} is real; make both real, or both complex")
        if face.shape:
            _check_face(face, source, axes, axis, name)
        elif not np.isfinite(number := values_in(face, ()).item()):
            raise ValueError(f"{name} is {number}; give a finite number")
        given[axis.number, is_high] = Wall(axis, is_high, number), face
    found = [given[place] for place in sorted(given) if given[place][0].value != 0]
    if found and axes[0].is_spectral:
        raise ValueError(
            "the spectral scheme has no walls with values other than zero; "
            "use scheme='second-order' (--scheme second-order)"
        )
    for wall, _ in found:
        _check_points(wall, axes)
    return [wall for wall, _ in found], [face for wall, face in found if wall.value is None]
