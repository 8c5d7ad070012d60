"""Zarr arrays, versions 2 and 3."""

from __future__ import annotations

import base64
import gzip
import itertools
import math
import os
import struct
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.sizes import KIB, MIB, format_shape
from bigfft.storage.encoding import follows_cf, from_cf_attributes
from bigfft.storage.format import Format
from bigfft.storage.io import system, transfers
from bigfft.storage.io.channel import Channel
from bigfft.storage.locations import Location, check_exists
from bigfft.storage.outputs import Output, ResultSpec
from bigfft.storage.sliced import Box, Sliced, unreadable
from bigfft.storage.store import Selection, Store

MARKERS = ("zarr.json", ".zarray", ".zgroup")
_SMALLEST_CHUNK, _LARGEST_CHUNK = 64 * KIB, 4 * MIB
_SYNCS_AT_ONCE = 16  # the system then flushes the disk once for many
_CHUNKS_PER_BUDGET = 256  # so that a tile can be a line of whole chunks


def _is_zarr(path: Path) -> bool:
    return any((path / marker).exists() for marker in MARKERS)


def require_zarr() -> Any:
    return require("zarr", "zarr", "Zarr")


def _spelt_number(text: str) -> Any:
    """JSON has no NaN, so it is written as a word, or by xarray as the bytes of a double. Other text stays."""
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError, struct.error):
        return struct.unpack("<d", base64.b64decode(text, validate=True))[0]
    return text


