"""The steps of a program. Each takes a piece and the values of its operands, and gives an array for that piece."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bigfft.expressions.graph.nodes import Scalar
from bigfft.planning.algorithms.fourier import signed
from bigfft.remaps import IndexMap, Pick, Remap, taken

StepValue = np.ndarray | Scalar


class Piece(Protocol):
    """The part of a stage that one slab holds. Every array of a piece has the slab's axes, or broadcasts to them."""

    @property
    def ndim(self) -> int: ...

    def indices(self, pick: Pick) -> np.ndarray:
        """Return the indices that a pick takes from its array, for each point of the piece."""

    def position(self, axis: int) -> int:
        """Return the place of an axis of the stage among the axes of the slab, which must hold it whole."""

    def streamed(self, parts: tuple[tuple[int, IndexMap], ...]) -> np.ndarray: ...

    def looked_up(self, number: int) -> np.ndarray: ...


@dataclass(frozen=True)
class FromStream:
    parts: tuple[tuple[int, IndexMap], ...]
    """The points that are taken along each axis of the stream that is held whole."""

    def __call__(self, piece: Piece) -> StepValue:
        return piece.streamed(self.parts)


@dataclass(frozen=True)
class FromLookup:
    number: int

    def __call__(self, piece: Piece) -> StepValue:
        return piece.looked_up(self.number)


@dataclass(frozen=True, eq=False)
class FromTable:
    values: np.ndarray
    remap: Remap

    def __call__(self, piece: Piece) -> StepValue:
        return taken(self.values, list(map(piece.indices, self.remap)))


@dataclass(frozen=True)
class FromRamp:
    pick: Pick
    step: float
    period: int
    kind: str
    """The kind of the values, since a step of 1 equals one of 1.0."""

    def __call__(self, piece: Piece) -> StepValue:
        index = piece.indices(self.pick)
        return (signed(index, self.period) if self.period else index) * self.step


@dataclass(frozen=True, eq=False)
class FromNumber:
    value: Scalar

    def __call__(self, piece: Piece) -> StepValue:
        return self.value


@dataclass(frozen=True, eq=False)
class Calculate:
    name: str
    function: Callable[..., np.ndarray] | None
    """None only converts the type, as the program does after every step."""

    def __call__(self, piece: Piece, *values: StepValue) -> StepValue:
        result = np.asarray(values[0] if self.function is None else self.function(*values))
        return result if result.ndim else result.reshape((1,) * piece.ndim)


@dataclass(frozen=True)
class Concatenate:
    axis: int
    lengths: tuple[int, ...]

    def __call__(self, piece: Piece, *values: StepValue) -> StepValue:
        at, arrays = piece.position(self.axis), [np.array(each, copy=None, ndmin=piece.ndim) for each in values]
        shape = [max(lengths) for lengths in zip(*(each.shape for each in arrays), strict=True)]
        shapes = ((*shape[:at], length, *shape[at + 1 :]) for length in self.lengths)
        return np.concatenate(list(map(np.broadcast_to, arrays, shapes)), at)


StepAction = FromStream | FromLookup | FromTable | FromRamp | FromNumber | Calculate | Concatenate
