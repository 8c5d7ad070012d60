"""The operations that a pass applies to each tile. They name dimensions, never memory layouts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.forks import cached_property
from bigfft.kernels.recipes import (
    AddSquares,
    Detrend,
    Dft,
    HalfBinDft,
    HalfBinSum,
    HermitianDft,
    Pointwise,
    Recipe,
    Transform,
    Trig,
)
from bigfft.kernels.roots import root_table_bytes
from bigfft.plans.digits import COMPONENTS, PARTS, Digits, Dim, dim_name
from bigfft.plans.formulas import Formula
from bigfft.plans.lookups import Lookup
from bigfft.plans.slabs import Accumulator, Contribution, Indexing, Side, Slab


class State(NamedTuple):
    """The sizes and the kind of the array between two operations."""

    sizes: dict[Dim, int]
    is_complex: bool

    @property
    def reals(self) -> int:
        return math.prod(self.sizes.values()) * (1 + self.is_complex)

    def replacing(self, old: tuple[Dim, ...], new: dict[Dim, int]) -> State:
        return State({d: n for d, n in self.sizes.items() if d not in old} | new, self.is_complex)


class Operation:
    @property
    def needs(self) -> tuple[Dim, ...]:
        """The dimensions that a tile must hold whole."""
        return ()

    @property
    def uses(self) -> tuple[Dim, ...]:
        """The dimensions in `needs`, and those whose indices matter."""
        return self.needs

    @property
    def touches(self) -> tuple[Dim, ...]:
        """The dimensions in `uses`, and those that the operation creates."""
        return (self.digits.whole, *self.digits.dims) if isinstance(self, Split | Merge) else self.uses

    @property
    def applies(self) -> tuple[Apply, ...]:
        """The functions and formulas that the operation runs."""
        return ()

    @property
    def table_bytes(self) -> int:
        return 0

    def after(self, state: State) -> State:
        return state

    def describe(self) -> str:
        return ""


@dataclass(frozen=True)
class Split(Operation):
    """View a dimension as digits. At the start of a pass this is free, because reading does it."""

    digits: Digits

    @property
    def needs(self) -> tuple[Dim, ...]:
        return (self.digits.whole,)

    def after(self, state: State) -> State:
        return state.replacing(self.needs, {d.dim: d.size for d in self.digits.digits})


@dataclass(frozen=True)
class Merge(Operation):
    """Join digits into one dimension, undoing a `Split`. At the end of a pass this is free, because writing does it."""

    digits: Digits

    @property
    def needs(self) -> tuple[Dim, ...]:
        return self.digits.dims

    def after(self, state: State) -> State:
        return state.replacing(self.needs, {self.digits.whole: self.digits.size})


@dataclass(frozen=True)
class Mirror(Operation):
    """Conjugate and reverse a tile's mirrored rows: the part of a Hermitian `Split` or `Merge` that I/O cannot do."""

    digits: Digits
    inward: bool

    @property
    def needs(self) -> tuple[Dim, ...]:
        return self.digits.dims[:1]

    @property
    def uses(self) -> tuple[Dim, ...]:
        return self.digits.dims


@dataclass(frozen=True)
class Parts(Operation):
    """View complex values as pairs of reals along PARTS, or the reverse."""

    apart: bool

    @property
    def needs(self) -> tuple[Dim, ...]:
        return (PARTS,)

    def after(self, state: State) -> State:
        return State(state.replacing(self.needs, {PARTS: 2} if self.apart else {}).sizes, not self.apart)


@dataclass(frozen=True)
class NewAxis(Operation):
    """Add a dimension with a single point."""

    dim: Dim = COMPONENTS

    @property
    def touches(self) -> tuple[Dim, ...]:
        return (self.dim,)

    def after(self, state: State) -> State:
        return state.replacing((), {self.dim: 1})


@dataclass(frozen=True)
class DropAxis(Operation):
    """Remove a dimension that has a single point."""

    dim: Dim

    @property
    def needs(self) -> tuple[Dim, ...]:
        return (self.dim,)

    def after(self, state: State) -> State:
        return state.replacing(self.needs, {})


@dataclass(frozen=True)
class Twiddle:
    """A twiddle: point k of a line is multiplied by exp(sign·2πi·jk/period), "before" or "after" the recipe.

    j is the line's index along `dim`.
    """

    dim: Dim
    period: int
    sign: int
    when: str
    outer: tuple[tuple[Dim, int], ...] = ()
    """More significant digits of j, each with its stride. A tile holds one value of each."""


