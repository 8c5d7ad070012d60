import concurrent.futures

import h5py
import numpy as np
import pytest
import scipy.fft
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import (
    COMPLEXES,
    FLOATS,
    assert_close,
    double,
    error,
    forms,
    noise,
    placed,
    public_file,
    saved,
    shapes,
    small_budget,
    some_axes,
)

import bigfft

norms = st.sampled_from([None, "ortho", "forward"])


def draw_call(data, dtypes):
    shape = data.draw(shapes(least=2))
    axes = data.draw(some_axes(len(shape)))
    sizes = data.draw(st.none() | st.tuples(*(st.integers(max(2, shape[a] // 2), shape[a] * 3 // 2) for a in axes)))
    return noise(shape, data.draw(st.sampled_from(dtypes))), {"s": sizes, "axes": axes, "norm": data.draw(norms)}


@settings(max_examples=2 * settings().max_examples)
@given(st.data(), forms, st.booleans(), st.booleans())
def test_complex_transforms_match_scipy(data, form, inverse, shift):
    x, call = draw_call(data, COMPLEXES + FLOATS)
    source, keywords = placed(x, form)
    if inverse:
        expected = (
            scipy.fft.ifftn(scipy.fft.ifftshift(double(x), call["axes"] * shift), **call)
            if shift
            else scipy.fft.ifftn(double(x), **call)
        )
    else:
        expected = scipy.fft.fftn(double(x), **call)
        expected = scipy.fft.fftshift(expected, call["axes"]) if shift else expected
    found = (bigfft.ifftn if inverse else bigfft.fftn)(source, shift=shift, **call, **keywords)
    assert found.dtype == np.result_type(x, 1j)
    assert_close(found, expected)


@settings(max_examples=2 * settings().max_examples)
@given(st.data(), forms, st.sampled_from(["rfftn", "irfftn"]))
def test_real_transforms_match_scipy_even_on_input_that_is_not_hermitian(data, form, name):
    x, call = draw_call(data, FLOATS if name == "rfftn" else COMPLEXES)
    source, keywords = placed(x, form)
    assert_close(getattr(bigfft, name)(source, **call, **keywords), getattr(scipy.fft, name)(double(x), **call))


@given(
    st.data(), forms, st.sampled_from(["dctn", "idctn", "dstn", "idstn"]), st.integers(1, 4), st.none() | st.booleans()
)
def test_cosine_and_sine_transforms_match_scipy(data, form, name, kind, orthogonalize):
    x, call = draw_call(data, FLOATS + COMPLEXES[:1])
    source, keywords = placed(x, form)
    call |= {"type": kind, "orthogonalize": orthogonalize}
    real, imag = (getattr(scipy.fft, name)(double(part), **call) for part in (x.real, x.imag))
    assert_close(getattr(bigfft, name)(source, **call, **keywords), real + 1j * imag)


@pytest.mark.parametrize("n", [2**19, 3**12, 250_007, 2 * 100_003])
@pytest.mark.parametrize("name", ["fft", "rfft", "irfft", "dct"])
def test_one_axis_far_longer_than_the_budget(name, n):
    x = noise(n // 2 + 1, "complex128") if name == "irfft" else noise(n)
    found = getattr(bigfft, name)(saved(x), n=n, **small_budget("h5"))
    assert_close(found, getattr(scipy.fft, name)(x, n=n))


@pytest.mark.parametrize(
    "name", [i + name for name in ("fft", "fft2", "rfft", "rfft2", "dct", "dst") for i in ("", "i")]
)
@pytest.mark.parametrize("dtype", ["bool", "int8", "uint16", "float16", "float32", ">f8"])
def test_default_axes_and_result_types_are_scipys(name, dtype):
    x = np.abs(3 * noise((3, 5, 6))).astype(dtype)
    found, expected = getattr(bigfft, name)(x), getattr(scipy.fft, name)(x)
    assert found.dtype == expected.dtype
    assert_close(found, expected)


def test_public_compressed_file_is_as_accurate_as_scipy():
    path = public_file("compressed_v1.hdf5")
    with h5py.File(path) as file:
        x = file["temperature"][...]
    exact = scipy.fft.fft(x.astype(np.longdouble))
    assert error(bigfft.fft(path, **small_budget()), exact) <= 2 * error(scipy.fft.fft(x), exact)


@pytest.mark.parametrize("suffix", ["h5", "zarr"])
def test_attributes_restore_an_odd_length(suffix):
    x = noise((7, 6, 9))
    spectrum = bigfft.rfftn(x, axes=(2, 0), norm="ortho", out=f"k.{suffix}")
    assert spectrum.attrs == {
        "bigfft_format": 1,
        "bigfft_transform": "rfft",
        "bigfft_axes": [2, 0],
        "bigfft_lengths": [9, 7],
        "bigfft_norm": "ortho",
        "bigfft_original_shape": [7, 6, 9],
    }
    assert_close(bigfft.irfftn(f"k.{suffix}", axes=(2, 0), norm="ortho"), x)


def test_attributes_of_a_later_format_are_not_guessed_at():
    bigfft.rfft(noise(9), out="k.h5")
    with h5py.File("k.h5", "r+") as file:
        file["data"].attrs["bigfft_format"] = 2
    with pytest.raises(ValueError, match="upgrade"):
        bigfft.irfft("k.h5")


def test_empty_arrays_behave_as_in_scipy():
    assert bigfft.fft(np.ones((0, 4))).shape == (0, 4)
    assert bigfft.rfft(np.ones((0, 4)), out="empty.h5").shape == (0, 3)
    assert np.array_equal(bigfft.fft([], 4), np.zeros(4))
    assert np.array_equal(bigfft.fftn([1.0, 2.0], axes=()), [1, 2])


def test_precision_can_be_chosen():
    assert bigfft.fft(np.arange(4), precision="single").dtype == np.complex64
    assert bigfft.dct(np.ones(4, "f4"), precision="double").dtype == np.float64


def test_next_fast_len_is_the_next_smooth_length():
    def is_smooth(n):
        return 210**12 % n == 0

    for target in range(2, 700):
        assert bigfft.next_fast_len(target) == next(filter(is_smooth, range(target, 999)))
        assert bigfft.next_fast_len(target, True) == next(filter(is_smooth, range(target + target % 2, 999, 2)))


def test_results_do_not_depend_on_threads_or_on_other_callers():
    x = noise((300, 700), "complex64")
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda workers: bigfft.fft2(x, workers=workers), [1, 2, 3, -1] * 2))
    assert all(np.array_equal(each, results[0]) for each in results)


def test_scipy_backend_runs_our_kernels_and_declines_long_double():
    x = noise((12, 10))
    with scipy.fft.set_backend(bigfft.scipy_backend, only=True):
        found = scipy.fft.rfftn(x, workers=-1), scipy.fft.dct(x=x, type=3), scipy.fft.fht(x, 0.1, 0.0)
        if np.finfo(np.longdouble).bits > 64:
            with pytest.raises(NotImplementedError):
                scipy.fft.fft(x.astype(np.longdouble))
    for ours, direct in zip(found, (bigfft.rfftn(x), bigfft.dct(x, 3), bigfft.fht(x, 0.1, 0.0)), strict=True):
        assert np.array_equal(ours, direct)
    with scipy.fft.set_backend(bigfft.scipy_backend):
        assert scipy.fft.hfft(x).shape == (12, 18)
