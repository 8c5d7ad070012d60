"""Results in HDF5 files: contiguous, aligned datasets that the engine writes as flat files."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bigfft.sizes import BLOCK
from bigfft.storage.coordinates.cf import OWNER
from bigfft.storage.encoding import NETCDF_FILL
from bigfft.storage.formats.hdf5 import netcdf, reading, scales, transaction
from bigfft.storage.formats.hdf5.describing import MetadataWriter, allocate, with_lazy_values_copied, written_bytes
from bigfft.storage.io import system
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import Location
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

NETCDF_SUFFIXES = (".nc", ".nc4")
ALIGNED = {"alignment_threshold": BLOCK * 16, "alignment_interval": BLOCK}
NEW_FILE = {"mode": "w", "locking": False, **ALIGNED}
"""The options that create a file nobody else knows of. It needs no lock, and the filesystem may have none."""


def _names_down_to(name: str) -> list[str]:
    """Return the names from the root down to this one: /a, /a/b and /a/b/c for /a/b/c."""
    parts = name.strip("/").split("/")
    return ["/" + "/".join(parts[:depth]) for depth in range(1, len(parts) + 1)]


class Hdf5Output(Output):
    """A result in an HDF5 file. A new file is written as a separate draft, and then renamed.

    In a file with other content, the draft is a hidden dataset, and the file's structure changes only in transactions.
    """

    can_grow, holds_coordinates, holds_grid = False, True, True

    def __init__(self, location: Location) -> None:
        self._name = location.name or "/data"
        super().__init__(Location(location.path, self._name))
        self._log = self.home / "transaction.json"
        self._is_named_netcdf = location.path.suffix.lower() in NETCDF_SUFFIXES

    def space_for(self, spec: ResultSpec) -> tuple[Path, int]:
        return self.existing_folder, spec.nbytes + written_bytes(spec, self._is_named_netcdf)

    def exists(self) -> bool:
        if not self._has_content():
            return False
        with reading.readable(self.path) as file:
            return self._name in file

    def _has_content(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def _partial_in(self, file: h5py.File) -> str | None:
        """Return the name of the hidden draft dataset, if the file has one."""
        names = (f"/{prefix}{self.folder.name}" for prefix in reading.PARTIAL_PREFIXES)
        return next((name for name in names if name in file), None)

    def _netcdf_model(self) -> str | None:
        """Return "classic" or "enhanced" if the result will be in a netCDF file, and None for plain HDF5."""
        if self._has_content() and reading.is_hdf5(self.path) and not self._log.exists():
            with reading.readable(self.path) as file:
                if netcdf.is_netcdf(file):
                    return "classic" if netcdf.is_classic(file) else "enhanced"
        return "enhanced" if self._is_named_netcdf else None

    def check_fits(self, spec: ResultSpec) -> None:
        if model := self._netcdf_model():
            netcdf.check_fits(self._name, spec.dtype, str(self.location), in_classic_model=model == "classic")

    def missing_value(self, dtype: np.dtype) -> int | None:
        is_filled = dtype.kind in "iu" and dtype.itemsize > 1 and self._netcdf_model()
        return int(NETCDF_FILL[dtype.str[1:]]) if is_filled else None

    def check(self, overwrite: bool) -> None:
        if not self._log.exists():  # with a log, the file cannot be read until the logged change is finished
            super().check(overwrite)

    def _check_kind(self) -> None:
        super()._check_kind()
        if not self._has_content():
            return
        if not reading.is_hdf5(self.path):
            raise FileExistsError(f"{self.location.path} exists and is not HDF5; remove it, or choose another name")
        with transaction.locked(self.path):
            pass
        with reading.readable(self.path) as file:
            for name in _names_down_to(self._name):
                item, is_last, place = file.get(name), name == self._name, f"{self.location.path}:{name}"
                if item is None:
                    break
                if not isinstance(item, h5py.Dataset if is_last else h5py.Group):
                    mismatch = "not an array" if is_last else "not a group"
                    what = "a group" if isinstance(item, h5py.Group) else mismatch
                    raise ValueError(f"{place} is {what}; choose another name for the result")
                if not is_last and item.file != file:
                    raise ValueError(f"{place} is in another file; write to that file")
                if is_last and item.is_scale and (netcdf.is_netcdf(file) or scales.users_of(item)):
                    raise ValueError(f"{place} is a dimension, on which other arrays depend; choose another name")

    def _can_replace_file(self) -> bool:
        """Return whether replacing the whole file would lose nothing but the old result."""
        if not self._has_content():
            return True
        with reading.readable(self.path) as file:
            if self._name not in file or file.userblock_size or self.path.stat().st_nlink > 1:
                return False
            path = _names_down_to(self._name)
            for group, inner in zip(["/", *path], path, strict=False):
                if not all(netcdf.is_bookkeeping(file, name) for name in file[group].attrs):
                    return False
                for name in file[group]:
                    item = file[group].get(name)
                    is_ours = isinstance(item, h5py.Dataset) and inner == self._name and OWNER in item.attrs
                    if not (is_ours or name == inner.rpartition("/")[2] or netcdf.is_bookkeeping(file, name)):
                        return False
            return True

    def guarded(self) -> AbstractContextManager[Any]:
        return nullcontext() if self._draft.exists() else transaction.locked(self.path, shared=True)

    def recover(self) -> None:
        transaction.recover(self.path, self._log)

    def create(self, spec: ResultSpec) -> Store:
        if self._can_replace_file():
            self._create_file(spec, self._is_named_netcdf)
        else:
            self._create_partial(spec)
        return self.reopen(spec).reserve()

    def _create_file(self, spec: ResultSpec, in_netcdf: bool) -> None:
        with h5py.File(self._draft, track_order=in_netcdf, **NEW_FILE) as file:
            if in_netcdf:
                netcdf.mark(file)
                netcdf.name_type(file, spec.dtype)
            self._create_groups(file, in_netcdf)
            dataset = allocate(file, self._name, spec.shape, spec.dtype, track_order=in_netcdf)
            MetadataWriter(file, self._draft, spec, in_netcdf).give_to(dataset, [])

    def _create_groups(self, file: h5py.File, in_netcdf: bool) -> None:
        for name in _names_down_to(self._name)[:-1]:
            if name not in file:
                file.create_group(name, track_order=in_netcdf)

    def _create_partial(self, spec: ResultSpec) -> int:
        """Create the hidden draft dataset, and return its offset. To netCDF it is a dimension that nothing uses."""
        with transaction.changing(self.path, self._log, **ALIGNED) as file:
            if left := self._partial_in(file):
                del file[left]
            in_netcdf = netcdf.is_netcdf(file)
            name = f"/{reading.NETCDF_PARTIAL if in_netcdf else reading.PLAIN_PARTIAL}{self.folder.name}"
            dataset = allocate(file, name, spec.shape, spec.dtype, track_order=in_netcdf)
            if in_netcdf:
                netcdf.make_dimension(dataset)
                netcdf.close_gaps(file)
            return int(dataset.id.get_offset() or 0)

    def reopen(self, spec: ResultSpec) -> FlatFile:
        path = self._draft if self._draft.exists() else self.path
        with reading.readable(path) as file:
            name = self._name if path == self._draft else self._partial_in(file)
            dataset = file.get(name) if name else None
            if dataset is None or (dataset.shape, dataset.dtype) != (spec.shape, spec.dtype):
                raise ValueError(f"the unfinished result in {path} is gone; run the job again")
            return self._flat(spec, dataset.id.get_offset() or 0, path).check_size()

    def publish(self, spec: ResultSpec) -> None:
        if self._draft.exists() and self._can_replace_file():
            super().publish(spec)
            return
        if self._draft.exists():  # the file gained other content while the job ran
            self.check_fits(spec)
            self._copy_draft_in(spec)
        spec = with_lazy_values_copied(spec, self.folder)
        with transaction.changing(self.path, self._log) as file:
            partial, in_netcdf = self._partial_in(file), netcdf.is_netcdf(file)
            description = MetadataWriter(file, self.path, spec, in_netcdf)  # before any space is freed
            keeps_shape = self._name in file and getattr(file.get(self._name), "shape", None) == spec.shape
            dimensions = scales.remove(file, self._name) if self._name in file else []
            if in_netcdf:
                netcdf.unmake_dimension(file[partial])
                netcdf.name_type(file, spec.dtype)
            self._create_groups(file, in_netcdf)
            # A new link, since a moved one would keep its place in the order of creation.
            file[self._name] = file[partial]
            del file[partial]
            description.give_to(file[self._name], dimensions if keeps_shape else [])
            if in_netcdf:
                netcdf.close_gaps(file)

    def _copy_draft_in(self, spec: ResultSpec) -> None:
        draft, offset = self.reopen(spec), self._create_partial(spec)
        with draft.path.open("rb") as source, self.path.open("r+b") as target:
            source.seek(draft.offset)
            target.seek(offset)
            for done in range(0, draft.nbytes, 1 << 20):
                target.write(source.read(min(1 << 20, draft.nbytes - done)))
            target.flush()
            system.sync_file(target.fileno())

    def has_leftovers(self) -> bool:
        return super().has_leftovers() or self._log.exists() or self._has_partial()

    def _has_partial(self) -> bool:
        if not self._has_content() or not reading.is_hdf5(self.path):
            return False
        with reading.readable(self.path) as file:
            return self._partial_in(file) is not None

    def discard(self) -> None:
        system.remove(self._draft)
        if self._has_partial():
            with transaction.changing(self.path, self._log) as file:
                del file[self._partial_in(file)]
                if netcdf.is_netcdf(file):
                    netcdf.close_gaps(file)

    def _open_published(self, spec: ResultSpec) -> Store:
        return reading.open_hdf5(self.path, self._name)
