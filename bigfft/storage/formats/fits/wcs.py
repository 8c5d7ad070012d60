"""The coordinates in a FITS header. FITS numbers the axes from 1, the fastest first."""

import math
import re
import warnings
import zlib
from typing import Any

from bigfft.extras import require
from bigfft.storage.coordinates import records
from bigfft.storage.coordinates.cf import FRAME, directions_if_oblique
from bigfft.storage.coordinates.model import Coordinate, Coordinates, Header, names_for
from bigfft.storage.coordinates.values import Even
from bigfft.storage.formats.fits import times

# These keywords describe only the source file itself.
_NOT_CARRIED = re.compile(
    r"SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|[PG]COUNT|GROUPS|BSCALE|BZERO|BLANK|BUNIT|CHECKSUM|DATA(SUM|MIN|MAX)"
    r"|EXT(NAME|VER|LEVEL)|INHERIT|NEXTEND|DATE|FILENAME|"
)
_OF_THE_PROJECTION = re.compile(r"RADE(C)?SYS|EQUINOX|EPOCH|LONPOLE|CROTA\d|PV\d+_\d+|[AB]_\d+_\d+")
_SPECTRAL = re.compile(r"FREQ|ENER|WAVN|VRAD|WAVE|VOPT|ZOPT|AWAV|VELO|BETA|FELO")
_CELESTIAL = re.compile(r"(RA--|DEC-|.LON|.LAT|..LN|..LT)-\w{3}.*")


def is_celestial(header: Any, number: int) -> bool:
    return bool(_CELESTIAL.fullmatch(str(header.get(f"CTYPE{number}", ""))))


def count_of_axes(header: Any, ndim: int) -> int:
    """Return the number of axes that a header describes. A plane of a cube may still have the third axis."""
    numbered = (re.fullmatch(r"(?:CTYPE|CRVAL|CRPIX|CDELT)(\d+)[A-Z]?", key) for key in header)
    return max(ndim, *(int(found[1]) for found in numbered if found), 0)


def has_matrix(header: Any, kind: str, version: str = "") -> bool:
    return any(re.fullmatch(rf"{kind}\d+_\d+{version}", key) for key in header)


def is_described(header: Any, number: int, version: str = "") -> bool:
    """Return whether any card gives a value or a step along this axis."""
    pattern = rf"(CRVAL|CDELT|(PC|CD)\d+_){number}{version}"
    return any(re.fullmatch(pattern, key) for key in header)


def has_plate_solution(header: Any) -> bool:
    """Return whether the header has the polynomials of the Digitized Sky Survey, which readers prefer to the axes."""
    return "PLTRAH" in header and "CNPIX1" in header


def column(header: Any, number: int, count: int, version: str = "") -> list[float]:
    """Return how far each world coordinate moves from one pixel to the next along this axis, ignoring CROTA."""
    rows = range(1, count + 1)
    if has_matrix(header, "CD", version) and not has_matrix(header, "PC", version):
        moves = [float(header.get(f"CD{row}_{number}{version}", 0)) for row in rows]
        # An omitted card is 0. Many cubes have a matrix for the sky alone, and CDELT for their other axes.
        return (
            moves if any(moves) else [float(header.get(f"CDELT{number}{version}", 0)) * (row == number) for row in rows]
        )
    return [
        float(header.get(f"CDELT{row}{version}", 1) * header.get(f"PC{row}_{number}{version}", row == number))
        for row in rows
    ]


