"""The order of many files, which decides where each one's values lie in the joined array."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

_DECIMAL = r"[0-9]+(?:\.[0-9]+)?"
_FEWEST_FILES = 3  # two files are too often in the folder's order by chance


def natural_order(path: str | Path) -> tuple[list[int | str], str]:
    """Return a key to sort by, in which 2 comes before 10."""
    parts = re.split(r"(\d+)", str(path), flags=re.ASCII)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], str(path)


def without_numbers(path: str) -> str:
    """Return what the names of a series have in common."""
    return re.sub(_DECIMAL, "#", path)


def _first_decrease(paths: Sequence[str]) -> int | None:
    """Return the first index at which the numbers of a series of names decrease, read as signed decimals."""
    forms = set(map(without_numbers, paths))
    if len({form.replace("-#", "#") for form in forms}) > 1:
        return None
    number = _DECIMAL if len(forms) == 1 else f"-?{_DECIMAL}"
    values = [list(map(float, re.findall(number, path))) for path in paths]
    return next((place for place in range(1, len(paths)) if values[place] < values[place - 1]), None)


def doubt_about_order(paths: Sequence[str]) -> str | None:
    """Return a warning if natural order may be wrong, since it reads 0.5 as two numbers and a minus as a dash."""
    if (place := _first_decrease(paths)) is None:
        return None
    return (
        f"{paths[place - 1]} is taken before {paths[place]}, since only whole numbers without signs are "
        "compared; if that is the wrong order, give the files as a list"
    )


def has_no_order(paths: Iterable[object]) -> bool:
    """Return whether this is a set, or what `Path.glob` or `Path.iterdir` gives. Their order means nothing."""
    if isinstance(paths, set | frozenset):
        return type(paths).__iter__ in (set.__iter__, frozenset.__iter__)  # a subclass may keep an order
    if isinstance(paths, map):  # From Python 3.13, pathlib maps a private method. A user would map a public one.
        function = paths.__reduce__()[1][0]
        maker = function.__module__ if getattr(function, "__name__", "").startswith("_from_") else None
    else:
        maker = getattr(getattr(paths, "gi_frame", None), "f_globals", {}).get("__name__")
    return str(maker).partition(".")[0] in ("pathlib", "glob")


def _are_as_listed(paths: Sequence[str]) -> bool:
    """Return whether the files are in one folder, and in the order in which the system lists that folder."""
    folders, names = zip(*map(os.path.split, paths), strict=True)
    with suppress(OSError):
        wanted = set(names)
        listed = tuple(name for name in os.listdir(folders[0] or ".") if name in wanted)
        return len(set(folders)) == 1 and listed == names
    return False


def doubt_about_given_order(paths: Sequence[str]) -> str | None:
    """Return a warning if a numbered series seems to be in the order of `glob.glob`, or sorted as text."""
    place = _first_decrease(paths)
    if place is None or list(paths) == sorted(paths, key=natural_order):
        return None
    if list(paths) == sorted(paths):
        reason = "the names are sorted as text, as a shell or sorted() does"
    elif len(paths) >= _FEWEST_FILES and _are_as_listed(paths):
        reason = "the files are in the folder's own order, as glob.glob gives them"
    else:
        return None
    return (
        f"{paths[place - 1]} is taken before {paths[place]}, since {reason}; "
        "for the order of their numbers, give a pattern in quotes, such as 'snap_*.npy'"
    )
