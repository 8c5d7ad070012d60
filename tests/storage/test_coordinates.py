"""Coordinates, from each source through a transform into netCDF, Zarr, HDF5 and xarray."""

import json
import os
import shutil
import subprocess
import tracemalloc
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.fft
import scipy.signal
import xarray
from samples import assert_close, interrupt, listing, noise
from scipy.io import wavfile

import bigfft

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type .* Zarr V3")


@pytest.fixture
def field():
    coordinates = {
        "time": np.datetime64("2001-01-01", "ns") + np.arange(15) * np.timedelta64(3, "h"),
        "y": ("y", np.linspace(-1.3, 7.1, 6, dtype="f4"), {"units": "km", "long_name": "northing"}),
        "x": ("x", 0.25 * np.arange(8) + 3, {"units": "km"}),
        "depth": (("y", "x"), noise((6, 8), seed=1), {"units": "m"}),
        "row": ("y", list("abcdef")),
        "level": 850,
    }
    return xarray.DataArray(noise((15, 6, 8)), coordinates, ("time", "y", "x"), "u", {"units": "m/s"})


def written(field, form):
    if form == "array":
        return field
    if form.startswith("zarr"):
        field.to_zarr("in.zarr", zarr_format=int(form[-1]))
        return "in.zarr"
    field.to_netcdf("in.nc", format=form, unlimited_dims=["time"])
    return "in.nc"


def as_its_reader_has_it(out):
    path, _, name = out.partition(":/")
    if path.endswith(".nc"):
        return xarray.load_dataset(path, auto_complex=True)[name or "data"]
    return xarray.open_zarr(path)[name].load() if name and path.endswith(".zarr") else bigfft.open(out).to_xarray()


@pytest.mark.parametrize(
    ("form", "out"),
    [
        ("array", "k.nc"),
        ("NETCDF4", "k.zarr:/k"),
        ("NETCDF4", "in.nc:/k"),
        ("NETCDF3_64BIT", "k.h5:/a/k"),
        ("zarr2", "in.zarr:/k"),
        ("zarr3", "k.nc:/k"),
    ],
)
def test_other_axes_keep_their_coordinates_and_an_inverse_restores_the_rest(field, form, out):
    result = bigfft.rfft(written(field, form), axis="time", out=out)
    for found in (as_its_reader_has_it(out), result.to_xarray()):
        assert found.dims == ("freq_time", "y", "x") and found.freq_time.units == "Hz" and found.units == "m/s"
        assert np.array_equal(found.freq_time, scipy.fft.rfftfreq(15, 3 * 3600.0))
        assert_close(found.values, scipy.fft.rfft(field.values, axis=0))
        for name in ("y", "x", "depth", "row", "level"):
            assert np.array_equal(found[name], field[name]) and found[name].attrs.items() >= field[name].attrs.items()
    for source in (out, as_its_reader_has_it(out)):
        bigfft.irfft(source, axis="freq_time", out="back.nc", overwrite=True)
        xarray.testing.assert_allclose(as_its_reader_has_it("back.nc"), field)
    if shutil.which("nccopy") and ".nc" in out:
        subprocess.run(["nccopy", "back.nc", "copy.nc"], check=True)
        subprocess.run(["ncdump", out.partition(":")[0]], check=True, capture_output=True)


@pytest.mark.parametrize("out", ["k.zarr", "k.npy", "k.h5"])
def test_files_without_a_place_for_coordinates_still_give_them_back_exactly(field, out):
    field = field.reset_coords(drop=True).assign_coords(x=np.sqrt(np.arange(8.0)))
    spectrum = bigfft.fftn(field, shift=True, out=out)
    found = spectrum.to_xarray()
    assert np.allclose(found.freq_y, scipy.fft.fftshift(scipy.fft.fftfreq(6, 1.68)), 1e-14, 0)
    assert (found.freq_y.units, found.freq_x.units) == ("1/km", "1/sample")
    back = bigfft.ifftn(spectrum, shift=True, out="back.nc").to_xarray()
    xarray.testing.assert_equal(back.coords.to_dataset(), field.coords.to_dataset())
    assert out != "k.zarr" or json.loads(Path("k.zarr/zarr.json").read_text())["node_type"] == "array"


def test_frequencies_name_the_wave_whichever_way_the_axis_runs():
    for x in (0.5 * np.arange(16), 8 - 0.5 * np.arange(16)):
        found = bigfft.fft(xarray.DataArray(np.exp(2j * np.pi * 0.375 * x), {"x": x}), out="k.h5", overwrite=True)
        assert abs(found.to_xarray()).idxmax() == 0.375


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
@pytest.mark.parametrize("name", ["dct", "dst"])
def test_the_frequencies_of_cosines_and_sines_are_those_of_their_modes(name, kind):
    x = xarray.DataArray(getattr(scipy.fft, f"i{name}")(np.eye(9)[3], kind), {"x": 0.1 * np.arange(9)})
    modes = getattr(bigfft, name)(x, kind, out="k.nc")
    angle = 2 * np.pi * 0.1 * float(modes.to_xarray().freq_x[3])
    assert np.allclose(x.values[:-2] + x.values[2:], 2 * np.cos(angle) * x.values[1:-1])
    assert np.array_equal(getattr(bigfft, f"i{name}")(modes, kind, out="x.nc").to_xarray().x, x.x)


