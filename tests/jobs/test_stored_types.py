"""Results in a type that the caller chooses, with `out_dtype` and `clip`."""

import os

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.fft
import scipy.signal
import zarr
from samples import interrupt, listing, noise, placed, saved

import bigfft

TYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float16", "float32", "float64"]


def unchanged(x, **keywords):
    return bigfft.convolve(x, np.ones((1,) * bigfft.open(x).ndim, "f4"), **keywords)


@pytest.mark.parametrize("form", ["memory", "npy", "chunked"])
@pytest.mark.parametrize("dtype", TYPES)
def test_values_are_rounded_to_nearest(dtype, form):
    x = 60 + 10 * noise((300, 701))
    source, keywords = placed(x, form)
    found = bigfft.resample(source, 500, axis=1, out_dtype=dtype, **keywords)[...]
    expected = scipy.signal.resample(x, 500, axis=1)
    assert found.dtype == dtype
    np.testing.assert_allclose(found, (expected if "float" in dtype else np.rint(expected)).astype(dtype), 2e-7)


def test_the_conversion_takes_no_pass_and_writes_only_the_small_type():
    source, keywords = placed(noise((64, 96, 128), "f4"), "npy")
    plain, narrow = (bigfft.plan(bigfft.dctn, source, out_dtype=each, **keywords) for each in (None, "int16"))
    assert len(narrow.passes) == len(plain.passes) and narrow.dtype == "int16"
    assert narrow.passes[-1].bytes_written == 2 * 64 * 96 * 128


@pytest.mark.parametrize("form", ["memory", "npy"])
@pytest.mark.parametrize(("dtype", "size"), [("int8", 100), ("uint16", 3e4), ("int64", 1e19), ("float16", 5e4)])
def test_a_value_that_does_not_fit_is_refused_or_clipped_and_counted(dtype, size, form):
    """The margins of overlap-save hold values too, which are not part of the result and must not be counted."""
    x, kernel = size * noise(200_000), noise(301) / 17
    (source, keywords), expected = placed(x, form), scipy.signal.fftconvolve(x, kernel, "valid")
    before = listing()
    with pytest.raises(bigfft.OutOfRangeError, match="clip=True"):
        bigfft.convolve(source, kernel, "valid", out_dtype=dtype, **keywords)
    assert listing() == before
    low, high = (-65520, 65520) if dtype == "float16" else (np.iinfo(dtype).min - 0.5, np.iinfo(dtype).max + 0.5)
    with pytest.warns(UserWarning, match=f"^{np.sum((expected < low) | (expected > high))} values were clipped"):
        found = bigfft.convolve(source, kernel, "valid", out_dtype=dtype, clip=True, **keywords)[...]
    np.testing.assert_allclose(found.astype(float), expected.clip(low, high), 1e-3, 0.51 + 1e-12 * size)


def test_the_count_of_clipped_values_survives_an_interruption():
    x = 100 * noise((3000, 200))
    job = {"axis": 1, "norm": "ortho", "out": "y.npy", "memory": "1MiB", "out_dtype": "int8", "clip": True}
    interrupt(bigfft.dct, source := saved(x), **job)
    expected = np.rint(scipy.fft.dct(x, norm="ortho"))
    with pytest.warns(UserWarning, match=f"^{np.sum((expected < -128) | (expected > 127))} values") as caught:
        assert np.array_equal(bigfft.dct(source, **job)[...], expected.clip(-128, 127))
    assert len(caught) == 1


def test_nan_never_becomes_an_integer():
    with pytest.raises(bigfft.OutOfRangeError, match="has NaN"):
        bigfft.dct([1.0, np.nan], out_dtype="int16", clip=True)
    assert np.isnan(bigfft.dct([1.0, np.nan], out_dtype="float16")).all()


@pytest.mark.parametrize(("dtype", "size", "words"), [("int16", 0.01, "round to zero"), ("float16", 1e-6, "lost")])
def test_values_that_vanish_in_the_type_are_reported(dtype, size, words):
    with pytest.warns(UserWarning, match=words):
        unchanged(size * noise(50), out_dtype=dtype)


