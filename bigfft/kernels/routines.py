"""Routines: work on a block that the line kernel calls by its address, between FFT stages.

Each is compiled when first needed, in a few hundredths of a second, so none is cached on disk. A routine reads
the line from the block `source`, at the positions in the table `slots`, and writes it in order to the block `target`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir

from bigfft.kernels.compiler import COMPILING, VECTOR_BYTES, target_machine
from bigfft.kernels.emitter import Emitter, vector_code
from bigfft.kernels.operands import Noted
from bigfft.kernels.recipes import Arithmetic, OperandKind
from bigfft.kernels.tables import AREA, LEG_COLUMNS, NOTES, PERIOD, POINTS, STRIDE
from bigfft.kernels.vectors import I32, I64, Complex, Int, Mask, Value, Vector, parts_of

_SUMS_AT_ONCE = 4  # terms are summed in groups, so that an addition need not wait for the one before

_engines: list[Any] = []  # kept alive, because they own the machine code


class Arguments(NamedTuple):
    """The arguments that the line kernel passes to a routine. All but `points` and `live_lanes` are addresses."""

    source: Int
    target: Int
    points: Int
    slots: Int
    constants: Int
    legs: Int
    """The row of the table `legs` for the routine's first operand, or for the sums."""
    area: Int
    """The part of the workspace into which the operands have been gathered."""
    lines: Int
    """A table with the address of each lane's sums."""
    live_lanes: Int


_SIGNATURE = ir.FunctionType(ir.VoidType(), [I64] * len(Arguments._fields))


@vector_code
def call_routine(e: Emitter, address: Int, *arguments: Int) -> None:
    e.builder.call(e.builder.inttoptr(address.value, _SIGNATURE.as_pointer()), [each.value for each in arguments])


def machine_code(signature: ir.FunctionType, emit: Callable[[ir.Function], None]) -> int:
    """Compile the function whose body `emit` writes, and return its address."""
    with COMPILING:
        module = ir.Module()
        emit(ir.Function(module, signature, "routine"))
        machine = target_machine()
        module.triple = machine.triple
        _engines.append(llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine))
        _engines[-1].finalize_object()
        return int(_engines[-1].get_function_address("routine"))


def _compiled(real_bytes: int, emit: Callable[[Emitter, Arguments], None]) -> int:
    def emit_body(function: ir.Function) -> None:
        builder = ir.IRBuilder(function.append_basic_block())
        emit(Emitter(builder, real_bytes), Arguments(*(Int(builder, each) for each in function.args)))
        builder.ret_void()

    return machine_code(_SIGNATURE, emit_body)


def _load_point(e: Emitter, a: Arguments, point: Int, width: int) -> list[Vector]:
    return [e.load(a.source + e.int32(a.slots, point * width + part) * VECTOR_BYTES) for part in range(width)]


def _store_point(e: Emitter, a: Arguments, point: Int, parts: list[Vector]) -> None:
    for number, part in enumerate(parts):
        e.store(a.target + (point * len(parts) + number) * VECTOR_BYTES, e.constant(0).like(part))


def _operand_loader(e: Emitter, a: Arguments, number: int, kind: OperandKind, varies: bool) -> Callable[[Int], Value]:
    """Return a function that loads an operand at a point. It has a value per point, half a period, or one value."""
    row = a.legs + number * LEG_COLUMNS * 8
    start, last, period = a.area + e.int64(row, AREA), e.int64(row, POINTS) - 1, e.int64(row, PERIOD)

    def load(point: Int) -> Value:
        place = point.at_most(period - point)
        if kind == "real":
            return e.load(start + place * VECTOR_BYTES)
        pair = e.load_complex(start + place * (2 * VECTOR_BYTES))
        return pair if kind == "complex" else pair.re.widened() + pair.im.widened()

    if varies:
        return load
    value = load(last)
    return lambda point: value


def _note(e: Emitter, mask: Mask, value: Vector, address: Int) -> None:
    with e.when(mask.any()):
        for lane in range(e.lanes):
            with e.when(e.builder.extract_element(mask.value, I32(lane))):
                Emitter(e.builder, 8, 1).store(address, value.shuffle(value, [lane]).widened())


