"""One case of the test of all plans: a random call, its untiled result, and the same call under random plans."""

import contextlib
import functools
import itertools
import math
import random
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import scipy.fft
from samples import double

import bigfft
from all_plans import calls
from all_plans.expressions import Expression
from all_plans.references import reference_of
from all_plans.steering import AMPLE, NoPlanError, RandomPlanner, log_uniform, some_room_for_sides
from bigfft.expressions.lowering import outline, programs
from bigfft.jobs import options
from bigfft.jobs.job import Job
from bigfft.planning import halos
from bigfft.storage import chunked
from bigfft.storage.io import flat, transfers
from bigfft.transforms.common import windows
from bigfft.transforms.convolution import lags, products
from bigfft.transforms.fourier import zoom
from bigfft.transforms.hankel import log_grid
from bigfft.transforms.signals import sweeps

ROUND_OFF = {False: 1e-11, True: 3e-5}
"""The largest error that passes, as a share of the largest value: in double precision, and in single."""
_APPROXIMATE = 1e-6  # the package integrates Siegman's missing disc only to about 1e-8
_MOST_REFUSALS = 50
_LOWER_THRESHOLDS = [
    (windows, "_LONGEST_TABLE", 16),
    (products, "_SHORTEST_SEGMENT", {1: 16, 2: 16, 3: 8}),
    (halos, "_SHORTEST_CORE", 16),
    (sweeps, "_BUDGET_PER_HALO_POINT", 4),
    (zoom, "_SHORTEST_BLOCK", 16),
    (lags, "_SHORTEST_SEGMENT", {1: 16, 2: 8, 3: 8}),
    (log_grid, "_FEWEST_FOR_STRIPS", 0),
    (log_grid, "_STRIP_WIDTHS", range(6, 3, -1)),
    (chunked, "SMALLEST_CHUNK_BYTES", 0),
    (transfers, "FEWEST_BATCHED_RUNS", 0),
    (outline, "_LEAST_WHOLE_POINTS", 7),
]
"""Sizes above which a transform or a store works in another way, and values that small arrays reach."""
_DIRECT_IO = [(flat, "DIRECT_FILE_BYTES", 0), (transfers, "DIRECT_RUN_BYTES", 0)]


class WrongResultError(AssertionError):
    pass


def _map_sources(function, value):
    if isinstance(value, dict):
        return {key: _map_sources(function, each) for key, each in value.items()}
    if isinstance(value, Expression):
        return replace(value, sources=_map_sources(function, value.sources))
    return function(np.asarray(value)) if isinstance(value, calls.Data) else value


def _deferred(arguments):
    return {name: each.deferred() if isinstance(each, Expression) else each for name, each in arguments.items()}


def _arrays_of(name, result):
    """Return a result as a flat list of arrays, in a form whose round-off is not magnified."""
    if name == "verify":
        return [np.array([float(bool(result)), getattr(result, "error", 0)])]
    if name == "pk_to_sigma":
        return [np.asarray(result[0]), np.asarray(result[1]) ** 2]
    if isinstance(result, tuple):
        return [array for each in result for array in _arrays_of(None, each)]
    return [np.array(result[...], ndmin=1)]


def _largest_error(found, expected):
    if found.shape != expected.shape or not np.array_equal(np.isnan(found), np.isnan(expected)):
        return math.inf
    found, expected = (np.nan_to_num(each.astype(np.result_type(each, float))) for each in (found, expected))
    return abs(found - expected).max() / (abs(expected).max() or 1)


def _stretched(grid):
    """Return a grid, or each of a tuple of grids, with the last bits of its step changed."""
    if isinstance(grid, tuple):
        return tuple(map(_stretched, grid))
    return grid * np.linspace(1, 1 + 8 * np.finfo(float).eps, len(grid))


def _other_values(factor, rng, array):
    return (array * factor * rng.uniform(0.9, 1, array.shape)).astype(array.dtype)


def _unrounded(found, expected):
    """Take the error of rounding, and no more, out of a result that was stored as int32."""
    if found.dtype != np.int32 or found.shape != expected.shape:
        return found
    error = found - np.clip(expected.astype(float), -(2**31), 2**31 - 1)
    return expected + (error - np.clip(error, -0.5, 0.5))


