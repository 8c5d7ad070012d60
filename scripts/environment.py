"""Runs Python in the project's own virtual environment, which it makes if need be."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(arguments, extras=""):
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"bigfft needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    folder, wanted = ROOT / ".venv", (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    python, stamp = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"), folder / f"installed-{extras}"
    if not (python.exists() and stamp.exists() and stamp.read_bytes() == wanted):
        print(f"installing bigfft in {folder}", file=sys.stderr, flush=True)
        if not (python.exists() and any(python.parent.glob("pip*"))):
            venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        install = ["install", "--quiet", "--disable-pip-version-check", "-e", f".[{extras}]" if extras else "."]
        if subprocess.call([python, "-m", "pip", *install], cwd=ROOT):
            sys.exit("the installation failed; see pip's message above")
        stamp.write_bytes(wanted)
    sys.exit(subprocess.call([python, *arguments]))
