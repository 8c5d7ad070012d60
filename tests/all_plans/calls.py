"""Random calls of every public transform, on white noise.

The transforms are found in the package, and their arguments in their signatures. Each argument is drawn by the
function that is registered here under its name. So a new transform whose arguments have the usual names needs no
entry, and a new option fails the tests until it has one.
"""

import inspect
import itertools
import math
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
import scipy.fft
import scipy.signal
from samples import noise

import bigfft
from all_plans.expressions import random_expression
from all_plans.steering import log_uniform
from bigfft.aliases import Background, Extension
from bigfft.jobs.options import DEFAULTS

TRANSFORMS = {name: getattr(bigfft, name) for name in bigfft.__all__ if hasattr(getattr(bigfft, name), "prepare")}
DEFAULT = object()
"""What is drawn for an argument that is to be left out."""

_PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 37, 41, 67, 71, 101, 131, 257, 521, 1009, 2053, 4099)
_SEGMENTED = "welch csd coherence spectrogram"
_ALONG_TIME = f"{_SEGMENTED} periodogram sosfilt sosfiltfilt decimate resample_poly stft"
_ON_LOG_GRID = "hankel pk_to_xi xi_to_pk pk_to_sigma"
_drawers = {}


class Data(np.ndarray):
    """Marks an argument as a source, which a test may put in a file."""


def parameters_of(function):
    """Return the transform's own parameters, without the keywords that all share."""
    return {name: each for name, each in inspect.signature(function).parameters.items() if name not in DEFAULTS}


def drawer_of(transform, parameter):
    return _drawers.get((transform, parameter)) or _drawers.get((None, parameter))


def draws(parameters, of=None):
    """Register how to draw these parameters: for the transforms named by `of`, or else for all others."""

    def register(function):
        for transform in of.split() if of else [None]:
            _drawers.update({(transform, parameter): function for parameter in parameters.split()})
        return function

    return register


def choices(parameters, *values, of=None):
    draws(parameters, of)(lambda call: call.rng.choice(values))


@dataclass
class Call:
    """A call as it is drawn. A drawer asks for the arguments that it depends on as `call["name"]`."""

    name: str
    function: object
    rng: object
    is_single: bool
    drawn: dict = field(default_factory=dict)

    def __getitem__(self, name):
        parameters = parameters_of(self.function)
        if name not in self.drawn and (name in parameters or name.startswith("_")):
            self.drawn[name] = drawer_of(self.name, name)(self)
        value = self.drawn.get(name, DEFAULT)
        if value is not DEFAULT:
            return value
        return parameters[name].default if name in parameters else None

    @property
    def arguments(self):
        """Those that are given."""
        for name in parameters_of(self.function):
            self[name]
        return {name: value for name, value in self.drawn.items() if value is not DEFAULT and name[0] != "_"}

    @property
    def shape(self):
        return self["_shape"]

    @property
    def axes(self):
        """Those that are transformed, counted from zero."""
        axes = self["axis"] if "axis" in parameters_of(self.function) else self["axes"]
        return [int(axis) % len(self.shape) for axis in np.ravel(range(len(self.shape)) if axes is None else axes)]

    @property
    def length(self):
        return self.shape[self.axes[0]]

    def maybe(self, value, chance=0.5):
        return value if self.rng.random() < chance else DEFAULT

    def noise(self, shape, is_complex=None):
        is_complex = self["_is_complex"] if is_complex is None else is_complex
        dtype = f"c{16 >> self.is_single}" if is_complex else f"f{8 >> self.is_single}"
        return noise(shape, dtype, self.rng.getrandbits(32)).view(Data)

    def per_axis(self, draw):
        """One value for all transformed axes, or one for each."""
        return tuple(draw() for _ in self.axes) if len(self.axes) > 1 and self.rng.random() < 0.7 else draw()

    def __str__(self):
        def show(value):
            if isinstance(value, dict):
                return "{" + ", ".join(f"{key}: {show(each)}" for key, each in value.items()) + "}"
            if isinstance(value, tuple):
                return f"({', '.join(map(show, value))})"
            return f"<{value.dtype} {value.shape}>" if isinstance(value, np.ndarray) else repr(value)

        return f"{self.name}({', '.join(f'{name}={show(value)}' for name, value in self.arguments.items())})"


