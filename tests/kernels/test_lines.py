"""The kernels, through in-memory calls. CI also runs these at narrower vector widths."""

import numpy as np
import pytest
import scipy.fft
import scipy.signal
from samples import COMPLEXES, FLOATS, assert_close, double, error, noise, saved, small_budget

import bigfft
from bigfft.kernels.roots import fast_roots, product_modulo
from bigfft.planning.algorithms import trigonometric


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


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("name", ["dct", "dst"])
@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_every_fold_of_a_cosine_or_sine_line(monkeypatch, name, kind, dtype):
    n = 30 + (0 if kind != 1 else 1 if name == "dct" else -1)
    x = noise((n, 5000), dtype)
    expected, source = getattr(scipy.fft, name)(double(x), kind, axis=0), saved(x)
    for rows in (2, 3, 6, 15):
        monkeypatch.setattr(trigonometric, "_choose_method", lambda *given, rows=rows: rows)
        assert_close(getattr(bigfft, name).prepare(x, kind, axis=0).run(), expected)
        assert_close(getattr(bigfft, name)(source, kind, axis=0, **small_budget()), expected)


@pytest.mark.skipif(np.finfo(np.longdouble).bits == 64, reason="needs a long double")
@pytest.mark.parametrize("name", ["fft", "ifft", "rfft", "irfft"])
@pytest.mark.parametrize(("n", "memory"), [(263, "1MiB"), (4099, "1MiB"), (32771, None), (300_007, None)])
def test_a_chirps_spectrum_in_closed_form_is_as_good_as_a_computed_one(name, n, memory):
    x = noise(n, "float64" if name == "rfft" else "complex128")
    exact = getattr(scipy.fft, name)(x.astype(np.result_type(x, np.longdouble)), n)
    assert error(getattr(bigfft, name)(x, n, memory=memory), exact) <= 1.5 * error(
        getattr(scipy.fft, name)(x, n), exact
    )


@pytest.mark.parametrize("dtype", FLOATS + COMPLEXES)
@pytest.mark.parametrize("detrend", ["constant", "linear"])
@pytest.mark.parametrize(
    ("shape", "axis"), [((3001,), 0), ((701, 19), 0), ((701, 32), 0), ((5, 701), 1), ((3, 301, 5), 1)]
)
def test_detrending_and_sums_of_squares_in_any_lanes(shape, axis, detrend, dtype):
    x, keywords = noise(shape, dtype) + 300, {"nperseg": 63, "detrend": detrend, "axis": axis}
    expected = scipy.signal.welch(double(x) - 300, return_onesided=x.dtype.kind == "f", **keywords)[1]
    assert_close(bigfft.welch(x, **keywords)[1], expected)
