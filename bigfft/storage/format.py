"""The interface of a file format. Each module in `formats` defines one `Format`, named FORMAT."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bigfft.storage.locations import Location
from bigfft.storage.outputs.output import Output
from bigfft.storage.store import Store


@dataclass(frozen=True)
class Format:
    name: str
    """The format's name in messages."""
    recognises: Callable[[Path, bytes], bool]
    """Tells from the content whether a file has this format. It gets the path and 256 bytes (none for a folder)."""
    open: Callable[[Location], Store]
    """Opens an array, reading only the header. The text of a ValueError completes "x is a damaged file: ..."."""
    suffixes: tuple[str, ...] = ()
    """The suffixes, in lower case, that select this format for a new output."""
    output: Callable[[Location], Output] | None = None
    """Makes the `Output` for a location. It is None for a format that is only read."""
    list_arrays: Callable[[Path], list[str]] | None = None
    """Lists the arrays in a file, each with a leading slash. It is None if a file holds just one array."""
    open_in_series: Callable[[Location, dict[Any, Any]], Store] | None = None
    """A faster `open` for one of many files. It caches what it has learnt from the others in the dictionary."""
    takes_names: bool = False
    """Whether an output is one named array among others, and not the whole file."""
    other_suffixes: tuple[str, ...] = ()
    """Further suffixes that files of this format may have, but that do not select it for an output."""


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)
