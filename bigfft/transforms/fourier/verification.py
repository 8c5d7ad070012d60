"""Checking a Fourier transform of any size in one read of each side, and without any FFT.

If Y is the transform of X, then Σ p·Y = Σ P·X for any probe p and its transform P. A chirp is a
probe whose values all have modulus one and whose transform is known, so the difference of the two
sums is about as large as the norm of Y's error.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, get_args

import numpy as np

from bigfft.aliases import AxesLike, Integers, Norm, Source, TransformKind, WindowLike
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Outcome
from bigfft.jobs.entry import immediate_transform
from bigfft.jobs.options import Options
from bigfft.kernels.roots import fast_roots, product_modulo, root_table_bytes
from bigfft.planning.flows import Flow
from bigfft.plans.slabs import Accumulator, Contribution, Slab
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common import windows
from bigfft.transforms.fourier.extras import Extras

KINDS = get_args(TransformKind)
TOLERANCES = {4: 4e-6, 8: 4e-14}
"""The default tolerances, keyed by the bytes of a real number. Round-off is well below, at about 3e-7 and 2e-15."""

_PROBES = 3


class Verdict(NamedTuple):
    """The outcome of `verify`, which is true if the result passed the check.

    Attributes
    ----------
    error : float
        This is an estimate of the L2 norm of the result's error, relative to the norm of the
        result.
    tolerance : float
        This is the largest `error` that passes.

    See Also
    --------
    verify : Check a Fourier transform.

    Examples
    --------
    >>> x = np.arange(8.0)
    >>> verdict = bigfft.verify(x, bigfft.fft(x))
    >>> bool(verdict), verdict.error < 1e-14, verdict.tolerance
    (True, True, 4e-14)
    """

    error: float
    """An estimate of the result's relative L2 error."""
    tolerance: float

    def __bool__(self) -> bool:
        return self.error <= self.tolerance


@dataclass(frozen=True)
class _Probe:
    """The chirps exp(iπ(k + shift/2)²/n) along one axis, one for each shift, or their transforms if `sign` is not 0."""

    n: int
    shifts: tuple[int, ...]
    sign: int = 0
    mirrors: bool = False
    """Whether the mirror image of a frequency has the opposite index along this axis."""

    def __call__(self, index: np.ndarray) -> np.ndarray:
        n, k, shifts = self.n, index[:, None], np.array(self.shifts)
        if self.sign:
            roots = fast_roots(product_modulo(k, (k + self.sign * shifts) % (2 * n), 2 * n), 2 * n)
            return np.asarray(roots * (math.sqrt(n / 2) * (1 + 1j)))
        return fast_roots(-product_modulo(2 * k + shifts, 2 * k + shifts, 8 * n), 8 * n)


def _probe_sums(
    probes: tuple[_Probe, ...], halved: int | None, own_share: float, slab: Slab, out: np.ndarray
) -> Contribution:
    """Return a slab's dot product with each probe, followed by its sum of squares.

    `own_share` is the fraction of a self-conjugate plane that counts as itself, and not as its mirror image.
    """
    axes = sorted(range(len(probes)), key=slab.axis)
    values, columns = slab.values.astype(np.result_type(slab.values, float)), []
    for axis in axes:
        probe, index = probes[axis], slab.index(axis).ravel()
        factors = probe(index)
        if halved is not None:
            images = probe(-index % probe.n) if probe.mirrors else factors
            if axis == halved:
                is_self_conjugate = (2 * index % probe.n == 0)[:, None]
                factors = factors * np.where(is_self_conjugate, own_share, 1)
                images = images * np.where(is_self_conjugate, 1 - own_share, 1)
            factors = np.hstack([factors, images.conj()])
        columns.append(factors)
    longest = int(np.argmax(values.shape))
    sums = np.tensordot(values, columns.pop(longest), (longest, 0))
    for factors in reversed(columns):
        sums = (sums * factors).sum(-2)
    if halved is not None:
        sums = sums[:_PROBES] + sums[_PROBES:].conj()
    return slice(None), np.append(sums, np.vdot(values, values))


def _root_mean_square(values: np.ndarray) -> float:
    return math.hypot(*np.abs(values)) / math.sqrt(len(values))


def _checked_seed(seed: object) -> int | float | str | bytes | None:
    return seed if isinstance(seed, str | bytes | float | None) else arguments.integer(seed, "seed", any_size=True)


