"""Dask arrays and xarray DataArrays, read a few chunks at a time."""

from __future__ import annotations

import itertools
import sys
from typing import Any

import numpy as np

from bigfft.storage.sliced import Box, Sliced

_MOST_LEAVES = 1000  # of a graph, that are compared with the output


class DaskArray(Sliced):
    layout = "Dask chunks"
    is_shareable = True

    def __init__(self, array: Any) -> None:
        if any(np.isnan(length) for length in array.shape):
            raise ValueError("the Dask array has unknown lengths; call its compute_chunk_sizes()")
        super().__init__("the Dask array", array)
        self.chunks = tuple(max(1, *sizes) for sizes in array.chunks)
        distributed = sys.modules.get("distributed")
        if distributed and distributed.futures_of(array):  # it is persisted: only its client can fetch it
            self.is_shareable = False

    def underlying(self) -> list[Any]:
        layers = (layer for layer in self.array.dask.layers.values() if layer.is_materialized())
        leaves = (getattr(node, "value", node) for layer in layers for node in layer.values())
        arrays = (leaf for leaf in leaves if hasattr(leaf, "shape") and hasattr(leaf, "dtype") and leaf.shape)
        return list(itertools.islice(arrays, _MOST_LEAVES))

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        # In this thread: on a cluster, that keeps the data out of the scheduler.
        values = self.array[box].compute(scheduler="synchronous" if self.is_shareable else None)
        tile[in_tile] = np.ma.filled(values, np.nan) if np.ma.is_masked(values) else values


class FileVariable(Sliced):
    """An xarray variable that has not been loaded from its file."""

    is_shareable = True

    def __init__(self, variable: Any) -> None:
        super().__init__("the DataArray", variable)
        preferred = variable.encoding.get("preferred_chunks", {})
        if preferred and all(isinstance(preferred.get(dim), int) for dim in variable.dims):
            self.chunks = tuple(min(preferred[dim], n) for dim, n in variable.sizes.items())
