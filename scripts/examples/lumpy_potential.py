#!/usr/bin/env python3
"""The gravitational potential of a lumpy mass distribution on disk, drawn in potential.png. Needs the extra `plot`."""

import argparse
import tempfile
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure

import bigfft

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--points", type=int, default=256, help="along each side of the unit box")
parser.add_argument("--memory", default="32MiB")
arguments = parser.parse_args()
n, generator = arguments.points, np.random.default_rng(3)

centres = 0.5 + generator.uniform(-1, 1, (12, 3)) * (0.04, 0.28, 0.28)
widths, masses = generator.uniform(0.025, 0.05, 12), generator.uniform(0.3, 1, 12)
x = (np.arange(n) + 0.5) / n
profiles = np.exp(-(((x - centres[..., None]) / widths[:, None, None]) ** 2) / 2) / (2.5066283 * widths[:, None, None])

with tempfile.TemporaryDirectory(dir=".") as folder:
    path = Path(folder, "lumps.h5")
    with h5py.File(path, "w") as file:
        density = file.create_dataset("density", (n, n, n), "f4")
        for i in range(n):
            density[i] = np.einsum("l,ly,lz->yz", masses * profiles[:, 0, i], profiles[:, 1], profiles[:, 2])
    source, out = f"{path}:/density", f"{path}:/potential"
    potential = bigfft.poisson(source, 1 / n, "free", factor=4 * np.pi, out=out, memory=arguments.memory, progress=True)
    slices, corner = (bigfft.open(source)[n // 2], potential[n // 2]), potential[0, 0, 0]

far = -np.sum(masses / np.linalg.norm(centres - x[0], axis=1))
print(f"in a corner the potential is {corner:.5f}; point masses give {far:.5f}")
assert abs(corner / far - 1) < 1e-3
figure = Figure(figsize=(9, 3.8), layout="constrained")
for panel, image, title, colours in zip(
    figure.subplots(1, 2), slices, ("density", "potential"), ("magma", "viridis"), strict=True
):
    figure.colorbar(panel.imshow(image, origin="lower", extent=(0, 1, 0, 1), cmap=colours))
    panel.set_title(title)
figure.axes[1].contour(x, x, slices[1], 12, colors="white", linewidths=0.5, linestyles="solid")
figure.savefig("potential.png")
