"""Python can do what the commands do: read and write tables, resample a grid, and find a recording's time axis."""

import os
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import xarray
from samples import assert_close, noise, saved

import bigfft

pytestmark = pytest.mark.filterwarnings("ignore:the range of")

K = np.geomspace(1e-2, 1e1, 64)
POWER = np.exp(-(K**2) / 2)


def rows_of(name):
    return np.loadtxt(name, delimiter=",", skiprows=1)


@pytest.mark.parametrize("bins", [None, np.geomspace(0.1, 3, 30)], ids=["even bins", "some empty bins"])
def test_pk_to_xi_takes_what_radial_spectrum_returns(command, caplog, bins):
    field = bigfft.gaussian_field((32, 32, 32), lambda k: np.exp(-k), seed=1)
    k, power, modes = bigfft.radial_spectrum(field, bins=bins, out="pk.csv")
    r, xi = bigfft.pk_to_xi(power, k)
    assert "resampled" in caplog.text and ("all NaN" in caplog.text) == (modes == 0).any() == (bins is not None)
    command("pk2xi", "pk.csv", "xi.csv")
    assert_close(np.c_[r, xi], rows_of("xi.csv"))
    bigfft.radial_spectrum(field, bins=bins, out="pk.h5")
    for source in ("pk.csv", "pk.h5"):
        assert_close(np.stack(bigfft.pk_to_xi(source)), np.stack([r, xi]))


@pytest.mark.parametrize("dtype", [np.float32, np.complex128])
@pytest.mark.parametrize("k", [np.linspace(0, 12, 1500), np.linspace(12, 0.008, 1500)], ids=["from zero", "falling"])
def test_a_linear_grid_gives_the_analytic_pair(k, dtype):
    power = np.outer([1, -2], (2 * np.pi) ** 1.5 * np.exp(-(k**2) / 2)).astype(dtype)
    r, xi = bigfft.pk_to_xi(saved(power), k, at=[0.5, 1, 2])
    assert xi.dtype == dtype and np.allclose(xi, np.outer([1, -2], np.exp(-(r**2) / 2)), atol=1e-4)


def test_what_cannot_be_resampled_is_refused():
    k = np.arange(1.0, 65)
    with pytest.raises(ValueError, match="has NaN"):
        bigfft.pk_to_xi(np.c_[POWER, np.where(k == 3, np.nan, 1)], k, axis=0)
    with pytest.raises(ValueError, match="too large to be resampled"):
        bigfft.pk_to_xi(saved(np.ones((4000, 64))), k, memory="1MiB", out="xi.npy")
    with pytest.raises(ValueError, match="does not fit a memory budget"):
        bigfft.pk_to_xi(POWER, K, points=10**9, memory="1MiB")


@pytest.mark.parametrize("name", ["xi.h5", "xi.zarr", "xi.nc"])
def test_a_result_brings_its_own_grid(name):
    r, xi = bigfft.pk_to_xi(POWER, K, out=name)
    assert_close(np.stack(bigfft.xi_to_pk(name)), np.stack(bigfft.xi_to_pk(xi[...], r)), 1e3)


@pytest.mark.parametrize("length", [600, 80_000], ids=["loaded", "mapped"])
def test_a_spectrum_is_written_as_the_commands_table(command, length):
    x = saved(noise((length, 2), np.float32))
    f, power = bigfft.periodogram(x, axis=0, out="ours.csv", memory="1MiB")
    command("spectrum", x, "theirs.csv", "--kind", "periodogram", "--axis", 0, "--memory", "1MiB")
    assert Path("ours.csv").read_text() == Path("theirs.csv").read_text()
    assert isinstance(power, bigfft.LazyArray) and np.array_equal(np.c_[f[...], power[...]], rows_of("ours.csv"))
    assert not [name for name in os.listdir() if name.startswith(".")]


def test_a_table_replaces_no_other_file():
    np.savetxt("pk.txt", np.c_[K, POWER])
    with pytest.raises(FileExistsError):
        bigfft.pk_to_xi(POWER, K, out="pk.txt")
    for transform in (bigfft.pk_to_xi, bigfft.periodogram):
        with pytest.raises(ValueError, match="also the input"):
            np.savetxt("pk.txt", np.c_[np.arange(1.0, 65), POWER])
            before = Path("pk.txt").read_text()
            transform("pk.txt", out="./pk.txt", overwrite=True)
        assert Path("pk.txt").read_text() == before
    with pytest.raises(ValueError, match="cannot be written as .csv"):
        bigfft.fft(POWER, out="k.csv")


