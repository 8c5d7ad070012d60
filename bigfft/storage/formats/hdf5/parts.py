"""Datasets whose values lie in other files: virtual datasets, and external storage.

HDF5 gives the fill value for whatever it cannot read of those files, and reports no error. That happens if an
external file is too short. It also happens if the process runs out of file descriptors, because HDF5 keeps each source
of a virtual dataset open once it has read from it. So the sizes are checked first, and a virtual dataset is read a few
files at a time.
"""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import h5py
import numpy as np

from bigfft.storage.sliced import Box

if TYPE_CHECKING:
    from h5py._hl.vds import VDSmap

MOST_OPEN_SOURCES = 64  # each takes a descriptor, and HDF5's caches
_SPARE_DESCRIPTORS = 8  # another thread may have closed a few since the read
_UNBOUNDED = TypeError, ValueError, RuntimeError, OverflowError  # what the bounds of an unlimited selection may raise
_UNLIMITED = 2**62  # if they raise nothing, the bounds of an unlimited selection lie beyond this


def external_files(dataset: h5py.Dataset) -> list[tuple[Path, int]]:
    """Return the raw files that hold the dataset's bytes, each with the size that it needs to hold its share."""
    files, left = [], dataset.nbytes
    prefix = os.fsdecode(dataset.id.get_access_plist().get_efile_prefix()) if dataset.external else ""
    for name, offset, size in dataset.external or ():
        if share := min(size, left):
            files.append((Path(prefix, name).absolute(), offset + share))
            left -= share
    return files


def check_external_files(dataset: h5py.Dataset, label: str) -> None:
    """Raise if one of the dataset's raw files is missing, or is too short."""
    for path, needed in external_files(dataset):
        if not path.is_file():
            raise FileNotFoundError(
                f"{label} has its values in {path}, which is missing; restore it, or name its folder in "
                "HDF5_EXTFILE_PREFIX"
            )
        if (held := path.stat().st_size) < needed:
            raise ValueError(f"{label} needs {needed} bytes of {path}, which has only {held}; copy or write it again")


def mappings_by_source(dataset: h5py.Dataset) -> dict[tuple[str, str], list[VDSmap]]:
    """Return the mappings of a virtual dataset, by the names of their source's file and dataset."""
    found: dict[tuple[str, str], list[VDSmap]] = {}
    if dataset.is_virtual:
        for mapping in dataset.virtual_sources():
            found.setdefault((mapping.file_name, mapping.dset_name), []).append(mapping)
    return found


def check_source_shape(source: h5py.Dataset, mappings: Sequence[VDSmap], label: str) -> None:
    """Raise if a virtual dataset takes more from this source than it has. HDF5 would give zeros, or crash."""
    for mapping in mappings:
        fits = True
        with suppress(*_UNBOUNDED):
            if mapping.src_space.get_select_type() == h5py.h5s.SEL_ALL:
                mapping.vspace.get_select_bounds()  # raises if the mapping is unlimited, and then any size will do
                fits = mapping.vspace.get_select_npoints() <= source.size
            else:
                last = mapping.src_space.get_select_bounds()[1]
                fits = all(index < n or index >= _UNLIMITED for index, n in zip(last, source.shape, strict=True))
        if not fits:
            raise ValueError(
                f"{label} is virtual, and takes more from {source.file.filename}:{source.name} than its shape "
                f"{source.shape} holds; let that file be written to its end, or make the virtual dataset again"
            )


def check_descriptors(label: str) -> None:
    """Raise if the process has run out of file descriptors, so that the last read may have missed a source."""
    try:
        with ExitStack() as stack:
            for _ in range(_SPARE_DESCRIPTORS):
                stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
    except OSError as error:
        if error.errno not in (errno.EMFILE, errno.ENFILE):
            raise
        raise OSError(
            f"{label} is made of more files than this process may have open; raise the limit (ulimit -n), or, if you "
            "hold the dataset open, close it and give its path"
        ) from None


class Sources:
    """The bounding box of each source in a virtual dataset."""

    def __init__(self, dataset: h5py.Dataset) -> None:
        mappings, numbers = dataset.virtual_sources(), dict[str, int]()
        self._files = np.array([numbers.setdefault(each.file_name, len(numbers)) for each in mappings], int)
        self._starts = np.zeros((len(mappings), dataset.ndim), int)
        self._stops = self._starts + dataset.shape
        for row, mapping in enumerate(mappings):
            with suppress(*_UNBOUNDED):
                first, last = mapping.vspace.get_select_bounds()
                self._starts[row], self._stops[row] = first, np.array(last, int) + 1

    def pieces(self, spans: Sequence[range]) -> Iterator[tuple[Box, set[int]]]:
        """Cut a selection into pieces that touch few files. Yield slices of the spans, and the files' numbers."""
        if all(spans):
            yield from self._pieces(spans, [range(len(span)) for span in spans], np.arange(len(self._files)))

    def _pieces(self, spans: Sequence[range], box: list[range], rows: np.ndarray) -> Iterator[tuple[Box, set[int]]]:
        firsts, lasts = ([span[part[end]] for span, part in zip(spans, box, strict=True)] for end in (0, -1))
        rows = rows[((self._starts[rows] <= lasts) & (self._stops[rows] > firsts)).all(1)]
        files = set(self._files[rows].tolist())
        # The best axis to halve is the one along which most sources begin inside the piece.
        beginnings = (self._starts[rows] > firsts).sum(0)
        if len(files) <= MOST_OPEN_SOURCES or not beginnings.any():
            yield tuple(slice(part.start, part.stop) for part in box), files
            return
        axis = int(beginnings.argmax())
        middle = len(box[axis]) // 2
        for half in (box[axis][:middle], box[axis][middle:]):
            yield from self._pieces(spans, [*box[:axis], half, *box[axis + 1 :]], rows)
