"""Poisson's equation by images: the source is mirrored in its walls until it is periodic, and NumPy does the rest."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erf, roots_legendre

from bigfft import next_fast_len

_SIGNS = {"dirichlet": -1, "neumann": 1}


class _Axis(NamedTuple):
    n: int
    h: float
    low: str
    high: str
    on_nodes: bool

    @property
    def is_open(self):
        return "free" in (self.low, self.high)

    @property
    def mirrors(self):
        """For each wall: twice its place, with point 0 at 0, and the sign of the image in it."""
        gaps = [2 * (side == "dirichlet") if self.on_nodes else 1 for side in (self.low, self.high)]
        places = (self.low, -gaps[0]), (self.high, 2 * self.n - 2 + gaps[1])
        return [(place, _SIGNS[side]) for side, place in places if side in _SIGNS]

    @property
    def reach(self):
        """The span of the source together with its image."""
        return max([self.n, *(max(self.n - 1, place) - min(0, place - self.n + 1) + 1 for place, _ in self.mirrors)])

    @property
    def period(self):
        if self.is_open:
            return 2 * next_fast_len(self.reach)
        if not self.mirrors:
            return self.n
        (low, low_sign), (high, high_sign) = self.mirrors
        return (high - low) * (1 if low_sign == high_sign else 2)

    def images(self):
        """Return which point of the source lies at each place of the period, and with which sign."""
        points, signs, index = np.zeros(self.period, int), np.zeros(self.period), np.arange(self.n)
        copies = [(index, 1)]
        for place, sign in self.mirrors:
            copies += [(place - places, sign * each) for places, each in copies]
        for places, sign in copies:
            points[places % self.period], signs[places % self.period] = index, sign
        return points, signs

    def wavenumbers(self):
        return 2 * np.pi * np.fft.fftfreq(self.period, self.h)

    def distances(self):
        return np.minimum(np.arange(self.period), self.period - np.arange(self.period))


def _along(values, number, ndim):
    return np.reshape(values, [-1 if each == number else 1 for each in range(ndim)])


def _one_open_axis(axis, number, m, is_spectral):
    """The Green's function is exp(-m·|z|)/2m, or that of the stencil, up to half the period."""
    half = axis.period // 2 * axis.h
    if is_spectral:
        s, signs = (_along(each, number, m.ndim) for each in (axis.wavenumbers(), (-1.0) ** np.arange(axis.period)))
        return np.where(s**2 + m**2 > 0, (1 - signs * np.exp(-m * half)) / (s**2 + m**2), -(half**2) / 2)
    j, decay = _along(axis.distances(), number, m.ndim), 2 * np.arcsinh(m * axis.h / 2)
    return np.fft.fft(axis.h**2 * np.where(m > 0, np.exp(-decay * j) / (2 * np.sinh(decay)), -j / 2), axis=number)


def _band_limited(axis, times):
    """Return the heat kernel without its modes beyond Nyquist, by quadrature over the modes, for each time."""
    x, times = axis.distances()[:, None], times / axis.h**2
    angles, weights = roots_legendre(axis.period + 40)
    angles = (angles + 1) * np.pi / 2
    cut_off = np.cos(x * angles) * weights / 2 @ np.exp(-(angles[:, None] ** 2) * times)
    return np.where(times < 4, cut_off, np.exp(-(x**2) / (4 * times)) / np.sqrt(4 * np.pi * times))


def _over_cells(axis, times):
    x, widths = axis.distances()[:, None] * axis.h, 2 * np.sqrt(times)
    return (erf((x + axis.h / 2) / widths) - erf((x - axis.h / 2) / widths)) / 2


def _heat_over_time(opened, m, is_spectral):
    """The Green's function is the heat kernel summed over time, and that is a product over the axes."""
    kernel, step = 0, 0.25
    times = np.exp(np.arange(-40, 70, step))
    factors = {number: (_band_limited if is_spectral else _over_cells)(axis, times) for number, axis in opened.items()}
    for column, time in enumerate(times):
        term = np.exp(-(m**2) * time)
        for number, factor in factors.items():
            term = term * _along(factor[:, column], number, m.ndim)
        if len(opened) == 2:  # the logarithm is zero at a distance of one
            area = math.prod(axis.h for axis in opened.values())
            term = term - (m == 0) * area * math.exp(-0.25 / time) / (4 * np.pi * time)
        kernel = kernel + term * time * step
    return kernel


