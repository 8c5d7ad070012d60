"""The groups that a Zarr result is put in."""

from __future__ import annotations

import itertools
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

from bigfft.storage.formats.zarr.reading import is_zarr, require_zarr
from bigfft.storage.io import system


def enclosing_groups(path: Path) -> list[Any]:
    """Return the groups that contain this path, the nearest first."""
    folders = itertools.takewhile(is_zarr, path.parents)
    return [require_zarr().open(folder, mode="r") for folder in folders]


def create_group(path: Path, version: int) -> None:
    """Create a group atomically, unless another job does first. It has consolidated metadata, which xarray wants."""
    with tempfile.TemporaryDirectory(prefix=".bigfft-", dir=path.parent) as folder:
        draft = Path(folder, "group")
        with warnings.catch_warnings(action="ignore"):
            require_zarr().create_group(draft, zarr_format=version)
            require_zarr().consolidate_metadata(draft)
        for file in draft.iterdir():
            system.sync_path(file)
        try:
            os.rename(draft, path)
        except OSError:
            if not is_zarr(path):
                raise
