#!/usr/bin/env python3
"""Draws the pictures in docs/pictures again, with the scripts and the examples that the manual shows.

python scripts/pictures.py              # all, except the benchmark's chart
python scripts/pictures.py ocean waves  # only these
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

from matplotlib import image
from matplotlib.figure import Figure

import bigfft
from bigfft.cli.main import invoke

ROOT = Path(__file__).resolve().parents[1]


def run_page(page, command=lambda *arguments: invoke(arguments)):
    """Run a page's `python` blocks in order, with the bigfft lines of its `console` blocks. Others are only shown."""
    names = {"__name__": "__main__"}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(block, names)
        elif language == "toml":
            Path("job.toml").write_text(block)
        elif language == "console":
            for line in re.findall(r"^\$ bigfft (.*)", block, re.MULTILINE):
                command(*shlex.split(line, comments=True))


def by_script(script, *arguments):
    subprocess.run([sys.executable, ROOT / "scripts" / script, *arguments], check=True)


def by_page(page, *drawn):
    """Run a page, and put the pictures that it draws side by side."""
    run_page(ROOT / "docs" / page)
    pictures = list(map(image.imread, drawn))
    height, widths = max(len(each) for each in pictures), [each.shape[1] for each in pictures]
    figure = Figure((sum(widths) / 100, height / 100), 100)
    for number, picture in enumerate(pictures):
        figure.figimage(picture, sum(widths[:number]), height - len(picture))
    figure.savefig("joined.png")
    return "joined.png"


def readme_pattern():
    run_page(ROOT / "README.md")
    figure = Figure((9, 2.6), layout="constrained")
    parts = bigfft.open("noise.npy")[:2048:8, ::8], bigfft.open("pattern.h5")[:2048:8, ::8]
    for panel, title, part in zip(figure.subplots(1, 2), ("noise.npy", "pattern.h5"), parts, strict=True):
        panel.imshow(part, "RdBu_r", vmin=-2.5 * part.std(), vmax=2.5 * part.std())
        panel.set(title=title, xticks=[], yticks=[])
    figure.savefig("pattern.png", dpi=80)


PICTURES = {
    "pattern": readme_pattern,
    "first-spectrum": partial(by_page, "first-steps.md", "power.png"),
    "spectrogram": partial(by_page, "spectra.md", "near.png"),
    "round-trip": partial(by_page, "fields.md", "power.png", "xi.png"),
    "waves": partial(by_page, "plots.md", "waves.png"),
    "edges": partial(by_script, "edges_figure.py", "edges.png"),
    "ringing": partial(by_script, "ringing_figure.py", "ringing.png"),
    "disc": partial(by_script, "examples/disc_forces.py"),
    **{path.stem: partial(by_script, path) for path in sorted(ROOT.glob("scripts/gallery/*.py"))},
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PICTURES.keys():
        sys.exit(f"there is no picture {min(unknown)}; choose among {', '.join(PICTURES)}")
    for name in sys.argv[1:] or PICTURES:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            shutil.copy(PICTURES[name]() or f"{name}.png", ROOT / "docs" / "pictures" / f"{name}.png")
