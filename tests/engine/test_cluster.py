import os
import time
from pathlib import Path

import dask.array
import h5py
import numpy as np
import pytest
import zarr
from samples import assert_close, noise, saved

import bigfft

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.mark.parametrize(("form", "out"), [("npy", "k.fits"), ("chunked", "k.zarr:/k")])
def test_parts_of_many_files(client, form, out):
    x = noise((20, 3, 60, 70))
    source = bigfft.open_many([saved(each, form) for each in x], select=np.s_[1, ::2])
    assert_close(bigfft.dctn(source, out=out, memory="1MiB", executor=client)[...], bigfft.dctn(x[:, 1, ::2]))


@pytest.mark.parametrize("suffix", ["npy", "h5", "zarr"])
@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (bigfft.fftn, {}),
        (bigfft.poisson, {"boundary": "dirichlet"}),
        (bigfft.poisson, {"boundary": ("free", "dirichlet/free", "periodic"), "gradient": True}),
        (bigfft.radial_spectrum, {}),
        (bigfft.fht, {"dln": 0.1, "mu": 0.5, "axis": (0, 2)}),
    ],
)
def test_results_equal_the_local_ones(client, function, keywords, suffix):
    x = noise((60, 50, 70))
    source = saved(x, "npy" if suffix == "npy" else "chunked")
    if suffix == "zarr":
        zarr.create_array(source := "in.zarr", data=x, chunks=(10, 25, 35))
    for name, executor in (("local", None), ("cluster", client)):
        function(source, out=f"{name}.{suffix}", memory="2MiB", executor=executor, **keywords)
    assert_close(bigfft.open(f"cluster.{suffix}")[...], bigfft.open(f"local.{suffix}")[...])


def test_filters_with_halos_and_with_states(client):
    x, keywords = abs(noise((40_000, 4))), {"out": "y.npy", "overwrite": True, "memory": "1MiB", "executor": client}
    for function, own in [
        (bigfft.decimate, {"q": 3, "axis": 0}),
        (bigfft.decimate, {"q": 500, "axis": 0}),
        (bigfft.richardson_lucy, {"psf": np.ones((5, 1)) / 5, "num_iter": 3}),
    ]:
        assert_close(function(saved(x), **own, **keywords)[...], function(x, **own), slack=1e4)


def test_a_field_and_a_pair_of_inputs(client):
    call = {"shape": (60, 50, 71), "spectrum": ([0, 9], [1, 2]), "seed": 4}
    field = bigfft.gaussian_field(**call, out="field.npy", memory="1MiB", executor=client)
    assert_close(field[...], bigfft.gaussian_field(**call))
    other = noise((60, 1, 71))
    found = bigfft.csd(field, saved(other), nperseg=16, out="csd.h5", memory="1MiB", executor=client)[1]
    assert_close(found[...], bigfft.csd(field[...], other, nperseg=16)[1])


def test_results_can_come_back_into_memory(client, cube):
    assert_close(bigfft.fftn("cube.npy", executor=client), bigfft.fftn(cube))
    lazy = dask.array.ones((40, 300), chunks=(7, 50)).cumsum(1)
    assert_close(
        bigfft.welch(lazy, executor=client, scratch=".")[1], bigfft.welch(lazy.compute(scheduler="synchronous"))[1]
    )


def test_the_command_takes_a_scheduler(client, cube, command):
    command("fft", "cube.npy", "k.h5", "--memory", "1MiB", "--scheduler", client.scheduler.address)
    assert bigfft.verify(cube, "k.h5")


def test_what_a_cluster_cannot_do_is_refused(client, cube):
    for message, source, keywords in [
        ("sequential", "cube.npy", {"method": "singleton", "s": (64, 64, 64)}),
        ("cannot reach", cube, {}),
        ("in place", "cube.npy", {"scratch": False}),
    ]:
        with pytest.raises(ValueError, match=message):
            bigfft.fftn(source, out="k.npy", executor=client, **keywords)


def test_a_worker_that_cannot_see_the_files_is_reported_before_any_work(client, cube):
    def blind(on):
        if on:
            os.sighted, os.access = os.access, lambda *arguments, **keywords: False
        else:
            os.access = os.sighted

    worker = list(client.nthreads())[:1]
    client.run(blind, True, workers=worker)
    try:
        with pytest.raises(FileNotFoundError, match="cannot see .*cube.npy"):
            bigfft.fftn("cube.npy", out="k.npy", executor=client)
    finally:
        client.run(blind, False, workers=worker)
    assert os.listdir() == ["cube.npy"]


def test_a_worker_may_be_killed_in_mid_pass(client):
    x, victims = noise((128, 96, 80), "complex64"), list(client.run(os.getpid).values())[:1]

    def progress(done, total):
        if victims and done > total / 8:
            os.kill(victims.pop(), 9)

    result = bigfft.fftn(saved(x), out="k.h5", memory="1MiB", executor=client, progress=progress)
    assert not victims and bigfft.verify(x, result)
    client.wait_for_workers(2)


def test_small_kernels_and_persisted_arrays(client, cube):
    kernel = np.ones((3, 3, 3), "f4")
    assert_close(bigfft.convolve("cube.npy", kernel, out="c.npy", executor=client)[...], bigfft.convolve(cube, kernel))
    assert_close(bigfft.fftn(dask.array.from_array(cube, chunks=32).persist()), bigfft.fftn(cube))


def test_no_task_writes_after_its_job_has_failed(client):
    def slow_or_failing(block, block_id):
        time.sleep(0.1 if block_id[0] else 0.3)
        return block if block_id[0] else int("not a number")

    source = dask.array.ones((64, 64, 64), chunks=(4, 64, 64)).map_blocks(slow_or_failing, dtype=float)
    with h5py.File("k.h5", "w") as file:
        file["other"] = [1]
    with pytest.raises(ValueError, match="not a number"):
        bigfft.fft(source, out="k.h5:/k", memory="2MiB", executor=client)
    before = Path("k.h5").read_bytes()
    time.sleep(0.7)
    assert Path("k.h5").read_bytes() == before


@pytest.mark.parametrize("has_another", [False, True])
@pytest.mark.parametrize("is_computed", [False, True])
def test_workers_in_another_folder_do_not_take_a_relative_zarr_for_zeros(client, is_computed, has_another):
    os.mkdir("elsewhere")
    for folder in [".", "elsewhere"][: 1 + has_another]:
        zarr.create_array(f"{folder}/x.zarr", data=noise((16, 16)), chunks=(8, 8))
    source = dask.array.from_zarr(zarr.open_array("x.zarr", mode="r"))
    homes = client.run(os.getcwd)
    client.run(os.chdir, os.path.abspath("elsewhere"))
    try:
        with pytest.raises(FileNotFoundError, match="x.zarr, which cannot be seen.*absolute path"):
            bigfft.fft2(source + 1 if is_computed else source, out="k.npy", memory="4MiB", executor=client)
    finally:
        for worker, home in homes.items():
            client.run(os.chdir, home, workers=[worker])
    assert sorted(os.listdir()) == ["elsewhere", "x.zarr"]
