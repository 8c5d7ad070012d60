"""What each transform should give, from SciPy or from its definition. Nothing here runs on the package's kernels.

A reference takes all of the transform's own arguments by name, with its sources in double precision. A transform that
has none here is compared with SciPy's function of the same name.
"""

import functools
import math

import numpy as np
import scipy.fft
import scipy.signal
from scipy.special import eval_legendre

from all_plans import hankel_references, poisson_reference


def reference_of(name):
    for module in (hankel_references, poisson_reference):
        if hasattr(module, name):
            return getattr(module, name)
    if name in globals():
        return globals()[name]
    if name.lstrip("ir").startswith("fft") and not name.endswith("shift"):
        return functools.partial(fourier, getattr(scipy.fft, name))
    if name.lstrip("i").startswith(("dct", "dst")):  # of complex data, SciPy ignores `orthogonalize`
        return lambda x, **keywords: hankel_references.by_parts(lambda v: getattr(scipy.fft, name)(v, **keywords), x)
    return getattr(scipy.fft, name, None) or getattr(scipy.signal, name, None)


def compute(expression):
    return expression.evaluated(reference_of)


def _along(values, axis, ndim):
    return np.reshape(values, [-1 if each == axis % ndim else 1 for each in range(ndim)])


def _all_axes(x, axes):
    return list(range(x.ndim)) if axes is None else [int(axis) % x.ndim for axis in np.ravel(axes)]


def _part(z, part):
    """A negative real number has the phase +π, even where its imaginary part is round-off."""
    if part == "phase":
        return np.angle(np.where(abs(z.imag) < 1e-13 * abs(z).max(), z.real + 0j, z))
    return {None: z, "power": abs(z) ** 2, "magnitude": abs(z)}[part]


def fourier(function, x, shift=False, window=None, part=None, method=None, devices=None, **keywords):
    axes = _all_axes(x, keywords["axis"] if "axis" in keywords else keywords["axes"])
    lengths = keywords["n"] if "n" in keywords else keywords["s"]
    is_inverse = function.__name__.startswith("i")
    if shift and is_inverse:
        x = scipy.fft.ifftshift(x, axes)
    for place, axis in enumerate(axes if window else ()):
        n = x.shape[axis] if lengths is None else min(x.shape[axis], np.ravel(lengths)[place])
        x = x.take(range(n), axis) * _along(scipy.signal.get_window(window, n), axis, x.ndim)
    result = function(x, **keywords)
    return _part(scipy.fft.fftshift(result, axes) if shift and not is_inverse else result, part)


def _real_if(result, *operands):
    return result if any(map(np.iscomplexobj, operands)) else result.real


def _full_convolution(a, b, axes):
    lengths = [a.shape[axis] + b.shape[axis] - 1 for axis in axes]
    return _real_if(np.fft.ifftn(np.fft.fftn(a, lengths, axes) * np.fft.fftn(b, lengths, axes), axes=axes), a, b)


def _with_all_axes(b, a, axes):
    return np.expand_dims(b, [axis for axis in range(a.ndim) if axis not in axes]) if b.ndim < a.ndim else b


_PAD_MODES = {"zero": "constant", "reflect": "symmetric", "mirror": "reflect", "nearest": "edge", "wrap": "wrap"}


def _padded(x, widths, edges):
    return np.pad(x, [widths.get(axis, (0, 0)) for axis in range(x.ndim)], _PAD_MODES[edges])


def _part_of(x, spans):
    return x[tuple(slice(*spans.get(axis, [None])) for axis in range(x.ndim))]


