"""Two inputs of one transform: how their axes are paired, and whose coordinates the result has."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from bigfft.aliases import AxesLike, AxisLike
from bigfft.jobs import arguments
from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.joining import agree
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.spacing import even_or_none, spacing_or_none
from bigfft.storage.store import Store
from bigfft.storage.views.expanded import Expanded, with_new_axes
from bigfft.transforms.common.spacings import describe_axis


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


def with_kernel_broadcast(first: Store, second: Store, axes: AxesLike | None) -> tuple[list[Store], tuple[int, ...]]:
    """Give the input with fewer axes the missing ones, if it is clear where. Also return the numbers of `axes`."""
    stores = [first, second]
    fewer, more = sorted(stores, key=lambda store: len(store.shape))
    if len(fewer.shape) == len(more.shape):
        arguments.check_axis_names(*stores)
        return stores, arguments.some_axes_of(first, axes)
    numbers = () if axes is None else arguments.some_axes_of(more, axes)
    if len(numbers) != len(fewer.shape):
        raise ValueError(
            f"the shapes {first.shape} and {second.shape} differ in their number of axes; name as axes (--axes) "
            f"the {len(fewer.shape)} of {more.label} that {fewer.label} runs along, or add axes of length 1"
        )
    if list(numbers) != sorted(numbers):
        raise ValueError(f"axes must be in rising order, since they are the axes of {fewer.label} too; sort them")
    names = tuple(more.coordinates.names[axis] for axis in numbers)
    if any(
        own != name and own in more.coordinates.names for own, name in zip(fewer.info.axis_names, names, strict=False)
    ):
        raise ValueError(
            f"{fewer.label} has the dimensions {fewer.info.axis_names}, but axes are {names}; "
            "transpose it, or name its dimensions as axes"
        )
    expanded = with_new_axes(fewer, [axis for axis in range(len(more.shape)) if axis not in numbers])
    return [expanded if store is fewer else store for store in stores], numbers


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


def _other_rate(stores: Sequence[Store], axes: Collection[int]) -> tuple[str, bool] | None:
    """Return the words for two different steps along one of these axes, and whether both are exact, in one unit."""
    for axis in axes:
        pair = [store.coordinates.axes[axis] for store in stores]
        first, second = (spacing_or_none(each, thorough=False) for each in pair)
        if not (first and second and (step := first.in_unit_of(second))):
            continue
        # A month is longer in some calendars than in others.
        tolerance = 0.02 if len(set(map(units.calendar_of, pair))) > 1 else 1e-4
        if not math.isclose(abs(step), abs(second.step), rel_tol=tolerance):
            steps = f"{stores[0].label} has a step of {first}, but {stores[1].label} has {second}"
            return steps, first.units == second.units and all(even_or_none(each.values) for each in pair)
    return None


def warn_of_other_rate(stores: Sequence[Store], axes: Collection[int]) -> None:
    if found := _other_rate(stores, axes):
        warn(f"{found[0]}, and they are combined point by point; resample one of them first (resample --rate)")


def check_same_rate(stores: Sequence[Store], axes: Collection[int]) -> None:
    """Raise if two inputs have different sample rates, since comparing them point by point would mean nothing."""
    steps, is_exact = _other_rate(stores, axes) or ("", False)
    if is_exact:
        raise ValueError(f"{steps}; resample one of them")
    if steps:
        warn_of_other_rate(stores, axes)
    else:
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