def random_call(name, rng, function=None):
    return Call(name, function or TRANSFORMS[name], rng, is_single=rng.random() < 0.25)


def share_of(name):
    """Return how many calls of a transform to draw in each round. Those with more ways to be done get more."""
    if name in ("poisson", "compute", "radial_spectrum", "convolve", "correlate", "resample_poly"):
        return 24 if name in ("poisson", "compute") else 8
    return 1 if hasattr(scipy.fft, name) else 3


def names_and_seeds(names, first_seed=0):
    """Yield the calls of one round after another, without end."""
    for turn in itertools.count():
        for name in names:
            yield from ((name, first_seed + turn * share_of(name) + each) for each in range(share_of(name)))


# Shapes


def some_length(rng, most, least=1):
    """A length that splits in many ways, a prime, or any other."""
    rough, kind = rng.randint(max(least, most // 3), max(least, most)), rng.random()
    if kind < 0.5:
        return bigfft.next_fast_len(rough, real=kind < 0.35)
    if kind < 0.7:
        return max((prime for prime in _PRIMES if least <= prime <= most), default=rough)
    return rough


def some_shape(rng, size, ndim, least=1):
    shares = [rng.random() ** 1.5 + 0.1 for _ in range(ndim)]
    return tuple(some_length(rng, round(size ** (share / sum(shares))) + 1, least) for share in shares)


def _changed(rng, n):
    """A length that pads or crops n, or leaves it."""
    return rng.choice([n, some_length(rng, n), some_length(rng, 2 * n, n)])


@draws("_shape")
def _(call):
    least = 2 if call.name.endswith("2") else 1
    return some_shape(call.rng, call.rng.choice([200, 2000, 6000]), call.rng.randint(least, 3), least=2)


@draws("_shape", of=_ALONG_TIME)
def _(call):
    others = some_shape(call.rng, 5, call.rng.randint(0, 2))
    shape = [*others, some_length(call.rng, call.rng.choice([600, 9000]) // math.prod(others), 20)]
    call.rng.shuffle(shape)
    return tuple(shape)


@draws("_shape", of="convolve correlate deconvolve")
def _(call):
    """An axis of one point may be broadcast against the other operand."""
    shape = some_shape(call.rng, call.rng.choice([200, 2000, 6000]), call.rng.randint(1, 3), least=2)
    return tuple(1 if len(shape) > 1 and call.rng.random() < 0.12 else n for n in shape)


@draws("_shape", of=_ON_LOG_GRID)
def _(call):
    return some_shape(call.rng, call.rng.choice([100, 600]), call.rng.randint(1, 3), least=8)


@draws("_shape", of="poisson")
def _(call):
    if call["axes"] is None:
        return call["_box"]
    lengths = dict(zip(call["axes"], call["_box"], strict=True))
    return tuple(lengths.get(axis) or call.rng.randint(1, 3) for axis in range(max(lengths) + call.rng.randint(1, 2)))


@draws("axes", of="poisson")
def _(call):
    count = len(call["_sides"])
    return call.maybe(tuple(call.rng.sample(range(count + 1), count)), 0.3)


@draws("_box")
def _(call):
    """The kernel of several open axes is many times the size of the source."""
    open_axes = sum("free" in sides for sides in call["_sides"])
    size = call.rng.choice([100, 2500]) if open_axes < 2 else 250
    if open_axes > 1 and call["scheme"] == "spectral":
        return tuple(call.rng.randint(4, 20 if len(call["_sides"]) == 2 else 8) for _ in call["_sides"])
    return some_shape(call.rng, size, len(call["_sides"]), least=4)


# Sources


@draws("expression")
def _(call):
    return random_expression(call.rng, call.is_single, Data)


choices("_is_complex", False, False, True)
choices("_is_complex", False, of="rfft rfft2 rfftn hilbert pk_to_sigma")
choices("_is_complex", True, of="irfft irfft2 irfftn")
draws("x a A f pk xi")(lambda call: call.noise(call.shape))


@draws("f pk xi", of=_ON_LOG_GRID)
def _(call):
    """Only ends of one sign are extrapolated, and those of a matrix only if it is smooth across its diagonal."""
    if call.rng.random() < 0.3:
        values = call.noise(call.shape)
        if len(call.axes) > 1:  # a corner of noise may look smooth by chance, unless there is a zero in it
            matrices = np.moveaxis(values, call.axes[:2], (0, 1))
            matrices[0, 1] = matrices[-1, -2] = 0
        return values
    if len(call.axes) == 1:
        return call.noise(call.shape) + 3 + 3j if call["_is_complex"] else call.noise(call.shape) + 3
    lines = (call.noise(np.shape(index), False) + 6 for index in np.indices(call.shape, sparse=True))
    return math.prod(lines)


def _broadcast(call, n):
    return call.rng.choice([n, n, 1])


@draws("b psf")
def _(call):
    is_shorter = call.name == "deconvolve" or call["mode"] in ("circular", "valid")
    most = call.rng.choice([4, 30] if is_shorter else [4, 30, 10**6])
    lengths = [call.rng.randint(1, min(most, n if is_shorter else n * 3 // 2)) for n in call.shape]
    shape = [m if axis in call.axes else _broadcast(call, n) for axis, (m, n) in enumerate(zip(lengths, call.shape))]  # noqa: B905
    if call.rng.random() < 0.7:  # then the first operand is the one that is broadcast
        shape = [3 if axis not in call.axes and call.shape[axis] == 1 else n for axis, n in enumerate(shape)]
    if (
        call["axes"] is not None and call.axes == sorted(call.axes) and call.rng.random() < 0.4
    ):  # then it has no other axes at all
        shape = [shape[axis] for axis in call.axes]
    return call.noise(shape, call.rng.random() < 0.25)


@draws("y")
def _(call):
    length = call.length if call.name == "coherence" else _changed(call.rng, call.length)
    shape = [length if axis in call.axes else _broadcast(call, n) for axis, n in enumerate(call.shape)]
    return call.noise(shape, call.rng.random() < 0.25)


draws("other")(lambda call: call.maybe(call.noise(call.shape, call.rng.random() < 0.25), 0.4))

# Axes and lengths


def _some_axes(call):
    return tuple(call.rng.sample(range(len(call.shape)), call.rng.randint(1, len(call.shape))))


draws("axis")(lambda call: call.rng.randrange(-len(call.shape), len(call.shape)))
draws("axis", of=_ALONG_TIME)(lambda call: int(np.argmax(call.shape)))
draws("axes")(lambda call: call.maybe(_some_axes(call)))
draws("axes", of="convolve correlate deconvolve")(
    lambda call: call.maybe(_some_axes(call), 0.9 if 1 in call.shape else 0.5)
)
draws("n N")(lambda call: call.maybe(max(2, _changed(call.rng, call.length))))
draws("num")(lambda call: tuple(_changed(call.rng, call.shape[axis]) for axis in call.axes))


@draws("axis", of="resample zoom_fft fht ifht hankel pk_to_xi xi_to_pk")
def _(call):
    return _some_axes(call)[:2] if call.rng.random() < 0.4 else call.rng.randrange(len(call.shape))


@draws("s")
def _(call):
    return call.maybe(tuple(max(2, _changed(call.rng, call.shape[axis])) for axis in call.axes))


@draws("n s", of="fft ifft fft2 ifft2 fftn ifftn")
def _(call):
    lengths = [_changed(call.rng, call.shape[axis]) for axis in call.axes]
    if call["method"] == "singleton":
        lengths = [1 << n.bit_length() - call.rng.randint(0, 1) for n in lengths]
    value = lengths[0] if call.name in ("fft", "ifft") else tuple(lengths)
    return call.maybe(value, 1 if call["method"] == "singleton" else 0.5)


# Fourier, cosine and sine transforms

choices("norm", DEFAULT, "ortho", "forward")
choices("type", 1, 2, 3, 4)
choices("orthogonalize", DEFAULT, True, False)
choices("shift prebiased inverse fixed_amplitude gradient", DEFAULT, True)
choices("method", *[DEFAULT] * 7, "singleton")
draws("devices")(lambda call: call.maybe("hdf5", 0.3 * (call["method"] == "singleton")))


def _some_window(call):
    return call.rng.choice(["hann", "hamming", "blackmanharris", ("kaiser", 5.0), ("tukey", 0.4), "triang"])


draws("window")(lambda call: call.maybe(_some_window(call), 0.3 * (call["method"] != "singleton")))


@draws("part")
def _(call):
    """In single precision, round-off would move some phases from π to -π."""
    parts = ["power", "magnitude"] if call.is_single else ["power", "magnitude", "phase", "phase"]
    return call.maybe(call.rng.choice(parts), 0.4 * (call["method"] != "singleton"))


# Convolution, filters and resampling

choices("mode", DEFAULT, DEFAULT, "same", "valid", "circular")
choices("mode", *[DEFAULT] * 4, "same", "valid", "circular", of="correlate")
choices("regularization", 0.05, 1.0)
choices("domain", DEFAULT, DEFAULT, "freq")
draws("spacing")(lambda call: call.maybe(call.per_axis(lambda: call.rng.choice([0.5, 0.7, 1.0]))))
draws("t")(lambda call: call.maybe(3 + 0.5 * np.arange(call.length), 0.2 * (len(call.axes) == 1)))
draws("window", of="resample")(lambda call: call.maybe(call.rng.choice([_some_window(call), _slanted])))
choices("real", DEFAULT, DEFAULT, False)


@draws("response")
def _(call):
    if call.rng.random() < 0.2:
        return _narrow_band
    return call.rng.choice([_smoothing, _lopsided] if call["_is_complex"] or call["real"] is False else [_smoothing])


@draws("max_lag")
def _(call):
    reach = call.rng.choice([3, 60])
    return call.maybe(
        call.per_axis(lambda: call.rng.randint(0, reach) >> len(call.axes) - 1), 0.7 * (call["mode"] == "full")
    )


def _slanted(f):
    return 1 + f


def _smoothing(*frequencies):
    """It is Hermitian, also at the Nyquist frequency of the usual spacings, where its odd part is zero."""
    return sum(1 / (1 + (axis + 2) * f**2) + 1j * np.sin(14 * np.pi * f) for axis, f in enumerate(frequencies))


def _narrow_band(*frequencies):
    """It passes so few modes, if any, that a trial misses them, and the job must count them."""
    return math.prod(abs(abs(f) - 0.21371) < 3e-4 for f in frequencies)


def _lopsided(*frequencies):
    return sum((axis + 1j) * f + 1 for axis, f in enumerate(frequencies))


choices("edges", DEFAULT, DEFAULT, "reflect", "zero")
draws("edges", of="resample")(
    lambda call: call.maybe(call.rng.choice(["reflect", "zero"]), 0.5 * (call["domain"] == "time"))
)
choices("missing", *[DEFAULT] * 3, "interpolate")
choices("num_iter", 1, 2, 3, 7)
draws("mode", of="convolve")(lambda call: "same" if call["missing"] else drawer_of(None, "mode")(call))


@draws("edges", of="convolve correlate richardson_lucy")
def _(call):
    return call.maybe(call.rng.choice(["reflect", "mirror", "nearest", "wrap"]), 0.5 * (call["mode"] != "circular"))


@draws("a", of="convolve")
def _(call):
    values = call.noise(call.shape)
    if call["missing"]:
        values[np.random.default_rng(call.rng.getrandbits(32)).random(call.shape) < 0.3] = np.nan
    return values


@draws("b", of="convolve")
def _(call):
    """Weights of both signs would nearly cancel at some points."""
    kernel = drawer_of(None, "b")(call)
    return kernel / 8 + 1 if call["missing"] else kernel


draws("image")(lambda call: abs(call.noise(call.shape, False)))


@draws("psf", of="richardson_lucy")
def _(call):
    most = call.rng.choice([2, 4, 9])
    shape = [
        call.rng.randint(1, most) if axis in call.axes else _broadcast(call, n) for axis, n in enumerate(call.shape)
    ]
    return abs(call.noise(shape, False)) + 0.1


# Recursive and polyphase filters

choices("padtype", DEFAULT, DEFAULT, "even", "constant", None)
choices("padtype", *[DEFAULT] * 4, *get_args(Extension), *get_args(Background), of="resample_poly")
choices("q", 2, 3, 5)
choices("n", DEFAULT, 2, 3, of="decimate")
choices("ftype", DEFAULT, "fir")
choices("zero_phase padded", DEFAULT, DEFAULT, False)
choices("up down", 1, 2, 3, 4, 7)
choices("window", DEFAULT, DEFAULT, "hann", [0.2, 0.5, 0.4, -0.1], of="resample_poly")
draws("padlen")(lambda call: call.maybe(call.rng.choice([0, 5, call.length - 1]), 0.4))
draws("cval")(lambda call: call.maybe(1.5, 0.5 * (call["padtype"] == "constant")))


@draws("sos")
def _(call):
    """Filters that forget within a few points, within some hundreds, and hardly at all."""
    sos = call.rng.choice(
        [
            [[0.5, 1.0, -0.3, 1, -0.1, 0.01]],
            [[0.5, 0, -0.3, 1, 0, 0]],
            scipy.signal.butter(3, 0.45, output="sos"),
            scipy.signal.butter(2, [0.2, 0.6], "bandpass", output="sos"),
            scipy.signal.butter(3, 0.01, "highpass", output="sos"),
        ]
    )
    return sos * np.exp(0.7j * np.array([0, 1, 2] * 2)) if call.rng.random() < 0.15 else sos


# Zoomed and short-time transforms

choices("endpoint restore_axis", DEFAULT, True)
choices("boundary", DEFAULT, DEFAULT, "even", "odd", "constant", None, of="stft")
choices("boundary", DEFAULT, False, of="istft")
choices("scaling", DEFAULT, "psd", of="stft istft")
choices("input_onesided", DEFAULT, DEFAULT, False)
choices("window", "hamming", "boxcar", ("kaiser", 3.0), of="istft")
draws("m")(lambda call: call.maybe(call.per_axis(lambda: call.rng.choice([2, 3, 8, 41])), 0.8))
draws("Zxx")(lambda call: call.noise(call.shape, call.rng.random() < 0.9))
draws("_shape", of="istft")(lambda call: some_shape(call.rng, call.rng.choice([300, 4000]), call.rng.randint(2, 3), 3))
draws("time_axis")(lambda call: call.rng.randrange(len(call.shape)))
draws("freq_axis")(lambda call: call.rng.choice([axis for axis in range(len(call.shape)) if axis != call["time_axis"]]))
draws("nperseg", of="istft")(lambda call: call.rng.randint(3, call.shape[call["freq_axis"]]))


@draws("fn")
def _(call):
    bands = [call.rng.choice([0.3, (0.1, 0.11), (-0.7, 0.9)]) for _ in call.axes]
    return bands if isinstance(call["axis"], tuple) else bands[0]


# Spectra of recordings

choices("fs", DEFAULT, 250.0)
choices("return_onesided", DEFAULT, DEFAULT, False)
choices("scaling", DEFAULT, "spectrum")
choices("average", DEFAULT, DEFAULT, "median")
draws("nperseg")(lambda call: some_length(call.rng, log_uniform(call.rng, 10, call.length * 7 // 8), 8))
draws("noverlap")(lambda call: call.maybe(call.rng.randrange(-3, call["nperseg"] * 2 // 3)))
draws("nfft")(lambda call: call.maybe(some_length(call.rng, 2 * call["nperseg"], call["nperseg"])))
draws("nfft", of="periodogram")(lambda call: call.maybe(_changed(call.rng, call.length)))


@draws("window", of=f"{_SEGMENTED} periodogram stft")
def _(call):
    """Without a window, detrending leaves only round-off at zero frequency, which has no phase or coherence."""
    needs_one = call.name == "coherence" or call["mode"] in ("angle", "phase")
    return _some_window(call) if needs_one or call.rng.random() < 0.6 else "boxcar"


@draws("detrend")
def _(call):
    return call.rng.choice([DEFAULT, DEFAULT, "linear", "linear", False, _less_a_ramp])


def _less_a_ramp(segment):
    """It does not keep zeros, so it shows whether it was given padding."""
    return segment - np.linspace(0.5, 1, segment.shape[-1])


@draws("mode", of="spectrogram")
def _(call):
    return call.rng.choice([DEFAULT, DEFAULT, "complex", "magnitude", *["angle", "phase"] * (not call.is_single)])


draws("average", of="spectrogram")(lambda call: call.maybe(call.rng.randint(2, 4), 0.6 * (call["mode"] == "psd")))

# Fields

choices("compensate", *[DEFAULT] * 4, "cic", "tsc-aliased")
choices("ells", *[DEFAULT] * 4, (0, 2, 4), (2,))
choices("seed", 0, 12345)
choices("spectrum", lambda k: 1 / (1 + k), (np.array([1e-5, 1.0, 100.0]), np.array([2.0, 1.0, 3.0])))
draws("shape")(lambda call: call.shape)
draws("mu_bins")(lambda call: call.maybe(call.rng.randint(1, 4), 0.3 * (call["ells"] is None)))
draws("line_of_sight")(lambda call: call.maybe(call.rng.choice(call.axes), 0.3))
draws("bins")(lambda call: call.rng.choice([DEFAULT, DEFAULT, call.rng.randint(1, 9), np.array([0, 0.41, 1.3, 2.9])]))

choices("_is_plain_line", False, False, False, False, True)


def _unless_a_plain_line(parameter):
    """The plain radial spectrum of one long line is found in a way of its own, which any option would rule out."""
    draw = drawer_of("radial_spectrum", parameter)
    draws(parameter, of="radial_spectrum")(lambda call: DEFAULT if call["_is_plain_line"] else draw(call))


for _parameter in ("bins", "axes", "compensate", "ells", "mu_bins"):
    _unless_a_plain_line(_parameter)


@draws("_shape", of="radial_spectrum")
def _(call):
    ndim = 1 if call["_is_plain_line"] else call.rng.choice([1, 2, 2, 3, 3])
    return some_shape(call.rng, call.rng.choice([2000, 6000]), ndim, least=2)


draws("window", of="radial_spectrum")(lambda call: call.maybe(_some_window(call), 0.5 * (not call["_is_plain_line"])))

# Poisson's equation

choices("scheme", DEFAULT, "second-order")
choices("grid", DEFAULT, "node")
choices("factor", DEFAULT, -2.5)
choices("screening", DEFAULT, DEFAULT, 0.6)
draws("boundary")(lambda call: call["_sides"])


@draws("_sides")
def _(call):
    ends = ["dirichlet", "neumann", "free"]
    kinds = ["periodic"] * 4 + ["free"] + [f"{low}/{high}" for low in ends for high in ends]
    if call.rng.random() < 0.1:
        return tuple(call.rng.choice([each for each in kinds if "free" in each]) for _ in range(3))
    return tuple(call.rng.choice(kinds) for _ in range(call.rng.choice([1, 2, 2, 3, 3])))


@draws("walls")
def _(call):
    walls = {}
    for axis, sides in zip(call.axes, call["_sides"] if call["scheme"] == "second-order" else (), strict=False):
        is_shared = call["axes"] is not None and call.rng.random() < 0.5  # by all problems of a batch
        face = tuple(n for other, n in enumerate(call.shape) if other != axis and (other in call.axes or not is_shared))
        for name, side in zip(["low", "high"], sides.split("/"), strict=False):
            if side in ("dirichlet", "neumann") and call.rng.random() < 0.5:
                walls[axis, name] = call.noise(face) if face and call.rng.random() < 0.5 else call.rng.uniform(-3, 3)
    return walls or DEFAULT


# Hankel transforms

choices("kind", DEFAULT, "spherical", "sine", "cosine")
choices("lowring extrapolate correction", DEFAULT, DEFAULT, False)
choices("taper", DEFAULT, DEFAULT, 0.2, False)
choices("window", DEFAULT, "gaussian", of="pk_to_sigma")
choices("order", DEFAULT, 1, 2.5, -1)
choices("bias", DEFAULT, 0.3, -0.2)
draws("dln")(lambda call: call.rng.choice([3, 6]) / max(call.shape[axis] for axis in call.axes))
draws("ell")(lambda call: call.maybe(call.per_axis(lambda: call.rng.randint(0, 3))))
choices("_radius", None, None, 0.003)
draws("grid", of="qfht")(
    lambda call: bigfft.qfht_grid(call.length, *call.rng.choice([(2, 2), (4, 3)]), radius=call["_radius"])
)
draws("_shape", of="qfht")(lambda call: some_shape(call.rng, 600, call.rng.randint(1, 3), least=8))


@draws("mu")
def _(call):
    return DEFAULT if call["kind"] in ("sine", "cosine") else call.per_axis(lambda: call.rng.choice([0.0, 0.5, 2.0]))


@draws("offset")
def _(call):
    """Far from the low-ringing offset, the inverse is nearly singular."""
    orders = np.broadcast_to(call["mu"], len(call.axes))
    return tuple(bigfft.fhtoffset(call["dln"], mu, 0.1, call["bias"]) + 0.1 * call["dln"] for mu in orders)


@draws("r k")
def _(call):
    ends = call.rng.choice([(0.3, 6.0), (0.3, 6.0), (4.0, 0.1)])
    spacing = np.linspace if call["_is_uneven"] else np.geomspace
    grids = tuple(spacing(*ends, call.shape[axis]) for axis in call.axes)
    return grids if isinstance(call["axis"], tuple) else grids[0]


draws("_is_uneven")(lambda call: len(call.axes) == 1 and call.rng.random() < 0.2)
draws("points")(lambda call: call.rng.randint(8, 70) if call["_is_uneven"] else DEFAULT)


@draws("pad")
def _(call):
    is_large = len(call.axes) > 1 or math.prod(call.shape) > 1000
    return call.maybe(call.rng.choice([0, 1, 5, 24]), 1 if is_large else 0.5)


draws("at")(lambda call: call.maybe(np.sort([call.rng.uniform(0.3, 3) for _ in range(call.rng.randint(1, 40))]), 0.3))

# Verification

choices("kind", "fft", "ifft", "rfft", "irfft", of="verify")
choices("tolerance", 1e-4)
choices("_is_spoilt", False, True)
draws("_is_complex", of="verify")(lambda call: call["kind"] != "rfft")
draws("shift", of="verify")(lambda call: call.maybe(True, 0.5 * (call["kind"] in ("fft", "ifft"))))
draws("window", of="verify")(lambda call: call.maybe(_some_window(call), 0.3 * (call["kind"] in ("fft", "rfft"))))


@draws("result")
def _(call):
    from all_plans.references import fourier

    settings = {name: call[name] for name in ("s", "norm", "window")} | {"shift": bool(call["shift"])}
    result = fourier(getattr(scipy.fft, f"{call['kind']}n"), np.asarray(call["x"]), axes=call.axes, **settings)
    if call["_is_spoilt"]:
        result.flat[call.rng.randrange(result.size)] += np.linalg.norm(result)
    return result.view(Data)
