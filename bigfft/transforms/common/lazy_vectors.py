"""One-dimensional results that are too long to hold in memory, and are computed when they are sliced."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from bigfft.jobs.options import Options


class LazyVector(np.lib.mixins.NDArrayOperatorsMixin):
    """A long one-dimensional result, whose values are computed when they are asked for.

    A transform returns one in place of an ndarray of frequencies or times, if `out` is given and
    that array would take over an eighth of the memory budget. A very long one-dimensional
    `radial_spectrum` also returns its results in this form. It is not meant to be constructed
    directly.

    Indexing computes only the values that are picked, and returns them as an ndarray. Any other
    use, such as arithmetic, ``np.asarray`` or a method of an ndarray, first makes the whole array
    in memory.

    Attributes
    ----------
    shape : tuple of int
        This holds the length of the one axis.
    size : int
        This is the number of values.
    ndim : int
        This is always 1.
    dtype : numpy.dtype
        This is the type of the values.

    See Also
    --------
    LazyArray : Read an array in a file as it is sliced.

    Examples
    --------
    >>> f, power = bigfft.periodogram(np.arange(2.0**16), fs=2**16, out="power.npy", memory="1MiB")
    >>> isinstance(f, bigfft.LazyVector), len(f)
    (True, 32769)
    >>> f[:3]
    array([0., 1., 2.])
    """

    ndim = 1

    def __init__(self, description: str, size: int, dtype: Any, values_at: Callable[[np.ndarray], Any]) -> None:
        self._description, self._values_at = description, values_at
        self.size, self.shape, self.dtype = size, (size,), np.dtype(dtype)

    def __len__(self) -> int:
        return self.size

    def __repr__(self) -> str:
        return f"<{self.size} {self._description}>"

    def __getitem__(self, key: Any) -> Any:
        key = key[0] if isinstance(key, tuple) and len(key) == 1 else key
        if key is ... or isinstance(key, slice):
            index = np.arange(*(slice(None) if key is ... else key).indices(self.size))
        else:
            index = np.broadcast_to(0, self.shape)[key]  # raises as NumPy does
            index = np.flatnonzero(key) if np.asarray(key).dtype == bool else index + np.asarray(key) % self.size
        return np.asarray(self._values_at(index), self.dtype)[()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[...], dtype)

    def __getattr__(self, name: str) -> Any:
        """Forward any other attribute of an ndarray, such as `sum`, to the whole array, which is computed for that."""
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self[...], name)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        arrays = (each[...] if isinstance(each, LazyVector) else each for each in inputs)
        return getattr(ufunc, method)(*arrays, **keywords)


def held_if_small(vector: LazyVector, options: Options) -> np.ndarray | LazyVector:
    """Return the vector as an array, unless `out` is given and the array would take over an eighth of the budget."""
    return vector[...] if 8 * vector.size <= options.budget // 8 or options.out is None else vector
