"""From whatever the user gives to a store, and the lazy array that users get back."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from bigfft.notices import warn
from bigfft.sizes import format_shape
from bigfft.storage import formats, lazy_arrays, memory, tables
from bigfft.storage.addresses import parse_location
from bigfft.storage.encoding import check_numeric
from bigfft.storage.formats import raw
from bigfft.storage.formats.zarr import ZarrArray
from bigfft.storage.locations import Location, check_exists, is_path
from bigfft.storage.sliced import Sliced
from bigfft.storage.store import Store


class LazyArray:
    """A read-only array in a file. Slicing reads only what is asked for.

    It holds no handle and no lock: each use opens the file anew.
    """

    def __init__(
        self, location: Location, raw_layout: tuple[Any, ...] | None = None, fill: complex | None = None
    ) -> None:
        self._location, self._raw_layout, self._fill = location, raw_layout, fill
        self._described: tuple[Any, ...] | None = None
        store = self.open_store()  # errors name the path as it was given
        if store.notice:
            warn(store.notice)
        self._location = Location(location.path.absolute(), location.name)
        self.shape: tuple[int, ...] = store.shape
        self.dtype: np.dtype = store.value_dtype
        self.attrs: dict[str, Any] = store.attributes
        self._described = self.shape, self.dtype

    def open_store(self) -> Store:
        """How transforms read it; not part of the public interface."""
        if self._raw_layout:
            check_exists(self._location.path)
            store: Store = raw.open_raw(self._location.path, *self._raw_layout)
        else:
            store = formats.open_location(self._location)
        check_numeric(store.dtype, store.label)
        if self._described not in (None, (store.shape, store.value_dtype)):
            raise ValueError(f"{store.label} has been replaced since it was opened; open it again")
        if isinstance(self._fill, complex) and store.value_dtype.kind != "c":
            raise TypeError(f"fill is complex, but {store.label} is real; give a real number")
        store.fill = self._fill
        return store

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
        return f"<bigfft array {self._location}: {format_shape(self.shape)} {self.dtype}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("an array in a file cannot be used without a copy")
        return np.asarray(self[...], dtype)

    def __getitem__(self, key: Any) -> Any:
        store = self.open_store()
        box, rest = _split_key(key, store.shape)
        try:
            stored = store.index(box)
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
        return values[rest]


def _split_key(key: Any, shape: tuple[int, ...]) -> tuple[tuple[slice, ...], tuple[Any, ...]]:
    """A NumPy index as ascending slices to read, and an index into what they give."""
    parts = key if isinstance(key, tuple) else (key,)
    parts = tuple(p if p is None or p is ... or isinstance(p, slice) else np.asarray(p) for p in parts)
    if any(isinstance(p, np.ndarray) and p.dtype.kind not in "iu" for p in parts):
        return (slice(None),) * len(shape), key
    unnamed = len(shape) - sum(p is not None and p is not ... for p in parts)
    if unnamed < 0:
        raise IndexError(f"too many indices for an array of {len(shape)} axes")
    box: list[slice] = []
    rest: list[Any] = []
    for part in parts:
        if part is None or part is ...:
            box += [slice(None)] * (unnamed if part is ... else 0)
            rest.append(part)
            continue
        length = shape[len(box)]
        if isinstance(part, slice):
            span = range(*part.indices(length))
            rising = span if span.step > 0 else span[::-1]
            box.append(slice(rising[0], rising[-1] + 1, rising.step) if span else slice(0, 0))
            rest.append(slice(None, None, 1 if span.step > 0 else -1))
        elif ((part < -length) | (part >= length)).any():
            raise IndexError(f"index {part} is out of bounds for an axis of length {length}")
        else:
            index = part.astype(np.int64) % length
            low = int(index.min(initial=length))
            box.append(slice(low, max(low, int(index.max(initial=0)) + 1)))
            rest.append((index - low)[()])
    return (*box, *[slice(None)] * (len(shape) - len(box))), tuple(rest)


def open(
    path: Any,
    dtype: Any = None,
    shape: Any = None,
    offset: int = 0,
    order: str = "C",
    fill: complex | None = None,
) -> LazyArray:
    """Open an array in a file, as a source for any transform, without reading it.

    Parameters
    ----------
    path : str or path
        A file, or an array in one: ``x.npy``, ``x.h5:/group/name``, ``x.zarr``.
    dtype, shape, offset, order
        The layout of a raw file, whose size is ``offset + prod(shape)·itemsize``. `dtype` is a
        NumPy type, or ``"ci8"``, ``"cu8"``, ``"ci16"`` or ``"ci32"`` for interleaved integer
        pairs. One length may be -1; the default is a single axis.
    fill : number, optional
        Replaces NaN, infinity and declared missing values, which otherwise stop a transform.
        NaN lets them pass, as NumPy would.

    Examples
    --------
    >>> np.arange(6, dtype=">i2").tofile("samples.raw")
    >>> bigfft.open("samples.raw", dtype=">i2", shape=(2, 3))[1]
    array([3, 4, 5], dtype=int16)
    """
    if not is_path(path):
        raise TypeError(f"open takes a path, not {type(path).__name__}; pass arrays to transforms directly")
    if fill is not None and not isinstance(fill, numbers.Number):
        raise TypeError(f"fill is {fill!r}; give a number, such as 0 or float('nan')")
    if fill is not None:
        fill = complex(fill) if complex(fill).imag else complex(fill).real
    location = parse_location(path)
    if dtype is None:
        if shape is not None or offset or order != "C":
            raise ValueError("shape, offset and order describe a raw file; give its dtype too (--dtype)")
        return LazyArray(location, None, fill)
    check_exists(location.path)
    if not offset and (kind := formats.detect(location.path)):
        raise ValueError(f"{location.path} is a {kind.name} file, which describes itself; leave out dtype and shape")
    if location.path.is_dir():
        raise ValueError(f"{location.path} is a folder; give a file")
    stored = raw.parse_dtype(dtype)
    if tables.is_table_of_numbers(location.path) and not offset:
        raise ValueError(
            f"{location.path} is a text table, and dtype (--dtype) describes raw bytes; "
            "leave it out for a Hankel command, or else load the table, and save it with numpy.save"
        )
    if stored.itemsize > 1 and tables.is_lines_of_text(location.path, offset):
        warn(
            f"{location.path} looks like text, but is read as the raw bytes of {dtype}; check that it is the right file"
        )
    check_numeric(stored, f"dtype {dtype}")
    return LazyArray(location, (stored, shape, offset, order), fill)


def _library(source: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def as_store(source: Any) -> Store:
    """The store behind anything that a transform accepts as input."""
    store: Store
    libraries = _library(source)
    if isinstance(source, Store):
        return source
    if is_path(source):
        store = formats.open_location(parse_location(source))
        if store.notice:
            warn(store.notice)
    elif isinstance(source, LazyArray):
        store = source.open_store()
    elif np.ma.isMaskedArray(source) and np.ma.is_masked(source):
        raise ValueError("the array has masked values; replace them first, as with x.filled(0)")
    elif isinstance(source, np.ndarray):
        store = memory.open_array(source)
    elif not (hasattr(source, "shape") and hasattr(source, "dtype")) and libraries & {"h5py", "zarr", "xarray"}:
        raise TypeError(f"a {type(source).__name__} is not an array; give one of the arrays in it")
    elif "h5py" in libraries and hasattr(source, "id"):  # and not a view of a dataset
        from bigfft.storage.formats.hdf5.reading import open_dataset

        store = open_dataset(source)
    elif "zarr" in libraries:
        store = ZarrArray(source)
        store.origin = source
    elif "dask" in libraries:
        store = lazy_arrays.DaskArray(source)
    elif "xarray" in libraries and hasattr(source, "dims"):
        store = _variable_store(getattr(source, "variable", source))
    elif "pandas" not in libraries and _is_sliceable(source):
        store = Sliced(f"the {type(source).__name__}", source)
        if "netCDF4" in libraries and store.nbytes:  # its dtype is the packed one, and its slices are scaled
            store.dtype = source[(slice(1),) * len(store.shape)].dtype
        store.origin = source
    else:
        store = memory.InMemory(_as_array(source))
    check_numeric(store.dtype, store.label)
    return store


def _variable_store(variable: Any) -> Store:
    store: Store
    if variable.chunks is None and not variable._in_memory:
        store = lazy_arrays.FileVariable(variable)
    elif "dask" in _library(variable.data):
        store = lazy_arrays.DaskArray(variable.data, variable)
    else:
        store = as_store(variable.data)
    store.axis_names = tuple(variable.dims)
    return store


def _as_array(source: Any) -> np.ndarray:
    try:
        array = np.asarray(source)
    except (ValueError, TypeError):
        raise ValueError(f"the {type(source).__name__} has rows of unequal lengths; give a rectangular array") from None
    if array.dtype == object and not array.ndim:
        raise TypeError(f"a {type(source).__name__} is not an array; give an array, or the path of a file")
    return array


def _is_sliceable(source: Any) -> bool:
    try:
        return len(source.shape) > 0 and np.dtype(source.dtype) is not None and hasattr(source, "__getitem__")
    except (AttributeError, TypeError):
        return False
