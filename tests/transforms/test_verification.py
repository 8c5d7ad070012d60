import numpy as np
import pytest
import scipy.fft
from hypothesis import given
from hypothesis import strategies as st
from samples import noise, saved, shapes, some_axes

import bigfft


@given(st.data(), shapes(least=2), st.sampled_from(["fft", "ifft", "rfft", "irfft"]), st.booleans())
def test_scipys_result_passes_and_one_wrong_value_fails(data, shape, kind, single):
    x = noise(shape, np.result_type("f4" if single else "f8", 1 if kind == "rfft" else 1j))
    axes = data.draw(some_axes(len(shape)))
    sizes = data.draw(st.none() | st.tuples(*(st.integers(2, 2 * shape[a]) for a in axes)))
    call = {"s": sizes, "axes": axes, "norm": data.draw(st.sampled_from([None, "ortho"]))}
    y = getattr(scipy.fft, f"{kind}n")(x, **call).copy()
    assert bigfft.verify(saved(x), saved(y, "chunked"), kind, **call, memory="1MiB", seed=0)
    size = 1.2e-5 if single else 1.2e-13
    y.flat[data.draw(st.integers(0, y.size - 1))] += size * np.linalg.norm(y.ravel())
    verdict = bigfft.verify(x, y, kind, **call, seed=0)
    assert not verdict and size / 2 < verdict.error < 2 * size


@pytest.mark.parametrize(
    "spoil",
    [
        np.conj,
        np.negative,
        np.transpose,
        np.flipud,
        scipy.fft.fftshift,
        np.zeros_like,
        lambda y: np.where(y == y[3, 4], np.nan, y),
    ],
)
def test_what_parseval_misses_is_caught(spoil):
    x = noise((32, 32), "complex64")
    assert not bigfft.verify(x, saved(spoil(scipy.fft.fft2(x))))


def test_parameters_come_from_the_attributes_in_one_read(cube):
    spectrum = bigfft.ifftn("cube.npy", (70, 31), (2, 0), "ortho", shift=True, out="k.h5")
    assert bigfft.verify("cube.npy", "k.h5")
    assert not bigfft.verify("cube.npy", "k.h5", shift=False)
    plan = bigfft.plan(bigfft.verify, "cube.npy", "k.h5", memory="1MiB")
    assert plan.bytes_read <= cube.nbytes + spectrum.nbytes and plan.bytes_written == 0
