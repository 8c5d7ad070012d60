"""Warnings that the axes along which a call works are not what the call takes them for.

A transform treats every axis alike, as evenly spaced samples. The source often knows better: an axis may count channels
or files, hold dates, or have a gap. These checks serve every transform, and never change what is computed.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from bigfft.jobs.description import AxisUse, Description
from bigfft.notices import note, warn
from bigfft.storage.coordinates.cf import DIRECTION, LEAST_COSINE
from bigfft.storage.coordinates.kinds import kind_of
from bigfft.storage.coordinates.spacing import NoSpacingError, UnevenError, first_gap, spacing_of
from bigfft.storage.coordinates.values import Pieces, is_text
from bigfft.storage.store import Store


class AxisOption(NamedTuple):
    """The argument by which a call chooses its axes."""

    name: str | None
    """It is "axis" or "axes", or None if the transform has no such argument."""
    is_given: bool


def check_axes(description: Description, option: AxisOption) -> None:
    use = description.axis_use
    for store in description.inputs:
        if store.info.read_coordinates is None or len(store.shape) != len(description.inputs[0].shape):
            continue
        own = use._replace(axes=[axis for axis in use.axes if store.shape[axis] > 1])
        if not option.is_given and _warn_of_kinds(store, own, option.name):
            option = option._replace(is_given=True)  # one warning is enough for both inputs
        if own.are_lengths:
            _warn_of_angles(store, own)
        for axis in own.axes if own.are_even else ():
            _check_evenness(store, axis)


def _warn_of_kinds(store: Store, use: AxisUse, option: str | None) -> bool:
    """Warn if the default axes include one that does not belong with the others. Return whether they do."""
    coordinates = store.coordinates
    kinds = {axis: kind_of(each) for axis, each in enumerate(coordinates.axes)}
    unsuited = ["channel", "file", *["time"] * (use.are_lengths and len(use.axes) > 1)]
    odd = next((axis for kind in unsuited for axis in use.axes if kinds[axis] == kind), None)
    if odd is None:
        return False
    fault = {
        "channel": "is transformed across its channels",
        "file": "is transformed across its files or images",
        "time": "has its times taken for a length",
    }[kinds[odd]]
    others = [axis for axis, kind in kinds.items() if kind not in unsuited]
    others = others or [axis for axis, kind in kinds.items() if kind == "time" and axis != odd]
    if option == "axis":
        others = [axis for axis in others if kinds[axis] == "time"][:1] or others[:1]
    if option is None or not others:
        cure = "take one index of it with select (--select)" + f", or name it in {option} (--{option})" * bool(option)
    else:
        numbers = ",".join(map(str, others))
        value = f"({', '.join(map(str, others))})" if others[1:] else numbers
        cure = f"to leave that axis alone, give {option}={value} (--{option} {numbers}); if it is meant, name it too"
    warn(f"{store.label} {fault}, along {coordinates.describe_axis(odd)}; {cure}")
    return True


def _warn_of_angles(store: Store, use: AxisUse) -> None:
    coordinates = store.coordinates
    known = [axis for axis in use.axes if DIRECTION in coordinates.axes[axis].attributes]
    for pair in itertools.combinations(known, 2):
        cosine = float(np.dot(*(coordinates.axes[axis].attributes[DIRECTION] for axis in pair)))
        if abs(cosine) > LEAST_COSINE:
            warn(
                f"{' and '.join(map(coordinates.describe_axis, pair))} of {store.label} meet at "
                f"{math.degrees(math.acos(cosine)):.4g}°, but are taken as perpendicular, so distances are wrong; "
                "interpolate the data onto a rectangular grid first"
            )
            return


def _check_evenness(store: Store, axis: int) -> None:
    """Note where an axis is uneven. Also warn if it is a series, in which a file may be missing."""
    coordinates = store.coordinates
    coordinate = coordinates.axes[axis]
    if coordinate.values is None or is_text(coordinate.values) or coordinate.name.startswith("freq"):
        return
    unevenness = None
    try:
        spacing_of(coordinate, thorough=coordinates.is_quick_to_read)
        if not isinstance(coordinate.values, Pieces):  # a long join may have a gap between the points that were read
            return
    except UnevenError as error:
        unevenness = error
    except NoSpacingError:
        return
    if unevenness:
        note(f"{coordinates.describe_axis(axis)} {unevenness}; the points are taken as even")
    if kind_of(coordinate) != "time" and not isinstance(coordinate.values, Pieces) and len(store.paths) < 2:
        return  # a grid in space is often uneven on purpose
    if (at := first_gap(coordinate.values)) is not None:
        warn(
            f"{store.label} has a gap or a jump after index {at} of {coordinates.describe_axis(axis)}, and the "
            "transform runs over it; add what is missing, or take one stretch with select (--select)"
        )
    elif unevenness:
        warn(
            f"{store.label} has no single rate along {coordinates.describe_axis(axis)}; "
            "interpolate it onto an even grid, or take one stretch with select (--select)"
        )
