"""The groups that a Zarr result is put in."""

from __future__ import annotations

import itertools
import os
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from bigfft.storage.formats.zarr.reading import (
    MARKERS,
    is_group,
    is_zarr,
    require_zarr,
)
from bigfft.storage.io import system


def enclosing_groups(path: Path) -> list[Any]:
    """Those that hold this place, the nearest first."""
    folders = itertools.takewhile(is_zarr, path.parents)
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


def create_group(path: Path, version: int) -> None:
    """With consolidated metadata, which xarray looks for. It appears whole, or another job's does."""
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
