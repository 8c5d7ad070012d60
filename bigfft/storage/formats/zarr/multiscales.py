"""The axes of an OME-Zarr image. The group describes them, with a scale for each level of its pyramid."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bigfft.storage.coordinates.model import AxisKind, Coordinate
from bigfft.storage.coordinates.values import Even

_KINDS: dict[str, AxisKind] = {"time": "time", "space": "space", "channel": "channel"}
_TYPES_OF_NAMES = {"t": "time", "c": "channel"}  # before version 0.4, an axis had only a name


def axes_of(group: Mapping[str, Any], name: str, shape: Sequence[int]) -> tuple[Coordinate, ...] | None:
    """Return the axes of the array `name` in a group with these attributes, or None if they do not describe it."""
    nested = group.get("ome")  # version 0.5 has all its metadata under this key
    for image in (nested if isinstance(nested, Mapping) else group).get("multiscales", ()):
        for level in image.get("datasets", ()):
            if str(level.get("path")).strip("/") == name and len(image.get("axes", ())) == len(shape):
                steps = [*level.get("coordinateTransformations", ()), *image.get("coordinateTransformations", ())]
                return tuple(map(_axis, image["axes"], shape, *_scales_and_origins(steps, len(shape))))
    return None


def _scales_and_origins(steps: Sequence[Mapping[str, Any]], ndim: int) -> tuple[list[float], list[float]]:
    """Apply the transformations in turn. The scales are NaN if there is none, or one that is not understood."""
    scales, origins = np.full(ndim, 1.0 if steps else np.nan), np.zeros(ndim)
    for step in steps:
        if "scale" in step:
            scales, origins = scales * step["scale"], origins * step["scale"]
        elif "translation" in step:
            origins = origins + step["translation"]
        elif step.get("type") != "identity":
            scales[:] = np.nan
    return scales.tolist(), origins.tolist()


def _axis(described: str | Mapping[str, Any], length: int, scale: float, origin: float) -> Coordinate:
    if isinstance(described, str):
        described = {"name": described, "type": _TYPES_OF_NAMES.get(described, "space")}
    name, kind, unit = str(described["name"]), _KINDS.get(described.get("type", ""), ""), described.get("unit")
    # Without a unit, a scale of 1 is only what the specification prescribes for a size that is not known.
    if kind == "channel" or not 0 < abs(scale) < np.inf or (not unit and scale == 1):
        return Coordinate(name, kind=kind)
    return Coordinate(name, Even(origin, scale, length), {"units": str(unit)} if unit else {}, kind)
