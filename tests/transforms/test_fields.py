"""Statistics of a field, against direct sums; and random fields."""

import numpy as np
import pytest
import scipy.fft
import scipy.signal
import scipy.stats
import xarray
from all_plans import references
from all_plans.references import binned
from hypothesis import given
from hypothesis import strategies as st
from samples import (
    COMPLEXES,
    FLOATS,
    assert_close,
    double,
    forms,
    interrupt,
    noise,
    placed,
    saved,
    shapes,
    small_budget,
    some_axes,
)

import bigfft

dtypes = st.sampled_from(FLOATS + COMPLEXES)
by_angle = st.sampled_from([{}, {"ells": (0, 2, 4)}, {"ells": [6, 2]}])
ALIASED = ("cic-aliased", "tsc-aliased", "pcs-aliased")


def compare(found, expected, single):
    (radii, means, counts), filled = found, expected[2] > 0
    assert np.array_equal(counts, expected[2]) and np.allclose(radii[filled], expected[0][filled])
    assert means.shape == expected[1].shape and np.array_equal(np.isnan(means[...]), np.isnan(expected[1]))
    assert np.nanmax(abs(means[...] - expected[1])) < (2e-5 if single else 1e-12) * np.nanmax(abs(expected[1]))


@given(st.data(), shapes(most_axes=4, least=8), dtypes, st.none() | dtypes, forms, by_angle | st.just({"mu_bins": 5}))
def test_radial_spectra_match_direct_sums(data, shape, dtype, other_dtype, form, angles):
    x, y, axes = noise(shape, dtype) + 2, other_dtype and noise(shape, other_dtype, 1), data.draw(some_axes(len(shape)))
    spacings, sight = [data.draw(st.sampled_from([0.7, 1])) for _ in axes], data.draw(st.sampled_from(axes))
    call = angles | {
        "window": data.draw(st.sampled_from([None, "hann", ("tukey", 0.3)])),
        "compensate": data.draw(st.sampled_from([None, "ngp", "cic", "tsc", "pcs", *ALIASED])),
    }
    source, keywords = placed(x, form)
    keywords = keywords and keywords | {"memory": "1MiB" if max(shape) < 400 else "64MiB"}
    found = bigfft.radial_spectrum(source, spacings, y, axes=axes, line_of_sight=sight, **call, **keywords)
    expected = references.radial_spectrum(
        double(x), spacings, y if y is None else double(y), None, axes, line_of_sight=sight, **call
    )
    compare(found, expected, single=x.real.itemsize == 4)
    if keywords:
        table = np.load(keywords["out"])
        assert np.allclose(table[..., 0], found[0]) and np.allclose(table[..., -1], found[2])
        assert np.allclose(table[..., 1:-1].reshape(found[1].shape), found[1][...], equal_nan=True)


def test_a_unit_cell_has_its_known_multipoles():
    x = np.zeros((8, 8, 8))
    x[1, 2, 3] = 1
    monopole, quadrupole, hexadecapole = bigfft.radial_spectrum(x, ells=(0, 2, 4))[1][0]
    assert (quadrupole / monopole, hexadecapole / monopole) == pytest.approx((0, -49 / 104))


def test_a_batch_whose_sums_would_not_fit_takes_one_pass_and_keeps_its_coordinates():
    x = xarray.DataArray(noise((20_000, 12, 11)), {"time": np.arange(20_000) / 2}, ("time", "y", "x"))
    x.to_netcdf("x.nc")
    call = {"axes": ("y", "x"), "ells": (0, 2), "out": "p.nc", "memory": "1MiB"}
    assert len(bigfft.plan(bigfft.radial_spectrum, "x.nc", **call).passes) == 1
    found = bigfft.radial_spectrum("x.nc", **call)
    compare(found, references.radial_spectrum(x.values, axes=[1, 2], ells=(0, 2)), single=False)
    with xarray.open_dataarray("p.nc") as table:
        assert np.array_equal(table.time, x.time)
        assert np.array_equal(table.sel(column="power_l2"), found[1][..., 1])


@given(st.data(), shapes(least=8), dtypes, st.none() | dtypes, forms, by_angle)
def test_radial_correlation_matches_direct_sums(data, shape, dtype, other_dtype, form, angles):
    x, y = noise(shape, dtype) + 2, other_dtype and noise(shape, other_dtype, 1) - 1
    spacings, sight = [data.draw(st.sampled_from([0.7, 1])) for _ in shape], data.draw(st.integers(0, len(shape) - 1))
    power = scipy.fft.fftn(double(x)) * scipy.fft.fftn(double(x if y is None else y)).conj()
    power.flat[0] = 0
    vectors = np.ix_(*(scipy.fft.fftfreq(n) * n * h for n, h in zip(shape, spacings, strict=True)))
    edges = np.arange(1, int(np.multiply(shape, spacings).min() / 2 / min(spacings) + 1e-9) + 1) * min(spacings)
    source, keywords = placed(x, form)
    keywords = keywords and keywords | {"memory": "1MiB" if min(shape) < 400 else "64MiB"}
    found = bigfft.radial_correlation(source, spacings, y, line_of_sight=sight, **angles, **keywords)
    expected = binned(scipy.fft.ifftn(power).real / x.size, vectors, sight, edges, **angles)
    compare(found, expected, single=x.real.itemsize == 4)


