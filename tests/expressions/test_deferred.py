"""A deferred array behaves like an ndarray as far as it goes, and says so where it stops."""

import operator

import numpy as np
import pytest
import scipy.fft
import scipy.signal
from samples import assert_close, noise, saved

import bigfft
from bigfft import compute, defer

X = noise((6, 10), "float32")
UFUNCS = sorted({each for each in vars(np).values() if isinstance(each, np.ufunc) and not each.signature}, key=str)


def assert_same(found, expected):
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_allclose(compute(found), expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "f2", "f4", "c16"])
def test_every_ufunc_gives_numpys_type_and_values_or_its_refusal(dtype):
    x = (3 * abs(noise((2, 5), "c16" if dtype == "c16" else "f8")) + 1).astype(dtype)
    for ufunc in UFUNCS:
        others = [2] * (ufunc.nin - 1)
        try:
            expected = ufunc(x, *others)
        except TypeError:
            with pytest.raises(TypeError):
                ufunc(defer(x), *others)
            continue
        found = ufunc(defer(x), *others)
        for pair in zip(found, expected, strict=True) if ufunc.nout > 1 else [(found, expected)]:
            assert_same(*pair)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lt", "ge", "eq", "ne"])
@pytest.mark.parametrize("other", [2, np.float64(1.5), np.arange(1, 11, dtype="i2")], ids=lambda x: type(x).__name__)
def test_operators_work_from_both_sides(name, other):
    operate, x = getattr(operator, name), abs(X) + 1
    assert_same(operate(defer(x), other), operate(x, other))
    assert_same(operate(other, defer(x)), operate(other, x))


def test_a_lazy_array_is_an_operand_and_otherwise_points_to_defer():
    lazy = bigfft.open(saved(X))
    assert_same(lazy - 2 * defer(X), -X)
    for mistake in (lambda: lazy - lazy, lambda: abs(lazy), lambda: 2 * lazy, lambda: lazy > 0, lambda: lazy.argmax()):
        with pytest.raises((TypeError, AttributeError), match="bigfft.defer"):
            mistake()
    assert np.array_equal(lazy * np.float32(2) + (lazy - X), 2 * X) and np.sum(lazy) == X.sum() and lazy == lazy


def test_frequencies_and_indices_take_the_precision_of_the_data():
    (fy, fx), (iy, ix) = bigfft.frequencies(X.shape, (0.5, np.float64(3))), bigfft.indices(X.shape)
    assert np.array_equal(compute(fy), np.fft.fftfreq(6, 0.5)[:, None]) and (fx.dtype, ix.dtype) == (
        np.float64,
        np.int64,
    )
    weak = np.where(fx > 0, np.sqrt(2) * np.exp(1j * fy), np.stack([iy, -iy]).max(0))
    assert [(each * defer(X)).dtype for each in (fx, ix, weak, fx.astype(float))] == ["f4", "f4", "c8", "f8"]
    assert (ix + defer(X.astype("i1"))).dtype == np.int64
    # In single precision, the 1 would be lost beside 2**30.
    assert np.array_equal(compute((fx * 0 + 2**30 + 1 - 2**30) * defer(X)), X)


def test_a_kernel_made_of_indices_leaves_the_data_in_their_precision():
    a, kernel = defer(X), np.exp(-(bigfft.indices(10)[0] ** 2) / 4)
    expected = scipy.signal.convolve(X, np.exp(-(np.arange(10)[None] ** 2) / 4))
    for found in (bigfft.convolve(a, kernel[None]), bigfft.convolve(X, kernel[None], out="y.npy")):
        assert found.dtype == np.float32
        assert_close(np.asarray(found), expected)
    product = bigfft.irfft(bigfft.rfft(a, 20) * bigfft.rfft(kernel, 20))[:, :19]
    assert product.dtype == np.float32
    assert_close(compute(product), expected)
    half = defer(np.full(70_000, 0.5, "f2")) * bigfft.indices(70_000)[0]
    assert_same(half[-1], np.float16(34_999.5))


