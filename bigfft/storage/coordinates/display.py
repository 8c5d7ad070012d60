"""Coordinates as people read them, in a notebook or on the axis of a plot."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from bigfft.notebooks import html_table
from bigfft.sizes import format_size
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.model import Coordinate, Coordinates


def value_text(coordinate: Coordinate, index: int) -> str:
    """Return one value of a coordinate as a date, a label, or a number with its unit."""
    value = coordinate.values[index : index + 1].item()
    if not isinstance(value, int | float):
        return str(value)
    with suppress(ValueError, OverflowError):
        return str(units.date_at(coordinate, value)).removesuffix(" 00:00:00")
    return f"{value + 0:.6g} {coordinate.units}".rstrip()


def shift_into_order(coordinate: Coordinate) -> int:
    """Return how far to roll frequencies that are in the order of an FFT, so that zero is in the middle. Else 0."""
    values = coordinate.values
    if values is None or values.dtype.kind != "f" or (n := values.shape[0]) < 3:
        return 0
    (first, second), last = values[:2], values[n - 1 :].item()
    return n // 2 if first == 0 and second != 0 and np.isclose(last / second, -1) else 0


def _extent(coordinate: Coordinate, length: int) -> str:
    if coordinate.values is None or not length:
        return ""
    shift = shift_into_order(coordinate)
    first, last = (value_text(coordinate, (index - shift) % length) for index in (0, -1))
    return first if length == 1 else f"{first} to {last}{', in FFT order' if shift else ''}"


def array_html(title: str, code: str, shape: Sequence[int], dtype: np.dtype, coordinates: Coordinates) -> str:
    """Describe an array for a notebook, with a row for each axis. This reads only the ends of the coordinates."""
    size = format_size(float(np.prod(shape, dtype=float)) * dtype.itemsize)
    unit = coordinates.attributes.get("units")
    summary = f"{' × '.join(map(str, shape)) or 'one number,'} {dtype}, {size}{f', in {unit}' if unit else ''}"
    axes = enumerate(zip(coordinates.axes, shape, strict=True))
    rows = ((number, each.name, length, _extent(each, length)) for number, (each, length) in axes)
    return html_table(title, summary, code, ("axis", "name", "length", "coordinate"), rows)
