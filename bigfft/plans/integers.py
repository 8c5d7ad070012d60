"""64-bit integers in a flow, which holds only floats. A double would round them, so each is held as a complex number.

The imaginary part has the lowest eleven bits, and the real part has the others, which then fit a double exactly.
"""

import numpy as np

_LOW_BITS = 2**11 - 1


def is_wide_integer(dtype: np.dtype) -> bool:
    return dtype.kind in "iu" and dtype.itemsize == 8


def put(values: np.ndarray, out: np.ndarray) -> None:
    """Write values of any type into a flow. Wide integers go in two parts if the flow is complex."""
    if is_wide_integer(values.dtype) and out.dtype.kind == "c":
        low = values & _LOW_BITS
        out.real, out.imag = values - low, low
    else:
        out[...] = values


def as_type(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """Return the values of a flow in their true type."""
    if is_wide_integer(dtype) and values.dtype.kind == "c":
        return np.asarray(values.real.astype(dtype) + values.imag.astype(dtype))
    return values.astype(dtype, copy=False)
