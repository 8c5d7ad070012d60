"""A Zarr group stays readable however a job ends, and a result does not depend on Zarr's own settings."""

import errno
import itertools
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
import zarr
from samples import assert_close, noise

import bigfft
from bigfft.storage.formats.zarr import listings
from bigfft.storage.formats.zarr.drafts import create_zarr, open_draft
from bigfft.storage.outputs.dispatch import as_output

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:Object at")
SOURCE = xarray.DataArray(noise(12), {"x": np.arange(12.0)})


def make_group(version, name):
    xarray.Dataset({"keep": ("t", np.arange(5.0))}).to_zarr("all.zarr", zarr_format=version)
    bigfft.resample(SOURCE, 9, out=f"all.zarr:/{name}")


def length_of_result(folder, name, consolidated):
    """Check all that xarray sees, and return the length of the result if it sees one."""
    assert xarray.open_zarr(folder, consolidated=consolidated).keep.values.tolist() == [0, 1, 2, 3, 4]
    data = xarray.open_zarr(folder, group=name.rpartition("/")[0] or None, consolidated=consolidated).load()
    if "out" not in data:
        return None
    assert_close(data.out.values, bigfft.resample(SOURCE.values, data.out.size))
    assert np.allclose(data.out.x, np.arange(data.out.size) * 12 / data.out.size)
    return data.out.size


@pytest.mark.parametrize("name", ["out", "inner/out"])
@pytest.mark.parametrize("version", [2, 3])
def test_a_kill_after_any_rename_leaves_the_old_result_the_new_one_or_none(monkeypatch, version, name):
    make_group(version, name)
    replace, copies = os.replace, []

    def replace_and_copy(source, target):
        replace(source, target)
        if ".bigfft" not in str(target) or ".bigfft" not in str(source):
            copies.append(shutil.copytree("all.zarr", f"killed{len(copies)}.zarr"))

    with monkeypatch.context() as patches:
        patches.setattr(os, "replace", replace_and_copy)
        bigfft.resample(SOURCE, 600, out=f"all.zarr:/{name}", overwrite=True)
    for consolidated in (True, False):
        assert {length_of_result(copy, name, consolidated) for copy in copies} - {9} == {None, 600}
    for copy in copies:
        as_output(f"{copy}:/{name}").recover()  # as a rerun or `bigfft clean` does first
        assert length_of_result(copy, name, True) in (9, 600)


@pytest.mark.parametrize("version", [2, 3])
def test_a_disk_that_fills_at_any_moment_leaves_a_result_that_xarray_reads(monkeypatch, version):
    make_group(version, "out")
    shutil.copytree("all.zarr", "start.zarr")
    for room in itertools.count():
        shutil.rmtree("all.zarr")
        shutil.copytree("start.zarr", "all.zarr")
        files, open_file = itertools.count(), Path.open

        def open_unless_full(path, mode="r", *others, room=room, files=files, open_file=open_file, **keywords):
            if "w" in mode and next(files) >= room:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return open_file(path, mode, *others, **keywords)

        try:
            with monkeypatch.context() as patches:
                patches.setattr(Path, "open", open_unless_full)
                bigfft.resample(SOURCE, 600, out="all.zarr:/out", overwrite=True)
            break
        except OSError:
            assert length_of_result("all.zarr", "out", True) in (9, 600)
    assert room > 5 and length_of_result("all.zarr", "out", True) == 600


@pytest.mark.parametrize("version", [2, 3])
def test_our_listing_says_what_zarrs_own_does(version):
    make_group(version, "inner/out")
    (listing,) = listings.listing_files(Path("all.zarr/keep").absolute())
    ours = json.loads(listing.read_bytes())
    members = dict(zarr.open_consolidated("all.zarr").members(max_depth=None))
    zarr.consolidate_metadata("all.zarr")
    theirs = dict(zarr.open_consolidated("all.zarr").members(max_depth=None))
    assert ours.keys() == json.loads(listing.read_bytes()).keys()
    assert members.keys() == theirs.keys() == {"keep", "inner", "inner/out", "inner/x"}
    assert all(members[name].attrs.asdict() == theirs[name].attrs.asdict() for name in ("inner/out", "inner/x"))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("out", ["k.zarr", "group.zarr:/k"])
def test_zarrs_global_settings_do_not_change_a_result(version, out):
    x = noise((150, 130))
    with zarr.config.set({"array.order": "F", "default_zarr_format": 5 - version}):
        zarr.create_array("x.zarr", data=x, chunks=(40, 50))
        bigfft.fft2("x.zarr", out=out, zarr_format=version, memory="1MiB")
    assert_close(zarr.open_array(out.replace(":", ""))[...], np.fft.fft2(x))


def test_chunks_of_zeros_that_are_written_in_parts_get_a_file():
    create_zarr(Path("x.zarr"), (4,), np.dtype(float), (4,), 2, {})
    open_draft(Path("x.zarr")).array[:2] = 0
    assert Path("x.zarr/0").exists()
