"""The coordinates in an MRC header. Its *places* 0, 1 and 2 are the columns, the rows and the sections."""

import math
from typing import Any

import numpy as np

from bigfft.storage.coordinates.cf import directions_if_oblique
from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import simplest
from bigfft.storage.coordinates.values import Even

STARTS, INTERVALS = ("nxstart", "nystart", "nzstart"), ("mx", "my", "mz")
FIELDS = (*STARTS, *INTERVALS, "cella", "cellb", "mapc", "mapr", "maps", "ispg", "origin")

Geometry = dict[str, Any]
"""The `FIELDS` of a header, as plain numbers."""


def cell_axes(geometry: Geometry) -> list[int]:
    """Return the cell axis (0 for x, 1 for y, 2 for z) at each place."""
    axes = [geometry[name] - 1 for name in ("mapc", "mapr", "maps")]
    return axes if sorted(axes) == [0, 1, 2] else [0, 1, 2]


def grid_at(geometry: Geometry, place: int, length: int) -> Even | None:
    """Return the grid at a place, which begins at the origin or else at the start index."""
    axis = cell_axes(geometry)[place]
    side, intervals = geometry["cella"][axis], geometry[INTERVALS[axis]]
    if not (0 < side < math.inf and intervals > 0):
        return None
    step = simplest(side / intervals, 1e-7 * side / intervals)
    if any(geometry["origin"]) and np.isfinite(geometry["origin"]).all():
        return Even(geometry["origin"][axis], step, length)
    return Even(0.0, step, length, geometry[STARTS[place]])


def directions_of(angles: list[float]) -> list[dict[str, Any]]:
    """Return the attributes of x, y and z for a cell with the angles α, β and γ. Zeros mean that none were given."""
    alpha, beta, gamma = np.cos(np.radians(angles))
    cosines = np.array([[1, gamma, beta], [gamma, 1, alpha], [beta, alpha, 1]])
    if not np.isfinite(cosines).all() or np.linalg.eigvalsh(cosines)[0] < 1e-6:
        return [{}] * 3
    return directions_if_oblique(np.linalg.cholesky(cosines).tolist())


def coordinates_of(geometry: Geometry, shape: tuple[int, ...]) -> Coordinates:
    is_stack, directions = geometry["ispg"] == 0, directions_of(geometry["cellb"])
    spatial = min(len(shape), 2 if is_stack else 3)
    axes = [Coordinate(kind="file")] * (len(shape) - spatial) + [Coordinate()] * spatial
    for place, axis in enumerate(cell_axes(geometry)[:spatial]):
        if grid := grid_at(geometry, place, shape[-1 - place]):
            axes[-1 - place] = Coordinate("xyz"[axis], grid, {"units": "angstrom"} | directions[axis])
    if not any(each.name for each in axes) and not (is_stack and len(shape) == 3):
        return Coordinates(tuple(axes))
    return Coordinates(tuple(axes), header=Header("MRC", geometry))
