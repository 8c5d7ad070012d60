import numpy as np
import pytest
import scipy.fft
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st
from samples import COMPLEXES, FLOATS, assert_close, double, forms, noise, placed, saved, shapes, small_budget

import bigfft

pytestmark = pytest.mark.filterwarnings("ignore:Input data is complex")

common = st.fixed_dictionaries(
    {
        "fs": st.just(3.0),
        "window": st.sampled_from(["hann", "boxcar", "hamming", "blackman", "flattop", "nuttall", "blackmanharris"]),
        "detrend": st.sampled_from(["constant", "linear", False]),
        "return_onesided": st.booleans(),
        "scaling": st.sampled_from(["density", "spectrum"]),
    }
)


def compare(name, x, form, call):
    source, keywords = placed(x, form)
    (f, power), (expected_f, expected) = (
        getattr(bigfft, name)(source, **call, **keywords),
        getattr(scipy.signal, name)(double(x), **call),
    )
    assert power.dtype == x.real.dtype
    assert np.allclose(f, expected_f)
    assert_close(power, expected, 5)


@given(st.data(), shapes(least=8), st.sampled_from(FLOATS + COMPLEXES), forms, common)
def test_periodogram_matches_scipy(data, shape, dtype, form, call):
    axis = data.draw(st.integers(0, len(shape) - 1))
    nfft = data.draw(st.none() | st.integers(8, 2 * shape[axis]))
    compare("periodogram", noise(shape, dtype) + 1, form, call | {"axis": axis, "nfft": nfft})


