"""Editors and type checkers see the public interface, and each docstring can be read alone."""

import ast
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import jedi
import pytest
from samples import ROOT

import bigfft
from bigfft.jobs.options import DEFAULTS

PUBLIC = {name: getattr(bigfft, name) for name in dir(bigfft) if name not in ("classic", "__version__")}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
FUNCTIONS |= {f"classic.{name}": getattr(bigfft.classic, name) for name in bigfft.classic.__all__}

PROGRAM = """\
from pathlib import Path
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import bigfft

x, r = np.ones((8, 8)), np.geomspace(1, 2, 8)
assert_type(bigfft.fftn(x, axes=(0, 1), norm="ortho"), NDArray[Any])
assert_type(bigfft.fft([1.0, 2.0], None, -1, None, False, 2), NDArray[Any])
assert_type(bigfft.rfft("x.npy", out="k.h5", memory="1GiB", window=("kaiser", 8)), bigfft.LazyArray)
assert_type(bigfft.dct(bigfft.open("x.h5", select=np.s_[0]), out=Path("k.npy")), bigfft.LazyArray)
assert_type(bigfft.poisson(x, 0.5, ("free", "neumann/free"), walls={(1, "low"): 1.5}), NDArray[Any])
assert_type(bigfft.welch(bigfft.open_many("x*.wav", "time", fill=0), fs="auto", out="p.npy")[1], bigfft.LazyArray)
assert_type(bigfft.hankel(x, r), tuple[NDArray[Any], NDArray[Any]])
assert_type(bigfft.hankel(x, r, axis=(0, 1))[0], tuple[NDArray[Any], ...])
assert_type(bigfft.resample(x, 4), NDArray[Any])
assert_type(bigfft.resample(x, 4, r), tuple[NDArray[Any], NDArray[Any]])
assert_type(bigfft.spectral_filter(x, lambda f, g: f < g), NDArray[Any])
assert_type(bigfft.verify(x, "k.h5").error, float)
assert_type(bigfft.plan(bigfft.fftn, x, out="k.npy"), bigfft.Plan)
bigfft.ifftn(x, out=np.empty((8, 8), complex)).sum()
assert_type(bigfft.rfftn(abs(bigfft.defer("x.npy") - 1)[::2].sum(0)), bigfft.Deferred)
assert_type(bigfft.convolve(x, bigfft.defer("x.npy"), out="y.npy"), bigfft.LazyArray)
assert_type(bigfft.compute(bigfft.defer("x.npy").T), NDArray[Any])
try:
    bigfft.classic.fourn(x, 1)
except (bigfft.OutOfRangeError, bigfft.BadInputError):
    pass
bigfft.fftnn(x)  # wrong
bigfft.fftn(x, memroy="1GiB")  # wrong
bigfft.fftn(x, norm="orto")  # wrong
bigfft.rfft(x, shift=True)  # wrong
bigfft.poisson(x, boundary="dirichlet/open")  # wrong
bigfft.welch(x, precision="half")  # wrong
bigfft.dct(x, 5)  # wrong
bigfft.fft(x, out="k.npy").mean()  # wrong
bigfft.open("x.raw", order="G")  # wrong
bigfft.open_many("x*.npy", fil=0)  # wrong
bigfft.classic.fourn(x, 2)  # wrong
"""


def test_the_stub_is_up_to_date():
    script = runpy.run_path(str(ROOT / "scripts" / "stubs.py"))
    assert script["STUB"].read_text("utf-8") == script["stub"](), "run: python scripts/stubs.py"


def test_mypy_finds_the_mistakes_in_a_users_program_and_nothing_else():
    Path("program.py").write_text(PROGRAM)
    Path("mypy.ini").write_text(
        "[mypy]\nstrict = true\nfollow_imports = silent\n"
        "[mypy-numba.*,llvmlite.*,dask.*,distributed.*,zarr.*,matplotlib.*,tifffile.*,astropy.*,xarray.*]\n"
        "follow_imports = skip\nfollow_imports_for_stubs = true\n"
    )
    command = [sys.executable, "-m", "mypy", "program.py"]
    printed = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"MYPYPATH": str(ROOT)}).stdout
    found = {int(number) for number in re.findall(r"^program.py:(\d+): error", printed, re.MULTILINE)}
    assert found == {n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}, printed


def editor(code):
    jedi.settings.cache_directory = str(Path.cwd() / "jedi")  # in a shared one, parallel tests read half-written files
    project = jedi.Project(Path.cwd(), added_sys_path=[str(ROOT)])
    return jedi.Script(f"import bigfft\n{code}", project=project, environment=jedi.InterpreterEnvironment())


def test_an_editor_completes_every_name_and_shows_its_docstring():
    completions = {each.name: each for each in editor("bigfft.").complete()}
    assert completions.keys() >= {*PUBLIC, "classic"}
    for name in FUNCTIONS.keys() & completions.keys():
        assert completions[name].docstring(raw=True).strip() == inspect.getdoc(FUNCTIONS[name]).strip(), name


@pytest.mark.parametrize("name", ["rfft", "dctn", "poisson", "pk_to_xi", "open_many"])
def test_an_editor_shows_the_real_signature(name):
    signatures = editor(f"bigfft.{name}(").get_signatures()
    assert [each.name for each in signatures[0].params] == list(inspect.signature(FUNCTIONS[name]).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_explains_every_parameter(name):
    function = FUNCTIONS[name]
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert sections.keys() >= {"Parameters", "Returns", "See Also", "Examples"}
    heads = re.findall(r"^(\S.*?)(?: : .*)?$", sections["Parameters"] + sections.get("Other Parameters", ""), re.M)
    explained = [each.strip(" *") for head in heads for each in head.split(",")]
    assert sorted(explained) == sorted(inspect.signature(function).parameters)
    assert not hasattr(function, "describe") or set(explained) >= DEFAULTS.keys()


def test_each_exported_exception_is_the_one_that_is_raised():
    with pytest.raises(bigfft.AxisError):
        bigfft.fft([1.0], axis=3)
    with pytest.raises(bigfft.OutOfRangeError):
        bigfft.fft([1e308, 1e308])


def test_no_name_of_a_class_or_a_type_has_two_meanings():
    homes = {}
    for path in (ROOT / "bigfft").rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            for name in [node.name] if isinstance(node, ast.ClassDef) else (getattr(t, "id", "") for t in targets):
                if re.match("[A-Z][a-z]", name):
                    homes.setdefault(name, []).append(path.name)
    assert not {name: paths for name, paths in homes.items() if len(paths) > 1}
