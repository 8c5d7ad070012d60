"""Whole expressions on 2 GiB at 256 MiB, with the bytes that they move, and two of them beside a rival."""

import json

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
# Dask transforms only along axes that lie in one chunk, so each transform is done in two steps with a rechunk between
# them. Its chunks have about 32 MiB, and its frequencies are in single precision. It is given no limit on memory.
_DASK = f"""
import sys, numpy as np, scipy.fft, dask.array as da
a, rows = np.load(sys.argv[1], "r"), 24
a = da.from_array(a, (1, rows, -1, -1), name=False)
rfft2, irfft2, fft, ifft = map(da.fft.fft_wrap, (scipy.fft.rfft2, scipy.fft.irfft2, scipy.fft.fft, scipy.fft.ifft))
rfftn = lambda x, axes: fft(rfft2(x, axes=axes[1:]).rechunk((1, -1, rows, -1)), axis=axes[0])
irfftn = lambda x, s, axes: irfft2(ifft(x, axis=axes[0]).rechunk((1, rows, -1, -1)), s[1:], axes[1:])
f, half = np.fft.fftfreq, np.fft.rfftfreq
frequencies = lambda s: np.ix_(*(each.astype("f4") for each in (f(s[0]), f(s[1]), half(s[2]))))
{_CURL}
out = np.lib.format.open_memmap("out.npy", "w+", "f4", a.shape)
da.store(result, out, lock=False)
out.flush()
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
_RIVALS = {
    "a Gaussian filter": (
        "`bigfft filter`",
        COMMAND,
        "filter",
        "a.npy",
        "out.npy",
        f"--gaussian={_SIGMA}",
        "--memory=256MiB",
    ),
    "the curl": ("`dask.array`", _DASK, "a.npy"),
}


def beside_rivals(bench):
    for name in filter(bench.wants, _CASES):
        _measure(bench, name)


def _measure(bench, name):
    (count, code), (rival, *call) = _CASES[name], _RIVALS.get(name, [""])
    inputs = [bench.noise(f"{each}.npy", _VECTORS if code is _CURL else _CUBE, "f4") for each in "ab"[:count]]
    how = {"cold": inputs, "outputs": ["out.npy"]}
    timers = {
        "ours": lambda: bench.process(_OURS.format(code), *inputs, **how),
        "floor": lambda: bench.floor(inputs[0]),
    }
    best = bench.best(timers | ({"rival": lambda: bench.process(*call, **how)} if call else {}))
    (passes, moved), ours, theirs = json.loads(best["ours"].printed), best["ours"], best.get("rival")
    bench.row(
        expression=name,
        passes=passes,
        moved=moved,
        **ours.beside(best["floor"]),
        rival=f"{rival}: {theirs.seconds:.1f} s, {theirs.peak:.0f} MiB" if theirs else "",
    )
    for path in inputs:
        path.unlink()
