"""Finished work is not thrown away lightly, and cleaning removes one job's work only."""

import errno
import os
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import zarr
from samples import interrupt, listing, noise

import bigfft
from bigfft.jobs import options
from bigfft.kernels.scans import inspect

pytestmark = pytest.mark.filterwarnings("error:starting over")


def resumes(source, out, **keywords):
    job = bigfft.fftn.prepare(source, out=out, **{"memory": "1MiB"} | keywords)
    assert bigfft.verify(source, job.run())
    return job.attempt.resumed


@pytest.fixture
def run(cube):
    """A folder with the input, a scratch folder, and an HDF5 file that has other content."""
    Path("run/fast").mkdir(parents=True)
    os.rename("cube.npy", "run/cube.npy")
    os.mkdir("fast")
    with h5py.File("run/all.h5", "w") as file:
        file["other"] = 1


def to_another_disk(old, new):
    shutil.copytree(old, new)
    shutil.rmtree(old)


@pytest.mark.parametrize("move", [os.rename, to_another_disk])
@pytest.mark.parametrize("out", ["k.npy", "all.h5:/k", "k.zarr"])
@pytest.mark.parametrize("scratch", [None, "fast", "{}/fast"])
def test_a_job_resumes_after_its_folder_has_moved(run, move, out, scratch):
    interrupt(bigfft.fftn, "run/cube.npy", out=f"run/{out}", memory="1MiB", scratch=scratch and scratch.format("run"))
    move("run", "moved")
    assert resumes("moved/cube.npy", f"moved/{out}", scratch=scratch and scratch.format("moved"))
    assert not [path for path in Path().rglob("*") if "bigfft" in path.name]


@pytest.mark.parametrize("at", [0.2, 0.7])
@pytest.mark.parametrize(
    "respell",
    [
        os.path.abspath,
        lambda path: os.symlink(path, "link.npy") or "link.npy",
        lambda path: shutil.copy(path, "copy.npy"),
        lambda path: os.utime(path) or path,
        lambda path: os.chmod(path, 0o400) or path,
    ],
)
def test_a_job_resumes_on_the_same_values_under_any_name_or_date(cube, respell, at):
    interrupt(bigfft.fftn, "cube.npy", out="k.npy", memory="1MiB", at=at)
    assert resumes(respell("cube.npy"), "k.npy")


