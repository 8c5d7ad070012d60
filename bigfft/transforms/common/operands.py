"""Two inputs of one transform: how their axes are paired, and whose coordinates the result has."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from bigfft.aliases import AxisLike
from bigfft.jobs import arguments
from bigfft.notices import warn
from bigfft.storage.coordinates.joining import agree
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.store import Store
from bigfft.storage.views.expanded import Expanded
from bigfft.transforms.common.spacings import describe_axis, warn_of_channels


def with_equal_axes(first: Store, second: Store, axis: AxisLike) -> tuple[list[Store], int]:
    """Give both inputs the same number of axes, paired from the last as in NumPy. Also return the number of `axis`."""
    stores = [first, second]
    numbers = [arguments.axis_of(store, axis) for store in stores]
    fewer, more = (0, 1) if len(first.shape) < len(second.shape) else (1, 0)
    if missing := len(stores[more].shape) - len(stores[fewer].shape):
        others = [each for each in range(len(stores[more].shape)) if each != numbers[more]]
        stores[fewer] = Expanded(stores[fewer], others[:missing])
    elif numbers[0] != numbers[1]:
        raise ValueError(f"{axis} is axis {numbers[0]} of one input and {numbers[1]} of the other; transpose one")
    else:
        arguments.check_axis_names(*stores)
    return stores, numbers[more]


def check_broadcast(stores: Sequence[Store], axes: Collection[int]) -> None:
    first, second = (store.shape for store in stores)
    for axis, (m, n) in enumerate(zip(first, second, strict=True)):
        if axis not in axes and m != n and 1 not in (m, n):
            raise ValueError(
                f"the shapes {first} and {second} do not match along axis {axis}, which is not transformed; "
                "make them equal there, or one of them 1"
            )


def broadcast_coordinates(
    stores: Sequence[Store], main: int, axes: Collection[int], *sources: Coordinates
) -> Coordinates:
    """Return the coordinates of the `main` operand, with the other's along the axes where the main one is broadcast."""
    ours, theirs = stores[main].shape, stores[1 - main].shape
    spread = (axis for axis, n in enumerate(ours) if axis not in axes and n < theirs[axis])
    return sources[main].replaced({axis: sources[1 - main].axes[axis] for axis in spread})


def check_same_rate(stores: Sequence[Store], axes: Collection[int]) -> None:
    """Raise if two inputs have different sample rates, since comparing them point by point would mean nothing."""
    for axis in axes:
        first, second = (spacing_or_none(store.coordinates.axes[axis], thorough=False) for store in stores)
        if first and second and first.units == second.units and not math.isclose(first.step, second.step, rel_tol=1e-4):
            raise ValueError(
                f"{stores[0].label} has a step of {first}, but {stores[1].label} has {second}; resample one of them"
            )
    warn_of_channels(stores[0], axes)
    warn_of_other_coordinates(stores)


def warn_of_other_coordinates(stores: Sequence[Store]) -> None:
    """Warn if the coordinates of two inputs disagree, since their points are paired by index regardless."""
    ours, theirs = (store.coordinates for store in stores)
    for axis, name in enumerate(ours.names):
        shared = min(store.shape[axis] for store in stores)
        pair = [each.axes[axis] for each in (ours, theirs)]
        is_elsewhere = name and name in theirs.names and theirs.names.index(name) != axis
        are_comparable = shared > 1 and all(each.values is not None for each in pair)
        if is_elsewhere or (are_comparable and not agree(*(each.selected([range(shared)]) for each in pair))):
            warn(
                f"{stores[0].label} and {stores[1].label} have different coordinates along "
                f"{describe_axis(stores[0], axis)}, but are paired by their indices; align them, as with select"
            )
            return
