"""What lies beyond the ends, missing values, and Richardson-Lucy deconvolution, on files and with real plans."""

import netCDF4
import numpy as np
import pytest
from astropy.convolution import convolve_fft
from samples import assert_close, interrupt, noise, saved, small_budget
from scipy import ndimage, signal

import bigfft


@pytest.mark.parametrize("edges", ["reflect", "mirror", "nearest", "wrap"])
def test_edges_are_those_of_ndimage_and_cost_no_pass(edges):
    x, kernel = noise((401, 523)), noise((7, 5), seed=1)
    source, keywords = saved(x), {"edges": edges, "overwrite": True, **small_budget()}
    for ours, theirs in ((bigfft.convolve, ndimage.convolve), (bigfft.correlate, ndimage.correlate)):
        plan = bigfft.plan(ours, source, kernel, "same", **keywords)
        assert (len(plan.passes), plan.scratch_bytes) == (1, 0)
        assert_close(ours(source, kernel, "same", **keywords)[...], theirs(x, kernel, mode=edges))


def test_a_land_mask_is_smoothed_over_as_in_astropy(command):
    x, kernel = 290 + noise((300, 400), "float32"), np.outer(np.hanning(9)[1:-1], [1, 2, 3, 2, 2])
    x[100:150, 200:300] = x[::7, ::5] = np.nan
    with netCDF4.Dataset("sea.nc", "w") as file:
        dimensions = [file.createDimension(name, n).name for name, n in zip("yx", x.shape, strict=True)]
        file.createVariable("sst", "f4", dimensions, fill_value=-999)[...] = np.ma.masked_invalid(x)
    np.save("kernel.npy", kernel.astype(np.float32))
    command("convolve", "sea.nc:/sst", "kernel.npy", "out.npy", "--mode=same", "--missing=interpolate", "--memory=2MiB")
    found, is_far = np.load("out.npy"), ndimage.minimum_filter(np.isnan(x), kernel.shape)
    assert is_far.any() and np.array_equal(np.isnan(found), is_far)
    expected = convolve_fft(x.astype(float), kernel, fill_value=np.nan, normalize_kernel=False, min_wt=1e-8)
    assert_close(found[~is_far], expected[~is_far])


def iterated(image, psf, count):
    estimate = np.full(image.shape, 0.5)
    for _ in range(count):
        ratio = image / (signal.convolve(estimate, psf, "same") + 1e-12)
        estimate = estimate * signal.convolve(ratio, np.flip(psf), "same")
    return estimate


def beads(shape):
    rng = np.random.default_rng(0)
    return rng.poisson(5 + ndimage.gaussian_filter(2e4 * (rng.random(shape) < 0.002), 1)).astype(float)


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-7), ("float32", 1e-5)])
@pytest.mark.parametrize(
    "psf", [np.outer([1, 4, 6, 4, 1], [1, 2, 1]), np.diag([6, 0, 3, 0, 1])], ids=["smooth", "lopsided"]
)
def test_iterations_share_passes_and_equal_those_of_the_whole_array(psf, dtype, tolerance):
    image, psf = beads((400, 350)), psf / psf.sum()
    arguments, keywords = (saved(image.astype(dtype)), psf.astype(dtype), 6), {"out": "u.npy", "memory": "2MiB"}
    plan = bigfft.plan(bigfft.richardson_lucy, *arguments, **keywords)
    assert len(plan.passes) <= 3 and plan.passes[0].tiles > 4
    interrupt(bigfft.richardson_lucy, *arguments, **keywords)
    found, expected = bigfft.richardson_lucy(*arguments, **keywords)[...], iterated(image, psf, 6)
    assert found.dtype == dtype and abs(found - expected).max() < tolerance * expected.max()


def test_a_psf_as_large_as_the_budget_still_works(command):
    image, psf = beads((40, 60, 60)), np.random.default_rng(1).random((21, 31, 31))
    np.save("psf.npy", psf / psf.sum())
    command("richardson-lucy", saved(image), "psf.npy", "u.npy", "--iterations", "2", "--memory", "1MiB")
    assert_close(np.load("u.npy"), iterated(image, psf / psf.sum(), 2), slack=10)


@pytest.mark.parametrize("call", [bigfft.richardson_lucy, bigfft.deconvolve])
def test_a_psf_that_is_far_from_normalised_is_named(call):
    with pytest.warns(UserWarning, match="sums to 4 and not to 1"):
        call(np.ones(30), [1.0, 2.0, 1.0], 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: bigfft.convolve(x, [1, 1], missing="interpolate"), "only in mode 'same'"),
        (lambda x: bigfft.convolve(x, [1, -1], "same", missing="interpolate"), "sums to zero"),
        (lambda x: bigfft.convolve(x, [1, 1], "circular", edges="reflect"), "use mode 'same'"),
        (lambda x: bigfft.spectral_filter(x, abs, edges="mirror"), "'wrap', 'reflect', 'zero'"),
        (lambda x: bigfft.resample(x, 9, domain="freq", edges="zero"), "leave out one"),
    ],
)
def test_a_mistake_names_its_cure(call, message):
    with pytest.raises(ValueError, match=message):
        call(noise((40,)))


@pytest.mark.parametrize(
    ("image", "psf", "message"),
    [
        (np.sin(np.arange(300.0)), [0.25, 0.5, 0.25], "negative values"),
        (np.ones(30), [0.4, 0.2, 0.1, 0.1, 0.2], "centred on its corner"),
        (np.ones(3), np.ones(9) / 9, "image comes first"),
        (np.ones(30), np.zeros(3, "u2"), "rounded to integers"),
    ],
)
def test_inputs_that_do_not_suit_richardson_lucy_are_named(image, psf, message):
    with pytest.warns(UserWarning, match=message):
        bigfft.richardson_lucy(image, psf, 3)
