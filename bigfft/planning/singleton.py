"""Singleton's algorithm (1967): passes that read two devices and write two, all in order.

2^M values lie in records of 2^K, so E = M-K bits of an address are on the devices and K are
within a record. A pass reads a record from each input, which brings the top bit into memory, and
writes two records in turn, which sends a bit of our choice out as the lowest of the E. The first
E passes each do a radix-2 stage on the incoming bit, and the last of them also transforms the
records. Later passes only exchange bits, until those of the result are in their places.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from bigfft.kernels.recipes import Dft, Recipe
from bigfft.planning.chains import Chain, ChainSet
from bigfft.planning.cutting import Terminal
from bigfft.planning.fourier import dft
from bigfft.planning.problem import Problem
from bigfft.planning.tiling import End, Tiler
from bigfft.planning.untiled import UntiledPass
from bigfft.plans.digits import Digits, Dim, extra_dim
from bigfft.plans.operations import Split, State, Twiddle
from bigfft.plans.passes import DEVICE_PAIRS, OUTPUT, Intermediate, Pass, Plan
from bigfft.plans.resources import Resources
from bigfft.plans.tiles import value_dtype

Bit = tuple[int, int]
"""An axis, and a bit of its frequency index; or of its plain index, if it is not transformed."""

# The dimensions of a pass that are not axes. The records are numbered by UPPER, the bits of the
# incoming bit's own axis that are still outside, and by OUTSIDE, all the others.
INCOMING, UPPER, OUTSIDE = (extra_dim(number) for number in (1, 2, 3))
_BIT, _WITH_INCOMING = 2, 3  # digits of an axis that no Fourier split uses
_ON_DEVICES = "after pass "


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
    """Of each axis, on loading and on unloading. None if the data are on the devices and stay."""

    @property
    def bits(self) -> list[int]:
        return [n.bit_length() - 1 for n in self.shape]


def _exchanges(outside: list[Bit], inside: list[Bit], result: list[Bit]) -> list[Bit] | None:
    """The bit that each pass sends out, in the shortest schedule that ends in order.

    The last E passes must send the top E bits of the result in turn. No bit of a record can go
    before pass E has transformed it; until the last E, passes park bits that are not needed soon.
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


