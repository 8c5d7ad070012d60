"""Creating Zarr groups and arrays, and writing their chunks."""

from __future__ import annotations

import itertools
import math
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.storage.formats.zarr.reading import ZarrArray, is_zarr, require_zarr
from bigfft.storage.io import system, transfers
from bigfft.storage.io.channel import Channel
from bigfft.storage.sliced import Box
from bigfft.storage.store import Selection

_CONFIGURATION = {"write_empty_chunks": True}  # without a fill value, a chunk that has no file has no meaning


def enclosing_groups(path: Path) -> list[Any]:
    """Return the groups that contain this path, the nearest first."""
    folders = itertools.takewhile(is_zarr, path.parents)
    return [require_zarr().open(folder, mode="r") for folder in folders]


def create_group(path: Path, version: int) -> None:
    """Create a group atomically, unless another job does first. It has consolidated metadata, which xarray wants."""
    with tempfile.TemporaryDirectory(prefix=".bigfft-", dir=path.parent) as folder:
        draft = Path(folder, "group")
        with warnings.catch_warnings(action="ignore"):
            require_zarr().create_group(draft, zarr_format=version)
            require_zarr().consolidate_metadata(draft)
        for file in draft.iterdir():
            system.sync_path(file)
        try:
            os.rename(draft, path)
        except OSError:
            if not is_zarr(path):
                raise


def result_chunks(shape: tuple[int, ...], dtype: np.dtype, chunk_bytes: int) -> tuple[int, ...]:
    """Return a chunk shape of whole rows, in powers of two, which most plans can write without an extra pass."""
    chunks: list[int] = []
    for length in reversed(shape):
        room = max(1, chunk_bytes // dtype.itemsize // math.prod(chunks))
        chunks.insert(0, max(1, length) if length <= room else 1 << room.bit_length() - 1)
    return tuple(chunks)


def create_zarr(
    path: Path,
    shape: tuple[int, ...],
    dtype: np.dtype,
    chunks: tuple[int, ...] | None,
    version: int,
    attributes: dict[str, Any],
    axis_names: list[str] | None = None,
) -> Any:
    """Create an array whose chunks are the plain values in C order, since spectra are noise to a compressor.

    Each setting is given, because Zarr would take a missing one from its global configuration.
    """
    is_text = dtype.kind == "T"
    layout: dict[str, Any] = {} if is_text else {"filters": None}
    if version == 2:
        layout["order"] = "C"
    elif not is_text:
        layout["serializer"] = {"name": "bytes", "configuration": {"endian": sys.byteorder}}
    named = {"_ARRAY_DIMENSIONS": axis_names} if axis_names is not None and version == 2 else {}
    array = require_zarr().create_array(
        path,
        shape=shape,
        dtype=dtype,
        chunks=chunks,
        compressors=None,
        zarr_format=version,
        attributes=attributes | named,
        dimension_names=axis_names if version == 3 else None,
        fill_value=None if version == 2 or is_text else 0,  # xarray would take a version 2 zero for a missing value
        config=_CONFIGURATION,
        **layout,
    )
    for file in path.iterdir():
        system.sync_path(file)
    return array


def open_draft(path: Path) -> ZarrDraft:
    zarr = require_zarr()
    found = zarr.open_array(path.absolute(), mode="r+")
    array = zarr.Array(zarr.AsyncArray(found.metadata, found.store_path, _CONFIGURATION))
    return ZarrDraft(array, str(path), writable=True)


class ZarrDraft(ZarrArray):
    """An array that `create_zarr` made. Each chunk's file is just its values, so whole ones need no library."""

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        assert self.info.chunks is not None
        whole = []
        for in_tile, box in self._boxes(selection, channel, one_chunk=True):
            edges = zip(box, self.info.chunks, self.shape, strict=True)
            if all(part.start % size == 0 and part.stop == min(part.start + size, n) for part, size, n in edges):
                whole.append((box, tile[in_tile], channel))
            else:
                self._write_box(box, tile[in_tile])
        channel.each(self._write_chunk, whole)

    def _write_chunk(self, box: Box, values: np.ndarray, channel: Channel) -> None:
        assert self.path is not None and self.info.chunks is not None
        if values.shape != self.info.chunks:
            values = np.pad(values, [(0, size - n) for size, n in zip(self.info.chunks, values.shape, strict=True)])
        place = tuple(part.start // size for part, size in zip(box, self.info.chunks, strict=True))
        path = self.path / self.array.metadata.encode_chunk_key(place)
        for folder in reversed(path.relative_to(self.path).parents[:-1]):  # never recreate the array's folder
            (self.path / folder).mkdir(exist_ok=True)
        transfers.write_file(path, np.ascontiguousarray(values).reshape(-1).view(np.uint8), channel)
        self._unsynced.append(path)
