#!/usr/bin/env python3
"""Split a raw recording of 32 electrodes into its spikes and its slow waves. It draws recording.png."""

from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

import bigfft

RATE, CHANNELS, SECONDS = 30_000, 32, 60
MEMORY = "16MiB"  # the recording is 110 MiB
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

# Make a stand-in for a recording, in µV: a drift, an 8 Hz rhythm around channel 16, hum, noise and spikes.
random = np.random.default_rng(0)
rhythm = 150 * np.exp(-(((np.arange(CHANNELS) - 16) / 6) ** 2))
spike = -200 * np.exp(-((np.arange(-30, 30) / 5) ** 2))
with open(f"{folder}/raw.dat", "wb") as file:
    for second in range(SECONDS):
        t = second + np.arange(RATE)[:, None] / RATE
        block = 300 + 10 * t + rhythm * np.sin(2 * np.pi * 8 * t) + 20 * np.sin(2 * np.pi * 50 * t)
        block += random.normal(0, 15, block.shape)
        for start, channel in zip(
            random.integers(RATE - 60, size=500), random.integers(CHANNELS, size=500), strict=True
        ):
            block[start : start + 60, channel] += spike
        block.round().astype(np.int16).tofile(file)

# A raw file does not describe itself, so give its type and its number of channels.
raw = bigfft.open(f"{folder}/raw.dat", dtype="int16", shape=(-1, CHANNELS))

# Keep the band of the spikes, with no delay, and write the same kind of file.
sos = signal.butter(5, [300, 6000], "bandpass", fs=RATE, output="sos")
spikes = bigfft.sosfiltfilt(sos, raw, axis=0, out=f"{folder}/spikes.dat", out_dtype="int16", memory=MEMORY)

# The slow waves need only a rate of 2500 Hz.
slow = bigfft.decimate(raw, 12, axis=0, out=f"{folder}/slow.h5", precision="single", memory=MEMORY)

f_raw, raw_power = bigfft.welch(raw, RATE, nperseg=4096, axis=0, memory=MEMORY)
_, spike_power = bigfft.welch(spikes, RATE, nperseg=4096, axis=0, memory=MEMORY)
f_slow, slow_power = bigfft.welch(slow, RATE / 12, nperseg=5000, axis=0, memory=MEMORY)

# One channel fits in memory, so check it against SciPy, ends included.
channel = raw[:, 16].astype(float)
spike_error = abs(spikes[:, 16] - signal.sosfiltfilt(sos, channel)).max()
slow_error = abs(slow[:, 16] - signal.decimate(channel, 12)).max()
print(
    f"largest difference from SciPy: {spike_error:.2f} µV in the rounded spikes, {slow_error:.0e} µV in the slow waves"
)
assert spike_error <= 0.5 + 1e-6 and slow_error < 1e-3
assert f_slow[slow_power[:, 16].argmax()] == 8

figure = Figure(figsize=(11, 6.5), layout="constrained")
panels = figure.subplot_mosaic([["traces", "traces"], ["spectra", "channels"]])
traces, spectra, channels = panels.values()
time = np.arange(RATE // 2) / RATE
traces.plot(time, raw[: len(time), 16], color="0.7", lw=0.5, label="raw")
traces.plot(time[::12], slow[: len(time) // 12, 16], "C1", lw=1, label="decimated")
traces.plot(time, spikes[: len(time), 16], "C0", lw=0.5, label="300 to 6000 Hz")
traces.set(title="The start of channel 16", xlabel="time (s)", ylabel="µV", xlim=(0, 0.5), ylim=(-200, 650))
traces.legend(ncols=3, loc="upper right")
spectra.loglog(f_raw[1:], raw_power[1:, 16], color="0.7", lw=3, label="raw")
spectra.loglog(f_slow[1:], slow_power[1:, 16], "C1", lw=1, label="decimated")
spectra.loglog(f_raw[1:], spike_power[1:, 16], "C0", lw=1, label="300 to 6000 Hz")
spectra.set(title="Its spectra", xlabel="frequency (Hz)", ylabel="power (µV²/Hz)", ylim=(1e-4, 1e5))
spectra.legend()
shown = f_slow <= 60
mesh = channels.pcolormesh(f_slow[shown], np.arange(CHANNELS), slow_power[shown].T, norm="log", cmap="magma")
channels.set(title="The slow waves of all channels", xlabel="frequency (Hz)", ylabel="channel")
figure.colorbar(mesh, label="power (µV²/Hz)")
figure.savefig("recording.png", dpi=90)
scratch.cleanup()