class _Schedule:
    def __init__(self, job: Singleton, record_bits: int, chain_set: ChainSet) -> None:
        self._job, self._chain_set, self._record_bits = job, chain_set, record_bits
        self._tiler = Tiler(chain_set.resources, chain_set.real_bytes, chain_set.resources.tile_room)
        self._count = sum(job.bits) - record_bits
        # How many bits of each axis are outside a record: decimation in frequency turns those,
        # from the top down, into the low bits of the frequency, from the bottom up.
        self._out = [max(0, min(bits, self._count - sum(job.bits[:a]))) for a, bits in enumerate(job.bits)]
        self._outside: list[Bit] = []
        self._inside: list[Bit] = []
        for axis, (bits, out) in enumerate(zip(job.bits, self._out, strict=True)):
            from_top = [(axis, bit) for bit in reversed(range(bits))]
            self._outside += from_top[::-1][:out] if axis in job.axes else from_top[:out]
            self._inside += from_top[: bits - out] if axis in job.axes else from_top[out:]
        axes = range(len(job.shape))[:: -1 if job.transposed else 1]
        self._result = [(axis, bit) for axis in axes for bit in reversed(range(job.bits[axis]))]

    def passes(self) -> list[Pass] | None:
        sent = _exchanges(self._outside, self._inside, self._result)
        if sent is None or self._count > self._record_bits + 1:
            return None
        queue, record, arrivals, passes = list(self._outside), self._inside, set[Bit](), []
        for number, bit in enumerate(sent):
            incoming = queue.pop(0)
            queue.append(bit)
            if number < self._count - 1:
                work = self._radix_2_pass(number, incoming)
            else:
                # Bits that come back wait at the top of the record, where exchanges move long runs.
                arrivals |= {incoming} if number >= self._count else set()
                is_last = number == len(sent) - 1
                kept = sorted(
                    {incoming, *record} - {bit}, key=lambda b: (is_last or b not in arrivals, self._result.index(b))
                )
                work, record = self._exchange(number, incoming, record, [bit, *kept]), kept
            if work is None:
                return None
            passes.append(work)
        return passes

    def _chain(self, upper: int, record: dict[Dim, int]) -> Chain:
        records: dict[Dim, int] = {UPPER: upper, OUTSIDE: (1 << self._count - 1) // upper}
        return Chain(self._chain_set, None, State({INCOMING: 2, **records, **record}, True))

    def _record_sizes(self) -> dict[Dim, int]:
        return {(axis,): n >> out for axis, (n, out) in enumerate(zip(self._job.shape, self._out, strict=True))}

    def _radix_2_pass(self, number: int, incoming: Bit) -> Pass | None:
        (axis, bit), record = incoming, self._record_sizes()
        computes = axis in self._job.axes
        chain = self._chain(1 << self._out[axis] - bit - 1 if computes else 1, record)
        if computes:
            twiddle = Twiddle((UPPER, (axis,)), self._job.shape[axis] >> bit, self._job.sign, "after")
            chain.lines(INCOMING, Dft(self._job.sign), twiddle=twiddle)
        label = f"compute: radix-2 stage {bit + 1} of axis {axis}" if computes else "permute"
        return self._pass(number, chain, [INCOMING, *record], label)

    def _exchange(self, number: int, incoming: Bit, record: list[Bit], order: list[Bit]) -> Pass | None:
        if number >= self._count:
            chain = self._chain(1, {_dim_of(bit): 2 for bit in record})
            return self._pass(number, chain, [INCOMING if b == incoming else _dim_of(b) for b in order], "permute")
        chain, job = self._chain(1, self._record_sizes()), self._job
        for axis in reversed(range(len(job.shape))):
            dim: Dim = (axis,)
            bits = [bit for bit in (*record, incoming) if bit[0] == axis]
            if axis == incoming[0]:
                chain.merge(Digits.of((axis, _WITH_INCOMING), (INCOMING, 2), (dim, chain.size(dim))))
                dim = (axis, _WITH_INCOMING)
            if axis in job.axes:
                dft(chain, dim, chain.size(dim), job.sign)
            if bits:
                chain.add(Split(Digits.of(dim, *((_dim_of(bit), 2) for bit in sorted(bits, reverse=True)))))
        chain.scale(job.scale)
        dims = [_dim_of(bit) for bit in order]
        unit = [dim for dim in chain.state.sizes if dim not in (UPPER, OUTSIDE, *dims)]
        return self._pass(number, chain, [*dims, *unit], "compute: last stage, and the transforms of the records")

    def _pass(self, number: int, chain: Chain, order: list[Dim], label: str) -> Pass | None:
        untiled, itemsize = UntiledPass.of(chain.operations, chain.start, chain.state), 2 * self._chain_set.real_bytes
        source = End(untiled.source(_after_pass(number), list(chain.start.sizes)), itemsize, sequential=True)
        target = End(untiled.target(_after_pass(number + 1), [UPPER, OUTSIDE, *order]), itemsize, sequential=True)
        fitted = self._tiler.fit(untiled, source, target, untiled.free | {UPPER: 1, OUTSIDE: 1})
        if fitted is None or len(fitted.work.buffers) < min(4, fitted.work.tiles + 1):
            return None
        record_bytes = itemsize << self._record_bits
        return replace(fitted.work, label=label, run_bytes=(record_bytes, record_bytes))


def _after_pass(number: int) -> str:
    return f"{_ON_DEVICES}{number}"


def plan_singleton(job: Singleton, problem: Problem, resources: Resources) -> Plan | None:
    """With the longest records that fit; None if even those are too short for the schedule."""
    chain_set = ChainSet(problem.inputs, resources, problem.real_bytes)
    dtype, total = value_dtype(problem.real_bytes, True), sum(job.bits)
    schedules = (
        _Schedule(job, bits, chain_set).passes()
        for bits in range(total - 1, total // 2 - 1, -1)
        if dtype.itemsize << bits < resources.budget
    )
    passes = next(filter(None, schedules), None)
    if passes is None:
        return None
    arrays = {}
    if job.rotations is not None:
        load, unload = _load(job, problem, chain_set), _unload(job, problem, chain_set, len(passes))
        if load is None or unload is None:
            return None
        passes = [load, *passes, unload]
    renamed = []  # each pass sees the devices in a shape of its own, and so under a name of its own
    for number, work in enumerate(passes):
        ends = {}
        for role, access in (("source", work.source), ("target", work.target)):
            if access and access.array and access.array.startswith(_ON_DEVICES):
                name = f"{role} {number}"
                arrays[name] = Intermediate(
                    access.shape, dtype, DEVICE_PAIRS[int(access.array.removeprefix(_ON_DEVICES)) % 2]
                )
                ends[role] = replace(access, array=name)
        renamed.append(replace(work, source=ends.get("source", work.source), target=ends.get("target", work.target)))
    shape = job.shape[:: -1 if job.transposed else 1]
    return Plan(tuple(renamed), arrays, resources, shape, value_dtype(problem.result_bytes, True))


def _copy_pass(chain: Chain, source: Terminal, target: Terminal, label: str) -> Pass | None:
    resources = chain.chain_set.resources
    untiled = UntiledPass.of(chain.operations, chain.start, chain.state)
    ends = [source.read_by(untiled), target.written_by(untiled)]
    ends = [replace(end, sequential=str(end.access.array).startswith(_ON_DEVICES), chunks=None) for end in ends]
    fitted = Tiler(resources, chain.chain_set.real_bytes, resources.tile_room).fit(untiled, ends[0], ends[1])
    if fitted is None:
        return None
    in_order = sorted(fitted.work.cuts, key=lambda cut: cut.dim)
    return replace(fitted.work, label=label, cuts=tuple(in_order))


def _load(job: Singleton, problem: Problem, chain_set: ChainSet) -> Pass | None:
    assert job.rotations is not None
    array, dims = problem.inputs[0], tuple((axis,) for axis in range(len(job.shape)))
    chain = chain_set.read()
    chain = Chain(chain_set, chain.source, State(chain.start.sizes, True))  # decoding makes it complex
    for dim, n, rotation in zip(dims, job.shape, job.rotations[0], strict=True):
        chain.resize_input(dim, n, rotation=rotation)
    if chain.operations and chain.fits(Recipe(max(array.shape[-1], job.shape[-1]), True)):
        chain.lines(dims[-1])  # whole rows are read, and then padded or rotated in memory
    source = Terminal(chain.source, tuple(chain.start.sizes), array.stored_dtype.itemsize)
    return _copy_pass(chain, source, Terminal(_after_pass(0), dims, 2 * chain_set.real_bytes), "load the devices")


def _unload(job: Singleton, problem: Problem, chain_set: ChainSet, passes: int) -> Pass | None:
    assert job.rotations is not None
    dims, itemsize = tuple((axis,) for axis in range(len(job.shape))), 2 * chain_set.real_bytes
    chain = Chain(chain_set, None, State(dict(zip(dims, job.shape, strict=True)), True))
    if job.rotations[1][-1] and chain.fits(Recipe(job.shape[-1], True)):
        chain.lines(dims[-1])
    for dim, n, rotation in reversed(list(zip(dims, job.shape, job.rotations[1], strict=True))):
        chain.resize_result(dim, n, rotation=rotation)
    order = tuple(dims[axis] for axis in problem.destination.order or range(len(dims)))
    target = Terminal(OUTPUT, order, 2 * problem.result_bytes)
    return _copy_pass(chain, Terminal(_after_pass(passes), dims, itemsize), target, "unload the devices")
