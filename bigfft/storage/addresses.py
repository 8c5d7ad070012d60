"""From the text that a user gives to a file, and an array in it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from bigfft.storage import formats
from bigfft.storage.locations import Location


def parse_location(source: Any) -> Location:
    """Colons are allowed in folders, files and names: what exists on disk decides."""
    text = os.path.expanduser(os.fsdecode(source))
    if not text or "\0" in text:
        raise ValueError(f"{text!r} is not a path; give a file such as x.npy or x.h5:/name")
    if os.path.lexists(text):
        return Location(Path(text))
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ":" and at]
    known = [split for split in splits if formats.has_known_suffix(split[0])]
    files = [split for split in splits if os.path.isfile(split[0])]
    for file, name in [split for split in known if os.path.exists(split[0])] or files or known:
        parts = [part for part in name.split("/") if part not in ("", ".")]
        return Location(Path(file), "/" + "/".join(parts) if parts else None)
    return Location(Path(text))
