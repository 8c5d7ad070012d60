"""Axes have kinds and rates, and a call that takes one for what it is not gives a warning that names the cure."""

import cftime
import dask.array
import numpy as np
import pytest
import scipy.fft
import scipy.signal
import xarray
from samples import assert_close, noise, placed
from scipy.io import wavfile

import bigfft

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def series(time, **attributes):
    return xarray.DataArray(noise(len(time)), {"time": time}, name="u", attrs=attributes)


def maps():
    time = np.datetime64("2000-01-01", "ns") + np.arange(5).astype("m8[D]")
    lengths = {name: (name, 1e3 * np.arange(16), {"units": "m"}) for name in "yx"}
    return xarray.DataArray(noise((5, 16, 16)), {"time": time, **lengths})


# Kinds


@pytest.mark.parametrize(
    ("function", "option"),
    [
        (bigfft.fft, "axis"),
        (bigfft.rfftn, "axes"),
        (bigfft.dctn, "axes"),
        (bigfft.hilbert, "axis"),
        (bigfft.periodogram, "axis"),
        (bigfft.radial_spectrum, "axes"),
        (lambda x, **named: bigfft.spectral_filter(x, lambda *f: sum(f) ** 2, **named), "axes"),
        (lambda x, **named: bigfft.poisson(x, boundary="free", **named), "axes"),
    ],
)
def test_channels_are_transformed_in_silence_only_if_they_are_named(function, option):
    wavfile.write("a.wav", 8000, noise((64, 4)))
    with pytest.warns(UserWarning, match=rf"across its channels.*{option}=0 \(--{option} 0\)") as caught:
        function("a.wav")
    assert len(caught) == 1 and caught[0].filename == __file__
    function("a.wav", **{option: "time"})
    function("a.wav", **{option: -1})


def test_an_axis_along_which_nothing_is_combined_gets_no_warning():
    wavfile.write("a.wav", 8000, x := noise((64, 2)))
    assert_close(bigfft.convolve("a.wav", [[1], [1]]), scipy.signal.convolve(x, [[1], [1]]))
    assert not bigfft.spectral_filter("a.wav", lambda f, across: abs(f) < 0.1).imag.any()


def test_stacked_files_are_not_a_direction_of_space(command):
    for name in "uvw":
        np.save(f"{name}.npy", noise((8, 8, 8)))
    files = "u.npy", "v.npy", "w.npy"
    assert "--axes 1,2,3" in command("spectrum", *files, "a.csv", "--stack").err
    assert not command("spectrum", *files, "b.csv", "--stack", "--axes", "1,2,3").err
    with pytest.warns(UserWarning, match="across its files.*select"):
        bigfft.radial_correlation(bigfft.open_many(files * 2, select=0))


def test_dates_are_not_taken_for_a_length(command):
    maps().to_netcdf("maps.nc")
    with pytest.warns(UserWarning, match=r"times taken for a length.*axes=\(1, 2\)"):
        bigfft.radial_spectrum(maps(), 1e3)
    assert "--axes 1,2" in command("filter", "maps.nc", "a.nc", "--gaussian", 2, "--spacing", 1).err
    bigfft.fftn(maps())  # a spectrum of wavenumber and frequency combines no distances


@pytest.mark.parametrize("function", [bigfft.convolve, bigfft.correlate, lambda a, b: bigfft.deconvolve(a, b, 1)])
def test_different_rates_are_not_combined_in_silence(function):
    def timed(n, step, unit):
        values = series(xarray.Variable("time", step * np.arange(n), {"units": unit}))
        return values / values.sum()

    function(timed(64, 0.002, "s"), timed(8, 2, "ms"))
    for other in (timed(8, 0.001, "s"), timed(8, 0.002, "ms")):
        with pytest.warns(UserWarning, match="resample one"):
            function(timed(64, 0.002, "s"), other)


@pytest.mark.parametrize("length", [24, 600_000])
def test_a_gap_in_a_joined_series_is_reported_even_if_the_rate_is_given(length, command):
    for number, start in enumerate((0, length, 2 * length + 1)):
        series(start + np.arange(length)).to_netcdf(f"part{number}.nc")
    with pytest.warns(UserWarning, match=f"gap or a jump after index {2 * length - 1}"):
        bigfft.welch(bigfft.open_many("part?.nc", concat="time"), 24, nperseg=24)
    bigfft.welch(bigfft.open_many("part[01].nc", concat="time"), 24, nperseg=24)
    assert "gap" in command("filter", "part?.nc", "a.npy", "--concat", 0, "--fs", 24, "--lowpass", 1, "-q").err


