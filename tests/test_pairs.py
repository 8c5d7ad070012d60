"""Features in pairs: any value of one meets any value of another, in some job. The jobs are few, and seeded."""

import itertools
import json
import random
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import zarr
from all_plans.references import reference_of
from astropy.io import fits
from samples import noise

import bigfft
from bigfft.jobs.progress import Progress

pytestmark = pytest.mark.xdist_group("cluster")

FEATURES = {
    "source": ["npy", "fortran", "raw", "h5", "zarr", "nc", "fits"],
    "output": ["npy", "raw", "h5", "zarr", "nc", "fits", "tif", "mrc"],
    "select": [False, True],
    "fill": [False, True],
    "files": ["one", "stack", "concat"],
    "caller": ["python", "command", "job file"],
    "cluster": [False, True],
    "history": ["fresh", "resumed", "after a like job"],
    "transform": ["dctn", "convolve", "poisson"],
}
SHAPE, FILL, KERNEL = (4, 96, 100), 2.5, noise((2, 5, 3), "float32", 1)
POISSON = {"spacing": 1.0, "scheme": "second-order", "grid": "cell", "factor": 1.0, "screening": 0.5}
SIDES = "periodic", "free", "free"


def pairs_in(job):
    return set(itertools.combinations(job.items(), 2))


def jobs_that_cover_all_pairs():
    """Each is the best of some random ones that have a pair which is still missing."""
    rng, jobs = random.Random(0), []
    missing = {
        ((first, a), (second, b))
        for first, second in itertools.combinations(FEATURES, 2)
        for a, b in itertools.product(FEATURES[first], FEATURES[second])
    }
    while missing:
        wanted = dict(min(missing, key=repr))
        drawn = ({name: rng.choice(values) for name, values in FEATURES.items()} | wanted for _ in range(300))
        jobs.append(max(drawn, key=lambda job: len(pairs_in(job) & missing)))
        missing -= pairs_in(jobs[-1])
    return jobs


def write(values, kind, stem):
    """Return the path. Each format marks a missing value in its own way."""
    path = f"{stem}.{'npy' if kind == 'fortran' else kind}"
    if kind in ("npy", "fortran"):
        np.save(path, np.asfortranarray(values) if kind == "fortran" else values)
    elif kind == "raw":
        values.astype(">f4").tofile(path)
    elif kind == "h5":
        with h5py.File(path, "w") as file:
            file.create_dataset("x", data=values, chunks=(2, 30, 40)[-values.ndim :], compression="gzip")
    elif kind == "zarr":
        zarr.create_array(path, data=values, chunks=(2, 50, 60)[-values.ndim :])
    elif kind == "fits":
        fits.writeto(path, values)
    else:
        with netCDF4.Dataset(path, "w") as file:
            names = [file.createDimension(*each).name for each in zip("zyx"[-values.ndim :], values.shape, strict=True)]
            file.createVariable("v", "f4", names, fill_value=-999)[:] = np.ma.masked_invalid(values)
    return path


def make_source(job):
    """Return the path or the pattern, the options that open it, and the values that it then stands for."""
    x = noise(SHAPE, "float32")
    if job["fill"]:
        x[::2, 7, 10::9] = np.nan
    pieces = {"one": [x], "stack": list(x), "concat": np.split(x, 2)}[job["files"]]
    paths = [write(piece, job["source"], f"in{number}") for number, piece in enumerate(pieces)]
    options = {"dtype": ">f4", "shape": list(pieces[0].shape)} if job["source"] == "raw" else {}
    options |= {"fill": FILL} if job["fill"] else {}
    options |= {"select": "...,3:-2,::2"} if job["select"] else {}
    options |= {"one": {}, "stack": {"stack": True}, "concat": {"concat": 0}}[job["files"]]
    values = np.nan_to_num(x.astype(float), nan=FILL)[np.s_[..., 3:-2, ::2] if job["select"] else ...]
    return paths[0] if job["files"] == "one" else paths[0].replace("0", "*"), options, values


def expected_of(transform, x):
    if transform == "poisson":
        return reference_of("poisson")(x, None, False, None, boundary=SIDES, **POISSON)
    return reference_of("convolve")(x, KERNEL, "same", None) if transform == "convolve" else reference_of("dctn")(x)


def call_from_python(job, source, opening, out, client):
    keywords = {name: value for name, value in opening.items() if name != "stack"}
    opened = bigfft.open(source, **keywords) if job["files"] == "one" else bigfft.open_many(source, **keywords)
    own = {
        "dctn": {},
        "convolve": {"b": "kernel.npy", "mode": "same"},
        "poisson": {"boundary": SIDES, "scheme": "second-order", "screening": 0.5},
    }[job["transform"]]
    getattr(bigfft, job["transform"])(opened, **own, out=out, memory="1MiB", executor=client)


def call_from_the_shell(job, source, opening, out, client, command):
    name, inputs, own = {
        "dctn": ("dct", [source], {}),
        "convolve": ("convolve", [source, "kernel.npy"], {"mode": "same"}),
        "poisson": ("poisson", [source], {"boundary": list(SIDES), "scheme": "second-order", "screening": 0.5}),
    }[job["transform"]]
    options = opening | own | {"memory": "1MiB"} | ({"scheduler": client.scheduler.address} if client else {})
    if job["caller"] == "job file":
        step = {"command": name, "input": inputs, "output": out} | options
        Path("job.toml").write_text("[[steps]]\n" + "".join(f"{key} = {json.dumps(v)}\n" for key, v in step.items()))
        return json.loads(command("run", "job.toml", "--json").out)
    texts = {key: ",".join(map(str, value)) if isinstance(value, list) else value for key, value in options.items()}
    words = [f"--{key}" if value is True else f"--{key}={value}" for key, value in texts.items()]
    return json.loads(command(name, *inputs, out, *words, "--json").out)


def stop_half_way(progress, done, label):
    if done >= progress._total / 2:
        raise KeyboardInterrupt


@pytest.mark.parametrize("job", jobs_that_cover_all_pairs(), ids=lambda job: "-".join(map(str, job.values())))
def test_features_work_together(job, command, monkeypatch, caplog, request):
    source, opening, values = make_source(job)
    np.save("kernel.npy", KERNEL)
    client, out = request.getfixturevalue("client") if job["cluster"] else None, f"result.{job['output']}"

    def run(out):
        if job["caller"] == "python":
            return call_from_python(job, source, opening, out, client)
        return call_from_the_shell(job, source, opening, out, client, command)

    if job["history"] == "after a like job":
        run(f"earlier.{job['output']}")
    elif job["history"] == "resumed":
        with monkeypatch.context() as patches, pytest.raises(KeyboardInterrupt):
            patches.setattr(Progress, "update", stop_half_way)
            run(out)
    with caplog.at_level("INFO", "bigfft"):
        run(out)
    assert ("resuming" in caplog.text) == (job["history"] == "resumed")

    expected = expected_of(job["transform"], values)
    found = np.fromfile(out, np.float32).reshape(expected.shape) if job["output"] == "raw" else bigfft.open(out)[...]
    assert found.shape == expected.shape and abs(found - expected).max() < 3e-6 * abs(expected).max()
    assert not list(Path().glob(".*.bigfft"))