def test_one_changed_value_is_seen_although_the_date_was_put_back(cube):
    interrupt(bigfft.fftn, "cube.npy", out="k.npy", memory="1MiB")
    before = os.stat("cube.npy")
    np.load("cube.npy", mmap_mode="r+")[7, 8, 9] *= -1
    os.utime("cube.npy", ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.warns(UserWarning, match="input has changed"):
        assert not resumes("cube.npy", "k.npy")


def test_changed_signs_do_not_cancel_in_the_checksum():
    x = noise(2000, "f4")
    flipped = (x * np.where((np.arange(2000) - place) // 2, 1, -1).astype("f4") for place in range(1999))
    assert len({inspect(each.view("u4"), np.uint32(0), 1)[0] for each in (x, *flipped)}) == 2000


def test_a_kernel_in_memory_is_known_by_its_values(cube):
    kernel, call = noise((3, 3, 3), "f4"), {"out": "c.npy", "memory": "1MiB", "overwrite": True}
    interrupt(bigfft.convolve, "cube.npy", kernel, **call)
    job = bigfft.convolve.prepare("cube.npy", kernel.copy(), **call)
    job.run()
    assert job.attempt.resumed
    interrupt(bigfft.convolve, "cube.npy", kernel, **call)
    with pytest.warns(UserWarning, match="input has changed"):
        bigfft.convolve("cube.npy", -kernel, **call)


def test_a_copy_without_dates_starts_over(run):
    interrupt(bigfft.fftn, "run/cube.npy", out="run/k.npy", memory="1MiB")
    shutil.copytree("run", "copy", copy_function=shutil.copyfile)
    with pytest.warns(UserWarning, match="without their dates"):
        assert not resumes("copy/cube.npy", "copy/k.npy")


def test_the_default_budget_follows_the_interrupted_job(cube, monkeypatch):
    monkeypatch.setattr(options, "_machine_memory", lambda: 2 << 20)
    interrupt(bigfft.fftn, "cube.npy", out="k.npy")
    monkeypatch.setattr(options, "_machine_memory", lambda: 3 << 20)
    assert resumes("cube.npy", "k.npy", memory=None)


@pytest.mark.parametrize("name", ["journal.json", "result", "elsewhere.json", "owner.json", "cube.npy"])
def test_a_read_that_fails_once_costs_no_work(run, monkeypatch, name):
    call = "run/cube.npy", "run/k.npy"
    interrupt(bigfft.fftn, call[0], out=call[1], memory="1MiB", scratch="fast")
    real = Path.open

    def flaky(path, *arguments, **keywords):
        if path.name == name:
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        return real(path, *arguments, **keywords)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="Input/output"):
        patch.setattr(Path, "open", flaky)
        resumes(*call, scratch="fast")
    assert resumes(*call, scratch="fast")


def test_a_copy_leaves_the_scratch_of_the_original_alone(run, command):
    interrupt(bigfft.fftn, "run/cube.npy", out="run/k.npy", memory="1MiB", scratch="fast")
    for name in ("cleaned", "finished"):
        shutil.copytree("run", name)
    command("clean", "cleaned/k.npy")
    with pytest.warns(UserWarning, match="starting over"):
        assert not resumes("finished/cube.npy", "finished/k.npy", scratch="fast")
    assert resumes("run/cube.npy", "run/k.npy", scratch="fast")
    assert not [path for path in Path().rglob("*") if "bigfft" in path.name]


@pytest.mark.parametrize("out", ["k.npy", "-k.raw", "it's k.h5", "run/all.h5:/a b/k", "k.zarr", "g.zarr:/k", "p.csv"])
def test_the_suggested_command_cleans_up_from_any_folder(run, command, monkeypatch, out):
    zarr.open_group("g.zarr", mode="w")
    before = set(listing())

    def stop(progress, done, label):
        if "pass 2" in label:
            raise OSError(errno.EIO, "stopped")

    monkeypatch.setattr("bigfft.jobs.progress.Progress.update", stop)
    message = command("spectrum", "--memory=1MiB", "--scratch=fast", "--", "run/cube.npy", out, status=1).err
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir("fast")
        assert "removed" in command(*shlex.split(message.partition("with: bigfft ")[2])).out
    assert set(listing()) == before


def test_clean_spares_and_names_the_other_jobs_in_a_file(run, command):
    for name in "ab":
        interrupt(bigfft.fftn, "run/cube.npy", out=f"run/all.h5:/{name}", memory="1MiB")
    assert command("clean", "run/all.h5:/a").out.endswith("run/all.h5:/b\n")
    assert resumes("run/cube.npy", "run/all.h5:/b")


def test_clean_finds_a_hidden_dataset_whose_folder_is_gone(run, command):
    interrupt(bigfft.fftn, "run/cube.npy", out="run/all.h5:/k", memory="1MiB")
    shutil.rmtree("run/.all.h5.bigfft")
    assert "removed" in command("clean", "run/all.h5:/k").out
    with h5py.File("run/all.h5") as file:
        assert list(file) == ["other"]


def test_an_input_that_is_only_touched_while_it_is_read_costs_no_work(cube):
    def touch(done, total):
        if 0 < done < total / 4:
            os.utime("cube.npy")

    with pytest.warns(UserWarning, match="was touched"):
        result = bigfft.fftn("cube.npy", out="k.npy", memory="1MiB", progress=touch)
    assert bigfft.verify("cube.npy", result)


@pytest.mark.parametrize("copy", [shutil.copyfile, shutil.copy2])
def test_a_backup_of_the_output_that_is_put_back_is_not_resumed(run, copy):
    call = {"out": "run/all.h5:/k", "memory": "1MiB"}
    interrupt(bigfft.fftn, "run/cube.npy", at=0.6, **call)
    copy("run/all.h5", "backup.h5")
    interrupt(bigfft.fftn, "run/cube.npy", at=0.9, **call)
    copy("backup.h5", "run/all.h5")
    with pytest.warns(UserWarning, match="starting over"):
        assert not resumes("run/cube.npy", **call)


def test_a_read_only_zarr_result_is_refused_before_any_work(cube, monkeypatch):
    bigfft.fftn("cube.npy", out="k.zarr")
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).name != "k.zarr" and access(path, mode))
    with pytest.raises(PermissionError, match="read-only"):
        bigfft.fftn("cube.npy", out="k.zarr", overwrite=True)
    assert not list(Path().glob(".*"))


def test_clean_names_the_unfinished_work_inside_a_zarr_group(cube, command):
    zarr.open_group("g.zarr", mode="w")
    interrupt(bigfft.fftn, "cube.npy", out="g.zarr:/k", memory="1MiB")
    advice = command("clean", "g.zarr").out.partition("remove it with: bigfft ")[2]
    assert "removed" in command(*shlex.split(advice)).out and not list(Path("g.zarr").glob(".*.bigfft"))
