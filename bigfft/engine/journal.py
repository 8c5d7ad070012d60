"""The small file that says how far a job has come, and which job that is."""

from __future__ import annotations

import base64
import dataclasses
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.storage import system

FORMAT = 1


class UnidentifiableError(Exception):
    """Something in a job, such as a callable, cannot be compared with a later run."""


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float | bytes):
        return value
    if isinstance(value, np.ndarray):
        return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.dtype | np.generic | complex | Path):
        return str(value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return sorted(([_plain(key), _plain(item)] for key, item in value.items()), key=repr)
    if dataclasses.is_dataclass(value) and type(value).__module__.startswith("bigfft."):
        fields = [f.name for f in dataclasses.fields(value) if f.compare]
        return [type(value).__name__, *(_plain(getattr(value, name)) for name in fields)]
    raise UnidentifiableError


def fingerprint(*values: Any) -> str | None:
    """A digest of plain data and of our own dataclasses; None if there is anything else."""
    try:
        return hashlib.sha256(repr(_plain(values)).encode(errors="backslashreplace")).hexdigest()
    except UnidentifiableError:
        return None


@dataclass
class Journal:
    """Everything before tile `tile` of pass `step` is on disk."""

    arguments: str | None
    inputs: str | None
    scratch: list[str]
    """Folders of ours outside the journal's own."""
    draft: list[int] | None = None
    """Tells the unfinished result from any other; None until it exists."""
    step: int = 0
    tile: int = 0
    torn: bool = False
    """A pass is working in place, and may have gone further than `tile`."""
    checksums: dict[str, int] = field(default_factory=dict)
    """Of what each pass has read from an input that shares the output's file."""
    tallies: dict[str, np.ndarray] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        body = dict(vars(self))
        body["tallies"] = {
            name: [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]
            for name, array in self.tallies.items()
        }
        record = {"format": FORMAT, "sha256": _digest(body), "job": body}
        system.write_atomically(path, json.dumps(record).encode())

    @staticmethod
    def load(path: Path) -> Journal:
        """Raises ValueError, with the reason, if it cannot be trusted."""
        try:
            record = json.loads(path.read_bytes())
            version, body = record["format"], record["job"]
            intact = record["sha256"] == _digest(body)
        except (ValueError, KeyError, TypeError, RecursionError):
            intact = False
        if not intact:
            raise ValueError("its journal is damaged")
        if version != FORMAT:
            raise ValueError(f"its journal has format {version}, which this version does not know")
        body["tallies"] = {
            name: np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()
            for name, (dtype, shape, data) in body["tallies"].items()
        }
        return Journal(**body)


def _digest(body: Any) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
