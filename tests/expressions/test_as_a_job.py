"""An expression resumes, runs on a cluster, keeps coordinates and has commands, like any other job."""

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.fft
import xarray
from astropy.io import fits
from astropy.wcs import WCS
from samples import assert_close, interrupt, noise, saved

import bigfft
from bigfft import compute, defer

A, B = noise((500, 600)), noise((500, 600), seed=1)
KEYWORDS = {"out": "y.npy", "memory": "1MiB"}


def mixture(module, a, b, level=0.5):
    clipped = getattr(module, "apply", lambda function, x: function(x))(lambda x: np.minimum(x, level), a * b)
    return module.irfft2(module.rfft2(clipped - b.mean(0)) * 2) / a.max() + b[::-1]


@pytest.mark.parametrize("at", [0.1, 0.5, 0.9])
def test_it_resumes(at):
    a, b = saved(A), saved(B, "chunked")
    interrupt(compute, mixture(bigfft, defer(a), defer(b)), at=at, **KEYWORDS)
    job = compute.prepare(mixture(bigfft, defer(a), defer(b)), **KEYWORDS)
    assert_close(job.run()[...], mixture(scipy.fft, A, B), slack=10)
    assert job.attempt.resumed


@pytest.mark.parametrize("change", ["constant", "table", "function", "file", "array"])
def test_it_starts_over_after_any_change(change):
    def expression(is_changed):
        own = {name: 1 + (is_changed and name == change) for name in ("constant", "table", "function", "file", "array")}
        if change == "file" or not is_changed:
            np.save("b.npy", B * own["file"])
        factor = own["function"]
        deferred = bigfft.apply(lambda x: x * factor, defer("a.npy") * own["constant"] * np.full(600, own["table"]))
        return deferred * defer("b.npy") * (A * own["array"])

    np.save("a.npy", A)
    interrupt(compute, expression(False), **KEYWORDS)
    with pytest.warns(bigfft.RestartWarning):
        assert_close(compute(expression(True), **KEYWORDS)[...], 2 * A * B * A)


@pytest.mark.xdist_group("cluster")
def test_it_runs_on_a_cluster(client):
    found = compute(mixture(bigfft, defer(saved(A)), defer(saved(B))) * np.ones(600), executor=client, **KEYWORDS)
    assert_close(found[...], mixture(scipy.fft, A, B), slack=10)
    assert int(compute(defer(saved(A)).argmax(), executor=client, scratch=".", memory="1MiB")) == A.argmax()


def test_the_keywords_of_a_deferred_transform_apply_when_it_is_computed():
    spectrum = bigfft.fftshift(bigfft.fft2(defer(saved(A)), memory="1MiB"))
    assert bigfft.plan(compute, abs(spectrum), out="y.npy").resources.budget == 2**20
    assert bigfft.plan(compute, abs(spectrum), out="y.npy", memory="2MiB").resources.budget == 2**21
    with pytest.raises(ValueError, match="larger than the memory budget"):
        np.asarray(spectrum)


def test_it_never_writes_over_an_input():
    x, path = A.copy(), saved(A)
    with pytest.raises(ValueError, match="cannot work in place"):
        compute(defer(x)[::-1], out=x)
    with pytest.raises(ValueError, match="is also the input"):
        compute(defer(B) + defer(path), out=path, overwrite=True)
    assert np.array_equal(x, A) and np.array_equal(np.load(path), A)


@pytest.mark.parametrize("suffix", ["npy", "h5", "zarr"])
@pytest.mark.parametrize("dtype", ["?", "u1", "i4", "f2"])
def test_a_result_keeps_its_own_type(suffix, dtype):
    found = compute(abs(defer(saved(A)) * 5).astype("i2").astype(dtype), out=f"y.{suffix}", memory="1MiB")
    assert found.dtype == dtype and np.array_equal(found, abs(A * 5).astype("i2").astype(dtype))


def test_missing_values_are_nan_whether_they_stream_or_are_looked_up():
    x = np.ma.masked_less(np.arange(600, dtype="i2").reshape(20, 30), 7)
    with netCDF4.Dataset("x.nc", "w") as file:
        file.createVariable("v", "i2", [file.createDimension(*each).name for each in (("y", 20), ("x", 30))])[:] = x
    for source, fill in (("x.nc", -1), (bigfft.open("x.nc", fill=5), 5)):
        a = np.nan_to_num(defer(source), nan=-1)
        assert np.array_equal(
            compute(a[1:] + a[:-1] + a[0]), (x.filled(fill)[1:] + x.filled(fill)[:-1]) + x.filled(fill)[0]
        )


def test_an_integer_that_the_file_would_read_as_missing_is_refused():
    with pytest.raises(bigfft.OutOfRangeError, match="missing value"):
        compute(np.array([1, -32767], "i2"), out="y.nc")


@pytest.fixture
def labelled():
    coordinates = {"t": np.arange(4.0), "y": 10 + np.arange(6.0), "x": 0.5 * np.arange(9)}
    array = xarray.DataArray(noise((4, 6, 9)), coordinates, name="v", attrs={"units": "K"})
    array.to_netcdf("v.nc")
    return array


