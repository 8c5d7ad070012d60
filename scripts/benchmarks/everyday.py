"""The jobs that people come for, on about 1 GiB at a budget of 256 MiB."""

import shutil
import subprocess
import sys
from functools import partial
from typing import NamedTuple

import numpy as np

from .measure import evict, passes_of

CUBE = (1024, 512, 512)


class Case(NamedTuple):
    name: str
    command: str
    shape: tuple = CUBE
    dtype: str = "float32"
    source: str = ".npy"
    result: str = ".npy"
    memory: str = "256MiB"


CASES = [
    Case("Poisson, free space", "poisson --boundary free"),
    Case("Poisson, Dirichlet", "poisson --boundary dirichlet"),
    Case("Poisson, periodic", "poisson"),
    Case("dct", "dct"),
    Case("Welch", "spectrum --kind welch --axis 0 --nperseg 4096", (2**23, 64), "int16"),
    Case("periodogram", "spectrum --kind periodogram", (2**28,)),
    Case("radial spectrum", "spectrum"),
    Case("rfft, a prime", "rfft", (268_435_399,)),
    Case("rfft, 11·397·61469", "rfft", (268_435_123,)),
    Case("rfft into Zarr", "rfft", result=".zarr"),
    Case("rfft, compressed Zarr into Zarr", "rfft", source=".zarr", result=".zarr"),
    Case("Singleton, at 128 MiB", "fft --method singleton", (2**27,), "complex64", memory="128MiB"),
]
BOUNDARIES = ["periodic", "dirichlet", "periodic,periodic,free", "free,periodic,periodic", "free,free,periodic", "free"]


def _as_zarr(flat):
    """With the library's default compression, in cubes of 8 MiB."""
    import zarr

    values, path = np.load(flat, mmap_mode="r"), flat.with_suffix(".zarr")
    array = zarr.create_array(path, shape=values.shape, dtype=values.dtype, chunks=(128,) * values.ndim)
    for start in range(0, len(values), 128):
        array[start : start + 128] = values[start : start + 128]
    evict(path)
    return path


def inputs(bench):
    """Each wanted case, with its values in a flat file, and its own source."""
    for case in filter(lambda case: bench.wants(case.name), CASES):
        flat = bench.noise("in.npy", case.shape, case.dtype)
        source = _as_zarr(flat) if case.source == ".zarr" else flat
        yield case, flat, source
        flat.unlink()
        if source != flat:
            shutil.rmtree(source)


def against_the_floor(bench):
    for case, flat, source in inputs(bench):
        command, *options = case.command.split()
        job = partial(bench.bigfft, command, source, *options, memory=case.memory, suffix=case.result)
        other = {"other": partial(job, python=bench.against)} if bench.against else {}
        best = bench.best({"floor": partial(bench.floor, flat), **other, "ours": job})
        ours, figures = best["ours"], best["ours"].beside(best["floor"], best.get("other"))
        bench.row(case=case.name, shape="×".join(map(str, case.shape)), passes=passes_of(ours), **figures)


def interpreter_share(bench):
    """The share of the CPU's time that is spent in Python itself, and so holds the GIL. It needs Linux's `perf`.

    Start-up and exit are left out: the samples count from the first one in compiled kernels to the last.
    """
    record = bench.folder / "perf.data"
    for case, _, source in inputs(bench):
        command, *options = case.command.split()
        job = partial(bench.bigfft, command, source, *options, memory=case.memory, suffix=case.result)
        shares = {}
        for name, python in {"percent": sys.executable, "other_percent": bench.against}.items():
            if python:
                job(python=python)  # this compiles any kernels that are missing
                job(python=python, under=["perf", "record", "--quiet", "--output", record])
                shares[name] = _percent_in_python(record)
        bench.row(case=case.name, **shares)


def _percent_in_python(record):
    samples = subprocess.check_output(["perf", "script", "--input", record, "--fields", "ip,dso"], text=True)
    libraries = [line.rpartition("/")[2] for line in samples.splitlines()]
    in_kernels = [number for number, library in enumerate(libraries) if library.startswith("perf-")]
    working = libraries[in_kernels[0] : in_kernels[-1]]
    return 100 * sum(library.startswith(("python", "libpython")) for library in working) / len(working)


def boundaries(bench):
    """Each potential beside the periodic one, and beside its own gradient."""
    source = bench.noise("in.npy", CUBE, "float32")
    for boundary in filter(bench.wants, BOUNDARIES):
        solve = partial(bench.bigfft, "poisson", source, "--boundary", boundary)
        rivals = {"periodic": partial(bench.bigfft, "poisson", source), "φ": solve, "∇φ": partial(solve, "--gradient")}
        periodic, potential, gradient = bench.best(rivals).values()
        bench.row(
            boundary=boundary,
            passes=passes_of(potential),
            seconds=potential.seconds,
            CPU=potential.cpu,
            over_periodic=potential.seconds / periodic.seconds,
            gradient_over_that=gradient.seconds / potential.seconds,
            peak_MiB=max(potential.peak, gradient.peak),
        )
