"""A Zarr array as the output of a job."""

import itertools
import json
import os
from pathlib import Path

from bigfft.sizes import KIB, MIB
from bigfft.storage.coordinates import cf, records
from bigfft.storage.coordinates.values import size_in_bytes
from bigfft.storage.formats.zarr import listings
from bigfft.storage.formats.zarr.describing import GroupCoordinates
from bigfft.storage.formats.zarr.drafts import create_group, create_zarr, enclosing_groups, open_draft, result_chunks
from bigfft.storage.formats.zarr.reading import (
    MARKERS,
    is_array,
    is_group,
    is_zarr,
    open_zarr,
    placeholder_names,
    require_zarr,
)
from bigfft.storage.io import system
from bigfft.storage.locations import Location, check_exists
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

_SMALLEST_CHUNK, _LARGEST_CHUNK = 64 * KIB, 4 * MIB
_CHUNKS_PER_BUDGET = 256  # so that a tile can be a line of whole chunks


def copy_permissions(old: Path, new: Path) -> None:
    """Copy the permissions of the old array's folder to the new one's folders, and of its metadata to the files."""
    if old.exists():
        old_file = next(old / marker for marker in MARKERS if (old / marker).exists())
        for folder, _, files in os.walk(new, topdown=False):
            for name in files:
                system.copy_permissions(old_file, Path(folder, name))
            system.copy_permissions(old, Path(folder))


class ZarrOutput(Output):
    """A result as a Zarr array. A folder cannot be replaced atomically, so the old one is moved aside first."""

    holds_coordinates = True

    def __init__(self, location: Location) -> None:
        super().__init__(Location(location.path / (location.name or "").strip("/")))
        self.address = str(Location(location.path.absolute(), location.name))
        self._old = self.folder / "replaced"
        self._publishing = self.folder / "publishing"
        """A file that exists only during publishing, and lists the new coordinates."""
        self._new_coordinates, self._old_coordinates = self.folder / "coordinates", self.folder / "replaced-coordinates"
        self._groups = list(self.path.parents[: len(Path(location.name or "/").parts) - 1])
        """The groups that the array's name passes through, the nearest first."""

    @property
    def existing_folder(self) -> Path:
        missing = list(itertools.takewhile(lambda group: not group.exists(), self._groups))
        return (missing[-1] if missing else self.path).parent

    def space_for(self, spec: ResultSpec) -> tuple[Path, int]:
        is_in_group = self._groups or is_zarr(self.path.parent)
        coordinate_bytes = sum(map(size_in_bytes, spec.coordinates.all_values)) if is_in_group else 0
        return self.existing_folder, spec.nbytes + coordinate_bytes

    def make_folders(self, spec: ResultSpec) -> None:
        for group in reversed(self._groups):
            if not group.exists():
                above = enclosing_groups(group)
                create_group(group, above[0].metadata.zarr_format if above else spec.zarr_format)

    def check(self, overwrite: bool) -> None:
        super().check(overwrite)
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise PermissionError(f"{self.location} is read-only; allow writing (chmod -R u+w), or choose another name")

    def _check_kind(self) -> None:
        require_zarr()
        if is_array(self.existing_folder):
            raise ValueError(f"{self.existing_folder} is a Zarr array, and cannot hold another; choose another name")
        if self.path.exists() and (not is_zarr(self.path) or is_group(self.path)):
            raise FileExistsError(f"{self.location} exists, and is not a single Zarr array; choose another name")

    def recover(self) -> None:
        if self._publishing.exists() and self._draft.exists():  # publishing was cut short, so it is undone
            for name in json.loads(self._publishing.read_text() or "[]"):
                if not (self._new_coordinates / name).exists():
                    os.replace(self.path.with_name(name), self._new_coordinates / name)
            for old in list(self._old_coordinates.glob("*")):
                os.replace(old, self.path.with_name(old.name))
        if self._old.exists() and not self.path.exists():
            os.replace(self._old, self.path)
        if self._publishing.exists():
            listings.update(self.path, self.folder / "listing")
            self._publishing.unlink()

    def create(self, spec: ResultSpec) -> Store:
        groups, coordinates = enclosing_groups(self.path), spec.coordinates
        version = groups[0].metadata.zarr_format if groups else spec.zarr_format
        if groups:
            names, attributes = list(placeholder_names(self.path, len(spec.shape))), {}
        else:  # outside a group there is no place for coordinate arrays, so they go into an attribute
            names = list(coordinates.names) if coordinates and all(coordinates.names) else []
            attributes = cf.attributes_of(coordinates, {})
            attributes |= records.record_of(coordinates, range(len(coordinates.axes)))
        attributes |= spec.stored_attributes
        create_zarr(self._draft, spec.shape, spec.dtype, spec.chunks, version, attributes, names or None)
        return self.reopen(spec)

    def reopen(self, spec: ResultSpec) -> Store:
        check_exists(self._draft)
        if not is_array(self._draft):
            raise ValueError(f"the unfinished result in {self._draft} is gone; run the job again")
        return open_draft(self._draft)

    def _describe(self, spec: ResultSpec) -> list[str]:
        """Write the coordinates, and return the obsolete ones. This is done late, as the group may have changed."""
        for folder in (self._new_coordinates, self._old_coordinates):
            system.remove(folder)
            folder.mkdir()
        groups = enclosing_groups(self.path)
        if not groups or not (spec.coordinates or self.path.exists()):
            return []
        version = groups[0].metadata.zarr_format
        description = GroupCoordinates(self.path, self._new_coordinates, version)
        if spec.coordinates:
            names, attributes = description.of(spec.coordinates, spec.shape)
            metadata = self.folder / "metadata"
            system.remove(metadata)
            attributes |= spec.stored_attributes
            create_zarr(metadata, spec.shape, spec.dtype, spec.chunks, version, attributes, names)
            for file in metadata.iterdir():
                os.replace(file, self._draft / file.name)
        return description.obsolete

    def publish(self, spec: ResultSpec) -> None:
        system.remove(self._old)
        obsolete = self._describe(spec)
        new = [path.name for path in self._new_coordinates.iterdir()]
        copy_permissions(self.path, self._draft)
        # All that needs room on the disk is written first. What follows is only renames.
        leaving: dict[Path, Path | None] = {self.path.with_name(name): None for name in (self.path.name, *obsolete)}
        coming = {self.path.with_name(name): self._new_coordinates / name for name in new} | {self.path: self._draft}
        without = listings.prepare(self.path, leaving, self.folder / "listing-without") if self.path.exists() else {}
        final = listings.prepare(self.path, leaving | coming, self.folder / "listing-with")
        system.write_atomically(self._publishing, json.dumps(new).encode())
        try:
            listings.install(without)
            if self.path.exists():
                os.replace(self.path, self._old)
            for name in obsolete:
                os.replace(self.path.with_name(name), self._old_coordinates / name)
            for name in new:
                os.replace(self._new_coordinates / name, self.path.with_name(name))
            os.replace(self._draft, self.path)
            system.sync_path(self.path.parent)
            listings.install(final)
        finally:
            self.recover()

    def chunks_for(self, spec: ResultSpec, budget: int) -> tuple[int, ...]:
        size = min(max(budget // _CHUNKS_PER_BUDGET, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        return result_chunks(spec.shape, spec.dtype, size)

    def _open_published(self, spec: ResultSpec) -> Store:
        check_exists(self.path)
        return open_zarr(self.path, None)
