"""File to file, about 2 GiB at a budget of 256 MiB."""

from functools import partial

from .measure import memory_limited_to, passes_of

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

PEERS_CUBE, PEERS_MEMORY = (1024, 1024, 1024), 4 << 30
_SLAB_LOOP = """
import h5py, scipy.fft
with h5py.File("cube.h5") as source, h5py.File("out.h5", "w") as target:
    x = source["field"]
    y = target.create_dataset("field", x.shape, x.dtype)
    for i in range(0, x.shape[0], 32):
        y[i : i + 32] = scipy.fft.fft2(x[i : i + 32], workers=-1, overwrite_x=True)
    for j in range(0, x.shape[1], 32):
        y[:, j : j + 32] = scipy.fft.fft(y[:, j : j + 32], axis=0, workers=-1, overwrite_x=True)
"""
_DASK = """
import dask.array as da, h5py, scipy.fft
with h5py.File("cube.h5") as source, h5py.File("out.h5", "w") as target:
    x = source["field"]
    y = target.create_dataset("field", x.shape, x.dtype)
    # A rechunk in one graph would hold the whole array in memory, so the first step is stored.
    da.store(da.fft.fft_wrap(scipy.fft.fft2, "fft2", x.dtype)(da.from_array(x, chunks=(16, -1, -1))), y)
    da.store(da.fft.fft_wrap(scipy.fft.fft, "fft", x.dtype)(da.from_array(y, chunks=(-1, 16, -1)), axis=0), y)
"""


def against_the_floor(bench):
    for name, command, shape, dtype in CASES:
        size = "×".join(map(str, shape))
        if bench.wants(f"{name} {size}"):
            source, (command, *options) = bench.noise("in.h5", shape, dtype), command.split()
            job = partial(bench.bigfft, command, source, *options)
            other = {"other": partial(job, python=bench.against)} if bench.against else {}
            best = bench.best({"floor": partial(bench.floor, source), **other, "ours": job})
            figures = best["ours"].beside(best["floor"], best.get("other"))
            bench.row(case=name, shape=size, passes=passes_of(best["ours"]), **figures)
            source.unlink()


def against_peers(bench):
    """A cube of 8 GiB. All but 4 GiB of the machine's memory is taken, so that the page cache cannot hold it."""
    source = bench.noise("cube.h5", PEERS_CUBE, "complex64")
    peers = {"h5py slab loop": _SLAB_LOOP, "dask.array": _DASK}
    rivals = {"two plain copies": partial(bench.floor, source), "bigfft": partial(bench.bigfft, "fft", source)}
    rivals |= {name: partial(bench.process, code, cold=[source], outputs=["out.h5"]) for name, code in peers.items()}
    with memory_limited_to(PEERS_MEMORY):
        for name, timing in bench.best(rivals).items():
            bench.row(method=name, seconds=timing.seconds, peak_MiB=timing.peak or "")
