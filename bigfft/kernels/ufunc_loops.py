"""Chains of NumPy's common ufuncs, compiled into one loop that keeps every intermediate value in registers."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Literal

import numpy as np
from llvmlite import ir

from bigfft.kernels import ufuncs
from bigfft.kernels.compiler import VECTOR_BYTES
from bigfft.kernels.emitter import Emitter
from bigfft.kernels.routines import machine_code
from bigfft.kernels.ufunc_chains import UfuncChain
from bigfft.kernels.ufuncs import Lanes
from bigfft.kernels.vectors import I32, I64, Complex, Int, Mask, Vector

_Walk = Literal["contiguous", "constant", "strided"]
"""How an array's values lie along the innermost loop."""
_LOOPS = 4
_LANES = VECTOR_BYTES // 4
_BYTE = ir.IntType(8)


class _ExactBuilder(ir.IRBuilder):
    """A builder whose products are never fused into sums, so that each ufunc rounds as it does in NumPy."""

    def fmul(self, left: Any, right: Any, name: str = "", flags: Sequence[str] = ()) -> Any:
        return super().fmul(left, right, name)


def run(chain: UfuncChain, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> None:
    """Fill the outputs, which all have one shape. Each input has as many axes, and broadcasts against them."""
    arrays, shape = [*inputs, *outputs], outputs[0].shape
    # Each row has the size of one loop, and then the stride of each array along it.
    loops: list[list[int]] = []
    for axis in sorted((axis for axis, n in enumerate(shape) if n > 1), key=lambda a: abs(outputs[0].strides[a])):
        strides = [array.strides[axis] if array.shape[axis] > 1 else 0 for array in arrays]
        if loops and strides == [stride * loops[-1][0] for stride in loops[-1][1:]]:
            loops[-1][0] *= shape[axis]
        else:
            loops.append([shape[axis], *strides])
    loops += [[1] + [0] * len(arrays)] * (_LOOPS - len(loops))
    if loops[0][0] < _LANES:
        loops.insert(0, loops.pop(max(range(len(loops)), key=lambda number: loops[number][0])))
    walks = tuple(_walk(stride, array.itemsize) for stride, array in zip(loops[0][1:], arrays, strict=True))
    table = np.array([[0, *(array.ctypes.data for array in arrays)], *loops], np.int64)
    function, addresses = _compiled(chain, walks), table[0, 1:].copy()
    for index in np.ndindex(*table[1 + _LOOPS :, 0]):
        if index:
            table[0, 1:] = addresses + np.dot(index, table[1 + _LOOPS :, 1:])
        function(table.ctypes.data)


def _walk(stride: int, itemsize: int) -> _Walk:
    if stride == itemsize:
        return "contiguous"
    return "strided" if stride else "constant"


@cache
def _compiled(chain: UfuncChain, walks: tuple[_Walk, ...]) -> Callable[[int], None]:
    def emit(function: ir.Function) -> None:
        builder = _ExactBuilder(function.append_basic_block())
        e, table, columns = Emitter(builder, 4), Int(builder, function.args[0]), len(walks) + 1
        addresses, *loops = [[e.int64(table, row * columns + i) for i in range(columns)] for row in range(1 + _LOOPS)]

        def emit_loop(number: int, starts: list[Int]) -> None:
            count, *strides = loops[number]
            if number == 0:
                _emit_line(builder, chain, walks, count, list(zip(starts, strides, strict=True)))
                return
            for index in e.loop(count):
                emit_loop(number - 1, [start + index * step for start, step in zip(starts, strides, strict=True)])

        emit_loop(_LOOPS - 1, addresses[1:])
        builder.ret_void()

    address = machine_code(ir.FunctionType(ir.VoidType(), [I64]), emit)
    return ctypes.CFUNCTYPE(None, ctypes.c_int64)(address)  # ctypes releases the GIL during the call


def _emit_line(
    builder: Any, chain: UfuncChain, walks: Sequence[_Walk], count: Int, places: Sequence[tuple[Int, Int]]
) -> None:
    """Emit the innermost loop: whole vectors first, and then single points with the same arithmetic."""
    types = [*chain.inputs, *(chain.type_of(number) for number in chain.outputs)]
    vectors = count // _LANES
    for lanes, first, steps in ((_LANES, count * 0, vectors), (1, vectors * _LANES, count - vectors * _LANES)):
        arrays = [_Array(builder, lanes, *each) for each in zip(types, walks, places, strict=True)]
        inputs, outputs = arrays[: len(chain.inputs)], arrays[len(chain.inputs) :]
        constants = {number: each.load(first) for number, each in enumerate(inputs) if walks[number] == "constant"}
        for step in Emitter(builder, 4).loop(steps):
            point = first + step * lanes
            values = [constants.get(number) or each.load(point) for number, each in enumerate(inputs)]
            for name, operands, loop, _ in chain.steps:
                converted = (ufuncs.converted(values[each], kind) for each, kind in zip(operands, loop, strict=True))
                values.append(ufuncs.EMITTERS[name](*converted))
            for number, output in zip(chain.outputs, outputs, strict=True):
                output.store(point, values[number])


class _Array:
    """The loads and stores of one array's values along a line."""

    def __init__(self, builder: Any, lanes: int, type_code: str, walk: _Walk, place: tuple[Int, Int]) -> None:
        self._builder, self._lanes, self._walk, (self._start, self._stride) = builder, lanes, walk, place
        self._parts, self._itemsize = 1 + type_code.isupper(), np.dtype(type_code).itemsize
        self._element = {"?": _BYTE, "f": ir.FloatType(), "d": ir.DoubleType()}[type_code.lower()]

    def _pointer(self, address: Int, kind: Any) -> Any:
        return self._builder.inttoptr(address.value, kind.as_pointer())

    def _scalar_pointers(self, point: Int) -> list[Any]:
        points = (self._start + (point + lane) * self._stride for lane in range(self._lanes))
        offsets = range(0, self._itemsize, self._itemsize // self._parts)
        return [self._pointer(address + offset, self._element) for address in points for offset in offsets]

    def _shuffled(self, first: Any, second: Any, order: Sequence[int]) -> Any:
        return self._builder.shuffle_vector(first, second, ir.VectorType(I32, len(order))(list(order)))

    def load(self, point: Int) -> Lanes:
        builder, count = self._builder, self._lanes * self._parts
        kind = ir.VectorType(self._element, count)
        if self._walk == "contiguous":
            raw = builder.load(self._pointer(self._start + point * self._itemsize, kind), align=1)
        else:
            raw, pointers = kind(ir.Undefined), self._scalar_pointers(point)
            for place, pointer in enumerate(pointers[: self._parts] if self._walk == "constant" else pointers):
                raw = builder.insert_element(raw, builder.load(pointer, align=1), I32(place))
        if self._walk == "constant":
            raw = self._shuffled(raw, raw, [place % self._parts for place in range(count)])
        if self._element is _BYTE:
            return Mask(builder, builder.icmp_unsigned("!=", raw, kind([0] * count)))
        if self._parts == 1:
            return Vector(builder, raw)
        return Complex(*(Vector(builder, self._shuffled(raw, raw, range(part, count, 2))) for part in range(2)))

    def store(self, point: Int, value: Lanes) -> None:
        builder, lanes = self._builder, self._lanes
        if isinstance(value, Complex):
            order = [lane + part * lanes for lane in range(lanes) for part in range(2)]
            raw = self._shuffled(value.re.value, value.im.value, order)
        else:
            raw = builder.zext(value.value, ir.VectorType(_BYTE, lanes)) if isinstance(value, Mask) else value.value
        if self._walk == "contiguous":
            builder.store(raw, self._pointer(self._start + point * self._itemsize, raw.type), align=1)
            return
        for place, pointer in enumerate(self._scalar_pointers(point)):
            builder.store(builder.extract_element(raw, I32(place)), pointer, align=1)
