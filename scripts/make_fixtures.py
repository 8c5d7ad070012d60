#!/usr/bin/env python3
"""Makes tests/fixtures/version-0.1.tar.xz: results, unfinished jobs and a ledger, as that version left them.

Run it with version 0.1 (commit cbefbd1) installed, and give it a new folder with a neutral path, which the
stored files will hold:

    python scripts/make_fixtures.py /data/job
"""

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
from bigfft.storage import transaction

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


def main():
    archive = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "version-0.1.tar.xz"
    assert bigfft.__version__ == "0.1.0"
    Path(sys.argv[1], "in").mkdir(parents=True)
    os.chdir(sys.argv[1])
    small, cube = np.arange(35.0).reshape(5, 7), np.zeros((48, 48, 64), np.complex64)
    cube[0, 0, 0] = 1  # its transforms compress well

    bigfft.rfftn(small, norm="ortho", out="k.h5")
    bigfft.fftn(small, shift=True, out="k.zarr")
    bigfft.welch(small, nperseg=4, out="psd.h5:/psd")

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
