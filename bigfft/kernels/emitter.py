"""Loops, loads and stores for vector code, and the way to call such code from a numba kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bigfft.kernels.compiler import VECTOR_BYTES
from bigfft.kernels.vectors import I32, I64, Complex, Int, Vector, parts_of

_BYTE_POINTER = ir.IntType(8).as_pointer()

Total = TypeVar("Total", Vector, Complex)


class Emitter:
    """A writer of LLVM instructions for vectors of one precision."""

    def __init__(self, builder: Any, real_bytes: int, lanes: int = 0) -> None:
        self.builder = builder
        self.real_bytes = real_bytes
        self.lanes = lanes or VECTOR_BYTES // real_bytes
        self._real = ir.FloatType() if real_bytes == 4 else ir.DoubleType()
        self._vector = ir.VectorType(self._real, self.lanes)

    def widened(self) -> Emitter:
        """Return an emitter for doubles, with the same number of lanes."""
        return Emitter(self.builder, 8, self.lanes)

    def constant(self, value: float) -> Vector:
        return Vector(self.builder, self._vector([value] * self.lanes))

    def _pointer(self, address: Int, kind: Any) -> Any:
        return self.builder.inttoptr(address.value, kind.as_pointer())

    def loop(self, count: Int) -> Iterator[Int]:
        """Emit a run-time loop, and yield its index. The body of the Python `for` runs once, at compile time."""
        with cgutils.for_range(self.builder, count.value) as loop:
            yield Int(self.builder, loop.index)

    def when(self, condition: Any) -> Any:
        return self.builder.if_then(condition)

    def load(self, address: Int) -> Vector:
        return Vector(self.builder, self.builder.load(self._pointer(address, self._vector), align=1))

    def store(self, address: Int, vector: Vector, streaming: bool = False) -> None:
        """Store a vector. A `streaming` store bypasses the cache, and needs an aligned address."""
        pointer = self._pointer(address, self._vector)
        stored = self.builder.store(vector.value, pointer, align=VECTOR_BYTES if streaming else 1)
        if streaming:
            stored.set_metadata("nontemporal", self.builder.module.add_metadata([I32(1)]))

    def load_lanes(self, addresses: Sequence[Int]) -> Vector:
        vector = self._vector(ir.Undefined)
        for lane, address in enumerate(addresses):
            scalar = self.builder.load(self._pointer(address, self._real), align=1)
            vector = self.builder.insert_element(vector, scalar, I32(lane))
        return Vector(self.builder, vector)

    def store_lanes(self, addresses: Sequence[Int], vector: Vector) -> None:
        for lane, address in enumerate(addresses):
            scalar = self.builder.extract_element(vector.value, I32(lane))
            self.builder.store(scalar, self._pointer(address, self._real), align=1)

    def load_complex(self, address: Int) -> Complex:
        return Complex(self.load(address), self.load(address + VECTOR_BYTES))

    def store_complex(self, address: Int, value: Complex) -> None:
        self.store(address, value.re)
        self.store(address + VECTOR_BYTES, value.im)

    def broadcast(self, table: Int, index: Int | int) -> Vector:
        """Return a vector with entry `index` of a table of reals in every lane."""
        return self._in_every_lane(self.builder.load(self._pointer(table + index * self.real_bytes, self._real)))

    def from_integer(self, number: Int) -> Vector:
        return self._in_every_lane(self.builder.sitofp(number.value, self._real))

    def _in_every_lane(self, scalar: Any) -> Vector:
        first = self.builder.insert_element(self._vector(ir.Undefined), scalar, I32(0))
        vector = Vector(self.builder, first)
        return vector.shuffle(vector, [0] * self.lanes)

    def broadcast_complex(self, table: Int, index: Int) -> Complex:
        return Complex(self.broadcast(table, index * 2), self.broadcast(table, index * 2 + 1))

    def int32(self, table: Int, index: Int | int) -> Int:
        entry = self.builder.load(self._pointer(table + index * 4, I32))
        return Int(self.builder, self.builder.sext(entry, I64))

    def int64(self, table: Int, index: Int | int) -> Int:
        return Int(self.builder, self.builder.load(self._pointer(table + index * 8, I64)))

    def store_int64(self, table: Int, index: int, value: Int) -> None:
        self.builder.store(value.value, self._pointer(table + index * 8, I64))

    def prefetch(self, address: Int) -> None:
        """Prefetch a cache line into L2. Any address is allowed, even an invalid one."""
        signature = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, I32, I32, I32])
        function = cgutils.get_or_insert_function(self.builder.module, signature, "llvm.prefetch.p0")
        pointer = self.builder.inttoptr(address.value, _BYTE_POINTER)
        self.builder.call(function, [pointer, I32(0), I32(2), I32(1)])

    def fold(self, count: Int, start: list[Total], body: Callable[[Int, list[Total]], list[Total]]) -> list[Total]:
        """Run `totals = body(i, totals)` for each i below `count`, with the totals in registers."""
        builder, before = self.builder, self.builder.block
        test, step, end = (builder.append_basic_block() for _ in range(3))
        builder.branch(test)
        builder.position_at_end(test)

        def carried(first: Any) -> Any:
            variable = builder.phi(first.type)
            variable.add_incoming(first, before)
            return variable

        index = Int(builder, carried(I64(0)))
        parts = [[Vector(builder, carried(part.value)) for part in parts_of(total)] for total in start]
        totals: list[Any] = [Complex(*each) if len(each) > 1 else each[0] for each in parts]
        builder.cbranch(index.is_below(count), step, end)
        builder.position_at_end(step)
        for old, new in zip(parts, body(index, totals), strict=True):
            for variable, part in zip(old, parts_of(new), strict=True):
                variable.value.add_incoming(part.value, builder.block)
        index.value.add_incoming((index + 1).value, builder.block)
        builder.branch(test)
        builder.position_at_end(end)
        return totals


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
