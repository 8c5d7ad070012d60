"""Frequencies, as arrays and as a result's coordinates. An inverse transform restores the original coordinates."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from bigfft.aliases import Integer, Number
from bigfft.jobs import arguments
from bigfft.storage.coordinates import records, units
from bigfft.storage.coordinates.cf import ORIGINAL
from bigfft.storage.coordinates.model import FREQUENCY_PREFIX, Coordinate, Coordinates, mixed_along
from bigfft.storage.coordinates.spacing import even_or_none, grid_or_none, spacing_or_none, start_of
from bigfft.storage.coordinates.values import Even, is_text
from bigfft.storage.store import Store
from bigfft.tracebacks import short_traceback

_PER_SAMPLE = "1/sample"


class Modes(NamedTuple):
    """The modes along a transformed axis. Point i has `first` + i cycles in `period` samples."""

    size: int
    period: int
    first: float = 0
    wraps: bool = False

    @staticmethod
    def of_fft(n: int, is_centred: bool = False) -> Modes:
        return Modes(n, n, -(n // 2)) if is_centred else Modes(n, n, wraps=True)

    @staticmethod
    def of_rfft(n: int) -> Modes:
        return Modes(n // 2 + 1, n)

    def frequencies(self, interval: float) -> Even:
        return Even(0.0, interval, self.size, self.first, wraps=self.wraps)


def _as_array(modes: Modes, d: Any, xp: object, device: object) -> np.ndarray:
    if xp not in (None, np) or device not in (None, "cpu"):
        raise ValueError("the frequencies are a NumPy array on the CPU; leave out xp and device")
    if arguments.finite(d, "d") == 0:
        raise ValueError("d is 0; give the distance between samples")
    return modes.frequencies(1.0 / (modes.period * d))[:]


@short_traceback
def fftfreq(n: Integer, d: Number = 1.0, *, xp: object = None, device: Literal["cpu"] | None = None) -> np.ndarray:
    """Compute the frequencies that belong to the points of a complex Fourier transform.

    They are [0, 1, ..., (n-1)//2, -(n//2), ..., -1] / (n·d). For an even n, the Nyquist frequency
    counts as negative.

    Parameters
    ----------
    n : int
        This is the length of the transform, which is the number of samples with any padding.
    d : float, optional
        This is the distance between samples, or one over the sampling rate. It must not be zero,
        and the default is 1.
    xp : module, optional
        This is accepted so that calls written for `scipy.fft` work. It must be NumPy or None, the
        default.
    device : str, optional
        This is accepted so that calls written for `scipy.fft` work. It must be "cpu" or None, the
        default.

    Returns
    -------
    frequencies : ndarray
        These are the n frequencies, in cycles per unit of `d`.

    See Also
    --------
    rfftfreq : Get the frequencies of `rfft`.
    fft : Compute the spectrum at these frequencies.
    numpy.fft.fftshift : Put them in the order of a result with ``shift=True``.

    Examples
    --------
    >>> bigfft.fftfreq(4, 0.5)
    array([ 0. ,  0.5, -1. , -0.5])
    """
    return _as_array(Modes.of_fft(arguments.length(n, "n")), d, xp, device)


@short_traceback
def rfftfreq(n: Integer, d: Number = 1.0, *, xp: object = None, device: Literal["cpu"] | None = None) -> np.ndarray:
    """Compute the frequencies that belong to the points of a real Fourier transform.

    They are [0, 1, ..., n//2] / (n·d). For an even n, the last is the Nyquist frequency.

    Parameters
    ----------
    n : int
        This is the length of the transform, which is the number of samples with any padding.
    d : float, optional
        This is the distance between samples, or one over the sampling rate. It must not be zero,
        and the default is 1.
    xp : module, optional
        This is accepted so that calls written for `scipy.fft` work. It must be NumPy or None, the
        default.
    device : str, optional
        This is accepted so that calls written for `scipy.fft` work. It must be "cpu" or None, the
        default.

    Returns
    -------
    frequencies : ndarray
        These are the n//2 + 1 frequencies, in cycles per unit of `d`.

    See Also
    --------
    fftfreq : Get the frequencies of `fft`.
    rfft : Compute the spectrum at these frequencies.

    Examples
    --------
    >>> bigfft.rfftfreq(4, 0.5)
    array([0. , 0.5, 1. ])
    """
    return _as_array(Modes.of_rfft(arguments.length(n, "n")), d, xp, device)


def _partner(transform: str) -> str:
    return transform.removeprefix("i") if transform.startswith("i") else f"i{transform}"


def _frequencies(original: Coordinate, modes: Modes, transform: str, shift: bool) -> Coordinate:
    """Return frequencies in cycles per unit (per sample if there is no spacing), with a record of the original."""
    even = even_or_none(original.values)
    spacing = spacing_or_none(replace(original, values=even) if even else original)
    values = modes.frequencies(1.0 / (modes.period * (spacing.step if spacing else 1)))
    made = {"by": transform, "shift": shift, "period": modes.period, "begins": values[:2].tolist()}
    attributes = {ORIGINAL: records.dumps(made | records.as_plain(original, even))}
    if unit := units.reciprocal(spacing.units) if spacing else _PER_SAMPLE:
        attributes["units"] = unit
    return Coordinate(FREQUENCY_PREFIX + original.name, values, attributes)


def _record_undone_by(coordinate: Coordinate, transform: str) -> dict[str, Any] | None:
    """Return the record of the original coordinate, if `transform` inverts the one that made these frequencies.

    Return None if the frequencies have since been cut from the front or thinned.
    """
    if ORIGINAL not in coordinate.attributes or coordinate.values is None:
        return None
    record = records.loads(coordinate.attributes[ORIGINAL])
    begins, recorded = coordinate.values[:2].tolist(), record["begins"]
    is_unchanged = len(begins) <= len(recorded) and np.allclose(begins, recorded[: len(begins)], 1e-6, 0)
    return record if is_unchanged and record["by"] == _partner(transform) else None


def _restored(record: dict[str, Any], modes: Modes) -> Coordinate:
    """Return the original coordinate, made longer if the forward transform padded, or finer if the inverse pads."""
    original, ratio = records.from_plain(record), record["period"] / modes.period
    if original.values is None or (ratio == 1 and original.values.shape[0] == modes.size):
        return original
    even = grid_or_none(original)
    if even is None or (ratio != 1 and not record["by"].endswith("fft")):
        is_cropped = ratio == 1 and modes.size < original.values.shape[0]
        return original.selected([range(modes.size)]) if is_cropped else Coordinate(original.name)
    if ratio == 1:
        return replace(original, values=replace(even, size=modes.size))
    return replace(original, values=Even(float(start_of(even)), even.step * ratio, modes.size))


def _from_frequencies(coordinate: Coordinate, modes: Modes) -> Coordinate:
    """Return a coordinate for the inverse of another program's spectrum. Its start is unknown, and is taken as 0."""
    name, values = coordinate.name.removeprefix(FREQUENCY_PREFIX), coordinate.values
    if values is None or is_text(values) or values.shape[0] < 2 or coordinate.units == _PER_SAMPLE:
        return Coordinate(name)
    interval, unit = float(np.diff(values[:2])[0]), units.reciprocal(coordinate.units)
    if not interval or not math.isfinite(interval):
        return Coordinate(name)
    return Coordinate(name, Even(0.0, 1 / (modes.period * interval), modes.size), {"units": unit} if unit else {})


def transformed(transform: str, modes: Mapping[int, Modes], source: Coordinates, shift: bool = False) -> Coordinates:
    """Return the coordinates of the result of a Fourier, cosine or sine transform, or of an inverse."""
    new = {}
    for axis, each in modes.items():
        coordinate = source.axes[axis]
        record = _record_undone_by(coordinate, transform)
        if record and record["shift"] == shift:
            new[axis] = _restored(record, each)
            if record["period"] != each.period:  # cropping a spectrum is a filter
                source = source.after(mixed_along(coordinate.name))
        elif transform.startswith("i") and coordinate.name.removeprefix(FREQUENCY_PREFIX) not in (coordinate.name, ""):
            new[axis] = _from_frequencies(coordinate, each)
        else:
            new[axis] = _frequencies(coordinate, each, transform, shift) if coordinate.name else Coordinate()
    return source.replaced(new)


def original_length(store: Store, axis: int) -> int | None:
    """Return the length of the `rfft` that gave this axis its frequencies, if the coordinate records it."""
    record = _record_undone_by(store.coordinates.axes[axis], "irfft")
    return int(record["period"]) if record else None


def at_rate(original: Coordinate, modes: Modes, fs: float) -> Coordinate:
    """Return the frequencies of a spectral estimate. They have physical units only if `fs` is the source's own rate."""
    spacing = spacing_or_none(original, thorough=False)
    if spacing and math.isclose(spacing.rate, fs, rel_tol=1e-6):
        unit = units.reciprocal(spacing.units)
    else:
        unit = _PER_SAMPLE if fs == 1 else ""
    name = FREQUENCY_PREFIX + original.name if original.name else "frequency"
    return Coordinate(name, modes.frequencies(fs / modes.period), {"units": unit} if unit else {})
