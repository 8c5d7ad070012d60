"""The small file that says how far a job has come, and which job that is."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.ranges import Reading
from bigfft.storage.io import system

FORMAT = 2
_STORED_NAMES = {"passes_done": "step", "accumulators": "tallies"}
_PIECE_BYTES = 3 << 16  # of an accumulator, written at once; base64 takes three bytes at a time


@dataclass
class Journal:
    """Everything up to tile `tile` of the pass that follows `passes_done` is on disk."""

    name: str = ""
    """What follows the file's name in the output's, as in ":/field"."""
    arguments: str | None = None
    inputs: str | None = None
    """Digests of the plan, and of the inputs' shapes and types. None if they cannot be compared with a later run's."""
    stamps: list[str | None] = field(default_factory=list)
    """Of each input. Format 1 has none."""
    default_budget: int | None = None
    """The budget, if the user named none."""
    scratch: list[str] = field(default_factory=list)
    """The scratch folders, in format 1."""
    files: list[list[int]] = field(default_factory=list)
    """The inode of each file that is written, and the second in which it last was."""
    sample: list[int] | None = None
    """The place, length and checksum of the latest bytes in the output's file. A backup from before lacks them."""
    draft: list[int] | None = None
    """Tells the unfinished result from any other; None until it exists."""
    passes_done: int = 0
    tile: int = 0
    torn: bool = False
    """A pass is working in place, and may have gone further than `tile`."""
    checksums: dict[str, int] = field(default_factory=dict)
    """Of what each pass has read from an input."""
    accumulators: dict[str, np.ndarray] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    """How near each operation of each pass has come to the end of the range."""
    in_double: bool = False
    """Single precision ran out of range, and this is the job done over."""

    def save(self, path: Path) -> None:
        system.write_atomically(path, self._pieces())

    def _pieces(self) -> Iterator[bytes]:
        """One JSON object. Accumulators may be large, so their values come last, a little at a time."""
        body = {_STORED_NAMES.get(name, name): value for name, value in vars(self).items()}
        body["tallies"] = {
            name: [a.dtype.str, a.shape, hashlib.sha256(a.data).hexdigest()] for name, a in self.accumulators.items()
        }
        yield json.dumps({"format": FORMAT, "sha256": _digest(body), "job": body}).removesuffix("}").encode()
        for name, array in self.accumulators.items():
            yield f', {json.dumps(f"values of {name}")}: "'.encode()
            data = array.reshape(-1).view(np.uint8).data
            for start in range(0, len(data), _PIECE_BYTES):
                yield base64.b64encode(data[start : start + _PIECE_BYTES])
            yield b'"'
        yield b"}"

    @staticmethod
    def load(path: Path) -> Journal:
        """Raises ValueError, with the reason, if it cannot be trusted."""
        try:
            record = json.loads(path.read_bytes())
            version, body = record["format"], record["job"]
            if record["sha256"] != _digest(body):
                raise ValueError
            if version in (1, FORMAT):
                accumulators = {name: _accumulator(record, name) for name in body["tallies"]}
                readings = {name: Reading(*each) for name, each in body.get("readings", {}).items()}
                fields = {name: body.pop(stored) for name, stored in _STORED_NAMES.items()}
                return Journal(**body | fields | {"accumulators": accumulators, "readings": readings})
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ValueError("its journal is damaged") from None
        raise ValueError(f"its journal has format {version}, which this version does not know")


def _accumulator(record: dict[str, Any], name: str) -> np.ndarray:
    """Format 1 has the values where format 2 has their digest."""
    dtype, shape, digest = record["job"]["tallies"][name]
    data = base64.b64decode(digest if record["format"] == 1 else record.pop(f"values of {name}"))
    if record["format"] > 1 and hashlib.sha256(data).hexdigest() != digest:
        raise ValueError
    return np.frombuffer(data, dtype).reshape(shape)


def _digest(body: Any) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
