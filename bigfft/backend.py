"""A backend for `scipy.fft`."""

from typing import Any

import numpy as np

import bigfft
from bigfft.notices import warn
from bigfft.ranges import OutOfRangeError

_FAMILIES = ("fft", "rfft", "dct", "dst", "fht")
_NAMES = {i + family + end for i in ("", "i") for family in _FAMILIES for end in ("", "2", "n")} & set(dir(bigfft))


class ScipyBackend:
    """Runs `scipy.fft` calls on bigfft's kernels. It declines long double and the `hfft` family.

    Examples
    --------
    >>> import scipy.fft
    >>> with scipy.fft.set_backend(bigfft.scipy_backend):
    ...     scipy.fft.fft([1.0, 1.0]).real
    array([2., 0.])
    """

    __ua_domain__ = "numpy.scipy.fft"

    @staticmethod
    def __ua_function__(method: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        name = method.__name__
        if name not in _NAMES or kwargs.get("plan") is not None:
            return NotImplemented
        keywords = dict(kwargs)
        first, *rest = args or [keywords.pop(next((key for key in ("x", "a", "A") if key in keywords), ""), None)]
        x = np.asarray(first)
        is_long = x.dtype.kind in "fc" and np.finfo(x.dtype).dtype.itemsize > 8
        if is_long or x.dtype.kind not in "biufc" or x.ndim == 0:
            return NotImplemented
        try:
            return getattr(bigfft, name)(x, *rest, **keywords)
        except OutOfRangeError as error:  # SciPy then gives what it always does: infinities, without a word
            warn(str(error))
            return NotImplemented


scipy_backend = ScipyBackend()
