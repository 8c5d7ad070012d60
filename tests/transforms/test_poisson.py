import itertools

import numpy as np
import pytest
from samples import assert_close, double, error, noise, saved, small_budget
from scipy.integrate import quad
from scipy.special import erf

import bigfft
from bigfft.transforms.poisson import heat

WALLS = ("periodic", "dirichlet", "neumann")
ROUGH = {"boundary": "dirichlet", "scheme": "second-order"}


def stencil(phi, spacing, walls, grid):
    total = 0
    for axis, (h, wall) in enumerate(zip(spacing, walls, strict=True)):
        line = np.moveaxis(phi, axis, 0)
        before, after = {
            "periodic": (line[-1], line[0]),
            "dirichlet": (-line[0], -line[-1]) if grid == "cell" else (0 * line[0],) * 2,
            "neumann": (line[0], line[-1]) if grid == "cell" else (line[1], line[-2]),
        }[wall]
        total = total + np.moveaxis(np.diff([before, *line, after], 2, axis=0), 0, axis) / h**2
    return total


@pytest.mark.parametrize("grid", ["cell", "node"])
@pytest.mark.parametrize("walls", [walls for n in (1, 2, 3) for walls in itertools.product(WALLS, repeat=n)])
def test_the_stencil_returns_the_source(walls, grid):
    spacing = (0.5, 0.7, 0.3)[: len(walls)]
    f = stencil(noise((12, 7, 10)[: len(walls)]), spacing, walls, grid)  # so it has no mean
    assert_close(stencil(bigfft.poisson(f, spacing, walls, "second-order", grid, 3.0), spacing, walls, grid), 3 * f, 5)


@pytest.mark.parametrize(
    ("shape", "walls", "dtype"),
    [
        ((60, 64, 50), "periodic", "float32"),
        ((60, 64, 50), WALLS, "float64"),
        ((40, 33, 50), WALLS[::-1], "complex64"),
        ((300, 1000), "neumann", "float64"),
        ((200_000,), "dirichlet", "float64"),
        ((2**18,), "periodic", "float64"),
    ],
)
def test_out_of_core_equals_in_memory(shape, walls, dtype):
    f = noise(shape, dtype)
    f -= f.mean()
    expected = bigfft.poisson(double(f) - double(f).mean(), 0.1, walls)
    assert_close(bigfft.poisson(saved(f), 0.1, walls, **small_budget()), expected, 50)


@pytest.mark.parametrize(("wall", "wave"), [("periodic", np.sin), ("dirichlet", np.sin), ("neumann", np.cos)])
def test_the_spectral_scheme_is_exact_for_a_mode(wall, wave):
    f = wave(6 * np.pi * (np.arange(20) + 0.5) / 20)
    assert_close(bigfft.poisson(f, 1 / 20, wall), -f / (6 * np.pi) ** 2, 10)


def test_a_mean_that_is_removed_is_reported():
    with pytest.warns(UserWarning, match="mean of size 0.25"):
        phi = bigfft.poisson(np.array([1.0, 0, 0, 0]), boundary="neumann")
    assert abs(phi.mean()) < 1e-15


def gaussian(shape, spacing, centre, sigma):
    """A unit mass and its potential."""
    offsets = ((np.arange(n) + 0.5) * h - c for n, h, c in zip(shape, spacing, centre, strict=True))
    r = np.sqrt(sum(x * x for x in np.ix_(*offsets)))
    return np.exp(-(r**2) / 2 / sigma**2) / (2 * np.pi * sigma**2) ** 1.5, -erf(r / sigma / 2**0.5) / (4 * np.pi * r)


@pytest.mark.parametrize(
    ("scheme", "n", "published"),
    [
        ("second-order", 16, 2.6e-2),
        ("second-order", 32, 9.7e-3),
        ("second-order", 48, 4.7e-3),
        ("spectral", 16, 6.5e-5),
        ("spectral", 32, 2.7e-12),
        ("spectral", 48, 1e-15),
    ],
)
def test_free_space_reaches_the_known_errors(scheme, n, published):
    f, exact = gaussian((n,) * 3, (1 / n,) * 3, (0.5,) * 3, 0.06)
    assert np.abs(bigfft.poisson(f, 1 / n, "free", scheme) - exact).max() / np.abs(exact).max() < 1.05 * published


@pytest.mark.parametrize(("scheme", "bound"), [("spectral", 1e-9), ("second-order", 2e-3)])
def test_free_space_off_centre_in_an_uneven_box_out_of_core(scheme, bound):
    spacing = (0.025, 0.02, 0.03)
    f, exact = gaussian((44, 53, 31), spacing, (0.43, 0.62, 0.47), 0.06)
    call = (saved(f), spacing, "free", scheme), small_budget()
    assert error(bigfft.poisson(*call[0], **call[1]), exact) < bound


