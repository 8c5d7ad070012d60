"""Absurd calls are refused before any planning, in one line that names the argument."""

import re
import shutil
import tracemalloc
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from samples import ROOT, assert_close, noise

import bigfft
from bigfft import limits
from bigfft.jobs.budget import Budget
from bigfft.jobs.job import Job

X, CUBE, K = noise(64), noise((8, 8, 8)), np.geomspace(1e-3, 1e2, 200)
POWER = K / (1 + K * K) ** 2


@pytest.fixture
def no_planning(monkeypatch):
    monkeypatch.setattr(Budget, "plan", lambda *arguments: pytest.fail("it was planned"))


def refusal(call):
    tracemalloc.start()
    try:
        with pytest.raises((ValueError, OSError)) as caught:
            call()
        assert tracemalloc.get_traced_memory()[1] < 32 << 20
    finally:
        tracemalloc.stop()
    assert "\n" not in str(caught.value) and len(str(caught.value)) < 400
    return str(caught.value)


SIZES = {
    "n": lambda n, **keywords: bigfft.irfft(X, n, **keywords),
    "s": lambda n, **keywords: bigfft.dctn(CUBE, s=(n, n, 8), **keywords),
    "N": lambda n, **keywords: bigfft.hilbert(X, n, **keywords),
    "num": lambda n, **keywords: bigfft.resample(X, n, **keywords),
    "max_lag": lambda n, **keywords: bigfft.correlate(X, X, max_lag=n, **keywords),
    "nfft": lambda n, **keywords: bigfft.welch(X, nperseg=8, nfft=n, **keywords),
    "shape": lambda n, **keywords: bigfft.gaussian_field((n, 2), lambda k: 1.0, seed=0, **keywords),
    "pad": lambda n, **keywords: bigfft.pk_to_xi(POWER, K, pad=n, **keywords),
    "bins": lambda n, **keywords: bigfft.radial_correlation(CUBE, bins=n, **keywords),
    "mu_bins": lambda n, **keywords: bigfft.radial_spectrum(CUBE, mu_bins=n, **keywords),
    "ells": lambda n, **keywords: bigfft.radial_spectrum(CUBE, ells=(0, n), **keywords),
}


@pytest.mark.parametrize("out", [None, "out.npy"])
@pytest.mark.parametrize("size", [3 * 10**13, 10**17, 10**400], ids=["3e13", "1e17", "1e400"])
@pytest.mark.parametrize("argument", SIZES)
def test_an_absurd_size(no_planning, argument, size, out):
    assert re.search(rf"\b{argument}\b", refusal(lambda: SIZES[argument](size, out=out)))
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "call",
    [
        lambda: bigfft.poisson(CUBE, (1e-60, 1, 1e60)),
        lambda: bigfft.radial_spectrum(CUBE, (1e-200, 1, 1)),
        lambda: bigfft.radial_correlation(CUBE, 5e-324),
        lambda: bigfft.gaussian_field((4, 4), lambda k: 1.0, (1e-150, 1e150), seed=0),
    ],
)
def test_an_absurd_spacing(no_planning, call):
    assert "spacing" in refusal(call)


@pytest.mark.parametrize(
    ("function", "argument"),
    [("fftn", "axes"), ("fftn", "s"), ("radial_spectrum", "ells"), ("poisson", "spacing"), ("poisson", "boundary")],
)
def test_an_absurd_list(no_planning, function, argument):
    deep = [1]
    for _ in range(5000):
        deep = [deep]
    for value in (range(0, 10**10, 2), deep):
        assert refusal(partial(getattr(bigfft, function), CUBE, **{argument: value})).startswith(argument + " ")


def test_very_many_axes():
    x = noise((20, 50, 131))
    found = bigfft.fftn(x.reshape((1,) * 55 + x.shape), out="k.npy", memory="1MiB")[...]
    assert_close(found.squeeze(), np.fft.fftn(x))
    with pytest.raises(ValueError, match="64 axes"):
        bigfft.hilbert(x.reshape((1,) * 63 + (-1,)))


def test_a_thin_box_needs_little_scratch(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=20 << 30))
    monkeypatch.setattr(Job, "run", lambda job: job.check() or job.plan)
    slab = np.broadcast_to(0.0, (4096, 4096, 8))
    assert bigfft.poisson(slab, boundary="free", out="phi.npy", memory="1GiB").scratch_bytes < 20 << 30


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("resample x.npy y.npy --rate 1e300 --fs 1", "--rate"),
        ("resample x.npy y.npy --num 30000000000000", "--num"),
        ("spectrum x.npy y.csv --kind radial --bins 100000000 --memory 64MiB", "--bins"),
        ("pk2xi pk.dat y.npy --at 1:20:100000000 --memory 64MiB", "--at"),
        ("pk2xi pk.dat y.npy --points 100000000 --memory 64MiB", "--points"),
        ("qfht pk.dat y.npy --points 100000000 --memory 64MiB", "--points"),
    ],
)
def test_an_absurd_option(no_planning, command, line, named):
    np.save("x.npy", X)
    np.savetxt("pk.dat", np.c_[K, POWER])
    said = command(*line.split(), status=2).err
    assert named in said and said.count("\n") == 1


@pytest.mark.parametrize(
    "text",
    [
        "a=" + "[" * 1000 + "]" * 1000,
        "a=" + "{b=" * 1000 + "1" + "}" * 1000,
        "[[steps]]\n[steps.axes" + ".a" * 3000 + "]",
    ],
    ids=["lists", "inline tables", "tables"],
)
def test_a_job_file_that_is_nested_too_deep(command, text):
    Path("job.toml").write_text(text)
    said = command("run", "job.toml", status=2).err
    assert "nested" in said and said.count("\n") == 1


def test_an_array_in_very_deep_groups_must_be_named():
    with h5py.File("x.h5", "w") as file:
        file[name := "/g" * 1200 + "/x"] = X
    assert "name the array" in refusal(lambda: bigfft.open("x.h5"))
    assert np.array_equal(bigfft.open(f"x.h5:{name}"), X)


def test_many_points_at_stay_within_the_budget():
    at = np.linspace(1, 20, 500_000)
    expected = bigfft.pk_to_xi(POWER, K, at=at[::1000])[1]
    tracemalloc.start()
    found = bigfft.pk_to_xi(POWER, K, at=at, out="xi.npy", memory="24MiB")[1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 24 << 20
    assert_close(found[::1000], expected, 10)


def test_numpys_error_settings_do_not_stop_a_job():
    keywords = {"window": ("kaiser", 2000.0), "nperseg": 64}
    with np.errstate(all="raise"):
        found = bigfft.welch(X, **keywords)[1]
        tapered = bigfft.fft(np.ones(4000), window="exponential")
    assert np.array_equal(tapered, bigfft.fft(np.ones(4000), window="exponential"))
    assert np.array_equal(found, bigfft.welch(X, **keywords)[1])


def test_the_manual_states_the_limits():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    assert (limits.LONGEST_AXIS, limits.MOST_POINTS, limits.WIDEST_RATIO) == (2**46, 2**50, 1e100)
    assert all(each in page for each in ("2⁴⁶", "2⁵⁰", "10¹⁰⁰", f"| {limits.MOST_AXES}", f"| {limits.DEEPEST_NESTING}"))
