"""Compiled ufuncs give NumPy's values, for special values too, in any layout."""

import itertools

import numpy as np
import pytest
from samples import noise

from bigfft.kernels import ufunc_loops
from bigfft.kernels.ufunc_chains import UfuncChain, UfuncStep, is_compiled
from bigfft.kernels.ufuncs import EMITTERS

SPECIAL = [0.0, -0.0, 1.0, -2.5, 1e-30, -3e18, np.inf, -np.inf, np.nan]
OF_UFUNCS = [(name, code) for name in EMITTERS for code in "?fdFD" if name != "astype" and is_compiled(name, code)]


def compiled(name, loop, arrays, like):
    inputs = "".join(each.dtype.char for each in arrays)
    chain = UfuncChain(inputs, (UfuncStep(name, tuple(range(len(arrays))), loop, like.dtype.char),), (len(arrays),))
    out = np.empty_like(like)
    ufunc_loops.run(chain, arrays, [out])
    return out


def special_values(code):
    if code.isupper():
        return np.array(list(itertools.product(SPECIAL, SPECIAL))).view(complex).ravel().astype(code)
    return np.array(SPECIAL).astype(code)


def parts(array):
    return np.stack([array.real, array.imag]).astype(float)


@pytest.mark.parametrize(("name", "code"), OF_UFUNCS)
def test_special_values(name, code):
    function, values = getattr(np, name), special_values(code)
    operands = [values[:, None], values[None]][: getattr(function, "nin", 1 + (name == "where"))]
    operands[:0] = [np.eye(len(values), dtype=bool)] * (name == "where")
    with np.errstate(all="ignore"):
        expected = np.array(function(*operands))
    found = compiled(name, "".join(each.dtype.char for each in operands), operands, expected)
    is_finite = np.isfinite(expected)
    np.testing.assert_array_equal(parts(found[~is_finite]), parts(expected[~is_finite]))
    tolerance = 0 if code == "?" else 4 * np.finfo(code).eps
    np.testing.assert_allclose(found[is_finite], expected[is_finite], tolerance)


@pytest.mark.parametrize(("given", "wanted"), ["?f", "fd", "df", "dF", "FD", "DF", "f?", "D?"])
def test_conversions(given, wanted):
    values = special_values(given)
    np.testing.assert_array_equal(compiled("astype", wanted, [values], values.astype(wanted)), values.astype(wanted))


@pytest.mark.parametrize(("code", "reach"), [("f", 110), ("d", 760)])
def test_the_exponential_is_accurate_from_zero_to_infinity(code, reach):
    x = np.linspace(-reach, reach, 100_003).astype(code)
    with np.errstate(all="ignore"):
        expected = np.exp(x.astype(np.longdouble)).astype(code)
    limits = np.finfo(code)
    np.testing.assert_allclose(compiled("exp", code, [x], x), expected, 2 * limits.eps, limits.smallest_subnormal)


def test_a_product_is_rounded_before_it_is_added():
    x, y = noise((2, 100), "f4")
    steps = UfuncStep("multiply", (0, 1), "ff", "f"), UfuncStep("subtract", (3, 2), "ff", "f")
    out = np.empty_like(x)
    ufunc_loops.run(UfuncChain("fff", steps, (4,)), [x, y, x * y], [out])
    assert not out.any()


def test_any_strides_and_many_axes():
    x, y = noise((4, 3, 2, 3, 2, 42), "c8")[::-1, ..., ::2], noise((21, 1, 3, 1, 3, 1), "f8").T
    assert np.array_equal(compiled("add", "DD", [x, y], np.asfortranarray(x + y)), x + y)
    assert np.array_equal(compiled("add", "DD", [x, y], x + y), x + y)
