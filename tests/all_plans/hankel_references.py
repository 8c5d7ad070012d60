"""The Hankel transforms, from SciPy's FFTLog and from direct sums."""

import math

import numpy as np
import scipy.fft
from scipy.interpolate import BarycentricInterpolator, make_interp_spline
from scipy.special import gamma, jv, loggamma

from bigfft import next_fast_len


def by_parts(function, x):
    return function(x.real) + 1j * function(x.imag) if np.iscomplexobj(x) else function(x)


def _fftlog(function, x, dln, mu, offset, bias, axis, prebiased):
    axes = np.ravel(axis)
    for each, *settings in zip(axes, *(np.broadcast_to(v, len(axes)) for v in (dln, mu, offset, bias)), strict=True):
        lines, (step, _, shift, power) = np.moveaxis(x, each, -1), settings
        t = (np.arange(lines.shape[-1]) - (lines.shape[-1] - 1) / 2) * step
        before, after = np.exp(power * prebiased * t), np.exp(power * prebiased * (t + shift))
        if function is scipy.fft.ifht:
            before, after = 1 / after, 1 / before
        x = np.moveaxis(by_parts(lambda part, s=settings: function(part, *s), lines * before) * after, -1, each)
    return x


def fht(a, **arguments):
    return _fftlog(scipy.fft.fht, a, **arguments)


def ifht(A, **arguments):
    return _fftlog(scipy.fft.ifht, A, **arguments)


