"""The place of a GeoTIFF on the map. It is an affine map from the raster, with keys that name the projection."""

import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bigfft.storage.coordinates.cf import FRAME, directions_if_oblique
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.spacing import even_or_none, start_of
from bigfft.storage.coordinates.values import Even
from bigfft.storage.encoding import Encoding

_SCALE, _TIEPOINTS, _MATRIX, _RATIONAL_POLYNOMIALS, NODATA = 33550, 33922, 34264, 50844, 42113
_KEY_TAGS = {"keys": (34735, "H"), "doubles": (34736, "d"), "text": (34737, "s")}
TAGS = (_SCALE, _TIEPOINTS, _MATRIX, _RATIONAL_POLYNOMIALS, NODATA, *(code for code, _ in _KEY_TAGS.values()))

_MODEL_KEY, _RASTER_KEY, _ANGULAR_UNIT_KEY, _LINEAR_UNIT_KEY = 1024, 1025, 2054, 3076
_PROJECTION_KEY = 3072
_IN_METRES = (range(32601, 32661), range(32701, 32761), [3857])  # UTM and Web Mercator, whose codes imply the unit
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE = 2, 2, 9102
_UNITS = {9001: "m", 9002: "ft", 9003: "US_survey_foot", 9036: "km", 9101: "rad", _DEGREE: "deg"}

Place = dict[str, Any]
"""The key tags as plain data. "affine", if known, has the step of a column, that of a row, and the raster's origin."""

Tag = tuple[int, str, int, Any, bool]
"""A tag as tifffile writes it: the code, the type, the count, the value, and whether only the first page has it."""


def encoding_of(nodata: object, dtype: np.dtype) -> Encoding:
    """Return the encoding for GDAL's text of the missing value. A value that the type lacks marks nothing."""
    try:
        value = float(str(nodata).replace(",", "."))
    except ValueError:
        return Encoding()
    if dtype.kind in "iu" and value.is_integer() and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max:
        return Encoding(missing=(int(value),))
    if dtype.kind != "f" or not math.isfinite(value):  # NaN and infinity are noticed in any case
        return Encoding()
    largest = float(np.finfo(dtype).max)
    if math.isclose(abs(value), largest, rel_tol=1e-5):  # it is often printed with six digits
        return Encoding(missing=(math.copysign(largest, value), math.copysign(min(abs(value), largest), value)))
    return Encoding(missing=(value,) if abs(value) < largest else ())


def place_of(tags: Mapping[Any, Any]) -> Place:
    """Return what the tags say of the raster's place. It is empty unless the file is a GeoTIFF."""
    scale, ties, matrix = (np.ravel(() if tags[code] is None else tags[code]) for code in (_SCALE, _TIEPOINTS, _MATRIX))
    if not (ties.size or matrix.size or tags[_RATIONAL_POLYNOMIALS] is not None):
        return {}
    found = {name: tags[code] for name, (code, _) in _KEY_TAGS.items() if tags[code] is not None}
    place: Place = {name: each if name == "text" else np.ravel(each).tolist() for name, each in found.items()}
    if scale.size >= 2 and ties.size >= 6:
        steps = np.diag([scale[0], -scale[1]])
        affine = np.vstack([steps, ties[3:5] - ties[:2] @ steps])
    else:
        affine = matrix.reshape(4, 4)[:2, [0, 1, 3]].T if matrix.size == 16 else np.zeros((3, 2))
    if np.isfinite(affine).all() and np.linalg.det(affine[:2]):
        place["affine"] = affine.tolist()
    return place | {"has_nodata": tags[NODATA] is not None}


def _key(place: Place, code: int, default: int = 0) -> int:
    """Return a GeoKey that is a short integer. The directory has rows of code, tag, count and value."""
    keys = place.get("keys", [])
    rows = (keys[start : start + 4] for start in range(4, len(keys) - 3, 4))
    return next((int(row[3]) for row in rows if row[:2] == [code, 0]), default)


def _centre(place: Place) -> float:
    """Return the position in the raster of the middle of the first pixel."""
    return 0.0 if _key(place, _RASTER_KEY) == _PIXEL_IS_POINT else 0.5


def axes_of(place: Place, columns: int, rows: int) -> tuple[Coordinate, Coordinate]:
    """Return x and y at the middles of the pixels. For a rotated raster they are offsets from the first pixel."""
    *steps, origin = np.array(place["affine"])
    is_geographic = _key(place, _MODEL_KEY) == _GEOGRAPHIC
    unit = _UNITS.get(_key(place, _ANGULAR_UNIT_KEY, _DEGREE) if is_geographic else _key(place, _LINEAR_UNIT_KEY))
    if unit is None and any(_key(place, _PROJECTION_KEY) in codes for codes in _IN_METRES):
        unit = "m"
    is_rotated = bool(steps[0][1] or steps[1][0])
    frame = repr([place.get("keys"), place.get("doubles"), is_rotated and place["affine"]])
    shared = {FRAME: f"GeoTIFF {zlib.crc32(frame.encode()):08x}"} | ({"units": unit} if unit else {})
    axes = []
    for number, (length, oblique) in enumerate(zip((columns, rows), directions_if_oblique(steps), strict=True)):
        step = float(np.hypot(*steps[number]) if is_rotated else steps[number][number])
        first = 0.0 if is_rotated else float(origin[number]) + _centre(place) * step
        axes.append(Coordinate("xy"[number], Even(first, step, length), shared | oblique, "space"))
    return axes[0], axes[1]


def tags_for(place: Place, axes: Sequence[Coordinate]) -> list[Tag]:
    """Return the tags for a result whose columns and rows have these coordinates, or none if its place is not known."""
    if "affine" not in place:
        return []
    (*steps, origin), centre = np.array(place["affine"]), _centre(place)
    for number, (new, old) in enumerate(zip(axes, axes_of(place, 1, 1), strict=True)):
        grid = even_or_none(new.values)
        if grid is None or new.name.partition("_")[0] != old.name or new.attributes.get(FRAME) != old.attributes[FRAME]:
            return []
        start, ratio = round((start_of(grid) - old.values.origin) / old.values.step, 6), grid.step / old.values.step
        origin = origin + steps[number] * (start + centre - centre * ratio)
        steps[number] = steps[number] * ratio
    (a, d), (b, e), (x, y) = (each.tolist() for each in (*steps, origin))
    if a > 0 > e and not (b or d):
        affine = {_SCALE: (a, -e, 0), _TIEPOINTS: (0, 0, 0, x, y, 0)}
    else:
        affine = {_MATRIX: (a, b, 0, x, d, e, 0, y, 0, 0, 0, 0, 0, 0, 0, 1)}
    tags: list[Tag] = [(code, "d", len(values), values, False) for code, values in affine.items()]
    for name, (code, kind) in _KEY_TAGS.items():
        if name in place:
            tags.append((code, kind, len(place[name]), place[name].encode() if kind == "s" else place[name], False))
    return tags
