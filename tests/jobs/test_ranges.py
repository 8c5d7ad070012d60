"""If the input and the true answer fit their type, the result is accurate. If not, the user is told."""

import json
import os
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.fft
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import assert_close, double, error, noise, placed, saved, small_budget

import bigfft

TINY, HUGE = float(np.finfo("f4").tiny), float(np.finfo("f4").max)
GRID = np.geomspace(1e-3, 1e2, 96)
KERNEL = noise((3, 5, 4), seed=1) + 5 * (np.arange(60) == 29).reshape(3, 5, 4)
SHAPE = (20, 30, 96)


def plain(name, **keywords):
    return lambda library, x, p, q, **more: getattr(library, name)(x, **keywords, **more)


def with_kernel(name, *arguments):
    def call(library, x, p, q, **more):
        kernel = (p / 8 * KERNEL).astype("f4").astype(x.dtype)
        return getattr(bigfft, name)(x, kernel, *(each(p) for each in arguments), **more)

    return call


def power(name, **keywords):
    def call(library, x, p, q, **more):
        window = q * np.hanning(keywords.get("nperseg", 96))
        function = getattr(scipy.signal if library is scipy.fft else bigfft, name)
        return function(x, p, window, **keywords, **more)[1]

    return call


def poisson(boundary, **keywords):
    return lambda library, x, p, q, **more: bigfft.poisson(x, p, boundary, factor=q, **keywords, **more)


def radial(library, x, p, q, **more):
    power = bigfft.radial_spectrum(x, p ** (1 / 3), **more)[1]
    return np.load(more["out"])[:, 1] if more else power


# Each takes the library, an array, and two parameters that may have any size.
CALLS = {
    "fftn": plain("fftn"),
    "ifftn": plain("ifftn"),
    "prime fft": plain("fft", n=251, norm="ortho"),
    "rfftn": plain("rfftn", norm="forward"),
    "irfftn": plain("irfftn"),
    "dctn": plain("dctn", type=4),
    "idstn": plain("idstn", type=1),
    "singleton": lambda library, x, p, q, **more: library.ifftn(
        x, (16, 32, 128), **more, **({"method": "singleton"} if library is bigfft else {})
    ),
    "convolve": with_kernel("convolve"),
    "correlate": with_kernel("correlate", lambda p: "same"),
    "deconvolve": with_kernel("deconvolve", lambda p: 1e-3 * p * p),
    "filter": lambda library, x, p, q, **more: bigfft.spectral_filter(x, lambda f: q * f * f, p, [2], **more),
    "periodic": poisson("periodic"),
    "walls": poisson(("dirichlet", "neumann", "periodic"), scheme="second-order"),
    "flat cells": lambda library, x, p, q, **more: bigfft.poisson(x, (p, q, 1), "dirichlet", **more),
    "slab": poisson(("neumann/free", "periodic", "dirichlet/neumann")),
    "gradient": poisson(("dirichlet", "free", "periodic"), gradient=True),
    "free": poisson("free", scheme="second-order"),
    "periodogram": power("periodogram"),
    "welch": power("welch", nperseg=8),
    "median": power("welch", nperseg=32, average="median", detrend="linear", scaling="spectrum"),
    "radial": radial,
    "fht": lambda library, x, p, q, **more: library.fht(x, 0.05, 0.5, np.log(p), 0.7, **more),
    "ifht": lambda library, x, p, q, **more: library.ifht(x, 0.5, 40, 0.1, np.log10(q) / 10, **more),
    "hankel": lambda library, x, p, q, **more: bigfft.hankel(x, p * GRID, extrapolate=False, **more)[1],
    "pk_to_xi": lambda library, x, p, q, **more: bigfft.pk_to_xi(x, p * GRID, **more)[1],
    "qfht": lambda library, x, p, q, **more: bigfft.qfht(x, bigfft.qfht_grid(96, 2 * p**0.25, 2 * p**0.25), **more),
}
sizes = st.integers(-37, 37).map(lambda power: 10.0**power)


