"""What a transform is written with gives the right numbers, or says what is wrong with the builder."""

import numpy as np
import pytest
import scipy.signal
from samples import noise

from bigfft.jobs.description import Description
from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.plans.slabs import Accumulator
from bigfft.storage.sources.dispatch import as_store

N = 60_000
REAL, COMPLEX = noise((N,), np.float64), noise((N,), np.complex128, seed=1)


@pytest.fixture(params=["in memory", "in passes"])
def run(request):
    def run(build, *arrays):
        options = {}
        if request.param == "in passes":
            for number, array in enumerate(arrays):
                np.save(f"{number}.npy", array)
            arrays, options = [f"{number}.npy" for number in range(len(arrays))], {"out": "y.npy", "memory": "1MiB"}
        return Job(Description("toy", list(map(as_store, arrays)), [build]), Options.of(options)).run()[...]

    return run


def square(slab, out):
    out[...] = slab.values**2


def test_real_data_come_back_complex_if_all_modes_are_kept(run):
    def build(x):
        x.to_frequencies({0: N}, real=False)
        x.multiply_modes("analytic", lambda k: np.where((k == 0) | (k == -N // 2), 1, 2 * (k > 0)), [0])
        x.from_frequencies()
        return x

    assert np.allclose(run(build, REAL), scipy.signal.hilbert(REAL))


def test_a_scale_stays_behind_a_function_that_is_not_linear(run):
    def build(x):
        x.fft(0, N)
        x.apply("square", square)
        x.scale(0.5)
        return x

    assert np.allclose(run(build, COMPLEX), 0.5 * np.fft.fft(COMPLEX) ** 2)


def test_a_scale_needs_no_transform(run):
    assert np.allclose(run(lambda x: x.scale(3) or x, REAL), 3 * REAL)


def convolve(real):
    def build(a, b):
        a.to_frequencies({0: N}, real)
        b.to_frequencies({0: N}, real)
        a.multiply_by(b.keep())
        a.from_frequencies()
        return a

    return build


@pytest.mark.parametrize("arrays", [(REAL, COMPLEX), (COMPLEX, REAL)])
def test_a_real_and_a_complex_input_must_be_transformed_alike(run, arrays):
    with pytest.raises(RuntimeError, match="real=False for both"):
        run(convolve(None), *arrays)
    assert np.allclose(run(convolve(False), *arrays), np.fft.ifft(np.fft.fft(REAL) * np.fft.fft(COMPLEX)))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda x: (x.to_frequencies({0: N}), x.apply("", square)), "half of the modes"),
        (lambda x: (x.to_frequencies({0: N}), x.add_to(Accumulator("sum", (1,)), "", square)), "half of the modes"),
        (lambda x: x.to_frequencies({0: N}), "from_frequencies before the end"),
        (lambda x: (x.fft(0, N), x.multiply_modes("", abs, [0])), "needs to_frequencies"),
        (lambda x: x.apply("", lambda slab, out: 2 * slab.values), "must fill"),
        (lambda x: x.apply("", lambda slab, out: slab.index(0)), "name that axis in `indices`"),
    ],
)
def test_a_mistake_in_a_builder_is_named(run, mistake, message):
    with pytest.raises(RuntimeError, match=message):
        run(lambda x: (mistake(x), x)[1], REAL)


def test_a_builder_that_returns_nothing_is_named(run):
    with pytest.raises(RuntimeError, match="returned no flow"):
        run(lambda x: x.fft(0, N), COMPLEX)
