"""Keys by which a call is recognised when it comes again, at a cost of about a microsecond."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Hashable, Iterable
from functools import partial
from types import FunctionType, MethodType

import numpy as np

from bigfft.sizes import MIB

LARGEST_ARRAY_BYTES = 8 * MIB
"""For a larger array, checking and planning are a small part of a call."""
FUNCTIONS = (FunctionType, MethodType, partial)

_SCALARS = {type(None), bool, int, float, complex, str, range}
_MOST_ITEMS, _LARGEST_NESTED_BYTES = 256, MIB
_WORD = re.compile(r"[A-Za-z_/ -]*|[\d.]+ ?[A-Za-z]*")  # such as "neumann/free" or "1.5GiB"


class NoKeyError(Exception):
    """An argument is large, or cannot be compared with that of a later call."""


def key_of(values: Iterable[object]) -> tuple[object, ...]:
    """Return a key for some arguments. It tells only the layout of an array, and of a function only that it is one."""
    key: list[object] = []
    arrays: list[int] = []
    for value in values:
        kind = type(value)
        if kind in _SCALARS:
            key += kind, value  # 8 and 8.0 compare equal, but are not the same length
        elif type(value) is np.ndarray:
            if not (0 < value.nbytes <= LARGEST_ARRAY_BYTES and value.ndim and value.flags.aligned):
                raise NoKeyError
            arrays.append(id(value))
            key += value.dtype, value.shape, value.strides, arrays.index(id(value))  # csd(x, x) is not csd(x, y)
        else:
            key.append(FunctionType if kind in FUNCTIONS else _contents(value))
    return tuple(key)


def _contents(value: object) -> Hashable:
    kind = type(value)
    if kind in _SCALARS or isinstance(value, np.number | np.bool_):
        return kind, value
    if isinstance(value, tuple | list | dict) and kind in (tuple, list, dict) and len(value) <= _MOST_ITEMS:
        return kind, *map(_contents, value.items() if isinstance(value, dict) else value)
    if type(value) is np.ndarray and value.nbytes <= _LARGEST_NESTED_BYTES and value.dtype.kind in "biufc":
        return value.dtype, value.shape, value.tobytes()
    if dataclasses.is_dataclass(value) and kind.__module__.startswith("bigfft."):  # such as the grid of `qfht`
        return kind, *map(_contents, vars(value).values())
    raise NoKeyError


def is_self_contained(value: object) -> bool:
    """Return whether an argument that has a key holds only numbers, and names no file, which might change."""
    if isinstance(value, str):
        return bool(_WORD.fullmatch(value)) and not os.path.exists(value)
    if isinstance(value, tuple | list | dict):
        return all(map(is_self_contained, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, np.ndarray) or value.dtype.kind in "biufc"