def test_an_in_place_operator_keeps_the_type_and_changes_no_other_array():
    first = second = defer(X)
    second /= np.full(10, 2.0)
    assert_same(second, X / 2)
    assert_same(first, X)
    with pytest.raises(TypeError, match="does not fit"):
        second *= 1j


def test_a_small_array_may_change_after_it_has_joined():
    buffer, total = np.zeros(10), defer(X)
    for step in range(3):
        buffer[:] = step
        total = total + buffer + defer(buffer) + bigfft.convolve(defer(np.ones(1)), buffer)
    assert_close(compute(total), X + 9.0, slack=1e9)


def test_it_prints_its_shape_type_and_expression():
    np.save("a.npy", X)
    a = defer("a.npy")
    text = "<bigfft deferred array 5 float32: max(abs(rfft((a.npy - 1) * a.npy)[1:, ::2]) ** 2, axis=1)>"
    assert repr((abs(bigfft.rfft((a - 1) * a)[1:, ::2]) ** 2).max(1)) == text
    for _ in range(60):
        a = a * a + a
    assert len(repr(a)) < 400


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda a: a + a.T, ValueError, "6x10 and 10x6"),
        (lambda a: a & a, TypeError, "bitwise_and"),
        (lambda a: a + "b.npy", TypeError, "defer"),
        (lambda a: a @ a.T, TypeError, "not elementwise"),
        (np.add.reduce, TypeError, "not elementwise"),
        (np.median, TypeError, "numpy.median does not work"),
        (np.fft.fftn, TypeError, "use bigfft.fftn"),
        (lambda a: np.concatenate([a, a]), TypeError, "does not work"),
        (lambda a: np.add(a, 1, out=np.empty_like(X)), TypeError, "bigfft.compute"),
        (lambda a: a[a > 0], TypeError, "np.where"),
        (lambda a: a[6], IndexError, "no index 6"),
        (lambda a: a[0, 0, 0], IndexError, "too many"),
        (lambda a: operator.setitem(a, 0, 1), TypeError, "np.where"),
        (lambda a: a.sum(2), np.exceptions.AxisError, "axis 2"),
        (lambda a: a[:0].max(), ValueError, "zero-size"),
        (lambda a: np.roll(a, 1), ValueError, "give axis"),
        (lambda a: np.pad(a, 1, "median"), ValueError, "reflect"),
        (lambda a: np.stack([a, a[1:]]), ValueError, "one shape"),
        (lambda a: bigfft.rfft(a * 1j), TypeError, "is complex"),
        (lambda a: bigfft.fft(a, out_dtype="c8"), TypeError, "together with out"),
        (lambda a: bigfft.apply(np.sum, a), ValueError, "one value for each point"),
        (bool, ValueError, "neither true nor false"),
        (float, TypeError, "reduce it first"),
    ],
)
def test_a_mistake_is_refused_when_it_is_written(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake(defer(X))


def test_only_values_that_reach_the_result_are_warned_of():
    x = np.tile(np.array([0, 1, 2, np.nan], "f4"), (400, 300))
    a, keywords = defer(saved(x)), {"memory": "1MiB", "overwrite": True, "out": "y.npy"}
    compute(np.where(a > 0, 1 / a, 0), **keywords)
    compute(bigfft.fftn(np.nan_to_num(np.exp(100 * a), posinf=0)), **keywords)
    with pytest.warns(UserWarning, match="240000 of the result's 480000 values are NaN or infinite"):
        compute(1 / a, **keywords)
    with pytest.warns(UserWarning, match="NaN or inf"):
        bigfft.rfft(a * 2, **keywords)
    with pytest.warns(UserWarning, match="NaN or inf"):
        bigfft.welch(a * 2)
    with pytest.warns(UserWarning, match="the result is NaN"):
        assert np.isnan(float(a.max()))


@pytest.mark.parametrize("shape", [(3, 200_000), (200_000, 3), (3000, 4000)], ids=str)
def test_reductions_of_any_shape_are_exact(shape):
    """These need an accumulator, whole axes and blocks. In single precision the large terms would hide the rest."""
    x = np.random.default_rng(0).integers(-3, 4, shape, "i1").astype("f4")
    x[0, 0], x[-1, 0], x[0, -1], x[-1, -1] = 2**30, -(2**30), -(2**30), 2**30
    a = defer(saved(x))
    for axis in (0, 1, None)[: 1 if x.size > 10**6 else 3]:
        found = [
            compute(each, out="y.npy", overwrite=True, memory="1MiB")[...] for each in (a.sum(axis), a.argmax(axis))
        ]
        assert np.array_equal(found[0], np.ravel(x.sum(axis, float).astype("f4")))
        assert np.array_equal(found[1], np.ravel(x.argmax(axis)))


def test_the_first_nan_is_the_extreme():
    x = np.array([[1, np.inf, np.nan, np.nan], [np.inf, 2, np.inf, -np.inf]])
    for name in ("argmin", "argmax"):
        for axis in (0, 1, None):
            assert_same(getattr(defer(x), name)(axis), getattr(x, name)(axis))


@pytest.mark.parametrize("dtype", ["i8", "u8"])
def test_large_integers_are_exact(dtype):
    x = np.random.default_rng(0).integers(np.iinfo(dtype).min, np.iinfo(dtype).max, (150, 2100), dtype)
    x[3, 4] = np.iinfo(dtype).max
    for expression in (lambda a: a.T * 3, lambda a: a - a.sum(0), lambda a: a.argmax(1), lambda a: a + np.min(a[::2])):
        found = compute(expression(defer(saved(x))), out="y.npy", memory="1MiB", overwrite=True)
        assert np.array_equal(found, expression(x))
    assert np.array_equal(compute(x, out_dtype=dtype), x) and np.array_equal(compute(x, out_dtype="f8"), 1.0 * x)


def test_empty_arrays_and_single_numbers():
    a = defer(X)
    assert_same(a[:0] + 1, X[:0])
    assert_same(a[:0].sum(0), X[:0].sum(0))
    assert_same(np.pad(a[:0], 1), np.pad(X[:0], 1))
    assert_same(a[1, 2] * defer(np.float32(2)), X[1, 2] * 2)
    assert complex(a[1, 2] * 1j) == X[1, 2] * 1j and bool(a.max() > 0)
    assert compute(a.max(), out=np.zeros((), "f4")) == X.max()
    assert_same(np.pad(a, {-1: (1, 2)}), np.pad(X, [(0, 0), (1, 2)]))
    assert compute(a.max(), out="one.npy")[...].tolist() == [X.max()]


def test_a_transform_returns_its_grids_at_once_and_an_estimator_runs():
    x = noise(600)
    f, t, power = bigfft.spectrogram(2 * defer(x), 10.0, nperseg=50)
    assert isinstance(power, bigfft.Deferred)
    for pair in zip((f, t, compute(power)), scipy.signal.spectrogram(2 * x, 10.0, nperseg=50), strict=True):
        assert_close(*pair, slack=10)
    assert_close(bigfft.csd(2 * defer(x), x[::-1])[1], scipy.signal.csd(2 * x, x[::-1])[1], slack=10)
    assert bigfft.verify(2 * defer(x), scipy.fft.fft(2 * x))


def test_each_transform_reviews_its_own_accumulators():
    a, band = defer(noise(64)), lambda f: abs(f - 0.25) < 1e-3
    with pytest.warns(UserWarning, match="passes nothing") as caught:
        compute(bigfft.spectral_filter(a, band)[:63] + bigfft.spectral_filter(a[:63], band))
    assert len(caught) == 1


def test_precision_applies_to_all_floats():
    a = defer(X)
    assert np.array_equal(compute(a + 2**30 - 2**30, precision="double"), X.astype(float) + 2**30 - 2**30)
    assert compute(bigfft.fft(a * np.float64(2)), precision="single").dtype == np.complex64
    assert bigfft.fft(a + 1, precision="double").dtype == np.complex128
    assert bigfft.fft(bigfft.fft(a, precision="double").astype("c8"), out="k.npy").dtype == np.complex64
