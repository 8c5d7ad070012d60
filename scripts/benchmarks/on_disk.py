"""File to file, about 2 GiB at a budget of 256 MiB."""

from functools import partial

from .measure import passes_of

CUBE = (1024, 512, 512)
CASES = [
    ("3-D complex cube", "fft", CUBE, "complex64"),
    ("3-D complex", "fft", (1000, 720, 375), "complex64"),
    ("3-D complex, primes", "fft", (1009, 521, 509), "complex64"),
    ("3-D complex, double", "fft", (512, 512, 512), "complex128"),
    ("2-D complex", "fft", (16384, 16384), "complex64"),
    ("2-D complex", "fft", (15000, 18000), "complex64"),
    ("3-D real", "rfft", (1024, 1024, 512), "float32"),
    ("3-D real", "rfft", (1000, 720, 750), "float32"),
    ("1-D complex", "fft", (2**28,), "complex64"),
    ("1-D complex", "fft", (270_000_000,), "complex64"),
    ("1-D real", "rfft", (2**29,), "float32"),
    ("1-D real", "rfft", (540_000_000,), "float32"),
    ("periodic Poisson", "poisson", (1024, 1024, 512), "float32"),
    ("periodic Poisson", "poisson", (1000, 720, 750), "float32"),
    ("FFTLog of rows", "fftlog --dln 0.01 --mu 0.5 --bias 0.1", (131072, 2048), "float64"),
]

_LOAD_AND_SAVE = """
import h5py, scipy.fft
with h5py.File("cube.h5") as source, h5py.File("out.h5", "w") as target:
    target["field"] = scipy.fft.fftn(source["field"][...], workers=-1, overwrite_x=True)
"""
_SLAB_LOOP = """
import h5py, scipy.fft
with h5py.File("cube.h5") as source, h5py.File("out.h5", "w") as target:
    x = source["field"]
    y = target.create_dataset("field", x.shape, x.dtype)
    for i in range(0, x.shape[0], 64):
        y[i : i + 64] = scipy.fft.fft2(x[i : i + 64], workers=-1, overwrite_x=True)
    for j in range(0, x.shape[1], 32):
        y[:, j : j + 32] = scipy.fft.fft(y[:, j : j + 32], axis=0, workers=-1, overwrite_x=True)
"""
_DASK = """
import dask.array as da, h5py, scipy.fft
with h5py.File("cube.h5") as source, h5py.File("out.h5", "w") as target:
    x = da.from_array(source["field"], chunks=(32, -1, -1))
    planes = da.fft.fft_wrap(scipy.fft.fft2, "fft2", x.dtype)(x).rechunk((-1, 16, -1))
    y = da.fft.fft_wrap(scipy.fft.fft, "fft", x.dtype)(planes, axis=0)
    da.store(y, target.create_dataset("field", x.shape, x.dtype))
"""


def against_the_floor(bench):
    for name, command, shape, dtype in CASES:
        size = "×".join(map(str, shape))
        if bench.wants(f"{name} {size}"):
            source, (command, *options) = bench.noise("in.h5", shape, dtype), command.split()
            job = partial(bench.bigfft, command, source, *options)
            other = {"other": partial(job, python=bench.against)} if bench.against else {}
            best = bench.best({"floor": partial(bench.floor, source), **other, "ours": job})
            floor, (seconds, peak, cpu, _) = best["floor"].seconds, best["ours"]
            figures = {"seconds": seconds, "floor": floor, "ratio": seconds / floor, "CPU": cpu, "peak_MiB": peak}
            if other:
                figures["speed_over_other"] = best["other"].seconds / seconds
            bench.row(case=name, shape=size, passes=passes_of(best["ours"]), **figures)
            source.unlink()


def against_peers(bench):
    source = bench.noise("cube.h5", CUBE, "complex64")
    peers = {"load, scipy.fft, save": _LOAD_AND_SAVE, "h5py slab loop": _SLAB_LOOP, "dask.array": _DASK}
    rivals = {"two plain copies": partial(bench.floor, source), "bigfft": partial(bench.bigfft, "fft", source)}
    rivals |= {name: partial(bench.process, code, cold=[source], outputs=["out.h5"]) for name, code in peers.items()}
    for name, timing in bench.best(rivals).items():
        bench.row(method=name, seconds=timing.seconds, peak_MiB=timing.peak or "")


def growth(bench):
    """Ten times the data, at the same budget. The floor shows how much the disk itself slows down."""
    for shape in (CUBE, (2560, 1024, 1024)):
        source = bench.noise("in.h5", shape, "complex64")
        best = bench.best({"floor": partial(bench.floor, source), "ours": partial(bench.bigfft, "fft", source)})
        floor, (seconds, peak, _, _) = best["floor"].seconds, best["ours"]
        size, passes = source.stat().st_size / 2**30, passes_of(best["ours"])
        rates = {"s_per_GiB_and_pass": seconds / size / passes, "the_same_for_copies": floor / size / 2}
        bench.row(GiB=size, passes=passes, seconds=seconds, **rates, peak_MiB=peak)
        source.unlink()
