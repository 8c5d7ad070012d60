"""Elementwise nodes. Each takes its type from a trial of the function on single values, so it is NumPy's own."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from bigfft.expressions.graph import coordinates, leaves
from bigfft.expressions.graph.nodes import Constant, Elementwise, Node, Scalar
from bigfft.notices import warn
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.model import VALUES

_SIGNS = {
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "floor_divide": "//", "remainder": "%"},
    **{"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "==", "not_equal": "!="},
    **{"power": "**", "bitwise_and": "&", "bitwise_or": "|", "bitwise_xor": "^"},
}
_TEXTS = {name: f"{{}} {sign} {{}}" for name, sign in _SIGNS.items()}
_TEXTS |= {"negative": "-{}", "invert": "~{}", "square": "{} ** 2"}
_PLAIN_TEXTS = {"absolute": "abs({})", "conjugate": "conj({})", "real": "{}.real", "imag": "{}.imag"}
_POWERS = {2: np.square, 0.5: np.sqrt, -1: np.reciprocal}


def elementwise(name: str, function: Callable[..., np.ndarray], operands: Sequence[Node]) -> Node:
    skipped = int(name == "where")
    rounded, is_weak = _in_one_precision(operands, skipped)
    shape = _broadcast_shape(name, operands)
    with np.errstate(all="ignore"):
        dtype = function(*map(_sample, rounded)).dtype
    if any(new.dtype == np.float16 != old.dtype for old, new in zip(operands, rounded, strict=True)):
        # An index of 65,520 would be infinite in half precision, so only the result is rounded to that.
        return astype(
            elementwise(name, function, _in_one_precision(operands, skipped, np.float32)[0]), dtype, is_shown=False
        )
    return _node(name, function, rounded, shape, dtype=dtype, is_weak=is_weak)


def ufunc(function: np.ufunc, operands: Sequence[Node], dtype: DTypeLike | None = None) -> list[Node]:
    """Return a node for each output of a ufunc."""
    name, exponent = function.__name__, operands[-1]
    if function.nout > 1:
        return [elementwise(name, partial(_output, function, each), operands) for each in range(function.nout)]
    if dtype is not None:
        return [astype(elementwise(name, partial(function, dtype=np.dtype(dtype)), operands), dtype)]
    is_plain_power = function is np.power and operands[0].dtype.kind in "fc" and exponent.is_weak
    if is_plain_power and isinstance(exponent, Constant) and exponent.dtype.kind in "if" and exponent.value in _POWERS:
        return ufunc(_POWERS[exponent.value], operands[:1])  # type: ignore[index]
    return [elementwise(name, function, operands)]


def call(function: np.ufunc, *operands: Node | Scalar) -> Node:
    return ufunc(function, [each if isinstance(each, Node) else leaves.number(each) for each in operands])[0]


def _output(function: np.ufunc, number: int, *values: np.ndarray) -> np.ndarray:
    return np.asarray(function(*values)[number])


def astype(node: Node, dtype: DTypeLike, is_weak: bool = False, is_shown: bool = True) -> Node:
    dtype = leaves.checked_dtype(np.dtype(dtype), "the converted array")
    if (dtype, is_weak) == (node.dtype, node.is_weak):
        return node
    if node.dtype.kind == "c" and dtype.kind not in "bc":
        warn(f"converting complex values to {dtype} discards their imaginary parts", np.exceptions.ComplexWarning)
        node = elementwise("real", np.real, [node])
    if not node.size:
        return leaves.table(np.empty(node.shape, dtype))
    return Elementwise(
        shape=node.shape,
        dtype=dtype,
        operands=(node,),
        text=f"{{}}.astype({dtype})" if is_shown else "{}",
        is_weak=is_weak,
        coordinates=node.coordinates.of_another_quantity() if dtype.kind == "b" else node.coordinates.after(VALUES),
        name="astype",
        function=None,
    )


def in_one_type(operands: Sequence[Node]) -> list[Node]:
    """Convert the operands to the type that they have in common."""
    operands, is_weak = _in_one_precision(operands)
    dtype = np.result_type(*(each.dtype for each in operands))
    return [astype(each, dtype, is_weak, is_shown=False) for each in operands]


def _in_one_precision(operands: Sequence[Node], skipped: int = 0, least: DTypeLike = bool) -> tuple[list[Node], bool]:
    """Round the weak arrays to the precision of any other data. Return the operands, and whether all are weak.

    The first `skipped` operands are conditions, whose type does not matter.
    """
    arrays = [each for each in operands if not isinstance(each, Constant)]
    if all(each.is_weak for each in arrays):
        return list(operands), True
    data = [each.dtype for each in operands[skipped:] if not each.is_weak]
    if not data or (common := np.result_type(least, *data)).kind not in "fc":
        return list(operands), False

    def rounded(node: Node) -> Node:
        if isinstance(node, Constant) or not node.is_weak or node.dtype.kind == "b":
            return node
        dtype = np.result_type(common, 1j) if node.dtype.kind == "c" else np.finfo(common).dtype
        return astype(node, dtype, is_shown=False)

    return [*operands[:skipped], *map(rounded, operands[skipped:])], False


def _sample(node: Node) -> np.ndarray | Scalar:
    return node.value if isinstance(node, Constant) else np.ones(1, node.dtype)


def _broadcast_shape(name: str, operands: Sequence[Node]) -> tuple[int, ...]:
    ndim = max(each.ndim for each in operands)
    lengths = [{each.shape[axis] for each in operands if each.ndim >= -axis} - {1} for axis in range(-ndim, 0)]
    if any(len(each) > 1 for each in lengths):
        shapes = " and ".join(format_shape(each.shape) for each in operands if each.shape)
        raise ValueError(
            f"the operands of {name} have the shapes {shapes}, which do not broadcast together; "
            "counted from the last axis, their lengths must be equal or 1"
        )
    return tuple(min(each, default=1) for each in lengths)


def _node(
    name: str,
    function: Callable[..., np.ndarray],
    operands: Sequence[Node],
    shape: tuple[int, ...],
    *,
    dtype: np.dtype,
    is_weak: bool,
) -> Node:
    dtype, is_users = leaves.checked_dtype(dtype, f"the result of {name}"), isinstance(function, UsersFunction)
    if 0 in shape:
        return leaves.table(np.empty(shape, dtype))
    special = None if is_users else _TEXTS.get(name) or _PLAIN_TEXTS.get(name)
    return Elementwise(
        shape=shape,
        dtype=dtype,
        operands=tuple(operands),
        text=special or f"{name}({', '.join(['{}'] * len(operands))})",
        is_infix=not is_users and name in _TEXTS,
        is_weak=is_weak,
        coordinates=coordinates.combined(operands, shape),
        name=name,
        function=function,
        is_users=is_users,
    )


@dataclass(frozen=True)
class UsersFunction:
    """A user's function. It gets arrays of one shape, which are its own to change, and its result is checked."""

    function: Callable[..., object]
    name: str
    dtype: np.dtype | None = None
    """The type that the trial gave. It is None if the user has chosen one, to which any result is converted."""

    def __call__(self, *values: np.ndarray | Scalar) -> np.ndarray:
        shape = np.broadcast_shapes(*map(np.shape, values))
        given = (np.broadcast_to(each, shape).copy() if isinstance(each, np.ndarray) else each for each in values)
        result = np.asarray(self.function(*given))
        if result.shape != shape:
            raise ValueError(
                f"{self.name} gave the shape {result.shape} for operands of shape {shape}; "
                "apply takes a function that gives one value for each point"
            )
        if self.dtype is not None and not np.can_cast(result.dtype, self.dtype):
            raise TypeError(
                f"{self.name} gave {result.dtype} values, but {self.dtype} in a trial; give apply the dtype to use"
            )
        return result


def applied(function: Callable[..., object], operands: Sequence[Node], dtype: DTypeLike | None) -> Node:
    name = getattr(function, "__name__", type(function).__name__)
    name = name if name.isidentifier() else "apply"
    operands, is_weak = _in_one_precision(operands)
    shape = _broadcast_shape(name, operands)
    if dtype is not None:
        return _node(name, UsersFunction(function, name), operands, shape, dtype=np.dtype(dtype), is_weak=False)
    samples = [each.value if isinstance(each, Constant) else np.ones((2, 3), each.dtype) for each in operands]
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            found = UsersFunction(function, name)(*samples).dtype
    except Exception as error:
        error.add_note("apply tried the function on arrays of ones to learn its type; with dtype= it makes no trial")
        raise
    return _node(name, UsersFunction(function, name, found), operands, shape, dtype=found, is_weak=is_weak)
