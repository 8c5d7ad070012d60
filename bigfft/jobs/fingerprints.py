"""Digests of plain data, by which descriptions, plans and steps are compared with those of another run."""

import dataclasses
import hashlib
from functools import partial
from pathlib import Path
from types import FunctionType

import numpy as np


class _UnidentifiableError(Exception):
    """Something in a job, such as a user's function, cannot be compared with a later run."""


def _plain(value: object) -> object:
    if value is None or isinstance(value, str | int | float | bytes):
        return value
    if isinstance(value, np.ndarray):
        return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.dtype | np.generic | complex | Path):
        return str(value)
    if isinstance(value, tuple | list | range):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return sorted(([_plain(key), _plain(item)] for key, item in value.items()), key=repr)
    if dataclasses.is_dataclass(value) and type(value).__module__.startswith("bigfft."):
        fields = [f.name for f in dataclasses.fields(value) if f.compare]
        return [type(value).__name__, *(_plain(getattr(value, name)) for name in fields)]
    if isinstance(value, partial):
        return _plain([value.func, value.args, value.keywords])
    if isinstance(value, FunctionType):
        name = f"{value.__globals__.get('__name__')}.{value.__code__.co_qualname}"
        if name.startswith("bigfft.") and "<" not in name:  # a lambda or a nested function may hold unseen values
            return [name]
    raise _UnidentifiableError


def fingerprint(*values: object) -> str | None:
    """Return a digest of plain data and bigfft's own dataclasses and functions, or None if there is anything else."""
    try:
        return hashlib.sha256(repr(_plain(values)).encode(errors="backslashreplace")).hexdigest()
    except _UnidentifiableError:
        return None
