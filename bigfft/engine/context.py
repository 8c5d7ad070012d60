"""What the operations on a tile need besides the tile."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bigfft.engine.sweeps import RecordedSweep
from bigfft.plans.digits import TileExtent
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import Tile
from bigfft.ranges import Reading


@dataclass
class Context:
    resources: Resources
    real_bytes: int
    box: TileExtent
    sides: Mapping[str, Tile]
    accumulators: Mapping[str, np.ndarray]
    readings: dict[str, Reading]
    """Each move that computes leaves one, under its number."""
    ample: set[str] = field(default_factory=set)
    """The readings that an earlier tile has found far from the end of the range. Their values need no further look."""
    recording: list[RecordedSweep] | None = None
    """If given, it gets the sweeps, and none of them is run."""
