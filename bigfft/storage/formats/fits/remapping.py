"""Adapting the header cards of a FITS source to a result that has moved, thinned, dropped or transformed axes."""

import re
from typing import Any, NamedTuple

from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.coordinates.values import whole
from bigfft.storage.formats.fits import wcs
from bigfft.storage.formats.fits.cards import Knowledge

_AXIS_KEYWORD = re.compile(r"(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA|CNAME|CRDER|CSYER|LTV)(\d+)([A-Z]?)")
_PARAMETER = re.compile(r"(PV|PS)(\d+)(_\d+[A-Z]?)")
_MATRIX_KEYWORD = re.compile(r"(PC|CD|LTM)(\d+)_(\d+)([A-Z]?)")
_DISTORTION = re.compile(r"([AB])P?_(?:(\d+)_(\d+)|ORDER|DMAX)")
_PLATE_SOLUTION = re.compile(r"PLT(RA[HMS]|DEC(SN|[DMS])|SCALE|SIZE[XY])|PPO\d|AMD(RE)?[XY]\d+|CNPIX[12]|[XY]PIXELSZ")
_OF_IRAF_AXES = re.compile(r"WAT\d_\d+|WCSDIM|DC-FLAG|DISPAXIS")


class Carried(NamedTuple):
    cards: list[Any]
    described: set[int]
    """The numbers of the result's axes that the cards describe."""
    dropped: list[str]
    """The keywords that are left out, other than those of axes that the result does not have."""


class _Place(NamedTuple):
    """Pixel i of the result's axis `number` is pixel start + step·i of the source's, both from 0."""

    number: int | None
    """The FITS number of the result's axis, or None if the result has just one pixel and no axis for it."""
    start: float
    step: float


def _places(header: Any, names: list[str], coordinates: Coordinates) -> dict[int, _Place]:
    """Return the place of each axis of the source that the result still has, by its number in the source."""
    count, ndim = wcs.count_of_axes(header, len(names)), len(coordinates.axes)
    places = {number: _Place(None, 0, 1) for number in range(len(names) + 1, count + 1)}
    single = {each.name: each for each, axes in coordinates.others if not axes}
    for number, name in enumerate(names, 1):
        old = wcs.axis_of(header, number, count, 1).values
        if name and name in coordinates.names:
            axis = coordinates.names.index(name)
            values = coordinates.axes[axis].values
            if new := even_or_none(values):
                start = round((start_of(new) - start_of(old)) / old.step, 3)
                places[number] = _Place(ndim - axis, start, round(new.step / old.step, 9))
        elif name in single:
            places[number] = _Place(None, round((whole(single[name].values).item() - start_of(old)) / old.step, 3), 1)
    groups = [_coupled(header, number, count) for number in range(1, count + 1)]
    for group in groups:  # a longitude means nothing without its latitude
        has_an_axis = any(places[each].number for each in group & places.keys())
        if not group <= places.keys() or not (has_an_axis or min(group) > len(names)):
            places = {number: place for number, place in places.items() if number not in group}
    return places


def _coupled(header: Any, number: int, count: int) -> set[int]:
    group = {row for row, move in enumerate(wcs.column(header, number, count), 1) if move} | {number}
    if wcs.is_celestial(header, number):
        group |= {other for other in range(1, count + 1) if wcs.is_celestial(header, other)}
    return group


def _move_pixels(header: Any, places: dict[int, _Place], count: int) -> None:
    """Shift and scale the pixel grid in each of the header's coordinate systems. The axes keep their numbers."""
    versions = {found[3] for key in header if (found := _AXIS_KEYWORD.fullmatch(key)) and found[1] != "LTV"} | {""}
    for number, (_, start, step) in places.items():
        if (start, step) == (0, 1):
            continue
        for version in versions:
            if not (wcs.is_described(header, number, version) or f"CRPIX{number}{version}" in header):
                continue
            header[f"CRPIX{number}{version}"] = (header.get(f"CRPIX{number}{version}", 0) - 1 - start) / step + 1
            if step != 1:
                _stretch(header, number, step, count, version)
    steps = [places[number].step if number in places else 1 for number in (1, 2)]
    for key in list(header):
        if (found := _DISTORTION.fullmatch(key)) and found[2]:
            header[key] *= steps[0] ** int(found[2]) * steps[1] ** int(found[3]) / steps["AB".index(found[1])]
        elif key.startswith(("LTV", "LTM")) and any(place[1:] != (0, 1) for place in places.values()):
            del header[key]


def _stretch(header: Any, number: int, step: float, count: int, version: str) -> None:
    kinds = [kind for kind in ("PC", "CD") if wcs.has_matrix(header, kind, version)]
    is_alone = sum(map(bool, wcs.column(header, number, count, version))) == 1
    is_alone = is_alone and not any(header.get(f"PC{number}_{n}{version}") for n in range(1, count + 1) if n != number)
    is_in_matrix = kinds == ["CD"] and any(header.get(f"CD{row}_{number}{version}") for row in range(1, count + 1))
    if not is_in_matrix and is_alone and wcs.column(header, number, count, version)[number - 1]:
        header[f"CDELT{number}{version}"] = header.get(f"CDELT{number}{version}", 1) * step
        kinds = [kind for kind in kinds if kind == "CD"]
    for key in (f"{kind}{row}_{number}{version}" for kind in kinds for row in range(1, count + 1)):
        if key in header or key == f"PC{number}_{number}{version}":  # only this card is 1 if it is omitted
            header[key] = header.get(key, 1) * step


