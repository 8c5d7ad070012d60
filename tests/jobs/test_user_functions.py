"""A job with a user's function resumes if that function is the same, and never if it is not."""

import os
import subprocess
import sys
import types
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from samples import interrupt, listing, noise, saved

import bigfft
from bigfft.jobs.fingerprints import fingerprint, why_unidentifiable

IMPORTS = """
import abc, argparse, collections, dataclasses, enum, functools, logging, math, pathlib, threading, time, types, typing
import numba, numpy as np, scipy.interpolate, scipy.special, scipy.stats
"""


def defined(source, value=None, above=""):
    """Return the function `g` of a script, in which X stands for `value`."""
    script = types.ModuleType("script")
    code = compile(above + IMPORTS + source.replace("X", str(value)), "script.py", "exec")
    with pytest.MonkeyPatch.context() as patches:
        patches.setitem(sys.modules, "script", script)  # dataclasses look for their module
        exec(code, vars(script))
    return script.g


WITH_A_VALUE = {
    "constant": "g = lambda f: np.exp(-X * f)",
    "global": "s = X\ng = lambda f: s * f",
    "closure": "g = (lambda s: lambda f: s * f)(X)",
    "default": "g = lambda f, s=X: s * f",
    "keyword default": "g = lambda f, *, s=X: s * f",
    "attribute of the function": "def g(f): return g.s * f\ng.s = X",
    "helper": "s = X\ndef h(f): return s * f\ndef g(f): return h(f) + 1",
    "nested code": "s = X\ndef g(f): return sum(s * f**n for n in range(3))",
    "nested class": "s = X\ndef g(f):\n class A: t = s\n return A.t * f",
    "recursion": "def g(f, n=2): return f * g(f, n - 1) if n else X",
    "partial": "g = functools.partial(lambda s, f: s * f, X)",
    "partial of a ufunc": "g = functools.partial(np.multiply, X)",
    "partial with a mask": "g = functools.partial(lambda m, f: m.sum() * f, np.ma.masked_equal([2, 3], X))",
    "long array": "t = np.zeros(10**5)\nt[77777] = X\ng = lambda f: t.sum() * f",
    "strided array": "t = np.zeros((400, 400)).T[::2]\nt[-1, -1] = X\ng = lambda f: t.sum() * f",
    "shape of an array": "t = np.zeros(6).reshape(X, -1)\ng = lambda f: len(t) * f",
    "array of objects": "t = np.array([None, X])\ng = lambda f: t[1] * f",
    "NumPy scalar": "s = np.float32(X)\ng = lambda f: s * f",
    "type of a scalar": "s = [np.float32, np.float64][X - 2](0.5)\ng = lambda f: s * f",
    "containers": "c = {'a': [(1, {'b': X})]}\ng = lambda f: c['a'][0][1]['b'] * f",
    "order of a dictionary": "c = dict([(1, 1), (0, 0)][:: 2 * X - 5])\ng = lambda f: next(iter(c)) * f",
    "ordered dictionary": "c = collections.OrderedDict(s=X)\ng = lambda f: c['s'] * f",
    "set": "g = lambda f, s='a': (s in {'a', 'b', 'cX'}) * f",
    "slice": "s = slice(X)\ng = lambda f: len(range(9)[s]) * f",
    "cycle": "c = [X]\nc.append(c)\ng = lambda f: c[1][0] * f",
    "module": "m = types.ModuleType('m')\nm.s, m.unused = X, threading.Lock()\ng = lambda f: m.s * f",
    "module as an argument": "m = types.ModuleType('m')\nm.s = X\nh = lambda c: c.s\ng = lambda f: h(m) * f",
    "import": "def g(f):\n from scipy.special import jv\n import numpy\n return numpy.abs(jv(X, f))",
    "choice of a ufunc": "h = [scipy.special.j0, scipy.special.j1][X - 2]\ng = lambda f: h(f)",
    "choice of a function": "h = [np.sinc, np.angle][X - 2]\ng = lambda f: h(f)",
    "command line": "a = argparse.Namespace(s=X, log=threading.Lock())\ng = lambda f: a.s * f",
    "object": "class A:\n def __init__(self): self.s = X\n def __call__(self, f): return self.s * f\ng = A()",
    "reader of a file": "class A:\n def __init__(s): s.s = np.load and X\n def h(s, f): return s.s * f\ng = A().h",
    "class attribute": "class B: s = X\nclass A(B):\n def __call__(self, f): return self.s * f\ng = A()",
    "abstract base": "class A(abc.ABC):\n def __call__(self, f): return X * f\ng = A()",
    "constructor": "class A:\n def __init__(self, f): self.v = X * f\ng = lambda f: A(f).v",
    "class method": "class A:\n def __init__(s): s.v = X\n @classmethod\n def h(c, f): return c().v * f\ng = A.h",
    "operator": "class A:\n def __mul__(self, f): return X * f\na = A()\ng = lambda f: a * f",
    "property": "class A:\n @property\n def s(self): return X\na = A()\ng = lambda f: a.s * f",
    "slots": "class A: __slots__ = ('s',)\na = A()\na.s = X\ng = lambda f: a.s * f",
    "dataclass": "@dataclasses.dataclass(frozen=True)\nclass A:\n s: int\n out: pathlib.Path\n"
    "a = A(X, pathlib.Path('k.h5'))\ng = lambda f: a.s * f",
    "named tuple": "class A(typing.NamedTuple):\n s: int\n def __call__(self, f): return self.s * f\ng = A(X)",
    "code of a named tuple": "class A(typing.NamedTuple):\n s: int\n def __call__(self, f): return X * f\ng = A(1)",
    "method of a container": "h = {'s': X}.get\ng = lambda f: h('s') * f",
    "decorator": "def d(h): return functools.wraps(h)(lambda f: X * h(f))\ng = d(np.sinc)",
    "cache": "@functools.cache\ndef s(): return X\ng = lambda f: s() * f",
    "vectorize": "g = np.vectorize(lambda f: X * math.cos(f), otypes=[float])",
    "numba": "g = numba.njit(lambda f: X * np.exp(f))",
    "numba with an argument": "s, h = X, numba.njit(lambda s, f: s * f)\ng = lambda f: h(s, f)",
    "numba's signature": "g = numba.njit(['i8(f8)', 'f8(f8)'][X - 2])(lambda f: f)",
    "numba ufunc": "g = numba.vectorize(lambda f: X * f)",
    "numba ufunc's signature": "g = numba.vectorize([['f4(f8)', 'f8(f8)'][X - 2]])(lambda f: f)",
    "partial method": "class A:\n def h(self, s, f): return s * f\n __call__ = functools.partialmethod(h, X)\ng = A()",
    "name": "def hX(): pass\nh = hX\ng = lambda f: int(h.__name__[1]) * f",
    "format": "c = types.SimpleNamespace(s=X)\ng = lambda f: float('{c.s}'.format(c=c)) * f",
    "text of an object": "class A:\n def __repr__(self): return 'X'\na = A()\ng = lambda f: float(str(a)) * f",
    "method that NumPy calls": "class A:\n def sum(self, **_): return X\na, h = A(), np.sum\ng = lambda f: h(a) * f",
    "forwarding": "class A:\n __slots__ = 'p', 'q'\n def __getattr__(self, k): return self.p[k]\n"
    "a = A()\na.p = {'s': X}\ng = lambda f: a.s * f",
    "enumeration": "K = enum.Enum('K', 'a b c')\nk = K(X)\ng = lambda f: (k is K.b) * f",
    "value of an enumeration": "class K(enum.IntEnum): a = X\ng = lambda f: K.a * f",
    "logging": "log = logging.getLogger()\ng = lambda f: log.debug('asked') or X * f",
    "long list": "c = [0.5] * 200_000 + [X]\ng = lambda f: c[-1] * f",
    "imported from SciPy": "from scipy.stats import norm\nfrom scipy.fft import dct\ng = lambda f: dct(norm.pdf(f, X))",
    "FITPACK": "k = np.linspace(0, 1, 200)\ng = scipy.interpolate.InterpolatedUnivariateSpline(k, np.exp(-X * k))",
    "interp1d": "g = scipy.interpolate.interp1d([-1, 1], [0, X])",
    "spline": "g = scipy.interpolate.CubicSpline([-1, 0, 1], [0, X, 1])",
    "polynomial": "g = np.polynomial.Polynomial([1, X])",
    "distribution": "g = lambda f: scipy.stats.norm.pdf(f, X)",
}


