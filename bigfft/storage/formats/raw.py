"""Raw files, which have no header, so the user gives their type and shape."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from bigfft.aliases import Integers
from bigfft.sizes import format_shape
from bigfft.storage.format import Format
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import Output, ResultSpec

_INTEGER_PAIR = re.compile(r"([<>=]?)c([iu])(8|16|32)(?:_([lb])e)?")


def parse_dtype(dtype: DTypeLike | None) -> np.dtype:
    """Parse a NumPy type, or a type of interleaved integer pairs such as ci8, cu8, ci16, >ci16 or ci16_be."""
    if isinstance(dtype, str) and (match := _INTEGER_PAIR.fullmatch(dtype.lower())):
        order, kind, bits, suffix = match.groups()
        part = f"{order or ('>' if suffix == 'b' else '<')}{kind}{int(bits) // 8}"
        return np.dtype([("r", part), ("i", part)])
    try:
        return np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError):
        raise ValueError(f"unknown dtype {dtype!r}; use a name such as float32, complex64, >i2, ci8 or ci16") from None


def open_raw(path: Path, dtype: np.dtype, shape: Integers | None, offset: int, order: str) -> FlatFile:
    size = path.stat().st_size
    if not 0 <= operator.index(offset) <= size:
        raise ValueError(f"offset {offset} is outside {path}, which has {size} bytes")
    return FlatFile(str(path), path, offset, fitted_shape(str(path), size - offset, dtype, shape, order), dtype, order)


def fitted_shape(label: str, held: int, dtype: np.dtype, shape: Integers | None, order: str) -> tuple[int, ...]:
    """Return the shape that fills `held` bytes. One length may be -1, to be inferred. The default is one axis."""
    if order not in ("C", "F"):
        raise ValueError(f"order is {order!r}; it must be 'C' or 'F'")
    lengths = [-1] if shape is None else [operator.index(n) for n in np.atleast_1d(np.asanyarray(shape))]
    if lengths.count(-1) > 1 or any(n < -1 or (n == 0 and (held or -1 in lengths)) for n in lengths):
        raise ValueError(f"shape {tuple(lengths)} is not valid; lengths are positive, and one may be -1")
    unit = math.prod(map(abs, lengths)) * dtype.itemsize
    fitted = tuple(held // unit if n == -1 else n for n in lengths)
    if (needed := math.prod(fitted) * dtype.itemsize) != held:
        want = f"a multiple of {unit}" if -1 in lengths else needed
        raise ValueError(
            f"{label} has {held} bytes of data, but shape {format_shape(tuple(lengths))} of {dtype} "
            f"needs {want}; check the shape, the dtype and the offset"
        )
    return fitted


class RawOutput(Output):
    byte_order = None

    def reader(self, spec: ResultSpec) -> Callable[[Path], FlatFile]:
        return partial(open_raw, dtype=self.stored_dtype(spec), shape=spec.shape, offset=0, order="C")


FORMAT = Format(
    "raw",
    recognises=lambda path, head: False,  # only the user can tell, by giving a type
    open=lambda location: open_raw(location.path, np.dtype(np.uint8), None, 0, "C"),
    suffixes=(".raw", ".bin"),
    output=RawOutput,
)