def _renumbered(key: str, numbers: dict[int, int]) -> str | None:
    """Return a keyword with its axes renumbered, or None if it belongs to an axis that is gone."""
    if found := _MATRIX_KEYWORD.fullmatch(key):
        row, column = numbers.get(int(found[2])), numbers.get(int(found[3]))
        return f"{found[1]}{row}_{column}{found[4]}" if row and column else None
    if found := _AXIS_KEYWORD.fullmatch(key) or _PARAMETER.fullmatch(key):
        return f"{found[1]}{numbers[int(found[2])]}{found[3]}" if int(found[2]) in numbers else None
    if _DISTORTION.fullmatch(key) and (numbers.get(1), numbers.get(2)) != (1, 2):
        return None
    return key


def _move_plate(header: Any, places: dict[int, _Place]) -> bool:
    """Move the corner of a plate solution to that of a crop. Return False if the result is not just a crop."""
    sky = [places.get(number) for number in (1, 2)]
    for number, place in enumerate(sky, 1):
        if not (place and place.number == number and place.step == 1 and float(place.start).is_integer()):
            return False
        header[f"CNPIX{number}"] = header.get(f"CNPIX{number}", 0) + int(place.start)
    return True


def _axis_and_version(key: str) -> tuple[int, str] | None:
    """Return the number of the axis that a keyword is about, and the letter of its coordinate system."""
    if found := _MATRIX_KEYWORD.fullmatch(key):
        return int(found[3]), found[4]
    if found := _AXIS_KEYWORD.fullmatch(key) or _PARAMETER.fullmatch(key):
        return int(found[2]), found[3].lstrip("_0123456789")
    return None


def _unknown_axes(header: Any, places: dict[int, _Place], knowledge: Knowledge) -> set[int]:
    """Return the axes that have a place in the result, but whose cards would not be true of it."""
    disputed = filter(None, (_axis_and_version(image[:8].strip()) for image in knowledge.disputed))
    unknown = {number for number, version in disputed if not version and not places.get(number, _Place(1, 0, 1)).number}
    is_moved = any(place != (number, 0, 1) for number, place in places.items())
    for number in places:
        kind = str(header.get(f"CTYPE{number}", "")).strip()
        if kind.endswith("-TAB") or (kind == "MULTISPE" and is_moved):  # the values are listed elsewhere
            unknown.add(number)
    return unknown


def carried_cards(fits: Any, coordinates: Coordinates, shape: tuple[int, ...]) -> Carried:
    """Return the source's cards that hold for the result, adapted to it."""
    fields, ndim = coordinates.header_of("FITS"), len(coordinates.axes)
    if not fields:
        return Carried([], set(), [])
    header = fits.Header([fits.Card.fromstring(image) for image in fields["cards"]])
    places, knowledge = _places(header, fields["names"], coordinates), Knowledge.of(header, coordinates, shape)
    unknown, disputed = _unknown_axes(header, places, knowledge), [image[:8].strip() for image in knowledge.disputed]
    places = {number: place for number, place in places.items() if number not in unknown}
    disputed_versions = {found[1] for found in map(_axis_and_version, disputed) if found and found[1]}
    has_plate = wcs.has_plate_solution(header) and not any(map(_PLATE_SOLUTION.fullmatch, disputed))
    has_plate = has_plate and _move_plate(header, places)
    _move_pixels(header, places, wcs.count_of_axes(header, len(fields["names"])))
    numbers = {number: place.number for number, place in places.items() if place.number}
    described = set(numbers.values())
    numbers |= {number: ndim + 1 + rank for rank, number in enumerate(sorted(places.keys() - numbers.keys()))}
    keeps_numbers = numbers.get(1) == 1 and numbers.get(2, 2) == 2
    cards, dropped = [], []
    for card in header.cards:
        key, of_axis = card.keyword, _axis_and_version(card.keyword)
        if of_axis and (of_axis[0] in unknown or of_axis[1] in disputed_versions):
            dropped.append(key)
        elif of_axis or _DISTORTION.fullmatch(key):
            if new := _renumbered(key, numbers):
                cards.append(card if new == key else fits.Card(new, card.value, card.comment))
        elif not key.startswith("WCSAXES"):
            is_adapted = (has_plate and _PLATE_SOLUTION.fullmatch(key)) or (
                keeps_numbers and _OF_IRAF_AXES.fullmatch(key)
            )
            if is_adapted or knowledge.holds(card):
                cards.append(card)
            else:
                dropped.append(key)
    count = max([ndim, *numbers.values()])
    cards[:0] = [fits.Card("WCSAXES", count)] * (count > ndim or "WCSAXES" in header)
    return Carried(cards, described, list(dict.fromkeys(dropped)))
