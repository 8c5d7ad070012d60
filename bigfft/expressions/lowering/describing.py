"""The description of a whole expression, which a job then plans and runs like that of any transform."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from bigfft.expressions.graph.leaves import current_store
from bigfft.expressions.graph.nodes import Input, Node, Transformed
from bigfft.expressions.lowering.building import build, scope_of
from bigfft.expressions.lowering.outline import Outline, needs_double
from bigfft.jobs.description import AxisUse, Description, Hints, Outcome
from bigfft.jobs.numerics.precision import CURE_FOR_NONFINITE, Numerics
from bigfft.jobs.options import Options
from bigfft.notices import note, warn
from bigfft.plans.integers import is_wide_integer
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store
from bigfft.transforms.common.degenerate import of_empty_input


def description_of(root: Node, options: Options, call: Description | None = None) -> Description:
    """Describe the job that computes a node. If the node stands for the job's own `call`, that makes the result."""
    if not root.size:
        empty = of_empty_input("expression", [InMemory(np.empty(root.shape, root.dtype))], options, root.shape)
        return replace(empty, dtype=root.dtype)
    outline = Outline(root, options, call)
    transforms = outline.descriptions.values()
    if any(each.hints.singleton for each in transforms):
        note("Singleton's method cannot share its passes, so this expression uses the default method")
    numerics = Numerics(
        weights=[weight for each in transforms for weight in each.numerics.weights],
        real_bytes=call.real_bytes(options) if call else 4,
    )
    shared = Description(
        "expression",
        list(map(_store_of, outline.sources)),
        [partial(build, outline, way) for way in (outline.ways[root] if call else [None])],
        _attributes_of(root, outline),
        lambda *sources: root.coordinates,
        makes_coordinates=bool(root.coordinates),
        review=partial(_review, outline, call),
        hints=Hints(wanted_passes=outline.fewest_passes),
        works_along=AxisUse(()),
        is_expression=True,
        counts_nonfinite=not isinstance(root, Input) and root.dtype.kind in "fc",
    )
    if call is not None:
        numerics = replace(numerics, powers=call.numerics.powers, holds_doubles=call.numerics.holds_doubles)
        hints = replace(shared.hints, growth=call.hints.growth, advice=call.hints.advice)
        own = {"finish": call.finish, "table": call.table, "grid_axis": call.grid_axis}
        return replace(shared, name=call.name, numerics=numerics, hints=hints, **own)  # type: ignore[arg-type]
    dtype = outline.dtype_of(root)
    if outline.is_rounded and is_wide_integer(dtype) and is_wide_integer(options.out_dtype or dtype):
        raise TypeError(f"out_dtype would take {dtype} through floats, which may round it; convert it with astype")
    holds_doubles = needs_double(dtype) or options.out_dtype in (np.float64, np.complex128, np.int64, np.uint64)
    return replace(
        shared,
        name="convert" if isinstance(root, Input) else shared.name,
        finish=shared.finish if root.shape or options.out is not None else lambda outcome: outcome.array.reshape(()),
        numerics=replace(numerics, holds_doubles=holds_doubles),
        dtype=dtype,
    )


def _store_of(node: Input) -> Store:
    """Return a source's store, with NaN let in, since a later step may replace it."""
    store = current_store(node)
    return store if store.info.fill is not None else store.with_info(fill=math.nan)


def _attributes_of(root: Node, outline: Outline) -> dict[str, object]:
    """Return what the result records. A transform's result records its settings, so that an inverse can check them."""
    if isinstance(root, Transformed):
        own = outline.descriptions[root]
        recorded = {"transform": own.name, "original_shape": list(root.operands[0].shape), **own.attributes}
        return recorded | ({"grid_ends": own.grid_ends} if own.grid_ends else {})
    if isinstance(root, Input):
        ours = {name.removeprefix("bigfft_") for name in root.store.info.attributes if name.startswith("bigfft_")}
        return {name: value for name, value in root.store.recorded.items() if name in ours - {"format", "version"}}
    return {}


def _review(outline: Outline, call: Description | None, outcome: Outcome) -> None:
    """Let each transform look at its own accumulators."""
    for node, description in outline.descriptions.items():
        scope = "" if description is call else scope_of(outline, node)
        own = {name.removeprefix(scope): sums for name, sums in outcome.accumulators.items() if name.startswith(scope)}
        description.review(outcome._replace(accumulators=own, inputs=description.inputs))
    if call is not None and outcome.array is None:
        of_others = ("transform ", *(each.array for each in outline.stages.accumulators.values()))
        if any(np.isnan(sums).any() for name, sums in outcome.accumulators.items() if not name.startswith(of_others)):
            warn(f"the result has NaN or infinity; {CURE_FOR_NONFINITE}")
