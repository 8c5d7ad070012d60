"""Dask arrays and xarray DataArrays, read a little at a time."""

import itertools
import math
import os
import socket
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.forks import cached_property
from bigfft.sizes import MIB, format_size
from bigfft.storage.coordinates.values import pieces_of, spans_of
from bigfft.storage.formats.zarr.reading import ZarrArray, local_folder
from bigfft.storage.interop.dask_blocks import Block, blocks_of
from bigfft.storage.sliced import Box, Sliced, without_mask
from bigfft.storage.store import Store, StoreInfo

_SMALL_BLOCK_BYTES = 16 * MIB


def _chunks_on_disk(variable: Any) -> tuple[int, ...] | None:
    """Return the chunk shape that an xarray variable has in its file, if that is known."""
    preferred = variable.encoding.get("preferred_chunks") or {}
    if not preferred or not all(isinstance(size, int) for size in preferred.values()):
        return None
    return tuple(max(1, min(preferred.get(dim, 1), n)) for dim, n in variable.sizes.items())


def _is_array(node: object) -> bool:
    return hasattr(node, "dtype") and bool(getattr(node, "shape", None))


def _unwrapped(array: Any) -> Any:
    """Return the array inside xarray's wrappers, which index, cache and decode."""
    while type(array).__module__.startswith("xarray.") and hasattr(array, "array"):
        array = array.array
    return array


def _file_of(array: Any) -> tuple[Path, Any] | None:
    """Return the file that one of xarray's lazy arrays reads, and xarray's store for that file."""
    datastore = getattr(_unwrapped(array), "datastore", None)
    name = next(iter(getattr(getattr(datastore, "_manager", None), "_args", ())), None)
    return (Path(name).absolute(), datastore) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else None


def _backing_array(array: Any) -> Any:
    """Return the Zarr array, or a stand-in for the file, that a lazy xarray array reads. Other arrays pass as is."""
    array = _unwrapped(array)
    if not type(array).__module__.startswith("xarray."):
        return array
    if type(getattr(array, "_array", None)).__module__.startswith("zarr."):
        return ZarrArray(array._array)
    found = _file_of(array)
    return Store(StoreInfo("the DataArray's file", array.shape, array.dtype, path=found[0] if found else None))


class _BackingFiles:
    """The files that Dask or xarray reads for us, and whose absence their library would not report.

    Zarr reads a missing folder as zeros, and a relative path is missing from any other working folder. So the folders
    are checked here, and again in each process that gets a copy. HDF5 does the same with the parts of a dataset.
    """

    def __init__(self, label: str, arrays: Sequence[Any]) -> None:
        inner = (getattr(each, "_array", each) for each in map(_unwrapped, arrays))
        folders = (local_folder(each) for each in inner if type(each).__module__.startswith("zarr."))
        self._label, self._folders = label, {folder: folder.absolute() for folder in folders if folder}
        self._check_folders()
        h5py = sys.modules.get("h5py")
        datasets = [each for each in arrays if h5py and isinstance(each, h5py.Dataset) and each]
        in_parts = [each for each in datasets if each.is_virtual or each.external]
        for dataset in in_parts:
            from bigfft.storage.formats.hdf5.reading import open_dataset

            open_dataset(dataset)  # which raises if one of its files is missing or too short
        self._has_hdf5_parts = bool(in_parts)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_are_checked": False}

    def _check_folders(self) -> None:
        for given, absolute in self._folders.items():
            if not (given.is_dir() and absolute.is_dir() and given.samefile(absolute)):
                raise FileNotFoundError(
                    f"{self._label} reads {given}, which cannot be seen from {Path.cwd()} on {socket.gethostname()}; "
                    "open it by an absolute path, on storage that any workers share"
                )
        self._are_checked = True

    def read(self, fetch: Callable[[Box], np.ndarray], box: Box) -> np.ndarray:
        """Return `fetch(box)`, or raise if it may have missed one of the files."""
        if not self._are_checked:
            self._check_folders()
        values = fetch(box)
        if self._has_hdf5_parts:
            from bigfft.storage.formats.hdf5.parts import check_descriptors

            check_descriptors(self._label)
        return values


def _close_file_of(array: Any) -> None:
    """Close an array's file, since netCDF caches up to 64 MiB for each open file. xarray reopens it when needed."""
    if found := _file_of(array):
        with found[1].lock:
            found[1]._manager.close(needs_lock=False)


