"""Recognising an array on disk as one that was seen before, for journals and ledgers.

Paths are not compared, so a file may have moved or be named differently. Three things are compared, the cheapest first:
the stamp, which every change alters; the dates, which an exact copy keeps; and the values.
"""

from __future__ import annotations

import hashlib
import math
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.storage.store import Store

_SMALL_BYTES = 4 << 20  # an array up to this size is compared whole
_WHOLE_POINTS, _SAMPLED_POINTS = 1 << 20, 1 << 12  # the most points in one read, for a full and a sampled check
_SAMPLES, _SAMPLED_CHUNKS = 16, 2


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode(errors="backslashreplace")).hexdigest()[:32]


def stamp(store: Store) -> str | None:
    """Return a digest of the files' status, which changes if the values do. Return None if there are no files."""
    statuses = [path.stat() for path in store.files()]
    facts = [(each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in statuses]
    return _digest(store.place, facts) if facts else None


def dates(store: Store) -> str:
    """Return a digest of the sizes and modification times of the store's files."""
    return _digest(store.place, [(each.st_size, each.st_mtime_ns) for each in (path.stat() for path in store.files())])


def values_checksum(store: Store, whole: bool, samples: int = _SAMPLES) -> int:
    """Return a checksum of the stored values: of all if `whole`, and otherwise of evenly spread samples."""
    widths, room = list[int](), _WHOLE_POINTS if whole else _SAMPLED_POINTS
    for length in reversed(store.shape):
        widths.insert(0, max(1, min(length, room)))
        room //= widths[0]
    counts = [-(-length // width) for length, width in zip(store.shape, widths, strict=True)]
    count, checksum = math.prod(counts), 0
    try:
        for number in range(0, count, 1 if whole else 1 + count // samples):
            corner = np.multiply(np.unravel_index(number, counts), widths).tolist()
            box = tuple(slice(start, start + width) for start, width in zip(corner, widths, strict=True))
            checksum = zlib.crc32(store.index(box).tobytes(), checksum)
    finally:
        store.close()
    return checksum


def bytes_checksum(path: Path, start: int, length: int) -> int:
    with path.open("rb") as file:
        file.seek(start)
        return zlib.crc32(file.read(length))


def _content(store: Store, whole: bool) -> str:
    checksum = values_checksum(store, whole, _SAMPLED_CHUNKS if store.info.chunks else _SAMPLES)
    return _digest(store.shape, store.dtype, store.info.encoding, sorted(store.info.attributes.items()), checksum)


class Identity(NamedTuple):
    """The plain data that is recorded about an array, to recognise it later."""

    stamp: str | None
    dates: str | None
    """The digest from `dates`, or None if it is unreliable or not needed."""
    content: str
    is_whole: bool
    """Whether `content` covers all the values."""

    @staticmethod
    def of(store: Store, whole: bool = False, dates_count: bool = True) -> Identity:
        """Return a store's identity. Turn off `dates_count` if other arrays in its file may be written later."""
        whole = whole or store.nbytes <= _SMALL_BYTES
        file_dates = dates(store) if dates_count and not whole else None
        return Identity(stamp(store), file_dates, _content(store, whole), whole)

    def matches(self, store: Store) -> bool:
        if self.stamp is not None and self.stamp == stamp(store):
            return True
        if self.dates is not None and self.dates != dates(store):
            return False
        return self.content == _content(store, self.is_whole)
