#!/usr/bin/env python3
"""Runs the tests that are installed with SciPy on bigfft's namesakes of its signal functions.

The wording of messages is not compared. Arguments go to pytest.
"""

import os
import sys
from pathlib import Path

import pytest
import scipy.signal
from scipy._lib import _array_api

import bigfft

NAMES = ("periodogram", "welch", "spectrogram", "csd", "coherence", "hilbert", "resample")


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
    chosen = f"({' or '.join(f'Test{name}' for name in NAMES)}) and not Hilbert2"
    files = [str(folder / "test_spectral.py"), str(folder / "test_signaltools.py")]
    return pytest.main([*files, "-q", "-k", chosen, "-p", "no:cacheprovider", "-c", os.devnull, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
