"""The file formats. Each is a module here with a `Format`, and one line in _MODULES."""

import errno
import importlib
import shlex
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bigfft.storage.format import Format, first_bytes
from bigfft.storage.formats import fortran, raw
from bigfft.storage.formats.text import parsing, recordings
from bigfft.storage.formats.text.writing import names_a_table
from bigfft.storage.locations import Location, check_exists
from bigfft.storage.outputs.output import Output
from bigfft.storage.store import Store

_MODULES = (  # in the order in which they are tried; each is imported only when its turn comes
    "npy",
    "fits",
    "tiff",
    "wav",
    "zarr",
    "raw",
    "hdf5",
    "netcdf3",
    "mrc",
)
_TABLE = Format(  # any text that no format claims
    "text",
    recognises=lambda path, head: False,
    open=lambda location: recordings.open_table(None, None, False, location.path),
)
_HEAD_BYTES = 256
_REFUSED = {
    (b"MATLAB ",): "a MATLAB file older than v7.3; save it again with save(FILE, '-v7.3')",
    (b"\x0e\3\x13\1",): "HDF4; convert it with: h4toh5 {path} {stem}.h5",
    (b"fLaC", b"OggS", b"ID3\3", b"ID3\4", b"FORM", b"riff.\x91"): (
        "sound in a format that is not supported; convert it to WAV, as with: sox {path} {stem}.wav"
    ),
    (b"PK\3\4",): "a zip archive, such as .npz; unzip it and give an array inside",
    (b"\x1f\x8b\x08", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed as a whole; unpack it first",
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): "a pickle, which is never loaded; save it with numpy.save",
}


def every_format() -> Iterator[Format]:
    return (importlib.import_module(f"{__name__}.{name}").FORMAT for name in _MODULES)


def has_known_suffix(name: str) -> bool:
    return any(name.lower().endswith((*each.suffixes, *each.other_suffixes)) for each in every_format())


def detect(path: Path) -> Format | None:
    """Return the format of an existing file or folder, judged by its content."""
    head = b"" if path.is_dir() else first_bytes(path, _HEAD_BYTES)
    return next((each for each in every_format() if each.recognises(path, head)), None)


def is_table(path: Path) -> bool:
    return parsing.is_text(path) and not detect(path)


def _quoted(path: Path) -> str:
    return shlex.quote(str(path.absolute()))


def _known_format(path: Path) -> Format:
    check_exists(path)
    if found := detect(path):
        return found
    if path.is_dir():
        raise ValueError(f"{path} is a folder, and not a Zarr store; give a file")
    if not (head := first_bytes(path, 8)):
        raise ValueError(f"{path} is empty; write or copy it again")
    for signatures, advice in _REFUSED.items():
        if head.startswith(signatures):
            raise ValueError(f"{path} is {advice.format(path=_quoted(path), stem=_quoted(path.with_suffix('')))}")
    if parsing.is_text(path):
        return _TABLE
    if kind := fortran.describe(path):
        raise ValueError(f"{path} is {kind}; give the number of one, from 0, and its type (--record, --dtype)")
    names = ", ".join(each.name for each in every_format() if each.name != "raw")
    raise ValueError(
        f"{path} is in none of the formats {names}, or its header is damaged; "
        "if it is raw data, give its dtype and shape (--dtype, --shape)"
    )


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises on a bad file into a one-line ValueError."""
    try:
        yield
    except (ImportError, Warning):
        raise
    except Exception as error:
        is_ours = traceback.extract_tb(error.__traceback__)[-1].filename.startswith(str(Path(__file__).parents[1]))
        is_ours = is_ours and isinstance(error, ValueError | TypeError | OSError)
        is_system_error = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
        if is_system_error or (is_ours and str(path) in str(error)):
            raise
        cause = f"is a damaged {kind} file: {error}" if is_ours else f"has a damaged or unsupported {kind} header"
        raise ValueError(f"{path} {cause}; copy or write it again") from error


def open_location(location: Location, series: dict[Any, Any] | None = None) -> Store:
    """Return the store at a location. Files that are opened as one array share a `series`, which starts empty."""
    found = _known_format(location.path)
    if location.name and found.list_arrays is None:
        raise ValueError(f"{location.path} is a {found.name} file, with one array; leave out :{location.name}")
    with _reading(location.path, found.name):
        if series is not None and found.open_in_series:
            return found.open_in_series(location, series)
        return found.open(location)


def list_locations(path: Path) -> list[Location]:
    found = _known_format(path)
    if found.list_arrays is None:
        return [Location(path)]
    with _reading(path, found.name):
        return [Location(path, name or None) for name in found.list_arrays(path)]


def output_for(location: Location, is_typed: bool = True) -> Output:
    """Return the output in the format that the suffix names, or else in that of an existing file of named arrays."""
    suffix = location.path.suffix.lower()
    found = next((each for each in every_format() if each.output and suffix in each.suffixes), None)
    if found is None and location.path.is_file() and (existing := detect(location.path)) and existing.takes_names:
        found = existing
    if found is None and suffix == ".dat":  # this names a text table, unless the values have a type
        if not is_typed:
            raise ValueError(f"to write {location} as raw values, give their type with out_dtype (--out-dtype)")
        found = raw.FORMAT
    if found is None or found.output is None:
        suffixes = ", ".join(each.suffixes[0] for each in every_format() if each.output)
        is_known = names_a_table(location.path) or any(suffix in each.suffixes for each in every_format())
        fault = f"this result cannot be written as {suffix}" if is_known else "cannot tell the format of the output"
        raise ValueError(f"{fault} ({location}); end its name in one of {suffixes}")
    if location.name and not found.takes_names:
        raise ValueError(f"a {suffix} file holds one array; leave out :{location.name}")
    return found.output(location)
