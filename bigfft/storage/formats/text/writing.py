"""Results that are curves over a grid, and the text tables that hold them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

SUFFIXES = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
"""The delimiter of each kind of table."""

_ROWS_AT_ONCE = 1 << 16


def names_a_table(output: str | Path) -> bool:
    return Path(output).suffix.lower() in SUFFIXES


def write_table(path: Path, suffix: str, names: Sequence[str], blocks: Iterable[Sequence[np.ndarray]]) -> None:
    """Write a table of the kind that `suffix` names. Each block holds some rows of every column."""
    delimiter = SUFFIXES[suffix.lower()]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        print("# " * (delimiter == " ") + delimiter.join(names), file=file)
        for columns in blocks:
            rows = zip(*(column.astype(str) for column in columns), strict=True)
            file.writelines(delimiter.join(row) + "\n" for row in rows)


class Curves(NamedTuple):
    """The lines of `values` along `axis`, as functions of `grid`. Both may be lazy, and are only ever sliced."""

    grid: Any
    values: Any
    axis: int
    names: tuple[str, str]
    counts: np.ndarray | None = None
    kind: Literal["plain", "fraction", "phasor"] = "plain"
    """A fraction lies between 0 and 1. A phasor is drawn as its modulus and its phase."""

    @property
    def width(self) -> int:
        """The number of curves."""
        return int(self.values.size // len(self.grid))

    @property
    def is_real(self) -> bool:
        return bool(self.values.dtype.kind != "c")

    def rows(self, span: slice) -> np.ndarray:
        """Return the values at some points of the grid, with a column for each curve."""
        values = np.moveaxis(self.values[(slice(None),) * self.axis + (span,)], self.axis, 0)
        return values.reshape(len(values), -1)

    def _columns(self) -> Iterator[list[np.ndarray]]:
        step = max(1, _ROWS_AT_ONCE // self.width)
        for span in (slice(start, start + step) for start in range(0, len(self.grid), step)):
            values, counts = self.rows(span), [] if self.counts is None else [self.counts[span]]
            yield [self.grid[span], *np.ascontiguousarray(values).view(values.real.dtype).T, *counts]

    def write(self, path: Path, suffix: str) -> None:
        count, stem = self.width, self.names[1]
        names = [f"{stem}_{number}" for number in range(count)] if count > 1 else [stem]
        if not self.is_real:
            names = [f"{name}_{part}" for name in names for part in ("real", "imag")]
        write_table(path, suffix, [self.names[0], *names, *["modes"] * (self.counts is not None)], self._columns())


class ShellCurves(NamedTuple):
    """Means in shells of a radius: a curve for each item of a batch, and for each multipole or slice of μ."""

    radii: Any
    means: Any
    counts: Any
    names: Sequence[str]
    ells: Sequence[int] | None
    mu_bins: int | None

    def as_one_spectrum(self) -> Curves | None:
        """Return a single power spectrum as a plain curve, which may be very long. Return None for anything else."""
        is_one = self.names[0] == "k" and self.means.ndim == 1
        return Curves(self.radii, self.means, 0, ("k", "power"), self.counts) if is_one else None

    def by_item(self, step: int = 1) -> np.ndarray:
        """Return the means of every `step`-th item, with the axes (items, bins, multipoles or slices)."""
        return np.asarray(self.means[::step]).reshape(-1, len(self.radii), len(self.ells or ()) or self.mu_bins or 1)

    def write(self, path: Path, suffix: str) -> None:
        """Write a table in which slices of μ are further rows, since each has its own radii and counts."""
        if spectrum := self.as_one_spectrum():
            return spectrum.write(path, suffix)
        (radius, stem, count), means = self.names, self.by_item()
        items = [f"{stem}_{item}" for item in range(len(means))] if len(means) > 1 else [stem]
        if self.mu_bins:
            centres = np.tile((np.arange(self.mu_bins) + 0.5) / self.mu_bins, len(self.radii))
            names, columns = ["mu", *items], [centres, *means.reshape(len(means), -1)]
        else:
            names = [f"{item}_l{ell}" for item in items for ell in self.ells] if self.ells else items
            columns = list(means.transpose(0, 2, 1).reshape(-1, len(self.radii)))
        write_table(path, suffix, [radius, *names, count], [[self.radii.ravel(), *columns, self.counts.ravel()]])
