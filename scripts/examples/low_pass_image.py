#!/usr/bin/env python3
"""Low-pass a noisy image, and draw it before and after in low-pass.png. Needs the extra `plot`."""

import numpy as np
from matplotlib.figure import Figure

import bigfft

y, x = np.ogrid[-1:1:512j, -1:1:512j]
clean = np.cos(18 * np.hypot(x, y)) * np.exp(-3 * (x * x + y * y))
noisy = clean + 0.5 * np.random.default_rng(0).standard_normal(clean.shape)

smooth = bigfft.spectral_filter(noisy, lambda fy, fx: 1 / (1 + (np.hypot(fy, fx) / 0.03) ** 8))

before, after = (np.std(image - clean) for image in (noisy, smooth))
print(f"noise fell from {before:.3f} to {after:.3f}")
assert after < before / 10
figure = Figure(figsize=(8, 4), layout="constrained")
for panel, image in zip(figure.subplots(1, 2), (noisy, smooth), strict=True):
    panel.imshow(image, cmap="gray", vmin=-1, vmax=1)
    panel.axis("off")
figure.savefig("low-pass.png")
