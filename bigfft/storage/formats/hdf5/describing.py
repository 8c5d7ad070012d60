"""Giving a result in an HDF5 file its attributes, dimensions and coordinates."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bigfft.storage.coordinates import cf, records
from bigfft.storage.coordinates.model import Coordinate, names_for
from bigfft.storage.coordinates.values import HELD_POINTS, Even, Values, blocks, is_text, size_in_bytes, whole
from bigfft.storage.formats.hdf5 import netcdf, scales
from bigfft.storage.io import system
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import LONGEST_GRID, ResultSpec


def allocate(file: h5py.File, name: str | None, shape: tuple[int, ...], dtype: Any, **settings: Any) -> h5py.Dataset:
    """Create a dataset whose space in the file is allocated at once, and is not filled."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    return file.create_dataset(name, shape, dtype, dcpl=properties, fill_time="never", **settings)


def _is_long(values: Values | None) -> bool:
    return values is not None and not is_text(values) and math.prod(values.shape) > LONGEST_GRID


def _is_only_recorded(values: Values | None, in_netcdf: bool) -> bool:
    """Return whether to store only a formula. A long even axis is as large as the data, and only netCDF needs it."""
    return not in_netcdf and isinstance(values, Even) and _is_long(values)


def written_bytes(spec: ResultSpec, in_netcdf: bool) -> int:
    """Return the number of bytes that the result's coordinates will take in the file."""
    return sum(size_in_bytes(each) for each in spec.coordinates.all_values if not _is_only_recorded(each, in_netcdf))


def _write_at(path: Path, offset: int, values: Values, dtype: np.dtype) -> None:
    with system.opened(path, True, os.O_CREAT) as descriptor:
        for _, block in blocks(values):
            system.write_at(descriptor, block.astype(dtype, copy=False).tobytes(), offset)
            offset += block.size * dtype.itemsize


def with_lazy_values_copied(spec: ResultSpec, folder: Path) -> ResultSpec:
    """Copy lazy coordinates into `folder`, since they may lie in the very file that is about to be locked."""
    copies: list[Path] = []

    def copied(coordinate: Coordinate) -> Coordinate:
        values = coordinate.values
        if values is None or isinstance(values, Even | np.ndarray) or is_text(values):
            return coordinate
        copies.append(folder / f"coordinate-{len(copies)}")
        _write_at(copies[-1], 0, values, values.dtype)
        copy = FlatFile(coordinate.name, copies[-1], 0, values.shape, values.dtype)
        return replace(coordinate, values=cf.Stored(copy))

    others = tuple(each._replace(coordinate=copied(each.coordinate)) for each in spec.coordinates.others)
    axes = tuple(map(copied, spec.coordinates.axes))
    return replace(spec, coordinates=replace(spec.coordinates, axes=axes, others=others))


