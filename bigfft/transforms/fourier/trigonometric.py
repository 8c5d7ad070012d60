"""Cosine and sine transforms of types 1 to 4."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, get_args

from bigfft.aliases import (
    AxesLike,
    AxisLike,
    Integer,
    Integers,
    Norm,
    Source,
    TrigType,
)
from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.entry import scipy_fft_transform
from bigfft.jobs.options import Options
from bigfft.kernels.recipes import Trig
from bigfft.planning.algorithms.trigonometric import INVERSE_TYPE
from bigfft.planning.flows import Flow
from bigfft.storage.sources.dispatch import as_store
from bigfft.transforms.common import degenerate
from bigfft.transforms.common.inverses import warn_of_contradictions
from bigfft.transforms.common.spacings import note_uneven_axes
from bigfft.transforms.fourier.complex import SIZE, crop_first
from bigfft.transforms.fourier.frequencies import Modes, transformed


def _trigonometric(
    name: str, x: Source, kind: Any, s: object, axes: object, norm: Any, orthogonalize: Any, options: Options
) -> Description:
    source, inverse, kind = as_store(x), name.startswith("i"), arguments.one_of(kind, "type", get_args(TrigType))
    if degenerate.are_numbers([source], options) and arguments.names_no_axis(s, axes):
        return degenerate.of_numbers(
            [source], lambda line: _trigonometric(name, line, kind, None, (), norm, orthogonalize, options)
        )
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
    else:
        note_uneven_axes(source, lengths)
    store, first = arguments.with_points(source, lengths), 0.5 if action.type > 2 else int(action.sine)
    modes = {axis: Modes(n, action.period(n), first) for axis, n in lengths.items()}
    return Description(name, [store], [build], attributes, partial(transformed, name, modes), hints=SIZE)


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
    """The cosine transform along one axis. With sums over j, and `norm` left alone:

    - type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), for 0 < j < n-1
    - type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n)
    - type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), for j > 0
    - type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n)

    `orthogonalize` weights the end points so that the matrix is orthogonal, apart from `norm`. It
    is the default with ``norm="ortho"``. The other arguments are those of `fft`.

    Examples
    --------
    >>> float(bigfft.dct(np.ones(4))[0])
    8.0
    """
    return _trigonometric("dct", x, type, arguments.one_length(n), (axis,), norm, orthogonalize, options)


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
    """The inverse of `dct`: x = dct(y) / 2n, with types 2 and 3 exchanged. Type 1 divides by 2(n-1).

    Examples
    --------
    >>> bigfft.idct(bigfft.dct([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """
    return _trigonometric("idct", x, type, arguments.one_length(n), (axis,), norm, orthogonalize, options)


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
    """`dct` along each of `axes` in turn. For type 2: y[k] = Σ x[j]·Π_a 2·cos(π(j_a+½)k_a/n_a).

    Examples
    --------
    >>> float(bigfft.dctn(np.ones((4, 4)))[0, 0])
    64.0
    """
    return _trigonometric("dct", x, type, s, axes, norm, orthogonalize, options)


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
    """The inverse of `dctn`: x = `idct` of y along each of `axes` in turn.

    Examples
    --------
    >>> np.allclose(bigfft.idctn(bigfft.dctn(np.eye(3), 4), 4), np.eye(3))
    True
    """
    return _trigonometric("idct", x, type, s, axes, norm, orthogonalize, options)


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
    """The sine transform along one axis. With sums over j, and `norm` left alone:

    - type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1))
    - type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n)
    - type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), for j < n-1
    - type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n)

    The arguments are those of `dct`.

    Examples
    --------
    >>> bigfft.dst([1.0, 0.0, 0.0], type=1).round(4)
    array([1.4142, 2.    , 1.4142])
    """
    return _trigonometric("dst", x, type, arguments.one_length(n), (axis,), norm, orthogonalize, options)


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
    """The inverse of `dst`: x = dst(y) / 2n, with types 2 and 3 exchanged. Type 1 divides by 2(n+1).

    Examples
    --------
    >>> bigfft.idst(bigfft.dst([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """
    return _trigonometric("idst", x, type, arguments.one_length(n), (axis,), norm, orthogonalize, options)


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
    """`dst` along each of `axes` in turn. For type 2: y[k] = Σ x[j]·Π_a 2·sin(π(j_a+½)(k_a+1)/n_a).

    Examples
    --------
    >>> bigfft.dstn(np.ones((4, 6), np.float32)).dtype.name
    'float32'
    """
    return _trigonometric("dst", x, type, s, axes, norm, orthogonalize, options)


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
    """The inverse of `dstn`: x = `idst` of y along each of `axes` in turn.

    Examples
    --------
    >>> np.allclose(bigfft.idstn(bigfft.dstn(np.eye(3), 1), 1), np.eye(3))
    True
    """
    return _trigonometric("idst", x, type, s, axes, norm, orthogonalize, options)
