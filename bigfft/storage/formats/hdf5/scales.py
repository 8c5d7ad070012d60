"""HDF5 dimension scales: the grids of our results, and netCDF's dimensions.

A dataset and its scales refer to each other. A reference that is left dangling ruins the file for netCDF.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from bigfft.storage.coordinates import cf
from bigfft.storage.coordinates.cf import OWNER
from bigfft.storage.formats.hdf5 import netcdf

_MOST_SEARCHED = 300


def scales_of(dataset: h5py.Dataset) -> list[tuple[int, h5py.Dataset]]:
    """Return the dimension scales that are attached to a dataset, each after its axis."""
    found = []
    for axis, references in enumerate(dataset.attrs.get("DIMENSION_LIST", ())):
        for reference in references:
            with suppress(KeyError, ValueError):  # the scale has been deleted
                found.append((axis, dataset.file[reference]))
    return [(axis, scale) for axis, scale in found if isinstance(scale, h5py.Dataset) and scale.is_scale]


def dimensions_of(dataset: h5py.Dataset) -> list[tuple[str, h5py.Dataset | None]]:
    """Return the name and the first scale of each axis. An axis may have neither."""
    first = dict(reversed(scales_of(dataset)))
    labels = dataset.attrs.get("DIMENSION_LABELS", [""] * dataset.ndim)
    found: list[tuple[str, h5py.Dataset | None]] = []
    for axis, label in enumerate(labels):
        scale, name = first.get(axis), cf.plain(label) or ""
        if scale is not None and not name:
            name = cf.plain(scale.attrs.get("NAME", "")) or ""
            if not name or name.startswith(netcdf.NO_VARIABLE.decode()):
                name = scale.name.rpartition("/")[2]
        found.append((name, scale))
    return found


def is_bare_dimension(dataset: h5py.Dataset) -> bool:
    """Return whether a dataset is a netCDF dimension without coordinates."""
    return str(cf.plain(dataset.attrs.get("NAME", ""))).startswith(netcdf.NO_VARIABLE.decode())


class PlainAttributes(Mapping[str, Any]):
    """The attributes of a dataset. Each is read only when it is asked for, and is None if h5py cannot read it."""

    def __init__(self, dataset: h5py.Dataset, only: Collection[str] | None = None) -> None:
        names: list[bytes] = []
        h5py.h5a.iterate(dataset.id, names.append)
        self.names = tuple(name.decode(errors="surrogateescape") for name in names)
        """The names of all the attributes, regardless of `only`."""
        self._attributes, self._names = dataset.attrs, [name for name in self.names if only is None or name in only]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        try:
            return self._attributes[name]
        except (OSError, TypeError):
            return None


def users_of(scale: h5py.Dataset) -> set[h5py.Dataset]:
    """Return the datasets that use a scale. Its own list omits copies, so the file's first items are searched too."""
    candidates = list(netcdf.all_datasets(scale.file, _MOST_SEARCHED))
    for reference, _ in scale.attrs.get("REFERENCE_LIST", ()):
        with suppress(KeyError, ValueError):  # it has been deleted
            candidates.append(scale.file[reference])
    existing = (each for each in candidates if isinstance(each, h5py.Dataset))
    return {dataset for dataset in existing if any(each == scale for _, each in scales_of(dataset))}


def own_scales(dataset: h5py.Dataset) -> list[h5py.Dataset]:
    """Return the scales that were written for a result, and that only this dataset uses."""
    ours = (scale for _, scale in scales_of(dataset) if OWNER in scale.attrs)
    return [scale for scale in ours if users_of(scale) == {dataset}]


def _name_of(scale: h5py.Dataset) -> str:
    """Return a scale's path. HDF5 would search the whole file for it, so the usual names are tried first."""
    first_name = scale.attrs[OWNER]
    first_name = first_name.decode() if isinstance(first_name, bytes) else first_name
    names = (f"{first_name}_{suffix}" for suffix in ("grid", "grid1"))
    return next((name for name in names if scale.file.get(name) == scale), None) or str(scale.name)


def _own_auxiliaries(dataset: h5py.Dataset) -> list[str]:
    """Return the auxiliary coordinates that were written for a result, and that only this one in its group uses."""
    group = dataset.parent
    ours = {name for name in cf.auxiliary_names(dataset.attrs) if name in group and OWNER in group[name].attrs}
    if ours:
        for other in map(group.get, group):
            if isinstance(other, h5py.Dataset) and other != dataset:
                ours -= set(cf.auxiliary_names(other.attrs))
    return [f"{group.name.rstrip('/')}/{name}" for name in sorted(ours)]


def remove(file: h5py.File, name: str) -> list[tuple[int, h5py.Dataset]]:
    """Delete a dataset and the coordinates that only it uses. Return its other scales, each after its axis."""
    is_last_name = isinstance(file.get(name, getlink=True), h5py.HardLink) and h5py.h5o.get_info(file[name].id).rc == 1
    if not is_last_name:
        del file[name]
        return []
    dataset = file[name]
    for auxiliary in _own_auxiliaries(dataset):
        remove(file, auxiliary)
    attached, own = scales_of(dataset), own_scales(dataset)
    for axis, scale in attached:
        with suppress(RuntimeError):  # the dataset is a copy, which is not on the scale's list
            dataset.dims[axis].detach_scale(scale)
    others = [(axis, scale) for axis, scale in attached if scale not in own]
    for path in (name, *map(_name_of, own)):
        del file[path]
    return others


def _new_scale(dataset: h5py.Dataset, suffix: str, **settings: Any) -> h5py.Dataset:
    names = (f"{dataset.name}_{suffix}{number or ''}" for number in itertools.count())
    scale = dataset.file.create_dataset(next(name for name in names if name not in dataset.file), **settings)
    scale.attrs[OWNER] = np.bytes_(dataset.name.encode())
    return scale


def add_grid(dataset: h5py.Dataset, axis: int, grid: np.ndarray, in_netcdf: bool) -> h5py.Dataset:
    scale = _new_scale(dataset, "grid", data=grid, track_order=in_netcdf)
    if in_netcdf:
        netcdf.make_dimension(scale, has_coordinates=True)
    else:
        scale.make_scale("grid")
    dataset.dims[axis].attach_scale(scale)
    return scale


def add_dimensions(dataset: h5py.Dataset, known: list[tuple[int, h5py.Dataset]]) -> None:
    """Give a netCDF dimension to each axis that has none: one of the `known` ones, or else a new one."""
    for axis, length in enumerate(dataset.shape):
        if not len(dataset.dims[axis]):
            scale = dict(known).get(axis)
            if scale is None:
                scale = _new_scale(dataset, f"axis{axis}", shape=(length,), dtype=">f4", track_order=True)
                netcdf.make_dimension(scale)
            dataset.dims[axis].attach_scale(scale)
