"""Parsing text into rows of numbers: encodings, comments, delimiters, headers and decimal marks."""

import codecs
import collections
import csv
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bigfft.sizes import MIB, format_size
from bigfft.storage.format import first_bytes

LINE_END = re.compile(r"\r*\n|\r")

NumberedLines = list[tuple[int, str]]
"""Lines of text, each after its line number."""

_LARGEST_TABLE = 64 * MIB
_BOM_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_REPLACEMENTS = {0x2212: "-", 0x2013: "-", 0xFEFF: "", 0x200B: "", 0x1A: ""} | dict.fromkeys(
    map(ord, "⁰¹²³⁴⁵⁶⁷⁸⁹"), "^"
)
_COMMENT = re.compile(r"(?:^|(?<=[\s,;]))(?:#(?![A-Z/]+[!?0]|N/A)|%|!|//).*")
_COMMENT_OR_QUOTED = re.compile(
    r'(?<![^\s,;|])(?:(?:#(?![A-Z/]+[!?0]|N/A)|%|!|//)[^\r\n]*|("[^"]*+(?:""[^"]*+)*+")(?![^\s,;|]))'
)
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*(?<!,)|[.,]\d+))(?:[eEdDqQ]([+-]?\d+)|([+-]\d{3}))?", re.ASCII)
_FAILED_NUMBER = re.compile(r"[+-]?(nan|inf|infinity|∞|n/?a|null|none|#.*|\*+)|.*\d[.,]\d.*|[+-]?\d+[.,].*", re.I)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_GROUPING_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_ONE_ROW = re.compile(r"(?:[+-]?\d[\d.eE+-]*[\s,;]+){8,}[\d.eE+-]*")
_DELIMITERS = (";", "\t", "|", ",", " ")


class Row(NamedTuple):
    number: int
    line: str
    fields: list[str]

    @property
    def numeric(self) -> tuple[int, ...]:
        return tuple(column for column, field in enumerate(self.fields) if _NUMBER.fullmatch(field))

    def field(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""


class Rows(NamedTuple):
    delimiter: str
    header: Row | None
    rows: list[Row]


class Dates(NamedTuple):
    """A column of a table that held dates, and now holds seconds."""

    column: int
    units: str


class Table(NamedTuple):
    values: np.ndarray
    """The numbers, with the axes (rows, columns)."""
    names: list[str]
    """The columns' names from the header, or empty strings if there is no header."""
    left_out: list[int]
    """The file's columns that are left out, because they hold text or row numbers."""
    columns: list[int]
    """For each column of `values`, its number in the file."""
    dates: Dates | None = None
    names_left_out: tuple[str, ...] = ()
    empty_rows: tuple[tuple[int, int], ...] = ()
    """For each line among the rows that holds only separators: its number, and how many rows come before it."""
    may_begin_with_names: bool = False
    """Whether the first row is 0, 1, 2..., which is the header that pandas writes for unnamed columns."""


def is_text(path: Path) -> bool:
    if not path.is_file():
        return False
    head = _decoded(first_bytes(path, 4096))
    return bool(head) and not re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", head)


def is_lines_of_text(path: Path, offset: int) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, offset))
        head = file.read(4096)
    return len(head) >= 64 and b"\n" in head and not re.search(rb"[^\t\r\n\x20-\x7e]", head)


