"""Complex Fourier transforms."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from bigfft.aliases import AxesLike, AxisLike, DeviceKind, Integer, Integers, Method, Norm, Part, Source, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import AxisUse, Description, Hints
from bigfft.jobs.entry import scipy_fft_transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.kernels.lengths import smooth_length
from bigfft.planning.flows import Flow
from bigfft.planning.search.singleton import Singleton
from bigfft.storage.sources.dispatch import as_store
from bigfft.tracebacks import short_traceback
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.fourier.extras import Extras
from bigfft.transforms.fourier.frequencies import Modes, transformed

SIZE = Hints(growth=Growth("n or s (--size)"))


def crop_first(x: Flow, lengths: Mapping[int, int], shift: bool = False) -> None:
    """Crop every axis that is longer than its transform. Padding is left until just before each axis is transformed."""
    for axis, n in lengths.items():
        if n < x.size(axis):
            x.resize(axis, n, rotation=x.size(axis) // 2 if shift else 0)


def _fourier(
    name: str,
    x: Source,
    s: object,
    axes: object,
    options: Options,
    *,
    norm: Any,
    shift: Any,
    method: str,
    devices: str,
    window: Any = None,
    part: Any = None,
) -> Description:
    """Describe an "fft" or an "ifft"."""
    source, inverse = as_store(x), name == "ifft"
    if degenerate.are_numbers([source], options) and arguments.names_no_axis(s, axes):
        again = partial(
            _fourier, name, norm=norm, shift=shift, method=method, devices=devices, window=window, part=part
        )
        return degenerate.of_numbers([source], lambda line: again(line, None, (), options))
    lengths, norm = arguments.lengths_of(source, s, axes), arguments.norm_of(norm)
    shift = arguments.flag(shift, "shift")
    store, sign = arguments.with_points(source, lengths), 1 if inverse else -1
    factor = arguments.norm_factor(norm, math.prod(lengths.values()), inverse)
    extras = Extras.of(store, lengths, window, part, options.budget, shift=shift)
    shifts_input, shifts_result = shift and inverse, shift and not inverse

    def build(x: Flow) -> Flow:
        crop_first(x, lengths, shifts_input)
        for axis in x.working_order(lengths):
            n, size = lengths[axis], store.shape[axis]
            extras.apply_window(x, axis)
            if n >= size:
                x.resize(axis, n, rotation=size // 2 if shifts_input else 0)
            x.fft(axis, n, sign)
            x.crop(axis, n, rotation=n // 2 if shifts_result else 0)
        return extras.finish(x, factor)

    attributes = {"axes": list(lengths), "lengths": list(lengths.values()), "norm": norm, "shift": shift}
    if inverse:
        warn_of_contradictions(source, "ifft", attributes)
    hints, shape = SIZE, tuple(lengths.get(axis, n) for axis, n in enumerate(store.shape))
    devices = arguments.one_of(devices, "devices", get_args(DeviceKind))
    if arguments.one_of(method, "method", get_args(Method)) == "singleton":
        check_powers_of_two(lengths, "pad or crop it to one (s=, --size), or use the default method")
        if window is not None or part is not None:
            raise ValueError("Singleton's method has no window and no part; leave them out, or use the default method")
        if options.scratch is None:
            raise ValueError(
                "Singleton's method needs scratch for its four devices; allow it, or use the default method"
            )
        on_loading = _rotations(store.shape, lengths if shifts_input else ())
        rotations = on_loading, _rotations(shape, lengths if shifts_result else ())
        if math.prod(lengths.values()) > 1:  # a single value cannot be halved, and is its own transform
            schedule = Singleton(shape, tuple(lengths), sign, factor, rotations=rotations, device_kind=devices)
            hints = replace(hints, singleton=schedule)
    modes = {axis: Modes.of_fft(n, shifts_result) for axis, n in lengths.items()}
    coordinates = partial(transformed, name, modes, shift=shift)
    use = AxisUse(list(lengths), are_even=not inverse)
    plain = Description(name, [store], [build], attributes, coordinates, hints=hints, works_along=use)
    return extras.added_to(plain, shape)


def _rotations(shape: tuple[int, ...], centred: Collection[int]) -> tuple[int, ...]:
    return tuple(n // 2 if axis in centred else 0 for axis, n in enumerate(shape))


def check_powers_of_two(lengths: Mapping[int, int], cure: str) -> None:
    for axis, n in lengths.items():
        if n < 1 or n & (n - 1):
            raise ValueError(f"Singleton's method needs powers of two, but axis {axis} has {n} points; {cure}")


@scipy_fft_transform
def fft(
    x: Source,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform along one axis.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·jk/n), as in `scipy.fft.fft`. Any length works,
    and those from `next_fast_len` are fastest. Singleton's method takes neither `window` nor
    `part`.

    Parameters
    ----------
    $x
    $n
    $axis
    $norm
    $shift
    $method_and_devices
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with `n` points along `axis`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    See Also
    --------
    ifft : Undo this transform.
    rfft : Transform real data in half the space.
    fftn : Transform several axes.
    fftfreq : Get the frequencies of the result.

    Examples
    --------
    >>> bigfft.fft([1.0, 2.0, 3.0, 4.0]).real
    array([10., -2., -2., -2.])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("signal.npy", np.ones(2**17, np.complex64))
    >>> spectrum = bigfft.fft("signal.npy", out="spectrum.npy", memory="1MiB")
    >>> round(float(spectrum[0].real))
    131072
    """
    describe = partial(_fourier, norm=norm, shift=shift, method=method, devices=devices)
    return describe("fft", x, arguments.one_length(n), (axis,), options, window=window, part=part)


