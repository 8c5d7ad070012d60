"""Checks that a job has room. Those that need no plan run first, since planning a huge job could take minutes."""

from __future__ import annotations

import errno
import shutil
from pathlib import Path
from typing import NamedTuple

from bigfft.limits import MOST_POINTS
from bigfft.sizes import GIB, format_count, format_shape, format_size, usable_memory
from bigfft.storage.outputs.output import ResultSpec

_SWAP_ALLOWANCE = 4  # a result in memory may be this many times the RAM, since the rest may go to swap


class Growth(NamedTuple):
    """An argument that can make a job far larger than its input."""

    argument: str
    """The argument's name in messages, such as "num (--num, --rate)"."""
    points: int = 0
    """The number of points in an intermediate array, if that may be larger than the result."""


def _cure(growth: Growth | None, otherwise: str) -> str:
    return f"check {growth.argument}, or {otherwise}" if growth else otherwise


def check_points(points: int, growth: Growth | None) -> None:
    if points > MOST_POINTS:
        cure = _cure(growth, "take a part of the input")
        raise ValueError(
            f"this needs an array of {format_count(points)} points, and the limit is {MOST_POINTS:.2g}; {cure}"
        )


def check_memory_for_result(spec: ResultSpec, growth: Growth | None) -> None:
    if spec.nbytes > GIB and spec.nbytes > _SWAP_ALLOWANCE * usable_memory():
        raise ValueError(
            f"the result ({format_shape(spec.shape)}, {format_size(spec.nbytes)}) is many times this machine's memory "
            f"({format_size(usable_memory())}); {_cure(growth, 'pass out= a file to write it to')}"
        )


def check_disk(folder: Path, size: int, what: str, growth: Growth | None) -> None:
    """Raise if `what`, which takes `size` bytes, cannot be stored in this folder."""
    free = shutil.disk_usage(folder).free
    if size > free:
        cure = _cure(growth, "make room, or put the output or --scratch on another disk")
        raise OSError(
            errno.ENOSPC,
            f"not enough disk space in {folder}: {what} needs {format_size(size)}, and "
            f"{format_size(free)} is free; {cure}",
        )
