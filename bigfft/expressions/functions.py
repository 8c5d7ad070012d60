"""The public functions that start an expression, add to it, and run it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from bigfft.aliases import AxesLike, Integer, Integers, Number, Numbers, Source
from bigfft.expressions import transform_calls
from bigfft.expressions.deferred import Deferred, node_of
from bigfft.expressions.graph import elementwise, leaves, nodes, shapes
from bigfft.expressions.lowering.describing import description_of
from bigfft.expressions.lowering.outline import in_precision
from bigfft.jobs import arguments, entry
from bigfft.jobs.calls import TransformCall
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.storage.sources.dispatch import as_store
from bigfft.tracebacks import short_traceback


@short_traceback
def defer(source: Source) -> Deferred:
    """Start an expression: return a source as an array that is read only when a result is computed.

    Write NumPy code with the array, and give it to any transform. Nothing is computed until
    `compute` is called, or a transform is given an `out`. The whole expression then runs as one
    job, in as few passes over the data as bigfft can find.

    Parameters
    ----------
    source : path, array or LazyArray
        This is anything that a transform takes as its input. Only the header of a file is read now.
        An array in memory is copied if it has at most 1 MiB. A larger one must not be changed until
        the expression has been computed.

    Returns
    -------
    array : Deferred
        This has the shape and the type of the source. Integers that may have missing values become
        float64, in which those values are NaN.

    See Also
    --------
    compute : Run an expression.
    Deferred : Read what a deferred array supports.

    Examples
    --------
    >>> np.save("image.npy", np.arange(6.0).reshape(2, 3))
    >>> image = bigfft.defer("image.npy")
    >>> bigfft.compute(np.where(image > 2, image - image.mean(), 0))
    array([[0. , 0. , 0. ],
           [0.5, 1.5, 2.5]])
    """
    return source if isinstance(source, Deferred) else Deferred(leaves.source(as_store(source), source))


@entry.immediate_transform
def compute(expression: Source, *, options: Options) -> Description:
    """Compute an expression, or convert an array from one file to another.

    The expression runs as one job within the memory budget. It warns if NaN or infinity reaches the
    result.

    Parameters
    ----------
    expression : Deferred, path, array or LazyArray
        This is a deferred array, or any other source, which is then copied.

    Returns
    -------
    result : ndarray or LazyArray
        This has the shape and the type of the expression. In a file, a single number is stored as
        an array of one point.

    See Also
    --------
    defer : Start an expression.
    plan : See the passes first, with ``bigfft.plan(bigfft.compute, expression)``.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((64, 64, 64), np.float32))
    >>> cube = bigfft.defer("cube.npy")
    >>> bigfft.compute(abs(bigfft.fftn(cube - 1)) ** 2, out="power.h5", memory="1MiB").shape
    (64, 64, 64)

    This converts a file, and rounds its values:

    >>> bigfft.compute("cube.npy", out="cube.h5", out_dtype="int16").dtype
    dtype('int16')
    """
    return description_of(transform_calls.node_of(as_store(expression)), options)


def _shape_of(shape: Integer | Integers) -> list[int]:
    return [arguments.integer(n, "a length in shape", 0) for n in arguments.as_tuple(shape, "shape")]


@short_traceback
def frequencies(
    shape: Integer | Integers, spacing: Number | Numbers = 1.0, *, real: bool = False
) -> tuple[Deferred, ...]:
    """Return the frequencies along each axis of a spectrum, as deferred arrays that broadcast against it.

    They are computed where they are needed, and never stored. What is built from them and from
    numbers alone is worked out in double precision, and then takes the precision of the data that
    it meets. So a float32 array stays in single precision.

    Parameters
    ----------
    shape : int or sequence of int
        These are the lengths of the transformed axes, before the transform.
    spacing : float or sequence of float, optional
        This is the distance between two samples, for all axes or for each. The default is 1.
    real : bool, optional
        If True, the last axis has the frequencies of `rfftfreq`, as in the result of `rfftn`. The
        default is those of `fftfreq` on every axis.

    Returns
    -------
    frequencies : tuple of Deferred
        There is one array for each axis, in cycles per unit of `spacing`. It has one point along
        every other axis. Multiply by 2π for wavenumbers.

    See Also
    --------
    indices : Get the indices along each axis.

    Examples
    --------
    >>> fy, fx = bigfft.frequencies((4, 4), 0.5, real=True)
    >>> fy.shape, np.asarray(fx)
    ((4, 1), array([[0. , 0.5, 1. ]]))
    """
    lengths, real = _shape_of(shape), arguments.flag(real, "real")
    if np.ndim(spacing) and len(spacing) != len(lengths):  # type: ignore[arg-type]
        raise ValueError(f"spacing is {spacing!r}, but shape has {len(lengths)} axes; give one number, or one for each")
    steps = [arguments.finite(each, "spacing") for each in np.broadcast_to(np.asarray(spacing, object), len(lengths))]
    if 0 in steps or 0 in lengths:
        raise ValueError("frequencies needs lengths and spacings that are not zero")
    ramps = []
    for axis, (n, step) in enumerate(zip(lengths, steps, strict=True)):
        size, period = (n // 2 + 1, 0) if real and axis == len(lengths) - 1 else (n, n)
        ramps.append(leaves.ramp(axis, len(lengths), size, f"f{axis}", step=1.0 / (n * step), period=period))
    return tuple(map(Deferred, ramps))


@short_traceback
def indices(shape: Integer | Integers) -> tuple[Deferred, ...]:
    """Return the indices along each axis, as deferred arrays like those of ``np.indices(shape, sparse=True)``.

    Like `frequencies`, they are never stored, and they take the precision of the data that they meet.

    Parameters
    ----------
    shape : int or sequence of int
        This is the shape of the array that they index.

    Returns
    -------
    indices : tuple of Deferred
        There is one array of integers for each axis. It has one point along every other axis.

    See Also
    --------
    frequencies : Get the frequencies along each axis.

    Examples
    --------
    >>> y, x = bigfft.indices((1000, 1000))
    >>> int(((x - 500) ** 2 + (y - 500) ** 2 < 100**2).sum())
    31397
    """
    lengths = _shape_of(shape)
    return tuple(Deferred(leaves.ramp(axis, len(lengths), n, f"i{axis}")) for axis, n in enumerate(lengths))


@short_traceback
def apply(function: Callable[..., Any], *operands: Source | Number, dtype: DTypeLike | None = None) -> Deferred:
    """Use an elementwise function of your own in an expression.

    The function is called many times, from several threads, on matching pieces of the operands. The
    pieces have one shape, but their points come in no useful order, and some may be padding. So
    each value of the result must depend only on the operands' values at that point.

    Parameters
    ----------
    function : callable
        This takes an ndarray for each operand that is an array, and returns one of the same shape.
    *operands : Deferred, array, LazyArray or number
        These are broadcast against each other.
    dtype : dtype, optional
        This is the type of the result. By default the function is tried once on arrays of ones.

    Returns
    -------
    result : Deferred
        This has the shape to which the operands broadcast.

    See Also
    --------
    defer : Start an expression.

    Examples
    --------
    >>> gain = bigfft.apply(lambda f: np.interp(f, [0, 0.5], [1, 0]), *bigfft.frequencies(8, real=True))
    >>> np.asarray(gain)
    array([1.  , 0.75, 0.5 , 0.25, 0.  ])
    """
    if not callable(function):
        raise TypeError(f"apply takes a function first, not a {type(function).__name__}")
    own = list(map(node_of, operands))
    if all(isinstance(each, nodes.Constant) for each in own):
        raise TypeError("apply needs at least one array among its operands")
    return Deferred(elementwise.applied(function, own, dtype))


def _shift_transform(describe: Callable[..., Description]) -> Callable[..., Any]:
    """A transform that only makes a view of a deferred array, so that the steps around it stay fused."""
    return entry.transform(describe, defer=partial(_deferred_shift, describe.__name__ == "ifftshift"))


def _deferred_shift(inverse: bool, call: TransformCall) -> Deferred:
    def shifted(x: Deferred, axes: AxesLike | None = None) -> nodes.Node:
        return shapes.shifted(x.node, axes, inverse)

    node, keywords = shifted(*call.args, **call.kwargs), transform_calls.remembered(call)
    node = elementwise.astype(
        node, in_precision(node.dtype, transform_calls.options_of_deferred(call).precision), node.is_weak
    )
    if keywords:
        node = replace(shapes.shown_as(node, node.text, node.coordinates), text="{}", keywords=keywords)
    return Deferred(node)


@_shift_transform
def fftshift(x: Source, axes: AxesLike | None = None, *, options: Options) -> Description:
    """Move the zero frequency to the centre of a spectrum.

    In an expression, a shift that comes before or after a transform costs no pass.

    Parameters
    ----------
    $x
    axes : int, str or sequence of them, optional
        These are the axes to shift. The default is all of them.

    Returns
    -------
    shifted : ndarray or LazyArray
        This is `x`, rolled by half the length of each axis.

    See Also
    --------
    ifftshift : Undo the shift.
    fftn : Transform and shift in one call, with ``shift=True``.

    Examples
    --------
    >>> bigfft.fftshift([0, 1, 2, -2, -1])
    array([-2, -1,  0,  1,  2])
    """
    return description_of(shapes.shifted(transform_calls.node_of(as_store(x)), axes, False), options)


@_shift_transform
def ifftshift(x: Source, axes: AxesLike | None = None, *, options: Options) -> Description:
    """Undo `fftshift`, so that the zero frequency comes first again.

    The two differ only along an axis of odd length.

    Parameters
    ----------
    $x
    axes : int, str or sequence of them, optional
        These are the axes to shift. The default is all of them.

    Returns
    -------
    shifted : ndarray or LazyArray
        This is `x`, rolled back by half the length of each axis.

    See Also
    --------
    fftshift : Move the zero frequency to the centre.

    Examples
    --------
    >>> bigfft.ifftshift([-2, -1, 0, 1, 2])
    array([ 0,  1,  2, -2, -1])
    """
    return description_of(shapes.shifted(transform_calls.node_of(as_store(x)), axes, True), options)
