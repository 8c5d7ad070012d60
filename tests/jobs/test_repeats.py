"""Small calls that come again are replayed from a recording. They must not differ from the first."""

import gc
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.fft
from samples import assert_close, double, noise

import bigfft
from bigfft.jobs import job, repeats


@pytest.mark.parametrize("name", ["fftn", "ifftn", "rfftn", "irfftn", "dctn", "idstn"])
@pytest.mark.parametrize("shape", [(1024,), (20_000,), (1009,), (40, 33), (8, 9, 10)])
@pytest.mark.parametrize("view", [np.s_[...], np.s_[::-1], np.s_[..., 1::2]])
def test_a_repeated_call_is_right_and_plans_nothing(name, shape, view, monkeypatch):
    first, second = (noise((2, *shape), "f4")[number][view] for number in range(2))
    getattr(bigfft, name)(first)
    monkeypatch.delattr(job.Job, "plan")
    assert_close(getattr(bigfft, name)(second), getattr(scipy.fft, name)(double(second)))


def test_arguments_that_only_compare_equal_are_checked_again():
    x = noise(16)
    bigfft.fft(x, 8)
    with pytest.raises(TypeError, match="integer"):
        bigfft.fft(x, 8.0)
    axes = [0]
    bigfft.fftn(x.reshape(4, 4), axes=axes)
    axes[0] = 1
    assert_close(bigfft.fftn(x.reshape(4, 4), axes=axes), scipy.fft.fft(x.reshape(4, 4)))


def test_a_repeated_call_still_minds_the_range():
    bigfft.ifft(np.ones(64, "c8"))
    assert bigfft.ifft(np.full(64, 1e38, "c8"))[0] == pytest.approx(1e38)
    bigfft.fft(np.ones(64, "c8"))
    with pytest.raises(ValueError, match="too large"):
        bigfft.fft(np.full(64, 1e38, "c8"))


def test_out_is_filled_or_refused_as_ever():
    x = noise((6, 20), "complex128")
    for out in (np.empty_like(x), np.empty_like(x), np.empty_like(x, order="F")):
        assert bigfft.fft(x, out=out) is out
        assert_close(out, scipy.fft.fft(x))
    with pytest.raises(ValueError, match="shape"):
        bigfft.fft(x, out=np.empty(3, complex))
    assert_close(bigfft.fft(x, out=x), out)


def test_threads_share_a_recorded_call_and_few_are_kept():
    lines = noise((200, 5000), "complex128")
    with ThreadPoolExecutor(4) as pool:
        assert_close(np.array(list(pool.map(bigfft.fft, lines))), scipy.fft.fft(lines))
    for n in range(1, 100):
        bigfft.fft(lines[0], n)
    assert len(repeats._calls) <= 32


@pytest.mark.parametrize("n", [100, 1_000_000])
def test_neither_input_nor_result_is_held_after_a_call(n):
    gc.disable()
    try:
        x = np.ones(n)
        held = weakref.ref(bigfft.rfft(x)), weakref.ref(x)
        del x
        assert [each() for each in held] == [None, None]
    finally:
        gc.enable()


def test_a_repeated_call_in_place_keeps_to_its_budget():
    x = np.zeros((2048, 64), complex)
    bigfft.fft(x, out=x, memory="1MiB")
    tracemalloc.start()
    bigfft.fft(x, out=x, memory="1MiB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


GRID, K = bigfft.qfht_grid(64), np.geomspace(1e-3, 1e2, 64)
LOOPS = {
    "fht": lambda x: bigfft.fht(x, 0.1, 0.5),
    "hilbert": bigfft.hilbert,
    "integers": lambda x: bigfft.rfft((100 * x).astype("int16")),
    "convolve": lambda x: bigfft.convolve(x, x[:9].copy()),
    "poisson": lambda x: bigfft.poisson(x.reshape(4, 4, 4) - x.mean()),
    "free space": lambda x: bigfft.poisson(x.reshape(4, 4, 4), boundary="free"),
    "pk_to_xi": lambda x: bigfft.pk_to_xi((1 + x / 100) * K / (1 + K**2) ** 2, K)[1],
    "qfht": lambda x: bigfft.qfht(x, GRID),
    "welch": lambda x: bigfft.welch(x, nperseg=16)[1],
    "csd": lambda x: bigfft.csd(x, x**2, nperseg=16)[1],
    "filter": lambda x: bigfft.spectral_filter(x, lambda f: 1 / (1 + x[0] ** 2 * f**2)),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", LOOPS)
def test_every_kind_of_transform_keeps_its_plan_in_a_loop(name, monkeypatch):
    call, (first, second) = LOOPS[name], noise((2, 64))
    with monkeypatch.context() as patch:
        patch.setattr(repeats, "result_of", lambda *_: repeats.MUST_RUN)
        expected = call(second)
    held = call(first)
    before = held.copy()
    monkeypatch.delattr(job.Job, "_find_plan")
    assert_close(call(second), expected)
    assert np.array_equal(held, before)


@pytest.mark.filterwarnings("ignore")
def test_a_grid_that_is_changed_in_place_is_seen_and_a_returned_one_is_the_callers_own():
    k, power = K.copy(), K / (1 + K**2) ** 2
    r, _ = bigfft.pk_to_xi(power, k)
    expected, r[...] = r.copy(), 0
    assert np.array_equal(bigfft.pk_to_xi(power, k)[0], expected)
    k *= 2
    assert bigfft.pk_to_xi(power, k)[0] == pytest.approx(expected / 2)


def test_a_filter_that_comes_to_remove_the_mean_is_described_again():
    x = (1e4 + noise(256)).astype("f4")
    for floor in (1, 0, 1, 0):
        found = bigfft.spectral_filter(x, lambda f, floor=floor: floor + abs(f))
        expected = scipy.fft.irfft(scipy.fft.rfft(double(x)) * (floor + scipy.fft.rfftfreq(256)))
        assert_close(found, expected, 10)


@pytest.mark.parametrize("name", ["csd", "convolve", "correlate"])
def test_one_array_given_twice_is_told_from_two_arrays(name):
    function, (x, y, z) = getattr(bigfft, name), noise((3, 600))
    for pair in ((x, x), (y, y), (y, z), (z, x), (z, z)):
        found, expected = (
            each[-1] if name == "csd" else each for each in (function(*pair), function.prepare(*pair).run())
        )
        assert found.dtype == expected.dtype
        assert_close(found, expected)


def test_verify_draws_new_probes_in_each_call():
    x = noise(500, "complex128")
    wrong = scipy.fft.fft(x) + noise(500, seed=1)
    assert len({bigfft.verify(x, wrong).error for _ in range(3)}) == 3
