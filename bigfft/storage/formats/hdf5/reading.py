"""Reading HDF5, which includes netCDF-4 and MATLAB v7.3."""

import errno
import glob
import math
import os
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bigfft.limits import DEEPEST_NESTING
from bigfft.sizes import format_shape
from bigfft.storage.chunked import Chunked, ChunkIndex
from bigfft.storage.coordinates import cf
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.values import HELD_POINTS, rising_slice, spans_of
from bigfft.storage.encoding import CF_ATTRIBUTES, Encoding, follows_cf, from_cf_attributes
from bigfft.storage.formats.hdf5 import parts, scales
from bigfft.storage.formats.hdf5.chunks import RawChunks, has_numpy_layout
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import Location, MissingArrayError, choose_array, listing
from bigfft.storage.sliced import Box, unreadable
from bigfft.storage.store import Store, StoreInfo

PARTIAL_PREFIXES = PLAIN_PARTIAL, NETCDF_PARTIAL = ".bigfft-partial-", "_bigfft_partial_"
"""The prefixes of datasets that are unfinished results. netCDF needs its own, as it allows no leading dot."""
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524)  # the last is Linux's own ENOTSUPP

_FILE_DRIVERS = ("sec2", "windows", "stdio")
_NETCDF_MARKS = ("_Netcdf4Coordinates", "_Netcdf4Dimid")
_MATLAB_NUMBERS = (b"double", b"single", b"logical", b"int", b"uint")


