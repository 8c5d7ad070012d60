"""Complex Fourier transforms."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from bigfft.aliases import (
    AxesLike,
    AxisLike,
    DeviceKind,
    Integer,
    Integers,
    Method,
    Norm,
    Part,
    Source,
    WindowLike,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import scipy_fft_transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.kernels.lengths import smooth_length
from bigfft.planning.flows import Flow
from bigfft.planning.search.singleton import Singleton
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.common.spacings import note_uneven_axes
from bigfft.transforms.fourier.extras import Extras
from bigfft.transforms.fourier.frequencies import Modes, transformed

SIZE = Hints(growth=Growth("n or s (--size)"))


def crop_first(x: Flow, lengths: Mapping[int, int], shift: bool = False) -> None:
    """Leave out what no transform will see. Padding waits until its axis is due."""
    for axis, n in lengths.items():
        if n < x.size(axis):
            x.resize(axis, n, rotation=x.size(axis) // 2 if shift else 0)


def _fourier(name: str, x: Source, s: object, axes: object, options: Options, **given: Any) -> Description:
    """Describe an "fft" or an "ifft". `given` are the keywords norm, shift, method, devices, window and part."""
    source, inverse = as_store(x), name == "ifft"
    if degenerate.are_numbers([source], options) and arguments.names_no_axis(s, axes):
        return degenerate.of_numbers([source], lambda line: _fourier(name, line, None, (), options, **given))
    lengths, norm = arguments.lengths_of(source, s, axes), arguments.norm_of(given["norm"])
    shift, window, part = arguments.flag(given["shift"], "shift"), given.get("window"), given.get("part")
    store, sign = arguments.with_points(source, lengths), 1 if inverse else -1
    factor = arguments.norm_factor(norm, math.prod(lengths.values()), inverse)
    extras = Extras.of(store, lengths, window, part, options.budget, shift)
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
    else:
        note_uneven_axes(store, lengths)
    hints, shape = SIZE, tuple(lengths.get(axis, n) for axis, n in enumerate(store.shape))
    devices = arguments.one_of(given["devices"], "devices", get_args(DeviceKind))
    if arguments.one_of(given["method"], "method", get_args(Method)) == "singleton":
        check_powers_of_two(lengths, "pad or crop it to one (s=, --size), or use the default method")
        if window is not None or part is not None:
            raise ValueError("Singleton's method has no window and no part; leave them out, or use the default method")
        if options.scratch is None:
            raise ValueError(
                "Singleton's method needs scratch for its four devices; allow it, or use the default method"
            )
        on_loading = _rotations(store.shape, lengths if shifts_input else ())
        on_unloading = _rotations(shape, lengths if shifts_result else ())
        if math.prod(lengths.values()) > 1:  # a single value cannot be halved, and is its own transform
            rotations = on_loading, on_unloading
            schedule = Singleton(shape, tuple(lengths), sign, factor, rotations=rotations, device_kind=devices)
            hints = replace(hints, singleton=schedule)
    modes = {axis: Modes.of_fft(n, shifts_result) for axis, n in lengths.items()}
    coordinates = partial(transformed, name, modes, shift=shift)
    return extras.added_to(Description(name, [store], [build], attributes, coordinates, hints=hints), shape)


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
    """The Fourier transform along one axis: X[k] = Σ x[j]·exp(-2πi·jk/n).

    `n` pads with zeros or crops. The other arguments are those of `fftn`.

    Examples
    --------
    >>> bigfft.fft([1.0, 2.0, 3.0, 4.0]).real
    array([10., -2., -2., -2.])
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("fft", x, arguments.one_length(n), (axis,), options, **keywords, window=window, part=part)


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
    """The inverse of `fft`: x[j] = Σ X[k]·exp(2πi·jk/n) / n.

    Examples
    --------
    >>> bigfft.ifft([10, -2 + 2j, -2, -2 - 2j]).real
    array([1., 2., 3., 4.])
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("ifft", x, arguments.one_length(n), (axis,), options, **keywords)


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
    """`fftn` over the last two axes: X[k,l] = Σ x[i,j]·exp(-2πi·(ik/m + jl/n)).

    Examples
    --------
    >>> bigfft.fft2(np.ones((2, 2))).real
    array([[4., 0.],
           [0., 0.]])
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("fft", x, s, axes, options, **keywords, window=window, part=part)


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
    """The inverse of `fft2`: x[i,j] = Σ X[k,l]·exp(2πi·(ik/m + jl/n)) / mn.

    Examples
    --------
    >>> bigfft.ifft2([[4, 0], [0, 0]]).real
    array([[1., 1.],
           [1., 1.]])
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("ifft", x, s, axes, options, **keywords)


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
    """The Fourier transform over several axes: X[k] = Σ x[j]·exp(-2πi·Σ_a j_a·k_a/n_a).

    Parameters
    ----------
    x : array, path or dataset
    s : sequence of int, optional
        The length along each axis; the input is padded with zeros or cropped.
    axes : sequence of int, optional
        Default: all, or the last ``len(s)``.
    norm : {"backward", "ortho", "forward"}, optional
        Which direction is divided by the number of points; "ortho" divides both by its root.
    shift : bool
        Zero frequency is in the centre: of the result, or of the input of an inverse.
    method : {"auto", "singleton"}
        Singleton's method only ever reads and writes in order. The transformed lengths must be powers of two.
    devices : {"mmap", "hdf5"}
        What Singleton's four devices are. `scratch` may then name four folders.
    window : str, tuple or array, optional
        Of a forward transform: a SciPy window, periodic, on each of `axes`, before any padding.
    part : {"power", "magnitude", "phase"}, optional
        Of a forward transform: give only |X|², |X| or the argument of X, which are real.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((64, 64, 64), np.float32))
    >>> spectrum = bigfft.fftn("cube.npy", out="k.h5:/field", memory="1MiB")
    >>> complex(spectrum[0, 0, 0])
    (262144+0j)
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("fft", x, s, axes, options, **keywords, window=window, part=part)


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
    """The inverse of `fftn`: x[j] = Σ X[k]·exp(2πi·Σ_a j_a·k_a/n_a) / Π n_a.

    Examples
    --------
    >>> x = np.arange(24.0).reshape(2, 3, 4)
    >>> np.allclose(bigfft.ifftn(bigfft.fftn(x, shift=True), shift=True), x)
    True
    """
    keywords = {"norm": norm, "shift": shift, "method": method, "devices": devices}
    return _fourier("ifft", x, s, axes, options, **keywords)


def next_fast_len(target: Integer, real: bool = False) -> int:
    """The smallest length n ≥ `target` of the form 2^a·3^b·5^c·7^d, for which the kernels are fastest.

    With `real`, it is also even, unless it is 1: an odd real line costs as much as a complex one.

    Examples
    --------
    >>> bigfft.next_fast_len(1009), bigfft.next_fast_len(73), bigfft.next_fast_len(73, real=True)
    (1024, 75, 80)
    """
    target = arguments.integer(target, "target", 0)
    if target <= 1:
        return target
    return 2 * smooth_length(-(-target // 2)) if real else smooth_length(target)
