"""One cube of 2 GiB under several budgets and from several sources, a large cube, and the time to plan."""

import math
import random
import statistics
import warnings
from functools import partial

import h5py

import bigfft
from bigfft.storage.store import Store, StoreInfo

from .measure import passes_of, timed

CUBE, LARGE_CUBE = (1024, 1024, 512), (2048, 1536, 1024)
_PLANNED_JOBS = 60


def _in_gzip_chunks(flat):
    """Return a compressed copy, made as h5py's manual shows it. The values are rounded, so that they do compress."""
    path = flat.with_name("gzip.h5")
    with h5py.File(flat) as source, h5py.File(path, "w") as target:
        dataset = target.create_dataset("field", CUBE, "f4", chunks=(64, 64, 64), compression=1, shuffle=True)
        for start in range(0, len(dataset), 64):
            dataset[start : start + 64] = source["field"][start : start + 64].round(2)
    return path


def _compare(bench, flat, jobs):
    """Time all the jobs and the floor in turn, and print a row for each job."""
    rivals = {"floor": partial(bench.floor, flat)}
    for name, job in jobs.items():
        rivals[name] = job
        if bench.against:
            rivals[name, "other"] = partial(job, python=bench.against)
    best = bench.best(rivals)
    for name in jobs:
        other = best.get((name, "other"))
        bench.row(case=name, passes=passes_of(best[name]), **best[name].beside(best["floor"], other))


def one_cube(bench):
    flat = bench.noise("in.h5", CUBE, "float32")
    rfft, poisson = (partial(bench.bigfft, command, flat) for command in ("rfft", "poisson"))
    jobs = {
        "rfft at 32 MiB": partial(rfft, memory="32MiB"),
        "rfft at 256 MiB": rfft,
        "rfft at the default budget": partial(rfft, memory=None),
        "periodic Poisson at 256 MiB": poisson,
        "periodic Poisson at the default budget": partial(poisson, memory=None),
        "Poisson in free space": partial(poisson, "--boundary", "free"),
    }
    if bench.wants(name := "rfft from gzip chunks"):
        jobs[name] = partial(bench.bigfft, "rfft", _in_gzip_chunks(flat))
    if bench.wants(name := "Singleton, 2^28 complex64"):
        line = bench.noise("line.h5", (2**28,), "complex64")
        jobs[name] = partial(bench.bigfft, "fft", line, "--method", "singleton")
    _compare(bench, flat, {name: job for name, job in jobs.items() if bench.wants(name)})


def large_cube(bench):
    flat = bench.noise("in.h5", LARGE_CUBE, "float32")
    _compare(bench, flat, {"rfft of 12 GiB at 1 GiB": partial(bench.bigfft, "rfft", flat, memory="1GiB")})


def _random_plan(rng):
    """Return a function that plans a random transform of 10⁸ to 10¹¹ points."""
    points, weights = 10 ** rng.uniform(8, 11), [rng.uniform(0.4, 1) for _ in range(rng.choice([1, 2, 2, 3, 3, 3]))]
    rounded = rng.choice([int, int, bigfft.next_fast_len, lambda n: 2 ** round(math.log2(n))])
    shape = tuple(rounded(round(points ** (weight / sum(weights)))) for weight in weights)
    name, arguments, keywords = rng.choice(
        [
            *((name, (), {}) for name in ("fftn", "rfftn", "irfftn", "dctn", "poisson", "radial_spectrum", "hilbert")),
            ("poisson", (), {"boundary": rng.choice(["free", "dirichlet", "neumann/free"]), "gradient": True}),
            ("poisson", (), {"boundary": "free"}),
            ("convolve", (Store(StoreInfo("kernel", (17,) * len(shape), "float32")),), {}),
            ("resample", (shape[-1] * 2 // 3,), {"axis": -1}),
            ("welch", (), {"axis": 0, "nperseg": min(shape[0], 4096)}),
        ]
    )
    source = Store(StoreInfo("data", shape, "complex64" if name in ("fftn", "irfftn") else "float32"))
    memory = rng.choice(["32MiB", "256MiB", "256MiB", "1GiB", "8GiB"])
    return partial(bigfft.plan, getattr(bigfft, name), source, *arguments, out="planned.npy", memory=memory, **keywords)


def planning(bench):
    """It only plans, and touches no data. A job that is refused counts too, since finding the cure takes a search."""
    rng, refusals = random.Random(0), []

    def plan_or_refuse(plan):
        try:
            plan()
        except ValueError as error:
            refusals.append(error)

    with warnings.catch_warnings(action="ignore"):
        seconds = [timed(partial(plan_or_refuse, _random_plan(rng)))() for _ in range(_PLANNED_JOBS)]
    bench.row(jobs=len(seconds), refused=len(refusals), median=statistics.median(seconds), longest=max(seconds))
