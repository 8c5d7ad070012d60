import errno
import itertools
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from samples import ROOT, interrupt, listing, noise, saved

import bigfft
from bigfft.engine import pipeline
from bigfft.jobs import attempt
from bigfft.jobs.recovery.resuming import RestartWarning
from bigfft.storage.io import flat, queues, transfers

CALL = {"out": "k.h5", "memory": "1MiB"}


def finish(function, *arguments, **keywords):
    job = function.prepare(*arguments, **keywords)
    result = job.run()
    return np.asarray(result[1] if isinstance(result, tuple) else result), job.attempt


@pytest.mark.parametrize("at", [0.3, 0.8])
@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (bigfft.fftn, {}),
        (bigfft.fftn, {"scratch": False}),
        (bigfft.fftn, {"method": "singleton"}),
        (bigfft.rfftn, {"out": "k.zarr"}),
        (bigfft.poisson, {"boundary": "dirichlet", "out": "k.npy"}),
        (
            bigfft.poisson,
            {"boundary": ["neumann/free", "free", "periodic"], "gradient": True, "disk": "hdd", "out": "k.npy"},
        ),
        (bigfft.radial_spectrum, {}),
        (bigfft.welch, {"nperseg": 16}),
        (bigfft.fht, {"dln": 0.1, "mu": 0, "axis": (0, 2)}),
    ],
)
def test_a_resumed_job_gives_the_same_bits_for_less_work(function, keywords, at):
    source, call = saved(noise((64, 64, 64))), CALL | keywords
    expected, unbroken = finish(function, source, **call | {"out": "whole" + call["out"][1:]})
    stop = interrupt(function, source, at=at, **call)
    assert "bigfft clean" in stop.__notes__[0] and not Path(call["out"]).exists()
    found, run = finish(function, source, workers=1, **call)
    assert run.resumed and run.bytes_read < unbroken.bytes_read
    assert np.array_equal(found, expected)
    assert not list(Path().glob(".*"))


def damage_journal():
    (journal,) = Path().glob(".*/*/journal.json")
    journal.write_text(journal.read_text().replace('"step": 1', '"step": 2'))


@pytest.mark.parametrize(
    ("reason", "change"),
    [
        ("input has changed", lambda: np.save("cube.npy", 2 * np.load("cube.npy"))),
        ("arguments", lambda: {"norm": "ortho"}),
        ("journal is damaged", damage_journal),
        ("gone or damaged", lambda: next(Path().glob(".*/*/scratch*")).unlink()),
    ],
)
def test_a_job_that_cannot_be_trusted_starts_over_and_says_so(cube, reason, change):
    interrupt(bigfft.fftn, "cube.npy", **CALL)
    changes = change() or {}
    with pytest.warns(RestartWarning, match=reason):
        found, run = finish(bigfft.fftn, "cube.npy", **CALL, **changes)
    assert not run.resumed and bigfft.verify("cube.npy", found, **changes)


def test_a_job_on_an_array_in_memory_keeps_nothing(cube):
    interrupt(bigfft.fftn, cube, **CALL)
    assert list(listing()) == [Path("cube.npy")]


def test_the_old_result_and_its_neighbours_stay_until_the_new_one_is_whole(cube):
    with h5py.File("k.h5", "w") as file:
        file["input"], file["old"], file.attrs["note"] = cube, [1, 2], "kept"
    call = CALL | {"out": "k.h5:/old", "overwrite": True}
    interrupt(bigfft.fftn, "k.h5:/input", **call)
    assert bigfft.open("k.h5:/old")[:].tolist() == [1, 2]
    found, run = finish(bigfft.fftn, "k.h5:/input", **call)
    assert run.resumed and bigfft.verify(cube, found)
    with h5py.File("k.h5") as file:
        assert (list(file), file.attrs["note"]) == (["input", "old"], "kept")
        assert np.array_equal(file["input"], cube)


