"""Cosine and sine transforms of types 1 to 4."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, get_args

from bigfft.aliases import AxesLike, AxisLike, Integer, Integers, Norm, Source, TrigType
from bigfft.jobs import arguments
from bigfft.jobs.arguments import one_length
from bigfft.jobs.description import AxisUse, Description
from bigfft.jobs.entry import scipy_fft_transform
from bigfft.jobs.options import Options
from bigfft.kernels.recipes import Trig
from bigfft.planning.algorithms.trigonometric import INVERSE_TYPE
from bigfft.planning.flows import Flow
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.fourier.complex import SIZE, crop_first
from bigfft.transforms.fourier.frequencies import Modes, transformed


def _describe(
    name: str, x: Source, kind: int, s: object, axes: object, *, norm: Any, orthogonalize: Any, options: Options
) -> Description:
    source, inverse, kind = as_store(x), name.startswith("i"), arguments.one_of(kind, "type", get_args(TrigType))
    if degenerate.are_numbers([source], options) and arguments.names_no_axis(s, axes):
        describe = partial(_describe, name, norm=norm, orthogonalize=orthogonalize, options=options)
        return degenerate.of_numbers([source], lambda line: describe(line, kind, None, ()))
    lengths, norm = arguments.lengths_of(source, s, axes), arguments.norm_of(norm)
    orthogonalize = norm == "ortho" if orthogonalize is None else arguments.flag(orthogonalize, "orthogonalize")
    action = Trig(name.endswith("dst"), INVERSE_TYPE[kind] if inverse else kind)
    points = math.prod(action.period(n) for n in lengths.values())
    if not points:
        raise ValueError("a cosine transform of type 1 needs two points or more on each axis; use another type")

    def build(x: Flow) -> Flow:
        crop_first(x, lengths)
        with x.as_reals():
            for axis in x.working_order(lengths):
                x.resize(axis, lengths[axis])
                x.trig(axis, action, orthogonalize)
        x.scale(arguments.norm_factor(norm, points, inverse))
        return x

    attributes = {"axes": list(lengths), "lengths": list(lengths.values()), "norm": norm, "type": kind}
    attributes["orthogonalize"] = orthogonalize
    if inverse:
        warn_of_contradictions(source, name, attributes)
    store, first = arguments.with_points(source, lengths), 0.5 if action.type > 2 else int(action.sine)
    modes = {axis: Modes(n, action.period(n), first) for axis, n in lengths.items()}
    coordinates, use = partial(transformed, name, modes), AxisUse(list(lengths), are_even=not inverse)
    return Description(name, [store], [build], attributes, coordinates, hints=SIZE, works_along=use)


@scipy_fft_transform
def dct(
    x: Source,
    type: TrigType = 2,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the discrete cosine transform along one axis.

    The definitions are the same as in `scipy.fft.dct`.

    $cosine_formulas

    Parameters
    ----------
    $x
    $trig_type
    $n
    $axis
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with `n` points along `axis`. It is real for real input. The
        real and imaginary parts of complex input are transformed separately.

    See Also
    --------
    idct : Undo this transform.
    dctn : Transform several axes.
    dst : Compute the sine transform.

    Examples
    --------
    >>> float(bigfft.dct(np.ones(4))[0])
    8.0
    """
    return _describe("dct", x, type, one_length(n), (axis,), norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def idct(
    x: Source,
    type: TrigType = 2,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the inverse discrete cosine transform along one axis.

    This undoes `dct` with the same `type`, `norm` and `orthogonalize`, as `scipy.fft.idct` does.
    With the default `norm`, the inverse of type 2 is the transform of type 3 divided by 2n, and the
    other way round. Type 4 is its own inverse when divided by 2n, and so is type 1 when divided by
    2(n-1).

    $cosine_formulas

    Parameters
    ----------
    $x
    $inverse_trig_type
    $n
    $axis
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with `n` points along `axis`. It is real for real input. The real and
        imaginary parts of complex input are transformed separately.

    $inverse_checks

    See Also
    --------
    dct : Compute the forward transform.
    idctn : Transform several axes.
    idst : Undo the sine transform.

    Examples
    --------
    >>> bigfft.idct(bigfft.dct([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """
    return _describe("idct", x, type, one_length(n), (axis,), norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def dctn(
    x: Source,
    type: TrigType = 2,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the discrete cosine transform over several axes.

    Each of `axes` is transformed in turn. The definitions are the same as in `scipy.fft.dctn`.

    $cosine_formulas

    Parameters
    ----------
    $x
    $trig_type
    $s
    $axes
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with the lengths `s` along `axes`. It is real for real input.
        The real and imaginary parts of complex input are transformed separately.

    See Also
    --------
    idctn : Undo this transform.
    dct : Transform one axis.
    dstn : Compute the sine transform.

    Examples
    --------
    >>> float(bigfft.dctn(np.ones((4, 4)))[0, 0])
    64.0

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> modes = bigfft.dctn("image.npy", norm="ortho", out="modes.npy", memory="1MiB")
    >>> round(float(modes[0, 0]), 6)
    512.0
    """
    return _describe("dct", x, type, s, axes, norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def idctn(
    x: Source,
    type: TrigType = 2,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the inverse discrete cosine transform over several axes.

    Each of `axes` is transformed in turn. This undoes `dctn` with the same `type`, `norm` and
    `orthogonalize`, as `scipy.fft.idctn` does. With the default `norm`, the inverse of type 2 is
    the transform of type 3 divided by 2n, and the other way round. Type 4 is its own inverse when
    divided by 2n, and so is type 1 when divided by 2(n-1).

    $cosine_formulas

    Parameters
    ----------
    $x
    $inverse_trig_type
    $s
    $axes
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with the lengths `s` along `axes`. It is real for real input. The real
        and imaginary parts of complex input are transformed separately.

    $inverse_checks

    See Also
    --------
    dctn : Compute the forward transform.
    idct : Transform one axis.
    idstn : Undo the sine transform.

    Examples
    --------
    >>> np.allclose(bigfft.idctn(bigfft.dctn(np.eye(3), 4), 4), np.eye(3))
    True
    """
    return _describe("idct", x, type, s, axes, norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def dst(
    x: Source,
    type: TrigType = 2,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the discrete sine transform along one axis.

    The definitions are the same as in `scipy.fft.dst`.

    $sine_formulas

    Parameters
    ----------
    $x
    $trig_type
    $n
    $axis
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with `n` points along `axis`. It is real for real input. The
        real and imaginary parts of complex input are transformed separately.

    See Also
    --------
    idst : Undo this transform.
    dstn : Transform several axes.
    dct : Compute the cosine transform.

    Examples
    --------
    >>> bigfft.dst([1.0, 0.0, 0.0], type=1).round(4)
    array([1.4142, 2.    , 1.4142])
    """
    return _describe("dst", x, type, one_length(n), (axis,), norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def idst(
    x: Source,
    type: TrigType = 2,
    n: Integer | None = None,
    axis: AxisLike = -1,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the inverse discrete sine transform along one axis.

    This undoes `dst` with the same `type`, `norm` and `orthogonalize`, as `scipy.fft.idst` does.
    With the default `norm`, the inverse of type 2 is the transform of type 3 divided by 2n, and the
    other way round. Type 4 is its own inverse when divided by 2n, and so is type 1 when divided by
    2(n+1).

    $sine_formulas

    Parameters
    ----------
    $x
    $inverse_trig_type
    $n
    $axis
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with `n` points along `axis`. It is real for real input. The real and
        imaginary parts of complex input are transformed separately.

    $inverse_checks

    See Also
    --------
    dst : Compute the forward transform.
    idstn : Transform several axes.
    idct : Undo the cosine transform.

    Examples
    --------
    >>> bigfft.idst(bigfft.dst([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """
    return _describe("idst", x, type, one_length(n), (axis,), norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def dstn(
    x: Source,
    type: TrigType = 2,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the discrete sine transform over several axes.

    Each of `axes` is transformed in turn. The definitions are the same as in `scipy.fft.dstn`.

    $sine_formulas

    Parameters
    ----------
    $x
    $trig_type
    $s
    $axes
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with the lengths `s` along `axes`. It is real for real input.
        The real and imaginary parts of complex input are transformed separately.

    See Also
    --------
    idstn : Undo this transform.
    dst : Transform one axis.
    dctn : Compute the cosine transform.

    Examples
    --------
    >>> bigfft.dstn(np.ones((4, 6), np.float32)).dtype.name
    'float32'

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> bigfft.dstn("image.npy", out="modes.npy", memory="1MiB").shape
    (512, 512)
    """
    return _describe("dst", x, type, s, axes, norm=norm, orthogonalize=orthogonalize, options=options)


@scipy_fft_transform
def idstn(
    x: Source,
    type: TrigType = 2,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    orthogonalize: bool | None = None,
    *,
    options: Options,
) -> Description:
    """Compute the inverse discrete sine transform over several axes.

    Each of `axes` is transformed in turn. This undoes `dstn` with the same `type`, `norm` and
    `orthogonalize`, as `scipy.fft.idstn` does. With the default `norm`, the inverse of type 2 is
    the transform of type 3 divided by 2n, and the other way round. Type 4 is its own inverse when
    divided by 2n, and so is type 1 when divided by 2(n+1).

    $sine_formulas

    Parameters
    ----------
    $x
    $inverse_trig_type
    $s
    $axes
    $trig_scaling

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with the lengths `s` along `axes`. It is real for real input. The real
        and imaginary parts of complex input are transformed separately.

    $inverse_checks

    See Also
    --------
    dstn : Compute the forward transform.
    idst : Transform one axis.
    idctn : Undo the cosine transform.

    Examples
    --------
    >>> np.allclose(bigfft.idstn(bigfft.dstn(np.eye(3), 1), 1), np.eye(3))
    True
    """
    return _describe("idst", x, type, s, axes, norm=norm, orthogonalize=orthogonalize, options=options)
