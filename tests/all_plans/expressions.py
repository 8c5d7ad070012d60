"""Random expressions, as lines of NumPy code that run on ndarrays and on deferred arrays alike.

A line is kept only if it is well conditioned: a twin that adds noise after each step must give nearly the same values.
"""

import inspect
import types
import warnings
from dataclasses import dataclass

import numpy as np
import scipy.special
from samples import double, noise

import bigfft
from all_plans.references import reference_of
from bigfft.jobs.options import DEFAULTS

_MOST_POINTS = 20_000
_NOISE, _MOST_ERROR = 1e-7, 2e-6


def _references(reference_of):
    """Return a stand-in for the module bigfft, which works on ndarrays."""

    def with_defaults(name):
        def call(*args, **kwargs):
            bound = inspect.signature(getattr(bigfft, name)).bind(*args, **kwargs)
            bound.apply_defaults()
            own = {key: each for key, each in bound.arguments.items() if key not in DEFAULTS}
            return reference_of(name)(**{k: double(v) if isinstance(v, np.ndarray) else v for k, v in own.items()})

        return call

    def frequencies(shape, spacing=1.0, real=False):
        last = (np.fft.rfftfreq if real else np.fft.fftfreq)(shape[-1], spacing)
        return np.meshgrid(*(np.fft.fftfreq(n, spacing) for n in shape[:-1]), last, indexing="ij", sparse=True)

    transforms = {name: with_defaults(name) for name in bigfft.__all__ if hasattr(getattr(bigfft, name), "prepare")}
    transforms |= {"fftshift": np.fft.fftshift, "ifftshift": np.fft.ifftshift}
    return types.SimpleNamespace(
        **transforms,
        frequencies=frequencies,
        indices=lambda shape: np.indices(shape, sparse=True),
        apply=lambda function, *operands: function(*operands),
    )


def _blend(a, b):
    return a + np.tanh(abs(b))


def _response(*frequencies):
    return 1 / (1 + 9 * sum(f * f for f in frequencies))


_NAMES = {"np": np, "erf": scipy.special.erf, "blend": _blend, "response": _response, "noise": noise}


@dataclass
class Expression:
    sources: dict
    lines: list
    """Each is the name of a new array, and its code. The last one is the result."""

    def _run(self, module, values):
        names = _NAMES | {"bigfft": module} | values
        for name, code in self.lines:
            names[name] = eval(code, names)
        return names[self.lines[-1][0]]

    def deferred(self):
        return self._run(bigfft, {name: bigfft.defer(each) for name, each in self.sources.items()})

    def evaluated(self, reference_of):
        return np.asarray(self._run(_references(reference_of), self.sources))

    def __repr__(self):
        sources = (f"{name} = <{each.dtype} {each.shape}>" for name, each in self.sources.items())
        return "; ".join([*sources, *(f"{name} = {code}" for name, code in self.lines)])


def random_expression(rng, is_single, mark):
    """`mark` is the class that marks an array as a source."""
    writer = _Writer(rng, is_single)
    wanted = rng.choice([1, 2, 3, 4, 6, 9])
    with warnings.catch_warnings(action="ignore"):
        while len(writer.lines) < wanted:
            writer.try_line()
    return Expression({name: each.view(mark) for name, each in writer.sources.items()}, writer.lines)


