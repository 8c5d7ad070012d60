"""Spectrograms, cross spectra, analytic signals, resampling and bounded correlations."""

import warnings
from functools import partial

import numpy as np
import pytest
import scipy.fft
import scipy.signal
import xarray
from hypothesis import given
from hypothesis import strategies as st
from samples import (
    COMPLEXES,
    FLOATS,
    assert_close,
    double,
    forms,
    interrupt,
    noise,
    placed,
    public_file,
    saved,
    shapes,
    small_budget,
    some_axes,
)
from scipy.io import wavfile

import bigfft

pytestmark = pytest.mark.filterwarnings("ignore:Input data is complex")

dtypes = st.sampled_from(FLOATS + COMPLEXES)


@st.composite
def segmenting(draw, size):
    n = draw(st.integers(8, size))
    return {
        "fs": 3.0,
        "window": draw(st.sampled_from(["hann", ("tukey", 0.25), ("kaiser", 4), "boxcar", "triang"])),
        "detrend": draw(st.sampled_from(["constant", "linear", False])),
        "nperseg": n,
        "noverlap": draw(st.sampled_from([None, 0, n * 2 // 3])),
        "nfft": draw(st.sampled_from([None, n + 3])),
    }


def roomy(keywords):
    """A window that has no formula needs room for its table."""
    return keywords and keywords | {"memory": "4MiB"}


@given(st.data(), shapes(least=8), dtypes, forms, st.sampled_from(["psd", "complex", "magnitude"]), st.booleans())
def test_spectrogram_matches_scipy(data, shape, dtype, form, mode, onesided):
    x, axis = noise(shape, dtype) + 1, data.draw(st.integers(-len(shape), len(shape) - 1))
    call = data.draw(segmenting(shape[axis])) | {"axis": axis, "mode": mode, "return_onesided": onesided}
    source, keywords = placed(x, form)
    f, t, found = bigfft.spectrogram(source, **call, **(roomy(keywords) if call["window"] == "triang" else keywords))
    expected_f, expected_t, expected = scipy.signal.spectrogram(double(x), **call)
    assert np.allclose(f, expected_f) and np.allclose(t, expected_t)
    assert found.dtype == (np.result_type(x, 1j) if mode == "complex" else x.real.dtype)
    assert_close(found, expected, 5)


@pytest.mark.parametrize("mode", ["angle", "phase"])
@pytest.mark.parametrize(("dtype", "nperseg"), [("float64", 101), ("float32", 64), ("complex128", 3000), ("f8", 9000)])
def test_spectrogram_gives_phases(mode, dtype, nperseg):
    x, call = noise((40_000, 2), dtype), {"nperseg": nperseg, "axis": 0, "mode": mode, "detrend": False}
    found = bigfft.spectrogram(saved(x), **call, **roomy(small_budget()))[2]
    assert_close(found, scipy.signal.spectrogram(double(x), **call)[2], 50)


@given(st.data(), shapes(least=30, most_axes=2), dtypes, forms)
def test_an_averaged_spectrogram_drops_a_shorter_last_group(data, shape, dtype, form):
    x, axis = noise(shape, dtype), data.draw(st.integers(0, len(shape) - 1))
    call = {"nperseg": data.draw(st.integers(8, min(3000, shape[axis] // 3))), "axis": axis}
    _, times, power = scipy.signal.spectrogram(double(x), **call)
    n = data.draw(st.integers(2, len(times)))
    source, keywords = placed(x, form)
    _, t, found = bigfft.spectrogram(source, **call, average=n, **keywords)
    whole = len(times) // n * n
    assert np.allclose(t, times[:whole].reshape(-1, n).mean(1))
    assert_close(found, power[..., :whole].reshape(*power.shape[:-1], -1, n).mean(-1), 5)


@given(st.data(), shapes(least=8), dtypes, dtypes, forms, forms, st.sampled_from(["mean", "median"]))
def test_csd_matches_scipy(data, shape, dtype, other_dtype, form, other_form, average):
    axis = data.draw(st.integers(0, len(shape) - 1))
    x, y = noise(shape, dtype) + 1, noise(shape, other_dtype, 1)
    call = data.draw(segmenting(shape[axis])) | {"axis": axis, "average": average}
    call["scaling"] = data.draw(st.sampled_from(["density", "spectrum"]))
    source, keywords = placed(x, form)
    f, found = bigfft.csd(source, placed(y, other_form)[0], **call, **roomy(keywords))
    onesided = not np.iscomplexobj(y)
    expected_f, expected = scipy.signal.csd(double(x), double(y), **call, return_onesided=onesided)
    assert np.allclose(f, expected_f) and found.dtype == np.result_type(x, y, np.complex64)
    assert_close(found, expected, 10)


@pytest.mark.parametrize("name", ["csd", "coherence"])
@pytest.mark.parametrize("form", ["memory", "npy", "chunked"])
@pytest.mark.parametrize(
    ("first", "second", "axis"),
    [
        ((3, 30_000), (3, 21_111), -1),
        ((9_001, 4), (30_000, 4), 0),
        ((20_000, 3), (20_000, 1), 0),
        ((20_000,), (2, 3, 20_000), -1),
        ((2, 1, 9_000), (3, 9_000), -1),
        ((900, 400), (900, 400), 1),
    ],
)
def test_a_pair_is_padded_and_broadcast(name, form, first, second, axis):
    x, y = noise(first), noise(second, seed=1)
    source, keywords = placed(x, form)
    found = getattr(bigfft, name)(source, saved(y, "fortran"), nperseg=100, axis=axis, **keywords)[1]
    assert_close(found, getattr(scipy.signal, name)(x, y, nperseg=100, axis=axis)[1], 10)


@given(st.data(), shapes(), st.sampled_from(FLOATS), forms, st.sampled_from([None, "magnitude", "power", "phase"]))
def test_hilbert_matches_scipy(data, shape, dtype, form, part):
    x, axis = noise(shape, dtype), data.draw(st.integers(0, len(shape) - 1))
    n = data.draw(st.none() | st.integers(1, 2 * shape[axis]))
    source, keywords = placed(x, form)
    found, expected = bigfft.hilbert(source, n, axis, part=part, **keywords), scipy.signal.hilbert(double(x), n, axis)
    assert found.dtype == (x.dtype if part else np.result_type(x, 1j))
    if part == "phase":
        found = (abs(expected) * np.exp(1j * found[...])).astype(np.result_type(x, 1j))
    assert_close(found, {"magnitude": abs(expected), "power": abs(expected) ** 2}.get(part, expected), 3)


def resampled(x, lengths, window=None):
    for axis, n in lengths.items():
        x = scipy.signal.resample(x, n, axis=axis, window=window)
    return x


@given(st.data(), shapes(), dtypes, forms, st.sampled_from([None, None, "hann", ("kaiser", 3.0), lambda f: 1 + f]))
def test_resample_matches_scipy(data, shape, dtype, form, window):
    x, axes = noise(shape, dtype), data.draw(some_axes(len(shape)))
    choices = {a: [shape[a], 2 * shape[a], -(-shape[a] // 2), -(-shape[a] * 3 // 4)] for a in axes}
    lengths = {a: data.draw(st.integers(1, 2 * shape[a]) | st.sampled_from(choices[a])) for a in axes}
    source, keywords = placed(x, form)
    found = bigfft.resample(source, list(lengths.values()), axis=axes, window=window, **keywords)
    assert found.dtype == x.dtype
    assert_close(found, resampled(double(x), lengths, window), 10)


@pytest.mark.parametrize("dtype", ["float64", "complex128"])
@pytest.mark.parametrize(
    ("n", "num"),
    [
        (2**18, 2**15),
        (160 * 1024, 147 * 1024),
        (3**11, 3**10),
        (6 * 3**9, 10 * 3**9),
        (3**10, 2 * 3**10),
        (2**17, 99_840),
    ],
)
def test_resampling_with_a_common_factor_takes_three_passes(n, num, dtype):
    x = noise(n, dtype)
    for source, keywords in ((x, {}), (saved(x), small_budget())):
        assert_close(bigfft.resample(source, num, **keywords), scipy.signal.resample(x, num), 3)
    assert len(bigfft.plan(bigfft.resample, source, num, **roomy(small_budget())).passes) <= 3


@given(st.data(), shapes(), dtypes, dtypes, forms)
def test_a_bounded_correlation_is_the_middle_of_the_full_one(data, shape, dtype, other_dtype, form):
    axes = data.draw(some_axes(len(shape)))
    other = [data.draw(st.sampled_from([n, 1, *[n // 2 + 1, n + 5] * (a in axes)])) for a, n in enumerate(shape)]
    reaches = [data.draw(st.integers(0, 5) | st.integers(0, shape[a] + 2)) for a in axes]
    a, b = noise(shape, dtype) + 1, noise(other, other_dtype, 1) + 1
    full = scipy.signal.fftconvolve(double(a), np.flip(double(b), axes).conj(), axes=axes)
    for axis, reach in zip(axes, reaches, strict=True):
        padded = np.pad(full, [(reach, reach) if each == axis else (0, 0) for each in range(a.ndim)])
        full = padded.take(other[axis] - 1 + np.arange(2 * reach + 1), axis)
    source, keywords = placed(a, form)
    found = bigfft.correlate(source, placed(b, form)[0], axes=axes, max_lag=reaches, **keywords)
    assert found.dtype == np.result_type(a, b)
    assert_close(found, full, 20)


def tapered(x, lengths, window):
    for axis, n in lengths.items():
        x = x.take(range(min(n, x.shape[axis])), axis)
        x = np.moveaxis(np.moveaxis(x, axis, -1) * scipy.signal.get_window(window, x.shape[axis]), -1, axis)
    return x


@given(st.data(), shapes(least=3), dtypes, forms, st.sampled_from([None, "power", "magnitude", "phase"]))
def test_a_forward_transform_takes_a_window_and_gives_a_part(data, shape, dtype, form, part):
    x, axes = noise(shape, dtype), data.draw(some_axes(len(shape)))
    window = data.draw(st.sampled_from(["boxcar", "hann", "flattop", ("tukey", 0.5), ("kaiser", 6)]))
    lengths = {axis: data.draw(st.just(shape[axis]) | st.integers(3, 2 * shape[axis])) for axis in axes}
    name = "fftn" if x.dtype.kind == "c" else data.draw(st.sampled_from(["fftn", "rfftn"]))
    call = {"s": list(lengths.values()), "axes": axes, "norm": "ortho"}
    expected = getattr(scipy.fft, name)(tapered(double(x), lengths, window), **call)
    if name == "fftn" and data.draw(st.booleans()):
        call, expected = call | {"shift": True}, scipy.fft.fftshift(expected, axes)
    source, keywords = placed(x, form)
    found = getattr(bigfft, name)(source, **call, window=window, part=part, **keywords)
    assert found.dtype == (x.real.dtype if part else np.result_type(x, 1j))
    if part == "phase":
        found = (abs(expected) * np.exp(1j * found[...])).astype(np.result_type(x, 1j))
    assert_close(found, {"magnitude": abs(expected), "power": abs(expected) ** 2}.get(part, expected), 3)


@pytest.mark.parametrize(("name", "shape"), [("rfftn", (2**18,)), ("fftn", (90_000,)), ("rfftn", (90, 60, 70))])
@pytest.mark.parametrize("part", ["power", "phase"])
def test_a_window_and_a_part_cost_no_pass(name, shape, part):
    source, function = saved(noise(shape)), getattr(bigfft, name)
    plain, ours = (
        bigfft.plan(function, source, **each, **small_budget()) for each in ({}, {"window": "hann", "part": part})
    )
    assert len(ours.passes) <= len(plain.passes) and ours.bytes_written < plain.bytes_written


def test_verify_and_the_inverses_know_of_a_window_and_refuse_a_part():
    x = noise((20, 31))
    windowed = bigfft.rfftn(x, window=("kaiser", 5), out="k.nc")
    assert bigfft.verify(x, windowed) and not bigfft.verify(x, windowed[...])
    assert bigfft.verify(x, windowed[...], window=("kaiser", 5))
    with pytest.warns(UserWarning, match="kaiser,5"):
        assert_close(bigfft.irfftn(windowed), tapered(x, {0: 20, 1: 31}, ("kaiser", 5)))
    with pytest.raises(ValueError, match="give the same as window="):
        bigfft.verify(x, bigfft.fft(x, window=np.arange(31.0), out="values.h5"))
    power = bigfft.fftn(x, part="power", out="power.zarr")
    for call in (lambda: bigfft.verify(x, power), lambda: bigfft.ifftn(power), lambda: bigfft.irfftn(power)):
        with pytest.raises(ValueError, match="only the power"):
            call()


@pytest.mark.parametrize("size", [1e-21, 1e25])
@pytest.mark.parametrize("form", ["memory", pytest.param("npy", marks=pytest.mark.slow)])
def test_physical_units_in_single_precision(size, form):
    x, y = (noise(40_000, "float32", seed) * np.float32(size) for seed in (0, 1))
    inverse = noise(40_000, "float32", 2) / np.float32(size)
    for ours, expected in [
        (partial(bigfft.coherence, y=y), scipy.signal.coherence(double(x), double(y))[1]),
        (partial(bigfft.csd, y=inverse), scipy.signal.csd(double(x), double(inverse))[1]),
        (partial(bigfft.csd, y=y, fs=size**2), scipy.signal.csd(double(x), double(y), size**2)[1]),
        (partial(bigfft.spectrogram, fs=size**2), scipy.signal.spectrogram(double(x), size**2)[2]),
        (partial(bigfft.spectrogram, mode="magnitude"), scipy.signal.spectrogram(double(x), mode="magnitude")[2]),
        (partial(bigfft.hilbert, part="magnitude"), abs(scipy.signal.hilbert(double(x)))),
        (partial(bigfft.resample, num=30_000), scipy.signal.resample(double(x), 30_000)),
        (partial(bigfft.rfft, part="magnitude"), abs(scipy.fft.rfft(double(x)))),
        (partial(bigfft.correlate, b=inverse, max_lag=9), np.correlate(np.pad(double(x), 9), double(inverse))),
    ]:
        source, keywords = placed(x, form)
        found = ours(source, **keywords)
        found = found[-1] if isinstance(found, tuple) else found
        assert found.dtype.name in ("float32", "complex64")
        assert_close(found, expected, 10)
    for ours in (
        bigfft.spectrogram,
        partial(bigfft.spectrogram, average=9),
        partial(bigfft.csd, y=y),
        partial(bigfft.csd, y=y, average="median"),
        partial(bigfft.rfft, part="power", norm="forward"),
        partial(bigfft.hilbert, part="power"),
        partial(bigfft.correlate, b=y, max_lag=9),
    ):
        with pytest.raises(ValueError, match="precision='double'"):
            ours(saved(x), **small_budget())


@pytest.mark.parametrize("call", [bigfft.csd, bigfft.coherence, partial(bigfft.correlate, max_lag=30)])
def test_a_pair_is_read_once_and_resumes(call):
    x, y = noise(300_000), (noise(300_000, seed=1) * 100).astype(">i2")
    sources, keywords = (saved(x), saved(y, "chunked")), small_budget()
    function, own = getattr(call, "func", call), getattr(call, "keywords", {})
    plan = bigfft.plan(function, *sources, **own, **keywords)
    assert len(plan.passes) == 1 and not plan.scratch_bytes and plan.bytes_read < 2.2 * x.nbytes
    interrupt(call, *sources, **keywords)
    progress = []
    found, expected = call(*sources, progress=lambda done, total: progress.append(done), **keywords), call(x, y)
    assert progress[0] > 0
    assert_close(*(each[-1] if isinstance(each, tuple) else each for each in (found, expected)), 10)


def test_a_change_in_the_second_of_a_pair_is_seen():
    x, y, keywords = noise(300_000), noise(300_000, seed=1), small_budget()
    sources = saved(x), saved(y)
    interrupt(bigfft.csd, *sources, **keywords)
    y[1000] = 500
    np.save(sources[1], y)
    with pytest.warns(UserWarning, match="input has changed"):
        assert_close(bigfft.csd(*sources, **keywords)[1], scipy.signal.csd(x, y)[1], 10)


def test_each_of_a_pair_has_its_own_missing_values():
    x, y = noise((3, 5000)), noise((3, 5000), seed=1)
    y[2, 4321] = np.nan
    source = saved(y, "fortran")
    with pytest.raises(ValueError, match=rf"{source} has NaN at index \(2, 4321\)"):
        bigfft.csd(saved(x), source)
    found = bigfft.csd(saved(x), bigfft.open(source, fill=7))[1]
    assert_close(found, scipy.signal.csd(x, np.nan_to_num(y, nan=7))[1], 10)


def test_results_have_their_coordinates():
    time = np.datetime64("2020-01-01") + np.arange(1200) * np.timedelta64(100, "ms")
    x = xarray.DataArray(noise((1200, 2)), {"time": time, "probe": ["a", "b"]}, attrs={"units": "V"})
    f, t, _ = bigfft.spectrogram(x, "auto", nperseg=100, noverlap=0, axis="time", average=2, out="s.nc")
    with xarray.open_dataarray("s.nc") as power:
        assert power.dims == ("freq_time", "probe", "time") and np.allclose(power.freq_time, f)
        assert np.array_equal(power.time, time[100::200]) and np.allclose(t, 10 + 20 * np.arange(6))
    coarse = bigfft.resample(x, 300, out="r.nc").to_xarray()
    assert np.array_equal(coarse.time, time[::4]) and coarse.units == "V"
    assert np.array_equal(bigfft.hilbert(x, axis=0, out="h.nc").to_xarray().time, time)
    assert np.allclose(bigfft.correlate(x, x, axes=0, max_lag=1, out="c.nc").to_xarray().lag_time, [-0.1, 0, 0.1])
    assert bigfft.csd(x[:, 0], x, "auto", axis="time", out="x.nc")[1].to_xarray().dims == ("freq_time", "probe")
    assert bigfft.spectrogram(x.values, axis=0, out="b.h5")[2].to_xarray().time[0] == 128
    with pytest.raises(ValueError, match="resample one of them"):
        bigfft.coherence(x, coarse, axis=0)


def test_the_pulsar_is_found():
    samples = bigfft.open(public_file("GBT_J1807-0847.dat"), "float32")
    f, _, power = bigfft.spectrogram(samples, 1 / 163.84e-6, nperseg=2**15, nfft=2**18, average=4)
    periods = np.linspace(0.1, 0.3, 2001)
    harmonics = np.interp(np.arange(1, 9)[:, None] / periods, f, power[:, 0]).sum(0)
    assert periods[harmonics.argmax()] == pytest.approx(0.1637, abs=5e-5)


def test_inputs_that_are_not_aligned_are_named():
    x = xarray.DataArray(noise((600, 2)), {"time": np.arange(600) / 4, "station": ["a", "b"]})
    for other, axis in ((x[10:], "time"), (x[:, ::-1], "station")):
        with pytest.warns(UserWarning, match=rf"different coordinates along axis . \({axis}\)"):
            bigfft.coherence(x, other, axis=0)
    with warnings.catch_warnings(action="error"):
        bigfft.correlate(x, x[:300], axes=0, max_lag=3)


def test_sound_is_not_taken_across_its_channels_in_silence(command):
    x = noise((1000, 2), "float32")
    wavfile.write("x.wav", 8000, x)
    with pytest.warns(UserWarning, match="across its channels"):
        bigfft.hilbert("x.wav")
    command("rfft", "x.wav", "k.npy", "--window", "hann")
    assert_close(np.load("k.npy"), scipy.fft.rfft(tapered(double(x), {0: 1000}, "hann"), axis=0))


def test_an_empty_input_of_a_pair_gives_empty_results():
    for _ in range(2):
        assert [each.shape for each in bigfft.csd([], np.zeros(10))] == [(0,), (0,)]
