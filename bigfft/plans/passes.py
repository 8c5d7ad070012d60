"""Plans as plain data: they can be printed, costed, journalled and sent to a cluster."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from bigfft.forks import cached_property
from bigfft.notebooks import html_table
from bigfft.plans.digits import Digits, Dim, Order, TileExtent
from bigfft.plans.lookups import Lookup
from bigfft.plans.operations import Apply, Operation, State
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import Accumulator, Side
from bigfft.remaps import Remap
from bigfft.sizes import format_shape, format_size

OUTPUT = "output"
MEMORY = "memory"
DEVICE_PAIRS = ("devices 1, 2", "devices 3, 4")


def input_name(number: int) -> str:
    return f"input {number + 1}" if number else "input"


class Member(NamedTuple):
    """One of two inputs that are read side by side. Points beyond its end read as zero."""

    array: str
    spread: tuple[int, ...]
    """The axes along which the input has one point, which is broadcast."""


@dataclass(frozen=True)
class Access:
    """An array as a pass sees it: the digits of each axis, the slowest axis first."""

    array: str | None
    """The name of the array, or None if the operations generate the values."""
    axes: tuple[Digits, ...]
    members: tuple[Member, ...] = ()
    """The inputs that are read side by side, if any. The first axis selects one, and `array` names the first."""
    is_blocked: bool = False
    """Whether the array is an intermediate that is stored in blocks."""
    remap: Remap | None = None
    """How the array is rearranged as it is read. `axes` are then those of the view."""

    @staticmethod
    def of(lookup: Lookup, operation: Apply) -> Access:
        """Return how the tiles read one of this operation's lookups."""
        axes = () if lookup.is_held else lookup.axes_under(operation.layers)
        assert axes is not None
        return Access(lookup.array, axes, remap=lookup.remap)

    @property
    def arrays(self) -> list[str]:
        return [member.array for member in self.members] or ([self.array] if self.array else [])

    @cached_property
    def dims(self) -> tuple[Dim, ...]:
        return tuple(dim for axis in self.axes for dim in axis.dims)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)


