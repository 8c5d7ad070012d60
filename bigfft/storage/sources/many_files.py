"""`open_many`, which turns many files into one lazy array."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from numpy.typing import DTypeLike

from bigfft.aliases import Integers, PathName
from bigfft.notices import warn
from bigfft.storage.io import system
from bigfft.storage.locations import is_path
from bigfft.storage.sources import file_order
from bigfft.storage.sources.file_keywords import FileKeywords, checked_fill, opener_for
from bigfft.storage.sources.handles import ManyFiles, Remembered
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.sources.path_parsing import matching_locations
from bigfft.tracebacks import short_traceback

_HEADER_BYTES = 32 << 10  # this much of every file is read ahead at once, before the files are opened in turn


@short_traceback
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
    fill = checked_fill(fill)
    reading = FileKeywords(dtype, shape, offset, order, record=record, columns=columns, decimal=decimal)
    for location in locations:
        system.read_ahead(location.path, _HEADER_BYTES)
    series: dict[Any, Any] = {}
    openers = [opener_for(location, reading, fill, select, series) for location in locations]
    label = str(paths) if is_path(paths) else f"the series of {len(locations)} files from {locations[0]}"
    axis = concat if isinstance(concat, str | None) else operator.index(concat)
    return LazyArray(Remembered(ManyFiles(openers, axis, label)), fill)
