"""Results in HDF5 files: contiguous, aligned datasets that the engine writes as flat files."""

from __future__ import annotations

import itertools
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import h5py

from bigfft.storage import formats, hdf5, system, transaction
from bigfft.storage.channel import BLOCK
from bigfft.storage.flat import FlatFile
from bigfft.storage.locations import Location
from bigfft.storage.outputs import Output, ResultSpec
from bigfft.storage.sources import LazyArray
from bigfft.storage.store import Store

ALIGNED = {"alignment_threshold": BLOCK * 16, "alignment_interval": BLOCK}


def allocate(file: h5py.File, name: str, shape: tuple[int, ...], dtype: Any) -> h5py.Dataset:
    """A dataset that has its place in the file at once, and is not filled."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    return file.create_dataset(name, shape, dtype, dcpl=properties, fill_time="never")


def _describe(dataset: h5py.Dataset, spec: ResultSpec) -> None:
    dataset.attrs.update(spec.stored_attributes)
    if spec.grid is not None:
        axis, grid = spec.grid
        names = (f"{dataset.name}_grid{number or ''}" for number in itertools.count())
        scale = dataset.file.create_dataset(next(n for n in names if n not in dataset.file), data=grid)
        scale.make_scale("grid")
        scale.attrs["bigfft_grid_of"] = dataset.name
        dataset.dims[axis].attach_scale(scale)


def _grids(file: h5py.File, name: str) -> list[h5py.Dataset]:
    """The grids that were stored with an earlier result of this name."""
    group = file.get(name.rpartition("/")[0] or "/", {})
    nearby = (group.get(other) for other in group if f"/{other}".startswith(f"/{name.rpartition('/')[2]}_grid"))
    return [item for item in nearby if item is not None and item.attrs.get("bigfft_grid_of") == name]


class Hdf5Output(Output):
    """A new file is drafted apart and renamed. In a file with other content the draft is a
    hidden dataset, and the file's structure only ever changes in a transaction."""

    def __init__(self, location: Location) -> None:
        self._name = location.name or "/data"
        super().__init__(Location(location.path, self._name))
        self._partial = f"/{hdf5.PARTIAL_PREFIX}{self.folder.name}"
        self._log = self.home / "transaction.json"

    def exists(self) -> bool:
        if not self._has_content():
            return False
        with hdf5.readable(self.path) as file:
            return self._name in file

    def _has_content(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def _check_kind(self) -> None:
        super()._check_kind()
        if not self._has_content():
            return
        if formats.detect(self.path) != "HDF5":
            raise FileExistsError(f"{self.location.path} exists and is not HDF5; remove it, or choose another name")
        with transaction.locked(self.path):
            pass
        with hdf5.readable(self.path) as file:
            parts = self._name.strip("/").split("/")
            for depth in range(1, len(parts) + 1):
                name, is_last = "/" + "/".join(parts[:depth]), depth == len(parts)
                item = file.get(name)
                if item is None:
                    break
                if isinstance(item, h5py.Group) == is_last:
                    what = "a group" if is_last else "not a group"
                    raise ValueError(f"{self.location.path}:{name} is {what}; choose another name for the result")
                if not is_last and item.file != file:
                    raise ValueError(f"{self.location.path}:{name} is in another file; write to that file")

    def _stands_alone(self) -> bool:
        """Whether the file would lose nothing but the old result by being replaced."""
        if not self._has_content():
            return True
        with hdf5.readable(self.path) as file:
            group, grids = file["/"], len(_grids(file, self._name))
            parts = self._name.strip("/").split("/")
            for depth, part in enumerate(parts, 1):
                if list(group.attrs) or len(group) != 1 + grids * (depth == len(parts)) or part not in group:
                    return False
                group = group[part]
            return not file.userblock_size and self.path.stat().st_nlink == 1

    def guarded(self) -> AbstractContextManager[Any]:
        return nullcontext() if self._draft.exists() else transaction.locked(self.path, shared=True)

    def recover(self) -> None:
        transaction.recover(self.path, self._log)

    def create(self, spec: ResultSpec) -> Store:
        if self._stands_alone():
            with h5py.File(self._draft, "w", **ALIGNED) as file:
                _describe(allocate(file, self._name, spec.shape, spec.dtype), spec)
        else:
            with transaction.changing(self.path, self._log, **ALIGNED) as file:
                allocate(file, self._partial, spec.shape, spec.dtype)
        return self.reopen(spec).reserve()

    def reopen(self, spec: ResultSpec) -> FlatFile:
        path, name = (self._draft, self._name) if self._draft.exists() else (self.path, self._partial)
        with hdf5.readable(path) as file:
            dataset = file.get(name)
            if dataset is None or dataset.shape != spec.shape:
                raise ValueError(f"the unfinished result in {path} is gone")
            return self._flat(spec, dataset.id.get_offset() or 0, path).check_size()

    def publish(self, spec: ResultSpec) -> None:
        if self._draft.exists() and self._stands_alone():
            super().publish(spec)
            return
        if self._draft.exists():  # the file gained other content while the job ran
            self._copy_draft_in(spec)
        with transaction.changing(self.path, self._log) as file:
            for grid in _grids(file, self._name):
                del file[grid.name]
            if self._name in file:
                del file[self._name]
            file.require_group(self._name.rpartition("/")[0] or "/")
            file.move(self._partial, self._name)
            _describe(file[self._name], spec)

    def _copy_draft_in(self, spec: ResultSpec) -> None:
        draft = self.reopen(spec)
        with transaction.changing(self.path, self._log, **ALIGNED) as file:
            file.pop(self._partial, None)
            offset = allocate(file, self._partial, spec.shape, spec.dtype).id.get_offset()
        with draft.path.open("rb") as source, self.path.open("r+b") as target:
            source.seek(draft.offset)
            target.seek(offset or 0)
            for done in range(0, draft.nbytes, 1 << 20):
                target.write(source.read(min(1 << 20, draft.nbytes - done)))
            target.flush()
            system.sync_file(target.fileno())

    def discard(self) -> None:
        system.remove(self._draft)
        if self._has_content() and formats.detect(self.path) == "HDF5":
            with hdf5.readable(self.path) as file:
                present = self._partial in file
            if present:
                with transaction.changing(self.path, self._log) as file:
                    del file[self._partial]

    def result(self, spec: ResultSpec) -> LazyArray:
        return LazyArray(Location(self.path, self._name))