def _settings(source: Store, result: Store, given: dict[str, Any]) -> tuple[str, dict[int, int], str, bool]:
    """Return the kind, lengths, norm and shift. Each is as given, else as recorded, else the commands' default."""
    recorded = result.recorded
    settings = recorded | {name: value for name, value in given.items() if value is not None}
    if len(source.shape) != len(result.shape):
        raise ValueError(f"the shapes {source.shape} and {result.shape} differ in their axes; give the right two files")
    if "transform" not in settings:
        forward = "fft" if source.shape == result.shape or arguments.is_complex(source) else "rfft"
        settings["transform"] = forward if arguments.is_complex(result) else "irfft"
    if settings["transform"] not in KINDS:
        raise ValueError(f"cannot verify a transform of kind {settings['transform']!r}; only {', '.join(KINDS)}")
    kind, axes = settings["transform"], arguments.axes_of(source, settings.get("axes"))
    lengths = {axis: result.shape[axis] for axis in axes}
    if kind.endswith("rfft") and not axes:
        raise ValueError("a real transform needs at least one axis; name one")
    if given["s"] is not None:
        lengths = arguments.lengths_of(source, given["s"], settings.get("axes"))
    elif kind == "rfft":
        last, size = axes[-1], result.shape[axes[-1]]
        candidates = [*recorded.get("lengths", [])[-1:], source.shape[last], max(1, 2 * (size - 1))]
        lengths[last] = next(n for n in candidates if n // 2 + 1 == size)
    shift = arguments.flag(settings.get("shift"), "shift")
    if kind.endswith("rfft") and (shift or arguments.is_complex(source if kind == "rfft" else result)):
        raise ValueError(f"{kind} has real data on one side, and no shift; check the kind of transform")
    return kind, lengths, arguments.norm_of(settings.get("norm")), shift


def _window_of(result: Store, kind: str, given: WindowLike | None) -> WindowLike | None:
    recorded = result.recorded
    if "part" in recorded:
        raise ValueError(
            f"{result.label} holds only the {recorded['part']} of a spectrum, which cannot be verified; "
            "verify a result that was made without part (--part)"
        )
    if given is None and recorded.get("window") == windows.GIVEN:
        raise ValueError(f"{result.label} was made with a window that it does not record; give the same as window=")
    if given is not None and kind.startswith("i"):
        raise ValueError(f"an {kind} has no window; leave it out")
    return windows.from_text(recorded["window"]) if given is None and "window" in recorded else given


@immediate_transform
def verify(
    x: Source,
    result: Source,
    kind: TransformKind | None = None,
    s: Integers | None = None,
    axes: AxesLike | None = None,
    norm: Norm | None = None,
    shift: bool | None = None,
    *,
    tolerance: float | None = None,
    seed: int | None = None,
    window: WindowLike | None = None,
    options: Options,
) -> Description:
    """Check that `result` is a Fourier transform of `x`, in one read of each.

    If Y is the transform of X, then Σ p·Y = Σ P·X for any probe p and its transform P. The check
    compares these sums for three random chirps, whose transforms are known, so it uses no FFT.
    Every value of `result` takes part, with its sign and its position.

    An HDF5, netCDF or Zarr result records how it was made, and those settings are the defaults
    here. A result that was made with `part` cannot be checked. Nothing is written, so `out` must be
    left out.

    Parameters
    ----------
    x : array_like or path
        This is the input of the transform. It may be an array in memory, the path of a file such as
        ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    result : array_like or path
        This is the result that is to be checked, in any of the same forms.
    kind : {"fft", "ifft", "rfft", "irfft"}, optional
        This is the transform that was applied, over any number of axes. The default is the recorded
        kind. Without a record it is "irfft" if `result` is real, "rfft" if `x` is real and the
        shapes differ, and otherwise "fft".
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. By default they are worked
        out from the shapes and from any record.
    axes : int, str or sequence of them, optional
        These are the axes that were transformed. The default is the recorded axes. Without a record
        it is all axes, or the last ``len(s)`` axes if `s` is given.
    norm : {"backward", "ortho", "forward"}, optional
        This is the scaling that the transform used. The default is the recorded scaling, or else
        "backward", which leaves the forward transform unscaled.
    shift : bool, optional
        This says whether the spectrum has its zero frequency at the centre. The default is the
        recorded setting, or else False.
    tolerance : float, optional
        The result passes if the L2 norm of its error is at most this fraction of its own norm. The
        default is 4e-6 for a result in single precision, and 4e-14 in double precision.
    seed : int, optional
        This seed chooses the chirps, so that a check can be repeated exactly. By default each call
        draws new ones.
    window : str, tuple or array_like, optional
        This is the window that a forward transform applied. The default is the recorded window, or
        else none. A window that was given as an array is not recorded, and must be given again.

    Returns
    -------
    verdict : Verdict
        It is true if the result passes. Its attribute `error` is the estimated relative error, and
        `tolerance` is the limit that was applied.

    See Also
    --------
    fftn, ifftn, rfftn, irfftn : Compute the transforms that can be checked.

    Examples
    --------
    >>> x = np.arange(12.0).reshape(3, 4)
    >>> bool(bigfft.verify(x, bigfft.fftn(x))), bool(bigfft.verify(x, bigfft.fftn(x).conj()))
    (True, False)

    The settings of an HDF5 result need not be repeated:

    >>> np.save("cube.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> spectrum = bigfft.rfftn("cube.npy", axes=(0, 1), norm="ortho", out="k.h5", memory="1MiB")
    >>> bool(bigfft.verify("cube.npy", "k.h5", memory="1MiB"))
    True
    """
    stores = [as_store(x), as_store(result)]
    arguments.refuse_empty(*stores)
    if options.out is not None or options.out_dtype is not None:
        raise TypeError("verify writes nothing; leave out `out` and `out_dtype`")
    given = {"transform": kind, "s": s, "axes": axes, "norm": norm, "shift": shift}
    name, lengths, scaling, shift = _settings(stores[0], stores[1], given)
    extras = Extras.of(stores[0], lengths, _window_of(stores[1], name, window), None, options.budget)
    inverse, halved = name.startswith("i"), list(lengths)[-1] if name.endswith("rfft") else None
    full = [lengths.get(axis, n) for axis, n in enumerate(stores[0].shape)]
    half = [n // 2 + 1 if axis == halved else n for axis, n in enumerate(full)]
    shapes = (half, full) if inverse else (full, half)
    if stores[1].shape != tuple(shapes[1]):
        raise ValueError(
            f"this {name} has shape {tuple(shapes[1])}, not {stores[1].shape}; check the files, axes and sizes"
        )
    if tolerance is None:
        tolerance = TOLERANCES[Options.of({}).real_bytes(stores[1])]
    limit, generator = arguments.positive(tolerance, "tolerance"), random.Random(_checked_seed(seed))
    shifts = [
        tuple(2 * k + n % 2 for k in (generator.sample(range(n), min(n, _PROBES)) * _PROBES)[:_PROBES]) for n in full
    ]
    direction = 1 if inverse else -1
    stores[1] = stores[1].with_info(fill=math.nan)  # a bad value in the result fails the check, and must not raise

    def build(*flows: Flow) -> None:
        for number, (flow, shape) in enumerate(zip(flows, shapes, strict=True)):
            is_result, probes = number == 1, []
            is_spectrum = is_result != inverse
            for axis, size in enumerate(stores[number].shape):
                is_centred = shift and is_spectrum and axis in lengths
                flow.resize(axis, min(size, shape[axis]), rotation=size // 2 if is_centred else 0)
                if not is_result:
                    extras.apply_window(flow, axis)
                sign = 0 if is_result or axis not in lengths else direction
                probes.append(_Probe(full[axis], shifts[axis], sign, axis in lengths))
            function = partial(_probe_sums, tuple(probes), halved if is_spectrum else None, 0.5 if inverse else 1.0)
            accumulator = Accumulator(f"sums {number}", (_PROBES + 1,), "complex128")
            tables = sum(root_table_bytes(8 * n) for n in full)
            flow.add_to(accumulator, "probe", function, indices=list(flow.sizes), tables=tables)
            flow.end()

    def finish(outcome: Outcome) -> Verdict:
        accumulators = outcome.accumulators
        factor = arguments.norm_factor(scaling, math.prod(lengths.values()), inverse) * extras.unit
        expected = accumulators["sums 0"][:-1] * factor
        found, square = accumulators["sums 1"][:-1], accumulators["sums 1"][-1].real * (2 if name == "rfft" else 1)
        difference, size = _root_mean_square(found - expected), _root_mean_square(expected)
        if 0 < square < math.inf:  # if the squares overflowed or underflowed, the probes alone give the size
            size = max(size, math.sqrt(square))
        return Verdict(difference and difference / (size or difference), limit)

    return Description("verify", stores, [build], finish=finish, is_random=seed is None)
