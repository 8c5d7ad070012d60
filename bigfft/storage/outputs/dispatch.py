"""Choosing the output file or the writable store for the user's `out`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.aliases import PathName
from bigfft.storage import formats, memory
from bigfft.storage.formats.text.writing import names_a_table
from bigfft.storage.formats.zarr.reading import ZarrArray
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import is_path
from bigfft.storage.outputs.output import Output
from bigfft.storage.sources import dispatch
from bigfft.storage.sources.path_parsing import parse_location
from bigfft.storage.store import Store


def as_output(path: PathName, is_typed: bool = True) -> Output:
    """Return the output at a path. A name such as x.dat means a raw file only if the caller has chosen its type."""
    return formats.output_for(parse_location(path), is_typed)


def table_at(out: object) -> Path | None:
    """Return the path of the text table that `out` names, if any. A file of arrays may have such a suffix too."""
    if not is_path(out) or (location := parse_location(out)).name:
        return None
    path = Path(os.path.realpath(location.path))
    found = formats.detect(path) if names_a_table(path) and path.is_file() else None
    return path if names_a_table(path) and not (found and found.takes_names) else None


def output_behind(table: Path) -> Output:
    """Return the hidden array from which a table is made. Messages name it after the table."""
    output = as_output(table.with_name(f".{table.name}.npy"))
    output.address = str(table)
    return output


def as_writable(array: Any, dtype: np.dtype, is_exact: bool = False) -> Store:
    """Return a store for an array that the caller gives as `out`, for a result of type `dtype`.

    The array may have a wider type than that, unless `is_exact`.
    """
    library = type(array).__module__.partition(".")[0]
    advice = "give a path, or an array that can be written"
    if library == "xarray" and hasattr(array, "dims") and hasattr(array, "dtype"):
        if array.chunks is not None:
            raise TypeError(f"out is a DataArray that Dask computes; {advice}")
        return as_writable(array.data, dtype, is_exact)
    if not all(hasattr(array, name) for name in ("shape", "dtype", "__setitem__")) or library == "dask":
        raise TypeError(f"out is of type {library}.{type(array).__name__}; {advice}")
    store: Store
    if isinstance(array, np.ndarray):
        writable = array.flags.writeable
        store = memory.open_array(array, writable=True)
        if array.dtype != dtype and isinstance(array, np.memmap) and store.info.is_external:
            store = memory.Mapped(array)  # unlike a FlatFile, this converts the type as it writes
    elif library == "h5py":
        from bigfft.storage.formats.hdf5.reading import sliced_dataset

        # The write goes through h5py, since the caller's open handle would not see direct writes to the file.
        writable, store = array.file.mode != "r", sliced_dataset(f"{array.file.filename}:{array.name}", array)
    elif library == "zarr":
        writable, store = not array.read_only, ZarrArray(array, writable=True)
    else:
        writable, store = True, dispatch.sliced_array("out", array)
    if not writable:
        raise ValueError("out is read-only; open it for writing, or give a path")
    if is_exact and store.dtype.newbyteorder("=") != dtype:
        raise TypeError(
            f"out has type {store.dtype}, but the result is to be {dtype}; make them the same with out_dtype"
        )
    if not np.can_cast(dtype, store.dtype, "safe"):
        cure = "give a path"
        if store.dtype.kind in ("c" if dtype.kind == "c" else "iuf"):
            is_single = store.dtype.kind == dtype.kind and np.finfo(store.dtype).bits == 32
            cure = "ask for precision='single'" if is_single else f"round to it with out_dtype='{store.dtype.name}'"
        raise TypeError(f"out has type {store.dtype}, which cannot hold the result; make it {dtype}, or {cure}")
    return store.with_info(origin=array)


def _underlying_stores(store: Store) -> list[Store]:
    """Return stores for the arrays that this one depends on, leaving out any that cannot be opened."""
    found = []
    for array in store.underlying():
        with suppress(TypeError, ValueError):
            found.append(dispatch.as_store(array))
    return found


def is_same_place(store: Store, path: Path, name: str | None) -> bool:
    if any(is_same_place(each, path, name) for each in _underlying_stores(store)):
        return True
    if store.path is None or not path.exists() or not store.path.samefile(path):
        return False
    if name is None or store.info.name is None:
        return True
    from bigfft.storage.formats.hdf5.reading import is_same_dataset

    return is_same_dataset(path, store.info.name, name)


def overlap(store: Store, target: Store) -> bool:
    """Return whether writing to `target` could change `store`."""
    if isinstance(store, memory.InMemory) and isinstance(target, memory.InMemory):
        if np.shares_memory(store.array, target.array):
            return True
        if memory.mapping_of(store.array) is memory.mapping_of(target.array):
            return False
        files = [getattr(each.array, "filename", None) for each in (store, target)]
        if all(files) and not (store.path and target.path) and files[0] == files[1]:  # off Linux, paths are None
            starts = [memory.file_offset(each.array) or 0 for each in (store, target)]
            return starts[0] < starts[1] + target.nbytes and starts[1] < starts[0] + store.nbytes
    if any(overlap(each, target) for each in _underlying_stores(store)) or any(
        overlap(store, each) for each in _underlying_stores(target)
    ):
        return True
    is_same_object = store.info.origin is not None and store.info.origin is target.info.origin
    if is_same_object or (store.info.address and store.info.address == target.info.address):
        return True
    if target.path is None or not is_same_place(store, target.path, target.info.name):
        return False
    if isinstance(store, FlatFile) and isinstance(target, FlatFile):
        return store.offset < target.offset + target.nbytes and target.offset < store.offset + store.nbytes
    return True
