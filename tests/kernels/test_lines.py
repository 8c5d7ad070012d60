"""The kernels, through in-memory calls. CI also runs these at narrower vector widths."""

import numpy as np
import pytest
import scipy.fft
from samples import COMPLEXES, FLOATS, assert_close, double, error, noise

import bigfft
from bigfft.kernels.roots import fast_roots, product_modulo


@pytest.mark.parametrize("dtype", COMPLEXES)
def test_every_short_length_matches_the_direct_sum(dtype):
    for n in [*range(1, 160), 251, 257, 263]:
        x, j = noise((19, n), dtype), np.arange(n)
        matrix = np.exp(-2j * np.pi * (np.outer(j, j) % n) / n)
        assert_close(bigfft.fft(x), x @ matrix)
        assert_close(bigfft.ifft(x.T.copy(), axis=0), matrix.conj() @ x.T / n)


@pytest.mark.skipif(np.finfo(np.longdouble).bits == 64, reason="needs a long double")
@pytest.mark.parametrize("dtype", COMPLEXES + FLOATS)
@pytest.mark.parametrize("shape", [(2**20,), (100_003,), (40, 1009), (64, 1000), (30, 77 * 13), (96, 81, 50)])
def test_error_is_at_most_twice_scipys(shape, dtype):
    x = noise(shape, dtype)
    for name in ["fftn"] if x.dtype.kind == "c" else ["rfftn", "dctn"]:
        exact = getattr(scipy.fft, name)(x.astype(np.result_type(x, np.longdouble)))
        assert error(getattr(bigfft, name)(x), exact) <= 2 * error(getattr(scipy.fft, name)(x), exact)


@pytest.mark.parametrize("dtype", FLOATS)
def test_real_lines_of_every_short_length(dtype):
    for n in range(2, 40):
        x = noise((21, n), dtype)
        assert_close(bigfft.rfft(x), scipy.fft.rfft(double(x)))
        assert_close(bigfft.irfft(x + 1j * x[::-1], n), scipy.fft.irfft(double(x) + 1j * x[::-1], n))
        for name in ("dct", "dst"):
            for kind in (1, 2, 3, 4):
                assert_close(getattr(bigfft, name)(x, kind), getattr(scipy.fft, name)(double(x), kind))


@pytest.mark.parametrize("view", [np.s_[::-1], np.s_[:, ::-1], np.s_[::3, 1::2], np.s_[1:, :-1]])
@pytest.mark.parametrize("dtype", ["float32", "complex128"])
def test_strided_views_are_read_and_left_alone(view, dtype):
    whole = noise((70, 90), dtype)
    before = whole.copy()
    assert_close(bigfft.fft2(whole[view]), scipy.fft.fft2(double(before[view])))
    assert np.array_equal(whole, before)


def test_nan_stays_in_its_own_line():
    x = noise((40, 64))
    x[7, 3] = np.nan
    assert np.flatnonzero(np.isnan(bigfft.rfft(x)).any(1)).tolist() == [7]


def test_index_products_beyond_64_bits_are_exact():
    n, j = 2 * 5_000_000_011, [4_999_999_999, 4_123_456_789, 3]
    squares = product_modulo(np.array(j), np.array(j), n)
    assert squares.tolist() == [k * k % n for k in j]
    assert np.allclose(fast_roots(squares, n), np.exp(-2j * np.pi * squares / n), 0, 2e-15)
