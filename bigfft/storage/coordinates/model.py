"""The coordinates of an array. Formats read and write these, and transforms say what becomes of them."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from bigfft.storage.coordinates.values import Even, part_of

_QUICK_POINTS = 1 << 20

AxisKind = Literal["time", "space", "channel", "file", ""]
"""What an axis runs over. "file" is the index of stacked files or images, and "" means that the kind is unknown."""

FREQUENCY_PREFIX = "freq_"
"""The start of the name of a transformed axis."""

Subscripts = Sequence[range | int]
"""For each axis, the range of selected indices, or a single index that removes the axis."""


@dataclass(frozen=True)
class Coordinate:
    name: str = ""
    values: Any = None
    """An array, or one of the lazy kinds in values.py. It is None if the coordinate has only a name."""
    attributes: dict[str, Any] = field(default_factory=dict)
    """Strings, numbers and lists of numbers, named as in the CF conventions: units, calendar, long_name..."""
    kind: AxisKind = ""
    """The kind that the source declares. `kind_of` in kinds.py also looks at the name and the units."""

    @property
    def units(self) -> str:
        return str(self.attributes.get("units", "")).strip()

    @property
    def is_frequency(self) -> bool:
        """Whether this is an axis that bigfft has transformed."""
        return self.name.startswith(FREQUENCY_PREFIX)

    def selected(self, key: Subscripts) -> Coordinate:
        return self if self.values is None else replace(self, values=part_of(self.values, key))


class Auxiliary(NamedTuple):
    """A coordinate besides those of the axes, such as station names, a map of latitudes, or a plane's level."""

    coordinate: Coordinate
    axes: tuple[int, ...]


class Header(NamedTuple):
    """Metadata that only one format can express, such as a projection. It is kept for a result in that format.

    It also notes what has happened to the data since they were read, so that a writer can tell what still holds.
    """

    format: str
    fields: dict[str, Any]

    @property
    def follows_names(self) -> bool:
        """Whether its writer finds the axes by their names, so that it still holds after they are transposed."""
        return self.format == "FITS"

    def after(self, *changes: str) -> Header:
        """Return a copy that notes these changes. Each is one of the three below, or comes from `mixed_along`."""
        return self._replace(fields=self.fields | {"changes": sorted({*self.fields.get("changes", ()), *changes})})


PART, VALUES, QUANTITY = "part", "values", "quantity"
"""These changes say that points were selected or joined, that values changed, and that they are another quantity."""


def mixed_along(name: str) -> str:
    """Return the change which says that values were combined along the axis of this name, as a filter does."""
    return f"mixed along {name.removeprefix(FREQUENCY_PREFIX)}"


@dataclass(frozen=True)
class Coordinates:
    axes: tuple[Coordinate, ...]
    others: tuple[Auxiliary, ...] = ()
    attributes: dict[str, Any] = field(default_factory=dict)
    """The attributes of the array's own values, such as their units."""
    header: Header | None = None

    @staticmethod
    def none(ndim: int) -> Coordinates:
        return Coordinates((Coordinate(),) * ndim)

    def __bool__(self) -> bool:
        return bool(any(self.names) or self.others or self.attributes or self.header)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.axes)

    @property
    def all_values(self) -> list[Any]:
        coordinates = (*self.axes, *(other.coordinate for other in self.others))
        return [each.values for each in coordinates if each.values is not None]

    @property
    def is_quick_to_read(self) -> bool:
        return all(isinstance(each, Even) or math.prod(each.shape) <= _QUICK_POINTS for each in self.all_values)

    def describe_axis(self, axis: int) -> str:
        return f"axis {axis} ({self.names[axis]})" if self.names[axis] else f"axis {axis}"

    def header_of(self, format: str) -> dict[str, Any]:
        return self.header.fields if self.header and self.header.format == format else {}

    def replaced(self, new: Mapping[int, Coordinate]) -> Coordinates:
        """Return a copy with new coordinates on some axes. Auxiliary coordinates along those axes are dropped."""
        axes = tuple(new.get(axis, each) for axis, each in enumerate(self.axes))
        return replace(self, axes=axes, others=tuple(each for each in self.others if new.keys().isdisjoint(each.axes)))

    def after(self, *changes: str) -> Coordinates:
        """Return a copy whose header notes these changes to the data."""
        return replace(self, header=self.header.after(*changes)) if self.header and changes else self

    def of_another_quantity(self, name: str = "", units: str = "") -> Coordinates:
        """Return a copy for a result such as a power or a potential. It has this name and these units, if any."""
        attributes = {"grid_mapping": self.attributes.get("grid_mapping"), "long_name": name, "units": units}
        return replace(self, attributes={key: value for key, value in attributes.items() if value}).after(QUANTITY)

    def with_axis(self, axis: int, coordinate: Coordinate) -> Coordinates:
        """Return a copy with a new axis inserted before `axis`."""
        others = (each._replace(axes=tuple(a + (a >= axis) for a in each.axes)) for each in self.others)
        return replace(self, axes=(*self.axes[:axis], coordinate, *self.axes[axis:]), others=tuple(others))

    def cut(self, axis: int, span: range) -> Coordinates:
        """Return a copy that keeps only these points of one axis."""

        def part(coordinate: Coordinate, along: tuple[int, ...]) -> Coordinate:
            if axis not in along or coordinate.values is None:
                return coordinate
            spans = [span if a == axis else range(n) for a, n in zip(along, coordinate.values.shape, strict=True)]
            return coordinate.selected(spans)

        axes = tuple(part(each, (number,)) for number, each in enumerate(self.axes))
        return replace(self, axes=axes, others=tuple(Auxiliary(part(*each), each.axes) for each in self.others))

    def selected(self, key: Subscripts) -> Coordinates:
        """Return the coordinates of a selection. An axis that is removed leaves its value as an auxiliary one."""
        kept = [axis for axis, part in enumerate(key) if isinstance(part, range)]
        axes = [each.selected([part]) for each, part in zip(self.axes, key, strict=True)]
        others = [Auxiliary(each, ()) for axis, each in enumerate(axes) if axis not in kept and each.values is not None]
        for coordinate, along in self.others:
            still_along = tuple(kept.index(axis) for axis in along if axis in kept)
            others.append(Auxiliary(coordinate.selected([key[axis] for axis in along]), still_along))
        return replace(self, axes=tuple(axes[axis] for axis in kept), others=tuple(others))


def names_for(coordinate: Coordinate, result: str, taken: Collection[str] = ()) -> Iterator[str]:
    """Yield the names that a coordinate may have in a file, the best first, for the caller to find a free one."""
    name = re.sub(r"^\W+|[/\\\s\x00-\x1f]+", "_", coordinate.name)
    candidates, number = [name, f"{name}_{result}"], 1
    while True:
        yield from (each for each in candidates if each not in taken and each != result)
        number += 1
        candidates = [f"{name}_{result}{number}"]
