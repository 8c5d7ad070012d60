"""Coordinates as variables with attributes, by the CF conventions: in netCDF, HDF5, Zarr and xarray."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bigfft.storage.coordinates import records, units
from bigfft.storage.coordinates.model import Auxiliary, Coordinate, Coordinates
from bigfft.storage.coordinates.values import Box, Values, are_equal, held_if_few, is_text, whole
from bigfft.storage.encoding import CF_ATTRIBUTES, Encoding, from_cf_attributes
from bigfft.storage.store import Store

OWNER = "bigfft_grid_of"
"""The attribute that marks a coordinate as written for one result. It holds that result's original name."""
ORIGINAL = "bigfft_original"
"""The attribute of a frequency axis that records the coordinate from before the transform."""

FRAME = "bigfft_frame"
"""The attribute of offsets that says what they are measured from. Equal offsets in different frames do not agree."""
DIRECTION = "bigfft_direction"
"""The attribute of an axis that is not perpendicular to the others. It is a unit vector along that axis."""

LEAST_COSINE = 2e-3
"""Axes whose angle has a smaller cosine than this count as perpendicular."""

_VALUE_ATTRIBUTES = ("units", "long_name", "standard_name", "grid_mapping")
# These tell how one file stores the values, or name other variables in it.
_NOT_CARRIED = {
    *("CLASS", "NAME", "REFERENCE_LIST", "DIMENSION_LIST", "DIMENSION_LABELS", OWNER),
    *CF_ATTRIBUTES,
    *("actual_range", "bounds", "climatology", "coordinates", "formula_terms", "ancillary_variables"),
    "GeoTransform",  # GDAL's copy of the grid, which would go stale
}


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: Any
    attributes: Mapping[str, Any]


@dataclass(frozen=True)
class Stored:
    """The undecoded values of a store, as a sliceable array. The file is open only while they are read."""

    store: Store = field(compare=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.store.shape

    @property
    def dtype(self) -> np.dtype:
        return self.store.dtype

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        try:
            return self.store.index(key if isinstance(key, tuple) else (key,))
        finally:
            self.store.close()


@dataclass(frozen=True)
class _Decoded:
    stored: Values = field(compare=False)
    encoding: Encoding
    shape: tuple[int, ...]
    dtype: np.dtype

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        stored = np.asarray(self.stored[key])
        if self.dtype.kind != "f":
            return stored.astype(self.dtype)
        values = np.empty(stored.shape, self.dtype)
        self.encoding.decode(stored, values)
        return values


def plain(value: object) -> Any:
    """Return an attribute as a string, a number or a list of numbers, or None if it is anything else."""
    if isinstance(value, str):
        return str(value)
    array = np.asarray(value)
    if array.size == 1 and isinstance(item := array.item(), bytes | str):
        return item.decode(errors="replace") if isinstance(item, bytes) else item
    if array.dtype.kind not in "iuf" or not array.size:
        return None
    return array.item() if array.size == 1 else array.ravel().tolist()


def _plain_attributes(attributes: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := plain(attributes.get(name))) is not None}


def coordinate_of(name: str, variable: Variable | None) -> Coordinate:
    if variable is None or variable.values.dtype.kind not in "iufSUOT":
        return Coordinate(name)
    stored, attributes = variable.values, variable.attributes
    carried = (each for each in attributes if isinstance(each, str) and each not in _NOT_CARRIED and each[:1] != "_")
    if is_text(stored):
        texts = [plain(each) for each in whole(stored).ravel().tolist()]
        if not all(isinstance(each, str) for each in texts):
            return Coordinate(name)
        values: Values = np.array(texts, str).reshape(stored.shape)
    else:
        encoding = from_cf_attributes(attributes, stored.dtype)
        values = held_if_few(_Decoded(stored, encoding, tuple(stored.shape), encoding.value_dtype(stored.dtype)))
    return Coordinate(name, values, _plain_attributes(attributes, carried))


def directions_if_oblique(vectors: Sequence[Sequence[float]]) -> list[dict[str, Any]]:
    """Return the attributes for axes that run along these vectors. They are empty if the axes are perpendicular."""
    directions = np.array(vectors, float) / np.linalg.norm(vectors, axis=1, keepdims=True)
    is_oblique = np.abs(np.triu(directions @ directions.T, 1)).max() > LEAST_COSINE
    return [{DIRECTION: each.round(9).tolist()} if is_oblique else {} for each in directions]


def remarks_on_frames(coordinates: Coordinates, axes: Iterable[int]) -> list[str]:
    """Return the remark for a file that states these axes as plain ones, if they have a projection or an angle."""
    is_mapped = "grid_mapping" in coordinates.attributes
    names = [
        each.name
        for each in (coordinates.axes[axis] for axis in sorted(axes))
        if {FRAME, DIRECTION} & each.attributes.keys() or (is_mapped and each.name in ("x", "y"))
    ]
    return [f"the projection, frame or angles of {', '.join(names)} are left out"] if names else []


def means_the_same(first: Coordinate, second: Coordinate) -> bool:
    """Return whether two coordinates are equivalent, so that a result can reuse one that its file already has."""
    if first.values is None or second.values is None or units.conversion(first, second) != (1, 0):
        return False
    return first.attributes.get(ORIGINAL) == second.attributes.get(ORIGINAL) and are_equal(first.values, second.values)


def auxiliary_names(attributes: Mapping[str, Any]) -> list[str]:
    texts = (plain(attributes.get(name)) for name in ("coordinates", "grid_mapping"))
    return list(dict.fromkeys(word for text in texts if isinstance(text, str) for word in text.split()))


def helper_names(attributes: Mapping[str, Any]) -> list[str]:
    """Return the variables that these attributes refer to, such as coordinates and bounds, which are not data."""
    return [*auxiliary_names(attributes), str(plain(attributes.get("bounds")))]


def read(array: Variable, find: Callable[[str], Variable | None], others: Sequence[str] | None = None) -> Coordinates:
    """Return an array's coordinates. `find` looks up a variable, and `others` overrides the auxiliary names."""
    names, shape = array.dimensions, tuple(array.values.shape)
    axes = []
    for name, length in zip(names, shape, strict=True):
        variable = find(name) if name else None
        axes.append(coordinate_of(name, variable if variable and variable.values.shape == (length,) else None))
    found = []
    others = auxiliary_names(array.attributes) if others is None else others
    for name in others:
        variable = None if name in names else find(name)
        if variable is None or not set(variable.dimensions) <= set(names) - {""}:
            continue
        along, coordinate = tuple(map(names.index, variable.dimensions)), coordinate_of(name, variable)
        if coordinate.values is not None and coordinate.values.shape == tuple(shape[axis] for axis in along):
            found.append(Auxiliary(coordinate, along))
    coordinates = Coordinates(tuple(axes), tuple(found), _plain_attributes(array.attributes, _VALUE_ATTRIBUTES))
    return records.with_record(coordinates, plain(array.attributes.get(records.ATTRIBUTE)), shape)


def attributes_of(coordinates: Coordinates, renamed: Mapping[str, str]) -> dict[str, Any]:
    """Return the array's own attributes. `renamed` maps each auxiliary coordinate written to its name on disk."""
    attributes = dict(coordinates.attributes)
    mapping = attributes.pop("grid_mapping", None)
    if mapping in renamed:
        attributes["grid_mapping"] = renamed[mapping]
    if renamed:
        attributes["coordinates"] = " ".join(renamed.values())
    return attributes
