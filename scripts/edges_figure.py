#!/usr/bin/env python3
"""Draws the figure of docs/recordings.md: python scripts/edges_figure.py docs/pictures/edges.png"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import butter

import bigfft

POINTS, BEYOND = 200, 45
t = np.arange(POINTS)
signal = 2 + t / 50 + 0.35 * np.sin(t / 3.1 + 1)
kernel = np.hanning(61) / np.hanning(61).sum()


def smoothed(edges):
    return bigfft.convolve(signal, kernel, "same", edges=edges)


PANELS = {
    '"zero"': ({"mode": "constant"}, smoothed("zero")),
    '"wrap" (periodic)': ({"mode": "wrap"}, smoothed("wrap")),
    '"nearest"': ({"mode": "edge"}, smoothed("nearest")),
    '"reflect" or "mirror"': ({"mode": "symmetric"}, smoothed("reflect")),
    'missing="interpolate"': (None, bigfft.convolve(signal, kernel, "same", missing="interpolate")),
    'sosfiltfilt ("odd")': (
        {"mode": "reflect", "reflect_type": "odd"},
        bigfft.sosfiltfilt(butter(2, 0.03, output="sos"), signal, padlen=BEYOND),
    ),
}

figure = Figure(figsize=(10, 5.4), layout="constrained")
panels = figure.subplots(2, 3, sharex=True, sharey=True)
for panel, (title, (padding, result)) in zip(panels.flat, PANELS.items(), strict=True):
    panel.axvspan(0, POINTS - 1, color="0.95")
    if padding:
        beyond = np.arange(-BEYOND, POINTS + BEYOND)
        panel.plot(beyond, np.pad(signal, BEYOND, **padding), ":", color="0.35", label="what lies beyond the ends")
    panel.plot(t, signal, color="0.35", lw=1, label="a drifting signal")
    panel.plot(t, result, color="C3", lw=2, label="smoothed")
    panel.set_title(title)
figure.supxlabel("sample")
figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
figure.savefig(sys.argv[1], dpi=100)