class MetadataWriter:
    """Writes a result's attributes, dimensions and coordinates.

    The constructor writes long coordinates straight to unused space on disk, as a transaction would hold them in RAM.
    """

    def __init__(self, file: h5py.File, path: Path, spec: ResultSpec, in_netcdf: bool) -> None:
        self._file, self._spec, self._in_netcdf = file, spec, in_netcdf
        self._is_classic = netcdf.is_classic(file)
        self._unnamed: dict[int, h5py.Dataset] = {}
        for values in filter(_is_long, spec.coordinates.all_values):
            if not _is_only_recorded(values, in_netcdf):
                dataset = allocate(file, None, values.shape, self._type_for(values), track_order=in_netcdf)
                _write_at(path, dataset.id.get_offset(), values, dataset.dtype)
                self._unnamed[id(values)] = dataset

    def _type_for(self, values: Values) -> np.dtype:
        if is_text(values):
            return h5py.string_dtype()
        dtype = np.dtype(values.dtype).newbyteorder("=")
        is_unknown = dtype == np.float16 or (self._is_classic and (dtype.kind == "u" or dtype == np.int64))
        return np.dtype(np.float64) if is_unknown else dtype

    def _set(self, dataset: h5py.Dataset, attributes: dict[str, Any]) -> None:
        dataset.attrs.update(netcdf.attributes(attributes) if self._in_netcdf else attributes)

    def give_to(self, dataset: h5py.Dataset, old_dimensions: list[tuple[int, h5py.Dataset]]) -> None:
        """Attach the metadata to a dataset. In netCDF, an unnamed axis takes the replaced variable's dimension."""
        spec, coordinates = self._spec, self._spec.coordinates
        grid_axis, recorded = spec.grid_axis, []
        if grid_axis is not None and self._in_netcdf and coordinates.names[grid_axis]:
            grid_axis = None  # it becomes a dimension under its own name
        elif grid_axis is not None:
            grid = coordinates.axes[grid_axis]
            self._set(scales.add_grid(dataset, grid_axis, whole(grid.values), self._in_netcdf), grid.attributes)
        for axis, coordinate in enumerate(coordinates.axes):
            if not coordinate.name:
                continue
            if not self._in_netcdf:
                dataset.dims[axis].label = coordinate.name
            if _is_only_recorded(coordinate.values, self._in_netcdf):
                recorded.append(axis)
            elif axis != grid_axis and (self._in_netcdf or coordinate.values is not None):
                dataset.dims[axis].attach_scale(self._scale(dataset, axis, coordinate))
        if self._in_netcdf:
            scales.add_dimensions(dataset, old_dimensions)
        writable = (each for each in coordinates.others if self._can_hold(each.coordinate.values))
        renamed = {each.name: self._auxiliary(dataset, each, axes) for each, axes in writable}
        own = cf.attributes_of(coordinates, renamed) | records.record_of(coordinates, recorded)
        self._set(dataset, spec.stored_attributes | own)

    def _can_hold(self, values: Values | None) -> bool:
        return values is not None and not (self._is_classic and is_text(values))

    def _is_same(self, item: object, coordinate: Coordinate) -> bool:
        if not isinstance(item, h5py.Dataset) or scales.is_bare_dimension(item) or item.shape is None:
            return False
        values = item if item.size > HELD_POINTS else np.asarray(item[()])
        theirs = cf.coordinate_of("", cf.Variable((), values, scales.PlainAttributes(item)))
        return cf.means_the_same(theirs, coordinate)

    def _scale(self, dataset: h5py.Dataset, axis: int, coordinate: Coordinate) -> h5py.Dataset:
        """Return a dimension scale for an axis: an existing one with the same values, or else a new one."""
        group, length = dataset.parent, dataset.shape[axis]
        in_use = [scale for _, scale in scales.scales_of(dataset)]
        has_values = self._can_hold(coordinate.values)
        for name in names_for(coordinate, dataset.name.rpartition("/")[2]):
            if name not in group:
                break
            item = group.get(name)
            fits = isinstance(item, h5py.Dataset) and item.is_scale and item.shape == (length,) and item not in in_use
            if fits and (self._is_same(item, coordinate) if has_values else scales.is_bare_dimension(item)):
                return item
        if has_values:
            scale = self._create(dataset, name, coordinate)
        else:
            scale = group.create_dataset(name, (length,), ">f4", track_order=True)
            scale.attrs[cf.OWNER] = np.bytes_(dataset.name.encode())
        if self._in_netcdf:
            netcdf.make_dimension(scale, has_values)
        else:
            scale.make_scale(coordinate.name)
        return scale

    def _auxiliary(self, dataset: h5py.Dataset, coordinate: Coordinate, axes: tuple[int, ...]) -> str:
        """Write an auxiliary coordinate unless the group already has an equal one, and return its name."""
        group, dimensions = dataset.parent, scales.dimensions_of(dataset)
        wanted = [dimensions[axis] for axis in axes]
        for name in names_for(coordinate, dataset.name.rpartition("/")[2]):
            if name not in group:
                break
            if self._is_same(item := group.get(name), coordinate) and scales.dimensions_of(item) == wanted:
                return name
        item = self._create(dataset, name, coordinate)
        for axis, (label, scale) in enumerate(wanted):
            if scale is not None:
                item.dims[axis].attach_scale(scale)
            if not self._in_netcdf:
                item.dims[axis].label = label
        return name

    def _create(self, owner: h5py.Dataset, name: str, coordinate: Coordinate) -> h5py.Dataset:
        group, values = owner.parent, coordinate.values
        if (written := self._unnamed.pop(id(values), None)) is not None:
            group[name] = written
        else:
            dtype = self._type_for(values)
            group.create_dataset(name, data=whole(values).astype(dtype), dtype=dtype, track_order=self._in_netcdf)
        self._set(group[name], coordinate.attributes)
        group[name].attrs[cf.OWNER] = np.bytes_(owner.name.encode())
        return group[name]
