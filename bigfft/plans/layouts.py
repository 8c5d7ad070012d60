"""The description of an array that planning works from: everything but the values."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class ArrayLayout:
    shape: tuple[int, ...]
    stored_dtype: np.dtype
    is_complex: bool
    order: tuple[int, ...]
    """The axes from the slowest to the fastest."""
    chunks: tuple[int, ...] | None
    in_memory: bool
    is_dense: bool
    """Whether the array is in memory, and is contiguous in some order of its axes."""
    is_plain: bool
    """Whether the stored values are the numbers themselves, and so can be computed on without decoding."""

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.stored_dtype.itemsize

    def needs_decoding(self, dtype: np.dtype) -> bool:
        return self.stored_dtype != dtype or not self.is_plain
