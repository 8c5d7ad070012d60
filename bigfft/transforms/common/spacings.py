"""The arguments `spacing` and `fs`, which may be "auto"."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from bigfft.jobs import arguments
from bigfft.notices import note, warn
from bigfft.storage.coordinates.spacing import NoSpacingError, Spacing, UnevenError, spacing_of, spacing_or_none
from bigfft.storage.store import Store


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def describe_axis(store: Store, axis: int) -> str:
    name = store.coordinates.names[axis]
    return f"axis {axis} ({name})" if name else f"axis {axis}"


def own_spacing(store: Store, axis: int, argument: str) -> Spacing:
    try:
        return spacing_of(store.coordinates.axes[axis])
    except NoSpacingError as error:
        spaced = [a for a, each in enumerate(store.coordinates.axes) if spacing_or_none(each, thorough=False)]
        others = " or ".join(describe_axis(store, each) for each in spaced if each != axis)
        raise ValueError(
            f"{argument} is 'auto', but {describe_axis(store, axis)} of {store.label} {error}; "
            f"give {argument} as a number{f', or transform only {others}' if others else ''}"
        ) from None


def _number_or_auto(value: object, name: str) -> float | None:
    if isinstance(value, str) and not is_auto(value):
        raise TypeError(f"{name} is {value!r}; give a real number, or 'auto'")
    return None if is_auto(value) else arguments.positive(value, name)


def spacings_of(store: Store, spacing: object, axes: Sequence[int], in_one_unit: bool = True) -> tuple[float, ...]:
    """Return the spacing along each of these axes. It is positive even where the coordinates decrease."""
    given = arguments.per_axis(spacing, "spacing", len(axes), _number_or_auto)
    own = {axis: own_spacing(store, axis, "spacing") for axis, each in zip(axes, given, strict=True) if each is None}
    note_uneven_axes(store, [axis for axis in axes if axis not in own])
    if in_one_unit and len({each.units for each in own.values()} - {""}) > 1:
        found = ", ".join(f"{each} along {describe_axis(store, axis)}" for axis, each in own.items())
        raise ValueError(f"the spacings of {store.label} are in different units: {found}; give numbers in one unit")
    spacings = tuple(each or abs(own[axis].step) for axis, each in zip(axes, given, strict=True))
    if in_one_unit:
        arguments.check_spacings(spacings)
    return spacings


def rate_of(store: Store, fs: object, axis: int) -> float:
    if given := _number_or_auto(fs, "fs"):
        note_uneven_axes(store, [axis])
        return given
    return own_spacing(store, axis, "fs").rate


def warn_of_channels(store: Store, axes: Collection[int]) -> None:
    """Warn of a transform across a recording's channels. They lie on the last axis, which is SciPy's default."""
    if "sample_rate" in store.info.attributes and "channel" in (store.coordinates.names[axis] for axis in axes):
        warn(f"{store.label} is transformed across its channels; for its time axis, give axis or axes as 'time'")


def note_uneven_axes(store: Store, axes: Collection[int]) -> None:
    """Tell the user of coordinates that are taken as even but are not, as where a file of a series is missing."""
    if store.info.read_coordinates is None or not store.coordinates.is_quick_to_read:
        return
    for axis in axes:
        coordinate = store.coordinates.axes[axis]
        try:
            spacing_of(coordinate)
        except NoSpacingError as error:
            if isinstance(error, UnevenError) and not coordinate.name.startswith("freq"):
                note(f"{describe_axis(store, axis)} {error}; the points are taken as even")
