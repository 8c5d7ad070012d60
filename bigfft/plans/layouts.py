"""The description of an array that planning works from: everything but the values."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from bigfft.remaps import Remap, chunks_of, order_of, shape_of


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

    @staticmethod
    def plain(shape: tuple[int, ...], dtype: np.dtype, in_memory: bool) -> ArrayLayout:
        """Return the layout of an array that a job has stored itself."""
        return ArrayLayout(shape, dtype, dtype.kind == "c", tuple(range(len(shape))), None, in_memory, in_memory, True)

    def remapped(self, remap: Remap, ndim: int) -> ArrayLayout:
        order, chunks = order_of(remap, ndim, self.order), chunks_of(remap, ndim, self.chunks)
        return replace(self, shape=shape_of(remap, ndim), order=order, chunks=chunks, is_dense=False)

    def needs_decoding(self, dtype: np.dtype) -> bool:
        return self.stored_dtype != dtype or not self.is_plain