def test_padding_lengthens_an_axis_or_makes_it_finer(field):
    longer = bigfft.irfft(bigfft.rfft(field, 12, out="a.h5"), out="b.h5").to_xarray()
    finer = bigfft.irfft(bigfft.rfft(field, out="c.h5"), 16, out="d.h5").to_xarray()
    assert np.array_equal(longer.x, 3 + 0.25 * np.arange(12)) and np.array_equal(finer.x, 3 + 0.125 * np.arange(16))


def test_a_selection_takes_its_coordinates_along(field):
    key = np.s_[2:13:3, 4, ::-1]
    xarray.testing.assert_equal(bigfft.open(written(field, "NETCDF4"), select=key).to_xarray(), field[key])


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
def test_a_convolution_lies_where_its_kernels_centre_does(field, mode):
    line = field[0, 0].reset_coords(drop=True)
    for operands in [(line, [0, 0, 1, 0, 0]), ([0, 0, 1, 0, 0], line)][: 1 if mode == "same" else 2]:
        found = bigfft.convolve(*operands, mode, out="c.nc", overwrite=True).to_xarray()
        xarray.testing.assert_allclose(found, line.reindex(x=found.x, fill_value=0))
        assert len(found) == {"full": 12, "same": 8, "valid": 4}[mode]


def test_correlations_spectra_and_gradients_name_their_new_axes(field):
    line, plane = field[0, 0], field[0]
    lags = bigfft.correlate(line, line[:5], out="c.nc").to_xarray().lag_x
    assert np.array_equal(lags, 0.25 * scipy.signal.correlation_lags(8, 5)) and lags.units == "km"
    f, power = bigfft.welch(field, "auto", axis="time", nperseg=8, out="p.nc")
    assert np.allclose(f, scipy.fft.rfftfreq(8, 10800), 1e-14, 0)
    assert np.array_equal(as_its_reader_has_it("p.nc").freq_time, f) and power.to_xarray().units == "(m/s)^2/Hz"
    bigfft.welch(field, "auto", axis="time", nperseg=8, out="p.h5")
    with h5py.File("p.h5") as file:
        assert np.array_equal(file["data_grid"], f) and np.array_equal(file["data"].dims[2][0], field.x)
    forces = bigfft.poisson(plane, "auto", "dirichlet", gradient=True, out="g.zarr:/g")
    assert_close(forces[...], bigfft.poisson(plane.values, (1.68, 0.25), "dirichlet", gradient=True))
    assert list(as_its_reader_has_it("g.zarr:/g").component.values) == ["y", "x"]


