"""What the operations on a tile need besides the tile."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from bigfft.engine.recording import Recording
from bigfft.plans.digits import TileExtent
from bigfft.plans.passes import Access
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import LookupTile
from bigfft.plans.tiles import Tile
from bigfft.ranges import Reading

if TYPE_CHECKING:  # numba is imported only when there is work for it
    from bigfft.kernels.batches import Batch


@dataclass
class Context:
    resources: Resources
    real_bytes: int
    box: TileExtent
    sides: Mapping[str, Tile]
    accumulators: Mapping[str, np.ndarray]
    readings: dict[str, Reading]
    """The range readings. Each move that computes adds one, named by the move's number."""
    ample: set[str] = field(default_factory=set)
    """The names of the readings for which an earlier tile had ample headroom, so that no values need be checked."""
    batches: dict[Hashable, Batch] = field(default_factory=dict)
    """The batches of earlier tiles. A tile of the same shape, in the same buffers, uses them again."""
    recording: Recording | None = None
    """If there is one, the work is added to it and is not run."""
    lookups: Mapping[Access, LookupTile] = field(default_factory=dict)
    memo: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint8))
    """The bytes of the memo."""
