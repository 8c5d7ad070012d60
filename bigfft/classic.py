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
from bigfft.tracebacks import short_traceback
from bigfft.transforms.fourier.complex import check_powers_of_two

__all__ = ["cosft1", "cosft2", "four1", "fourfs", "fourn", "realft", "rlft3", "sinft", "twofft"]

_SLAB_BYTES = 2 * MIB
_LEAST_BUDGET = 16 * MIB
_EXTRA_SHARE = 14  # where they can, in-place routines use extra memory of at most 1/14 of the data's size


def _writable(data: object, name: str, kinds: str, ndim: int | None = None, contiguous: bool = False) -> np.ndarray:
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


def _sign(isign: object) -> int:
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
            within_budget = prepare(memory=budget, scratch=False)
            within_budget.check()
            job = within_budget
        except ValueError:  # one very long axis has to be transposed, and that takes a copy
            pass
    job.run()


@short_traceback
def four1(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """Compute the complex Fourier transform of a one-dimensional array, in place.

    The values become F[k] = Σ data[j]·exp(isign·2πi·jk/n) for n complex points. Nothing is
    normalised, so a transform followed by its inverse multiplies the data by n. The length need not
    be a power of two.

    Parameters
    ----------
    data : ndarray
        This is a writable array with one axis, in single or double precision. It is either complex,
        or a contiguous real array in which real and imaginary parts alternate.
    isign : {1, -1}
        This is the sign of the exponent. The forward transform has +1, which is the opposite of the
        sign in `bigfft.fft`.

    Returns
    -------
    None
        `data` is overwritten with its transform, whose frequencies are in the order of
        `bigfft.fftfreq`.

    See Also
    --------
    fourn : Transform several axes.
    realft : Transform real data.
    bigfft.fft : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> data = np.array([0, 1, 0, 0], complex)
    >>> bigfft.classic.four1(data, 1)
    >>> data.imag + 0
    array([ 0.,  1.,  0., -1.])
    """
    data = _writable(data, "data", "fc", 1)
    if data.dtype.kind == "f":
        _even_length(data)
        data = _writable(data, "data", "f", contiguous=True).view(f"c{2 * data.itemsize}")
    _in_place(data, _sign(isign), [0])


@short_traceback
def fourn(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """Compute the complex Fourier transform over all axes of an array, in place.

    The values become F[k] = Σ data[j]·exp(isign·2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points.
    Nothing is normalised, so a transform followed by its inverse multiplies the data by
    ``data.size``. The lengths need not be powers of two. A large cube takes under 10% of extra
    memory, but a single very long axis takes a copy.

    Parameters
    ----------
    data : ndarray
        This is a writable array of type complex64 or complex128, with any number of axes.
    isign : {1, -1}
        This is the sign of the exponent. The forward transform has +1, which is the opposite of the
        sign in `bigfft.fftn`.

    Returns
    -------
    None
        `data` is overwritten with its transform, whose frequencies along each axis are in the order
        of `bigfft.fftfreq`.

    See Also
    --------
    rlft3 : Transform real data.
    fourfs : Transform data on four external devices.
    bigfft.fftn : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> data = np.ones((2, 3), complex)
    >>> bigfft.classic.fourn(data, 1)
    >>> complex(data[0, 0])
    (6+0j)
    """
    data = _writable(data, "data", "c")
    _in_place(data, _sign(isign), range(data.ndim))


@short_traceback
def twofft(a: ArrayLike, b: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Compute the full Fourier spectra of two real arrays of the same length.

    The spectrum of `a` is F[k] = Σ a[j]·exp(+2πi·jk/n), and likewise for `b`. The sign of the
    exponent is the opposite of that in `bigfft.fft`, and nothing is normalised. The inputs are not
    changed.

    Parameters
    ----------
    a : array_like
        This is the first array, which must be real and have one axis.
    b : array_like
        This is the second array, which must be real and have the shape of `a`.

    Returns
    -------
    first : ndarray
        This is the complex spectrum of `a`, with all n frequencies in the order of
        `bigfft.fftfreq`.
    second : ndarray
        This is the spectrum of `b`, in the same form.

    See Also
    --------
    realft : Transform one real array in place.
    four1 : Transform a complex array, or invert one of these spectra.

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


@short_traceback
def realft(data: np.ndarray, isign: Literal[1, -1]) -> None:
    """Compute the Fourier transform of a real array in packed form, or its inverse, in place.

    The spectrum is F[k] = Σ data[j]·exp(+2πi·jk/n). It is packed into n real numbers as F[0],
    F[n/2], Re F[1], Im F[1], ..., Re F[n/2-1], Im F[n/2-1]. That is possible because F[0] and
    F[n/2] are real.

    Parameters
    ----------
    data : ndarray
        This is a writable array of type float32 or float64, with one axis of even length n.
    isign : {1, -1}
        With +1, `data` holds samples and is transformed. With -1 it holds a packed spectrum, which
        is transformed back.

    Returns
    -------
    None
        `data` is overwritten with the packed spectrum, or for ``isign=-1`` with n/2 times the
        original samples.

    See Also
    --------
    rlft3 : Transform real data over several axes.
    bigfft.rfft : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> data = np.array([1.0, 2.0, 3.0, 4.0])
    >>> bigfft.classic.realft(data, 1)
    >>> data
    array([10., -2., -2., -2.])
    """
    data = _writable(data, "data", "f", 1)
    n = _even_length(data)
    if _sign(isign) > 0:
        half = bigfft.rfft(data)
        data[0::2], data[1::2], data[1] = half.real[:-1], -half.imag[:-1], half.real[-1]
    else:
        half = np.append(data[0::2] - 1j * data[1::2], data[1:2])
        half[0] = data[0]
        data[:] = bigfft.irfft(half / 2, n, norm="forward")


@short_traceback
def sinft(y: np.ndarray) -> None:
    """Compute the sine transform of a real array, in place.

    For n points, the values become F[k] = Σ y[j]·sin(πjk/n), summed over j from 1 to n-1. The
    transform is its own inverse, apart from a factor: applying it twice multiplies the data by n/2.

    Parameters
    ----------
    y : ndarray
        This is a writable array of type float32 or float64, with one axis. Its first value is
        ignored.

    Returns
    -------
    None
        `y` is overwritten with its transform, whose first value is zero.

    See Also
    --------
    cosft1, cosft2 : Compute the cosine transforms.
    bigfft.dst : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> y = np.array([9.0, 1.0])
    >>> bigfft.classic.sinft(y)
    >>> y
    array([0., 1.])
    """
    y = _writable(y, "y", "f", 1)
    if len(y) > 1:
        y[1:] = bigfft.dst(y[1:] / 2, 1)
    y[0] = 0


@short_traceback
def cosft1(y: np.ndarray) -> None:
    """Compute the cosine transform of a real array that includes both end points, in place.

    For n+1 points, the values become F[k] = (y[0] + (-1)^k·y[n])/2 + Σ y[j]·cos(πjk/n), summed over
    j from 1 to n-1. The transform is its own inverse, apart from a factor: applying it twice
    multiplies the data by n/2.

    Parameters
    ----------
    y : ndarray
        This is a writable array of type float32 or float64, with one axis of at least two points.

    Returns
    -------
    None
        `y` is overwritten with its transform.

    See Also
    --------
    cosft2 : Transform samples that lie at the centres of cells.
    sinft : Compute the sine transform.
    bigfft.dct : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> y = np.ones(3)
    >>> bigfft.classic.cosft1(y)
    >>> y
    array([2., 0., 0.])
    """
    y = _writable(y, "y", "f", 1)
    y[:] = bigfft.dct(y / 2, 1)


@short_traceback
def cosft2(y: np.ndarray, isign: Literal[1, -1]) -> None:
    """Compute the cosine transform of samples at the centres of cells, or its inverse, in place.

    For n points, the forward transform is F[k] = Σ y[j]·cos(πk(j+½)/n). The inverse is
    y[j] = F[0]/2 + Σ F[k]·cos(πk(j+½)/n), summed over k from 1 to n-1. Nothing is normalised, so a
    transform followed by its inverse multiplies the data by n/2.

    Parameters
    ----------
    y : ndarray
        This is a writable array of type float32 or float64, with one axis.
    isign : {1, -1}
        Give +1 for the forward transform, and -1 for the inverse.

    Returns
    -------
    None
        `y` is overwritten with its transform.

    See Also
    --------
    cosft1 : Transform samples that include both end points.
    bigfft.dct : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> y = np.ones(4)
    >>> bigfft.classic.cosft2(y, 1)
    >>> float(y[0])
    4.0
    """
    y = _writable(y, "y", "f", 1)
    y[:] = bigfft.dct(y / 2, 2 if _sign(isign) > 0 else 3)


@short_traceback
def rlft3(data: np.ndarray, speq: np.ndarray, isign: Literal[1, -1]) -> None:
    """Compute the Fourier transform of a real array over all axes, or its inverse, in place.

    The spectrum is F[k] = Σ data[j]·exp(+2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points. For a
    last axis of n points, `data` viewed as complex numbers holds the frequencies from 0 to n/2-1
    along that axis, and `speq` holds the Nyquist frequency n/2. A large cube takes under 10% of
    extra memory.

    Parameters
    ----------
    data : ndarray
        This is a writable, C-contiguous array of type float32 or float64, with two or more axes.
        The length of its last axis must be even.
    speq : ndarray
        This is a separate writable, C-contiguous complex array of shape ``data.shape[:-1]``, which
        must be at least as precise as `data`. The forward transform fills it, and the inverse reads
        it.
    isign : {1, -1}
        Give +1 for the forward transform, and -1 for the inverse.

    Returns
    -------
    None
        `data` and `speq` are overwritten with the spectrum. For ``isign=-1``, `data` is overwritten
        with ``data.size / 2`` times the original samples, and `speq` is used as working space.

    See Also
    --------
    realft : Transform real data with one axis.
    fourn : Transform complex data.
    bigfft.rfftn : Transform an array or a file with SciPy's conventions.

    Examples
    --------
    >>> data, speq = np.ones((2, 2, 4)), np.empty((2, 2), complex)
    >>> bigfft.classic.rlft3(data, speq, 1)
    >>> float(data.view(complex)[0, 0, 0].real)
    16.0
    """
    data, speq = _writable(data, "data", "f", contiguous=True), _writable(speq, "speq", "c", contiguous=True)
    n, sign = _even_length(data), _sign(isign)
    if speq.shape != data.shape[:-1]:
        raise ValueError(f"speq has shape {speq.shape}, and data {data.shape}; give speq the shape data.shape[:-1]")
    if speq.itemsize < 2 * data.itemsize or np.shares_memory(data, speq):
        raise ValueError("speq is less precise than data, or overlaps it; give a separate array of the same precision")
    packed, axes = data.view(f"c{2 * data.itemsize}"), range(data.ndim - 1)
    rows, packed_rows, nyquist = data.reshape(-1, n), packed.reshape(-1, n // 2), speq.reshape(-1)
    slab_rows = max(1, _SLAB_BYTES // rows[0].nbytes)
    buffer = np.empty((min(slab_rows, len(rows)), n // 2 + 1), packed.dtype)
    if sign < 0:
        _in_place(packed, sign, axes)
        _in_place(speq, sign, axes)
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
    if sign > 0:
        _in_place(packed, sign, axes)
        _in_place(speq, sign, axes)


@short_traceback
def fourfs(
    devices: Sequence[Any],
    shape: Integers,
    isign: Literal[1, -1],
    memory: int | str | None = None,
    *,
    progress: bool | ProgressCallback = False,
) -> tuple[Any, Any]:
    """Compute the complex Fourier transform of data on four devices, by Singleton's method.

    The transform is F[k] = Σ x[j]·exp(isign·2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points, and
    nothing is normalised. The devices are read and written strictly in order. The result is
    **transposed**, which means that its axes are in reverse order. So to transform it back, give
    the shape reversed.

    Parameters
    ----------
    devices : sequence of four numpy.memmap or h5py.Dataset
        Each device is writable, and has one axis with half as many values as the data. All four are
        complex64, or all are complex128. The first two hold the first and the second half of the
        input, in C order. All four are overwritten, so an interrupted call cannot be resumed.
    shape : int or sequence of int
        This is the shape of the input. Each length must be a power of two.
    isign : {1, -1}
        This is the sign of the exponent. The forward transform has +1, which is the opposite of the
        sign in `bigfft.fftn`.
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.

    Returns
    -------
    first : numpy.memmap or h5py.Dataset
        This is the device that holds the first half of the result. It is the first or the third of
        `devices`, depending on the number of passes.
    second : numpy.memmap or h5py.Dataset
        This is the device that holds the second half of the result.

    See Also
    --------
    fourn : Transform an array in memory.
    bigfft.fftn : Run this method on a file with ``method="singleton"``, in natural order.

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