def test_auto_refuses_what_it_cannot_know(field):
    for call, message in [
        (lambda: bigfft.periodogram(field.values, "auto"), "axis 2 of the array has no coordinates"),
        (lambda: bigfft.welch(field[[0, 1, 2, 4, 5]], "auto", axis=0, nperseg=4), r"\(time\).*unevenly.*index 2"),
        (lambda: bigfft.radial_spectrum(field, "auto"), "different units: 10800 s"),
        (lambda: bigfft.poisson(field, "atuo"), "or 'auto'"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            call()
    with pytest.warns(UserWarning, match="fall along axis 1"):
        bigfft.poisson(field[0, :, ::-1], "auto", "dirichlet", gradient=True)


def test_commands_show_a_spacing_and_say_when_they_ignore_it(field, command):
    written(field, "NETCDF4")
    assert "axis 2  x: 3 to 4.75 km, spacing 0.25 km" in command("info", "in.nc:/u").out
    assert json.loads(command("info", "in.nc:/u", "--json").out)[0]["axes"][0]["spacing"] == 10800
    smooth = ("filter", "in.nc", "--gaussian", 1, "--axes", "y,x", "--overwrite")
    assert "--spacing auto" in command(*smooth, "a.npy").err
    assert "ignored" not in command(*smooth, "a.npy", "--spacing", 1).err
    command(*smooth, "a.npy", "--spacing", "auto")
    command(*smooth, "b.npy", "--spacing", "1.68,0.25")
    assert np.array_equal(np.load("a.npy"), np.load("b.npy"))
    assert "--fs auto" in command("spectrum", "in.nc", "p.nc", "--axis", "time", "--nperseg", 8).err


def test_hdf5_dimension_scales_as_h5py_makes_them():
    with h5py.File("x.h5", "w") as file:
        file["data"], file["x1"] = noise((4, 6)), 0.5 * np.arange(6)
        file["x1"].make_scale("distance")
        file["data"].dims[1].attach_scale(file["x1"])
        file["data"].dims[0].label = "shot"
        found = bigfft.rfft(file["data"], out="k.h5").to_xarray()
    assert found.dims == ("shot", "freq_distance") and np.array_equal(found.freq_distance, scipy.fft.rfftfreq(6, 0.5))


@pytest.mark.parametrize("home", ["all.nc", "all.zarr"])
def test_results_in_one_file_share_equal_coordinates_and_leave_none_behind(field, home):
    def names():
        with (xarray.open_dataset if home.endswith("nc") else xarray.open_zarr)(home) as data:
            return set(data.variables) - {"time", "y", "x", "depth", "row", "level"}

    for name, n in (("a", 15), ("b", 15), ("c", 12)):
        bigfft.dct(field, n=n, axis=0, out=f"{home}:/{name}")
    assert names() == {"a", "b", "c", "freq_time", "freq_time_c"}
    for name in "ac":
        bigfft.dct(field, axis=2, out=f"{home}:/{name}", overwrite=True)
    assert names() == {"a", "b", "c", "freq_time", "freq_x"}
    assert np.array_equal(as_its_reader_has_it(f"{home}:/b").depth, field.depth)


def test_a_netcdf_file_of_one_result_is_replaced_whole_and_can_be_extended(field):
    sizes = set()
    for _ in range(2):
        bigfft.fft(field, out="k.nc", overwrite=True)
        sizes.add(os.path.getsize("k.nc"))
    assert len(sizes) == 1
    with netCDF4.Dataset("k.nc", "a") as file:
        file.createVariable("mask", "i1", ("y",))[:] = 1
    bigfft.fft(field, out="k.nc", overwrite=True)
    assert xarray.load_dataset("k.nc").mask.all()


def test_a_zarr_group_is_made_only_by_a_run_and_a_failed_publication_changes_nothing(field, monkeypatch):
    bigfft.plan(bigfft.dct, field, out="new.zarr:/deep/k")
    assert not listing()
    bigfft.dct(field, out="new.zarr:/deep/k", zarr_format=2)
    before, replace = xarray.open_zarr("new.zarr", group="deep").load(), os.replace

    def failing(source, target):
        if Path(source).name == "result":
            raise OSError("the disk is gone")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(OSError, match="gone"):
        bigfft.dct(field, n=5, out="new.zarr:/deep/k", overwrite=True)
    xarray.testing.assert_identical(xarray.open_zarr("new.zarr", group="deep").load(), before)


@pytest.mark.parametrize("out", ["k.nc", "k.zarr:/k"])
def test_an_interrupted_job_gets_its_coordinates(out):
    xarray.DataArray(noise((256, 512)), {"y": np.arange(256) / 4, "x": np.arange(512)}, name="u").to_netcdf("in.nc")
    interrupt(bigfft.fftn, "in.nc", out=out, memory="1MiB")
    bigfft.fftn("in.nc", out=out, memory="1MiB")
    assert np.array_equal(as_its_reader_has_it(out).freq_y, scipy.fft.fftfreq(256, 0.25))


@pytest.mark.parametrize("out", ["k.nc", "k.zarr:/k", "k.h5", "in.nc:/k"])
def test_a_long_axis_is_never_held(out):
    n = 1 << 21
    wavfile.write("in.wav", 8000, np.ones(n, "f4"))
    bigfft.convolve("in.wav", [1.0], "same", out="in.nc:/u", precision="single")
    bigfft.rfft(bigfft.open("in.nc:/u", select=np.s_[:5000]), out=f"small{Path(out.split(':')[0]).suffix}")
    tracemalloc.start()
    try:
        result = bigfft.fft("in.nc:/u", out=out, memory="4MiB")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * n / 2
    for found in (result.to_xarray(), as_its_reader_has_it(out)):
        assert np.allclose(found.freq_time, scipy.fft.fftfreq(n, 1 / 8000), 1e-14, 0)
    if out == "in.nc:/k":
        halved = bigfft.convolve(bigfft.open("in.nc:/u", select=np.s_[::2]), [1.0], "same", out="in.nc:/half")
        assert np.allclose(halved.to_xarray().time_half, np.arange(n // 2) / 4000, 1e-14, 0)


@pytest.mark.parametrize("n", [1, 2, 7, 10])
def test_fftfreq_and_rfftfreq_are_scipys(n):
    assert np.array_equal(bigfft.fftfreq(n, 0.3), scipy.fft.fftfreq(n, 0.3))
    assert np.array_equal(bigfft.rfftfreq(n, d=0.3), scipy.fft.rfftfreq(n, 0.3))
