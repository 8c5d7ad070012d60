#!/usr/bin/env python3
"""The forces in an exponential disc, drawn in disc.png. Needs the extra `plot`."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from scipy.special import i0, i1, k0, k1

import bigfft

spacing, height = (0.125, 0.125, 0.025), 0.1  # in scale lengths; the mass is 1, and so is G
x, z = (np.arange(129) - 64) * spacing[0], np.arange(64) * spacing[2]
density = np.exp(-np.hypot(x[:, None], x))[..., None] / np.cosh(z / height) ** 2 / (4 * np.pi * height)
sides = "free", "free", "neumann/free"
force = -bigfft.poisson(density, spacing, sides, "second-order", "node", 4 * np.pi, gradient=True)

radius, (inward, _, downward) = x[64:], force[:, 64:, 64]
speed, half = np.sqrt(np.abs(radius * inward[:, 0])), radius[1:] / 2
thin = np.sqrt(2 * half**2 * (i0(half) * k0(half) - i1(half) * k1(half)))  # Freeman (1970)
assert np.all(abs(speed[1:] / thin - 1)[(half > 1) & (half < 3)] < 0.03)

figure = Figure(figsize=(10, 3.4), layout="constrained")
section, curve = figure.subplots(1, 2, width_ratios=(3, 2))
image = section.pcolormesh(radius, z, density[64:, 64].T, norm=LogNorm(1e-5, 1, clip=True), cmap="Oranges")
figure.colorbar(image, label="density")
arrows = np.s_[2::3, 4::8]
section.quiver(radius[arrows[0]], z[arrows[1]], inward[arrows].T, downward[arrows].T, width=0.004, scale=5)
section.set(title="Forces above the plane", xlabel="radius", ylabel="height", xlim=(0, 5), ylim=(0, z[-1]))
curve.plot(radius, speed, label="bigfft")
curve.plot(radius[1:], thin, "k:", label="a disc with no thickness")
curve.set(title="Rotation curve", xlabel="radius", ylabel="speed", xlim=(0, 7), ylim=(0, 0.7))
curve.legend(loc="lower right")
figure.savefig("disc.png", dpi=100)
