"""Reading TIFF images and stacks, through tifffile. The axes are those of `tifffile.imread`."""

import logging
import math
import re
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
from bigfft.notices import warn
from bigfft.storage.chunked import Chunked, ChunkIndex
from bigfft.storage.coordinates import records
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.values import Even, spans_of
from bigfft.storage.formats.tiff import calibration, georeferencing
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import listing
from bigfft.storage.sliced import Box, unreadable
from bigfft.storage.store import Store, StoreInfo
from bigfft.storage.views.expanded import Expanded
from bigfft.storage.views.joined import Joined, check_matches

_ALL = "/all"
_GDAL_SCALING = re.compile(r'role="(scale|offset)"[^>]*>([-+.\deE]+)<')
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
            raise ValueError(
                f"{path} has pages that do not line up with its axes, which is not supported; save it again"
            )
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
    """Open a series. `name` is its number, or "/all" to join them. The default is the first, as in tifffile."""
    with _open_strictly(path) as file:
        names = [f"/{number}" for number in range(len(file.series))]
        if name == _ALL and names:
            return _joined(path, [_open_series(path, file, number) for number in range(len(names))])
        if (name or "/0") not in names:
            raise ValueError(f"{path} has no series {name or '/0'}; it has: {listing(names) or 'none'}")
        first, *others = file.series
        if name is None and first.kind != "ome" and any(_continues(first, each) for each in others):
            warn(
                f"{path} holds {len(names)} series of like images, as a movie does that was appended in blocks, "
                f"and only the first is read; give {path}:{_ALL} to join them, or {path}:/0 for just the first"
            )
        number = names.index(name or "/0")
        _warn_of_declarations(path, file, file.series[number])
        return _open_series(path, file, number)


def _warn_of_declarations(path: Path, file: Any, series: Any) -> None:
    """Warn of what a file says about its values, but tifffile does not apply."""
    by_gdal = _GDAL_SCALING.findall(series.keyframe.tags.valueof("GDAL_METADATA") or "")
    if any(float(value) != (role == "scale") for role, value in by_gdal) or "cf" in (file.imagej_metadata or ()):
        warn(f"{path} declares a scale or an offset, which is not applied, so the values are the stored numbers")
    if series.keyframe.is_geotiff and any(each.keyframe.is_mask for each in file.series if each is not series):
        warn(f"{path} has a mask, which is not applied; mark those pixels with a nodata value, and give fill (--fill)")


def _continues(first: Any, other: Any) -> bool:
    sizes = [(each.dtype, each.keyframe.imagelength, each.keyframe.imagewidth) for each in (first, other)]
    return bool(sizes[0] == sizes[1])


def _joined(path: Path, blocks: list[Store]) -> Store:
    """Join the series along their first axis, or stack them if each is a single image."""
    longest = max(blocks, key=lambda block: len(block.shape))
    names = longest.coordinates.names
    is_one_image = len(longest.shape) == 2 or (len(longest.shape) == 3 and names[-1] == calibration.NAMES["S"])
    frame = longest.shape if is_one_image else longest.shape[1:]
    members = [Expanded(block, [0]) if block.shape == frame else block for block in blocks]
    for member in members:
        check_matches(members[0], member, 0)
    coordinates, length = members[0].coordinates, sum(member.shape[0] for member in members)
    along = coordinates.axes[0]
    along = (
        replace(along, values=replace(along.values, size=length)) if isinstance(along.values, Even) else Coordinate()
    )
    return Joined(f"{path}:{_ALL}", members, 0, coordinates.replaced({0: along}))


def _open_series(path: Path, file: Any, number: int) -> Store:
    series, label, notes = file.series[number], f"{path}:/{number}", calibration.Notes.of(file, number)
    _check_supported(path, series)
    store: Store
    if (offset := _offset_if_flat(series)) is not None:
        home, shape = series.keyframe.parent, series.shape
        whole = records.loads(notes.record) if notes.record else {}
        if "letters" in whole and [n for n in whole["shape"] if n > 1] == [n for n in shape if n > 1]:
            shape, notes = whole["shape"], notes._replace(letters=whole["letters"])  # OME drops axes of one point
        data_path = path if home is file else Path(home.filehandle.path)
        store = FlatFile(label, data_path, offset, shape, np.dtype(series.dtype).newbyteorder(home.byteorder))
        store = store.check_size()
    else:
        store = _Segments(label, path, number, series)
    encoding = georeferencing.encoding_of(notes.tags[georeferencing.NODATA], store.dtype)
    return store.with_info(encoding=encoding, read_coordinates=partial(calibration.coordinates_of, notes, store.shape))


def _check_supported(path: Path, series: Any) -> None:
    page, tifffile = series.keyframe, require("tifffile", "formats", "reading TIFF")
    if page.dtype is None:
        what = f"samples of {page.bitspersample} bits in format {int(page.sampleformat)}"
    elif page.compression not in tifffile.TIFF.DECOMPRESSORS:
        require("imagecodecs", "formats", f"the compression of {path}")
        what = f"the compression {getattr(page.compression, 'name', page.compression)}"
    else:
        return
    raise ValueError(f"{path} is a TIFF file with {what}, which is not supported; save it again in another form")


def _offset_if_flat(series: Any) -> int | None:
    """Return where the values start, if they lie end to end. tifffile does not tell that of complex128."""
    page = series.keyframe
    if series.dataoffset is not None or series.dtype != np.complex128 or page.compression != 1 or page.is_tiled:
        return None if series.dataoffset is None else int(series.dataoffset)
    start = end = int(page.dataoffsets[0])
    for each in series:
        if each is None or each.parent is not page.parent:
            return None
        for offset, length in zip(each.dataoffsets, each.databytecounts, strict=True):
            if offset != end:
                return None
            end += length
    return start if end - start == series.nbytes and page.predictor == 1 else None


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
