"""Digests of plain data, by which descriptions, plans and steps are compared with those of another run."""

import dataclasses
import hashlib
from pathlib import Path

import numpy as np


class _UnidentifiableError(Exception):
    """Something in a job, such as a callable, cannot be compared with a later run."""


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
    raise _UnidentifiableError


def fingerprint(*values: object) -> str | None:
    """Return a digest of plain data and of bigfft's own dataclasses, or None if the values contain anything else."""
    try:
        return hashlib.sha256(repr(_plain(values)).encode(errors="backslashreplace")).hexdigest()
    except _UnidentifiableError:
        return None
