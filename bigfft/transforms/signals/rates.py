"""Changing the sampling rate by a ratio of integers, with a filter against aliasing."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np

from bigfft.aliases import AxisLike, Background, Extension, FilterKind, Integer, Number, Source, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.sizes import format_size
from bigfft.storage.coordinates.model import VALUES, Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import windows
from bigfft.transforms.signals import designs, recursive
from bigfft.transforms.signals.polyphase import Polyphase
from bigfft.transforms.signals.sections import Sections
from bigfft.transforms.signals.sweeps import Recursion

_BYTES_PER_TAP = 32  # while a filter is designed


def _low_pass(taps: int, factor: int, window: object, budget: int) -> np.ndarray:
    """Return a windowed sinc that passes the lowest 1/`factor` of the band, with a gain of one at frequency zero."""
    if _BYTES_PER_TAP * taps > budget:
        raise ValueError(
            f"the filter for a factor of {factor} has {taps} taps, and needs a budget of "
            f"{format_size(_BYTES_PER_TAP * taps)}; give that, or change the rate in several smaller steps"
        )
    h = np.sinc((np.arange(taps) - (taps - 1) / 2) / factor) * windows.symmetric(window, taps)
    return np.asarray(h / h.sum())


def _coefficients(values: object, name: str) -> np.ndarray:
    h = np.asarray(values)
    if h.ndim != 1 or not h.size or h.dtype.kind not in "biufc" or not np.isfinite(h).all():
        raise ValueError(f"{name} has shape {h.shape} and type {h.dtype}; give a name, or a list of finite numbers")
    return h.astype(np.result_type(h, float))


def _coordinates(polyphase: Polyphase, source: Coordinates) -> Coordinates:
    """Return the coordinates at the new rate. The first point stays where it is."""
    axis, original = polyphase.axis, source.axes[polyphase.axis]
    if polyphase.up == 1:
        return source.cut(axis, range(0, polyphase.size, polyphase.down)).after(VALUES)
    even = grid_or_none(original)
    values = even and Even(float(start_of(even)), even.step * polyphase.down / polyphase.up, polyphase.result_size)
    return source.replaced({axis: replace(original, values=values) if even else Coordinate(original.name)})


def _describe(name: str, store: Store, polyphase: Polyphase, options: Options) -> Description:
    advice = "padtype 'median' holds a whole line, and 'mean' does not" if polyphase.padtype == "median" else ""
    hints = Hints(fewest_passes=True, wanted_passes=1, growth=Growth("up (--up, --rate)"), advice=advice)
    attributes = {"axes": [polyphase.axis], "up": polyphase.up, "down": polyphase.down}
    builders = polyphase.builders(options.budget)
    return Description(name, [store], builders, attributes, partial(_coordinates, polyphase), hints=hints)


def _factor(value: Any, name: str) -> int:
    """Check a factor of the rate. SciPy accepts a whole float here."""
    if isinstance(value, str) or arguments.finite(value, name) != int(value):
        raise ValueError(f"{name} is {value!r}; give a whole number, such as up=3 and down=2 for a ratio of 1.5")
    return arguments.length(int(value), name)


@transform
def resample_poly(
    x: Source,
    up: Integer,
    down: Integer,
    axis: AxisLike = 0,
    window: WindowLike = ("kaiser", 5.0),
    padtype: Extension | Background = "constant",
    cval: Number | None = None,
    *,
    options: Options,
) -> Description:
    """Change the sampling rate by the ratio up/down, with a polyphase filter.

    The result is that of `scipy.signal.resample_poly`. The first sample stays where it is, and the
    ends are not taken to be periodic. The job normally takes one pass, at any length.

    Parameters
    ----------
    $x
    up : int
        The rate is multiplied by this factor.
    down : int
        The rate is divided by this factor.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the first axis.
    window : str, tuple or array_like, optional
        A name or a tuple that `scipy.signal.get_window` knows gives a low-pass filter with that
        window, and with 20·max(up, down) + 1 taps. An array holds the filter's coefficients at the
        raised rate, and gives a result in double precision if it is in that, as in SciPy. The
        default is ``("kaiser", 5.0)``.
    padtype : str, optional
        This says what lies beyond the ends. The default, "constant", is the value `cval`.

        - "line" continues the line through the two end points, which suits a signal that drifts.
        - "edge", "symmetric", "reflect", "wrap", "smooth", "antisymmetric" and "antireflect" are
          the modes of `scipy.signal.upfirdn`.
        - "mean", "minimum", "maximum" and "median" take that value of each line, which costs a
          second read. For the median, a whole line must fit in memory.
    cval : float, optional
        This is the value beyond the ends, if `padtype` is "constant". The default is zero.

    Returns
    -------
    y : ndarray or LazyArray
        This is the resampled array. An axis of n points gives n·up/down, rounded upwards.

    See Also
    --------
    decimate : Lower the rate by a whole factor, with a recursive filter.
    resample : Resample a periodic array by the Fourier method.

    Examples
    --------
    This takes a recording from 44.1 kHz to 48 kHz:

    >>> np.save("sound.npy", np.ones((44_100, 2), np.float32))
    >>> bigfft.resample_poly("sound.npy", 48_000, 44_100, out="new.npy", memory="1MiB").shape
    (48000, 2)
    """
    store = as_store(x)
    axis, up, down = arguments.axis_of(store, axis), _factor(up, "up"), _factor(down, "down")
    arguments.refuse_empty(store)
    padtype = arguments.one_of(padtype, "padtype", (*get_args(Extension), *get_args(Background)))
    if cval is not None and padtype != "constant":
        raise ValueError(f"cval has no effect with padtype {padtype!r}; leave out the one or the other")
    constant = 0 if cval is None else arguments.finite(cval, "cval")
    up, down = up // math.gcd(up, down), down // math.gcd(up, down)
    if up == down:
        h, padtype, constant = np.ones(1), "constant", 0
    elif windows.is_named(window):
        h = _low_pass(20 * max(up, down) + 1, max(up, down), window, options.budget)
    else:
        h = _coefficients(window, "window")
    polyphase = Polyphase.of(axis, store.shape[axis], up, down, h * up, (len(h) - 1) // 2)
    description = _describe("resample_poly", store, replace(polyphase, padtype=padtype, constant=constant), options)
    is_given = up != down and not windows.is_named(window) and options.precision is None
    return replace(description, numerics=Numerics(holds_doubles=is_given and np.asarray(window).real.itemsize > 4))


def _sections_of(system: Any) -> tuple[Sections, int | None]:
    """Return a `scipy.signal.dlti` as sections, with the padding that SciPy's `decimate` gives it."""
    from scipy.signal import zpk2sos

    factors, ratio = system.to_zpk(), system.to_tf()
    is_plain = not np.iscomplex(factors.poles).any() and not np.iscomplex(factors.gain)
    padding = None if is_plain else 3 * max(len(ratio.num), len(ratio.den))
    if not np.iscomplex([*ratio.num, *ratio.den]).any():
        return Sections.of(zpk2sos(factors.zeros, factors.poles, factors.gain)), padding
    sos = np.tile([1 + 0j, 0, 0, 1, 0, 0], (max(len(factors.zeros), len(factors.poles)), 1))
    sos[: len(factors.zeros), 1], sos[: len(factors.poles), 4] = -factors.zeros, -factors.poles
    sos[0, :3] *= factors.gain
    return Sections.of(sos), padding


