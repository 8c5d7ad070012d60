"""Paths that may name an array inside a file, as in `sim.h5:/group/field`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf", ".he5")
RAW_SUFFIXES = (".raw", ".bin")
_CONTAINER_SUFFIXES = (*HDF5_SUFFIXES, ".nc", ".nc4", ".mat", ".zarr", ".fits", ".tif", ".tiff", ".npy")


@dataclass(frozen=True)
class Location:
    path: Path
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def parse_location(source: Any) -> Location:
    """Colons are allowed in folders, files and names: what exists on disk decides."""
    text = os.path.expanduser(os.fsdecode(source))
    if not text or "\0" in text:
        raise ValueError(f"{text!r} is not a path; give a file such as x.npy or x.h5:/name")
    if os.path.lexists(text):
        return Location(Path(text))
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ":" and at]
    known = [split for split in splits if split[0].lower().endswith(_CONTAINER_SUFFIXES)]
    files = [split for split in splits if os.path.isfile(split[0])]
    for file, name in [split for split in known if os.path.exists(split[0])] or files or known:
        parts = [part for part in name.split("/") if part not in ("", ".")]
        return Location(Path(file), "/" + "/".join(parts) if parts else None)
    return Location(Path(text))
