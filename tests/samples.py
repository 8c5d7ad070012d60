"""Inputs and measures that many tests share."""

import itertools
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).parents[1]
FLOATS = ("float32", "float64")
COMPLEXES = ("complex64", "complex128")

_names = itertools.count()


def public_file(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the public sample files are not here")
    return path


def noise(shape, dtype="float64", seed=0):
    generator = np.random.default_rng(seed)
    values = generator.standard_normal(shape)
    return (values + 1j * generator.standard_normal(shape) if np.dtype(dtype).kind == "c" else values).astype(dtype)


def double(x):
    return x.astype(np.result_type(x, float))


def error(found, expected):
    """Relative, in the L2 norm."""
    found = np.asarray(found)
    assert found.shape == expected.shape
    return float(np.sqrt(np.sum(np.abs(found - expected) ** 2) / np.sum(np.abs(expected) ** 2)))


def assert_close(found, expected, slack=1):
    """To round-off in the precision of `found`."""
    assert error(found, expected) < slack * (6e-7 if np.finfo(found.dtype).bits == 32 else 2e-15)


def saved(x, form="npy"):
    """The path of a new file that holds x."""
    name = f"in{next(_names)}"
    if form in ("npy", "fortran"):
        np.save(name, np.asfortranarray(x) if form == "fortran" else x)
        return f"{name}.npy"
    chunks = tuple(max(1, min(n // 3, 5000)) for n in x.shape) if form == "chunked" else None
    with h5py.File(f"{name}.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=chunks)
    return f"{name}.h5"


def small_budget(suffix="npy"):
    return {"out": f"out{next(_names)}.{suffix}", "memory": "1MiB"}


def placed(x, form):
    """A source and keywords: in memory, or file to file in many tiles."""
    return (x, {}) if form == "memory" else (saved(x, form), small_budget())


def interrupt(function, *arguments, at=0.7, **keywords):
    """Stop a job when that share of it is done."""

    def progress(done, total):
        if done >= at * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        function(*arguments, progress=progress, **keywords)
    return stop.value


def listing(folder="."):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


forms = st.sampled_from(["memory", "npy", "fortran", "contiguous", "chunked"])


@st.composite
def shapes(draw, most_axes=3, least=1, sizes=(40, 4000, 100_000)):
    room, shape = draw(st.sampled_from(sizes)), []
    for left in range(draw(st.integers(1, most_axes)), 0, -1):
        typical = max(least, round(room ** (1 / left)))
        shape.append(
            draw(st.integers(max(least, typical // 3), typical) | st.just(max(least, 1 << typical.bit_length() - 1)))
        )
        room //= shape[-1]
    return tuple(shape)


def some_axes(ndim):
    return st.lists(st.integers(0, ndim - 1), min_size=1, unique=True)