@dataclass(frozen=True)
class Lines(Operation):
    """Run a recipe on every line along `dim`, and multiply by `scale`."""

    dim: Dim
    recipe: Recipe
    twiddle: Twiddle | None = None
    scale: float = 1.0
    fused: tuple[Apply, ...] = ()
    """The fused operations: one for each action of the recipe that is a formula or adds squares."""

    @property
    def applies(self) -> tuple[Apply, ...]:
        return self.fused

    @property
    def writes(self) -> bool:
        return all(each.writes for each in self.fused)

    @property
    def needs(self) -> tuple[Dim, ...]:
        return (self.dim,)

    @property
    def uses(self) -> tuple[Dim, ...]:
        twiddled = (self.twiddle.dim, *dict(self.twiddle.outer)) if self.twiddle else ()
        return (self.dim, *twiddled, *(dim for each in self.fused for dim in each.uses))

    @property
    def table_bytes(self) -> int:
        return self.recipe.table_bytes + (root_table_bytes(self.twiddle.period) if self.twiddle else 0)

    def after(self, state: State) -> State:
        if not self.writes:
            return state
        return State(state.sizes | {self.dim: self.recipe.result_length}, self.recipe.result_is_complex)

    def describe(self) -> str:
        steps, fused = list[str](), iter(self.fused)
        names, length = list[str](), self.recipe.length

        def end_transforms() -> None:
            if names:
                steps.append(f"{'+'.join(names)} {length} on axis {dim_name(self.dim)}")
                names.clear()

        for count, action in enumerate(self.recipe.actions):
            if isinstance(action, Transform):
                if not names:
                    length = self.recipe.up_to(count + isinstance(action, HermitianDft | HalfBinSum)).result_length
                names.append(_name_of(action))
            elif isinstance(action, Detrend | Pointwise | AddSquares):
                end_transforms()
                steps.append("detrend" if isinstance(action, Detrend) else next(fused).name)
        end_transforms()
        return ", ".join(filter(None, steps)) if steps else f"copy {length} on axis {dim_name(self.dim)}"


def _name_of(action: Transform) -> str:
    if isinstance(action, Trig):
        return f"{'dst' if action.sine else 'dct'}{action.type}"
    if isinstance(action, HermitianDft | HalfBinSum):
        return "irfft"
    stem = "fft" if isinstance(action, Dft) else "rfft"
    return stem if isinstance(action, HalfBinDft) or action.sign < 0 else f"i{stem}"


Function = Callable[[Slab, np.ndarray], Contribution | None]
"""A function writes a slab's new values into the array, which may be the slab's own. It may also return sums."""


class Memo(NamedTuple):
    """A function's use of the memo: a spare array of the tile's shape, which keeps values until later in the pass."""

    dims: tuple[Dim, ...]
    is_read: bool
    """Whether the function needs what an earlier one has put there. No pass can end between the two."""


@dataclass(frozen=True)
class Apply(Operation):
    """Run a function, or a formula, on cache-sized slabs of the tile."""

    name: str
    function: Function | Formula
    indices: tuple[Dim, ...] = ()
    """The dimensions whose indices the function asks for."""
    layers: tuple[Digits, ...] = ()
    """The views that, applied in turn, give those indices from the indices of the tile's own dimensions."""
    whole: tuple[Dim, ...] = ()
    """The dimensions that a slab must hold whole."""
    resized: tuple[tuple[Dim, int], ...] = ()
    is_complex: bool | None = None
    """Whether the result is complex, or None if it is of the same kind as the input."""
    side: Side | None = None
    accumulator: Accumulator | None = None
    writes: bool = True
    """False if the function only looks at the values."""
    is_linear: bool = False
    """Whether scaling the values before the function gives the same as scaling them after it."""
    squares: bool = False
    """Whether the function writes or sums the squares of the values. Squares overflow and underflow much sooner."""
    tables: int = 0
    """The bytes of the function's own tables."""
    allocates: bool = True
    """False if the function makes no arrays of the slab's size. It then gets larger slabs, to save Python overhead."""
    generates: bool = False
    """Whether the function generates new values, and ignores the existing ones."""
    lookups: tuple[Lookup, ...] = ()
    """The stored arrays that the function reads with `slab.look_up`. Their dimensions are in `indices` or `whole`."""
    point_bytes: int | None = None
    """The bytes that the function allocates for each point, if that is known. The size of its slabs then follows."""
    reduces: tuple[Dim, ...] | None = None
    """The dimensions that are summed over, if the function finds its place in the accumulator by `slab.index`.

    Its axes may then be in digits, and its slabs reach some way along these dimensions, to make fewer sums.
    """
    least_lines: int = 1
    """A slab has this many points in the dimensions that are not `whole`, if the tile has, to fill a vector's lanes."""
    memo: Memo | None = None

    @property
    def applies(self) -> tuple[Apply, ...]:
        return (self,)

    @property
    def needs(self) -> tuple[Dim, ...]:
        return self.whole

    @property
    def fixed(self) -> tuple[Dim, ...]:
        """The dimensions that may not be regrouped under this operation."""
        return (*self.whole, *(dict(self.side.sizes) if self.side else ()), *(self.memo.dims if self.memo else ()))

    @property
    def uses(self) -> tuple[Dim, ...]:
        dims = set(self.indices)
        for layer in reversed(self.layers):
            dims = dims - {layer.whole} | set(layer.dims)
        return (*dims, *self.fixed)

    @property
    def keeps_zeros(self) -> bool:
        """Whether padding stays zero without the engine's help."""
        return self.is_linear or not self.writes or (isinstance(self.function, Formula) and self.function.keeps_zeros)

    @cached_property
    def indexing(self) -> Indexing:
        return Indexing(self.uses, self.layers, self.side, self.whole)

    @property
    def table_bytes(self) -> int:
        return self.tables

    def after(self, state: State) -> State:
        is_complex = state.is_complex if self.is_complex is None else self.is_complex
        return State(state.sizes | dict(self.resized), is_complex)

    def describe(self) -> str:
        return self.name
