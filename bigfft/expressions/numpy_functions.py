"""The NumPy functions that a deferred array supports. Each has NumPy's own parameters, and builds a node."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from bigfft.expressions.graph import elementwise, reductions, shapes
from bigfft.expressions.graph.nodes import Constant, Node

NodeOf = Callable[[object], Node]
"""A function that returns the node of any operand."""

_REDUCTIONS = ("sum", "mean", "var", "std", "min", "max", "amin", "amax", "argmin", "argmax")


def refuse_settings(name: str, **settings: object) -> None:
    for key in (key for key, value in settings.items() if value is not None):
        cure = (
            "write x = x + y in place of +=, or give out to bigfft.compute"
            if key == "out"
            else "leave it out, or use np.where"
        )
        raise TypeError(f"{name} of a deferred array does not take {key}; {cure}")


def _where(node_of: NodeOf, condition: object, *choices: object) -> Node:
    if len(choices) != 2:
        raise TypeError("np.where of a deferred array needs a condition and two choices; it cannot list indices")
    return elementwise.elementwise("where", np.where, list(map(node_of, (condition, *choices))))


def _clip(
    node_of: NodeOf, a: object, a_min: object = None, a_max: object = None, out: None = None, **more: Any
) -> Node:
    bounds = more.pop("min", a_min), more.pop("max", a_max)
    refuse_settings("np.clip", out=out, **more)
    node = node_of(a)
    for function, bound in zip((np.maximum, np.minimum), bounds, strict=True):
        if type(bound) is int and node.dtype.kind in "iu":  # a bound beyond the type's range has no effect
            limits = np.iinfo(node.dtype)
            bound = max(bound, limits.min) if function is np.maximum else min(bound, limits.max)  # noqa: PLW2901
        if bound is not None:
            node = elementwise.call(function, node, node_of(bound))
    return node


def _angle(node_of: NodeOf, z: object, deg: bool = False) -> Node:
    return elementwise.elementwise("angle", partial(np.angle, deg=bool(deg)), [node_of(z)])


def _nan_to_num(node_of: NodeOf, x: object, copy: bool = True, *values: Any, **named: Any) -> Node:
    given = dict(zip(("nan", "posinf", "neginf"), values, strict=False)) | named
    numbers = {name: node_of(value) for name, value in given.items() if value is not None}
    if not copy or not all(isinstance(each, Constant) for each in numbers.values()):
        raise TypeError("np.nan_to_num of a deferred array returns a new one, and takes only numbers as replacements")
    return elementwise.elementwise("nan_to_num", partial(np.nan_to_num, **given), [node_of(x)])


def _part(function: Callable[..., np.ndarray], node_of: NodeOf, val: object) -> Node:
    node = node_of(val)
    return (
        node
        if function is np.real and node.dtype.kind != "c"
        else elementwise.elementwise(function.__name__, function, [node])
    )


def _stack(node_of: NodeOf, arrays: Iterable[object], axis: int = 0, out: None = None, *, dtype: Any = None) -> Node:
    refuse_settings("np.stack", out=out)
    stack = shapes.stacked(list(map(node_of, arrays)), axis)
    return stack if dtype is None else elementwise.astype(stack, dtype)


def _pad(node_of: NodeOf, array: object, pad_width: object, mode: object = "constant", **settings: Any) -> Node:
    values = settings.pop("constant_values", 0) if mode == "constant" else 0
    if settings.get("reflect_type") == "even":
        del settings["reflect_type"]
    refuse_settings(f"np.pad with the mode {mode!r}", **settings)
    return shapes.padded(node_of(array), pad_width, mode, values)


def reduce(name: str, node_of: NodeOf, a: object, axis: Any = None, *more: Any, **settings: Any) -> Node:
    has_dtype = name in ("sum", "mean", "var", "std")
    names = [*["dtype"] * has_dtype, "out", *["ddof"] * (name in ("var", "std")), "keepdims"]
    settings = dict(zip(names, more, strict=False)) | settings
    keepdims, dtype = bool(settings.pop("keepdims", False)), settings.pop("dtype", None) if has_dtype else None
    ddof = settings.pop("correction", settings.pop("ddof", 0)) if "ddof" in names else 0
    refuse_settings(name, **settings)
    return reductions.reduced(name, node_of(a), axis, keepdims, dtype, ddof)


FUNCTIONS: dict[object, Callable[..., Node]] = {
    np.where: _where,
    np.clip: _clip,
    np.angle: _angle,
    np.nan_to_num: _nan_to_num,
    np.real: partial(_part, np.real),
    np.imag: partial(_part, np.imag),
    np.stack: _stack,
    np.pad: _pad,
    np.flip: lambda node_of, m, axis=None: shapes.flipped(node_of(m), axis),
    np.roll: lambda node_of, a, shift, axis=None: shapes.rolled(node_of(a), shift, axis),
    np.transpose: lambda node_of, a, axes=None: shapes.transposed(node_of(a), axes),
    **{getattr(np, name): partial(reduce, name[1:] if name in ("amin", "amax") else name) for name in _REDUCTIONS},
}


_CURES = {
    "save savez savetxt compute tofile": "use bigfft.compute(x), with out= for a file",
    "diff gradient": "subtract slices, as in x[1:] - x[:-1]",
    "moveaxis swapaxes": "use transpose",
    "squeeze expand_dims": "index it with 0 or None",
    "any all count_nonzero": "use max, min or sum of a condition",
    "round around": "use np.rint",
    "unravel_index item": "compute the single number first, with int() or float()",
    "nansum nanmean nanmin nanmax nanstd nanvar": "replace NaN with np.where, and divide by a count if need be",
    "concatenate hstack vstack": "use np.stack or np.pad, or join files with bigfft.open_many",
    "copy": "it never changes, so it needs no copy",
    "reshape ravel flatten": "read the file with another shape, or index it with None",
    "median percentile quantile sort cumsum dot": "store it with bigfft.compute(x, out=...), and use another tool",
}


def cure_for(name: str) -> str | None:
    """Return what to write in place of a NumPy function or method that deferred arrays lack."""
    return next((cure for names, cure in _CURES.items() if name in names.split()), None)


def refusal(function: Callable[..., object]) -> TypeError:
    name, module = function.__name__, getattr(function, "__module__", "numpy")
    cure = f"use bigfft.{name}" if module.endswith(".fft") and not name.endswith("hfft") else cure_for(name)
    cure = cure or "get the values first with bigfft.compute, or if the function is elementwise, use bigfft.apply"
    return TypeError(f"{module}.{name} does not work on a deferred array; {cure}")