def is_table_of_numbers(path: Path) -> bool:
    """Return whether a file starts with lines of numbers. Unlike `is_text`, raw data never pass this by chance."""
    if not is_text(path):
        return False
    lines = [line for line in _decoded(first_bytes(path, 1 << 14)).splitlines() if line.strip()]
    with_digits = (line for line in lines if re.search(r"\d", line))
    numeric = [line for line in with_digits if 2 * len(re.findall(r"[\d\s.,;+-]", line)) > len(line)]
    return len(numeric) > max(1, len(lines) // 4) or (len(lines) == 1 and bool(_ONE_ROW.fullmatch(lines[0])))


def _decoded(data: bytes) -> str:
    for name in _BOM_ENCODINGS:
        if data.startswith(mark := "\ufeff".encode(name)):
            return data[len(mark) :].decode(name, "replace")
    for name, start in (("utf-16-le", 1), ("utf-16-be", 0)):
        if data[start:200:2].count(0) > len(data[:200]) * 0.4:
            return data.decode(name, "replace")
    try:
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:  # it is in some code page, and numbers are the same in all of them
        return data.decode("cp1252", "replace")


def text_of(path: Path) -> str:
    if path.stat().st_size > _LARGEST_TABLE:
        raise ValueError(f"{path} is over {format_size(_LARGEST_TABLE)}, too large for a table; save it as .npy")
    text = _decoded(path.read_bytes())
    return _with_fields_on_one_line(text) if '"' in text else text


def _with_fields_on_one_line(text: str) -> str:
    """Join the lines of each quoted field that has several. Empty lines follow its row, so line numbers still hold."""
    pieces, done, owed = list[str](), 0, 0
    for found in _COMMENT_OR_QUOTED.finditer(text):
        if found[1] and (breaks := len(LINE_END.findall(found[1]))):
            between, paid = LINE_END.subn(r"\g<0>" * (owed + 1), text[done : found.start(1)], 1)
            pieces += between, LINE_END.sub(" ", re.sub(r"[#%!]|//", " ", found[1]))
            done, owed = found.end(1), breaks + (0 if paid else owed)
    return "".join(pieces) + LINE_END.sub(r"\g<0>" * (owed + 1), text[done:], 1)


def lines_of(text: str) -> NumberedLines:
    lines = []
    for number, line in enumerate(LINE_END.split(text.translate(_REPLACEMENTS)), 1):
        line = _GROUPING_SPACE.sub("", line) if re.search("[\t;|]", line) else line
        line = _COMMENT.sub("", unicodedata.normalize("NFKC", line))
        lines += [(number, line)] * bool(line.strip(" \t,;|\"'"))
    return lines


def split(number: int, line: str, delimiter: str) -> Row:
    try:
        fields = (
            line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        )
    except csv.Error:
        fields = [line]
    fields = [field.strip().strip("\"'").strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return Row(number, line, fields)


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_failed_number(field: str) -> bool:
    """Return whether a field was meant to be a number, such as #DIV/0!, ***** or "about 0.5"."""
    return bool(_FAILED_NUMBER.fullmatch(field))


def _layout(lines: NumberedLines, delimiter: str, least: int) -> tuple[float, tuple[int, ...]]:
    """Return a score for how well a delimiter suits the last lines, and the columns that then hold numbers."""
    votes = collections.Counter[tuple[int, ...]]()
    for row in (split(*line, delimiter) for line in lines[-200:]):
        text = [field for field in row.fields if field and not _NUMBER.fullmatch(field)]
        if len(row.numeric) >= least:  # digits left among the text hint at the wrong delimiter
            clean_score = 3 if text else 4
            votes[row.numeric] += 1 if re.search(r"\d[\s,;|]+[+-]?\d", "?".join(text)) else clean_score
    return max(((score, columns) for columns, score in votes.items()), default=(0, ()))


def _is_damaged_row(row: Row, above: Row | None, columns: tuple[int, ...], delimiter: str) -> bool:
    """Return whether a line just above the numbers is a damaged row of them, and must not pass for a header."""
    grid = row.field(columns[0])
    if len(row.fields) != columns[-1] + 1 and delimiter == " ":
        return len(row.fields) == 1 and bool(re.search(r"\d[.,]\d", grid)) and bool(row.numeric)
    if delimiter != " " and delimiter not in row.line:
        return False
    others_are_numbers = set(columns[1:]) <= set(row.numeric)
    has_own_header = above is not None and len(above.fields) == len(row.fields)
    return columns[0] in row.numeric or others_are_numbers and (has_own_header or is_failed_number(grid))


def rows_of(lines: NumberedLines, delimiters: Sequence[str] = _DELIMITERS, least: int = 2) -> Rows | None:
    """Split lines into a header and rows, skipping any title. Return None if no row has `least` numbers."""
    delimiter = max(delimiters, key=lambda each: _layout(lines, each, least)[0])
    columns, rows = _layout(lines, delimiter, least)[1], [split(*line, delimiter) for line in lines]
    if not columns:
        return None
    first = next(place for place, row in enumerate(rows) if set(columns) <= set(row.numeric))
    while first and _is_damaged_row(rows[first - 1], rows[first - 2] if first > 1 else None, columns, delimiter):
        first -= 1
    return Rows(delimiter, rows[first - 1] if first else None, rows[first:])


def decimal_mark(path: Path, table: Rows, columns: Sequence[int]) -> str:
    """Return the decimal mark, which is a mark that some number uses in a way that cannot group thousands."""
    proven: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for number, field in ((row.number, row.field(column)) for row in table.rows for column in columns):
        if (match := _NUMBER.fullmatch(field)) and (marks := re.findall("[.,]", match[1])):
            if not _GROUPED[marks[-1]].fullmatch(field):
                proven.setdefault(marks[-1], (number, field))
            elif len(marks) == 1 and (marks[0] == "," or table.delimiter == ";"):  # semicolons go with decimal commas
                doubtful.setdefault(marks[-1], (number, field))
    if len(proven) == 2:
        (one, first), (other, second) = proven.values()
        raise ValueError(f"{path} has {first} in line {one} and {second} in line {other}; use one decimal mark")
    if doubtful and not proven:
        number, field = next(iter(doubtful.values()))
        raise ValueError(f"{path}, line {number}: {field} is ambiguous; say which mark is the decimal one (--decimal)")
    return next(iter(proven), ".")


def _value(field: str, decimal: str) -> float:
    """Return the number in a field, or NaN if it holds none."""
    match, group = _NUMBER.fullmatch(field), "," if decimal == "." else "."
    if not match:
        return np.nan
    whole, _, fraction = match[1].partition(decimal)
    if not re.fullmatch(r"\d*", fraction) or (group in whole and not _GROUPED[group].fullmatch(whole)):
        return np.nan
    return float(f"{whole.replace(group, '')}.{fraction}e{match[2] or match[3] or 0}")


def _usable_columns(header: Row | None, rows: list[Row]) -> tuple[list[int], list[int]]:
    """Return the columns that hold numbers, and the columns that are left out although they are not empty."""
    width, numeric = max(len(row.fields) for row in rows), sorted({column for row in rows for column in row.numeric})
    if header and len(numeric) > 2 and all(row.field(0).isdigit() for row in rows):
        # pandas leaves its row numbers unnamed; R quotes them, and leaves them out of the header.
        is_from_r = len(header.fields) == width - 1 and header.line.startswith('"') and rows[0].line.startswith('"')
        numeric = numeric[1:] if is_from_r or not header.field(0) else numeric
    return numeric, [c for c in range(width) if c not in numeric and any(row.field(c) for row in rows)]


def table_of(
    path: Path,
    found: Rows,
    decimal: str | None,
    columns: Sequence[int] | None,
    fill: float | None = None,
    has_grid: bool = True,
) -> Table:
    """Convert rows to numbers. `fill` replaces bad values, except in the first column if that is a grid."""
    _, header, rows = found
    used, left_out = (list(columns), []) if columns else _usable_columns(header, rows)
    decimal, table = decimal or decimal_mark(path, found, used), np.empty((len(rows), len(used)))
    for values, row in zip(table, rows, strict=True):
        values[:] = [_value(row.field(column), decimal) for column in used]
        for place in np.flatnonzero(~np.isfinite(values)):
            is_grid = has_grid and place == 0
            if fill is None or is_grid:
                field = row.field(used[place])
                fault = f"has {field[:40]!r}, which is not a finite number," if field else "has no value"
                cure = "correct it, or start the line with #" + ", or see --fill and --columns" * (not is_grid)
                raise ValueError(f"{path}, line {row.number} {fault} in column {used[place]} (from 0); {cure}")
            values[place] = fill
    names, others = ([header.field(column) if header else "" for column in each] for each in (used, left_out))
    return Table(table, names, left_out, used, names_left_out=tuple(others))


def first_words(path: Path) -> list[str]:
    """Return the words of the first line, where our own tables have their names."""
    return re.findall(r"\w+", re.split("[\r\n]", _decoded(first_bytes(path, 1 << 20)), maxsplit=1)[0])


def has_names(path: Path, names: Sequence[str]) -> bool:
    """Return whether these words follow each other in some line near the top, ignoring case."""
    head = _decoded(first_bytes(path, 1 << 16))
    return bool(re.search(r"\b" + r"[^\w\r\n]+".join(names) + r"\b", head, re.IGNORECASE))


def names_pairs(names: Sequence[str]) -> bool:
    return [name.rpartition("_")[2] for name in names] == ["real", "imag"] * max(1, len(names) // 2)
