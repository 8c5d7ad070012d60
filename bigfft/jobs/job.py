"""A job runs a description with the caller's options. It finds the plan, and owns all the state of the run."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.engine import rounding
from bigfft.engine.decoding import layout_of
from bigfft.forks import cached_property
from bigfft.jobs import room
from bigfft.jobs.arrays import Arrays
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.budget import Budget, Planner
from bigfft.jobs.description import Description, Outcome
from bigfft.jobs.fingerprints import fingerprint
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.sampling import baseline_of
from bigfft.jobs.options import Options
from bigfft.jobs.placement import Placement
from bigfft.jobs.recovery.journal import Journal
from bigfft.jobs.recovery.publishing import publishing
from bigfft.jobs.recovery.resuming import digest_of
from bigfft.jobs.recovery.workarea import check_space, earlier_journal
from bigfft.jobs.scratch import Scratch
from bigfft.notices import status, warn
from bigfft.planning.search.planner import find_plan
from bigfft.planning.search.problem import Problem
from bigfft.planning.search.singleton import plan_singleton
from bigfft.plans.passes import OUTPUT, Plan
from bigfft.plans.resources import Resources
from bigfft.ranges import OutOfRangeError, WorkOutOfRangeError, cure_for, describe_range
from bigfft.sizes import format_shape
from bigfft.storage.devices import Device
from bigfft.storage.memory import InMemory, open_array, reserve_mapped
from bigfft.storage.outputs.output import Output
from bigfft.storage.outputs.side_files import SideFile
from bigfft.storage.sources.handles import OneFile
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.store import Store


@dataclass
class Job:
    description: Description
    options: Options
    side_files: Sequence[SideFile] = ()
    """Files such as plots. They are made from the call's return value, while the job can still resume."""
    known_plans: dict[str, Plan] | None = None
    """Plans by fingerprint. Jobs that share this dictionary search for each plan only once."""
    devices: Sequence[Device] = ()
    """The caller's own four devices for Singleton's method."""
    planner: Planner | None = None
    """A planner to use in place of the one that the description calls for."""
    attempt: Attempt | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.name, self.inputs = self.description.name, self.description.inputs
        self._numerics, self._hints = self.description.numerics, self.description.hints
        self.place = Placement(self.description, self.options)
        if self.place.table and (as_table := self.description.table):
            write = partial(_write_table, as_table.curves_of, self.place.table.suffix)
            self.side_files = [*self.side_files, SideFile(self.place.table, self.options.overwrite, write)]

    @cached_property
    def _problem(self) -> Problem:
        options, place, hints, folders = self.options, self.place, self._hints, len(self.options.scratch or ())
        if hints.singleton and folders not in (0, 1, 4):
            raise ValueError(
                f"scratch names {folders} folders; for Singleton's method give one, or one for each of its four devices"
            )
        if options.executor is not None:
            if hints.singleton:
                raise ValueError(
                    "Singleton's method is sequential, and cannot use a cluster; leave out the one or the other"
                )
            if options.scratch is None:
                raise ValueError("a cluster may run a task twice, so it cannot work in place; allow scratch")
            place.check_cluster_can_reach()
        return Problem(
            self.description.builders,
            list(map(layout_of, self.inputs)),
            real_bytes=place.real_bytes,
            result_bytes=place.result_bytes,
            destination=place.destination,
            scratch=options.scratch is not None,
            shared=options.executor is not None,
            fewest_passes=hints.fewest_passes,
            wanted_passes=hints.wanted_passes,
        )

    @property
    def _budget(self) -> Budget:
        options, singleton = self.options, self._hints.singleton
        is_loaded = options.out is None and not self.devices and any(each.info.is_external for each in self.inputs)
        planner = self.planner or (partial(plan_singleton, singleton) if singleton else find_plan)
        held_bytes = self.place.spec.nbytes if is_loaded else 0
        return Budget(options.budget, options.workers, options.disk, planner, held_bytes)

    @cached_property
    def plan(self) -> Plan:
        if self.known_plans is None or self.description.fingerprint is None:
            return self._find_plan()
        setting = replace(self._problem, builders=()), self.options.budget, self.options.workers, self.options.disk
        key = str(fingerprint(self.description.fingerprint, *setting))
        if key not in self.known_plans:
            self.known_plans[key] = self._find_plan()
        return self.known_plans[key]

    def _find_plan(self) -> Plan:
        problem, weights = self._problem, self._numerics.weights
        if any(0 in store.shape for store in self.inputs):
            spec = self.place.spec
            return self._with_title(Plan((), {}, Resources(self.options.budget), spec.shape, spec.dtype))
        if not precision.fits(weights, problem.real_bytes):
            problem = replace(problem, real_bytes=8)
        elif precision.magnifies_round_off(weights) and self._plan_in_double:
            return self._plan_in_double
        if found := self._budget.plan(problem):
            return self._with_title(found)
        cures = [self._hints.advice, *(store.info.chunk_advice for store in self.inputs)]
        raise self._budget.refusal(self.name, problem, cures)

    @cached_property
    def _plan_in_double(self) -> Plan | None:
        """A plan that gives the same single-precision result by way of double precision, if there is one."""
        if self.place.real_bytes == 8 or self.devices:
            return None
        found = self._budget.plan(replace(self._problem, real_bytes=8))
        return found and self._with_title(found)

    def _with_title(self, found: Plan) -> Plan:
        in_double = self.place.real_bytes == 4 and bool(found.passes) and found.every_pass[0].real_bytes == 8
        in_double &= not self.description.is_expression  # there each chain has the precision that its types need
        title = self.name + "".join(f": {format_shape(each.shape)} {each.value_dtype}" for each in self.inputs[:1])
        return replace(found, title=f"{title}, in double precision" if in_double else title)

    def _scratch(self) -> Scratch:
        target, singleton = self.place.output or self.place.target, self._hints.singleton
        beside = [target.path] if target and target.path else []
        if self.options.executor is not None:
            beside += [path for store in self.inputs for path in store.paths[:1]]
        default = beside[0].parent if beside else Path(tempfile.gettempdir())
        return Scratch(self.options.scratch or [default], singleton.device_kind if singleton else "mmap", self.devices)

    @staticmethod
    def numpy_settings() -> np.errstate:
        """Return NumPy's error settings for a job, so that the caller's `np.seterr` cannot make an underflow fatal."""
        return np.errstate(all="ignore" if set(np.geterr().values()) == {"ignore"} else "warn", under="ignore")

    def check(self) -> None:
        """Raise any error that can be found without changing a file. If the disk is short, try another plan first."""
        output = self.place.output
        is_resumed = output is not None and output.home.exists()  # its disk space is then already reserved
        for file in self.side_files:
            file.check()
        _ = self.place.destination
        if output is not None:
            output.check(self.place.overwrite or is_resumed)
        if not (self.devices or is_resumed):
            self._check_room_without_a_plan()
        if output is None:
            _ = self.plan
        elif not is_resumed:
            if not self._has_room(output):
                self._take_largest_tiles_if(lambda other: other._has_room(output))
                self._check_room(output)
        elif self.plan.scratch_bytes and (journal := earlier_journal(output.folder)) and not self._wrote(journal):
            self._take_largest_tiles_if(lambda other: other._wrote(journal))

    def _check_room(self, output: Output) -> None:
        needs = ((at if at.exists() else output.existing_folder, n) for at, n in self._scratch().needs(self.plan))
        check_space([output.space_for(self.place.spec), *needs])

    def _has_room(self, output: Output) -> bool:
        try:
            self._check_room(output)
        except OSError:
            return False
        return True

    @property
    def _fingerprint(self) -> str | None:
        """A digest of all that decides the stored values, apart from the inputs' values and the plan."""
        return self.description.fingerprint and fingerprint(self.description.fingerprint, self.options.clip)

    def _wrote(self, journal: Journal) -> bool:
        """Return whether the journal belongs to this job's plan."""
        plan = (journal.in_double and self._plan_in_double) or self.plan
        return journal.arguments == digest_of(self._fingerprint, plan, self.place.spec)

    def _take_largest_tiles_if(self, accepts: Callable[[Job], bool]) -> None:
        """Change to the plan that uses the whole budget, if it is accepted. It is slower, but may need less scratch."""
        other = Job(self.description, self.options, devices=self.devices, planner=self.planner)
        other._problem = replace(self._problem, minds_fresh_memory=False)
        if accepts(other):
            self._problem, self.plan = other._problem, other.plan
            vars(self).pop("_plan_in_double", None)

    def _check_room_without_a_plan(self) -> None:
        output, spec, growth = self.place.output, self.place.spec, self._hints.growth
        if output is not None:
            room.check_disk(*output.space_for(spec), f"the result, of {format_shape(spec.shape)} points,", growth)
        elif self.options.out is None:
            room.check_memory_for_result(spec, growth)
        if growth and (size := growth.points * self.place.real_bytes) > self.options.budget:
            folder = self._scratch().parents[0]
            folder = output.existing_folder if output and not folder.exists() else folder
            room.check_disk(folder, size, f"an intermediate array of {growth.points} points", growth)

    def run(self, when_published: Callable[[], None] = lambda: None) -> Any:
        """Run in the precision that was asked for, and again in double precision if that runs out of range."""
        self._when_published = when_published
        self.check()
        if self.place.output and (remarks := self.place.output.remarks(self.place.spec)):
            warn(f"{self.place.output.location}: {'; '.join(remarks)}")
        if self.options.executor is not None and self.options.out is None and self.plan.writes_output:
            return self._run_through_file()
        if self._numerics.ignores_mean_along:
            self._remove_baselines()
        if self._expects_single_to_fail() and self._plan_in_double:
            self.plan = self._plan_in_double
        try:
            return self._attempt()
        except OutOfRangeError as error:
            if self.place.destination.aliased:
                message = f"{error}; the array was transformed in place, so it must be made again"
                raise OutOfRangeError(message) from None
            if not (isinstance(error, WorkOutOfRangeError) and self._can_retry_in_double()):
                raise
        status(f"{self.name} leaves the range of single precision on the way; doing it in double")
        assert self._plan_in_double is not None
        self.plan = self._plan_in_double
        return self._attempt()

    def _remove_baselines(self) -> None:
        """Subtract a large mean as the inputs are read, since its round-off would hide the variations about it."""
        self.inputs = [store.with_info(baseline=baseline_of(store)) for store in self.inputs]
        if self.plan.passes and self.plan.passes[0].direct and any(store.info.baseline for store in self.inputs):
            del self.plan, self._problem  # the kernel can no longer read the caller's array directly

    def _expects_single_to_fail(self) -> bool:
        if self.place.real_bytes == 8:
            return False
        if self.place.destination.aliased:  # the input is overwritten, so the job cannot be retried
            return precision.looks_extreme(self.inputs[0])
        axes = self._numerics.ignores_mean_along
        if axes and any(precision.has_dominant_means(store, axes) for store in self.inputs):
            return True
        journal = earlier_journal(self.place.output.folder) if self.place.output else None
        return journal is not None and journal.in_double

    @property
    def _in_single(self) -> bool:
        return any(each.real_bytes == 4 for each in self.plan.every_pass)

    def _can_retry_in_double(self) -> bool:
        return self._in_single and not self.place.destination.aliased and self._plan_in_double is not None

    def _check_range(self, readings: precision.Readings, finished: bool) -> None:
        if precision.work_underflowed(readings) and self._can_retry_in_double():
            raise WorkOutOfRangeError(f"the numbers become too small for {describe_range(4)}; {cure_for(4)}")
        if finished:
            self._report_loss(readings)

    def _rounded(self, sums: np.ndarray) -> np.ndarray:
        rule = self.place.rounding
        result = np.empty(sums.shape, f"f{self.place.real_bytes}" if rule is None else self.place.spec.dtype)
        self._report_loss({rounding.RESULT: rounding.round_into(sums, result, self.plan.resources, rule)})
        return result

    def _report_loss(self, readings: precision.Readings) -> None:
        """Warn of digits lost to underflow. Raise if a useless result would go to a file, which outlives a warning."""
        real_bytes = 4 if self._in_single else self.place.result_bytes
        precision.report_nonfinite(readings, math.prod(self.plan.shape))
        if self.place.rounding is not None:
            readings = precision.report_rounding(readings, self.place.spec.dtype)
        if loss := precision.loss_in(readings, real_bytes, self._numerics.powers):
            if loss.is_fatal and self.place.output is not None:
                raise OutOfRangeError(loss.message)
            warn(loss.message)

    def _attempt(self) -> Any:
        arrays = Arrays(self.plan, self.inputs, self._scratch(), self.place.destination.aliased, self.place.rounding)
        arrays.counts_nonfinite = self.description.counts_nonfinite
        attempt = Attempt(self.plan, arrays, self.options.progress, self.options.executor, self._check_range)
        self.attempt = attempt
        try:
            return self._into_file(attempt, self.place.output) if self.place.output else self._into_array(attempt)
        finally:  # a job and its attempt refer to each other, so its arrays would wait for the garbage collector
            arrays.unbind()
            attempt.check_range = Attempt.check_range

    def _into_array(self, attempt: Attempt) -> Any:
        array, target = self.options.out, self.place.target
        if target is not None:
            reserve_mapped(target)
        elif self.plan.writes_output:
            array = np.empty(self.plan.shape, self.plan.dtype)
            target = InMemory(array, OUTPUT)
        attempt.into_store(target)
        return self.finish(array, attempt.journal.accumulators, self.inputs)

    def _into_file(self, attempt: Attempt, output: Output) -> Any:
        attempt.journal.in_double = self.plan is vars(self).get("_plan_in_double")
        attempt.journal.default_budget = self.options.budget if self.options.has_default_budget else None
        with publishing(attempt, output, self.place.spec, self._fingerprint, self.place.overwrite):
            result = self.finish(self._published(output), attempt.journal.accumulators, self.inputs)
            for file in self.side_files:
                file.write(result)
            if self.place.table:
                output.path.unlink()
            self._when_published()
        for file in self.side_files:
            file.clear()
        return result

    def _published(self, output: Output) -> LazyArray:
        spec = self.place.spec
        coordinates = None if output.holds_coordinates else spec.coordinates
        if not self.place.table:
            return LazyArray(OneFile(output.published, output.reader(spec)), None, coordinates)
        # The array behind a table is about to be removed. A mapping outlives its file's name, except on Windows.
        is_large = spec.nbytes > self.options.budget // 8 and os.name == "posix"
        return LazyArray(partial(open_array, np.load(output.path, "r" if is_large else None)), None, coordinates)

    def finish(self, array: object, accumulators: Mapping[str, np.ndarray], inputs: Sequence[Store]) -> Any:
        """Review what the passes have produced, and return what the call returns."""
        outcome = Outcome(array, accumulators, inputs, self._rounded, self._report_loss)
        self.description.review(outcome)
        return self.description.finish(outcome)

    def _run_through_file(self) -> Any:
        """Run into a temporary file and load it, since workers cannot write into this process's memory."""
        finish = self.description.finish
        loading = replace(self.description, finish=lambda outcome: finish(outcome._replace(array=outcome.array[...])))
        with tempfile.TemporaryDirectory(prefix="bigfft-", dir=self._scratch().parents[0]) as folder:
            return Job(loading, replace(self.options, out=Path(folder, "result.npy"))).run()


def _write_table(curves_of: Callable[[Any], Any], suffix: str, path: Path, result: object) -> None:
    curves_of(result).write(path, suffix)
