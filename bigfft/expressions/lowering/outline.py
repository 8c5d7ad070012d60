"""All that is decided once for an expression, whatever the plan: its stages, their programs, and its transforms."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bigfft.expressions.graph.nodes import Input, Node, Reduction, Transformed
from bigfft.expressions.lowering.programs import ProgramWriter, StageProgram
from bigfft.expressions.lowering.stages import Stage, Stages, Use
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.notices import held
from bigfft.planning.search.problem import Builder
from bigfft.plans.passes import input_name
from bigfft.plans.tiles import value_dtype
from bigfft.remaps import Pick
from bigfft.sizes import KIB

_FEW_TRANSFORMS = 4
_INVERSES = {"fft": "ifft", "rfft": "irfft"}
_BUDGET_PER_WHOLE_POINT, _LEAST_WHOLE_POINTS = 64 * KIB, 1024


def needs_double(dtype: np.dtype) -> bool:
    """Return whether single precision would round values of this type."""
    return not np.can_cast(dtype, np.complex64)


def in_precision(dtype: np.dtype, precision: str | None) -> np.dtype:
    if precision is None or dtype.kind not in "fc":
        return dtype
    return value_dtype(4 if precision == "single" else 8, dtype.kind == "c")


class Written(NamedTuple):
    """A stage's program, with what it needs."""

    program: StageProgram
    lookups: list[Use]
    whole_axes: frozenset[int]
    """The axes of the stage that a slab must hold whole."""


class Way(NamedTuple):
    """One of a transform's builders, with what it asks of its inputs."""

    builder: Builder
    needs_stored: bool
    reads_twice: bool