@given(st.data(), shapes(least=8), st.sampled_from(FLOATS + COMPLEXES), forms, common)
def test_welch_matches_scipy(data, shape, dtype, form, call):
    axis = data.draw(st.integers(0, len(shape) - 1))
    n = data.draw(st.integers(8, shape[axis]))
    call |= {"nperseg": n, "noverlap": data.draw(st.sampled_from([None, 0, n * 2 // 3])), "axis": axis}
    call |= {
        "nfft": data.draw(st.sampled_from([None, n + 3])),
        "average": data.draw(st.sampled_from(["mean", "median"])),
    }
    compare("welch", noise(shape, dtype) + 1, form, call)


@pytest.mark.parametrize(
    "call",
    [
        {},
        {"nperseg": 100.0, "detrend": "l"},
        {"window": ("kaiser", 5)},
        {"window": np.arange(1.0, 51)},
        {"detrend": lambda d: d - d[..., :1]},
    ],
)
def test_welch_takes_scipys_other_arguments(call):
    compare("welch", noise((3, 2000)), "memory", call)


def test_welch_reads_once_and_writes_nothing():
    x = noise(500_000)
    plan = bigfft.plan(bigfft.welch, saved(x), memory="1MiB")
    assert (len(plan.passes), plan.bytes_written) == (1, 0)
    assert plan.bytes_read < 1.05 * x.nbytes


def test_long_frequencies_are_lazy():
    f, _ = bigfft.periodogram(saved(noise(2**17, "complex64")), 8.0, **small_budget())
    expected = scipy.fft.fftfreq(2**17, 1 / 8)
    assert not isinstance(f, np.ndarray)
    for key in (5, -1, np.s_[70_000:3:-9], [3, -3], expected > 1):
        assert np.array_equal(f[key], expected[key])
    assert np.array_equal(2 * f, 2 * expected)


@pytest.mark.parametrize("form", ["memory", "npy"])
@pytest.mark.parametrize("other", [None, "float64", "complex128"])
@pytest.mark.parametrize(
    ("shape", "spacing"), [((48, 48, 48), (0.3,) * 3), ((40, 63, 50), (1, 0.5, 0.7)), ((256, 500), (1, 1))]
)
def test_radial_spectrum_matches_binning_the_full_spectrum(shape, spacing, other, form):
    x, y, sides = noise(shape), other and noise(shape, other, 1), np.multiply(shape, spacing)
    power = (scipy.fft.fftn(x) * scipy.fft.fftn(x if y is None else y).conj()).real * sides.prod() / x.size**2
    radii = np.sqrt(sum(f * f for f in np.ix_(*map(scipy.fft.fftfreq, shape, spacing)))) * sides.max()
    shells, wanted = (radii + 1e-9).astype(int).ravel(), slice(1, int(sides.max() / 2 / max(spacing) + 1e-9))
    counts = np.bincount(shells)[wanted]
    source, keywords = placed(x, form)
    k, found, modes = bigfft.radial_spectrum(source, spacing, y, **keywords)
    assert np.array_equal(modes, counts)
    assert_close(k, np.bincount(shells, radii.ravel())[wanted] / counts * 2 * np.pi / sides.max(), 20)
    assert_close(found, np.bincount(shells, power.ravel())[wanted] / counts, 20)
    if keywords:
        assert np.array_equal(np.load(keywords["out"]), np.stack([k, found, modes], 1))


def test_radial_bins_can_be_given():
    x = noise((16, 16))
    k, power, modes = bigfft.radial_spectrum(x, bins=[0, 0.1, 0.2, 99])
    assert modes.tolist() == [1, 0, 255]
    assert np.isnan(power[1]) and k[1] == pytest.approx(0.15)
    assert np.nansum(power * modes) == pytest.approx(np.sum(x * x))  # Parseval
    assert len(bigfft.radial_spectrum(x, bins=3)[0]) == 3
    with pytest.raises(ValueError, match="differ"):
        bigfft.radial_spectrum(x, other=x[1:])


@pytest.mark.parametrize("form", ["memory", "npy"])
def test_a_large_offset_costs_single_precision_no_accuracy(form):
    x = (1e4 + noise(2**17)).astype("f4")
    source, keywords = placed(x, form)
    assert_close(bigfft.periodogram(source, **keywords)[1][1:], scipy.signal.periodogram(double(x))[1][1:])


def test_a_detrending_function_gets_one_segment_at_a_time():
    x = noise(5000) + np.arange(5000)
    assert_close(bigfft.welch(x, detrend=lambda v: v - v.mean())[1], scipy.signal.welch(x)[1], 50)


@pytest.mark.parametrize(
    ("shape", "dtype", "other"),
    [
        ((2**18,), "float32", None),
        ((100_003,), "float64", None),
        ((1, 90_000, 1), "complex128", None),
        ((90_001,), "float64", "float64"),
        ((90_000,), "float64", "complex128"),
        ((90_000, 1), "complex128", "complex128"),
    ],
)
def test_radial_spectrum_of_one_long_line_needs_no_room_for_its_bins(shape, dtype, other):
    x, y = noise(shape, dtype), other and noise(shape, other, 1)
    power = (scipy.fft.fft(double(x).ravel()) * scipy.fft.fft(double(x if y is None else y).ravel()).conj()).real
    count, n = x.size // 2 - 1, x.size
    expected = (power[1 : count + 1] + power[: -count - 1 : -1]) / 2 / n
    k, found, modes = bigfft.radial_spectrum(saved(x), other=other and saved(y), out="p.npy", memory="1MiB")
    assert_close(found[:].astype(x.real.dtype), expected, 5)
    assert np.allclose(k, 2 * np.pi * np.arange(1, count + 1) / n) and np.all(modes == 2)
    assert np.allclose(np.load("p.npy"), np.stack([k, found, modes], 1), 1e-6, 0)


def test_radial_spectrum_with_far_more_bins_than_a_slab_has_modes():
    x = noise((2**16, 3))
    expected = bigfft.radial_spectrum(x)
    radii = np.hypot(*np.ix_(*map(scipy.fft.fftfreq, x.shape))) * 2**16
    assert np.array_equal(expected[2], np.bincount((radii + 1e-9).astype(int).ravel())[1 : 2**15])
    for found, column in zip(bigfft.radial_spectrum(saved(x), memory="4MiB"), expected, strict=True):
        assert np.allclose(found, column, 1e-11, 0)
