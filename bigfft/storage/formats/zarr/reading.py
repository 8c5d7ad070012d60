"""Reading Zarr arrays, and writing to those that the caller has opened."""

import base64
import gzip
import itertools
import os
import struct
import warnings
import zlib
from collections.abc import Hashable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.sizes import format_shape
from bigfft.storage.chunked import Chunked, ChunkIndex
from bigfft.storage.coordinates import cf
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.encoding import Encoding, follows_cf, from_cf_attributes
from bigfft.storage.formats.zarr import multiscales
from bigfft.storage.formats.zarr.chunks import ChunkFiles
from bigfft.storage.io import system
from bigfft.storage.sliced import Box
from bigfft.storage.store import StoreInfo
from bigfft.thread_pool import ThreadPool

MARKERS = ("zarr.json", ".zarray", ".zgroup")
_SYNCS_AT_ONCE = 16  # the system then flushes the disk once for many


def is_zarr(path: Path) -> bool:
    return any((path / marker).exists() for marker in MARKERS)


def require_zarr() -> Any:
    return require("zarr", "zarr", "Zarr")


def _parse_number(text: str) -> Any:
    """Parse a number stored as text: JSON has no NaN, so it is a word, or xarray's base64. Other text is kept."""
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError, struct.error):
        return struct.unpack("<d", base64.b64decode(text, validate=True))[0]
    return text


def _attributes_of(array: Any) -> dict[str, Any]:
    attributes = dict(array.attrs)
    if "_ARRAY_DIMENSIONS" in attributes and array.fill_value is not None:
        attributes.setdefault("_FillValue", array.fill_value)  # as xarray writes version 2
    for name in ("_FillValue", "missing_value"):
        if isinstance(attributes.get(name), str):
            attributes[name] = _parse_number(attributes[name])
    return attributes


def dimensions_of(array: Any) -> tuple[str, ...]:
    """Return the names of an array's dimensions, or an empty tuple if it names none."""
    names = array.attrs.get("_ARRAY_DIMENSIONS") or getattr(array.metadata, "dimension_names", None) or ()
    return tuple(str(name or "") for name in names)


def variable_at(path: Path) -> cf.Variable | None:
    if not is_array(path):
        return None
    array = require_zarr().open_array(path, mode="r")
    return cf.Variable(dimensions_of(array), cf.Stored(ZarrArray(array)), _attributes_of(array))


def _coordinates(array: Any, path: Path | None) -> Coordinates:
    """Return an array's coordinates, which are other arrays in its group."""
    folder = path.parent if path and is_zarr(path.parent) else None
    names = dimensions_of(array) or ("",) * array.ndim
    if path and names == placeholder_names(path, array.ndim):
        names = ("",) * array.ndim
    own = cf.Variable(names, array, dict(array.attrs))
    found = cf.read(own, lambda name: variable_at(folder / name) if folder else None)
    if path is None or found.all_values:
        return found
    for group in itertools.takewhile(is_zarr, path.parents):
        attributes = dict(require_zarr().open(group, mode="r").attrs)
        if axes := multiscales.axes_of(attributes, path.relative_to(group).as_posix(), array.shape):
            return replace(found, axes=axes)
    return found


def placeholder_names(path: Path, ndim: int) -> tuple[str, ...]:
    """Return names for unnamed axes, since xarray refuses a whole group if one array in it has such axes."""
    return tuple(f"{path.name}_{axis}" for axis in range(ndim))


def _innermost(store: Any) -> Any:
    """Return a Zarr store without its wrappers, such as those that log or cache."""
    while hasattr(store, "_store"):
        store = store._store
    return store


def local_folder(array: Any) -> Path | None:
    """Return the folder of a Zarr array on a local disk, as it was spelt when the array was opened."""
    store = _innermost(array.store)
    if "file" in getattr(getattr(store, "fs", None), "protocol", ()):  # as Dask opens a local path
        return Path(store.path, array.path)
    root = getattr(store, "root", None)
    return Path(root, array.path) if isinstance(root, Path) else None


def _address(array: Any) -> Hashable:
    """Return what identifies an array that has no local folder.

    Two stores may be views of one dictionary, one archive or one bucket, with their roots at different depths.
    """
    store = _innermost(array.store)
    if hasattr(store, "_store_dict"):
        medium, root = str(id(store._store_dict)), ""
    elif hasattr(store, "fs"):
        medium, root = store.fs.protocol, store.path
    else:
        medium, root = os.path.realpath(store.path) if hasattr(store, "path") else str(store), ""
    return "zarr", str(medium), f"{root}/{array.path}".strip("/")


