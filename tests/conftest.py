import os

import numpy as np
import poison
import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, and returns what it printed."""

    def run(*arguments, status=0):
        capsys.readouterr()
        found = invoke([str(each) for each in arguments])
        printed = capsys.readouterr()
        assert found in np.atleast_1d(status), printed.err
        return printed

    return run


@pytest.fixture
def cube():
    """`cube.npy`, which takes two passes at a budget of 1 MiB."""
    values = np.random.default_rng(1).standard_normal((64, 48, 80, 2), np.float32).view(np.complex64)[..., 0]
    np.save("cube.npy", values)
    return values
