"""A planner that takes any legal plan, and not the cheapest.

The real planner splits an axis only if it is too long for the cache or for a tile. This one pretends that both are
tiny, so that an array of a few thousand values meets the choices of one that fills a disk.
"""

import itertools
import math
import random
from dataclasses import replace

from bigfft.kernels import workspace
from bigfft.planning.choices import Choices
from bigfft.planning.search.assembly import tiled_plan
from bigfft.planning.search.cutting import CostedPasses, Leg
from bigfft.planning.search.singleton import plan_singleton
from bigfft.planning.search.tiling import Effort
from bigfft.plans.disks import DISKS
from bigfft.plans.resources import Resources

AMPLE = 1 << 40
_ATTEMPTS = 12
_MOST_TILES = 9  # in a pass. More take longer, and are no different
_MOST_PASSES = 6  # of a chain
_MOST_REALS = 600_000  # of any array. A chirp inside a chirp can grow far beyond the input


class NoPlanError(Exception):
    """No legal plan was found, as for a job that is denied scratch and cannot do without."""


def log_uniform(rng, least, most):
    return round(math.exp(rng.uniform(math.log(least), math.log(most))))


def scaled_down(rng, input_bytes):
    """Return resources whose sizes are drawn one by one, where the real ones all follow from the budget."""
    resources = Resources(rng.choice([1 << 12, 1 << 20, 1 << 30]), rng.choice([1, 1, 1, 2]))
    line_slots = rng.choice([32, 64, 128, 256, 512, 2048, 32768])
    vars(resources).update(
        line_slots=line_slots,
        workspace_bytes=workspace.workspace_bytes(max(512, line_slots)),
        slab_points=log_uniform(rng, 300, 20_000),
        most_workers=2,
        tile_room=log_uniform(rng, 16, 100 * max(input_bytes, 1000)),
        disk=DISKS["ssd"]._replace(buffer_costs={rng.choice([2, 3, 4]): 1.0}),
    )
    return resources


def some_room_for_sides(rng):
    """Return room for all sides, for none, or for the small ones, such as the face of a wall."""
    return rng.choice([AMPLE, 0, log_uniform(rng, 1000, 10_000)])


class _RandomChoices(Choices):
    def __init__(self, rng, pads_early):
        super().__init__({}, pads_early)
        self._rng = rng

    def pick(self, question, options):
        """A way that is no split, such as a chirp, is one option among many factors. It is drawn more often."""
        is_about_a_split = all(isinstance(option, int) for option in options)
        others = [option for option in options if is_about_a_split and option <= 0]
        return super().pick(question, [self._rng.choice(others if others and self._rng.random() < 0.3 else options)])


def _random_widths(rng, free):
    widths, wanted, tiles = dict(free), rng.randint(1, 5), 1
    for dim in rng.sample(sorted(free), len(free)):
        if tiles < wanted and free[dim] > 1:
            least = -(-free[dim] // (_MOST_TILES // tiles))
            widths[dim] = rng.randint(least, max(least, free[dim] - 1))
            tiles *= -(-free[dim] // widths[dim])
    return widths


def _random_pass(rng, cuts, leg, arrays, tiler):
    """Tiles have any widths; or the tiler shapes them for a small room, which makes it follow the chunks."""
    untiled = leg.demands.untiled
    if rng.random() < 0.25 and untiled.free:
        whole = untiled.least_bytes(tiler.real_bytes, 16) * untiled.free_points
        room = leg.demands.table_bytes + 20_000 + whole * rng.randint(1, 3)
        tiling = cuts.fit(leg, arrays, replace(tiler, room=room))
        if tiling and tiling.as_pass(tiler.real_bytes).tiles <= 2 * _MOST_TILES:
            return tiling
    return cuts.fit(leg, arrays, replace(tiler, room=AMPLE), _random_widths(rng, untiled.free))


def _random_cut(rng, cuts, tiler):
    between = cuts.stops[1:-1]
    count = min(len(between), rng.choice([0, 1, 1, 2, 2, 3, _MOST_PASSES - 1]))
    passes, read = [], cuts.source
    for start, stop in itertools.pairwise([0, *sorted(rng.sample(between, count)), cuts.last]):
        written = rng.choice(cuts.arrays_at(stop))
        if stop != cuts.last and not cuts.rules.inside_target and rng.random() < 0.25:
            order = tuple(rng.sample(written.order, len(written.order)))
            written = replace(written, order=order, is_blocked=rng.random() < 0.5)
        leg = Leg(start, stop, tiler.demands_of(cuts.untiled(start, stop)))
        tiling = _random_pass(rng, cuts, leg, (read, written), tiler)
        if tiling is None:
            return None
        passes.append(tiling.as_pass(tiler.real_bytes))
        read = written and written.as_written(tiling)
    return CostedPasses(0.0, passes)


def _cut_somehow(rng, cuts, tiler):
    return next(filter(None, (_random_cut(rng, cuts, tiler) for _ in range(_ATTEMPTS))), None)


class RandomPlanner:
    """Stands in for a job's planner. The same seed gives the same plan, so that a job can resume."""

    def __init__(self, seed, description, room_for_sides):
        """`room_for_sides` decides which side arrays, such as a kernel's spectrum, stay in memory."""
        self._room_for_sides = room_for_sides
        self._seed, self._singleton = seed, description.hints.singleton
        self.builder = None
        """The one that was taken."""

    def __call__(self, problem, real_resources):
        rng = random.Random(self._seed)
        for _ in range(_ATTEMPTS):
            resources = scaled_down(rng, problem.input_bytes)
            if plan := (self._singleton_plan if self._singleton else self._plan)(rng, problem, resources):
                return plan
        raise NoPlanError

    def _plan(self, rng, problem, resources):
        self.builder = rng.choice(problem.builders)
        choices = _RandomChoices(rng, pads_early=not problem.scratch and rng.random() < 0.7)
        chain_set = problem.chain_set(self.builder, resources, choices)
        if any(state.reals > _MOST_REALS for chain in chain_set.chains for state in chain.states()):
            return None
        vars(resources).update(tile_room=self._room_for_sides if problem.scratch else AMPLE)
        found = tiled_plan(problem, chain_set, math.inf, Effort(), lambda *both: _cut_somehow(rng, *both[:2]))
        return found and found.plan

    def _singleton_plan(self, rng, problem, resources):
        """The length of a record follows from the budget, and that of a streamed tile from the ample run."""
        budget = max(2, problem.input_bytes >> rng.randint(0, 3))
        disk = DISKS["ssd"]._replace(ample_run=log_uniform(rng, max(1, budget // 256), budget))
        vars(resources).update(budget=budget, tile_room=AMPLE, disk=disk)
        return plan_singleton(self._singleton, problem, resources)
