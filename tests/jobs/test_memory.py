import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from samples import noise, saved

import bigfft
from bigfft.kernels.batches import program_for

JOBS = {
    "cube": (bigfft.fftn, (128, 128, 128), "c8", {}),
    "long real": (bigfft.rfft, (2**22,), "f4", {}),
    "prime": (bigfft.fft, (500_009,), "c16", {}),
    "integers": (bigfft.dctn, (1500, 1400), "i2", {}),
    "singleton": (bigfft.fft, (2**21,), "c8", {"method": "singleton"}),
    "a slab's gradient": (
        bigfft.poisson,
        (80, 80, 80),
        "f8",
        {"boundary": ("neumann", "periodic", "free"), "gradient": True},
    ),
    "a filament": (bigfft.poisson, (80, 80, 80), "f8", {"boundary": ("free", "free", "periodic")}),
    "screened cells": (
        bigfft.poisson,
        (80, 80, 80),
        "f8",
        {"boundary": "free", "scheme": "second-order", "screening": 1},
    ),
    "free space": (bigfft.poisson, (80, 80, 80), "f8", {"boundary": "free"}),
    "convolution": (bigfft.convolve, (1500, 1400), "f4", {"b": np.ones((9, 9), "f4")}),
    "radial": (bigfft.radial_spectrum, (128, 128, 128), "f4", {}),
    "multipoles": (
        bigfft.radial_spectrum,
        (4, 90, 90, 60),
        "f4",
        {"axes": (1, 2, 3), "ells": (0, 2), "window": "hann"},
    ),
    "correlation": (bigfft.radial_correlation, (1500, 1400), "f8", {}),
    "spectrogram": (bigfft.spectrogram, (2**20, 2), "f4", {"axis": 0, "mode": "phase"}),
    "coherence": (bigfft.coherence, (3, 2**19), "f4", {"y": noise(2**19)}),
    "resampling": (bigfft.resample, (2**20,), "c16", {"num": 3 * 2**18, "window": "hann"}),
    "decimation": (bigfft.decimate, (2**17, 16), "i2", {"q": 5, "axis": 0}),
    "a slow decimation": (bigfft.decimate, (2**21,), "f8", {"q": 3000}),
    "polyphase": (bigfft.resample_poly, (2**21,), "f4", {"up": 3, "down": 50, "padtype": "line"}),
    "overlap-add": (bigfft.istft, (129, 2**13), "c8", {"noverlap": 192}),
    "zoom": (bigfft.zoom_fft, (2**21,), "f4", {"fn": 0.1, "m": 300}),
    "gaps": (bigfft.convolve, (900, 800), "f4", {"b": np.ones((9, 9), "f4"), "mode": "same", "missing": "interpolate"}),
    "iterations": (bigfft.richardson_lucy, (900, 800), "u2", {"psf": np.ones((5, 5)) / 25, "num_iter": 3}),
    "matrix": (bigfft.pk_to_xi, (1024, 1024), "f8", {"k": np.geomspace(1e-3, 1e3, 1024), "axis": (0, 1)}),
    "field": (bigfft.gaussian_field, (128, 120, 130), None, {"spectrum": ([0, 9], [1, 2]), "seed": 1}),
    "periodogram": (bigfft.periodogram, (2**21,), "f8", {"window": "hann"}),
    "fftlog": (bigfft.fht, (2**20,), "f8", {"dln": 1e-5, "mu": 0, "bias": 0.1}),
}


@pytest.mark.parametrize("name", JOBS)
def test_buffers_and_tables_stay_within_the_plans_memory(name):
    function, shape, dtype, keywords = JOBS[name]
    source = saved(abs(9 * noise(shape)).astype(dtype) if dtype == "u2" else noise(shape, dtype)) if dtype else shape
    keywords = keywords | {"memory": "8MiB", "overwrite": True, "out": "out.npy"}
    function(source, **keywords)  # imports and compiles
    program_for.cache_clear()
    job = function.prepare(source, **keywords)
    promised = job.plan.memory
    tracemalloc.start()
    job.run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= promised <= 8 << 20


@pytest.mark.parametrize("method", ["auto", "singleton"])
def test_resident_memory_does_not_follow_the_data(method):
    np.lib.format.open_memmap("zeros.npy", "w+", "c8", (512, 256, 256))
    bigfft.fft(saved(np.ones(2, "c8")))
    arguments = f"fft zeros.npy k.npy --memory 64MiB --json --method {method}".split()
    report = json.loads(subprocess.check_output([sys.executable, "-m", "bigfft", *arguments]))
    assert report["peak_memory"] < (64 + 300) << 20
    for name in ("zeros.npy", "k.npy"):
        open(name, "w").close()
