"""Filters with true ends, beside loading the file, calling SciPy or scikit-image, and saving."""

import numpy as np

from benchmarks.measure import COMMAND, passes_of

_SCIPY = """
import sys, numpy as np, scipy.signal as signal
x = np.load(sys.argv[1])
band = signal.butter(5, [300, 6000], "bandpass", fs=30000, output="sos")
np.save("out.npy", {})
"""
_SCIKIT_IMAGE = """
import sys, numpy as np, skimage.restoration
image, psf = map(np.load, sys.argv[1:])
np.save("out.npy", skimage.restoration.richardson_lucy(image, psf, 20, clip=False))
"""
_CHANNELS, _LINE = ((1 << 23, 64), "i2"), ((1 << 28,), "f4")
_BAND = "filter --axes 0 --fs 30000 --bandpass 300,6000 --butter 5"

# The command, the shape and type of an input of 1 GiB, and the same in SciPy.
_CASES = [
    (_BAND, _CHANNELS, "signal.sosfiltfilt(band, x, axis=0)"),
    (f"{_BAND} --out-dtype int16", _CHANNELS, "signal.sosfiltfilt(band, x, axis=0).round().astype(np.int16)"),
    (_BAND, _LINE, "signal.sosfiltfilt(band, x).astype(x.dtype)"),
    ("decimate --axis 0 --factor 10", _CHANNELS, "signal.decimate(x, 10, axis=0)"),
    ("decimate --factor 10", _LINE, "signal.decimate(x, 10)"),
    ("resample-poly --axis 0 --down 12", _CHANNELS, "signal.resample_poly(x, 1, 12)"),
    ("resample-poly --axis 0 --up 2 --down 3", _CHANNELS, "signal.resample_poly(x, 2, 3)"),
    ("resample-poly --down 12", _LINE, "signal.resample_poly(x, 1, 12)"),
    ("resample-poly --up 160 --down 147", _LINE, "signal.resample_poly(x, 160, 147)"),
    ("stft", _LINE, "signal.stft(x)[2]"),
    ("istft", ((129, 1 << 20), "c8"), "signal.istft(x)[1]"),
]


def _samples(bench, shape, dtype):
    if dtype != "i2":
        return bench.noise("x.npy", shape, dtype)
    path, rng = bench.folder / "x.npy", np.random.default_rng(0)
    samples = np.lib.format.open_memmap(path, "w+", dtype, shape)
    for part in np.array_split(samples, 64):
        part[...] = rng.integers(-1000, 1000, part.shape, dtype)
    samples.flush()
    return path


def _compare(bench, line, inputs, memory, rival, **cells):
    command, *options = line.split()
    calls = {
        "ours": (COMMAND, command, *inputs, "out.npy", *options, f"--memory={memory}", "--json", "--overwrite"),
        "theirs": (rival, *inputs),
    }
    best = bench.best({name: _timer(bench, call, inputs) for name, call in calls.items()})
    ours, theirs = best["ours"], best["theirs"]
    cells |= {"passes": passes_of(ours), "seconds": ours.seconds, "CPU": ours.cpu, "MiB": ours.peak}
    cells |= {"rival": theirs.seconds, "its_MiB": theirs.peak, "speed": theirs.seconds / ours.seconds}
    bench.row(command=f"`{line}`", **cells)


def _timer(bench, call, inputs):
    return lambda: bench.process(*call, cold=inputs, outputs=["out.npy"])


def beside_scipy(bench):
    for line, (shape, dtype), in_scipy in _CASES:
        described = f"{'×'.join(map(str, shape))} {np.dtype(dtype)}"
        if bench.wants(f"{line} {described}"):
            path = _samples(bench, shape, dtype)
            _compare(bench, line, [path], "256MiB", _SCIPY.format(in_scipy), input=described)
            path.unlink()


def beside_scikit_image(bench):
    image, psf = bench.folder / "image.npy", bench.folder / "psf.npy"
    np.save(image, np.random.default_rng(0).poisson(20, (256, 512, 512)).astype(np.float32))
    z, y, x = np.ogrid[-10:11, -7:8, -7:8]
    weights = np.exp(-((z / 4) ** 2) - (y / 2.5) ** 2 - (x / 2.5) ** 2)
    np.save(psf, (weights / weights.sum()).astype(np.float32))
    _compare(bench, "richardson-lucy --iterations 20", [image, psf], "64MiB", _SCIKIT_IMAGE)
