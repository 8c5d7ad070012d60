"""What a command takes from its input's own coordinates, and what it says of those that it ignores."""

from __future__ import annotations

import math
from typing import Any

from bigfft.cli.invocation import Invocation
from bigfft.jobs import arguments
from bigfft.storage.coordinates.spacing import NoSpacingError, UnevenError, spacing_of, spacing_or_none
from bigfft.storage.formats.text import recordings
from bigfft.storage.store import Store
from bigfft.transforms.common.spacings import describe_axis, rate_of


def time_axis(source: Store) -> int | None:
    """Of sound, or of a table with a column of times. Their rates are taken without being asked for."""
    if "sample_rate" not in source.attributes:
        return None
    spaced = [axis for axis, each in enumerate(source.coordinates.axes) if spacing_or_none(each)]
    return spaced[-1] if spaced else None


def _is_table(source: Store) -> bool:
    return recordings.LAYOUT in source.layout


def sample_axis(source: Store) -> int | None:
    """That, or the rows of a table whose columns have names. A table of bare numbers may as well be an image."""
    if (axis := time_axis(source)) is not None or not _is_table(source):
        return axis
    names = source.coordinates.names
    return names.index("time") if "time" in names else len(names) - 2 if names[1:][-1:] == ("channel",) else None


def table_axes(invocation: Invocation, source: Store, axes: Any) -> Any:
    """The axes that are given; or for a table of channels, that of its rows. It says how the table was read."""
    if not _is_table(source):
        return axes
    axis = time_axis(source)
    step = "no times" if axis is None else f"a step of {spacing_or_none(source.coordinates.axes[axis])}"
    invocation.notes.append(f"{source.label} is read as {source.layout} (from 0), and {step}")
    rows = sample_axis(source)
    if axes is None and rows is None and len(source.shape) > 1:
        invocation.notes.append("its columns have no names, so it is taken for an image; for channels, name the axis")
    return (rows,) if axes is None and rows is not None else axes


def note_uneven_axes(invocation: Invocation, source: Store, axes: Any) -> None:
    """As where a file of a series is missing."""
    for axis in arguments.axes_of(source, axes) if source.coordinates.is_quick_to_read and source.shape else ():
        coordinate = source.coordinates.axes[axis]
        try:
            spacing_of(coordinate)
        except NoSpacingError as error:
            if isinstance(error, UnevenError) and not coordinate.name.startswith("freq"):
                invocation.notes.append(f"{describe_axis(source, axis)} {error}; the points are taken as even")


def spacing_for(invocation: Invocation, source: Store, given: Any, axes: Any = None, flag: str = "--spacing") -> Any:
    """What is given; or else a table's own; or else 1."""
    if given is not None:
        return given
    numbers = arguments.axes_of(source, axes)
    if _is_table(source) and numbers == (time_axis(source),):
        return "auto"
    note_uneven_axes(invocation, source, numbers)
    found = {axis: spacing_or_none(source.coordinates.axes[axis], thorough=False) for axis in numbers}
    own = {axis: each for axis, each in found.items() if each}
    if any(not math.isclose(abs(each.step), 1) for each in own.values()):
        listed = ", ".join(f"{each} along {describe_axis(source, axis)}" for axis, each in own.items())
        invocation.notes.append(
            f"{source.label} has a spacing of {listed}, which is ignored; give {flag} auto to use it, or {flag} 1"
        )
    return 1.0


def recording_axis(invocation: Invocation, source: Store, axis: Any) -> int:
    """For a command along a time axis."""
    table_axes(invocation, source, ())
    if axis is None and (axis := sample_axis(source)) is None:
        axis = 0 if _is_table(source) else -1
    return arguments.axis_of(source, axis)


def axis_and_rate(invocation: Invocation, source: Store, axis: Any, fs: Any) -> tuple[int, Any]:
    axis, own = recording_axis(invocation, source, axis), time_axis(source)
    if fs is None and own is not None:
        return axis, rate_of(source, "auto", own)
    return axis, spacing_for(invocation, source, fs, [axis], "--fs")
