"""The files that a command reads, with the options that say how."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bigfft.storage.sources.lazy_array import LazyArray
    from bigfft.storage.store import Store
    from bigfft.transforms.common.function_tables import Samples

_RAW_OPTIONS = ("dtype", "shape", "offset", "order", "record")
TABLE_OPTIONS = ("columns", "decimal")


def _pattern_of(path: str) -> str:
    from bigfft.storage.sources.file_order import without_numbers

    return without_numbers(path).replace("-#", "#")


@dataclass
class Inputs:
    first: list[str]
    """The argument IN. It holds several files or patterns only if they are joined."""
    others: list[str]
    options: Mapping[str, Any]
    pending: Mapping[str, Store] = field(default_factory=dict)
    """Stand-ins, by path, for inputs that an earlier step has yet to write."""
    series: dict[str, list[str]] = field(default_factory=dict)
    """The files for which a further input stands, where a shell or a job file has expanded its pattern."""
    _joined: LazyArray | None = None

    def __post_init__(self) -> None:
        """Tell the files of a second input from those of the first, if the shell has expanded two patterns."""
        if len(self.others) == 1 and self.are_joined:
            groups = [list(files) for _, files in itertools.groupby([*self.first, *self.others], _pattern_of)]
            if len(groups) == 2 and len(groups[1]) > 1:
                self.first, self.series[self.others[0]] = groups

    @property
    def are_joined(self) -> bool:
        return bool(self.options["stack"]) or self.options["concat"] is not None

    @property
    def names(self) -> list[str]:
        return [*self.first, *(name for each in self.others for name in self.series.get(each, [each]))]

    def continues_series(self, path: str) -> bool:
        """Return whether a path looks like one more of the joined files, as when the shell has expanded a pattern."""
        if not self.are_joined or path in self.first:
            return False
        from bigfft.storage.sources.path_parsing import parse_location

        last = self.names[-1] if self.series else self.first[-1]
        return _pattern_of(path) == _pattern_of(last) and parse_location(path).path.exists()

    def refuse_as_output(self, path: Path) -> None:
        """Raise if a table or a plot at this path would replace one of the inputs."""
        from bigfft.storage.sources.path_parsing import parse_location

        files = (parse_location(name).path for name in self.names)
        if path.exists() and any(file.exists() and path.samefile(file) for file in files):
            raise ValueError(f"the output {path} is also the input; choose another name")

    def doubt_about_division(self) -> str | None:
        """Return a warning if the names on a command line do not show where the first of two inputs ends."""
        if len(self.first) < 2 or not self.others or self._is_many(self.others[0]):
            return None
        patterns = set(map(_pattern_of, self.first))
        if len(patterns) == 1 and _pattern_of(self.others[0]) not in patterns:
            return None
        return (
            f"the first {len(self.first)} files are taken as the first input, and only {self.others[0]} as the second; "
            "if both are many files, give each as a pattern in quotes"
        )

    def _is_many(self, source: str) -> bool:
        from bigfft.storage.sources.path_parsing import is_pattern, parse_location

        return source in self.series or (self.are_joined and is_pattern(parse_location(source)))

    def open_all(self) -> list[Store]:
        return [self.open_first(), *map(self.open, self.others)]

    def open_first(self) -> Store:
        """Open IN, the only input to which --select applies."""
        from bigfft.storage.sources import many_files
        from bigfft.storage.views import selected

        select = self.options["select"]
        is_one_file = not (self.first[1:] or self._is_many(self.first[0]))
        if not self.are_joined or (is_one_file and any(map(self._is_many, self.others))):
            store = self.open(self.first[0])
            return store if select is None else selected.Selected(store, selected.key_of(select, store))
        if self.options["stack"] and self.options["concat"] is not None:
            raise ValueError("--stack and --concat contradict each other; give one")
        if self._joined is None:
            paths, keywords = self.first if self.first[1:] else self.first[0], self._keywords(self.first[0])
            self._joined = many_files.open_many(paths, self.options["concat"], select=select, **keywords)
        return self._joined.open_store()

    def read_function(self, has_own_grid: bool = False) -> Samples | None:
        """Read IN if it is the table of a function. `has_own_grid` says that other options give an array's grid."""
        from bigfft.storage import formats
        from bigfft.transforms.common.function_tables import samples_in_shells, samples_in_text

        options, path = self.options, Path(self.first[0]).expanduser()
        decimal, columns = options["decimal"], options["columns"]
        if columns and (len(columns) < 2 or min(columns) < 0):
            raise ValueError("--columns takes the grid's column and then others, counted from 0, such as 0,2")
        if options["dtype"] or self.are_joined or self.first[0] in self.pending or not formats.is_table(path):
            store = replace(self, options={**options, "columns": None}).open_first()
            samples = None if has_own_grid else samples_in_shells(store, columns)
            if samples is None and (decimal or columns):
                raise ValueError(f"--decimal and --columns describe a text table, and {path} is none; leave them out")
            return samples
        if options["select"] or options["record"] is not None:
            raise ValueError("--select and --record are not for the table of a function; choose its --columns")
        if options["shape"] or options["offset"]:
            raise ValueError("--shape and --offset describe raw files, not tables; FFTLog's offset is --log-offset")
        return samples_in_text(path, decimal, columns, options["fill"])

    def release(self) -> None:
        """Drop the stand-ins and the cached headers of the joined files."""
        self._joined, self.pending = None, {}

    def open(self, source: str) -> Store:
        """Open one whole file, or return its stand-in. With --stack or --concat, a pattern stands for many."""
        from bigfft.storage.sources import many_files, opening

        if source in self.pending:
            return self.pending[source]
        if self._is_many(source):
            files = self.series.get(source, source)
            return many_files.open_many(files, self.options["concat"], **self._keywords(source)).open_store()
        return opening.open(source, **self._keywords(source)).open_store()

    def _keywords(self, source: str) -> dict[str, Any]:
        """Return the options that suit this input. An option that suits no input goes to all, so that it is refused."""
        from bigfft.storage import formats
        from bigfft.storage.sources import path_parsing

        names = (source, self.first[0], *self.others)
        if self.are_joined:
            names = tuple(str(path_parsing.matching_locations(each)[0]) for each in names)
        paths = [path_parsing.parse_location(each).path for each in names]
        are_raw = [path.exists() and not formats.detect(path) for path in paths]
        are_tables = [formats.is_table(path) for path in paths]
        chosen = ["fill"]
        for suited, group in ((are_raw, _RAW_OPTIONS), (are_tables, TABLE_OPTIONS)):
            if suited[0] or not any(suited):
                chosen += group
        return {name: self.options[name] for name in chosen}