def _compare(found, expected, tolerance, what):
    errors = [_largest_error(*pair) for pair in zip(found, expected, strict=True)]
    if not all(error <= tolerance for error in errors):
        raise WrongResultError(f"off by {max(errors):.2g}: {what}")


@dataclass
class Case:
    """All of it follows from the transform's name and a seed, so a failure can be run again."""

    name: str
    seed: int
    function: object = None
    """For a transform that is not in the package."""

    def __post_init__(self):
        rng = random.Random(f"{self.name} {self.seed}")
        for attempt in itertools.count():
            self.call = calls.random_call(self.name, rng, self.function)
            self.arguments = self.call.arguments
            try:
                job = self._prepare(_map_sources(lambda array: array, self.arguments))
                break
            except ValueError:  # arguments that were drawn one by one may not go together
                if attempt == _MOST_REFUSALS:
                    raise
        # A transform that a test defines may hold functions that cannot be identified.
        assert job.description.fingerprint or self.function, f"{self} could not resume"
        self.untiled = self._result_of(job)

    def __str__(self):
        return f"{self.call} with seed {self.seed}"

    def _prepare(self, arguments, **keywords):
        with mock.patch.object(options, "LEAST_BUDGET", 0), warnings.catch_warnings(action="ignore"):
            return self.call.function.prepare(**_deferred(arguments), **keywords)

    @functools.cached_property
    def _spec(self):
        """The shape and type of what `out` takes; or None, if the transform has no `out`."""
        arguments = _map_sources(lambda array: array, self.arguments)
        return None if self.name == "verify" else self._prepare(arguments, out="out.npy").place.spec

    @property
    def _can_round(self):
        """Whether the result may be stored as integers: it is no table, and is compared as it is."""
        is_plain = not self.name.startswith("radial") and self.name != "pk_to_sigma"
        return is_plain and all(np.isfinite(each).all() for each in self.untiled)

    def _result_of(self, job):
        with warnings.catch_warnings(action="ignore"):
            return _arrays_of(self.name, job.run())

    def _reference(self, change=lambda array: array, **others):
        every = {name: self.call[name] for name in calls.parameters_of(self.call.function)} | others
        every = _map_sources(lambda array: change(double(array)) if array.dtype.kind in "fc" else array, every)
        with warnings.catch_warnings(action="ignore"):
            return _arrays_of(self.name, reference_of(self.name)(**every))

    def is_ill_conditioned(self):
        """Return whether changing the last bits of the input moves the reference about as far as the result is off.

        The phase of a value that is nearly zero is an example. No arithmetic could meet the tolerance there.
        """
        rng, expected = np.random.default_rng(0), self._reference()
        step = np.finfo(np.float32 if self.call.is_single else float).eps
        moved = [self._reference(lambda array: array * (1 + step * rng.standard_normal(array.shape))) for _ in range(3)]
        moved += [
            self._reference(**{name: _stretched(self.arguments[name])}) for name in {"r", "k"} & {*self.arguments}
        ]
        error, *moves = (max(map(_largest_error, each, expected)) for each in (self.untiled, *moved))
        return error < 3 * max(moves) < 100 * ROUND_OFF[self.call.is_single]

    def check_untiled(self):
        """Compare the result of the whole array at once with the independent reference."""
        every = {name: self.call[name] for name in calls.parameters_of(self.call.function)}
        found = [self.untiled[0] * [1, 0]] if self.name == "verify" else self.untiled
        tolerance = max(ROUND_OFF[self.call.is_single], _APPROXIMATE * every.get("correction", 0))
        _compare(found, self._reference(), tolerance, f"the untiled {self}")

    def check_repeats(self):
        """Call the function again and again, with other values in the same layouts. Each result must be a job's."""
        rng = np.random.default_rng(self.seed)
        for factor in (1, 0.5, 3):
            arguments = _map_sources(functools.partial(_other_values, factor, rng), self.arguments)
            arguments = _deferred(arguments)
            with warnings.catch_warnings(record=True, action="always") as expected_warnings:
                expected = _arrays_of(self.name, self.call.function.prepare(**arguments).run())
            with warnings.catch_warnings(record=True, action="always") as found_warnings:
                found = _arrays_of(self.name, self.call.function(**arguments))
            _compare(found, expected, ROUND_OFF[self.call.is_single], f"a repeat of {self}")
            assert [each.dtype for each in found] == [each.dtype for each in expected]
            assert {str(each.message) for each in found_warnings} == {str(each.message) for each in expected_warnings}

    @contextlib.contextmanager
    def _drawn(self, number):
        """Yield the setting of one plan, with the arguments and the keywords of its call."""
        rng = random.Random(f"{self.name} {self.seed} {number}")
        with tempfile.TemporaryDirectory(dir=".") as folder, contextlib.ExitStack() as stack:
            for threshold in _LOWER_THRESHOLDS if rng.random() < 0.7 else ():
                stack.enter_context(mock.patch.object(*threshold))
            if self.name == "compute" and rng.random() < 0.3:
                stack.enter_context(mock.patch.object(programs, "FEWEST_COMPILED_POINTS", 0))
            for threshold in _DIRECT_IO if rng.random() < 0.1 else ():
                stack.enter_context(mock.patch.object(*threshold))
            setting = _Setting(rng, Path(folder), stack, self._can_round, self.name)
            arguments = _map_sources(setting.source, self.arguments)
            yield rng, setting, arguments, setting.keywords(self._spec, next(iter(arguments.values())))

    def plan(self, number):
        """Return one random plan without running it, or None if the drawn options allow none."""
        with self._drawn(number) as (rng, _, arguments, keywords), contextlib.suppress(NoPlanError):
            return self._steered(arguments, keywords, number, some_room_for_sides(rng)).plan

    def check_plan(self, number):
        """Run the call under one random plan. Return its job, or None if the drawn options allow no plan."""
        with self._drawn(number) as (rng, setting, arguments, keywords):
            job, room = None, some_room_for_sides(rng)
            try:
                if earlier := setting.earlier_run(keywords):
                    job = self._steered(arguments, keywords | earlier, number, room)
                    with contextlib.suppress(KeyboardInterrupt):
                        self._result_of(job)
                job = self._steered(arguments, keywords, number, room)
                found = self._result_of(job)
            except NoPlanError:
                return None
            except Exception as error:
                error.add_note(self._describe(number, setting, job))
                raise
            tolerance = 1e-4 if self.name == "verify" and self.call.is_single else ROUND_OFF[self.call.is_single]
            found = [_unrounded(*pair) for pair in zip(found, self.untiled, strict=True)]
            _compare(found, self.untiled, tolerance, self._describe(number, setting, job))
        return job

    def check_inside_an_expression(self):
        """Defer the call, go on with its result, and run the whole under one random plan."""
        with self._drawn(0) as (rng, setting, _, _), warnings.catch_warnings(action="ignore"):
            stored = _map_sources(lambda array: bigfft.defer(setting.source(array)), self.arguments)
            results = self.call.function(**stored)
            results = results if isinstance(results, tuple) else (results,)
            place = next(n for n, each in enumerate(results) if isinstance(each, bigfft.Deferred))
            job = bigfft.compute.prepare(np.roll(-results[place], 1, 0), memory=AMPLE, scratch=".")
            planner = RandomPlanner(f"{self.name} {self.seed}", job.description, some_room_for_sides(rng))
            job = Job(job.description, job.options, planner=planner)
            found = (*results[:place], -np.roll(job.run(), -1, 0), *results[place + 1 :])
            what = self._describe("inside an expression", setting, job)
            _compare(_arrays_of(self.name, found), self.untiled, ROUND_OFF[self.call.is_single], what)

    def _describe(self, number, setting, job):
        return f"plan {number} of {self}; {setting}\n{vars(job).get('plan', '') if job else ''}"

    def _steered(self, arguments, keywords, number, room):
        """A small budget makes the transform offer the builders for large arrays. The planner then ignores it."""
        try:
            job = self._prepare(arguments, **keywords)
        except ValueError:  # as for a window that needs a table, or Singleton's method without scratch
            job = self._prepare(arguments, **keywords | {"memory": AMPLE, "scratch": None})
        planner = RandomPlanner(f"{self.name} {self.seed} {number}", job.description, room)
        return Job(job.description, replace(job.options, budget=AMPLE), planner=planner)


