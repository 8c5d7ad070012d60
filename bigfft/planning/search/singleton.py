"""Singleton's algorithm (1967): passes that read two devices and write two, all sequentially.

The values lie in 2^E records, so E bits of an address select a record, and the others a place within it. A pass reads a
record from each input, which brings the top bit into memory. It writes two records in turn, which sends out a bit of
our choice as the lowest of the E. The first E passes each do a radix-2 stage on the incoming bit, and the last of them
also transforms the records. Later passes only exchange bits, until the result's bits are in their places.

Only pass E holds two whole records. Every other pass keeps the order of the bits in a record, so it streams them in
smaller tiles. What it writes ahead of a device's position waits in a buffer of one record at most.

Unless the data are on the devices already, the first pass reads its records from the input itself, and the last writes
the result. An untransformed axis is a power of two times an odd factor, and that factor stays in the records.
"""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bigfft.kernels.recipes import Dft, Recipe
from bigfft.planning.algorithms.fourier import to_spectrum
from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.search.ends import End, Widths
from bigfft.planning.search.problem import Problem
from bigfft.planning.search.tiling import Demands, Tiler
from bigfft.planning.search.untiled import UntiledPass
from bigfft.plans.digits import Digits, Dim, digit_of, dim_of, extra_dim
from bigfft.plans.moves import tile_moves
from bigfft.plans.operations import Merge, Split, State, Twiddle
from bigfft.plans.passes import DEVICE_PAIRS, OUTPUT, Intermediate, Pass, Plan, input_name
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import value_dtype
from bigfft.sizes import BLOCK

Bit = tuple[int, int]
"""An axis and a bit of its frequency index. An untransformed axis has bits of its plain index, and its _ODD_FACTOR."""
_ODD_FACTOR = -1

# These dimensions of a pass are not axes. UPPER and OUTSIDE number the records: UPPER holds the bits of the
# incoming bit's own axis that are still outside the record, and OUTSIDE holds all other such bits.
INCOMING, UPPER, OUTSIDE = (extra_dim(number) for number in (1, 2, 3))
_BIT, _WITH_INCOMING, _RECORD = 2, 3, 4  # digits of an axis that no Fourier split uses
_ON_DEVICES = "after pass "
_FEWEST_BUFFERS = 3  # with two buffers, a pass could not compute while the devices transfer data
_MOST_PIECES = 16  # of a tile that is written in pieces. With more, each would be gathered in short runs
_LARGEST_ODD_FACTOR = 16  # padding an axis to such a factor times a power of two adds an eighth at most


def _dim_of(bit: Bit) -> Dim:
    return (*bit, _BIT)


@dataclass(frozen=True)
class Singleton:
    shape: tuple[int, ...]
    axes: tuple[int, ...]
    sign: int
    scale: float = 1.0
    transposed: bool = False
    """Whether the result has its axes reversed."""
    rotations: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    """The rotation of each axis on reading, and on writing. None if the data start and end on the devices."""
    device_kind: str = "mmap"


def _exchanges(outside: list[Bit], inside: list[Bit], result: list[Bit]) -> list[Bit] | None:
    """Return the bit that each pass sends out, in the shortest schedule that ends in order, or None if none does.

    The last E passes must send out the top E bits of the result in turn. No bit of a record can leave before pass E has
    transformed it. Until the last E, passes send out the bits that are needed latest.
    """
    count = len(outside)
    for lead in range(2 * count + 1):
        queue, held, sent = list(outside), list(inside), []
        for number in range(lead + count):
            incoming = queue.pop(0)
            held.append(incoming)
            choices = [incoming] if number < count - 1 else held
            bit = result[number - lead] if number >= lead else max(choices, key=result.index)
            if bit not in choices:
                break
            held.remove(bit)
            queue.append(bit)
            sent.append(bit)
        else:
            return sent
    return None


def _factors_of_two(n: int) -> int:
    return (n & -n).bit_length() - 1


