"""Checks of the arguments that many transforms have in common."""

from __future__ import annotations

import itertools
import math
import operator
import sys
from collections.abc import Callable, Collection
from typing import Any, TypeVar, get_args

import numpy as np

from bigfft.aliases import Norm
from bigfft.limits import DEEPEST_NESTING, LONGEST_AXIS, LONGEST_LIST, WIDEST_RATIO, is_nested_too_deep
from bigfft.sizes import format_count
from bigfft.storage.memory import InMemory
from bigfft.storage.sources.time_axes import sample_axis
from bigfft.storage.store import Store

Item = TypeVar("Item")


class AxisError(ValueError, IndexError):
    """Raised when a transform is given the number of an axis that its input does not have.

    It is also raised if the input is a single number where an axis is needed. Check `axis` or
    `axes` against the shape in the message. With `select`, the axes are numbered as the selected
    part has them.

    It is both a ValueError and an IndexError, because SciPy raises the one or the other, depending
    on the function.
    """


def integer(value: Any, name: str, least: int | None = None, any_size: bool = False) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}; give an integer") from None
    if least is not None and number < least:
        raise ValueError(f"{name} is {format_count(number)}; give {least} or more")
    if abs(number) >= 2**63 and not any_size:
        raise ValueError(f"{name} is {format_count(number)}, which does not fit in 64 bits; give a smaller number")
    return number


def length(value: object, name: str, least: int | None = 1) -> int:
    """Check a number of points along an axis."""
    if (number := integer(value, name, least)) > LONGEST_AXIS:
        raise ValueError(
            f"{name} is {format_count(number)}, and an axis has at most {LONGEST_AXIS:.1g} points; give fewer"
        )
    return number


def finite(value: Any, name: str) -> float:
    if isinstance(value, int) and not isinstance(value, bool):  # NumPy would not take a huge one for a number
        if abs(value) > sys.float_info.max:
            raise ValueError(f"{name} is {format_count(value)}; give a number that double precision can hold")
        return float(value)
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf":
        raise TypeError(f"{name} is {value!r}; give a real number")
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}; give a finite number")
    return float(value)


def positive(value: Any, name: str) -> float:
    if finite(value, name) <= 0:
        raise ValueError(f"{name} is {value}; give a positive number")
    if float(value) < sys.float_info.min:
        raise ValueError(f"{name} is {value}, whose inverse double precision cannot hold; use other units")
    return float(value)


def check_spacings(spacings: Collection[float]) -> None:
    """Check the spacings of one box against each other."""
    if spacings and max(spacings) > WIDEST_RATIO * min(spacings):
        raise ValueError(
            f"spacing goes from {min(spacings):g} to {max(spacings):g}, and the widest ratio is {WIDEST_RATIO:g}; "
            "give all axes in one unit"
        )


def flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_ | None):
        raise TypeError(f"{name} is {value!r}; give True or False")
    return bool(value)


def one_of(value: Any, name: str, options: Collection[Item]) -> Item:
    for option in options:
        if not np.ndim(value) and value == option:
            return option
    raise ValueError(f"{name} is {value!r}; give one of {', '.join(map(repr, options))}")


def as_tuple(value: object, name: str) -> tuple[Any, ...]:
    """Return the items of a short list of settings, such as axes or orders. A single setting gives a tuple of one."""
    if not np.iterable(value) or isinstance(value, str):
        return (value,)
    items = tuple(itertools.islice(value, LONGEST_LIST + 1))
    if len(items) > LONGEST_LIST:
        raise ValueError(f"{name} has over {LONGEST_LIST} values; give fewer")
    if is_nested_too_deep([items]):
        raise ValueError(f"{name} is nested over {DEEPEST_NESTING} deep; give a plain list")
    return items


def per_axis(value: object, name: str, count: int, check: Callable[[Any, str], Item]) -> tuple[Item, ...]:
    """Return a checked value for each of `count` axes, from either one value for all or one for each."""
    values = as_tuple(value, name)
    if len(values) not in (1, count):
        raise ValueError(f"{name} has {len(values)} values, for {count} axes; give one, or one for each axis")
    return tuple(check(each, name) for each in values) * (count if len(values) == 1 else 1)


