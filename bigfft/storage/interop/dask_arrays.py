"""Dask arrays and xarray DataArrays, read a little at a time."""

from __future__ import annotations

import itertools
import math
import os
import socket
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.forks import cached_property
from bigfft.sizes import MIB, format_size
from bigfft.storage.coordinates.values import pieces_of
from bigfft.storage.formats.zarr.reading import ZarrArray, local_folder
from bigfft.storage.interop.dask_blocks import Block, blocks_of
from bigfft.storage.sliced import Box, Sliced, without_mask
from bigfft.storage.store import Store

_SMALL_BLOCK_BYTES = 16 * MIB


def _chunks_on_disk(variable: Any) -> tuple[int, ...] | None:
    """Of an xarray variable, as its file has them."""
    preferred = variable.encoding.get("preferred_chunks") or {}
    if not preferred or not all(isinstance(size, int) for size in preferred.values()):
        return None
    return tuple(max(1, min(preferred.get(dim, 1), n)) for dim, n in variable.sizes.items())


def _is_array(node: Any) -> bool:
    return hasattr(node, "dtype") and bool(getattr(node, "shape", None))


def _unwrapped(array: Any) -> Any:
    """Without xarray's wrappers, which index, cache and decode."""
    while type(array).__module__.startswith("xarray.") and hasattr(array, "array"):
        array = array.array
    return array


def _file_of(array: Any) -> tuple[Path, Any] | None:
    """The file that one of xarray's lazy arrays reads, and xarray's store for it."""
    datastore = getattr(_unwrapped(array), "datastore", None)
    name = next(iter(getattr(getattr(datastore, "_manager", None), "_args", ())), None)
    return (Path(name).absolute(), datastore) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else None


def _behind_xarray(array: Any) -> Any:
    """What one of xarray's lazy arrays reads: a Zarr array, or a stand-in for its file. Any other array is itself."""
    array = _unwrapped(array)
    if not type(array).__module__.startswith("xarray."):
        return array
    if type(getattr(array, "_array", None)).__module__.startswith("zarr."):
        return ZarrArray(array._array)
    stand_in = Store("the DataArray's file", array.shape, array.dtype)
    if found := _file_of(array):
        stand_in.path = found[0]
    return stand_in


class _ZarrFolders:
    """The local folders of the Zarr arrays that something else reads for us.

    Zarr reads a folder that is not there as zeros, and a relative one is not there from any other working folder. So
    they are checked here, and again in each process that gets a copy.
    """

    def __init__(self, label: str, arrays: Iterable[Any]) -> None:
        inner = (getattr(each, "_array", each) for each in map(_unwrapped, arrays))
        folders = (local_folder(each) for each in inner if type(each).__module__.startswith("zarr."))
        self._label, self._meanings = label, {folder: folder.absolute() for folder in folders if folder}
        self._is_checked = False
        self.check()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_is_checked": False}

    def check(self) -> None:
        if self._is_checked:
            return
        for spelt, meant in self._meanings.items():
            if not (spelt.is_dir() and meant.is_dir() and spelt.samefile(meant)):
                raise FileNotFoundError(
                    f"{self._label} reads {spelt}, which cannot be seen from {Path.cwd()} on {socket.gethostname()}; "
                    "open it by an absolute path, on storage that any workers share"
                )
        self._is_checked = True


def _check_hdf5_parts(arrays: Iterable[Any]) -> bool:
    """Check those arrays that are HDF5 datasets with values in other files. Return whether there are any."""
    h5py = sys.modules.get("h5py")
    datasets = [each for each in arrays if h5py and isinstance(each, h5py.Dataset) and each]
    in_parts = [each for each in datasets if each.is_virtual or each.external]
    for dataset in in_parts:
        from bigfft.storage.formats.hdf5.reading import open_dataset

        open_dataset(dataset)  # which raises if one of its files is missing or too short
    return bool(in_parts)


def _close_file_of(array: Any) -> None:
    """netCDF keeps up to 64 MiB of chunks for each open file. xarray opens it again when it is needed."""
    if found := _file_of(array):
        with found[1].lock:
            found[1]._manager.close(needs_lock=False)


