"""A description is frozen, is known by its fingerprint, and can feed another."""

import dataclasses
from functools import partial, wraps

import numpy as np
import pytest
from all_plans.steering import AMPLE, NoPlanError, RandomPlanner
from samples import noise, saved

import bigfft
from bigfft.jobs.composition import feed
from bigfft.jobs.fingerprints import fingerprint
from bigfft.jobs.job import Job
from bigfft.jobs.options import Options
from bigfft.planning.flows import FlowError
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


FIRST = {
    "fft": ("fft", X),
    "rfftn": ("rfftn", X, (15, 36)),
    "dctn": ("dctn", X),
    "convolve": ("convolve", X, KERNEL),
    "poisson": ("poisson", X, 1.0, "dirichlet"),
    "resample": ("resample", X, 17),
    "field": ("gaussian_field", (12, 40), ([0, 10], [1, 2])),
    "gradient": ("poisson", X[0], 1.0, "dirichlet"),
    "spectrogram": ("spectrogram", X.ravel(), 1.0, "hann", 16),
    "csd": ("csd", X.astype("f4"), X[::-1].astype("f4"), 1.0, "hann", 20),
}
KEYWORDS = {"field": {"seed": 1}, "gradient": {"gradient": True}}
SECOND = {
    "ifftn": ("ifftn", (14, 20)),
    "dst": ("dst", 3),
    "correlate": ("correlate", KERNEL[:1], "same"),
    "welch": ("welch", 1.0, "hann", 6),
    "fht": ("fht", 0.1, 0.5),
}


def array_of(result):
    return result[-1] if isinstance(result, tuple) else result


@pytest.mark.parametrize("second", SECOND)
@pytest.mark.parametrize("first", FIRST)
def test_one_transform_feeds_another_under_any_plan(first, second):
    (name, *arguments), keywords, (then, *others) = FIRST[first], KEYWORDS.get(first, {}), SECOND[second]
    expected = array_of(getattr(bigfft, then)(array_of(getattr(bigfft, name)(*arguments, **keywords)), *others))
    options = Options.of({"memory": AMPLE, "scratch": "."})
    both = feed(described(name, *arguments, **keywords), lambda x: described(then, x, *others), options)
    results = [Job(both, options).run()]
    for seed in range(3):
        try:
            results.append(Job(both, options, planner=RandomPlanner(seed, both, AMPLE * (seed % 2))).run())
        except NoPlanError:
            continue
    assert len(results) > 1
    for result in results:
        assert abs(array_of(result) - expected).max() < 1e3 * np.finfo(expected.dtype).eps * abs(expected).max()


def test_the_planner_joins_the_passes_of_two_transforms():
    x, options = saved(noise((64, 64, 64), np.float32)), Options.of({"memory": "1MiB", "out": "y.npy"})
    both = Job(feed(described("rfft", x), lambda k: described("fft", k, axis=1), options), options)
    assert len(both.plan.passes) == 1
    assert np.allclose(both.run(), np.fft.rfft2(np.load(x)), atol=1e-3)


def test_a_transform_that_needs_its_input_stored_says_so():
    with pytest.raises(FlowError, match="unless that is stored"):
        feed(described("fft", X), lambda x: described("csd", x, X, nperseg=8), Options.of({}))
