"""What a call of a transform asks for. A description is frozen, and a `Job` runs it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from bigfft.engine.decoding import layout_of
from bigfft.forks import cached_property
from bigfft.jobs.fingerprints import fingerprint
from bigfft.jobs.numerics.precision import Numerics, Readings
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.planning.chains import ChainSet
from bigfft.planning.search.problem import Builder, untiled_chains
from bigfft.planning.search.singleton import Singleton
from bigfft.storage.coordinates.model import Coordinates, mixed_along
from bigfft.storage.coordinates.values import Geometric
from bigfft.storage.formats.text.writing import Curves, ShellCurves
from bigfft.storage.store import Store


class Outcome(NamedTuple):
    """What the passes of a job have produced."""

    array: Any
    """The result, wherever `out` has put it. It is None if the builder returned no flow."""
    accumulators: Mapping[str, np.ndarray]
    inputs: Sequence[Store]
    """The inputs as they were read, with any baselines that were subtracted."""
    rounded: Callable[[np.ndarray], np.ndarray]
    """A function that rounds an accumulator to the requested precision, and reports any digits that are lost."""
    report_loss: Callable[[Readings], None]


@dataclass(frozen=True)
class Hints:
    """How to plan a job, and what to say if it does not fit. These never change the result."""

    fewest_passes: bool = False
    """Whether to accept short runs for the sake of fewer passes, if the input is small enough for the page cache."""
    wanted_passes: int | None = None
    """If the cheapest plan has more passes than this, the planner looks for one with fewer passes and shorter runs."""
    singleton: Singleton | None = None
    """A schedule for Singleton's method, which replaces the search."""
    growth: Growth | None = None
    advice: str = ""
    """How the job could do with less memory."""


class AxisUse(NamedTuple):
    """The axes along which a transform combines values, and what it takes them for."""

    axes: Sequence[int]
    are_lengths: bool = False
    """Whether distances along the axes are combined, as in a box."""
    are_even: bool = True
    """Whether the points are taken as evenly spaced samples, unlike those of a logarithmic grid or a spectrum."""


class AsTable(NamedTuple):
    """How a result is shown as curves, in a text table or a plot."""

    curves_of: Callable[[Any], Curves | ShellCurves]
    """A function that makes the curves from what the call returns."""
    width: int
    """The number of curves."""


@dataclass(frozen=True)
class Description:
    """A checked call of a transform. Only the first three fields are needed."""

    name: str
    inputs: Sequence[Store]
    builders: Sequence[Builder]
    """The ways to compute the result. The planner takes the cheapest that fits."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    """Numbers, texts and lists of numbers, which the result records."""
    coordinates: Callable[..., Coordinates] = lambda *sources: Coordinates(())
    """A function that takes the coordinates of each input, and returns the coordinates of the result."""
    makes_coordinates: bool = False
    """Whether the result has coordinates even if no input has any."""
    grid_axis: int | None = None
    """An axis whose coordinate HDF5 results always store, as the dimension scale NAME_grid."""
    review: Callable[[Outcome], None] = lambda outcome: None
    """A function that warns of what the accumulators show, such as a mean that had to be removed."""
    finish: Callable[[Outcome], Any] = lambda outcome: outcome.array
    """A function that makes the call's return value."""
    is_random: bool = False
    """Whether the description holds random numbers that the same call would draw anew."""
    suits_functions: Callable[[], bool] | None = None
    """For a call with a user's function: whether this description is still right, now that the function may differ.

    Without it, such a call is checked and planned afresh each time, even in a loop.
    """
    table: AsTable | None = None
    numerics: Numerics = Numerics()
    hints: Hints = Hints()
    works_along: AxisUse | None = None
    """The default is the attribute "axes", taken as evenly spaced samples."""
    dtype: np.dtype | None = None
    """The type of the result, if it does not follow from the precision, as for an expression's truth values."""
    is_expression: bool = False
    """Whether the inputs may be read in any way, so that the job can neither work in place nor be replayed."""
    counts_nonfinite: bool = False
    """Whether to warn of NaN and infinity in the result, since the inputs are not checked for them."""

    def __post_init__(self) -> None:
        attributes = MappingProxyType(dict(self.attributes))
        vars(self).update(inputs=tuple(self.inputs), builders=tuple(self.builders), attributes=attributes)

    @property
    def axis_use(self) -> AxisUse:
        return self.works_along or AxisUse(self.attributes.get("axes", ()))

    def real_bytes(self, options: Options) -> int:
        """Return the width of a real number in the precision that was asked for."""
        return self.numerics.real_bytes or options.real_bytes(*self.inputs)

    def untiled(self, builder: Builder) -> ChainSet:
        """Return the operations of one builder, as if the whole array were in memory."""
        return untiled_chains(builder, list(map(layout_of, self.inputs)))

    def coordinates_from(self, sources: Sequence[Coordinates]) -> Coordinates:
        """Return the coordinates of the result, with a header that notes along which axes values were mixed."""
        result = self.coordinates(*sources)
        # An axis that has become a frequency, or has come back from one, shows its change by its name.
        names = [sources[0].names[axis] for axis in self.axis_use.axes]
        return result.after(*(mixed_along(name) for name in names if name in result.names))

    def coordinates_from_none(self) -> Coordinates:
        """Return the coordinates that the result has if the inputs have none."""
        return self.coordinates(*(Coordinates.none(len(store.shape)) for store in self.inputs))

    @property
    def grid_ends(self) -> list[float]:
        """The first and the last value along each transformed axis, if the result is on logarithmic grids."""
        axes = self.coordinates_from_none().axes
        grids = [axes[axis].values for axis in self.attributes.get("axes", ())] if axes else []
        if not all(isinstance(grid, Geometric) for grid in grids):
            return []
        return [end for grid in grids for end in grid.ends]

    @cached_property
    def fingerprint(self) -> str | None:
        """A digest of all that decides the result, apart from the inputs' values.

        It covers the operations themselves, with any values that they hold, such as a spectrum read from a table.
        The first builder stands for all, since they give the same result. It is None if a user's function
        cannot be identified.
        """
        chains = self.untiled(self.builders[0]).chains
        work = [[each.source, each.members, each.remap, each.start, each.operations, each.target] for each in chains]
        inputs = [[layout_of(store), store.info.encoding, store.info.fill] for store in self.inputs]
        return fingerprint(
            self.name, inputs, len(self.builders), work, dict(self.attributes), self.numerics, self.hints
        )