def _padded(n: int) -> int:
    unit = 1 << ((n - 1) // _LARGEST_ODD_FACTOR).bit_length()
    return -(-n // unit) * unit


def _shapes(job: Singleton, count: int) -> Iterator[tuple[int, ...]]:
    """Yield shapes that have `count` bits to number the records: with as few axes padded as will do, then with all."""
    shape, bits = list(job.shape), 0
    for axis, n in enumerate(job.shape):
        if bits + _factors_of_two(n) < count:
            shape[axis] = _padded(n)
        bits += _factors_of_two(shape[axis])
    if bits >= count:
        yield from dict.fromkeys([tuple(shape), tuple(map(_padded, job.shape))])


class _Schedule:
    def __init__(
        self, job: Singleton, shape: tuple[int, ...], count: int, problem: Problem, chain_set: ChainSet
    ) -> None:
        self._job, self._shape, self._count, self._problem, self._chain_set = job, shape, count, problem, chain_set
        self._tiler = Tiler(chain_set.resources, chain_set.real_bytes, chain_set.resources.tile_room)
        self._itemsize = 2 * chain_set.real_bytes
        bits = list(map(_factors_of_two, shape))
        # This many bits of each axis are outside a record. Decimation in frequency turns them,
        # from the top down, into the low bits of the frequency, from the bottom up.
        self._out = [max(0, min(own, count - sum(bits[:axis]))) for axis, own in enumerate(bits)]
        self._outside: list[Bit] = []
        self._inside: list[Bit] = []
        by_axis = []
        for axis, (own, out) in enumerate(zip(bits, self._out, strict=True)):
            from_top = [(axis, bit) for bit in reversed(range(own))]
            odd = [(axis, _ODD_FACTOR)] if shape[axis] >> own > 1 else []
            self._outside += from_top[::-1][:out] if axis in job.axes else from_top[:out]
            self._inside += from_top[: own - out] if axis in job.axes else from_top[out:] + odd
            by_axis.append(from_top + odd)
        self._result = [bit for own in by_axis[:: -1 if job.transposed else 1] for bit in own]

    def passes(self) -> list[Pass] | None:
        inside, result = ([bit for bit in each if bit[1] != _ODD_FACTOR] for each in (self._inside, self._result))
        sent = _exchanges(self._outside, inside, result)
        if sent is None:
            return None
        queue, record, passes = list(self._outside), self._inside, []
        for number, bit in enumerate(sent):
            incoming = queue.pop(0)
            queue.append(bit)
            if number < self._count - 1:
                work = self._radix_2_pass(number, incoming)
            else:
                # A record's bits lie in the order in which they will leave, and the others in the order of the result.
                ranks = [*sent[number + 1 :], *self._result]
                kept = sorted({incoming, *record} - {bit}, key=ranks.index)
                work, record = self._exchange(number, incoming, record, [bit, *kept], number == len(sent) - 1), kept
            if work is None:
                return None
            passes.append(work)
        return passes

    def _size(self, bit: Bit) -> int:
        n = self._shape[bit[0]]
        return n >> _factors_of_two(n) if bit[1] == _ODD_FACTOR else 2

    def _record_sizes(self) -> dict[Dim, int]:
        return {dim_of(axis): n >> out for axis, (n, out) in enumerate(zip(self._shape, self._out, strict=True))}

    def _from_input(self) -> tuple[Chain, dict[Dim, int]]:
        """Return a chain that reads the input as if from the devices, and the dimensions that number its records."""
        assert self._job.rotations is not None
        read = self._chain_set.read(input_name(0))
        chain = Chain(self._chain_set, read.source, State(read.start.sizes, True))  # decoding makes it complex
        records: dict[Dim, int] = {}
        for axis, (n, out, rotation) in enumerate(zip(self._shape, self._out, self._job.rotations[0], strict=True)):
            dim, size, operations = dim_of(axis), chain.size(dim_of(axis)), len(chain.operations)
            if out:
                outer = {digit_of(dim, _RECORD): 1 << out} if records else {INCOMING: 2, UPPER: 1 << out - 1}
                chain.add(Split(replace(Digits.of(dim, *outer.items(), (dim, n >> out)), size=size, rotation=rotation)))
                records |= {each: count for each, count in outer.items() if each != INCOMING}
                continue
            chain.resize_input(dim, n, rotation=rotation)
            is_row = dim == list(read.start.sizes)[-1]
            if len(chain.operations) > operations and is_row and chain.fits(Recipe(max(size, n), True)):
                chain.lines(dim)  # whole rows are read, and then padded or rotated in memory
        return chain, records

    def _start(self, number: int, records: dict[Dim, int], record: dict[Dim, int]) -> tuple[Chain, dict[Dim, int]]:
        if number == 0 and self._job.rotations is not None:
            return self._from_input()
        return Chain(self._chain_set, _after_pass(number), State({INCOMING: 2, **records, **record}, True)), records

    def _radix_2_pass(self, number: int, incoming: Bit) -> Pass | None:
        (axis, bit), record = incoming, self._record_sizes()
        computes = axis in self._job.axes
        upper = 1 << self._out[axis] - bit - 1 if computes else 1
        chain, records = self._start(number, {UPPER: upper, OUTSIDE: (1 << self._count - 1) // upper}, record)
        if computes:
            twiddle = Twiddle(
                dim_of(axis), self._shape[axis] >> bit, self._job.sign, "after", ((UPPER, record[dim_of(axis)]),)
            )
            chain.lines(INCOMING, Dft(self._job.sign), twiddle=twiddle)
        label = f"compute: radix-2 stage {bit + 1} of axis {axis}" if computes else "permute"
        return self._pass(chain, records, _after_pass(number + 1), [*records, INCOMING, *record], label, list(record))

    def _exchange(self, number: int, incoming: Bit, record: list[Bit], order: list[Bit], is_last: bool) -> Pass | None:
        """Return a pass that sends out the bit `order[0]`. The last numbers its records by the result's top bits."""
        writes_result = is_last and self._job.rotations is not None
        top = [bit for bit in self._result if bit not in order] if writes_result else []
        records = {_dim_of(bit): 2 for bit in top} if writes_result else {OUTSIDE: 1 << self._count - 1}
        if number >= self._count:
            single = {dim_of(axis): 1 for axis, n in enumerate(self._shape) if n == 1}
            chain, records = self._start(number, records, {_dim_of(bit): self._size(bit) for bit in record} | single)
            label, streamed = "permute", list(map(_dim_of, record))
            dims = {bit: INCOMING if bit == incoming else _dim_of(bit) for bit in (*top, *order)}
        else:
            chain, records = self._start(number, records, self._record_sizes())
            self._transform_records(chain, incoming, record)
            label, streamed = "compute: last stage, and the transforms of the records", []
            dims = {bit: _dim_of(bit) for bit in (*top, *order)}
        unit = [dim for dim in chain.state.sizes if dim not in (*records, *dims.values())]
        if not writes_result:
            return self._pass(
                chain, records, _after_pass(number + 1), [*records, *dims.values(), *unit], label, streamed
            )
        return self._pass(chain, records, OUTPUT, self._merge_into_result(chain, dims), label, streamed)

    def _transform_records(self, chain: Chain, incoming: Bit, record: list[Bit]) -> None:
        """Transform the records in memory, and then split them so that each bit is a dimension of its own."""
        job = self._job
        for axis in reversed(range(len(self._shape))):
            dim, bits = dim_of(axis), [bit for bit in (*record, incoming) if bit[0] == axis]
            if axis == incoming[0]:
                chain.merge(Digits.of(digit_of(dim, _WITH_INCOMING), (INCOMING, 2), (dim, chain.size(dim))))
                dim = digit_of(dim, _WITH_INCOMING)
            is_transformed = axis in job.axes and chain.size(dim) > 1
            digits = to_spectrum(chain, dim, chain.size(dim), sign=job.sign).digits if is_transformed else [dim]
            if job.rotations is not None and job.rotations[1][axis] and not self._out[axis]:
                top = chain.size(digits[-1])  # writing would cut the rows in two, so the top digit is rotated here
                chain.resize_result(digits[-1], top, rotation=top // 2)
            bits.sort()
            if not bits:
                continue
            for digit in digits:
                count = len(bits) if digit == digits[-1] else _factors_of_two(chain.size(digit))
                own, bits = bits[:count], bits[count:]
                chain.add(Split(Digits.of(digit, *((_dim_of(bit), self._size(bit)) for bit in reversed(own)))))
        chain.scale(job.scale)

    def _merge_into_result(self, chain: Chain, dims: dict[Bit, Dim]) -> list[Dim]:
        """Merge the bits into the axes of the result, and return those axes in the order of storage."""
        assert self._job.rotations is not None
        for axis, (n, out, rotation) in enumerate(zip(self._job.shape, self._out, self._job.rotations[1], strict=True)):
            if digits := [(dims[bit], self._size(bit)) for bit in self._result if bit[0] == axis]:
                # Leftover dimensions of one point must be merged into some axis.
                unit = [(dim, 1) for dim in (UPPER, dim_of(axis)) if dim in chain.state.sizes]
                whole = Digits.of(dim_of(axis), *unit, *digits)
                chain.add(Merge(replace(whole, size=n, rotation=rotation if out else 0)))
        return [dim_of(axis) for axis in self._problem.destination.order or range(len(self._shape))]

    def _pass(
        self, chain: Chain, records: dict[Dim, int], target: str, order: list[Dim], label: str, streamed: list[Dim]
    ) -> Pass | None:
        """Return a pass. `streamed` are the dimensions of a record, the slowest first, if its tiles may cut them."""
        untiled, array = UntiledPass.of(chain.operations, chain.states()), self._problem.input(chain.source)
        stored_size = array.stored_dtype.itemsize if array else self._itemsize
        written_size = self._problem.result_dtype(True).itemsize if target == OUTPUT else self._itemsize
        read = End(untiled.source(chain.source, list(chain.start.sizes)), stored_size, writes=False, sequential=True)
        ends = read, End(untiled.target(target, order), written_size, writes=True, sequential=True)
        demands, widths = self._tiler.demands_of(untiled), untiled.free | dict.fromkeys(records, 1)
        if streamed:
            work = self._streaming(demands, ends, widths, streamed)
        else:
            work = self._fitted(demands, ends, widths)
            if work is None and array is None and target != OUTPUT:
                work = self._in_place(demands, ends, widths)
        if work is None:
            return None
        in_order = sorted(work.cuts, key=lambda cut: [*records, *streamed, cut.dim].index(cut.dim))
        return replace(work, label=label, cuts=tuple(in_order))

    def _fitted(self, demands: Demands, ends: tuple[End, End], widths: Widths, reorder_bytes: int = 0) -> Pass | None:
        tiling = replace(self._tiler, room=self._tiler.room - reorder_bytes).fit(demands, *ends, widths)
        work = tiling and tiling.as_pass(self._tiler.real_bytes)
        if work is None or len(work.buffers) < min(_FEWEST_BUFFERS, work.tiles + 1):
            return None
        return replace(work, reorder_bytes=reorder_bytes)

    def _streaming(self, demands: Demands, ends: tuple[End, End], widths: Widths, streamed: list[Dim]) -> Pass | None:
        """Return the pass with the largest tiles that fit, and so the fewest seeks. They cut the slowest dimensions."""
        untiled, target = demands.untiled, ends[1].access
        after_incoming = target.dims[target.dims.index(INCOMING) + 1 :] if target.array != OUTPUT else ()
        ahead = self._itemsize * math.prod(untiled.states[-1].sizes[dim] for dim in after_incoming)
        least, reorder_bytes = untiled.least_bytes(self._tiler.real_bytes, ends[0].itemsize), 0
        for dim in itertools.takewhile(widths.__contains__, streamed):
            if least * math.prod(widths.values()) <= self._tiler.largest_tile(demands, reorder_bytes):
                break
            reorder_bytes = ahead if dim in after_incoming else reorder_bytes
            others = least * math.prod(widths.values()) // widths[dim]
            most = max(1, self._tiler.largest_tile(demands, reorder_bytes) // others)
            widths[dim] = min(widths[dim], 1 << most.bit_length() - 1)  # a power of two keeps the runs aligned
        return self._fitted(demands, ends, widths, reorder_bytes)

    def _in_place(self, demands: Demands, ends: tuple[End, End], widths: Widths) -> Pass | None:
        """Return the pass with a single buffer for its tile, if its operations can all work in place."""
        tiling = replace(self._tiler, room=sys.maxsize).fit(demands, *ends, widths)
        assert tiling is not None
        tile = tiling.buffers[0]
        piece = min(tile // 2, self._tiler.room - tiling.table_bytes - tile) // BLOCK * BLOCK
        work = replace(tiling.as_pass(self._tiler.real_bytes), buffers=(piece, tile), writes_in_pieces=True)
        fits = piece * _MOST_PIECES >= tile and all(move.fresh is None for move in tile_moves(work))
        return work if fits else None


def _after_pass(number: int) -> str:
    return f"{_ON_DEVICES}{number}"


def plan_singleton(job: Singleton, problem: Problem, resources: Resources) -> Plan | None:
    """Return the plan with the longest records that fit, or None if even those are too short for a schedule."""
    chain_set = ChainSet(problem.inputs, resources, problem.real_bytes)
    dtype, points = value_dtype(problem.real_bytes, True), math.prod(job.shape)
    schedules = (
        _Schedule(job, shape, count, problem, chain_set).passes()
        for count in range(1, points.bit_length() // 2 + 1)
        if dtype.itemsize * points >> count < resources.budget
        for shape in _shapes(job, count)
    )
    passes = next(filter(None, schedules), None)
    if passes is None:
        return None
    arrays, renamed = {}, []  # each pass sees the devices in a shape of its own, and so under a name of its own
    for number, work in enumerate(passes):
        ends = {}
        for role, access in (("source", work.source), ("target", work.target)):
            if access and access.array and access.array.startswith(_ON_DEVICES):
                name, pair = f"{role} {number}", int(access.array.removeprefix(_ON_DEVICES)) % 2
                arrays[name] = Intermediate(access.shape, dtype, DEVICE_PAIRS[pair])
                ends[role] = replace(access, array=name)
        renamed.append(replace(work, source=ends.get("source", work.source), target=ends.get("target", work.target)))
    shape = job.shape[:: -1 if job.transposed else 1]
    return Plan(tuple(renamed), arrays, resources, shape, problem.result_dtype(True))
