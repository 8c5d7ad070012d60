"""A group's listing, which Zarr calls its consolidated metadata: one file with a copy of each member's metadata.

Readers such as xarray trust the listing, and never look at the members themselves. If it describes an array that has
since been replaced, they read wrong values or cannot open the group. So an array leaves the listing before it is
touched, and comes back once it is whole. We write listings ourselves, since that takes one that is prepared in advance
and put in place by a rename, which neither a kill nor a full disk can leave half done.
"""

import itertools
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bigfft.storage.formats.zarr.reading import is_zarr
from bigfft.storage.io import system

Changes = Mapping[Path, Path | None]
"""For some places in a group: the folder of the array that is about to go there, or None to leave it empty."""

_VERSION_2_FILES = (".zgroup", ".zarray", ".zattrs")


def _read(path: Path) -> dict[str, Any] | None:
    with suppress(FileNotFoundError, NotADirectoryError, ValueError):  # another job may just be replacing it
        return dict(json.loads(path.read_bytes()))
    return None


def _inline(members: dict[str, Any]) -> dict[str, Any]:
    return {"consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": members}}


def _members(group: Path, changes: Changes) -> Iterator[tuple[str, Path]]:
    """Yield the name and the folder of each member."""
    folders: Changes = {path: path for path in group.iterdir()} | dict(changes)
    return ((place.name, folder) for place, folder in sorted(folders.items()) if folder and place.parent == group)


def _entries_of_version_3(group: Path, changes: Changes) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for name, folder in _members(group, changes):
        if metadata := _read(folder / "zarr.json"):
            entries[name] = metadata
            if metadata.get("node_type") == "group":
                entries[name] |= _inline({})
                entries |= {f"{name}/{key}": each for key, each in _entries_of_version_3(folder, changes).items()}
    return entries


def _entries_of_version_2(folder: Path, changes: Changes) -> dict[str, Any]:
    entries = {name: metadata for name in _VERSION_2_FILES if (metadata := _read(folder / name)) is not None}
    if ".zgroup" in entries:
        for name, member in _members(folder, changes):
            entries |= {f"{name}/{key}": each for key, each in _entries_of_version_2(member, changes).items()}
    return entries


def listing_files(path: Path) -> list[Path]:
    """Return the listings of the groups that hold this place. A group need not have one."""
    found = []
    for group in itertools.takewhile(is_zarr, path.parents):
        if (_read(group / "zarr.json") or {}).get("consolidated_metadata") is not None:
            found.append(group / "zarr.json")
        elif (group / ".zmetadata").exists():
            found.append(group / ".zmetadata")
    return found


def contents_of(listing: Path, changes: Changes) -> bytes:
    """Return what a listing should hold, once these changes are made."""
    if listing.name == "zarr.json":
        document = json.loads(listing.read_bytes()) | _inline(_entries_of_version_3(listing.parent, changes))
    else:
        document = {"metadata": _entries_of_version_2(listing.parent, changes), "zarr_consolidated_format": 1}
    return json.dumps(document, indent=2).encode()


def prepare(path: Path, changes: Changes, stem: Path) -> dict[Path, Path]:
    """Write the listings of the groups that hold `path`, as after these changes. Return the new file for each.

    The names of those files begin with `stem`, which must be on the same disk.
    """
    prepared = {}
    for number, listing in enumerate(listing_files(path)):
        prepared[listing] = stem.with_name(f"{stem.name}-{number}")
        system.write_atomically(prepared[listing], contents_of(listing, changes))
    return prepared


def install(prepared: Mapping[Path, Path]) -> None:
    for listing, file in prepared.items():
        system.replace_whole(file, listing)


def update(path: Path, stem: Path) -> None:
    """Bring the listings of the groups that hold this place in line with what is on disk.

    Another job may write a listing that lacks our array, just after ours. So each job repeats until it finds the
    listing right, and the last one to write leaves it so, without any lock.
    """
    while any(contents_of(listing, {}) != listing.read_bytes() for listing in listing_files(path)):
        install(prepare(path, {}, stem))
