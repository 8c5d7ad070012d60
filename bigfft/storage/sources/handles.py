"""Openers: the picklable callables that a lazy array keeps, and calls to get its store for each use."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bigfft.notices import held, warn
from bigfft.storage import formats, identity
from bigfft.storage.coordinates.joining import Joining
from bigfft.storage.coordinates.spacing import start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.encoding import check_numeric
from bigfft.storage.locations import Location, check_exists
from bigfft.storage.store import Store
from bigfft.storage.views.expanded import Expanded
from bigfft.storage.views.joined import Joined, check_matches
from bigfft.storage.views.selected import Selected, key_of

Opener = Callable[[], Store]


class OneFile:
    def __init__(
        self, location: Location, read: Callable[[Path], Store] | None = None, series: dict[Any, Any] | None = None
    ) -> None:
        """`read` opens a file that does not describe itself, such as a raw file."""
        self._location, self._read, self._series = location, read, series

    def __str__(self) -> str:
        return str(self._location)

    def __call__(self) -> Store:
        location = self._location  # the first time, errors name the path as it was given
        self._location = replace(location, path=location.path.absolute())
        if self._read is None:
            return formats.open_location(location, self._series)
        check_exists(location.path)
        return self._read(location.path)


@dataclass(frozen=True)
class PartOfArray:
    whole: Opener
    select: Any
    label: str

    def __str__(self) -> str:
        return f"part of {self.label}"

    def __call__(self) -> Store:
        store = self.whole()
        return Selected(store, key_of(self.select, store))


@dataclass(frozen=True)
class ManyFiles:
    files: Sequence[Opener]
    concat: int | str | None
    label: str

    def __str__(self) -> str:
        return self.label

    def __call__(self) -> Store:
        with held("warning") as of_files:
            first = self.files[0]()
            axis = self._axis(first)
            joining, members = Joining(first.label, first.coordinates, axis), list[Store]()
            for opener in self.files:
                store = opener() if members else first
                if axis is not None and store.shape == first.shape[:axis] + first.shape[axis + 1 :]:
                    store = _as_one_frame(store, first, axis)
                check_numeric(store.dtype, store.label)
                check_matches(first, store, axis)
                joining.add(store.label, store.coordinates)
                members.append(copy.copy(store))
        joined = Joined(self.label, members, axis, joining.result())
        messages = [each.message for each in of_files[:1]]
        if of_files[1:]:
            messages.append(f"there are such notices for {len(of_files) - 1} more files")
        if messages or joining.notices:
            warn("; ".join([*messages, *joining.notices.values()]))
        return joined

    def _axis(self, first: Store) -> int | None:
        ndim, names = len(first.shape), first.coordinates.names
        if self.concat is None:
            return None
        if isinstance(self.concat, str) and self.concat and self.concat in names:
            return names.index(self.concat)
        if isinstance(self.concat, int) and -ndim <= self.concat < ndim:
            return self.concat % ndim
        choices = ", ".join(name or str(axis) for axis, name in enumerate(names)) or "none"
        raise ValueError(
            f"there is no axis {self.concat} in {first.label}, which has: {choices}; "
            "name one of those, or stack the files on a new axis (--stack, or leave out concat)"
        )


def _as_one_frame(frame: Store, first: Store, axis: int) -> Store:
    """Give the joined axis to a file that lacks it, as the last file of a split movie may."""
    view, along = Expanded(frame, [axis]), first.coordinates.axes[axis]
    counts_from_zero = isinstance(along.values, Even) and not start_of(along.values)
    own = along.selected([range(1)]) if counts_from_zero else replace(along, values=None)
    return view.with_info(read_coordinates=lambda: view.coordinates.replaced({axis: own}))


class Remembered:
    """An opener that caches a store that is slow to open, and opens it again only if one of its files changed."""

    def __init__(self, opener: Opener) -> None:
        self._opener = opener
        self._known: tuple[str | None, Store] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_known": None}

    def __str__(self) -> str:
        return str(self._opener)

    def __call__(self) -> Store:
        with suppress(FileNotFoundError):  # the opener below will report the missing file
            if self._known and self._known[0] == identity.stamp(self._known[1]):
                return self._known[1].duplicate()
        store = self._opener()
        self._known = identity.stamp(store), store
        return store.duplicate()
