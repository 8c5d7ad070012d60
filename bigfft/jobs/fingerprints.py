"""Digests of plain data, by which descriptions, plans and steps are compared with those of another run."""

import dataclasses
import hashlib
from functools import partial
from pathlib import Path
from types import FunctionType

import numpy as np

from bigfft.jobs.recovery.user_functions import UnidentifiableError, identity_of


def _is_our_own(function: object) -> bool:
    if type(function) is partial:
        return _is_our_own(function.func)
    module = function.__globals__.get("__name__") if isinstance(function, FunctionType) else type(function).__module__
    return str(module).startswith("bigfft.")


def _plain(value: object) -> object:
    if callable(value) and not _is_our_own(value):
        return ["a user's function", identity_of(value)]
    if value is None or isinstance(value, str | int | float | bytes):
        return value
    if isinstance(value, np.ndarray):
        return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.dtype | np.generic | complex | Path | range):
        return str(value)
    if isinstance(value, tuple | list):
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
        if "<" not in name:  # a lambda or a nested function may hold unseen values
            return [name]
    raise UnidentifiableError(f"it holds a {type(value).__name__}, which cannot be compared")


def fingerprint(*values: object) -> str | None:
    """Return a digest of plain data, functions and bigfft's own dataclasses, or None if they cannot be identified."""
    try:
        return hashlib.sha256(repr(_plain(values)).encode(errors="backslashreplace")).hexdigest()
    except UnidentifiableError:
        return None


def why_unidentifiable(*values: object) -> str:
    """Return the reason why these values have no fingerprint, as a clause that can follow "because"."""
    try:
        _plain(values)
    except UnidentifiableError as error:
        return str(error)
    return "its arguments cannot be compared with those of a later call"