class _Writer:
    def __init__(self, rng, is_single):
        self.rng, self._bytes, self._noise = rng, 8 >> is_single, np.random.default_rng(0)
        self.sources, self.lines, self._arrays = {}, [], []
        self._exact = _NAMES | {"bigfft": _references(reference_of)}
        self._noisy = dict(self._exact)
        lengths = rng.choice([[600, 1009, 1024, 2310], [16, 30, 37, 64], [6, 9, 12, 16]][: rng.randint(1, 3)][-1:])
        shape = [rng.choice(lengths) for _ in range(1 if lengths[0] > 100 else 2 if lengths[0] > 10 else 3)]
        if rng.random() < 0.3:
            shape.insert(rng.choice([0, 0, len(shape)]), rng.randint(1, 3))
        self._arrays.append(self.source(tuple(shape)))

    def source(self, shape, kinds="ffffci"):
        name, kind, seed = f"s{len(self.sources)}", self.rng.choice(kinds), self.rng.getrandbits(32)
        values = noise(shape, f"{kind}{self._bytes * 2}" if kind == "c" else f"f{self._bytes}", seed)
        self.sources[name] = (3 * values).astype(self.rng.choice(["i2", "i4", "i8"])) if kind == "i" else values
        self._exact[name] = self._noisy[name] = self.sources[name] if kind == "i" else double(values)
        return name

    def try_line(self):
        x = self._arrays[-1] if self.rng.random() < 0.75 else self.rng.choice(self._arrays)
        kind = self.rng.choice(
            [*[_pointwise, _combined, _view] * 3, *[_transform, _round_trip, _reduction] * 2, _stack]
        )
        count, name, shape = len(self.sources), f"v{len(self.lines)}", np.shape(self._exact[x])
        code = kind(self, x, shape) if shape else _combined(self, self._arrays[0], self._exact["s0"].shape, x)
        try:
            exact, noisy = (np.asarray(eval(code, names)) for names in (self._exact, self._noisy))
        except (ValueError, TypeError, IndexError):  # the types or the lengths do not suit this step
            exact = noisy = np.empty(0)
        if exact.dtype.kind in "fc" and kind not in (_view, _stack) and exact.size:
            size = abs(exact).max() if "bigfft" in code or kind is _reduction else abs(exact)
            noisy = noisy + _NOISE * size * self._noise.uniform(-1, 1, exact.shape)
        is_good = 0 < exact.size <= _MOST_POINTS and exact.dtype.char in "?hilqdD" and 0 < abs(1.0 * exact).max() < 1e9
        if is_good and abs(1.0 * exact - noisy).max() <= _MOST_ERROR * abs(1.0 * exact).max():
            self._exact[name], self._noisy[name] = exact, noisy
            self.lines.append((name, code))
            self._arrays.append(name)
        else:
            self.sources = dict(list(self.sources.items())[:count])

    def is_complex(self, name):
        return self._exact[name].dtype.kind == "c"

    def partner(self, shape):
        """Return the code of an array that broadcasts against this shape."""
        rng = self.rng
        earlier = [each for each in self._arrays if self._exact[each].shape in (shape, shape[1:], shape[::-1], ())]
        form = rng.choice(["earlier", "earlier", "earlier", "source", "source", "thin", "table", "ramp", "rolled"])
        thin = tuple(n if rng.random() < 0.5 else 1 for n in shape)[rng.randrange(len(shape)) :]
        if form in ("earlier", "rolled") and earlier:
            other = rng.choice(earlier)
            if form == "rolled" and self._exact[other].shape:
                return f"np.roll({other}, {rng.randint(-3, 3)}, -1)"
            return f"{other}.T" if self._exact[other].shape == shape[::-1] and rng.random() < 0.7 else other
        if form == "table":
            return f"noise({thin}, 'f{self._bytes}', {rng.randrange(99)})"
        if form == "ramp":
            function = rng.choice([f"frequencies({shape}, 0.3)", f"indices({shape})"])
            return f"np.cos(bigfft.{function}[{rng.randrange(len(shape))}])"
        return self.source(thin if form == "thin" else shape)

    def axes(self, shape):
        return tuple(self.rng.sample(range(len(shape)), self.rng.randint(1, len(shape))))


def _pointwise(writer, x, shape):
    forms = [
        *["2.5 * {0} - 1", "{0} / (1 + abs({0}))", "-{0} ** 2", "{0}.real", "({0} * (1 + 2j)).imag", "{0}.conj() * 1j"],
        *["np.exp(-abs({0} / 9) ** 2)", "np.sqrt(abs({0}) + 1.0)", "np.log1p(abs(1.0 * {0}))", "erf({0}.real / 3)"],
        *["np.where({0}.real > 0, {0}.real, 0)", "np.clip({0}.real, -1, 2)", "np.angle({0} + 9 + 9j)", "{0}.real > 1"],
        *["np.nan_to_num({0})", "({0}.real * 5).astype('i4') // 3", "np.modf({0}.real / 2)[1]", "1 / ({0} + 50j)"],
    ]
    return writer.rng.choice(forms).format(x)


def _combined(writer, x, shape, y=None):
    forms = [
        *["{0} + {1}", "{0} * {1}", "{1} - 2 * {0}", "{0} * np.conj({1})", "{0} / (2 + abs({1}))"],
        *[
            "np.where({1}.real > 0.1, {0}, {1})",
            "np.maximum({0}.real, {1}.real)",
            "bigfft.apply(blend, {0}, 1.0 * {1})",
        ],
    ]
    return writer.rng.choice(forms).format(x, y or writer.partner(shape))


def _subscript(rng, n):
    start, stop = sorted(rng.sample(range(n + 1), 2))
    forms = [":", ":", f"{start}:{stop}", f"{start}:", f"{start - n}", "::-1", f"{start}::{rng.randint(2, 5)}"]
    return rng.choice([*forms, f"{stop - 1}::-2", "None, :"])


