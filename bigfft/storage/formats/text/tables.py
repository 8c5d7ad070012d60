"""Reading a text table. It holds either samples, or a function whose grid is the first column.

Only a table of samples may have a single column, or dates.
"""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from bigfft.storage.coordinates import units
from bigfft.storage.formats.text import parsing, timestamps
from bigfft.storage.formats.text.parsing import Dates, NumberedLines, Row, Rows, Table

_HEAD_CHARACTERS = 1 << 16  # the layout of a long table is learnt from this much of its start
_SAMPLE_LINES = 50
_WITH_ONE_COMMA = re.compile(r"([+-]?\d+),\d+(?:[eE][+-]?\d+)?")
_NO_NUMBER = re.compile(r"[+-]?(nan|inf|infinity|n/?a|null|none)", re.IGNORECASE)
_ONLY_SEPARATORS = re.compile(r"[,;\t|]+")
_EMPTY_CELL = re.compile(r'^""(?=\r?$)', re.MULTILINE)  # as pandas writes NaN in a single column


def _without_stamps(lines: NumberedLines) -> tuple[NumberedLines, dict[int, re.Match[str]]]:
    """Replace each timestamp by a zero, so that its column counts as numeric. Also return the stamps by line."""
    if not any(timestamps.STAMP.search(line) for _, line in lines[-2:]):
        return lines, {}
    stamps = {number: found for number, line in lines if (found := timestamps.STAMP.search(line))}
    return [(n, timestamps.replaced_by_zero(stamps[n]) if n in stamps else line) for n, line in lines], stamps


def _has_one_column(path: Path, lines: NumberedLines, decimal: str | None) -> bool:
    """Return whether the lines hold a single column. A line such as 3,14 may be one number or two."""
    fields = [line.strip(" \t;").removesuffix(",") for _, line in lines]
    numbers = [field for field in fields[-_SAMPLE_LINES:] if parsing.is_number(field.strip("\"'"))]
    with_commas = [field for field in numbers if "," in field and field[0] != '"']
    if 2 * len(numbers) < len(fields[-_SAMPLE_LINES:]) or not with_commas:
        return 2 * len(numbers) >= len(fields[-_SAMPLE_LINES:])
    matches = [found for field in with_commas if (found := _WITH_ONE_COMMA.fullmatch(field))]
    if len(matches) < len(with_commas) or decimal:
        return decimal == ","
    first = next(place for place, field in enumerate(fields) if parsing.is_number(field))
    if first and "," in fields[first - 1]:  # a header of two names
        return False
    if len(matches) < len(numbers):  # a whole number among them has no second column
        return True
    if len(matches) > 2 and set(np.diff([int(found[1]) for found in matches]).tolist()) == {1}:
        return False
    raise ValueError(
        f"{path}, line {lines[first][0]}: {fields[first]} may be one number or two; "
        "say which mark is the decimal one (--decimal)"
    )


def _is_bad_sample(header: Row, first: Row, lines: NumberedLines) -> bool:
    """Return whether the line above the numbers is really a bad first sample, and not a heading."""
    text = header.line.strip(" \t\"'")
    if _NO_NUMBER.fullmatch(text):
        return True
    has_heading_above = lines[0][0] < header.number
    return len(first.fields) == 1 and (text.startswith("#") or has_heading_above and parsing.is_failed_number(text))


def _rows(path: Path, text: str, decimal: str | None, is_function: bool) -> tuple[Rows, dict[int, re.Match[str]]]:
    lines, rows = parsing.lines_of(_EMPTY_CELL.sub("nan", text)), None
    lines, stamps = (lines, {}) if is_function else _without_stamps(lines)
    if lines and not (is_function or stamps) and _has_one_column(path, lines, decimal):
        rows = parsing.rows_of([(number, line.rstrip(" \t,;")) for number, line in lines], ["\t"], least=1)
    rows = rows or parsing.rows_of(lines)
    if rows is None and is_function:
        raise ValueError(f"{path} has no rows of two or more numbers; give the grid and the values as columns")
    rows = rows or parsing.rows_of(lines, least=1)
    if rows is None:
        raise ValueError(f"{path} is text, with no rows of numbers; give a table, or a file of arrays")
    while rows.header and _is_bad_sample(rows.header, rows.rows[0], lines):
        rows = Rows(rows.delimiter, _row_above(rows.header, lines, rows.delimiter), [rows.header, *rows.rows])
    if rows.header is None:
        return rows._replace(header=_commented_header(text, rows)), stamps
    return rows._replace(header=_with_names(rows.header, _row_above(rows.header, lines, rows.delimiter))), stamps


def _row_above(row: Row, lines: NumberedLines, delimiter: str) -> Row | None:
    above = [line for line in lines if line[0] < row.number]
    return parsing.split(*above[-1], delimiter) if above else None