def _is_like(array, spec):
    return isinstance(array, np.ndarray) and (array.shape, array.dtype) == (spec.shape, spec.dtype)


class _Setting:
    """Where the sources lie and where the result goes, which the plan has to follow."""

    def __init__(self, rng, folder, stack, can_round, name):
        self._rng, self._folder, self._stack, self._can_round = rng, folder, stack, can_round
        self._names, self._drawn = itertools.count(), []
        self._defers = name != "compute" and rng.random() < 0.2
        self._works_in_place = not self._defers and not name.endswith("shift")

    def __str__(self):
        return ", ".join(self._drawn)

    def _choose(self, *forms):
        self._drawn.append(self._rng.choice(forms))
        return self._drawn[-1]

    def _chunked(self, shape, dtype):
        file = self._stack.enter_context(h5py.File(self._folder / f"{next(self._names)}.h5", "w"))
        filters = self._rng.choice([{}, {"compression": 1, "shuffle": True}])
        chunks = tuple(self._rng.randint(-(-n // 5), n) for n in shape)
        return file.create_dataset("x", shape, dtype, chunks=chunks, **filters)

    def source(self, array):
        """A source may also be an expression that gives the same values."""
        forms = "stored", "flipped", "transposed", "a sum", "transformed"
        form = self._choose(*forms) if self._defers and array.ndim else "stored"
        if form == "flipped":
            return np.flip(bigfft.defer(self._stored(np.flip(array))))
        if form == "transposed":
            return bigfft.defer(self._stored(array.T.copy())).T
        if form == "a sum":
            return bigfft.defer(self._stored(array * 3)) - 2 * bigfft.defer(self._stored(array))
        if form == "transformed" and array.shape[-1] > 1 and np.isfinite(array).all():
            there = bigfft.defer(self._stored(scipy.fft.dct(array)))
            return bigfft.idct(there)
        return self._stored(array)

    def _stored(self, array):
        form = self._choose("C order", "C order", "any order", "file", "file", "Fortran file", "chunked file")
        if form == "any order":
            order = self._rng.sample(range(array.ndim), array.ndim)
            return array.transpose(order).copy().transpose(np.argsort(order))
        if form == "chunked file":
            dataset = self._chunked(array.shape, array.dtype)
            dataset[...] = array
            return dataset
        if form == "C order":
            return array.copy()
        path = self._folder / f"{next(self._names)}.npy"
        np.save(path, np.asfortranarray(array) if form == "Fortran file" else array)
        return path

    def keywords(self, spec, first_source):
        form = self._choose(
            "no out", "no out", "out file", "out file", "out in Fortran order", "out chunked", "in place", "out rounded"
        )
        keywords = {"memory": log_uniform(self._rng, 1 << 10, 1 << 21), "scratch": self._folder}
        if self._rng.random() < 0.12:
            keywords["scratch"] = False
            self._drawn.append("no scratch")
        elif self._rng.random() < 0.15:
            keywords["scratch"] = [self._folder] * 4
            self._drawn.append("four scratch folders")
        if spec is None:
            return keywords
        if form == "out file":
            keywords |= {"out": self._folder / "out.npy", "overwrite": True}
        elif form == "out in Fortran order":
            keywords["out"] = np.empty(spec.shape, spec.dtype, order="F")
        elif form == "out chunked":
            keywords["out"] = self._chunked(spec.shape, spec.dtype)
        elif form == "in place" and _is_like(first_source, spec) and self._works_in_place:
            keywords["out"] = first_source
        elif form == "out rounded" and self._can_round and spec.dtype.kind == "f":
            keywords |= {"out": self._folder / "out.npy", "overwrite": True, "out_dtype": "int32", "clip": True}
        return keywords

    def earlier_run(self, keywords):
        """Return the keywords of a run that comes first, if any: one that finishes, or one that is interrupted."""
        share = self._rng.random()

        def interrupt(done, total):
            if done >= share * total:
                raise KeyboardInterrupt

        out = keywords.get("out")
        if isinstance(out, np.ndarray):  # which may be the source
            return None
        kind = self._choose("first run", "first run", "second run", "resumed" if isinstance(out, Path) else "first run")
        return {"first run": None, "second run": {"progress": False}, "resumed": {"progress": interrupt}}[kind]
