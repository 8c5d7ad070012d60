"""The program of a stage: its steps in order, with runs of common ufuncs joined into compiled chains."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bigfft.expressions.graph import nodes
from bigfft.expressions.graph.nodes import Node
from bigfft.expressions.lowering import steps
from bigfft.expressions.lowering.stages import Stage, Use
from bigfft.kernels.ufunc_chains import UfuncChain, UfuncStep, is_compiled
from bigfft.plans.integers import as_type
from bigfft.plans.slabs import Accumulator
from bigfft.remaps import unchanged

FEWEST_COMPILED_POINTS = 1 << 20
"""For fewer points, compiling a chain would take longer than NumPy does."""
_LONGEST_CHAIN = 96  # compiling takes longer than in proportion
_NUMPY_TEMPORARY_BYTES = 32  # for each point: a converted operand and a result
_MOST_NAMES = 6


class Instruction(NamedTuple):
    """A step that NumPy does, or a chain. The values that instructions exchange are known by numbers."""

    action: steps.StepAction | UfuncChain
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    dtypes: tuple[np.dtype, ...]
    freed: tuple[int, ...] = ()
    """The values that no later instruction needs."""


@dataclass(frozen=True)
class StageProgram:
    instructions: tuple[Instruction, ...]
    name: str
    indexed_axes: tuple[int, ...]
    """The axes of the stage whose indices are needed."""
    point_bytes: int
    """The most bytes that are allocated at once for each point, leaving out a result that a last chain writes."""

    @property
    def dtype(self) -> np.dtype:
        return self.instructions[-1].dtypes[-1]

    @property
    def changes_nothing(self) -> bool:
        return len(self.instructions) == 1 and self.instructions[0].action == steps.FromStream(())

    def run(self, piece: steps.Piece, out: np.ndarray | None = None) -> np.ndarray:
        """Return the values for a piece. They may be written into `out`, which may be the stream's own values."""
        values: dict[int, steps.StepValue] = {}
        for action, inputs, outputs, dtypes, freed in self.instructions:
            operands = [values[number] for number in inputs]
            if isinstance(action, UfuncChain):
                target = out if outputs is self.instructions[-1].outputs else None
                values.update(zip(outputs, _run_chain(action, operands, dtypes, piece.ndim, target), strict=True))
            else:
                value = action(piece, *operands)
                values[outputs[0]] = as_type(value, dtypes[0]) if isinstance(value, np.ndarray) else value
            for number in freed:
                del values[number]
        return np.array(values[self.instructions[-1].outputs[-1]], self.dtype, copy=None, ndmin=piece.ndim)


def _run_chain(
    chain: UfuncChain, operands: list[steps.StepValue], dtypes: tuple[np.dtype, ...], ndim: int, out: np.ndarray | None
) -> list[np.ndarray]:
    from bigfft.kernels import ufunc_loops

    arrays = [np.array(each, code, copy=None, ndmin=ndim) for each, code in zip(operands, chain.inputs, strict=True)]
    if out is not None and dtypes == (out.dtype,):
        results = [out]
    else:
        shape = [max(lengths) for lengths in zip(*(each.shape for each in arrays), strict=True)]
        results = [np.empty_like(max(arrays, key=np.size), dtype, shape=shape) for dtype in dtypes]
    ufunc_loops.run(chain, arrays, results)
    return results


class _Step(NamedTuple):
    action: steps.StepAction
    operands: tuple[int, ...]
    dtype: np.dtype
    lengths: Mapping[int, int]
    """The axes of the stage along which the value varies, each with its length there."""


Retype = Callable[[Node], np.dtype]
"""A function that gives the type in which a node is computed. The caller's `precision` may change it."""