class Cut(NamedTuple):
    """A dimension that is cut into tiles."""

    dim: Dim
    size: int
    width: int
    group: int
    """The width of a group of tiles that are done one after another, because they share a chunk."""

    @property
    def groups(self) -> int:
        return -(-self.size // self.group)

    @property
    def per_group(self) -> int:
        return -(-self.group // self.width)


@dataclass(frozen=True)
class Pass:
    """One step of a plan, in which independent tiles stream from `source` through `operations` into `target`."""

    source: Access
    state: State
    """The sizes and the kind of the values as they enter the operations."""
    operations: tuple[Operation, ...]
    target: Access | None
    cuts: tuple[Cut, ...]
    real_bytes: int
    bytes_read: int = 0
    bytes_written: int = 0
    buffers: tuple[int, ...] = ()
    """The bytes of each buffer for tiles."""
    side_bytes: int = 0
    """The bytes that one tile needs of the side arrays that are read from disk, and of the lookups."""
    table_bytes: int = 0
    run_bytes: tuple[int, int] = (0, 0)
    """The bytes in a typical contiguous read, and in a typical contiguous write."""
    direct: bool = False
    """Whether the operations work directly on the caller's arrays in memory."""
    sequential: bool = False
    """Whether the tiles can only be done in order, from the first."""
    reorder_bytes: int = 0
    """The bytes in which a sequential target keeps what a tile writes ahead of its turn."""
    writes_in_pieces: bool = False
    """Whether the tile is so large that it is transformed in place, in the second buffer. It then goes to the target
    through the first, smaller buffer, one piece at a time."""
    memo_bytes: int = 0
    """The bytes of the memo, which are counted in `table_bytes`."""
    label: str = ""

    @property
    def tiles(self) -> int:
        return math.prod(cut.groups * cut.per_group for cut in self.cuts)

    def box(self, number: int) -> TileExtent | None:
        """Return the extent of tile `number`, or None if it lies past a ragged edge."""
        group_number, number = divmod(number, math.prod(cut.per_group for cut in self.cuts))
        box = {}
        for cut in reversed(self.cuts):
            group_number, group = divmod(group_number, cut.groups)
            number, position = divmod(number, cut.per_group)
            start = group * cut.group + position * cut.width
            box[cut.dim] = start, min(start + cut.width, (group + 1) * cut.group, cut.size) - start
        return box if all(width > 0 for _, width in box.values()) else None

    @property
    def sides(self) -> list[Side]:
        return [each.side for operation in self.operations for each in operation.applies if each.side]

    @cached_property
    def lookups(self) -> dict[Access, Lookup]:
        return lookups_in(self.operations)

    @property
    def accumulators(self) -> list[Accumulator]:
        return [each.accumulator for operation in self.operations for each in operation.applies if each.accumulator]

    @property
    def reads(self) -> list[str]:
        return [*self.source.arrays, *(side.array for side in self.sides), *(str(each.array) for each in self.lookups)]

    @property
    def writes(self) -> str | None:
        return self.target.array if self.target else None

    @property
    def side_buffers(self) -> int:
        return min(self.tiles, 2) if self.side_bytes else 0

    @property
    def buffer_bytes(self) -> int:
        return sum(self.buffers) + self.side_buffers * self.side_bytes + self.reorder_bytes

    def describe(self) -> str:
        steps = filter(None, (operation.describe() for operation in self.operations))
        return self.label or ", ".join(steps) or "rearrange"

    def __str__(self) -> str:
        if self.direct:
            return f"in memory: {self.describe()}"
        runs = " and ".join(format_size(run) for run in self.run_bytes if run)
        tiles = f"{self.tiles} tile{'s' * (self.tiles > 1)} of {format_size(self.buffers[-1])}"
        return f"{self.describe()} ({tiles}{f', runs of {runs}' if runs else ''})"


def lookups_in(operations: Sequence[Operation]) -> dict[Access, Lookup]:
    applies = (each for operation in operations for each in operation.applies)
    return {Access.of(lookup, each): lookup for each in applies for lookup in each.lookups}


@dataclass(frozen=True)
class Intermediate:
    """An array that lives only as long as the job."""

    shape: tuple[int, ...]
    dtype: np.dtype
    home: str
    """Where the array is kept: MEMORY, OUTPUT, one of DEVICE_PAIRS, or the name of a scratch file."""
    blocks: tuple[tuple[int, int], ...] = ()
    """If the array is stored in blocks: its axes in the order of the grid of blocks, each with a block's width."""

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


@dataclass(frozen=True)
class Plan:
    """The passes that a transform would make over its data, and what they would cost.

    `bigfft.plan` returns one. Print it for a summary with a line for each pass, or read its
    attributes.

    Attributes
    ----------
    passes : tuple
        These are the passes, in order. Each reads the data once and writes them at most once, so a
        job takes about as long as that many copies of its file.
    memory : int
        This is the largest number of bytes that buffers, tables and small arrays take at once.
    scratch_bytes : int
        This is the number of bytes that intermediate data take on disk, besides the result.
    bytes_read : int
        This is the number of bytes that all passes read.
    bytes_written : int
        This is the number of bytes that all passes write.
    shape : tuple of int
        This is the shape of the result.
    dtype : numpy.dtype
        This is the type of the result.

    See Also
    --------
    plan : Get the plan of a call.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((64, 64, 64), np.complex64))
    >>> plan = bigfft.plan(bigfft.fftn, "cube.npy", out="k.npy", memory="1MiB")
    >>> len(plan.passes), plan.bytes_read // 2**20, plan.memory <= 2**20
    (2, 4, True)
    """

    passes: tuple[Pass, ...]
    intermediates: dict[str, Intermediate]
    resources: Resources
    shape: tuple[int, ...]
    dtype: np.dtype
    setup: tuple[Pass, ...] = ()
    """Passes that fill small arrays in memory, such as a kernel's spectrum, on every start."""
    wrap_up: tuple[Pass, ...] = ()
    """A last pass that makes the result from accumulators, and reads no data."""
    title: str = field(default="", compare=False)

    def with_wrap_up(self) -> Plan:
        """Return this plan with its last pass moved to `wrap_up`, if that pass reads only accumulators."""
        *others, last = self.passes
        accumulators = {accumulator.array for each in others for accumulator in each.accumulators}
        is_wrap_up = last.reads and accumulators.issuperset(last.reads)
        return replace(self, passes=tuple(others), wrap_up=(last,)) if is_wrap_up else self

    @property
    def journalled(self) -> tuple[Pass, ...]:
        """The passes that are not done again when a job resumes."""
        return self.passes + self.wrap_up

    @property
    def every_pass(self) -> tuple[Pass, ...]:
        return self.setup + self.journalled

    @property
    def writes_output(self) -> bool:
        """False if the result is only accumulators."""
        return not self.passes or self.journalled[-1].writes == OUTPUT

    @property
    def accumulators(self) -> list[Accumulator]:
        return [accumulator for each in self.every_pass for accumulator in each.accumulators]

    @property
    def memory(self) -> int:
        """The most bytes that buffers, tables and small arrays take at once."""
        held = sum(array.nbytes for array in self.intermediates.values() if array.home == MEMORY)
        busiest = max((each.buffer_bytes + each.table_bytes for each in self.every_pass), default=0)
        io = self.resources.io_bytes * any(not each.direct for each in self.every_pass)
        threads = self.resources.workers * self.resources.worker_bytes
        return held + accumulator_memory(self.accumulators) + busiest + io + threads

    @property
    def scratch_files(self) -> dict[str, int]:
        """The bytes of each scratch file, or pair of devices."""
        sizes: dict[str, int] = {}
        for array in self.intermediates.values():
            if array.home not in (MEMORY, OUTPUT):
                sizes[array.home] = max(sizes.get(array.home, 0), array.nbytes)
        return sizes

    @property
    def scratch_bytes(self) -> int:
        return sum(self.scratch_files.values()) + self.output_growth

    @property
    def output_growth(self) -> int:
        """The bytes by which the output file exceeds the result while it serves as scratch."""
        largest = max((array.nbytes for array in self.intermediates.values() if array.home == OUTPUT), default=0)
        return max(0, largest - math.prod(self.shape) * self.dtype.itemsize)

    @property
    def bytes_read(self) -> int:
        return sum(each.bytes_read for each in self.every_pass)

    @property
    def bytes_written(self) -> int:
        return sum(each.bytes_written for each in self.journalled)

    def home(self, name: str | None) -> str | None:
        return self.intermediates[name].home if name in self.intermediates else name

    def order_of(self, side: Side) -> Order:
        """Return the order in which a side is stored. An accumulator has that of its own sizes."""
        targets = (work.target for work in self.every_pass if work.target and work.writes == side.array)
        return next((tuple(axis.whole for axis in target.axes) for target in targets), tuple(dict(side.sizes)))

    def overwrites_source(self, each: Pass) -> bool:
        return each.target is not None and self.home(each.source.array) == self.home(each.writes) == OUTPUT

    def summary(self) -> dict[str, Any]:
        names = ("memory", "scratch_bytes", "bytes_read", "bytes_written")
        result = {"shape": list(self.shape), "dtype": self.dtype.name, "passes": len(self.passes)}
        return result | {name: getattr(self, name) for name in names}

    def _heading(self) -> str:
        count = len(self.passes)
        return f"{self.title} -> {format_shape(self.shape)} {self.dtype}: {count} pass{'es' * (count != 1)}"

    def _rows(self) -> Iterator[tuple[str, str, Pass]]:
        """Yield each pass, after its label and the arrays that it reads and writes."""
        for number, each in enumerate(self.every_pass, 1 - len(self.setup)):
            reads = " + ".join(dict.fromkeys(str(self.home(name)) for name in each.reads)) or "formula"
            blocked = " in blocks" if each.target and each.target.is_blocked else ""
            arrays = "" if each.direct else f"{reads} -> {self.home(each.writes) or 'sums'}{blocked}"
            step = "last" if number > len(self.passes) else str(number)
            yield "set-up" if number < 1 else step, arrays, each

    def _costs(self) -> dict[str, str]:
        return {
            "memory": f"{format_size(self.memory)} of a budget of {format_size(self.resources.budget)}",
            "scratch": format_size(self.scratch_bytes),
            "to move": f"{format_size(self.bytes_read)} read, {format_size(self.bytes_written)} written",
        }

    def __str__(self) -> str:
        passes = (f"  {label:>6}  {arrays}{': ' if arrays else ''}{each}" for label, arrays, each in self._rows())
        return "\n".join([self._heading(), *passes, *(f"{name:9}{cost}" for name, cost in self._costs().items())])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        costs = "; ".join(f"{name} {cost}" for name, cost in self._costs().items())
        return html_table("bigfft plan", costs, self._heading(), ("pass", "data", "work"), self._rows())


def accumulator_memory(accumulators: list[Accumulator]) -> int:
    """Return the bytes for three copies: the totals at the start of a pass, the current totals, and one tile's sums."""
    return 3 * sum(accumulator.nbytes for accumulator in accumulators)