class DaskArray(Sliced):
    _last_origin: Any = None

    def __init__(self, array: Any, variable: Any = None) -> None:
        """`variable` is the xarray variable that wraps `array`, if there is one."""
        if any(np.isnan(length) for length in array.shape):
            raise ValueError("the Dask array has unknown lengths; call its compute_chunk_sizes()")
        label, distributed = "the Dask array" if variable is None else "the DataArray", sys.modules.get("distributed")
        is_persisted = distributed and distributed.futures_of(array)  # then only its client can fetch it
        info = StoreInfo(label, array.shape, array.dtype, layout="Dask chunks", is_shareable=not is_persisted)
        super().__init__(info, array)
        self._edges = [[0, *itertools.accumulate(sizes)] for sizes in array.chunks]
        chunks, advice = tuple(max(1, *sizes) for sizes in array.chunks), ""
        block_bytes = math.prod(chunks) * self.dtype.itemsize
        if self._blocks is None:
            size = format_size(block_bytes)
            advice = f"make smaller chunks where {label} is opened (chunks=), since it is computed in chunks of {size}"
        self.info = replace(info, chunks=chunks, chunk_advice=advice)
        is_from_file = variable is not None and "source" in variable.encoding
        if self._blocks is not None and (is_from_file or block_bytes > _SMALL_BLOCK_BYTES):
            stored_chunks = self._chunks_of_origin() if variable is None else _chunks_on_disk(variable)
            self.info = replace(info, chunks=stored_chunks)
        self._backing_files = _BackingFiles(label, self._leaves())

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in ("_blocks", "_last_origin")}

    @cached_property
    def _blocks(self) -> dict[tuple[int, ...], Block] | None:
        return blocks_of(self.array) if self.info.is_shareable else None

    def _chunks_of_origin(self) -> tuple[int, ...] | None:
        chunks = getattr(next(iter((self._blocks or {}).values())).origin, "chunks", None)
        is_plain = isinstance(chunks, tuple) and [type(size) for size in chunks] == [int] * len(self.shape)
        return tuple(map(min, chunks or (), self.shape)) if is_plain else None

    def _leaves(self) -> list[Any]:
        """Return the arrays that this one is computed from, as far as its graph shows them."""
        leaves = [block.origin for block in (self._blocks or {}).values()]
        for layer in self.array.dask.layers.values():
            nodes = layer.values() if layer.is_materialized() else [node for node, _ in getattr(layer, "indices", ())]
            for node in nodes:  # an array may also be an argument of a task, as with inline_array=True
                leaves += [getattr(each, "value", each) for each in (node, *getattr(node, "args", ()))]
        return list({id(leaf): leaf for leaf in leaves if _is_array(leaf)}.values())

    def underlying(self) -> list[Any]:
        return list(map(_backing_array, self._leaves()))

    def files(self) -> list[Path]:
        origins = self.underlying() if self._blocks else []
        if not all(isinstance(origin, Store) and origin.path for origin in origins):
            return []
        return [path for origin in origins for path in origin.files()]

    @property
    def place(self) -> object:
        """Dask's name for the array, which reflects what was selected from the files and how it is decoded."""
        return self.array.name

    def _fetch(self, box: Box) -> np.ndarray:
        return self._backing_files.read(self._compute, box)

    def _compute(self, box: Box) -> np.ndarray:
        if self._blocks is None:
            # Computing in this thread keeps the data from passing through a cluster's scheduler.
            return np.asanyarray(self.array[box].compute(scheduler="synchronous" if self.info.is_shareable else None))
        spans = spans_of(box, self.shape)
        values = np.empty([len(span) for span in spans], self.dtype)
        for pieces in itertools.product(*map(pieces_of, spans, self._edges)):
            place, in_block, in_values = zip(*pieces, strict=True) if pieces else ((), (), ())
            block = self._blocks[place]
            if self.info.chunks and self._last_origin is not block.origin:
                _close_file_of(self._last_origin)
            self._last_origin = block.origin
            values[in_values] = without_mask(block.read(in_block), self.label)
        return values


class FileVariable(Sliced):
    """An xarray variable that has not been loaded from its file."""

    def __init__(self, variable: Any) -> None:
        chunks = _chunks_on_disk(variable)
        info = StoreInfo("the DataArray", variable.shape, variable.dtype, chunks=chunks, is_shareable=True)
        super().__init__(info, variable)
        self._backing_files = _BackingFiles(self.label, [variable._data])

    def underlying(self) -> list[object]:
        return [_backing_array(self.array._data)]

    def _fetch(self, box: Box) -> Any:
        return self._backing_files.read(super()._fetch, box)
