"""The coordinates of many files that are joined into one array."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.cf import FRAME
from bigfft.storage.coordinates.model import PART, Auxiliary, Coordinate, Coordinates, Header
from bigfft.storage.coordinates.spacing import TOLERANCE, start_of
from bigfft.storage.coordinates.values import HELD_POINTS, Even, Pieces, are_equal, held_if_few, is_text, whole


def _are_in_other_frames(*coordinates: Coordinate) -> bool:
    return len({each.attributes[FRAME] for each in coordinates if FRAME in each.attributes}) > 1


def agree(first: Coordinate, second: Coordinate) -> bool:
    """Return whether the values match to a small fraction of a step. Long ones are compared only at their ends."""
    if first is second or first.values is None or second.values is None:
        return first.values is second.values
    if first.values.shape != second.values.shape or is_text(first.values) != is_text(second.values):
        return False
    if units.conversion(second, first) != (1, 0) or _are_in_other_frames(first, second):
        return False
    if not first.values.shape or is_text(first.values):
        return are_equal(first.values, second.values)
    rows = first.values.shape[0]
    few = max(1, HELD_POINTS * rows // max(1, np.prod(first.values.shape)))
    parts = [slice(None)] if rows <= few else [slice(few), slice(rows - few, rows)]
    for part in parts:
        ours, theirs = (np.asarray(each.values[part], float) for each in (first, second))
        if ours.tobytes() != theirs.tobytes():
            step = np.abs(np.diff(ours.ravel())).min() if ours.size > 1 else 0
            if not np.allclose(ours, theirs, 2e-7, TOLERANCE * np.nan_to_num(step), equal_nan=True):
                return False
    return True


def _continued(pieces: Sequence[Coordinate]) -> Even | None:
    """Return one continuous axis if each piece counts evenly from zero by the same step, as sound files do."""
    first = pieces[0].values
    for each in pieces:
        if not isinstance(each.values, Even) or each.values.wraps or each.units != pieces[0].units:
            return None
        if (start_of(each.values), each.values.step) != (0, first.step):
            return None
    return replace(first, size=sum(each.values.size for each in pieces))


def _concatenated(pieces: Sequence[Coordinate]) -> Coordinate | None:
    """Concatenate coordinates in common units. Return None if some have no values, or cannot be converted."""
    first = pieces[0]
    if any(each.values is None or is_text(each.values) != is_text(first.values) for each in pieces):
        return None
    if _are_in_other_frames(*pieces):
        return None
    if even := _continued(pieces):
        return replace(first, values=even)
    conversions = [found for each in pieces if (found := units.conversion(each, first))]
    if len(conversions) < len(pieces):
        return None
    dtype = np.result_type(*{each.values.dtype for each in pieces})
    if set(conversions) != {(1, 0)}:
        finest = min(range(len(pieces)), key=lambda number: conversions[number][0])
        if conversions[finest][0] < 1:  # in the finest unit, whole numbers stay whole
            first = replace(first, attributes=first.attributes | {"units": pieces[finest].units})
            conversions = [units.conversion(each, first) or (Fraction(1), Fraction(0)) for each in pieces]
        is_whole = dtype.kind in "iu" and all(each.denominator == 1 for pair in conversions for each in pair)
        dtype = np.dtype(np.int64 if is_whole else np.float64)
    scales, shifts = (tuple(map(int if dtype.kind in "iu" else float, each)) for each in zip(*conversions, strict=True))
    values = tuple(each.values for each in pieces)
    starts = (0, *itertools.accumulate(each.shape[0] for each in values))
    return replace(first, values=held_if_few(Pieces(values, scales, shifts, starts, dtype)))


def _cards_of(header: Header | None) -> set[str]:
    return set(header.fields.get("cards", ())) if header else set()


def header_in_common(headers: Sequence[Header | None]) -> Header | None:
    """Return the first header, with a note of the cards that some other header does not have."""
    first, *others = headers
    if first is None:
        return None
    differing = (_cards_of(first) - _cards_of(each) | set(each.fields.get("disputed", ())) for each in others if each)
    return first._replace(fields=first.fields | {"disputed": sorted(set[str]().union(*differing))})


class Joining:
    """Joins the coordinates of many files. It is given the files in turn, and keeps only what differs."""

    def __init__(self, label: str, first: Coordinates, axis: int | None) -> None:
        """With `axis` None, the files are stacked on a new first axis."""
        self._label, self._first, self._axis = label, first, axis
        self._labels: list[str] = []
        self._along: list[Coordinate] = []
        self._others: dict[str, list[Coordinate]] = {each.name: [] for each, _ in first.others}
        """Each auxiliary coordinate's pieces. One along other axes has none, and is dropped if the files differ."""
        self._differing: set[int] = set()
        self._disputed: set[str] = set()
        """The cards of the first file's header that some other file does not have."""
        self.notices: dict[str, str] = {}
        """The first warning of each kind."""

    def add(self, label: str, coordinates: Coordinates) -> None:
        first = self._first
        if coordinates.names != first.names and sorted(coordinates.names) == sorted(first.names):
            raise ValueError(
                f"{label} has the dimensions {coordinates.names}, but {self._label} has {first.names}; "
                "write it again in that order, or leave it out"
            )
        ours, theirs = (each.attributes.get("units") for each in (first, coordinates))
        if ours and theirs and ours != theirs:
            self.notices.setdefault("units", f"{label} is in {theirs}, but {self._label} in {ours}; none is converted")
        self._labels.append(label)
        self._disputed |= _cards_of(first.header) - _cards_of(coordinates.header)
        for axis, each in enumerate(coordinates.axes):
            if axis == self._axis:
                self._along.append(each)
            elif axis not in self._differing and not agree(first.axes[axis], each):
                self._differing.add(axis)
                self.notices.setdefault(
                    "axes",
                    f"{label} has other coordinates along {first.names[axis] or f'axis {axis}'} than {self._label}; "
                    "the values are joined as they lie, and those coordinates are left out",
                )
        self._add_others({each.coordinate.name: each for each in coordinates.others})

    def _add_others(self, found: dict[str, Auxiliary]) -> None:
        for ours, axes in self._first.others:
            if ours.name not in self._others:
                continue
            theirs = found.get(ours.name)
            if theirs and theirs.axes == axes and axes in ((), (self._axis,)):
                self._others[ours.name].append(theirs.coordinate)
            elif not theirs or self._axis in axes or not agree(ours, theirs.coordinate):
                del self._others[ours.name]

    def result(self) -> Coordinates:
        first = self._first
        kept = first.replaced({axis: Coordinate(first.names[axis]) for axis in self._differing})
        same, joined = [], []
        for other in kept.others:
            pieces = self._others.get(other.coordinate.name)
            if pieces is None:
                continue
            if self._axis in other.axes:
                joined.append(_concatenated(pieces))
            elif all(agree(other.coordinate, each) for each in pieces):
                same.append(other)
            elif self._axis is None:  # a single value in each file, such as its time
                joined.append(_concatenated([replace(each, values=whole(each.values)[None]) for each in pieces]))
        kept, varying = replace(kept, others=tuple(same)), list(filter(None, joined))
        if self._axis is None:
            dates = [each for each in varying if units.seconds_per_count(each) or units.are_dates(each)]
            candidates = dates or (varying if len(varying) == 1 else [])
            along = candidates[0] if candidates else Coordinate(kind="file")
            kept = kept.with_axis(0, along)
            self._check_order(along, range(len(self._labels) + 1))
        else:
            along = self._joined_axis(first.names[self._axis])
            kept = kept.replaced({self._axis: along})
        others = (Auxiliary(each, (self._axis or 0,)) for each in varying if each is not along)
        attributes = {} if "units" in self.notices else kept.attributes
        header = kept.header and kept.header._replace(fields=kept.header.fields | {"disputed": sorted(self._disputed)})
        return replace(kept, others=(*kept.others, *others), attributes=attributes, header=header).after(PART)

    def _joined_axis(self, name: str) -> Coordinate:
        along = _concatenated(self._along)
        if along is None:
            if any(each.values is not None for each in self._along):
                self.notices["joined"] = f"the files' coordinates along {name} do not fit together, and are left out"
            return Coordinate(name, kind=self._along[0].kind)
        self._check_order(along, [0, *itertools.accumulate(each.values.shape[0] for each in self._along)])
        return along

    def _check_order(self, along: Coordinate, starts: Sequence[int]) -> None:
        """Note a warning if the coordinate repeats or turns back between files, which would give a wrong spectrum."""
        values = along.values
        if values is None or is_text(values) or values.shape[0] < 2:
            return
        rises = values[1:2].item() > values[:1].item()
        for number, start in enumerate(starts[1:-1], 1):
            pair = values[max(0, start - 1) : start + 1].tolist()
            if len(pair) == 2 and (pair[0] == pair[1] or (pair[1] > pair[0]) != rises):
                self.notices["order"] = (
                    f"{along.name} does not go on from {self._labels[number - 1]} to {self._labels[number]}, but from "
                    f"{pair[0]:.10g} to {pair[1]:.10g}; if the files are out of order, give them as a list"
                )
                return