def _with_names(header: Row, above: Row | None) -> Row:
    """Return the header, merged with the line of names above it if it holds only units."""
    found = [field.strip("()[] -") for field in header.fields]
    if above is None or len(above.fields) != len(found) or (any(found) and not any(map(units.seconds_in, found))):
        return header
    names = [f"{name} ({unit})" if unit else name for name, unit in zip(above.fields, found, strict=True)]
    return header._replace(fields=names)


def _commented_header(text: str, rows: Rows) -> Row | None:
    """Return the header from a comment just above the rows, where `numpy.savetxt` writes one."""
    first = rows.rows[0]
    above = parsing.LINE_END.split(text, maxsplit=first.number)[: first.number - 1]
    line = above[-1].lstrip("#%!/ \t") if above else ""
    line = re.sub(r"\s+(?=[(\[])", "", line) if rows.delimiter == " " else line
    headers = (parsing.split(first.number - 1, line, delimiter) for delimiter in (rows.delimiter, ",", " "))
    return next((each for each in headers if len(each.fields) == len(first.fields)), None)


def _may_begin_with_names(rows: Rows) -> bool:
    first, *others = (row.fields for row in rows.rows[:_SAMPLE_LINES])
    counts = first == [str(number) for number in range(len(first))]
    return rows.header is None and counts and bool(others) and all("." in field for row in others for field in row)


def _empty_rows(text: str, rows: Rows) -> tuple[tuple[int, int], ...]:
    numbers = [row.number for row in rows.rows]
    lines = enumerate(parsing.LINE_END.split(text), 1)
    empty = [number for number, line in lines if _ONLY_SEPARATORS.fullmatch(line) and numbers[0] < number < numbers[-1]]
    return tuple(zip(empty, np.searchsorted(numbers, empty).tolist(), strict=True))


def _with_compact_dates(table: Table) -> Table:
    for place, name in enumerate(table.names):
        if name.lower() == "date" and (found := timestamps.seconds_of_compact_dates(table.values[:, place])):
            table.values[:, place] = found[0]
            return table._replace(dates=Dates(place, found[1]))
    return table


def _read_quickly(path: Path, text: str, decimal: str | None, columns: Sequence[int] | None) -> Table:
    """Read a table of plain numbers whose rows all look like the first ones. Raise ValueError for any other."""
    rows, stamps = _rows(path, text[: text.rindex("\n", 0, _HEAD_CHARACTERS)], decimal, False)
    head = parsing.table_of(path, rows, decimal, columns)._replace(may_begin_with_names=_may_begin_with_names(rows))
    decimal = decimal or parsing.decimal_mark(path, rows, head.columns)
    skipped = rows.rows[0].number - 1
    body = parsing.LINE_END.split(text, maxsplit=skipped)[-1] if skipped else text
    if stamps or head.left_out[1:] or (decimal == "," and ("." in body or rows.delimiter == ",")):
        raise ValueError
    lines = io.TextIOWrapper(io.BytesIO((body.replace(",", ".") if decimal == "," else body).encode()))
    delimiter = None if rows.delimiter == " " else rows.delimiter
    values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    if not np.isfinite(values).all() or values.shape[1] <= max(head.columns):
        raise ValueError
    return _with_compact_dates(head._replace(values=values[:, head.columns]))


def read_table(
    path: Path,
    decimal: str | None = None,
    columns: Sequence[int] | None = None,
    fill: float | None = None,
    is_function: bool = False,
) -> Table:
    """Read a table. `fill` replaces any field that is not a number, except in the grid of a function."""
    text = parsing.text_of(path)
    if len(text) > 2 * _HEAD_CHARACTERS and not is_function:
        with suppress(ValueError):  # the slow reader below then reports the fault, if there is one
            return _read_quickly(path, text, decimal, columns)
    rows, stamps = _rows(path, text, decimal, is_function)
    table = parsing.table_of(path, rows, decimal, columns, fill, has_grid=is_function)
    if is_function:
        return table
    table = table._replace(empty_rows=_empty_rows(text, rows), may_begin_with_names=_may_begin_with_names(rows))
    if not stamps:
        return _with_compact_dates(table)
    for row in rows.rows:
        if row.number not in stamps:
            raise ValueError(f"{path}, line {row.number} has no date or time that can be read; write it as the others")
    found = [stamps[row.number] for row in rows.rows]
    column = len(parsing.split(0, found[0].string[: found[0].start()] + "0", rows.delimiter).fields) - 1
    if column not in table.columns:
        return table
    place = table.columns.index(column)
    table.values[:, place], unit = timestamps.seconds_of(path, found)
    return table._replace(dates=Dates(place, unit))
