"""Intermediate arrays on disk. Nobody else reads them, so they may lie in blocks, and in several files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bigfft.kernels.tables import FILE
from bigfft.sizes import BLOCK, MIB
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.runs import blocked_runs, cut_at_multiples
from bigfft.storage.store import Selection

_STRIPE_BYTES = MIB  # long enough for a fast request, and short enough for one tile to keep every disk busy
_FEWEST_STRIPES = 32  # in each file, so that the files get about equal shares


@dataclass(frozen=True)
class Stripes:
    """A way to deal out `size` bytes to `count` files in turn, as a striped array of disks does."""

    size: int
    count: int

    @property
    def stripe_bytes(self) -> int:
        return min(_STRIPE_BYTES, max(1, self.size // (self.count * _FEWEST_STRIPES * BLOCK)) * BLOCK)

    @property
    def file_bytes(self) -> int:
        if self.count == 1:
            return self.size
        return -(-self.size // (self.count * self.stripe_bytes)) * self.stripe_bytes


class ScratchArray(FlatFile):
    def __init__(
        self,
        paths: Sequence[Path],
        offset: int,
        shape: Sequence[int],
        dtype: np.dtype,
        *,
        blocks: Sequence[tuple[int, int]] = (),
        stripe: int = 0,
    ) -> None:
        """`blocks` is as in `blocked_runs`. `stripe` is the size of a stripe, if there are several paths."""
        super().__init__(str(paths[0]), paths[0], offset, shape, dtype, writable=True)
        self._paths, self._blocks, self._stripe_bytes = [path.absolute() for path in paths], blocks, stripe

    @property
    def paths(self) -> list[Path]:
        return self._paths

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        raise NotImplementedError("only passes read an intermediate array")

    def _runs(self, selection: Selection, shape: Sequence[int], tile: np.ndarray) -> Iterator[np.ndarray]:
        if self._blocks:
            return blocked_runs(selection, shape, tile, self.offset, self._blocks)
        return super()._runs(selection, shape, tile)

    def _in_files(self, runs: np.ndarray, address: int) -> np.ndarray:
        if len(self._paths) == 1:
            return super()._in_files(runs, address)
        pieces, stripes = cut_at_multiples(runs, self._stripe_bytes)
        pieces[:, 0] -= (stripes - stripes // len(self._paths)) * self._stripe_bytes
        table = super()._in_files(pieces, address)
        table[:, FILE] = stripes % len(self._paths)
        return table