@pytest.mark.parametrize("source", WITH_A_VALUE.values(), ids=WITH_A_VALUE)
def test_a_function_is_known_by_every_value_that_it_reads_and_not_by_its_place(source):
    function = defined(source, 2)
    assert (before := fingerprint(function)), why_unidentifiable(function)
    assert before == fingerprint(defined(source, 2, above="unused = 1\n\n"))
    assert fingerprint(defined(source, 3)) not in (before, None)


@pytest.mark.parametrize(
    ("source", "culprit"),
    [
        ("g = lambda f: np.load('gain.npy') * f", "load"),
        ("from numpy import loadtxt as h\ng = lambda f: h('gain.txt') * f", "loadtxt"),
        ("g = lambda f: float(open('gain.txt').read()) * f", "open"),
        ("p = pathlib.Path('gain.txt')\ng = lambda f: float(p.read_text()) * f", "read_text"),
        ("g = lambda f: np.random.rand() * f", "random"),
        ("from numpy.random import rand\ng = lambda f: rand() * f", "rand"),
        ("from random import random as h\ng = lambda f: h() * f", "random"),
        ("g = lambda f: time.time() * f", "time"),
        ("g = lambda f: globals()['s'] * f", "globals"),
        ("m = types.ModuleType('m')\ng = lambda f: getattr(m, 's') * f", "getattr"),
        ("def g(f):\n import never_imported\n return f", "never_imported"),
        ("numbers = (n for n in range(9))\ng = lambda f: next(numbers) * f", "numbers"),
        ("lock = threading.Lock()\ndef g(f):\n with lock: return f", "lock"),
        ("s = 1\ng = numba.njit(lambda f: s * f)", "numba, which may keep old values"),
        ("s = 1\nh = functools.cache(lambda: s)\ng = lambda f: h() * f", "h, and through it a cache"),
        ("import os\nfrom os import environ\ng = lambda f: float(environ['S']) * f", "uses environ"),
        ("g = np.frompyfunc(lambda f: f, 1, 1)", "ufunc"),
        ("class A: s = 1\nc = {A()}\ng = lambda f: next(iter(c)).s * f", "set"),
        ("t = np.broadcast_to(0.0, 2**30)\ng = lambda f: t[0] * f", "of arrays"),
        ("c = [[n] for n in range(200_000)]\ng = lambda f: c[0][0] * f", "objects"),
        ("import bigfft\nnp.save('t.npy', [1])\ntable = bigfft.open('t.npy')\ng = lambda f: table[0] * f", "table"),
        ("import h5py\nd = h5py.File('t.h5', 'w').create_dataset('d', (1,), 'f4')\ng = lambda f: d[0] * f", "uses"),
        ("np.savez('t.npz', s=1)\nd = np.load('t.npz')\ng = lambda f: d['s'] * f", "uses"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name(source, culprit):
    function = defined(source)
    assert fingerprint(function) is None
    assert culprit in why_unidentifiable(function)


JOBS = {
    "response": ("s = X\ng = lambda f: np.exp(-s * f**2)", lambda g: (bigfft.spectral_filter, "x.npy", g, 1.0, 0)),
    "window": ("s = X\ng = lambda f: np.exp(-s * f**2)", lambda g: (bigfft.resample, "x.npy", 150_000, None, 0, g)),
    "spectrum": ("s = X\ng = lambda k: k**-s", lambda g: (bigfft.gaussian_field, (64, 50, 70), g, (1.0, 1.1, 1.3))),
    "detrend": (
        "s = X\ng = lambda x: x - x.mean(-1, keepdims=True) / s",
        lambda g: (bigfft.spectrogram, "x.npy", 1.0, "hann", 64, 0, None, g),
    ),
}


@pytest.mark.parametrize("changes", [False, True])
@pytest.mark.parametrize(("source", "call_of"), JOBS.values(), ids=JOBS)
def test_a_job_resumes_with_the_same_function_and_starts_over_with_another(source, call_of, changes):
    np.save("x.npy", noise((200_000,)))
    keywords = {"memory": "1MiB"} | ({"seed": 1} if "k:" in source else {})

    def run(out):
        transform, *arguments = call_of(defined(source, 2 + changes))
        job = transform.prepare(*arguments, out=out, **keywords)
        job.run()
        return np.load(out), job.attempt.resumed

    interrupt(*call_of(defined(source, 2)), out="y.npy", **keywords)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found, resumed = run("y.npy")
    assert resumed != changes
    assert [each.category for each in caught] == [bigfft.RestartWarning] * changes
    assert np.array_equal(found, run("whole.npy")[0])


def test_a_job_that_will_not_resume_says_so_before_it_starts():
    source, events = saved(noise((64, 64, 64))), []
    response = defined("g = lambda *f: time.time() > 0")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning, match=r"will not resume.* uses time"):
            bigfft.spectral_filter(source, response, out="y.npy", progress=lambda *done: events.append(done))
        bigfft.spectral_filter(source, response)  # a result in memory never resumes, so there is nothing to say
    with pytest.warns(UserWarning, match="will not resume"):
        interrupt(bigfft.spectral_filter, source, response, out="y.npy", memory="1MiB")
    assert not events and list(listing()) == [Path(source)]


SCRIPT = """
import logging, os, sys
import numpy as np, scipy.signal, bigfft, settings

sos = scipy.signal.butter(4, 0.2, output="sos")

def response(f):
    assert "low" in {"low", "high", "band"} and settings.kind in {"low", "high", "band"}
    return settings.gain * abs(scipy.signal.sosfreqz(sos, 2 * np.pi * f.ravel())[1].reshape(f.shape))

def progress(done, total):
    if sys.argv[1] == "die" and done > 0.8 * total:
        os._exit(9)

logging.basicConfig(level=logging.INFO)
bigfft.spectral_filter("x.npy", response, out="y.npy", memory="1MiB", progress=progress)
"""


def test_a_killed_script_resumes_in_a_new_process():
    np.save("x.npy", x := noise((300_000,)))
    Path("script.py").write_text(SCRIPT)
    Path("settings.py").write_text("gain, kind = 2.0, 'low'")
    first, second = (
        subprocess.run(
            [sys.executable, "script.py", fate],
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            text=True,
        )
        for fate, seed in [("die", "1"), ("live", "2")]
    )
    assert (first.returncode, second.returncode) == (9, 0) and "resuming" in second.stderr, second.stderr
    gains = abs(
        scipy.signal.sosfreqz(scipy.signal.butter(4, 0.2, output="sos"), 2 * np.pi * np.fft.rfftfreq(len(x)))[1]
    )
    assert np.allclose(np.load("y.npy"), np.fft.irfft(2 * gains * np.fft.rfft(x)), atol=1e-5)