class ProgramWriter:
    def __init__(self, stage: Stage, accumulators: Mapping[Node, Accumulator], retype: Retype) -> None:
        self._stage, self._accumulators, self._retype = stage, accumulators, retype
        self._steps: list[_Step] = []
        self._known: dict[Hashable, int] = {}
        self._indexed: set[int] = set()
        self.lookups: list[Use] = []
        numbers: dict[Use, int] = {}
        root = Use(stage.root, unchanged(stage.root.shape))
        for use in nodes.in_order(root, lambda use: stage.operands.get(use, ())):
            if use in stage.operands:
                numbers[use] = self._computed(use, tuple(numbers[each] for each in stage.operands[use]))
            else:
                numbers[use] = self._leaf(use)
        assert numbers[root] == len(self._steps) - 1

    def _add(self, step: _Step, key: Hashable = None) -> int:
        """Add a step and return its number, or that of an earlier one that gives the same."""
        number = self._known.setdefault((key or step.action, step.operands, step.dtype), len(self._steps))
        if number == len(self._steps):
            self._steps.append(step)
        return number

    def _leaf(self, use: Use) -> int:
        (node, remap), stage, dtype = use, self._stage, self._retype(use.node)
        lengths = {axis: len(indices) for axis, indices in remap if axis is not None}
        if isinstance(node, nodes.Constant):
            value = node.value if node.is_weak else dtype.type(node.value)
            return self._add(_Step(steps.FromNumber(value), (), dtype, {}), f"{type(value)} {value!r}")
        if stage.is_streamed(use):
            assert stage.alignment is not None
            whole = () if stage.read_through is not None else stage.alignment.whole
            parts = tuple((own, remap[own].indices) for own in whole if node.shape[own] > 1)
            return self._add(_Step(steps.FromStream(parts), (), dtype, lengths))
        self._indexed.update(lengths)
        if isinstance(node, nodes.SmallArray):
            return self._add(_Step(steps.FromTable(node.values, remap), (), dtype, lengths))
        if isinstance(node, nodes.Ramp):
            return self._add(_Step(steps.FromRamp(remap[0], node.step, node.period, dtype.kind), (), dtype, lengths))
        self.lookups.append(use)
        read = steps.FromLookup(len(self.lookups) - 1)
        if not (isinstance(node, nodes.Reduction) and node in self._accumulators):
            return self._add(_Step(read, (), dtype, lengths))
        totals = self._add(_Step(read, (), np.dtype(self._accumulators[node].dtype), lengths))
        return self._add(_Step(steps.Calculate("", node.reducer), (totals,), dtype, lengths))

    def _computed(self, use: Use, operands: tuple[int, ...]) -> int:
        (node, remap), dtype = use, self._retype(use.node)
        lengths = {axis: n for number in operands for axis, n in self._steps[number].lengths.items()}
        if isinstance(node, nodes.Elementwise):
            call = steps.Calculate(node.name, node.function)
            return self._add(_Step(call, operands, dtype, lengths), (steps.Calculate, id(node.function)))
        if isinstance(node, nodes.Stack) and len(operands) > 1:
            axis, indices = remap[node.axis]
            assert axis is not None
            join = steps.Concatenate(axis, self._stage.lengths[use])
            return self._add(_Step(join, operands, dtype, lengths | {axis: len(indices)}))
        return operands[0]

    def program(self, whole: Collection[int]) -> StageProgram:
        """Return the program for slabs that hold these axes of the stage whole."""
        instructions, last_use = self._instructions(whole), dict[int, int]()
        for place, instruction in enumerate(instructions):
            last_use |= dict.fromkeys(instruction.inputs, place)
        live, most = 0.0, 1.0
        for place, instruction in enumerate(instructions):
            instructions[place] = instruction._replace(
                freed=tuple(each for each in set(instruction.inputs) if last_use[each] == place)
            )
            is_chain, is_last = isinstance(instruction.action, UfuncChain), place == len(instructions) - 1
            made = 0 if is_chain and is_last else sum(self._bytes_of(each, whole) for each in instruction.outputs)
            live += made
            most = max(most, live + (_NUMPY_TEMPORARY_BYTES if made and not is_chain else 0))
            live -= sum(self._bytes_of(each, whole) for each in instructions[place].freed)
        return StageProgram(tuple(instructions), self._name(), tuple(sorted(self._indexed)), math.ceil(most))

    def _is_large(self, number: int) -> bool:
        """Return whether a value may have as many points as a slab. One that varies along a single axis seldom does."""
        return len(self._steps[number].lengths) >= max(1, min(2, sum(n > 1 for n in self._stage.shape)))

    def _bytes_of(self, number: int, whole: Collection[int]) -> float:
        """Return the bytes of a value for each point of a slab. A part of a stack has only some of the points."""
        step = self._steps[number]
        share = math.prod(step.lengths.get(axis, 1) / self._stage.shape[axis] for axis in whole)
        is_view = isinstance(step.action, steps.FromStream | steps.FromLookup) and step.dtype.kind in "fc"
        return step.dtype.itemsize * share if self._is_large(number) and not is_view else 0

    def _name(self) -> str:
        actions = (step.action for step in self._steps if isinstance(step.action, steps.Calculate | steps.Concatenate))
        names = dict.fromkeys(each.name if isinstance(each, steps.Calculate) else "stack" for each in actions)
        shown = [name for name in names if name not in ("", "astype")]
        if len(shown) > _MOST_NAMES:
            shown[_MOST_NAMES - 1 :] = [f"{len(shown) - _MOST_NAMES + 1} more"]
        return f"[{', '.join(shown)}]" if shown else ""

    def _instructions(self, whole: Collection[int]) -> list[Instruction]:
        """Put the steps in order. One that NumPy does goes ahead of an open chain, unless it needs that chain."""
        last_use = {operand: number for number, step in enumerate(self._steps) for operand in step.operands}
        compiles = math.prod(self._stage.shape) >= FEWEST_COMPILED_POINTS
        groups: list[dict[int, str | None]] = []
        chain: dict[int, str | None] = {}

        def held_lengths(number: int) -> list[int | None]:
            return [self._steps[number].lengths.get(axis) for axis in whole]

        for number, step in enumerate(self._steps):
            loop = self._loop_of(step) if compiles and self._is_large(number) else None
            if loop is None:
                ends_chain = any(each in chain for each in step.operands)
            else:
                ends_chain = len(chain) == _LONGEST_CHAIN or held_lengths(number) != held_lengths(
                    min(chain, default=number)
                )
            if ends_chain:
                groups.append(chain)
                chain = {}
            if loop is None:
                groups.append({number: None})
            else:
                chain[number] = loop
        return [self._instruction_of(group, last_use) for group in (*groups, chain) if group]

    def _loop_of(self, step: _Step) -> str | None:
        """Return the types in which a compiled step takes its operands, or None if it cannot be compiled."""
        if not isinstance(step.action, steps.Calculate):
            return None
        name, function = step.action.name, step.action.function
        given = [self._steps[each] for each in step.operands]
        loop: str
        if function is None:
            loop, result = step.dtype.char, step.dtype
        elif function is np.where:
            loop, result = "?" + 2 * step.dtype.char, step.dtype
        elif function is np.real or function is np.imag:
            loop, result = given[0].dtype.char, step.dtype
        elif isinstance(function, np.ufunc) and id(function) == id(getattr(np, name, None)):
            *types, result = function.resolve_dtypes((*map(_type_for_numpy, given), None))
            loop = "".join(each.char for each in types)
        else:
            return None
        return loop if result == step.dtype and is_compiled(name, loop) else None

    def _instruction_of(self, group: Mapping[int, str | None], last_use: Mapping[int, int]) -> Instruction:
        if None in group.values():
            (number,) = group
            step = self._steps[number]
            return Instruction(step.action, step.operands, (number,), (step.dtype,))
        inputs: dict[tuple[int, str], int] = {}

        def input_for(operand: int, code: str) -> tuple[int, str]:
            """Return the operand and the type in which it is passed. Numbers and integers are converted by NumPy."""
            step = self._steps[operand]
            is_native = step.dtype.char in "?fdFD" and not isinstance(step.action, steps.FromNumber)
            return operand, step.dtype.char if is_native else code

        uses = {n: list(zip(self._steps[n].operands, loop or "", strict=True)) for n, loop in group.items()}
        for operand, code in (use for own in uses.values() for use in own if use[0] not in group):
            inputs.setdefault(input_for(operand, code), len(inputs))
        places, compiled = {number: place for place, number in enumerate(group, len(inputs))}, []
        for number, own in uses.items():
            action, _, dtype, _ = self._steps[number]
            assert isinstance(action, steps.Calculate)
            operands = tuple(places[each] if each in group else inputs[input_for(each, code)] for each, code in own)
            compiled.append(UfuncStep(action.name, operands, group[number] or "", dtype.char))
        outputs = tuple(number for number in group if last_use.get(number, math.inf) > max(group))
        chain = UfuncChain(
            "".join(code for _, code in inputs), tuple(compiled), tuple(map(places.__getitem__, outputs))
        )
        return Instruction(
            chain, tuple(each for each, _ in inputs), outputs, tuple(self._steps[n].dtype for n in outputs)
        )


def _type_for_numpy(step: _Step) -> np.dtype | type:
    is_pythons = isinstance(step.action, steps.FromNumber) and type(step.action.value) in (int, float, complex)
    return type(step.action.value) if is_pythons else step.dtype  # type: ignore[union-attr]
