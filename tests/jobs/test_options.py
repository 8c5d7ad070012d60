import collections
import re
import shutil

import dask.array
import h5py
import numpy as np
import pytest
import scipy.fft
import xarray
import zarr
from samples import assert_close, double, listing, noise, saved

import bigfft
from bigfft.planning.search import planner
from bigfft.plans.disks import DISKS

MISTAKES = [
    (FileNotFoundError, "no file", {"x": "missing.npy"}),
    (FileNotFoundError, "no dataset /c.*/a, /b", {"x": "two.h5:/c"}),
    (ValueError, "several arrays: /a, /b", {"x": "two.h5"}),
    (ValueError, "no axis 3", {"axes": [3]}),
    (ValueError, "repeat", {"axes": [0, -3]}),
    (ValueError, "at least one", {"s": [0, 1, 1]}),
    (ValueError, "norm", {"norm": "unitary"}),
    (FileExistsError, "overwrite", {"out": "two.h5:/a"}),
    (ValueError, "also the input", {"out": "./cube.npy", "overwrite": True}),
    (ValueError, "also the input", {"x": "two.h5:/a", "out": "two.h5:a", "overwrite": True}),
    (ValueError, "cannot be written as .txt", {"out": "result.txt"}),
    (ValueError, "format of the output", {"out": "result.xyz"}),
    (FileNotFoundError, "no folder", {"out": "nowhere/k.npy"}),
    (ValueError, "1MiB", {"memory": 256}),
    (ValueError, "512MiB", {"memory": "lots"}),
    (ValueError, "pass out", {"out": None, "memory": "1MiB"}),
    (FileNotFoundError, "scratch folder", {"scratch": "nowhere"}),
    (ValueError, "2 folders", {"scratch": [".", "."], "method": "singleton", "s": [64, 32, 64]}),
    (ValueError, "workers", {"workers": 0}),
    (ValueError, "precision", {"precision": "half"}),
    (TypeError, "did you mean 'memory'", {"memroy": "1G"}),
    (TypeError, "Client", {"executor": "tcp://somewhere"}),
    (ValueError, "shape", {"out": np.empty(3, complex)}),
    (TypeError, "cannot hold", {"out": np.empty((64, 48, 80))}),
    (TypeError, "text", {"x": np.array(["a"])}),
    (ValueError, "powers of two", {"method": "singleton"}),
]


@pytest.mark.parametrize(("kind", "message", "changes"), MISTAKES)
def test_a_mistake_is_named_and_changes_nothing(cube, kind, message, changes):
    with h5py.File("two.h5", "w") as file:
        file["a"] = file["b"] = np.ones(4)
    before = listing()
    with pytest.raises(kind, match=message):
        bigfft.fftn(**{"x": "cube.npy", "out": "k.npy"} | changes)
    assert listing() == before


def test_too_little_disk_is_found_before_any_work(cube, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: collections.namedtuple("Usage", "free")(3 << 20))
    before = listing()
    with pytest.raises(OSError, match="not enough disk space"):
        bigfft.fftn("cube.npy", out="k.npy", memory="1MiB")
    assert listing() == before


def test_a_large_budget_makes_up_for_a_disk_without_room_for_scratch(monkeypatch):
    x, call = noise((128, 128, 128), "complex64"), {"out": "k.npy", "memory": "128MiB"}
    source = saved(x)
    monkeypatch.setattr(planner, "_WARM_BYTES", 8 << 20)
    monkeypatch.setitem(DISKS, "ssd", DISKS["ssd"]._replace(fresh_memory_cost=1000))
    assert bigfft.plan(bigfft.fftn, source, **call).scratch_bytes
    monkeypatch.setattr(shutil, "disk_usage", lambda path: collections.namedtuple("Usage", "free")(1.5 * x.nbytes))
    job = bigfft.fftn.prepare(source, **call)
    assert_close(job.run()[...], scipy.fft.fftn(double(x)))
    assert not job.plan.scratch_bytes


def test_too_small_a_budget_names_one_that_works():
    source = saved(noise((200_000, 2)))
    with pytest.raises(ValueError, match="too small") as refusal:
        bigfft.radial_spectrum(source, out="p.npy", memory="1MiB")
    k, _, _ = bigfft.radial_spectrum(source, out="p.npy", memory=re.search(r"--memory (\w+)", str(refusal.value))[1])
    assert len(k) == 99_999


@pytest.mark.parametrize("memory", [None, "1MiB"])
@pytest.mark.parametrize("shape", [(64, 48, 80), (2**18,), (3, 1009)])
def test_an_array_in_memory_can_be_its_own_out(shape, memory):
    x = noise(shape, "complex64")
    expected = scipy.fft.fftn(double(x))
    assert bigfft.fftn(x, out=x, memory=memory) is x
    assert_close(x, expected)


