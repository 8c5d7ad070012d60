"""Fourier transforms of real data, which keep half of the last transformed axis."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from bigfft.aliases import AxesLike, AxisLike, Integer, Integers, Norm, Part, Source, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description
from bigfft.jobs.entry import scipy_fft_transform
from bigfft.jobs.options import Options
from bigfft.planning.flows import Flow
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.fourier.complex import SIZE, crop_first
from bigfft.transforms.fourier.extras import Extras
from bigfft.transforms.fourier.frequencies import Modes, original_length, transformed


def _halved_axis(lengths: dict[int, int]) -> int:
    if not lengths:
        raise ValueError("a real transform needs at least one axis; name one")
    return list(lengths)[-1]


def _forward(
    x: Source, s: object, axes: object, norm: object, options: Options, *, window: object, part: object
) -> Description:
    source = as_store(x)
    if arguments.is_complex(source):
        raise TypeError(f"{source.label} is complex, and rfft takes real data; use fft")
    lengths, norm = arguments.lengths_of(source, s, axes), arguments.norm_of(norm)
    last = _halved_axis(lengths)
    others = {axis: n for axis, n in lengths.items() if axis != last}
    store = arguments.with_points(source, lengths)
    extras = Extras.of(store, lengths, window, part, options.budget)

    def build(x: Flow) -> Flow:
        crop_first(x, lengths)
        for axis in (last, *x.working_order(others)):
            extras.apply_window(x, axis)
            x.resize(axis, lengths[axis])
            x.fft(axis, lengths[axis], -1, "real" if axis == last else "complex")
        return extras.finish(x, arguments.norm_factor(norm, math.prod(lengths.values()), False))

    attributes = {"axes": list(lengths), "lengths": list(lengths.values()), "norm": norm}
    modes = {axis: Modes.of_fft(n) for axis, n in others.items()} | {last: Modes.of_rfft(lengths[last])}
    plain = Description("rfft", [store], [build], attributes, partial(transformed, "rfft", modes), hints=SIZE)
    return extras.added_to(plain, [modes[axis].size if axis in modes else n for axis, n in enumerate(store.shape)])


def _real_length(store: Store, axis: int, is_only_axis: bool) -> int:
    """Return the default length of `irfft`: the one that `rfft` recorded if it still fits, or else the even one."""
    recorded, size = store.recorded, store.shape[axis]
    if recorded.get("transform") == "rfft" and np.size(recorded.get("axes", ())):
        halved, n = recorded["axes"][-1], recorded["lengths"][-1]
        if halved == axis and n // 2 + 1 == size:
            return int(n)
    if (n := original_length(store, axis)) and n // 2 + 1 == size:
        return n
    if size < 2 and is_only_axis:
        raise ValueError(f"axis {axis} has {size} points, too few to tell the length of the result; give n or s")
    return max(1, 2 * (size - 1))


def _inverse(x: Source, s: object, axes: object, norm: object) -> Description:
    source = as_store(x)
    lengths, norm = arguments.lengths_of(source, s, axes), arguments.norm_of(norm)
    last = _halved_axis(lengths)
    if s is None:
        lengths[last] = _real_length(source, last, len(lengths) == 1)
    others = {axis: n for axis, n in lengths.items() if axis != last}
    needed = others | {last: lengths[last] // 2 + 1}

    def build(x: Flow) -> Flow:
        crop_first(x, needed)
        for axis in (*x.working_order(others, fastest_first=False), last):
            x.resize(axis, needed[axis])
            x.fft(axis, lengths[axis], +1, "hermitian" if axis == last else "complex")
        x.scale(arguments.norm_factor(norm, math.prod(lengths.values()), True))
        return x

    attributes = {"axes": list(lengths), "lengths": list(lengths.values()), "norm": norm}
    warn_of_contradictions(source, "irfft", attributes)
    store, modes = arguments.with_points(source, lengths), {axis: Modes.of_fft(n) for axis, n in lengths.items()}
    coordinates, use = partial(transformed, "irfft", modes), AxisUse(list(modes), are_even=False)
    return Description("irfft", [store], [build], attributes, coordinates, hints=SIZE, works_along=use)


@scipy_fft_transform
def rfft(
    x: Source,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    *,
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform of real data along one axis.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·jk/n) for k from 0 to n//2, as in
    `scipy.fft.rfft`. The negative frequencies are complex conjugates of the positive ones, so they
    are left out. Any length works, and those from `next_fast_len` are fastest.

    Parameters
    ----------
    $real_x
    $n
    $axis
    $norm
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with n//2 + 1 points along `axis`, at the frequencies of `rfftfreq`.
        It is complex, unless `part` is given.

    See Also
    --------
    irfft : Undo this transform.
    fft : Transform complex data, or keep all frequencies.
    rfftn : Transform several axes.
    rfftfreq : Get the frequencies of the result.

    Examples
    --------
    >>> bigfft.rfft([1.0, 2.0, 3.0, 4.0]).real
    array([10., -2., -2.])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("channels.npy", np.ones((4096, 64), np.float32))
    >>> bigfft.rfft("channels.npy", axis=0, out="spectra.h5", memory="1MiB").shape
    (2049, 64)
    """
    return _forward(x, arguments.one_length(n), (axis,), norm, options, window=window, part=part)


