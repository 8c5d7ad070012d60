"""Functions of an index that the transforms multiply by. They are data: hashable and picklable."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from bigfft.kernels.recipes import Weights
from bigfft.kernels.roots import fast_roots, root_table_bytes, unit_roots

_LARGEST_TABLE = 16 << 20


@dataclass(frozen=True)
class Phase:
    """The weights factor·exp(-2πi·(frequency·j + start)/period)."""

    frequency: int
    start: int
    period: int
    factor: complex = 1
    is_complex = True

    @property
    def table_bytes(self) -> int:
        return root_table_bytes(self.period)

    def __call__(self, index: np.ndarray) -> np.ndarray:
        return self.factor * fast_roots(self.frequency * index + self.start, self.period)

    def exactly(self, index: np.ndarray) -> np.ndarray:
        """Return the weights without using tables, which suits a few indices."""
        return (self.factor * unit_roots(self.frequency * index + self.start, self.period)).astype(complex)


@dataclass(frozen=True)
class Spots:
    """Weights that are `special` at a few indices, and `elsewhere` at all others."""

    places: tuple[int, ...]
    special: float
    elsewhere: float = 1.0
    is_complex = False

    def __call__(self, index: np.ndarray) -> np.ndarray:
        factors = np.full(index.shape, self.elsewhere, float)
        for place in self.places:
            factors[index == place] = self.special
        return factors


@dataclass(frozen=True)
class WeightTable:
    """Weights that are looked up in a table, and are zero beyond its end."""

    digest: str
    values: np.ndarray = field(compare=False, repr=False)

    @staticmethod
    def of(values: np.ndarray) -> WeightTable:
        values = np.append(values, 0.0)
        return WeightTable(hashlib.sha256(values.data).hexdigest() + values.dtype.str, values)

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    @property
    def table_bytes(self) -> int:
        return self.values.nbytes

    def __call__(self, index: np.ndarray) -> np.ndarray:
        return self.values.take(index, mode="clip")


def tabulated(weights: Weights, n: int, budget: int) -> Weights:
    """Return a table of the weights for indices below n if it is small beside the budget, or else the weights."""
    return _table(weights, n) if 16 * n <= min(budget // 32, _LARGEST_TABLE) else weights


@lru_cache(maxsize=6)
def _table(weights: Weights, n: int) -> WeightTable:
    pieces = [weights(np.arange(start, min(n, start + 4096))) for start in range(0, n, 4096)]
    return WeightTable.of(np.concatenate(pieces))
