"""Fortran's sequential unformatted files, in which each record stands between two counts of its bytes.

A record of 2 GiB or more is cut into subrecords. A count in front is negative if another subrecord
follows, and a count behind is negative if one came before.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

import numpy as np

from bigfft.aliases import Integers
from bigfft.notices import warn
from bigfft.storage.formats import raw
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.gapped import Gapped

_CHECKED_RECORDS = 64  # so many are read to tell whether a file has this format


class _Markers(NamedTuple):
    width: int
    byte_order: Literal["little", "big"]


_KINDS = [_Markers(4, "little"), _Markers(4, "big"), _Markers(8, "little"), _Markers(8, "big")]


class Record(NamedTuple):
    start: int
    lengths: list[int]
    """The number of bytes in each subrecord."""


class _BrokenError(ValueError):
    """The counts at the ends of a record differ."""


def _records(file: BinaryIO, markers: _Markers) -> Iterator[Record]:
    def count_at(place: int) -> int:
        file.seek(place)
        return int.from_bytes(file.read(markers.width), markers.byte_order, signed=True)

    place, end = 0, file.seek(0, 2)
    while place < end:
        record, continues = Record(place + markers.width, []), True
        while continues:
            count = count_at(place)
            continues, length = count < 0, abs(count)
            place += 2 * markers.width + length
            if place > end or count_at(place - markers.width) != (-length if record.lengths else length):
                raise _BrokenError
            record.lengths.append(length)
        yield record


def _markers_of(file: BinaryIO) -> tuple[_Markers, bool] | None:
    """Return the markers that fit most of the first records, and whether they fit all. Empty records don't count."""
    best, found = (False, 0), None
    for markers in _KINDS:
        count, is_intact = 0, True
        try:
            for record in itertools.islice(_records(file, markers), _CHECKED_RECORDS):
                count += any(record.lengths)
        except _BrokenError:
            is_intact = False
        if count and (is_intact, count) > best:
            best, found = (is_intact, count), (markers, is_intact)
    return found


def describe(path: Path) -> str | None:
    """Describe a Fortran sequential file for a message. Return None for any other file."""
    with path.open("rb", buffering=0) as file:
        found = _markers_of(file)
        if not found or not found[1]:
            return None
        sizes = [str(sum(record.lengths)) for record in itertools.islice(_records(file, found[0]), 9)]
    return f"a Fortran sequential file, with records of {', '.join(sizes[:8])}{'...' if sizes[8:] else ''} bytes"


def open_as_raw(path: Path, dtype: np.dtype, shape: Integers | None, offset: int, order: str) -> FlatFile:
    """Open a raw file, and warn if it has Fortran records, whose markers would be read as values."""
    try:
        store = raw.open_raw(path, dtype, shape, offset, order)
    except ValueError as error:
        if kind := describe(path):
            raise ValueError(f"{error}; it is {kind}, so give record (--record 0) in place of offset") from None
        raise
    if kind := describe(path):
        warn(
            f"{path} is {kind}, and the markers at their ends are taken for values; "
            "give record (--record 0) in place of offset"
        )
    return store


def _find(path: Path, number: int) -> tuple[_Markers, Record]:
    with path.open("rb", buffering=0) as file:
        found = _markers_of(file)
        if found is None:
            raise ValueError(
                f"{path} does not begin with a whole Fortran record; if it was written with access='stream' or "
                "'direct', leave out record, and if it was cut short, copy or write it again"
            )
        records: list[Record] = []
        try:
            for record in itertools.islice(_records(file, found[0]), number + 1 if number >= 0 else None):
                records.append(record)
        except _BrokenError:
            raise ValueError(
                f"record {len(records)} of {path} is truncated or damaged; copy or write it again"
            ) from None
    if not -len(records) <= number < len(records):
        raise ValueError(f"{path} has no record {number}; give 0 to {len(records) - 1}")
    return found[0], records[number]


def open_record(
    path: Path, number: int, dtype: np.dtype, shape: Integers | None, order: str, as_markers: bool, offset: int
) -> FlatFile:
    """Open a record, from `offset` bytes into it. With `as_markers`, the values have the markers' byte order."""
    (markers, record), label = _find(path, number), f"record {number} of {path}"
    dtype = dtype.newbyteorder("<" if markers.byte_order == "little" else ">") if as_markers else dtype
    if not 0 <= operator.index(offset) <= sum(record.lengths):
        raise ValueError(f"offset {offset} is outside {label}, which has {sum(record.lengths)} bytes")
    fitted = raw.fitted_shape(label, sum(record.lengths) - offset, dtype, shape, order)
    stretch, *rest = record.lengths
    if not rest:
        return FlatFile(label, path, record.start + offset, fitted, dtype, order=order)
    if set(rest[:-1]) - {stretch} or rest[-1] > stretch:
        raise ValueError(f"{label} has subrecords of unequal lengths; write it again with access='stream'")
    return Gapped(
        label, path, record.start, fitted, dtype, order, stretch=stretch, gap=2 * markers.width, skipped=offset
    )
