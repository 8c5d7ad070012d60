"""The deferred array that users hold. Its operators and methods build the nodes of an expression."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np
from numpy.typing import DTypeLike

from bigfft.aliases import AxesLike, AxisLike
from bigfft.expressions import numpy_functions, transform_calls
from bigfft.expressions.graph import elementwise, leaves, shapes
from bigfft.expressions.graph.nodes import Node
from bigfft.expressions.operators import Operators
from bigfft.jobs.calls import Deferring, TransformCall
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.sizes import format_shape
from bigfft.storage.coordinates.display import array_html
from bigfft.storage.locations import is_path
from bigfft.storage.memory import InMemory
from bigfft.storage.sources.dispatch import as_store
from bigfft.tracebacks import short_tracebacks


def node_of(operand: object) -> Node:
    """Return the node of anything that may meet a deferred array."""
    if isinstance(operand, Deferred):
        return operand.node
    if isinstance(operand, int | float | complex | np.number | np.bool_):
        return leaves.number(operand)
    if is_path(operand):
        raise TypeError(f"{operand!r} is not an array; to use the array in a file, write bigfft.defer({operand!r})")
    if isinstance(operand, list | tuple) and any(isinstance(each, Deferred) for each in operand):
        raise TypeError("a list of deferred arrays is not an array; join them with np.stack")
    store = as_store(operand)
    if type(store) is InMemory and store.nbytes <= leaves.LARGEST_COPY_BYTES and not store.coordinates:
        return leaves.table(store.array)
    return leaves.source(store, operand)


def _node_in(argument: object) -> Node | None:
    return argument.node if isinstance(argument, Deferred) else None


@short_tracebacks
class Deferred(Operators, Deferring):
    """An array that has not been computed yet.

    `defer`, `frequencies`, `indices` and `apply` return one, and so does a transform that is given
    one. Write with it as with an ndarray. Each step checks shapes and types at once, and returns
    another deferred array. `compute` then runs the whole expression as one job, and so do
    ``np.asarray``, ``float``, ``int``, ``complex``, and a transform that has an `out`.

    It supports arithmetic, comparisons and every elementwise ufunc, and indexing with integers,
    slices, None and ``...``. Of NumPy's other functions it supports ``where``, ``clip``, ``angle``,
    ``nan_to_num``, ``stack``, ``flip``, ``roll``, ``pad``, and those that it has as methods. Any
    other one raises TypeError.

    Attributes
    ----------
    shape : tuple of int
        This is the length of each axis.
    dtype : numpy.dtype
        This is the type of the values.
    ndim : int
        This is the number of axes.
    size : int
        This is the number of values.
    nbytes : int
        This is the number of bytes that all the values would take in memory.
    real : Deferred
        This is the real part.
    imag : Deferred
        This is the imaginary part.
    T : Deferred
        This is the array with its axes in reverse order.

    See Also
    --------
    defer : Make a deferred array of any source.
    compute : Run an expression.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((8, 8, 8), np.float32))
    >>> power = abs(bigfft.rfftn(bigfft.defer("cube.npy"))) ** 2
    >>> power
    <bigfft deferred array 8x8x5 float32: abs(rfftn(cube.npy)) ** 2>
    >>> float(power.max())
    262144.0
    """

    def __init__(self, node: Node) -> None:
        self.node = node
        self.shape: tuple[int, ...] = node.shape
        self.dtype: np.dtype = node.dtype

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self.node.ndim

    @property
    def size(self) -> int:
        """The number of values."""
        return self.node.size

    @property
    def nbytes(self) -> int:
        """The number of bytes that all the values would take in memory."""
        return self.size * self.dtype.itemsize

    @property
    def real(self) -> Deferred:
        """The real part."""
        return _built(np.real, self)

    @property
    def imag(self) -> Deferred:
        """The imaginary part."""
        return _built(np.imag, self)

    @property
    def T(self) -> Deferred:  # noqa: N802
        """The array with its axes in reverse order."""
        return self.transpose()

    def conj(self) -> Deferred:
        """Return the complex conjugate."""
        return Deferred(elementwise.call(np.conjugate, self.node)) if self.dtype.kind == "c" else self

    conjugate = conj

    def astype(self, dtype: DTypeLike, *, copy: bool = True) -> Deferred:
        """Return the values in another type, converted as NumPy converts them."""
        return Deferred(elementwise.astype(self.node, dtype))

    def transpose(self, *axes: AxisLike | AxesLike | None) -> Deferred:
        """Return the array with its axes in this order, or by default in reverse."""
        return _built(np.transpose, self, axes[0] if len(axes) == 1 else axes or None)

    def clip(self, min: object = None, max: object = None) -> Deferred:
        """Return the values, limited to this range."""
        return _built(np.clip, self, min, max)

    def sum(self, axis: AxesLike | None = None, dtype: DTypeLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the sum along these axes, or along all. It is taken in double precision, in a fixed order."""
        return _built(np.sum, self, axis, dtype, keepdims=keepdims)

    def mean(self, axis: AxesLike | None = None, dtype: DTypeLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the mean along these axes, or along all."""
        return _built(np.mean, self, axis, dtype, keepdims=keepdims)

    def var(
        self, axis: AxesLike | None = None, dtype: DTypeLike | None = None, *, ddof: float = 0, keepdims: bool = False
    ) -> Deferred:
        """Return the variance along these axes, or along all. The divisor is the number of values less `ddof`."""
        return _built(np.var, self, axis, dtype, ddof=ddof, keepdims=keepdims)

    def std(
        self, axis: AxesLike | None = None, dtype: DTypeLike | None = None, *, ddof: float = 0, keepdims: bool = False
    ) -> Deferred:
        """Return the standard deviation, which is the square root of `var`."""
        return _built(np.std, self, axis, dtype, ddof=ddof, keepdims=keepdims)

    def min(self, axis: AxesLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the smallest value along these axes, or along all."""
        return _built(np.min, self, axis, keepdims=keepdims)

    def max(self, axis: AxesLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the largest value along these axes, or along all."""
        return _built(np.max, self, axis, keepdims=keepdims)

    def argmin(self, axis: AxisLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the index of the first smallest value along an axis, or by default in the flattened array."""
        return _built(np.argmin, self, axis, keepdims=keepdims)

    def argmax(self, axis: AxisLike | None = None, *, keepdims: bool = False) -> Deferred:
        """Return the index of the first largest value along an axis, or by default in the flattened array."""
        return _built(np.argmax, self, axis, keepdims=keepdims)

    def __repr__(self) -> str:
        what = f"array {format_shape(self.shape)}" if self.shape else "number,"
        return f"<bigfft deferred {what} {self.dtype}: {self.node.text}>"

    def _repr_html_(self) -> str:
        return array_html("bigfft deferred array", self.node.text, self.shape, self.dtype, self.node.coordinates)

    def __format__(self, specification: str) -> str:
        return format(self._item(), specification) if specification else repr(self)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            cure = numpy_functions.cure_for(name)
            raise AttributeError(f"a deferred array has no attribute {name!r}{f'; {cure}' if cure else ''}")

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single deferred number has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Deferred]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Deferred:
        return Deferred(shapes.indexed(self.node, key))

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise TypeError("a deferred array cannot be changed; make a new one with np.where(condition, value, array)")

    def _updated(self, ufunc: np.ufunc, other: object) -> Self:
        node = elementwise.call(ufunc, self.node, node_of(other))
        if self.node.is_weak or not self.shape:  # like a number, it grows to fit what it meets
            return type(self)(node)
        if node.shape != self.shape or not np.can_cast(node.dtype, self.dtype, "same_kind"):
            found, own = (f"{format_shape(each.shape)} {each.dtype}" for each in (node, self.node))
            error = TypeError if node.shape == self.shape else ValueError
            raise error(
                f"{ufunc.__name__} in place gives {found}, which does not fit {own}; write x = x + y, and so on"
            )
        return type(self)(elementwise.astype(node, self.dtype))

    # NumPy's protocols

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: object, **settings: Any) -> Any:
        if method != "__call__" or ufunc.signature:
            what = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
            raise TypeError(f"{what} is not elementwise, so it does not work on a deferred array; compute that first")
        dtype = settings.pop("dtype", None)
        numpy_functions.refuse_settings(ufunc.__name__, **settings)
        results = tuple(map(Deferred, elementwise.ufunc(ufunc, list(map(node_of, operands)), dtype)))
        return results if len(results) > 1 else results[0]

    def __array_function__(self, function: Callable[..., Any], types: object, args: Any, kwargs: Any) -> Any:
        if function in (np.shape, np.ndim, np.size):
            return function(np.broadcast_to(0, self.shape), *args[1:], **kwargs)
        if function not in numpy_functions.FUNCTIONS:
            raise numpy_functions.refusal(function)
        return _built(function, *args, **kwargs)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("a deferred array has no values yet, so it cannot be used without a copy")
        return np.asarray(transform_calls.value_of(self.node), dtype)

    def _item(self) -> Any:
        if self.size != 1:
            raise TypeError(f"the deferred array has {self.size} values, and not one; reduce it first, as with max()")
        return transform_calls.value_of(self.node).item()

    def __float__(self) -> float:
        return float(self._item())

    def __int__(self) -> int:
        return int(self._item())

    def __complex__(self) -> complex:
        return complex(self._item())

    def __bool__(self) -> bool:
        if self.size != 1:
            raise ValueError("a deferred array of many values is neither true nor false; use &, | and ~, or max()")
        return bool(self._item())

    # The protocol of transforms

    def defer_call(self, call: TransformCall) -> object:
        """Return what a transform does for a deferred array. This is not part of the public interface."""
        return transform_calls.deferred_result(transform_calls.with_stand_ins(call, _node_in), Deferred)

    def describe_call(self, call: TransformCall) -> tuple[Description, Options]:
        """Describe the job of a transform of a deferred array. This is not part of the public interface."""
        return transform_calls.description_with_operands(transform_calls.with_stand_ins(call, _node_in))


def _built(function: Callable[..., object], *args: object, **kwargs: object) -> Deferred:
    return Deferred(numpy_functions.FUNCTIONS[function](node_of, *args, **kwargs))
