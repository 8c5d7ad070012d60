"""Adapting the header cards of a FITS source to a result that has moved, thinned, dropped or transformed axes."""

import re
from typing import Any, NamedTuple

from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.coordinates.values import whole
from bigfft.storage.formats.fits import wcs

_AXIS_KEYWORD = re.compile(r"(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA|CNAME|CRDER|CSYER|LTV)(\d+)([A-Z]?)")
_PARAMETER = re.compile(r"(PV|PS)(\d+)(_\d+[A-Z]?)")
_MATRIX_KEYWORD = re.compile(r"(PC|CD|LTM)(\d+)_(\d+)([A-Z]?)")
_DISTORTION = re.compile(r"([AB])P?_(?:(\d+)_(\d+)|ORDER|DMAX)")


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
    if kinds != ["CD"] and is_alone and wcs.column(header, number, count, version)[number - 1]:
        header[f"CDELT{number}{version}"] = header.get(f"CDELT{number}{version}", 1) * step
        kinds = [kind for kind in kinds if kind == "CD"]
    for key in (f"{kind}{row}_{number}{version}" for kind in kinds for row in range(1, count + 1)):
        if key in header or key.endswith(f"{number}_{number}{version}"):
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


def carried_cards(fits: Any, coordinates: Coordinates) -> tuple[list[Any], set[int]]:
    """Return the source's cards adapted to the result, and the numbers of the result's axes that they describe."""
    fields, ndim = coordinates.header_of("FITS"), len(coordinates.axes)
    if not fields:
        return [], set()
    header = fits.Header([fits.Card.fromstring(image) for image in fields["cards"]])
    places = _places(header, fields["names"], coordinates)
    _move_pixels(header, places, wcs.count_of_axes(header, len(fields["names"])))
    numbers = {number: place.number for number, place in places.items() if place.number}
    described = set(numbers.values())
    numbers |= {number: ndim + 1 + rank for rank, number in enumerate(sorted(places.keys() - numbers.keys()))}
    cards = []
    for card in header.cards:
        key = _renumbered(card.keyword, numbers)
        if key and not key.startswith("WCSAXES"):
            cards.append(card if key == card.keyword else fits.Card(key, card.value, card.comment))
    count = max([ndim, *numbers.values()])
    return [fits.Card("WCSAXES", count)] * (count > ndim or "WCSAXES" in header) + cards, described
