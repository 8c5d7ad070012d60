"""A backend for `scipy.fft`."""

from typing import Any

import numpy as np

import bigfft
from bigfft.notices import warn
from bigfft.ranges import OutOfRangeError

_FAMILIES = ("fft", "rfft", "dct", "dst", "fht")
_NAMES = {i + family + end for i in ("", "i") for family in _FAMILIES for end in ("", "2", "n")} & set(dir(bigfft))


class ScipyBackend:
    """A backend that makes the functions of `scipy.fft` run on bigfft.

    Give its instance, ``bigfft.scipy_backend``, to `scipy.fft.set_backend`. It takes the complex
    and real Fourier transforms, the cosine and sine transforms, and `fht` and `ifht`. The input and
    the result are arrays in memory. For files, call bigfft's functions directly.

    It declines the ``hfft`` family, input in long double precision, and calls with a `plan`, which
    SciPy then computes itself. It also declines, with a warning, a call whose numbers overflow
    their floating-point type.

    See Also
    --------
    scipy.fft.set_backend : Use a backend within a ``with`` block.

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
        except OutOfRangeError as error:  # SciPy then computes the call, and silently returns infinities
            warn(str(error))
            return NotImplemented


scipy_backend = ScipyBackend()
