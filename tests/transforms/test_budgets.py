"""Calls whose cheapest plan at a real budget splits, pads or folds an axis where that is hardest to get right."""

import numpy as np
import pytest
import scipy.signal
from samples import assert_close, noise, saved

import bigfft


@pytest.mark.parametrize(
    ("shape", "form", "keywords", "memory"),
    [
        ((32, 64, 256), "npy", {"boundary": "dirichlet", "gradient": True}, "1MiB"),
        ((512, 512), "npy", {"boundary": "dirichlet", "grid": "node", "gradient": True}, "8MiB"),
        ((16, 48, 64), "npy", {"boundary": ("free", "neumann/free", "free"), "gradient": True}, "1MiB"),
        ((3, 1009), "npy", {"boundary": ("dirichlet", "periodic"), "walls": {(0, "high"): 4.0}}, "1MiB"),
    ],
)
def test_poisson_of_a_file_is_that_of_the_array(shape, form, keywords, memory):
    x = noise(shape)
    found = bigfft.poisson(saved(x, form), scheme="second-order", **keywords, out="phi.npy", memory=memory)
    assert_close(found[...], bigfft.poisson(x, scheme="second-order", **keywords), 10)


@pytest.mark.parametrize("shape", [(16, 4099), (20000, 16)])
def test_a_windowed_radial_spectrum_of_a_file_is_that_of_its_transpose_in_memory(shape):
    x = noise(shape) + 1
    found = bigfft.radial_spectrum(saved(x), window="hann", bins=20, memory="1MiB")[1]
    assert_close(found, bigfft.radial_spectrum(x.T, window="hann", bins=20)[1], 10)


def test_a_second_solve_on_a_grid_reads_its_own_wall():
    source, sides = saved(np.zeros((64, 64, 64), np.float32)), ("free", "free", "dirichlet")

    def solve(value, memory):
        walls = {(2, "low"): np.full((64, 64), value)}
        return bigfft.poisson(source, 1, sides, "second-order", "node", walls=walls, memory=memory, out=f"{memory}.npy")

    first = solve(1.0, "6MiB")[...]
    assert_close(solve(5.0, "4MiB")[...], 5 * first, 3)


def test_the_phase_of_a_negative_real_mode_is_plus_pi_for_any_length():
    x, keywords = noise((3, 30000)), {"nperseg": 4099, "mode": "phase", "detrend": False}
    found = bigfft.spectrogram(x, **keywords, memory="1MiB")[2]
    assert np.allclose(found, scipy.signal.spectrogram(x, **keywords)[2], 0, 1e-9)


def test_the_phase_of_real_modes_is_found_for_more_axes_than_a_formula_has_operands():
    x = noise((3, 2) * 6)
    expected = np.fft.fftn(x)
    is_real = abs(expected.imag) < 1e-9
    assert np.array_equal(bigfft.fftn(x, part="phase")[is_real], np.angle(expected.real[is_real]))
