"""The search for a plan that fits a job's memory budget, and the error that names a budget that would work."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from bigfft.planning.search.planner import find_plan
from bigfft.planning.search.problem import Problem
from bigfft.plans.passes import Plan
from bigfft.plans.resources import Resources
from bigfft.sizes import MIB, format_size

Planner = Callable[[Problem, Resources], Plan | None]

_LEAST_WORKING_BYTES = 64 * MIB  # the job gets this much to work in, even if the result takes most of the budget
_LARGEST_BUDGET = 1 << 44


@dataclass(frozen=True)
class Budget:
    size: int
    workers: int
    disk: str
    planner: Planner
    held_bytes: int
    """The size of the result if it is computed from a file into memory, and so counts against the budget; else 0."""

    def plan(self, problem: Problem) -> Plan | None:
        """Return the best plan, or None if no plan fits."""
        resources = Resources(self._working_size(), self.workers, self.disk)
        found = self.planner(problem, resources)
        if found and found.scratch_bytes and problem.destination.in_memory and self.planner is find_plan:
            inside = self.planner(replace(problem, scratch=False), resources)
            if inside and len(inside.passes) <= len(found.passes):
                return inside
        return found

    def _working_size(self) -> int:
        if self.held_bytes > self.size:
            raise ValueError(
                f"the result ({format_size(self.held_bytes)}) is larger than the memory budget "
                f"({format_size(self.size)}); pass out= a file to write it to"
            )
        return max(self.size - self.held_bytes, min(self.size, _LEAST_WORKING_BYTES))

    def refusal(self, name: str, problem: Problem, other_cures: Iterable[str]) -> ValueError:
        """Return the error for a problem that has no plan. Its message says what would make the job fit."""
        problem = replace(problem, any_plan_will_do=True)
        if not problem.scratch and self.plan(replace(problem, scratch=True)):
            return ValueError(
                f"this {name} cannot work inside its output within {format_size(self.size)}; "
                "allow scratch, or give more memory"
            )
        enough = MIB << (self.size // MIB).bit_length()
        while enough < _LARGEST_BUDGET and not replace(self, size=enough).plan(problem):
            enough *= 2
        size = f"{enough // MIB}MiB"
        cure = f"give --memory {size}, which works (in Python: memory='{size}')"
        cure = cure if enough < _LARGEST_BUDGET else "make it smaller"
        cures = "; or ".join(filter(None, [cure, *other_cures]))
        return ValueError(f"a memory budget of {format_size(self.size)} is too small for this {name}; {cures}")
