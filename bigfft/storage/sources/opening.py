"""`open` and `open_many`: from paths and keywords to a lazy array."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from numpy.typing import DTypeLike

from bigfft.aliases import Integers, PathName
from bigfft.notices import warn
from bigfft.storage import formats
from bigfft.storage.encoding import check_numeric
from bigfft.storage.formats import fortran, raw
from bigfft.storage.formats.text import parsing, recordings
from bigfft.storage.io import system
from bigfft.storage.locations import Location, check_exists, is_path
from bigfft.storage.sources import file_order
from bigfft.storage.sources.handles import ManyFiles, OneFile, Opener, PartOfArray, Remembered
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.sources.path_parsing import matching_locations, parse_location
from bigfft.storage.store import Store

_HEADER_BYTES = 32 << 10  # of each of many files, which are asked for all at once


class _Reading(NamedTuple):
    """The keywords that say how to read a raw file or a text table."""

    dtype: Any
    shape: Any
    offset: int
    order: str
    record: int | None
    columns: Sequence[int] | None
    decimal: str | None


def open(
    path: PathName | LazyArray,
    dtype: DTypeLike | None = None,
    shape: Integers | None = None,
    offset: int = 0,
    order: Literal["C", "F"] = "C",
    fill: complex | None = None,
    *,
    select: object = None,
    record: int | None = None,
    columns: Sequence[int] | None = None,
    decimal: Literal[".", ","] | None = None,
) -> LazyArray:
    """Open an array in a file, as a source for any transform, without reading it.

    Parameters
    ----------
    path : str or path
        A file, or an array in one: ``x.npy``, ``x.h5:/group/name``, ``x.zarr``. With `select`, also a lazy array.
    dtype, shape, offset, order
        The layout of a raw file, whose size is ``offset + prod(shape)·itemsize``. `dtype` is a
        NumPy type, or ``"ci8"``, ``"cu8"``, ``"ci16"`` or ``"ci32"`` for interleaved integer
        pairs. One length may be -1; the default is a single axis.
    fill : number, optional
        Replaces NaN, infinity and declared missing values, which otherwise stop a transform.
        NaN lets them pass, as NumPy would.
    select : index, optional
        Integers, slices and ``...``, as in ``np.s_[0, 100:900, ::2]``. Only that part is read.
    record : int, optional
        Of a Fortran sequential file, from 0. `dtype`, `shape`, `offset` and `order` then describe that record.
    columns, decimal : optional
        Of a text table: the columns to use, from 0, and the decimal mark if that is ambiguous.

    Returns
    -------
    LazyArray
        It has `shape`, `dtype` and `attrs`, and reads what is sliced. ``to_xarray()`` gives a
        DataArray with its coordinates.

    Examples
    --------
    >>> np.arange(6, dtype=">i2").tofile("samples.raw")
    >>> bigfft.open("samples.raw", dtype=">i2", shape=(2, 3))[1]
    array([3, 4, 5], dtype=int16)
    """
    reading = _Reading(dtype, shape, offset, order, record, columns, decimal)
    if isinstance(path, LazyArray) and select is not None:
        if any(each is not None for each in (dtype, shape, fill, record, columns, decimal)) or offset or order != "C":
            raise TypeError("a lazy array takes only select; give the other keywords where it is opened")
        return LazyArray(PartOfArray(path.open_store, select, repr(path)), path.open_store().info.fill)
    if not is_path(path):
        cure = "for many files, use open_many" if isinstance(path, list) else "pass arrays to transforms directly"
        raise TypeError(f"open takes a path, not {type(path).__name__}; {cure}")
    fill = _checked_fill(fill)
    return LazyArray(_opener(parse_location(path), reading, fill, select), fill)


def open_many(
    paths: PathName | Iterable[PathName],
    concat: int | str | None = None,
    *,
    dtype: DTypeLike | None = None,
    shape: Integers | None = None,
    offset: int = 0,
    order: Literal["C", "F"] = "C",
    fill: complex | None = None,
    select: object = None,
    record: int | None = None,
    columns: Sequence[int] | None = None,
    decimal: Literal[".", ","] | None = None,
) -> LazyArray:
    """Open many files as one array. Only their headers are read.

    Parameters
    ----------
    paths : str, or sequence of paths
        A pattern such as ``"snap_*.h5:/rho"``, whose files come in natural order (2 before 10), or a list,
        whose order is kept. A set, or what ``Path.glob`` gives, has no order and is sorted like a pattern.
    concat : int or str, optional
        The axis of the files along which they are joined, by its number or name. Default: they are
        stacked on a new first axis.
    **keywords
        Those of `open`. They apply to each file, `select` too.

    Examples
    --------
    >>> for step in (1, 2, 10):
    ...     np.save(f"snap_{step}.npy", np.full(4, step))
    >>> bigfft.open_many("snap_*.npy")[:, 0]
    array([ 1,  2, 10])
    """
    if not isinstance(paths, str | os.PathLike | Iterable):
        raise TypeError(f"open_many takes a pattern or a list of paths, not {type(paths).__name__}")
    is_ours_to_sort = isinstance(paths, str | os.PathLike) or file_order.has_no_order(paths)
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given or not all(map(is_path, given)):
        raise (TypeError if given else ValueError)("open_many takes a pattern, or a list of one or more paths")
    if isinstance(concat, bool) or not isinstance(concat, numbers.Integral | str | None):
        raise TypeError(f"concat is {concat!r}; give the number or the name of an axis")
    locations = [location for each in given for location in matching_locations(each)]
    if is_ours_to_sort:
        locations.sort(key=lambda location: (file_order.natural_order(location.path), location.name or ""))
    check_order = file_order.doubt_about_order if is_ours_to_sort else file_order.doubt_about_given_order
    if doubt := check_order([str(location.path) for location in locations]):
        warn(doubt)
    fill, reading = _checked_fill(fill), _Reading(dtype, shape, offset, order, record, columns, decimal)
    for location in locations:
        system.read_ahead(location.path, _HEADER_BYTES)
    series: dict[Any, Any] = {}
    openers = [_opener(location, reading, fill, select, series) for location in locations]
    label = str(paths) if is_path(paths) else f"the {len(locations)} files from {locations[0]} on"
    axis = concat if isinstance(concat, str | None) else operator.index(concat)
    return LazyArray(Remembered(ManyFiles(openers, axis, label)), fill)


def _checked_fill(fill: Any) -> complex | None:
    if fill is None:
        return None
    if not isinstance(fill, numbers.Number):
        raise TypeError(f"fill is {fill!r}; give a number, such as 0 or float('nan')")
    number = complex(fill)  # type: ignore[call-overload]
    return number if number.imag else number.real


def _opener(
    location: Location, reading: _Reading, fill: complex | None, select: object, series: dict[Any, Any] | None = None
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


def _raw_reader(path: Path, reading: _Reading) -> Callable[[Path], Store]:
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
    if record is None:
        return partial(fortran.open_as_raw, dtype=stored, shape=shape, offset=offset, order=order)
    if isinstance(record, bool) or not isinstance(record, numbers.Integral):
        raise TypeError(f"record is {record!r}; give an integer, from 0")
    names_order = not stored.isnative or (isinstance(dtype, str) and (dtype[:1] in "<>" or dtype.endswith("_le")))
    return partial(
        fortran.open_record,
        number=int(record),
        dtype=stored,
        shape=shape,
        order=order,
        as_markers=not names_order,
        offset=offset,
    )
