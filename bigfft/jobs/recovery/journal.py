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

FORMAT = 3
_STORED_NAMES = {"passes_done": "step", "accumulators": "tallies"}
_PIECE_BYTES = 3 << 16  # accumulators are written in pieces; base64 needs a multiple of three bytes


@dataclass
class Journal:
    """A checkpoint: `passes_done` passes, and the first `tile` tiles of the next pass, are safely on disk."""

    name: str = ""
    """The part of the output's name that follows the file's name, such as ":/field"."""
    arguments: str | None = None
    inputs: str | None = None
    """Digests of the plan (`arguments`) and of the inputs' shapes and types. None means they cannot be compared."""
    stamps: list[str | None] = field(default_factory=list)
    """The stamp of each input (see storage/identity.py). Format 1 has no stamps."""
    default_budget: int | None = None
    """The budget, if the user named none."""
    scratch: list[str] = field(default_factory=list)
    """The scratch folders. Only format 1 lists them here."""
    files: list[list[int]] = field(default_factory=list)
    """The inode and the modification time, in seconds, of each file that the job writes."""
    sample: list[int] | None = None
    """The offset, length and checksum of the latest write to the output's file. They expose a restored backup."""
    draft: list[int] | None = None
    """The token that identifies the unfinished result, or None until that exists."""
    passes_done: int = 0
    tile: int = 0
    torn: bool = False
    """Whether a pass is working in place, and may have overwritten data beyond `tile`."""
    checksums: dict[str, int] = field(default_factory=dict)
    """The checksum of what each pass has read from an input."""
    accumulators: dict[str, np.ndarray] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    """How near each operation of each pass has come to the end of the range. Format 3 added `clipped`."""
    in_double: bool = False
    """Whether the job works in double precision although single precision was requested."""

    def save(self, path: Path) -> None:
        system.write_atomically(path, self._pieces())

    def _pieces(self) -> Iterator[bytes]:
        """Yield the journal as one JSON object. Accumulators may be large, so their values come last, in pieces."""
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
        """Read a journal. Raise ValueError, with the reason, if it cannot be trusted."""
        try:
            record = json.loads(path.read_bytes())
            version, body = record["format"], record["job"]
            if record["sha256"] != _digest(body):
                raise ValueError
            if version in (1, 2, FORMAT):
                accumulators = {name: _accumulator(record, name) for name in body["tallies"]}
                readings = {name: Reading(*each) for name, each in body.get("readings", {}).items()}
                fields = {name: body.pop(stored) for name, stored in _STORED_NAMES.items()}
                return Journal(**body | fields | {"accumulators": accumulators, "readings": readings})
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ValueError("its journal is damaged") from None
        raise ValueError(f"its journal has format {version}, which this version does not know")


def _accumulator(record: dict[str, Any], name: str) -> np.ndarray:
    """Decode one accumulator. Format 1 stores the values where later formats store their digest."""
    dtype, shape, digest = record["job"]["tallies"][name]
    data = base64.b64decode(digest if record["format"] == 1 else record.pop(f"values of {name}"))
    if record["format"] > 1 and hashlib.sha256(data).hexdigest() != digest:
        raise ValueError
    return np.frombuffer(data, dtype).reshape(shape)


def _digest(body: object) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
