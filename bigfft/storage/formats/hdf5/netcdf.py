"""The rules that a dataset in a netCDF-4 file must follow, so that netCDF can still read, change and copy the file.

netCDF wants the order of creation tracked, a dimension for every axis, a name for every compound
type, and attributes of its own few types.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import h5py
import numpy as np

from bigfft import __version__

NO_VARIABLE = b"This is a netCDF dimension but not a netCDF variable."
"""The start of the NAME attribute of a dimension that has no coordinates."""

_DIMENSION_NUMBER, _DIMENSIONS_OF_VARIABLE = "_Netcdf4Dimid", "_Netcdf4Coordinates"
_COMPLEX_TYPES = {8: "_PFNC_FLOAT_COMPLEX_TYPE", 16: "_PFNC_DOUBLE_COMPLEX_TYPE"}  # as netCDF4 names them
_LEGAL_NAME = re.compile(r"(\w|[^\x00-\x7f])[^\x00-\x1f\x7f]*(?<! )")


def is_netcdf(file: h5py.File) -> bool:
    """Return whether a file is netCDF-4. Files from before 2016 are marked only by their dimensions."""
    if "_NCProperties" in file.attrs or "_nc3_strict" in file.attrs:
        return True
    if not file["/"].id.get_create_plist().get_link_creation_order():  # netCDF tracks it, and listing is slow without
        return False
    first_items = (file.get(name) for name in itertools.islice(file, 8))
    return any(item is not None and _DIMENSION_NUMBER in item.attrs for item in first_items)


def mark(file: h5py.File) -> None:
    """Mark a new file as netCDF. The file must track the order of creation."""
    file.attrs["_NCProperties"] = np.bytes_(f"version=2,bigfft={__version__},hdf5={h5py.version.hdf5_version}")


def is_bookkeeping(file: h5py.File, name: str) -> bool:
    """Return whether an attribute or item of the root is netCDF bookkeeping that is written with a result."""
    return name in _COMPLEX_TYPES.values() or (name == "_NCProperties" and b"bigfft=" in np.bytes_(file.attrs[name]))


def is_classic(file: h5py.File) -> bool:
    return "_nc3_strict" in file.attrs


def check_fits(name: str, dtype: np.dtype, label: str, in_classic_model: bool) -> None:
    if not all(map(_LEGAL_NAME.fullmatch, name.strip("/").split("/"))):
        raise ValueError(f"{label} is no name for netCDF; start it with a letter or a digit")
    if in_classic_model and ("/" in name.strip("/") or dtype.kind == "c"):
        raise ValueError(
            f"{label} is in a netCDF file of the classic model, which holds neither groups nor complex numbers; "
            "write to another file"
        )
    if dtype == np.float16 or (in_classic_model and (dtype.kind == "u" or dtype == np.int64)):
        kind = "netCDF's classic model" if in_classic_model else "netCDF"
        raise ValueError(f"{kind} has no type {dtype}; choose another out_dtype (--out-dtype), such as float32")


def attributes(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes converted to types that even netCDF's classic model has."""
    converted: dict[str, Any] = {}
    for name, value in values.items():
        array = np.asarray(value)
        if array.dtype.kind == "U":
            converted[name] = np.bytes_(value.encode()) if value else h5py.Empty("S1")
        elif array.size:
            is_small = array.dtype.kind in "biu" and np.abs(array).max() < 1 << 31
            converted[name] = np.atleast_1d(array.astype(np.int32 if is_small else np.float64))
    return converted


def all_datasets(group: h5py.Group, most_items: int | None = None) -> Iterator[h5py.Dataset]:
    names: list[str] = []

    def note(name: str) -> bool | None:
        names.append(name)
        return True if len(names) == most_items else None  # anything but None ends the visit

    group.visit(note)
    return (item for name in names if isinstance(item := group[name], h5py.Dataset))


def make_dimension(dataset: h5py.Dataset, has_coordinates: bool = False) -> None:
    """Make a dataset a netCDF dimension. Unless it has coordinates, readers ignore its values, type and shape."""
    numbers = [int(each.attrs.get(_DIMENSION_NUMBER, -1)) for each in all_datasets(dataset.file) if each.is_scale]
    name = dataset.name.rpartition("/")[2] if has_coordinates else f"{NO_VARIABLE.decode()}{len(dataset):10}"
    dataset.make_scale(name)
    dataset.attrs[_DIMENSION_NUMBER] = np.int32(max([len(numbers) - 1, *numbers]) + 1)


def unmake_dimension(dataset: h5py.Dataset) -> None:
    for name in ("CLASS", "NAME", _DIMENSION_NUMBER):
        dataset.attrs.pop(name, None)


def close_gaps(file: h5py.File) -> None:
    """Renumber the dimensions after one was removed. netCDF's own tools crash unless the numbers are 0, 1, 2..."""
    datasets = list(all_datasets(file))
    numbers = sorted(int(each.attrs.get(_DIMENSION_NUMBER, -1)) for each in datasets if each.is_scale)
    renumbered = {old: new for new, old in enumerate(numbers) if old != new}
    if -1 in numbers or not renumbered:  # if any has no number, netCDF numbers them itself
        return
    for dataset in datasets:
        for name in {_DIMENSION_NUMBER, _DIMENSIONS_OF_VARIABLE} & dataset.attrs.keys():
            old = np.asarray(dataset.attrs[name])
            new = np.reshape([renumbered.get(number, number) for number in old.ravel().tolist()], old.shape)
            if not np.array_equal(new, old):
                dataset.attrs.modify(name, new)


def name_type(file: h5py.File, dtype: np.dtype) -> None:
    """Store a complex type under a name, since netCDF must meet a compound type before any variable that has it."""
    if dtype.kind == "c" and _COMPLEX_TYPES[dtype.itemsize] not in file:
        file[_COMPLEX_TYPES[dtype.itemsize]] = dtype