class ZarrArray(Sliced):
    def __init__(self, array: Any, label: str | None = None, writable: bool = False) -> None:
        root = getattr(array.store, "root", None)
        if "file" in getattr(getattr(array.store, "fs", None), "protocol", ()):  # as Dask opens a local path
            root = Path(array.store.path)
        if isinstance(root, Path):
            self.path, self.is_shareable = (root / array.path).absolute(), True
            if not root.is_absolute():  # from another working folder, every chunk would read as unwritten
                array = require_zarr().open_array(self.path, mode="r" if array.read_only else "r+")
        super().__init__(label or str(self.path or "the Zarr array"), array)
        # A shard is one file: it can be read in parts, but only written whole.
        blocks = (array.shards if writable else None) or array.chunks
        self.chunks = tuple(map(min, blocks, self.shape))
        self.layout = f"chunks {format_shape(array.chunks)}"
        attributes = dict(array.attrs)
        self.attributes = {k: v for k, v in attributes.items() if k.startswith("bigfft_")}
        if "_ARRAY_DIMENSIONS" in attributes and array.fill_value is not None:
            attributes.setdefault("_FillValue", array.fill_value)  # as xarray writes version 2
        for name in ("_FillValue", "missing_value"):
            if isinstance(attributes.get(name), str):
                attributes[name] = _spelt_number(attributes[name])
        if (
            "_ARRAY_DIMENSIONS" in attributes
            or getattr(array.metadata, "dimension_names", None)
            or follows_cf(attributes)
        ):
            self.encoding = from_cf_attributes(attributes, self.dtype)
        self._unsynced: list[Path] = []

    def files(self) -> list[Path]:
        paths: list[Path] = []
        for folder, folders, names in os.walk(self.path) if self.path else ():
            folders.sort()
            paths += (Path(folder, name) for name in sorted(names))
        return paths

    def _fetch(self, box: Box) -> Any:
        try:
            return self.array[box]
        except (RuntimeError, ValueError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise unreadable(self.label, box) from error

    def _write_box(self, box: Box, values: np.ndarray) -> None:
        self.array[box] = values
        if self.path and self.chunks:
            first = [part.start // size for part, size in zip(box, self.chunks, strict=True)]
            last = [-(-part.stop // size) for part, size in zip(box, self.chunks, strict=True)]
            for place in np.ndindex(*np.subtract(last, first)):
                key = self.array.metadata.encode_chunk_key(tuple(np.add(first, place).tolist()))
                self._unsynced.append(self.path / key)

    def sync(self) -> None:
        files = self._unsynced[:]  # the writer may be adding more
        folders = {f for file in files for f in file.parents if self.path and f.is_relative_to(self.path)}
        present = filter(Path.exists, (*files, *folders))  # a chunk of fill values may have no file
        with ThreadPoolExecutor(_SYNCS_AT_ONCE) as pool:
            list(pool.map(system.sync_path, present))
        del self._unsynced[: len(files)]


class ZarrDraft(ZarrArray):
    """An array that `create_zarr` made. Each chunk's file is just its values, so whole ones need no library."""

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        assert self.chunks is not None
        whole = []
        for in_tile, box in self._boxes(selection, channel, one_chunk=True):
            edges = zip(box, self.chunks, self.shape, strict=True)
            if all(part.start % size == 0 and part.stop == min(part.start + size, n) for part, size, n in edges):
                whole.append((box, tile[in_tile], channel))
            else:
                self._write_box(box, tile[in_tile])
        channel.each(self._write_chunk, whole)

    def _write_chunk(self, box: Box, values: np.ndarray, channel: Channel) -> None:
        assert self.path is not None and self.chunks is not None
        if values.shape != self.chunks:
            values = np.pad(values, [(0, size - n) for size, n in zip(self.chunks, values.shape, strict=True)])
        place = tuple(part.start // size for part, size in zip(box, self.chunks, strict=True))
        path = self.path / self.array.metadata.encode_chunk_key(place)
        for folder in reversed(path.relative_to(self.path).parents[:-1]):  # but never the array's own, if that is gone
            (self.path / folder).mkdir(exist_ok=True)
        transfers.write_file(path, np.ascontiguousarray(values).reshape(-1).view(np.uint8), channel)
        self._unsynced.append(path)


def array_names(path: Path) -> list[str]:
    zarr = require_zarr()
    node = zarr.open(path, mode="r")
    if isinstance(node, zarr.Array):
        return []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of our hidden folders
        return sorted(f"/{n}" for n, item in node.members(max_depth=None) if isinstance(item, zarr.Array))


def _is_array(path: Path) -> bool:
    return _is_zarr(path) and not is_group(path)


def open_zarr(path: Path, name: str | None, writable: bool = False) -> ZarrArray:
    names = [name] if name and _is_array(path / name.strip("/")) else array_names(path)
    if name is None and len(names) == 1:
        name = names[0]
    if (names or name) and name not in names:
        raise ValueError(
            f"name one array of {path}, as in {path}:{(names or ['/NAME'])[0]}; it has: {', '.join(names)}"
        )
    array = require_zarr().open_array(path, path=(name or "").strip("/"), mode="r+" if writable else "r")
    return ZarrArray(array, f"{path}:{name}" if name else str(path), writable)


def result_chunks(shape: tuple[int, ...], dtype: np.dtype, chunk_bytes: int) -> tuple[int, ...]:
    """Slabs of whole rows, in powers of two, which most plans can write without an extra pass."""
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
) -> None:
    """Spectra are noise to a compressor, so there is none."""
    named = {"_ARRAY_DIMENSIONS": axis_names} if axis_names and version == 2 else {}
    require_zarr().create_array(
        path,
        shape=shape,
        dtype=dtype,
        chunks=chunks,
        compressors=None,
        zarr_format=version,
        attributes=attributes | named,
        dimension_names=axis_names if version == 3 else None,
        fill_value=None if version == 2 else 0,  # xarray would take a version 2 zero for a missing value
        config={"write_empty_chunks": version == 2},
    )
    for file in path.iterdir():
        system.sync_path(file)


def is_group(path: Path) -> bool:
    return isinstance(require_zarr().open(path, mode="r"), require_zarr().Group)


def enclosing_groups(path: Path) -> list[Any]:
    """Those that hold this place, the nearest first."""
    folders = itertools.takewhile(_is_zarr, path.parents)
    return [require_zarr().open(folder, mode="r") for folder in folders]


def _descriptions(group: Path) -> dict[Path, bytes]:
    """The metadata of a group's members, without the listings that are made from them."""
    found: dict[Path, bytes] = {}
    for member in group.iterdir():
        with suppress(FileNotFoundError):  # it is just being replaced
            markers = [member / name for name in (*MARKERS, ".zattrs") if (member / name).is_file()]
            if markers and is_group(member):
                found |= {member: b""} | _descriptions(member)
            else:
                found |= {path: path.read_bytes() for path in markers}
    return found


def update_listings(path: Path) -> None:
    """Readers trust a group's consolidated metadata, and would not see a new array.

    Another job may write a listing that lacks our array, just after ours. So each job repeats its listing until
    nothing has changed meanwhile, and the last to write is then right, without any lock.
    """
    for group in enclosing_groups(path):
        if group.metadata.consolidated_metadata is not None:
            root, listed = Path(group.store.root), None
            while (present := _descriptions(root)) != listed:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    require_zarr().consolidate_metadata(root)
                listed = present


def copy_permissions(old: Path, new: Path) -> None:
    """To all that is in the new array: for folders those of the old one, and for files those of its metadata."""
    if old.exists():
        old_file = next(old / marker for marker in MARKERS if (old / marker).exists())
        for folder, _, files in os.walk(new, topdown=False):
            for name in files:
                system.copy_permissions(old_file, Path(folder, name))
            system.copy_permissions(old, Path(folder))


class ZarrOutput(Output):
    """A folder cannot be replaced at once: the old one is set aside first."""

    def __init__(self, location: Location) -> None:
        super().__init__(Location(location.path / (location.name or "").strip("/")))
        self.address = str(Location(location.path.absolute(), location.name))
        self._old = self.folder / "replaced"
        self._publishing = self.folder / "publishing"

    def check(self, overwrite: bool) -> None:
        super().check(overwrite)
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise PermissionError(f"{self.location} is read-only; allow writing (chmod -R u+w), or choose another name")

    def _check_kind(self) -> None:
        require_zarr()
        if enclosing_groups(self.path) and not is_group(self.path.parent):
            raise ValueError(f"{self.path.parent} is a Zarr array, and cannot hold another; choose another name")
        if self.path.exists() and (not _is_zarr(self.path) or is_group(self.path)):
            raise FileExistsError(f"{self.location} exists, and is not a single Zarr array; choose another name")

    def recover(self) -> None:
        if self._old.exists() and not self.path.exists():
            os.replace(self._old, self.path)
        if self._publishing.exists():
            update_listings(self.path)
            self._publishing.unlink()

    def create(self, spec: ResultSpec) -> Store:
        groups = enclosing_groups(self.path)
        version = groups[0].metadata.zarr_format if groups else spec.zarr_format
        # xarray refuses a whole group if one array in it has unnamed axes.
        names = [f"{self.path.name}_{axis}" for axis in range(len(spec.shape))] if groups else None
        create_zarr(self._draft, spec.shape, spec.dtype, spec.chunks, version, spec.stored_attributes, names)
        return self.reopen(spec)

    def reopen(self, spec: ResultSpec) -> Store:
        check_exists(self._draft)
        return ZarrDraft(open_zarr(self._draft, None, writable=True).array, str(self._draft), writable=True)

    def publish(self, spec: ResultSpec) -> None:
        system.remove(self._old)
        copy_permissions(self.path, self._draft)
        self._publishing.touch()
        try:
            if self.path.exists():
                os.replace(self.path, self._old)
            os.replace(self._draft, self.path)
        finally:
            self.recover()
        system.sync_path(self.path.parent)

    def chunks_for(self, spec: ResultSpec, budget: int) -> tuple[int, ...]:
        size = min(max(budget // _CHUNKS_PER_BUDGET, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        return result_chunks(spec.shape, spec.dtype, size)

    def _open_published(self, spec: ResultSpec) -> Store:
        check_exists(self.path)
        return open_zarr(self.path, None)


FORMAT = Format(
    "Zarr",
    recognises=lambda path, head: _is_zarr(path),
    open=lambda location: open_zarr(location.path, location.name),
    suffixes=(".zarr",),
    output=ZarrOutput,
    list_arrays=lambda path: array_names(path) or [""],
)
