"""The defaults that a command takes from its input's coordinates, and its notes about coordinates that it ignores."""

from __future__ import annotations

import math
from typing import Any

from bigfft.jobs import arguments
from bigfft.notices import note
from bigfft.storage.coordinates.kinds import kind_of
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.coordinates.values import Even
from bigfft.storage.sources.time_axes import is_table, sample_axis, time_axis
from bigfft.storage.store import Store
from bigfft.transforms.common.spacings import describe_axis, rate_of

_WITH_COORDINATES = (".h5", ".hdf5", ".nc", ".zarr")


def table_axes(source: Store, axes: Any) -> Any:
    """Return the given axes, or by default the row axis of a table of channels. Note how a table was read."""
    if not is_table(source):
        return axes
    axis = time_axis(source)
    step = "no times" if axis is None else f"a step of {spacing_or_none(source.coordinates.axes[axis])}"
    note(f"{source.label} is read as {source.info.layout} (from 0), and {step}")
    rows = sample_axis(source)
    if axes is None and rows is None and len(source.shape) > 1:
        note("its columns have no names, so it is taken for an image; for channels, name the axis")
    return (rows,) if axes is None and rows is not None else axes


def spacing_for(source: Store, given: Any, axes: Any = None, flag: str = "--spacing") -> Any:
    """Return the given spacing, or else "auto" for a table's time axis, or else 1. Note any spacing that is ignored."""
    if given is not None:
        return given
    numbers = arguments.axes_of(source, axes)
    if is_table(source) and numbers == (time_axis(source),):
        return "auto"
    found = {axis: spacing_or_none(source.coordinates.axes[axis], thorough=False) for axis in numbers}
    own = {axis: each for axis, each in found.items() if each}
    if any(not math.isclose(abs(each.step), 1) for each in own.values()):
        listed = ", ".join(f"{each} along {describe_axis(source, axis)}" for axis, each in own.items())
        note(f"{source.label} has a spacing of {listed}, which is ignored; give {flag} auto to use it, or {flag} 1")
    return 1.0


def declared_time_axis(source: Store) -> int | None:
    """Return the one axis that the source shows to be time, if it has one."""
    times = [axis for axis, each in enumerate(source.coordinates.axes) if kind_of(each) == "time"]
    return times[0] if sample_axis(source) is None and len(times) == 1 else sample_axis(source)


def recording_axis(source: Store, axis: int | str | None, flag: str = "--axis") -> int:
    """Return the given axis, or else the rows of sound or a table, or else the last. Note a guess that looks wrong."""
    table_axes(source, ())
    if axis is not None or (axis := sample_axis(source)) is not None:
        return arguments.axis_of(source, axis)
    guess = arguments.axis_of(source, 0 if is_table(source) else -1)
    if (likely := declared_time_axis(source)) is None:
        likely = max(guess, *range(len(source.shape)), key=source.shape.__getitem__)
    if likely != guess:
        note(
            f"time is taken to run along {describe_axis(source, guess)}, of {source.shape[guess]} points; "
            f"for {describe_axis(source, likely)}, of {source.shape[likely]}, give {flag} {likely}"
        )
    return guess


def axis_of_time(source: Store, axis: int | str | None, flag: str = "--axis") -> int:
    """Like `recording_axis`, but any axis that the source declares as time comes before the last."""
    return recording_axis(source, declared_time_axis(source) if axis is None else axis, flag)


def with_rate(source: Store, axis: int, fs: object, output: str | None, fills_in: bool = False) -> Store:
    """Return the source with a time axis at the given rate, if the result is a WAV file, which must state one.

    With `fills_in`, an axis that has no coordinate also gets one for an HDF5, netCDF or Zarr result.
    """
    file = str(output).partition(":/")[0].lower()
    is_wanted = fills_in and source.coordinates.axes[axis].values is None and file.endswith(_WITH_COORDINATES)
    if not isinstance(fs, float) or not (is_wanted or file.endswith(".wav")):
        return source
    times = Coordinate("time", Even(0.0, 1 / arguments.positive(fs, "--fs"), source.shape[axis]), {"units": "s"})
    return source.with_info(read_coordinates=lambda: source.coordinates.replaced({axis: times}))


def axis_and_rate(source: Store, axis: int | str | None, fs: float | str | None) -> tuple[int, float | str]:
    axis, own = recording_axis(source, axis), time_axis(source)
    if fs is None and own is not None:
        return axis, rate_of(source, "auto", own)
    return axis, spacing_for(source, fs, [axis], "--fs")
