"""Explicit SIMD for numba: Python functions that emit LLVM vector instructions.

A function under `vector_code` runs once, at compile time. Arithmetic on its `Int`, `Vector`
and `Complex` values appends instructions to the calling kernel, so Python loops unroll.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bigfft.kernels.compiler import VECTOR_BYTES

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BYTE_POINTER = ir.IntType(8).as_pointer()
_FUSABLE = ("contract",)  # allows fused multiply-add, and nothing that loses accuracy


@dataclass
class Int:
    """A 64-bit integer or address at run time."""

    builder: Any
    value: Any

    def _raw(self, other: Int | int) -> Any:
        return other.value if isinstance(other, Int) else _I64(int(other))

    def __add__(self, other: Int | int) -> Int:
        return Int(self.builder, self.builder.add(self.value, self._raw(other)))

    def __sub__(self, other: Int | int) -> Int:
        return Int(self.builder, self.builder.sub(self.value, self._raw(other)))

    def __mul__(self, other: Int | int) -> Int:
        return Int(self.builder, self.builder.mul(self.value, self._raw(other)))

    def __floordiv__(self, other: Int | int) -> Int:
        return Int(self.builder, self.builder.sdiv(self.value, self._raw(other)))

    def at_most(self, other: Int | int) -> Int:
        return Int(self.builder, self.builder.select(self.is_below(other), self.value, self._raw(other)))

    def is_below(self, other: Int | int) -> Any:
        return self.builder.icmp_signed("<", self.value, self._raw(other))

    def equals(self, other: Int | int) -> Any:
        return self.builder.icmp_signed("==", self.value, self._raw(other))


@dataclass
class Vector:
    """One register of reals: the same point of as many lines as there are lanes."""

    builder: Any
    value: Any

    def __add__(self, other: Vector) -> Vector:
        return Vector(self.builder, self.builder.fadd(self.value, other.value, flags=_FUSABLE))

    def __sub__(self, other: Vector) -> Vector:
        return Vector(self.builder, self.builder.fsub(self.value, other.value, flags=_FUSABLE))

    def __mul__(self, other: Vector | float) -> Vector:
        kind = self.value.type
        factor = other.value if isinstance(other, Vector) else kind([other] * kind.count)
        return Vector(self.builder, self.builder.fmul(self.value, factor, flags=_FUSABLE))

    def __neg__(self) -> Vector:
        return Vector(self.builder, self.builder.fneg(self.value, flags=_FUSABLE))

    def shuffle(self, other: Vector, lanes: Sequence[int]) -> Vector:
        """Pick `lanes` from this vector followed by `other`."""
        mask = ir.VectorType(_I32, len(lanes))(list(lanes))
        return Vector(self.builder, self.builder.shuffle_vector(self.value, other.value, mask))


@dataclass
class Complex:
    """Complex lanes, with real and imaginary parts in separate registers."""

    re: Vector
    im: Vector

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.re - other.re, self.im - other.im)

    def __mul__(self, other: Complex | Vector | float) -> Complex:
        if isinstance(other, Complex):
            return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
        return Complex(self.re * other, self.im * other)

    def times_minus_i(self) -> Complex:
        return Complex(self.im, -self.re)


class Emitter:
    """Loops, loads and stores, for one precision."""

    def __init__(self, builder: Any, real_bytes: int) -> None:
        self.builder = builder
        self.real_bytes = real_bytes
        self.lanes = VECTOR_BYTES // real_bytes
        self._real = ir.FloatType() if real_bytes == 4 else ir.DoubleType()
        self._vector = ir.VectorType(self._real, self.lanes)

    def _pointer(self, address: Int, kind: Any) -> Any:
        return self.builder.inttoptr(address.value, kind.as_pointer())

    def loop(self, count: Int) -> Iterator[Int]:
        """A run-time loop: the body of the `for` is emitted once."""
        with cgutils.for_range(self.builder, count.value) as loop:
            yield Int(self.builder, loop.index)

    def when(self, condition: Any) -> Any:
        return self.builder.if_then(condition)

    def load(self, address: Int) -> Vector:
        return Vector(self.builder, self.builder.load(self._pointer(address, self._vector), align=1))

    def store(self, address: Int, vector: Vector, streaming: bool = False) -> None:
        """A `streaming` store bypasses the cache, and needs an aligned address."""
        pointer = self._pointer(address, self._vector)
        stored = self.builder.store(vector.value, pointer, align=VECTOR_BYTES if streaming else 1)
        if streaming:
            stored.set_metadata("nontemporal", self.builder.module.add_metadata([_I32(1)]))

    def load_lanes(self, addresses: Sequence[Int]) -> Vector:
        vector = self._vector(ir.Undefined)
        for lane, address in enumerate(addresses):
            scalar = self.builder.load(self._pointer(address, self._real), align=1)
            vector = self.builder.insert_element(vector, scalar, _I32(lane))
        return Vector(self.builder, vector)

    def store_lanes(self, addresses: Sequence[Int], vector: Vector) -> None:
        for lane, address in enumerate(addresses):
            scalar = self.builder.extract_element(vector.value, _I32(lane))
            self.builder.store(scalar, self._pointer(address, self._real), align=1)

    def load_complex(self, address: Int) -> Complex:
        return Complex(self.load(address), self.load(address + VECTOR_BYTES))

    def store_complex(self, address: Int, value: Complex) -> None:
        self.store(address, value.re)
        self.store(address + VECTOR_BYTES, value.im)

    def broadcast(self, table: Int, index: Int | int) -> Vector:
        """Entry `index` of a table of reals, in every lane."""
        scalar = self.builder.load(self._pointer(table + index * self.real_bytes, self._real))
        first = self.builder.insert_element(self._vector(ir.Undefined), scalar, _I32(0))
        vector = Vector(self.builder, first)
        return vector.shuffle(vector, [0] * self.lanes)

    def broadcast_complex(self, table: Int, index: Int) -> Complex:
        return Complex(self.broadcast(table, index * 2), self.broadcast(table, index * 2 + 1))

    def int32(self, table: Int, index: Int | int) -> Int:
        entry = self.builder.load(self._pointer(table + index * 4, _I32))
        return Int(self.builder, self.builder.sext(entry, _I64))

    def int64(self, table: Int, index: Int | int) -> Int:
        return Int(self.builder, self.builder.load(self._pointer(table + index * 8, _I64)))

    def store_int64(self, table: Int, index: int, value: Int) -> None:
        self.builder.store(value.value, self._pointer(table + index * 8, _I64))

    def prefetch(self, address: Int) -> None:
        """Ask for a cache line in L2. Any address is allowed."""
        signature = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(self.builder.module, signature, "llvm.prefetch.p0")
        pointer = self.builder.inttoptr(address.value, _BYTE_POINTER)
        self.builder.call(function, [pointer, _I32(0), _I32(2), _I32(1)])

    def fold(
        self, count: Int, start: list[Complex], body: Callable[[Int, list[Complex]], list[Complex]]
    ) -> list[Complex]:
        """Run `totals = body(i, totals)` for each i below `count`, with the totals in registers."""
        builder = self.builder
        cells = [[cgutils.alloca_once(builder, self._vector) for _ in range(2)] for _ in start]

        def write(totals: list[Complex]) -> None:
            for (re, im), total in zip(cells, totals, strict=True):
                builder.store(total.re.value, re)
                builder.store(total.im.value, im)

        def read() -> list[Complex]:
            return [Complex(*(Vector(builder, builder.load(c)) for c in cell)) for cell in cells]

        write(start)
        for index in self.loop(count):
            write(body(index, read()))
        return read()


def vector_code(emit: Callable[..., None]) -> Any:
    """Turn `emit(emitter, *integers)` into `f(like, (integers...))`, for use in a kernel.

    The dtype of the array `like` selects the precision.
    """

    def typed(typing_context: Any, like: Any, integers: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = zip(cgutils.unpack_tuple(builder, arguments[1]), integers, strict=True)
            emit(
                Emitter(builder, like.dtype.bitwidth // 8),
                *(Int(builder, context.cast(builder, v, kind, types.int64)) for v, kind in values),
            )
            return context.get_dummy_value()

        return types.void(like, integers), generate

    typed.__name__ = emit.__name__
    return intrinsic(typed)
