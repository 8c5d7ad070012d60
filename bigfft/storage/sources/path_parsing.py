"""Parsing the text that a user gives into a file's path and the name of an array in the file."""

import glob
import os
import re
from pathlib import Path
from typing import Any

from bigfft.aliases import PathName
from bigfft.storage import formats
from bigfft.storage.locations import Location
from bigfft.storage.sources.file_order import natural_order


def parse_location(source: Any) -> Location:
    """Split "file:name". Folders, files and names may all contain colons, so what exists on disk decides where."""
    text = os.path.expanduser(os.fsdecode(source))
    if not text or "\0" in text:
        raise ValueError(f"{text!r} is not a path; give a file such as x.npy or x.h5:/name")
    if os.path.lexists(text):
        return Location(Path(text))
    if re.match(r"[A-Za-z][\w+.-]+(::\w+)*://", text):
        raise FileNotFoundError(
            f"{text} is a URL, and bigfft takes only the paths of local files; use a local file, or in Python pass "
            "an open array, such as zarr.open_array(url) or h5py.File(fsspec.open(url).open())[name]"
        )
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ":" and at]
    known = [split for split in splits if formats.has_known_suffix(split[0])]
    files = [split for split in splits if os.path.isfile(split[0])]
    for file, name in [split for split in known if os.path.exists(split[0])] or files or known:
        parts = [part for part in name.split("/") if part not in ("", ".")]
        return Location(Path(file), "/" + "/".join(parts) if parts else None)
    return Location(Path(text))


def is_pattern(location: Location) -> bool:
    return glob.has_magic(str(location.path)) and not location.path.exists()


def matching_locations(source: PathName) -> list[Location]:
    """Return the matches of a pattern such as `snap_*.h5:/rho` in natural order, or a plain path by itself."""
    location = parse_location(source)
    if not is_pattern(location):
        return [location]
    paths = glob.glob(str(location.path), recursive=True)
    if not paths and not location.name:  # the files have no suffix that would show where the name begins
        pattern, _, name = str(location.path).rpartition(":")
        location, paths = Location(Path(pattern), "/" + name.strip("/")), glob.glob(pattern, recursive=True)
    if not paths:
        raise FileNotFoundError(f"no file matches {source}; check the pattern")
    return [Location(Path(path), location.name) for path in sorted(paths, key=natural_order)]
