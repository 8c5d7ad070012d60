import numpy as np
import pytest
import scipy.fft
import scipy.signal

import bigfft

PAIRS = [
    *((getattr(bigfft, name), getattr(scipy.fft, name)) for name in ("fft", "irfft", "fftn", "rfftn", "dct", "idstn")),
    (lambda x: bigfft.convolve(x, x), lambda x: scipy.signal.fftconvolve(x, x)),
    (lambda x: bigfft.correlate(x, x), lambda x: scipy.signal.correlate(x, x)),
    (bigfft.welch, scipy.signal.welch),
    (bigfft.periodogram, scipy.signal.periodogram),
]


@pytest.mark.parametrize("shape", [(), (0,), (0, 4), (4, 0)])
@pytest.mark.parametrize(("ours", "scipys"), PAIRS)
def test_empty_arrays_and_single_numbers_go_as_in_scipy(ours, scipys, shape):
    x = np.full(shape, 3, "f4")
    try:
        expected = scipys(x)
    except (ValueError, IndexError) as refusal:
        with pytest.raises(IndexError if isinstance(refusal, IndexError) else ValueError, match="; (give|it needs)"):
            ours(x)
    else:
        found, expected = (each if isinstance(each, tuple) else (each,) for each in (ours(x), expected))
        for first, second in zip(found, expected, strict=True):
            np.testing.assert_array_equal(first, second, strict=True)
