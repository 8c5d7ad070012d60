#!/usr/bin/env python3
"""Propagate a laser beam, and find the mode of a resonator. All lengths are in metres. It draws optics.png."""

from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from scipy import special

import bigfft

N, PIXEL, MEMORY = 3072, 2e-6, "8MiB"  # the field is 72 MiB
WAVELENGTH, WAIST = 633e-9, 200e-6
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

# The positions and frequencies are formulas, which are evaluated for each piece of the field and never stored.
y, x = ((index - N // 2) * PIXEL for index in bigfft.indices((N, N)))
fy, fx = bigfft.frequencies((N, N), PIXEL)


def propagated(field, distance, name):
    """Return the field at a distance, by the method of the angular spectrum."""
    transfer = np.exp(2j * np.pi * distance * np.sqrt(WAVELENGTH**-2 - fy**2 - fx**2))
    spectrum = bigfft.fftn(field.astype(np.complex64))
    return bigfft.ifftn(spectrum * transfer, out=f"{folder}/{name}.h5", memory=MEMORY)


# A Gaussian beam widens by a known law. Its width is twice the standard deviation of its intensity.
rayleigh_range = np.pi * WAIST**2 / WAVELENGTH
distances, widths = np.array([0.5, 1, 2]) * rayleigh_range, []
for number, distance in enumerate(distances):
    intensity = abs(bigfft.defer(propagated(np.exp(-(x**2 + y**2) / WAIST**2), distance, f"beam{number}"))) ** 2
    widths.append(2 * float(bigfft.compute((intensity * x**2).sum() / intensity.sum(), memory=MEMORY)) ** 0.5)
expected_widths = WAIST * np.hypot(1, distances / rayleigh_range)

# Any other field goes the same way. This is the light behind a hexagonal hole.
is_open = np.maximum(abs(y), abs(y) / 2 + abs(x) * 0.75**0.5) < 0.5e-3
shadow = propagated(is_open, 0.03, "shadow")

# A confocal resonator has two mirrors of radius a, a length L apart. In units of √(λL), one trip between them is a
# Hankel transform. Fox and Li's method repeats that trip until only the mode with the lowest loss is left.
LENGTH, MIRROR = 0.3, 0.33e-3
unit = np.sqrt(WAVELENGTH * LENGTH)
grid = bigfft.qfht_grid(4096, 16, 16)
step = np.log(grid.r[1] / grid.r[0])
on_mirror = np.clip(np.log(MIRROR / unit / grid.r) / step + 0.5, 0, 1)  # the point on the rim counts in part


def power_of(field):
    return np.sum(on_mirror * abs(field * grid.r) ** 2)


mode = np.ones(grid.n)
for _ in range(60):
    mode = bigfft.qfht(on_mirror * mode / np.sqrt(power_of(mode)), grid)
loss = 1 - power_of(mode)

# Check the loss against the largest eigenvalue of the same integral, by Gauss quadrature.
nodes, weights = special.roots_sh_legendre(40)
r, weights = nodes * MIRROR / unit, weights * MIRROR / unit
eigenvalues = np.linalg.eigvals(2 * np.pi * special.j0(2 * np.pi * np.outer(r, r)) * r * weights)
expected_loss = 1 - abs(eigenvalues).max() ** 2
print(f"the beam's widths are within {abs(widths / expected_widths - 1).max():.0e} of the law")
print(f"the resonator loses {loss:.3%} on each trip, and quadrature gives {expected_loss:.3%}")
assert np.allclose(widths, expected_widths, rtol=1e-4) and np.isclose(loss, expected_loss, rtol=1e-3)

figure = Figure(figsize=(12, 3.8), layout="constrained")
beam, hole, resonator = figure.subplots(1, 3)
along = np.linspace(0, 2.2 * rayleigh_range)
beam.plot(along, 1e3 * WAIST * np.hypot(1, along / rayleigh_range), color="0.7", lw=3, label="Gaussian beam's law")
beam.plot(distances, 1e3 * np.array(widths), "o", label="propagated")
beam.set(title="The width of a beam", xlabel="distance (m)", ylabel="width (mm)", ylim=0)
beam.legend(loc="lower right")
middle = np.s_[N // 2 - 350 : N // 2 + 350]
image = hole.imshow(
    abs(shadow[middle, middle]) ** 2, "magma", origin="lower", extent=[-350e3 * PIXEL, 350e3 * PIXEL] * 2
)
hole.set(title="3 cm behind a hexagonal hole", xlabel="x (mm)", ylabel="y (mm)")
figure.colorbar(image, label="relative intensity")
resonator.semilogy(1e3 * unit * grid.r, abs(mode / mode[0]) ** 2)
resonator.axvspan(0, 1e3 * MIRROR, color="0.9", label="the mirror")
resonator.set(title=f"A resonator's mode, which loses {loss:.1%}", xlabel="radius (mm)", ylabel="relative intensity")
resonator.set(xlim=(0, 1), ylim=(1e-5, 2))
resonator.legend()
figure.savefig("optics.png", dpi=90)
scratch.cleanup()
