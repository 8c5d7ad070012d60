#!/usr/bin/env python3
"""Transforms 8-bit samples of a few tones into a result larger than RAM, and checks it twice.

The default has 3.8e9 points: 7 GiB of input and 28 GiB of result, with no scratch.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import bigfft

TONES = {(3, 5, 7): 40, (-1, -2, 11): 30j, (29, -17, -1): -20}


def write_tones(path, shape):
    waves = [[np.exp(2j * np.pi * k * np.arange(n) / n) for k, n in zip(tone, shape, strict=True)] for tone in TONES]
    planes = [(a * np.outer(y, z)).astype(np.complex64) for a, (_, y, z) in zip(TONES.values(), waves, strict=True)]
    with path.open("wb") as file:
        for i in range(shape[0]):
            plane = sum(np.complex64(wave[0][i]) * each for wave, each in zip(waves, planes, strict=True))
            file.write(np.rint(plane.view(np.float32)).astype(np.int8).data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", default="1536,1600,1536")
    parser.add_argument("--memory", default="2GiB")
    parser.add_argument("--folder", default=".")
    arguments = parser.parse_args()
    shape = tuple(map(int, arguments.shape.split(",")))
    with tempfile.TemporaryDirectory(prefix="bigfft-", dir=arguments.folder) as folder:
        source, out = Path(folder, "samples.raw"), Path(folder, "spectrum.h5")
        write_tones(source, shape)
        common = [source, out, "--dtype", "ci8", "--shape", arguments.shape, "--precision", "single", "--json"]
        for command in (["fft", "--no-scratch", "--norm", "forward"], ["verify"]):
            line = [sys.executable, "-m", "bigfft", *command, *common, "--memory", arguments.memory]
            report = json.loads(subprocess.check_output(line))
            shown = ("passes", "seconds", "peak_memory", "bytes_read", "bytes_written", "error")
            print(command[0], {name: report[name] for name in shown if name in report}, flush=True)
        spectrum = bigfft.open(out)
        worst = max(abs(spectrum[tone] - amplitude) for tone, amplitude in TONES.items())
    print(f"{math.prod(shape)} points, {spectrum.nbytes / 2**30:.1f} GiB; tones are right to {worst:.1e} of a count")
    return int(worst > 0.05)  # rounding to 8 bits is all that may move them


if __name__ == "__main__":
    sys.exit(main())