def _axis_named(store: Store, name: str) -> int | str:
    """Return the number of an axis. "time" also stands for the rows of a table, whatever their own name is."""
    names = store.coordinates.names
    if name == "time" and name not in names and (axis := sample_axis(store)) is not None:
        return axis
    return names.index(one_of(name, "axis", list(filter(None, names)))) if any(names) else name


def axes_of(store: Store, axes: object = None) -> tuple[int, ...]:
    """Return the axes as numbers from 0, in the order given. None means all axes."""
    ndim = len(store.shape)
    if not ndim:
        raise AxisError(f"{store.label} is a single number; give an array with at least one axis")
    numbers = []
    for axis in range(ndim) if axes is None else as_tuple(axes, "axes"):
        axis = _axis_named(store, axis) if isinstance(axis, str) else axis
        if not -ndim <= integer(axis, "axis") < ndim:
            raise AxisError(
                f"there is no axis {axis} in {store.label}, of shape {store.shape}; give {-ndim} to {ndim - 1}"
            )
        numbers.append(int(axis) % ndim)
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"the axes {tuple(numbers)} repeat; name each axis once")
    return tuple(numbers)


def some_axes_of(store: Store, axes: object) -> tuple[int, ...]:
    numbers = axes_of(store, axes)
    if not numbers:
        raise ValueError("axes is empty; name at least one, or leave it out for all")
    return numbers


def axis_of(store: Store, axis: object) -> int:
    return axes_of(store, (axis,))[0]


def lengths_of(store: Store, s: object, axes: object) -> dict[int, int]:
    """Return the length of the transform along each axis, from SciPy's `s` and `axes`."""
    sizes = None if s is None else as_tuple(s, "s")
    if sizes is not None and axes is None:
        if len(sizes) > len(store.shape):
            raise ValueError(f"{len(sizes)} lengths are given, but {store.label} has shape {store.shape}; give fewer")
        axes = range(-len(sizes), 0)
    numbers = axes_of(store, axes)
    if sizes is not None and len(sizes) != len(numbers):
        raise ValueError(f"{len(sizes)} lengths are given for {len(numbers)} axes; give one for each")
    lengths = {}
    for axis, n in zip(numbers, sizes or [-1] * len(numbers), strict=True):
        n = store.shape[axis] if length(n, "a length in s (--size)", None) == -1 else int(n)
        if n < 1:
            raise ValueError(f"the transform along axis {axis} would have {n} points; it needs at least one")
        lengths[axis] = n
    return lengths


def names_no_axis(s: object, axes: object) -> bool:
    return all(each is None or not as_tuple(each, name) for name, each in (("s", s), ("axes", axes)))


def one_length(n: object) -> tuple[int] | None:
    """Convert SciPy's `n` to its `s`."""
    return None if n is None else (length(n, "n"),)


def with_points(store: Store, axes: Collection[int]) -> Store:
    """Return the store, or zeros if one of these axes is empty. Padding that axis gives zeros in either case."""
    if all(store.shape[axis] for axis in axes):
        return store
    shape = [max(n, int(axis in axes)) for axis, n in enumerate(store.shape)]
    return InMemory(np.broadcast_to(np.zeros((), store.value_dtype), shape))


def refuse_empty(*stores: Store) -> None:
    for store in stores:
        axes_of(store)
        if 0 in store.shape:
            raise ValueError(f"{store.label} is empty, of shape {store.shape}; give an array with values")


def check_axis_names(*stores: Store) -> None:
    """Raise if two DataArrays have a dimension name in different positions, since axes are paired by position."""
    first, second = stores[0].info.axis_names, stores[-1].info.axis_names
    if any(name in second and second.index(name) != axis for axis, name in enumerate(first)):
        raise ValueError(f"the dimensions {first} and {second} are in different orders; transpose the second array")


def is_complex(*stores: Store) -> bool:
    return any(store.value_dtype.kind == "c" for store in stores)


def norm_of(norm: object) -> str:
    return one_of("backward" if norm is None else norm, "norm", get_args(Norm))


def norm_factor(norm: str, points: int, inverse: bool) -> float:
    if norm == "ortho":
        return points**-0.5
    return 1 / points if (norm == "backward") == inverse else 1.0
