"""Paths that may name an array inside a file, as in `sim.h5:/group/field`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Location:
    path: Path
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def check_exists(path: Path) -> None:
    if not path.exists():
        raise FileNotFoundError(f"there is no file {path}; check the path")
    if not (path.is_file() or path.is_dir()):
        raise ValueError(f"{path} is a pipe or a device, which cannot be read twice; save it to a file")


def relative_path(target: str | Path, origin: Path) -> str:
    try:
        return os.path.relpath(target, origin)
    except ValueError:  # it is on another drive
        return str(target)
