"""Elementary functions of vectors, for formulas."""

from __future__ import annotations

import ctypes
import math
import sys
from collections.abc import Sequence

from llvmlite import ir

from bigfft.kernels.vectors import I32, I64, Complex, Vector

_TAYLOR_TERMS = {4: 5, 8: 9}  # keyed by the bytes of a real: enough terms for an eighth of a turn
_ARCTANGENT_TERMS = {4: 9, 8: 20}  # enough for a sixteenth of a turn
_EXPONENTIAL_TERMS = {4: 7, 8: 13}  # enough for half of log 2
_EXPONENT_RANGE = {4: (-104.0, 89.0), 8: (-746.0, 710.0)}  # beyond these, the exponential is zero or infinite
_LOG_2_PARTS = 355 / 512, -2.1219444005469057e-4  # their sum is log 2, and multiples of the first are exact
_ERFC = ctypes.cast(ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).erfc, ctypes.c_void_p).value
STEP_REACH = 6.0
"""Beyond this distance from zero, `smooth_step` is 0 or 1 to double precision."""


def total(terms: Sequence[Vector]) -> Vector:
    return sum(terms[1:], terms[0])


def _series(square: Vector, first_power: int) -> Vector:
    """Return the Taylor series of cos 2πx, or of sin(2πx)/x if `first_power` is 1, given x²."""
    powers = range(first_power, 2 * _TAYLOR_TERMS[square.real_bytes], 2)
    *coefficients, last = [(-1) ** (power // 2) * math.tau**power / math.factorial(power) for power in powers]
    result = square.like(last)
    for coefficient in reversed(coefficients):
        result = result * square + coefficient
    return result


def phasor(turns: Vector, like: Vector) -> Complex:
    """Return exp(2πi·turns) in the precision of `like`. Whole quarter turns are removed in the precision of `turns`."""
    quarters = (turns * 4).rounded()
    rest = like.like(turns - quarters * 0.25)
    quarters = like.like(quarters - (quarters * 0.25).rounded() * 4)  # -2 to 2
    count = abs(quarters)
    square = rest * rest
    return Complex(_series(square, 0), rest * _series(square, 1)) * Complex(-count + 1, quarters * (-count + 2))


def exponential(x: Vector) -> Vector:
    """Return exp(x), to about one unit in the last place, over the whole range of the type."""
    lowest, highest = _EXPONENT_RANGE[x.real_bytes]
    vanishes = x < lowest
    x = vanishes.select(x.like(0), (x.like(highest) < x).select(x.like(highest), x))
    doublings = (x * (1 / math.log(2))).rounded()
    coarse, fine = _LOG_2_PARTS
    rest = doublings.times_plus(x.like(-fine), doublings.times_plus(x.like(-coarse), x))
    series = x.like(1 / math.factorial(_EXPONENTIAL_TERMS[x.real_bytes]))
    for power in reversed(range(_EXPONENTIAL_TERMS[x.real_bytes])):
        series = series.times_plus(rest, 1 / math.factorial(power))
    half = (doublings * 0.5).rounded()  # two factors reach both the subnormal numbers and infinity
    return vanishes.select(x.like(0), series * half.power_of_two() * (doublings - half).power_of_two())


def _larger_and_ratio(z: Complex) -> tuple[Vector, Vector]:
    """Return the larger of |re| and |im|, and the ratio of the smaller to the larger."""
    a, b = abs(z.re), abs(z.im)
    larger, smaller = (a < b).select(b, a), (a < b).select(a, b)
    return larger, smaller / larger.equals(0).select(a.like(1), larger)


def modulus(z: Complex) -> Vector:
    """Return |z|, without overflow or underflow where its square would be out of range."""
    larger, ratio = _larger_and_ratio(z)
    return larger * (ratio * ratio + 1).sqrt()


def argument(z: Complex) -> Vector:
    """Return the phase of z, from -π to π. A negative real number gives π."""
    ratio = _larger_and_ratio(z)[1]
    is_small = ratio < math.tan(math.pi / 8)
    tangent = is_small.select(ratio, (ratio - 1) / (ratio + 1))  # this is tan(angle), or tan(angle - π/4)
    square, series = tangent * tangent, ratio.like(0)
    for term in reversed(range(_ARCTANGENT_TERMS[ratio.real_bytes])):
        series = series * square + (-1) ** term / (2 * term + 1)
    angle = tangent * series + is_small.select(ratio.like(0), math.pi / 4)
    angle = (abs(z.re) < abs(z.im)).select(-angle + math.pi / 2, angle)
    angle = (z.re < 0).select(-angle + math.pi, angle)
    return (z.im < 0).select(-angle, angle)


def turns_of_square(index: Vector, rate: Vector, rate_error: Vector) -> Vector:
    """Return index²·(rate + rate_error), less whole turns. The result is accurate to 1e-16 for up to 10¹⁵ turns."""
    square, square_error = index.exact_product(index)
    turns, error = square.exact_product(rate)
    return (turns - turns.rounded()) + (error + square * rate_error + square_error * rate)


def smooth_step(x: Vector) -> Vector:
    """Return erfc(x)/2 in double precision. This is fast only where no lane is within STEP_REACH of zero."""
    builder, is_near, sharp = x.builder, abs(x) < STEP_REACH, (x < 0).select(x.like(1), 0)

    def smooth() -> list[Vector]:
        erfc = builder.inttoptr(I64(_ERFC), ir.FunctionType(ir.DoubleType(), [ir.DoubleType()]).as_pointer())
        lanes = is_near.select(x, 0).value  # far out, erfc would underflow
        for lane in map(I32, range(x.value.type.count)):
            lanes = builder.insert_element(lanes, builder.call(erfc, [builder.extract_element(lanes, lane)]), lane)
        return [is_near.select(Vector(builder, lanes) * 0.5, sharp)]

    return is_near.if_any(smooth, [sharp])[0]
