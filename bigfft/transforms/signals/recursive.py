"""Recursive (IIR) filters, run forwards or in both directions."""

from __future__ import annotations

import math
from typing import get_args

from bigfft.aliases import AxisLike, EndPadding, Integer, SecondOrderSections, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.storage.coordinates.model import VALUES, Coordinates
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import degenerate
from bigfft.transforms.signals.sections import Sections
from bigfft.transforms.signals.sweeps import Recursion


def padding_for(
    store: Store, axis: int, sections: Sections, padtype: object = "odd", padlen: object = None
) -> tuple[str | None, int]:
    """Check the arguments of a filter that runs in both directions. Return the kind and the length of its padding."""
    kind = arguments.one_of(padtype, "padtype", (*get_args(EndPadding), None))
    points = sections.default_padding if padlen is None else arguments.integer(padlen, "padlen", 0)
    if kind and points >= store.shape[axis]:
        raise ValueError(
            f"the filter extends each end by {points} points (padlen), but {store.label} has only "
            f"{store.shape[axis]} along axis {axis}; check that this is the time axis, or give a longer input"
        )
    if not sections.has_steady_state:
        raise ValueError("the filter has a pole at 1, so it has no steady state to start from; use sosfilt")
    return kind, points if kind else 0


def describe(name: str, store: Store, recursion: Recursion, options: Options) -> Description:
    axis, size, step = recursion.axis, recursion.size, recursion.step

    def coordinates(source: Coordinates) -> Coordinates:
        return (source.cut(axis, range(0, size, step)) if step > 1 else source).after(VALUES)

    builders = recursion.builders(math.prod(store.shape) // size, options.budget)
    hints = Hints(fewest_passes=True, wanted_passes=1)
    return Description(name, [store], builders, {"axes": [axis]}, coordinates, hints=hints)


@transform
def sosfilt(sos: SecondOrderSections, x: Source, axis: AxisLike = -1, *, options: Options) -> Description:
    """Apply a recursive filter once, forwards in time.

    The result is that of `scipy.signal.sosfilt`, for a filter that starts from rest. It depends
    only on earlier samples, so it is delayed against the input. The job normally takes one pass.

    Parameters
    ----------
    $sos
    $x
    $time_axis

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`.

    See Also
    --------
    sosfiltfilt : Filter forwards and backwards, which leaves no delay.
    scipy.signal.butter : Design a filter.

    Notes
    -----
    $recursion

    Examples
    --------
    Each result of this filter is the input plus half of the result before it:

    >>> bigfft.sosfilt([[1, 0, 0, 1, -0.5, 0]], [1.0, 0.0, 0.0, 0.0])
    array([1.   , 0.5  , 0.25 , 0.125])
    """
    sections, store = Sections.of(sos), as_store(x)
    axis = arguments.axis_of(store, axis)
    if 0 in store.shape:
        return degenerate.of_empty_input("sosfilt", [store], options, store.shape)
    return describe("sosfilt", store, Recursion(sections, axis, store.shape[axis]), options)


@transform
def sosfiltfilt(
    sos: SecondOrderSections,
    x: Source,
    axis: AxisLike = -1,
    padtype: EndPadding | None = "odd",
    padlen: Integer | None = None,
    *,
    options: Options,
) -> Description:
    """Apply a recursive filter forwards and then backwards, so that it shifts no phase.

    The result is that of `scipy.signal.sosfiltfilt`, ends included, whatever the memory budget.
    The gain at each frequency is the square of the filter's own. The job normally takes one pass.

    Parameters
    ----------
    $sos
    $x
    $time_axis
    padtype : {"odd", "even", "constant", None}, optional
        Before it is filtered, the signal is continued at each end. The default, "odd", turns it
        about its end point, which keeps its value and its slope. "even" mirrors it, "constant"
        repeats the end point, and None adds nothing.
    padlen : int, optional
        This many points are added at each end. It must be less than the length of the axis. The
        default is SciPy's, which is about six for each section.

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`.

    See Also
    --------
    sosfilt : Filter forwards only.
    decimate : Filter, and keep fewer samples.
    spectral_filter : Multiply the spectrum by any function of frequency.
    scipy.signal.butter : Design a filter.

    Notes
    -----
    $recursion

    Examples
    --------
    This keeps the band from 300 to 6000 Hz in each channel of a recording:

    >>> from scipy.signal import butter
    >>> sos = butter(5, [300, 6000], "bandpass", fs=30_000, output="sos")
    >>> np.save("raw.npy", np.ones((60_000, 4), np.int16))
    >>> band = bigfft.sosfiltfilt(sos, "raw.npy", axis=0, out="band.npy", memory="4MiB")
    >>> bool(abs(band[:]).max() < 1e-9)
    True
    """
    sections, store = Sections.of(sos), as_store(x)
    axis = arguments.axis_of(store, axis)
    arguments.refuse_empty(store)
    padding = padding_for(store, axis, sections, padtype, padlen)
    return describe("sosfiltfilt", store, Recursion(sections, axis, store.shape[axis], padding), options)
