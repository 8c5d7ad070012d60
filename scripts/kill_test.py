#!/usr/bin/env python3
"""Kills jobs at random moments and reruns them. Needs Linux, and the extra `test`.

Outputs are new files, and HDF5 files, netCDF-4 files and Zarr groups with other content. A third of the trials have a
filesystem without locks, and now and then the disk fills up in place of a kill.

After every kill the input and the other datasets must be as they were, and the output's name must
hold the old result or the whole new one. In the end the result must be that of an unbroken run,
bit for bit, with nothing left behind. A file that was cut in the middle of a change to its structure
is counted, and must pass once that change is finished from its log.
"""

import argparse
import collections
import errno
import fcntl
import itertools
import json
import os
import random
import signal
import sys
import tempfile
import time
import warnings
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import xarray

import bigfft
import bigfft.jobs.attempt
from bigfft.cli import main as command_line
from bigfft.storage.outputs.dispatch import as_output

JOBS = [
    "fft IN",
    "ifft IN --no-scratch",
    "fft IN --method singleton",
    "fft IN --method singleton --devices hdf5",
    "rfft IN",
    "irfft IN",
    "dct IN",
    "convolve IN kernel.npy --mode same",
    "filter IN --gaussian 2",
    "poisson IN --boundary dirichlet",
    "poisson IN --boundary neumann/free,free,periodic --gradient",
    "poisson IN --boundary free --scheme second-order",
    "spectrum IN",
    "fftlog IN --dln 0.1 --axes 0,2",
]
OUTPUTS = ["out.npy", "out.h5", "out.zarr", "all.zarr:/out", "all.h5:/out", "all.nc:/out", "all.nc:/group/out"]
OLD = np.arange(3.0)


def failing(number):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    return fail


def remove_locks():
    fcntl.flock = fcntl.lockf = fcntl.fcntl = failing(errno.ENOSYS)


def fill_disk(room):
    """After `room` writes or syncs, all of them fail. It returns their count so far."""
    calls = itertools.count()
    for name in ("pwrite", "fsync"):
        real = getattr(os, name)
        setattr(os, name, lambda *given, real=real: (real if next(calls) < room else failing(errno.ENOSPC))(*given))
    return calls


def attempt(arguments, has_locks, seconds=None, number=signal.SIGKILL, room=float("inf")):
    """In a child that has its kernels already. Returns its exit status, and the time it took to obey."""
    child = os.fork()
    if not child:
        with open("report.json", "w") as report, open("messages.txt", "w") as messages:
            os.dup2(report.fileno(), 1)
            os.dup2(messages.fileno(), 2)
        sys.argv[1:] = [*arguments, "--memory", "2MiB", "--overwrite", "--json"]
        if not has_locks:
            remove_locks()
        calls = fill_disk(room)
        try:
            command_line.main()
        except SystemExit as end:
            Path("writes.txt").write_text(str(next(calls)))
            sys.stdout.flush()
            os._exit(end.code)
        finally:
            sys.excepthook(*sys.exc_info())
            os._exit(99)
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, number)
    signalled = time.monotonic()
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), time.monotonic() - signalled


def both_open():
    try:
        with h5py.File("all.h5") as plain, netCDF4.Dataset("all.nc"):
            plain.visit(lambda name: None)
    except (OSError, RuntimeError, KeyError):
        return False
    return True


def result_in_group():
    """Read it as xarray does, which trusts the group's consolidated metadata."""
    group = xarray.open_zarr("all.zarr", consolidated=True, chunks=None)
    assert np.array_equal(group["other"], OLD), "an array in the group changed"
    if "out" not in group:
        raise FileNotFoundError
    return group["out"].values


