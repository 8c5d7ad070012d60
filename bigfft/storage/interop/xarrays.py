"""Reading the coordinates of a DataArray, and making a DataArray that has ours."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.storage.coordinates import cf, records
from bigfft.storage.coordinates.model import Coordinate, Coordinates, names_for
from bigfft.storage.coordinates.values import Box, Values, part_of, whole

_LONGEST_INDEX = 1 << 20  # xarray holds an index in memory, several times over
_CHUNK_POINTS = 1 << 20
_TIME_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


@dataclass(frozen=True)
class _Unloaded:
    variable: Any = field(compare=False)
    shape: tuple[int, ...]
    dtype: np.dtype

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        return np.asarray(self.variable[key].values).astype(self.dtype, copy=False)


def _in_single_precision(variable: Any) -> cf.Variable | None:
    """Return dates as the float32 numbers that they were decoded from, if they were. That type explains their error."""
    from xarray import Variable, coders

    stored = {name: variable.encoding[name] for name in ("units", "calendar") if name in variable.encoding}
    if variable.encoding.get("dtype") != np.float32 or "units" not in stored:
        return None
    bare = Variable(variable.dims, variable.values, variable.attrs, stored | {"dtype": np.dtype(float)})
    encoded = coders.CFDatetimeCoder().encode(bare)
    numbers = encoded.values.astype(np.float32)
    is_exact = np.allclose(numbers, encoded.values, 1e-9, 1e-9)  # the dates may have been changed since
    return cf.Variable(tuple(map(str, variable.dims)), numbers, encoded.attrs) if is_exact else None


def _as_variable(variable: Any) -> cf.Variable | None:
    """Convert an xarray variable, encoding dates and durations as the numbers that a file would hold."""
    from xarray import Variable, coders

    dimensions, dtype, attributes = tuple(map(str, variable.dims)), variable.dtype, dict(variable.attrs)
    if not isinstance(dtype, np.dtype):
        return None
    if dtype.kind in "MO" and (as_stored := _in_single_precision(variable)):
        return as_stored
    if dtype.kind in "mM" and variable.size > _LONGEST_INDEX:  # the raw integers need no copy
        unit = _TIME_UNITS[np.datetime_data(dtype)[0]]
        if dtype.kind == "M":
            attributes["units"] = f"{unit} since 1970-01-01"
        else:
            attributes |= {"units": unit, "dtype": str(dtype)}
        dtype = np.dtype(np.int64)
    elif dtype.kind in "mMO":
        bare = Variable(variable.dims, variable.values, attributes)
        encoded = coders.CFTimedeltaCoder().encode(coders.CFDatetimeCoder().encode(bare))
        return cf.Variable(dimensions, encoded.values, encoded.attrs)
    return cf.Variable(dimensions, _Unloaded(variable, variable.shape, dtype), attributes)


def coordinates_of(array: Any) -> Coordinates:
    """Return the coordinates of a DataArray, or of a bare Variable."""
    variables = {str(name): each for name, each in array.coords.variables.items()} if hasattr(array, "coords") else {}
    attributes = {"grid_mapping": array.encoding.get("grid_mapping")} | dict(array.attrs)
    record = attributes.pop(records.ATTRIBUTE, None)
    own = cf.Variable(tuple(map(str, array.dims)), array, attributes)
    found = cf.read(own, lambda name: _as_variable(variables[name]) if name in variables else None, list(variables))
    return records.with_record(found, record, None)


def _decoded(coordinate: Coordinate, dimensions: list[str]) -> Any:
    import dask.array
    import xarray

    values = coordinate.values
    if math.prod(values.shape) <= _LONGEST_INDEX:
        data = whole(values)
    else:
        chunks = (max(1, _CHUNK_POINTS // math.prod(values.shape[1:])), *values.shape[1:])
        data = dask.array.from_array(_ForDask(values), chunks, name=False, meta=np.empty(0, values.dtype), fancy=False)
    # xarray would load a variable that is named after its dimension.
    name = "_" + "_".join(dimensions)
    return xarray.decode_cf(xarray.Dataset({name: (dimensions, data, coordinate.attributes)}))[name].variable


class _ForDask:
    """Lazy values that also accept integer indices, which Dask may use."""

    def __init__(self, values: Values) -> None:
        self._values, self.shape, self.dtype, self.ndim = values, values.shape, values.dtype, len(values.shape)

    def __getitem__(self, key: tuple[slice | int, ...]) -> np.ndarray:
        return whole(part_of(self._values, [range(n)[part] for part, n in zip(key, self.shape, strict=True)]))


def data_array(values: Any, dtype: np.dtype, chunks: Any, name: str | None, coordinates: Coordinates) -> Any:
    """Return a DataArray that reads `values` through Dask."""
    xarray, dask_array = require("xarray", "xarray", "to_xarray"), require("dask.array", "xarray", "to_xarray")
    dimensions: list[str] = []
    for axis, each in enumerate(coordinates.axes):
        is_usable = each.name and each.name not in dimensions
        dimensions.append(each.name if is_usable else next(names_for(Coordinate(f"dim_{axis}"), "", dimensions)))
    variables = {
        dimension: _decoded(each, [dimension])
        for dimension, each in zip(dimensions, coordinates.axes, strict=True)
        if each.values is not None
    }
    others = [each for each in coordinates.others if each.coordinate.name not in dimensions]
    variables |= {each.name: _decoded(each, [dimensions[axis] for axis in axes]) for each, axes in others}
    attributes = cf.attributes_of(coordinates, {each.name: each.name for each, _ in others})
    attributes.pop("coordinates", None)
    data = dask_array.from_array(values, chunks, name=False, meta=np.empty((0,) * len(dimensions), dtype), fancy=False)
    unindexed = xarray.Coordinates(variables, indexes={})
    array = xarray.DataArray(data, unindexed, dimensions, name, attributes | records.record_of(coordinates))
    for dimension in dimensions:
        if dimension in variables and variables[dimension].chunks is None:
            array = array.set_xindex(dimension)
    return array