def test_a_change_to_an_input_in_the_outputs_file_is_seen(cube):
    with h5py.File("k.h5", "w") as file:
        file["input"] = cube
    interrupt(bigfft.fftn, "k.h5:/input", **CALL)
    with h5py.File("k.h5", "r+") as file:
        file["input"][5, 5, 5] = 0
    with pytest.warns(RestartWarning, match="input has changed"):
        assert bigfft.verify("k.h5:/input", bigfft.fftn("k.h5:/input", **CALL))


def test_a_second_job_on_the_same_output_is_refused(cube):
    refusals = []

    def second():
        with pytest.raises(FileExistsError, match="another job") as refusal:
            bigfft.fftn("cube.npy", overwrite=True, **CALL)
        refusals.append(refusal)

    def progress(done, total):
        if not done:
            thread = threading.Thread(target=second)
            thread.start()
            thread.join()

    assert bigfft.verify(cube, bigfft.fftn("cube.npy", progress=progress, **CALL)) and refusals


def test_clean_removes_all_that_was_kept(cube, command):
    Path("elsewhere").mkdir()
    before = listing()
    interrupt(bigfft.fftn, "cube.npy", scratch="elsewhere", **CALL)
    assert "removed" in command("clean", "k.h5").out
    assert listing() == before


@pytest.mark.skipif(not hasattr(os, "preadv"), reason="injects into POSIX calls")
@pytest.mark.filterwarnings("ignore:starting over")
@pytest.mark.parametrize("options", [[], ["--no-scratch"]])
@pytest.mark.parametrize("share", [0.2, 0.9])
@pytest.mark.parametrize(("name", "number"), [("pwrite", errno.ENOSPC), ("preadv", errno.EIO), ("fsync", errno.EIO)])
def test_a_failing_disk_is_one_line_and_the_job_goes_on_once_it_is_cured(
    cube, command, monkeypatch, name, number, share, options
):
    original, calls, limit = getattr(os, name), itertools.count(), np.inf

    def failing(*arguments):
        if next(calls) >= limit:
            raise OSError(number, os.strerror(number))
        return original(*arguments)

    monkeypatch.setattr(os, name, failing)
    monkeypatch.setattr(queues, "IS_AVAILABLE", False)  # compiled code leaves its errors to Python anyway
    command("fft", "cube.npy", "whole.npy", "--memory", "1MiB", *options)
    limit, calls = int(next(calls) * (share if name != "fsync" else 0.45 + share / 5)), itertools.count()
    printed = command("fft", "cube.npy", "k.npy", "--memory", "1MiB", *options, status=1)
    assert printed.err.count("\n") == 1 and os.strerror(number) in printed.err and not Path("k.npy").exists()
    limit = np.inf
    report = json.loads(command("fft", "cube.npy", "k.npy", "--memory", "1MiB", "--json", *options).out)
    assert Path("k.npy").read_bytes() == Path("whole.npy").read_bytes()
    assert report["resumed"] or options or share < 0.5


@pytest.mark.skipif(not hasattr(os, "preadv"), reason="injects into POSIX calls")
def test_short_reads_and_writes_are_completed(monkeypatch):
    """tests/storage/io/test_transfers.py does the same for direct I/O, and for requests from compiled code."""
    x, write, read = noise((37, 9001), "complex64"), os.pwrite, os.preadv
    source = saved(x, "contiguous")
    expected = np.asarray(bigfft.fftn(source, out="whole.npy", memory="4MiB"))
    monkeypatch.setattr(queues, "IS_AVAILABLE", False)
    monkeypatch.setattr(os, "pwrite", lambda fd, data, at: write(fd, data[:1001], at))
    monkeypatch.setattr(os, "preadv", lambda fd, parts, at: read(fd, [parts[0][:777]], at))
    assert np.array_equal(bigfft.fftn(source, out="k.npy", memory="4MiB"), expected)