def _green_spectrum(axes, screening, is_spectral):
    """Return that of minus the Green's function."""
    square = np.full([1] * len(axes), float(screening) ** 2)
    for number, axis in enumerate(axes):
        k = axis.wavenumbers() if is_spectral else 2 / axis.h * np.sin(axis.wavenumbers() * axis.h / 2)
        square = square + (0 if axis.is_open else _along(k**2, number, len(axes)))
    opened = {number: axis for number, axis in enumerate(axes) if axis.is_open}
    with np.errstate(all="ignore"):
        if not opened:
            return np.where(square > 0, 1 / square, 0)
        if len(opened) == 1:
            ((number, axis),) = opened.items()
            return _one_open_axis(axis, number, np.sqrt(square), is_spectral)
        kernel = _heat_over_time(opened, np.sqrt(square), is_spectral)
    return np.fft.fftn(kernel, axes=list(opened))


def _wall_profile(axis, side, is_spread):
    """A wall acts as a source in the first point. Cell integrals would smooth it by 1 + δ²/8, so undo that."""
    first = (np.arange(axis.n + 40) == 0) * 1.0
    if not is_spread:
        return first[: axis.n]
    smoothing = 0.75 * np.eye(len(first)) + (np.eye(len(first), k=1) + np.eye(len(first), k=-1)) / 8
    if not axis.on_nodes or side == "neumann":
        smoothing[0, int(axis.on_nodes)] += _SIGNS[side] / 8
    return np.linalg.solve(smoothing, first)[: axis.n]


def poisson(f, walls, gradient, axes, **settings):
    """Solve each problem of a batch on its own."""
    axes = list(range(f.ndim) if axes is None else axes)
    batch = [axis for axis in range(f.ndim) if axis not in axes]
    order, faces = [*batch, *axes], {}
    for (axis, side), value in (walls or {}).items():
        if np.ndim(value):
            lacking = [axis] if value.ndim == f.ndim - 1 else sorted([axis, *batch])
            value = np.broadcast_to(np.expand_dims(value, lacking), f.shape).transpose(order).take(0, order.index(axis))
        faces[axes.index(axis), side] = value
    sources, results = f.transpose(order), []
    for index in np.ndindex(sources.shape[: len(batch)]):
        own = {key: value[index] if np.ndim(value) else value for key, value in faces.items()}
        results.append(_one_problem(sources[index], walls=own, gradient=gradient, **settings))
    if not gradient:
        return np.reshape(results, sources.shape).transpose(np.argsort(order))
    return np.stack(results, 1).reshape(-1, *sources.shape).transpose(0, *np.argsort(order) + 1)


def _one_problem(f, spacing, boundary, scheme, grid, factor, screening, walls, gradient):
    sides = [(each.split("/")[0], each.split("/")[-1]) for each in np.broadcast_to(boundary, f.ndim)]
    spacings = np.broadcast_to(spacing, f.ndim)
    axes = [_Axis(n, h, *pair, grid == "node") for n, h, pair in zip(f.shape, spacings, sides, strict=True)]
    source, slopes_at_walls = factor * f, np.zeros((f.ndim, *f.shape), f.dtype)
    for (number, name), value in (walls or {}).items():
        axis, direction = axes[number], 1 if name == "low" else -1
        side = axis.low if name == "low" else axis.high
        # The point beyond the wall is a mirror image plus this constant.
        constant = (2 - axis.on_nodes if side == "dirichlet" else axis.h * (1 + axis.on_nodes)) * np.asarray(value)
        constant = np.expand_dims(constant, number) if constant.ndim else constant
        is_spread = axis.is_open and sum(each.is_open for each in axes) > 1
        source = (
            source - constant * _along(_wall_profile(axis, side, is_spread)[::direction], number, f.ndim) / axis.h**2
        )
        first = _along((np.arange(axis.n) == 0)[::direction], number, f.ndim)
        slopes_at_walls[number] -= direction * constant * first / (2 * axis.h)
    for number, axis in enumerate(axes):
        points, signs = axis.images()
        source = source.take(points, number) * _along(signs, number, f.ndim)
    modes = -np.fft.fftn(source) * _green_spectrum(axes, screening, scheme == "spectral")

    def in_box(spectrum):
        values = np.fft.ifftn(spectrum)[tuple(map(slice, f.shape))]
        return values if np.iscomplexobj(f) else values.real

    if not gradient:
        return in_box(modes)
    components = []
    for number, axis in enumerate(axes):
        k = axis.wavenumbers()
        slopes = k * (2 * axis.distances() < axis.period) if scheme == "spectral" else np.sin(k * axis.h) / axis.h
        components.append(in_box(modes * _along(1j * slopes, number, f.ndim)))
    return components + slopes_at_walls
