"""HDF5 dimension scales: the grids of our results, and netCDF's dimensions.

A dataset and its scales refer to each other. A reference that is left dangling ruins the file for netCDF.
"""

from __future__ import annotations

import itertools
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from bigfft.storage.formats.hdf5 import netcdf

_MOST_SEARCHED = 300
_OURS = "bigfft_grid_of"  # marks a scale that was made for one result; it holds that result's first name


def scales_of(dataset: h5py.Dataset) -> list[tuple[int, h5py.Dataset]]:
    """With the axis of each."""
    found = []
    for axis, references in enumerate(dataset.attrs.get("DIMENSION_LIST", ())):
        for reference in references:
            with suppress(KeyError, ValueError):  # the scale has been deleted
                found.append((axis, dataset.file[reference]))
    return [(axis, scale) for axis, scale in found if isinstance(scale, h5py.Dataset) and scale.is_scale]


def users_of(scale: h5py.Dataset) -> set[h5py.Dataset]:
    """A copy of a dataset is not on the scale's own list, so a file is also searched, unless that would take long."""
    candidates = list(netcdf.all_datasets(scale.file, _MOST_SEARCHED))
    for reference, _ in scale.attrs.get("REFERENCE_LIST", ()):
        with suppress(KeyError, ValueError):  # it has been deleted
            candidates.append(scale.file[reference])
    existing = (each for each in candidates if isinstance(each, h5py.Dataset))
    return {dataset for dataset in existing if any(each == scale for _, each in scales_of(dataset))}


def own_scales(dataset: h5py.Dataset) -> list[h5py.Dataset]:
    """Those that were made for it, and that nothing else uses."""
    ours = (scale for _, scale in scales_of(dataset) if _OURS in scale.attrs)
    return [scale for scale in ours if users_of(scale) == {dataset}]


def _name_of(scale: h5py.Dataset) -> str:
    """HDF5 would search the whole file for it, so the name that it was given is tried first."""
    first_name = scale.attrs[_OURS]
    first_name = first_name.decode() if isinstance(first_name, bytes) else first_name
    names = (f"{first_name}_{suffix}" for suffix in ("grid", "grid1"))
    return next((name for name in names if scale.file.get(name) == scale), None) or str(scale.name)


def remove(file: h5py.File, name: str) -> list[tuple[int, h5py.Dataset]]:
    """Delete a dataset with its own scales. Returns the others that it had."""
    is_last_name = isinstance(file.get(name, getlink=True), h5py.HardLink) and h5py.h5o.get_info(file[name].id).rc == 1
    if not is_last_name:
        del file[name]
        return []
    dataset = file[name]
    attached, own = scales_of(dataset), own_scales(dataset)
    for axis, scale in attached:
        with suppress(RuntimeError):  # it is a copy, which the scale does not know of
            dataset.dims[axis].detach_scale(scale)
    others = [(axis, scale) for axis, scale in attached if scale not in own]
    for path in (name, *map(_name_of, own)):
        del file[path]
    return others


def _new_scale(dataset: h5py.Dataset, suffix: str, **settings: Any) -> h5py.Dataset:
    names = (f"{dataset.name}_{suffix}{number or ''}" for number in itertools.count())
    scale = dataset.file.create_dataset(next(name for name in names if name not in dataset.file), **settings)
    scale.attrs[_OURS] = np.bytes_(dataset.name.encode())
    return scale


def add_grid(dataset: h5py.Dataset, axis: int, grid: np.ndarray, in_netcdf: bool) -> None:
    scale = _new_scale(dataset, "grid", data=grid, track_order=in_netcdf)
    if in_netcdf:
        netcdf.make_dimension(scale, has_coordinates=True)
    else:
        scale.make_scale("grid")
    dataset.dims[axis].attach_scale(scale)


def add_dimensions(dataset: h5py.Dataset, known: list[tuple[int, h5py.Dataset]]) -> None:
    """Give a netCDF dimension to each axis that has none: one of the `known` ones, or else a new one."""
    for axis, length in enumerate(dataset.shape):
        if not len(dataset.dims[axis]):
            scale = dict(known).get(axis)
            if scale is None:
                scale = _new_scale(dataset, f"axis{axis}", shape=(length,), dtype=">f4", track_order=True)
                netcdf.make_dimension(scale)
            dataset.dims[axis].attach_scale(scale)