def is_hdf5(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        offset, size = 0, file.seek(0, os.SEEK_END)
        while offset < size:  # a user block may come first
            file.seek(offset)
            if file.read(len(_SIGNATURE)) == _SIGNATURE:
                return True
            offset = max(512, 2 * offset)
    return False


@contextmanager
def readable(path: Path, **options: Any) -> Iterator[h5py.File]:
    try:
        with _open_file(path, **options) as file:
            yield file
    except (RuntimeError, KeyError, UnicodeError) as error:
        raise _damaged(path, error) from error


def _open_file(path: Path, **options: Any) -> h5py.File:
    try:
        return h5py.File(path, "r", **options)
    except BlockingIOError:
        raise OSError(f"{path} is open for writing in another program; close it there first") from None
    except OSError as error:
        if error.errno in _NO_LOCKS and "locking" not in options:
            return _open_file(path, locking=False, **options)
        if error.errno:
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> ValueError:
    if "already open for write" in str(error):
        return ValueError(
            f"{path} is marked as open for writing; close it in the other program, "
            f"or if that has died, run: h5clear -s {shlex.quote(str(path))}"
        )
    fault = "is truncated" if "truncated file" in str(error) else "has damaged HDF5 structures"
    return ValueError(f"{path} {fault}; copy or write it again")


def _datasets(group: h5py.Group, prefix: str = "", above: tuple[h5py.Group, ...] = ()) -> dict[str, h5py.Dataset]:
    """Return the datasets below a group by name, following links, and without MATLAB's and our own bookkeeping."""
    if len(above) > DEEPEST_NESTING:
        raise ValueError(
            f"{group.file.filename} has groups over {DEEPEST_NESTING} deep; name the array, as in x.h5:/name"
        )
    found = {}
    for name in group:
        if name.startswith((*PARTIAL_PREFIXES, "#refs#", "#subsystem#")):
            continue
        item = group.get(name)  # None for a link that leads nowhere
        if isinstance(item, h5py.Dataset):
            found[f"{prefix}/{name}"] = item
        elif isinstance(item, h5py.Group) and item != group and item not in above:
            found |= _datasets(item, f"{prefix}/{name}", (*above, group))
    return found


def array_names(path: Path) -> list[str]:
    with readable(path) as file:
        return list(_datasets(file))


def _find(file: h5py.File, path: Path, name: str | None) -> tuple[str, h5py.Dataset]:
    group, _, last = (name or "").rpartition("/")
    renamed = f"{group}/_nc4_non_coord_{last}"  # netCDF's place for a variable that is named like a dimension
    if name is not None and isinstance(item := file.get(renamed if renamed in file else name), h5py.Dataset):
        return name, item
    datasets = _datasets(file)
    if name is None:
        helpers = {n for n, d in datasets.items() if not d.shape or d.is_scale}
        if len(datasets) - len(helpers) > 1:
            for each, dataset in datasets.items():
                helpers.update(f"{each.rpartition('/')[0]}/{other}" for other in cf.helper_names(dataset.attrs))
        name = choose_array(Location(path), list(datasets), helpers)
        return name, datasets[name]
    if isinstance(item, h5py.Group):
        raise ValueError(f"{path}:{name} is a group; name an array: {listing(list(datasets))}")
    with suppress(KeyError, RuntimeError):
        if isinstance(link := file.get(name, getlink=True), h5py.ExternalLink | h5py.SoftLink):
            target = f"{getattr(link, 'filename', path)}:{link.path}"
            raise MissingArrayError(f"{path}:{name} links to {target}, which is missing; restore it")
    raise MissingArrayError(f"{path} has no dataset {name}; it has: {listing(list(datasets)) or 'none'}")


def _filters(dataset: h5py.Dataset, label: str) -> list[str]:
    """Return the names of a dataset's filters, or raise if one of them is not available."""
    properties, names = dataset.id.get_create_plist(), []
    for number in range(properties.get_nfilters()):
        code, _, _, name = properties.get_filter(number)
        names.append(name.decode(errors="replace").split(";")[0] or f"filter {code}")
        if not h5py.h5z.filter_avail(code):
            cure = "install a plugin for it and set HDF5_PLUGIN_PATH"
            try:
                import hdf5plugin  # noqa: F401
            except ImportError:
                cure = "install the extra bigfft[filters], from its clone: pip install '.[filters]'"
            if not h5py.h5z.filter_avail(code):
                raise ValueError(f"{label} needs the HDF5 filter {names[-1]!r} (number {code}); {cure}")
    return names


def _parts(dataset: h5py.Dataset, label: str, above: tuple[h5py.Dataset, ...] = ()) -> list[tuple[Path, str | None]]:
    """Return the other files that hold a dataset's values, each with the name of the source dataset if that is known.

    HDF5 would read a missing one as fill values. `above` are the virtual datasets that led to this one.
    """
    if dataset in above or len(above) > DEEPEST_NESTING:
        raise ValueError(f"{label} is virtual, and its sources lead round in a circle, or too deep; write it again")
    home = Path(dataset.file.filename)
    found: list[tuple[Path, str | None]] = [(path, None) for path, _ in parts.external_files(dataset)]
    for (file_name, name), mappings in parts.mappings_by_source(dataset).items():
        if "%" in file_name + name:  # a pattern that stands for as many as there are
            matches = sorted(glob.glob(glob.escape(str(home.parent / file_name)).replace("%b", "*")))
            found += [(Path(match), None) for match in matches]
            continue
        folders = [*filter(None, os.environ.get("HDF5_VDS_PREFIX", "").split(os.pathsep)), str(home.parent), "."]
        places = [Path(f, n) for n in (file_name, Path(file_name).name) for f in folders]
        part = home if file_name == "." else next((p for p in places if p.is_file()), None)
        if part is None:
            raise FileNotFoundError(f"{label} is virtual, and its part {file_name} is missing; restore it")
        with readable(part) as file:
            source = _find(file, part, name)[1]
            _filters(source, label)
            parts.check_external_files(source, label)
            parts.check_source_shape(source, mappings, label)
            found += [(part, name), (Path(source.file.filename), source.name)]
            found += _parts(source, label, (*above, dataset))
    return list(dict.fromkeys((path.absolute(), name) for path, name in found))


def is_netcdf(dataset: h5py.Dataset) -> bool:
    marked = "_NCProperties" in dataset.file.attrs or any(mark in dataset.attrs for mark in _NETCDF_MARKS)
    return marked or dataset.file.filename.lower().endswith((".nc", ".nc4"))


def _check_dimensions(dataset: h5py.Dataset, label: str) -> None:
    """Raise if a netCDF variable is a bare dimension, or is shorter than the length that netCDF readers show."""
    if scales.is_bare_dimension(dataset):
        raise ValueError(f"{label} is a netCDF dimension, and has no values; name a variable")
    for axis in (axis for axis, most in enumerate(dataset.maxshape) if most is None and len(dataset.dims[axis])):
        users = dataset.dims[axis][0].attrs.get("REFERENCE_LIST", ())
        length = max([len(dataset.dims[axis][0]), *(dataset.file[user].shape[along] for user, along in users)])
        if dataset.shape[axis] < length:
            raise ValueError(
                f"{label} has only {dataset.shape[axis]} of the {length} records of its axis {axis}; "
                "write the rest, or pass it as a netCDF4 or xarray variable"
            )


def encoding_of(attributes: Mapping[str, Any], dtype: np.dtype, in_netcdf: bool) -> Encoding:
    if in_netcdf and dtype.kind in "iu" and "bigfft_format" in attributes:
        in_netcdf = any(name in attributes for name in CF_ATTRIBUTES)  # our integers never hold netCDF's default fill
    return from_cf_attributes(attributes, dtype, in_netcdf) if in_netcdf or follows_cf(attributes) else Encoding()


def recorded_attributes(dataset: h5py.Dataset) -> dict[str, Any]:
    names = [name for name in dataset.attrs if name.startswith("bigfft_")]
    values = (np.asarray(dataset.attrs[name]).tolist() for name in names)
    texts = (value.decode(errors="replace") if isinstance(value, bytes) else value for value in values)
    return dict(zip(names, texts, strict=True))


class Dataset(Chunked):
    """A dataset that is not one stretch of its file: chunked, compact, virtual or not yet written."""

    _decoding_errors = (OSError,)
    _raw_chunks: RawChunks | None = None
    _has_looked_at_chunks = False

    def __init__(self, label: str, dataset: h5py.Dataset, borrowed: bool) -> None:
        chunks = dataset.chunks and tuple(map(min, dataset.chunks, dataset.shape))
        info = StoreInfo(label, dataset.shape, dataset.dtype, chunks=chunks, name=dataset.name)
        if dataset.file.driver in _FILE_DRIVERS:
            is_shareable = not borrowed or dataset.file.mode == "r"
            info = replace(info, path=Path(dataset.file.filename).absolute(), is_shareable=is_shareable)
        else:  # it is in memory, or in a Python file object, so `filename` is not a path
            info = replace(info, address=("HDF5", dataset.file.filename, h5py.h5o.get_info(dataset.id).addr))
        super().__init__(info, dataset if borrowed else None)
        self._borrowed, self._chunk_bytes = borrowed, math.prod(dataset.chunks or ()) * dataset.dtype.itemsize

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {
            "_array": None,
            "_borrowed": False,
            "_raw_chunks": None,
            "_has_looked_at_chunks": False,
        }

    @property
    def array(self) -> Any:
        if self._array is None and self.path:
            # The cache holds one chunk, for tiles that are smaller than that.
            self._array = _open_file(self.path, rdcc_nbytes=self._chunk_bytes)[self.info.name]
            _filters(self._array, self.label)
        return self._array

    def sync(self) -> None:
        self.array.file.flush()

    def _prepare_decoding(self) -> bool:
        if not self._has_looked_at_chunks and self.path:
            self._has_looked_at_chunks = True
            with suppress(OSError, RuntimeError):  # h5py then meets the damage too, and tells where it is
                if self.array.file.mode != "r":
                    self.array.file.flush()
                self._raw_chunks = RawChunks.of(self.array, self.path)
        return self._raw_chunks is not None

    def _decode(self, index: ChunkIndex) -> np.ndarray | None:
        return self._raw_chunks.decode(index) if self._raw_chunks else None

    def close(self) -> None:
        super().close()
        raw_chunks, self._raw_chunks, self._has_looked_at_chunks = self._raw_chunks, None, False
        if raw_chunks is not None:
            raw_chunks.close()
        if self._array is not None and not self._borrowed:
            self._array.file.close()
            self._array = None

    def _box_limit(self, channel: Channel) -> int:
        return (32 << 20) // self.dtype.itemsize  # no buffer is needed; the limit only lets a job stop promptly

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        try:
            # The tile has the dataset's own dtype: HDF5 leaves fields of other names at zero.
            self.array.read_direct(tile, box, in_tile)
        except OSError as error:
            raise unreadable(self.label, box) from error


class _InParts(Dataset):
    """A dataset whose values lie in other files. See parts.py."""

    def __init__(self, label: str, dataset: h5py.Dataset, borrowed: bool) -> None:
        super().__init__(label, dataset, borrowed)
        self._places = _parts(dataset, label)
        self.info = replace(self.info, parts=[path for path, _ in self._places])
        self._sources = parts.Sources(dataset) if dataset.is_virtual else None
        self._open_sources: set[int] = set()

    def underlying(self) -> list[object]:
        return [Store(StoreInfo(self.label, (), self.dtype, path=path, name=name)) for path, name in self._places]

    def close(self) -> None:
        super().close()
        self._open_sources = set()

    def _fetch(self, box: Box) -> Any:
        values = np.empty([len(span) for span in spans_of(box, self.shape)], self.dtype)
        self._read_box(box, values, tuple(slice(0, n) for n in values.shape))
        return values

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        spans = spans_of(box, self.shape)
        if self._sources is None or not spans:
            if all(spans):
                super()._read_box(box, tile, in_tile)
            return
        for piece, files in self._sources.pieces(spans):
            if len(self._open_sources | files) > parts.MOST_OPEN_SOURCES:
                self.close()
            self._open_sources = self._open_sources | files
            in_store = tuple(rising_slice(span[part]) for span, part in zip(spans, piece, strict=True))
            corner = [part.start for part in in_tile]
            place = tuple(slice(at + part.start, at + part.stop) for at, part in zip(corner, piece, strict=True))
            super()._read_box(in_store, tile, place)
            parts.check_descriptors(self.label)


def sliced_dataset(label: str, dataset: h5py.Dataset, borrowed: bool = True) -> Dataset:
    return (_InParts if dataset.is_virtual or dataset.external else Dataset)(label, dataset, borrowed)


def _is_flat(dataset: h5py.Dataset) -> bool:
    """Return whether a dataset's bytes lie in the file just as NumPy would hold them."""
    return bool(
        dataset.id.get_create_plist().get_layout() == h5py.h5d.CONTIGUOUS
        and not dataset.external
        and dataset.id.get_storage_size() == dataset.nbytes > 0
        and has_numpy_layout(dataset)
    )


def _is_same_file(file: h5py.h5f.FileID, path: Path) -> bool:
    """Return whether `path` is this open file. It may have been renamed or replaced, or the working folder changed."""
    try:
        return os.path.samestat(os.fstat(file.get_vfd_handle()), path.stat())
    except (OSError, NotImplementedError, ValueError):
        return False


def open_dataset(dataset: h5py.Dataset, label: str | None = None) -> Store:
    """Return a store for a dataset. Without a `label`, the dataset belongs to the caller, and stays open."""
    if not dataset:
        raise ValueError("the HDF5 dataset is closed; keep its file open, or give its path")
    borrowed, label = label is None, label or f"{dataset.file.filename}:{dataset.name}"
    if dataset.shape is None:
        raise ValueError(f"{label} holds no values; name another array")
    matlab_class = dataset.attrs.get("MATLAB_class", b"double")
    if isinstance(matlab_class, bytes) and not matlab_class.startswith(_MATLAB_NUMBERS):
        raise TypeError(f"{label} is a MATLAB {matlab_class.decode()}; name a numeric array")
    if dataset.attrs.get("MATLAB_empty"):
        raise ValueError(f"{label} is an empty MATLAB array; name another")
    if dataset.file.mode != "r":
        dataset.file.flush()
    if not borrowed and is_netcdf(dataset):
        _check_dimensions(dataset, label)
    filters = _filters(dataset, label)
    parts.check_external_files(dataset, label)
    store: Store = sliced_dataset(label, dataset, borrowed)
    if borrowed and store.path and not _is_same_file(dataset.file.id, store.path):
        store = store.with_info(path=None, is_shareable=False)
    if store.path and _is_flat(dataset):
        store = FlatFile(label, store.path, dataset.id.get_offset(), dataset.shape, dataset.dtype).check_size()
    if dataset.chunks:
        layout = ", ".join([f"chunks {format_shape(dataset.chunks)}", *filters])
    elif dataset.is_virtual:
        layout = "virtual"
    else:
        layout = "compact" if dataset.id.get_create_plist().get_layout() == h5py.h5d.COMPACT else "contiguous"
    reopening = store.path and partial(_coordinates_in, store.path, dataset.name)
    return store.with_info(
        name=dataset.name,
        layout=layout,
        encoding=encoding_of(dataset.attrs, dataset.dtype, is_netcdf(dataset)),
        attributes=recorded_attributes(dataset),
        read_coordinates=partial(_coordinates, dataset) if borrowed else reopening,
    )


def open_hdf5(path: Path, name: str | None) -> Store:
    with readable(path) as file:
        name, dataset = _find(file, path, name)
        return open_dataset(dataset, f"{path}:{name}")


def is_open_here(path: Path) -> bool:
    """Return whether this process has the file open in h5py, which would not notice direct writes to it."""
    for held in h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE | h5py.h5f.OBJ_GROUP | h5py.h5f.OBJ_DATASET):
        with suppress(ValueError, RuntimeError):  # another thread has closed it
            if _is_same_file(h5py.h5i.get_file_id(held), path):
                return True
    return False


