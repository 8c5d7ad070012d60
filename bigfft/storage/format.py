"""What a file format provides. Each module in `formats` has one of these, as FORMAT."""

from __future__ import annotations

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
    """As messages call it."""
    recognises: Callable[[Path, bytes], bool]
    """From a path and its first 256 bytes, of which a folder has none. Formats are told by content."""
    open: Callable[[Location], Store]
    """Reads only the header. A ValueError says what is wrong, as the end of "x is a damaged file: ..."."""
    suffixes: tuple[str, ...] = ()
    """In lower case. They tell the format of a new output."""
    output: Callable[[Location], Output] | None = None
    """None if it is only read."""
    list_arrays: Callable[[Path], list[str]] | None = None
    """The names in a file, each with a slash in front. None if a file holds just one array."""
    open_in_series: Callable[[Location, dict[Any, Any]], Store] | None = None
    """A faster `open` for one of many files. It keeps what it has learnt of the others in the dictionary."""
    takes_names: bool = False
    """Whether an output is one named array among others, and not the whole file."""
    other_suffixes: tuple[str, ...] = ()
    """Of files that are in this format, but are not created by it."""
