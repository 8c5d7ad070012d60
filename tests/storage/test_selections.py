"""Parts of a source, and many files as one."""

import os
import pickle
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.fft
import xarray
from hypothesis import given
from hypothesis import strategies as st
from samples import assert_close, double, interrupt, listing, noise, saved, shapes, small_budget
from scipy.io import wavfile

import bigfft

file_forms = st.sampled_from(["npy", "fortran", "contiguous", "chunked"])


@st.composite
def selections(draw, shape):
    key = []
    for n in shape:
        low = draw(st.integers(0, n // 2))
        span = slice(low, draw(st.integers(low + 1, n)), draw(st.sampled_from([1, 1, 2, 7])))
        backwards = slice(span.stop - 1, None, -span.step)
        key.append(draw(st.sampled_from([slice(None), span, span, backwards, low, -1])))
    return (*key[:-1], key[-1] if any(isinstance(part, slice) for part in key) else slice(None))


@given(st.data(), shapes(4), file_forms)
def test_a_selection_is_numpys(data, shape, form):
    x, key = noise(shape, "float32"), data.draw(selections(shape))
    part = bigfft.open(saved(x, form), select=key)
    assert np.array_equal(part[...], x[key]) and np.array_equal(part[::-2], x[key][::-2])
    assert_close(bigfft.fftn(part, **small_budget())[...], scipy.fft.fftn(double(x[key])))


def bytes_read():
    return int(Path("/proc/self/io").read_text().split()[1])


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("key", [np.s_[::10], np.s_[30:40], np.s_[:, 100:110]])
@pytest.mark.parametrize("chunks", [None, (1, 10, 512)])
def test_a_tenth_of_the_planes_is_a_tenth_of_the_bytes(key, chunks):
    x = noise((100, 110, 512), "float32")
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=chunks)
    part = bigfft.open("x.h5", select=key)
    bigfft.rfft(part)  # so that nothing is left to import
    before = bytes_read()
    bigfft.rfft(part)
    assert x.nbytes / 12 < bytes_read() - before < x.nbytes / 8


@pytest.mark.parametrize(
    ("select", "message"),
    [
        ("4", "no index 4 along axis 0"),
        ("0,0,0", "too many entries"),
        ("3:1", "leaves nothing"),
        ("::0", "a step other than 0"),
        ("0;1", "cannot read the selection"),
        ([0, 1], "give integers, slices"),
        (np.s_[None, :], "give integers, slices"),
    ],
)
def test_a_wrong_selection_is_named(select, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bigfft.open(saved(noise((4, 5))), select=select)


def test_a_selection_keeps_what_a_result_recorded_of_its_whole_axes(command):
    x = noise((3, 9))
    bigfft.rfft(x, out="k.h5")
    assert_close(bigfft.irfft(bigfft.open("k.h5", select=1)), x[1])
    command("irfft", "k.h5", "back.npy", "--select", "1:,...", "--axes", "1")
    assert_close(np.load("back.npy"), x[1:])
    with pytest.raises(ValueError, match="also the input"):
        bigfft.fft(bigfft.open("k.h5", select=1), out="k.h5", overwrite=True)


@given(st.data(), shapes(3, least=3), st.booleans(), st.lists(file_forms, min_size=1, max_size=2))
def test_joined_files_are_numpys_stack_or_concatenation(data, shape, stacks, forms):
    x = noise(shape, "float32")
    if stacks:
        x, axis = x[:12], None
        pieces = list(x) if x.ndim > 1 else [np.asarray(value) for value in x]
    else:
        axis = data.draw(st.integers(-x.ndim, x.ndim - 1))
        pieces = np.split(x, sorted(data.draw(st.sets(st.integers(1, x.shape[axis] - 1), max_size=6))), axis)
    paths = [saved(each, forms[n % len(forms)] if each.ndim else "npy") for n, each in enumerate(pieces)]
    joined = bigfft.open_many(paths, axis)
    assert np.array_equal(joined[...], x) and np.array_equal(joined[1::2], x[1::2])
    assert_close(bigfft.fftn(joined, **small_budget())[...], scipy.fft.fftn(double(x)))
    key = data.draw(selections(x.shape))
    assert_close(bigfft.fftn(bigfft.open(joined, select=key), memory="8MiB"), scipy.fft.fftn(double(x[key])))


def test_long_runs_of_many_files_are_read_directly(monkeypatch):
    monkeypatch.setattr("bigfft.storage.views.joined.DIRECT_FILE_BYTES", 0)
    x = noise((12, 50_001), "float32")
    joined = bigfft.open_many([saved(row) for row in x])
    assert_close(bigfft.fft(joined, axis=0, out="k.npy", memory="8MiB")[...], scipy.fft.fft(double(x), axis=0))


def snapshots(count, shape=(6, 8)):
    x = noise((count, *shape), "float32")
    for step, plane in enumerate(x):
        np.save(f"snap_{step}.npy", plane)
    return x


def test_patterns_lists_and_the_shell_give_the_same(command):
    x = snapshots(12)
    names, expected = [f"snap_{step}.npy" for step in range(12)], scipy.fft.fft(double(x), axis=0)
    assert_close(bigfft.fft(names, axis=0), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(bigfft.open_many("snap_*.npy")))[...], x)
    command("fft", "snap_*.npy", "a.npy", "--stack", "--axes", 0)
    command("fft", *names, "b.npy", "--stack", "--axes", 0, "--select", "2")
    command("verify", "snap_*.npy", "a.npy", "--stack", "--axes", 0)
    assert_close(np.load("a.npy"), expected)
    assert_close(np.load("b.npy"), expected[:, 2])
    assert "72x8" in command("info", "snap_*.npy", "--concat", 0).out
    assert "--stack" in command("fft", *names, "c.npy", status=2).err
    assert "--stack" in command("fft", "snap_*.npy", "c.npy", status=2).err
    assert "also the input" in command("fft", *names, names[3], "--stack", "--overwrite", status=2).err


def test_raw_files_share_one_layout():
    x = noise((3, 4, 5), "float32")
    for number, plane in enumerate(x):
        plane.tofile(f"{number}.bin")
    assert np.array_equal(bigfft.open_many("*.bin", dtype="f4", shape=(4, 5), select=np.s_[:, 1])[...], x[..., 1])


@pytest.mark.parametrize(
    ("odd", "message"),
    [(np.ones((6, 9), "f4"), "snap_3.npy has shape 6x9"), (np.ones((6, 8)), "snap_3.npy has type float64")],
)
def test_the_odd_file_is_named_before_any_work(odd, message, command):
    snapshots(5)
    joined = bigfft.open_many("snap_*.npy")
    np.save("snap_3.npy", odd)
    before = listing()
    assert message in command("fft", "snap_*.npy", "k.h5", "--stack", status=2).err
    with pytest.raises(ValueError, match=message):
        bigfft.fft(joined, out="k.h5")
    assert listing() == before


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_each_file_has_its_own_packing_missing_values_and_first_date(kind):
    times = np.datetime64("2020-02-27") + np.arange(12) * np.timedelta64(6, "h")
    whole = xarray.DataArray(noise((12, 5)), {"time": times, "x": np.arange(5.0)}, name="u")
    whole[9, 2] = np.nan
    for day in range(3):
        packing = {"dtype": "i2", "scale_factor": 1e-3 * (day + 1), "add_offset": day, "_FillValue": -32000 - day}
        whole[4 * day : 4 * day + 4].to_netcdf(f"u{day}.nc", format=kind, encoding={"u": packing})
    with xarray.open_mfdataset("u?.nc") as data:
        expected = data.u.load()
    with pytest.raises(ValueError, match=r"u2.nc:/u has .* at index \(1, 2\)"):
        bigfft.rfft(bigfft.open_many("u?.nc", "time"), axis="time")
    xarray.testing.assert_identical(bigfft.open_many("u?.nc", "time").to_xarray().rename("u"), expected)
    result = bigfft.rfft(bigfft.open_many("u?.nc", "time", fill=0), axis="time", out="k.nc")
    assert_close(result[...], scipy.fft.rfft(expected.fillna(0).values, axis=0))
    assert np.allclose(result.to_xarray().freq_time, scipy.fft.rfftfreq(12, 6 * 3600), 1e-14, 0)


def test_a_time_in_each_file_names_the_new_axis():
    whole = xarray.DataArray(noise((4, 5)), {"time": 0.5 * np.arange(4), "x": np.arange(5.0)}, name="u")
    for step in range(4):
        whole[step].to_netcdf(f"u{step}.nc")
    xarray.testing.assert_equal(bigfft.open_many("u*.nc").to_xarray(), whole)


def test_files_that_do_not_belong_together_are_not_joined_in_silence():
    whole = xarray.DataArray(noise((6, 3)), {"time": np.arange(6.0), "x": [1.0, 2, 3]}, name="u")
    whole[:3].to_netcdf("a.nc")
    whole[3:].to_netcdf("b.nc")
    whole[3:, ::-1].to_netcdf("flipped.nc")
    whole[3:].T.to_netcdf("turned.nc")
    with pytest.warns(UserWarning, match="time does not go on from b.nc"):
        bigfft.open_many(["b.nc", "a.nc"], 0)
    with pytest.warns(UserWarning, match="flipped.nc:/u has other coordinates along x"):
        assert "x" not in bigfft.open_many(["a.nc", "flipped.nc"], 0).to_xarray().coords
    with pytest.raises(ValueError, match="turned.nc:/u has the dimensions"):
        bigfft.open_many(["a.nc", "turned.nc"], 0)
    with pytest.raises(ValueError, match="no axis z in a.nc:/u, which has: time, x"):
        bigfft.open_many(["a.nc", "b.nc"], "z")


def test_sound_goes_on_from_file_to_file(command):
    x = (1000 * noise((900, 2))).astype("i2")
    for number in range(3):
        wavfile.write(f"take{number}.wav", 8000, x[300 * number : 300 * number + 300])
    command("spectrum", "take?.wav", "joined.csv", "--concat", 0, "--select", "::2")
    assert np.loadtxt("joined.csv", delimiter=",", skiprows=1)[-1, 0] == 2000
    wavfile.write("take3.wav", 44100, x)
    assert "take3.wav has a rate of 44100" in command("spectrum", "take?.wav", "p.csv", "--concat", 0, status=2).err


@pytest.fixture
def few_open_files():
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 40, limits[1]))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("form", ["npy", "nc"])
def test_more_files_than_may_be_open_resume(form, few_open_files, caplog):
    x = noise((128, 2048), "float32")
    for step, row in enumerate(x):
        if form == "npy":
            np.save(f"{step}.npy", row[None])
            continue
        with netCDF4.Dataset(f"{step}.nc", "w") as file:
            dimensions = [file.createDimension(*each).name for each in (("time", None), ("x", 2048))]
            file.createVariable("u", "f4", dimensions, zlib=True)[0] = row
    job = {"axis": 0, "out": "k.h5", "memory": "1MiB"}
    interrupt(bigfft.fft, bigfft.open_many(f"*.{form}", 0), **job)
    with caplog.at_level("INFO", "bigfft"):
        assert_close(bigfft.fft(bigfft.open_many(f"*.{form}", 0), **job)[...], scipy.fft.fft(double(x), axis=0))
    assert "resuming" in caplog.text


