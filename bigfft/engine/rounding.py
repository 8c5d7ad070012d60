"""Rounding values that were computed in double precision to a result in single precision."""

from __future__ import annotations

import numpy as np

from bigfft.engine.slab_keys import for_each_slab
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import SlabKey
from bigfft.ranges import OutOfRangeError, Reading, Watch, WorkOutOfRangeError, cure_for, describe_range

RESULT = "result"
"""The name of the range reading that rounding leaves."""


def is_narrower(stored: np.dtype, computed: np.dtype) -> bool:
    return stored.kind in "fc" and np.finfo(stored).bits < np.finfo(computed).bits


def round_into(values: np.ndarray, out: np.ndarray, resources: Resources) -> Reading:
    """Round `values` into `out`, and return the reading. Raise OutOfRangeError if a value is too large."""
    watch = Watch(out.real.itemsize)

    def round_slab(key: SlabKey) -> None:
        with watch.numpy(result=out[key]):
            out[key] = values[key]

    try:
        for_each_slab(round_slab, out, 4 * resources.slab_points, resources.workers)
    except WorkOutOfRangeError:
        raise OutOfRangeError(f"the result is too large for {describe_range(4)}; {cure_for(4)}") from None
    return watch.reading(out)