def test_the_correlation_and_the_modes_of_a_field_are_never_stored():
    correlation = bigfft.plan(bigfft.radial_correlation, saved(noise((64, 60, 66))), memory="1MiB")
    assert len(correlation.passes) == 3 and correlation.passes[-1].writes is None
    assert len(bigfft.plan(bigfft.gaussian_field, (64, 60, 66), power_law, seed=1, **small_budget()).passes) == 2


@pytest.mark.parametrize("size", [1e-21, 1e25])
def test_physical_units_in_single_precision(size):
    x = (noise((40, 40, 40)) + 30).astype("f4") * np.float32(size)
    for function, call in ((bigfft.radial_correlation, {}), (bigfft.radial_spectrum, {"window": "hann"})):
        compare(function(saved(x), ells=(0, 2), memory="1MiB", **call), function(double(x), ells=(0, 2), **call), True)


def power_law(k):
    return 3 * k**-1.5


@given(st.data(), shapes(least=2), st.booleans(), st.sampled_from(["function", "pair", "path"]))
def test_with_fixed_amplitudes_each_mode_has_its_power_at_any_budget(data, shape, is_cube, given_as):
    shape = (min(shape),) * len(shape) if is_cube else shape
    spacings, table = [1 if is_cube else data.draw(st.sampled_from([0.7, 1])) for _ in shape], np.geomspace(1e-6, 20, 9)
    np.savetxt("pk.dat", np.c_[table, power_law(table)])
    spectrum = {"function": power_law, "pair": (table, power_law(table)), "path": "pk.dat"}[given_as]
    x = bigfft.gaussian_field(shape, spectrum, spacings, seed=7, fixed_amplitude=True)
    k = 2 * np.pi * np.sqrt(sum(f * f for f in np.ix_(*map(scipy.fft.fftfreq, shape, spacings)))).ravel()
    measured = abs(scipy.fft.fftn(x).ravel()) ** 2 * np.prod(spacings) / x.size
    assert x.dtype == float and np.allclose(measured, [0, *power_law(k[1:])], 1e-9)
    for precision in ("single", "double"):
        call = {"seed": 7, "fixed_amplitude": True, "precision": precision}
        assert_close(bigfft.gaussian_field(shape, spectrum, spacings, **call, **small_budget()), x, 2)


def test_the_noise_is_white_and_gaussian_and_seeds_are_independent():
    first, second = (bigfft.gaussian_field((64, 63, 64), lambda k: 1, seed=seed) for seed in (0, 1))
    modes = scipy.fft.rfftn(first)[..., 1:-1].ravel() / first.size**0.5
    assert scipy.stats.kstest(first.ravel(), "norm").pvalue > 0.01
    assert scipy.stats.kstest(abs(modes) ** 2, "expon").pvalue > 0.01
    assert scipy.stats.kstest(np.angle(modes), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.01
    assert abs(np.mean(first * second)) < 4 / first.size**0.5
    own_images = [scipy.fft.fftn(bigfft.gaussian_field((2, 2), lambda k: 1, seed=seed)).flat[1:] for seed in range(300)]
    assert np.var(own_images) / 4 == pytest.approx(1, abs=0.15)


def test_a_seed_gives_the_field_that_it_always_has():
    def mixed(z):
        z = (z % 2**64 ^ z % 2**64 >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    step, keys = 0x9E3779B97F4A7C15, np.random.SeedSequence(5).generate_state(2, np.uint64).tolist()
    own, mirror = (
        sum(mixed(key + sign * k * step) for key, k in zip(keys, (1, 2), strict=True)) % 2**64 for sign in (1, -1)
    )
    turn, uniform = mixed(max(own, mirror) + step) >> 40, (mixed(max(own, mirror) + 2 * step) >> 11) + 1
    expected = (-np.log(uniform / 2**53)) ** 0.5 * np.exp(-2j * np.pi * turn / 2**24 * np.sign(own - mirror))
    assert scipy.fft.fftn(bigfft.gaussian_field((6, 6), lambda k: 1, seed=5))[1, 2] / 6 == pytest.approx(expected)


def test_a_finer_mesh_keeps_the_modes_of_a_coarser_one():
    coarse, fine = (bigfft.gaussian_field((n,) * 3, power_law, 100 / n, seed=3) for n in (8, 21))
    low = np.ix_(*[np.arange(-3, 4)] * 3)
    assert_close(scipy.fft.fftn(fine, norm="forward")[low], scipy.fft.fftn(coarse, norm="forward")[low], 5)


def test_a_field_resumes_and_has_its_spacing():
    call = {"shape": (64, 64, 64), "spectrum": power_law, "spacing": 2.5, "seed": 1}
    interrupt(bigfft.gaussian_field, **call, out="f.h5", memory="1MiB")
    progress = []
    found = bigfft.gaussian_field(**call, out="f.h5", memory="1MiB", progress=lambda done, total: progress.append(done))
    assert progress[0] > 0 and np.allclose(found[...], bigfft.gaussian_field(**call))
    assert np.array_equal(bigfft.radial_spectrum("f.h5", "auto")[0], bigfft.radial_spectrum(found, 2.5)[0])


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        (([0.1, 3], [1, 1]), "modes from 0.785398 to 4.44288"),
        (([0.1, 9, 5], [1, 1, 1]), "only rise"),
        (([0.1, 9], [1, -1]), "is -1 at k = 9"),
        (lambda k: 2 - k, "zero or more"),
        (lambda k: 1j * k, "real power"),
        (3.0, "no function"),
    ],
)
def test_a_spectrum_that_cannot_serve_is_refused(spectrum, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bigfft.gaussian_field((8, 8), spectrum, seed=0)
