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


def recording_axis(source: Store, axis: int | str | None) -> int:
    """Return the axis that a command on a recording works along: the given one, or else the time axis."""
    table_axes(source, ())
    if axis is None and (axis := sample_axis(source)) is None:
        axis = 0 if is_table(source) else -1
    return arguments.axis_of(source, axis)


def axis_of_rate(source: Store) -> int:
    """Return the axis that a sampling rate belongs to: the time axis, or else the last. Note it if it is a guess."""
    times = [axis for axis, each in enumerate(source.coordinates.axes) if kind_of(each) == "time"]
    if (axis := sample_axis(source)) is not None or len(times) == 1:
        return times[0] if axis is None else axis
    axis = 0 if is_table(source) else arguments.axis_of(source, -1)
    if len(source.shape) > 1:
        note(f"--fs is taken along axis {axis}, of {source.shape[axis]} points; for another, give --axes")
    return axis


def with_rate(source: Store, axis: int, fs: object, output: str | None) -> Store:
    """Return the source with a time axis at the given rate, if the result is a WAV file, which must state one."""
    if not isinstance(fs, float) or not str(output).lower().endswith(".wav"):
        return source
    times = Coordinate("time", Even(0.0, 1 / arguments.positive(fs, "--fs"), source.shape[axis]), {"units": "s"})
    return source.with_info(read_coordinates=lambda: source.coordinates.replaced({axis: times}))


def axis_and_rate(source: Store, axis: int | str | None, fs: float | str | None) -> tuple[int, float | str]:
    axis, own = recording_axis(source, axis), time_axis(source)
    if fs is None and own is not None:
        return axis, rate_of(source, "auto", own)
    return axis, spacing_for(source, fs, [axis], "--fs")