class DaskArray(Sliced):
    layout = "Dask chunks"
    is_shareable = True
    _last_origin: Any = None

    def __init__(self, array: Any, variable: Any = None) -> None:
        """`variable` is the xarray variable whose data it is."""
        if any(np.isnan(length) for length in array.shape):
            raise ValueError("the Dask array has unknown lengths; call its compute_chunk_sizes()")
        super().__init__("the Dask array" if variable is None else "the DataArray", array)
        self._edges = [[0, *itertools.accumulate(sizes)] for sizes in array.chunks]
        distributed = sys.modules.get("distributed")
        if distributed and distributed.futures_of(array):  # it is persisted: only its client can fetch it
            self.is_shareable = False
        self.chunks = tuple(max(1, *sizes) for sizes in array.chunks)
        block_bytes = math.prod(self.chunks) * self.dtype.itemsize
        if self._blocks is None:
            self.chunk_advice = (
                f"make smaller chunks where {self.label} is opened (chunks=), "
                f"since it is computed in chunks of {format_size(block_bytes)}"
            )
        elif variable is not None and "source" in variable.encoding or block_bytes > _SMALL_BLOCK_BYTES:
            self.chunks = self._chunks_of_origin() if variable is None else _chunks_on_disk(variable)
        leaves = self._leaves()
        self._zarr_folders = _ZarrFolders(self.label, leaves)
        self._reads_hdf5_parts = _check_hdf5_parts(leaves)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in super().__getstate__().items() if name not in ("_blocks", "_last_origin")
        }

    @cached_property
    def _blocks(self) -> dict[tuple[int, ...], Block] | None:
        return blocks_of(self.array) if self.is_shareable else None

    def _chunks_of_origin(self) -> tuple[int, ...] | None:
        chunks = getattr(next(iter((self._blocks or {}).values())).origin, "chunks", None)
        is_plain = isinstance(chunks, tuple) and [type(size) for size in chunks] == [int] * len(self.shape)
        return tuple(map(min, chunks or (), self.shape)) if is_plain else None

    def _leaves(self) -> list[Any]:
        """Return the arrays that it is computed from, as far as its graph shows them."""
        leaves = [block.origin for block in (self._blocks or {}).values()]
        for layer in self.array.dask.layers.values():
            nodes = layer.values() if layer.is_materialized() else [node for node, _ in getattr(layer, "indices", ())]
            for node in nodes:  # an array may also be an argument of a task, as with inline_array=True
                leaves += [getattr(each, "value", each) for each in (node, *getattr(node, "args", ()))]
        return list({id(leaf): leaf for leaf in leaves if _is_array(leaf)}.values())

    def underlying(self) -> list[Any]:
        return list(map(_behind_xarray, self._leaves()))

    def files(self) -> list[Path]:
        origins = self.underlying() if self._blocks else []
        if not all(isinstance(origin, Store) and origin.path for origin in origins):
            return []
        return [path for origin in origins for path in origin.files()]

    @property
    def place(self) -> Any:
        """Dask's name for a selection from files says what was selected, and how it is decoded."""
        return self.array.name

    def _fetch(self, box: Box) -> np.ndarray:
        self._zarr_folders.check()
        values = self._compute(box)
        if self._reads_hdf5_parts:
            from bigfft.storage.formats.hdf5.parts import check_descriptors

            check_descriptors(self.label)
        return values

    def _compute(self, box: Box) -> np.ndarray:
        if self._blocks is None:
            # In this thread: on a cluster, that keeps the data out of the scheduler.
            return np.asanyarray(self.array[box].compute(scheduler="synchronous" if self.is_shareable else None))
        spans = [range(*part.indices(n)) for part, n in zip(box, self.shape, strict=True)]
        values = np.empty([len(span) for span in spans], self.dtype)
        for pieces in itertools.product(*map(pieces_of, spans, self._edges)):
            place, in_block, in_values = zip(*pieces, strict=True) if pieces else ((), (), ())
            block = self._blocks[place]
            if self.chunks and self._last_origin is not block.origin:
                _close_file_of(self._last_origin)
            self._last_origin = block.origin
            values[in_values] = without_mask(block.read(in_block), self.label)
        return values


class FileVariable(Sliced):
    """An xarray variable that has not been loaded from its file."""

    is_shareable = True

    def __init__(self, variable: Any) -> None:
        super().__init__("the DataArray", variable)
        self.chunks = _chunks_on_disk(variable)
        self._zarr_folders = _ZarrFolders(self.label, [variable._data])

    def underlying(self) -> list[Any]:
        return [_behind_xarray(self.array._data)]

    def _fetch(self, box: Box) -> Any:
        self._zarr_folders.check()
        return super()._fetch(box)
