"""The files that a command reads, with the options that say how."""

from __future__ import annotations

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


@dataclass
class Inputs:
    first: list[str]
    """The argument IN. It holds several files or patterns only if they are joined."""
    others: list[str]
    options: Mapping[str, Any]
    pending: Mapping[str, Store] = field(default_factory=dict)
    """Stand-ins, by path, for inputs that an earlier step has yet to write."""
    _joined: LazyArray | None = None

    @property
    def are_joined(self) -> bool:
        return bool(self.options["stack"]) or self.options["concat"] is not None

    @property
    def names(self) -> list[str]:
        return [*self.first, *self.others]

    def continues_series(self, path: str) -> bool:
        """Return whether a path looks like one more of the joined files, as when the shell has expanded a pattern."""
        if not self.are_joined or path in self.first:
            return False
        from bigfft.storage.sources.file_order import without_numbers
        from bigfft.storage.sources.path_parsing import parse_location

        is_alike = without_numbers(path).replace("-#", "#") == without_numbers(self.first[-1]).replace("-#", "#")
        return is_alike and parse_location(path).path.exists()

    def open_all(self) -> list[Store]:
        return [self.open_first(), *map(self.open, self.others)]

    def open_first(self) -> Store:
        """Open IN, the only input to which --stack, --concat and --select apply."""
        from bigfft.storage.sources import opening
        from bigfft.storage.views import selected

        select = self.options["select"]
        if not self.are_joined:
            store = self.open(self.first[0])
            return store if select is None else selected.Selected(store, selected.key_of(select, store))
        if self.options["stack"] and self.options["concat"] is not None:
            raise ValueError("--stack and --concat contradict each other; give one")
        if self._joined is None:
            paths, keywords = self.first if self.first[1:] else self.first[0], self._keywords(self.first[0])
            self._joined = opening.open_many(paths, self.options["concat"], select=select, **keywords)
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
        """Open one whole file, or return its stand-in."""
        from bigfft.storage.sources import opening

        if source in self.pending:
            return self.pending[source]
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
