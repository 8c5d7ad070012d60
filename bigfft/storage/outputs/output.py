"""Output files. A result is written as a draft under a hidden name, and published only when it is complete."""

import hashlib
import math
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.io import system
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import Location
from bigfft.storage.store import ATTRIBUTES_FORMAT, Store, StoreInfo

LONGEST_GRID = 1 << 19
"""The most points of a grid that is stored. A grid is copied in memory several times, outside the budget."""


@dataclass(frozen=True)
class ResultSpec:
    shape: tuple[int, ...]
    dtype: np.dtype
    attributes: dict[str, Any] = field(default_factory=dict)
    """The attributes to record if the format has any. They are stored with the prefix `bigfft_`."""
    coordinates: Coordinates = Coordinates(())
    grid_axis: int | None = None
    """The axis whose coordinate is stored as the dimension scale NAME_grid, even if it has no name."""
    chunks: tuple[int, ...] | None = None
    zarr_format: int = 3
    sample_dtype: np.dtype | None = None
    """The type of the source, if that gives its values a full scale, as for integers and for sound."""
    is_swapped: bool = False
    """Whether the caller has asked for the opposite of the machine's byte order. Only some formats allow a choice."""

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def stored_attributes(self) -> dict[str, Any]:
        named = {"format": ATTRIBUTES_FORMAT, **self.attributes}
        return {f"bigfft_{name}": value for name, value in named.items()}


class NotWrittenError(Exception):
    """A job cannot be described without reading an input that has not been written yet."""


class Promised(Store):
    """A stand-in for a result that has not been written yet. It has what planning needs, but no values."""

    is_pending = True

    def __init__(self, label: str, spec: ResultSpec) -> None:
        info = StoreInfo(label, spec.shape, spec.dtype, chunks=spec.chunks, attributes=spec.stored_attributes)
        read_coordinates = (lambda: spec.coordinates) if spec.coordinates.axes else None
        super().__init__(replace(info, read_coordinates=read_coordinates, is_shareable=True))

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        raise NotWrittenError


def hidden_name(name: str, suffix: str) -> str:
    short = name if len(os.fsencode(name)) < 200 else hashlib.sha256(os.fsencode(name)).hexdigest()
    return f".{short}{suffix}"


class Output:
    """A file that holds the result alone: a header, and then the values in C order. Formats override what differs."""

    can_grow = True
    """Whether the draft may be longer than the result while it serves as scratch. Nothing may follow its values."""
    holds_coordinates = holds_grid = False
    byte_order: Literal["=", "<", ">"] | None = "="
    """The byte order of the values, or None if the caller may choose it."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.path = Path(os.path.realpath(location.path))
        self.address = str(Location(self.path, location.name))
        """The absolute name of the output, which a command can use from any folder."""
        self.published = Location(self.path, location.name)
        self.home = self.path.with_name(hidden_name(self.path.name, ".bigfft"))
        """The hidden folder that holds the claim on this file, and a `folder` for each unfinished result in it."""
        self.folder = self.home / hashlib.sha256(os.fsencode(location.name or "")).hexdigest()[:12]
        self._draft = self.folder / "result"

    def header(self, spec: ResultSpec) -> bytes:
        """Return the bytes before the values. Direct I/O is fastest if their length is a multiple of 4096."""
        return b""

    def chunks_for(self, spec: ResultSpec, budget: int) -> tuple[int, ...] | None:
        """Return the chunk shape of the result, or None if it is stored contiguously."""
        return None

    def reader(self, spec: ResultSpec) -> Callable[[Path], Store] | None:
        """Return a function that opens the result, or None if the file describes itself."""
        return None

    @property
    def existing_folder(self) -> Path:
        """The folder above the output that must already exist."""
        return self.path.parent

    def space_for(self, spec: ResultSpec) -> tuple[Path, int]:
        """Return a folder on the output's disk, and the number of bytes that the result will take."""
        return self.existing_folder, spec.nbytes

    def make_folders(self, spec: ResultSpec) -> None:
        """Create the folders that `check` has allowed to be missing."""

    def exists(self) -> bool:
        return self.path.exists()

    def check(self, overwrite: bool) -> None:
        """Raise now if the result could not be published later."""
        folder = self.existing_folder
        if not folder.is_dir():
            raise FileNotFoundError(f"there is no folder {self.location.path.parent} for the output; create it")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise PermissionError(f"cannot write in the folder {folder}; choose another output")
        self._check_kind()
        if self.exists() and not overwrite:
            raise FileExistsError(
                f"{self.location} exists; choose another name, or replace it with overwrite (--overwrite)"
            )

    def check_fits(self, spec: ResultSpec) -> None:
        """Raise if this file cannot hold the result."""

    def remarks(self, spec: ResultSpec) -> list[str]:
        """Return a clause for each thing that the file will leave out or cannot say. They make one warning."""
        return []

    def missing_value(self, dtype: np.dtype) -> int | None:
        """Return the integer of this type that readers of the format would take for a missing value, if any."""
        return None

    def stored_dtype(self, spec: ResultSpec) -> np.dtype:
        return spec.dtype.newbyteorder(self.byte_order or ("S" if spec.is_swapped else "="))

    def _check_kind(self) -> None:
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"{self.location.path} is not a regular file; choose another output")

    def guarded(self) -> AbstractContextManager[Any]:
        """Return a context that keeps other programs from moving the draft while it is written."""
        return nullcontext()

    def recover(self) -> None:
        """Finish what a killed job left half done under the output's own name."""

    def create(self, spec: ResultSpec) -> Store:
        """Create an empty draft with its space reserved, and return its store."""
        return self._flat(spec, self._draft.write_bytes(self.header(spec))).reserve()

    def reopen(self, spec: ResultSpec) -> Store:
        """Open the draft of an earlier run. Raise FileNotFoundError or ValueError if it is gone."""
        return self._flat(spec, len(self.header(spec))).check_size()

    def trim(self, spec: ResultSpec) -> None:
        """Truncate a draft that grew while it served as scratch to the size of the result."""
        os.truncate(self._draft, len(self.header(spec)) + spec.nbytes)
        system.sync_path(self._draft)

    def publish(self, spec: ResultSpec) -> None:
        system.replace_whole(self._draft, self.path)

    @staticmethod
    def token(store: Store) -> list[int]:
        """Return the inode and offset that identify a draft. They do not change when it is published."""
        assert store.path is not None
        return [store.path.stat().st_ino, getattr(store, "offset", 0)]

    def is_published(self, spec: ResultSpec, token: list[int] | None) -> bool:
        """Return whether the draft with this token has already been published."""
        try:
            return self.token(self._open_published(spec)) == token
        except (FileNotFoundError, ValueError, TypeError):
            return False

    def has_leftovers(self) -> bool:
        return self.folder.exists()

    def discard(self) -> None:
        system.remove(self._draft)

    def _open_published(self, spec: ResultSpec) -> Store:
        return self._flat(spec, len(self.header(spec)), self.path).check_size()

    def _flat(self, spec: ResultSpec, offset: int, path: Path | None = None) -> FlatFile:
        dtype = self.stored_dtype(spec)
        return FlatFile(str(self.location), path or self._draft, offset, spec.shape, dtype, writable=True)
