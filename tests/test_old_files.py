"""What each released version stored still opens. `scripts/make_fixtures.py` made the files."""

import json
import os
import tarfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from astropy.io import fits
from samples import ROOT, assert_close

import bigfft
from bigfft.jobs.recovery.journal import Journal

SMALL = np.arange(35.0).reshape(5, 7)
since_0_4 = pytest.mark.parametrize("old_files", ["0.4"], indirect=True)


@pytest.fixture(autouse=True, params=["0.1", "0.4"])
def old_files(in_a_folder_of_its_own, request):
    with tarfile.open(ROOT / "tests" / "fixtures" / f"version-{request.param}.tar.xz") as archive:
        archive.extractall(filter="data")
    for path, date in json.loads(Path("dates.json").read_text()).items():
        os.utime(path, ns=(date, date))


def skipped(command):
    return ["skipped" in json.loads(line) for line in command("run", "job.toml", "--json").out.splitlines()]


def test_results_keep_their_meaning():
    assert_close(bigfft.irfftn("k.h5", norm="ortho"), SMALL)
    assert bigfft.verify(SMALL, "k.zarr")
    bigfft.welch(SMALL, fs=2, nperseg=4, out="psd.h5:/psd", overwrite=True)
    with h5py.File("psd.h5") as file:
        assert list(file) == ["psd", "psd_grid"] and file["psd_grid"][-1] == 1


@since_0_4
@pytest.mark.parametrize("name", ["labelled.h5", "labelled.nc", "labelled.zarr"])
def test_an_inverse_restores_the_coordinates(name):
    bigfft.irfft(name, out="back.nc:/u")
    with xarray.open_dataset("back.nc") as back:
        assert_close(back.u.values, SMALL)
        assert back.y.values.tolist() == [0, 1, 3, 7, 15] and back.x.units == "m"
        assert np.array_equal(back.x, 10 + np.arange(7) / 2)


@since_0_4
def test_an_inverse_restores_the_header():
    bigfft.irfftn("sky.h5", out="back.fits")
    values, header = fits.getdata("back.fits", header=True)
    assert_close(values.astype(float), SMALL)
    assert (header["OBJECT"], header["CRVAL1"], header["CDELT1"]) == ("M31", 5, 0.25)


@since_0_4
def test_a_seed_gives_the_same_field():
    assert_close(bigfft.gaussian_field((6, 5, 4), lambda k: 1 / k, seed=2**70 + 1), bigfft.open("field.h5")[...])


def test_a_journal_opens_with_its_sums():
    journal = Journal.load(next(Path().glob(".radial.npy.bigfft/*/journal.json")))
    totals = (
        journal.accumulators["shells"].reshape(-1, 3).sum(0)
    )  # of the counts, the radii and the powers, in some order
    assert journal.passes_done == 1 and journal.tile > 0 and np.all(totals > 0)


@pytest.mark.parametrize(("out", "scratch"), [("k.npy", "fast"), ("all.h5:/k", None)])
def test_an_unfinished_job_ends_right_and_leaves_nothing(out, scratch):
    with pytest.warns(UserWarning, match="starting over.* version"):
        assert np.all(bigfft.fftn("cube.npy", out=out, scratch=scratch, memory="1MiB")[...] == 1)
    assert not Path(f".{out.partition(':')[0]}.bigfft").exists() and not (scratch and os.listdir(scratch))
    with h5py.File("all.h5") as file:
        assert scratch or list(file) == ["k", "other"]


def test_a_change_to_an_hdf5_file_that_was_cut_short_is_finished():
    assert bigfft.verify(SMALL, bigfft.fftn(SMALL, out="torn.h5:/k"))
    with h5py.File("torn.h5") as file:
        assert list(file) == ["k", "other"] and np.array_equal(file["other"], SMALL)


def test_a_ledger_still_tells_finished_steps_from_changed_ones(command):
    assert skipped(command) == [True] * 5
    np.save("in/b.npy", 2 * SMALL)
    Path("job.toml").write_text("[defaults]\noverwrite = true\n" + Path("job.toml").read_text())
    assert skipped(command) == [True, False, True, False, True]
    assert skipped(command) == [True] * 5
    assert json.loads(Path(".job.toml.done").read_text().partition("\n")[0])["format"] == 2
