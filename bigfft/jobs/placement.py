"""Where a job's result goes, and whether it may go there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from bigfft.jobs.options import Options
from bigfft.planning.search.problem import Destination
from bigfft.sizes import MIB, format_shape
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.memory import InMemory
from bigfft.storage.outputs.dispatch import as_writable, is_same_place, overlap
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

_SLIGHT_GROWTH = 1 / 8  # whoever names a scratch folder may have little more room for the output than it needs


def file_destination(output: Output, spec: ResultSpec, inputs: Sequence[Store], options: Options) -> Destination:
    """It also chooses the chunks of `spec`."""
    output.check_fits(spec)
    for store in inputs:
        if is_same_place(store, output.path, output.location.name):
            raise ValueError(f"the output {output.location} is also the input; choose another name")
    spec.chunks = output.chunks_for(spec, options.budget)
    if spec.chunks is not None:
        return Destination(chunks=spec.chunks, is_flat=False)
    growth = _SLIGHT_GROWTH if options.scratch else math.inf
    return Destination(is_draft=True, most_growth=growth if output.can_grow else 0.0)


def array_destination(out: Any, spec: ResultSpec, inputs: Sequence[Store]) -> tuple[Store, Destination]:
    target = as_writable(out, spec.dtype)
    if target.shape != spec.shape:
        shapes = format_shape(target.shape), format_shape(spec.shape)
        raise ValueError(f"out has shape {shapes[0]}, but the result has {shapes[1]}; give an array of that shape")
    plain = target.dtype == spec.dtype
    in_memory = isinstance(target, InMemory) and not target.is_external
    is_flat = plain and (isinstance(target, FlatFile) or in_memory and _is_dense(target))
    overlapping = [store for store in inputs if overlap(store, target)]
    aliased = bool(overlapping)
    if aliased and (target.is_external or overlapping[0].is_external):
        raise ValueError("out is also the input, and a file is never changed in place; give another array or a path")
    if aliased and (overlapping != [inputs[0]] or not _is_same_view(inputs[0], target)):
        raise ValueError("out overlaps an input without being the first input itself; give another array")
    return target, Destination(target.order, target.chunks, in_memory, is_flat, aliased=aliased)


def _is_dense(store: Store) -> bool:
    return isinstance(store, InMemory) and store.is_dense and store.array.flags.aligned


def _is_same_view(first: Store, second: Store) -> bool:
    assert isinstance(first, InMemory) and isinstance(second, InMemory)
    views = [(s.array.ctypes.data, s.array.strides, s.shape, s.dtype) for s in (first, second)]
    return views[0] == views[1]


def check_cluster_can_reach(inputs: Sequence[Store], target: Output | Store | None) -> None:
    # A small second operand, such as a kernel, travels with the tasks.
    sent = [each for each in inputs[1:] if not each.is_external and each.nbytes <= MIB]
    for store in (*(each for each in inputs if each not in sent), target):
        if isinstance(store, Store) and not store.is_shareable:
            raise ValueError(
                f"the workers cannot reach {store.label} of shape {store.shape}; give a file that they share"
            )
