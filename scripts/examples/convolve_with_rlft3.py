#!/usr/bin/env python3
"""The periodic convolution of two cubes, in place, with the textbook's conventions."""

import numpy as np

from bigfft.classic import rlft3

a, b = np.random.default_rng(0).standard_normal((2, 32, 24, 40))
point = (3, 5, 7)
direct = np.sum(a * np.roll(b[::-1, ::-1, ::-1], np.add(point, 1), (0, 1, 2)))

a_nyquist, b_nyquist = np.empty((2, *a.shape[:-1]), complex)
rlft3(a, a_nyquist, +1)
rlft3(b, b_nyquist, +1)
a.view(complex)[...] *= b.view(complex) * (2 / a.size)
a_nyquist *= b_nyquist * (2 / a.size)
rlft3(a, a_nyquist, -1)

print(f"at {point}: {a[point]:.12f}, and by the direct sum {direct:.12f}")
assert abs(a[point] - direct) < 1e-10
