"""In memory, about 2^24 points, two threads. Where a library can, it writes into an array that exists."""

import math
import os
import statistics
import timeit
from functools import partial

import numpy as np
import scipy.fft
import scipy.signal

import bigfft

from .measure import timed

THREADS = 2
SHAPES = [
    ((16384, 1024), (1,)),
    ((1024, 16384), (0,)),
    ((65536, 256), (1,)),
    ((16800, 1000), (1,)),
    ((1000, 16800), (0,)),
    ((16384, 1009), (1,)),
    ((1009, 16384), (0,)),
    ((4096, 4096), (0, 1)),
    ((3000, 5600), (0, 1)),
    ((256, 256, 256), (0, 1, 2)),
    ((240, 250, 280), (0, 1, 2)),
    ((251, 257, 263), (0, 1, 2)),
    ((2**24,), (0,)),
    ((16_200_000,), (0,)),
    ((16_777_213,), (0,)),
]
_PLANNING_SECONDS = 20


def _noise(shape, dtype):
    real = np.zeros(1, dtype).real.dtype
    return (
        np.random.default_rng(0)
        .standard_normal((*shape, np.dtype(dtype).itemsize // real.itemsize), real)
        .view(dtype)[..., 0]
    )


def _name(shape, axes):
    return "×".join(map(str, shape)) + (f", axis {axes[0]}" if len(axes) < len(shape) else "")


def complex_transforms(bench):
    import ducc0
    import pyfftw

    os.environ["MKL_NUM_THREADS"] = str(THREADS)
    try:
        import mkl_fft
    except ImportError:
        mkl_fft = None
    wisdom = os.environ.get("FFTW_WISDOM")  # a file that saves measuring the same plans again
    if wisdom and os.path.exists(wisdom):
        pyfftw.import_wisdom(tuple(np.load(wisdom)))
    speeds = []
    for shape, axes in SHAPES:
        for dtype in ("complex64", "complex128"):
            if not bench.wants(f"{_name(shape, axes)} {dtype}"):
                continue
            x, y = pyfftw.empty_aligned(shape, dtype, n=64), pyfftw.empty_aligned(shape, dtype, n=64)
            fftw = pyfftw.FFTW(
                x, y, axes, flags=["FFTW_MEASURE"], threads=THREADS, planning_timelimit=_PLANNING_SECONDS
            )
            x[...] = _noise(shape, dtype)
            rivals = {
                "bigfft": partial(bigfft.fftn, x, axes=axes, out=y, workers=THREADS),
                "ducc0": partial(ducc0.fft.c2c, x, axes, out=y, nthreads=THREADS),
                "pyFFTW": fftw.execute,
            }
            if mkl_fft is not None:
                one_axis = partial(mkl_fft.fft, x, axis=axes[0], out=y)
                rivals["MKL"] = one_axis if len(axes) == 1 else partial(mkl_fft.fftn, x, axes=axes, out=y)
            best = bench.best({name: timed(rival) for name, rival in rivals.items()}, 2 * bench.rounds + 1)
            speeds.append(min(seconds for name, seconds in best.items() if name != "bigfft") / best["bigfft"])
            bench.row(
                shape=_name(shape, axes), type=dtype, **{f"{n}_ms": 1e3 * t for n, t in best.items()}, speed=speeds[-1]
            )
            if wisdom:
                with open(wisdom, "wb") as file:
                    np.save(file, np.array(pyfftw.export_wisdom()))
    bench.row(geometric_mean=statistics.geometric_mean(speeds), least=min(speeds))


def real_transforms(bench):
    """Each call allocates its result, as SciPy's must."""

    def compare(name, ours, theirs):
        best = bench.best({"ours": timed(ours), "theirs": timed(theirs)}, 2 * bench.rounds + 1)
        bench.row(case=name, ms=1e3 * best["ours"], rival_ms=1e3 * best["theirs"], speed=best["theirs"] / best["ours"])

    for shape in ((256, 256, 256), (240, 250, 280), (4096, 4096), (2**24,)):
        for dtype in ("float32", "float64"):
            x, z, name = (
                _noise(shape, dtype),
                _noise(shape, np.result_type(dtype, 1j)),
                f"{_name(shape, shape)} {dtype}",
            )
            if bench.wants(name):
                rfftn = partial(bigfft.rfftn, x, workers=THREADS)
                compare(f"rfftn against our fftn, {name}", rfftn, partial(bigfft.fftn, z, workers=THREADS))
                compare(f"rfftn against SciPy, {name}", rfftn, partial(scipy.fft.rfftn, x, workers=THREADS))
                dctn = (partial(library.dctn, x, workers=THREADS) for library in (bigfft, scipy.fft))
                compare(f"dctn against SciPy, {name}", *dctn)
    x = _noise((16384, 2048), "float64")
    with scipy.fft.set_workers(THREADS):
        compare(
            "fht against SciPy, 16384×2048",
            partial(bigfft.fht, x, 0.01, 0.5, workers=THREADS),
            partial(scipy.fft.fht, x, 0.01, 0.5),
        )


def _loop_cases():
    """Each has our call, the peer's, and a few words on what the peer does."""
    line, long, cube = _noise((16384,), "float64"), _noise((100_000,), "float64"), _noise((32,) * 3, "float64")
    short, taps, integers, cube = line[:1024], line[:101], (1000 * line).astype("int16"), cube - cube.mean()
    k, grid, padded = np.geomspace(1e-4, 1e2, 1024), bigfft.qfht_grid(1024), _noise((2048,), "complex128")
    power, beam = k / (1 + (k / 0.02) ** 2) ** 2, np.exp(-np.pi * grid.r**2)
    squares = sum(np.ix_(*((2 * np.pi * f) ** 2 for f in (*[np.fft.fftfreq(32)] * 2, np.fft.rfftfreq(32)))))
    green = np.divide(-1, squares, where=squares > 0, out=np.zeros_like(squares))
    return {
        "fht, 1024": (partial(bigfft.fht, short, 0.01, 0.5), partial(scipy.fft.fht, short, 0.01, 0.5), "fht"),
        "hilbert, 16384": (partial(bigfft.hilbert, line), partial(scipy.signal.hilbert, line), "hilbert"),
        "rfft, 16384 int16": (partial(bigfft.rfft, integers), partial(scipy.fft.rfft, integers), "rfft"),
        "convolve, 100000 by 101": (
            partial(bigfft.convolve, long, taps),
            partial(scipy.signal.fftconvolve, long, taps),
            "fftconvolve",
        ),
        "poisson, 32×32×32": (
            partial(bigfft.poisson, cube),
            lambda: scipy.fft.irfftn(scipy.fft.rfftn(cube) * green),
            "rfftn, a product, irfftn",
        ),
        "pk_to_xi, 1024": (
            partial(bigfft.pk_to_xi, power, k),
            partial(scipy.fft.fht, line[:2800], 0.01, 0.5),
            "fht of the padded 2800",
        ),
        "qfht, 1024": (
            partial(bigfft.qfht, beam, grid),
            lambda: scipy.fft.ifft(scipy.fft.fft(padded)),
            "two FFTs of 2048",
        ),
        "welch, 16384": (partial(bigfft.welch, line), partial(scipy.signal.welch, line), "welch"),
    }


def loops(bench):
    """Other transforms than the plain FFT, called again and again."""
    for name, (ours, theirs, peer) in _loop_cases().items():
        if bench.wants(name):
            rivals = {call: partial(timeit.timeit, call, number=200) for call in (ours, theirs)}
            we, they = (seconds / 200 * 1e6 for seconds in bench.best(rivals, 2 * bench.rounds + 1).values())
            bench.row(call=name, µs=we, SciPy=peer, SciPy_µs=they, ratio=we / they)


def small_calls(bench):
    """The same call again and again, as in a loop, with each library's default threads."""
    for shape in ((1024,), (16384,), (100_000,), (128, 128), (32, 32, 32), (512, 512)):
        for name, dtype in (("fftn", "complex128"), ("fftn", "complex64"), ("rfftn", "float64"), ("dctn", "float64")):
            if bench.wants(f"{name} {_name(shape, shape)} {dtype}"):
                x, count = _noise(shape, dtype), 2**21 // math.prod(shape)

                def loop(function, x=x, count=count):
                    return timeit.timeit(partial(function, x), number=count) / count * 1e6

                rivals = {library: partial(loop, getattr(library, name)) for library in (bigfft, scipy.fft)}
                ours, theirs = bench.best(rivals, 2 * bench.rounds + 1).values()
                bench.row(
                    call=name, shape=_name(shape, shape), type=dtype, µs=ours, SciPy_µs=theirs, speed=theirs / ours
                )
