import collections
import json
import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from samples import ROOT, assert_close, listing, noise

import bigfft
from bigfft.cli.jobfiles.ledger import Ledger
from bigfft.jobs.budget import Budget

JOB = """
[defaults]
memory = "1MiB"
norm = "ortho"

[[steps]]
command = "rfft"
input = "in/*.npy"
output = "spectra/{stem}.h5"
axes = [0, 1]

[[steps]]
command = "irfft"
input = "spectra/*.h5"
output = "all.h5:/{stem}"

[[steps]]
command = "verify"
input = ["in/*.npy", "spectra/{stem}.h5"]
"""


@pytest.fixture(autouse=True)
def job(in_a_folder_of_its_own):
    Path("work/in").mkdir(parents=True)
    for seed, name in enumerate("ab"):
        np.save(f"work/in/{name}.npy", noise((6, 7), seed=seed))
    Path("work/job.toml").write_text(JOB)


def skipped(command):
    return ["skipped" in json.loads(line) for line in command("run", "work/job.toml", "--json").out.splitlines()]


def test_steps_chain_and_a_rerun_skips_what_is_finished(command):
    assert skipped(command) == [False] * 6
    assert_close(bigfft.open("work/all.h5:/b")[...], np.load("work/in/b.npy"))
    assert skipped(command) == [True] * 4 + [False] * 2
    Path("work/all.h5").unlink()
    assert skipped(command) == [True] * 2 + [False] * 4


def test_a_changed_input_is_never_taken_as_finished(command):
    command("run", "work/job.toml")
    np.save("work/in/a.npy", np.ones((6, 7)))
    assert "exists" in command("run", "work/job.toml", status=2).err
    Path("work/job.toml").write_text(JOB.replace("[defaults]", "[defaults]\noverwrite = true"))
    assert skipped(command) == [False, True, False, True, False, False]
    assert_close(bigfft.open("work/all.h5:/a")[...], np.ones((6, 7)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("memory", "memroy", "did you mean 'memory'"),
        ("axes =", "axse =", "did you mean 'axes'"),
        ('"irfft"', '"irft"', "did you mean 'irfft'"),
        ('"irfft"', '"irfft"\naxes = [5]', "step 2.*no axis 5"),
        ('"irfft"', '"irfft"\nmode = "same"', "unknown key 'mode'"),
        ('"ortho"', '"orth"', "orth"),
        ('/{stem}"\n', '/x"\n', "both write"),
        ('{stem}.h5"\n', '{nom}.h5"\n', "{stem}"),
        ("in/*.npy", "on/*.npy", "no file matches"),
        ("[defaults]", "[defaults", "not TOML"),
        ('"in/*.npy"\n', '"C:\\Users\\a.npy"\n', "line 8: a backslash"),
        ('"in/*.npy"\n', '"in\\new.npy"\n', "backslash"),
    ],
)
def test_all_is_checked_before_anything_runs(command, old, new, message):
    Path("work/job.toml").write_text(JOB.replace(old, new))
    before = listing()
    assert re.search(message, command("run", "work/job.toml", status=2).err)
    assert listing() == before


def test_dry_run_plans_even_the_steps_whose_inputs_do_not_exist_yet(command):
    before = listing()
    assert "irfft: 6x4 complex128 -> 6x7 float64" in command("run", "work/job.toml", "--dry-run").out
    assert listing() == before


def test_keep_going_runs_what_does_not_depend_on_a_failure(command):
    np.save("work/in/a.npy", np.full((6, 7), np.nan))
    command("run", "work/job.toml", status=2)
    assert not Path("work/spectra/b.h5").exists()
    assert "not run" in command("run", "work/job.toml", "--keep-going", status=1).err
    assert_close(bigfft.open("work/all.h5")[...], np.load("work/in/b.npy"))


def test_the_example_job_runs(command):
    shutil.copy(ROOT / "scripts" / "examples" / "job.toml", ".")
    Path("snapshots").mkdir()
    np.save("snapshots/z0.npy", noise((16, 16, 16), "float32"))
    command("run", "job.toml")
    assert {path.name for path in Path("results").iterdir()} == {"z0.h5", "z0-power.csv"}


def test_a_replaced_output_or_a_changed_input_beside_it_is_seen(command):
    job = '[[steps]]\ncommand = "fft"\ninput = "s.h5:/x"\noutput = "{}"\noverwrite = true\n'
    Path("work/job.toml").write_text(job.format("s.h5:/k") + job.format("k.npy"))
    with h5py.File("work/s.h5", "w") as file:
        file["x"] = noise((300, 300))
    assert (skipped(command), skipped(command)) == ([False] * 2, [True] * 2)
    for out in ("work/s.h5:/k", "work/k.npy"):
        bigfft.fftn("work/s.h5:/x", norm="forward", out=out, overwrite=True)
    assert skipped(command) == [False] * 2
    with h5py.File("work/s.h5", "r+") as file:
        file["x"][211, 7] = 5
    assert skipped(command) == [False] * 2


def test_patterns_never_match_what_the_same_or_later_steps_wrote(command):
    step = '[[steps]]\ncommand = "{0}"\ninput = "in/{1}.npy"\noutput = "in/{{stem}}_{0}.npy"\n'
    Path("work/job.toml").write_text(step.format("fft", "*") + step.format("dct", "?"))
    assert (skipped(command), skipped(command)) == ([False] * 4, [True] * 4)


ONE_STEP = '[[steps]]\ncommand = "fft"\ninput = "{}"\noutput = "{}"\noverwrite = true\n'


