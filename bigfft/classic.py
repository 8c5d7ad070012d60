"""The conventions of the textbook routines (Numerical Recipes, chapter 12), for porting programs.

Nothing is normalised, and ``isign=+1`` is forward, with exp(+2πi·jk/n). Indices start at 0. All but
`twofft` and `fourfs` change their argument in place, and return None.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

import bigfft
from bigfft.aliases import Integers, ProgressCallback
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.planning.search.singleton import Singleton
from bigfft.sizes import MIB
from bigfft.storage.devices import given_devices
from bigfft.transforms.fourier.complex import check_powers_of_two

__all__ = ["cosft1", "cosft2", "four1", "fourfs", "fourn", "realft", "rlft3", "sinft", "twofft"]

_SLAB_BYTES = 8 * MIB
_LEAST_BUDGET = 16 * MIB
_EXTRA_SHARE = 14  # in-place routines take at most one part in this of their data's size, where they can


def _changeable(data: Any, name: str, kinds: str, ndim: int | None = None, contiguous: bool = False) -> np.ndarray:
    if not isinstance(data, np.ndarray):
        raise TypeError(f"{name} is a {type(data).__name__}, which cannot be changed in place; give a NumPy array")
    types = [np.dtype(code) for code in {"f": "fd", "c": "FD", "fc": "fdFD"}[kinds]]
    if data.dtype not in types:
        raise TypeError(f"{name} has type {data.dtype}; convert it to one of {', '.join(map(str, types))} first")
    if not data.flags.writeable or (data.size > 1 and 0 in np.squeeze(data).strides):
        raise ValueError(f"{name} is read-only or broadcast, and cannot be changed in place; give a copy")
    if data.size == 0 or data.ndim == 0 or data.ndim != (ndim or data.ndim):
        raise ValueError(f"{name} has shape {data.shape}; give a non-empty array of {ndim or 'one or more'} axes")
    if contiguous and not data.flags.c_contiguous:
        raise ValueError(f"{name} is not C-ordered and contiguous; use np.ascontiguousarray, and keep its result")
    return np.asarray(data)


def _sign(isign: Any) -> int:
    return arguments.one_of(isign, "isign", (1, -1))


def _even_length(data: np.ndarray) -> int:
    if data.shape[-1] % 2:
        raise ValueError(f"the last axis has {data.shape[-1]} points; it must be even, or use bigfft.rfftn")
    return int(data.shape[-1])


def _in_place(data: np.ndarray, sign: int, axes: Sequence[int]) -> None:
    function: Any
    function, norm = (bigfft.ifftn, "forward") if sign > 0 else (bigfft.fftn, "backward")
    prepare, budget = partial(function.prepare, data, axes=axes, norm=norm, out=data), data.nbytes // _EXTRA_SHARE
    if budget < _LEAST_BUDGET:
        function(data, None, axes, norm, out=data)
        return
    job = prepare()
    if job.plan.memory > budget:
        try:
            frugal = prepare(memory=budget, scratch=False)
            frugal.check()
            job = frugal
        except ValueError:  # one very long axis has to be transposed, and that takes a copy
            pass
    job.run()


def four1(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """data[k] = Σ data[j]·exp(isign·2πi·jk/n), for a complex array, or real and imaginary pairs in a real one.

    Examples
    --------
    >>> data = np.array([0, 1, 0, 0], complex)
    >>> bigfft.classic.four1(data, 1)
    >>> data.imag + 0
    array([ 0.,  1.,  0., -1.])
    """
    data = _changeable(data, "data", "fc", 1)
    if data.dtype.kind == "f":
        _even_length(data)
        data = _changeable(data, "data", "f", contiguous=True).view(f"c{2 * data.itemsize}")
    _in_place(data, _sign(isign), [0])


def fourn(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """data[k] = Σ data[j]·exp(isign·2πi·Σ_a j_a·k_a/n_a), over all axes of a complex array.

    Examples
    --------
    >>> data = np.ones((2, 3), complex)
    >>> bigfft.classic.fourn(data, 1)
    >>> complex(data[0, 0])
    (6+0j)
    """
    data = _changeable(data, "data", "c")
    _in_place(data, _sign(isign), range(data.ndim))


def twofft(a: ArrayLike, b: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The full spectra F[k] = Σ a[j]·exp(+2πi·jk/n) of two real arrays.

    Examples
    --------
    >>> first, second = bigfft.classic.twofft([1.0, 1.0], [1.0, -1.0])
    >>> first.real, second.real
    (array([2., 0.]), array([0., 2.]))
    """
    a, b = np.asarray(a), np.asarray(b)
    if a.ndim != 1 or a.shape != b.shape:
        raise ValueError(f"the shapes are {a.shape} and {b.shape}; give two arrays of one axis and one length")
    if np.iscomplexobj(a) or np.iscomplexobj(b):
        raise TypeError("twofft takes real arrays; use four1 for complex ones")
    first, second = (np.concatenate([h.conj(), h[1 : (len(a) + 1) // 2][::-1]]) for h in map(bigfft.rfft, (a, b)))
    return first, second


def realft(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """+1: data becomes F[0], F[n/2], Re F[1], Im F[1], ..., where F[k] = Σ data[j]·exp(+2πi·jk/n).

    -1 gives n/2 times the inverse of that.

    Examples
    --------
    >>> data = np.array([1.0, 2.0, 3.0, 4.0])
    >>> bigfft.classic.realft(data, 1)
    >>> data
    array([10., -2., -2., -2.])
    """
    data = _changeable(data, "data", "f", 1)
    n = _even_length(data)
    if _sign(isign) > 0:
        half = bigfft.rfft(data)
        data[0::2], data[1::2], data[1] = half.real[:-1], -half.imag[:-1], half.real[-1]
    else:
        half = np.append(data[0::2] - 1j * data[1::2], data[1:2])
        half[0] = data[0]
        data[:] = bigfft.irfft(half / 2, n, norm="forward")


def sinft(y: np.ndarray) -> None:
    """y[k] = Σ y[j]·sin(πjk/n), for j = 1..n-1. y[0] is ignored, and becomes zero.

    Examples
    --------
    >>> y = np.array([9.0, 1.0])
    >>> bigfft.classic.sinft(y)
    >>> y
    array([0., 1.])
    """
    y = _changeable(y, "y", "f", 1)
    if len(y) > 1:
        y[1:] = bigfft.dst(y[1:] / 2, 1)
    y[0] = 0


def cosft1(y: np.ndarray) -> None:
    """On n+1 points: y[k] = (y[0] + (-1)^k·y[n])/2 + Σ y[j]·cos(πjk/n), for j = 1..n-1.

    Examples
    --------
    >>> y = np.ones(3)
    >>> bigfft.classic.cosft1(y)
    >>> y
    array([2., 0., 0.])
    """
    y = _changeable(y, "y", "f", 1)
    y[:] = bigfft.dct(y / 2, 1)


def cosft2(y: np.ndarray, isign: Literal[1, -1]) -> None:
    """+1: F[k] = Σ y[j]·cos(πk(j+½)/n). -1: y[j] = F[0]/2 + Σ F[k]·cos(πk(j+½)/n), for k ≥ 1.

    Examples
    --------
    >>> y = np.ones(4)
    >>> bigfft.classic.cosft2(y, 1)
    >>> float(y[0])
    4.0
    """
    y = _changeable(y, "y", "f", 1)
    y[:] = bigfft.dct(y / 2, 2 if _sign(isign) > 0 else 3)


def rlft3(data: np.ndarray, speq: np.ndarray, isign: Literal[1, -1]) -> None:
    """+1: F[k] = Σ data[j]·exp(+2πi·Σ_a j_a·k_a/n_a), of a real, C-ordered array of two or more axes.

    Viewed as complex, `data` then holds frequencies 0..n/2-1 of the last axis, and `speq`, of shape
    ``data.shape[:-1]``, holds frequency n/2. -1 gives ``data.size/2`` times the inverse.

    Examples
    --------
    >>> data, speq = np.ones((2, 2, 4)), np.empty((2, 2), complex)
    >>> bigfft.classic.rlft3(data, speq, 1)
    >>> float(data.view(complex)[0, 0, 0].real)
    16.0
    """
    data, speq = _changeable(data, "data", "f", contiguous=True), _changeable(speq, "speq", "c", contiguous=True)
    n, sign = _even_length(data), _sign(isign)
    if speq.shape != data.shape[:-1]:
        raise ValueError(f"speq has shape {speq.shape}, and data {data.shape}; give speq the shape data.shape[:-1]")
    if speq.itemsize < 2 * data.itemsize or np.shares_memory(data, speq):
        raise ValueError("speq is less precise than data, or overlaps it; give a separate array of the same precision")
    packed, axes = data.view(f"c{2 * data.itemsize}"), range(data.ndim - 1)
    rows, packed_rows, nyquist = data.reshape(-1, n), packed.reshape(-1, n // 2), speq.reshape(-1)
    slab_rows = max(1, _SLAB_BYTES // rows[0].nbytes)
    buffer = np.empty((min(slab_rows, len(rows)), n // 2 + 1), packed.dtype)
    for part in (packed, speq) if sign < 0 else ():
        _in_place(part, sign, axes)
    for start in range(0, len(rows), slab_rows):
        slab = slice(start, start + slab_rows)
        half = buffer[: len(rows[slab])]
        if sign > 0:
            bigfft.rfft(rows[slab], out=half)
            np.conjugate(half[:, :-1], out=packed_rows[slab])
            nyquist[slab] = half[:, -1]
        else:
            np.conjugate(packed_rows[slab], out=half[:, :-1])
            half[:, -1] = nyquist[slab]
            half *= 0.5
            bigfft.irfft(half, n, norm="forward", out=rows[slab])
    for part in (packed, speq) if sign > 0 else ():
        _in_place(part, sign, axes)


def fourfs(
    devices: Sequence[Any],
    shape: Integers,
    isign: Literal[1, -1],
    memory: int | str | None = None,
    *,
    progress: bool | ProgressCallback = False,
) -> tuple[Any, Any]:
    """`fourn` by Singleton's method, on the caller's own four devices: F = Σ x·exp(isign·2πi·Σ_a j_a·k_a/n_a).

    Parameters
    ----------
    devices : four np.memmap or h5py.Dataset
        Each of one axis, with half of the complex values. The first two hold the halves of the
        C-ordered input. All four are overwritten, so an interrupted call cannot be resumed.
    shape : sequence of int
        Powers of two.

    Returns
    -------
    The two devices that hold the halves of the result, which is **transposed**: its axes are reversed.

    Examples
    --------
    >>> devices = [np.memmap(f"device{n}", complex, "w+", shape=16) for n in range(4)]
    >>> devices[0][:] = devices[1][:] = 1
    >>> first, second = bigfft.classic.fourfs(devices, (4, 8), 1)
    >>> complex(first[0])
    (32+0j)
    """
    shape = tuple(arguments.integer(n, "a length") for n in arguments.as_tuple(shape, "shape"))
    check_powers_of_two(dict(enumerate(shape)), "pad the data, or use bigfft.fftn")
    if math.prod(shape) < 2:
        raise ValueError(f"the shape {shape} has too few values to be halved; give two or more")
    schedule = Singleton(shape, tuple(range(len(shape))), _sign(isign), transposed=True)
    options, tapes = Options.of({"memory": memory, "progress": progress}), given_devices(devices, math.prod(shape) // 2)
    job = Job(Description("fourfs", [tapes[0].store], [], hints=Hints(singleton=schedule)), options, devices=tapes)
    job.run()
    first = 2 * (len(job.plan.passes) % 2)
    return devices[first], devices[first + 1]
