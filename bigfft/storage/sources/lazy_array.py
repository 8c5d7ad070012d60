"""The read-only array in files that `open` returns, and that a transform returns when it writes to a file."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from bigfft.notices import held
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.display import array_html
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.encoding import check_numeric
from bigfft.storage.interop import xarrays
from bigfft.storage.sources.indexing import index_stored
from bigfft.storage.store import Store
from bigfft.tracebacks import short_tracebacks

_DASK_CHUNK_BYTES = 32 << 20
_USE_DEFER = "use bigfft.defer(x) to compute with it in pieces, or x[...] to load it"
_OF_DEFERRED_ARRAYS = "real imag conj astype T transpose sum mean var std min max argmin argmax"


@short_tracebacks
class LazyArray:
    """A read-only array in a file, which reads only the values that are asked for.

    `open` and `open_many` return one, and so does a transform whose `out` is a path. It is not
    meant to be constructed directly. Index it as you would an ndarray, and the values come back as
    an ndarray. ``array[...]`` and ``np.asarray(array)`` read all of it into memory. It can also be
    the input of any transform, which reads it in pieces. For arithmetic, give it to `defer`.

    It holds no file handle and no lock, so there is nothing to close. Each use opens the file anew,
    and raises ValueError if the array there has changed its shape or type.

    Attributes
    ----------
    shape : tuple of int
        This is the length of each axis.
    dtype : numpy.dtype
        This is the type of the values, after any unpacking.
    attrs : dict
        These are the attributes that the file stores with the array. In an HDF5, netCDF or Zarr
        result, those whose names start with ``bigfft_`` record how it was made.
    ndim : int
        This is the number of axes.
    size : int
        This is the number of values.
    nbytes : int
        This is the number of bytes that all the values would take in memory.

    See Also
    --------
    open, open_many : Open files as a lazy array.

    Examples
    --------
    >>> spectrum = bigfft.rfft(np.ones((3, 8)), out="spectrum.h5")
    >>> spectrum.shape, spectrum.attrs["bigfft_transform"]
    ((3, 5), 'rfft')
    >>> spectrum[:, 0].real
    array([8., 8., 8.])
    """

    def __init__(
        self, opener: Callable[[], Store], fill: complex | None = None, coordinates: Coordinates | None = None
    ) -> None:
        """Open the store. `coordinates` are given for a result whose file cannot hold them."""
        self._opener, self._fill, self._coordinates = opener, fill, coordinates
        store = self._checked(opener())
        self.shape: tuple[int, ...] = store.shape
        self.dtype: np.dtype = store.value_dtype
        self.attrs: dict[str, Any] = dict(store.info.attributes)
        self._shape_and_dtype = self.shape, self.dtype

    def _checked(self, store: Store) -> Store:
        check_numeric(store.dtype, store.label)
        if isinstance(self._fill, complex) and store.value_dtype.kind != "c":
            raise TypeError(f"fill is complex, but {store.label} is real; give a real number")
        return store

    def open_store(self) -> Store:
        """Return the store from which transforms read this array. This is not part of the public interface."""
        with held("warning"):  # any warnings were issued when the array was first opened
            store = self._checked(self._opener())
        if self._shape_and_dtype != (store.shape, store.value_dtype):
            raise ValueError(f"{store.label} has been replaced since it was opened; open it again")
        if self._coordinates:
            store = store.with_info(read_coordinates=lambda: self._coordinates)
        return store.with_info(fill=self._fill)

    def to_xarray(self) -> Any:
        """Return the array as an xarray DataArray, with its dimension names and coordinates.

        The values are not read now. Dask reads them in chunks when they are needed. This needs
        xarray and Dask, which the extra ``xarray`` installs.

        Returns
        -------
        array : xarray.DataArray
            This is the labelled array. A coordinate of over 2²⁰ points is also left to Dask, and
            has no index.

        See Also
        --------
        open : Open a file as a lazy array.

        Examples
        --------
        >>> field = bigfft.gaussian_field((4, 4), lambda k: 1.0, 0.5, seed=1, out="field.nc")
        >>> labelled = field.to_xarray()
        >>> labelled.dims, labelled.x.values
        (('y', 'x'), array([0. , 0.5, 1. , 1.5]))
        """
        store = self.open_store()
        dtype = self[(slice(0),) * self.ndim].dtype  # missing integers become NaN
        chunks, room = list(store.info.chunks or (1,) * self.ndim), _DASK_CHUNK_BYTES // dtype.itemsize
        for axis in reversed(store.info.order):
            chunks[axis] = max(1, min(self.shape[axis], chunks[axis] * max(1, room // max(1, math.prod(chunks)))))
        name = store.info.name and store.info.name.rpartition("/")[2]
        return xarrays.data_array(self, dtype, tuple(chunks), name, store.coordinates)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of values."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The number of bytes that all the values would take in memory."""
        return self.size * self.dtype.itemsize

    def _refuse(self, other: object = 0) -> Any:
        """Say to use `defer`, unless the other operand may know what to do, as an ndarray does."""
        if type(other) in (bool, int, float, complex, list, tuple, LazyArray):
            raise TypeError(f"an array in a file has no arithmetic of its own; {_USE_DEFER}")
        return NotImplemented

    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = __and__ = __or__ = __xor__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __neg__ = __pos__ = __abs__ = __invert__ = _refuse

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            cure = f"; {_USE_DEFER}" if name in _OF_DEFERRED_ARRAYS.split() else ""
            raise AttributeError(f"'LazyArray' object has no attribute {name!r}{cure}", name=name, obj=self)

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<bigfft array {self._opener}: {format_shape(self.shape)} {self.dtype}>"

    def _repr_html_(self) -> str | None:
        """Return a table for a notebook. If the file has gone, return None, so that the plain text is shown."""
        with suppress(OSError, ValueError), closing(self.open_store()) as store:
            return array_html("bigfft lazy array", str(self._opener), self.shape, self.dtype, store.coordinates)
        return None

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
        if store.info.encoding.is_plain and stored.dtype.names is None:
            values = stored.astype(dtype, copy=False)
        else:
            values = np.empty(stored.shape, dtype if dtype.kind in "fc" else np.float64)
            store.info.encoding.decode(stored, values)
        if self._fill is not None and not np.isnan(self._fill) and values.dtype.kind in "fc":
            values[~np.isfinite(values)] = self._fill
        has_ellipsis = any(part is ... for part in (key if isinstance(key, tuple) else (key,)))
        return values if values.ndim or has_ellipsis else values[()]


def load(store: Store) -> np.ndarray:
    """Read all of a small store, as slicing a lazy array would."""
    return np.asarray(LazyArray(lambda: store, store.info.fill))
