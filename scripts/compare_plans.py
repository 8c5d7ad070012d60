#!/usr/bin/env python3
"""Compares the plans of this checkout with those of another, for many varied calls. Nothing is run.

A change that should leave behaviour and speed alone should leave these alone:

    git worktree add ../before HEAD~1
    python scripts/compare_plans.py ../before

The inputs are sparse files of up to 32 GiB, which take no room on a filesystem that has holes.
"""

import argparse
import difflib
import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

CUBE, ODD, PRIMES, SMALL = (1024, 512, 512), (1000, 720, 375), (1009, 521, 509), (60, 50, 70)
SPECTRUM = (2**20,)


def calls():
    """The function, its inputs as (shape, type, form), and its other arguments."""
    import numpy as np

    import bigfft

    for shape in (CUBE, ODD, PRIMES, (16384, 16384), (2**28,), (268_435_399,), (2048,) * 2 + (1024,)):
        yield "fftn", [(shape, "c8", "npy")], {}
        yield "rfftn", [(shape, "f4", "npy")], {}
    for form in ("fortran", "chunked", "memory"):
        yield "fftn", [(SMALL, "c16", form)], {"memory": "1MiB"}
        yield "irfftn", [(SMALL, "c8", form)], {"memory": "2MiB", "out": "k.zarr"}
    yield "fftn", [(SMALL, "i2", "memory")], {"out": None}
    yield "ifftn", [(CUBE, "c8", "npy")], {"shift": True, "s": (1100, 500, 520), "norm": "ortho"}
    yield "fftn", [(CUBE, "c8", "npy")], {"scratch": False}
    yield "rfft", [(CUBE, "f4", "chunked")], {"axis": 0}
    yield "irfft", [((2**27 + 1,), "c8", "npy")], {}
    for shape in ((2**28,), (2**14, 2**14), (4, 2**26)):
        yield "fftn", [(shape, "c8", "npy")], {"method": "singleton", "shift": True}
    for kind in (1, 2, 3, 4):
        yield "dctn", [(ODD, "f4", "npy")], {"type": kind}
        yield "idst", [((10**7,), "c16", "npy")], {"type": kind, "norm": "ortho", "memory": "16MiB"}
    for mode in ("full", "same", "valid", "circular"):
        yield "convolve", [(CUBE, "f4", "npy"), ((9, 9, 9), "f4", "npy")], {"mode": mode}
        yield "correlate", [((10**8,), "f4", "npy"), ((10**7,), "c8", "npy")], {"mode": mode}
    yield "convolve", [((1, 10**6), "f8", "npy"), ((7, 100), "f8", "memory")], {"mode": "same", "axes": 1}
    yield "deconvolve", [(ODD, "f4", "npy"), ((9, 9, 9), "f4", "npy")], {"regularization": 0.1}
    for shape in (CUBE, PRIMES, (10**8 + 7,)):
        yield "spectral_filter", [(shape, "f4", "npy")], {"response": lambda *f: 1.0}
        yield "radial_spectrum", [(shape, "f4", "npy")], {}
    for boundary in ("periodic", "dirichlet", "neumann", ("dirichlet", "periodic", "neumann"), "free"):
        yield "poisson", [((512,) * 3, "f4", "npy")], {"boundary": boundary}
        yield "poisson", [(SMALL, "c16", "npy")], {"boundary": boundary, "grid": "node", "memory": "1MiB"}
    yield "poisson", [((10**7,), "f8", "npy")], {"boundary": "dirichlet", "memory": "8MiB"}
    yield "poisson", [(SMALL, "f8", "memory")], {"boundary": "free", "scheme": "second-order", "out": None}
    yield "radial_spectrum", [(ODD, "f4", "npy"), (ODD, "c8", "npy")], {"bins": 30}
    for average in ("mean", "median"):
        yield "welch", [((2**23, 64), "i2", "npy")], {"axis": 0, "nperseg": 4096, "average": average}
    yield "welch", [((2**28,), "f4", "npy")], {"nperseg": 2**25, "detrend": "linear"}
    yield "periodogram", [((2**28,), "f4", "npy")], {"window": "hann"}
    yield "periodogram", [((300, 1001), "c8", "memory")], {"out": None}
    yield "fht", [((131072, 2048), "f8", "npy")], {"dln": 0.01, "mu": 0.5, "bias": 0.1}
    yield "ifht", [((4096, 4096), "f4", "npy")], {"dln": 0.01, "mu": 0, "axis": (0, 1), "memory": "64MiB"}
    for dtype in ("f4", "c16"):
        yield "hankel", [((10**5, 512), dtype, "npy")], {"r": np.geomspace(1e-3, 1e3, 512)}
        yield "pk_to_xi", [(SPECTRUM, dtype, "npy")], {"k": np.geomspace(1e-3, 1e3, 2**20), "ell": 1, "memory": "8MiB"}
    yield "qfht", [((10**5, 256), "c8", "npy")], {"grid": bigfft.qfht_grid(256)}
    yield "verify", [(CUBE, "c8", "npy"), (CUBE, "c8", "npy")], {"out": None, "shift": True}


