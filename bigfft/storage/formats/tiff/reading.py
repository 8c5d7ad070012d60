"""Reading TIFF images and stacks, through tifffile. The axes are those of `tifffile.imread`."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.forks import held_across_fork
from bigfft.storage.chunked import Chunked, ChunkIndex
from bigfft.storage.coordinates.values import spans_of
from bigfft.storage.formats.tiff import calibration
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.sliced import Box, unreadable
from bigfft.storage.store import Store, StoreInfo

_FINDING_PAGES = held_across_fork(threading.Lock())  # tifffile parses pages on demand, through one handle


@contextmanager
def _open_strictly(path: Path) -> Iterator[Any]:
    """Open a TIFF file, and raise if it is cut short. tifffile only logs that, and uses the pages that it found."""
    tifffile = require("tifffile", "formats", "reading TIFF")
    faults: list[logging.LogRecord] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            faults.append(record)
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(keep)
    try:
        with tifffile.TiffFile(path) as file:
            yield file
    finally:
        logger.removeFilter(keep)
    if faults:
        raise ValueError("its list of pages is cut short or broken")


def array_names(path: Path) -> list[str]:
    with _open_strictly(path) as file:
        return [f"/{number}" for number in range(len(file.series))]


class _Segments(Chunked):
    """A series whose chunks are its strips or tiles."""

    def __init__(self, label: str, path: Path, number: int, series: Any) -> None:
        page, parts = series.keyframe, [part for part in _files_of(series, path) if not part.samefile(path)]
        layout = f"{'tiles' if page.is_tiled else 'strips'}, {page.compression.name.lower()}"
        super().__init__(StoreInfo(label, series.shape, series.dtype, layout=layout, path=path.absolute(), parts=parts))
        self._number = number
        self._page_shape = tuple(page.shaped)  # planes, depth, rows, columns, samples
        block = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)
        self._segment = tuple(map(min, (1, page.tiledepth, *block, page.shaped[4]), page.shaped))
        # The page's axes longer than one are the last such axes of the series.
        long_axes = [axis for axis, n in enumerate(self.shape) if n > 1]
        in_page = [axis for axis, n in enumerate(page.shaped) if n > 1]
        self._axes = dict(zip(reversed(long_axes), reversed(in_page), strict=False))
        if [self.shape[axis] for axis in self._axes] != [page.shaped[a] for a in reversed(in_page)]:
            raise ValueError("its pages do not line up with the axes of its stack")
        chunks = (self._segment[self._axes[axis]] if axis in self._axes else 1 for axis in range(len(self.shape)))
        self.info = replace(self.info, chunks=tuple(chunks), is_shareable=True)

    @property
    def array(self) -> Any:
        if self._array is None:
            self._array = require("tifffile", "formats", "reading TIFF").TiffFile(self.path)
        return self._array.series[self._number]

    @property
    def place(self) -> object:
        return self._number

    def close(self) -> None:
        super().close()
        if self._array is not None:
            self._array.close()
        self._array = None

    def _prepare_decoding(self) -> bool:
        return True

    def _decode(self, index: ChunkIndex) -> np.ndarray:
        page_number, position = 0, [0] * 5
        for axis, place in enumerate(index):
            if axis in self._axes:
                position[self._axes[axis]] = place
            else:
                page_number = page_number * self.shape[axis] + place
        grid = [-(-n // size) for n, size in zip(self._page_shape, self._segment, strict=True)]
        number = int(np.ravel_multi_index(position, grid))
        with _FINDING_PAGES:
            page = self.array[page_number]
            handle, decode = page.parent.filehandle, page.keyframe.decode
            with open(handle.path, "rb") if handle.closed else nullcontext(handle) as file:  # other files are closed
                file.seek(page.dataoffsets[number])
                data = file.read(page.databytecounts[number]) or None
        values, _, shape = decode(data, number, jpegtables=page.keyframe.jpegtables)
        values = (np.full(shape, page.keyframe.nodata, self.dtype) if values is None else values)[None]
        lengths = [values.shape[self._axes[a]] if a in self._axes else 1 for a in range(len(index))]
        return np.asarray(values[tuple(slice(None if n > 1 else 1) for n in self._page_shape)].reshape(lengths))

    def index(self, key: Box) -> np.ndarray:
        spans = spans_of(key, self.shape)
        hull = np.empty([max(0, span.stop - span.start) for span in spans], self.dtype)
        if hull.size:
            self._read_box(tuple(slice(s.start, s.stop) for s in spans), hull, ())
        return hull[tuple(slice(None, None, span.step) for span in spans)]

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        size, start = np.array(self.info.chunks), np.array([part.start for part in box])
        stop = np.array([part.stop for part in box])
        for place in np.ndindex(*(-(-stop // size) - start // size)):
            corner = (start // size + place) * size
            low, high = np.maximum(start, corner), np.minimum(stop, corner + size)
            try:
                values = self._kept_chunk(tuple((corner // size).tolist()))
            except Exception as error:  # each codec raises its own kind of error
                if "imagecodecs" in str(error):
                    require("imagecodecs", "formats", f"the compression of {self.label}")
                raise unreadable(self.label, tuple(map(slice, low, high))) from error
            assert values is not None
            part = values[tuple(map(slice, low - corner, high - corner))]
            tile[in_tile][tuple(map(slice, low - start, high - start))] = part


def open_tiff(path: Path, name: str | None) -> Store:
    """Open a series. `name` is its number, and the default is the first, as in tifffile."""
    with _open_strictly(path) as file:
        names = [f"/{number}" for number in range(len(file.series))]
        if (name or "/0") not in names:
            raise ValueError(f"{path} has no series {name or '/0'}; it has: {', '.join(names) or 'none'}")
        number = names.index(name or "/0")
        series, label = file.series[number], f"{path}:/{number}"
        store: Store
        if series.dataoffset is not None:
            home = series.keyframe.parent
            data_path = path if home is file else Path(home.filehandle.path)
            dtype = np.dtype(series.dtype).newbyteorder(home.byteorder)
            store = FlatFile(label, data_path, series.dataoffset, series.shape, dtype).check_size()
        else:
            store = _Segments(label, path, number, series)
        notes = calibration.Notes.of(file, number)
        return store.with_info(read_coordinates=partial(calibration.coordinates_of, notes, store.shape))


def _files_of(series: Any, path: Path) -> list[Path]:
    """Return the files of a series (OME may use many). Raise if a page is missing, which tifffile reads as zeros."""
    handles: dict[str, Any] = {}
    for number, page in enumerate(series):
        if page is None:
            raise FileNotFoundError(f"{path} lacks page {number} of its series; restore the file that holds it")
        handle = handles.setdefault(page.parent.filehandle.path, page.parent.filehandle)
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > handle.size:
            raise ValueError(f"{handle.name} ends before its last image")
    if len(series) * series.keyframe.size < math.prod(series.shape):
        raise ValueError("it ends before its last image")
    return list(map(Path, handles))