@pytest.mark.parametrize("size", [8, 600_000])
@pytest.mark.parametrize("name", ["external", "virtual", "soft"])
def test_a_change_behind_a_link_is_seen(command, name, size):
    with h5py.File("work/part.h5", "w") as file:
        file["x"] = np.ones(size)
    layout = h5py.VirtualLayout((size,), "f8")
    layout[:] = h5py.VirtualSource("part.h5", "x", (size,))
    with h5py.File("work/master.h5", "w") as file:
        file["external"], file["soft"] = h5py.ExternalLink("part.h5", "x"), h5py.SoftLink("/external")
        file.create_virtual_dataset("virtual", layout)
    Path("work/job.toml").write_text(ONE_STEP.format(f"master.h5:/{name}", "k.npy"))
    assert skipped(command) + skipped(command) == [False, True]
    with h5py.File("work/part.h5", "a") as file:
        file["x"][-3] = 2
    assert skipped(command) + skipped(command) == [False, True]


def test_a_step_that_failed_is_not_finished_by_a_file_of_its_outputs_name(command):
    np.save("work/bad.npy", [np.nan])
    Path("work/job.toml").write_text(ONE_STEP.format("bad.npy", "k.npy"))
    command("run", "work/job.toml", status=2)
    np.save("work/k.npy", [1j])
    assert "NaN" in command("run", "work/job.toml", status=2).err


def test_a_step_that_was_stopped_just_after_publishing_needs_no_overwrite(command, monkeypatch):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Ledger, "record", fail)
        command("run", "work/job.toml", status=1)
    assert Path("work/spectra/a.h5").exists()
    assert skipped(command) == [False] * 6
    assert not list(Path("work").rglob("*.bigfft"))


@pytest.mark.parametrize("copy", [None, shutil.copy2, shutil.copyfile])
def test_a_folder_that_was_moved_or_copied_is_still_finished(command, copy):
    command("run", "work/job.toml")
    if copy:
        shutil.copytree("work", "moved", copy_function=copy)
    else:
        os.rename("work", "moved")
    assert command("run", "moved/job.toml").out.count("skipped") == 4


def test_a_line_of_the_ledger_that_was_cut_short_costs_one_step(command):
    command("run", "work/job.toml")
    ledger = Path("work/.job.toml.done")
    ledger.write_bytes(ledger.read_bytes()[:-9])
    Path("work/job.toml").write_text(JOB.replace("[defaults]", "[defaults]\noverwrite = true"))
    assert skipped(command) == [True] * 3 + [False] * 3


def test_each_step_is_planned_once_and_costs_the_same_however_many(command, monkeypatch):
    calls, counts = collections.Counter(), []

    def count(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, **named: calls.update([name]) or real(*given, **named))

    for owner, name in ((Budget, "plan"), (os, "stat"), (os, "lstat"), (json, "dumps")):
        count(owner, name)
    Path("work/job.toml").write_text(JOB.rpartition("[[steps]]")[0])
    for inputs in (8, 32):
        for number in range(inputs - 2):
            np.save(f"work/in/{number}.npy", noise((6, 7)))
        shutil.copytree("work", f"with {inputs}")
        calls.clear()
        command("run", f"with {inputs}/job.toml")
        assert calls["plan"] == 2  # the inputs are alike, so their steps share the plans
        counts.append(calls.total())
    assert counts[1] < 4.2 * counts[0]


FIELD_OF_A_PRODUCT = """
[defaults]
overwrite = true

[[steps]]
command = "convolve"
input = ["pk.npy", "one.npy"]
output = "scaled.npy"

[[steps]]
command = "field"
input = "scaled.npy"
output = "field.npy"
shape = [8, 8]
seed = 1
"""


def test_a_step_whose_plan_holds_its_inputs_values_uses_the_new_ones(command):
    k = np.geomspace(1e-3, 1e2, 16)
    np.save("one.npy", np.ones((1, 1)))
    Path("job.toml").write_text(FIELD_OF_A_PRODUCT)
    fields = []
    for power in (1, 100):
        np.save("pk.npy", np.c_[k, np.full(16, power)])
        command("run", "job.toml")
        fields.append(np.load("field.npy"))
    assert_close(fields[1], 10 * fields[0], 1e3)


def test_a_plan_is_not_reused_if_a_value_in_it_has_changed():
    k = np.geomspace(1e-3, 1e2, 16)
    first, same, other = (
        bigfft.gaussian_field.prepare((8, 8), (k, np.full(16, power)), seed=1).description.fingerprint
        for power in (1, 1, 100)
    )
    assert first is not None and first == same != other


def test_a_step_that_looks_at_its_input_waits_until_that_is_written(command):
    """The corners of a matrix decide whether it is extrapolated."""
    np.save("x.npy", noise((2, 16, 16)))
    steps = [
        "command = 'dct'\ninput = 'x.npy'\noutput = 'y.npy'",
        "command = 'hankel'\ninput = 'y.npy'\noutput = 'z.npy'\nselect = '1'\naxis = [0, 1]\nrange = [0.1, 10]",
    ]
    Path("job.toml").write_text("".join(f"[[steps]]\n{step}\n" for step in steps))
    assert "planned once its input is written" in command("run", "job.toml", "--dry-run").out
    command("run", "job.toml")
    assert_close(np.load("z.npy"), bigfft.hankel(np.load("y.npy")[1], np.geomspace(0.1, 10, 16), axis=(0, 1))[1])
