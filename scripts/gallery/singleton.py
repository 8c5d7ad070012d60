#!/usr/bin/env python3
"""Transform a long signal on four devices that are only read and written in order. It draws singleton.png."""

import os
import re
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import bigfft

N, MEMORY = 2**23, "16MiB"  # the signal is 64 MiB
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

random = np.random.default_rng(0)
np.save(f"{folder}/signal.npy", random.standard_normal(2 * N, np.float32).view(np.complex64))

# Each device is a file in a folder of its own. On a real machine, put each folder on another disk.
disks = [f"{folder}/disk{number}" for number in (1, 2, 3, 4)]
for disk in disks:
    os.mkdir(disk)

call = {"out": f"{folder}/spectrum.h5", "method": "singleton", "scratch": disks, "memory": MEMORY}
plan = bigfft.plan(bigfft.fft, f"{folder}/signal.npy", **call)
print(plan)
spectrum = bigfft.fft(f"{folder}/signal.npy", **call)

# `verify` checks the result in one read of each file, without any FFT.
verdict = bigfft.verify(f"{folder}/signal.npy", spectrum, memory=MEMORY)
print(f"the relative error is {verdict.error:.0e}")
assert verdict

# Draw the printed plan. Each of its numbered lines says what a pass reads, what it writes, and what it does.
passes = re.findall(r"^ +\d+ +(.*) -> (.*?): (.*)", str(plan), re.MULTILINE)
assert len(passes) == len(plan.passes)
rows = {"input": [0], "devices 1, 2": [1, 2], "devices 3, 4": [3, 4], "output": [5]}
colours = {"read in order": "C0", "written in order": "C1"}

figure = Figure(figsize=(11, 4.2), layout="constrained")
panel, labels = figure.subplots(), []
for number, (source, target, work) in enumerate(passes, 1):
    for place, colour in zip((source, target), colours.values(), strict=True):
        panel.barh(rows[place], 0.8, 0.6, number - 0.4, color=colour)
    panel.annotate(
        "", (number, np.mean(rows[target])), (number, np.mean(rows[source])), arrowprops={"arrowstyle": "->"}
    )
    step = "radix-2\nstage" if "radix-2" in work else "last stage, and\nFFTs of records"
    labels.append(f"pass {number}\n" + ("reordering" if "permute" in work else step))
panel.set_xticks(range(1, len(passes) + 1), labels, fontsize="small")
panel.set_yticks(range(6), ["input", "device 1", "device 2", "device 3", "device 4", "output"])
panel.invert_yaxis()
panel.set(title="The passes of Singleton's method, for 64 MiB at a budget of 16 MiB")
panel.legend(
    handles=[Patch(color=colour, label=label) for label, colour in colours.items()], loc="upper right", ncols=2
)
figure.savefig("singleton.png", dpi=90)
scratch.cleanup()
