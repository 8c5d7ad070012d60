"""A rerun neither keeps a stale result nor trips over its own, and no file is replaced unasked."""

import json
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
from samples import noise

import bigfft
from bigfft.cli.jobfiles.ledger import Ledger
from bigfft.cli.plots import pixels
from bigfft.storage.formats.text.writing import Curves


def write_job(*steps):
    tables = ["[[steps]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in s.items()) for s in steps]
    Path("job.toml").write_text("[defaults]\noverwrite = true\n" + "".join(tables))


def skipped(command):
    return ["skipped" in json.loads(line) for line in command("run", "job.toml", "--json").out.splitlines()]


def save_points():
    """Two arrays that are too large to be compared whole, and have the same date."""
    for name, plane in (("a.npy", 41), ("b.npy", 43)):
        values = np.zeros((128, 128, 128), np.float32)
        values[plane, 50, 60] = 1
        np.save(name, values)
        os.utime(name, (1e9, 1e9))


def test_a_step_that_reads_a_new_result_by_another_name_runs_again(command):
    with h5py.File("link.h5", "w") as file:
        file["k"] = h5py.ExternalLink("k.h5", "/k")
    np.save("a.npy", noise((6, 7)))
    first = [{"command": "fft", "input": "a.npy", "output": out} for out in ("k.h5:/k", "g.zarr:/k")]
    Path("g.zarr").mkdir()
    write_job(*first)
    skipped(command)
    readers = {"link.h5:/k": "linked.npy", "g.zarr/k": "by-path.npy"}
    write_job(*first, *({"command": "ifft", "input": source, "output": out} for source, out in readers.items()))
    assert skipped(command) == [True, True, False, False]
    np.save("a.npy", noise((6, 7), seed=5))
    assert skipped(command) == [False] * 4
    assert all(np.allclose(np.load(out), np.load("a.npy"), atol=1e-5) for out in readers.values())
    assert skipped(command) == [True] * 4


def test_another_input_that_looks_alike_is_not_mistaken_for_the_first(command):
    save_points()
    write_job({"command": "rfft", "input": "a.npy", "output": "k.npy"})
    assert skipped(command) == [False]
    os.rename("a.npy", "renamed.npy")
    write_job({"command": "rfft", "input": "renamed.npy", "output": "k.npy"})
    assert skipped(command) == [True]
    write_job({"command": "rfft", "input": "b.npy", "output": "k.npy"})
    assert skipped(command) == [False]


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_result_that_was_replaced_in_hdf5_is_made_again(command, is_shared):
    save_points()
    if is_shared:
        with h5py.File("k.h5", "w") as file:
            file["other"] = 1
    write_job({"command": "rfft", "input": "a.npy", "output": "k.h5:/k", "axes": [1, 2]})
    assert skipped(command) == [False]
    command("rfft", "b.npy", "k.h5:/k", "--axes", "1,2", "--overwrite")
    assert skipped(command) == [False]
    with h5py.File("k.h5", "a") as file:
        file.attrs["note"] = "kept"
    assert skipped(command) == [True]


def test_another_file_under_the_name_of_the_plot_is_not_taken_for_it(command):
    np.save("a.npy", noise((600,), np.float32))
    Path("q.png").write_text("junk")
    for plot in ("p.png", "q.png"):
        write_job({"command": "spectrum", "input": "a.npy", "output": "p.csv", "plot": plot})
        assert skipped(command) == [False] and Path(plot).stat().st_size > 1000


def test_what_another_run_enters_in_the_ledger_meanwhile_is_kept(command, monkeypatch):
    np.save("a.npy", noise((6, 7)))
    steps = [{"command": "fft", "input": "a.npy", "output": out} for out in ("k.npy", "l.npy")]
    inputs_of = Ledger.inputs_of

    def with_another_run(self, step):
        monkeypatch.setattr(Ledger, "inputs_of", inputs_of)
        write_job(steps[1])
        skipped(command)
        return inputs_of(self, step)

    monkeypatch.setattr(Ledger, "inputs_of", with_another_run)
    write_job(steps[0])
    skipped(command)
    write_job(*steps)
    assert skipped(command) == [True, True]


SPECTRUM = ["spectrum", "a.npy", "p.csv", "--plot", "p.png"]


@pytest.mark.parametrize("name", ["p.csv", "p.png"])
def test_a_table_or_plot_does_not_replace_a_file_that_appears_meanwhile(command, monkeypatch, name):
    np.save("a.npy", noise((600,), np.float32))
    outlines = pixels.outlines
    monkeypatch.setattr(pixels, "outlines", lambda *each: Path(name).write_text("precious") and outlines(*each))
    assert f"{name} exists" in command(*SPECTRUM, status=1).err
    assert Path(name).read_text() == "precious"


@pytest.mark.parametrize("then", ["rerun", "clean"])
def test_a_job_that_stops_between_its_plot_and_its_table_can_be_rerun(command, monkeypatch, then):
    np.save("a.npy", noise((600,), np.float32))
    with monkeypatch.context() as patch:
        patch.setattr(Curves, "write", lambda *_: (_ for _ in ()).throw(OSError(28, "full")))
        command(*SPECTRUM, status=1)
    if then == "rerun":
        assert json.loads(command(*SPECTRUM, "--json").out)["resumed"]
        assert np.allclose(np.loadtxt("p.csv", delimiter=",", skiprows=1)[:, 1], bigfft.welch("a.npy")[1])
    else:
        assert all("removed" in command("clean", name).out for name in ("p.csv", "p.png"))
    assert not [name for name in os.listdir() if name.startswith(".")]
