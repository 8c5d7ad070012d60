"""Singleton's algorithm (1967): passes that read two devices and write two, all in order.

2^M values lie in records of 2^K, so E = M-K bits of an address are on the devices and K are
within a record. A pass reads a record from each input, which brings the top bit into memory, and
writes two records in turn, which sends a bit of our choice out as the lowest of the E. The first
E passes each do a radix-2 stage on the incoming bit, and the last of them also transforms the
records. Later passes only exchange bits, until those of the result are in their places.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from bigfft.engine.digits import Digits, Dim
from bigfft.engine.plans import DEVICE_PAIRS, OUTPUT, Intermediate, Pass, Plan
from bigfft.engine.resources import Resources
from bigfft.engine.steps import Split, State, Twiddle
from bigfft.engine.tiles import value_dtype
from bigfft.kernels.recipes import Dft, Recipe
from bigfft.planning.chains import Blueprint, Chain
from bigfft.planning.drafts import Draft
from bigfft.planning.fourier import dft
from bigfft.planning.planner import Problem
from bigfft.planning.routes import Terminal
from bigfft.planning.tiling import End, Tiler

Bit = tuple[int, int]
"""An axis, and a bit of its frequency index; or of its plain index, if it is not transformed."""

# The dimensions of a pass that are not axes. The records are numbered by UPPER, the bits of the
# incoming bit's own axis that are still outside, and by OUTSIDE, all the others.
INCOMING, UPPER, OUTSIDE = (100,), (101,), (102,)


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
    def __init__(self, job: Singleton, record_bits: int, blueprint: Blueprint) -> None:
        self._job, self._blueprint, self._record_bits = job, blueprint, record_bits
        self._tiler = Tiler(blueprint.resources, blueprint.real_bytes, blueprint.resources.tile_room)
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
                work = self._stage(number, incoming)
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
        return Chain(self._blueprint, None, State({INCOMING: 2, **records, **record}, True))

    def _record_sizes(self) -> dict[Dim, int]:
        return {(axis,): n >> out for axis, (n, out) in enumerate(zip(self._job.shape, self._out, strict=True))}

    def _stage(self, number: int, incoming: Bit) -> Pass | None:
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
            chain = self._chain(1, {(*bit, 2): 2 for bit in record})
            return self._pass(number, chain, [INCOMING if b == incoming else (*b, 2) for b in order], "permute")
        chain, job = self._chain(1, self._record_sizes()), self._job
        for axis in reversed(range(len(job.shape))):
            dim: Dim = (axis,)
            bits = [bit for bit in (*record, incoming) if bit[0] == axis]
            if axis == incoming[0]:
                chain.merge(Digits.of((axis, 3), (INCOMING, 2), (dim, chain.size(dim))))
                dim = (axis, 3)
            if axis in job.axes:
                dft(chain, dim, chain.size(dim), job.sign)
            if bits:
                chain.add(Split(Digits.of(dim, *(((*bit, 2), 2) for bit in sorted(bits, reverse=True)))))
        chain.scale(job.scale)
        dims = [(*bit, 2) for bit in order]
        unit = [dim for dim in chain.state.sizes if dim not in (UPPER, OUTSIDE, *dims)]
        return self._pass(number, chain, [*dims, *unit], "compute: last stage, and the transforms of the records")

    def _pass(self, number: int, chain: Chain, order: list[Dim], label: str) -> Pass | None:
        draft, itemsize = Draft.of(chain.steps, chain.start, chain.state), 2 * self._blueprint.real_bytes
        source = End(draft.source(_stage_name(number), list(chain.start.sizes)), itemsize, sequential=True)
        target = End(draft.target(_stage_name(number + 1), [UPPER, OUTSIDE, *order]), itemsize, sequential=True)
        fitted = self._tiler.fit(draft, source, target, draft.free | {UPPER: 1, OUTSIDE: 1})
        if fitted is None or len(fitted[1].buffers) < min(4, fitted[1].tiles + 1):
            return None
        record_bytes = itemsize << self._record_bits
        return replace(fitted[1], label=label, run_bytes=(record_bytes, record_bytes))


def _stage_name(number: int) -> str:
    return f"stage {number}"


def plan_singleton(job: Singleton, problem: Problem, resources: Resources) -> Plan | None:
    """With the longest records that fit; None if even those are too short for the schedule."""
    blueprint = Blueprint(problem.inputs, resources, problem.real_bytes)
    dtype, total = value_dtype(problem.real_bytes, True), sum(job.bits)
    schedules = (
        _Schedule(job, bits, blueprint).passes()
        for bits in range(total - 1, total // 2 - 1, -1)
        if dtype.itemsize << bits < resources.budget
    )
    passes = next(filter(None, schedules), None)
    if passes is None:
        return None
    arrays = {}
    if job.rotations is not None:
        load, unload = _load(job, problem, blueprint), _unload(job, problem, blueprint, len(passes))
        if load is None or unload is None:
            return None
        passes = [load, *passes, unload]
    renamed = []  # each pass sees the devices in a shape of its own, and so under a name of its own
    for number, work in enumerate(passes):
        ends = {}
        for role, access in (("source", work.source), ("target", work.target)):
            if access and access.array and access.array.startswith("stage"):
                name = f"{role} {number}"
                arrays[name] = Intermediate(access.shape, dtype, DEVICE_PAIRS[int(access.array.split()[1]) % 2])
                ends[role] = replace(access, array=name)
        renamed.append(replace(work, source=ends.get("source", work.source), target=ends.get("target", work.target)))
    shape = job.shape[:: -1 if job.transposed else 1]
    return Plan(tuple(renamed), arrays, resources, shape, value_dtype(problem.result_bytes, True))


def _copy_pass(chain: Chain, source: Terminal, target: Terminal, label: str) -> Pass | None:
    resources = chain.blueprint.resources
    draft = Draft.of(chain.steps, chain.start, chain.state)
    ends = [
        source.end(draft.source(source.name, source.order)),
        target.end(draft.target(target.name or "", target.order)),
    ]
    ends = [replace(end, sequential=str(end.access.array).startswith("stage"), chunks=None) for end in ends]
    fitted = Tiler(resources, chain.blueprint.real_bytes, resources.tile_room).fit(draft, ends[0], ends[1])
    if fitted is None:
        return None
    in_order = sorted(fitted[1].cuts, key=lambda cut: cut.dim)
    return replace(fitted[1], label=label, cuts=tuple(in_order))


def _load(job: Singleton, problem: Problem, blueprint: Blueprint) -> Pass | None:
    assert job.rotations is not None
    store, dims = problem.inputs[0], tuple((axis,) for axis in range(len(job.shape)))
    chain = blueprint.read()
    chain = Chain(blueprint, chain.source, State(chain.start.sizes, True))  # decoding makes it complex
    for dim, n, rotation in zip(dims, job.shape, job.rotations[0], strict=True):
        chain.resize_input(dim, n, rotation=rotation)
    if chain.steps and chain.fits(Recipe(max(store.shape[-1], job.shape[-1]), True)):
        chain.lines(dims[-1])  # whole rows are read, and then padded or rotated in memory
    source = Terminal(chain.source, tuple(chain.start.sizes), store.dtype.itemsize)
    return _copy_pass(chain, source, Terminal(_stage_name(0), dims, 2 * blueprint.real_bytes), "load the devices")


def _unload(job: Singleton, problem: Problem, blueprint: Blueprint, stage: int) -> Pass | None:
    assert job.rotations is not None
    dims, itemsize = tuple((axis,) for axis in range(len(job.shape))), 2 * blueprint.real_bytes
    chain = Chain(blueprint, None, State(dict(zip(dims, job.shape, strict=True)), True))
    if job.rotations[1][-1] and chain.fits(Recipe(job.shape[-1], True)):
        chain.lines(dims[-1])
    for dim, n, rotation in reversed(list(zip(dims, job.shape, job.rotations[1], strict=True))):
        chain.resize_result(dim, n, rotation=rotation)
    order = tuple(dims[axis] for axis in problem.destination.order or range(len(dims)))
    target = Terminal(OUTPUT, order, 2 * problem.result_bytes)
    return _copy_pass(chain, Terminal(_stage_name(stage), dims, itemsize), target, "unload the devices")
