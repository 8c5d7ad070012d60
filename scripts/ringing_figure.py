#!/usr/bin/env python3
"""Draws the figure of docs/hankel.md: python scripts/ringing_figure.py docs/pictures/ringing.png"""

import sys

import numpy as np
from matplotlib.figure import Figure

import bigfft

r = np.geomspace(1e-2, 1e2, 128)
f = (1 + r * r) ** -1.5  # its transform is exp(-k)
PANELS = {
    "Ringing: the ends are a step": {
        "bare": {"pad": 0, "lowring": False},
        "low-ringing offset": {"pad": 0},
        "and a taper": {"pad": 0, "taper": 0.15},
    },
    "Aliasing: the input is periodic, and cut short": {
        "bare": {"pad": 0},
        "padded with zeros": {"extrapolate": False},
        "extrapolated (the default)": {},
    },
}

figure = Figure(figsize=(10, 3.8), layout="constrained")
for panel, (title, cases) in zip(figure.subplots(1, 2, sharey=True), PANELS.items(), strict=True):
    for label, options in cases.items():
        k, g = bigfft.hankel(f, r, **options)
        panel.loglog(k, np.abs(g - np.exp(-k)), label=label, lw=1)
    panel.loglog(k, np.exp(-k), "k:", label="the answer, exp(-k)")
    panel.set(title=title, xlabel="k", ylim=(1e-15, 10))
    panel.legend(loc="lower left", fontsize=9)
figure.axes[0].set_ylabel("|error|")
figure.savefig(sys.argv[1], dpi=100)
