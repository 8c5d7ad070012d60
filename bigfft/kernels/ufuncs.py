"""Vector code for NumPy's common ufuncs. NaN, infinity and signed zeros come out as they do in NumPy."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from bigfft.kernels.elementary import exponential, modulus
from bigfft.kernels.emitter import Emitter
from bigfft.kernels.vectors import Complex, Mask, Value, Vector, parts_of

Lanes = Mask | Vector | Complex


def converted(value: Lanes, type_code: str) -> Lanes:
    """Return the value in another type. A complex value is never converted to a real one."""
    if type_code == "?":
        if isinstance(value, Mask):
            return value
        first, *others = (~part.equals(0) for part in parts_of(value))
        return first | others[0] if others else first
    sample = value.re if isinstance(value, Complex) else value
    zero = Emitter(sample.builder, 4 if type_code in "fF" else 8, sample.value.type.count).constant(0)
    parts = [value.select(zero.like(1), zero)] if isinstance(value, Mask) else list(map(zero.like, parts_of(value)))
    return Complex(*[*parts, zero][:2]) if type_code.isupper() else parts[0]


def _is_nan(x: Vector) -> Mask:
    return ~x.equals(x)


def _where(condition: Mask, chosen: Lanes, other: Lanes) -> Lanes:
    if isinstance(chosen, Mask) or isinstance(other, Mask):
        assert isinstance(chosen, Mask) and isinstance(other, Mask)
        return (condition & chosen) | (~condition & other)
    parts = [condition.select(*pair) for pair in zip(parts_of(chosen), parts_of(other), strict=True)]
    return Complex(*parts) if isinstance(chosen, Complex) else parts[0]


def _divide(a: Value, b: Value) -> Value:
    """Return a / b. Complex division scales by the larger part of b, so that no square can leave the range."""
    if isinstance(a, Vector) or isinstance(b, Vector):
        assert isinstance(a, Vector) and isinstance(b, Vector)
        return a / b
    is_flat = abs(b.im) <= abs(b.re)
    larger, smaller = is_flat.select(b.re, b.im), is_flat.select(b.im, b.re)
    is_zero = larger.equals(0) & is_flat
    ratio = smaller / larger
    scale = larger.like(1) / is_zero.select(abs(larger), larger + smaller * ratio)
    re = is_flat.select(a.re + a.im * ratio, a.re * ratio + a.im)
    im = is_flat.select(a.im - a.re * ratio, a.im * ratio - a.re)
    return Complex(is_zero.select(a.re, re) * scale, is_zero.select(a.im, im) * scale)


def _absolute(x: Value) -> Vector:
    if isinstance(x, Vector):
        return abs(x)
    re, im = x.re.widened(), x.im.widened()
    size = x.re.like((re * re + im * im).sqrt()) if x.re.real_bytes == 4 else modulus(x)
    size = (_is_nan(x.re) | _is_nan(x.im)).select(size.like(math.nan), size)
    return (abs(x.re).equals(math.inf) | abs(x.im).equals(math.inf)).select(size.like(math.inf), size)


EMITTERS: dict[str, Callable[..., Lanes]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": _divide,
    "negative": lambda x: Complex(-x.re, -x.im) if isinstance(x, Complex) else -x,
    "positive": lambda x: x,
    "astype": lambda x: x,
    "conjugate": lambda x: Complex(x.re, -x.im) if isinstance(x, Complex) else x,
    "square": lambda x: x * x,
    "absolute": _absolute,
    "real": lambda x: parts_of(x)[0],
    "imag": lambda x: x.im if isinstance(x, Complex) else x.like(0),
    "where": _where,
    "sqrt": Vector.sqrt,
    "exp": exponential,
    "minimum": lambda a, b: ((a < b) | _is_nan(a)).select(a, b),
    "maximum": lambda a, b: ((b < a) | _is_nan(a)).select(a, b),
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": lambda a, b: b < a,
    "greater_equal": lambda a, b: b <= a,
    "equal": Vector.equals,
    "not_equal": lambda a, b: ~a.equals(b),
    "isnan": _is_nan,
    "logical_and": operator.and_,
    "bitwise_and": operator.and_,
    "logical_or": operator.or_,
    "bitwise_or": operator.or_,
    "logical_not": operator.invert,
    "invert": operator.invert,
}
