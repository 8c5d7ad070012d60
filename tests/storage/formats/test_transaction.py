"""A change to an HDF5 file may fail at any write, and the file's other content survives."""

import errno
import itertools
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import bigfft
from bigfft.storage.formats.hdf5 import transaction
from bigfft.storage.io import system


@pytest.mark.filterwarnings("ignore:starting over")
@pytest.mark.parametrize("cure", ["rerun", "clean"])
def test_a_disk_that_fails_at_any_write_costs_no_variable(monkeypatch, command, cure):
    np.save("x.npy", np.arange(20_000.0))
    write_at, apply = system.write_at, transaction._apply
    for room in itertools.count():
        with netCDF4.Dataset("all.nc", "w") as file:
            file.createDimension("n", 3)
            file.createVariable("other", float, "n")[:] = [1, 2, 3]
        writes = itertools.count()

        def failing_write(*arguments, writes=writes, room=room):
            if next(writes) >= room:
                raise OSError(errno.ENOSPC, "full")
            write_at(*arguments)

        def failing_apply(*arguments, failing_write=failing_write):
            with monkeypatch.context() as patch:
                patch.setattr(system, "write_at", failing_write)
                apply(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(transaction, "_apply", failing_apply)
            printed = command("dct", "x.npy", "all.nc:/group/y", status=(0, 1, 2))
        if not printed.err:
            break
        assert "makes it whole" in printed.err
        command(*(["dct", "x.npy"] if cure == "rerun" else ["clean"]), "all.nc:/group/y")
        with netCDF4.Dataset("all.nc") as file:
            assert file["other"][:].tolist() == [1, 2, 3]
            assert cure == "clean" or np.array_equal(file["group/y"], bigfft.dct("x.npy"))
        assert not list(Path().glob(".*"))
    assert room > 3