class ZarrArray(Chunked):
    _decoding_errors = (RuntimeError, ValueError, EOFError, zlib.error, gzip.BadGzipFile)

    def __init__(self, array: Any, label: str | None = None, writable: bool = False) -> None:
        folder = local_folder(array)
        path = folder and folder.absolute()
        # From another working folder, every chunk behind a relative path would read as unwritten. So the array is
        # opened again by its full path. A wrapper may change what is read, and keeps the array in this process.
        is_shareable = path is not None and _innermost(array.store) is array.store
        if is_shareable and folder != path:
            array = require_zarr().open_array(path, mode="r" if array.read_only else "r+")
        # A shard is one file: it can be read in parts, but only written whole.
        blocks, attributes = (array.shards if writable else None) or array.chunks, _attributes_of(array)
        is_cf = dimensions_of(array) or follows_cf(attributes)
        info = StoreInfo(
            label or str(path or "the Zarr array"),
            array.shape,
            array.dtype,
            layout=f"chunks {format_shape(array.chunks)}",
            chunks=tuple(map(min, blocks, array.shape)),
            encoding=from_cf_attributes(attributes, np.dtype(array.dtype)) if is_cf else Encoding(),
            attributes={name: value for name, value in attributes.items() if name.startswith("bigfft_")},
            read_coordinates=partial(_coordinates, array, path),
            path=path,
            address=None if path else _address(array),
            is_shareable=is_shareable,
        )
        super().__init__(info, array)
        self._unsynced: list[Path] = []
        self._chunk_files = ChunkFiles.of(array, path) if path and is_shareable and not writable else None

    def _prepare_decoding(self) -> bool:
        return self._chunk_files is not None

    def _decode(self, index: ChunkIndex) -> np.ndarray | None:
        return self._chunk_files.decode(index) if self._chunk_files else None

    def files(self) -> list[Path]:
        if self.path is None:
            return []
        paths: list[Path] = []
        for folder, folders, names in os.walk(self.path):
            folders.sort()
            paths += (Path(folder, name) for name in sorted(names))
        return paths

    def _write_box(self, box: Box, values: np.ndarray) -> None:
        self.array[box] = values
        if self.path and self.info.chunks:
            first = [part.start // size for part, size in zip(box, self.info.chunks, strict=True)]
            last = [-(-part.stop // size) for part, size in zip(box, self.info.chunks, strict=True)]
            for place in np.ndindex(*np.subtract(last, first)):
                key = self.array.metadata.encode_chunk_key(tuple(np.add(first, place).tolist()))
                self._unsynced.append(self.path / key)

    def sync(self) -> None:
        files = self._unsynced[:]  # the writer may be adding more
        folders = {f for file in files for f in file.parents if self.path and f.is_relative_to(self.path)}
        present = [*filter(Path.exists, (*files, *folders))]  # a chunk of fill values may have no file
        with closing(ThreadPool("bigfft-sync")) as pool:
            pool.for_each(system.sync_path, present, min(len(present), _SYNCS_AT_ONCE))
        del self._unsynced[: len(files)]


def array_names(path: Path) -> list[str]:
    zarr = require_zarr()
    node = zarr.open(path, mode="r")
    if isinstance(node, zarr.Array):
        return []
    with warnings.catch_warnings(action="ignore"):  # Zarr warns of our hidden folders
        return sorted(f"/{n}" for n, item in node.members(max_depth=None) if isinstance(item, zarr.Array))


def is_array(path: Path) -> bool:
    return is_zarr(path) and not is_group(path)


def _without_helpers(path: Path, names: list[str]) -> list[str]:
    """Return the names of the arrays that are not coordinates or bounds of others."""
    if len(names) < 2:
        return names
    helpers = set[str]()
    for name in names:
        array = require_zarr().open_array(path, path=name.strip("/"), mode="r")
        others = (*dimensions_of(array), *cf.helper_names(array.attrs))
        helpers.update(f"{name.rpartition('/')[0]}/{other}" for other in others)
    return [name for name in names if name not in helpers]


def open_zarr(path: Path, name: str | None) -> ZarrArray:
    names = [name] if name and is_array(path / name.strip("/")) else array_names(path)
    if name is None and len(arrays := _without_helpers(path, names)) == 1:
        name = arrays[0]
    if (names or name) and name not in names:
        raise ValueError(
            f"name one array of {path}, as in {path}:{(names or ['/NAME'])[0]}; it has: {', '.join(names)}"
        )
    array = require_zarr().open_array(path, path=(name or "").strip("/"), mode="r")
    return ZarrArray(array, f"{path}:{name}" if name else str(path))


def is_group(path: Path) -> bool:
    return isinstance(require_zarr().open(path, mode="r"), require_zarr().Group)
