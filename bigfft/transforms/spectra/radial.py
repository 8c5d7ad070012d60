"""Power in shells of wavenumber. The sums ride in the last pass, so the spectrum is never stored."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.jobs import arguments, precision
from bigfft.jobs.entry import transform
from bigfft.jobs.job import Job, Tallies
from bigfft.jobs.options import Options
from bigfft.jobs.spacings import spacings_of
from bigfft.planning.flows import Flow
from bigfft.planning.fourier import Spectrum, signed
from bigfft.plans.passes import tally_memory
from bigfft.plans.slabs import Slab, Tally
from bigfft.ranges import Watch
from bigfft.storage.sources import as_store
from bigfft.transforms.spectra.radial_line import LineSpectrum

_SUMS = "shells"
_NUDGE = 1 + 4e-15  # a mode on an edge belongs to the bin above it, whatever its round-off


@dataclass(frozen=True)
class _Shells:
    """Radii are in units of the fundamental, so in a cube their squares are exact integers."""

    count: int
    edges: np.ndarray | None
    """None for 1, 2, 3..."""
    fundamental: float
    volume: float

    @property
    def outer_edge(self) -> float:
        return self.count + 1 if self.edges is None else float(self.edges[-1])

    def near(self, squares: np.ndarray, least: float, most: float) -> tuple[Any, np.ndarray]:
        """Bins that include those of all these squared radii, and edges that tell them apart.

        With a long axis, the radii of a slab are few beside the bins between the `least` and the `most`.
        """
        first, last = self._bins_of(np.array([least, most])).clip(0, self.count - 1).tolist()
        if last - first < len(squares):
            return slice(first, last + 1), self._lower_edges(np.arange(first, last + 2))
        bins = np.unique(self._bins_of(np.sqrt(squares)).clip(0, self.count - 1))
        return bins, self._lower_edges(np.append(bins, bins[-1] + 1))

    def _lower_edges(self, bins: np.ndarray) -> np.ndarray:
        return (bins + 1 if self.edges is None else self.edges[bins]) / _NUDGE

    def _bins_of(self, radii: np.ndarray) -> np.ndarray:
        """Below 0, or from `count` on, outside the edges."""
        bins = radii.astype(int) - 1 if self.edges is None else np.searchsorted(self.edges, radii, "right") - 1
        return bins + (self._lower_edges(np.minimum(bins + 1, self.count)) <= radii)

    def columns(self, sums: np.ndarray, first: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """k, power and modes. An empty bin has its centre for k, and no power."""
        rows = np.arange(first, first + len(sums))
        centres = rows + 1.5 if self.edges is None else (self.edges[rows] + self.edges[rows + 1]) / 2
        radii, power, modes = sums.T
        with np.errstate(invalid="ignore"):
            mean_radii = np.where(modes > 0, radii / modes, centres)
            return mean_radii * self.fundamental, power / modes * self.volume, modes.astype(np.int64)


@dataclass(frozen=True)
class _AddToShells:
    shells: _Shells
    spectra: tuple[Spectrum, ...]
    units: tuple[float, ...]
    """The fundamental of each spectrum's axis."""
    cross: bool

    def __call__(self, slab: Slab, out: np.ndarray) -> Any:
        from bigfft.kernels.scans import add_to_shells

        pairs = zip(self.spectra, self.units, strict=True)
        terms = sorted(((signed(slab.index(s.dim), s.n) * unit) ** 2 for s, unit in pairs), key=np.size)
        least, most = (math.sqrt(sum(map(extreme, terms))) for extreme in (np.min, np.max))
        if least > self.shells.outer_edge:
            return None
        values, halved = slab.values, self.spectra[0]
        squares, counts = np.empty_like(values, float), np.empty_like(values, np.uint8)
        np.add(sum(terms[:-1]), terms[-1], out=squares)
        counts[...] = halved.multiplicity(slab.index(halved.dim)) if halved.kind == "real" else 1
        order = np.argsort(squares.strides)[::-1]
        arrays = [array.transpose(order).ravel() for array in (squares, counts, values)]
        other = slab.side.transpose(order).ravel() if self.cross else arrays[2]
        bins, edges = self.shells.near(arrays[0], least, most)
        sums = np.zeros((len(edges) - 1, 3))
        slab.watch.call(add_to_shells, *arrays, other, edges, sums)
        return bins, sums


@dataclass(frozen=True)
class _Tabulate:
    shells: _Shells

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        axes = slab.axis(0), slab.axis(1)
        columns = self.shells.columns(slab.side.transpose(axes), slab.span(0).start)
        out.transpose(axes)[...] = np.stack(columns, 1)


