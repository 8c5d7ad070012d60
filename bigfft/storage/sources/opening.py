"""`open` and `open_many`, which turn paths and keywords into a lazy array."""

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

_HEADER_BYTES = 32 << 10  # this much of every file is read ahead at once, before the files are opened in turn


class _Keywords(NamedTuple):
    """The keywords that say how to read a raw file or a text table."""

    dtype: DTypeLike | None
    shape: Integers | None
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
    """Open an array in a file without reading its values.

    The result can be sliced, or given to any transform. A transform also takes a plain path, so
    this function is needed only to look at a file or to give the options below.

    The format is recognised by the content of the file. HDF5, netCDF, MATLAB v7.3, NumPy, Zarr,
    FITS, MRC, TIFF and WAV files describe themselves. So do text tables, which are read into
    memory. Raw files and Fortran records need a `dtype`.

    Parameters
    ----------
    path : str, path-like or LazyArray
        This names a file, such as ``"x.npy"``, or an array in a file, such as
        ``"x.h5:/group/name"``. A file with only one array needs no name. A lazy array is accepted
        together with `select` and no other option.
    dtype : str or numpy.dtype, optional
        This is the type of the values in a raw file or a Fortran record. Give a NumPy type such as
        ``"float32"`` or ``">i2"``, or one of ``"ci8"``, ``"cu8"``, ``"ci16"`` and ``"ci32"`` for
        complex numbers that are stored as pairs of integers. By default the file must describe
        itself.
    shape : int or sequence of int, optional
        This is the shape of a raw file or a record, whose values must fill it exactly from `offset`
        on. One length may be -1, and is then worked out from the size. The default is a single
        axis.
    offset : int, optional
        This many bytes are skipped at the start of a raw file or a record. The default is 0.
    order : {"C", "F"}, optional
        This is the order of the values in a raw file or a record. The last index varies fastest
        with "C", the default, and the first with "F", as in Fortran.
    fill : float or complex, optional
        This number replaces NaN, infinity, and values that the file declares as missing. With NaN
        as `fill`, such values pass into a transform. By default they stop a transform with a
        `BadInputError`.
    select : int, slice, Ellipsis or tuple of them, optional
        Only this part of the array is used, as in ``np.s_[0, 100:900, ::2]``. The axes are then
        numbered as the part has them. The default is the whole array.
    record : int, optional
        This record of a Fortran sequential file is opened, counted from 0. `dtype`, `shape`,
        `offset` and `order` then describe that record. By default the file is not taken to have
        records.
    columns : sequence of int, optional
        These columns of a text table are used, counted from 0. By default all columns of numbers
        are used, except that a column of times becomes the coordinate of the rows.
    decimal : {".", ","}, optional
        This is the decimal mark of a text table. By default it is worked out from the text, so it
        is needed only for ambiguous numbers such as ``1,500``.

    Returns
    -------
    array : LazyArray
        This is a read-only array with `shape`, `dtype` and `attrs`, which reads from the file when
        it is sliced.

    Raises
    ------
    FileNotFoundError
        The file does not exist.
    MissingArrayError
        The file has no array of the given name.
    SelectionError
        `select` does not fit the shape of the array.

    See Also
    --------
    open_many : Open many files as one array.
    LazyArray.to_xarray : Get a DataArray with the coordinates of the file.

    Examples
    --------
    >>> np.arange(6, dtype=">i2").tofile("samples.raw")
    >>> bigfft.open("samples.raw", dtype=">i2", shape=(2, 3))[1]
    array([3, 4, 5], dtype=int16)

    This transforms one component of a vector field, without copying it first:

    >>> np.save("velocity.npy", np.ones((3, 16, 16)))
    >>> u = bigfft.open("velocity.npy", select=0)
    >>> bigfft.rfftn(u, out="spectrum.h5", memory="1MiB").shape
    (16, 9)
    """
    reading = _Keywords(dtype, shape, offset, order, record=record, columns=columns, decimal=decimal)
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
    """Open many files as one array, without reading their values.

    The files are stacked along a new first axis, or joined end to end along an axis of theirs. They
    must have the same type, and the same shape apart from the joined axis. Only a few files are
    open at a time, so there may be any number of them.

    Parameters
    ----------
    paths : str, path-like or iterable of them
        This is a pattern such as ``"snap_*.h5:/rho"``, or a list of paths. The files of a pattern
        are put in natural order, with 2 before 10. So are those of a set or of `pathlib.Path.glob`,
        which have no order of their own. A list keeps its order.
    concat : int or str, optional
        The files are joined along this axis, which is given by its number or its name. By default
        they are stacked along a new first axis.
    dtype, shape, offset, order, record : optional
        These describe each file, if the files are raw or hold Fortran records. They give the type
        and the shape of the values, the number of bytes to skip, "C" or "F" order, and the number
        of the record. By default the files must describe themselves.
    fill : float or complex, optional
        This number replaces NaN, infinity and declared missing values. With NaN they pass into a
        transform, and by default they stop it.
    select : int, slice, Ellipsis or tuple of them, optional
        Only this part of each file is used, as in ``np.s_[0, ::2]``. The default is all of it.
    columns, decimal : optional
        These are the columns to use of each text table, counted from 0, and its decimal mark. By
        default both are worked out from the text.

    Returns
    -------
    array : LazyArray
        This is a read-only array, which reads from the files when it is sliced. It can be given to
        any transform.

    Warns
    -----
    UserWarning
        The order of the files looks like an accident, as when a list has 10 before 2. A warning is
        also given if the files disagree in their units or coordinates.

    See Also
    --------
    open : Open one file, or select a part of the joined array.

    Examples
    --------
    >>> for step in (1, 2, 10):
    ...     np.save(f"snap_{step}.npy", np.full(4, step))
    >>> bigfft.open_many("snap_*.npy")[:, 0]
    array([ 1,  2, 10])
    >>> bigfft.open_many("snap_*.npy", concat=0).shape
    (12,)
    """
    if not isinstance(paths, str | os.PathLike | Iterable):
        raise TypeError(f"open_many takes a pattern or a list of paths, not {type(paths).__name__}")
    needs_sorting = isinstance(paths, str | os.PathLike) or file_order.has_no_order(paths)
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given or not all(map(is_path, given)):
        raise (TypeError if given else ValueError)("open_many takes a pattern, or a list of one or more paths")
    if isinstance(concat, bool) or not isinstance(concat, numbers.Integral | str | None):
        raise TypeError(f"concat is {concat!r}; give the number or the name of an axis")
    locations = [location for each in given for location in matching_locations(each)]
    if needs_sorting:
        locations.sort(key=lambda location: (file_order.natural_order(location.path), location.name or ""))
    check_order = file_order.doubt_about_order if needs_sorting else file_order.doubt_about_given_order
    if doubt := check_order([str(location.path) for location in locations]):
        warn(doubt)
    fill = _checked_fill(fill)
    reading = _Keywords(dtype, shape, offset, order, record=record, columns=columns, decimal=decimal)
    for location in locations:
        system.read_ahead(location.path, _HEADER_BYTES)
    series: dict[Any, Any] = {}
    openers = [_opener(location, reading, fill, select, series) for location in locations]
    label = str(paths) if is_path(paths) else f"the {len(locations)} files from {locations[0]} on"
    axis = concat if isinstance(concat, str | None) else operator.index(concat)
    return LazyArray(Remembered(ManyFiles(openers, axis, label)), fill)


def _checked_fill(fill: object) -> complex | None:
    if fill is None:
        return None
    if not isinstance(fill, numbers.Number):
        raise TypeError(f"fill is {fill!r}; give a number, such as 0 or float('nan')")
    number = complex(fill)  # type: ignore[call-overload]
    return number if number.imag else number.real


def _opener(
    location: Location, reading: _Keywords, fill: complex | None, select: object, series: dict[Any, Any] | None = None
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


def _raw_reader(path: Path, reading: _Keywords) -> Callable[[Path], Store]:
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
