"""A checked call as a job: its result, its plan, and its attempts in single and in double precision."""

from __future__ import annotations

import logging
import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.engine import rounding
from bigfft.engine.decoding import describe
from bigfft.forks import cached_property
from bigfft.jobs import placement, room
from bigfft.jobs.arrays import Arrays
from bigfft.jobs.attempt import Attempt
from bigfft.jobs.budget import Budget, Planner
from bigfft.jobs.numerics import precision
from bigfft.jobs.numerics.sampling import baseline_of
from bigfft.jobs.options import Options
from bigfft.jobs.recovery.journal import fingerprint
from bigfft.jobs.recovery.publishing import run_into_file
from bigfft.jobs.recovery.workarea import check_space, earlier_journal
from bigfft.jobs.scratch import Scratch
from bigfft.notices import warn
from bigfft.planning.search.planner import find_plan
from bigfft.planning.search.problem import Builder, Destination, Problem, result_of
from bigfft.plans.passes import OUTPUT, Plan
from bigfft.plans.resources import Resources
from bigfft.ranges import OutOfRangeError, WorkOutOfRangeError, cure_for, describe_range
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.devices import Device
from bigfft.storage.locations import is_path
from bigfft.storage.memory import InMemory, reserve_mapped
from bigfft.storage.outputs.dispatch import as_output
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.sources.handles import OneFile
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.store import Store

Accumulators = Mapping[str, np.ndarray]

logger = logging.getLogger("bigfft")


