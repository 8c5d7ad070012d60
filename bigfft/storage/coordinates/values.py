"""The values of a coordinate. They may be too many to hold in memory, so several kinds are computed lazily."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

HELD_POINTS = 1 << 12
"""A coordinate in a file is read at once if it has no more values than this."""
_BLOCK_POINTS = 1 << 16

Box = tuple[slice, ...]


class Values(Protocol):
    """An array, or a lazy stand-in for one."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype: ...
    def __getitem__(self, key: slice | Box, /) -> np.ndarray: ...


def spans_of(key: slice | Box, shape: Sequence[int]) -> list[range]:
    parts = key if isinstance(key, tuple) else (key,)
    parts += (slice(None),) * (len(shape) - len(parts))
    return [range(n)[part] for part, n in zip(parts, shape, strict=True)]


def rising_slice(span: range) -> slice:
    """Return a slice of the same indices, from the lowest to the highest."""
    if not span:
        return slice(0, 0, 1)
    return slice(min(span[0], span[-1]), max(span[0], span[-1]) + 1, abs(span.step))


def flipped(values: np.ndarray, spans: Sequence[range]) -> np.ndarray:
    """Put values that were read with `rising_slice` into the order of the spans."""
    return np.asarray(np.flip(values, tuple(axis for axis, span in enumerate(spans) if span.step < 0)))


@dataclass(frozen=True)
class Even:
    """Evenly spaced values: origin + step·(first + i), for i below `size`."""

    origin: float
    step: float
    size: int
    first: float = 0
    kind: str = "float64"
    wraps: bool = False
    """Whether the upper half of the indices stand for negative ones, as in a spectrum."""

    @property
    def shape(self) -> tuple[int]:
        return (self.size,)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self.kind)

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        (span,) = spans_of(key, self.shape)
        return self.at(np.arange(span.start, span.stop, span.step))

    def at(self, index: np.ndarray) -> np.ndarray:
        if self.wraps:
            index = np.where(2 * index >= self.size, index - self.size, index)
        return np.asarray(self.origin + self.step * (self.first + index), self.dtype)


@dataclass(frozen=True)
class Geometric:
    """The values of a logarithmic grid, whose logarithms go evenly from `log_first` to `log_last`."""

    log_first: float
    log_last: float
    size: int
    dtype = np.dtype(float)

    @property
    def shape(self) -> tuple[int]:
        return (self.size,)

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        (span,) = spans_of(key, self.shape)
        index = np.arange(span.start, span.stop, span.step)
        logs = index * ((self.log_last - self.log_first) / (self.size - 1))
        logs += self.log_first
        logs[index == self.size - 1] = self.log_last
        return np.exp(logs, out=logs)

    @property
    def ends(self) -> list[float]:
        return [self[:1].item(), self[-1:].item()]


@dataclass(frozen=True)
class _Part:
    whole: Values
    key: tuple[range | int, ...] = field(compare=False)
    shape: tuple[int, ...]

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self.whole.dtype)

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        wanted = spans_of(key, self.shape)
        parts = (slice(span.start, span.stop, span.step) for span in wanted)
        spans = [each[next(parts)] if isinstance(each, range) else range(each, each + 1) for each in self.key]
        values = flipped(np.asarray(self.whole[tuple(map(rising_slice, spans))]), spans)
        return values.reshape([len(span) for span in wanted])


def part_of(values: Values, key: Sequence[range | int]) -> Values:
    """Return a selection of the values, lazily if it is large. `key` has a range or an index for each axis."""
    if isinstance(values, Even) and not values.wraps and isinstance(span := key[0], range):
        if span.step == 1:
            return Even(values.origin, values.step, len(span), values.first + span.start, values.kind)
        origin = values.origin + values.step * (values.first + span.start)
        return Even(origin, values.step * span.step, len(span), 0, values.kind)
    return held_if_few(_Part(values, tuple(key), tuple(len(each) for each in key if isinstance(each, range))))


@dataclass(frozen=True)
class Pieces:
    """A concatenation of one-dimensional values. Each piece is converted as piece·scale + shift."""

    pieces: tuple[Values, ...]
    scales: tuple[float, ...]
    shifts: tuple[float, ...]
    starts: tuple[int, ...]
    """The index at which each piece starts, followed by the total length."""
    dtype: np.dtype

    @property
    def shape(self) -> tuple[int]:
        return (self.starts[-1],)

    def __getitem__(self, key: slice | Box) -> np.ndarray:
        (span,) = spans_of(key, self.shape)
        values = np.empty(len(span), self.dtype)
        for number, in_piece, in_values in pieces_of(span, self.starts):
            values[in_values] = self.pieces[number][in_piece]
            if (self.scales[number], self.shifts[number]) != (1, 0):
                values[in_values] = values[in_values] * self.scales[number] + self.shifts[number]
        return values


def pieces_of(span: range, edges: Sequence[int]) -> Iterator[tuple[int, slice, slice]]:
    """Yield, for each piece that holds part of a rising span, its number and the part's slices in piece and span."""
    done = 0
    while done < len(span):
        number = bisect.bisect_right(edges, span[done]) - 1
        part = range(span[done], min(span.stop, edges[number + 1]), span.step)
        in_piece = slice(part.start - edges[number], part.stop - edges[number], span.step)
        yield number, in_piece, slice(done, done + len(part))
        done += len(part)


def whole(values: Values) -> np.ndarray:
    return np.asarray(values[(slice(None),) * len(values.shape)])


def held_if_few(values: Values) -> Values:
    return whole(values) if math.prod(values.shape) <= HELD_POINTS else values


def blocks(values: Values) -> Iterator[tuple[Box, np.ndarray]]:
    """Yield all the values in C order, a few rows at a time. Each block comes after its slices."""
    if not values.shape:
        yield (), whole(values)
        return
    rows = max(1, _BLOCK_POINTS // max(1, math.prod(values.shape[1:])))
    for start in range(0, values.shape[0], rows):
        box = (slice(start, min(start + rows, values.shape[0])), *[slice(None)] * (len(values.shape) - 1))
        yield box, np.asarray(values[box])


def are_equal(first: Values, second: Values) -> bool:
    if tuple(first.shape) != tuple(second.shape) or is_text(first) != is_text(second):
        return False
    if isinstance(first, Even) and isinstance(second, Even) and first == second:
        return True
    return all(np.array_equal(block, second[box], equal_nan=block.dtype.kind == "f") for box, block in blocks(first))


def is_text(values: Values) -> bool:
    return values.dtype.kind not in "biufc"


def size_in_bytes(values: Values) -> int:
    return int(math.prod(values.shape) * values.dtype.itemsize)
