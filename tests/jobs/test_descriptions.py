"""A description is frozen, and is known by its fingerprint."""

import dataclasses
from functools import partial, wraps

import numpy as np
import pytest
from samples import noise, saved

import bigfft
from bigfft.jobs.fingerprints import fingerprint
from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.planning.functions import sum_slab

X = noise((12, 40), np.float64)
KERNEL = noise((3, 5), np.float32, seed=1)


def described(name, *args, **kwargs):
    return getattr(bigfft, name).describe(*args, **kwargs, options=Options.of({}))


def test_nothing_can_change_a_description():
    description = described("welch", X, nperseg=8)
    for target, name in (
        (description, "name"),
        (description.numerics, "weights"),
        (description.inputs[0].info, "fill"),
    ):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(target, name, None)
    with pytest.raises(TypeError):
        description.attributes["fs"] = 2


def test_running_a_description_leaves_it_as_it_was():
    """This job subtracts a baseline from its input."""
    description = described("radial_spectrum", saved((X + 1e4).astype(np.float32)))
    before = dict(vars(description)), description.inputs[0].info
    job = Job(description, Options.of({}))
    first = job.run()
    assert job.inputs[0].info.baseline and before == (vars(description), description.inputs[0].info)
    assert np.array_equal(first, Job(description, Options.of({"memory": "1MiB"})).run())


def test_calls_that_differ_have_different_fingerprints():
    calls = [
        partial(described, "fft", X),
        partial(described, "fft", X.astype(np.float32)),
        partial(described, "fft", np.asfortranarray(X)),
        partial(described, "fft", X, norm="ortho"),
        partial(described, "fft", X, window=np.arange(1.0, 41)),
        partial(described, "fft", X, window=np.arange(2.0, 42)),
        partial(described, "fft", X, 32),
        partial(described, "fft", X, 32, method="singleton"),
        partial(described, "fft", X, 32, method="singleton", devices="hdf5"),
        partial(described, "fft", bigfft.open(saved(X))),
        partial(described, "fft", bigfft.open(saved(X), fill=0)),
        partial(described, "welch", X, nperseg=8),
        partial(described, "welch", X, nperseg=8, noverlap=3),
        partial(described, "welch", X, nperseg=8, detrend="linear"),
    ]
    fingerprints = [call().fingerprint for call in calls]
    assert None not in fingerprints and len(set(fingerprints)) == len(calls)
    assert fingerprints == [call().fingerprint for call in calls]


def test_only_our_own_plain_functions_are_known_by_name():
    assert fingerprint(partial(sum_slab, 1, (0,))) == fingerprint(partial(sum_slab, 1, (0,))) is not None
    assert fingerprint(partial(sum_slab, 1, (0,))) != fingerprint(partial(sum_slab, 2, (0,)))
    disguised = wraps(sum_slab)(lambda *args: None)
    nested = described("spectral_filter", X, np.hypot).builders[0]
    assert fingerprint(disguised) != fingerprint(sum_slab)
    for unknown in (noise, nested, partial(sum_slab, noise)):
        assert fingerprint(unknown) is None