def trial(generator, cube, counts):
    job, output, replaces = generator.choice(JOBS), generator.choice(OUTPUTS), generator.random() < 0.5
    output = "out.npy" if "--no-scratch" in job and ".zarr" in output else output
    arguments = job.replace("IN", generator.choice(["in.npy", "all.h5:/in"])).split()
    np.save("in.npy", cube)
    np.save("kernel.npy", cube[:3, :3, :3])
    with h5py.File("all.h5", "w") as file:
        file["in"], file["other"] = cube, OLD
    with netCDF4.Dataset("all.nc", "w") as file:
        file.createDimension("n", len(OLD))
        file.createVariable("other", float, "n")[:] = OLD
    if output == "all.zarr:/out":
        xarray.Dataset({"other": ("n", OLD)}).to_zarr("all.zarr", zarr_format=generator.choice([2, 3]))
    has_locks = generator.random() < 2 / 3
    whole = "whole.zarr" if ".zarr" in output else "whole.npy"
    status, seconds = attempt([*arguments, whole], has_locks)
    assert status == 0, Path("messages.txt").read_text()
    expected, writes = bigfft.open(whole)[...], int(Path("writes.txt").read_text())
    if replaces:
        bigfft.fftn(OLD, axes=(), out=output)

    def check(finished):
        if not finished and list(Path().glob(".all.*.bigfft/transaction.json")) and not both_open():
            counts["cut between two writes to a file's structure"] += 1
            as_output(output).recover()  # as a rerun or `clean` does first
        assert np.array_equal(np.load("in.npy"), cube), "the input changed"
        with h5py.File("all.h5") as file:
            assert np.array_equal(file["in"], cube) and np.array_equal(file["other"], OLD), "a dataset changed"
            assert not finished or set(file) <= {"in", "other", "out"}, "a dataset was left behind"
        with netCDF4.Dataset("all.nc") as file:
            assert np.array_equal(file["other"], OLD) and set(file.variables) <= {"other", "out"}, "netCDF changed"
            assert not finished or not [name for name in file.dimensions if "partial" in name], "left behind"
        if finished:
            with netCDF4.Dataset("all.nc", "a") as file:
                file.createVariable("appended", float, "n")[:] = OLD
        try:
            found = result_in_group() if output == "all.zarr:/out" else bigfft.open(output)[...]
        except FileNotFoundError:  # a folder cannot be swapped in one step, so a Zarr result may be set aside
            assert not finished and (not replaces or ".zarr" in output), "the result is gone"
        else:
            assert np.array_equal(found, expected) or not finished and np.array_equal(found, OLD), "wrong result"

    for _ in range(generator.randint(1, 3)):
        if generator.random() < 0.15:
            # A disk is as likely to fill among the few writes that begin and end a job as among the many between.
            room = generator.choice(
                [generator.randrange(writes), generator.randrange(30), writes + generator.randrange(-15, 30)]
            )
            status, _ = attempt([*arguments, output], has_locks, room=room)
            assert status in (0, 1, 2) and "Traceback" not in Path("messages.txt").read_text()
            counts["full disks"] += status != 0
            check(finished=False)
        number = generator.choice([signal.SIGKILL] * 4 + [signal.SIGTERM, signal.SIGINT])
        status, delay = attempt([*arguments, output], has_locks, generator.uniform(0.02, seconds), number)
        assert status in (0, -number, 128 + number), Path("messages.txt").read_text()
        counts["kills"] += status != 0
        counts["of which without locks"] += status != 0 and not has_locks
        counts["slowest stop, ms"] = max(counts["slowest stop, ms"], round(1000 * delay))
        check(finished=False)
    assert attempt([*arguments, output], has_locks)[0] == 0, Path("messages.txt").read_text()
    counts["reruns"] += 1
    counts["of which resumed"] += json.loads(Path("report.json").read_text())["resumed"]
    check(finished=True)
    assert not [*Path().glob(".*"), *Path().glob("all.zarr/.*.bigfft")], "scratch was left behind"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folder", default=".")
    arguments = parser.parse_args()
    generator, counts, home = random.Random(arguments.seed), collections.Counter(), Path(arguments.folder).absolute()
    cube = np.random.default_rng(0).standard_normal((128, 64, 64), np.float32)
    warnings.filterwarnings("ignore", "Consolidated metadata")
    bigfft.jobs.attempt.CHECKPOINT_SECONDS = 0.01  # these jobs are short, and should still resume in mid-pass
    bigfft.radial_spectrum(bigfft.fht(cube, 0.1, 0))
    while counts["kills"] < arguments.kills:
        with tempfile.TemporaryDirectory(prefix="bigfft-kills-", dir=home) as folder:
            os.chdir(folder)
            trial(generator, cube, counts)
            os.chdir(home)
    print("no wrong result, changed input or lost dataset;", ", ".join(f"{name}: {n}" for name, n in counts.items()))


if __name__ == "__main__":
    main()