def through_a_file(expression):
    compute(expression, out="y.nc:/v", overwrite=True)
    return xarray.load_dataarray("y.nc")


def test_coordinates_follow_views_and_reductions(labelled):
    a = defer("v.nc")
    found = through_a_file((a - a.mean("t"))[1, ::-2, 3:].T ** 2)
    xarray.testing.assert_allclose(found, (labelled - labelled.mean("t"))[1, ::-2, 3:].T ** 2)
    assert "units" not in found.attrs and through_a_file(a[:, 1:]).attrs["units"] == "K"


def test_coordinates_that_no_longer_hold_are_dropped(labelled):
    a = defer("v.nc")
    found = through_a_file(np.roll(np.pad(a[:, 1:] - a[:, :-1], [(2, 0), (0, 0), (0, 0)]), 1, 2))
    assert found.dims == ("t", "y", "x") and list(found.coords) == ["t"] and list(found.t) == [-2, -1, 0, 1, 2, 3]
    assert list(through_a_file(np.roll(a[0], 1, 1) - a[0]).coords) == ["y", "x", "t"]
    for expression in (a[1] - a[0], np.stack([a[0], a[1]])):
        assert "t" not in through_a_file(expression).coords
    with pytest.warns(UserWarning, match="different coordinates along y"):
        assert "y" not in through_a_file(a - labelled[:, ::-1]).coords
    with pytest.warns(UserWarning, match="not by their names"):
        a[:, :4, :4] + a[:, :4, :4].T


@pytest.mark.filterwarnings("ignore:.*left out")
def test_a_fits_image_keeps_its_place_on_the_sky_and_the_cards_that_hold():
    cards = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 150.0, "CRVAL2": 60.0, "CDELT1": -0.1, "CDELT2": 0.2}
    for band in "rg":
        fits.writeto(f"{band}.fits", A[:20, :30], fits.Header(cards | {"FILTER": band, "OBJECT": "a field"}))
    compute(np.pad(defer("r.fits") + defer("g.fits"), 3).T, out="y.fits")
    header = fits.getheader("y.fits")
    assert header["OBJECT"] == "a field" and "FILTER" not in header
    found, expected = WCS(header).pixel_to_world(10, 20), WCS(fits.getheader("r.fits")).pixel_to_world(17, 7)
    assert found.separation(expected).deg < 1e-9


def test_a_file_that_is_written_again_is_read_as_it_is_now():
    compute(A, out="a.h5")
    np.save("b.npy", B)
    expressions = defer("a.h5") * 2, bigfft.convolve(defer(np.ones(1)), "b.npy", axes=-1)
    compute(B.astype(">f8"), out="a.h5", overwrite=True, out_dtype=">f8")
    np.save("b.npy", np.asfortranarray(A))
    assert np.array_equal(compute(expressions[0]), 2 * B) and np.allclose(compute(expressions[1]), A)
    compute(A.astype("f4"), out="a.h5", overwrite=True)
    with pytest.raises(ValueError, match="has been replaced"):
        compute(expressions[0])


@pytest.mark.parametrize(("suffix", "dtype"), [("tif", "uint8"), ("mrc", "int8"), ("fits", None), ("nc", None)])
def test_a_mask_goes_into_any_format_or_is_told_how(suffix, dtype):
    if dtype:
        with pytest.raises(ValueError, match="cannot hold bool"):
            compute(defer(A) > 0, out=f"y.{suffix}")
    assert np.array_equal(compute(defer(A) > 0, out=f"y.{suffix}", out_dtype=dtype), A > 0)


def test_frequencies_are_shifted_with_their_spectrum(labelled):
    spectrum = bigfft.fftshift(bigfft.fft(2 * defer("v.nc")), axes=-1)
    assert np.allclose(through_a_file(abs(spectrum)).freq_x, np.fft.fftshift(np.fft.fftfreq(9, 0.5)))
    back = bigfft.ifft(bigfft.ifftshift(spectrum, -1)).real
    xarray.testing.assert_allclose(through_a_file(back), 2 * labelled)


def test_a_stored_spectrum_records_its_transform_even_after_it_is_converted(command):
    compute(bigfft.rfft(defer(A[:, :99]) * 2), out="k.h5")
    command("convert", "k.h5", "k.zarr")
    assert_close(bigfft.irfft("k.zarr"), 2 * A[:, :99])


def test_the_commands(command):
    x = (100 * A).astype("i2")
    command("convert", saved(x), "y.h5:/part", "--select", "1:,::2", "--memory", "1MiB")
    command("fftshift", "y.h5", "shifted.npy", "--axes", "0")
    command("ifftshift", "shifted.npy", "back.npy", "--axes", "0", "--out-dtype", "float32")
    with h5py.File("y.h5") as file:
        assert file["part"].dtype == "i2" and np.array_equal(file["part"], x[1:, ::2])
    assert np.array_equal(np.load("shifted.npy"), np.fft.fftshift(x[1:, ::2], 0))
    assert np.array_equal(np.load("back.npy"), x[1:, ::2])