@dataclass
class Job:
    """A checked call. A transform fills in the first four fields, and those of the rest that it needs."""

    name: str
    inputs: Sequence[Store]
    options: Options
    builders: Sequence[Builder]
    """Ways to do it. The planner takes the cheapest that fits."""
    attributes: dict[str, Any] = field(default_factory=dict)
    """Numbers, texts and lists of numbers, which the result records."""
    grid: tuple[int, np.ndarray] | None = None
    """An axis of the result, and its coordinates."""
    finish: Callable[[Any, Accumulators], Any] = lambda result, accumulators: result
    """From the result (None if there are only accumulators) to what the call returns."""
    fewest_passes: bool = False
    wanted_passes: int | None = None
    """For these two, see `Problem`."""
    planner: Planner = find_plan
    device_kind: str | None = None
    devices: Sequence[Device] = ()
    """These three are for Singleton's method."""
    weights: Sequence[float] = ()
    """The extremes of what it multiplies lines by. Where they are far apart, it works in double precision."""
    ignores_mean_along: Sequence[int] = ()
    """The axes, if a constant added to each line or plane along them would leave the result as it is."""
    advice: str = ""
    """How it could do with less memory."""
    growth: room.Growth | None = None
    """The argument to blame, if the job is too large to be stored."""
    powers: precision.Powers | None = None
    holds_doubles: bool = False
    """Whether the result is in double precision, whatever the work is done in."""
    coordinates: Callable[[], Coordinates] | None = None
    """Gives those of the result. By default they are the first input's, but for the "axes" among the attributes."""
    makes_coordinates: bool = False
    """Whether the result has those even if no input has any."""
    grid_name: str = "k"
    afterwards: Callable[[Any], None] = lambda result: None
    """Gets what the call returns, while the job can still resume."""
    attempt: Attempt | None = None

    @cached_property
    def real_bytes(self) -> int:
        """Of the precision that was asked for."""
        return self.options.real_bytes(*self.inputs)

    @property
    def result_bytes(self) -> int:
        return 8 if self.holds_doubles else self.real_bytes

    @cached_property
    def spec(self) -> ResultSpec:
        room.check_points(self.growth.points if self.growth else 0, self.growth)
        shape, dtype = result_of(self.builders[0], list(map(describe, self.inputs)), self.result_bytes)
        room.check_points(math.prod(shape), self.growth)
        original = self.inputs[0].shape if self.inputs else shape
        attributes = {"transform": self.name, "original_shape": list(original)} | self.attributes
        return ResultSpec(shape, dtype, attributes, self.grid, zarr_format=self.options.zarr_format)

    @cached_property
    def _place(self) -> tuple[Output | Store | None, Destination]:
        out = self.options.out
        if out is None:
            return None, Destination(in_memory=True)
        if not is_path(out):
            return placement.array_destination(out, self.spec, self.inputs)
        output = as_output(out)
        self.spec.coordinates = self._coordinates_for(output)
        return output, placement.file_destination(output, self.spec, self.inputs, self.options)

    def _coordinates_for(self, output: Output) -> Coordinates:
        """A file that cannot hold them leaves them to the lazy array, unless they would take long to look through."""
        sources = [store.coordinates for store in self.inputs]
        are_cheap = output.holds_coordinates or all(each.is_quick_to_read for each in sources)
        if not (any(sources) or self.makes_coordinates) or not are_cheap:
            return Coordinates(())
        if self.coordinates is not None:
            return self.coordinates()
        if "axes" not in self.attributes or len(self.spec.shape) != len(sources[0].axes):
            return Coordinates(())
        new = dict.fromkeys(self.attributes["axes"], Coordinate())
        if self.grid is not None:
            new[self.grid[0]] = Coordinate(self.grid_name, self.grid[1])
        return sources[0].replaced(new).of_another_quantity() if sources[0] else Coordinates(())

    @property
    def output(self) -> Output | None:
        return self._place[0] if isinstance(self._place[0], Output) else None

    @cached_property
    def _problem(self) -> Problem:
        options, (target, destination) = self.options, self._place
        if len(options.scratch or ()) > 1 and (not self.device_kind or len(options.scratch or ()) != 4):
            raise ValueError("scratch names several folders; give one, or four with method='singleton'")
        scratch, shared = options.scratch is not None, options.executor is not None
        if shared:
            if self.device_kind:
                raise ValueError(
                    "Singleton's method is sequential, and cannot use a cluster; leave out the one or the other"
                )
            if not scratch:
                raise ValueError("a cluster may run a task twice, so it cannot work in place; allow scratch")
            placement.check_cluster_can_reach(self.inputs, target)
        inputs, widths = list(map(describe, self.inputs)), (self.real_bytes, self.result_bytes)
        return Problem(
            self.builders, inputs, *widths, destination, scratch, shared, self.fewest_passes, self.wanted_passes
        )

    @property
    def _budget(self) -> Budget:
        is_loaded = self.options.out is None and not self.devices and any(each.is_external for each in self.inputs)
        options, held_bytes = self.options, self.spec.nbytes if is_loaded else 0
        return Budget(options.budget, options.workers, options.disk, self.planner, held_bytes)

    @cached_property
    def plan(self) -> Plan:
        problem = self._problem
        if any(0 in store.shape for store in self.inputs):
            return self._titled(Plan((), {}, Resources(self.options.budget), self.spec.shape, self.spec.dtype))
        if not precision.fits(self.weights, self.real_bytes):
            problem = replace(problem, real_bytes=8)
        elif precision.magnifies_round_off(self.weights) and self._plan_in_double:
            return self._plan_in_double
        if found := self._budget.plan(problem):
            return self._titled(found)
        raise self._budget.refusal(self.name, problem, [self.advice, *(store.chunk_advice for store in self.inputs)])

    @cached_property
    def _plan_in_double(self) -> Plan | None:
        """For a job in single precision: the same result by way of double, if that can be done."""
        if self.real_bytes == 8 or self.devices:
            return None
        found = self._budget.plan(replace(self._problem, real_bytes=8))
        return found and self._titled(found)

    @property
    def outline(self) -> str | None:
        """A digest of all that the plan depends on, or None if some of that cannot be compared.

        A plan holds the builders' functions with their values, such as a spectrum that was read from a file. So the
        digest covers the operations themselves.
        """
        problem, resources = self._problem, Resources(self.options.budget, disk_kind=self.options.disk)
        chains = [chain for builder in self.builders for chain in problem.chain_set(builder, resources).chains]
        work = [[chain.source, chain.start, chain.operations, chain.target] for chain in chains]
        return fingerprint(replace(problem, builders=()), work, resources, self.spec.attributes, list(self.weights))

    def _titled(self, found: Plan) -> Plan:
        in_double = self.real_bytes == 4 and bool(found.passes) and found.every_pass[0].real_bytes == 8
        title = self.name + "".join(f": {format_shape(each.shape)} {each.value_dtype}" for each in self.inputs[:1])
        return replace(found, title=f"{title}, in double precision" if in_double else title)

    def _scratch(self) -> Scratch:
        target = self._place[0]
        beside = [target.path] if target and target.path else []
        beside += (
            [path for store in self.inputs for path in store.paths[:1]] if self.options.executor is not None else []
        )
        default = beside[0].parent if beside else Path(tempfile.gettempdir())
        return Scratch(self.options.scratch or [default], self.device_kind or "mmap", self.devices)

    def check(self) -> None:
        """Everything that can be refused without touching a file."""
        if self.output is not None:
            self.output.check(self.options.overwrite or self.output.home.exists())
        self._check_room_without_a_plan()
        plan = self.plan
        if self.output is not None and not self.output.home.exists():  # or else a resumed job has its room already
            nearest, needs = self.output.existing_folder, self._scratch().needs(plan)
            check_space([self.output.space_for(self.spec), *((at if at.exists() else nearest, n) for at, n in needs)])

    def _check_room_without_a_plan(self) -> None:
        output, growth = self.output, self.growth
        if self.devices or (output is not None and output.home.exists()):  # those have their room already
            return
        spec = self.spec
        if output is not None:
            room.check_disk(*output.space_for(spec), f"the result, of {format_shape(spec.shape)} points,", growth)
        elif self.options.out is None:
            room.check_memory_for_result(spec, growth)
        if growth and (size := growth.points * self.real_bytes) > self.options.budget:
            folder = self._scratch().parents[0]
            folder = output.existing_folder if output and not folder.exists() else folder
            room.check_disk(folder, size, f"an intermediate array of {growth.points} points", growth)

    def run(self) -> Any:
        """In the precision that was asked for; and over again in double, if that runs out of range."""
        self.check()
        if self.options.executor is not None and self._place[0] is None and self.plan.writes_output:
            return self._run_through_file()
        if self.ignores_mean_along:
            self._remove_baselines()
        if self._expects_single_to_fail() and self._plan_in_double:
            self.plan = self._plan_in_double
        try:
            return self._attempt()
        except OutOfRangeError as error:
            if self._problem.destination.aliased:
                raise OutOfRangeError(
                    f"{error}; the array was transformed in place, so it must be made again"
                ) from None
            if not (isinstance(error, WorkOutOfRangeError) and self._can_do_over()):
                raise
        logger.warning("%s leaves the range of single precision on the way; doing it in double", self.name)
        assert self._plan_in_double is not None
        self.plan = self._plan_in_double
        return self._attempt()

    def _remove_baselines(self) -> None:
        """The round-off of a large mean would drown the variations about it."""
        for store in self.inputs:
            store.baseline = baseline_of(store)
        if self.plan.passes and self.plan.passes[0].direct and any(store.baseline for store in self.inputs):
            del self.plan, self._problem  # the caller's array can no longer be read as it lies

    def _expects_single_to_fail(self) -> bool:
        if self.real_bytes == 8:
            return False
        if self._problem.destination.aliased:  # there will be no second chance
            return precision.looks_extreme(self.inputs[0])
        axes = self.ignores_mean_along
        if axes and any(precision.has_dominant_means(store, axes) for store in self.inputs):
            return True
        journal = earlier_journal(self.output.folder) if self.output else None
        return journal is not None and journal.in_double

    @property
    def _in_single(self) -> bool:
        return any(each.real_bytes == 4 for each in self.plan.every_pass)

    def _can_do_over(self) -> bool:
        return self._in_single and not self._problem.destination.aliased and self._plan_in_double is not None

    def _judge(self, readings: precision.Readings, finished: bool) -> None:
        if precision.work_underflowed(readings) and self._can_do_over():
            raise WorkOutOfRangeError(f"the numbers become too small for {describe_range(4)}; {cure_for(4)}")
        if finished:
            self.report_loss(readings)

    def round_into(self, sums: np.ndarray, result: np.ndarray) -> None:
        """For a `finish` whose result is an accumulator, which is kept in double precision."""
        self.report_loss({rounding.RESULT: rounding.round_into(sums, result, self.plan.resources)})

    def report_loss(self, readings: precision.Readings) -> None:
        """A file would outlive the warning, so a ruined result is not put in one."""
        if loss := precision.loss_in(readings, 4 if self._in_single else self.result_bytes, self.powers):
            if loss.is_ruin and self.output is not None:
                raise OutOfRangeError(loss.message)
            warn(loss.message)

    def _attempt(self) -> Any:
        options, (target, destination) = self.options, self._place
        arrays = Arrays(self.plan, self.inputs, self._scratch(), destination.aliased)
        run = self.attempt = Attempt(self.plan, arrays, options.progress, options.executor, self._judge)
        try:
            if isinstance(target, Output):
                return self._attempt_into_file(run, target)
            return self._attempt_into_array(run, target)
        finally:  # a job and its run refer to each other, so its arrays would wait for the garbage collector
            arrays.unbind()
            run.judge = Attempt.judge

    def _attempt_into_array(self, run: Attempt, target: Store | None) -> Any:
        result = self.options.out
        if target is not None:
            reserve_mapped(target)
        elif self.plan.writes_output:
            result = np.empty(self.plan.shape, self.plan.dtype)
            target = InMemory(result, OUTPUT)
        run.into_store(target)
        return self._deliver(result, run)

    def _attempt_into_file(self, run: Attempt, output: Output) -> Any:
        run.journal.in_double = self.real_bytes == 4 and not self._in_single
        run.journal.default_budget = self.options.budget if self.options.has_default_budget else None
        results = []

        def deliver() -> None:
            coordinates = None if output.holds_coordinates else self.spec.coordinates
            array = LazyArray(OneFile(output.published, output.reader(self.spec)), None, coordinates)
            results.append(self._deliver(array, run))

        run_into_file(run, output, self.spec, self.options.overwrite, deliver)
        return results[0]

    def _deliver(self, array: Any, run: Attempt) -> Any:
        result = self.finish(array, run.journal.accumulators)
        self.afterwards(result)
        return result

    def _run_through_file(self) -> Any:
        """Workers cannot write into this process's memory."""
        with tempfile.TemporaryDirectory(prefix="bigfft-", dir=self._scratch().parents[0]) as folder:
            options = replace(self.options, out=Path(folder, "result.npy"))
            return replace(self, options=options, finish=lambda lazy, sums: self.finish(lazy[...], sums)).run()
