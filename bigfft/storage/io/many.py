"""Reading the same runs from each of many files, several files at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.storage.io.channel import Channel
from bigfft.storage.io.transfers import OpenFiles

_FILES_AT_ONCE = 16  # each takes up to two descriptors
_RUNS_AT_ONCE = 8192


class FilePart(NamedTuple):
    path: Path
    in_file: int
    in_tile: int
    """`in_file` and `in_tile` are added to each run's offsets in the file and in the tile."""


def read(parts: Sequence[FilePart], runs: np.ndarray, tile: np.ndarray, channel: Channel, may_be_direct: bool) -> None:
    """Read the runs of each part into `tile`, an array of bytes. Each file is open only while it is read."""
    count, own = min(_FILES_AT_ONCE, max(1, _RUNS_AT_ONCE // len(runs))), np.pad(runs, [(0, 0), (1, 0)])
    for first in range(0, len(parts), count):
        group = parts[first : first + count]
        shifts = [(number, part.in_file, tile.ctypes.data + part.in_tile, 0) for number, part in enumerate(group)]
        with closing(OpenFiles([part.path for part in group], False, may_be_direct)) as files:
            files.read((np.array(shifts)[:, None] + own).reshape(-1, own.shape[1]), channel)
