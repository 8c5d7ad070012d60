"""Adding overlapping frames into one signal, which undoes a short-time Fourier transform.

Each frame is cut into *hops*, so that hop r of frame f lands on row f + r of the signal. A block of rows then needs
only a halo of earlier frames, and the places within a hop are independent of each other.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import as_strided

from bigfft.planning.flows import Flow, segment_axes
from bigfft.planning.halos import Blocks
from bigfft.planning.search.problem import Builder
from bigfft.plans.digits import Digits, dim_of
from bigfft.plans.slabs import Slab
from bigfft.transforms.common.windows import Window

_LEAST_NORM = 1e-10  # SciPy does not divide by a smaller sum of squared weights
_HALOS_PER_CORE = (64, 8, 1)
_CHECKED_AT_ONCE = 1 << 13


@dataclass(frozen=True)
class OverlapAdd:
    frequency_axis: int
    time_axis: int
    frames: int
    hop: int
    nfft: int
    window: Window
    onesided: bool
    factor: float
    """The factor that undoes the scaling of the forward transform."""
    trimmed: int
    """The number of points that are dropped at each end."""
    samples_axis: int
    """The one of the two axes whose place the samples take."""

    @property
    def hops(self) -> int:
        """The number of hops in a frame."""
        return -(-self.window.n // self.hop)

    @property
    def size(self) -> int:
        return self.window.n + (self.frames - 1) * self.hop - 2 * self.trimmed

    def builders(self) -> list[Builder]:
        rows = self.frames + self.hops - 1
        counts = (-(-rows // (ratio * max(1, self.hops - 1))) for ratio in _HALOS_PER_CORE)
        return [partial(self._build, core) for core in dict.fromkeys(-(-rows // count) for count in counts)]

    def _build(self, core: int, x: Flow) -> Flow:
        line, blocks = (
            self.frequency_axis,
            Blocks.over(self.time_axis, self.frames + self.hops - 1, core, self.hops - 1),
        )
        blocks.split(x)
        x.resize(line, self.nfft // 2 + 1 if self.onesided else self.nfft)
        x.make_complex()
        x.fft(line, self.nfft, +1, "hermitian" if self.onesided else "complex")
        x.crop(line, self.window.n)
        self.window.apply(x, line)
        x.split_into_segments(line, self.hops, self.hop, self.hop)
        hop, place = segment_axes(line)
        sizes = {blocks.within: core, hop: 1}
        x.apply(
            "add", partial(_add_frames, self, blocks), indices=[blocks.across, place], whole=list(sizes), resized=sizes
        )
        digits = ((dim, x.size(dim)) for dim in (blocks.across, blocks.within, hop, place))
        x.chain.merge(Digits.of(dim_of(self.samples_axis), *digits))
        x.crop(self.samples_axis, self.size, self.trimmed)
        return x

    def squares(self, places: np.ndarray) -> np.ndarray:
        """Return the squared weights at these places of each hop."""
        index, window = self.hop * np.arange(self.hops)[:, None] + places, self.window
        weights = window.weights(index.clip(0, window.n - 1)) * window.unit if window.weights else 1.0
        return np.where(index < window.n, np.square(weights), 0)

    def has_frame(self, rows: np.ndarray) -> np.ndarray:
        """Return whether each hop of some frame lands on these rows."""
        frames = rows[..., None] - np.arange(self.hops)
        return np.asarray((frames >= 0) & (frames < self.frames))

    def loses_points(self) -> bool:
        """Return whether the windows leave some point of the result with no weight."""
        rows = np.union1d(np.arange(2 * self.hops), self.frames - 1 + np.arange(-self.hops, self.hops))[:, None]
        first, last = (rows - self.frames + 1).clip(0, self.hops), (rows + 1).clip(0, self.hops)
        width = max(1, _CHECKED_AT_ONCE // self.hops)
        for start in range(0, self.hop, width):
            places = np.arange(start, min(self.hop, start + width))
            sums = np.pad(self.squares(places), ((1, 0), (0, 0))).cumsum(0)
            index = rows * self.hop + places - self.trimmed
            if ((sums[last[:, 0]] - sums[first[:, 0]] <= _LEAST_NORM) & (index >= 0) & (index < self.size)).any():
                return True
        return False


def _add_frames(whole: OverlapAdd, blocks: Blocks, slab: Slab, out: np.ndarray) -> None:
    hop, place = segment_axes(whole.frequency_axis)
    axes = list(map(slab.axis, (blocks.across, blocks.within, hop, place)))
    values, results = (np.moveaxis(each, axes, range(-4, 0)) for each in (slab.values, out))
    *outer, next_frame, next_hop, next_place = values.strides
    strides, results = (*outer, next_frame, next_hop - next_frame, next_place), results[..., 0, :]
    terms = as_strided(values[..., whole.hops - 1 :, :, :], None, strides)
    if whole.hops == 2:
        np.add(terms[..., 0, :], terms[..., 1, :], out=results)
    else:
        results[...] = terms.sum(-2)
    rows = blocks.core * slab.index(blocks.across).reshape(-1, 1) + np.arange(blocks.core)
    squares = whole.squares(slab.index(place).ravel())
    is_inside = rows[0, 0] >= whole.hops - 1 and rows[-1, -1] < whole.frames
    norms = squares.sum(0) if is_inside else np.einsum("abr,rp->abp", whole.has_frame(rows), squares)
    gains = whole.factor * whole.window.unit / whole.nfft / np.where(norms > _LEAST_NORM, norms, 1)
    np.multiply(results, gains.astype(results.real.dtype), out=results)