def test_data_are_synced_before_the_journal_counts_them(cube, monkeypatch):
    unsynced, write, sync, save = set(), flat.FlatFile.write, flat.FlatFile.sync, attempt.Journal.save
    monkeypatch.setattr(flat.FlatFile, "write", lambda store, *rest: (write(store, *rest), unsynced.add(store.path)))
    monkeypatch.setattr(flat.FlatFile, "sync", lambda store: (unsynced.discard(store.path), sync(store)))
    seen = []
    monkeypatch.setattr(
        attempt.Journal,
        "save",
        lambda journal, path: (seen.append((journal.passes_done, len(unsynced))), save(journal, path)),
    )
    bigfft.fftn("cube.npy", **CALL)
    assert set(seen) == {(0, 0), (1, 0), (2, 0)}


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")
def test_jobs_that_are_killed_at_random_come_out_right():
    script = [sys.executable, ROOT / "scripts" / "kill_test.py", "--kills", "24", "--seed", "1"]
    done = subprocess.run(script, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.filterwarnings("ignore:starting over")
def test_work_whose_sync_failed_is_done_again(cube, monkeypatch):
    """A second sync may succeed although the data of the first are lost."""
    failures = [OSError(errno.EIO, "lost")]

    def sync(store):
        if failures:
            store.path.write_bytes(bytes(store.path.stat().st_size))
            raise failures.pop()

    monkeypatch.setattr(attempt, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(flat.FlatFile, "sync", sync)
    with pytest.raises(OSError, match="lost"):
        bigfft.fftn("cube.npy", **CALL)
    assert bigfft.verify(cube, bigfft.fftn("cube.npy", **CALL))


@pytest.mark.parametrize("keywords", [{}, {"scratch": False}, {"s": (41, 61, 90)}, {"out": "k.raw", "axes": [0]}])
def test_direct_io_of_odd_shapes_survives_checkpoints_and_a_stop(monkeypatch, keywords):
    source, call = saved(noise((45, 61, 77), "complex128"), "contiguous"), CALL | keywords
    expected, _ = finish(bigfft.fftn, source, **call | {"out": "whole.npy"})
    monkeypatch.setattr(flat, "DIRECT_FILE_BYTES", 0)
    monkeypatch.setattr(transfers, "DIRECT_RUN_BYTES", 0)
    monkeypatch.setattr(attempt, "CHECKPOINT_SECONDS", 0.01)
    interrupt(bigfft.fftn, source, **call)
    assert np.array_equal(finish(bigfft.fftn, source, **call)[0], expected)


@pytest.mark.parametrize("where", ["between passes", "in a sync"])
def test_a_pass_in_place_resumes_after_a_signal_anywhere(monkeypatch, where):
    source, call = saved(noise(2**18, "complex128")), CALL | {"scratch": False}
    owner, name = (pipeline.TileWork, "__init__") if where == "between passes" else (flat.FlatFile, "sync")
    original, calls = getattr(owner, name), itertools.count()

    def stopping(*arguments):
        if next(calls) == 1:
            raise KeyboardInterrupt
        original(*arguments)

    monkeypatch.setattr(owner, name, stopping)
    with pytest.raises(KeyboardInterrupt):
        bigfft.fft(source, **call)
    found, run = finish(bigfft.fft, source, **call)
    assert run.resumed and bigfft.verify(source, found)


def test_an_input_that_changes_while_it_is_read_gives_no_result(cube):
    def progress(done, total):
        if 0 < done < total / 4:
            np.load("cube.npy", mmap_mode="r+")[...] += 1
            os.utime("cube.npy", (1, 1))

    with pytest.raises(ValueError, match="changed while"):
        bigfft.fftn("cube.npy", progress=progress, **CALL)
    assert os.listdir() == ["cube.npy"]


@pytest.mark.skipif(os.name == "nt", reason="needs shared locks")
def test_a_shared_hdf5_file_admits_readers_and_no_writers_meanwhile(cube):
    with h5py.File("k.h5", "w") as file:
        file["other"] = [1]

    def progress(done, total):
        assert bigfft.open("k.h5:/other")[0] == 1
        with pytest.raises(OSError):
            h5py.File("k.h5", "r+")

    assert bigfft.verify(cube, bigfft.fftn("cube.npy", progress=progress, **CALL))