def test_the_time_axis_of_a_table_is_found():
    x = noise((300, 2), np.float64)
    np.savetxt("x.csv", x, delimiter=",", header="left,right", comments="")
    assert_close(bigfft.welch("x.csv", axis="time")[1], scipy.signal.welch(x, axis=0)[1])


@pytest.mark.parametrize("name", ["rfft", "dct", "hilbert", "periodogram", "poisson"])
@pytest.mark.filterwarnings("ignore:the source has a mean")
def test_an_uneven_axis_is_noted(caplog, name):
    for times, is_noted in ((np.arange(16.0), False), (np.r_[:8.0, 9:17], True)):
        getattr(bigfft, name)(xarray.DataArray(noise((16,), np.float64), {"t": times}))
        assert ("axis 0 (t) is unevenly spaced: at index 7" in caplog.text) == is_noted


def test_an_input_that_was_loaded_to_be_resampled_is_not_replaced():
    bigfft.radial_spectrum(noise((16, 16, 16)), out="pk.h5")
    np.save("pk.npy", POWER)
    for source, grid in (("pk.h5", None), ("pk.npy", np.arange(1.0, 65))):
        with pytest.raises(ValueError, match="also the input"):
            bigfft.pk_to_xi(source, grid, out=source, overwrite=True)
    assert bigfft.pk_to_xi("pk.h5", out="pk.h5:/xi")[1].shape == (256,)


@pytest.mark.parametrize("table", ["pk.csv", "pk.h5"])
def test_ell_picks_a_multipole_of_a_table(table):
    field = noise((16, 16, 16), np.float64)
    k, power, _ = bigfft.radial_spectrum(field, ells=(0, 2, 12), out=table)
    for column, ell in enumerate((0, 2, 12)):
        found = bigfft.pk_to_xi(table, ell=ell, extrapolate=False)
        assert_close(found[1], bigfft.pk_to_xi(power[:, column], k, ell, extrapolate=False)[1])
    with pytest.raises(ValueError, match="several multipoles.*In Python"):
        bigfft.pk_to_xi(table, ell=4)


def test_a_result_that_another_program_has_cut_is_not_put_on_its_old_grid():
    r = np.geomspace(1e-3, 1e2, 256)
    for name in ("g.nc", "g.zarr"):
        bigfft.hankel(np.exp(-(r**2) / 2), r, pad=40, out=name)
        assert bigfft.hankel(name, at=[1.0])[1] == pytest.approx(np.exp(-0.5), abs=1e-4)
    with xarray.open_dataset("g.nc") as whole:
        cut = whole.isel(data_grid=slice(30, 220)).load()
    cut.to_netcdf("cut.nc")
    assert bigfft.hankel("cut.nc", at=[1.0])[1] == pytest.approx(np.exp(-0.5), abs=1e-4)
    cut.drop_vars("data_grid").to_netcdf("bare.nc")
    with pytest.raises(ValueError, match="needs its grid"):
        bigfft.hankel("bare.nc")


@pytest.mark.parametrize("name", ["g.fits", "g.tif", "g.mrc"])
@pytest.mark.filterwarnings("ignore")
def test_the_numbers_of_pixels_are_not_taken_for_a_grid(name):
    r = np.geomspace(1e-3, 1e2, 256)
    f = xarray.DataArray(np.exp(-(r**2) / 2) * np.ones((2, 1)), {"r": r}, ("line", "r")).astype("f4")
    f.to_dataset(name="f").to_netcdf("f.nc")
    bigfft.hankel("f.nc", out=name)
    with pytest.raises(ValueError, match="needs its grid"):
        bigfft.hankel(name)


def test_the_budget_limits_the_resampling_of_a_file_and_not_that_of_a_table():
    k = np.linspace(0.01, 10, 200)
    values = np.outer(np.exp(-k), np.arange(1, 301))
    np.save("wide.npy", values)
    with pytest.raises(ValueError, match="too large to be resampled"):
        bigfft.pk_to_xi("wide.npy", k, axis=0, memory="4MiB")
    np.savetxt("wide.dat", np.c_[k, values])
    assert bigfft.pk_to_xi("wide.dat", out="xi.h5", memory="1MiB", extrapolate=False)[1].shape[1] == 300