@pytest.mark.parametrize(("dtype", "bound"), [("float64", 1e-12), ("float32", 1e-6)])
@pytest.mark.parametrize("spacing", [(1.3e-7, 2e-9, 7.5e-5), (1e-40, 1, 1), (1, 1e-6, 1e-6)])
def test_the_potential_at_the_centre_of_a_flat_beam(spacing, dtype, bound):
    widths, profile = 2.9 * np.array(spacing), np.exp(-(((np.arange(49) - 24) / 2.9) ** 2) / 2)
    f = (profile[:, None, None] * profile[:, None] * profile).astype(dtype)
    logs = 2 * np.log(widths)
    integral = quad(
        lambda u: np.exp(u - logs.min()) / np.sqrt(1 + np.exp(u - logs)).prod(),
        *(logs.min() - 40, logs.max() + 70),
        points=logs,
        epsabs=0,
        epsrel=1e-13,
        limit=500,
    )[0]
    expected = -integral * widths.min() ** 2 / 2
    found = bigfft.poisson(f, spacing, "free", factor=1 / expected)[24, 24, 24]
    assert found == pytest.approx(1, abs=bound)


@pytest.mark.parametrize("is_spectral", [True, False])
def test_the_closed_form_for_long_open_axes_equals_the_sum(is_spectral):
    half, times = heat.LONGEST_SUMMED, np.exp(np.arange(-20, 60, 0.7))
    summed = heat.summed_spectrum(half, times, is_spectral)
    found = heat.long_spectrum(half, times, is_spectral, np.arange(half + 1))
    assert (abs(found - summed).max(0) / summed[0]).max() < 1e-11


@pytest.mark.parametrize("scheme", ["spectral", "second-order"])
@pytest.mark.parametrize("memory", ["1MiB", "1GiB"])
def test_a_long_open_axis_needs_no_table_beyond_the_budget(scheme, memory):
    f, call = np.zeros((4500, 24)), (1, "free", scheme)
    f[:60] = np.exp(-((np.arange(60)[:, None] - 30) ** 2 + (np.arange(24) - 12) ** 2) / 8)
    found = bigfft.poisson(saved(f), *call, out="phi.npy", memory=memory)
    assert_close(found[:4000], bigfft.poisson(f[:4000], *call), 100)


def test_single_precision_copes_with_astronomical_units():
    f = noise((8, 8, 8), "float32") * np.float32(1e-24)
    for boundary in ("dirichlet", "free"):
        call = 3e20, boundary
        assert_close(bigfft.poisson(f, *call, factor=8e-7), bigfft.poisson(double(f), *call, factor=8e-7), 5)


@pytest.mark.parametrize(
    ("message", "keywords"),
    [
        ("positive", {"spacing": (1, 0, 1)}),
        ("2 values, for 3 axes", {"spacing": (1, 1)}),
        ("periodic on both sides", {"boundary": "periodic/free"}),
        ("low and a high side", {"boundary": [("free", "neumann")] * 3}),
        ("write its sides as one", {"f": np.ones(4), "boundary": ("dirichlet", "neumann")}),
        ("4 or more", ROUGH | {"f": np.ones((2, 9)), "boundary": "neumann/free", "walls": {(0, "low"): 1}}),
        ("2 or more", ROUGH | {"f": [1.0], "boundary": "dirichlet/neumann", "grid": "node", "walls": {(0, "low"): 1}}),
        ("zero or more", {"screening": -1}),
        ("second-order", {"boundary": "dirichlet", "walls": {(0, "low"): 1}}),
        ("which is free", ROUGH | {"boundary": "dirichlet/free", "walls": {(0, "high"): 1}}),
        ("which is periodic", ROUGH | {"boundary": "periodic", "walls": {(0, "high"): 1}}),
        ("that face has", ROUGH | {"walls": {(0, "low"): np.ones(4)}}),
        ("'low' or 'high'", ROUGH | {"walls": {(0, "left"): 1}}),
        ("no axis 3", ROUGH | {"walls": {(3, "low"): 1}}),
        ("twice", ROUGH | {"walls": {(2, "low"): 1, (-1, "low"): 2}}),
        ("finite", ROUGH | {"walls": {(2, "low"): np.nan}}),
        ("finite", ROUGH | {"walls": {(2, "low"): np.full((4, 4), np.inf)}}),
        ("one to three", {"f": np.ones((2,) * 4)}),
        ("dirichlet", {"boundary": "open"}),
    ],
)
def test_mistakes_are_named(message, keywords):
    with pytest.raises(ValueError, match=message):
        bigfft.poisson(**{"f": np.ones((4, 4, 4))} | keywords)
