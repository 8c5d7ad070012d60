"""Dask arrays and xarray DataArrays, read a little at a time."""

from __future__ import annotations

import itertools
import math
import os
import sys
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.sizes import MIB, format_size
from bigfft.storage.coordinates.values import pieces_of
from bigfft.storage.dask_blocks import Block, blocks_of
from bigfft.storage.formats.zarr.reading import ZarrArray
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

    def underlying(self) -> list[Any]:
        layers = (layer for layer in self.array.dask.layers.values() if layer.is_materialized())
        leaves = [getattr(node, "value", node) for layer in layers for node in layer.values()]
        leaves += [block.origin for block in (self._blocks or {}).values()]
        arrays = {id(leaf): leaf for leaf in leaves if _is_array(leaf)}
        return list(map(_behind_xarray, arrays.values()))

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

    def underlying(self) -> list[Any]:
        return [_behind_xarray(self.array._data)]
