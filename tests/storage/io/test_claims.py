import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from samples import interrupt

import bigfft
from bigfft.storage.io import claims, processes, system

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are for Linux")
if sys.platform == "linux":
    import filesystems

CALL = {"out": "k.npy", "memory": "1MiB"}


@pytest.fixture(params=["without_locks", "with_local_locks", "with_nfs_locks"])
def filesystem(request, monkeypatch):
    getattr(filesystems, request.param)(monkeypatch)


@pytest.fixture
def short_lease(monkeypatch):
    monkeypatch.setattr(claims, "BEAT_SECONDS", 0.1)
    monkeypatch.setattr(claims, "LEASE_SECONDS", 0.5)


def once_at(share, action):
    """A progress function."""
    pending = [action]
    return lambda done, total: done >= share * total and pending and pending.pop()()


def test_a_second_job_is_refused_and_the_first_is_unharmed(cube, filesystem):
    def second():
        with pytest.raises(FileExistsError, match=f"another job .process {os.getpid()} on"):
            bigfft.fftn("cube.npy", norm="ortho", **CALL)

    assert bigfft.verify(cube, bigfft.fftn("cube.npy", progress=once_at(0.9, second), **CALL))
    assert sorted(os.listdir()) == ["cube.npy", "k.npy"]


def test_of_jobs_that_start_together_exactly_one_goes_on(filesystem):
    for _ in range(10):
        start, held, refused = threading.Barrier(4), [], []

        def contend(start=start, held=held, refused=refused):
            start.wait()
            try:
                with claims.claimed(Path("home"), "x"):
                    held.append(True)
                    deadline = time.monotonic() + 10
                    while len(held) + len(refused) < 4 and time.monotonic() < deadline:
                        time.sleep(0.005)
            except FileExistsError:
                refused.append(True)

        threads = [threading.Thread(target=contend) for _ in range(4)]
        for action in (threading.Thread.start, threading.Thread.join):
            list(map(action, threads))
        assert (len(held), len(refused), os.listdir()) == (1, 3, [])


def test_a_dead_owner_on_this_machine_is_not_waited_for(filesystem):
    script = "import os, pathlib; from bigfft.storage.io.claims import claimed\n"
    script += "with claimed(pathlib.Path('home'), 'x'): os.kill(os.getpid(), 9)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert len(os.listdir("home")) == 1
    with claims.claimed(Path("home"), "x") as claim:
        assert os.listdir("home") == [claim.path.name]


def test_an_owner_on_another_machine_counts_while_it_beats(filesystem, short_lease, monkeypatch, caplog):
    with claims.claimed(Path("home"), "x") as claim:
        monkeypatch.setattr(processes, "machine", lambda: "elsewhere")
        with pytest.raises(FileExistsError), claims.claimed(Path("home"), "x"):
            pass
    Path("home").mkdir()
    claim.path.write_text("process 1 on a node that died")
    with claims.claimed(Path("home"), "x"):
        assert not claim.path.exists() and "another machine; waiting" in caplog.text


def test_a_sleeping_owner_keeps_its_claim_where_there_are_locks(short_lease, monkeypatch):
    monkeypatch.setattr(os, "utime", lambda path: None)
    with claims.claimed(Path("home"), "x"):
        monkeypatch.setattr(processes, "machine", lambda: "elsewhere")
        with pytest.raises(FileExistsError), claims.claimed(Path("home"), "x"):
            pass


@pytest.mark.filterwarnings("ignore:starting over")
@pytest.mark.parametrize("share", [0.3, 1])
def test_an_owner_that_was_taken_for_dead_touches_nothing_more(cube, short_lease, monkeypatch, share):
    filesystems.without_locks(monkeypatch)
    monkeypatch.setattr(os, "utime", lambda path: None)

    def take_over():
        monkeypatch.setattr(processes, "machine", lambda: "elsewhere")
        interrupt(bigfft.fftn, "cube.npy", norm="ortho", **CALL)

    with pytest.raises(OSError, match="lost its claim"):
        bigfft.fftn("cube.npy", progress=once_at(share, take_over), **CALL)
    assert not Path("k.npy").exists()
    job = bigfft.fftn.prepare("cube.npy", norm="ortho", **CALL)
    assert bigfft.verify(cube, job.run(), norm="ortho") and job.attempt.resumed


@pytest.mark.parametrize(
    "holder", ["h5py.File('sim.h5', 'a')", "h5py.File('sim.h5')['x']", "netCDF4.Dataset('sim.h5', 'a')"]
)
def test_a_file_that_the_caller_holds_open_is_refused_even_without_locks(holder):
    with h5py.File("sim.h5", "w", track_order=True) as file:
        file["x"] = np.ones(8)
    script = f"import h5py, netCDF4, bigfft; held = {holder}; bigfft.fft([1.0], out='sim.h5:/k')"
    environment = os.environ | {"HDF5_USE_FILE_LOCKING": "FALSE"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "is open elsewhere" in done.stderr
    with h5py.File("sim.h5") as file:
        assert "k" not in file and file["x"][...].sum() == 8


def test_a_writer_in_another_process_is_found_without_locks():
    script = (
        "import h5py; f = h5py.File('sim.h5', 'w', locking=False); f['x'] = 1; f.flush(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        with pytest.raises(OSError, match=f"in process {writer.pid}"):
            bigfft.fft([1.0], out="sim.h5:/k")
        writer.communicate(b"\n")


def test_space_is_never_reserved_by_writing_it(cube, monkeypatch):
    monkeypatch.setattr(system, "_allocate", lambda *arguments: 95)  # not supported
    monkeypatch.delattr(os, "posix_fallocate")
    system.reserve(Path("sparse"), 0, 1 << 30)
    assert os.stat("sparse").st_size == 1 << 30 and os.stat("sparse").st_blocks == 0
    assert bigfft.verify(cube, bigfft.fftn("cube.npy", **CALL))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_writer_is_seen_through_another_hard_link():
    Path("a.h5").touch()
    os.link("a.h5", "b.h5")
    with open("a.h5", "rb"):
        assert processes.writer_of(Path("b.h5"), -1) is None
    with open("a.h5", "r+b"):
        assert processes.writer_of(Path("b.h5"), -1) == os.getpid()
