"""Whole expressions on 2 GiB at 256 MiB, with the bytes that they move, and two of them beside a rival."""

import json
from functools import partial

from benchmarks.measure import COMMAND

_CUBE, _VECTORS, _SIGMA = (1024, 1024, 512), (3, 560, 560, 560), 2.0

_OURS = """
import json, sys, numpy as np, bigfft
from bigfft import fftn, fftshift, irfftn, rfftn
a, b = [*map(bigfft.defer, sys.argv[1:]), None][:2]
frequencies = lambda shape: bigfft.frequencies(shape, real=True)
{}
job = bigfft.compute.prepare(result, out="out.npy", memory="256MiB")
job.run()
print(json.dumps([len(job.plan.passes), (job.attempt.bytes_read + job.attempt.bytes_written) / a.nbytes]))
"""
_CURL = """
U = rfftn(a, axes=(1, 2, 3))
kx, ky, kz = (2 * np.pi * f for f in frequencies(a.shape[1:]))
curl = 1j * np.stack([ky * U[2] - kz * U[1], kz * U[0] - kx * U[2], kx * U[1] - ky * U[0]])
result = irfftn(curl, s=a.shape[1:], axes=(1, 2, 3))
"""
_DASK = """
import sys, numpy as np, scipy.fft, dask.array as da
a, f, half = np.load(sys.argv[1], "r"), np.fft.fftfreq, np.fft.rfftfreq
{}
out = np.lib.format.open_memmap("out.npy", "w+", "f4", a.shape)
da.store(result, out, lock=False)
out.flush()
"""
# Dask transforms only along axes that lie in one chunk, so with the same code each component is one chunk.
_SAME_CODE = """
from dask.array.fft import irfftn, rfftn
a = da.from_array(a, (1, -1, -1, -1), name=False)
frequencies = lambda s: np.ix_(f(s[0]), f(s[1]), half(s[2]))
"""
# This does each transform in two steps with a rechunk between them, by SciPy, and keeps all in single precision.
_TUNED = """
a = da.from_array(a, (1, 24, -1, -1), name=False)
rfft2, irfft2, fft, ifft = map(da.fft.fft_wrap, (scipy.fft.rfft2, scipy.fft.irfft2, scipy.fft.fft, scipy.fft.ifft))
rfftn = lambda x, axes: fft(rfft2(x, axes=axes[1:]).rechunk((1, -1, 24, -1)), axis=axes[0])
irfftn = lambda x, s, axes: irfft2(ifft(x, axis=axes[0]).rechunk((1, 24, -1, -1)), s[1:], axes[1:])
frequencies = lambda s: np.ix_(*(each.astype("f4") for each in (f(s[0]), f(s[1]), half(s[2]))))
"""
_GAUSSIAN = f"np.exp(-2 * (np.pi * {_SIGMA}) ** 2 * sum(f**2 for f in frequencies(a.shape)))"
_CASES = {
    "`(a * b).sum(0)`": (2, "result = (a * b).sum(0)"),
    "`np.where(a > 0, a - b, 0)`": (2, "result = np.where(a > 0, a - b, 0)"),
    "a Gaussian filter": (1, f"result = irfftn(rfftn(a) * {_GAUSSIAN})"),
    "the logarithm of a centred power spectrum": (1, "result = np.log1p(abs(fftshift(fftn(a - 1))) ** 2)"),
    "phase correlation": (2, "R = rfftn(a) * rfftn(b).conj(); result = irfftn(R / abs(R)).argmax()"),
    "the curl": (1, _CURL),
}
_FILTER = COMMAND, "filter", "a.npy", "out.npy", f"--gaussian={_SIGMA}", "--memory=256MiB"
_RIVALS = {
    "a Gaussian filter": {"`bigfft filter`": _FILTER},
    "the curl": {
        "the same code on `dask.array`": (_DASK.format(_SAME_CODE + _CURL), "a.npy"),
        "`dask.array`, tuned by hand": (_DASK.format(_TUNED + _CURL), "a.npy"),
    },
}
"""Dask is given no limit on its memory."""


def beside_rivals(bench):
    for name in filter(bench.wants, _CASES):
        _measure(bench, name)


def _measure(bench, name):
    (count, code), rivals = _CASES[name], _RIVALS.get(name, {})
    inputs = [bench.noise(f"{each}.npy", _VECTORS if code is _CURL else _CUBE, "f4") for each in "ab"[:count]]
    calls = {name: (_OURS.format(code), *inputs), **rivals}
    timers = {key: partial(bench.process, *call, cold=inputs, outputs=["out.npy"]) for key, call in calls.items()}
    best = bench.best(timers | {"floor": partial(bench.floor, inputs[0])})
    for key in calls:
        passes, moved = json.loads(best[key].printed) if key == name else ("", "")
        bench.row(job=key, passes=passes, moved=moved, **best[key].beside(best["floor"]))
    for path in inputs:
        path.unlink()