class Outline:
    def __init__(self, root: Node, options: Options, described: Description | None) -> None:
        """If the root is a transform whose call is the job's own, `described` is its description."""
        self.root, self._precision = root, options.precision
        self.is_rounded = options.out_dtype is not None and options.out_dtype.newbyteorder("=") != root.dtype
        """Whether the result is to be stored in another type than its own."""
        self.stages = stages = Stages(root, options.budget)
        self.most_whole_points = max(_LEAST_WHOLE_POINTS, options.budget // _BUDGET_PER_WHOLE_POINT)
        """The most points that a reduction takes in one step, if it has no accumulator."""
        self.made = [node for node in stages.nodes if node in stages.of_operands or node in stages.of_stored]
        """The nodes that are computed in a step of their own, in order."""
        inner = replace(options, out=None, out_dtype=None, clip=False)
        with held("warning"), held("note"):  # they were given when the expression was built
            self.descriptions: dict[Node, Description] = {
                node: described if described and node is root else node.describe(inner)
                for node in self.made
                if isinstance(node, Transformed)
            }
        self.ways = {node: _ways_of(description) for node, description in self.descriptions.items()}
        self.written = {stage: self._write(stage) for stage in (stages.last, *stages.of_stored.values())}
        for node, own in stages.of_operands.items():
            axes = node.reducer.axes if isinstance(node, Reduction) and self.is_reduced_whole(node) else ()
            self.written |= {stage: self._write(stage, axes) for stage in own}
        read = {node for stage in self.written for node in stage.leaves if isinstance(node, Input)}
        sources = [node for node in stages.nodes if node in read and isinstance(node, Input)]
        self.sources = sorted(sources, key=lambda node: (not node.store.info.is_external, -node.size))
        self.input_names: dict[Node, str] = {node: input_name(number) for number, node in enumerate(self.sources)}
        self.in_modes: dict[Node, Stage] = {}
        """The forward transforms whose modes need no order, each with the stage that takes them to an inverse."""
        for node in self.descriptions:
            self.in_modes |= dict.fromkeys(self._undone_by(node), stages.of_operands[node][0])

    @property
    def fewest_passes(self) -> int | None:
        """The passes that a short expression of Fourier transforms needs, if each of those takes two."""
        if not 0 < len(self.descriptions) <= _FEW_TRANSFORMS or not all(
            map(_plain_fourier, self.descriptions.values())
        ):
            return None
        ends = sum(node not in self.stages.streamed for node in self.made)
        is_wrap_up = (
            self.stages.last.stream is None and self.stages.last.leaves.keys() & self.stages.accumulators.keys()
        )
        return len(self.descriptions) + ends + (not is_wrap_up)

    def dtype_of(self, node: Node) -> np.dtype:
        """Return the type in which a node is computed. The caller's `precision` applies to all floats."""
        return node.dtype if node.is_weak else in_precision(node.dtype, self._precision)

    def is_reduced_whole(self, node: Reduction) -> bool:
        return node not in self.stages.accumulators and math.prod(node.reducer.lengths) <= self.most_whole_points

    def _write(self, stage: Stage, reduced: tuple[int, ...] = ()) -> Written:
        whole = {*stage.joined_axes, *reduced}
        if alignment := stage.alignment:
            whole |= {axis for axis in range(len(stage.shape)) if axis not in alignment.axes}
            whole |= {axis for own in alignment.whole if (axis := alignment.axes[own]) is not None}
        whole = {axis for axis in whole if stage.shape[axis] > 1}
        writer = ProgramWriter(stage, self.stages.accumulators, self.dtype_of)
        return Written(writer.program(sorted(whole)), writer.lookups, frozenset(whole))

    def _undone_by(self, inverse: Node) -> list[Node]:
        """Return the forward transforms that this one undoes, with only elementwise steps in between.

        The first streams. Any others are stored with their modes in the same order as its own.
        """
        stage, back = self.stages.of_operands[inverse][0], _plain_fourier(self.descriptions[inverse])
        if back is None or stage.stream not in self.stages.streamed or stage.alignment is None:
            return []
        assert stage.stream is not None
        there, (axes, crops, whole) = _plain_fourier(self.descriptions.get(stage.stream)), stage.alignment
        if there is None or _INVERSES.get(there.name) != back.name:
            return []
        if crops or there.lengths.keys() & set(whole) or back.lengths.keys() & self.written[stage].whole_axes:
            return []
        mapped = {axes[own]: n for own, n in there.lengths.items()}
        if mapped != back.lengths or (there.halved is not None and axes[there.halved] != back.halved):
            return []

        def is_alike(node: Node) -> bool:
            if node is stage.stream or _plain_fourier(self.descriptions.get(node)) != there:
                return False
            picks = ((remap[own], axes[own], node.shape[own]) for remap in stage.leaves[node] for own in there.lengths)
            is_in_step = all(axis is not None and pick == Pick.whole(axis, size) for pick, axis, size in picks)
            return is_in_step and self.stages.is_only_in(stage, node)

        return [stage.stream, *filter(is_alike, stage.leaves)]


class Fourier(NamedTuple):
    name: str
    lengths: dict[int, int]
    halved: int | None


def fourier_of(description: Description) -> Fourier:
    axes, lengths = description.attributes["axes"], description.attributes["lengths"]
    return Fourier(
        description.name, dict(zip(axes, lengths, strict=True)), axes[-1] if "rfft" in description.name else None
    )


def _plain_fourier(description: Description | None) -> Fourier | None:
    """Return the settings of a Fourier transform that has no shift, window or part. Otherwise return None."""
    if description is None or description.name not in (*_INVERSES, *_INVERSES.values()):
        return None
    attributes = description.attributes
    is_plain = attributes.get("axes") and not any(attributes.get(name) for name in ("shift", "window", "part"))
    return fourier_of(description) if is_plain else None


def _ways_of(description: Description) -> list[Way]:
    ways = []
    for builder in description.builders:
        chains = description.untiled(builder).chains
        sources = [chain.source for chain in chains if chain.source]
        ways.append(Way(builder, any(chain.members for chain in chains), len(sources) > len(set(sources))))
    return ways
