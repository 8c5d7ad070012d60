"""Rounding computed values to the type in which the result is stored: a narrower float, or an integer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bigfft.engine.decoding import checksum_of
from bigfft.engine.slab_keys import for_each_slab
from bigfft.plans.digits import TileSegments
from bigfft.plans.integers import as_type
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import SlabKey
from bigfft.ranges import OutOfRangeError, Reading, Watch, WorkOutOfRangeError, cure_for, describe_range

RESULT = "result"
"""The name of the range reading that rounding leaves."""
NONFINITE = "not finite"
"""The name of the reading that counts the result's values that are NaN or infinite."""


class Rounding(NamedTuple):
    """What to do with a value that the stored type cannot hold. It applies only if the caller has chosen that type."""

    clips: bool = False
    """Whether to store the nearest value that fits. Otherwise it is an error."""
    reserved: int | None = None
    """An integer that the file's format would read as a missing value, so that it counts as not fitting."""


def is_narrower(stored: np.dtype, computed: np.dtype) -> bool:
    return stored.kind in "biu" or (stored.kind in "fc" and np.finfo(stored).bits < np.finfo(computed).bits)


def round_into(
    values: np.ndarray,
    out: np.ndarray,
    resources: Resources,
    rounding: Rounding | None = None,
    places: Sequence[TileSegments] = (),
) -> Reading:
    """Round `values` into `out`, and return the reading. Raise OutOfRangeError if a value does not fit.

    If only some of the values will be written, `places` says which, and the others are overwritten with zeros.
    """
    _zero_unwritten(values, places)
    if rounding is None and (out.dtype.kind not in "fc" or out.itemsize == 2):
        # An expression's result has this type already, and was only carried in a wider one.
        for_each_slab(lambda key: _copy(values[key], out[key]), out, 4 * resources.slab_points, resources.workers)
        return Reading()
    if rounding is None:
        return _round_to_single(values, out, resources)
    readings: list[Reading] = []
    convert = _to_integers if out.dtype.kind in "iu" else _to_floats

    def round_slab(key: SlabKey) -> None:
        parts = (np.real, np.imag) if out.dtype.kind == "c" else (np.real,)
        readings.extend(convert(part(values[key]), part(out[key]), rounding) for part in parts)

    for_each_slab(round_slab, out, resources.slab_points, resources.workers)
    total = Reading()
    for reading in readings:
        total = total.merged(reading)
    return total


def _copy(values: np.ndarray, out: np.ndarray) -> None:
    with np.errstate(all="ignore"):
        out[...] = as_type(values, out.dtype)


def count_nonfinite(values: np.ndarray, resources: Resources, places: Sequence[TileSegments] = ()) -> Reading:
    """Count the values that are NaN or infinite. They must be contiguous, and `places` is as for `round_into`."""
    _zero_unwritten(values, places)
    counts = [0]

    def count(part: np.ndarray, start: int, has_nonfinite: bool) -> None:
        if has_nonfinite:
            counts.append(part.size - int(np.count_nonzero(np.isfinite(part))))

    checksum_of(values, resources, count)
    return Reading(nonfinite=sum(counts))


def _zero_unwritten(values: np.ndarray, places: Sequence[TileSegments]) -> None:
    for axis, place in enumerate(places):
        end = 0
        for start, _, length in [*sorted(place.segments.tolist()), (place.length, 0, 0)]:
            if start > end:
                values[(slice(None),) * axis + (slice(end, start),)] = 0
            end = max(end, start + length)


def _round_to_single(values: np.ndarray, out: np.ndarray, resources: Resources) -> Reading:
    watch = Watch(out.real.itemsize)

    def round_slab(key: SlabKey) -> None:
        with watch.numpy(result=out[key]):
            out[key] = values[key]

    try:
        for_each_slab(round_slab, out, 4 * resources.slab_points, resources.workers)
    except WorkOutOfRangeError:
        raise OutOfRangeError(f"the result is too large for {describe_range(4)}; {cure_for(4)}") from None
    return watch.reading(out)


def _does_not_fit(value: float, reason: str) -> OutOfRangeError:
    return OutOfRangeError(
        f"the result has the value {value:.10g}, {reason}; "
        "choose a wider out_dtype (--out-dtype), or saturate such values with clip=True (--clip)"
    )


def _to_floats(values: np.ndarray, out: np.ndarray, rounding: Rounding) -> Reading:
    largest, tiny = np.finfo(out.dtype).max, float(np.finfo(out.dtype).tiny)
    with np.errstate(all="ignore"):
        out[...] = values
    peak, clipped = float(np.fmax.reduce(np.abs(values), None, initial=0)), 0
    if peak > float(largest):
        overflowed = np.isinf(out) & np.isfinite(values)
        if (clipped := int(np.count_nonzero(overflowed))) and not rounding.clips:
            raise _does_not_fit(values[overflowed][0], f"and the largest {out.dtype} is {float(largest):.5g}")
        out[overflowed] = np.copysign(largest, out[overflowed])
    return Reading(underflowed=peak > 0, headroom=min(peak, 2 * tiny) / tiny, clipped=clipped)


def _to_integers(values: np.ndarray, out: np.ndarray, rounding: Rounding) -> Reading:
    limits, lowest, highest = np.iinfo(out.dtype), float(values.min()), float(values.max())
    if np.isnan(lowest):
        raise OutOfRangeError(
            f"the result has NaN, which {out.dtype} cannot hold; replace the missing values of the input "
            "with fill (--fill), or choose a floating-point out_dtype (--out-dtype)"
        )
    rounded, clipped = np.rint(values), 0
    with np.errstate(all="ignore"):
        np.copyto(out, rounded, "unsafe")
    if lowest < limits.min + 0.5 or highest > limits.max - 1:
        # One more than the largest integer is a power of two, so unlike that integer it is exact as a float.
        below, above = rounded < float(limits.min), rounded >= float(limits.max + 1)
        if (clipped := int(np.count_nonzero(below | above))) and not rounding.clips:
            raise _does_not_fit(values[below | above][0], f"and {out.dtype} holds {limits.min} to {limits.max}")
        out[below], out[above] = limits.min, limits.max
    if (reserved := rounding.reserved) is not None and (are_reserved := out == reserved).any():
        if not rounding.clips:
            raise _does_not_fit(reserved, "which would be read as a missing value")
        clipped += int(np.count_nonzero(are_reserved & (rounded < float(limits.max + 1))))
        out[are_reserved] = reserved - 1 if reserved > 0 else reserved + 1
    peak = max(-lowest, highest)
    return Reading(underflowed=peak > 0, headroom=min(2 * peak, 2.0), clipped=clipped)