@transform
def decimate(
    x: Source,
    q: Integer,
    n: Integer | None = None,
    ftype: FilterKind | Any = "iir",
    axis: AxisLike = -1,
    zero_phase: bool = True,
    *,
    options: Options,
) -> Description:
    """Apply a low-pass filter against aliasing, and keep every q-th sample.

    The result is that of `scipy.signal.decimate` in double precision, ends included. The first
    sample stays where it is. The job normally takes one pass.

    Parameters
    ----------
    $x
    q : int
        The sampling rate is divided by this factor.
    n : int, optional
        This is the order of the filter. The default is 8 for "iir", and 20·q for "fir".
    ftype : {"iir", "fir"} or scipy.signal.dlti, optional
        The default, "iir", is a Chebyshev filter of type I, which passes 80% of the new band. At an
        even order its gain at frequency zero is 0.989, as in SciPy. "fir" is a sinc with a Hamming
        window, whose gain there is 1. A `dlti` is used as it is.
    $time_axis
    zero_phase : bool, optional
        If True, the default, the filter shifts no phase. If False, it runs forwards only, and
        delays the signal.

    Returns
    -------
    y : ndarray or LazyArray
        This is the decimated array. An axis of m points gives m/q, rounded upwards.

    See Also
    --------
    resample_poly : Change the rate by any ratio of integers.
    sosfiltfilt : Apply a filter of your own, and keep every sample.

    Notes
    -----
    $recursion

    Examples
    --------
    >>> np.save("raw.npy", np.ones((30_000, 4), np.int16))
    >>> slow = bigfft.decimate("raw.npy", 12, axis=0, out="slow.npy", memory="4MiB")
    >>> slow.shape, float(slow[0, 0].round(3))
    ((2500, 4), 0.989)
    """
    store = as_store(x)
    axis, q = arguments.axis_of(store, axis), arguments.length(q, "q")
    arguments.refuse_empty(store)
    order, zero_phase = None if n is None else arguments.integer(n, "n", 1), arguments.flag(zero_phase, "zero_phase")
    h, padlen = None, None
    system: Any = ftype if hasattr(ftype, "to_zpk") else None
    if system and len(system.to_zpk().poles):
        sections, padlen = _sections_of(system)
    elif system:
        h = _coefficients(system.to_tf().num / system.to_tf().den, "the filter")
    elif arguments.one_of(ftype, "ftype", get_args(FilterKind)) == "iir":
        sections = Sections.of(designs.chebyshev_low_pass(order or 8, 0.05, 0.8 / q))
    elif q == 1:
        raise ValueError("q is 1, so there is nothing for the filter to remove; give 2 or more")
    else:
        h = _low_pass((order or 20 * q) + 1, q, "hamming", options.budget)
    if h is not None:
        h = np.ones(1) if zero_phase and q == 1 else h
        polyphase = Polyphase.of(axis, store.shape[axis], 1, q, h, (len(h) - 1) // 2 * zero_phase)
        return _describe("decimate", store, polyphase, options)
    padding = recursive.padding_for(store, axis, sections, padlen=padlen) if zero_phase else None
    return recursive.describe("decimate", store, Recursion(sections, axis, store.shape[axis], padding, q), options)
