#!/usr/bin/env python3
"""From a power spectrum to a density field, its potential and forces, and back to ξ(r). It draws cosmology.png."""

from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure

import bigfft

N, MEMORY = 256, "8MiB"  # the density is 64 MiB, and the forces 192 MiB
SIDE = 1500.0  # in Mpc/h
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

# A made-up spectrum with baryon wiggles. For a real one, load the two columns of a table from CLASS or CAMB.
k = np.geomspace(1e-5, 1e2, 2000)
wiggles = 1 + 0.9 * np.sinc(105 * k / np.pi) * np.exp(-((7 * k) ** 2))
pk = 4e4 * (k / 0.02) / (1 + (k / 0.02) ** 2) ** 1.45 * wiggles * np.exp(-((5 * k) ** 2))  # smoothed over a cell

# With fixed amplitudes, every mode has exactly the power P(k), so one box is enough to show the wiggles.
options = {"seed": 1, "fixed_amplitude": True, "precision": "single", "memory": MEMORY}
density = bigfft.gaussian_field((N, N, N), (k, pk), SIDE / N, out=f"{folder}/density.h5", **options)

# Solve ∇²φ = δ. The file records its spacing, so "auto" finds it. The force is −∇φ.
potential = bigfft.poisson(density, "auto", out=f"{folder}/potential.h5", memory=MEMORY)
force = bigfft.poisson(density, "auto", factor=-1, gradient=True, out=f"{folder}/force.h5", memory=MEMORY)

# Measure the field's statistics, and get the exact ξ(r) from the table by a Hankel transform.
k_bins, power, modes = bigfft.radial_spectrum(density, "auto", memory=MEMORY)
r, xi, _ = bigfft.radial_correlation(density, "auto", bins=np.arange(15, 185, 5), memory=MEMORY)
_, exact_xi = bigfft.pk_to_xi(pk, k, at=r)

# Check both statistics. Check the force too: integrating by parts gives mean(|∇φ|²) = −mean(φ δ).
power_error = abs(power / np.interp(k_bins, k, pk) - 1)[3:].max()
xi_error = abs(r**2 * (xi - exact_xi)).max() / (r**2 * exact_xi).max()
squared_force = float(bigfft.compute((bigfft.defer(force) ** 2).sum(0).mean(), memory=MEMORY))
work = float(bigfft.compute(-(bigfft.defer(potential) * bigfft.defer(density)).mean(), memory=MEMORY))
print(f"P(k) is within {power_error:.1%} of the table, and r²ξ within {xi_error:.1%} of its peak")
print(f"mean(|∇φ|²) = {squared_force:.4f}, and −mean(φ δ) = {work:.4f}")
assert power_error < 0.02 and xi_error < 0.03 and np.isclose(squared_force, work, rtol=1e-4)

figure = Figure(figsize=(9.5, 7.2), layout="constrained")
(left, right), (spectrum, correlation) = figure.subplots(2, 2, height_ratios=(4, 3))
x = np.arange(N) * SIDE / N
figure.colorbar(left.pcolormesh(x, x, density[0], cmap="RdBu_r", vmin=-1.2, vmax=1.2), label="δ")
figure.colorbar(right.pcolormesh(x, x, potential[0]), label="φ, in (Mpc/h)²")
_, force_y, force_x = force[:, 0, 4::8, 4::8]
right.quiver(x[4::8], x[4::8], force_x, force_y, color="white")
for panel, title in ((left, "Density"), (right, "Potential and force")):
    panel.set(title=title, xlabel="x (Mpc/h)", ylabel="y (Mpc/h)", aspect="equal")
spectrum.loglog(k, pk, color="0.7", lw=3, label="table")
spectrum.loglog(k_bins, power, ".", label="measured")
spectrum.set(xlabel="k (h/Mpc)", ylabel="P, in (Mpc/h)³", xlim=(4e-3, 0.4), ylim=(10, 3e4))
correlation.plot(r, r**2 * exact_xi, color="0.7", lw=3, label="Hankel transform of the table")
correlation.plot(r, r**2 * xi, ".", label="measured")
correlation.set(xlabel="r (Mpc/h)", ylabel="r² ξ, in (Mpc/h)²")
spectrum.legend()
correlation.legend(loc="lower left")
figure.savefig("cosmology.png", dpi=90)
scratch.cleanup()
