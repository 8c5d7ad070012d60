"""Continuing a signal beyond its ends, in all the ways that `scipy.signal.upfirdn` names."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bigfft.planning.flows import Flow
from bigfft.plans.digits import extra_dim
from bigfft.plans.slabs import Slab
from bigfft.remaps import IndexMap, Stretch

OF_PADDING = {"zeros": "constant", "odd": "antireflect", "even": "reflect", "constant": "edge"}
"""The extension for each name that `sosfiltfilt` and `stft` use."""

_EDGES = {
    **{"constant": "zero", "edge": "nearest", "symmetric": "reflect", "reflect": "mirror", "wrap": "wrap"},
    **{"line": "nearest", "smooth": "nearest", "antisymmetric": "reflect", "antireflect": "mirror"},
}
"""The points that are read for each extension. Some extensions then correct them."""
_FROM_ENDS = ("line", "smooth", "antireflect")
_ENDS = extra_dim(1)


@dataclass(frozen=True)
class _Correction:
    """A function that turns the points that were read beyond the ends into those of an extension."""

    axis: int
    size: int
    start: int
    mode: str
    constant: complex

    def __call__(self, slab: Slab, out: np.ndarray) -> None:
        index, values, last = slab.index(self.axis) + self.start, slab.values, self.size - 1
        beyond = index - index.clip(0, last)
        if not beyond.any():
            out[...] = values
        elif self.mode == "constant":
            out[...] = np.where(beyond, self.constant, values)
        elif self.mode == "antisymmetric":
            out[...] = np.where(index // self.size % 2, -values, values)
        else:
            first, second, before_last, final = np.split(slab.side, 4, slab.axis(_ENDS))
            if self.mode == "line":
                extended = values + beyond * ((final - first) / last)
            elif self.mode == "smooth":
                extended = values + beyond * np.where(beyond < 0, second - first, final - before_last)
            else:
                turns = index // last
                extended = np.where(turns % 2, first + final - values, values) + turns * (final - first)
            out[...] = np.where(beyond, extended, values)


def extend(x: Flow, axis: int, span: range, mode: str, constant: complex = 0) -> None:
    """Take a span of an axis, which is continued beyond its ends in this mode."""
    size, side = x.size(axis), None
    is_corrected = mode == "antisymmetric" or (mode == "constant" and constant) or (mode in _FROM_ENDS and size > 1)
    if is_corrected and mode in _FROM_ENDS:
        x.start_from_disk()
        ends = x.read_again()
        ends.pick({axis: IndexMap.of([Stretch(0, 1, 2), Stretch(size - 2, 1, 2)])})
        ends.rename_axes([_ENDS if each == axis else each for each in range(len(x.sizes))])
        side = ends.keep()
    x.extend({axis: span}, _EDGES[mode])
    if is_corrected:
        x.add_axis(_ENDS)
        x.apply("extend", _Correction(axis, size, span.start, mode, constant), indices=[axis], whole=[_ENDS], side=side)
        x.drop(_ENDS)
