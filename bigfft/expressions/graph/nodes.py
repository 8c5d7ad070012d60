"""The nodes of an expression. Each is an array that is defined by its operands, and nothing can change it."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from bigfft.expressions.graph.reducers import Reducer
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.remaps import Remap
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.store import Store

Vertex = TypeVar("Vertex", bound=Hashable)
Scalar = bool | int | float | complex | np.generic

_LONGEST_TEXT = 240


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Node:
    shape: tuple[int, ...]
    dtype: np.dtype
    operands: tuple[Node, ...] = ()
    text: str
    """The expression as it is printed. It is given with a {} for each operand, if there are any."""
    is_infix: bool = False
    is_weak: bool = False
    """Whether it is built from frequencies, indices and numbers alone, and takes the precision of the data it meets."""
    coordinates: Coordinates = Coordinates(())
    keywords: Mapping[str, object] = field(default_factory=dict)
    """The keywords such as `memory` that the transforms in the expression were given."""
    has_transform: bool = False
    origin: str = ""
    """The label of the first input whose coordinates have led to those of this node."""

    def __post_init__(self) -> None:
        keywords = {name: value for each in (*self.operands, self) for name, value in each.keywords.items()}
        vars(self).update(
            text=self._filled_text() if self.operands else self.text,
            coordinates=self.coordinates or Coordinates.none(self.ndim),
            keywords=keywords,
            origin=self.origin or next((each.origin for each in self.operands if each.origin), ""),
            has_transform=self.has_transform or any(each.has_transform for each in self.operands),
        )

    def _filled_text(self) -> str:
        binds = self.is_infix or self.text.startswith("{}")
        parts = [f"({each.text})" if binds and each.is_infix else each.text for each in self.operands]
        while sum(map(len, parts)) > _LONGEST_TEXT and max(map(len, parts)) > len("..."):
            parts[parts.index(max(parts, key=len))] = "..."
        return self.text.format(*parts)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Input(Node):
    """An input of the job."""

    store: Store
    identity: Hashable = None
    """Inputs that have the same identity are the same array, and are read only once."""
    given: object = None
    """The caller's object, which is kept so that no other can get its `id`."""
    dates: str = ""
    """A digest of the dates of its files, which shows whether they have been written since."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SmallArray(Node):
    """A small array, which the plan itself holds."""

    values: np.ndarray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Constant(Node):
    value: Scalar


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ramp(Node):
    """The indices along one axis, times a step. With a period, those in its upper half are negative."""

    step: float
    period: int = 0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Elementwise(Node):
    name: str
    function: Callable[..., np.ndarray] | None
    """None converts the type."""
    is_users: bool = False
    """Whether this is the user's own function, which may be slow, and so is never computed twice."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Viewed(Node):
    remap: Remap


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stack(Node):
    """The operands, laid end to end along one axis."""

    axis: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reduction(Node):
    """A sum or an extreme. The reduced axes remain, with one point each."""

    reducer: Reducer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Transformed(Node):
    describe: Callable[[Options], Description]
    """Describes the call again, once the budget is known. The inputs of the description match the operands."""


def in_order(root: Vertex, operands_of: Callable[[Vertex], tuple[Vertex, ...]]) -> Iterator[Vertex]:
    """Yield everything that `root` depends on, each after its operands. A long chain needs no deep recursion."""
    seen, path = {root}, [(root, iter(operands_of(root)))]
    while path:
        for operand in path[-1][1]:
            if operand not in seen:
                seen.add(operand)
                path.append((operand, iter(operands_of(operand))))
                break
        else:
            yield path.pop()[0]