def _view(writer, x, shape):
    rng, axes = writer.rng, writer.axes(shape)
    widths = [(rng.choice([0, 1, 3, n + 2]), rng.choice([0, 2, n // 2])) for n in shape]
    mode = rng.choice(["'edge'", "'reflect'", "'symmetric'", "'wrap'", "'constant'", "constant_values=(1, -2)"])
    forms = [
        *[f"{x}[{', '.join(_subscript(rng, n) for n in shape)}]"] * 3,
        f"{x}.transpose({rng.sample(range(len(shape)), len(shape))})",
        f"np.flip({x}, {axes})",
        f"np.roll({x}, {tuple(rng.randint(-40, 40) for _ in axes)}, {axes})",
        f"bigfft.{rng.choice(['fftshift', 'ifftshift'])}({x}, {axes})",
        f"np.pad({x}, {widths}, {mode})",
        f"({x}[1:] - 2 * {x}[:-1])",
    ]
    return rng.choice(forms)


def _stack(writer, x, shape):
    rng = writer.rng
    parts = [
        rng.choice([x, f"{x} * {n}", f"{x} + {writer.partner(shape)}"]) for n in range(rng.choice([1, 2, 3, 3, 7]))
    ]
    if shape[0] <= 3 and rng.random() < 0.7:
        parts = [f"{x}[{rng.randrange(shape[0])}] - 2 * {x}[{rng.randrange(shape[0])}]" for _ in parts]
    return f"np.stack([{', '.join(parts)}], {rng.choice([0, 0, -1, 1])})"


def _reduction(writer, x, shape):
    rng, axes = writer.rng, writer.axes(shape)
    name = rng.choice(["sum", "sum", "mean", "var", "std", "min", "max", "argmin", "argmax"])
    axis = rng.choice([None, axes[0], axes[0] if name.startswith("arg") else axes])
    if rng.random() < 0.3:
        return f"{x} - {x}.{name}({axis}, keepdims=True)"
    return f"{x}.{name}({axis}, keepdims={rng.random() < 0.3})"


def _transform(writer, x, shape):
    rng, axes = writer.rng, writer.axes(shape)
    sizes = tuple(max(2, shape[axis] + rng.choice([0, 0, 0, -1, 3, shape[axis]])) for axis in axes)
    kernel = tuple(min(n, rng.randint(1, 5)) for n in shape)
    forms = [
        *(f"{name}({x}, {sizes}, {axes})" for name in ("fftn", "ifftn", "irfftn", "dctn")),
        *[f"rfftn({x}.real, {sizes}, {axes})", f"fftn({x}, axes={axes}, shift=True)", f"fft({x}, part='power')"],
        *[f"spectral_filter({x}, response, axes={axes})", f"hilbert({x}.real, axis={axes[0]})"],
        *[f"resample({x}, {sizes[0]}, axis={axes[0]})", f"poisson({x}, axes={axes[:3]})"],
        f"periodogram({x}, axis={axes[0]})[1]",
        f"spectrogram({x}, nperseg={min(8, shape[axes[0]])}, axis={axes[0]})[2]",
    ]
    if rng.random() < 0.15:
        name, mode = rng.choice(["convolve", "correlate"]), rng.choice(["same", "full", "valid"])
        return f"bigfft.{name}({x}, 2 * {writer.source(kernel)}, '{mode}')"
    return f"bigfft.{rng.choice(forms)}"


def _round_trip(writer, x, shape):
    """Transform, change the spectrum, and transform back."""
    rng, is_real = writer.rng, not writer.is_complex(x) and writer.rng.random() < 0.7
    first = rng.choice([0, int(len(shape) > 1)])
    axes = tuple(range(first, len(shape)))
    sizes = tuple(max(2, shape[axis] + rng.choice([0, 0, 0, 0, -1, 5])) for axis in axes)
    spectrum = (*shape[:first], *sizes[:-1], sizes[-1] // 2 + 1 if is_real else sizes[-1])
    r, f = "r" * is_real, f"bigfft.frequencies({sizes}, real={is_real})"
    forms = [
        lambda: f"U * np.exp(-9 * sum(k**2 for k in {f}))",
        lambda: f"U * (1j * {f}[0] + {f}[-1] + 0.5j)",
        lambda: "U / (abs(U) + 30) + 1j",
        lambda: f"U * {writer.partner(spectrum)}",
        lambda: f"U * bigfft.{r}fftn({writer.source(shape, 'f')}, {sizes}, {axes}).conj()",
        lambda: f"U * abs(bigfft.{r}fftn({writer.source(shape[first:], 'f')}, {sizes}))",
        lambda: f"np.stack([{f}[0] * U, U.conj()])",
        lambda: f"np.stack([{f}[-1] * U[0] - U[-1], 1j * U[0]])" if first else "abs(U)",
        lambda: "U.sum(0)" if first else "U - U.real.max()",
    ]
    back = tuple(axis - len(shape) for axis in axes)
    return f"(lambda U: bigfft.i{r}fftn({rng.choice(forms)()}, {sizes}, {back}))(bigfft.{r}fftn({x}, {sizes}, {axes}))"
