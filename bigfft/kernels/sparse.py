"""Sparse real matrices with a few terms per row. They express the linear steps between FFT stages."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

Factors = np.ndarray | complex

GROUP_SHAPES = ((4, 4), (4, 2), (2, 2))
"""The shapes (terms, rows) of the groups that the kernel has code for, the best first."""
_MOST_WASTE = 1.25  # a group with too few rows repeats one, which wastes work


class Groups(NamedTuple):
    """A sparse map in groups of rows: y[rows[g, r]] = Σ_t weights[g, r, t] · x[slots[g, t]]."""

    slots: np.ndarray
    rows: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class Sparse:
    """The linear map y[k] = Σ_t weights[k, t] · x[slots[k, t]]."""

    slots: np.ndarray
    weights: np.ndarray

    @staticmethod
    def pick(slots: np.ndarray, weights: Factors = 1.0) -> Sparse:
        """Return the map y[k] = weights[k] · x[slots[k]]."""
        slots, weights = np.broadcast_arrays(slots, np.asarray(weights, np.longdouble))
        return Sparse(slots.reshape(-1, 1).astype(np.int32), weights.reshape(-1, 1))

    @staticmethod
    def complex_sum(*terms: tuple[np.ndarray, Factors]) -> Sparse:
        """Return the map whose complex point k is Σ factor[k] · x[slot[k]] over the (slot, factor) terms."""
        slots = np.stack([slot for slot, _ in terms], axis=1).astype(np.int32)
        factors = np.empty(slots.shape, np.clongdouble)
        for column, (_, factor) in enumerate(terms):
            factors[:, column] = factor
        weights = np.stack([factors.real, factors.imag], axis=1).reshape(-1, len(terms))
        return Sparse(np.repeat(slots, 2, axis=0), weights)

    @property
    def terms(self) -> int:
        return self.slots.shape[1]

    @property
    def is_selection(self) -> bool:
        """Whether the map only reorders and drops values, and so needs no arithmetic."""
        plain = self.terms == 1 and bool((self.weights == 1).all())
        return plain and int(np.bincount(self.slots[:, 0]).max()) == 1

    def in_groups(self, size: int) -> Groups | None:
        """Group rows that read the same slots, as a frequency and its mirror image do. Return None if too few do."""
        ascending = np.argsort(self.slots, axis=1, kind="stable")
        slots, weights = (np.take_along_axis(table, ascending, 1) for table in (self.slots, self.weights))
        rows = np.lexsort(slots.T)
        starts = np.flatnonzero(np.r_[True, (slots[rows[1:]] != slots[rows[:-1]]).any(axis=1)])
        counts = np.diff(np.r_[starts, len(rows)])
        firsts = np.flatnonzero((np.arange(len(rows)) - starts.repeat(counts)) % size == 0)
        if len(firsts) * size > _MOST_WASTE * len(rows):
            return None
        lasts = np.r_[firsts[1:], len(rows)] - 1
        grouped = rows[np.minimum(firsts[:, None] + np.arange(size), lasts[:, None])]
        grouped = grouped[np.argsort(grouped[:, 0])]
        return Groups(slots[grouped[:, 0]], grouped, weights[grouped])

    def after(self, first: Sparse) -> Sparse:
        """Return the map that applies `first` and then this one, with like terms merged and zero terms dropped."""
        rows = len(self.slots)
        slots = first.slots[self.slots].reshape(rows, -1)
        weights = (first.weights[self.slots] * self.weights[:, :, None]).reshape(rows, -1)
        for later in range(1, slots.shape[1]):
            for earlier in range(later):
                same = np.flatnonzero(slots[:, earlier] == slots[:, later])
                weights[same, earlier] += weights[same, later]
                weights[same, later] = 0
        terms = max(1, int(np.count_nonzero(weights, axis=1).max()))
        kept = np.argsort(weights == 0, axis=1, kind="stable")[:, :terms]
        return Sparse(np.take_along_axis(slots, kept, 1), np.take_along_axis(weights, kept, 1))
