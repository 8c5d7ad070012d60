#!/usr/bin/env python3
"""Register and deconvolve two stacks of one specimen, and measure their resolution. It draws microscopy.png."""

from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure

import bigfft

SHAPE, MEMORY = (96, 256, 256), "8MiB"  # each stack is 24 MiB
VOXEL, DRIFT = 0.1, (3, -11, 7)  # in µm, and in voxels
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

# Make stand-ins for two exposures: filaments, blurred by a PSF, with photon noise. The second has drifted.
random = np.random.default_rng(0)
specimen = np.zeros(SHAPE, np.float32)
for _ in range(150):
    direction = random.normal(size=3) + np.cumsum(random.normal(0, 0.04, (1200, 3)), 0)
    steps = 0.25 * direction / np.linalg.norm(direction, axis=1, keepdims=True)
    np.add.at(specimen, tuple(((random.uniform(0, SHAPE) + np.cumsum(steps, 0)) % SHAPE).astype(int).T), 300)
z, y, x = np.ogrid[-7:8, -5:6, -5:6]
psf = np.exp(-((z / 2.4) ** 2 + (y / 1.7) ** 2 + (x / 1.7) ** 2) / 2).astype(np.float32)
psf /= psf.sum()
blurred = bigfft.convolve(specimen, psf, "same", edges="wrap") + 2
np.save(f"{folder}/first.npy", random.poisson(blurred).astype(np.float32))
np.save(f"{folder}/second.npy", random.poisson(np.roll(blurred, DRIFT, (0, 1, 2))).astype(np.float32))

first, second = bigfft.defer(f"{folder}/first.npy"), bigfft.defer(f"{folder}/second.npy")

# Phase correlation has its peak at the shift between the stacks. Only the place of that peak is computed.
cross = bigfft.rfftn(second) * bigfft.rfftn(first).conj()
peak = bigfft.compute(bigfft.irfftn(cross / (abs(cross) + 1e-20), SHAPE).argmax(), memory=MEMORY)
shift = tuple((int(index) + n // 2) % n - n // 2 for index, n in zip(np.unravel_index(peak, SHAPE), SHAPE, strict=True))
aligned = np.roll(second, [-each for each in shift], (0, 1, 2))

# The Fourier shell correlation is near 1 where the two stacks agree, and falls where noise takes over.
k, cross_power, _ = bigfft.radial_spectrum(first, VOXEL, other=aligned, memory=MEMORY)
_, first_power, _ = bigfft.radial_spectrum(first, VOXEL, memory=MEMORY)
_, second_power, _ = bigfft.radial_spectrum(aligned, VOXEL, memory=MEMORY)
fsc, frequency = cross_power / np.sqrt(first_power * second_power), k / (2 * np.pi)
resolution = 1 / frequency[np.argmax(fsc < 1 / 7)]

# Deconvolve the mean of the two stacks.
mean = bigfft.compute((first + aligned) / 2, out=f"{folder}/mean.npy", memory=MEMORY)
sharp = bigfft.richardson_lucy(mean, psf, 15, edges="reflect", out=f"{folder}/sharp.npy", memory=MEMORY)

# Check the shift, and that the deconvolved stack is nearer to the specimen than the blurred one is.
before, after = (np.corrcoef(stack[40:56].ravel(), specimen[40:56].ravel())[0, 1] for stack in (mean, sharp))
print(f"shift {shift}, resolution {resolution:.2f} µm")
print(f"the correlation with the specimen rose from {before:.2f} to {after:.2f}")
assert shift == DRIFT and fsc[0] > 0.99 and abs(fsc[-1]) < 0.05 and after > 1.4 * before

figure = Figure(figsize=(12, 4), layout="constrained")
*views, curve = figure.subplots(1, 3)
for panel, title, stack in zip(views, ("Registered and averaged", "Deconvolved"), (mean, sharp), strict=True):
    view = stack[36:60, :128, :128].max(0)
    panel.imshow(view, "magma", vmax=np.percentile(view, 99.7), origin="lower", extent=[0, 128 * VOXEL] * 2)
    panel.set(title=title, xlabel="x (µm)", ylabel="y (µm)")
curve.plot(frequency, fsc)
curve.axhline(1 / 7, color="k", linestyle=":", label=f"1/7, at {resolution:.2f} µm")
curve.set(title="Fourier shell correlation", xlabel="frequency (cycles per µm)", ylabel="correlation")
curve.legend(loc="upper right", fontsize="small")
figure.savefig("microscopy.png", dpi=90)
scratch.cleanup()
