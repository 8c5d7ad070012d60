"""A mistake points at the caller's line."""

import traceback

import numpy as np
import pytest

import bigfft
from bigfft.jobs.job import Job


@pytest.fixture(autouse=True)
def as_for_a_user(monkeypatch):
    monkeypatch.delenv("BIGFFT_TRACEBACK")
    np.save("a.npy", np.ones((8, 8)))


def files_in_traceback(call):
    with pytest.raises(Exception) as caught:  # noqa: B017
        call()
    text = "".join(traceback.format_exception(caught.value))
    return [line.split('"')[1] for line in text.splitlines() if line.startswith('  File "')]


@pytest.mark.parametrize(
    "call",
    [
        lambda: bigfft.fft("absent.npy"),
        lambda: bigfft.fft("a.npy", axis=5),
        lambda: bigfft.fft("a.npy", out="a.npy"),
        lambda: bigfft.fft("a.npy", memry="1GiB"),
        lambda: bigfft.plan(bigfft.welch, "a.npy", nperseg=-1),
        lambda: bigfft.open("a.npy")[9],
        lambda: bigfft.open_many("b*.npy"),
        lambda: bigfft.defer("a.npy").sum(3),
        lambda: bigfft.defer("a.npy") + "a.npy",
        lambda: np.sort(bigfft.defer("a.npy")),
        lambda: bigfft.frequencies(-1),
        lambda: bigfft.classic.four1(np.ones(4, complex), 2),
    ],
)
def test_none_of_our_frames_are_shown(call):
    assert set(files_in_traceback(call)) == {__file__}


def test_every_public_function_shortens_its_traceback():
    functions = [getattr(bigfft, name) for name in dir(bigfft)] + [
        getattr(bigfft.classic, n) for n in bigfft.classic.__all__
    ]
    for function in filter(lambda each: hasattr(each, "__code__"), functions):
        assert set(files_in_traceback(function)) == {__file__}, function


def test_the_frames_of_a_users_function_are_kept():
    def response(f):
        return {}["gain"] if np.size(f) > 100 else f

    np.save("long.npy", np.ones(400_000))
    files = files_in_traceback(lambda: bigfft.spectral_filter("long.npy", response, out="y.npy", memory="1MiB"))
    assert files == [__file__] * 3


def test_a_bug_keeps_its_traceback_and_so_does_a_mistake_on_request(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(Job, "run")
        assert any("entry.py" in name for name in files_in_traceback(lambda: bigfft.fft("a.npy")))
    monkeypatch.setenv("BIGFFT_TRACEBACK", "1")
    assert any("arguments.py" in name for name in files_in_traceback(lambda: bigfft.fft("a.npy", axis=5)))


@pytest.mark.parametrize(
    "call",
    [
        lambda out: bigfft.rfftn("a.npy", out),
        lambda out: bigfft.fft(bigfft.defer("a.npy"), out),
        lambda out: bigfft.compute(bigfft.defer("a.npy") + 1, out),
        lambda out: bigfft.convolve("a.npy", "a.npy", out),
        lambda out: bigfft.poisson("a.npy", out),
        lambda out: bigfft.fftshift("a.npy", out),
        lambda out: bigfft.welch("a.npy", out, nperseg=4),
        lambda out: bigfft.pk_to_xi("a.npy", out),
    ],
)
@pytest.mark.parametrize("out", ["k.h5:/field", "k.csv"])
def test_an_output_in_the_place_of_another_argument_is_recognised(call, out):
    with pytest.raises((TypeError, ValueError, FileNotFoundError), match=f"out='{out}'"):
        call(out)


def test_a_missing_second_input_is_not_taken_for_an_output():
    with pytest.raises(FileNotFoundError) as caught:
        bigfft.convolve("a.npy", "psf.npy")
    assert "out=" not in "".join(traceback.format_exception_only(caught.value))
