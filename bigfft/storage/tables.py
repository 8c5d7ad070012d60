"""Text tables of numbers, as programs and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from bigfft.sizes import MIB, format_size
from bigfft.storage import formats, system

SUFFIXES = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}

_LARGEST_TABLE = 64 * MIB
_MARKS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_COMMENT = re.compile(r"(?:^|(?<=[\s,;]))(?:#(?![A-Z/]+[!?0]|N/A)|%|!|//).*")
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+))(?:[eEdDqQ]([+-]?\d+)|([+-]\d{3}))?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_DELIMITERS = (";", "\t", "|", ",", " ")

Row = tuple[int, list[str]]
"""A line's number, and its fields."""


def is_text(path: Path) -> bool:
    """Whether a file is to be read as a table."""
    if not path.is_file() or formats.detect(path):
        return False
    with path.open("rb") as file:
        head = _decoded(file.read(4096))
    return bool(head) and not re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", head)


def _decoded(data: bytes) -> str:
    for name in _MARKS:
        if data.startswith(mark := "\ufeff".encode(name)):
            return data[len(mark) :].decode(name, "replace")
    for name, start in (("utf-16-le", 1), ("utf-16-be", 0)):
        if data[start:200:2].count(0) > len(data[:200]) * 0.4:
            return data.decode(name, "replace")
    try:
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:  # some code page; numbers are the same in all
        return data.decode("cp1252", "replace")


def _lines(path: Path) -> list[tuple[int, str]]:
    if path.stat().st_size > _LARGEST_TABLE:
        raise ValueError(
            f"{path} is over {format_size(_LARGEST_TABLE)}, too large for a table; save it as .npy or HDF5"
        )
    text = _decoded(path.read_bytes()).translate({0x2212: "-", 0x2013: "-", 0xFEFF: "", 0x200B: "", 0x1A: ""})
    lines = (_COMMENT.sub("", line) for line in re.split(r"\r*\n|\r", unicodedata.normalize("NFKC", text)))
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip(" \t,;|\"'")]


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        fields = (
            line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        )
    except csv.Error:
        fields = [line]
    fields = [field.strip().strip("\"'").strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _is_numeric(fields: Sequence[str]) -> bool:
    filled = [field for field in fields if field]
    return len(filled) >= 2 and all(_NUMBER.fullmatch(field) and field[-1] != "," for field in filled)


def _rows(path: Path) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows below it."""
    lines = _lines(path)
    sample = [line for _, line in lines[-200:]]
    delimiter = max(_DELIMITERS, key=lambda each: sum(_is_numeric(_fields(line, each)) for line in sample))
    rows = [(number, _fields(line, delimiter)) for number, line in lines]
    first = next((place for place, (_, fields) in enumerate(rows) if _is_numeric(fields)), None)
    if first is None:
        raise ValueError(f"{path} has no rows of two or more numbers; give the grid and the values as columns")
    width = len(rows[first][1])
    while first and len(rows[first - 1][1]) >= min(width, 2) and _looks_like_data(rows[first - 1][1], width):
        first -= 1  # a damaged first row must not pass for a header
    return rows[first - 1][1] if first else [], rows[first:]


def _looks_like_data(fields: list[str], width: int) -> bool:
    numbers = [bool(_NUMBER.fullmatch(field)) for field in fields if field]
    starts_as_number = any(re.match(r"[+-]?(\d+[.,]|[.,]\d)", field) for field in fields[:1])
    return len(fields) == width and (numbers[0] or starts_as_number)


def _decimal_mark(path: Path, rows: list[Row]) -> str:
    """A mark is the decimal one if some number shows that it cannot be grouping thousands."""
    proven: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for number, fields in rows:
        for field in fields:
            if (match := _NUMBER.fullmatch(field)) and (marks := re.findall("[.,]", match[1])):
                if not _GROUPED[marks[-1]].fullmatch(field):
                    proven.setdefault(marks[-1], (number, field))
                elif len(marks) == 1:
                    doubtful.setdefault(marks[-1], (number, field))
    if len(proven) == 2:
        (one, first), (other, second) = proven.values()
        raise ValueError(
            f"{path} has {first} in line {one} and {second} in line {other}; use one decimal mark throughout"
        )
    if not proven and "," in doubtful:
        number, field = doubtful[","]
        raise ValueError(
            f"{path}, line {number}: the comma in {field} is ambiguous; say which mark is decimal (--decimal)"
        )
    return next(iter(proven), ".")


def _value(field: str, decimal: str) -> float:
    """NaN if it is not a number."""
    match, group = _NUMBER.fullmatch(field), "," if decimal == "." else "."
    if not match:
        return np.nan
    whole, _, fraction = match[1].partition(decimal)
    if not re.fullmatch(r"\d*", fraction) or (group in whole and not _GROUPED[group].fullmatch(whole)):
        return np.nan
    return float(f"{whole.replace(group, '')}.{fraction}e{match[2] or match[3] or 0}")


def read_table(path: Path, decimal: str | None = None) -> np.ndarray:
    """Rows by columns. Whatever stands above the first row of numbers is a title or a header."""
    header, rows = _rows(path)
    decimal, width = decimal or _decimal_mark(path, rows), max(len(fields) for _, fields in rows)
    used = [column for column in range(width) if any("".join(fields[column : column + 1]) for _, fields in rows)]
    table = np.empty((len(rows), len(used)))
    for values, (number, fields) in zip(table, rows, strict=True):
        fields = [*fields, *[""] * (width - len(fields))]
        values[:] = [_value(fields[column], decimal) for column in used]
        if not np.isfinite(values).all():
            column = used[int(np.argmin(np.isfinite(values)))]
            found = f"has {fields[column][:40]!r}, which is not a finite number," if fields[column] else "has no value"
            raise ValueError(
                f"{path}, line {number} {found} in column {column + 1}; correct it, or start the line with #"
            )
    is_counter = len(used) > 2 and table[0, 0] in (0, 1) and np.all(np.diff(table[:, 0]) == 1)
    unnamed = header[:1] == [""] or len(header) == width - 1
    return table[:, 1:] if is_counter and unnamed and used[0] == 0 else table  # as pandas and R number their rows


def write_table(path: Path, names: Sequence[str], blocks: Iterable[Sequence[np.ndarray]]) -> None:
    """Each block is some rows of every column. The file appears under its name only when it is whole."""
    delimiter, draft = SUFFIXES[path.suffix.lower()], path.with_name(f".{path.name}.bigfft-draft")
    try:
        with draft.open("w", encoding="utf-8", newline="\n") as file:
            print("# " * (delimiter == " ") + delimiter.join(names), file=file)
            for columns in blocks:
                file.writelines(
                    delimiter.join(row) + "\n" for row in zip(*(c.astype(str) for c in columns), strict=True)
                )
        system.sync_path(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
