"""The coordinates of a Zarr result, which are arrays beside it in its group."""

from pathlib import Path
from typing import Any

import numpy as np

from bigfft.sizes import KIB
from bigfft.storage.coordinates import cf, records
from bigfft.storage.coordinates.model import Coordinate, Coordinates, names_for
from bigfft.storage.coordinates.values import is_text, whole
from bigfft.storage.formats.zarr.drafts import create_zarr, result_chunks
from bigfft.storage.formats.zarr.reading import dimensions_of, is_array, placeholder_names, require_zarr, variable_at
from bigfft.storage.io import system

_CHUNK_BYTES = 512 * KIB


def _names_used_by(array: Any) -> set[str]:
    return {*dimensions_of(array), *cf.auxiliary_names(array.attrs)}


def _holds(path: Path, coordinate: Coordinate, dimensions: list[str]) -> bool:
    found = variable_at(path)
    if found is None or list(found.dimensions) != dimensions:
        return False
    return cf.means_the_same(cf.coordinate_of(path.name, found), coordinate)


class GroupCoordinates:
    """Chooses names that do not clash with the rest of the group, and writes what the group lacks into `folder`."""

    def __init__(self, result: Path, folder: Path, version: int) -> None:
        self._result, self._folder, self._version = result, folder, version
        paths = (path for path in result.parent.iterdir() if is_array(path))
        arrays = {path.name: require_zarr().open_array(path, mode="r") for path in paths}
        old = arrays.pop(result.name, None)
        old_names = set() if old is None else _names_used_by(old)
        ours = {name for name in old_names if name in arrays and cf.OWNER in arrays[name].attrs}
        while used := ours & set().union(*(_names_used_by(each) for name, each in arrays.items() if name not in ours)):
            ours -= used
        self.obsolete = sorted(ours)
        """The coordinates that are used only by the old result, which is being replaced."""
        staying = (each for name, each in arrays.items() if name not in ours)
        self._lengths = {name: n for each in staying for name, n in zip(dimensions_of(each), each.shape, strict=False)}
        self._taken: list[str] = []

    def of(self, coordinates: Coordinates, shape: tuple[int, ...]) -> tuple[list[str], dict[str, Any]]:
        """Write the coordinates that the group lacks, and return the result's dimension names and attributes."""
        names = list(placeholder_names(self._result, len(shape)))
        for axis, coordinate in enumerate(coordinates.axes):
            if coordinate.name:
                names[axis] = self._place(coordinate, None, shape[axis])
        renamed = {each.name: self._place(each, [names[axis] for axis in axes]) for each, axes in coordinates.others}
        return names, cf.attributes_of(coordinates, renamed) | records.record_of(coordinates)

    def _place(self, coordinate: Coordinate, dimensions: list[str] | None, length: int | None = None) -> str:
        """Find or write a coordinate, and return its name. Without `dimensions`, it is an axis of this `length`."""
        for name in names_for(coordinate, self._result.name, self._taken):
            path, along = self._result.with_name(name), [name] if dimensions is None else dimensions
            if name in self.obsolete or not path.exists():
                # Values would change the meaning of a dimension that other arrays have.
                if name not in self._lengths or (self._lengths[name] == length and coordinate.values is None):
                    self._write(name, coordinate, along)
                    break
            elif _holds(path, coordinate, along):
                break
        self._taken.append(name)
        return name

    def _write(self, name: str, coordinate: Coordinate, dimensions: list[str]) -> None:
        values, path = coordinate.values, self._folder / name
        if values is None:
            return
        dtype = np.dtypes.StringDType() if is_text(values) else values.dtype.newbyteorder("=")
        chunks = result_chunks(values.shape, dtype, _CHUNK_BYTES)
        attributes = coordinate.attributes | {cf.OWNER: self._result.name}
        array = create_zarr(path, values.shape, dtype, chunks, self._version, attributes, dimensions)
        if chunks:
            for start in range(0, values.shape[0], chunks[0]):
                array[start : start + chunks[0]] = values[start : start + chunks[0]]
        else:
            array[...] = whole(values)
        for each in path.rglob("*"):
            system.sync_path(each)
