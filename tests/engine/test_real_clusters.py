"""Clusters as they really start, on filesystems as they really are."""

import os
import sys
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from samples import noise, saved

import bigfft
from bigfft import sizes
from bigfft.storage.io import flat, transfers

if sys.platform == "linux":
    import filesystems

pytestmark = pytest.mark.xdist_group("cluster")

IN_THIS_PROCESS = {
    "processes": False,
    "protocol": "tcp",
    "host": "127.0.0.1",
    "dashboard_address": None,
    "threads_per_worker": 1,
    "local_directory": "dask",
}


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are for Linux")
@pytest.mark.parametrize("filesystem", ["without_locks", "with_nfs_locks"])
@pytest.mark.parametrize("direct", [False, True])
def test_workers_write_whole_blocks_only_and_need_no_locks(monkeypatch, filesystem, direct):
    getattr(filesystems, filesystem)(monkeypatch)
    x, write, partial_writers = noise((63, 47, 81), "complex64"), os.pwrite, set()
    source = saved(x)
    expected = bigfft.fftn(source, out="local.npy", memory="2MiB")[...]

    def watched(descriptor, data, offset):
        if offset % 4096 or len(data) % 4096:
            partial_writers.add(threading.current_thread())
        return write(descriptor, data, offset)

    monkeypatch.setattr(os, "pwrite", watched)
    if direct:
        monkeypatch.setattr(flat, "DIRECT_FILE_BYTES", 0)
        monkeypatch.setattr(transfers, "DIRECT_RUN_BYTES", 0)
    with h5py.File("sim.h5", "w") as file:
        file["other"] = 1
    with Client(n_workers=2, **IN_THIS_PROCESS) as client:
        for out in ("sim.h5:/k", np.memmap("mapped", x.dtype, "w+", shape=x.shape)):
            assert np.array_equal(bigfft.fftn(source, out=out, memory="2MiB", executor=client), expected)
        assert partial_writers == {threading.current_thread()}
        # Each chunk is a file of its own.
        assert np.array_equal(bigfft.fftn(source, out="k.zarr", memory="2MiB", executor=client), expected)
    assert not [path for path in Path().iterdir() if "bigfft" in path.name]


def test_an_adaptive_cluster_is_woken(cube):
    with LocalCluster(n_workers=0, **IN_THIS_PROCESS) as cluster, Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        assert bigfft.verify(cube, bigfft.fftn("cube.npy", out="k.npy", memory="1MiB", executor=client))


def test_late_workers_are_waited_for_with_a_notice_and_set_the_budget(cube, caplog):
    with LocalCluster(n_workers=0, memory_limit="6GiB", **IN_THIS_PROCESS) as cluster, Client(cluster) as client:
        threading.Timer(1.5, cluster.scale, [1]).start()
        plan = bigfft.plan(bigfft.fftn, "cube.npy", out="k.npy", executor=client)
        (limit,) = client.run(lambda dask_worker: dask_worker.memory_manager.memory_limit).values()
    assert plan.resources.budget == limit // 2 and "no workers yet" in caplog.text


def test_a_worker_that_joins_in_mid_pass_gets_tasks():
    with LocalCluster(n_workers=1, **IN_THIS_PROCESS) as cluster, Client(cluster) as client:

        def progress(done, total):
            if done and len(cluster.workers) == 1:
                cluster.scale(2)
                client.wait_for_workers(2)

        source = saved(noise((4000, 1024)))
        assert len(bigfft.plan(bigfft.fft, source, out="k.npy", memory="1MiB").passes) == 1
        bigfft.fft(source, out="k.npy", memory="1MiB", executor=client, progress=progress)
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
@pytest.mark.parametrize(
    ("controllers", "files", "expected"),
    [
        ("cpu,cpuacct", {"job/cpu.cfs_quota_us": "250000", "job/cpu.cfs_period_us": "100000"}, 3),
        ("cpu,cpuacct", {"job/cpu.cfs_quota_us": "-1", "job/cpu.cfs_period_us": "100000"}, 64),
        ("cpu", {"cpu.cfs_quota_us": "50000", "cpu.cfs_period_us": "100000"}, 1),
        ("", {"job/cpu.max": "200000 100000", "cpu.max": "max 100000"}, 2),
    ],
)
def test_cpu_quotas_of_both_versions_count(monkeypatch, controllers, files, expected):
    texts = {Path("/sys/fs/cgroup", controllers, name): text for name, text in files.items()}
    texts[Path("/proc/self/cgroup")] = f"3:{controllers}:/job\n"

    def read_text(path):
        if path not in texts:
            raise FileNotFoundError(path)
        return texts[path]

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", read_text)
        patch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)))
        found = sizes.usable_cpus()
    assert found == expected