def is_same_dataset(path: Path, first: str, second: str) -> bool:
    """Return whether two names refer to one dataset, as they may through links."""
    with readable(path) as file:
        return first == second or (first in file and second in file and file[first] == file[second])


def as_variable(
    dataset: object, dimensions: tuple[str, ...], only: Collection[str] | None = None
) -> cf.Variable | None:
    """Return a dataset as a variable, with all its attributes or `only` some. Return None for anything else."""
    if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
        return None
    values: Any
    if dataset.size <= HELD_POINTS or dataset.dtype.kind not in "iuf" or dataset.file.driver not in _FILE_DRIVERS:
        values = np.asarray(dataset[()])
    else:
        values = cf.Stored(open_dataset(dataset, f"{dataset.file.filename}:{dataset.name}"))
    return cf.Variable(dimensions, values, scales.PlainAttributes(dataset, only))


def _coordinates(dataset: h5py.Dataset) -> Coordinates:
    dimensions = scales.dimensions_of(dataset)

    def find(name: str) -> cf.Variable | None:
        for each, scale in dimensions:
            if each == name:
                return None if scale is None or scales.is_bare_dimension(scale) else as_variable(scale, (name,))
        other = dataset.parent.get(name)
        names = [each for each, _ in scales.dimensions_of(other)] if isinstance(other, h5py.Dataset) else []
        return as_variable(other, tuple(names))

    attributes = scales.PlainAttributes(dataset)
    return cf.read(cf.Variable(tuple(name for name, _ in dimensions), dataset, attributes), find)


def _coordinates_in(path: Path, name: str) -> Coordinates:
    with readable(path) as file:
        return _coordinates(file[name])
