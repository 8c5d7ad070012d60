"""A batch of free-space solves on one grid makes its kernel once."""

import os
from pathlib import Path

import numpy as np
import pytest
from samples import interrupt, noise, saved

import bigfft
from bigfft.jobs import reuse
from bigfft.transforms.poisson import truncated

pytestmark = pytest.mark.skipif(os.name != "posix", reason="a file with no name")
FREE = {"boundary": "free", "overwrite": True}


@pytest.fixture
def made(monkeypatch):
    """Grows whenever a piece of a kernel is made."""
    pieces, bind = [], truncated.TruncatedInSpace.bind
    monkeypatch.setattr(truncated.TruncatedInSpace, "bind", lambda *given: pieces.append(1) or bind(*given))
    monkeypatch.setattr(reuse, "_latest", None)
    return pieces


@pytest.mark.parametrize("keywords", [{}, {"memory": "1MiB"}, {"memory": "1MiB", "out": "phi.h5"}])
def test_the_second_solve_makes_no_kernel_and_gives_the_same_bits(made, keywords):
    f = noise((40, 44, 48))
    first = bigfft.poisson(f, **FREE, **keywords)[...]
    assert made
    made.clear()
    bigfft.fft(f)
    assert np.array_equal(bigfft.poisson(2 * f, factor=0.5, **FREE, **keywords), first) and not made
    assert {path.name for path in Path().iterdir()} <= {"phi.h5"}
    bigfft.poisson(f, spacing=(1, 1, 1.5), **FREE, **keywords)
    assert made


def test_a_solve_that_took_a_kept_kernel_resumes_without_it(made):
    source, keywords = saved(noise((40, 44, 48))), FREE | {"memory": "1MiB"}
    expected = bigfft.poisson(source, out="a.npy", **keywords)[...]
    made.clear()
    interrupt(bigfft.poisson, source, out="b.npy", **keywords)
    assert reuse.release_disk()
    job = bigfft.poisson.prepare(source, out="b.npy", **keywords)
    assert np.array_equal(job.run(), expected) and job.attempt.resumed and not made


def test_a_job_file_makes_the_kernel_once(made, command):
    Path("in").mkdir()
    for name in "abc":
        np.save(f"in/{name}.npy", noise((40, 44, 48)))
    command("poisson", "in/a.npy", "alone.npy", "--boundary", "free", "--memory", "1MiB")
    once = len(made)
    reuse.release_disk()
    step = 'command = "poisson"\ninput = "in/*.npy"\noutput = "{stem}.npy"\nboundary = "free"\nmemory = "1MiB"'
    Path("job.toml").write_text(f"[[steps]]\n{step}")
    command("run", "job.toml")
    assert len(made) == 2 * once and np.array_equal(np.load("c.npy"), np.load("alone.npy"))


def test_a_job_with_a_small_budget_lets_go_of_a_kernel_in_memory(made):
    bigfft.poisson(noise((50, 50, 50)), boundary="free")
    assert reuse._latest.array.nbytes > 1e6
    bigfft.fftn(saved(noise((100, 1000))), out="k.npy", memory="1MiB")
    assert reuse._latest is None
