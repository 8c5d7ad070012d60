"""An expression moves no more bytes than it must, and computes nothing twice."""

import numpy as np
import pytest
import scipy.fft
from samples import assert_close, double, noise, saved

import bigfft
from bigfft import compute, defer

SLACK = 1.04  # half a spectrum has one more plane than half the points


def _frequencies(shape, real):
    return np.meshgrid(*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1]), indexing="ij", sparse=True)


def gaussian(fft, a, b):
    frequencies = getattr(fft, "frequencies", _frequencies)(a.shape, real=True)
    return fft.irfftn(fft.rfftn(a) * np.exp(-20 * sum(f**2 for f in frequencies)))


def phase_correlation(fft, a, b):
    product = fft.rfftn(a) * fft.rfftn(b).conj()
    return fft.irfftn(product / abs(product)).argmax()


def curl(fft, u, _):
    spectrum = fft.rfftn(u, axes=(1, 2, 3))
    k = [2 * np.pi * f for f in getattr(fft, "frequencies", _frequencies)(u.shape[1:], real=True)]
    parts = [k[i - 2] * spectrum[i - 1] - k[i - 1] * spectrum[i - 2] for i in range(3)]
    return fft.irfftn(1j * np.stack(parts), s=u.shape[1:], axes=(1, 2, 3))


def two_steps_of_a_beam(fft, a, b):
    for _ in range(2):
        a = fft.irfftn(fft.rfftn(a) * 0.5) * b
    return a


ROWS = [
    (lambda fft, a, b: (a * b).sum(0), 2),
    (lambda fft, a, b: (a * b).sum(-1), 2),
    (lambda fft, a, b: np.where(a > 0, a - b, 0), 3),
    (lambda fft, a, b: np.pad(np.roll(a[::-1], 5, -1), 1, "reflect") + 1, 2.1),
    (gaussian, 6),
    (lambda fft, a, b: np.log1p(abs(fft.fftshift(fft.fftn(a - 1))) ** 2), 6),
    (phase_correlation, 10),
    (two_steps_of_a_beam, 12),
]


def moved(plan, array):
    return (plan.bytes_read + plan.bytes_written) / array.nbytes


@pytest.mark.parametrize(
    ("expression", "most", "shape"), [*((*row, (120, 128, 140)) for row in ROWS), (curl, 6, (3, 80, 90, 96))]
)
def test_an_array_of_eight_budgets(expression, most, shape):
    a = noise(shape, "f4")
    b = np.roll(a, (5, 7, 9), (0, 1, 2)) + noise(shape, "f4", 1)
    job = compute.prepare(expression(bigfft, defer(saved(a)), defer(saved(b))), out="y.npy", memory="1MiB")
    assert moved(job.plan, a) <= most * SLACK and job.plan.memory <= 2**20
    assert_close(job.run()[...] * 1.0, np.atleast_1d(expression(scipy.fft, double(a), double(b))), slack=10)


@pytest.mark.parametrize(("expression", "most"), [(gaussian, 6), (phase_correlation, 10)])
def test_the_spectrum_of_a_long_line_is_not_put_in_order(expression, most):
    a = noise(1 << 21, "f4")
    b = np.roll(a, 12345)
    job = compute.prepare(expression(bigfft, defer(saved(a)), defer(saved(b))), out="y.npy", memory="1MiB")
    assert moved(job.plan, a) <= most * SLACK
    assert_close(job.run()[...] * 1.0, np.atleast_1d(expression(scipy.fft, double(a), double(b))), slack=10)


def test_arithmetic_before_an_estimator_is_free():
    path = saved(noise((128, 128, 128), "f4"))
    plain, fused = (bigfft.plan(bigfft.radial_spectrum, x, memory="1MiB") for x in (path, defer(path) ** 2))
    assert (fused.bytes_read, fused.bytes_written) == (plain.bytes_read, plain.bytes_written)
    assert "[square], rfft" in str(fused)


def test_a_shared_subexpression_is_computed_once():
    x, counts = noise((300, 1000)), []

    def costly(values):
        counts.append(values.size)
        return values**3

    shared = bigfft.apply(costly, defer(saved(x)), dtype=float)
    spectrum = bigfft.rfft(shared)
    result = bigfft.irfft(spectrum * 2) - bigfft.irfft(spectrum) + np.flip(shared) / shared.max()
    job = compute.prepare(result, out="y.npy", memory="1MiB")
    assert_close(job.run()[...], x**3 + np.flip(x**3) / (x**3).max(), slack=10)
    assert sum(counts) == x.size and str(job.plan).count(" rfft") == 1


def test_a_sum_of_many_files_fits_a_small_budget():
    arrays = [noise((40, 300), seed=seed) for seed in range(60)]
    parts = [defer(saved(each)) for each in arrays]
    assert_close(compute(sum(parts), out="sum.npy", memory="1MiB")[...], sum(arrays), slack=10)
    assert np.array_equal(compute(np.stack(parts, 1), out="stack.npy", memory="1MiB"), np.stack(arrays, 1))


@pytest.mark.slow
def test_loops_of_thousands_of_steps_run():
    x = expected = noise((8, 9))
    found = defer(x)
    for step in range(1000):
        found, expected = (np.sin(each) + each[::-1] * (step % 250 == 0) for each in (found, expected))
    assert_close(compute(found), expected, slack=1000)


def test_too_many_transforms_are_refused():
    a = defer(noise(8))
    for _ in range(201):
        a = bigfft.fft(a)
    with pytest.raises(ValueError, match="more than 200 transforms.*compute a part"):
        compute(a)
