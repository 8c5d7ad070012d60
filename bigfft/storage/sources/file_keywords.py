"""The keywords that say how to read a file, and the opener that they lead to."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import DTypeLike

from bigfft.aliases import Integers
from bigfft.notices import warn
from bigfft.storage import formats
from bigfft.storage.encoding import check_numeric
from bigfft.storage.formats import fortran, raw
from bigfft.storage.formats.text import parsing, recordings
from bigfft.storage.locations import Location, check_exists
from bigfft.storage.sources.handles import OneFile, Opener, PartOfArray, Remembered
from bigfft.storage.store import Store


class FileKeywords(NamedTuple):
    """The keywords that say how to read a raw file or a text table."""

    dtype: DTypeLike | None
    shape: Integers | None
    offset: int
    order: str
    record: int | None
    columns: Sequence[int] | None
    decimal: str | None


def checked_fill(fill: object) -> complex | None:
    if fill is None:
        return None
    if not isinstance(fill, numbers.Number):
        raise TypeError(f"fill is {fill!r}; give a number, such as 0 or float('nan')")
    number = complex(fill)  # type: ignore[call-overload]
    return number if number.imag else number.real


def opener_for(
    location: Location,
    reading: FileKeywords,
    fill: complex | None,
    select: object,
    series: dict[Any, Any] | None = None,
) -> Opener:
    dtype, shape, offset, order, record, columns, decimal = reading
    opener: Opener
    path = location.path
    is_table = dtype is None and record is None and not location.name and formats.is_table(path)
    if (columns is not None or decimal is not None) and not is_table:
        check_exists(path)
        raise ValueError(f"--decimal and --columns describe a text table, and {path} is none; leave them out")
    if dtype is not None:
        opener = OneFile(location, _raw_reader(location.path, reading))
    elif shape is not None or offset or order != "C" or record is not None:
        raise ValueError("shape, offset, order and record describe a raw file; give its dtype too (--dtype)")
    elif is_table:
        opener = Remembered(OneFile(location, partial(recordings.open_table, columns, decimal, fill is not None)))
    else:
        opener = OneFile(location, None, series)
    return opener if select is None else PartOfArray(opener, select, str(location))


def _raw_reader(path: Path, reading: FileKeywords) -> Callable[[Path], Store]:
    dtype, shape, offset, order, record, *_ = reading
    check_exists(path)
    if not offset and (kind := formats.detect(path)):
        raise ValueError(f"{path} is a {kind.name} file, which describes itself; leave out dtype and shape")
    if path.is_dir():
        raise ValueError(f"{path} is a folder; give a file")
    stored = raw.parse_dtype(dtype)
    if parsing.is_table_of_numbers(path) and not offset:
        raise ValueError(f"{path} is a text table, and dtype (--dtype) describes raw bytes; leave it out")
    if stored.itemsize > 1 and parsing.is_lines_of_text(path, offset):
        warn(f"{path} looks like text, but is read as the raw bytes of {dtype}; check that it is the right file")
    check_numeric(stored, f"dtype {dtype}")
    layout: dict[str, Any] = {"dtype": stored, "shape": shape, "offset": offset, "order": order}
    if record is None:
        return partial(fortran.open_as_raw, **layout)
    if isinstance(record, bool) or not isinstance(record, numbers.Integral):
        raise TypeError(f"record is {record!r}; give an integer, from 0")
    has_byte_order = not stored.isnative or (isinstance(dtype, str) and (dtype[:1] in "<>" or dtype.endswith("_le")))
    return partial(fortran.open_record, number=int(record), as_markers=not has_byte_order, **layout)