def axis_of(header: Any, number: int, count: int, length: int) -> Coordinate:
    """Return an axis's coordinate. Sky axes have values in the plane of projection, and rotated axes offsets."""
    kind = str(header.get(f"CTYPE{number}", "")).strip()
    name = re.split(r"[-\s]", kind)[0].lower() or f"axis{number}"
    on_the_sky = is_celestial(header, number)
    is_curved = not on_the_sky and re.fullmatch(r".{4}-(LOG|TAB|GR[AI]|[FWVA]2[FWVA])", kind)
    moves = column(header, number, count)
    if not is_described(header, number) or is_curved or not any(moves):
        return Coordinate(name, Even(1, 1, length, kind="int64"), {"units": "pixel"})
    is_rotated = sum(map(bool, moves)) > 1 or (on_the_sky and any(header.get(f"CROTA{n}", 0) for n in (1, 2)))
    step = math.copysign(math.hypot(*moves), moves[number - 1])
    origin = 0.0 if is_rotated else float(header.get(f"CRVAL{number}", 0))
    attributes: dict[str, Any] = {
        "units": str(header.get(f"CUNIT{number}", "")).strip() or ("deg" if on_the_sky else "")
    }
    if is_rotated or on_the_sky:
        attributes["long_name"] = f"offset along axis {number}" if is_rotated else f"{kind}, in the plane of projection"
    if is_rotated or on_the_sky:
        attributes |= _frame(header, number, count, is_rotated)
    elif "SPECSYS" in header and _SPECTRAL.match(kind):
        attributes[FRAME] = f"{kind} in {header['SPECSYS']}"
    attributes |= times.attributes_of_dates(header, number) if not is_rotated else {}
    values = Even(origin, step, length, 1 - float(header.get(f"CRPIX{number}", 0)))
    return Coordinate(name, values, {key: value for key, value in attributes.items() if value})


def _frame(header: Any, number: int, count: int, is_rotated: bool) -> dict[str, Any]:
    """Return the attributes that say where an axis starts and points on the sky, which its values do not show."""
    moves, on_the_sky = column(header, number, count), is_celestial(header, number)
    coupled = [row for row in range(1, count + 1) if moves[row - 1] or (on_the_sky and is_celestial(header, row))]
    frame = ", ".join(f"{header.get(f'CTYPE{row}', '')} {header.get(f'CRVAL{row}', 0):.9g}" for row in coupled)
    if is_rotated:
        frame += f", along ({', '.join(f'{moves[row - 1] / math.hypot(*moves):.6f}' for row in coupled)})"
    details = {key: header[key] for key in header if on_the_sky and _OF_THE_PROJECTION.fullmatch(key)}
    texts = (
        f"{key} {each if isinstance(each, str) else f'{each:.9g}'}" for key, each in sorted(details.items()) if each
    )
    found = {FRAME: f"{frame}, {zlib.crc32(' '.join(texts).encode()):08x}"}
    columns = [column(header, row, count) for row in coupled]
    if on_the_sky and len(coupled) == 2 and all(map(any, columns)):
        return found | directions_if_oblique(columns)[coupled.index(number)]
    return found


def _carried_cards(header: Any) -> Any:
    """Return the cards that a result inherits, without any that astropy cannot fix. PC001002 becomes PC1_2."""
    kept = require("astropy.io.fits", "formats", "reading FITS").Header()
    for card in header.copy().cards:
        try:
            card.verify("silentfix+exception")
            if found := re.fullmatch(r"(PC|CD)(?:(\d{3})(\d{3})|(\d\d)_(\d\d))", card.keyword):
                kept[f"{found[1]}{int(found[2] or found[4])}_{int(found[3] or found[5])}"] = card.value
            elif not _NOT_CARRIED.fullmatch(card.keyword) and card.image and not _is_record(card):
                kept.append(card, end=True)
        except Exception:  # astropy's VerifyError
            continue
    return kept


def _is_record(card: Any) -> bool:
    return bool(card.keyword == "HISTORY" and card.value.startswith(records.LINE_PREFIX))


def coordinates_of(header: Any, shape: tuple[int, ...]) -> Coordinates:
    with warnings.catch_warnings(action="ignore"):
        cards = _carried_cards(header)
    count, axes = count_of_axes(cards, len(shape)), list[Coordinate]()
    for number, length in enumerate(reversed(shape), 1):
        axis = axis_of(cards, number, count, length)
        name = next(names_for(axis, str(number), [each.name for each in axes]))
        axes.append(Coordinate(name, axis.values, axis.attributes))
    are_bare = all(each.name == f"axis{number}" and each.units == "pixel" for number, each in enumerate(axes, 1))
    if are_bare and not has_plate_solution(cards):
        axes = [Coordinate()] * len(shape)
    fields = {"cards": [card.image for card in cards.cards], "names": [each.name for each in axes], "shape": [*shape]}
    attributes = {"units": str(header["BUNIT"]).strip()} if header.get("BUNIT") else {}
    found = Coordinates(tuple(reversed(axes)), (), attributes, Header("FITS", fields) if len(cards) else None)
    return records.with_image_record(found, records.from_lines(header.get("HISTORY", ())), shape)