def make_input(name, shape, dtype, form):
    import h5py
    import numpy as np

    if form == "memory":
        return np.zeros(shape, dtype)
    if form == "chunked":
        with h5py.File(f"{name}.h5", "w") as file:
            file.create_dataset("x", shape, dtype, chunks=(1, *shape[1:]), compression="gzip")
        return f"{name}.h5"
    np.lib.format.open_memmap(f"{name}.npy", "w+", dtype, shape, fortran_order=form == "fortran")
    return f"{name}.npy"


def with_extra_dimensions_ranked(text):
    """Dimensions that are no axis of an array have numbers from 100 on, of which only the order means anything."""
    extra = re.compile(r"(dim|whole)=\((\d{3,}),\)")
    numbers = sorted({int(number) for _, number in extra.findall(text)})
    return extra.sub(lambda found: f"{found[1]}=extra {numbers.index(int(found[2]))}", text)


def print_plans():
    import bigfft

    warnings.simplefilter("ignore")
    for name, inputs, keywords in calls():
        first, *others = (make_input(f"in{number}", *each) for number, each in enumerate(inputs))
        keywords = {"out": "k.npy", "memory": "256MiB", "workers": 2} | keywords
        keywords |= {"other": others.pop()} if name == "radial_spectrum" and others else {}
        try:
            plan = bigfft.plan(getattr(bigfft, name), first, *others, **keywords)
        except ValueError as refusal:
            print(json.dumps([f"{name}: {refusal}"]))
            continue
        tiles = [f"{each.cuts} {each.buffers} {each.source.axes}" for each in plan.every_pass]
        tiles = with_extra_dimensions_ranked("\n".join(tiles)).splitlines()
        print(json.dumps([*str(plan).splitlines(), str(plan.summary()), *tiles]))


def plans_of(checkout):
    with tempfile.TemporaryDirectory(prefix="bigfft-plans-") as folder:
        environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
        command = [sys.executable, Path(__file__).resolve(), "--print"]
        return list(map(json.loads, subprocess.check_output(command, cwd=folder, env=environment).splitlines()))


def main():
    if sys.argv[1:] == ["--print"]:
        return print_plans()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path, help="the folder that holds the other version's `bigfft`")
    theirs, ours = plans_of(parser.parse_args().checkout), plans_of(Path(__file__).resolve().parents[1])
    different = [(old, new) for old, new in zip(theirs, ours, strict=True) if old != new]
    for old, new in different:
        print(old[0], *list(difflib.unified_diff(old, new, n=0, lineterm=""))[2:], sep="\n")
    print(f"{len(ours) - len(different)} of {len(ours)} plans are equal")
    return bool(different)


if __name__ == "__main__":
    sys.exit(main())
