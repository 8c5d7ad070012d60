"""Working memory for kernels."""

import math

import numpy as np

SLOT_BYTES = 64
"""The bytes in the widest vector. Plans assume this width on every CPU, so that they are the same everywhere."""

WORD_BYTES = 20480
"""The bytes at the start of a workspace that hold the line kernel's addresses."""

_PAGE = 4096
_HUGE_PAGE = 2 << 20


def aligned_bytes(size: int) -> np.ndarray:
    """Return uninitialised memory that starts on a page boundary, as vectors and direct I/O need."""
    boundary = _HUGE_PAGE if size >= 256 * _HUGE_PAGE else _PAGE
    memory = np.empty(size + boundary, np.uint8)
    start = -memory.ctypes.data % boundary
    return memory[start : start + size]


def twiddle_table_bytes(slots: int) -> int:
    return 2 * SLOT_BYTES * (2 * math.isqrt(slots // 2) + 4)


def block_bytes(slots: int, slot_bytes: int = SLOT_BYTES) -> int:
    """Return the size of a block. It has an odd number of points, so that blocks do not compete for cache sets."""
    return (-(-slots // 2) | 1) * 2 * slot_bytes


def workspace_bytes(slots: int) -> int:
    """Return the fewest bytes of workspace that a thread needs for lines of `slots` reals."""
    return WORD_BYTES + 2 * block_bytes(slots) + twiddle_table_bytes(slots)
