"""The Green's function as a sum of Gaussians.

The Green's function of m² - ∇² is the integral of exp(-m²t) times the heat kernel over all times t. The heat kernel is
a Gaussian, and so a product of one factor for each axis. The trapezoidal rule in ln t turns the integral into a sum,
whose error falls as exp(-π²/step). The sum has no end, but at very short and at very long times its terms change so
little across the box that a few terms of a Gauss rule stand for all the rest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bigfft.transforms.poisson.axes import BoxAxis

# Both are keyed by the bytes of a real number. They keep the relative error below 5e-8 and 3e-16.
_STEP = {4: 0.5, 8: 0.25}
_GAUSS_TERMS = {4: 4, 8: 7}

_FULL_DECAY = 42.0  # exp(-_FULL_DECAY) is below the round-off of double precision
_WITHIN_ONE_CELL = 1 / 600  # up to this time, in squared spacings, no heat has left the first cell
_RESOLVED = 4.0  # from this time on, a Gaussian has no modes beyond the Nyquist frequency


class Gaussians(NamedTuple):
    """The Green's function is Σ weights[j] · (the heat kernel at times[j]). The weights include the screening."""

    times: np.ndarray
    weights: np.ndarray


def _gauss_rule(nodes: np.ndarray, weights: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` nodes and weights that sum any polynomial of a degree below 2·count as the given ones do."""
    if len(nodes) <= 2 * count:
        return nodes, weights
    basis = np.sqrt(weights / weights.sum())[None]
    while len(basis) < count:  # Lanczos's method. One projection would leave too much round-off
        vector = nodes * basis[-1]
        for _ in range(2):
            vector -= basis @ vector @ basis
        basis = np.vstack([basis, vector / np.linalg.norm(vector)])
    new_nodes, vectors = np.linalg.eigh(basis * nodes @ basis.T)
    return new_nodes, weights.sum() * vectors[0] ** 2


def _shortest_time(axes: Sequence[BoxAxis], screening: float) -> float:
    """Return a time below which every mode of the heat kernel is nearly a polynomial in the time."""
    time = 1 / (screening**2 + sum((np.pi / axis.spacing) ** 2 for axis in axes))
    cells = [_WITHIN_ONE_CELL * axis.spacing**2 for axis in axes if axis.is_open and not axis.is_spectral]
    return min([time, *cells])


def _longest_time(axes: Sequence[BoxAxis]) -> float:
    """Return a time beyond which the heat kernel is nearly a polynomial in 1/time throughout the padded box."""
    open_axes = [axis for axis in axes if axis.is_open]
    times = [sum(((axis.period / 2 + 1) * axis.spacing) ** 2 for axis in open_axes) / 4]
    times += [_RESOLVED * axis.spacing**2 for axis in open_axes]
    for axis in axes:
        if not axis.is_open:  # by then, all of its modes but the constant one must have died away
            lowest = axis.eigenvalues(np.arange(min(2, axis.n)))
            times += (_FULL_DECAY / lowest[lowest > 0]).tolist()
    return max(times)


def _late_terms(start: float, open_count: int, screening: float, unit: float, real_bytes: int) -> Gaussians:
    """Return the terms that stand for the times from `start` on. The last is so wide that it is a constant."""
    step, fading = _STEP[real_bytes], 2 * _FULL_DECAY  # in space, the terms fade only as 1/√time
    log_rate = 2 * math.log(screening) + math.log(start) if screening else -math.inf
    logs = np.arange(0, math.log(_FULL_DECAY) - log_rate if screening else fading, step)  # of time/start
    heights = step * np.exp((1 - open_count / 2) * logs - np.exp(log_rate + logs))
    inverses = np.exp(-logs)
    # Each term is a constant, plus 1/time times a smooth function. The Gauss rule is for the second part.
    matters = logs < _FULL_DECAY
    new_inverses, slopes = _gauss_rule(inverses[matters], (heights * inverses)[matters], _GAUSS_TERMS[real_bytes])
    constant = heights.sum() - (slopes / new_inverses).sum()
    if open_count == 2 and not screening:  # the sum grows without limit, so measure it from a distance of one
        constant -= logs[-1] + step / 2 + math.log(4 * start) + 2 * math.log(unit) - np.euler_gamma
    ratios = np.append(1 / new_inverses, math.exp(_FULL_DECAY))
    return Gaussians(start * ratios, start * np.append(slopes / new_inverses, constant) * ratios ** (open_count / 2))


def gaussians_for(axes: Sequence[BoxAxis], screening: float, unit: float, real_bytes: int) -> Gaussians:
    """Return the terms for a box. `unit` is the unit of the spacings; a plane's logarithm is zero at 1/unit."""
    step, first = _STEP[real_bytes], _shortest_time(axes, screening)
    early = np.exp(-np.arange(0, _FULL_DECAY, step))
    nodes, weights = _gauss_rule(early, step * early, _GAUSS_TERMS[real_bytes])
    count = max(1, math.ceil((math.log(_longest_time(axes)) - math.log(first)) / step))
    *middle, last = np.exp(math.log(first) + step * np.arange(1, count + 1))
    times, weights = np.append(first * nodes, middle), np.append(first * weights, step * np.array(middle))

    slowest = screening**2 + sum(float(axis.eigenvalues(np.array(0))) for axis in axes if not axis.is_open)
    end = _FULL_DECAY / slowest if slowest else math.inf
    times, weights = times[times < end], weights[times < end]
    weights *= np.exp(-(screening**2) * times)
    if last >= end:
        return Gaussians(times, weights)
    late = _late_terms(last, sum(axis.is_open for axis in axes), screening, unit, real_bytes)
    return Gaussians(np.append(times, late.times), np.append(weights, late.weights))