@scipy_fft_transform
def ifft(
    x: Source,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    options: Options,
) -> Description:
    """Compute the inverse discrete Fourier transform along one axis.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·jk/n) / n for the input X, as in
    `scipy.fft.ifft`. It undoes `fft` with the same `axis`, `norm` and `shift`.

    Parameters
    ----------
    $x
    $n
    $axis
    $norm
    $inverse_shift
    $method_and_devices

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with `n` points along `axis`.

    $inverse_checks

    See Also
    --------
    fft : Compute the forward transform.
    irfft : Get real data back from half a spectrum.
    ifftn : Transform several axes.

    Examples
    --------
    >>> bigfft.ifft([10, -2 + 2j, -2, -2 - 2j]).real
    array([1., 2., 3., 4.])
    """
    return _fourier(
        "ifft", x, arguments.one_length(n), (axis,), options, norm=norm, shift=shift, method=method, devices=devices
    )


@scipy_fft_transform
def fft2(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = (-2, -1),
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform over two axes.

    With the default `norm`, X[k,l] = Σ x[p,q]·exp(-2πi·(pk/m + ql/n)) for axes of m and n points,
    as in `scipy.fft.fft2`. Any other axes are a batch, such as a stack of images. Singleton's
    method takes neither `window` nor `part`.

    Parameters
    ----------
    $x
    $s
    $two_axes
    $norm
    $shift
    $method_and_devices
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    See Also
    --------
    ifft2 : Undo this transform.
    rfft2 : Transform real data in half the space.
    fftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.fft2(np.ones((2, 2))).real
    array([[4., 0.],
           [0., 0.]])

    This writes the centred power spectrum of each image in a stack:

    >>> np.save("images.npy", np.ones((8, 128, 128), np.float32))
    >>> power = bigfft.fft2("images.npy", shift=True, part="power", out="power.h5", memory="1MiB")
    >>> power.shape, power.dtype.name
    ((8, 128, 128), 'float32')
    """
    describe = partial(_fourier, norm=norm, shift=shift, method=method, devices=devices)
    return describe("fft", x, s, axes, options, window=window, part=part)


@scipy_fft_transform
def ifft2(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = (-2, -1),
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    options: Options,
) -> Description:
    """Compute the inverse discrete Fourier transform over two axes.

    With the default `norm`, x[p,q] = Σ X[k,l]·exp(2πi·(pk/m + ql/n)) / (m·n) for the input X and
    axes of m and n points, as in `scipy.fft.ifft2`. It undoes `fft2` with the same `axes`, `norm`
    and `shift`.

    Parameters
    ----------
    $x
    $s
    $two_axes
    $norm
    $inverse_shift
    $method_and_devices

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with the lengths `s` along `axes`.

    $inverse_checks

    See Also
    --------
    fft2 : Compute the forward transform.
    irfft2 : Get real data back from half a spectrum.
    ifftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.ifft2([[4, 0], [0, 0]]).real
    array([[1., 1.],
           [1., 1.]])
    """
    return _fourier("ifft", x, s, axes, options, norm=norm, shift=shift, method=method, devices=devices)


@scipy_fft_transform
def fftn(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    window: WindowLike | None = None,
    part: Part | None = None,
    options: Options,
) -> Description:
    """Compute the discrete Fourier transform over several axes.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points,
    as in `scipy.fft.fftn`. Any length works, and those from `next_fast_len` are fastest. Padding,
    cropping, scaling, `shift`, `window` and `part` normally take no extra pass. Singleton's
    method takes neither `window` nor `part`.

    Parameters
    ----------
    $x
    $s
    $axes
    $norm
    $shift
    $method_and_devices
    $window_and_part

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    See Also
    --------
    ifftn : Undo this transform.
    rfftn : Transform real data in half the space.
    plan : See what a call would cost, without running it.
    verify : Check a result against its input.

    Examples
    --------
    >>> bigfft.fftn(np.ones((2, 2))).real
    array([[4., 0.],
           [0., 0.]])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("cube.npy", np.ones((64, 64, 64), np.float32))
    >>> spectrum = bigfft.fftn("cube.npy", out="k.h5:/field", memory="1MiB")
    >>> complex(spectrum[0, 0, 0])
    (262144+0j)
    """
    describe = partial(_fourier, norm=norm, shift=shift, method=method, devices=devices)
    return describe("fft", x, s, axes, options, window=window, part=part)


@scipy_fft_transform
def ifftn(
    x: Source,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    *,
    shift: bool = False,
    method: Method = "auto",
    devices: DeviceKind = "mmap",
    options: Options,
) -> Description:
    """Compute the inverse discrete Fourier transform over several axes.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·Σ_a j_a·k_a/n_a) / Π n_a for the input X, where
    axis a has n_a points, as in `scipy.fft.ifftn`. It undoes `fftn` with the same `axes`, `norm`
    and `shift`.

    Parameters
    ----------
    $x
    $s
    $axes
    $norm
    $inverse_shift
    $method_and_devices

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with the lengths `s` along `axes`.

    $inverse_checks

    See Also
    --------
    fftn : Compute the forward transform.
    irfftn : Get real data back from half a spectrum.
    ifft : Transform one axis.

    Examples
    --------
    >>> x = np.arange(24.0).reshape(2, 3, 4)
    >>> np.allclose(bigfft.ifftn(bigfft.fftn(x, shift=True), shift=True), x)
    True

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("spectrum.npy", np.ones((64, 64, 64), np.complex64))
    >>> field = bigfft.ifftn("spectrum.npy", out="field.npy", memory="1MiB")
    >>> complex(field[0, 0, 0])
    (1+0j)
    """
    return _fourier("ifft", x, s, axes, options, norm=norm, shift=shift, method=method, devices=devices)


@short_traceback
def next_fast_len(target: Integer, real: bool = False) -> int:
    """Find the smallest length of at least `target` for which transforms are fastest.

    Such lengths have the form 2^a·3^b·5^c·7^d. Any other length works too, but one with a large
    prime factor takes more time, and more passes if the axis is too long for memory.

    Parameters
    ----------
    target : int
        This is the least length that is needed. It must not be negative.
    real : bool, optional
        If True, a length above 1 is also even, because real data of odd length cost as much to
        transform as complex data. The default is False.

    Returns
    -------
    n : int
        This is the fast length. A `target` of 0 or 1 is returned as it is.

    See Also
    --------
    fft, rfft : Pad to this length with the argument `n`.

    Examples
    --------
    >>> bigfft.next_fast_len(1009), bigfft.next_fast_len(73), bigfft.next_fast_len(73, real=True)
    (1024, 75, 80)
    """
    target = arguments.integer(target, "target", 0)
    if target <= 1:
        return target
    return 2 * smooth_length(-(-target // 2)) if real else smooth_length(target)
