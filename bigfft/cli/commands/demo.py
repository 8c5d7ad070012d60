"""The command `demo`, which transforms a cube much larger than its budget and checks it against the known answer."""

import math
import tempfile
import time
from pathlib import Path

import click

import bigfft
from bigfft.sizes import MIB, format_shape, format_size, parse_size, peak_memory

_TONES = {(3, 5, 7): 1.0, (-9, 2, 11): 0.5j, (1, -4, -6): -0.25}
_TOLERANCE = 1e-6


@click.command()
@click.option("--memory", default="64MiB", show_default=True, help="The budget.")
@click.option("--size", help="Of the cube.  [default: 8 times the budget]")
@click.option("--folder", type=click.Path(exists=True, file_okay=False), default=".", help="For its temporary files.")
def demo(memory: str, size: str | None, folder: str) -> int:
    """Transform a cube of three plane waves, and check the result.

    \b
    Example:
      bigfft demo --memory 256MiB
    """
    import numpy as np

    from bigfft.jobs.options import Options
    from bigfft.jobs.recovery.workarea import check_space
    from bigfft.storage.formats import npy

    budget = Options.of({"memory": memory}).budget
    points = max(MIB, parse_size(size) if size else 8 * budget) // 8
    side = 1 << int(math.log2(points) / 3)
    shape = (points // side**2, side, side)
    check_space([(Path(folder), 3 * 8 * points)])
    with tempfile.TemporaryDirectory(prefix="bigfft-demo-", dir=folder) as home:
        cube = Path(home, "cube.npy")
        print(f"writing a {format_shape(shape)} complex64 cube of {format_size(8 * math.prod(shape))}", flush=True)
        waves = [
            [np.exp(2j * np.pi * k * np.arange(n) / n) for k, n in zip(tone, shape, strict=True)] for tone in _TONES
        ]
        planes = [
            (a * np.outer(y, z)).astype(np.complex64) for a, (_, y, z) in zip(_TONES.values(), waves, strict=True)
        ]
        with cube.open("wb") as file:
            file.write(npy.header(shape, np.dtype(np.complex64)))
            for i in range(shape[0]):
                file.write(np.asarray(sum(np.complex64(w[0][i]) * p for w, p in zip(waves, planes, strict=True))).data)
        bigfft.fft(np.ones(2, np.complex64))  # compiling is not part of the time
        out = Path(home, "spectrum.npy")
        print(bigfft.plan(bigfft.fftn, cube, norm="forward", out=out, memory=budget), flush=True)
        started = time.perf_counter()
        spectrum = bigfft.fftn(cube, norm="forward", out=out, memory=budget, progress=True)
        seconds, square = time.perf_counter() - started, 0.0
        for i in range(shape[0]):
            plane = spectrum[i]
            for (k0, k1, k2), amplitude in _TONES.items():
                plane[k1, k2] -= amplitude * (k0 % shape[0] == i)
            square += float(np.vdot(plane, plane).real)
    error = math.sqrt(square / sum(abs(a) ** 2 for a in _TONES.values()))
    print(f"time     {seconds:.2f} s")
    print(f"peak     {format_size(peak_memory())} resident, Python and its libraries included")
    print(f"error    {error:.1e} against the known answer: {'ok' if error < _TOLERANCE else 'WRONG'}")
    return 0 if error < _TOLERANCE else 1
