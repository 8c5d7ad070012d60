"""`open`, which turns a path or any other source into a lazy array."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from numpy.typing import DTypeLike

from bigfft.aliases import Integers, Source
from bigfft.storage.locations import is_path
from bigfft.storage.sources.dispatch import GivenArray
from bigfft.storage.sources.file_keywords import FileKeywords, checked_fill, opener_for
from bigfft.storage.sources.handles import PartOfArray
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.sources.path_parsing import parse_location
from bigfft.tracebacks import short_traceback


@short_traceback
def open(
    path: Source,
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
    """Open an array without reading its values.

    The result can be sliced, or given to any transform. A transform also takes a plain path, so
    this function is needed only to look at a file or to give the options below.

    The format is recognised by the content of the file. HDF5, netCDF, MATLAB v7.3, NumPy, Zarr,
    FITS, MRC, TIFF and WAV files describe themselves. So do text tables, which are read into
    memory. Raw files and Fortran records need a `dtype`.

    Parameters
    ----------
    path : str, path-like or array_like
        This names a file, such as ``"x.npy"``, or an array in a file, such as
        ``"x.h5:/group/name"``. A file with only one array needs no name. It may also be any other
        source of a transform, such as a DataArray or a lazy array. That takes only `fill` and
        `select`.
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
    reading = FileKeywords(dtype, shape, offset, order, record=record, columns=columns, decimal=decimal)
    fill = checked_fill(fill)
    if is_path(path):
        return LazyArray(opener_for(parse_location(path), reading, fill, select), fill)
    if any(each is not None for each in (dtype, shape, record, columns, decimal)) or offset or order != "C":
        raise TypeError("an array takes only fill and select; give the other keywords with the path of a file")
    given = GivenArray(path, is_filled=fill is not None)
    fill = given().info.fill if fill is None else fill
    return LazyArray(given if select is None else PartOfArray(given, select, str(given)), fill)