@cache
def formula_routine(
    arithmetic: Arithmetic, real_bytes: int, width: int, kinds: tuple[tuple[OperandKind, bool], ...], constants: int
) -> int:
    """Compile y[k] = arithmetic(x[k], constants, operands[k]) for points of `width` reals, and return its address.

    `kinds` gives the kind of each operand, and whether it varies along the line.
    """

    def emit(e: Emitter, a: Arguments) -> None:
        numbers = [e.widened().broadcast(a.constants, number) for number in range(constants)]
        loaders = [_operand_loader(e, a, number, *kind) for number, kind in enumerate(kinds)]
        for point in e.loop(a.points):
            x = _load_point(e, a, point, width)
            y = arithmetic(Complex(*x) if width > 1 else x[0], numbers, [load(point) for load in loaders])
            if isinstance(y, Noted):
                assert len(y.notes) == NOTES
                for number, (mask, value) in enumerate(y.notes, constants):
                    _note(e, mask, value, a.constants + 8 * number)
                y = y.point
            _store_point(e, a, point, parts_of(y))

    return _compiled(real_bytes, emit)


@cache
def detrend_routine(real_bytes: int, width: int, is_linear: bool) -> int:
    """Compile a routine that subtracts a line's mean or linear fit in double precision, and return its address.

    The constants are the middle index, and the reciprocals of n and of Σ (k - middle)².
    """

    def emit(e: Emitter, a: Arguments) -> None:
        wide = e.widened()
        middle, per_point, per_moment = (wide.broadcast(a.constants, number) for number in range(3))

        levels = _load_point(e, a, a.points // 2, width)  # subtracted first, so that a large mean costs no digits

        def ramp(point: Int) -> Vector:
            return wide.from_integer(point) - middle

        def load(point: Int) -> list[Vector]:
            parts = [part.widened() for part in _load_point(e, a, point, width)]
            return [part - level for part, level in zip(parts, levels, strict=True)] if real_bytes == 8 else parts

        def add_point(point: Int, sums: list[Vector]) -> list[Vector]:
            terms = load(point)
            terms += [term * ramp(point) for term in terms if is_linear]
            return [each + term for each, term in zip(sums, terms, strict=True)]

        zeros = [wide.constant(0)] * (2 * width if is_linear else width)

        def add_group(group: Int, sums: list[Vector]) -> list[Vector]:
            own = zeros
            for step in range(_SUMS_AT_ONCE):
                own = add_point(group * _SUMS_AT_ONCE + step, own)
            return [each + term for each, term in zip(sums, own, strict=True)]

        groups = a.points // _SUMS_AT_ONCE
        done = groups * _SUMS_AT_ONCE
        sums = e.fold(a.points - done, e.fold(groups, zeros, add_group), lambda k, sums: add_point(done + k, sums))
        means, slopes = [each * per_point for each in sums[:width]], [each * per_moment for each in sums[width:]]
        for point in e.loop(a.points):
            y = [x - mean for x, mean in zip(load(point), means, strict=True)]
            if is_linear:
                y = [part - slope * ramp(point) for part, slope in zip(y, slopes, strict=True)]
            _store_point(e, a, point, y)

    return _compiled(real_bytes, emit)


@cache
def squares_routine(real_bytes: int, width: int) -> int:
    """Compile sums[line, k] += |x[k]|² in double precision, and return its address. Lines may share their sums."""

    def emit(e: Emitter, a: Arguments) -> None:
        wide, single_lane, stride = e.widened(), Emitter(e.builder, 8, 1), e.int64(a.legs, STRIDE)
        lines = [e.int64(a.lines, lane) for lane in range(e.lanes)]

        def square(point: Int) -> Vector:
            first, *others = (part.widened() * part.widened() for part in _load_point(e, a, point, width))
            return sum(others, first)

        def add(emitter: Emitter, address: Int, term: Vector) -> None:
            emitter.store(address, emitter.load(address) + term)

        def are_apart(distance: int) -> Any:
            found = a.live_lanes.equals(e.lanes)
            for lane, line in enumerate(lines):
                found = e.builder.and_(found, line.equals(lines[0] + lane * distance))
            return found

        side_by_side, all_the_same = are_apart(8), are_apart(0)
        with e.when(side_by_side):
            for point in e.loop(a.points):
                add(wide, lines[0] + point * stride, square(point))
        with e.when(all_the_same):
            for point in e.loop(a.points):
                add(single_lane, lines[0] + point * stride, _sum_of_lanes(square(point)))
        with e.when(e.builder.not_(e.builder.or_(side_by_side, all_the_same))):
            for point in e.loop(a.points):
                squares = square(point)
                for lane, line in enumerate(lines):
                    with e.when(Int(e.builder, I64(lane)).is_below(a.live_lanes)):
                        add(single_lane, line + point * stride, squares.shuffle(squares, [lane]))

    return _compiled(real_bytes, emit)


def _sum_of_lanes(x: Vector) -> Vector:
    while (lanes := x.value.type.count) > 1:
        x = x.shuffle(x, range(lanes // 2)) + x.shuffle(x, range(lanes // 2, lanes))
    return x
