#!/usr/bin/env python3
"""The energy spectrum, the vorticity and the compressive part of a turbulent flow. It draws turbulence.png."""

from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure

import bigfft

N, MEMORY = 192, "8MiB"  # the velocity is 81 MiB
SPACING, BOX = 2 * np.pi / N, (1, 2, 3)  # the box has a side of 2π, so its wavenumbers are integers
scratch = TemporaryDirectory(dir=".")
folder = scratch.name


# Make a stand-in for a snapshot: three random components with Kolmogorov's slope, each in a file of its own.
def kolmogorov(k):
    return 10 * (k**2 + 4) ** (-11 / 6) * np.exp(-((k / 60) ** 4))


for number, name in enumerate("xyz"):
    path = f"{folder}/u{name}.npy"
    bigfft.gaussian_field((N, N, N), kolmogorov, SPACING, seed=number, out=path, precision="single", memory=MEMORY)

# Open the three files as one array of shape (3, N, N, N). Nothing is computed until a call has an `out`.
u = bigfft.defer(bigfft.open_many(f"{folder}/u?.npy"))
U = bigfft.rfftn(u, axes=BOX)

# The Nyquist mode has no slope at the points of the grid, so derivatives leave it out.
frequencies = bigfft.frequencies(u.shape[1:], SPACING, real=True)
kx, ky, kz = (np.where(abs(f) < 0.499 / SPACING, 2 * np.pi * f, 0) for f in frequencies)


def in_space(components, name):
    return bigfft.irfftn(np.stack(components), u.shape[1:], axes=BOX, out=f"{folder}/{name}.h5", memory=MEMORY)


# The vorticity is the curl, which is i k × U.
vorticity = in_space(
    [1j * (ky * U[2] - kz * U[1]), 1j * (kz * U[0] - kx * U[2]), 1j * (kx * U[1] - ky * U[0])], "vorticity"
)

# The compressive part lies along k. It is k (k · U) / k².
k_squared = kx**2 + ky**2 + kz**2
along_k = np.where(k_squared > 0, (kx * U[0] + ky * U[1] + kz * U[2]) / k_squared, 0)
compressive = in_space([kx * along_k, ky * along_k, kz * along_k], "compressive")
solenoidal = u - bigfft.defer(compressive)


def energy_spectrum(velocity):
    """Return k and E(k), which is the energy in each shell of width 1. The shells reach the corners of the mesh."""
    k, power, modes = bigfft.radial_spectrum(velocity, SPACING, bins=np.arange(0.5, 0.87 * N), axes=BOX, memory=MEMORY)
    return k, 0.5 * power.sum(0) * modes / (2 * np.pi) ** 3


k, total = energy_spectrum(u)
_, compressive_spectrum = energy_spectrum(compressive)

# Check that the shells hold all the energy, and that the rest of the flow has no divergence.
energy = float(bigfft.compute(0.5 * (u**2).sum(0).mean(), memory=MEMORY))
S = bigfft.rfftn(solenoidal, axes=BOX)
divergence = bigfft.irfftn(1j * (kx * S[0] + ky * S[1] + kz * S[2]), u.shape[1:], axes=(0, 1, 2))
largest_divergence = float(bigfft.compute(abs(divergence).max(), memory=MEMORY))
print(f"energy {energy:.5f}, in the shells {np.nansum(total):.5f}")
print(f"largest divergence of the solenoidal part: {largest_divergence:.1e}")
assert np.isclose(np.nansum(total), energy, rtol=1e-5)
assert largest_divergence < 1e-4 * abs(vorticity[0, 0]).max()

figure = Figure(figsize=(12, 3.8), layout="constrained")
spectrum, *slices = figure.subplots(1, 3)
spectrum.loglog(k, total, label="whole flow")
spectrum.loglog(k, compressive_spectrum, label="compressive part")
spectrum.loglog(k[3:50], 4 * total[9] * (k[3:50] / k[9]) ** (-5 / 3), "k:", label="slope −5/3")
spectrum.set(title="Energy spectrum", xlabel="k", ylabel="E(k)", xlim=(1, N / 2), ylim=(1e-5, 1))
spectrum.legend()
planes = {"Vorticity along x": vorticity[0, 0], "Compressive velocity along z": compressive[2, 0]}
for panel, (title, plane) in zip(slices, planes.items(), strict=True):
    limit = 3 * plane.std()
    image = panel.imshow(plane.T, "RdBu_r", vmin=-limit, vmax=limit, origin="lower", extent=[0, 2 * np.pi] * 2)
    panel.set(title=title, xlabel="y", ylabel="z")
    figure.colorbar(image)
figure.savefig("turbulence.png", dpi=90)
scratch.cleanup()
