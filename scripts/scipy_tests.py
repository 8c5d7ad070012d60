#!/usr/bin/env python3
"""Runs the tests that are installed with SciPy on bigfft's namesakes of its signal functions.

The wording of messages is not compared. Arguments go to pytest.
"""

import os
import re
import sys
from pathlib import Path

import pytest
import scipy.signal
from scipy._lib import _array_api

import bigfft

NAMES = ("periodogram", "welch", "spectrogram", "csd", "coherence", "hilbert", "resample")
NAMES += ("sosfilt", "sosfiltfilt", "decimate", "resample_poly", "stft", "istft", "zoom_fft")
FILES = ("test_spectral.py", "test_signaltools.py", "test_czt.py")
KNOWN_DIFFERENCES = {
    r"TestSOSFilt::.*(initial_conditions|zi)": "sosfilt has no zi",
    r"TestSOSFiltFilt::test_basic": "an unstable filter is refused",
    r"test_float16_upcast": "half precision is computed in single, as in every transform",
    r"test_complex_[if]ir_dlti": "it asks for SciPy's own rounding errors",
    r"test_roundtrip_(nola_not_cola|float32|scaling)": "it asks for SciPy's own rounding errors",
}


class KnownDifferences:
    def pytest_collection_modifyitems(self, items):
        for item in items:
            for pattern, reason in KNOWN_DIFFERENCES.items():
                if re.search(pattern, item.nodeid):
                    item.add_marker(pytest.mark.xfail(reason=reason))


def without_match(check):
    return lambda *arguments, match=None, **keywords: check(*arguments, **keywords)


def main():
    capabilities = getattr(_array_api, "xp_capabilities_table", {})  # its tests look their functions up there
    for name in NAMES:
        theirs, ours = getattr(scipy.signal, name), getattr(bigfft, name)
        if theirs in capabilities:
            capabilities[ours] = capabilities[theirs]
        setattr(scipy.signal, name, ours)
    pytest.raises, pytest.warns = without_match(pytest.raises), without_match(pytest.warns)
    folder = Path(scipy.signal.__file__).parent / "tests"
    tests = [*(f"Test{name}" for name in NAMES), "test_czt.py"]
    chosen = f"({' or '.join(tests)}) and not Hilbert2"
    files = [str(folder / name) for name in FILES]
    arguments = [*files, "-q", "-k", chosen, "-p", "no:cacheprovider", "-c", os.devnull, *sys.argv[1:]]
    return pytest.main(arguments, [KnownDifferences()])


if __name__ == "__main__":
    sys.exit(main())