@scipy_fft_transform
def irfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, *, options: Options
) -> Description:
    """Compute real data from half of their spectrum along one axis, which undoes `rfft`.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·jk/n) / n, as in `scipy.fft.irfft`. The input
    holds X[k] for k from 0 to n//2, and the rest follow from X[n-k] = conj X[k]. The imaginary
    parts at zero and at the Nyquist frequency are ignored.

    Parameters
    ----------
    $half_spectrum
    n : int, optional
        This is the length of the result. The input is cropped or padded with zeros to n//2 + 1
        points. The default is the length that `rfft` recorded in an HDF5, netCDF or Zarr result, or
        else 2·(m - 1) for m points of input. Without such a record, an odd length must be given
        here.
    $axis
    $norm

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with `n` points along `axis`.

    $inverse_checks

    See Also
    --------
    rfft : Compute the forward transform.
    ifft : Invert a whole complex spectrum.
    irfftn : Transform several axes.

    Examples
    --------
    >>> bigfft.irfft([10, -2 + 2j, -2]).round(9)
    array([1., 2., 3., 4.])

    An HDF5 result records its original length, so an odd length is restored:

    >>> bigfft.irfft(bigfft.rfft(np.arange(1.0, 6.0), out="odd.h5")).round(9)
    array([1., 2., 3., 4., 5.])
    """
    return _inverse(x, arguments.one_length(n), (axis,), norm)


@scipy_fft_transform
def rfft2(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = (-2, -1),
    norm: Norm | None = None,
    *,
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform of real data over two axes.

    With the default `norm`, X[k,l] = Σ x[p,q]·exp(-2πi·(pk/m + ql/n)) for axes of m and n points,
    as in `scipy.fft.rfft2`. Only l from 0 to n//2 is kept, since the rest of the spectrum follows
    by symmetry. Any other axes are a batch, such as a stack of images.

    Parameters
    ----------
    $real_x
    $s
    $two_axes
    $norm
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`, except that the last of `axes` has
        n//2 + 1 points for a length of n. It is complex, unless `part` is given.

    See Also
    --------
    irfft2 : Undo this transform.
    fft2 : Transform complex data, or keep all frequencies.
    rfftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.rfft2(np.ones((4, 6))).shape
    (4, 4)
    """
    return _forward(x, s, axes, norm, options, window=window, part=part)


@scipy_fft_transform
def irfft2(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = (-2, -1),
    norm: Norm | None = None,
    *,
    options: Options,
) -> Description:
    """Compute real data from half of their spectrum over two axes, which undoes `rfft2`.

    The result is ``irfft(ifft(x, axis=-2), axis=-1)`` for the default axes, as in
    `scipy.fft.irfft2`. The last of `axes` is the one that holds only the frequencies from zero
    upwards.

    Parameters
    ----------
    $half_spectrum
    $real_s
    $two_axes
    $norm

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with the lengths `s` along `axes`.

    $inverse_checks

    See Also
    --------
    rfft2 : Compute the forward transform.
    ifft2 : Invert a whole complex spectrum.
    irfftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.irfft2(bigfft.rfft2(np.ones((4, 5))), s=(4, 5)).shape
    (4, 5)
    """
    return _inverse(x, s, axes, norm)


@scipy_fft_transform
def rfftn(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    *,
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform of real data over several axes.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points,
    as in `scipy.fft.rfftn`. Along the last of `axes` only the frequencies from zero upwards are
    kept, since the rest of the spectrum follows by symmetry. Any length works, and those from
    `next_fast_len` are fastest.

    Parameters
    ----------
    $real_x
    $s
    $axes
    $norm
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`, except that the last of `axes` has
        n//2 + 1 points for a length of n. It is complex, unless `part` is given.

    See Also
    --------
    irfftn : Undo this transform.
    fftn : Transform complex data, or keep all frequencies.
    radial_spectrum : Average the power over directions, without storing the spectrum.
    verify : Check a result against its input.

    Examples
    --------
    >>> bigfft.rfftn(np.ones((2, 4))).real
    array([[8., 0., 0.],
           [0., 0., 0.]])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("density.npy", np.ones((60, 50, 75), np.float32))
    >>> bigfft.rfftn("density.npy", out="k.h5", memory="1MiB").shape
    (60, 50, 38)
    """
    return _forward(x, s, axes, norm, options, window=window, part=part)


@scipy_fft_transform
def irfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None, *, options: Options
) -> Description:
    """Compute real data from half of their spectrum over several axes, which undoes `rfftn`.

    The result is that of `ifftn` over all but the last of `axes`, followed by `irfft` along the
    last, as in `scipy.fft.irfftn`. If the input lacks the symmetry of a real array's spectrum, the
    part that would make the result complex is dropped.

    Parameters
    ----------
    $half_spectrum
    $real_s
    $axes
    $norm

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with the lengths `s` along `axes`.

    $inverse_checks

    See Also
    --------
    rfftn : Compute the forward transform.
    ifftn : Invert a whole complex spectrum.
    irfft : Transform one axis.

    Examples
    --------
    >>> x = np.arange(24.0).reshape(2, 3, 4)
    >>> np.allclose(bigfft.irfftn(bigfft.rfftn(x)), x)
    True

    An HDF5 result records its original lengths, so an odd length is restored:

    >>> np.save("density.npy", np.ones((60, 50, 75), np.float32))
    >>> spectrum = bigfft.rfftn("density.npy", out="k.h5", memory="1MiB")
    >>> bigfft.irfftn(spectrum, out="back.npy", memory="1MiB").shape
    (60, 50, 75)
    """
    return _inverse(x, s, axes, norm)
