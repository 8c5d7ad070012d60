"""The read-only array in files that `open` gives, and that a transform gives back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bigfft.notices import warn
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.encoding import check_numeric
from bigfft.storage.interop import xarrays
from bigfft.storage.sources.indexing import index_stored
from bigfft.storage.store import Store

_DASK_CHUNK_BYTES = 32 << 20


class LazyArray:
    """A read-only array in a file. Slicing reads only what is asked for.

    It holds no handle and no lock: each use opens the file anew.
    """

    def __init__(
        self, opener: Callable[[], Store], fill: complex | None = None, coordinates: Coordinates | None = None
    ) -> None:
        """`coordinates` are those of a result whose file cannot hold them."""
        self._opener, self._fill, self._coordinates = opener, fill, coordinates
        self._described: tuple[Any, ...] | None = None
        store = self.open_store()
        if store.notice:
            warn(store.notice)
        self.shape: tuple[int, ...] = store.shape
        self.dtype: np.dtype = store.value_dtype
        self.attrs: dict[str, Any] = store.attributes
        self._described = self.shape, self.dtype

    def open_store(self) -> Store:
        """How transforms read it; not part of the public interface."""
        store = self._opener()
        check_numeric(store.dtype, store.label)
        if self._described not in (None, (store.shape, store.value_dtype)):
            raise ValueError(f"{store.label} has been replaced since it was opened; open it again")
        if isinstance(self._fill, complex) and store.value_dtype.kind != "c":
            raise TypeError(f"fill is complex, but {store.label} is real; give a real number")
        store.fill = self._fill
        if self._coordinates:
            store.coordinates = self._coordinates
        return store

    def to_xarray(self) -> Any:
        """A DataArray with its names and coordinates, whose values Dask reads when they are needed."""
        store = self.open_store()
        dtype = self[(slice(0),) * self.ndim].dtype  # missing integers become NaN
        chunks, room = list(store.chunks or (1,) * self.ndim), _DASK_CHUNK_BYTES // dtype.itemsize
        for axis in reversed(store.order):
            chunks[axis] = max(1, min(self.shape[axis], chunks[axis] * max(1, room // max(1, math.prod(chunks)))))
        name = store.name and store.name.rpartition("/")[2]
        return xarrays.data_array(self, dtype, tuple(chunks), name, store.coordinates)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        return self.size * self.dtype.itemsize

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<bigfft array {self._opener}: {format_shape(self.shape)} {self.dtype}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("an array in a file cannot be used without a copy")
        return np.asarray(self[...], dtype)

    def __getitem__(self, key: Any) -> Any:
        store = self.open_store()
        try:
            stored = index_stored(store, key)
        finally:
            store.close()
        dtype = store.value_dtype
        if store.encoding.is_plain and stored.dtype.names is None:
            values = stored.astype(dtype, copy=False)
        else:
            values = np.empty(stored.shape, dtype if dtype.kind in "fc" else np.float64)
            store.encoding.decode(stored, values)
        if self._fill is not None and not np.isnan(self._fill):
            values[~np.isfinite(values)] = self._fill
        has_ellipsis = any(part is ... for part in (key if isinstance(key, tuple) else (key,)))
        return values if values.ndim or has_ellipsis else values[()]
