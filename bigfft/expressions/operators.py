"""Python's operators in terms of NumPy's ufuncs. Unlike those of NumPy's mixin, their results have known types."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np

from bigfft.tracebacks import short_tracebacks

Operated = TypeVar("Operated", bound="Operators")


def _unary(ufunc: np.ufunc) -> Callable[[Operated], Operated]:
    return lambda array: ufunc(array)  # noqa: PLW0108  (a ufunc itself would not be bound as a method)


def _forward(ufunc: np.ufunc) -> Callable[[Operated, Any], Operated]:
    return lambda array, other: array.__array_ufunc__(ufunc, "__call__", array, other)


def _reflected(ufunc: np.ufunc) -> Callable[[Operated, Any], Operated]:
    return lambda array, other: array.__array_ufunc__(ufunc, "__call__", other, array)


def _in_place(ufunc: np.ufunc) -> Callable[[Operated, Any], Operated]:
    return lambda array, other: array._updated(ufunc, other)


@short_tracebacks
class Operators:
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: object, **settings: Any) -> Any:
        raise NotImplementedError

    def _updated(self, ufunc: np.ufunc, other: object) -> Self:
        """Return the result of an operator such as +=. It is a new array, with the shape and the type of this one."""
        raise NotImplementedError

    def __divmod__(self, other: object) -> tuple[Self, Self]:
        return self // other, self % other

    __hash__ = None  # type: ignore[assignment]
    __neg__ = _unary(np.negative)
    __pos__ = _unary(np.positive)
    __abs__ = _unary(np.absolute)
    __invert__ = _unary(np.invert)
    __lt__ = _forward(np.less)
    __le__ = _forward(np.less_equal)
    __gt__ = _forward(np.greater)
    __ge__ = _forward(np.greater_equal)
    __eq__ = _forward(np.equal)  # type: ignore[assignment]
    __ne__ = _forward(np.not_equal)  # type: ignore[assignment]
    __matmul__ = _forward(np.matmul)
    __add__, __radd__ = _forward(np.add), _reflected(np.add)
    __iadd__ = _in_place(np.add)
    __sub__, __rsub__ = _forward(np.subtract), _reflected(np.subtract)
    __isub__ = _in_place(np.subtract)
    __mul__, __rmul__ = _forward(np.multiply), _reflected(np.multiply)
    __imul__ = _in_place(np.multiply)
    __truediv__, __rtruediv__ = _forward(np.divide), _reflected(np.divide)
    __itruediv__ = _in_place(np.divide)
    __floordiv__, __rfloordiv__ = _forward(np.floor_divide), _reflected(np.floor_divide)
    __ifloordiv__ = _in_place(np.floor_divide)
    __mod__, __rmod__ = _forward(np.remainder), _reflected(np.remainder)
    __imod__ = _in_place(np.remainder)
    __pow__, __rpow__ = _forward(np.power), _reflected(np.power)
    __ipow__ = _in_place(np.power)
    __and__, __rand__ = _forward(np.bitwise_and), _reflected(np.bitwise_and)
    __iand__ = _in_place(np.bitwise_and)
    __or__, __ror__ = _forward(np.bitwise_or), _reflected(np.bitwise_or)
    __ior__ = _in_place(np.bitwise_or)
    __xor__, __rxor__ = _forward(np.bitwise_xor), _reflected(np.bitwise_xor)
    __ixor__ = _in_place(np.bitwise_xor)
    __lshift__, __rlshift__ = _forward(np.left_shift), _reflected(np.left_shift)
    __ilshift__ = _in_place(np.left_shift)
    __rshift__, __rrshift__ = _forward(np.right_shift), _reflected(np.right_shift)
    __irshift__ = _in_place(np.right_shift)
