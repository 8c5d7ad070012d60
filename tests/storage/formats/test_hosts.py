"""A file that a result is put into stays whole for its own readers."""

import os
import shutil
import subprocess
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from samples import assert_close, interrupt, noise, saved

import bigfft
from bigfft.storage.formats.zarr import listings

X = noise((40, 48, 64))
WALLS = {"boundary": "dirichlet", "memory": "1MiB"}


def netcdf(**options):
    data = xarray.Dataset({name: (("t", "y", "x"), X) for name in ("rho", "phi")}, {"t": np.arange(40.0)})
    data.to_netcdf("sim.nc", unlimited_dims=["t"], **options)


def check_whole():
    """It opens, is copied, and takes a new variable; and then once more."""
    for name in ("new", "newer"):
        with xarray.open_datatree("sim.nc", auto_complex=True) as tree:
            assert np.array_equal(tree["rho"], X)
            tree.to_netcdf("copy.nc", auto_complex=True)
        if shutil.which("nccopy"):
            subprocess.run(["nccopy", "sim.nc", "copy.nc"], check=True)
        with netCDF4.Dataset("sim.nc", "a") as file:
            name += str(len(file.variables))
            file.createDimension(f"{name}_axis", 3)
            file.createVariable(name, "f4", (f"{name}_axis", "y"))[:] = 7
        with netCDF4.Dataset("sim.nc") as file:
            assert file[name].dimensions == (f"{name}_axis", "y") and file["rho"].dimensions == ("t", "y", "x")
            assert file[name].shape == (3, 48)


@pytest.mark.parametrize("name", ["psi", "phi", "results/deep/phi"])
@pytest.mark.parametrize("function", ["dctn", "rfftn", "welch"])
def test_netcdf_after_a_new_or_replaced_variable(function, name):
    netcdf()
    keywords = {"nperseg": 16} if function == "welch" else {}
    for _ in range(2):
        result = getattr(bigfft, function)("sim.nc:/rho", out=f"sim.nc:/{name}", overwrite=True, **keywords)
        check_whole()
    with netCDF4.Dataset("sim.nc", auto_complex=True) as file:
        assert np.array_equal(file[name][:], result[1][...] if keywords else result[...])
        assert not [each for each in file.dimensions if "partial" in each or each.endswith("01")]
        assert file[name].bigfft_transform == function.removesuffix("n")


def test_a_replaced_variable_keeps_its_dimensions_and_records_can_be_appended():
    netcdf()
    bigfft.poisson("sim.nc:/rho", out="sim.nc:/phi", overwrite=True, **WALLS)
    with netCDF4.Dataset("sim.nc", "a") as file:
        file["rho"][40] = 1
    with xarray.open_dataset("sim.nc") as data:
        assert data.phi.dims == data.rho.dims and np.array_equal(data.phi[:40], bigfft.poisson(X, **WALLS))


@pytest.mark.parametrize("ending", ["resumed", "cleaned"])
def test_netcdf_after_an_interruption(command, ending):
    netcdf()
    call = {"out": "sim.nc:/k", "memory": "1MiB"}
    interrupt(bigfft.fftn, "sim.nc:/rho", **call)
    with xarray.open_dataset("sim.nc") as data:
        assert list(data) == ["rho", "phi"]
        data.to_netcdf("copy.nc")
    check_whole()
    if ending == "resumed":
        job = bigfft.fftn.prepare("sim.nc:/rho", **call)
        assert bigfft.verify(X, job.run()) and job.attempt.resumed
    else:
        command("clean", "sim.nc:/k")
    check_whole()
    assert not list(Path().glob(".*"))


def test_what_a_result_recorded_survives_netcdf_and_a_copy():
    netcdf()
    bigfft.rfft(saved(X[..., :63]), norm="ortho", out="sim.nc:/k")
    with xarray.open_dataset("sim.nc", auto_complex=True) as data:
        data.to_netcdf("copy.nc", auto_complex=True)
    assert_close(bigfft.irfft("copy.nc:/k", norm="ortho"), X[..., :63])


def test_what_would_spoil_a_netcdf_file_is_refused():
    netcdf(format="NETCDF4_CLASSIC")
    for function, name, message in [
        (bigfft.dctn, "t", "is a dimension"),
        (bigfft.dctn, "x", "is a dimension"),
        (bigfft.dctn, "-k", "no name for netCDF"),
        (bigfft.dctn, "group/k", "classic model"),
        (bigfft.fftn, "k", "classic model"),
    ]:
        with pytest.raises(ValueError, match=message):
            function("sim.nc:/rho", out=f"sim.nc:/{name}", overwrite=True)
    bigfft.dctn("sim.nc:/rho", out="sim.nc:/k")
    check_whole()


@pytest.mark.parametrize("keep", ["move", "copy", "link"])
def test_a_result_that_is_kept_under_another_name_keeps_its_grid(keep):
    source = saved(noise(4096))
    bigfft.welch(source, fs=1, out="s.h5:/psd")
    with h5py.File("s.h5", "a") as file:
        if keep == "link":
            file["old"] = file["psd"]
        else:
            getattr(file, keep)("psd", "old")
    for _ in range(2):
        bigfft.welch(source, fs=1000, out="s.h5:/psd", overwrite=True)
    with h5py.File("s.h5") as file:
        last = [file[file[name].attrs["DIMENSION_LIST"][0][0]][-1] for name in ("old", "psd")]
        assert last == [0.5, 500] and len(file) == 4


@pytest.mark.skipif(os.name == "nt", reason="needs modes")
@pytest.mark.parametrize("out", ["s.csv", "s.npy", "s.h5", "s.zarr"])
@pytest.mark.parametrize("mode", [0o700, 0o774])
def test_an_overwritten_result_keeps_its_permissions(command, out, mode):
    call = "spectrum", saved(X), out, "--overwrite", "--plot", "s.png"
    command(*call)
    paths = [Path(out), Path("s.png"), *Path(out).rglob("*")]
    for path in paths:
        path.chmod(mode)
    command(*call)
    assert {path.stat().st_mode & 0o777 for path in paths} == {mode}


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_a_listing_that_another_job_has_outrun_is_made_again(monkeypatch, version):
    xarray.Dataset({"x": ("t", np.ones(8))}).to_zarr("g.zarr", consolidated=True, zarr_format=version)
    install = listings.install

    def after_another_job(prepared):
        """These listings were prepared before the other job's result existed."""
        if prepared:
            monkeypatch.setattr(listings, "install", install)
            bigfft.dct(np.ones(8), out="g.zarr:/b")
        install(prepared)

    monkeypatch.setattr(listings, "install", after_another_job)
    bigfft.dct(np.ones(8), out="g.zarr:/a")
    assert set(xarray.open_zarr("g.zarr", consolidated=True)) == {"x", "a", "b"}