def _tail(lines, count, dln):
    """Continue the last end of real lines by the power law of their last 5% in r, which may grow tenfold at most."""
    steps = max(1, min(round(0.05 / abs(dln)), lines.shape[-1] // 4))
    stride = math.ceil(steps / 15)
    places = -stride * np.arange(steps // stride + 1)
    last = lines[..., -1:]
    with np.errstate(all="ignore"):
        ratios = lines[..., places - 1] / last
    has_one_sign = (ratios > 0).all(-1, keepdims=True) & (last != 0)
    logs = np.log(np.where(has_one_sign, ratios, 1))
    slopes = np.polyfit(places, logs.reshape(-1, len(places)).T, 1)[0].reshape(last.shape)
    return has_one_sign * last * np.exp(np.minimum(slopes, math.log(10) / max(count, 1)) * np.arange(1, count + 1))


def _tapered(lines, left, right):
    index = np.arange(lines.shape[-1])
    phase = np.minimum((index + 1) / (left + 1), (len(index) - index) / (right + 1)).clip(0, 1)
    return lines * (phase - np.sin(2 * np.pi * phase) / (2 * np.pi))


def _guarded(lines, dln, tilt, pad, extrapolate, taper):
    """Return the lines with their padding, and how much of that is at each end. The tails are fitted after the bias."""
    n = lines.shape[-1]
    if pad is None:
        total = next_fast_len(n + 2 * min(max(n // 2, math.ceil(12 / abs(dln))), 4 * n), real=True) - n
    left, right = (total // 2, total - total // 2) if pad is None else (pad, pad)
    bias = np.exp(tilt * dln * np.arange(-left, n + right))
    lines = lines * bias[left : left + n]
    if extrapolate and left + right:
        lines = by_parts(
            lambda v: np.concatenate([_tail(v[..., ::-1], left, dln)[..., ::-1], v, _tail(v, right, dln)], -1), lines
        )
        lines = _tapered(lines, *((left // 2, right // 2) if taper is None else [round(taper * lines.shape[-1])] * 2))
    else:
        lines = np.pad(_tapered(lines, *[round((taper or 0) * n)] * 2), [(0, 0)] * (lines.ndim - 1) + [(left, right)])
    return lines / bias, left, right


def _interpolated(lines, grid, points):
    """Fit a polynomial in the logarithm through the eight nearest points."""
    step = np.log(grid[-1] / grid[0]) / (len(grid) - 1)  # two neighbours would give it with too few digits
    places, matrix = np.log(points / grid[0]) / step, np.zeros((len(points), len(grid)))
    for row, place in zip(matrix, places, strict=True):
        start = min(max(math.floor(place) - 3, 0), len(grid) - 8)
        row[start : start + 8] = BarycentricInterpolator(np.arange(8), np.eye(8))(place - start)
    return lines @ matrix.T


def _is_smooth_matrix(x, axes):
    """The random inputs are either products of one line for each axis, or noise all over."""
    corner = np.moveaxis(x, axes, (0, 1))[:2, :2]
    return np.allclose(corner[0, 0] * corner[1, 1], corner[0, 1] * corner[1, 0], rtol=1e-5)


def _resampled(x, grid, axis, points):
    """Return the input on so many points that are even in the logarithm. A line of one sign is a spline in its own."""
    if points is None:
        return x, grid
    (axis,), order = np.ravel(axis), np.argsort(np.ravel(grid))
    known = np.ravel(grid)[order]
    even = np.geomspace(known[0], known[-1], points)

    def spline(line):
        if abs(np.sign(line).sum()) == len(line):
            return np.sign(line[0]) * np.exp(spline_of(np.log(abs(line))))
        return spline_of(line)

    def spline_of(line):
        return make_interp_spline(np.log(known), line)(np.log(even))

    values = by_parts(lambda part: np.apply_along_axis(spline, axis, part.take(order, axis)), x)
    return values, (even,) if isinstance(grid, tuple) else even


def _on_log_grid(x, grids, axis, power, orders, at, bias, lowring, points, inverse=False, **guards):
    x, grids = _resampled(x, grids, axis, points)
    axes, results = np.ravel(axis), []
    guards["extrapolate"] &= len(axes) == 1 or _is_smooth_matrix(x, axes)
    grids = grids if isinstance(axis, tuple) else [grids]
    for each, r, order in zip(axes, grids, np.broadcast_to(orders, len(axes)), strict=True):
        dln = (math.log(r[-1]) - math.log(r[0])) / (len(r) - 1)
        offset = scipy.fft.fhtoffset(abs(dln), order, 0.0, bias) if lowring else 0.0
        lines, left, right = _guarded(np.moveaxis(x, each, -1) * r**power, dln, bias if inverse else -bias, **guards)
        lines = _fftlog(scipy.fft.ifht if inverse else scipy.fft.fht, lines, dln, order, offset, bias, -1, False)
        k = np.exp(offset) / r[::-1]
        lines = lines[..., right : right + len(r)] / k**power
        results.append(k if at is None else at)
        x = np.moveaxis(lines if at is None else _interpolated(lines, k, at), -1, each)
    return tuple(results) if isinstance(axis, tuple) else results[0], x


def hankel(f, r, mu, kind, axis, **others):
    power, shift = {"bessel": (1, 0), "spherical": (1.5, 0.5), "sine": (0.5, 0.5), "cosine": (0.5, -0.5)}[kind]
    return _on_log_grid(f, r, axis, power, np.add(mu, shift), **others)


def _multipoles(x, grid, sign, ell, axis, **others):
    ells = np.broadcast_to(ell, np.size(axis))
    grids, values = _on_log_grid(x, grid, axis, 1.5, ells + 0.5, **others)
    phase = 1j ** (sign * int(ells.sum()))
    return grids, values * (2 * np.pi) ** (-1.5 * sign * len(ells)) * (phase if ells.sum() % 2 else phase.real)


def pk_to_xi(pk, k, **others):
    return _multipoles(pk, k, +1, **others)


def xi_to_pk(xi, r, **others):
    return _multipoles(xi, r, -1, **others)


def pk_to_sigma(pk, k, window, axis, at, points, **guards):
    """k^1.5·P is a sum of powers of k, and the integral of each is the Mellin transform of W²."""
    pk, k = _resampled(pk, k, axis, points)
    dln = math.log(k[-1] / k[0]) / (len(k) - 1)
    lines, left, _ = _guarded(np.moveaxis(pk, axis, -1) * k**1.5, dln, 0, **guards)
    count = lines.shape[-1]
    z = 1.5 + 2j * np.pi * np.fft.rfftfreq(count) / dln
    mellin = gamma(z / 2) / 2
    if window == "tophat":
        mellin = 9 * np.sqrt(np.pi) * np.exp(loggamma(z / 2) - loggamma((5 - z) / 2)) / ((z - 4) * (z - 6))
    radii = 1 / k[::-1]
    variance = np.fft.irfft(np.fft.rfft(lines) * mellin, count)[..., left : left + len(k)][..., ::-1]
    variance = variance / (2 * np.pi**2 * radii**1.5)
    variance = variance if at is None else _interpolated(variance, radii, at)
    return radii if at is None else at, np.moveaxis(np.sqrt(np.maximum(variance, 0)), -1, axis)


def qfht(f, grid, order, axis, correction):
    """Siegman's sum, term by term. The correction carries it on towards the axis, on the fitted polynomial."""
    lines, r = np.moveaxis(f, axis, -1), grid.r
    if correction:
        fitted = min(grid.n, 1 + int(math.log(2) / grid.alpha))
        powers = (-order if order <= -1 else order) + 2 * np.arange(min(4, max(1, fitted // 3)))
        inner = grid.r0 * np.exp(-grid.alpha * np.arange(1, 15 / grid.alpha))
        basis, continued = ((each[:, None] / grid.r0) ** powers for each in (r[:fitted], inner))
        lines = np.concatenate([lines[..., :fitted] @ (continued @ np.linalg.pinv(basis)).T, lines], -1)
        r = np.concatenate([inner, r])
    return np.moveaxis(
        lines @ (2 * np.pi * grid.alpha * r**2 * jv(order, 2 * np.pi * np.outer(grid.rho, r))).T, -1, axis
    )
