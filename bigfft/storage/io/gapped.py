"""Arrays that are stored in equally long stretches of a file, with other bytes between the stretches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.runs import cut_at_multiples, flat_runs
from bigfft.storage.store import Selection
from bigfft.storage.views.selected import index_by_reading


class Gapped(FlatFile):
    """The records of a netCDF-3 variable, or the subrecords of a Fortran record. A stretch may end inside a value."""

    def __init__(
        self,
        label: str,
        path: Path,
        offset: int,
        shape: Sequence[int],
        dtype: DTypeLike,
        order: str,
        stretch: int,
        gap: int,
        skipped: int = 0,
    ) -> None:
        """The first stretch starts at `offset`. The values start after `skipped` bytes, not counting the gaps."""
        super().__init__(label, path, offset, shape, dtype, order)
        self.info = replace(self.info, layout="in records")
        self._stretch, self._gap, self._skipped = stretch, gap, skipped

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        return index_by_reading(self, key)

    def _runs(self, selection: Selection, shape: Sequence[int], tile: np.ndarray) -> Iterator[np.ndarray]:
        for runs in flat_runs(selection, shape, tile, self._skipped):
            pieces, stretches = cut_at_multiples(runs, self._stretch)
            pieces[:, 0] += self.offset + stretches * self._gap
            yield pieces