def outcome(call):
    """The result or None, and what the user was told of precision."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = np.asarray(call())
        except ValueError as refusal:
            return None, [str(refusal)]
    assert not [each for each in caught if each.category is RuntimeWarning]
    return result, [str(each.message) for each in caught if "precision" in str(each.message)]


@pytest.mark.filterwarnings("ignore:the (source has a mean|range of)")
@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=settings().max_examples // 2)
@given(sizes, sizes | st.just(1.0), sizes | st.just(1.0), st.sampled_from(["memory", "npy"]))
def test_any_units_give_the_right_result_or_a_cure(name, size, p, q, form):
    x = (size * noise(SHAPE)).astype("f4")
    expected = CALLS[name](scipy.fft, double(x), p, q)
    source, keywords = placed(x, form)
    found, told = outcome(
        lambda: CALLS[name](bigfft, source if form == "memory" else bigfft.open(source), p, q, **keywords)
    )
    peak = np.abs(expected).max()
    if told:
        assert all("precision='double'" in each for each in told)
        least = 1e-24 if name in ("periodogram", "welch", "median", "radial") else 2 * TINY
        assert not least < peak < HUGE / 2, told
    else:
        assert error(found / np.float64(peak), expected / peak) < (1e-4 if name == "radial" else 1e-5)


@pytest.mark.parametrize("function", [bigfft.fftn, bigfft.welch, bigfft.radial_spectrum, bigfft.poisson])
def test_double_precision_overflows_aloud(function):
    with pytest.raises(ValueError, match="too large for double precision.*other units"):
        function(1e307 * noise(4000))


@pytest.mark.parametrize("function", [bigfft.periodogram, bigfft.welch, bigfft.radial_spectrum])
def test_double_precision_underflows_aloud(function):
    with pytest.warns(UserWarning, match="too small for double precision"):
        function(1e-170 * noise(4000))


def test_verify_sees_errors_at_any_size():
    for size in (1e-200, 1e200):
        x = size * noise(100)
        assert bigfft.verify(x, scipy.fft.fft(x)) and not bigfft.verify(x, 1.01 * scipy.fft.fft(x))


@pytest.mark.parametrize("kind", ["welch", "periodogram", "radial"])
def test_strain_is_refused_as_single_precision_and_right_as_a_table(command, kind):
    x = (1e-22 * noise(2**14)).astype("f4")
    source, rate = saved(x), ["--fs", "4096"] if kind != "radial" else []
    assert "--precision double" in command("spectrum", source, "p.h5", "--kind", kind, *rate, status=2).err
    assert os.listdir() == [source]
    assert not command("spectrum", source, "p.csv", "--kind", kind, *rate).err
    expected = bigfft.radial_spectrum(double(x)) if kind == "radial" else getattr(scipy.signal, kind)(double(x), 4096)
    assert error(1e44 * np.loadtxt("p.csv", delimiter=",", skiprows=1)[:, 1], 1e44 * expected[1]) < 2e-6


@pytest.mark.parametrize("form", ["memory", "npy"])
@pytest.mark.parametrize("function", [bigfft.welch, bigfft.periodogram])
def test_one_faint_channel_among_many_is_noticed(function, form):
    x = noise((40, 5000), "f4")
    x[17] *= 1e-23
    source, keywords = placed(x, form)
    with pytest.warns(UserWarning, match=r"\d+ of the \d+ powers are too small"):
        function(source, **keywords)


@pytest.mark.parametrize("function", [bigfft.fftn, bigfft.poisson, bigfft.radial_spectrum, bigfft.dctn])
@pytest.mark.parametrize("kind", ["gaussian", "zeros", "ones", "strain"])
@pytest.mark.filterwarnings("ignore:the source has a mean")
def test_ordinary_data_cost_no_further_pass(function, kind):
    squares = sum(axis**2 for axis in np.ix_(*[np.linspace(-12, 12, 64)] * 3))
    x = {"gaussian": np.exp(-squares), "zeros": 0 * squares, "ones": squares**0, "strain": 1e-15 * noise((64,) * 3)}
    job = function.prepare(saved(x[kind].astype("f4")), **small_budget())
    plan = job.plan
    job.run()
    assert job.plan is plan and job.attempt.bytes_read == plan.bytes_read


@pytest.mark.parametrize("size", [1e-50, 1e50])
@pytest.mark.parametrize("form", ["memory", "npy"])
def test_double_input_that_single_precision_cannot_hold(size, form):
    source, keywords = placed(size * noise(999), form)
    source = source if form == "memory" else bigfft.open(source, fill=0)
    result, told = outcome(lambda: bigfft.fft(source, precision="single", **keywords))
    assert "for single precision" in told[0]
    fitting = bigfft.spectral_filter(source, lambda f: 1 / size, precision="single")
    assert_close(fitting, noise(999))


def test_a_transform_in_place_foresees_an_overflow():
    x = (1e36 * noise((64, 64), "c8") + 1e37).astype("c8")
    expected = scipy.fft.ifftn(double(x))
    assert_close(bigfft.ifftn(x, out=x), expected)


def test_what_cannot_be_done_over_is_refused():
    source = saved(np.full((64, 64, 64), 1e36, "c8"))
    with pytest.raises(ValueError, match="too large for single precision"):
        bigfft.ifftn(source, scratch=False, **small_budget())
    assert os.listdir() == [source]


def test_a_job_that_went_over_to_double_resumes_there(command):
    f = np.full((64, 64, 64), 1e30, "f4")
    call = {"spacing": 1e-10, "boundary": "dirichlet", "out": "phi.npy", "memory": "1MiB"}
    source, totals = saved(f), []

    def progress(done, total):
        totals.append(total)
        if total != totals[0] and done > 0.7 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bigfft.poisson(source, progress=progress, **call)
    printed = command(
        "poisson", source, "phi.npy", "--spacing=1e-10", "--boundary=dirichlet", "--memory=1MiB", "--json"
    )
    assert json.loads(printed.out)["resumed"] and not printed.err and not list(Path().glob(".*"))
    assert_close(np.load("phi.npy"), bigfft.poisson(double(f), 1e-10, "dirichlet"))


@pytest.mark.filterwarnings("ignore:the source has a mean")
@pytest.mark.parametrize("form", ["memory", "npy", "chunked"])
@pytest.mark.parametrize(
    "call",
    [
        lambda x, **more: bigfft.poisson(x, **more),
        lambda x, **more: bigfft.poisson(x, boundary="neumann", grid="node", **more),
        lambda x, **more: bigfft.radial_spectrum(x, **more)[1],
        lambda x, **more: bigfft.spectral_filter(x, lambda *f: sum(each**2 for each in f) > 0, **more),
        lambda x, **more: bigfft.periodogram(x, **more)[1],
        lambda x, **more: bigfft.welch(x, nperseg=32, detrend="linear", **more)[1],
    ],
)
@pytest.mark.parametrize("shape", [(48, 40, 64), (100_003,)])
def test_a_mean_that_is_discarded_costs_no_digits(call, form, shape):
    x = (3.3 + 1e-4 * noise(shape)).astype("f4")
    source, keywords = placed(x, form)
    keywords |= {"memory": "16MiB"} if len(shape) == 1 else {}
    assert error(call(source, **keywords), call(double(x) - 3.3)) < 3e-6


def test_a_mean_that_was_taken_out_beforehand_is_still_reported():
    with pytest.warns(UserWarning, match="mean of size 5,"):
        bigfft.poisson((3 - 4j + 1e-4 * noise((20, 20))).astype("c8"))


def test_hankel_keeps_its_digits_over_many_decades():
    r = np.geomspace(1e-6, 1e4, 601)
    f = np.exp(-r).astype("f4")
    found, expected = bigfft.hankel(f, r)[1], bigfft.hankel(double(f), r)[1]
    assert found.dtype == f.dtype and np.abs(found - expected).max() < 1e-6 * expected.max()


@pytest.mark.parametrize("form", ["memory", "npy", "chunked"])
def test_channels_with_means_of_their_own_keep_their_digits(form):
    means = np.array([101325, 290, 0])
    x = (0.01 * noise((8192, 3)) + means).astype("f4")
    source, keywords = placed(x, form)
    found, expected = (
        bigfft.spectral_filter(each, lambda f: f > 0.1, axes=[0], **more)
        for each, more in ((source, keywords), (double(x) - means, {}))
    )
    assert found.dtype == x.dtype and error(found, expected) < 1e-6


@pytest.mark.filterwarnings("ignore:the source has a mean")
@pytest.mark.parametrize("function", [bigfft.poisson, bigfft.radial_spectrum, bigfft.welch])
@pytest.mark.parametrize("dtype", ["f8", "i4"])
def test_the_mean_goes_before_an_input_is_rounded_to_single(function, dtype):
    x = (3 * noise((40, 300)) + 2**30).astype(dtype)
    found, expected = function(x, precision="single"), function(x - 2**30)
    assert error(*(each[1] if isinstance(each, tuple) else each for each in (found, expected))) < 3e-6


@pytest.mark.parametrize("function", [bigfft.welch, bigfft.periodogram])
def test_round_off_that_underflows_beside_a_tone_is_no_loss(function):
    x = (1e-12 * np.sin(2 * np.pi * np.arange(4096) / 64)).astype("f4")
    with warnings.catch_warnings(action="error"):
        assert error(1e24 * double(function(x, 1000, out="p.npy")[1][...]), 1e24 * function(double(x), 1000)[1]) < 1e-6


def test_the_scipy_backend_warns_of_an_overflow():
    with scipy.fft.set_backend(bigfft.scipy_backend), pytest.warns(UserWarning, match="too large"):
        scipy.fft.fft(np.full(1024, 1e37, "f4"))


@pytest.mark.parametrize("fs", [1e80, 1e95])
def test_welch_with_a_scale_beyond_single_precision(fs):
    x = noise(3000, "f4") * np.float32(1e36)
    assert_close(bigfft.welch(x, fs)[1], bigfft.welch(double(x), fs)[1])
