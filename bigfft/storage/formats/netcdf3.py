"""Classic netCDF. SciPy reads the header, and we read the values where they lie. A new .nc file is netCDF-4."""

import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bigfft.extras import require
from bigfft.forks import held_across_fork
from bigfft.sizes import GIB, KIB
from bigfft.storage.coordinates import cf
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.encoding import from_cf_attributes
from bigfft.storage.format import Format, first_bytes
from bigfft.storage.formats.hdf5.writing import NETCDF_SUFFIXES, Hdf5Output
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.gapped import Gapped
from bigfft.storage.locations import Location, choose_array
from bigfft.storage.sliced import Box, Sliced
from bigfft.storage.store import Store, StoreInfo

_SHORT_RECORD_BYTES = 16 * KIB
_LIBRARY = held_across_fork(threading.RLock())  # the netCDF library is not safe for threads


class _Entry(NamedTuple):
    dimensions: tuple[str, ...]
    store: Store
    attributes: Mapping[str, Any]


class _ShortRecords(Sliced):
    """A variable whose records are too short to read one by one, so the bytes between them are read too."""

    def __init__(self, label: str, path: Path, offset: int, array: np.ndarray) -> None:
        info = StoreInfo(label, array.shape, array.dtype, layout="in records", path=path.absolute(), is_shareable=True)
        super().__init__(info)
        self._offset, self._strides = offset, array.strides

    @property
    def place(self) -> object:
        return self._offset

    def _box_limit(self, channel: Channel) -> int:
        return max(1, channel.buffer_bytes // self._strides[0]) * math.prod(self.shape[1:])

    def _fetch(self, box: Box) -> np.ndarray:
        mapped = np.memmap(str(self.path), mode="r")
        return np.array(np.ndarray(self.shape, self.dtype, mapped, self._offset, self._strides)[box])


def _store_at(label: str, path: Path, offset: int, array: np.ndarray) -> Store:
    if array.flags.c_contiguous:
        return FlatFile(label, path, offset if array.size else 0, array.shape, array.dtype)
    if array.strides[0] < _SHORT_RECORD_BYTES:
        return _ShortRecords(label, path, offset, array)
    record = array.nbytes // len(array)
    return Gapped(label, path, offset, array.shape, array.dtype, "C", stretch=record, gap=array.strides[0] - record)


def _entries_by_scipy(path: Path) -> dict[str, _Entry]:
    """Return a file's variables. SciPy makes each a view of the mapped file, which shows where the values lie."""
    from scipy.io import netcdf_file

    attributes: list[Mapping[str, Any]] = []  # those of the file, and then those of each variable

    class Reader(netcdf_file):
        def _read_att_array(self) -> dict[str, Any]:
            """Keep the attributes from SciPy. It would make them fields, so that one named `mode` replaced its own."""
            attributes.append(super()._read_att_array())
            return {}

    with warnings.catch_warnings(action="ignore"), path.open("rb") as opened:  # SciPy warns that views remain
        try:
            file = Reader(opened, mmap=True, maskandscale=False)
        except ValueError:
            raise ValueError("it is shorter than its header says, or that is broken") from None
        start, entries = file._mm_buf.ctypes.data, {}
        for (name, variable), own in zip(file.variables.items(), attributes[1:], strict=True):
            name, array = _as_utf8(name), variable.data
            store = _store_at(f"{path}:/{name}", path, array.ctypes.data - start, array)
            entries[name] = _Entry(tuple(map(_as_utf8, variable.dimensions)), store, own)
        file.close()
    return entries


def _as_utf8(name: str) -> str:
    return name.encode("latin1").decode(errors="replace")


@contextmanager
def _opened_by_library(path: Path) -> Iterator[Any]:
    library = require("netCDF4", "formats", "reading CDF-5, or netCDF records of 2 GiB,")
    with _LIBRARY, library.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        yield file


class _ByLibrary(Sliced):
    def __init__(self, path: Path, variable: Any) -> None:
        info = StoreInfo(f"{path}:/{variable.name}", variable.shape, variable.dtype, layout="read by netCDF4")
        super().__init__(replace(info, path=path.absolute(), is_shareable=True))
        self._variable = variable.name

    @property
    def place(self) -> object:
        return self._variable

    def _fetch(self, box: Box) -> Any:
        with _opened_by_library(self.paths[0]) as file:
            return file.variables[self._variable][box or ...]


def _least_header_bytes(file: Any) -> int:
    """Return the header's least size by the specification. Counts take 8 bytes in CDF-5, and data are padded to 4."""
    count = 8 if file.data_model == "NETCDF3_64BIT_DATA" else 4

    def counted(value: object) -> int:
        size = len(value.encode("ascii", "replace")) if isinstance(value, str) else np.asarray(value).nbytes
        return count + -(-size // 4) * 4

    def of_attributes(owner: Any) -> int:
        return 4 + count + sum(counted(name) + 4 + counted(value) for name, value in vars(owner).items())

    dimensions = sum(counted(name) + count for name in file.dimensions)
    variables = sum(counted(v.name) + count * (v.ndim + 3) + of_attributes(v) + 4 for v in file.variables.values())
    return int(3 * (4 + count) + dimensions + of_attributes(file) + variables)


def _entries_by_library(path: Path) -> dict[str, _Entry]:
    with _opened_by_library(path) as file:
        variables = file.variables.items()
        entries = {name: _Entry(each.dimensions, _ByLibrary(path, each), vars(each)) for name, each in variables}
        needed = _least_header_bytes(file) + sum(entry.store.nbytes for entry in entries.values())
    if needed > path.stat().st_size:  # the library would give zeros
        raise ValueError("it is shorter than its header says")
    return entries


def _entries(path: Path) -> dict[str, _Entry]:
    if first_bytes(path, 4) == b"CDF\5":
        return _entries_by_library(path)
    try:
        return _entries_by_scipy(path)
    except (ValueError, TypeError, OverflowError):
        if path.stat().st_size < 2 * GIB:  # then the cause is not a record that is too long for SciPy
            raise
    return _entries_by_library(path)


def _as_variable(entry: _Entry | None) -> cf.Variable | None:
    if entry is None:
        return None
    if entry.store.dtype.kind != "S" or not entry.store.shape:
        return cf.Variable(entry.dimensions, cf.Stored(entry.store), entry.attributes)
    letters = np.ascontiguousarray(entry.store.index((slice(None),) * len(entry.store.shape)))
    return cf.Variable(entry.dimensions[:-1], letters.view(f"S{letters.shape[-1]}")[..., 0], entry.attributes)


def _coordinates(entries: dict[str, _Entry], name: str) -> Coordinates:
    dimensions, store, attributes = entries[name]
    return cf.read(cf.Variable(dimensions, store, attributes), lambda other: _as_variable(entries.get(other)))


def open_netcdf3(location: Location) -> Store:
    entries = _entries(location.path)
    helpers = {name for name, entry in entries.items() if entry.dimensions in ((), (name,))}
    helpers.update(*(cf.helper_names(entry.attributes) for entry in entries.values()))
    name = choose_array(location, [f"/{name}" for name in entries], {f"/{name}" for name in helpers})[1:]
    store = entries[name].store.duplicate()
    encoding = from_cf_attributes(entries[name].attributes, store.dtype, is_netcdf=True)
    return store.with_info(encoding=encoding, read_coordinates=partial(_coordinates, entries, name))


FORMAT = Format(
    "netCDF",
    recognises=lambda path, head: head.startswith((b"CDF\1", b"CDF\2", b"CDF\5")),
    open=open_netcdf3,
    suffixes=NETCDF_SUFFIXES,
    output=Hdf5Output,
    list_arrays=lambda path: [f"/{name}" for name in _entries(path)],
    takes_names=True,
)