@pytest.mark.parametrize(
    ("function", "keywords", "message"),
    [
        (bigfft.fft, {"out_dtype": "int16"}, "is complex"),
        (bigfft.dct, {"out_dtype": "complex64"}, "is real"),
        (bigfft.dct, {"out_dtype": "int12"}, "such as 'int16'"),
        (bigfft.dct, {"out_dtype": bool}, "such as 'int16'"),
        (bigfft.dct, {"clip": True}, "give that too"),
        (bigfft.dct, {"out": "y.dat"}, "--out-dtype"),
        (bigfft.dct, {"out": "y.nc", "out_dtype": "float16"}, "no type float16"),
        (bigfft.dct, {"out": np.empty((8, 8), "f2")}, "out_dtype='float16'"),
        (bigfft.dct, {"out": np.empty((8, 8), "i4"), "out_dtype": "int16"}, "make them the same"),
        (bigfft.periodogram, {"out": "y.csv", "out_dtype": "float32"}, "text table has no type"),
        (bigfft.radial_spectrum, {"out": "y.npy", "out_dtype": "int32"}, "must be float32 or float64"),
    ],
)
def test_a_type_that_cannot_serve_is_refused_before_any_work(function, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function(np.ones((8, 8)), **keywords)
    assert not listing()


def test_complex_results_and_sums_in_memory_take_the_type_too():
    x = noise((64, 64))
    assert bigfft.fft2(x, out_dtype="complex64", method="singleton", memory="1MiB").dtype == "complex64"
    np.testing.assert_allclose(
        bigfft.fft2(x.astype("f4"), out_dtype=complex), scipy.fft.fft2(x.astype("f4") + 0.0j), 1e-3
    )
    found = bigfft.welch(x.ravel(), nperseg=32, out_dtype="float16")[1]
    assert np.array_equal(found, scipy.signal.welch(x.ravel(), nperseg=32)[1].astype("f2"))


def test_arrays_of_the_caller_are_filled_even_in_place():
    x = np.arange(-3000, 3000, dtype="i2").reshape(60, 100)
    with h5py.File("y.h5", "w") as file:
        for out in (file.create_dataset("y", x.shape, "i2"), zarr.zeros(x.shape, dtype="i2"), np.empty_like(x)):
            assert np.array_equal(unchanged(x, out=out, out_dtype="i2")[...], x)
    y = x.copy()
    assert np.array_equal(bigfft.convolve(y, [[2]], out=y, out_dtype="i2"), 2 * x)


@pytest.mark.parametrize("name", ["y.h5", "y.nc", "y.zarr", "y.npy", "y.dat", "y.raw"])
@pytest.mark.parametrize("dtype", ["<i2", ">i2", ">f4"])
def test_formats_store_the_type(name, dtype):
    x = np.arange(-3000, 3000.0).reshape(60, 100)
    result = unchanged(saved(x), out=name, out_dtype=dtype, memory="1MiB")
    assert result[...].dtype.str[1:] == dtype[1:] and np.allclose(result[...], x, 0, 1e-9)
    if name in ("y.dat", "y.raw"):
        assert np.allclose(np.fromfile(name, dtype), x.ravel(), 0, 1e-9)


@pytest.mark.parametrize(("dtype", "reserved", "nearest"), [("i2", -32767, -32766), ("u2", 65535, 65534)])
def test_netcdf_gets_no_value_that_it_reads_as_missing(dtype, reserved, nearest):
    x = np.array([5.0, reserved])
    with pytest.raises(bigfft.OutOfRangeError, match="missing value"):
        unchanged(x, out="y.nc", out_dtype=dtype)
    with pytest.warns(UserWarning, match="^1 value was"):
        unchanged(x, out="y.nc", out_dtype=dtype, clip=True)
    with netCDF4.Dataset("y.nc") as file:
        assert file["data"][:].tolist() == [5, nearest]


def test_a_raw_recording_comes_back_raw(command):
    x = (1000 * noise((5000, 4))).astype("i2")
    x.tofile("raw.dat")
    options = "--dtype int16 --shape=-1,4 --axes 0 --fs 30000 --lowpass 6000 --out-dtype int16"
    command("filter", "raw.dat", "band.dat", *options.split())
    expected = scipy.fft.irfft(scipy.fft.rfft(x, axis=0) * (np.arange(2501) <= 1000)[:, None], axis=0)
    assert np.array_equal(np.fromfile("band.dat", "i2").reshape(-1, 4), np.rint(expected))


def test_an_unfinished_raw_result_can_be_cleaned(command):
    interrupt(bigfft.dctn, source := saved(noise((600, 600))), out="y.dat", out_dtype="f4", memory="1MiB")
    assert "removed" in command("clean", "y.dat").out and os.listdir() == [source]


def test_a_cluster_rounds_and_counts(client):
    x = 100 * noise((1001, 333))
    expected = np.rint(scipy.fft.dctn(x, norm="ortho"))
    job = {"out": "y.npy", "memory": "1MiB", "out_dtype": "int8", "clip": True, "executor": client}
    with pytest.warns(UserWarning, match=f"^{np.sum((expected < -128) | (expected > 127))} values"):
        assert np.array_equal(bigfft.dctn(saved(x), norm="ortho", **job)[...], expected.clip(-128, 127))
