"""Paths that may name an array inside a file, as in `sim.h5:/group/field`."""

import glob
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeGuard

from bigfft.aliases import PathName


@dataclass(frozen=True)
class Location:
    path: Path
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)


def is_path(source: object) -> TypeGuard[PathName]:
    return isinstance(source, str | os.PathLike)


def check_exists(path: Path) -> None:
    if not path.exists():
        many = ", or to join the files of a pattern, give --stack or --concat (in Python: open_many)"
        raise FileNotFoundError(f"there is no file {path}; check the path{many if glob.has_magic(str(path)) else ''}")
    if not (path.is_file() or path.is_dir()):
        raise ValueError(f"{path} is a pipe or a device, which cannot be read twice; save it to a file")


class MissingArrayError(FileNotFoundError, ValueError):
    """Raised when a file exists, but has no array of the name that the path gives.

    For a path such as ``"run.h5:/density"``, the message lists the arrays that the file does have,
    so correct the name from that list. It is also raised for an HDF5 link whose target is missing,
    and that target must then be restored.

    It is both a FileNotFoundError and a ValueError, so a handler for either one catches it.
    """


def listing(names: Sequence[str]) -> str:
    return ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")


def choose_array(location: Location, names: Sequence[str], helpers: Collection[str]) -> str:
    """Return the array that the location names, or else the only one, not counting coordinates and other `helpers`."""
    path = location.path
    if location.name:
        if location.name not in names:
            raise MissingArrayError(f"{path} has no dataset {location.name}; it has: {listing(names) or 'none'}")
        return location.name
    arrays = [name for name in names if name not in helpers] or names
    if not arrays:
        raise ValueError(f"{path} holds no arrays; check that it is the right file")
    if len(arrays) > 1:
        raise ValueError(f"{path} holds several arrays: {listing(arrays)}; name one, as in {path}:{arrays[0]}")
    return arrays[0]


def relative_path(target: str | Path, origin: Path) -> str:
    try:
        return os.path.relpath(target, origin)
    except ValueError:  # it is on another drive
        return str(target)
