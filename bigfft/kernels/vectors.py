"""Explicit SIMD: values whose arithmetic emits LLVM vector instructions.

Python code on these `Int`, `Vector` and `Complex` values runs once, at compile time. Each operator appends
an instruction to the function that is being built, so Python loops unroll.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir

I32, I64 = ir.IntType(32), ir.IntType(64)
_FUSABLE = ("contract",)  # allows fused multiply-add, and nothing that loses accuracy


@dataclass
class Int:
    """A 64-bit integer or address at run time."""

    builder: Any
    value: Any

    def _raw(self, other: Int | int) -> Any:
        return other.value if isinstance(other, Int) else I64(int(other))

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
class Mask:
    """A truth value for each lane."""

    builder: Any
    value: Any

    def __or__(self, other: Mask) -> Mask:
        return Mask(self.builder, self.builder.or_(self.value, other.value))

    def __and__(self, other: Mask) -> Mask:
        return Mask(self.builder, self.builder.and_(self.value, other.value))

    def select(self, chosen: Vector, otherwise: Vector | float) -> Vector:
        return Vector(self.builder, self.builder.select(self.value, chosen.value, chosen.like(otherwise).value))

    def if_any(self, compute: Callable[[], Sequence[Vector]], otherwise: Sequence[Vector]) -> list[Vector]:
        """Return `compute()` in all lanes if any lane is true. If none is, skip it and return `otherwise`."""
        builder, before = self.builder, self.builder.block
        with builder.if_then(self.any()):
            computed, inside = compute(), builder.block
        results = []
        for first, second in zip(computed, otherwise, strict=True):
            either = builder.phi(first.value.type)
            either.add_incoming(first.value, inside)
            either.add_incoming(second.value, before)
            results.append(Vector(builder, either))
        return results

    def __invert__(self) -> Mask:
        return Mask(self.builder, self.builder.not_(self.value))

    def any(self) -> Any:
        bits = self.builder.bitcast(self.value, ir.IntType(self.value.type.count))
        return self.builder.icmp_unsigned("!=", bits, bits.type(0))


@dataclass
class Vector:
    """One register of reals: the same point of as many lines as there are lanes."""

    builder: Any
    value: Any

    @property
    def real_bytes(self) -> int:
        return 4 if isinstance(self.value.type.element, ir.FloatType) else 8

    def like(self, other: Vector | float) -> Vector:
        """Return `other` as a vector in the precision of this one."""
        kind = self.value.type
        if not isinstance(other, Vector):
            return Vector(self.builder, kind([float(other)] * kind.count))
        if other.real_bytes == self.real_bytes:
            return other
        convert = self.builder.fpext if other.real_bytes < self.real_bytes else self.builder.fptrunc
        return Vector(self.builder, convert(other.value, kind))

    def widened(self) -> Vector:
        """Return this vector in double precision. A vector of singles then takes two registers."""
        return Vector(self.builder, ir.VectorType(ir.DoubleType(), self.value.type.count)(None)).like(self)

    def _operate(self, instruction: Any, other: Vector | float) -> Vector:
        assert not isinstance(other, Vector) or other.real_bytes == self.real_bytes, "convert one with `like`"
        return Vector(self.builder, instruction(self.value, self.like(other).value, flags=_FUSABLE))

    def __add__(self, other: Vector | float) -> Vector:
        return self._operate(self.builder.fadd, other)

    def __sub__(self, other: Vector | float) -> Vector:
        return self._operate(self.builder.fsub, other)

    def __mul__(self, other: Vector | float) -> Vector:
        return self._operate(self.builder.fmul, other)

    def __truediv__(self, other: Vector | float) -> Vector:
        return self._operate(self.builder.fdiv, other)

    def __neg__(self) -> Vector:
        return Vector(self.builder, self.builder.fneg(self.value, flags=_FUSABLE))

    def __abs__(self) -> Vector:
        return self._intrinsic("fabs")

    def sqrt(self) -> Vector:
        return self._intrinsic("sqrt")

    def rounded(self) -> Vector:
        """Round to the nearest whole number."""
        return self._intrinsic("rint")

    def exact_product(self, other: Vector) -> tuple[Vector, Vector]:
        """Return the rounded product and its rounding error."""
        product = Vector(self.builder, self.builder.fmul(self.value, other.value))
        return product, self._intrinsic("fma", other, -product)

    def times_plus(self, factor: Vector, term: Vector | float) -> Vector:
        """Return self·factor + term, in one instruction if the CPU has one."""
        return self._intrinsic("fmuladd", factor, self.like(term))

    def power_of_two(self) -> Vector:
        """Return 2 to this power, which must be a whole number within the range of normal exponents."""
        fraction_bits, bias = (23, 127) if self.real_bytes == 4 else (52, 1023)
        integers = ir.VectorType(ir.IntType(8 * self.real_bytes), self.value.type.count)
        bits = self.builder.bitcast((self + (2.0**fraction_bits + bias)).value, integers)
        exponent = self.builder.shl(bits, integers([fraction_bits] * integers.count))
        return Vector(self.builder, self.builder.bitcast(exponent, self.value.type))

    def _intrinsic(self, name: str, *others: Vector) -> Vector:
        kind, module = self.value.type, self.builder.module
        name = f"llvm.{name}.v{kind.count}f{8 * self.real_bytes}"
        function = module.globals.get(name) or ir.Function(
            module, ir.FunctionType(kind, [kind] * (1 + len(others))), name
        )
        return Vector(self.builder, self.builder.call(function, [each.value for each in (self, *others)]))

    def __lt__(self, other: Vector | float) -> Mask:
        return Mask(self.builder, self.builder.fcmp_ordered("<", self.value, self.like(other).value))

    def __le__(self, other: Vector | float) -> Mask:
        return Mask(self.builder, self.builder.fcmp_ordered("<=", self.value, self.like(other).value))

    def equals(self, other: Vector | float) -> Mask:
        return Mask(self.builder, self.builder.fcmp_ordered("==", self.value, self.like(other).value))

    def shuffle(self, other: Vector, lanes: Sequence[int]) -> Vector:
        """Pick `lanes` from this vector followed by `other`."""
        mask = ir.VectorType(I32, len(lanes))(list(lanes))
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


Value = Vector | Complex
"""A point of a real or of a complex line."""


def parts_of(value: Value) -> list[Vector]:
    return [value.re, value.im] if isinstance(value, Complex) else [value]


def times(a: Value, b: Value) -> Value:
    return a * b if isinstance(a, Complex) else b * a
