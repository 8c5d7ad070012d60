"""Reading the same runs from each of many files, several files at a time."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.storage.io import system, transfers
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import DIRECT_RUN_BYTES


class FilePart(NamedTuple):
    path: Path
    in_file: int
    in_tile: int
    """`in_file` and `in_tile` are added to each run's offsets in the file and in the tile."""


def read(parts: Sequence[FilePart], runs: np.ndarray, tile: np.ndarray, channel: Channel, may_be_direct: bool) -> None:
    """Read the runs of each part into `tile`, an array of bytes. Each file is open only while it is read."""
    is_direct, listed = may_be_direct and runs[:, 2].mean() >= DIRECT_RUN_BYTES, runs.tolist()
    reader = transfers.DirectReader(tile, channel)

    def read_part(path: Path, in_file: int, in_tile: int) -> None:
        own = [(start + in_file, place + in_tile, length) for start, place, length in listed]
        try:
            if not (is_direct and _read_directly(path, own, reader)):
                with system.opened(path, False) as descriptor:
                    transfers.move_buffered(descriptor, own, tile.data, channel, system.read_at)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error

    channel.each(read_part, parts)


def _read_directly(path: Path, runs: list[transfers.Run], reader: transfers.DirectReader) -> bool:
    """Read the runs by direct I/O. Return False if the filesystem does not allow that."""
    descriptor = system.open_direct(path, False)
    if descriptor is None:
        return False
    try:
        for request in reader.requests(runs):
            reader.read(descriptor, *request)
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        return False
    finally:
        os.close(descriptor)
    return True
