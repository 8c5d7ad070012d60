"""Long recordings, beside loading the file, calling SciPy and saving. The target is twice its speed."""

from benchmarks.measure import COMMAND, passes_of

_SCIPY = """
import sys, numpy as np, scipy.signal as signal
x, y = [*(np.load(path) for path in sys.argv[1:]), None][:2]
np.save("out.npy", {})
"""
_N, _CHANNELS = 1 << 28, (1 << 22, 64)
_MIDDLE = "signal.correlate(x, y, method='fft')[len(y) - 1001 : len(y) + 1000]"
_BY_AXES = "signal.resample(signal.resample(signal.resample(x, 128, axis=2), 128, axis=1), 256)"

# The command, the shape of each input, and the same in SciPy. The inputs have 1 GiB in all.
_CASES = [
    ("spectrogram", [(_N,)], "signal.spectrogram(x)[2]"),
    ("spectrogram --nperseg 4096 --plot p.png", [(_N,)], "signal.spectrogram(x, nperseg=4096)[2]"),
    ("spectrogram --axis 0", [_CHANNELS], "signal.spectrogram(x, axis=0)[2]"),
    ("csd", [(_N // 2,)] * 2, "signal.csd(x, y)[1]"),
    ("coherence --nperseg 4096", [(_N // 2,)] * 2, "signal.coherence(x, y, nperseg=4096)[1]"),
    ("correlate --max-lag 1000", [(_N // 2,)] * 2, _MIDDLE),
    ("hilbert", [(_N,)], "signal.hilbert(x)"),
    ("hilbert --part magnitude", [(270_000_000,)], "abs(signal.hilbert(x))"),
    ("hilbert --axis 0", [_CHANNELS], "signal.hilbert(x, axis=0)"),
    (f"resample --num {_N // 4}", [(_N,)], f"signal.resample(x, {_N // 4})"),
    ("resample --num 248062500", [(270_000_000,)], "signal.resample(x, 248062500)"),
    ("resample --num 1048576 --axes 0", [_CHANNELS], "signal.resample(x, 1048576)"),
    ("resample --num 10000,10000", [(16384, 16384)], "signal.resample(signal.resample(x, 10000, axis=1), 10000)"),
    ("resample --num 256,128,128", [(1024, 512, 512)], _BY_AXES),
]


def beside_scipy(bench):
    for line, shapes, in_scipy in _CASES:
        if not bench.wants(line):
            continue
        command, *options = line.split()
        inputs = [bench.noise(f"{name}.npy", shape, "f4") for name, shape in zip("xy", shapes, strict=False)]
        ours = COMMAND, command, *inputs, "out.npy", *options, "--memory=256MiB", "--json", "--overwrite"
        rivals = {"ours": ours, "scipy": (_SCIPY.format(in_scipy), *inputs)}
        best = bench.best({name: _timer(bench, call, inputs) for name, call in rivals.items()})
        bench.row(
            command=f"`{line}`",
            shape="×".join(map(str, shapes[0])) + ", twice" * (len(shapes) > 1),
            passes=passes_of(best["ours"]),
            seconds=best["ours"].seconds,
            CPU=best["ours"].cpu,
            MiB=best["ours"].peak,
            SciPy=best["scipy"].seconds,
            its_MiB=best["scipy"].peak,
            speed=best["scipy"].seconds / best["ours"].seconds,
        )
        for path in inputs:
            path.unlink()


def _timer(bench, call, inputs):
    return lambda: bench.process(*call, cold=inputs, outputs=["out.npy"])
