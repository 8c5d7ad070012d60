"""Telling formats apart by their content."""

import errno
import importlib
import shlex
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bigfft.storage import mrc, npy, tables, wav, zarrs
from bigfft.storage.locations import Location
from bigfft.storage.store import Store

_HDF5 = b"\x89HDF\r\n\x1a\n"
_SIGNATURES = {
    ".npy": (npy.SIGNATURE,),
    "FITS": (b"SIMPLE  =",),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}
_REFUSED = {
    (b"MATLAB ",): "a MATLAB file older than v7.3; save it again with save(FILE, '-v7.3')",
    (b"CDF\1", b"CDF\2", b"CDF\5"): "classic netCDF; convert it with: nccopy -k nc4 {path} {stem}-4.nc",
    (b"\x0e\3\x13\1",): "HDF4; convert it with: h4toh5 {path} {stem}.h5",
    (b"PK\3\4",): "a zip archive, such as .npz; unzip it and give an array inside",
    (b"\x1f\x8b\x08", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed as a whole; unpack it first",
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): "a pickle, which is never loaded; save it with numpy.save",
}


def detect(path: Path) -> str | None:
    """The name of a format that can be read, or None."""
    if path.is_dir():
        return "Zarr" if any((path / marker).exists() for marker in zarrs.MARKERS) else None
    with path.open("rb") as file:
        head, offset = file.read(256), 0
        for name, signatures in _SIGNATURES.items():
            if head.startswith(signatures):
                return name
        if head[:4] in wav.SIGNATURES and head[8:12] == b"WAVE":
            return "WAV"
        size = file.seek(0, 2)
        while offset < size:  # a user block may come first
            file.seek(offset)
            if file.read(len(_HDF5)) == _HDF5:
                return "HDF5"
            offset = max(512, 2 * offset)
    return "MRC" if mrc.is_mrc(head, size) else None


def check_exists(path: Path) -> None:
    if not path.exists():
        raise FileNotFoundError(f"there is no file {path}; check the path")
    if not (path.is_file() or path.is_dir()):
        raise ValueError(f"{path} is a pipe or a device, which cannot be read twice; save it to a file")


def _quoted(path: Path) -> str:
    return shlex.quote(str(path.absolute()))


def _known_format(path: Path) -> str:
    check_exists(path)
    if name := detect(path):
        return name
    if path.is_dir():
        raise ValueError(f"{path} is a folder, and not a Zarr store; give a file")
    with path.open("rb") as file:
        head = file.read(8)
    if not head:
        raise ValueError(f"{path} is empty; write or copy it again")
    for signatures, advice in _REFUSED.items():
        if head.startswith(signatures):
            raise ValueError(f"{path} is {advice.format(path=_quoted(path), stem=_quoted(path.with_suffix('')))}")
    if tables.is_text(path):
        raise ValueError(f"{path} is text, which only the Hankel commands read; load it, and save it with numpy.save")
    raise ValueError(
        f"{path} is not HDF5, .npy, Zarr, FITS, MRC, TIFF or WAV, or its header is damaged; "
        "if it is raw data, give its dtype and shape (--dtype, --shape)"
    )


@contextmanager
def _reader(path: Path, kind: str) -> Iterator[Any]:
    """The module for a format. Whatever its library raises on a bad file becomes one line."""
    module = {"Zarr": "zarrs", ".npy": "npy"}.get(kind, kind.lower())
    try:
        yield importlib.import_module(f"bigfft.storage.{module}")
    except ImportError:
        raise
    except Exception as error:
        is_ours = traceback.extract_tb(error.__traceback__)[-1].filename.startswith(str(Path(__file__).parent))
        is_ours = is_ours and isinstance(error, ValueError | TypeError | OSError)
        is_the_systems = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
        if is_the_systems or (is_ours and str(path) in str(error)):
            raise
        cause = f"is a damaged {kind} file: {error}" if is_ours else f"has a damaged or unsupported {kind} header"
        raise ValueError(f"{path} {cause}; copy or write it again") from error


def open_location(location: Location) -> Store:
    path, kind = location.path, _known_format(location.path)
    if location.name and kind in (".npy", "MRC", "WAV"):
        raise ValueError(f"{path} is a {kind} file, with one array; leave out :{location.name}")
    with _reader(path, kind) as module:
        opener = getattr(module, f"open_{kind.lower().strip('.')}")
        store: Store = opener(path) if kind in (".npy", "MRC", "WAV") else opener(path, location.name)
    return store


def list_locations(path: Path) -> list[Location]:
    """Every array in a file."""
    kind = _known_format(path)
    if kind in (".npy", "MRC", "WAV"):
        return [Location(path)]
    with _reader(path, kind) as module:
        names = module.array_names(path)
    return [Location(path, name) for name in names or ([None] if kind == "Zarr" else [])]