def test_out_may_not_overlap_otherwise_or_be_a_file_that_is_read(cube):
    with pytest.raises(ValueError, match="overlaps"):
        bigfft.fft(cube[1:], out=cube[:-1])
    mapped = np.load("cube.npy", mmap_mode="r+")
    for source in (mapped, "cube.npy"):
        with pytest.raises(ValueError, match="also the input"):
            bigfft.fft(source, out=mapped)
    assert np.array_equal(np.load("cube.npy"), cube)


@pytest.mark.parametrize("memory", [None, "1MiB"])
def test_every_kind_of_array_can_take_the_result(cube, memory):
    expected, shape = scipy.fft.fftn(double(cube)), cube.shape
    with h5py.File("open.h5", "w") as file:
        for out in (
            np.empty(shape, "c8", "F"),
            np.empty((*shape, 2), "c8")[..., 0],
            np.empty(shape, "c16"),
            np.empty(shape, ">c8"),
            np.memmap("mapped", "c8", "w+", shape=shape),
            file.create_dataset("plain", shape, "c8"),
            file.create_dataset("packed", shape, "c8", chunks=(8, 8, 8), compression="gzip"),
        ):
            assert bigfft.fftn(cube, out=out, memory=memory) is out
            assert_close(out[...].astype("c8"), expected)


def test_no_scratch_works_inside_the_output_or_refuses(cube):
    call = {"out": "k.h5", "memory": "1MiB", "scratch": False}
    assert bigfft.plan(bigfft.fftn, "cube.npy", **call).scratch_bytes == 0
    assert_close(bigfft.fftn("cube.npy", **call), scipy.fft.fftn(double(cube)))
    with pytest.raises(ValueError, match="inside its output"):
        bigfft.fft(saved(noise(100_003)), **call | {"out": "prime.h5"})


def test_progress_counts_up_to_all_bytes_moved(cube):
    calls, call = [], {"out": "k.npy", "memory": "1MiB"}
    plan = bigfft.plan(bigfft.fftn, "cube.npy", **call)
    bigfft.fftn("cube.npy", progress=lambda *counts: calls.append(counts), **call)
    assert calls == sorted(calls) and len(calls) > 10
    assert calls[-1] == (plan.bytes_read + plan.bytes_written,) * 2


def test_a_result_is_a_lazy_source_that_holds_no_lock(cube):
    spectrum = bigfft.fftn("cube.npy", out="k.h5:/a/b")
    with h5py.File("k.h5", "r+") as file:
        expected = file["a/b"][...]
    for key in (3, np.s_[::-2, 4], np.s_[..., [5, 1]], np.s_[None, -1, 2:2]):
        assert np.array_equal(spectrum[key], expected[key])
    assert_close(bigfft.ifftn(spectrum), cube)


def test_out_is_recognised_as_the_input_through_any_wrapper(cube):
    mapped, chunked = np.load("cube.npy", mmap_mode="r+"), zarr.create_array("cube.zarr", data=cube)
    with h5py.File("cube.h5", "w") as file:
        dataset = file.create_dataset("x", data=cube)
        for source, out in [
            ("cube.npy", np.asarray(mapped)),
            (mapped, np.asarray(mapped)),
            (np.asarray(mapped), "cube.npy"),
            (np.asarray(mapped), np.asarray(np.load("cube.npy", mmap_mode="r+"))),
            (cube[::-1], xarray.DataArray(cube)),
            (dask.array.from_zarr(chunked)[::-1], chunked),
            (dask.array.from_zarr("cube.zarr"), "cube.zarr"),
            (dask.array.from_array(dataset), dataset),
            (np.asarray(mapped)[::-1], mapped),
        ]:
            with pytest.raises(ValueError, match="input"):
                bigfft.fftn(source, out=out, overwrite=True, memory="1MiB")
    assert np.array_equal(np.load("cube.npy"), cube) and np.array_equal(chunked[...], cube)


def test_a_lazy_array_notices_a_replacement_of_another_shape():
    stale = bigfft.fft(np.ones((0, 4)), out="k.raw"), bigfft.fft(np.ones(4), out="k.npy")
    bigfft.fft(np.ones(5), out="k.npy", overwrite=True)
    assert stale[0].shape == (0, 4)
    with pytest.raises(ValueError, match="replaced"):
        stale[1][...]


def test_scipys_shared_keywords_are_taken_by_position():
    x = np.arange(8.0)
    assert np.array_equal(
        bigfft.dct(x, 2, 8, 0, "ortho", False, 1, False), bigfft.dct(x, norm="ortho", orthogonalize=False)
    )
    assert bigfft.plan(bigfft.rfft, x, 8, 0, None, False, 3).resources.wanted_workers == 3
    with pytest.raises(TypeError, match="multiple values for argument 'workers'"):
        bigfft.fft(x, 8, 0, None, False, 1, workers=2)