# Filters


@pytest.mark.parametrize("band", ["--bandpass=300,6000", "--lowpass=5000", "--highpass=0.6"])
def test_a_band_beyond_nyquist_is_reported(band, command):
    np.save("x.npy", noise(512))
    assert "Nyquist" in (said := command("filter", "x.npy", "a.npy", band).err) and "--fs" in said
    assert not command("filter", "x.npy", "b.npy", band, "--fs", 32000).err


def test_a_band_between_two_frequencies_is_reported(command):
    np.save("x.npy", noise(100))
    assert "in steps of 0.01" in command("filter", "x.npy", "a.npy", "--bandpass", "0.101,0.109").err


@pytest.mark.parametrize("form", ["memory", "npy"])
def test_a_response_that_passes_nothing_is_reported(form):
    source, keywords = placed(x := noise(200_000), form)
    with pytest.warns(UserWarning, match="passes nothing"):
        bigfft.spectral_filter(source, lambda f: (f > 300) & (f < 6000), **keywords)
    line = bigfft.spectral_filter(source, lambda f: abs(f * len(x) - 12345) < 0.5, **keywords, overwrite=True)
    assert np.allclose(np.fft.rfft(line[...])[12345], np.fft.rfft(x)[12345])


def test_a_rate_makes_the_filter_work_along_time(command):
    wavfile.write("a.wav", 8000, x := noise((800, 2)))
    assert not command("filter", "a.wav", "b.wav", "--lowpass", 1000, "--fs", "auto").err
    assert_close(
        wavfile.read("b.wav")[1], np.fft.irfft(np.fft.rfft(x, axis=0) * (np.arange(401) <= 100)[:, None], axis=0)
    )
    assert "has a rate of 8000 Hz" in command("filter", "a.wav", "d.wav", "--lowpass", 1000, "--fs", 16000).err
    assert "give one" in command("filter", "a.wav", "c.wav", "--lowpass", 1, "--fs", 8, "--spacing", 1, status=2).err


@pytest.mark.parametrize("real", [None, False])
@pytest.mark.parametrize("signs", [(-1, 1), (1, -1), (-1, -1)])
def test_frequencies_have_their_true_sign_where_a_coordinate_falls(signs, real):
    y, x = (sign * 50.0 * np.arange(32) for sign in signs)
    phase = 2 * np.pi * np.add.outer(3 * y, 5 * x) / 1600

    def slope(fy, fx):
        assert real is False or fx.min() >= 0
        return 2j * np.pi * (fy + 2 * fx)

    found = bigfft.spectral_filter(xarray.DataArray(np.sin(phase), {"y": y, "x": x}), slope, "auto", real=real)
    assert np.allclose(found, 2 * np.pi * 13 / 1600 * np.cos(phase))


@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_a_response_that_is_not_hermitian_needs_real_false(axes):
    def chirp(a, b):
        return np.exp(20j * (a**2 + b**2))

    x = noise((64, 50))
    for _ in range(2):  # the second call reuses the plan of the first, with another function
        bigfft.spectral_filter(x, lambda a, b: np.exp(20j * (a + b)), axes=axes)
        with pytest.warns(UserWarning, match="real=False"):
            bigfft.spectral_filter(x, chirp, axes=axes)
    expected = np.fft.ifft2(np.fft.fft2(x) * chirp(np.fft.fftfreq(64)[:, None], np.fft.fftfreq(50)))
    assert_close(bigfft.spectral_filter(x, chirp, axes=axes, real=False), expected)
    with pytest.warns(UserWarning, match="real=False"):
        bigfft.spectral_filter(x[0], lambda f: 1j + f)
    with pytest.raises(TypeError, match="is complex"):
        bigfft.spectral_filter(x + 0j, chirp, real=True)