def _shells(bins: Any, nyquist: float, fundamental: float, volume: float) -> _Shells:
    if bins is None:
        count, edges = int(nyquist * _NUDGE) - 1, None
    elif np.ndim(bins) == 0:
        count = arguments.integer(bins, "bins", 1) if nyquist > 1 else 0
        edges = np.linspace(1, nyquist, count + 1)
    else:
        if np.asarray(bins).dtype.kind not in "iuf":
            raise TypeError(f"bins is {bins!r}; give two or more edges in k, or a number of bins")
        edges = np.asarray(bins, float) / fundamental
        if edges.ndim != 1 or len(edges) < 2 or not np.all(np.diff(edges) > 0):
            raise ValueError("bins is not a rising sequence; give two or more edges in k, or a number of bins")
        count = len(edges) - 1
    if count < 1:
        raise ValueError("no bin fits between the fundamental and the Nyquist frequency; give the edges as bins")
    return _Shells(count, edges, fundamental, volume)


@transform
def radial_spectrum(x: Any, spacing: Any = 1.0, other: Any = None, bins: Any = None, **options: Any) -> Job:
    """The mean power in shells of |k|: P = V·|F/N|², for a box of volume V and N points, and k = 2πf.

    Parameters
    ----------
    x : array, path or dataset
    spacing : float or sequence of float
        "auto" takes it from the source's coordinates.
    other : array, path or dataset, optional
        Of the same shape, for the cross spectrum V·Re(F·conj G)/N².
    bins : int or sequence of float, optional
        Rising edges in k, or a number of equal bins from the fundamental 2π/(longest side) to the
        smallest Nyquist k. Default: one for each multiple of the fundamental in that range.

    Returns
    -------
    k, power, modes : ndarray
        The mean k of each bin's modes, their mean power (NaN if there are none), and their number,
        with k and -k counted apart. `out` takes these as three columns. If they are larger than the
        budget, as for one very long axis, they are then read as they are sliced.

    Examples
    --------
    >>> k, power, modes = bigfft.radial_spectrum(np.cos(np.arange(8) * np.pi / 2) * np.ones((8, 8, 1)))
    >>> power.round(2), modes
    (array([0.  , 3.88, 0.  ]), array([ 26,  66, 158]))
    """
    stores, checked = [as_store(each) for each in ([x] if other is None else [x, other])], Options.of(options)
    arguments.refuse_empty(*stores)
    arguments.check_axis_names(*stores)
    shape = stores[0].shape
    if stores[-1].shape != shape:
        raise ValueError(f"the shapes {shape} and {stores[-1].shape} differ; a cross spectrum needs one grid")
    spacings = spacings_of(stores[0], spacing, range(len(shape)))
    sides = [n * h for n, h in zip(shape, spacings, strict=True)]
    units = [max(sides) / side for side in sides]
    units = [float(round(unit)) if math.isclose(unit, round(unit), rel_tol=1e-14) else unit for unit in units]
    nyquist = min((unit * n / 2 for unit, n in zip(units, shape, strict=True) if n > 1), default=0)
    precision.check_factors([math.prod(sides), 2 * np.pi / max(sides)], "the size of the box")
    shells = _shells(bins, nyquist, 2 * np.pi / max(sides), math.prod(sides))
    tally, real = Tally(_SUMS, (shells.count, 3)), not arguments.is_complex(*stores)
    lengths = dict(enumerate(shape))

    def build(x: Flow, other: Flow | None = None) -> None:
        for flow in filter(None, (x, other)):
            spectra = flow.to_frequencies(lengths, real)
            flow.scale(1 / math.prod(shape))
        function = _AddToShells(shells, tuple(spectra), tuple(units[each.axis] for each in spectra), other is not None)
        x.add_to(
            tally,
            "bin",
            function,
            indices=list(lengths),
            side=other and other.keep(),
            squares=True,
            takes_half_spectrum=True,
        )
        x.end()
        if checked.out is not None:
            x.write_sums(tally, _Tabulate(shells), whole=[1])

    def finish(result: Any, tallies: Tallies) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        watch = Watch(8)
        with watch.numpy():
            k, power, modes = shells.columns(tallies[_SUMS])
        if watch.underflowed:
            job.report_loss({"columns": watch.reading(power[modes > 0])})
        return k, power, modes

    attributes = {"spacing": list(spacings), "columns": "k,power,modes"}
    job = Job("radial_spectrum", stores, checked, [build], attributes, finish=finish)
    if shells.edges is None or shells.edges[0] > 0:
        job.ignores_mean_along = range(len(shape))
    if tally_memory([tally]) > checked.budget // 8:
        job.advice = f"give fewer than its {shells.count} bins (--bins)"
    job.powers = precision.Powers(shells.count, shells.count // 10)
    if bins is None and max(shape) == math.prod(shape) and tally_memory([tally]) > checked.budget // 2:
        axis = shape.index(max(shape))
        if sides[axis] == max(sides):
            _as_one_line(job, LineSpectrum(axis, shells.count, shells.fundamental, shells.volume), tally.nbytes)
    return job


def _as_one_line(job: Job, line: LineSpectrum, table_bytes: int) -> None:
    def finish(table: Any, tallies: Tallies) -> tuple[Any, ...]:
        is_large = job.options.out is not None and table_bytes > job.options.budget
        return tuple(column if is_large else column[...] for column in line.columns(table))

    job.builders, job.finish, job.holds_doubles = [line.build], finish, job.options.out is None
