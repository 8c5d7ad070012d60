"""Choosing the store for whatever the user gives as an input."""

import math
import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from bigfft.storage import formats, memory
from bigfft.storage.encoding import check_numeric, from_cf_attributes
from bigfft.storage.formats.zarr.reading import ZarrArray
from bigfft.storage.interop import dask_arrays, xarrays
from bigfft.storage.locations import is_path
from bigfft.storage.sliced import Sliced
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.sources.many_files import open_many
from bigfft.storage.sources.path_parsing import parse_location
from bigfft.storage.store import Store, StoreInfo


def _libraries(source: object) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def as_store(source: Any) -> Store:
    """Return a store for anything that a transform accepts as input."""
    store: Store
    libraries = _libraries(source)
    if isinstance(source, Store):
        return source
    if is_path(source):
        store = formats.open_location(location := parse_location(source))
        location = replace(location, path=location.path.absolute(), name=location.name or store.info.name)
        store = store.with_info(reopen=partial(formats.open_location, location))
    elif isinstance(source, LazyArray):
        store = source.open_store().with_info(reopen=source.open_store)
    elif _is_list_of_files(source):
        return as_store(open_many(source))
    elif np.ma.isMaskedArray(source) and np.ma.is_masked(source):
        raise ValueError("the array has masked values; replace them first, as with x.filled(0)")
    elif isinstance(source, np.ndarray):
        store = memory.open_array(source)
    elif not (hasattr(source, "shape") and hasattr(source, "dtype")) and libraries & {"h5py", "zarr", "xarray"}:
        raise TypeError(f"a {type(source).__name__} is not an array; give one of the arrays in it")
    elif "h5py" in libraries and hasattr(source, "id"):  # a view of a dataset has no id
        from bigfft.storage.formats.hdf5.reading import open_dataset

        store = open_dataset(source)
    elif "zarr" in libraries:
        store = ZarrArray(source).with_info(origin=source)
    elif "dask" in libraries:
        store = dask_arrays.DaskArray(source)
    elif "xarray" in libraries and hasattr(source, "dims"):
        store = _variable_store(getattr(source, "variable", source))
        store = store.with_info(read_coordinates=partial(xarrays.coordinates_of, source))
    elif "pandas" not in libraries and _is_sliceable(source):
        store = sliced_array(f"the {type(source).__name__}", source)
        if "netCDF4" in libraries and store.nbytes:  # its dtype is the packed one, and its slices are scaled
            store = store.with_info(dtype=source[(slice(1),) * len(store.shape)].dtype)
    else:
        store = memory.InMemory(_as_array(source))
    check_numeric(store.dtype, store.label)
    return store


@dataclass(frozen=True)
class GivenArray:
    """The opener of a lazy array that stands for an array of the caller's."""

    source: Any
    is_filled: bool

    def __str__(self) -> str:
        return repr(self.source) if isinstance(self.source, LazyArray) else f"the {type(self.source).__name__}"

    def __call__(self) -> Store:
        if np.ma.isMaskedArray(self.source) and self.is_filled:
            values = self.source if self.source.dtype.kind in "fc" else self.source.astype(float)
            return sliced_array(str(self), values).with_info(loaded_from=memory.open_array(self.source.data))
        store = as_store(self.source)
        if store.info.is_external:
            return store
        # It is read in tiles like a file, so that values can be replaced. Unless they are, NaN passes as before.
        info = replace(store.info, is_external=True, fill=math.nan, loaded_from=store)
        return Sliced(info, cast(memory.InMemory, store).array)


class _NetcdfVariable(Sliced):
    def underlying(self) -> list[object]:
        """Return a stand-in that names the variable's file, so that an output in the same place is noticed."""
        group = self.array.group()
        name = f"{group.path.rstrip('/')}/{self.array.name}"
        path = Path(group.filepath()).absolute() if os.path.isfile(group.filepath()) else None
        medium = os.path.realpath(path) if path else str(id(group))  # names in memory may repeat
        return [Store(replace(self.info, path=path, name=name, address=("netCDF", medium, name)))]


def sliced_array(label: str, array: Any) -> Sliced:
    """Return a store for anything that has a shape, a dtype and slicing."""
    kind = _NetcdfVariable if "netCDF4" in _libraries(array) and hasattr(array, "group") else Sliced
    return kind(StoreInfo(label, array.shape, array.dtype, origin=array), array)


def _is_list_of_files(source: object) -> bool:
    if not isinstance(source, list | tuple) or not all(is_path(each) and each for each in source):
        return False
    return any(parse_location(each).path.exists() for each in source)


def _variable_store(variable: Any) -> Store:
    if variable.chunks is None and not variable._in_memory:
        store: Store = dask_arrays.FileVariable(variable)
    elif "dask" in _libraries(variable.data):
        store = dask_arrays.DaskArray(variable.data, variable)
    else:
        store = as_store(variable.data)
    # xarray moves this attribute away when it decodes. It is still there after rioxarray, or mask_and_scale=False.
    if "_FillValue" in variable.attrs and store.info.encoding.is_plain:
        store = store.with_info(encoding=from_cf_attributes({"_FillValue": variable.attrs["_FillValue"]}, store.dtype))
    return store.with_info(axis_names=tuple(variable.dims))


def _as_array(source: object) -> np.ndarray:
    try:
        array = np.asarray(source)
    except (ValueError, TypeError):
        raise ValueError(f"the {type(source).__name__} has rows of unequal lengths; give a rectangular array") from None
    if array.dtype == object and not array.ndim:
        cure = "give an array, the path of a file, or bigfft.open_many of several paths"
        raise TypeError(f"a {type(source).__name__} is not an array; {cure}")
    return array


def _is_sliceable(source: Any) -> bool:
    try:
        return len(source.shape) > 0 and np.dtype(source.dtype) is not None and hasattr(source, "__getitem__")
    except (AttributeError, TypeError):
        return False