@pytest.mark.parametrize("response", [lambda f: f, lambda a, b, c: a, np.abs])
def test_a_response_with_other_arguments_is_told_about_axes(response):
    with pytest.raises(TypeError, match="`axes`"):
        bigfft.spectral_filter(np.ones((8, 4)), response)


def test_an_error_inside_a_response_is_left_as_it_is():
    with pytest.raises(TypeError, match="has no len"):
        bigfft.spectral_filter(np.ones(8), lambda f: len(3))


# Rates of ordinary time axes


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "julian"])
@pytest.mark.parametrize(("months", "day"), [(1, 1), (1, 16), (3, 15), (12, 1)])
def test_means_over_months_have_a_rate_and_keep_their_dates(months, day, calendar):
    dates = [
        cftime.datetime(1850 + m // 12, 1 + m % 12, day, calendar=calendar) for m in range(0, 240 * months, months)
    ]
    series(dates).to_netcdf("a.nc")
    year = {"noleap": 365, "360_day": 360}.get(calendar, 365.25) * 86400
    for source in (series(dates), "a.nc"):
        assert bigfft.periodogram(source, "auto")[0][-1] * year == pytest.approx(6 / months, 1e-4)
    bigfft.resample("a.nc", 20, out="coarse.nc")
    with xarray.open_dataset("coarse.nc", decode_times=xarray.coders.CFDatetimeCoder(use_cftime=True)) as coarse:
        assert all(abs(a - b).days <= 1 for a, b in zip(coarse.time.values, dates[::12], strict=True))
    with pytest.raises(ValueError, match="unevenly"):
        bigfft.periodogram(series(dates[:100] + dates[101:]), "auto")


@pytest.mark.parametrize("rate", [16, 30, 256, 400])
@pytest.mark.parametrize("length", [4000, 2**20 + 1])
def test_times_that_are_rounded_have_a_rate(length, rate):
    ticks = np.round(1000 / rate * np.arange(length))
    time = np.datetime64("2020-01-01", "ns") + ticks.astype("m8[ms]")
    for rounded in (time, xarray.Variable("time", (ticks / 1000).round(3), {"units": "s"})):
        assert bigfft.welch(series(rounded), "auto")[0][-1] == pytest.approx(rate / 2, 1e-9)
    with pytest.raises(ValueError, match="unevenly"):
        bigfft.welch(series(np.delete(time, 1000)), "auto")


def hours(values):
    return np.datetime64("2000-01-01", "ns") + np.asarray(values).astype("m8[h]")


@pytest.mark.parametrize(
    "time",
    [
        xarray.Variable("time", np.arange(500) + noise(500) / 20, {"units": "s"}),
        hours(3 * np.arange(200) + (np.arange(200) >= 100)),
        hours(3 * np.arange(200) + 2 * (np.arange(200) >= 100)),
        hours(24 * (7 * np.arange(200) + (noise(200) > 0))),
        hours(np.r_[0:200:2, 200:500:3]),
        hours(720 * np.arange(7) + [0, 0, 1, 0, 1, 0, 0]),
        np.arange("2000-01", "2004-01", dtype="M8[M]") + (np.arange(48) * 3 % 5).astype("m8[D]"),
    ],
)
def test_times_that_jitter_or_jump_have_no_rate(time):
    with pytest.raises(ValueError, match="unevenly"):
        bigfft.periodogram(series(time), "auto")
    with pytest.warns(UserWarning, match="no single rate"):
        bigfft.periodogram(series(time), 8)


@pytest.mark.parametrize("months", [1, 3, 12])
@pytest.mark.parametrize("length", [5, 700])
def test_a_mean_may_be_stamped_at_the_middle_or_the_end_of_its_period(length, months):
    edges = (np.datetime64("1499-12") + months * np.arange(length + 1)).astype("M8[s]")
    for time in (edges[:-1] + np.diff(edges) // 2, edges[1:] - np.timedelta64(1, "D")):
        assert bigfft.periodogram(series(time), "auto", nfft=8)[0][-1] * 365.2425 * 86400 == pytest.approx(6 / months)


def test_a_model_and_observations_have_the_same_monthly_rate():
    model, seen = (
        series(xarray.date_range("2000", periods=60, freq="MS", calendar=each)) for each in ("noleap", "standard")
    )
    with pytest.warns(UserWarning, match="paired by their indices"):
        assert bigfft.coherence(model, seen, 12, nperseg=12)[1] == pytest.approx(1)


def test_days_in_single_precision_have_a_rate_through_xarray():
    days = xarray.Variable("time", (20000 + np.arange(480) / 24).astype("f4"), {"units": "days since 1950-01-01"})
    series(days).to_netcdf("a.nc")
    with xarray.open_dataset("a.nc") as data:
        for source in (data.u, 2 * data.u[5:-3]):
            assert bigfft.periodogram(source, "auto")[0][-1] * 7200 == pytest.approx(1, 2e-4)


def test_months_may_count_from_another_start_in_each_file():
    for year in (2000, 2001, 2002):
        months = xarray.Variable("time", np.arange(12), {"units": f"months since {year}-01-15"})
        series(months).to_netcdf(f"{year}.nc")
    assert bigfft.periodogram(bigfft.open_many("*.nc", concat="time"), "auto")[0][1] == pytest.approx(1 / 36)
    with pytest.warns(UserWarning, match="gap"):
        bigfft.fft(bigfft.open_many(["2000.nc", "2002.nc"], concat="time"))


@pytest.mark.parametrize(
    ("run", "name", "units"),
    [
        (lambda x, out: bigfft.welch(x, "auto", out=out), "power spectral density of wind", "(m/s)^2/Hz"),
        (lambda x, out: bigfft.welch(x, 7, out=out), "power spectral density of wind", None),
        (lambda x, out: bigfft.periodogram(x, scaling="spectrum", out=out), "power spectrum of wind", "(m/s)^2"),
        (lambda x, out: bigfft.spectrogram(x, "auto", out=out), "power spectral density of wind", "(m/s)^2/Hz"),
        (
            lambda x, out: bigfft.csd(x, x.assign_attrs(units="K"), "auto", out=out),
            "cross spectral density",
            "(m/s) K/Hz",
        ),
        (lambda x, out: bigfft.coherence(x, x + 1, out=out), "squared coherence", "1"),
        (lambda x, out: bigfft.welch(x.values, out=out), "power spectral density", None),
    ],
)
def test_a_spectral_density_has_a_name_and_units(run, name, units):
    run(series(np.arange(600).astype("M8[h]").astype("M8[ns]"), units="m/s", long_name="wind"), "p.nc")
    with xarray.open_dataset("p.nc", auto_complex=True) as found:
        assert (found["data"].long_name, found["data"].attrs.get("units")) == (name, units)


# Batches and second inputs


def test_poisson_solves_each_step_of_a_series(command):
    maps().to_netcdf("maps.nc")
    expected = np.stack([bigfft.poisson(step, 1e3, "dirichlet", gradient=True) for step in maps().values], 1)
    found = bigfft.poisson(maps(), "auto", "dirichlet", gradient=True, axes=("x", "y"), out="g.nc").to_xarray()
    assert_close(found.values, expected[::-1], 2)
    assert found.component.values.tolist() == ["x", "y"] and (found.time == maps().time).all()
    command(
        "poisson", "maps.nc", "g.npy", "--axes", "y,x", "--spacing", "auto", "--boundary", "dirichlet", "--gradient"
    )
    assert_close(np.load("g.npy"), expected, 2)


@pytest.mark.parametrize("boundary", ["periodic", "neumann"])
@pytest.mark.parametrize("form", ["memory", "npy"])
def test_means_that_cancel_over_a_batch_are_still_reported(form, boundary):
    x = noise((20_000, 4, 4), "f4")
    x -= x.mean((1, 2), keepdims=True)
    source, keywords = placed(x, form)
    bigfft.poisson(source, 1, boundary, axes=(1, 2), **keywords)
    source, keywords = placed(x + np.float32([0.01, -0.01] * 10_000)[:, None, None], form)
    with pytest.warns(UserWarning, match="mean of size 0.01,"):
        bigfft.poisson(source, 1, boundary, axes=(1, 2), **keywords)


def test_one_kernel_serves_all_channels(command):
    wavfile.write("dry.wav", 8000, x := noise((500, 2)))
    wavfile.write("room.wav", 8000, room := noise(16))
    expected = scipy.signal.fftconvolve(x, room[:, None], axes=0)
    assert_close(bigfft.convolve(room, x, axes=0), expected)
    assert not command("convolve", "dry.wav", "room.wav", "wet.wav").err
    assert_close(wavfile.read("wet.wav")[1], expected)
    for axes in (None, (0, 1)):
        with pytest.raises(ValueError, match="name as axes"):
            bigfft.convolve(x, room, axes=axes)
    with pytest.raises(ValueError, match="rising order"):
        bigfft.convolve(maps(), np.ones((3, 3)), axes=(2, 1))
    with pytest.raises(ValueError, match="transpose it"):
        bigfft.convolve(maps(), maps()[0, :3, :3].T, axes=(1, 2))


def test_a_second_input_may_be_many_files(command):
    x, y = noise((2, 3, 400))
    for number in range(3):
        np.save(f"x{number}.npy", x[number])
        np.save(f"y{number}.npy", y[number])
    np.save("whole.npy", x)
    expanded = [f"{name}{number}.npy" for name in "xy" for number in range(3)]
    command("csd", "x?.npy", "y?.npy", "a.npy", "--concat", 0)
    command("csd", *expanded, "b.npy", "--concat", 0)
    with open("job.toml", "w") as file:
        file.write('[[steps]]\ncommand = "csd"\ninput = ["x?.npy", "y?.npy"]\noutput = "c.npy"\nconcat = 0\n')
        file.write("overwrite = true\n")
    command("run", "job.toml")
    for name in "abc":
        assert_close(np.load(f"{name}.npy"), scipy.signal.csd(x.ravel(), y.ravel())[1])
    assert "in quotes" in command("csd", *expanded[:3], "e.npy", "--concat", 0).err
    assert "skipped" in command("run", "job.toml").out
    np.save("y1.npy", x[1])
    assert "skipped" not in command("run", "job.toml").out
    command("csd", "whole.npy", "x?.npy", "d.npy", "--stack")
    assert_close(np.load("d.npy").real, scipy.signal.welch(x)[1])


@pytest.mark.parametrize("kind", [np.asarray, np.ma.masked_invalid, dask.array.from_array, xarray.DataArray])
def test_any_source_can_be_opened_with_fill_and_select(kind):
    x = noise((6, 40))
    x[1, 7] = np.nan
    opened = bigfft.open(kind(x), fill=2, select=np.s_[1:, ::-1])
    assert np.array_equal(opened[...], np.nan_to_num(x, nan=2)[1:, ::-1]) and np.isnan(x[1, 7])
    assert_close(bigfft.fft(opened), scipy.fft.fft(opened[...]))
    assert np.isnan(bigfft.fft(bigfft.open(kind(x), fill=np.nan))[:, 0]).tolist() == [False, True, *[False] * 4]
    with pytest.raises(TypeError, match="only fill and select"):
        bigfft.open(kind(x), dtype="f4")


def test_an_opened_array_keeps_its_coordinates_and_is_not_overwritten():
    assert (bigfft.open(maps(), select=np.s_[1:]).to_xarray().time == maps().time[1:]).all()
    x = noise(50)
    with pytest.raises(ValueError, match="out is also the input"):
        bigfft.dct(bigfft.open(x, select=np.s_[::-1]), out=x[:])


def test_a_url_gets_advice(command):
    with pytest.raises(FileNotFoundError, match=r"zarr.open_array\(url\)"):
        bigfft.fft("s3://bucket/x.zarr")
    assert "is a URL" in command("fft", "https://example.org/x.h5:/a", "y.npy", status=2).err


def test_resample_takes_its_arguments_by_position():
    arguments = noise((4, 30)), 12, None, 1, "hann", "freq"
    assert_close(bigfft.resample(*arguments), scipy.signal.resample(*arguments))


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_grid_with_a_radius_transforms_in_its_units(precision):
    grid, width = bigfft.qfht_grid(1024, 4, 4, radius=5e-3), 8e-4
    assert grid.r[-1] == pytest.approx(5e-3, 1e-12)
    found = bigfft.qfht(np.exp(-np.pi * (grid.r / width) ** 2), grid, precision=precision)
    assert np.allclose(found / width**2, np.exp(-np.pi * (grid.rho * width) ** 2), 0, 1e-4)