def _on_doubled_axes(function, x, axes, edges):
    result = function(_padded(x, {axis: (0, x.shape[axis]) for axis in axes}, edges))
    return _part_of(result, {axis: [result.shape[axis] // 2] for axis in axes})


def convolve(a, b, mode, axes, edges="zero", missing=None):
    axes = _all_axes(a, axes)
    b = _with_all_axes(b, a, axes)
    if missing:
        values, weights = (convolve(each, b, mode, axes, edges) for each in (np.nan_to_num(a), 1.0 * np.isfinite(a)))
        return b.sum(tuple(axes), keepdims=True) * values / np.where(abs(weights) < 1e-9, np.nan, weights)
    if mode == "circular":
        spectrum = np.fft.fftn(b, [a.shape[axis] for axis in axes], axes)
        return _real_if(np.fft.ifftn(np.fft.fftn(a, axes=axes) * spectrum, axes=axes), a, b)
    result = _full_convolution(_padded(a, {axis: (b.shape[axis],) * 2 for axis in axes}, edges), b, axes)
    for axis in axes:
        m, n = a.shape[axis], b.shape[axis]
        count = {"full": m + n - 1, "same": m, "valid": abs(m - n) + 1}[mode]
        result = result.take(n + np.arange(count) + (m + n - 1 - count) // 2, axis)
    return result


def correlate(a, b, mode, axes, max_lag, edges="zero"):
    axes = _all_axes(a, axes)
    b = _with_all_axes(b, a, axes)
    if max_lag is not None:
        reaches = dict(zip(axes, np.broadcast_to(max_lag, len(axes)), strict=True))
        a = _padded(a, {axis: (reach, reach + b.shape[axis]) for axis, reach in reaches.items()}, edges)
        result = correlate(a, b, "valid", axes, None)
        return _part_of(result, {axis: [2 * reach + 1] for axis, reach in reaches.items()})
    result = convolve(a, np.flip(b, axes).conj(), mode, axes, edges)
    if mode == "circular":
        return np.roll(result, [1 - b.shape[axis] for axis in axes], axes)
    return result


def richardson_lucy(image, psf, num_iter, edges, axes):
    estimate, mirrored = np.full(image.shape, 0.5), np.flip(psf, _all_axes(image, axes))
    for _ in range(num_iter):
        estimate = estimate * convolve(
            image / (convolve(estimate, psf, "same", axes, edges) + 1e-12), mirrored, "same", axes, edges
        )
    return estimate


def deconvolve(a, psf, regularization, axes, edges="wrap"):
    axes = _all_axes(a, axes)
    psf = _with_all_axes(psf, a, axes)
    if edges != "wrap":
        return _on_doubled_axes(lambda x: deconvolve(x, psf, regularization, axes), a, axes, edges)
    padded = np.pad(psf, [(0, (a.shape[axis] - n) * (axis in axes)) for axis, n in enumerate(psf.shape)])
    spectrum = np.fft.fftn(np.roll(padded, [-((psf.shape[axis] - 1) // 2) for axis in axes], axes), axes=axes)
    gains = spectrum.conj() / (abs(spectrum) ** 2 + regularization)
    return _real_if(np.fft.ifftn(np.fft.fftn(a, axes=axes) * gains, axes=axes), a, psf)


def _frequencies(x, axes, spacing):
    steps = np.broadcast_to(spacing, len(axes))
    return [_along(np.fft.fftfreq(x.shape[axis], h), axis, x.ndim) for axis, h in zip(axes, steps, strict=True)]


def spectral_filter(x, response, spacing, axes, real, edges="wrap"):
    x = x + 0j if real is False else x
    axes = _all_axes(x, axes)
    if edges != "wrap":
        return _on_doubled_axes(lambda v: spectral_filter(v, response, spacing, axes, real), x, axes, edges)
    gains = response(*_frequencies(x, axes, spacing))
    return _real_if(np.fft.ifftn(np.fft.fftn(x, axes=axes) * gains, axes=axes), x)


def hilbert(x, N, axis, part):
    return _part(scipy.signal.hilbert(x, N, axis), part)


def resample(x, num, t, axis, window, domain, edges="wrap"):
    if t is not None:
        times = scipy.signal.resample(x, num[0], t, _all_axes(x, axis)[0])[1]
        return resample(x, num, None, axis, window, domain, edges), times
    if edges != "wrap":
        periodic = functools.partial(resample, num=np.multiply(num, 2), t=None, axis=axis, window=window, domain=domain)
        return _on_doubled_axes(periodic, x, _all_axes(x, axis), edges)
    for each, count in zip(_all_axes(x, axis), num, strict=True):
        x = scipy.signal.resample(x, count, None, each, window, domain)
    return x


def zoom_fft(x, fn, m, fs, endpoint, axis):
    axes = _all_axes(x, axis)
    bands = fn if isinstance(axis, tuple) else [fn]
    for each, band, points in zip(axes, bands, np.broadcast_to(m, len(axes)), strict=True):
        n, ends = x.shape[each], np.array(band if np.ndim(band) else (0, band), np.longdouble)
        f = np.linspace(*ends, points or n, endpoint=endpoint) / fs
        rows = [np.exp(-2j * np.pi * (one * np.arange(n) % 1).astype(float)) for one in f]
        x = np.stack([np.tensordot(x, row, (each, 0)) for row in rows], each)
    return x


def stft(x, axis, **keywords):
    f, t, result = scipy.signal.stft(np.moveaxis(x, axis, -1), **keywords)
    return f, t, np.moveaxis(result, -2, axis)


def istft(Zxx, fs, time_axis, freq_axis, restore_axis, **keywords):
    """SciPy gives as many times as its result's first axis has points."""
    x = scipy.signal.istft(Zxx, fs, time_axis=time_axis, freq_axis=freq_axis, **keywords)[1]
    axis = time_axis - (freq_axis < time_axis)
    return np.arange(x.shape[axis]) / fs, np.moveaxis(
        x, axis, freq_axis - (time_axis < freq_axis)
    ) if restore_axis else x


def _last_axis_first(function):
    """SciPy cannot both pad and broadcast two inputs, nor find the coherence of a real and a complex one."""

    def reference(axis, **keywords):
        moved = {name: np.moveaxis(keywords[name], axis, -1) for name in ("x", "y") if name in keywords}
        zeros = sum(np.zeros_like(each[..., :1]) for each in moved.values())
        frequencies, result = function(**keywords | {name: each + zeros for name, each in moved.items()})
        return frequencies, np.moveaxis(result, -1, axis)

    return reference


periodogram, welch = _last_axis_first(scipy.signal.periodogram), _last_axis_first(scipy.signal.welch)
csd, coherence = _last_axis_first(scipy.signal.csd), _last_axis_first(scipy.signal.coherence)


def spectrogram(x, axis, mode, average, **keywords):
    is_phase = mode in ("angle", "phase")
    f, t, result = scipy.signal.spectrogram(np.moveaxis(x, axis, -1), mode="complex" if is_phase else mode, **keywords)
    if is_phase:
        result = np.unwrap(_part(result, "phase"), axis=-2) if mode == "phase" else _part(result, "phase")
    count = len(t) // average
    t, result = (v[..., : count * average].reshape(*v.shape[:-1], count, average).mean(-1) for v in (t, result))
    return f, t, np.moveaxis(result, -2, axis)


def binned(values, vectors, sight, edges, ells=None, mu_bins=None):
    """Return the mean radius, the mean value and the count of each shell. `values` may have a batch in front."""
    radii = np.sqrt(sum(each**2 for each in vectors))
    mu = (abs(vectors[sight]) / np.where(radii, radii, 1)).ravel()
    slices = np.minimum((mu * (mu_bins or 1) + 1e-9).astype(int), (mu_bins or 1) - 1)
    shells = np.searchsorted(edges, radii.ravel() * (1 + 1e-12), "right") - 1
    inside, shape = (shells >= 0) & (shells < len(edges) - 1), (len(edges) - 1, mu_bins or 1)
    cells = (shells * shape[1] + slices)[inside]

    def total(weights):
        return np.bincount(cells, weights[inside], np.prod(shape)).reshape(shape)

    counts, rows = total(np.ones(radii.size)), values.reshape(-1, radii.size)
    sums = [np.hstack([total(row * (2 * n + 1) * eval_legendre(n, mu)) for n in ells or [0]]) for row in rows]
    with np.errstate(invalid="ignore"):
        means = (sums / counts).reshape(*values.shape[: values.ndim - radii.ndim], len(counts), -1)
        centres = (edges[:-1, None] + edges[1:, None]) / 2
        found = np.where(counts > 0, total(radii.ravel()) / counts, centres), means, counts
    return tuple(each if mu_bins or (ells and each is means) else each[..., 0] for each in found)


def _edges(bins, least, most):
    if bins is None:
        return least * np.arange(1, int(most / least + 1e-9) + 1)
    return np.asarray(bins) if np.ndim(bins) else np.linspace(least, most, bins + 1)


_ALIASED = {"cic-aliased": [1, -2 / 3], "tsc-aliased": [1, -1, 2 / 15], "pcs-aliased": [1, -4 / 3, 2 / 5, -4 / 315]}


def radial_spectrum(
    x, spacing=1.0, other=None, bins=None, axes=None, window=None, compensate=None, line_of_sight=-1, **angles
):
    axes = _all_axes(x, axes)
    sight = axes.index(line_of_sight % x.ndim if line_of_sight % x.ndim in axes else max(axes))
    lengths, last = [x.shape[axis] for axis in axes], tuple(range(-len(axes), 0))
    x, y = (np.moveaxis(each, axes, last) for each in (x, x if other is None else other))
    if window:
        taper = math.prod(np.ix_(*(scipy.signal.get_window(window, n) for n in lengths)))
        x, y = ((each - each.mean(last, keepdims=True)) * taper / np.mean(taper**2) ** 0.5 for each in (x, y))
    spacings = np.broadcast_to(spacing, len(axes))
    sides = lengths * spacings
    power = (np.fft.fftn(x, axes=last) * np.fft.fftn(y, axes=last).conj()).real * sides.prod() / np.prod(lengths) ** 2
    for f in np.ix_(*map(np.fft.fftfreq, lengths)) if compensate else ():
        if compensate in _ALIASED:
            power /= sum(c * np.sin(np.pi * f) ** (2 * n) for n, c in enumerate(_ALIASED[compensate]))
        else:
            power /= np.sinc(f) ** (2 + 2 * ["ngp", "cic", "tsc", "pcs"].index(compensate))
    vectors = np.ix_(*(2 * np.pi * np.fft.fftfreq(n, h) for n, h in zip(lengths, spacings, strict=True)))
    nyquist = min(np.pi / h for n, h in zip(lengths, spacings, strict=True) if n > 1)
    return binned(power, vectors, sight, _edges(bins, 2 * np.pi / sides.max(), nyquist), **angles)


def radial_correlation(x, spacing=1.0, other=None, bins=None, ells=None, line_of_sight=-1):
    first, second = (np.fft.fftn(each - each.mean()) for each in (x, x if other is None else other))
    xi, spacings = np.fft.ifftn(first * second.conj()).real / x.size, np.broadcast_to(spacing, x.ndim)
    vectors = np.ix_(*(np.fft.fftfreq(n) * n * h for n, h in zip(x.shape, spacings, strict=True)))
    long = np.array(x.shape) > 1
    return binned(
        xi, vectors, line_of_sight, _edges(bins, spacings[long].min(), (x.shape * spacings)[long].min() / 2), ells
    )


def _mixed(z):
    """The mixing function of SplitMix64."""
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)


def gaussian_field(shape, spectrum, spacing, seed, fixed_amplitude):
    """The noise of a seed is a stored format, which this defines a second time."""
    step, keys = np.uint64(0x9E3779B97F4A7C15), np.random.SeedSequence(seed).generate_state(len(shape), np.uint64)

    def keys_of_modes(sign):
        indices = [sign * np.arange(n) % n for n in shape]
        cycles = [np.where(2 * index > len(index), index - len(index), index) for index in indices]
        return sum(np.ix_(*(_mixed(c.astype(np.uint64) * step + key) for c, key in zip(cycles, keys, strict=True))))

    own, mirror = keys_of_modes(1), keys_of_modes(-1)
    key = np.maximum(own, mirror)
    noise = np.exp(-2j * np.pi * (_mixed(key + step) >> np.uint64(40)) / 2**24)
    noise = np.where(own < mirror, noise.conj(), noise)
    noise = np.where(own == mirror, np.sign(noise.real) if fixed_amplitude else 2**0.5 * noise.real, noise)
    if not fixed_amplitude:
        noise *= np.sqrt(-np.log(((_mixed(key + step + step) >> np.uint64(11)) + 1) * 2.0**-53))
    k = 2 * np.pi * np.sqrt(sum(f**2 for f in _frequencies(noise, range(len(shape)), spacing)))
    k.flat[0], noise.flat[0] = 1, 0
    power = spectrum(k) if callable(spectrum) else np.exp(np.interp(np.log(k), *np.log(spectrum)))
    volume = np.prod(shape * np.broadcast_to(spacing, len(shape)))
    return np.fft.ifftn(noise * np.sqrt(power / volume), norm="forward").real


def verify(x, result, kind, tolerance, seed, **settings):
    expected = fourier(getattr(scipy.fft, f"{kind}n"), x, **settings)
    return np.linalg.norm(result - expected) < tolerance * np.linalg.norm(expected)