def test_a_job_file_joins_a_pattern_only_where_it_is_told_to(command):
    x = snapshots(11)
    Path("job.toml").write_text("""
        defaults = {overwrite = true, decimal = ","}
        [[steps]]
        command = "dct"
        input = "snap_*.npy"
        output = "modes/{stem}.npy"
        [[steps]]
        command = "fft"
        input = "modes/*.npy"
        output = "all.h5"
        stack = true
        axes = 0
        select = "1:"
    """)
    command("run", "job.toml")
    expected = scipy.fft.fft(scipy.fft.dctn(double(x), axes=(1, 2)), axis=0)[:, 1:]
    assert_close(bigfft.open("all.h5")[...], expected)
    assert command("run", "job.toml").out.count("skipped") == 12
    np.save("snap_11.npy", x[0])
    assert command("run", "job.toml").out.count("skipped") == 11
    assert bigfft.open("all.h5").shape == (12, 5, 8)


@pytest.mark.parametrize("numbers", [["0.25", "0.5"], ["-1", "-2", "0"]])
def test_an_order_that_signs_or_decimals_would_change_is_named(numbers):
    for number in numbers:
        np.save(f"t{number}.npy", np.ones(2))
    with pytest.warns(UserWarning, match="is taken before"):
        bigfft.open_many("t*.npy")


def test_the_last_input_is_not_taken_for_a_forgotten_output(command):
    for number in range(3):
        np.save(f"a{number}.npy", np.ones(4))
    before = listing()
    assert "add OUT" in command("fft", "a0.npy", "a1.npy", "a2.npy", "--stack", "--overwrite", status=2).err
    assert listing() == before


def test_a_file_that_is_missing_from_a_series_is_noticed(command):
    for day in (0, 1, 3):
        xarray.DataArray(np.ones(2), {"time": [2.0 * day, 2 * day + 1]}, name="u").to_netcdf(f"d{day}.nc")
    assert "goes from 3 to 6" in command("rfft", "d*.nc", "k.npy", "--concat", "time").err
