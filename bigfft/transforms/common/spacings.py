"""The arguments `spacing` and `fs`, which may be "auto"."""

from __future__ import annotations

import math
from collections.abc import Sequence

from bigfft.jobs import arguments
from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.spacing import NoSpacingError, Spacing, spacing_of, spacing_or_none
from bigfft.storage.store import Store


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def describe_axis(store: Store, axis: int) -> str:
    return store.coordinates.describe_axis(axis)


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
    if in_one_unit and len({each.units for each in own.values()} - {""}) > 1:
        found = ", ".join(f"{each} along {describe_axis(store, axis)}" for axis, each in own.items())
        raise ValueError(f"the spacings of {store.label} are in different units: {found}; give numbers in one unit")
    spacings = tuple(each or abs(own[axis].step) for axis, each in zip(axes, given, strict=True))
    if in_one_unit:
        arguments.check_spacings(spacings)
    return spacings


def falling_axes(store: Store, spacing: object, axes: Sequence[int]) -> list[int]:
    """Return the axes whose spacing is "auto", and along which the coordinates decrease."""
    given = arguments.per_axis(spacing, "spacing", len(axes), _number_or_auto)
    own = [axis for axis, each in zip(axes, given, strict=True) if each is None]
    return [axis for axis in own if spacing_of(store.coordinates.axes[axis], thorough=False).step < 0]


def rate_of(store: Store, fs: object, axis: int) -> float:
    """Return the given rate, or the source's own for "auto". Warn if a recording declares another than was given."""
    given = _number_or_auto(fs, "fs")
    if given is None:
        return own_spacing(store, axis, "fs").rate
    own = spacing_or_none(store.coordinates.axes[axis], False) if "sample_rate" in store.info.attributes else None
    if own and own.units == "s" and given != 1 and not units.are_dates(store.coordinates.axes[axis]):
        in_other_units = (own.rate * factor for factor in (1, 1e-3, 1e-6, 60, 3600, 86400))
        if not any(math.isclose(given, rate, rel_tol=1e-3) for rate in in_other_units):
            warn(
                f"fs is {given:g}, but {store.label} has a rate of {own.rate:g} Hz; "
                "to use that, give fs='auto' (--fs auto)"
            )
    return given
