"""Opening thousands of HDF5 files that one program wrote.

h5py takes 5 ms to read all the metadata of a netCDF variable. In a file that is laid out like an earlier one, only what
may differ is read: the place of the values, their packing, and the numbers and units of the coordinates.
"""

import copy
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from bigfft.storage.coordinates import cf, records
from bigfft.storage.coordinates.model import Auxiliary, Coordinate, Coordinates
from bigfft.storage.coordinates.values import is_text
from bigfft.storage.encoding import CF_ATTRIBUTES
from bigfft.storage.formats.hdf5 import reading, scales
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import Location
from bigfft.storage.store import Store

_MAY_DIFFER = {*CF_ATTRIBUTES, "units", "calendar", "dtype"}
_MOST_TEMPLATES = 16  # monthly files alone come in four lengths


class _Template(NamedTuple):
    """A file that was opened in full, and from which the metadata of similar files are copied."""

    store: Store
    is_netcdf: bool
    coordinates: Coordinates
    scales: list[str | None]
    """The path of each axis's dimension scale."""
    others: list[str]
    """The path of each auxiliary coordinate."""


def _layout(dataset: h5py.h5d.DatasetID, attributes: scales.PlainAttributes) -> tuple[Any, ...]:
    properties = dataset.get_create_plist()
    chunks = properties.get_layout() == h5py.h5d.CHUNKED and properties.get_chunk()
    filters = tuple(properties.get_filter(number)[0] for number in range(properties.get_nfilters()))
    storage = properties.get_layout(), properties.get_external_count(), chunks, filters
    return dataset.shape, dataset.get_type().encode(), storage, attributes.names


def _template(store: Store, dataset: h5py.Dataset) -> _Template:
    paths = [None if scale is None else scale.name for _, scale in scales.dimensions_of(dataset)]
    others = [dataset.parent[each.name].name for each, _ in store.coordinates.others]
    return _Template(copy.copy(store), reading.is_netcdf(dataset), store.coordinates, paths, others)


def _coordinate(template: Coordinate, dataset: h5py.h5d.DatasetID) -> Coordinate:
    """Read a coordinate. If it has the template's numbers, and they are not dates, the template's is reused."""
    values = template.values
    if values is None:
        return template
    if dataset.shape != values.shape:
        raise ValueError
    if isinstance(values, np.ndarray) and not is_text(values) and " since " not in template.units:
        stored = np.empty(values.shape, dataset.dtype)
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, stored)
        if np.array_equal(stored, values):
            return template
    return cf.coordinate_of(template.name, reading.as_variable(h5py.Dataset(dataset, readonly=True), (), _MAY_DIFFER))


def _coordinates(template: _Template, file: h5py.File, dataset: h5py.Dataset, units: object) -> Coordinates:
    """Return a dataset's coordinates, or raise ValueError if its dimensions are not those of the template."""
    references = dataset.attrs["DIMENSION_LIST"] if any(template.scales) else ()
    axes = list(template.coordinates.axes)
    for axis, (path, own) in enumerate(zip(template.scales, references, strict=False)):
        scale = h5py.h5d.open(file.id, path.encode()) if path else None
        if scale != (h5py.h5r.dereference(own[0], file.id) if len(own) else None):
            raise ValueError
        if scale is not None:
            axes[axis] = _coordinate(axes[axis], scale)
    others = tuple(
        Auxiliary(_coordinate(each, h5py.h5d.open(file.id, path.encode())), along)
        for (each, along), path in zip(template.coordinates.others, template.others, strict=True)
    )
    return Coordinates(tuple(axes), others, {"units": cf.plain(units)})


def _open_like(templates: dict[Any, _Template], path: Path, file: h5py.File) -> Store | None:
    name = str(next(iter(templates.values())).store.info.name)
    dataset = h5py.Dataset(h5py.h5d.open(file.id, name.encode()), readonly=True)
    attributes = scales.PlainAttributes(dataset, _MAY_DIFFER)
    template = templates.get(_layout(dataset.id, attributes))
    if template is None or dataset.id.fileno != file.id.fileno:  # behind a link, it lies in another file
        return None
    coordinates = _coordinates(template, file, dataset, attributes.get("units", ""))
    store = copy.copy(template.store).with_info(
        label=f"{path}:{name}",
        path=path.absolute(),
        encoding=reading.encoding_of(attributes, template.store.dtype, template.is_netcdf),
        attributes=reading.recorded_attributes(dataset) if template.store.info.attributes else {},
        read_coordinates=lambda: coordinates,
    )
    if isinstance(store, FlatFile):
        if dataset.id.get_storage_size() != store.nbytes:
            return None
        store.offset = dataset.id.get_offset()
        store.check_size()
    return store


def open_in_series(location: Location, known: dict[Any, Any]) -> Store:
    templates = known.setdefault(("HDF5", location.name), {})
    # If the file is not like the others, it is opened in full below, which reports any fault.
    with reading.readable(location.path) as file, suppress(KeyError, ValueError, TypeError):
        if templates and (store := _open_like(templates, location.path, file)):
            return store
    store = reading.open_hdf5(location.path, location.name)
    is_plain = store.files() == [location.path.absolute()] and records.ATTRIBUTE not in store.info.attributes
    is_wanted = is_plain and len(templates) < _MOST_TEMPLATES
    if is_wanted and all(each.store.info.name == store.info.name for each in templates.values()):
        with reading.readable(location.path) as file:
            dataset = file[store.info.name]
            templates[_layout(dataset.id, scales.PlainAttributes(dataset))] = _template(store, dataset)
    return store
