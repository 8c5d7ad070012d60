import os
import warnings

import hdf5plugin  # noqa: F401  (h5py cannot write Blosc if netCDF4 is imported before this)
import numpy as np
import poison
import pytest
from hypothesis import HealthCheck, settings

import bigfft
from bigfft.cli.main import invoke

settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=1000, derandomize=False)
settings.load_profile("quick")
poison.install()


def pytest_configure():
    """Where several processes run the tests, their BLAS threads would spin against each other."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("BIGFFT_TRACEBACK", "1")  # a test that fails should show where


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, and returns what it printed."""

    def run(*arguments, status=0):
        capsys.readouterr()
        with warnings.catch_warnings(action="always", category=UserWarning):  # a command prints them
            found = invoke([str(each) for each in arguments])
        printed = capsys.readouterr()
        assert found in np.atleast_1d(status), printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """A cluster of two workers on this machine."""
    from dask.distributed import Client

    bigfft.fft(np.ones(2))  # compiled once, for all workers
    folder = tmp_path_factory.mktemp("dask")
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, local_directory=folder
    ) as client:
        yield client


@pytest.fixture
def cube():
    """`cube.npy`, which takes two passes at a budget of 1 MiB."""
    values = np.random.default_rng(1).standard_normal((64, 48, 80, 2), np.float32).view(np.complex64)[..., 0]
    np.save("cube.npy", values)
    return values
