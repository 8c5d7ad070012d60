#!/usr/bin/env python3
"""Makes an archive in tests/fixtures of results, unfinished jobs and a ledger, as a released version left them.

Run it with version 0.1 (commit cbefbd1) or 0.4 (commit 9d18d26) installed. The stored files will hold the path of the
new folder that you give it, so choose a neutral one:

    python scripts/make_fixtures.py /data/job
"""

import importlib
import json
import os
import sys
import tarfile
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

import bigfft
from bigfft.cli.main import invoke

VERSION = bigfft.__version__.rpartition(".")[0]
TRANSACTION = {"0.1": "bigfft.storage.transaction", "0.4": "bigfft.storage.formats.hdf5.transaction"}[VERSION]
transaction = importlib.import_module(TRANSACTION)

JOB = """
[[steps]]
command = "rfft"
input = "in/*.npy"
output = "spectra/{stem}.h5"

[[steps]]
command = "irfft"
input = "spectra/*.h5"
output = "back/{stem}.npy"

[[steps]]
command = "spectrum"
input = "sim.h5:/x"
output = "sim.h5:/power"
"""


def interrupt(function, *arguments, **keywords):
    def progress(done, total):
        if done > 0.8 * total:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        function(*arguments, progress=progress, memory="1MiB", **keywords)


def cut_short(descriptor, changes, old_size, size):
    """Half of a change to an HDF5 file."""
    os.ftruncate(descriptor, max(size, old_size))
    for offset, data in changes[::2]:
        os.pwrite(descriptor, data, offset)
    raise SystemExit


def store_coordinates_and_noise(small):
    """Version 0.4 added these formats. The uneven coordinate must be recorded value by value."""
    import xarray
    from astropy.io import fits

    labelled = xarray.DataArray(small, {"y": [0.0, 1, 3, 7, 15], "x": ("x", 10 + np.arange(7) / 2, {"units": "m"})})
    for name in ("labelled.h5", "labelled.nc", "labelled.zarr"):
        bigfft.rfft(labelled, out=name)
    fits.writeto("sky.fits", small, fits.Header({"OBJECT": "M31", "CRPIX1": 1.0, "CRVAL1": 5.0, "CDELT1": 0.25}))
    bigfft.rfftn("sky.fits", out="sky.h5")
    bigfft.gaussian_field((6, 5, 4), lambda k: 1 / k, seed=2**70 + 1, out="field.h5")


def main():
    archive = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / f"version-{VERSION}.tar.xz"
    Path(sys.argv[1], "in").mkdir(parents=True)
    os.chdir(sys.argv[1])
    small, cube = np.arange(35.0).reshape(5, 7), np.zeros((48, 48, 64), np.complex64)
    cube[0, 0, 0] = 1  # its transforms compress well

    bigfft.rfftn(small, norm="ortho", out="k.h5")
    bigfft.fftn(small, shift=True, out="k.zarr")
    bigfft.welch(small, nperseg=4, out="psd.h5:/psd")
    if VERSION != "0.1":
        store_coordinates_and_noise(small)

    np.save("cube.npy", cube)
    os.mkdir("fast")
    for name in ("all.h5", "torn.h5"):
        with h5py.File(name, "w") as file:
            file["other"] = small
    interrupt(bigfft.fftn, "cube.npy", out="k.npy", scratch="fast")
    Path(".k.npy.bigfft/lock").touch()  # as kill -9 leaves it
    interrupt(bigfft.fftn, "cube.npy", out="all.h5:/k")
    interrupt(bigfft.radial_spectrum, "cube.npy", out="radial.npy")
    apply, transaction._apply = transaction._apply, cut_short
    transaction.recover = lambda *arguments: None
    with suppress(SystemExit):
        output = bigfft.fftn.prepare(small, out="torn.h5:/k")
        output.output.home.mkdir()
        output.output.create(output.spec)
    transaction._apply = apply

    np.save("in/a.npy", small)
    np.save("in/b.npy", -small)
    with h5py.File("sim.h5", "w") as file:
        file["x"] = small
    Path("job.toml").write_text(JOB)
    assert invoke(["run", "job.toml"]) == 0

    # An archive rounds dates, which the ledger compares.
    Path("dates.json").write_text(json.dumps({str(path): path.stat().st_mtime_ns for path in Path().rglob("*")}))
    archive.parent.mkdir(exist_ok=True)
    with tarfile.open(archive, "w:xz") as tar:
        tar.add(".", filter=lambda member: member.replace(uname="", gname="", uid=0, gid=0, deep=False))


if __name__ == "__main__":
    main()
