import numpy as np
import pytest
import scipy.fft
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import (
    COMPLEXES,
    FLOATS,
    assert_close,
    double,
    forms,
    noise,
    placed,
    saved,
    shapes,
    small_budget,
    some_axes,
)

import bigfft

dtypes = st.sampled_from(FLOATS + COMPLEXES)


def draw_operands(data):
    shape = data.draw(shapes(sizes=(200, 4000, 60_000)))
    axes, longest = data.draw(some_axes(len(shape))), data.draw(st.sampled_from([7, 10**6]))
    other = [
        data.draw(st.integers(1, min(n, longest)) if a in axes else st.sampled_from([1, n]))
        for a, n in enumerate(shape)
    ]
    return noise(shape, data.draw(dtypes)), noise(other, data.draw(dtypes), 1), axes


@settings(max_examples=2 * settings().max_examples)
@given(st.data(), forms, st.sampled_from(["full", "same", "valid", "circular"]), st.booleans(), st.booleans())
def test_convolution_and_correlation_match_scipy(data, form, mode, correlates, swaps):
    a, b, axes = draw_operands(data)
    a, b = (b, a) if swaps and mode != "circular" else (a, b)
    if mode == "circular":
        kernel = scipy.fft.fftn(double(b), [a.shape[axis] for axis in axes], axes)
        expected = scipy.fft.ifftn(
            scipy.fft.fftn(double(a), axes=axes) * (kernel.conj() if correlates else kernel), axes=axes
        )
    else:
        # SciPy's mode "same" would crop an axis that is broadcast.
        spread = np.broadcast_to(a, [m if n in axes else max(m, b.shape[n]) for n, m in enumerate(a.shape)])
        kernel = np.flip(b, axes).conj() if correlates else b
        expected = scipy.signal.fftconvolve(double(spread), double(kernel), mode, axes)
    (first, keywords), (second, _) = placed(a, form), placed(b, form)
    found = (bigfft.correlate if correlates else bigfft.convolve)(first, second, mode, axes, **keywords)
    assert found.dtype == np.result_type(a, b)
    assert_close(found, expected, 2 if expected.size > 20 else 50)


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize("lengths", [(9, 4), (4, 9), (8, 5), (1, 3)])
def test_correlation_matches_the_direct_sum(mode, lengths):
    a, b = (noise(n, "complex128", n) for n in lengths)
    assert_close(bigfft.correlate(a, b, mode), scipy.signal.correlate(a, b, mode, "direct"))


@pytest.mark.parametrize(("shape", "kernel"), [((500_000,), (31,)), ((700, 800), (5, 7)), ((90, 80, 70), (3, 3, 3))])
def test_a_small_kernel_takes_one_pass(shape, kernel):
    a, b = noise(shape, "float32"), noise(kernel, "float32")
    call = (saved(a), b, "same"), small_budget() | {"memory": "2MiB"}
    plan = bigfft.plan(bigfft.convolve, *call[0], **call[1])
    assert (len(plan.passes), plan.scratch_bytes) == (1, 0)
    assert_close(bigfft.convolve(*call[0], **call[1]), scipy.signal.fftconvolve(double(a), double(b), "same"))


@given(st.data(), forms)
@pytest.mark.filterwarnings("ignore:the PSF sums to")
def test_deconvolution_follows_its_formula(data, form):
    a, psf, axes = draw_operands(data)
    padded = np.pad(double(psf), [(0, a.shape[i] - n if i in axes else 0) for i, n in enumerate(psf.shape)])
    h = scipy.fft.fftn(np.roll(padded, [-((psf.shape[i] - 1) // 2) for i in axes], axes), axes=axes)
    expected = scipy.fft.ifftn(scipy.fft.fftn(double(a), axes=axes) * h.conj() / (abs(h) ** 2 + psf.size), axes=axes)
    source, keywords = placed(a, form)
    assert_close(bigfft.deconvolve(source, psf, psf.size, axes, **keywords), expected, 2)


@pytest.mark.filterwarnings("ignore:the PSF sums to")
def test_deconvolution_undoes_mode_same():
    x, psf = np.pad(noise((20, 21)), 3), np.array([[0.1, 0.9, 0.2, 0.1], [0.0, 0.1, 0.1, 0.0]])
    assert_close(bigfft.deconvolve(bigfft.convolve(x, psf, "same"), psf, 0), x, 5)


@given(st.data(), forms, dtypes)
def test_filter_multiplies_the_spectrum(data, form, dtype):
    x = noise(data.draw(shapes()), dtype)
    axes = data.draw(some_axes(x.ndim))
    spacing, halved = [0.5, 1, 2][: len(axes)], max(axes) if x.dtype.kind == "f" else None

    def response(*f):
        return np.exp(3j * f[0] - f[-1] ** 2)

    f = [
        (scipy.fft.rfftfreq if a == halved else scipy.fft.fftfreq)(x.shape[a], h)
        for a, h in zip(axes, spacing, strict=True)
    ]
    gains = response(
        *(np.expand_dims(each, [b for b in range(x.ndim) if b != a]) for a, each in zip(axes, f, strict=True))
    )
    forward, inverse = (scipy.fft.fftn, scipy.fft.ifftn) if halved is None else (scipy.fft.rfftn, scipy.fft.irfftn)
    expected = inverse(forward(double(x), axes=sorted(axes)) * gains, [x.shape[a] for a in sorted(axes)], sorted(axes))
    source, keywords = placed(x, form)
    found = bigfft.spectral_filter(source, response, spacing, axes, **keywords)
    assert found.dtype == x.dtype
    assert_close(found, expected, 2)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("number of axes", lambda: bigfft.convolve(np.ones((3, 3)), np.ones(3))),
        ("do not match along axis 0", lambda: bigfft.convolve(np.ones((3, 3)), np.ones((2, 3)), axes=[1])),
        ("valid", lambda: bigfft.convolve(np.ones((3, 5)), np.ones((4, 2)), "valid")),
        ("longer than a", lambda: bigfft.convolve(np.ones(3), np.ones(4), "circular")),
        ("regularization", lambda: bigfft.deconvolve(np.ones(3), np.ones(2), -1)),
        ("not finite at", lambda: bigfft.spectral_filter(np.ones(8), lambda f: 1 / f)),
        ("returned shape", lambda: bigfft.spectral_filter(np.ones(8), lambda f: np.ones(5))),
        ("positive", lambda: bigfft.spectral_filter(np.ones(8), np.cos, 0)),
    ],
)
def test_mistakes_are_named(message, call):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize("name", ["convolve", "correlate"])
def test_one_signal_broadcasts_against_a_bank_of_filters(name, mode):
    signal, filters = noise((1, 100)), noise((7, 10), seed=1)
    expected = np.array([getattr(scipy.signal, name)(signal[0], each, mode, "direct") for each in filters])
    assert_close(getattr(bigfft, name)(signal, filters, mode, axes=1), expected)
