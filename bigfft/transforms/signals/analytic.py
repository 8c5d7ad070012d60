"""The analytic signal, whose modulus is the envelope of a recording."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from bigfft.aliases import AxisLike, Integer, Part, Source
from bigfft.jobs import arguments
from bigfft.jobs.description import Description, Hints
from bigfft.jobs.entry import transform
from bigfft.jobs.options import Options
from bigfft.jobs.room import Growth
from bigfft.kernels.elementary import total
from bigfft.kernels.operands import BoundFormula
from bigfft.kernels.vectors import Complex, Vector
from bigfft.planning.algorithms.weights import Spots
from bigfft.planning.flows import Flow
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Slab
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.spacing import grid_or_none
from bigfft.storage.sources.dispatch import as_store
from bigfft.storage.store import Store
from bigfft.transforms.common.parts import coordinates_of_part, part_of, take_part


def _one_sided(x: Complex, constants: list[Vector], terms: list[Vector]) -> Complex:
    (nyquist,), index = constants, total(terms)
    one = x.re.like(1)
    return x * (index.equals(0) | index.equals(nyquist)).select(one, (index < nyquist).select(one * 2, 0))


@dataclass(frozen=True)
class _OneSided(Formula):
    axis: int
    n: int
    sums_indices = True

    def bind(self, slab: Slab) -> BoundFormula:
        return BoundFormula(_one_sided, slab.index_terms(self.axis), [self.n / 2])


def _coordinates(store: Store, axis: int, n: int, part: str | None, coordinates: Coordinates) -> Coordinates:
    original = coordinates.axes[axis]
    if n < store.shape[axis]:
        coordinates = coordinates.cut(axis, range(n))
    elif n > store.shape[axis]:
        even = grid_or_none(original)
        longer = replace(original, values=replace(even, size=n)) if even else Coordinate(original.name)
        coordinates = coordinates.replaced({axis: longer})
    return coordinates_of_part(coordinates, part)


@transform
def hilbert(
    x: Source, N: Integer | None = None, axis: AxisLike = -1, *, part: Part | None = None, options: Options
) -> Description:
    """Compute the analytic signal of real data, or its envelope or phase.

    The analytic signal is x + i·H(x), where H is the Hilbert transform, as in
    `scipy.signal.hilbert`. Its spectrum is that of x, doubled at positive frequencies and zero at
    negative ones. The whole length is transformed at once, so the result has no seams, and the ends
    are taken to be periodic.

    Parameters
    ----------
    $real_x
    N : int, optional
        The input is cropped to this length, or padded with zeros at its end. The default is the
        length of the input along `axis`. A length from `next_fast_len` can save passes.
    $time_axis
    part : {"magnitude", "phase", "power"}, optional
        Only this part of the analytic signal is kept: the envelope, the instantaneous phase from -π
        to π, or the square of the envelope. By default the complex signal is kept.

    Returns
    -------
    analytic : ndarray or LazyArray
        This is the analytic signal, with `N` points along `axis`. It is complex, unless `part` is
        given.

    See Also
    --------
    spectral_filter : Pick out a band before taking its envelope.
    spectrogram : Follow the power at each frequency through time.

    Examples
    --------
    >>> bigfft.hilbert(3 * np.cos(np.pi * np.arange(4) / 2), part="magnitude").round(9)
    array([3., 3., 3., 3.])

    This writes the envelope of a recording in a file:

    >>> np.save("tone.npy", 3 * np.cos(np.pi * np.arange(2**17) / 8))
    >>> envelope = bigfft.hilbert("tone.npy", part="magnitude", out="envelope.npy", memory="1MiB")
    >>> envelope[:3].round(6)
    array([3., 3., 3.])
    """
    source, part = as_store(x), part_of(part)
    if arguments.is_complex(source):
        raise ValueError(f"{source.label} is complex, and the analytic signal is of real data; give its real part")
    size = None if N is None else (arguments.length(N, "N"),)
    ((axis, n),) = arguments.lengths_of(source, size, (axis,)).items()
    store = arguments.with_points(source, [axis])

    def build(x: Flow) -> Flow:
        x.resize(axis, n)
        if x.takes_whole(axis):  # a real transform then halves the forward work
            x.fft(axis, n, -1, "real")
            x.weight(axis, Spots((0,) if n % 2 else (0, n // 2), 1, 2))
            x.resize(axis, n)
            x.fft(axis, n, +1)
            x.scale(1 / n)
        else:
            x.to_frequencies({axis: n}, real=False)
            x.apply("one side", _OneSided(axis, n), indices=[axis], is_linear=True)
            x.from_frequencies()
        take_part(x, part)
        return x

    attributes = {"axes": [axis], "lengths": [n]} | ({"part": part} if part else {})
    coordinates = partial(_coordinates, store, axis, n, part)
    hints = Hints(wanted_passes=3, growth=Growth("N (--size)"))
    return Description("hilbert", [store], [build], attributes, coordinates, hints=hints)
