"""Examples run, in docstrings, in the docs and in scripts."""

import doctest
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from samples import ROOT

import bigfft
from bigfft.storage import formats

PUBLIC = {name: getattr(bigfft, name) for name in dir(bigfft) if name not in ("classic", "__version__")}
PUBLIC |= {name: getattr(bigfft.classic, name) for name in bigfft.classic.__all__}
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring_examples(name):
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"np": np, "bigfft": bigfft}, name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert not result.failed and (result.attempted or isinstance(PUBLIC[name], type))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_run_and_their_links_lead_somewhere(page, command):
    runpy.run_path(str(ROOT / "scripts" / "pictures.py"))["run_page"](page, command)
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert all((page.parent / link).exists() for link in links)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "outcome"),
    [
        ("examples/low_pass_image.py", "low-pass.png"),
        ("examples/convolve_with_rlft3.py", None),
        ("examples/lumpy_potential.py --points 32", "potential.png"),
        ("examples/disc_forces.py", "disc.png"),
        ("ringing_figure.py ringing.png", "ringing.png"),
        ("edges_figure.py edges.png", "edges.png"),
        *((f"gallery/{path.name}", f"{path.stem}.png") for path in sorted(ROOT.glob("scripts/gallery/*.py"))),
        ("sizing_table.py", None),
        ("beyond_ram.py --shape 64,60,50 --memory 1MiB", None),
    ],
)
def test_scripts_run_and_pass_their_own_checks(script, outcome):
    name, *arguments = script.split()
    subprocess.run([sys.executable, ROOT / "scripts" / name, *arguments], check=True)
    assert outcome is None or Path(outcome).stat().st_size > 10_000


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"~bigfft\.(?:classic\.)?(\w+)", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    assert sorted(listed) == sorted(PUBLIC)


def test_the_readme_links_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert all(f"(docs/{page.name})" in readme for page in (ROOT / "docs").glob("*.md"))


def test_the_architecture_shows_the_plan_that_is_made():
    np.save("image.npy", np.ones((256, 256), np.complex64))
    title_and_passes = str(bigfft.plan(bigfft.fft2, "image.npy", out="k.npy", memory="1MiB")).splitlines()[:3]
    assert "\n".join(title_and_passes) in ARCHITECTURE


def test_the_architectures_format_is_read_and_written_once_it_is_registered(monkeypatch, cube, command):
    Path("toy.py").write_text(re.findall(r'```python\n("""Toy files.*?)```', ARCHITECTURE, re.DOTALL)[0])
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(Path.cwd())])
    monkeypatch.setattr(formats, "_MODULES", (*formats._MODULES, "toy"))
    command("fft", "cube.npy", "k.toy", "--memory", "1MiB")
    assert np.allclose(bigfft.ifftn("k.toy"), cube, atol=1e-5)
    Path("bad.toy").write_bytes(b"TOY1{")
    assert "toy header" in command("info", "bad.toy", status=2).err
